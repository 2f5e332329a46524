// What surrounds the editors: the bar at the top, the notices, and the tabs.

import { activeChanges } from "./changes.js";
import { button, select } from "./controls.js";
import { classes, h } from "./dom.js";
import {
  currentPlan,
  discardEdits,
  draftOf,
  edit,
  isEdited,
  isOutdated,
  keepEditsOverFile,
  redo,
  undo,
} from "./edits.js";
import { runningJob } from "./jobs.js";
import { afterRedraw, state, update } from "./state.js";
import { tablesInUse } from "./tables.js";
import { answerView } from "./view-answer.js";
import { flowsView } from "./view-flows.js";
import { searchView, stressView } from "./view-jobs.js";
import { moneyView } from "./view-money.js";
import { reportView } from "./view-report.js";
import { openSaveDialog, saveDialog } from "./view-save.js";
import { sitesView } from "./view-sites.js";
import { whatIfView } from "./view-what-if.js";
import { adviceOn, chosenViolation } from "./violations.js";

function toolbar() {
  const plans = state.outline.plans;
  const plan = currentPlan();
  const label = (other) => draftOf(other).name + (other.file_name ? ` (${other.file_name})` : "");
  const options = plans.map((other, position) => [
    position,
    label(other) + (isEdited(other) && other !== plan ? ", edited" : ""),
  ]);
  const picker = select(plans.indexOf(plan), options, (position) => edit({ file: plans[position].file }), {
    "aria-label": "Plan",
  });
  return h(
    "header.toolbar",
    {},
    h("h1", {}, state.outline.name),
    plans.length > 1 ? picker : h("span.plan-name", {}, label(plan)),
    isEdited(plan) && h("span.unsaved", {}, "Unsaved edits ", button("Discard", discardEdits, { class: "link" })),
    h("span.spacer", {}),
    button("Undo", undo, { disabled: state.undo.length === 0, title: "Ctrl+Z" }),
    button("Redo", redo, { disabled: state.redo.length === 0, title: "Ctrl+Y" }),
    button("Save…", openSaveDialog, { class: "primary", title: "Ctrl+S" }),
  );
}

function fault(title, text) {
  return h("div.notice.fault", { role: "alert" }, h("div", {}, h("strong", {}, title), h("pre", {}, text)));
}

function notices() {
  const plan = currentPlan();
  const outdated = h(
    "div.notice",
    { role: "alert" },
    h("div", {}, `${plan.file ?? "The model"} has changed since you began these edits. The page shows your edits.`),
    button("Take the file's plan", discardEdits),
    button("Keep my edits", keepEditsOverFile),
  );
  return h(
    "div.notices",
    {},
    state.connectionFault &&
      fault(
        "The page has lost touch with harvestflow, so it cannot answer or save. Your edits are kept in this browser.",
        state.connectionFault,
      ),
    state.fileFault &&
      fault(
        "A file has errors. Until it is mended and saved, the page uses the files as they last were.",
        state.fileFault,
      ),
    isOutdated(plan) && outdated,
  );
}

function tabs() {
  const has = (name) => tablesInUse().some((table) => table.name === name);
  const moneyTitles = ["Buffers", "Areas and buffers", "Loans and buffers", "Areas, loans, buffers"];
  const running = (kind) => runningJob() === kind && "running";
  return [
    { name: "sites", title: "Sites", view: sitesView },
    { name: "money", title: moneyTitles[Number(has("contracts")) + 2 * Number(has("borrowing"))], view: moneyView },
    { name: "flows", title: "Flows", view: flowsView },
    { name: "what-if", title: "What if", view: whatIfView, badge: activeChanges().length || null },
    { name: "stress", title: "Stress", view: stressView, badge: running("stress") },
    { name: "search", title: "Find a better plan", view: searchView, badge: running("search") },
    { name: "report", title: "Report", view: reportView },
  ];
}

function tabList(all, shown) {
  const show = (tab) => update({ tab: tab.name, message: null });
  const onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    show(all.at((all.indexOf(shown) + step) % all.length));
    afterRedraw(() => document.querySelector("[role=tab][aria-selected=true]").focus());
  };
  const tabButton = (tab) => {
    const properties = {
      role: "tab",
      id: `tab-${tab.name}`,
      "aria-selected": tab === shown,
      tabindex: tab === shown ? 0 : -1,
    };
    return button([tab.title, tab.badge && h("span.badge", {}, tab.badge)], () => show(tab), properties);
  };
  return h("div.tabs", { role: "tablist", onkeydown }, all.map(tabButton));
}

// It goes below the editor, so that the cells do not move under the pointer when it comes or goes.
function violationNotice() {
  const violation = chosenViolation();
  if (!violation || !["sites", "money", "flows"].includes(state.tab)) return null;
  const text = h("div", {}, h("strong", {}, violation.message), h("p", {}, adviceOn(violation)));
  return h(
    "div.notice.fault",
    {},
    text,
    button("×", () => update({ violation: null }), { class: "remove", "aria-label": "Close" }),
  );
}

function messageView() {
  const message = state.message;
  const close = button("×", () => update({ message: null }), { class: "remove", "aria-label": "Close" });
  return h(
    "div.messages",
    { role: "status" },
    message && h("div.message", { class: classes({ fault: message.isFault }) }, h("pre", {}, message.text), close),
  );
}

export function pageView() {
  if (!state.outline) return [h("p.empty", {}, state.connectionFault ?? "Reading the files…")];
  const all = tabs();
  const shown = all.find((tab) => tab.name === state.tab) ?? all[0];
  const panel = h(
    "div",
    { id: "panel", key: shown.name, role: "tabpanel", "aria-labelledby": `tab-${shown.name}`, tabindex: 0 },
    shown.view(),
  );
  const skip = button("Go to the answer", () => document.querySelector("#answer").focus(), { class: "skip" });
  const foot = h("div.foot", {}, violationNotice(), messageView());
  const editor = h("main.editor", {}, tabList(all, shown), panel, foot);
  return [skip, toolbar(), notices(), h("div.columns", {}, editor, answerView()), saveDialog()];
}

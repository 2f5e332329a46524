// The answer, which is always in view: the verdict, the figures beside the baseline, the cash, and what breaks.

import { isAnswerCurrent, pinAnswer } from "./answers.js";
import { activeChanges, meetingInWords } from "./changes.js";
import { button, commandLine } from "./controls.js";
import { classes, h } from "./dom.js";
import { NO_CHANGES, edit, undo } from "./edits.js";
import { formatNumber } from "./numbers.js";
import { state } from "./state.js";
import { goToViolation } from "./violations.js";

const MEANINGS = {
  Gain: "What the business is worth at the end, minus the cash that it started with",
  Profit: "The rise in net worth after tax. Unlike the gain, it leaves out the opening stock",
  "Lowest cash": "The least that cash ever is. Below 0 it is an overdraft",
  "Least headroom": "The cash and credit that are left in the tightest period. Below 0, cash runs out",
  "Demand met": "The share of all demand that is delivered",
};

function changesView() {
  const changes = activeChanges();
  if (changes.length === 0) return null;
  const chip = ({ words, off }) =>
    h(
      "span.chip",
      {},
      words,
      button("×", () => edit(off), { "aria-label": `Turn off ${words}` }),
    );
  const clear = changes.length > 1 && button("Turn all off", () => edit(NO_CHANGES), { class: "link" });
  const title = meetingInWords() ? `What if, ${meetingInWords()}` : "What if";
  return h("div.chips", {}, h("span.hint", {}, title), changes.map(chip), clear);
}

function faultView() {
  if (!state.answerFault || state.connectionFault) return null;
  return h(
    "div.notice.fault",
    { role: "alert" },
    h(
      "div",
      {},
      h(
        "strong",
        {},
        state.answer ? "This cannot be worked out, so the last good answer stays." : "This cannot be worked out.",
      ),
      h("pre", {}, state.answerFault),
    ),
    state.undo.length > 0 && button("Undo", undo),
  );
}

function figuresView(answer) {
  const line = ({ name, text, baseline, change }) =>
    h(
      "tr",
      { "data-figure": name },
      h("th", { scope: "row", title: MEANINGS[name] }, name),
      h("td.number.now", {}, text),
      h("td.number.hint", {}, baseline ?? ""),
      h("td.number", { class: change && (change.startsWith("-") ? "worse" : "better") }, change ?? (baseline && "–")),
    );
  const titles = [answer.works ? "Now" : "Now, on paper", "Baseline", "Change"].map((title) =>
    h("th.number", { scope: "col" }, title),
  );
  return h(
    "table.figures",
    {},
    h("thead", {}, h("tr", {}, h("th", {}, state.outline.money_unit), titles)),
    h("tbody", {}, answer.figures.map(line)),
  );
}

function meaningsView(answer) {
  const meanings = [
    ...answer.figures.map(({ name }) => [name, MEANINGS[name]]),
    ["On paper", "The plan breaks a rule, so it could not be carried out to give these figures"],
    ["Baseline", "What the answer is compared with. “Pin as baseline” makes it the answer on show"],
  ];
  const line = ([name, meaning]) => h("li", {}, h("strong", {}, `${name}: `), `${meaning}.`);
  return h("details", {}, h("summary", {}, "What the figures mean"), h("ul", {}, meanings.map(line)));
}

function baselineView(answer) {
  const pin = button("Pin as baseline", pinAnswer, { title: "Compare later edits with the answer on show" });
  return h(
    "div.baseline",
    {},
    h("span.hint", {}, answer.baselineWords ? `Baseline: ${answer.baselineWords}` : "There is no baseline."),
    pin,
  );
}

function violationsView(answer) {
  if (answer.violations.length === 0) return null;
  const ofRule = ({ rule, meaning, count, first }, position) => {
    const link = (violation) =>
      h(
        "li",
        {},
        button(violation.message, () => goToViolation({ ...violation, rule }), { class: "link" }),
      );
    const unlisted = count - first.length;
    const rest =
      unlisted > 0 && h("li.hint", {}, `and ${formatNumber(unlisted)} more, which the report's workbook lists`);
    const summary = h("summary", {}, meaning, count > 1 && h("span.hint", {}, ` (${formatNumber(count)} times)`));
    return h("details", { key: rule, open: position === 0 }, summary, h("ul", {}, first.map(link), rest));
  };
  return h(
    "div.violations",
    {},
    h("h2", {}, "What breaks ", h("span.hint", {}, "Click one to go to its place in the plan")),
    answer.violations.map(ofRule),
  );
}

function resultsView(answer) {
  const warnings = [...state.outline.warnings, ...answer.warnings];
  const warningList = h(
    "ul",
    {},
    warnings.map((warning) => h("li", {}, h("pre", {}, warning))),
  );
  return [
    h("div.verdict", { class: answer.works ? "good" : "bad", role: "status" }, h("p", {}, answer.verdict)),
    figuresView(answer),
    baselineView(answer),
    answer.cash_chart && h("h2", {}, "Cash against its limit"),
    answer.cash_chart
      ? h("div.cash", { class: classes({ unitless: !state.outline.money_unit }), markup: answer.cash_chart })
      : h("p.hint", {}, "Cash is charted for a model with a budget and more than one period."),
    violationsView(answer),
    meaningsView(answer),
    warnings.length > 0 &&
      h(
        "details.warnings",
        {},
        h("summary", {}, warnings.length === 1 ? "1 warning" : `${warnings.length} warnings`),
        warningList,
      ),
    h("h2", {}, "The same from the command line"),
    !answer.is_saved && h("p.hint", {}, "Save the plan first, since the command reads its file."),
    commandLine(answer.command),
  ];
}

export function answerView() {
  return h(
    "aside",
    { id: "answer", "aria-label": "The answer", "aria-busy": state.isWorking, tabindex: -1 },
    h("div.working", { "aria-hidden": true }, "Working…"),
    faultView(),
    changesView(),
    !state.answer && !state.answerFault && h("p.empty", {}, "The gain and the cash will be here in a moment."),
    state.answer && h("div.results", { class: classes({ stale: !isAnswerCurrent() }) }, resultsView(state.answer)),
  );
}

// What if: the model's what-ifs, the sliders, and how the plan meets the changes.

import { activeChanges, positionInWords, settingOf } from "./changes.js";
import { RESPONSES, choice, heading, select } from "./controls.js";
import { classes, h } from "./dom.js";
import { currentDraft, edit, endGesture } from "./edits.js";
import { state } from "./state.js";
import { targetsView } from "./view-targets.js";

function whatIfSwitch({ name, changes }) {
  const others = state.edits.whatIfs.filter((other) => other !== name);
  const input = h("input", {
    type: "checkbox",
    role: "switch",
    checked: state.edits.whatIfs.includes(name),
    onchange: (event) => edit({ whatIfs: event.target.checked ? [...others, name] : others }),
  });
  return h("label.switch", { title: changes.join("\n") }, input, name);
}

function sliderLine(slider) {
  const setting = settingOf(slider);
  const set = (parts, gesture) =>
    edit({ sliders: { ...state.edits.sliders, [slider.name]: { ...setting, ...parts } } }, gesture);
  const input = h("input", {
    type: "range",
    min: slider.least,
    max: slider.most,
    value: setting.position,
    "aria-label": slider.name,
    "aria-valuetext": positionInWords(slider),
    oninput: (event) => set({ position: Number(event.target.value) }, slider.name),
    onchange: endGesture,
  });
  const years = [["", "in every year"], ...state.outline.years.map(({ key, label }) => [key, `in ${label}`])];
  const hasYears = slider.has_years && state.outline.years.length > 1;
  return h(
    "div.slider",
    { class: classes({ moved: setting.position !== 0 }) },
    h("span", { title: slider.targets.join(", ") }, slider.name),
    input,
    h("span.position", {}, positionInWords(slider)),
    hasYears && select(setting.year, years, (year) => set({ year }), { "aria-label": `Year of ${slider.name}` }),
  );
}

// Why a choice among the ways may leave the answer as it is.
function meetingHint() {
  if (activeChanges().length === 0) return "This counts once a what-if is on.";
  const hasTypedFlows = Object.keys(currentDraft().tables).some((name) => name !== "contracts");
  return hasTypedFlows ? null : "This plan has no typed flows, so the first two give the same answer.";
}

function meetingView() {
  const { meeting, response } = state.edits;
  const way = (name, title, explanation) =>
    choice("meeting", title, explanation, meeting === name, () => edit({ meeting: name }));
  const reactions = RESPONSES.filter(([name]) => name !== "hindsight");
  const responses = select(response, reactions, (name) => edit({ response: name }), {
    "aria-label": "How we react to the surprise",
  });
  return h(
    "div.part",
    { role: "radiogroup", "aria-label": "How the plan meets the changes" },
    h("h2", {}, "How the plan meets the changes ", h("span.hint", {}, meetingHint())),
    h(
      "div.choices",
      {},
      way(
        "as-written",
        "We change nothing",
        "Typed figures stay, to show what breaks. Tables that are worked out still adapt.",
      ),
      way("redo-flows", "We know in advance", "The sites and typed areas stay. Every other flow is worked out again."),
      way("response", "We are taken by surprise", "We start on the plan, and react only as the changes come to light."),
    ),
    meeting === "response" && h("label.row", {}, "Then we", responses),
  );
}

function contentsOf({ name, changes }) {
  return h("p.hint.contents", {}, h("strong", {}, `${name}: `), changes.join("; "));
}

export function whatIfView() {
  const whatIfs = state.outline.what_ifs;
  return [
    h(
      "div.part",
      {},
      heading("What if…", "These change the model for this page only. Its files stay as they are."),
      whatIfs.length > 0 && h("div.row.switches", {}, whatIfs.map(whatIfSwitch)),
      h("div", {}, whatIfs.filter(({ name }) => state.edits.whatIfs.includes(name)).map(contentsOf)),
      state.outline.sliders.map(sliderLine),
    ),
    meetingView(),
    targetsView(),
  ];
}

// Small controls that several views share.

import { h } from "./dom.js";
import { complain, tell } from "./state.js";

export function button(label, onclick, properties = {}) {
  return h("button", { type: "button", onclick, ...properties }, label);
}

// Each option is a value and its label, and may add that it is disabled.
export function select(value, options, onChoose, properties = {}) {
  const option = ([choice, label, disabled]) => h("option", { value: choice, disabled }, label);
  return h("select", { value, onchange: (event) => onChoose(event.target.value), ...properties }, options.map(option));
}

export function textField(value, onType, properties = {}) {
  return h("input", { type: "text", value, oninput: (event) => onType(event.target.value), ...properties });
}

export function checkbox(label, checked, onToggle) {
  return h(
    "label.check",
    {},
    h("input", { type: "checkbox", checked, onchange: (event) => onToggle(event.target.checked) }),
    label,
  );
}

export function field(label, control) {
  return h("label.field", {}, h("span", {}, label), control);
}

// A radio button with a line that explains it.
export function choice(group, title, explanation, checked, onChoose) {
  const input = h("input", { type: "radio", name: group, checked, onchange: onChoose });
  return h("label.choice", {}, input, h("span", {}, h("strong", {}, title), h("small", {}, explanation)));
}

export function heading(title, explanation) {
  return h("div.heading", {}, h("h2", {}, title), h("p.hint", {}, explanation));
}

export function commandLine(command) {
  const copy = () =>
    navigator.clipboard.writeText(command).then(
      () => tell("The command is copied."),
      () => complain("The browser would not copy it. Select the command, and copy it by hand."),
    );
  return h("div.command", {}, h("code", {}, command), button("Copy", copy, { "aria-label": "Copy the command" }));
}

// Each a name and what it does, in the words of a planner.
export const RESPONSES = [
  ["adaptive", "adjust as a manager would (adaptive)"],
  ["fixed", "keep to the plan as far as we can (fixed)"],
  ["replan", "plan again at each surprise (replan, slow)"],
  ["hindsight", "have seen it all coming (hindsight, slow)"],
];

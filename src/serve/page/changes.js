// The what-ifs that are on: as the server takes them, and in words.

import { without } from "./draft.js";
import { state } from "./state.js";

// A what-if, a slider or a year that the model no longer has is passed over here, and so is not shown as on either.
function namedWhatIfs() {
  return state.outline.what_ifs.map(({ name }) => name).filter((name) => state.edits.whatIfs.includes(name));
}

export function settingOf(slider) {
  const { position = 0, year = "" } = state.edits.sliders[slider.name] ?? {};
  const isKnown = year === "" || state.outline.years.some(({ key }) => key === year);
  return isKnown ? { position, year } : { position: 0, year: "" };
}

function movedSliders() {
  return state.outline.sliders.filter((slider) => settingOf(slider).position !== 0);
}

function changesOfSlider(slider) {
  const { position, year } = settingOf(slider);
  const value = slider.operation === "shift" ? position : (100 + position) / 100;
  const keys = year === "" ? {} : { year };
  return slider.targets.map((target) => ({ operation: slider.operation, target, keys, value: String(value) }));
}

export function currentChanges() {
  return { what_ifs: namedWhatIfs(), others: [...movedSliders().flatMap(changesOfSlider), ...state.edits.others] };
}

export function positionInWords(slider) {
  const { position } = settingOf(slider);
  const size = Math.abs(position);
  if (position === 0) return "as in the model";
  if (slider.operation !== "shift") return `${position > 0 ? "+" : "−"}${size}%`;
  return `${size} ${size === 1 ? "period" : "periods"} ${position > 0 ? "late" : "early"}`;
}

export function changeInWords({ operation, target, keys, value }) {
  const names = Object.values(keys).join(", ");
  const subject = names ? `${target} (${names})` : target;
  const verbs = { set: "set to", create: "created at", scale: "times", add: "plus", shift: "later by" };
  return `${subject} ${verbs[operation]} ${value}`;
}

// How the plan meets the changes. Null where it stays as it is, or there is nothing to meet.
export function meetingInWords() {
  if (activeChanges().length === 0) return null;
  return { "redo-flows": "known in advance", response: "by surprise" }[state.edits.meeting] ?? null;
}

// Each with its words, and the edit that turns it off.
export function activeChanges() {
  const { whatIfs, sliders, others } = state.edits;
  const ofName = (name) => ({ words: name, off: { whatIfs: whatIfs.filter((other) => other !== name) } });
  const ofSlider = (slider) => {
    const year = state.outline.years.find(({ key }) => key === settingOf(slider).year);
    const words = `${slider.name} ${positionInWords(slider)}${year ? ` in ${year.label}` : ""}`;
    return { words, off: { sliders: without(sliders, slider.name) } };
  };
  const ofOther = (change, position) => ({
    words: changeInWords(change),
    off: { others: others.toSpliced(position, 1) },
  });
  return [...namedWhatIfs().map(ofName), ...movedSliders().map(ofSlider), ...others.map(ofOther)];
}

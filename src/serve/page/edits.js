// The user's edits, with undo and redo, and how they follow the files.

import { areEqual, without } from "./draft.js";
import { state, update } from "./state.js";

const MOST_UNDO_STEPS = 200;

export const NO_CHANGES = { whatIfs: [], sliders: {}, others: [] };

export function firstEdits(outline) {
  // `drafts` has an entry for each plan that has been edited: the draft, and the digest of the file that it began as.
  return { file: outline.plans[0].file, drafts: {}, ...NO_CHANGES, meeting: "as-written", response: "adaptive" };
}

function keyOf(plan) {
  return `file ${plan.file}`;
}

// The plan of the outline that is being edited.
export function currentPlan() {
  const plans = state.outline.plans;
  return plans.find((plan) => plan.file === state.edits.file) ?? plans[0];
}

export function draftOf(plan) {
  return state.edits.drafts[keyOf(plan)]?.draft ?? plan.draft;
}

export function currentDraft() {
  return draftOf(currentPlan());
}

export function isEdited(plan) {
  return !areEqual(draftOf(plan), plan.draft);
}

// Whether a plan's file has changed since the edits to it began.
export function isOutdated(plan) {
  return isEdited(plan) && state.edits.drafts[keyOf(plan)].digest !== plan.digest;
}

function editsWithDraft(draft, digest) {
  return { ...state.edits, drafts: { ...state.edits.drafts, [keyOf(currentPlan())]: { draft, digest } } };
}

// The edits with the current draft spelled out, so that undo can bring it back after its file has been replaced.
function checkpoint() {
  const plan = currentPlan();
  return isEdited(plan) ? state.edits : editsWithDraft(plan.draft, plan.digest);
}

let openGesture = null;

// Edits with the same `gesture`, such as the steps of one drag, are undone together.
export function edit(parts, gesture = null) {
  const continues = gesture !== null && gesture === openGesture;
  const before = "drafts" in parts ? checkpoint() : state.edits;
  const undo = continues ? state.undo : [...state.undo, before].slice(-MOST_UNDO_STEPS);
  openGesture = gesture;
  update({ edits: { ...state.edits, ...parts }, undo, redo: [], message: null });
}

export function endGesture() {
  openGesture = null;
}

export function editDraft(draft) {
  const plan = currentPlan();
  if (areEqual(draft, draftOf(plan))) return update();
  const digest = isEdited(plan) ? state.edits.drafts[keyOf(plan)].digest : plan.digest;
  edit(editsWithDraft(draft, digest));
}

export function discardEdits() {
  edit({ drafts: without(state.edits.drafts, keyOf(currentPlan())) });
}

export function keepEditsOverFile() {
  update({ edits: editsWithDraft(currentDraft(), currentPlan().digest) });
}

// The edits are now in this file, so the plan that they were made to is as its own file has it.
export function moveToSavedFile(file, editedPlan) {
  const drafts = without(without(state.edits.drafts, keyOf(editedPlan)), keyOf({ file }));
  update({ edits: { ...state.edits, file, drafts } });
}

export function undo() {
  if (state.undo.length === 0) return;
  endGesture();
  update({
    edits: state.undo.at(-1),
    undo: state.undo.slice(0, -1),
    redo: [...state.redo, state.edits],
    message: null,
  });
}

export function redo() {
  if (state.redo.length === 0) return;
  endGesture();
  update({
    edits: state.redo.at(-1),
    redo: state.redo.slice(0, -1),
    undo: [...state.undo, state.edits],
    message: null,
  });
}

// The edits with only those drafts that differ from their files. The other plans follow their files.
export function unsavedEdits() {
  const saved = state.outline.plans.filter((plan) => !isEdited(plan)).map(keyOf);
  return { ...state.edits, drafts: saved.reduce(without, state.edits.drafts) };
}

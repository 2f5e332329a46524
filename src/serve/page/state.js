// All that the page knows. It changes only through `update`, and its parts are replaced, never altered.

export const state = {
  // From the server: the files, and what is wrong with them.
  outline: null,
  fileFault: null,
  connectionFault: null,

  // What the user has decided. Each step of `undo` and `redo` is an earlier or later value of `edits`.
  edits: null,
  undo: [],
  redo: [],

  // From the server: the results.
  answer: null,
  answerFault: null,
  isWorking: true,
  baseline: null,
  report: null,
  jobs: {},

  // What is on show.
  tab: "sites",
  table: null,
  firstPeriod: 0,
  violation: null,
  message: null,
};

const listeners = [];
let isScheduled = false;

export function onUpdate(listener) {
  listeners.push(listener);
}

// With no argument it only redraws, for a view that keeps a setting of its own.
export function update(parts = {}) {
  Object.assign(state, parts);
  if (isScheduled) return;
  isScheduled = true;
  queueMicrotask(() => {
    isScheduled = false;
    listeners.forEach((listener) => listener());
  });
}

// Runs after the redraw that an earlier `update` has asked for.
export function afterRedraw(action) {
  queueMicrotask(action);
}

export function tell(text) {
  update({ message: { text, isFault: false } });
}

export function complain(text) {
  update({ message: { text, isFault: true } });
}

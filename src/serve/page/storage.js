// Keeps the unsaved edits and the baseline in the browser, so that they outlive a reload.

import { firstEdits, unsavedEdits } from "./edits.js";
import { complain, state } from "./state.js";

// The number changes whenever the form of what is stored does.
function keyOf(outline) {
  return `harvestflow 1 ${outline.id}`;
}

// A browser may be set to refuse storage.
function read(storageName, key) {
  try {
    return JSON.parse(window[storageName].getItem(key));
  } catch {
    return null;
  }
}

// The edits are kept even if the tab is closed. A baseline is not, since the files may be different by then.
export function restored(outline) {
  const edits = read("localStorage", keyOf(outline)) ?? firstEdits(outline);
  return { edits, ...read("sessionStorage", keyOf(outline)) };
}

let stored = {};

export function storeIfChanged() {
  const { edits, baseline, tab, outline } = state;
  const old = stored;
  stored = { edits, baseline, tab };
  try {
    if (edits !== old.edits) localStorage.setItem(keyOf(outline), JSON.stringify(unsavedEdits()));
    if (baseline !== old.baseline || tab !== old.tab) sessionStorage.setItem(keyOf(outline), JSON.stringify({ baseline, tab }));
  } catch {
    complain("The browser cannot keep your edits, so a reload would lose them. Save the plan to keep them.");
  }
}

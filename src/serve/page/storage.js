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

// Each tab has its own edits. A new tab starts from the latest of any tab, so that closing one loses nothing.
export function restored(outline) {
  const key = keyOf(outline);
  const edits = read("sessionStorage", key) ?? read("localStorage", key) ?? firstEdits(outline);
  return { edits, ...read("sessionStorage", `${key} view`) };
}

let stored = {};

export function storeIfChanged() {
  const { edits, baseline, tab, outline } = state;
  const old = stored;
  stored = { edits, baseline, tab };
  const key = keyOf(outline);
  try {
    if (edits !== old.edits) {
      const text = JSON.stringify(unsavedEdits());
      sessionStorage.setItem(key, text);
      localStorage.setItem(key, text);
    }
    if (baseline !== old.baseline || tab !== old.tab)
      sessionStorage.setItem(`${key} view`, JSON.stringify({ baseline, tab }));
  } catch {
    complain("The browser cannot keep your edits, so a reload would lose them. Save the plan to keep them.");
  }
}

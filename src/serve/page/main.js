// Starts the page, and redraws it after each update.

import { askIfChanged } from "./answers.js";
import { hasUnenteredText, patchChildren } from "./dom.js";
import { redo, undo } from "./edits.js";
import { followFiles } from "./files.js";
import { findJobs } from "./jobs.js";
import { afterRedraw, onUpdate, state, update } from "./state.js";
import { storeIfChanged } from "./storage.js";
import { pageView } from "./view-frame.js";
import { fetchReportIfShown } from "./view-report.js";
import { openSaveDialog } from "./view-save.js";

function onShortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !state.outline) return;
  const key = event.key.toLowerCase();
  if (key === "s") {
    event.preventDefault();
    // Leaving a cell enters what has been typed in it.
    if (hasUnenteredText(event.target)) event.target.blur();
    afterRedraw(openSaveDialog);
    return;
  }
  // In text that is being typed, undo is the browser's.
  if ((key !== "z" && key !== "y") || hasUnenteredText(event.target) || event.target.closest("dialog, form")) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) redo();
  else undo();
}

onUpdate(() => {
  if (state.outline) {
    document.title = `${state.outline.name} · harvestflow`;
    askIfChanged();
    storeIfChanged();
    fetchReportIfShown();
  }
  patchChildren(document.querySelector("#workbench"), pageView());
});

// The cookie stands in for the token from now on, so the token need not be on a projector or in a bookmark.
history.replaceState(null, "", "/");
addEventListener("keydown", onShortcut);
update();
followFiles();
findJobs();

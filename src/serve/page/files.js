// Follows the files: the server reads them again when they change, and the page asks once a second.

import { unsavedEdits } from "./edits.js";
import { pause, post } from "./server.js";
import { state, update } from "./state.js";
import { restored } from "./storage.js";

const POLL_MILLISECONDS = 1000;

export async function refreshFiles() {
  const { outline, fault } = await post("/files", { version: state.outline?.version });
  if (outline && !state.outline) update({ outline, ...restored(outline) });
  else if (outline && outline.version > state.outline.version) update({ edits: unsavedEdits(), outline });
  if (fault !== state.fileFault || state.connectionFault) update({ fileFault: fault, connectionFault: null });
}

export async function followFiles() {
  for (;;) {
    await refreshFiles().catch((error) => update({ connectionFault: error.message }));
    await pause(POLL_MILLISECONDS);
  }
}

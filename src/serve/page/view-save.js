// The dialog that saves the plan or the what-ifs as a file.

import { activeChanges, currentChanges } from "./changes.js";
import { button, choice, field, select, textField } from "./controls.js";
import { h } from "./dom.js";
import { currentDraft, currentPlan, isEdited, moveToSavedFile } from "./edits.js";
import { refreshFiles } from "./files.js";
import { post } from "./server.js";
import { afterRedraw, state, tell, update } from "./state.js";

// Null while the dialog is closed.
let form = null;

// Any change withdraws the question about replacing a file, since that was about another name.
function fill(parts) {
  form = form && { ...form, existingFile: null, fault: null, ...parts };
  update();
}

function defaultsFor(kind) {
  if (kind === "what_if") return { kind, folder: 0, fileName: "what-if.yaml" };
  return { kind, folder: currentPlan().folder, fileName: currentPlan().file_name ?? "plan.yaml" };
}

function dialog() {
  return document.querySelector("dialog");
}

export function openSaveDialog() {
  if (dialog().open) return;
  const onlyWhatIfs = !isEdited(currentPlan()) && activeChanges().length > 0;
  form = { ...defaultsFor(onlyWhatIfs ? "what_if" : "plan"), planName: currentDraft().name };
  update();
  afterRedraw(() => {
    dialog().showModal();
    dialog().querySelector("#file-name").focus();
  });
}

// The focus goes to the name, so that pressing Enter twice replaces nothing.
function askToReplace(file) {
  fill({ existingFile: file });
  dialog().querySelector("#file-name")?.focus();
}

async function save(mayReplace) {
  const { kind, folder, planName } = form;
  const typed = form.fileName.trim();
  const plan = currentPlan();
  const contents = kind === "plan" ? { plan: { ...currentDraft(), name: planName } } : { what_if: currentChanges() };
  try {
    const request = {
      folder,
      file_name: typed.includes(".") ? typed : `${typed}.yaml`,
      may_replace: mayReplace,
      contents,
    };
    const { file, is_written } = await post("/save", request);
    if (!is_written) return askToReplace(file);
    await refreshFiles();
    // While another file is faulty the saved plan cannot be read, and so the edits stay on show.
    if (kind === "plan" && !state.fileFault) moveToSavedFile(file, plan);
    dialog().close();
    tell(kind === "plan" ? `Saved ${file}.` : `Saved ${file}. Any command takes it after --what-if.`);
  } catch (error) {
    fill({ fault: error.message });
  }
}

function replaceQuestion() {
  const loss = "Any comments in it, and any links to sheets, will be lost.";
  return h(
    "div.notice",
    { role: "alert" },
    h(
      "div",
      {},
      h("strong", {}, `${form.existingFile} already exists. Replace it?`),
      h("p", {}, `${loss} To keep it, give another file name.`),
    ),
    button("Replace", () => save(true)),
  );
}

function formView() {
  const kind = (name, title, explanation) =>
    choice("saved", title, explanation, form.kind === name, () => fill(defaultsFor(name)));
  const folders = state.outline.folders.map((folder, position) => [position, folder === "" ? "./" : `${folder}/`]);
  const onsubmit = (event) => {
    event.preventDefault();
    save(false);
  };
  return h(
    "form",
    { onsubmit },
    h("h2", { id: "save-title" }, "Save"),
    h(
      "div.choices",
      {},
      kind("plan", "The plan", "Its sites, buffers and typed tables."),
      activeChanges().length > 0 && kind("what_if", "The what-ifs", "All that are on, as one file."),
    ),
    form.kind === "plan" &&
      field(
        "Name of the plan",
        textField(form.planName, (planName) => fill({ planName }), { required: true }),
      ),
    h(
      "div.row.fields",
      {},
      field(
        "Folder",
        select(form.folder, folders, (folder) => fill({ folder: Number(folder) })),
      ),
      field(
        "File",
        textField(form.fileName, (fileName) => fill({ fileName }), { id: "file-name", required: true }),
      ),
    ),
    form.fault && h("div.notice.fault", { role: "alert" }, h("pre", {}, form.fault)),
    form.existingFile && replaceQuestion(),
    h(
      "div.row.actions",
      {},
      button("Cancel", () => dialog().close()),
      h("button.primary", { type: "submit", disabled: Boolean(form.existingFile) }, "Save"),
    ),
  );
}

export function saveDialog() {
  const onclose = () => {
    if (!dialog().open) form = null;
    update();
  };
  return h("dialog", { onclose, "aria-labelledby": "save-title" }, form && formView());
}

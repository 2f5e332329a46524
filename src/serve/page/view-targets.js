// Changes to any figure of the model, chosen from lists.

import { changeInWords } from "./changes.js";
import { button, field, heading, select, textField } from "./controls.js";
import { h } from "./dom.js";
import { edit } from "./edits.js";
import { withoutThousandsCommas } from "./numbers.js";
import { complain, state, update } from "./state.js";
import { keyTitle } from "./tables.js";

const OPERATIONS = [
  ["scale", "multiply by"],
  ["set", "set to"],
  ["add", "add"],
  ["shift", "move later by"],
  ["create", "set or create at"],
];
const EXAMPLES = { scale: "1.2", set: "500", add: "10", shift: "1", create: "500" };

let form = { table: "finance", column: "", keys: {}, operation: "scale", value: "" };

function fill(parts) {
  form = { ...form, ...parts };
  update();
}

function inWords(name) {
  return name === "dcs" ? "centres" : name.replaceAll("_", " ");
}

// The keys that can narrow a column, each with its options.
function conditionsOf(group, column) {
  const step = group.columns[column];
  const named = group.keys.filter(({ names }) => names.length > 1);
  const conditions = named.map(({ key, names }) => ({ key, options: names.map((name) => [name, name]) }));
  const { years, seasons } = state.outline;
  if (step !== "once" && years.length > 1)
    conditions.push({ key: "year", options: years.map(({ key, label }) => [key, label]) });
  if (step === "period" && seasons.length > years.length) {
    conditions.push({ key: "season", options: [...new Set(seasons)].map((name) => [name, name]) });
  }
  return conditions;
}

export function targetsView() {
  const groups = state.outline.targets;
  const group = groups.find(({ table }) => table === form.table) ?? groups[0];
  const columns = Object.keys(group.columns);
  const column = columns.includes(form.column) ? form.column : columns[0];
  const conditions = conditionsOf(group, column);
  const picker = ({ key, options }) => {
    const choose = (name) => fill({ keys: { ...form.keys, [key]: name } });
    return field(keyTitle(key), select(form.keys[key] ?? "", [["", "all"], ...options], choose));
  };
  const add = (event) => {
    event.preventDefault();
    if (form.value.trim() === "") return complain(`Give the change a value, such as ${EXAMPLES[form.operation]}.`);
    const keys = Object.fromEntries(conditions.map(({ key }) => [key, form.keys[key]]).filter(([, name]) => name));
    // As a factor, 1,200 may be meant for 1.2, so it is left to be refused.
    const value = form.operation === "scale" ? form.value.trim() : withoutThousandsCommas(form.value.trim());
    const change = { operation: form.operation, target: `${group.table}.${column}`, keys, value };
    edit({ others: [...state.edits.others, change] });
    fill({ value: "" });
  };
  const listed = (change, position) => {
    const remove = () => edit({ others: state.edits.others.toSpliced(position, 1) });
    return h("li", {}, changeInWords(change), " ", button("Remove", remove, { class: "link" }));
  };
  return h(
    "div.part",
    {},
    heading("Any other figure", "Choose a table and a column of the model, and narrow them if you wish."),
    h(
      "form.row.fields",
      { onsubmit: add },
      field(
        "table",
        select(
          group.table,
          groups.map(({ table }) => [table, inWords(table)]),
          (table) => fill({ table, keys: {} }),
        ),
      ),
      field(
        "column",
        select(
          column,
          columns.map((name) => [name, inWords(name)]),
          (name) => fill({ column: name }),
        ),
      ),
      conditions.map(picker),
      field(
        "change",
        select(form.operation, OPERATIONS, (operation) => fill({ operation })),
      ),
      field(
        "value",
        textField(form.value, (value) => fill({ value }), { size: 9, placeholder: `e.g. ${EXAMPLES[form.operation]}` }),
      ),
      h("button", { type: "submit" }, "Add the change"),
    ),
    h("ul", {}, state.edits.others.map(listed)),
  );
}

// One table of flows: whether it is typed or worked out, which of its rows are on show, and adding a row.

import { activeChanges } from "./changes.js";
import { button, field, heading, select, textField } from "./controls.js";
import { h } from "./dom.js";
import { areEqual, withRows, withTable } from "./draft.js";
import { currentDraft, editDraft } from "./edits.js";
import { periodPicker } from "./periods.js";
import { complain, state, update } from "./state.js";
import { WORDS, emptyRow, isOfMoney, isTyped, keyTitle, rowTitle, rowsOf } from "./tables.js";
import { gridView } from "./view-grid.js";
import { concernsRow, tableAtFault } from "./violations.js";

const ROWS_ON_A_PAGE = 20;

// By table: its filter, its first row on show, the keys of the row to add, and the last violation that led to it.
const settings = new Map();

function settingsOf(table) {
  if (!settings.has(table.name)) settings.set(table.name, { filter: "", first: 0, newKeys: {}, violation: null });
  return settings.get(table.name);
}

function change(table, parts) {
  Object.assign(settingsOf(table), parts);
  update();
}

function turnToViolation(table, rows) {
  const violation = state.violation;
  if (!violation || violation === settingsOf(table).violation || tableAtFault(violation) !== table) return;
  const position = Math.max(
    0,
    rows.findIndex((row) => concernsRow(violation, row)),
  );
  Object.assign(settingsOf(table), { violation, filter: "", first: position - (position % ROWS_ON_A_PAGE) });
}

function modeSwitch(table) {
  const type = () => {
    if (isTyped(table)) return;
    const rows = state.answer?.worked_out[table.name];
    if (state.isWorking) return complain("The figures are still being worked out. Try again when they are there.");
    editDraft(withTable(currentDraft(), table.name, rows ?? []));
  };
  const workOut = () => editDraft(withTable(currentDraft(), table.name, null));
  return h(
    "div.segments",
    { role: "group", "aria-label": WORDS[table.name][0] },
    button("Worked out", workOut, { "aria-pressed": !isTyped(table) }),
    button("Typed", type, { "aria-pressed": isTyped(table) }),
  );
}

function modeInWords(table) {
  if (!isTyped(table)) return "The best figures for the rest of the plan. Choose “Typed” to change them.";
  const isAdjusted = activeChanges().length > 0 && state.edits.meeting !== "as-written" && table.name !== "contracts";
  if (isAdjusted) return "The answer does not keep to these, because of how the plan meets the what-ifs.";
  return "Type in a cell, or paste a block from a spreadsheet. A blank is 0.";
}

function pager(table, count, first) {
  const last = Math.min(first + ROWS_ON_A_PAGE, count);
  return h(
    "div.row",
    {},
    textField(settingsOf(table).filter, (filter) => change(table, { filter, first: 0 }), {
      placeholder: "Find a name",
      "aria-label": "Find a name",
    }),
    h("span.hint", {}, count === 0 ? "No row has that name" : `Rows ${first + 1} to ${last} of ${count}`),
    button("Previous", () => change(table, { first: first - ROWS_ON_A_PAGE }), { disabled: first === 0 }),
    button("Next", () => change(table, { first: last }), { disabled: last === count }),
  );
}

function rowAdder(table, rows) {
  // A discard names only some of its table's keys.
  const isOptional = table.name === "discards";
  const chosen = ({ key, names }) => settingsOf(table).newKeys[key] ?? (isOptional ? "" : names[0]);
  const keys = Object.fromEntries(table.keys.map((key) => [key.key, chosen(key)]).filter(([, name]) => name));
  const picker = (key) => {
    const options = [...(isOptional ? [["", "none"]] : []), ...key.names.map((name) => [name, name])];
    const choose = (name) => change(table, { newKeys: { ...settingsOf(table).newKeys, [key.key]: name } });
    return field(keyTitle(key.key), select(chosen(key), options, choose));
  };
  const add = () => {
    if (rows.some((row) => areEqual(row.keys, keys)))
      return complain(`The table already has a row for ${rowTitle(table, { keys })}.`);
    editDraft(withRows(currentDraft(), table.name, [emptyRow(table, keys)]));
    change(table, { filter: "", first: rows.length - (rows.length % ROWS_ON_A_PAGE) });
  };
  return h("div.row.fields", {}, table.keys.map(picker), button("Add a row", add));
}

function contents(table, rows) {
  turnToViolation(table, rows);
  const filter = settingsOf(table).filter.toLowerCase();
  const found = rows.filter((row) => rowTitle(table, row).toLowerCase().includes(filter));
  const first = settingsOf(table).first < found.length ? settingsOf(table).first : 0;
  return [
    (rows.length > ROWS_ON_A_PAGE || filter !== "") && pager(table, found.length, first),
    rows.length === 0 ? h("p.empty", {}, "The plan has no such flows.") : gridView(table, found, first, ROWS_ON_A_PAGE),
    isTyped(table) && !isOfMoney(table.name) && rowAdder(table, rows),
  ];
}

export function tableView(table) {
  const rows = rowsOf(table);
  const waiting = h(
    "p.empty",
    {},
    state.answerFault ? "These cannot be worked out until the plan is mended." : "Working these out…",
  );
  return h(
    "div.part",
    { key: table.name, "data-table": table.name },
    heading(...WORDS[table.name]),
    h("div.row", {}, modeSwitch(table), h("span.hint", {}, modeInWords(table)), periodPicker()),
    rows ? contents(table, rows) : waiting,
  );
}

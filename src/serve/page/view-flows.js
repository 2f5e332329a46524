// The flows of goods, a table at a time.

import { button } from "./controls.js";
import { h } from "./dom.js";
import { currentDraft, editDraft } from "./edits.js";
import { state, update } from "./state.js";
import { WORDS, isOfMoney, isTyped, rowsOf, tablesInUse } from "./tables.js";
import { tableView } from "./view-table.js";

let firstWithRows = null;

// Many works use only some of the tables. The choice is made once, so that no edit can change the table on show.
function defaultTable(tables) {
  if (state.answer) firstWithRows ??= (tables.find((table) => rowsOf(table)?.length > 0) ?? tables[0]).name;
  return firstWithRows;
}

function statusOf(table) {
  if (isTyped(table)) return "typed";
  return rowsOf(table)?.length === 0 ? "none" : "worked out";
}

export function flowsView() {
  const tables = tablesInUse().filter((table) => !isOfMoney(table.name));
  const shown = tables.find((table) => table.name === (state.table ?? defaultTable(tables))) ?? tables[0];
  const picker = (table) => {
    const label = [h("strong", {}, WORDS[table.name][0]), h("small", {}, statusOf(table))];
    return button(label, () => update({ table: table.name }), { "aria-pressed": table === shown });
  };
  const workOutAll = () => {
    const kept = Object.entries(currentDraft().tables).filter(([name]) => isOfMoney(name));
    editDraft({ ...currentDraft(), tables: Object.fromEntries(kept) });
  };
  return [
    h(
      "div.row",
      {},
      h("div.table-picker", { role: "group", "aria-label": "Tables of flows" }, tables.map(picker)),
      button("Work them all out", workOutAll, {
        disabled: !tables.some(isTyped),
        title: "Put the best figures in place of the typed flows. Undo brings them back",
      }),
    ),
    tableView(shown),
  ];
}

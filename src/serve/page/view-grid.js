// The cells of a table of flows: typing, pasting, and moving among them.

import { button } from "./controls.js";
import { classes, h } from "./dom.js";
import { areEqual, withRows, withTable } from "./draft.js";
import { currentDraft, editDraft } from "./edits.js";
import { formatNumber, readNumber, readPastedNumber, splitPasted } from "./numbers.js";
import { ARROWS, focusNeighbour, periodHeadings, shownPeriods, shownYears, startsAYear } from "./periods.js";
import { afterRedraw, complain, state, tell } from "./state.js";
import { columnCount, isTyped, keyTitle, rowTitle } from "./tables.js";
import { chosenViolation, columnOf, concernsRow, tableAtFault } from "./violations.js";

function cellText(value) {
  return value === 0 ? "" : formatNumber(value);
}

function cellTitle(table, row, column) {
  const when = table.is_yearly ? state.outline.years[column].label : state.outline.periods[column];
  return `${rowTitle(table, row)}, ${when}`;
}

// Writes a block of texts, whose first cell is `column` of the first of the `rows`. A fault in any cell refuses all.
function enter(table, rows, column, block, read) {
  const rowWith = (texts, position) => {
    const row = rows[position];
    const values = [...row.values];
    texts.forEach((text, step) => {
      try {
        values[column + step] = read(text);
      } catch (error) {
        throw new Error(`${cellTitle(table, row, column + step)}: ${error.message}. Nothing was changed.`);
      }
    });
    return { ...row, values };
  };
  try {
    editDraft(withRows(currentDraft(), table.name, block.map(rowWith)));
    return true;
  } catch (error) {
    complain(error.message);
    return false;
  }
}

function sizeInWords(rows, columns) {
  return `${rows} ${rows === 1 ? "row" : "rows"} by ${columns} ${columns === 1 ? "column" : "columns"}`;
}

function paste(event, table, rows, column) {
  event.preventDefault();
  if (!isTyped(table)) return complain("This table is worked out. Choose “Typed” to paste into it.");
  const block = splitPasted(event.clipboardData.getData("text/plain"));
  const width = block.reduce((widest, texts) => Math.max(widest, texts.length), 0);
  const room = columnCount(table) - column;
  const size = sizeInWords(block.length, width);
  if (block.length > rows.length || width > room) {
    return complain(
      `The pasted block is ${size}, and there is room for ${sizeInWords(rows.length, room)} from here. Nothing was changed.`,
    );
  }
  const isEntered = enter(table, rows, column, block, readPastedNumber);
  if (isEntered && block.length * width > 1) tell(`Pasted ${size}.`);
}

function onKey(event, value) {
  const input = event.target;
  const isAllSelected = input.selectionStart === 0 && input.selectionEnd === input.value.length;
  const staysInText = (event.key === "ArrowLeft" || event.key === "ArrowRight") && !isAllSelected && !input.readOnly;
  if (event.key === "Escape") {
    input.value = cellText(value);
    input.select();
  } else if (event.key === "Enter") {
    // Leaving the cell enters its text, even in the last row.
    input.blur();
    if (!focusNeighbour(input, ARROWS.ArrowDown)) afterRedraw(() => input.focus());
  } else if (event.key === "Tab") {
    // At the end of a row, Tab leaves the cells, of which there may be hundreds.
    if (focusNeighbour(input, event.shiftKey ? ARROWS.ArrowLeft : ARROWS.ArrowRight)) event.preventDefault();
  } else if (event.key in ARROWS && !staysInText) {
    event.preventDefault();
    focusNeighbour(input, ARROWS[event.key]);
  } else if (input.readOnly && /^\d$/.test(event.key)) {
    complain("This table is worked out. Choose “Typed” to change its figures.");
  }
}

function removeButton(table, row) {
  if (!isTyped(table) || table.offered.some((keys) => areEqual(keys, row.keys))) return null;
  const others = () => currentDraft().tables[table.name].filter((other) => other !== row);
  const remove = () => editDraft(withTable(currentDraft(), table.name, others()));
  return button("×", remove, {
    class: "remove",
    title: "Remove this row",
    "aria-label": `Remove ${rowTitle(table, row)}`,
  });
}

function headings(table) {
  const corner = table.keys.map(({ key }) => keyTitle(key)).join(" · ");
  if (!table.is_yearly) return periodHeadings(corner);
  const year = (position) => h("th.season.year-start", { scope: "col" }, state.outline.years[position].label);
  return h("thead", {}, h("tr", {}, h("th.names", {}, corner), shownYears().map(year)));
}

// Shows `count` of the `rows`, from the one at `first`. A paste may run on into the later ones.
export function gridView(table, rows, first, count) {
  const shown = rows.slice(first, first + count);
  const columns = table.is_yearly ? shownYears() : shownPeriods();
  const chosen = chosenViolation();
  const fault = chosen && tableAtFault(chosen) === table ? chosen : null;
  const readonly = !isTyped(table);
  // Narrow where a period is empty, so that a short harvest still fits on the screen.
  const widths = columns.map((column) =>
    Math.max(table.is_yearly ? 9 : 3, ...shown.map((row) => cellText(row.values[column] ?? 0).length)),
  );
  const line = (row, position) => {
    const cell = (column, step) => {
      const value = row.values[column] ?? 0;
      const input = h("input", {
        type: "text",
        inputmode: "decimal",
        value: cellText(value),
        readonly,
        style: `min-width:${widths[step] + 1.5}ch`,
        title: value === 0 ? null : String(value),
        "aria-label": cellTitle(table, row, column),
        "data-row": position,
        "data-column": step,
        tabindex: position === 0 && step === 0 ? 0 : -1,
        onfocus: (event) => event.target.select(),
        onkeydown: (event) => onKey(event, value),
        onpaste: (event) => paste(event, table, rows.slice(first + position), column),
        onchange: (event) => {
          const text = event.target.value;
          event.target.value = cellText(value);
          enter(table, [row], column, [[text]], readNumber);
        },
      });
      const isAtFault = fault && columnOf(fault, table) === column && concernsRow(fault, row);
      return h(
        "td",
        { class: classes({ "year-start": table.is_yearly || startsAYear(column), "at-fault": isAtFault }) },
        input,
      );
    };
    return h(
      "tr",
      {},
      h("th.names", { scope: "row" }, h("div", {}, h("span", {}, rowTitle(table, row)), removeButton(table, row))),
      columns.map(cell),
    );
  };
  return h(
    "div.cells",
    { key: table.name, class: classes({ "worked-out": readonly }) },
    h("table", {}, headings(table), h("tbody", {}, shown.map(line))),
  );
}

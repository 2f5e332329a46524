// The columns of a table over time: which periods are on show, their headings, and moving among their cells.

import { field, select } from "./controls.js";
import { classes, h } from "./dom.js";
import { state, update } from "./state.js";

const MOST_COLUMNS = 60;

export function periodsInAYear() {
  return state.outline.periods.length / state.outline.years.length;
}

export function range(from, to) {
  return Array.from({ length: Math.max(0, to - from) }, (_, step) => from + step);
}

// Whole years, where a year fits.
function pageLength() {
  const year = periodsInAYear();
  return year > MOST_COLUMNS ? MOST_COLUMNS : year * Math.floor(MOST_COLUMNS / year);
}

function pageOf(period) {
  const count = state.outline.periods.length;
  const first = Math.min(period, count - 1);
  const start = first - (first % pageLength());
  return range(start, Math.min(start + pageLength(), count));
}

export function shownPeriods() {
  return pageOf(state.firstPeriod);
}

export function yearOf(period) {
  return Math.floor(period / periodsInAYear());
}

export function shownYears() {
  return [...new Set(shownPeriods().map(yearOf))];
}

// Nothing where all the periods fit.
export function periodPicker() {
  const labels = state.outline.periods;
  if (labels.length <= pageLength()) return null;
  const pages = range(0, Math.ceil(labels.length / pageLength())).map((page) => pageOf(page * pageLength()));
  const options = pages.map((page) => [page[0], `${labels[page[0]]} to ${labels[page.at(-1)]}`]);
  return field(
    "Periods",
    select(shownPeriods()[0], options, (first) => update({ firstPeriod: Number(first) })),
  );
}

export function startsAYear(period) {
  return period % periodsInAYear() === 0;
}

// For a narrow column. Numbers would run into each other, so every second one is left out.
function shortName(season) {
  const number = season.match(/\d+$/)?.[0];
  if (number === undefined) return [...season][0];
  return Number(number) % 2 === 1 ? String(Number(number)) : "";
}

// Two rows: the years, and their seasons. `marked` are the periods in which something breaks.
export function periodHeadings(corner, marked = new Set()) {
  const periods = shownPeriods();
  const year = (position) => {
    const colspan = periods.filter((period) => yearOf(period) === position).length;
    return h("th.year.year-start", { colspan, scope: "colgroup" }, h("span", {}, state.outline.years[position].label));
  };
  const season = (period) => {
    const name = state.outline.seasons[period];
    const className = classes({ "year-start": startsAYear(period), broken: marked.has(period) });
    const names = h("div", {}, h("span.whole", {}, name), h("span.initial", {}, shortName(name)));
    return h("th.season", { scope: "col", class: className, title: state.outline.periods[period] }, names);
  };
  return h(
    "thead",
    {},
    h("tr", {}, h("th.names", { rowspan: 2 }, corner), shownYears().map(year)),
    h("tr", {}, periods.map(season)),
  );
}

export const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

// Cells are found by their `data-row` and `data-column`.
export function focusNeighbour(cell, [down, across]) {
  const row = Number(cell.dataset.row) + down;
  const column = Number(cell.dataset.column) + across;
  const neighbour = cell.closest("table").querySelector(`[data-row="${row}"][data-column="${column}"]`);
  neighbour?.focus();
  return neighbour !== null;
}

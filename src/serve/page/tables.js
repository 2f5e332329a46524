// The tables of flows: their titles, and the rows that each shows.

import { areEqual } from "./draft.js";
import { currentDraft } from "./edits.js";
import { state } from "./state.js";

// Each a title, and what its figures are.
export const WORDS = {
  contracts: ["Areas", "The area that is signed for with each grower, before the year's harvest."],
  borrowing: ["Loans", "The sums that are drawn of each loan."],
  purchases: ["Purchases", "Raw material that a plant buys and makes into a product at once."],
  intake: ["Intake", "Materials that a plant buys for its recipes or its stores."],
  production: ["Production", "The runs of each recipe."],
  between_plants: ["Between plants", "Goods that one plant sends to another."],
  transfers: ["Transfers", "Finished goods that a plant sends to a centre."],
  outsourcing: ["Outsourcing", "Finished goods that are bought in at a centre."],
  deliveries: ["Deliveries", "Finished goods that a centre sends to a customer."],
  direct: ["Direct", "Finished goods that a plant sends straight to a customer."],
  discards: ["Discards", "Goods that are thrown away."],
};

export function isOfMoney(name) {
  return name === "contracts" || name === "borrowing";
}

export function isTyped(table) {
  return table.name in currentDraft().tables;
}

export function tablesInUse() {
  return state.outline.tables.filter((table) => table.is_used || isTyped(table));
}

export function columnCount(table) {
  return table.is_yearly ? state.outline.years.length : state.outline.periods.length;
}

export function emptyRow(table, keys) {
  return { keys, values: Array(columnCount(table)).fill(0) };
}

// Null where the table is worked out, and no answer has it yet.
export function rowsOf(table) {
  const rows = currentDraft().tables[table.name] ?? state.answer?.worked_out[table.name];
  if (!rows) return null;
  const offered = table.offered.map((keys) => rows.find((row) => areEqual(row.keys, keys)) ?? emptyRow(table, keys));
  return [...offered, ...rows.filter((row) => !offered.includes(row))];
}

export function keyTitle(key) {
  return key === "dc" ? "centre" : key;
}

export function rowTitle(table, row) {
  return table.keys
    .map(({ key }) => row.keys[key])
    .filter(Boolean)
    .join(" · ");
}

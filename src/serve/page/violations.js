// Leads from a violation to its place in the plan.

import { areEqual } from "./draft.js";
import { yearOf } from "./periods.js";
import { afterRedraw, state, update } from "./state.js";
import { isOfMoney, isTyped, rowsOf, tablesInUse } from "./tables.js";

export function allViolations() {
  return (state.answer?.violations ?? []).flatMap(({ rule, first }) =>
    first.map((violation) => ({ ...violation, rule })),
  );
}

// The one that the user has chosen, as the latest answer has it. It is gone once it is mended.
export function chosenViolation() {
  const chosen = state.violation;
  const isChosen = ({ rule, period, keys }) =>
    rule === chosen.rule && period === chosen.period && areEqual(keys, chosen.keys);
  return chosen && allViolations().find(isChosen);
}

export function concernsSite(violation, site) {
  return violation.keys[site.kind] === site.name;
}

// A row is concerned if it has at least one of the violation's keys, and agrees on all that it has.
export function concernsRow(violation, row) {
  const shared = Object.keys(violation.keys).filter((key) => key in row.keys);
  return shared.length > 0 && shared.every((key) => row.keys[key] === violation.keys[key]);
}

export function columnOf(violation, table) {
  return table.is_yearly ? yearOf(violation.period) : violation.period;
}

// Flows that are worked out are the best that the sites allow, so only a typed table can be at fault.
export function tableAtFault(violation) {
  const typed = violation.tables
    .map((name) => tablesInUse().find((table) => table.name === name))
    .filter((table) => table && isTyped(table));
  return typed.find((table) => rowsOf(table).some((row) => concernsRow(violation, row))) ?? typed[0] ?? null;
}

export function goToViolation(violation) {
  const table = tableAtFault(violation);
  let place = { tab: "sites" };
  if (table) place = isOfMoney(table.name) ? { tab: "money" } : { tab: "flows", table: table.name };
  update({ ...place, violation, firstPeriod: violation.period });
  afterRedraw(() => {
    const target = document.querySelector(".at-fault :is(button, input)") ?? document.querySelector("#panel");
    target.focus({ preventScroll: true });
    target.scrollIntoView({ block: "nearest", inline: "center" });
  });
}

export function adviceOn(violation) {
  if (tableAtFault(violation)) return "Change the figures that lead to it, or let the table be worked out.";
  if (violation.rule === "cash") {
    const advice = "Spend less before then: build smaller or later";
    const typed = tablesInUse().filter(isTyped);
    if (typed.some(({ name }) => !isOfMoney(name))) return `${advice}, or click “Work them all out” under Flows.`;
    return typed.length > 0 ? `${advice}, or let the typed areas or loans be worked out.` : `${advice}.`;
  }
  if (["plant_unbuilt", "plant_closed", "dc_closed"].includes(violation.rule)) {
    return "Build or open the site, or let the flows that use it be worked out.";
  }
  return "The flows that are worked out cannot avoid this. Open or build more, or change the typed tables.";
}

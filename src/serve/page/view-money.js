// Areas, loans and buffers.

import { heading } from "./controls.js";
import { h } from "./dom.js";
import { currentDraft, editDraft } from "./edits.js";
import { formatNumber, readNumber } from "./numbers.js";
import { complain, state } from "./state.js";
import { isOfMoney, tablesInUse } from "./tables.js";
import { tableView } from "./view-table.js";

function bufferField(name, title, unit, explanation) {
  const isShare = unit === "%";
  const value = currentDraft().buffers[name];
  const text = formatNumber(isShare ? 100 * value : value);
  const onchange = (event) => {
    const typed = event.target.value;
    event.target.value = text;
    try {
      const number = readNumber(isShare ? typed.replace(/%\s*$/, "") : typed);
      if (isShare && number > 100) throw new Error(`found “${typed}”; expected 0 to 100`);
      editDraft({ ...currentDraft(), buffers: { ...currentDraft().buffers, [name]: isShare ? number / 100 : number } });
    } catch (error) {
      complain(`${title}: ${error.message}. Nothing was changed.`);
    }
  };
  const input = h("input", { type: "text", inputmode: "decimal", value: text, onchange, "aria-label": title });
  return h("label.buffer", {}, h("strong", {}, title), input, h("span", {}, unit), h("span.hint", {}, explanation));
}

export function moneyView() {
  const buffers = h(
    "div.part",
    {},
    heading(
      "Buffers",
      "What the plan holds back against surprises. The flows that are worked out keep to them as far as they can.",
    ),
    bufferField(
      "cash_reserve",
      "Cash reserve",
      state.outline.money_unit ?? "",
      "Cash or credit to leave unused in every period",
    ),
    bufferField("safety_stock", "Safety stock", "periods", "How much of the coming demand to keep in stock"),
    bufferField("supply_margin", "Supply margin", "%", "The part of each supplier's capacity not to count on"),
  );
  return [
    ...tablesInUse()
      .filter((table) => isOfMoney(table.name))
      .map(tableView),
    buffers,
  ];
}

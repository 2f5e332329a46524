// The timeline of sites.

import { checkbox, heading, select } from "./controls.js";
import { classes, h } from "./dom.js";
import { builtIn, newSiteRow, openIn, siteRow, withSite } from "./draft.js";
import { currentDraft, editDraft } from "./edits.js";
import { formatNumber } from "./numbers.js";
import {
  ARROWS,
  focusNeighbour,
  periodHeadings,
  periodPicker,
  periodsInAYear,
  range,
  shownPeriods,
  startsAYear,
} from "./periods.js";
import { complain, state, update } from "./state.js";
import { allViolations, chosenViolation, concernsSite } from "./violations.js";

let repeatsEachYear = false;
let lastClick = null;

function setSite(site, row) {
  editDraft(withSite(currentDraft(), state.outline.sites, site, row));
}

function canBuild(level, period) {
  return level.investments[period] !== null;
}

function levelOf(site, row) {
  return site.levels.find((level) => level.name === row.level) ?? site.levels[0];
}

function build(site, row, period) {
  const level = (row ? [levelOf(site, row)] : site.levels).find((other) => canBuild(other, period));
  if (!level)
    return complain(
      `${site.name} cannot be built in ${state.outline.periods[period]}: the model gives no investment for it then.`,
    );
  setSite(site, row ? builtIn(row, period) : newSiteRow(currentDraft(), site, level.name, period));
}

function clickCell(event, site, row, period) {
  const anchor = event.shiftKey && lastClick?.site === site ? lastClick.period : null;
  lastClick = { site, period };
  if (!row || period < (row.built ?? 0)) return build(site, row, period);
  const clicked = anchor === null ? [period] : range(Math.min(anchor, period), Math.max(anchor, period) + 1);
  const seasons = clicked.map((other) => other % periodsInAYear());
  const inEachYear = range(0, row.open.length).filter((other) => seasons.includes(other % periodsInAYear()));
  const isOpen = anchor === null ? !row.open[period] : row.open[anchor];
  setSite(site, openIn(row, repeatsEachYear ? inEachYear : clicked, isOpen));
}

function chooseLevel(site, row, name) {
  const level = site.levels.find((other) => other.name === name);
  if (!level) return setSite(site, null);
  const first = level.investments.findIndex((investment) => investment !== null);
  if (!row) return setSite(site, newSiteRow(currentDraft(), site, name, first));
  if (canBuild(level, row.built)) return setSite(site, { ...row, level: name });
  complain(
    `${site.name} cannot be built at level ${name} in ${state.outline.periods[row.built]}. It can in ${state.outline.periods[first]}.`,
  );
}

// A level that is not the chosen one says what it would give. The chosen one has that below the list.
function levelLabel(site, row, level) {
  const name = site.levels.length === 1 && level.name === "standard" ? "Built" : level.name;
  if (level.name === row?.level) return name;
  const cost = row ? level.investments[row.built] : level.investments.find((investment) => investment !== null);
  return `${name}: ${typeof cost === "number" ? `costs ${formatNumber(cost)}; ` : ""}${level.size}`;
}

function siteControls(site, row) {
  if (site.exists) return h("small", {}, `Already stands; ${site.levels[0].size}`);
  const levels = [["", "Not built"], ...site.levels.map((level) => [level.name, levelLabel(site, row, level)])];
  const levelChoice = select(row?.level ?? "", levels, (name) => chooseLevel(site, row, name), {
    class: "level",
    "aria-label": `Level of ${site.name}`,
  });
  if (!row) return h("div", {}, h("div.site-controls", {}, levelChoice));
  const level = levelOf(site, row);
  const periods = [...new Set([row.built, ...shownPeriods()])].sort((a, b) => a - b);
  const dates = periods.map((period) => [period, `from ${state.outline.periods[period]}`, !canBuild(level, period)]);
  const dateChoice = select(row.built, dates, (period) => setSite(site, builtIn(row, Number(period))), {
    "aria-label": `When ${site.name} is ready`,
  });
  const cost = canBuild(level, row.built) ? `Costs ${formatNumber(level.investments[row.built])}; ` : "";
  return h("div", {}, h("div.site-controls", {}, levelChoice, dateChoice), h("small", {}, cost + level.size));
}

function statusOf(row, period) {
  if (!row || period < (row.built ?? 0)) return "unbuilt";
  return row.open[period] ? "open" : "closed";
}

const STATUS_WORDS = { unbuilt: "not built", open: "open", closed: "closed" };

function siteLine(site, position, violations, chosen) {
  const row = siteRow(currentDraft(), site);
  const broken = new Set(violations.filter((violation) => concernsSite(violation, site)).map(({ period }) => period));
  const namesASite = chosen && ("plant" in chosen.keys || "dc" in chosen.keys);
  const isChosen = chosen && (namesASite ? concernsSite(chosen, site) : row !== null);
  const cell = (period, column) => {
    const status = statusOf(row, period);
    const label = `${site.name}, ${state.outline.periods[period]}: ${STATUS_WORDS[status]}`;
    const control = h("button.slot", {
      type: "button",
      class: classes({ [status]: true, broken: broken.has(period) }),
      title: label,
      "aria-label": label,
      "data-row": position,
      "data-column": column,
      // The arrow keys reach the others.
      tabindex: column === 0 ? 0 : -1,
      onclick: (event) => clickCell(event, site, row, period),
    });
    return h(
      "td",
      { class: classes({ "year-start": startsAYear(period), "at-fault": isChosen && chosen.period === period }) },
      control,
    );
  };
  const kind = h("span.kind", {}, site.kind === "dc" ? "centre" : "plant");
  return h(
    "tr",
    {},
    h("th.names", { scope: "row" }, h("strong", {}, site.name), " ", kind, siteControls(site, row)),
    shownPeriods().map(cell),
  );
}

function moveByArrow(event) {
  if (!event.target.matches(".slot") || !(event.key in ARROWS)) return;
  event.preventDefault();
  focusNeighbour(event.target, ARROWS[event.key]);
}

export function sitesView() {
  const violations = allViolations();
  const chosen = chosenViolation();
  const key = (status, words) => h("span", {}, h("i.slot", { class: status }), words);
  const marksAll = (state.answer?.violations ?? []).every(({ count, first }) => count === first.length);
  const setRepeat = (isOn) => {
    repeatsEachYear = isOn;
    update();
  };
  return [
    heading(
      "Sites",
      "Click a period to build a site then, or to open or close it. Shift-click does the same up to another period.",
    ),
    h(
      "div.row",
      {},
      h(
        "div.key",
        {},
        key("open", "Open"),
        key("closed", "Closed"),
        key("unbuilt", "Not built"),
        h("span", {}, h("i.slot.unbuilt.broken", {}), marksAll ? "A rule breaks" : "A rule breaks (not all marked)"),
      ),
      state.outline.years.length > 1 && checkbox("Repeat each click in every year", repeatsEachYear, setRepeat),
      periodPicker(),
    ),
    h(
      "table.sites",
      { onkeydown: moveByArrow },
      periodHeadings("Site", new Set(violations.map(({ period }) => period))),
      h(
        "tbody",
        {},
        state.outline.sites.map((site, position) => siteLine(site, position, violations, chosen)),
      ),
    ),
  ];
}

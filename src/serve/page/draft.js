// Edits to a plan. Each function gives a new draft, and leaves the old one for undo.

export function areEqual(a, b) {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => areEqual(a[key], b[key]));
}

export function without(object, key) {
  return Object.fromEntries(Object.entries(object).filter(([other]) => other !== key));
}

function isSite(row, site) {
  return row.kind === site.kind && row.name === site.name;
}

// What the draft says of a site of the outline, or null where it is not built.
export function siteRow(draft, site) {
  const row = draft.sites.find((other) => isSite(other, site));
  if (row || !site.exists) return row ?? null;
  return {
    kind: site.kind,
    name: site.name,
    level: site.levels[0].name,
    built: null,
    open: draft.periods.map(() => true),
  };
}

// The sites stay in the model's order, so that a draft which is edited back is equal to its file's.
export function withSite(draft, sites, site, row) {
  const rows = sites.map((other) => (isSite(other, site) ? row : siteRow(draft, other)));
  return { ...draft, sites: rows.filter(Boolean) };
}

export function newSiteRow(draft, site, level, built) {
  return { kind: site.kind, name: site.name, level, built, open: draft.periods.map((_, period) => period >= built) };
}

// A site that is built sooner opens in that period, and one that is built later loses its earlier periods.
export function builtIn(row, built) {
  const open = row.open.map((isOpen, period) => (period === built && built < row.built) || (isOpen && period >= built));
  return { ...row, built, open };
}

export function openIn(row, periods, isOpen) {
  const standing = periods.filter((period) => period >= (row.built ?? 0));
  return { ...row, open: row.open.map((old, period) => (standing.includes(period) ? isOpen : old)) };
}

// With null for its rows, the table is left to be worked out.
export function withTable(draft, name, rows) {
  return { ...draft, tables: rows ? { ...draft.tables, [name]: rows } : without(draft.tables, name) };
}

// Each of the `changed` rows takes the place of the row with its keys, or is added.
export function withRows(draft, name, changed) {
  const rows = [...draft.tables[name]];
  for (const row of changed) {
    const position = rows.findIndex((other) => areEqual(other.keys, row.keys));
    rows[position < 0 ? rows.length : position] = row;
  }
  return withTable(draft, name, rows);
}

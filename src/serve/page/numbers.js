// Numbers as they are shown in cells, typed, and pasted from a spreadsheet.

const LARGE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const MEDIUM = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const SMALL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const LARGEST = 1e18;

export function formatNumber(value) {
  if (value >= 1000) return LARGE.format(value);
  return (value >= 1 ? MEDIUM : SMALL).format(value);
}

export function withoutThousandsCommas(text) {
  return /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text) ? text.replaceAll(",", "") : text;
}

// A quantity, of which a blank or a dash is 0. Throws where the text is anything else.
export function readNumber(text) {
  const bare = text.replace(/(?<=\d)[\s_'’](?=\d{3})/g, "").trim();
  if (["", "-", "–"].includes(bare)) return 0;
  const plain = withoutThousandsCommas(bare);
  if (!/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) || Number(plain) > LARGEST) {
    throw new Error(`found “${text.trim()}”; expected a number of 0 or more, such as 1,250.5`);
  }
  return Number(plain);
}

// A spreadsheet writes numbers in the computer's own style, in which 1.250 and 1,250 may mean the opposite of ours.
export function readPastedNumber(text) {
  const hasDecimalComma = (0.5).toLocaleString().includes(",");
  if (hasDecimalComma && /^[1-9]\d{0,2}[.,]\d{3}$/.test(text.trim())) {
    throw new Error(
      `“${text.trim()}” could be read in two ways; copy it with no thousands separator and at most two decimals`,
    );
  }
  const isDecimal = hasDecimalComma && /^\d+,\d+$/.test(text.trim());
  return readNumber(isDecimal ? text.replace(",", ".") : text);
}

// The cells of a block that was copied from a spreadsheet, by row.
export function splitPasted(text) {
  return text
    .replace(/\r?\n$/, "")
    .split(/\r?\n/)
    .map((line) => line.split("\t"));
}

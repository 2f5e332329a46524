//! Numbers as spreadsheets show them: `1.234,50 €`, `$1,200`, `12,5 %`. A whole column decides its decimal mark.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::grid::{Cell, Grid, Line};
use crate::error::{Diagnostic, Place};
use crate::input::findings::Reading;
use crate::input::node::Node;
use crate::input::number::{is_word_for_a_value, parse_number};

/// The longer ones first.
const CURRENCIES: [&str; 32] = [
    "US$", "USD", "EUR", "GBP", "CHF", "CAD", "AUD", "NZD", "JPY", "CNY", "INR", "BRL", "PLN", "SEK", "NOK", "DKK",
    "kr.", "R$", "A$", "C$", "kr", "zł", "Kč", "$", "€", "£", "¥", "₹", "₩", "₺", "₽", "₴",
];

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub(super) fn read(node: &Node) -> Reading<Self> {
        match node.as_text() {
            Some("." | "point" | "dot") => Ok(Self::Point),
            Some("," | "comma") => Ok(Self::Comma),
            _ => Err(node.unexpected("`decimal`", "`point` or `comma`")),
        }
    }

    /// Itself, and the mark of thousands that goes with it.
    fn signs(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }
}

/// A number's text without what stands around its digits.
struct Figure<'a> {
    digits: Cow<'a, str>,
    is_negative: bool,
    is_percent: bool,
    currency: Option<&'static str>,
}

impl<'a> Figure<'a> {
    fn of(text: &'a str) -> Self {
        if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
            return Self { digits: text.into(), is_negative: false, is_percent: false, currency: None };
        }
        // Only spaces and full-width forms: a raised digit is a footnote's mark, and no part of the number.
        let plain = |c: char| {
            if c.is_whitespace() || ('\u{ff01}'..='\u{ffe6}').contains(&c) { c.nfkc().next().unwrap_or(c) } else { c }
        };
        let text: String = text.chars().map(plain).map(|c| if c == '\u{2212}' { '-' } else { c }).collect();
        let mut rest = text.as_str();
        let mut is_negative = false;
        let mut is_percent = false;
        let mut currency = None;
        loop {
            rest = rest.trim();
            let negative = rest
                .strip_prefix('(')
                .and_then(|rest| rest.strip_suffix(')'))
                .or(rest.strip_prefix('-'))
                .or(rest.strip_suffix('-'));
            let priced = CURRENCIES
                .into_iter()
                .find_map(|sign| Some((rest.strip_prefix(sign).or(rest.strip_suffix(sign))?, sign)));
            match (negative, rest.strip_suffix('%'), priced) {
                (Some(inner), ..) if !is_negative => (rest, is_negative) = (inner, true),
                (_, Some(inner), _) if !is_percent => (rest, is_percent) = (inner, true),
                (.., Some((inner, sign))) if currency.is_none() => (rest, currency) = (inner, Some(sign)),
                _ => return Self { digits: rest.to_owned().into(), is_negative, is_percent, currency },
            }
        }
    }

    /// Its value, if it is a number with this decimal mark.
    fn value(&self, mark: Mark) -> Option<f64> {
        let (decimal, thousands) = mark.signs();
        let (whole, fraction) =
            self.digits.split_at(self.digits.find([decimal, 'e', 'E']).unwrap_or(self.digits.len()));
        let groups: Vec<&str> = whole.split([thousands, ' ', '\'', '’']).collect();
        if let [first, middle @ .., last] = &groups[..] {
            // Indian numbers have groups of two before the last.
            let is_even = |length: usize| {
                middle.iter().all(|group| group.len() == length) && (middle.is_empty() || first.len() <= length)
            };
            let is_grouped = (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && (is_even(3) || is_even(2));
            (is_grouped && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))).then_some(())?;
        }
        let fraction =
            (!fraction.contains(thousands) && !whole.starts_with('-')).then(|| fraction.replacen(decimal, ".", 1))?;
        let value = parse_number(&format!("{}{fraction}{}", groups.concat(), if self.is_percent { "%" } else { "" }))?;
        Some(if self.is_negative { 0.0 - value } else { value })
    }

    fn values(&self) -> [Option<f64>; 2] {
        [Mark::Point, Mark::Comma].map(|mark| self.value(mark))
    }
}

/// Whether a cell is a number with either decimal mark.
pub(super) fn is_figure(cell: &Cell) -> bool {
    match cell {
        Cell::Number(_) => true,
        Cell::Text(text) => Figure::of(text).values() != [None, None],
        _ => false,
    }
}

/// Whether a cell is a dash alone or beside a currency, as accounting formats show 0.
pub(super) fn is_dash(cell: &Cell) -> bool {
    const DASHES: [char; 4] = ['-', '–', '—', '\u{2212}'];
    let Cell::Text(text) = cell else { return false };
    let may_be_one = text.contains(DASHES) && !text.contains(|c: char| c.is_ascii_digit());
    may_be_one && Figure::of(&text.replace(DASHES, "-")).digits.is_empty()
}

/// Whether a cell is a number, or a word that stands for one.
pub(super) fn is_value(cell: &Cell) -> bool {
    is_figure(cell) || is_dash(cell) || matches!(cell, Cell::Text(text) if is_word_for_a_value(text))
}

/// `48` from `48 p` or `48 (p)`. Eurostat's letters say that a figure is provisional, estimated or the like.
pub(crate) fn without_flag(text: &str) -> &str {
    let Some((figure, flag)) = text.rsplit_once([' ', '\u{a0}']) else { return text };
    let flag = flag.trim_matches(['(', ')']);
    // These two are billions and dozens.
    let scales = matches!(flag, "bn" | "dz");
    let is_flag = (1..=3).contains(&flag.len()) && flag.chars().all(|c| "bcdefinprsuz".contains(c)) && !scales;
    if is_flag { figure.trim_end() } else { text }
}

/// How the numbers of one column are written.
#[derive(Clone, Copy)]
pub(crate) struct Figures {
    /// `None` where nothing settles it.
    mark: Option<Mark>,
    /// Whether `1.200` is a decimal even so.
    point_is_usual: bool,
}

impl Figures {
    /// From cells that belong together, each by its row and column.
    pub fn of<'a>(grid: &Grid, cells: impl Iterator<Item = (&'a Line, usize)>, given: Option<Mark>) -> Reading<Self> {
        // The first cell that shows each mark, and the first with a currency.
        let mut shown = [None, None];
        let mut currency = None;
        for (line, column) in cells {
            let Cell::Text(text) = line.cell(column) else { continue };
            if text.bytes().all(|byte| byte.is_ascii_digit()) {
                continue;
            }
            let figure = Figure::of(without_flag(text));
            let place = || grid.place_of(line, column);
            match figure.values() {
                [None, None] => continue,
                [Some(_), None] => drop(shown[0].get_or_insert_with(|| (place(), text))),
                [None, Some(_)] => drop(shown[1].get_or_insert_with(|| (place(), text))),
                _ => {}
            }
            let Some(sign) = figure.currency else { continue };
            let (first, at) = currency.get_or_insert_with(|| (sign, place()));
            if *first != sign {
                return Err(place()
                    .says(format!("this sum is in {sign}, and the one at {at} in {first}"))
                    .with_help("a model has one currency"));
            }
        }
        let mark = match (given, shown) {
            (Some(_), _) | (_, [None, None]) => given,
            (_, [Some(_), None]) => Some(Mark::Point),
            (_, [None, Some(_)]) => Some(Mark::Comma),
            (_, [Some((at, point)), Some((place, comma))]) => {
                let error = place.says(format!("`{comma}` has a decimal comma, and `{point}` at {at} a decimal point"));
                return Err(error.with_help("write the whole column one way"));
            }
        };
        // Where semicolons separate cells, a point is as likely to separate thousands.
        Ok(Self { mark, point_is_usual: grid.separator != Some(b';') })
    }

    /// Another column's decimal commas put a lone point in doubt.
    pub(super) fn beside(self, others: &[Self]) -> Self {
        Self {
            point_is_usual: self.point_is_usual && others.iter().all(|other| other.mark != Some(Mark::Comma)),
            ..self
        }
    }

    /// `None` for a cell that is blank or holds words.
    pub fn read(self, cell: &Cell, place: impl Fn() -> Place) -> Reading<Option<f64>> {
        cell.check(&place)?;
        let text = match cell {
            Cell::Number(number) => return Ok(Some(*number).filter(|number| number.is_finite())),
            Cell::Text(text) => without_flag(text),
            _ => return Ok(None),
        };
        if self.mark == Some(Mark::Point)
            && let Some(number) = parse_number(text)
        {
            return Ok(Some(number));
        }
        let with_help =
            |error: Diagnostic| error.with_help("give the sheet the option `decimal: point` or `decimal: comma`");
        match (self.mark, Figure::of(text).values()) {
            (_, [None, None]) => Ok(None),
            (Some(mark), values) => values[mark as usize].map(Some).ok_or_else(|| {
                place()
                    .says(format!("`{text}` is no number with `{}` as the decimal mark", mark.signs().0))
                    .with_help("check the option `decimal`")
            }),
            (None, [Some(point), Some(comma)]) if point != comma && !(self.point_is_usual && text.contains('.')) => {
                Err(with_help(place().says(format!(
                    "`{text}` could be a decimal or a number of thousands, and its column does not show which"
                ))))
            }
            (None, [point, comma]) => Ok(point.or(comma)),
        }
    }

    /// A warning of the first cell that is read as a decimal only because that is usual. Between commas it is beyond doubt.
    pub fn doubt<'a>(self, grid: &Grid, mut cells: impl Iterator<Item = (&'a Line, usize)>) -> Option<Diagnostic> {
        let is_doubtful = |text: &str| matches!(Figure::of(without_flag(text)).values(), [Some(point), Some(comma)] if point != comma);
        (self.mark.is_none() && grid.separator != Some(b',')).then_some(())?;
        let (line, column) = cells.find(
            |(line, column)| matches!(line.cell(*column), Cell::Text(text) if text.contains('.') && is_doubtful(text)),
        )?;
        let warning = grid
            .place_of(line, column)
            .says(format!("`{}` is read as a decimal, and not as thousands", line.cell(column).text()));
        Some(warning.with_help("the option `decimal: point` or `decimal: comma` settles it"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_value_under_each_mark() {
        for (text, values) in [
            ("1,234", [Some(1234.0), Some(1.234)]),
            ("0,234", [None, Some(0.234)]),
            ("1.234,50 €", [None, Some(1234.5)]),
            ("$1,234,567.5", [Some(1_234_567.5), None]),
            ("1\u{202f}234,5", [None, Some(1234.5)]),
            ("CHF 1'200", [Some(1200.0); 2]),
            ("12,34,567", [Some(1_234_567.0), None]),
            ("12,5 %", [None, Some(0.125)]),
            ("1,5E+03", [None, Some(1500.0)]),
            ("(１２)", [Some(-12.0); 2]),
            ("1,23,4", [None; 2]),
            ("12 5", [None; 2]),
            ("5²", [None; 2]),
            ("--5", [None; 2]),
            ("5 t", [None; 2]),
            ("€ -", [None; 2]),
        ] {
            assert_eq!(Figure::of(text).values(), values, "{text}");
        }
    }
}

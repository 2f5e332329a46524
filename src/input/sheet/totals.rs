//! Rows of totals. One is dropped only if it says that it is totals and adds up, since a customer may be called Total.

use super::body::Body;
use super::grid::{Cell, Line};
use super::margins::{adds_up, is_total, mentions_total};
use crate::input::findings::Findings;

/// A subtotal is held against no more rows than this.
const MOST_IN_A_GROUP: usize = 10_000;

impl<'a> Body<'a> {
    /// The cells of a row that are no amounts.
    fn labels(&self, line: &'a Line) -> impl Iterator<Item = &'a Cell> {
        self.roles
            .iter()
            .zip(&self.figures)
            .filter(|(_, figures)| figures.is_none())
            .map(move |(role, _)| line.cell(role.0))
    }

    /// For how many columns a row is the sum of some others; 0 if it is not for one of the table's quantities.
    /// A price or a share may be averaged, so it counts only where it adds up.
    fn sums(&self, line: &Line, rows: &[&Line]) -> usize {
        let mut count = 0;
        for (role, total) in (0..self.roles.len()).filter_map(|role| Some((role, self.number(line, role)?))) {
            let parts: Vec<f64> = rows.iter().filter_map(|row| self.number(row, role)).collect();
            let word = self.amounts(&self.roles[role].1);
            match adds_up(&parts, total) {
                true => count += usize::from(total != 0.0),
                false if total != 0.0 && (word == self.value || word == Some("quantity")) => return 0,
                false => {}
            }
        }
        count
    }

    pub fn drop_totals(&mut self, lines: &mut Vec<&'a Line>, findings: &mut Findings) {
        let (all, mut start) = (std::mem::take(lines), 0);
        for (at, &line) in all.iter().enumerate() {
            let label =
                line.filled().take(1).map(|(_, cell)| cell).chain(self.labels(line)).find_map(|cell| match cell {
                    Cell::Text(text) if mentions_total(text) => Some(text),
                    _ => None,
                });
            let (is_last, group) =
                (at + 1 == all.len(), &lines[start.max(lines.len().saturating_sub(MOST_IN_A_GROUP))..]);
            let is_totals = label.is_some_and(|label| {
                let is_subtotal = (group.len() > 1 || !is_total(label)) && self.sums(line, group) > 0;
                is_subtotal
                    || (is_last && self.sums(line, lines) > 0)
                    || (at == 0 && all.len() > 2 && self.sums(line, &all[1..]) > 0)
            });
            if is_totals {
                self.note.passed_over.push(format!("the totals in row {}", line.number));
                start = lines.len();
                continue;
            }
            // Two numbers add up to a third by chance too often for a word about it.
            let is_suspect =
                |sums: usize| sums > 1 || (sums == 1 && (lines.len() > 2 || self.labels(line).all(Cell::is_blank)));
            let place = self.grid.place.at_line(line.number);
            if label.is_some_and(|label| is_last || is_total(label)) && findings.warnings.len() < 20 {
                let warning =
                    place.says("this row looks like totals, but does not add up, so it is read like the others");
                findings.warnings.push(warning.with_help("if it is totals, delete it or leave it out with `range`"));
            } else if is_last && lines.len() > 1 && is_suspect(self.sums(line, lines)) {
                let warning = place.says("this row is the sum of those above, and is read like them");
                findings.warnings.push(warning.with_help("if it is totals, write `Total` in its first cell"));
            }
            lines.push(line);
        }
    }
}

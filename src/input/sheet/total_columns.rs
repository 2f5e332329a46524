//! Columns of totals, averages and the like, beside those of times or names.

use super::body::Body;
use super::grid::Line;
use super::header::Role;
use super::summaries::{Summary, may_be_a_name};
use crate::input::findings::Findings;
use crate::input::node::Node;
use crate::text::column_letters;

impl Body<'_> {
    /// Passes over each such column, and reports one that its figures do not bear out.
    pub fn check_total_columns(&mut self, lines: &[&Line], findings: &mut Findings) {
        for role in 0..self.roles.len() {
            let column = self.roles[role].0;
            let place = self.grid.place_of(self.header, column);
            let title = self.header.cell(column).text();
            if let (Role::Summary(summary), Some(key)) = (&self.roles[role].1, self.options.names_across())
                && may_be_a_name(&title)
                && lines.iter().any(|line| self.summarises(line, role, summary) == Some(false))
            {
                self.roles[role].1 = Role::Name(key, Node::of_text(&title, place.clone()));
            }
            match self.roles[role].1.clone() {
                Role::Summary(summary) if summary.says_total() => {
                    for line in lines.iter().filter(|line| self.summarises(line, role, &summary) == Some(false)) {
                        let error = "this column is headed as totals, but this is not the sum of its row";
                        let help = "mend it, or leave the column out with `range`";
                        findings.error(self.grid.place_of(line, column).says(error).with_help(help));
                    }
                }
                Role::Summary(_) => {}
                Role::Name(key, _) => {
                    let Some(summary) = Summary::of(&title) else { continue };
                    let fits: Vec<bool> =
                        lines.iter().filter_map(|line| self.summarises(line, role, &summary)).collect();
                    let is_a_summary = !fits.is_empty() && !fits.contains(&false);
                    if !is_a_summary || (self.parts_before(role).len() < 2 && fits.len() < 2) {
                        let warning =
                            place.says(format!("the column `{title}` is read as a {key}, and not as a summary"));
                        let may_be_one = !matches!(summary, Summary::TotalOf(_)) || is_a_summary;
                        findings.warnings.extend(may_be_one.then(|| warning.with_help("`range` leaves a column out")));
                        continue;
                    }
                    let warning = place.says(format!("the column `{title}` is passed over as a summary of others"));
                    findings
                        .warnings
                        .push(warning.with_help("if that is right, `range` leaves it out without this warning"));
                    self.roles[role].1 = Role::Summary(summary);
                }
                _ => continue,
            }
            self.note.passed_over.push(format!("the totals in column {}", column_letters(self.grid.columns[column])));
        }
    }

    fn is_part(&self, role: usize) -> bool {
        matches!(self.roles[role].1, Role::Time(_) | Role::Name(..))
    }

    /// The roles of the times or names right before this one, back to the last totals.
    fn parts_before(&self, role: usize) -> Vec<usize> {
        let before = (0..role).rev().skip_while(|&other| !self.is_part(other));
        before
            .take_while(|&other| !matches!(self.roles[other].1, Role::Summary(_)))
            .filter(|&other| self.is_part(other))
            .collect()
    }

    /// Whether a row's figure fits all its others, or those just before it. `None` where it has none.
    fn summarises(&self, line: &Line, role: usize, summary: &Summary) -> Option<bool> {
        let figure = self.number(line, role).filter(|&figure| figure != 0.0)?;
        let is_plain = |other: &usize| {
            let title = self.header.cell(self.roles[*other].0).text();
            *other != role && self.is_part(*other) && Summary::of(&title).is_none()
        };
        let all: Vec<usize> = (0..self.roles.len()).filter(|&other| other != role && self.is_part(other)).collect();
        let fits = |roles: &[usize]| {
            let parts: Vec<f64> = roles.iter().filter_map(|&other| self.number(line, other)).collect();
            summary.fits(&parts, figure)
        };
        // Other columns of a matrix may turn out to be summaries too.
        let plain = || (0..self.roles.len()).filter(is_plain).collect::<Vec<_>>();
        Some(fits(&all) || fits(&self.parts_before(role)) || fits(&plain()))
    }
}

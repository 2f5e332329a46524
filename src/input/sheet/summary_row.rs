//! Whether a row is totals, an average or the like. A label alone does not make one, since a customer may be called Total.

use super::body::Body;
use super::grid::{Cell, Line};
use super::summaries::{Summary, adds_up, is_worded_as_a_subtotal, may_be_a_name};
use crate::model::names::fold;

/// The cell that marks a row as a summary.
pub(super) struct Label {
    pub summary: Summary,
    pub text: String,
    column: usize,
}

/// A labelled row among the others.
pub(super) struct Candidate<'a> {
    pub line: &'a Line,
    pub label: &'a Label,
    /// The rows of data before it; for the first row, those after it.
    pub all: &'a [&'a Line],
    /// Those of them since the last totals.
    pub group: &'a [&'a Line],
    /// Whether no data comes before it, or none after it.
    pub is_at_the_head: bool,
    pub is_at_the_foot: bool,
    /// Whether the row before was passed over.
    pub follows_a_summary: bool,
    /// Whether other rows are labelled like `North total` too.
    pub has_peers: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Summary,
    /// A summary by its label and its place, though not by its figures.
    SummaryThatIsOff,
    Data,
    /// Data that a reader might take for a summary, and why it is not one.
    DoubtfulData(&'static str),
}

impl Verdict {
    pub fn drops_the_row(self) -> bool {
        matches!(self, Self::Summary | Self::SummaryThatIsOff)
    }
}

impl Body<'_> {
    pub fn label(&self, line: &Line) -> Option<Label> {
        let first = line.filled().next()?.0;
        let is_the_first_key = |column: usize| self.key_columns().first().is_some_and(|key| key.0 == column);
        let others = self.roles.iter().zip(&self.figures).filter(|(_, figures)| figures.is_none());
        std::iter::once(first).chain(others.map(|(role, _)| role.0).filter(|&column| column != first)).find_map(
            |column| {
                let Cell::Text(text) = line.cell(column) else { return None };
                // A level or a grade may be called `average` or `max`, but seldom comes first.
                let summary = Summary::of(text)
                    .filter(|summary| summary.says_total() || column == first || is_the_first_key(column))?;
                Some(Label { summary, text: text.to_string(), column })
            },
        )
    }

    /// A row's figures, by role.
    pub fn figures_of(&self, line: &Line) -> impl Iterator<Item = (usize, f64)> {
        (0..self.roles.len()).filter_map(move |role| Some((role, self.number(line, role)?)))
    }

    pub fn parts(&self, rows: &[&Line], role: usize) -> Vec<f64> {
        rows.iter().filter_map(|row| self.number(row, role)).collect()
    }

    /// Whether a role holds the table's quantities. The others are prices or shares, which a total may average.
    pub fn is_summed(&self, role: usize) -> bool {
        self.amounts(&self.roles[role].1).is_some_and(|word| Some(word) == self.value || word == "quantity")
    }

    /// In how many columns a row's figure fits those of some rows; 0 if one of its quantities does not.
    pub fn fitting(&self, line: &Line, rows: &[&Line], fits: impl Fn(&[f64], f64) -> bool) -> usize {
        let mut count = 0;
        for (role, figure) in self.figures_of(line).filter(|&(_, figure)| figure != 0.0) {
            if fits(&self.parts(rows, role), figure) {
                count += 1;
            } else if self.is_summed(role) {
                return 0;
            }
        }
        count
    }

    /// The columns in which a labelled row names something besides its label, as `Total,spring` does.
    fn named_keys(&self, row: &Candidate<'_>) -> Vec<usize> {
        let is_named = |column: &usize| {
            let cell = row.line.cell(*column);
            *column != row.label.column && !cell.is_blank() && Summary::of(&cell.text()).is_none()
        };
        self.key_columns().into_iter().map(|(column, _)| column).filter(is_named).collect()
    }

    /// The rows that a labelled row summarises, if there are any.
    fn summarised<'a>(&self, row: &Candidate<'a>) -> Option<Vec<&'a Line>> {
        let keys = self.named_keys(row);
        let has_its_keys = |other: &&Line| keys.iter().all(|&column| other.cell(column) == row.line.cell(column));
        let all = if row.is_at_the_foot || row.is_at_the_head { row.all } else { &[] };
        let with_its_keys = |rows: &[&'a Line]| rows.iter().copied().filter(has_its_keys).collect::<Vec<_>>();
        let choices = [row.group.to_vec(), all.to_vec(), with_its_keys(row.group), with_its_keys(all)];
        let fits = |parts: &[f64], figure: f64| row.label.summary.fits(parts, figure);
        choices.into_iter().find(|rows| self.fitting(row.line, rows, fits) > 0)
    }

    /// A row's prices and shares that are not sums, each with whether it lies among those of some rows.
    fn prices(&self, line: &Line, rows: &[&Line]) -> Vec<bool> {
        let lies_among = |(role, figure): (usize, f64)| {
            let parts = self.parts(rows, role);
            let is_within = parts.iter().any(|&part| part <= figure) && parts.iter().any(|&part| part >= figure);
            (!is_near_the_sum(&parts, figure)).then_some(is_within)
        };
        let prices = self.figures_of(line).filter(|&(role, figure)| !self.is_summed(role) && figure != 0.0);
        prices.filter_map(lies_among).collect()
    }

    /// Whether a row has formulas that were never calculated, and no figure beside them.
    fn is_uncalculated(&self, line: &Line) -> bool {
        let lacks_a_result = |column: usize| {
            *line.cell(column) == Cell::Uncalculated
                || self.grid.unsure_zeros.contains(&(line.number, self.grid.columns[column]))
        };
        let mut amounts = self.roles.iter().filter(|role| self.amounts(&role.1).is_some());
        self.figures_of(line).all(|(_, figure)| figure == 0.0) && amounts.any(|role| lacks_a_result(role.0))
    }

    pub fn judge(&self, row: &Candidate<'_>) -> Verdict {
        if row.all.is_empty() {
            return Verdict::Data;
        }
        let is_declared = self.is_declared(&row.label.text);
        if !is_declared && self.is_uncalculated(row.line) {
            return Verdict::Summary;
        }
        let rows = self.summarised(row);
        let fits_several = rows.as_ref().is_some_and(|rows| rows.len() > 1);
        // In one column, a customer called Max may well equal the largest of the others.
        let is_beyond_chance = rows.as_ref().filter(|_| fits_several).is_some_and(|rows| {
            let is_a_sum = |parts: &[f64], figure: f64| parts.len() > 1 && adds_up(parts, figure);
            let fits = |parts: &[f64], figure: f64| parts.len() > 1 && row.label.summary.fits(parts, figure);
            self.fitting(row.line, rows, fits) > 1
                || (row.label.summary == Summary::All && self.fitting(row.line, rows, is_a_sum) > 0)
        });
        let ends_the_table = row.is_at_the_foot && !is_declared;
        let is_at_an_end = row.is_at_the_foot || row.is_at_the_head;
        let may_be_a_name = may_be_a_name(&row.label.text);
        let fits_in_full = rows.as_ref().is_some_and(|rows| !self.prices(row.line, rows).contains(&false));
        let fits_as_worded = fits_in_full && !may_be_a_name && !is_declared;
        match &row.label.summary {
            Summary::GrandTotal if rows.is_some() => Verdict::Summary,
            Summary::GrandTotal => Verdict::SummaryThatIsOff,
            Summary::Total => self.judge_total(row, rows.as_deref()),
            Summary::TotalOf(name) => self.judge_subtotal(row, name, rows.as_deref()),
            Summary::Average if fits_several || fits_as_worded || (rows.is_some() && is_at_an_end) => Verdict::Summary,
            Summary::Average if self.prices(row.line, row.all).contains(&false) => {
                Verdict::DoubtfulData("has a price of its own")
            }
            Summary::Average if ends_the_table && !may_be_a_name => Verdict::SummaryThatIsOff,
            Summary::Average => Verdict::DoubtfulData("is not the mean of the other rows"),
            _ if is_beyond_chance && is_at_an_end => Verdict::Summary,
            _ if is_declared => Verdict::Data,
            Summary::Spread => Verdict::Summary,
            _ if fits_as_worded && row.label.summary != Summary::All => Verdict::Summary,
            Summary::AverageOf if rows.is_none() => Verdict::DoubtfulData("is not the mean of the other rows"),
            _ if row.follows_a_summary && (ends_the_table || rows.is_some()) => Verdict::Summary,
            _ if ends_the_table || row.follows_a_summary || rows.is_some() || !may_be_a_name => {
                Verdict::DoubtfulData("its figures do not show that it is one")
            }
            _ => Verdict::Data,
        }
    }

    fn judge_total(&self, row: &Candidate<'_>, rows: Option<&[&Line]>) -> Verdict {
        let has_keys = !self.named_keys(row).is_empty();
        if let Some(rows) = rows {
            let is_in_its_place = row.is_at_the_foot || (row.is_at_the_head && !may_be_a_name(&row.label.text));
            let is_alone = rows.len() == 1 && !is_in_its_place && !has_keys && !row.follows_a_summary;
            return if self.prices(row.line, rows).contains(&false) {
                Verdict::DoubtfulData("has a price of its own")
            } else if is_alone {
                Verdict::DoubtfulData("only repeats one other row")
            } else {
                Verdict::Summary
            };
        }
        if may_be_a_name(&row.label.text) {
            return Verdict::DoubtfulData("does not add up");
        }
        // A filter or a late edit puts a total off, by any amount. But it has no price, and is as large as some part.
        let is_near = self.fitting(row.line, row.all, is_near_the_sum) > 0;
        let is_large = self.fitting(row.line, row.all, |parts, figure| parts.iter().any(|&part| part <= figure)) > 0;
        let is_uncalculated = row.line.cells.contains(&Cell::Uncalculated);
        let prices = self.prices(row.line, row.all);
        let is_plain = prices.is_empty() && !has_keys && !self.is_declared(&row.label.text);
        let is_at_an_end = row.is_at_the_foot || row.is_at_the_head;
        if (is_at_an_end && is_near && !prices.contains(&false))
            || (is_plain && self.fitting(row.line, row.group, is_near_the_sum) > 0)
            || (row.is_at_the_foot && is_plain && (is_large || is_uncalculated))
        {
            Verdict::SummaryThatIsOff
        } else {
            Verdict::DoubtfulData("does not add up")
        }
    }

    /// `North total` and `Total Drinks` are alike but for their figures, and the rows around them.
    fn judge_subtotal(&self, row: &Candidate<'_>, name: &str, rows: Option<&[&Line]>) -> Verdict {
        let has_the_name = |line: &&Line| line.filled().any(|(_, cell)| fold(&cell.text()) == name);
        let names_its_group = row.group.iter().any(has_the_name) && !self.is_declared(&row.label.text);
        let Some(rows) = rows else { return self.judge_subtotal_that_is_off(row, names_its_group) };
        let prices = self.prices(row.line, rows);
        let has_a_price = |line: &&Line| self.figures_of(line).any(|(role, _)| !self.is_summed(role));
        let lacks_their_price = !has_a_price(&row.line) && rows.iter().all(has_a_price);
        let is_exact = self.fitting(row.line, rows, adds_up) > 0;
        let is_like_its_peers = row.has_peers
            && if rows.len() > 1 {
                !prices.contains(&false)
            } else {
                prices.is_empty() && self.named_keys(row).is_empty()
            };
        if names_its_group || is_like_its_peers {
            Verdict::Summary
        } else if !prices.is_empty() {
            Verdict::DoubtfulData("has a price of its own")
        } else if lacks_their_price || (is_exact && rows.len() > 1) {
            Verdict::Summary
        } else {
            Verdict::DoubtfulData("may add up only by chance")
        }
    }

    /// A subtotal that was typed in may be rounded to tens, or older than its rows.
    fn judge_subtotal_that_is_off(&self, row: &Candidate<'_>, names_its_group: bool) -> Verdict {
        let is_declared = self.is_declared(&row.label.text);
        let prices = self.prices(row.line, row.group);
        let is_worded_so = is_worded_as_a_subtotal(&row.label.text);
        let is_near = self.fitting(row.line, row.group, is_within_a_tenth) > 0;
        let is_largest = self.fitting(row.line, row.group, |parts, figure| parts.iter().all(|&part| part < figure)) > 0;
        let is_labelled_so = (is_worded_so && !prices.contains(&false)) || (row.has_peers && prices.is_empty());
        if (names_its_group && prices.is_empty()) || (is_near && is_labelled_so && !is_declared) {
            Verdict::SummaryThatIsOff
        } else if row.is_at_the_foot || (!is_declared && (names_its_group || is_worded_so || is_near || is_largest)) {
            Verdict::DoubtfulData("does not add up")
        } else {
            Verdict::Data
        }
    }
}

fn is_within_a_tenth(parts: &[f64], figure: f64) -> bool {
    let sum: f64 = parts.iter().sum();
    (sum - figure).abs() <= 0.1 * sum.abs()
}

fn is_near_the_sum(parts: &[f64], figure: f64) -> bool {
    parts.len() > 1 && is_within_a_tenth(parts, figure)
}

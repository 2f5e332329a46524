//! Rows of totals, averages and the like. A label alone does not make one, since a customer may be called Total.

use super::body::{Body, passed_over};
use super::grid::{Cell, Line};
use super::summaries::{Summary, adds_up};
use crate::Diagnostic;
use crate::model::names::fold;

/// A subtotal is held against no more rows than this.
const MOST_IN_A_GROUP: usize = 10_000;
/// No more of the last rows than this are held against the whole table.
const MOST_AT_THE_FOOT: usize = 200;
const MOST_WARNINGS: usize = 20;

/// The cell that marks a row as a summary.
pub(super) struct Label {
    pub summary: Summary,
    pub text: String,
    column: usize,
}

/// A labelled row among the others.
struct Candidate<'a> {
    line: &'a Line,
    label: &'a Label,
    /// The rows of data before it; for the first row, those after it.
    all: &'a [&'a Line],
    /// Those of them since the last totals.
    group: &'a [&'a Line],
    /// Whether no data comes before it, or none after it.
    is_at_the_head: bool,
    is_at_the_foot: bool,
    /// Whether the row before was passed over.
    follows_a_summary: bool,
    /// Whether other rows are labelled like `North total` too.
    has_peers: bool,
}

enum Verdict {
    Summary,
    /// A summary by its label and its place, though not by its figures.
    SummaryThatIsOff,
    Data,
    /// Data that a reader might take for a summary, and why it is not one.
    DoubtfulData(&'static str),
}

impl Body<'_> {
    pub fn label(&self, line: &Line) -> Option<Label> {
        let first = line.filled().next()?.0;
        let others = self.roles.iter().zip(&self.figures).filter(|(_, figures)| figures.is_none());
        std::iter::once(first).chain(others.map(|(role, _)| role.0)).find_map(|column| {
            let Cell::Text(text) = line.cell(column) else { return None };
            // A level or a grade may be called `average` or `max`, but seldom comes first.
            let summary = Summary::of(text).filter(|summary| summary.says_total() || column == first)?;
            Some(Label { summary, text: text.to_string(), column })
        })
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

    fn judge(&self, row: &Candidate<'_>) -> Verdict {
        if row.all.is_empty() {
            return Verdict::Data;
        }
        let rows = self.summarised(row);
        let fits_several = rows.as_ref().is_some_and(|rows| rows.len() > 1);
        let ends_the_table = row.is_at_the_foot && !self.is_declared(&row.label.text);
        match &row.label.summary {
            Summary::GrandTotal if rows.is_some() => Verdict::Summary,
            Summary::GrandTotal => Verdict::SummaryThatIsOff,
            Summary::Total => self.judge_total(row, rows.as_deref()),
            Summary::TotalOf(name) => self.judge_subtotal(row, name, rows.as_deref()),
            Summary::Average if fits_several || (rows.is_some() && row.is_at_the_foot) => Verdict::Summary,
            Summary::Average if ends_the_table => Verdict::SummaryThatIsOff,
            Summary::Average => Verdict::DoubtfulData("is not the mean of those above"),
            _ if fits_several && (row.is_at_the_foot || row.is_at_the_head) => Verdict::Summary,
            _ if ends_the_table && row.follows_a_summary => Verdict::Summary,
            _ if ends_the_table => Verdict::DoubtfulData("its figures do not bear that out"),
            _ => Verdict::Data,
        }
    }

    fn judge_total(&self, row: &Candidate<'_>, rows: Option<&[&Line]>) -> Verdict {
        let has_keys = !self.named_keys(row).is_empty();
        if let Some(rows) = rows {
            let is_alone = rows.len() == 1 && !row.is_at_the_foot && !has_keys && !row.follows_a_summary;
            return if self.prices(row.line, rows).contains(&false) {
                Verdict::DoubtfulData("has a price of its own")
            } else if is_alone {
                Verdict::DoubtfulData("only repeats one other row")
            } else {
                Verdict::Summary
            };
        }
        // A filter or a late edit puts a total off, by any amount. But it has no price, and is as large as some part.
        let is_near = self.fitting(row.line, row.all, is_near_the_sum) > 0;
        let is_large = self.fitting(row.line, row.all, |parts, figure| parts.iter().any(|&part| part <= figure)) > 0;
        let is_uncalculated = row.line.cells.contains(&Cell::Uncalculated);
        let prices = self.prices(row.line, row.all);
        let is_plain = prices.is_empty() && !has_keys && !self.is_declared(&row.label.text);
        let is_at_an_end = row.is_at_the_foot || row.is_at_the_head;
        if (is_at_an_end && is_near && !prices.contains(&false))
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
        let Some(rows) = rows else {
            return if names_its_group && self.prices(row.line, row.group).is_empty() {
                Verdict::SummaryThatIsOff
            } else if row.is_at_the_foot || names_its_group {
                Verdict::DoubtfulData("does not add up")
            } else {
                Verdict::Data
            };
        };
        let prices = self.prices(row.line, rows);
        let has_a_price = |line: &&Line| self.figures_of(line).any(|(role, _)| !self.is_summed(role));
        let lacks_their_price = !has_a_price(&row.line) && rows.iter().all(has_a_price);
        let is_exact = self.fitting(row.line, rows, adds_up) > 0;
        if names_its_group || (row.has_peers && !prices.contains(&false)) {
            Verdict::Summary
        } else if !prices.is_empty() {
            Verdict::DoubtfulData("has a price of its own")
        } else if lacks_their_price || (is_exact && rows.len() > 1) {
            Verdict::Summary
        } else {
            Verdict::DoubtfulData("may add up only by chance")
        }
    }

    /// The rows of data. Each that is passed over, or is kept in doubt, gets a warning.
    pub fn without_totals<'l>(&mut self, lines: &[&'l Line], warnings: &mut Vec<Diagnostic>) -> Vec<&'l Line> {
        let labels: Vec<Option<Label>> = lines.iter().map(|line| self.label(line)).collect();
        let foot = lines.len() - labels.iter().rev().take(MOST_AT_THE_FOOT).take_while(|label| label.is_some()).count();
        let subtotals = labels.iter().flatten().filter(|label| matches!(label.summary, Summary::TotalOf(_))).count();
        let unlabelled = || lines.iter().zip(&labels).filter(|(_, label)| label.is_none()).map(|(line, _)| *line);
        let below_the_head: Vec<&Line> =
            if labels.first().is_some_and(Option::is_some) { unlabelled().collect() } else { Vec::new() };

        let mut kept: Vec<&Line> = Vec::with_capacity(lines.len());
        let mut dropped: Vec<(&Line, &Label)> = Vec::new();
        let mut doubts = Vec::new();
        let mut group_start = 0;
        let mut follows_a_summary = false;
        for (at, (&line, label)) in lines.iter().zip(&labels).enumerate() {
            if let Some(label) = label {
                let is_at_the_head = at == 0 && below_the_head.len() > 1;
                let row = Candidate {
                    line,
                    label,
                    all: if is_at_the_head { &below_the_head } else { &kept },
                    group: &kept[group_start.max(kept.len().saturating_sub(MOST_IN_A_GROUP))..],
                    is_at_the_head,
                    is_at_the_foot: at >= foot,
                    follows_a_summary,
                    has_peers: subtotals > 1,
                };
                let verdict = self.judge(&row);
                doubts.extend(self.doubt(line, label, &verdict));
                if matches!(verdict, Verdict::Summary | Verdict::SummaryThatIsOff) {
                    let what = if label.summary.says_total() { "totals" } else { "summary" };
                    self.note.passed_over.push(format!("the {what} in row {}", line.number));
                    dropped.extend(matches!(verdict, Verdict::Summary).then_some((line, label)));
                    follows_a_summary = true;
                    continue;
                }
            }
            if std::mem::take(&mut follows_a_summary) {
                group_start = kept.len();
            }
            kept.push(line);
        }

        let names = dropped.iter().map(|(line, label)| (line.number, format!("`{}`", label.text)));
        warnings.extend(passed_over(self.grid, names.collect(), "as a summary of other rows"));
        warnings.extend(doubts.into_iter().take(MOST_WARNINGS));
        if labels.last().is_some_and(Option::is_none) {
            warnings.extend(self.unlabelled_sum(&kept).or_else(|| self.data_below_totals(&kept, &dropped)));
        }
        kept
    }

    fn doubt(&self, line: &Line, label: &Label, verdict: &Verdict) -> Option<Diagnostic> {
        let place = self.grid.place.at_line(line.number);
        let text = &label.text;
        let what = if label.summary.says_total() { "totals" } else { "a summary" };
        match verdict {
            Verdict::Summary | Verdict::Data => None,
            Verdict::SummaryThatIsOff => Some(
                place
                    .says(format!(
                        "the row `{text}` is passed over as {what}, though the other rows do not add up to it"
                    ))
                    .with_help("check that no row is missing; if it is a name, move it in among the other rows"),
            ),
            Verdict::DoubtfulData(why) => Some(
                place
                    .says(format!("the row `{text}` looks like {what}, but {why}, so it is read like the others"))
                    .with_help(format!("if it is {what}, delete it or leave it out with `range`")),
            ),
        }
    }

    fn unlabelled_sum(&self, kept: &[&Line]) -> Option<Diagnostic> {
        let (last, above) = kept.split_last().filter(|(_, above)| above.len() > 1)?;
        let is_unnamed = self.key_columns().iter().all(|&(column, _)| last.cell(column).is_blank());
        // Two numbers add up to a third by chance too often for a word about it.
        let least = if above.len() > 2 || is_unnamed { 1 } else { 2 };
        (self.fitting(last, above, adds_up) >= least).then(|| {
            let warning =
                self.grid.place.at_line(last.number).says("this row is the sum of those above, and is read like them");
            warning.with_help("if it is totals, write `Total` in its first cell")
        })
    }

    /// Such as `Last year` or `Target`, below a table's only totals.
    fn data_below_totals(&self, kept: &[&Line], dropped: &[(&Line, &Label)]) -> Option<Diagnostic> {
        let mut totals = dropped.iter().filter(|(_, label)| label.summary.says_total());
        let (total, label) = totals.next().filter(|_| totals.next().is_none())?;
        let is_at_the_head = total.number < kept.first()?.number;
        let below = kept.iter().find(|line| line.number > total.number && self.figures_of(line).next().is_some())?;
        (!is_at_the_head && !matches!(label.summary, Summary::TotalOf(_))).then(|| {
            let warning = self
                .grid
                .place
                .at_line(below.number)
                .says(format!("the row `{}` stands below the totals, and is read as data", below.first_text()));
            warning.with_help("if it is no part of the table, delete it or leave it out with `range`")
        })
    }
}

fn is_near_the_sum(parts: &[f64], figure: f64) -> bool {
    let sum: f64 = parts.iter().sum();
    parts.len() > 1 && (sum - figure).abs() <= 0.1 * sum.abs()
}

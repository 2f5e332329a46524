//! Passes over a table's rows of totals, averages and the like, and says so.

use rustc_hash::FxHashSet;

use super::body::Body;
use super::grid::Line;
use super::margins::passed_over;
use super::summaries::{Summary, adds_up};
use super::summary_row::{Candidate, Label, Verdict};
use crate::Diagnostic;

/// A subtotal is held against no more rows than this.
const MOST_IN_A_GROUP: usize = 10_000;
/// No more of the first or the last rows than this are held against the whole table.
const MOST_AT_AN_END: usize = 200;
const MOST_WARNINGS: usize = 20;

impl Body<'_> {
    /// The verdict on each row that has a label.
    fn verdicts(&self, lines: &[&Line], labels: &[Option<Label>]) -> Vec<Option<Verdict>> {
        let foot = lines.len() - labels.iter().rev().take(MOST_AT_AN_END).take_while(|label| label.is_some()).count();
        let subtotals = labels.iter().flatten().filter(|label| matches!(label.summary, Summary::TotalOf(_)));
        let has_peers = subtotals.clone().zip(subtotals.skip(1)).any(|(one, next)| one.summary != next.summary);
        let unlabelled: Vec<&Line> =
            lines.iter().zip(labels).filter(|(_, label)| label.is_none()).map(|(line, _)| *line).collect();

        let mut verdicts = Vec::with_capacity(lines.len());
        let mut kept: Vec<&Line> = Vec::with_capacity(lines.len());
        let mut group_start = 0;
        let mut follows_a_summary = false;
        for (at, (&line, label)) in lines.iter().zip(labels).enumerate() {
            let is_at_the_head = kept.is_empty() && at < MOST_AT_AN_END && !unlabelled.is_empty();
            let verdict = label.as_ref().map(|label| {
                self.judge(&Candidate {
                    line,
                    label,
                    all: if is_at_the_head { &unlabelled } else { &kept },
                    group: &kept[group_start.max(kept.len().saturating_sub(MOST_IN_A_GROUP))..],
                    is_at_the_head,
                    is_at_the_foot: at >= foot,
                    follows_a_summary,
                    has_peers,
                })
            });
            let is_dropped = verdict.is_some_and(Verdict::drops_the_row);
            if !is_dropped {
                if follows_a_summary {
                    group_start = kept.len();
                }
                kept.push(line);
            }
            follows_a_summary = is_dropped;
            verdicts.push(verdict);
        }
        verdicts
    }

    /// The rows of data. Each that is passed over, or is kept in doubt, gets a warning.
    pub fn without_totals<'l>(&mut self, lines: &[&'l Line], warnings: &mut Vec<Diagnostic>) -> Vec<&'l Line> {
        let labels: Vec<Option<Label>> = lines.iter().map(|line| self.label(line)).collect();
        let mut verdicts = self.verdicts(lines, &labels);
        keep_names_whole(&labels, &mut verdicts);

        let mut kept = Vec::with_capacity(lines.len());
        let mut dropped: Vec<(&Line, &Label)> = Vec::new();
        let mut doubts = Vec::new();
        for ((&line, label), verdict) in lines.iter().zip(&labels).zip(verdicts) {
            let Some((label, verdict)) = label.as_ref().zip(verdict) else {
                kept.push(line);
                continue;
            };
            doubts.extend(self.doubt(line, label, verdict));
            if verdict.drops_the_row() {
                let what = if label.summary.says_total() { "totals" } else { "summary" };
                self.note.passed_over.push(format!("the {what} in row {}", line.number));
                dropped.extend(matches!(verdict, Verdict::Summary).then_some((line, label)));
            } else {
                kept.push(line);
            }
        }

        let names = dropped.iter().map(|(line, label)| (line.number, format!("`{}`", label.text)));
        warnings.extend(passed_over(self.grid, names.collect(), "as a summary of other rows"));
        warnings.extend(doubts.into_iter().take(MOST_WARNINGS));
        if labels.last().is_some_and(Option::is_none) {
            warnings.extend(self.unlabelled_sum(&kept).or_else(|| self.data_below_totals(&kept, &dropped)));
        }
        kept
    }

    fn doubt(&self, line: &Line, label: &Label, verdict: Verdict) -> Option<Diagnostic> {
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
        // Instalments such as 25%, 25% and 50% are common, and a row of totals would break the sum of the shares.
        if self.layout.name == "payment_terms" {
            return None;
        }
        let (last, above) = kept.split_last().filter(|(_, above)| above.len() > 1)?;
        let is_unnamed = self.key_columns().iter().all(|&(column, _)| last.cell(column).is_blank());
        // Two numbers add up to a third by chance too often for a word about it.
        let least = if above.len() > 2 || is_unnamed { 1 } else { 2 };
        let is_the_mean = |parts: &[f64], figure: f64| !parts.contains(&figure) && Summary::Average.fits(parts, figure);
        let (what, label) = if self.fitting(last, above, adds_up) >= least {
            ("sum", "Total")
        } else if self.fitting(last, above, is_the_mean) >= 2 {
            ("mean", "Average")
        } else {
            return None;
        };
        let place = self.grid.place.at_line(last.number);
        let warning =
            place.says(format!("the row `{}` is the {what} of those above, and is read like them", last.first_text()));
        Some(warning.with_help(format!("if it is no data, write `{label}` in its first cell")))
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

/// A firm has a row for each season or product. Where one of them is data, another that adds up does so by chance.
fn keep_names_whole(labels: &[Option<Label>], verdicts: &mut [Option<Verdict>]) {
    let may_be_a_name = |label: &&Label| !matches!(label.summary, Summary::Total | Summary::GrandTotal);
    let texts = labels.iter().map(|label| label.as_ref().filter(may_be_a_name).map(|label| &*label.text));
    let kept = texts.clone().zip(verdicts.iter()).filter(|(_, verdict)| !verdict.is_some_and(Verdict::drops_the_row));
    let names: FxHashSet<&str> = kept.filter_map(|(text, _)| text).collect();
    for (text, verdict) in texts.zip(verdicts) {
        if text.is_some_and(|text| names.contains(text)) && verdict.is_some_and(Verdict::drops_the_row) {
            *verdict = Some(Verdict::DoubtfulData("other rows of that name are data"));
        }
    }
}

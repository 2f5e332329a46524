//! A pivot table's groups: a row with a plain name, such as `North`, that is the sum of the rows next to it.

use rustc_hash::FxHashSet;

use super::body::{Body, passed_over};
use super::grid::Line;
use super::pivot::is_row_labels;
use super::summaries::{adds_up, adds_up_when_rounded};
use crate::Diagnostic;
use crate::input::findings::Reading;

const MOST_LEVELS: usize = 3;

/// A row and its members, by their positions.
struct Group {
    head: usize,
    /// The position after its last member.
    end: usize,
    /// 1 where its members are data.
    level: usize,
}

impl Body<'_> {
    /// Where all the rows fall into groups and the sheet confirms that, the rows without the groups' own.
    pub fn without_groups(&mut self, lines: &[&Line], warnings: &mut Vec<Diagnostic>) -> Reading<Option<Vec<Line>>> {
        let foot = lines.iter().rposition(|line| self.label(line).is_none()).map_or(0, |last| last + 1);
        let (data, summaries) = lines.split_at(foot);
        let total = summaries.iter().find(|line| self.label(line).is_some_and(|label| label.summary.says_total()));
        let is_the_sum_of = |rows: &[&Line]| total.map(|total| self.fitting(total, rows, adds_up_when_rounded) > 0);
        let Some((rows, groups)) = self.find_groups(data).filter(|_| is_the_sum_of(data) != Some(true)) else {
            return Ok(None);
        };
        // Rows that say that they are totals are dealt with as such.
        if groups.iter().all(|group| self.label(rows[group.head]).is_some()) {
            return Ok(None);
        }
        let top = groups.iter().map(|group| group.level).max();
        let outermost = groups.iter().filter(|group| Some(group.level) == top);
        let outermost: Vec<&Line> = outermost.map(|group| rows[group.head]).collect();
        let is_a_pivot_table = self.header.filled().any(|(_, cell)| is_row_labels(cell));
        if !is_the_sum_of(&outermost).unwrap_or(is_a_pivot_table && self.coincidences(&rows, &groups) > 0) {
            warnings.extend(self.unconfirmed(&rows, &groups));
            return Ok(None);
        }

        let mut members = self.members(&rows, &groups)?;
        members.sort_by_key(|line| line.number);
        members.extend(summaries.iter().map(|&line| line.clone()));
        let mut heads: Vec<&Line> = groups.iter().map(|group| rows[group.head]).collect();
        heads.sort_by_key(|line| line.number);
        self.note.passed_over.extend(heads.iter().map(|line| format!("the group's totals in row {}", line.number)));
        let names = heads.iter().map(|line| (line.number, format!("`{}`", line.first_text())));
        warnings.extend(passed_over(self.grid, names.collect(), "as the totals of a group"));
        Ok(Some(members))
    }

    /// The rows in the order in which a group's sum comes before its members, and the groups among them.
    fn find_groups<'l>(&self, data: &[&'l Line]) -> Option<(Vec<&'l Line>, Vec<Group>)> {
        let upwards: Vec<&Line> = data.iter().rev().copied().collect();
        for rows in [data.to_vec(), upwards] {
            for level in (1..=MOST_LEVELS).rev() {
                let mut groups = Vec::new();
                let mut next = Some(0);
                while let Some(head) = next.filter(|&head| head < rows.len()) {
                    next = self.end_of_group(&rows, head, level, &mut groups);
                }
                if next.is_some() && !groups.is_empty() {
                    return Some((rows, groups));
                }
            }
        }
        None
    }

    fn quantities(&self, line: &Line) -> Vec<f64> {
        let roles = (0..self.roles.len()).filter(|&role| self.is_summed(role));
        roles.map(|role| self.number(line, role).unwrap_or(0.0)).collect()
    }

    /// The position after the rows that add up to the one at `head`.
    fn end_of_group(&self, rows: &[&Line], head: usize, level: usize, groups: &mut Vec<Group>) -> Option<usize> {
        if level == 0 {
            return Some(head + 1);
        }
        let is_empty = |line: &Line| self.quantities(line).iter().all(|&quantity| quantity == 0.0);
        if is_empty(rows[head]) {
            return None;
        }
        let totals = self.quantities(rows[head]);
        let mut parts = vec![Vec::new(); totals.len()];
        let mut next = head + 1;
        while parts[0].is_empty() || !parts.iter().zip(&totals).all(|(parts, &total)| adds_up(parts, total)) {
            let is_past = |(parts, total): (&Vec<f64>, &f64)| parts.iter().sum::<f64>() > 1.01 * total;
            if parts[0].len() > 2000 || parts.iter().zip(&totals).any(is_past) {
                return None;
            }
            for (parts, quantity) in parts.iter_mut().zip(self.quantities(rows.get(next)?)) {
                parts.push(quantity);
            }
            next = self.end_of_group(rows, next, level - 1, groups)?;
        }
        let end = next + rows[next..].iter().take_while(|line| is_empty(line)).count();
        groups.push(Group { head, end, level });
        Some(end)
    }

    /// How many figures would have to fit by chance, if these were not groups. A row that repeats another is no sign.
    fn coincidences(&self, rows: &[&Line], groups: &[Group]) -> usize {
        let count = |group: &Group| {
            let columns = self.quantities(rows[group.head]).iter().filter(|&&quantity| quantity != 0.0).count();
            (group.end - group.head - 2) * columns
        };
        groups.iter().filter(|group| group.level == 1).map(count).sum()
    }

    fn unconfirmed(&self, rows: &[&Line], groups: &[Group]) -> Option<Diagnostic> {
        let first = groups.iter().map(|group| rows[group.head]).min_by_key(|line| line.number)?;
        // A single last row that is a sum has a warning of its own.
        let is_last = groups.len() == 1 && rows.iter().all(|line| line.number <= first.number);
        (self.coincidences(rows, groups) > 1 && !is_last).then(|| {
            let warning = self.grid.place.at_line(first.number).says(format!(
                "the row `{}` is the sum of the rows next to it, as a group's total would be, and is read like them",
                first.first_text()
            ));
            warning.with_help("if such rows are totals of groups, add `Total` to their names")
        })
    }

    /// The rows of data. In outline form, a group's name has a column of its own, and holds for its members.
    fn members(&self, rows: &[&Line], groups: &[Group]) -> Reading<Vec<Line>> {
        let keys = self.key_columns();
        let mut members: Vec<Option<Line>> = rows.iter().map(|&line| Some(line.clone())).collect();
        for group in groups {
            members[group.head] = None;
            for member in members[group.head..group.end].iter_mut().flatten() {
                for &(column, _) in &keys {
                    member.fill_blank(column, rows[group.head]);
                }
            }
        }
        let members: Vec<Line> = members.into_iter().flatten().collect();
        let mut seen = FxHashSet::default();
        let names = |line: &Line| keys.iter().map(|key| line.cell(key.0).text().into_owned()).collect::<Vec<_>>();
        match members.iter().find(|line| !seen.insert(names(line))) {
            None => Ok(members),
            Some(line) => Err(self
                .grid
                .place
                .at_line(line.number)
                .says(format!(
                    "`{}` stands in several groups of a pivot table, whose fields share one column",
                    line.first_text()
                ))
                .with_help("give each field a column: in Excel, choose Report Layout, then Show in Tabular Form")),
        }
    }
}

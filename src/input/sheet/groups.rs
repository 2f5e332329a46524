//! A pivot table's groups: a row with a plain name, such as `North`, that is the sum of the rows next to it.

use rustc_hash::FxHashSet;

use super::body::Body;
use super::grid::Line;
use super::margins::{passed_over, rows_with_figures};
use super::summaries::{adds_up, is_worded_as_a_subtotal};
use crate::Diagnostic;
use crate::input::findings::Reading;

const MOST_LEVELS: usize = 3;
const MOST_MEMBERS: usize = 2000;
const TABULAR_FORM: &str = "give each field a column: in Excel, choose Report Layout, then Show in Tabular Form";

/// A row and its members, by their positions.
struct Group {
    head: usize,
    /// The position after its last member.
    end: usize,
    /// 1 where its members are data.
    level: usize,
}

/// One way in which all the rows fall into groups.
struct Grouping<'l> {
    /// In the order in which a group's sum comes before its members.
    rows: Vec<&'l Line>,
    groups: Vec<Group>,
}

impl<'l> Grouping<'l> {
    /// The groups' own rows from some level up, in the order of the sheet.
    fn heads(&self, level: usize) -> Vec<&'l Line> {
        let groups = self.groups.iter().filter(|group| group.level >= level);
        let mut heads: Vec<&Line> = groups.map(|group| self.rows[group.head]).collect();
        heads.sort_by_key(|line| line.number);
        heads
    }

    fn outermost(&self) -> Vec<&'l Line> {
        self.heads(self.groups.iter().map(|group| group.level).max().unwrap_or(1))
    }
}

impl Body<'_> {
    /// Where all the rows fall into groups and the sheet confirms that, the rows without the groups' own.
    pub fn without_groups(&mut self, lines: &[&Line], warnings: &mut Vec<Diagnostic>) -> Reading<Option<Vec<Line>>> {
        let foot = lines.iter().rposition(|line| self.label(line).is_none()).map_or(0, |last| last + 1);
        let (data, summaries) = lines.split_at(foot);
        let total = summaries.iter().find(|line| self.label(line).is_some_and(|label| label.summary.says_total()));
        if total.is_some_and(|total| self.fitting(total, data, adds_up) > 0) {
            return Ok(None);
        }
        // Where the sheet labels its subtotals, a plain row that equals the next ones does so by chance.
        if data.iter().any(|line| self.label(line).is_some_and(|label| is_worded_as_a_subtotal(&label.text))) {
            return Ok(None);
        }
        let mut groupings = self.groupings(data);
        // Rows that say that they are totals are dealt with as such.
        groupings.retain(|grouping| grouping.heads(1).iter().any(|head| self.label(head).is_none()));
        let is_confirmed = |grouping: &&Grouping<'_>| match total {
            Some(total) => self.fitting(total, &grouping.outermost(), adds_up) > 0,
            None => self.options.is_a_pivot_table && self.coincidences(grouping) > 0,
        };
        let Some(grouping) = groupings.iter().find(is_confirmed) else {
            warnings.extend(groupings.iter().find_map(|grouping| self.unconfirmed(grouping)));
            return Ok(None);
        };

        let mut members = self.members(grouping)?;
        members.sort_by_key(|line| line.number);
        members.extend(summaries.iter().map(|&line| line.clone()));
        let heads = grouping.heads(1);
        self.note.passed_over.extend(heads.iter().map(|line| format!("the group's totals in row {}", line.number)));
        warnings.extend(self.product_as_a_group(&heads));
        warnings.extend(passed_over(self.grid, rows_with_figures(heads), "as the totals of a group"));
        Ok(Some(members))
    }

    /// A warning of a product that heads some rows in their own column, and is not read as their key.
    pub fn product_as_a_group(&self, heads: &[&Line]) -> Option<Diagnostic> {
        let has_products = self.options.gives("product") || self.key_columns().iter().any(|key| key.1 == "product");
        let may_have_products = self.layout.key_words().any(|key| key == "product");
        let head = heads
            .iter()
            .find(|head| may_have_products && !has_products && self.setting.is_a_product(&head.first_text()))?;
        let message = format!(
            "`{}` is not read as the product of the rows below, so they hold for every product",
            head.first_text()
        );
        Some(self.grid.place.at_line(head.number).says(message).with_help(TABULAR_FORM))
    }

    /// With the sums above their members or below them, and with the deepest first.
    fn groupings<'l>(&self, data: &[&'l Line]) -> Vec<Grouping<'l>> {
        let upwards: Vec<&Line> = data.iter().rev().copied().collect();
        let mut groupings = Vec::new();
        for rows in [data, &upwards] {
            for level in (1..=MOST_LEVELS).rev() {
                let mut groups = Vec::new();
                let mut next = Some(0);
                while let Some(head) = next.filter(|&head| head < rows.len()) {
                    next = self.end_of_group(rows, head, level, &mut groups);
                }
                if next.is_some() && !groups.is_empty() {
                    groupings.push(Grouping { rows: rows.to_vec(), groups });
                }
            }
        }
        groupings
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
            if parts[0].len() > MOST_MEMBERS || parts.iter().zip(&totals).any(is_past) {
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
    fn coincidences(&self, grouping: &Grouping<'_>) -> usize {
        let figures = |line: &Line| self.quantities(line).iter().filter(|&&quantity| quantity != 0.0).count();
        let count = |group: &Group| {
            let members = grouping.rows[group.head + 1..group.end].iter().filter(|line| figures(line) > 0).count();
            members.saturating_sub(1) * figures(grouping.rows[group.head])
        };
        grouping.groups.iter().filter(|group| group.level == 1).map(count).sum()
    }

    fn unconfirmed(&self, grouping: &Grouping<'_>) -> Option<Diagnostic> {
        let first = *grouping.heads(1).first()?;
        // A single last row that is a sum has a warning of its own.
        let is_last = grouping.rows.iter().all(|line| line.number <= first.number);
        (self.coincidences(grouping) > 1 && !is_last).then(|| {
            let warning = self.grid.place.at_line(first.number).says(format!(
                "the row `{}` is the sum of the rows next to it, as a group's total would be, and is read like them",
                first.first_text()
            ));
            warning.with_help("if such rows are totals of groups, add `Total` to their names")
        })
    }

    /// The rows of data. In outline form, a group's name has a column of its own, and holds for its members.
    fn members(&self, Grouping { rows, groups }: &Grouping<'_>) -> Reading<Vec<Line>> {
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
                .with_help(TABULAR_FORM)),
        }
    }
}

//! Blank keys. To us a blank means all, but a pivot table or a printed report leaves a name blank where it repeats.

use rustc_hash::FxHashSet;

use super::body::Body;
use super::grid::Line;
use super::options::Blank;
use super::summaries::Summary;
use crate::Diagnostic;
use crate::input::rows::TIME_KEYS;
use crate::model::names::fold;

/// The pairs of keys of which a row names one and leaves the other blank, by table.
const ALTERNATIVES: [(&str, [&str; 2]); 3] =
    [("discards", ["plant", "dc"]), ("discards", ["product", "material"]), ("payment_terms", ["supplier", "customer"])];

impl Body<'_> {
    /// The rows with their blank keys filled in, where those stand for the name above.
    pub fn with_names_repeated(
        &self,
        lines: &[&Line],
        has_subtotals: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Option<Vec<Line>> {
        let keys = self.key_columns();
        let pairs = || ALTERNATIVES.iter().filter(|(table, _)| *table == self.layout.name).map(|(_, pair)| pair);
        let may_repeat = |line: &Line, key: usize| {
            let is_named = |word: &&str| keys.iter().any(|key| key.1 == *word && !line.cell(key.0).is_blank());
            !pairs().any(|pair| pair.contains(&keys[key].1) && pair.iter().any(is_named))
        };
        match self.options.blank {
            Some(Blank::All) => return None,
            Some(Blank::Above) => return Some(repeated(lines, &keys, may_repeat)),
            None if pairs().next().is_some() => return None,
            None => {}
        }
        // A pivot table prints a name once for its group, and always fills its innermost field.
        let innermost = keys.last()?.0;
        if self.options.is_a_pivot_table && lines.iter().all(|line| !line.cell(innermost).is_blank()) {
            return Some(repeated(lines, &keys, |_, _| true));
        }
        let once: Vec<bool> = (0..keys.len()).map(|key| is_printed_once(lines, &keys, key)).collect();
        let (line, position) = first_blank_in_a_group(lines, &keys, &once)?;
        let (column, key) = keys[position];
        let place = self.grid.place_of(line, column);
        let reason = if self.has_doubles(lines) {
            Some("it cannot mean all here")
        } else if has_subtotals {
            Some("a subtotal counts it so")
        } else {
            (once[position] && count_groups(lines, &keys, position) > 1).then_some("each is written once for its group")
        };
        if let Some(reason) = reason {
            let warning = place.says(format!("a blank `{key}` is read as the one above, since {reason}"));
            warnings.push(warning.with_help("the option `blank: above` or `blank: all` settles it"));
            return Some(repeated(lines, &keys, |line, key| once[key] || is_within_a_group(line, &keys, key)));
        }
        let warning = place.says(format!("a blank `{key}` means all, and not the one above"));
        warnings.push(warning.with_help("the option `blank: above` or `blank: all` settles it"));
        None
    }

    /// Whether a row such as `Cafes Total` follows `Cafes` and some rows that leave that key blank.
    pub fn has_subtotals_over_blanks(&self, lines: &[&Line]) -> bool {
        self.key_columns().into_iter().any(|(column, _)| {
            let named: Vec<usize> = (0..lines.len()).filter(|&at| !lines[at].cell(column).is_blank()).collect();
            let text = |at: usize| lines[at].cell(column).text();
            let mut with_blanks = named.windows(2).filter(|pair| pair[1] > pair[0] + 1);
            with_blanks.any(|pair| Summary::of(&text(pair[1])) == Some(Summary::TotalOf(fold(&text(pair[0])))))
        })
    }

    /// Whether two rows with a blank key give one column for the same keys.
    fn has_doubles(&self, lines: &[&Line]) -> bool {
        let keys = self.key_columns();
        let mut seen = FxHashSet::default();
        lines.iter().filter(|line| keys.iter().any(|key| line.cell(key.0).is_blank())).any(|line| {
            let names: Vec<_> = keys.iter().map(|key| line.cell(key.0).text()).collect();
            self.figures_of(line).any(|(role, _)| !seen.insert((names.clone(), role)))
        })
    }
}

/// Whether a row names something finer than the key at this position.
fn is_within_a_group(line: &Line, keys: &[(usize, &str)], key: usize) -> bool {
    let is_time = |word: &str| TIME_KEYS.contains(&word);
    let is_finer = |other: usize| other > key || (is_time(keys[other].1) && !is_time(keys[key].1));
    (0..keys.len()).any(|other| is_finer(other) && !line.cell(keys[other].0).is_blank())
}

/// Whether the key at this position looks as if its repeats were left out: it starts with a name, never has the same one
/// twice running, and is blank only where another key changes.
fn is_printed_once(lines: &[&Line], keys: &[(usize, &str)], key: usize) -> bool {
    let (column, word) = keys[key];
    let fits = |pair: &[&Line]| {
        let changes =
            |other: &(usize, &str)| !pair[1].cell(other.0).is_blank() && pair[1].cell(other.0) != pair[0].cell(other.0);
        if pair[1].cell(column).is_blank() {
            keys.iter().any(changes)
        } else {
            pair[1].cell(column) != pair[0].cell(column)
        }
    };
    // A site with one level leaves it blank.
    word != "level" && lines.first().is_some_and(|first| !first.cell(column).is_blank()) && lines.windows(2).all(fits)
}

/// How many names of the key at this position have a blank below them, in rows that both name something finer.
fn count_groups(lines: &[&Line], keys: &[(usize, &str)], key: usize) -> usize {
    let column = keys[key].0;
    let starts_one = |pair: &&[&Line]| {
        let are_finer = pair.iter().all(|line| is_within_a_group(line, keys, key));
        !pair[0].cell(column).is_blank() && pair[1].cell(column).is_blank() && are_finer
    };
    lines.windows(2).filter(starts_one).count()
}

/// The row, and the position of the key. `once` says of each key whether it [`is_printed_once`].
fn first_blank_in_a_group<'l>(lines: &[&'l Line], keys: &[(usize, &str)], once: &[bool]) -> Option<(&'l Line, usize)> {
    for pair in lines.windows(2) {
        let above = pair[0];
        let line = pair[1];
        for (key, &(column, _)) in keys.iter().enumerate() {
            let is_below_a_name = line.cell(column).is_blank() && !above.cell(column).is_blank();
            if !is_below_a_name || !(once[key] || is_within_a_group(line, keys, key)) {
                continue;
            }
            // One who starts a column with a blank knows that it means all.
            let starts_with_a_name = !lines[0].cell(column).is_blank();
            let is_in_the_same_group =
                keys[..key].iter().all(|left| line.cell(left.0).is_blank() || line.cell(left.0) == above.cell(left.0));
            if starts_with_a_name || is_in_the_same_group {
                return Some((line, key));
            }
        }
    }
    None
}

fn repeated(lines: &[&Line], keys: &[(usize, &str)], is_wanted: impl Fn(&Line, usize) -> bool) -> Vec<Line> {
    let mut filled: Vec<Line> = Vec::with_capacity(lines.len());
    for &line in lines {
        let mut copy = line.clone();
        if let Some(above) = filled.last() {
            for key in (0..keys.len()).filter(|&key| is_wanted(line, key)) {
                copy.fill_blank(keys[key].0, above);
            }
        }
        filled.push(copy);
    }
    filled
}

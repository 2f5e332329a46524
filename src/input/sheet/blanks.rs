//! Blank keys. To us a blank means all, but a pivot table or a printed report leaves a name blank where it repeats.

use rustc_hash::FxHashSet;

use super::body::Body;
use super::grid::Line;
use super::options::Blank;
use crate::Diagnostic;
use crate::input::rows::TIME_KEYS;

impl Body<'_> {
    /// The rows with their blank keys filled in, where those stand for the name above.
    pub fn with_names_repeated(&self, lines: &[&Line], warnings: &mut Vec<Diagnostic>) -> Option<Vec<Line>> {
        let keys = self.key_columns();
        match self.options.blank {
            Some(Blank::All) => return None,
            Some(Blank::Above) => return Some(repeated(lines, &keys, |_, _| true)),
            // Each row of discards leaves either its plant or its centre blank.
            None if self.layout.name == "discards" => return None,
            None => {}
        }
        let (line, (column, key)) = first_blank_in_a_group(lines, &keys)?;
        let place = self.grid.place_of(line, column);
        if self.has_doubles(lines) {
            let warning =
                place.says(format!("a blank `{key}` is read as the one above, since it cannot mean all here"));
            warnings.push(warning.with_help("the option `blank: above` says so"));
            return Some(repeated(lines, &keys, |line, key| is_within_a_group(line, &keys, key)));
        }
        let warning = place.says(format!("a blank `{key}` means all, and not the one above"));
        warnings.push(warning.with_help("the option `blank: above` or `blank: all` settles it"));
        None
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

fn first_blank_in_a_group<'l>(
    lines: &[&'l Line],
    keys: &[(usize, &'static str)],
) -> Option<(&'l Line, (usize, &'static str))> {
    for pair in lines.windows(2) {
        let above = pair[0];
        let line = pair[1];
        for (key, &(column, _)) in keys.iter().enumerate() {
            if !line.cell(column).is_blank() || above.cell(column).is_blank() || !is_within_a_group(line, keys, key) {
                continue;
            }
            // One who starts a column with a blank knows that it means all.
            let starts_with_a_name = !lines[0].cell(column).is_blank();
            let is_in_the_same_group =
                keys[..key].iter().all(|left| line.cell(left.0).is_blank() || line.cell(left.0) == above.cell(left.0));
            if starts_with_a_name || is_in_the_same_group {
                return Some((line, keys[key]));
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

//! The declared names of one kind, and how typed names match them.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::text::listed;

/// The form in which names are compared: trimmed, normalised and case-folded.
pub(crate) fn fold(name: &str) -> String {
    let name = name.trim();
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    caseless::default_case_fold_str(&name.nfkc().collect::<String>()).nfkc().collect()
}

/// Orders `c2` before `c10`.
fn natural_order(folded: &str) -> String {
    let mut key = String::new();
    let chars: Vec<char> = folded.chars().collect();
    for run in chars.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key.extend(std::iter::repeat_n('0', 20usize.saturating_sub(run.len())));
        }
        key.extend(run);
    }
    key
}

/// The candidate that `typed` most likely meant.
pub(crate) fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = fold(typed);
    if typed.len() > 200 {
        return None;
    }
    let likeness = |candidate: &str| {
        let candidate = fold(candidate);
        let part = typed.len().min(candidate.len()) >= 3 && (candidate.contains(&typed) || typed.contains(&candidate));
        strsim::normalized_damerau_levenshtein(&typed, &candidate).max(if part { 0.6 } else { 0.0 })
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored.filter(|(score, _)| *score >= 0.5).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, candidate)| candidate)
}

/// The fix for an unknown word: the nearest known one, or else the choices.
pub(crate) fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str> + Clone) -> String {
    match nearest(typed, known.clone()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.clone().into_iter().next().is_none() => "there are none to choose from".into(),
        None => format!("the choices are {}", listed(known.into_iter().map(|name| format!("`{name}`")), 18)),
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Names {
    spelled: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

impl Names {
    /// Numbers the names in their natural order, so that no result can depend on the order of rows.
    pub fn sorted<'a>(declared: impl IntoIterator<Item = &'a str>) -> Self {
        let mut names = Self::in_order(declared).spelled;
        names.sort_by_cached_key(|name| (natural_order(&fold(name)), fold(name)));
        Self::in_order(names.iter().map(String::as_str))
    }

    /// Numbers the names as they come. Each keeps its first spelling.
    pub fn in_order<'a>(declared: impl IntoIterator<Item = &'a str>) -> Self {
        let mut names = Self::default();
        for name in declared {
            names.numbers.entry(fold(name)).or_insert_with(|| {
                names.spelled.push(name.trim().to_owned());
                names.spelled.len() as u32 - 1
            });
        }
        names
    }

    pub fn len(&self) -> usize {
        self.spelled.len()
    }

    pub fn find(&self, typed: &str) -> Option<u32> {
        self.numbers.get(typed).or_else(|| self.numbers.get(&fold(typed))).copied()
    }

    pub fn get(&self, number: u32) -> &str {
        &self.spelled[number as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.spelled.iter().map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_match_however_they_are_composed_or_cased() {
        let names = Names::sorted(["Caf\u{e9}s", "Straße", " CAFE\u{301}S "]);
        assert_eq!(names.iter().collect::<Vec<_>>(), ["Cafés", "Straße"]);
        assert_eq!(names.find("STRASSE"), Some(1));
    }

    #[test]
    fn numbered_names_sort_by_number() {
        let names = Names::sorted(["c10", "c2", "007", "7"]);
        assert_eq!(names.iter().collect::<Vec<_>>(), ["007", "7", "c2", "c10"]);
    }
}

//! The names of an exported programme's rows and columns, in the letters and the length that every solver reads.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Model;
use crate::model::schema::Key;
use crate::programme::{Label, WholeProgramme};
use crate::text::printable;

/// Cbc's limit in the LP format, which is the lowest.
const LONGEST_NAME: usize = 100;
/// For one of the model's names. It is less where that would make some row's or column's name too long.
const LONGEST_WORD: usize = 40;
/// Four words of this length, each with its number, always fit.
const SHORTEST_WORD: usize = 8;
/// Readers limit the length of a comment's line too.
const LONGEST_IN_THE_LEGEND: usize = 60;

pub(super) struct Names<'a> {
    model: &'a Model,
    /// By key, and then by name.
    words: FxHashMap<Key, Vec<String>>,
}

impl<'a> Names<'a> {
    pub fn of(whole: &WholeProgramme<'a>) -> Self {
        let labels = || whole.rows.iter().map(|row| &row.label).chain(whole.columns.iter().map(|column| &column.label));
        let mut length = LONGEST_WORD;
        loop {
            let names = Self::cut_to(length, whole.model);
            if length == SHORTEST_WORD || labels().all(|label| names.of_label(label).len() <= LONGEST_NAME) {
                return names;
            }
            length -= 1;
        }
    }

    fn cut_to(length: usize, model: &'a Model) -> Self {
        let words_of = |key| distinct(model.catalogue.names(key).iter().map(|name| word(name, length)));
        Self { model, words: Key::ALL.into_iter().map(|key| (key, words_of(key))).collect() }
    }

    pub fn title(&self) -> String {
        word(self.model.name(), LONGEST_WORD)
    }

    /// Such as `buy(Hill_Farm,Mill_Lane,large,juice,3)`.
    pub fn of_label(&self, label: &Label) -> String {
        let mut parts: Vec<&str> =
            label.keys.iter().map(|(key, number)| &*self.words[&key.kind()][*number as usize]).collect();
        let when = label.when.map(|when| when.to_string());
        parts.extend(when.as_deref());
        format!("{}({})", label.word, parts.join(","))
    }

    /// A line for each name that had to change in more than its spaces.
    pub fn legend(&self) -> Vec<String> {
        let mut lines = Vec::new();
        // An item has the name of a product or a material.
        for key in Key::ALL.into_iter().filter(|key| !matches!(key, Key::Item | Key::Ingredient)) {
            for (name, word) in self.model.catalogue.names(key).iter().zip(&self.words[&key]) {
                if name.replace(' ', "_") != *word {
                    let name: String = printable(name).chars().take(LONGEST_IN_THE_LEGEND).collect();
                    lines.push(format!("{word} is the {} {name}", key.name()));
                }
            }
        }
        lines
    }
}

/// A name spelled in Latin letters and digits, with `_` for all else.
fn word(name: &str, length: usize) -> String {
    let latin = deunicode::deunicode_with_tofu(name, "_");
    let letters = latin.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' });
    let word: String = letters.take(length).collect();
    if word.is_empty() { "_".into() } else { word }
}

/// Words that would come out alike are numbered.
fn distinct(words: impl Iterator<Item = String>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let numbered = |(position, word): (usize, String)| {
        if taken.insert(word.clone()) { word } else { format!("{word}.{}", position + 1) }
    };
    words.enumerate().map(numbered).collect()
}

//! The record of a rule being broken.

use crate::model::schema::Key;
use crate::model::{ItemId, Model, Period};
use crate::network::Rule;
use crate::plan::Flow;

/// One rule broken in one place and period.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub(crate) rule: Rule,
    pub(crate) period: Period,
    pub(crate) keys: Vec<(Key, u32)>,
    pub(crate) used: f64,
    pub(crate) limit: f64,
    /// For `production_balance`: what is made less what is discarded, and what is sent.
    pub(crate) to_send: f64,
    pub(crate) sent: f64,
    /// For `lane`.
    pub(crate) flow: Option<Flow>,
    pub(crate) message: String,
}

impl Violation {
    /// An item is named as a product if it is one, and otherwise as a material.
    pub(super) fn new(
        model: &Model,
        rule: Rule,
        period: Period,
        keys: impl IntoIterator<Item = (Key, u32)>,
        used: f64,
        limit: f64,
    ) -> Self {
        Self {
            rule,
            period,
            keys: keys
                .into_iter()
                .map(|key| if key.0 == Key::Item { model.item_key(ItemId(key.1)) } else { key })
                .collect(),
            used,
            limit,
            to_send: 0.0,
            sent: 0.0,
            flow: None,
            message: String::new(),
        }
    }

    /// The rule.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The period.
    pub fn period(&self) -> Period {
        self.period
    }

    /// By how much the limit is passed.
    pub fn amount(&self) -> f64 {
        self.used - self.limit
    }

    /// What broke, in the user's own names and period labels.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it broke, such as `("supplier", "Hill Farm"), ("material", "apples")`.
    pub fn keys<'a>(&self, model: &'a Model) -> impl Iterator<Item = (&'static str, &'a str)> {
        self.keys.iter().map(|&(key, number)| (key.name(), model.catalogue.names(key).get(number)))
    }

    pub(crate) fn key(&self, wanted: Key) -> Option<u32> {
        self.keys.iter().find(|(key, _)| *key == wanted).map(|&(_, number)| number)
    }
}

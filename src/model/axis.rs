//! An input of a model, and the values that a sweep gives it.

use super::change::{Change, Operation};
use crate::text::significant;

/// What a swept number does to its target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vary {
    /// It is the value.
    #[default]
    Set,
    /// It is a factor.
    Scale,
    /// It is added.
    Add,
    /// The values come so many periods later.
    Shift,
}

impl Vary {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Set => "set",
            Self::Scale => "scale",
            Self::Add => "add",
            Self::Shift => "shift",
        }
    }
}

/// One input and the values that it takes. [`crate::read_axis`] makes one.
#[derive(Clone, Debug)]
pub struct Axis {
    /// As typed.
    pub(crate) target: String,
    pub(crate) by: Vary,
    /// The change at any one value.
    pub(crate) pattern: Change,
    pub(crate) values: Vec<f64>,
    pub(crate) is_whole: bool,
}

impl Axis {
    pub(crate) fn change(&self, value: f64) -> Change {
        let operation = match self.by {
            Vary::Set => Operation::Set(vec![Some(value)]),
            Vary::Scale => Operation::Scale(value),
            Vary::Add => Operation::Add(value),
            Vary::Shift => Operation::Shift(value as i64),
        };
        Change { operation, description: format!("{} {}={value}", self.by.name(), self.target), ..self.pattern.clone() }
    }

    /// A value between two others, if there is one.
    pub(crate) fn between(&self, a: f64, b: f64) -> Option<f64> {
        let middle = if self.is_whole { a.midpoint(b).floor() } else { significant(a.midpoint(b), 12) };
        (middle != a && middle != b).then_some(middle)
    }
}

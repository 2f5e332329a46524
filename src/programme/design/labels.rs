//! What an export calls each row and column.

use crate::model::Period;
use crate::model::schema::Key;
use crate::network::Stock;
use crate::programme::limit::Limit;

/// What a row or a column stands for: a word, the names that it is for, and a period's or a year's number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub word: &'static str,
    pub keys: Vec<(Key, u32)>,
    pub when: Option<u32>,
}

impl Label {
    pub(super) fn new(
        word: &'static str,
        keys: impl IntoIterator<Item = (Key, u32)>,
        period: impl Into<Option<Period>>,
    ) -> Self {
        Self { word, keys: keys.into_iter().collect(), when: period.into().map(Period::number) }
    }

    /// For the year at this position.
    pub(super) fn of_year(word: &'static str, keys: impl IntoIterator<Item = (Key, u32)>, year: u32) -> Self {
        Self { when: Some(year + 1), ..Self::new(word, keys, None) }
    }

    /// `None` for a row that only a completion has, since it lets a rule be broken or keeps a buffer.
    pub(super) fn of_limit(limit: Limit) -> Option<Self> {
        Some(match limit {
            Limit::Balance(stock, period) => {
                let word = match stock {
                    Stock::Plant(..) => "output",
                    Stock::Centre(..) => "balance",
                    Stock::Demand(..) => "demand",
                };
                Self::new(word, stock.keys(), period)
            }
            Limit::ShelfLife(stock, period) => Self::new("shelf_life", stock.keys(), period),
            Limit::Use(resource, period) => Self::new(resource.word(), resource.keys(), period),
            Limit::YearlyUse(resource, year) => Self::of_year("harvest", resource.keys(), year),
            Limit::MostUse(resource) => Self::new(resource.word(), resource.keys(), None),
            Limit::LeastUse(resource) => Self::new("outsource_min", resource.keys(), None),
            Limit::Cash(period) => Self::new("cash", [], period),
            Limit::Base(period) => Self::new("borrowing_base", [], period),
            Limit::Profit(year) => Self::of_year("profit", [], year),
            Limit::MustTake(resource, year) => Self::of_year("must_take", resource.keys(), year),
            Limit::Closed(..) | Limit::Gap(_) | Limit::Reserve(_) | Limit::BaseReserve(_) | Limit::SafetyStock(..) => {
                return None;
            }
        })
    }
}

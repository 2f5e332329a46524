//! What the search for the cause of a shortage finds.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Period, Site};
use crate::network::{Resource, Stock};
use crate::plan::FlowTable;

/// What the ways to one demand run into.
#[derive(Clone, Default)]
pub(super) struct Blocks {
    /// The resources that are used up, each with the latest period in which some way finds it so.
    pub resources: BTreeMap<Resource, Period>,
    /// The inputs that a recipe on some way lacks, each with the latest period in which it does.
    pub lacking: BTreeMap<Stock, Period>,
    /// The by-products of a recipe on some way that have nowhere to go.
    pub stuck: BTreeMap<Stock, Period>,
    /// The stores in which goods for some way would grow too old.
    pub expired: BTreeSet<Stock>,
    /// The plants that could make something for some way, and are closed.
    pub closed: BTreeMap<Site, Period>,
    /// The tables on some way that the plan gives.
    pub given: BTreeSet<FlowTable>,
    /// Whether some way is not blocked and would pay.
    pub has_open_way: bool,
    /// Whether some way would not pay.
    pub has_dear_way: bool,
    /// Whether some way would have had to start before the first period.
    pub is_too_early: bool,
    /// Whether any open site could make the product.
    pub can_be_made: bool,
    /// Whether a store that could deliver it keeps some until the end.
    pub is_kept: bool,
}

pub(super) fn keep_latest<K: Ord>(periods: &mut BTreeMap<K, Period>, key: K, period: Period) {
    let latest = periods.entry(key).or_insert(period);
    *latest = period.max(*latest);
}

impl Blocks {
    pub fn merge(&mut self, other: Self) {
        other.resources.into_iter().for_each(|(resource, period)| keep_latest(&mut self.resources, resource, period));
        other.lacking.into_iter().for_each(|(stock, period)| keep_latest(&mut self.lacking, stock, period));
        other.stuck.into_iter().for_each(|(stock, period)| keep_latest(&mut self.stuck, stock, period));
        other.closed.into_iter().for_each(|(site, period)| keep_latest(&mut self.closed, site, period));
        self.expired.extend(other.expired);
        self.given.extend(other.given);
        self.has_open_way |= other.has_open_way;
        self.has_dear_way |= other.has_dear_way;
        self.is_too_early |= other.is_too_early;
        self.can_be_made |= other.can_be_made;
    }
}

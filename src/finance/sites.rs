//! What sites cost, and what they are worth.

use super::{Cost, Costs};
use crate::model::{LevelId, Model, Period, Site};
use crate::plan::Design;

/// When a site that is built in this period is paid for.
pub(crate) fn payment_period(built: Period) -> Period {
    built.previous().unwrap_or(Period::FIRST)
}

/// What one site costs in a period.
pub(crate) fn site_cost(model: &Model, design: &Design, site: Site, period: Period) -> Costs {
    let mut costs = Costs::default();
    let Some(used) = design.site(site) else { return costs };
    let today = model.at(period);
    if let Some(built) = used.built.filter(|&built| payment_period(built) == period) {
        costs[Cost::Investment] = model.at(built).investment(site, used.level).unwrap_or(0.0);
    }
    let was_open = period.previous().map_or(used.built.is_none(), |before| used.open[before.index()]);
    let is_open = used.open[period.index()];
    costs[Cost::OpenClose] = match (was_open, is_open) {
        (false, true) => today.open_cost(site, used.level),
        (true, false) => today.close_cost(site, used.level),
        _ => 0.0,
    };
    if is_open {
        costs[Cost::Fixed] = today.fixed_cost(site, used.level);
    }
    costs
}

/// What all sites cost in a period.
pub(crate) fn site_costs(model: &Model, design: &Design, period: Period) -> Costs {
    let mut costs = Costs::default();
    for site in model.sites().filter(|&site| design.site(site).is_some()) {
        let own = site_cost(model, design, site, period);
        [Cost::Investment, Cost::OpenClose, Cost::Fixed].into_iter().for_each(|cost| costs[cost] += own[cost]);
    }
    costs
}

/// What one site is worth at the end.
pub(crate) fn site_book_value(model: &Model, design: &Design, site: Site) -> f64 {
    let (Some(level), Some(built)) = (design.level(site), design.built(site)) else { return 0.0 };
    book_value_of(model, site, level, built)
}

/// What a site that is built so would be worth at the end.
pub(crate) fn book_value_of(model: &Model, site: Site, level: LevelId, built: Period) -> f64 {
    value_in(model, site, level, built, model.calendar().last())
}

/// The same at a period's end.
pub(crate) fn value_in(model: &Model, site: Site, level: LevelId, built: Period, period: Period) -> f64 {
    let then = model.at(built);
    let age = f64::from(period.0.saturating_sub(built.0));
    (then.investment(site, level).unwrap_or(0.0) - then.depreciation(site, level) * age).max(0.0)
}

/// What all the sites that have been paid for are worth at a period's end.
pub(crate) fn book_value_in(model: &Model, design: &Design, period: Period) -> f64 {
    let value = |site| {
        let built = design.built(site).filter(|&built| payment_period(built) <= period)?;
        Some(value_in(model, site, design.level(site)?, built, period))
    };
    model.sites().filter_map(value).fold(0.0, |total, value| total + value)
}

/// What all sites are worth at the end.
pub(crate) fn book_value(model: &Model, design: &Design) -> f64 {
    model.sites().fold(0.0, |total, site| total + site_book_value(model, design, site))
}

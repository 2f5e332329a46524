//! What is thrown away once a period's flows are settled.

use std::collections::BTreeMap;

use super::cutter::{Cutter, ROUNDING, Wanted};
use super::position::factor_within;
use crate::network::{ByResource, ByStock, Stock, Use};
use crate::plan::Flow;

/// The discards that are wanted from stores, as far as stock is left. Then output that no flow takes, goods that have
/// expired, and stock that does not fit into its room.
pub(super) fn discards(cutter: &Cutter<'_>) -> Vec<(Flow, f64)> {
    let position = &cutter.position;
    let model = position.network.model;
    let mut came_in = position.arrived.clone();
    let mut taken = ByStock::filled(model, 0.0);
    for Wanted { activity, quantity, .. } in &cutter.flows {
        for &(stock, amount) in &activity.takes {
            taken[stock] += quantity * amount;
        }
        for &(stock, amount) in activity.gives.iter().filter(|_| !activity.is_delayed()) {
            came_in[stock] += quantity * amount;
        }
    }
    let state = position.situation.state;
    let left_over = |stock: Stock| state.opening_stock(stock, model) + came_in[stock] - taken[stock];
    let with_goods = Stock::at_sites(model).filter(|&stock| came_in[stock] > 0.0 || state.held[stock] > 0.0);
    let mut kept: BTreeMap<Stock, f64> =
        with_goods.map(|stock| (stock, left_over(stock))).filter(|left| left.1 > 0.0).collect();

    for wanted in &cutter.discards {
        if let Some(kept) = kept.get_mut(&wanted.activity.takes[0].0) {
            *kept = (*kept - wanted.quantity).max(0.0);
        }
    }
    for (&stock, kept) in &mut kept {
        if stock.keeper(model).is_none() && left_over(stock) > ROUNDING * came_in[stock] {
            *kept = 0.0;
        } else if let Some(life) = stock.shelf_life(model) {
            let young = state.earlier_lots(stock, model).take(life).sum::<f64>() + came_in[stock];
            *kept = kept.min(if life > 0 { young } else { 0.0 });
        }
    }
    fit_into_rooms(cutter, &mut kept);
    kept.into_iter().filter_map(|(stock, kept)| Some((stock.discard(model)?, left_over(stock) - kept))).collect()
}

/// Stores that share a room are cut alike: to each store's first limit, then to its second.
fn fit_into_rooms(cutter: &Cutter<'_>, kept: &mut BTreeMap<Stock, f64>) {
    let position = &cutter.position;
    let model = position.network.model;
    let amount = |used: &Use| match position.network.missing_provider(used.resource, position.period) {
        Some(_) => used.without_provider,
        None => used.amount,
    };
    let mut stores: Vec<_> = kept
        .iter_mut()
        .filter(|(stock, _)| stock.keeper(model).is_some())
        .map(|(stock, kept)| (stock.held_uses(model), kept))
        .collect();
    let mut totals = ByResource::filled(model, 0.0);
    for nth in 0..stores.iter().map(|(uses, _)| uses.len()).max().unwrap_or(0) {
        totals.fill(0.0);
        for (uses, kept) in &stores {
            for used in uses {
                totals[used.resource] += **kept * amount(used);
            }
        }
        for (uses, kept) in &mut stores {
            if let Some(used) = uses.get(nth) {
                **kept *= factor_within(totals[used.resource], position.room(used.resource, position.period));
            }
        }
    }
}

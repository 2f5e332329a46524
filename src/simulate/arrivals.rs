//! What a surprise does to goods that are already on the way.

use super::state::State;
use crate::network::{Activity, Allowance, ByResource, ByStock, Network};

/// Turns away what arrives in this period beyond what its customer takes or its plant can process. It was sent before
/// that was known, so it counts as waste and breaks no rule.
pub(super) fn turn_away_surplus(network: Network<'_>, state: &mut State) {
    if state.arrivals().next().is_none() {
        return;
    }
    let model = network.model;
    let period = state.period;
    let mut given = ByStock::filled(model, 0.0);
    let mut used = ByResource::filled(model, 0.0);
    for shipment in state.arrivals() {
        let activity = network.activity(shipment.flow, shipment.left_in);
        for &(stock, amount) in &activity.gives {
            given[stock] += shipment.quantity * amount;
        }
        for end_use in &activity.end.uses {
            used[end_use.resource] += shipment.quantity * end_use.amount;
        }
    }
    let share_taken = |activity: &Activity| {
        let mut share: f64 = 1.0;
        for &(stock, _) in &activity.gives {
            if let Some(sale) = stock.sale(model, period) {
                share = share.min(sale.most(sale.demand + state.held[stock]) / given[stock]);
            }
        }
        for end_use in activity.end.uses.iter().filter(|end_use| end_use.amount > 0.0) {
            if let Allowance::EachPeriod(limit) = network.allowance(end_use.resource, period) {
                share = share.min(limit / used[end_use.resource]);
            }
        }
        share
    };
    for shipment in state.on_the_way.iter_mut().filter(|shipment| shipment.arrives_in == period) {
        let taken = shipment.quantity * share_taken(&network.activity(shipment.flow, shipment.left_in));
        if let Some(item) = shipment.flow.item(model) {
            state.accounts[item.index()].discarded += shipment.quantity - taken;
        }
        shipment.quantity = taken;
    }
}

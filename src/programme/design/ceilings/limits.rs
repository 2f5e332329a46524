//! What the ceilings of both kinds of model rest on.

use crate::model::{ItemId, LevelId, Model};
use crate::network::{Activity, Stock};

/// Shrink may raise what is needed by at most this factor.
const MOST_GROWTH: f64 = 1e4;

/// How many units it may take for one to be left after the shrink of the whole horizon.
pub(super) fn growth(model: &Model, item: ItemId) -> f64 {
    let least_kept = |period| {
        let stores = Stock::of_item(model, item).filter_map(|stock| stock.store(model, period));
        stores.map(|store| store.kept).filter(|&kept| kept > 0.0).fold(1.0, f64::min)
    };
    (1.0 / model.calendar().periods().map(least_kept).product::<f64>()).min(MOST_GROWTH)
}

/// The most of a flow that its resources allow at a level, if nothing else uses them.
pub(super) fn most_by_resources(model: &Model, activity: &Activity, level: LevelId) -> f64 {
    let uses = activity.uses().filter(|(used, _)| used.amount > 0.0 && !used.resource.is_a_mix());
    uses.map(|(used, period)| used.resource.size(model, period, level) / used.amount).fold(f64::INFINITY, f64::min)
}

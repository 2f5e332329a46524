//! What a task takes as given in each period: goods that were ordered, the costs of sites, cash items and the plan's own flows.

use super::completion::Task;
use super::effect::Effect;
use crate::finance::sites::{book_value_in, site_costs};
use crate::model::Period;
use crate::network::Stock;

/// A programme to which constants can be added.
pub(super) trait Constants<'a> {
    /// That of the constant being made.
    fn effect(&mut self) -> &mut Effect<'a>;

    /// Makes the effect a fact, and clears it.
    fn constant(&mut self);
}

/// `yet_to_come` is what the `arriving` goods of this and later periods are worth, and is brought up to date.
pub(super) fn add_what_is_given<'a>(
    to: &mut impl Constants<'a>,
    task: &Task<'_>,
    period: Period,
    yet_to_come: &mut f64,
) {
    for stock in Stock::at_sites(task.model) {
        let arriving = stock.arriving(task.model, period);
        if arriving > 0.0 {
            *yet_to_come -= arriving * stock.residual_value(task.model);
            to.effect().bring(stock, period, arriving);
            to.constant();
        }
    }
    to.effect().pay(period, site_costs(task.model, task.plan.design(), period).total());
    to.effect().cash_items(period);
    to.effect().asset(period, *yet_to_come + book_value_in(task.model, task.plan.design(), period));
    to.constant();
    for (flow, quantity) in task.plan.flows(period).iter() {
        to.effect().flow_without_sales(flow, &task.network().activity(flow, period), quantity);
        to.constant();
    }
}

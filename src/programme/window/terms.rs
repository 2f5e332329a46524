//! The terms of a window's columns and constants in any one model.

use super::penalties::{Worth, weight};
use crate::model::Period;
use crate::programme::completion::{Breach, Task};
use crate::programme::effect::Effect;
use crate::programme::given::{Constants, add_what_is_given};
use crate::programme::limit::{Limit, Variable, cash_matters, is_only_a_market, may_be_waiting};

const UNLIMITED: Option<f64> = Some(f64::INFINITY);

/// Adds a variable's terms to an effect, with any penalty in its cost, and returns its upper bound.
/// `None`, with no terms, where this model has no use for it.
pub(super) fn add_terms(effect: &mut Effect<'_>, task: &Task<'_>, worth: &Worth, variable: Variable) -> Option<f64> {
    let model = task.model;
    let is_taxed = model.finance().tax_rate() > 0.0;
    match variable {
        Variable::Flow(flow, period) => {
            let activity = Some(task.network().activity(flow, period)).filter(|activity| activity.is_useful(model))?;
            effect.flow(flow, &activity, 1.0);
            UNLIMITED
        }
        Variable::Held(stock, period) => {
            effect.held(stock, &stock.store(model, period)?, period);
            UNLIMITED
        }
        Variable::Unmet(stock, period) => {
            let sale = stock.sale(model, period).filter(|sale| !is_only_a_market(sale))?;
            effect.unmet(stock, &sale, period);
            if sale.is_required() {
                effect.cost += weight(Breach::Demand) * worth.of_stock(stock);
            }
            // Otherwise what is sold beyond the demand could be booked as waiting too.
            let needs_a_bound = sale.up_to > sale.demand && !may_be_waiting(stock, period, model, task.state);
            if needs_a_bound { Some(sale.demand) } else { UNLIMITED }
        }
        Variable::Beyond(stock, period) => {
            let sale = stock.sale(model, period).filter(|sale| !is_only_a_market(sale) && sale.up_to > sale.demand)?;
            effect.beyond(stock, period);
            Some(sale.up_to - sale.demand)
        }
        Variable::Excess(limit @ Limit::Balance(stock, period)) => {
            effect.earn(stock, period, -stock.sale(model, period)?.price);
            effect.add(limit, -1.0);
            effect.cost += weight(Breach::Physical) * worth.of_stock(stock);
            UNLIMITED
        }
        Variable::Cash(period) if cash_matters(model) => {
            effect.spare_cash(period);
            UNLIMITED
        }
        Variable::Debt(period) if cash_matters(model) => {
            effect.debt(period);
            Some(model.at(period).credit_limit())
        }
        Variable::Overdraft(period) if model.finance().limits_credit() => {
            effect.overdraft(period);
            effect.cost += weight(Breach::Funding);
            UNLIMITED
        }
        Variable::Untaken(resource, year) => {
            let commitment = resource.commitment(model, model.calendar().last_of(year as usize));
            effect.untaken(resource, &commitment.filter(|commitment| commitment.closes_in >= task.state.period)?);
            UNLIMITED
        }
        Variable::Tax(year) if is_taxed => {
            effect.tax(model.calendar().last_of(year as usize));
            UNLIMITED
        }
        Variable::Losses(year) if is_taxed => {
            effect.losses(model.calendar().last_of(year as usize));
            UNLIMITED
        }
        Variable::Cash(_) | Variable::Debt(_) | Variable::Overdraft(_) | Variable::Tax(_) | Variable::Losses(_) => None,
        Variable::FundingGap | Variable::Excess(_) | Variable::Lack(_) => None,
    }
}

/// Passes each term of each constant to a function.
pub(super) struct Given<'a, F> {
    task: &'a Task<'a>,
    effect: Effect<'a>,
    yet_to_come: f64,
    take: F,
}

impl<'a, F: FnMut(Limit, f64)> Given<'a, F> {
    pub fn new(task: &'a Task<'a>, take: F) -> Self {
        let effect = Effect::new(task.model, Some(task.plan.design()));
        Self { task, effect, yet_to_come: task.state.value_yet_to_come, take }
    }

    pub fn add_shipments(&mut self) {
        let task = self.task;
        for shipment in &task.state.on_the_way {
            let activity = task.network().activity(shipment.flow, shipment.left_in);
            self.effect.arrival_without_sales(shipment.flow, &activity, task.state.period, shipment.quantity);
            self.effect.sales(&activity, shipment.quantity);
            self.constant();
        }
    }

    /// Periods must come in order.
    pub fn add_period(&mut self, period: Period) {
        let mut yet_to_come = self.yet_to_come;
        add_what_is_given(self, self.task, period, &mut yet_to_come);
        self.yet_to_come = yet_to_come;
    }
}

impl<'a, F: FnMut(Limit, f64)> Constants<'a> for Given<'a, F> {
    fn effect(&mut self) -> &mut Effect<'a> {
        &mut self.effect
    }

    fn constant(&mut self) {
        for &(limit, amount) in self.effect.entries.iter().filter(|(_, amount)| *amount != 0.0) {
            (self.take)(limit, amount);
        }
        self.effect.clear();
    }
}

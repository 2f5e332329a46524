//! What is to be completed, and the bounds that its design and buffers give to the rows.

use super::linear::Breach;
use crate::model::{Model, Period};
use crate::network::{Network, Resource};
use crate::plan::{FlowTable, Plan};
use crate::programme::limit::{Bounds, Limit};
use crate::simulate::state::State;

/// Work out the flow tables that a plan leaves out, from some state to the end of the horizon.
pub(crate) struct Task<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub state: &'a State,
    /// In which the rules are kept, where not all can be.
    pub order: [Breach; 5],
    pub may_discard: bool,
    /// Whether the first period's surprises are known, so that the buffers that were held against them may be used.
    pub knows_today: bool,
}

impl<'a> Task<'a> {
    pub(in crate::programme) fn network(&self) -> Network<'a> {
        Network::new(self.model, self.plan.design())
    }

    pub(in crate::programme) fn periods(&self) -> impl Iterator<Item = Period> + Clone + use<> {
        self.model.calendar().periods().skip(self.state.period.index())
    }

    pub(super) fn decides(&self, table: FlowTable) -> bool {
        !self.plan.gives(table)
    }

    /// `None` where a row would limit nothing.
    pub(in crate::programme) fn bounds(&self, limit: Limit) -> Option<Bounds> {
        let buffers = self.plan.buffers;
        match limit {
            Limit::Use(resource, period) if let Some(provider) = resource.provider() => {
                Bounds::at_most(resource.size(self.model, period, self.plan.design().level(provider.site())?))
            }
            Limit::Reserve(period) if buffers.cash_reserve > 0.0 && self.is_buffered(period) => {
                Bounds::at_most(self.model.at(period).credit_limit() - buffers.cash_reserve)
            }
            Limit::BaseReserve(period) if buffers.cash_reserve > 0.0 && self.is_buffered(period) => {
                Bounds::at_most(Limit::Base(period).bounds(self.model, self.state)?.upper - buffers.cash_reserve)
            }
            Limit::SafetyStock(product, period) if buffers.safety_stock > 0.0 && self.is_buffered(period) => {
                Bounds::at_least(buffers.safety_level(self.model, product, period))
            }
            _ => limit.bounds(self.model, self.state),
        }
    }

    fn is_buffered(&self, period: Period) -> bool {
        !(self.knows_today && period == self.state.period)
    }

    /// The share of a limit on a yearly amount, such as a harvest, that is not counted on.
    pub(in crate::programme) fn margin(&self, limit: Limit) -> Option<f64> {
        if self.plan.buffers.supply_margin == 0.0 {
            return None;
        }
        let (resource, year) = match limit {
            Limit::YearlyUse(resource, year) => (resource, year as usize),
            Limit::Use(resource, period) if resource.yearly(self.model, period).is_some() => {
                (resource, self.model.calendar().year_index(period))
            }
            _ => return None,
        };
        (!self.knows_amount(resource, year)).then_some(self.plan.buffers.supply_margin)
    }

    /// A harvest's size is known once it has come on sale.
    fn knows_amount(&self, resource: Resource, year: usize) -> bool {
        let is_this_year = year == self.model.calendar().year_index(self.state.period);
        self.knows_today && is_this_year && self.state.has_been_offered[resource]
    }
}

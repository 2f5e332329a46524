//! The flows that may run under some design.

use super::programme::WholeProgramme;
use crate::model::{LevelId, Period};
use crate::network::{Activity, Balance, Provider, Stock};
use crate::plan::Flow;
use crate::programme::limit::may_be_waiting;

/// A flow whose terms depend on a site's level has a candidate for each level.
pub(super) struct Candidate {
    pub flow: Flow,
    pub level: Option<LevelId>,
    pub activity: Activity,
}

impl WholeProgramme<'_> {
    pub(super) fn may_be_there(&self, provider: Provider, level: Option<LevelId>, period: Period) -> bool {
        self.possible_levels(provider, period).iter().any(|possible| level.is_none_or(|level| level == possible.level))
    }

    /// Whether goods may come to a stock: a store may be there, or a customer may take some.
    pub(super) fn may_receive(&self, stock: Stock, period: Period) -> bool {
        match stock.balance(self.model, period) {
            Balance::Sold(sale) => {
                sale.most(sale.demand) > 0.0 || may_be_waiting(stock, period, self.model, &self.initial)
            }
            Balance::PassedOn | Balance::Stored(_) => {
                stock.keeper(self.model).is_none_or(|keeper| self.may_be_there(keeper, None, period))
            }
        }
    }

    /// Those that leave in this period, and whose main output is this stock.
    pub(super) fn candidates(&self, stock: Stock, period: Period) -> Vec<Candidate> {
        let model = self.model;
        let mut candidates = Vec::new();
        for flow in stock.main_inflows(model) {
            let activity = Activity::of(flow, model, period, |site| model.levels(site)[0]);
            let Some(maker) = activity.maker else {
                candidates.push(Candidate { flow, level: None, activity });
                continue;
            };
            for &level in model.levels(maker) {
                let activity = Activity::of(flow, model, period, |_| level);
                candidates.push(Candidate { flow, level: Some(level), activity });
            }
        }
        candidates.retain(|Candidate { activity, level, .. }| {
            let mut providers = activity.uses().filter_map(|(used, period)| Some((used.resource.provider()?, period)));
            activity.is_useful(model)
                && providers.all(|(provider, period)| self.may_be_there(provider, *level, period))
                && activity.gives.iter().all(|&(stock, _)| self.may_receive(stock, activity.end.period))
        });
        candidates
    }
}

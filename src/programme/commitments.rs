//! Commitments: the areas and the loans that are signed for before the weather is known.
//!
//! A plan's commitments are a list of amounts, one for each [`Offer`] of its model.

use crate::model::{Model, Period};
use crate::network::flows_without_goods;
use crate::plan::{Design, Flow, FlowTable, Plan};

/// An area that may be signed for in a year, or a sum that may be drawn of a loan in a period.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub flow: Flow,
    /// For an area, the first of its year.
    pub period: Period,
    pub most: f64,
}

impl Offer {
    pub fn is_area(self) -> bool {
        self.flow.table() == FlowTable::Contracts
    }
}

/// A limit on the sum of some offers: a supplier's land in a year, or a loan's total.
#[derive(Clone, Debug)]
pub(crate) struct SharedLimit {
    /// By position.
    pub offers: Vec<usize>,
    pub most: f64,
}

/// All that a model offers.
#[derive(Clone, Debug)]
pub(crate) struct Offers {
    /// The areas and then the loans, each in the order of time.
    pub list: Vec<Offer>,
    pub shared_limits: Vec<SharedLimit>,
}

impl Offers {
    pub fn of(model: &Model) -> Self {
        let mut list = Vec::new();
        for period in model.calendar().periods() {
            for flow in flows_without_goods(model, period) {
                let most = match flow {
                    Flow::Contract(supplier, material) => {
                        model.max_area(supplier, material, period).min(model.land(supplier, period))
                    }
                    Flow::Borrowing(loan) => model.at(period).loan_limit(loan).min(model.loan_total(loan)),
                    _ => continue,
                };
                list.push(Offer { flow, period, most });
            }
        }
        list.sort_by_key(|offer| (offer.flow, offer.period));
        let mut offers = Self { list, shared_limits: Vec::new() };
        for supplier in model.suppliers() {
            for period in model.calendar().periods().filter(|&period| model.starts_a_year(period)) {
                offers.limit(model.land(supplier, period), |offer| {
                    offer.period == period && matches!(offer.flow, Flow::Contract(with, _) if with == supplier)
                });
            }
        }
        for loan in model.loans() {
            offers.limit(model.loan_total(loan), |offer| offer.flow == Flow::Borrowing(loan));
        }
        offers
    }

    fn limit(&mut self, most: f64, counts: impl Fn(Offer) -> bool) {
        let offers = self.positions(counts);
        if most.is_finite() && offers.len() > 1 {
            self.shared_limits.push(SharedLimit { offers, most });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn positions(&self, is_wanted: impl Fn(Offer) -> bool) -> Vec<usize> {
        (0..self.list.len()).filter(|&at| is_wanted(self.list[at])).collect()
    }

    /// How much of each offer a plan takes.
    pub fn taken_by(&self, plan: &Plan) -> Vec<f64> {
        self.list.iter().map(|offer| plan.flows(offer.period).get(offer.flow)).collect()
    }

    /// A plan that gives a design and these amounts, and leaves its other flows to be worked out.
    pub fn plan(&self, model: &Model, design: Design, amounts: &[f64]) -> Plan {
        let mut plan = Plan::from_design("", model, design);
        for (offer, &amount) in self.list.iter().zip(amounts) {
            plan.flows[offer.period.index()].add(offer.flow, amount);
            if !plan.gives(offer.flow.table()) {
                plan.give(offer.flow.table());
            }
        }
        plan
    }

    /// Brings each amount within its own limit, and cuts those that exceed a shared limit in proportion.
    pub fn cut_to_limits(&self, amounts: &mut [f64]) {
        for (offer, amount) in self.list.iter().zip(&mut *amounts) {
            *amount = amount.clamp(0.0, offer.most);
        }
        for limit in &self.shared_limits {
            let sum: f64 = limit.offers.iter().map(|&at| amounts[at]).sum();
            if sum > limit.most {
                limit.offers.iter().for_each(|&at| amounts[at] *= limit.most / sum);
            }
        }
    }
}

//! What a search ran into, in a planner's words.

use super::search::Search;
use crate::finance::ledger::spendable_from;
use crate::model::Period;
use crate::network::{Activity, Resource, Stock};
use crate::simulate::accounts::LedgerLine;
use crate::text::{listed, percent};
use crate::tolerance::exceeds;

/// The words of the resources, the one nearest the customer first.
const NEAREST_FIRST: [&str; 5] = ["throughput", "storage", "capacity", "supply", "outsource_max"];

pub(super) struct Cause {
    /// One word for the limit that is nearest the customer.
    pub limit: &'static str,
    pub words: String,
}

fn cause(limit: &'static str, words: impl Into<String>) -> Cause {
    Cause { limit, words: words.into() }
}

impl Search<'_> {
    /// Why a demand is not met in full.
    pub fn cause_of(mut self, demand: Stock, period: Period) -> Cause {
        let model = self.network.model;
        let mut lanes: Vec<_> =
            demand.inflows(model).into_iter().map(|flow| (flow, self.network.activity(flow, period))).collect();
        lanes.retain(|(_, activity)| activity.has_lane);
        if lanes.is_empty() {
            return cause("lane", "no centre has a lane for it");
        } else if !lanes.iter().any(|(_, activity)| self.network.can_run(activity, period)) {
            let source = |activity: &Activity| Some(model.site_name(activity.takes.first()?.0.site()?));
            let names = listed(lanes.iter().filter_map(|(_, activity)| source(activity)), 3);
            return cause("closed", format!("no centre that could deliver it is open ({names})"));
        } else if lanes.iter().all(|(flow, _)| !self.plan.missing.contains(&flow.table())) {
            self.blocks.given.extend(lanes.iter().map(|(flow, _)| flow.table()));
            return cause("plan", self.blocks_in_words(period));
        }
        self.run(demand, period);
        self.main_cause(period)
    }

    fn main_cause(&self, period: Period) -> Cause {
        let model = self.network.model;
        let blocks = &self.blocks;
        let is_optional = self.worth.is_finite();
        let tight = self.period_at_the_credit_limit(period);
        if blocks.is_kept && tight.is_none() {
            return cause("margin", "the stock is worth more at the end than it would bring");
        }
        if let Some(tight) = tight.filter(|_| blocks.has_open_way && is_optional) {
            let state = if self.plan.buffers.cash_reserve > 0.0 { "down to its reserve" } else { "at its limit" };
            return cause("cash", format!("cash is {state} in {}", model.calendar().label(tight)));
        }
        let is_blocking = |word: &&str| blocks.resources.iter().any(|resource| resource.word() == *word);
        let limit = NEAREST_FIRST.into_iter().find(is_blocking).or((!blocks.given.is_empty()).then_some("plan"));
        match limit {
            Some(limit) if blocks.has_dear_way => {
                cause(limit, self.blocks_in_words(period) + "; other ways do not pay")
            }
            Some(limit) => cause(limit, self.blocks_in_words(period)),
            None if blocks.has_dear_way && !blocks.can_be_made && model.plants().len() > 0 => {
                cause("source", "by then no open plant has the supply to make it, and buying it in does not pay")
            }
            None if blocks.has_dear_way || (blocks.has_open_way && is_optional) => {
                cause("margin", "it would cost more than it brings")
            }
            None => cause("source", self.blocks_in_words(period)),
        }
    }

    /// The last such period up to this one, or else the first before a sale made now would be paid for.
    fn period_at_the_credit_limit(&self, period: Period) -> Option<Period> {
        let finance = self.network.model.finance();
        let ledger = &self.outcome.ledger;
        let term = ledger.iter().map(|line| line.costs.total()).fold(finance.credit_limit(), f64::max);
        let is_at_the_limit = |line: &&LedgerLine| {
            let funds = line.opening_cash + finance.credit_limit();
            funds.is_finite() && !exceeds(funds, line.costs.total() + self.plan.buffers.cash_reserve, term)
        };
        let until_paid = &ledger[..spendable_from(period, finance).index().min(ledger.len())];
        let (before, after) = until_paid.split_at(period.index() + 1);
        before.iter().rfind(is_at_the_limit).or(after.iter().find(is_at_the_limit)).map(|line| line.period)
    }

    fn blocks_in_words(&self, period: Period) -> String {
        let mut causes = Vec::new();
        for word in NEAREST_FIRST {
            let alike: Vec<Resource> =
                self.blocks.resources.iter().copied().filter(|resource| resource.word() == word).collect();
            if !alike.is_empty() {
                causes.push(self.used_up_in_words(&alike, period));
            }
        }
        if !self.blocks.given.is_empty() {
            let tables = listed(self.blocks.given.iter().map(|table| table.name()), 4);
            causes.push(format!("the plan gives its own {tables}"));
        }
        if causes.is_empty() {
            return "it cannot be bought in, and by then no open plant has the supply, yield and lanes to make it"
                .into();
        }
        causes.join("; ")
    }

    /// `alike` are one or more resources of one kind.
    fn used_up_in_words(&self, alike: &[Resource], period: Period) -> String {
        let model = self.network.model;
        let design = self.network.design;
        let owner = |resource: &Resource| {
            let (key, number) = resource.keys()[0];
            model.catalogue.names(key).get(number)
        };
        let names: Vec<&str> = alike.iter().map(owner).collect();
        let are = |all: usize, kind: &str| match names.len() {
            1 => format!("{} is", names[0]),
            2 if all == 2 => format!("both {kind} are"),
            count if count == all => format!("all {count} {kind} are"),
            _ => format!("{} are", listed(&names, 3)),
        };
        let open_centres = model.dcs().filter(|&dc| design.open_level(dc, period).is_some()).count();
        match alike[0] {
            Resource::Throughput(_) => format!("{} at full throughput", are(open_centres, "centres")),
            Resource::Storage(_) => {
                let when = model.calendar().label(self.blocks.last_full.unwrap_or(period));
                format!("{} full in {when}", are(open_centres, "centres"))
            }
            Resource::Capacity(_) => {
                let standing = model.plants().filter(|&plant| design.level(plant).is_some()).count();
                format!("{} at full capacity", are(standing, "plants"))
            }
            Resource::Supply(_, material) => {
                let margin = if self.supply_margin() > 0.0 { ", but for the supply margin" } else { "" };
                format!("{} sold out of {}{margin}", are(model.suppliers().len(), "suppliers"), model.name_of(material))
            }
            Resource::Outsourcing(product) => {
                format!("outsourcing is at its limit of {}", percent(model.outsource_max(product)))
            }
        }
    }
}

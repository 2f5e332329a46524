//! What a search ran into, in a planner's words.

use super::search::Search;
use crate::model::Period;
use crate::network::{Activity, Resource, Stock};
use crate::plan::Flow;
use crate::simulate::accounts::LedgerLine;
use crate::text::{listed, percent};
use crate::tolerance::exceeds;

/// The words of the resources, the one nearest the customer first.
const NEAREST_FIRST: [&str; 10] = [
    "throughput",
    "storage",
    "capacity",
    "resource",
    "quality_min",
    "quality_max",
    "item_storage",
    "plant_storage",
    "supply",
    "outsource_max",
];

const TOO_EARLY: &str = "with the lead times, it would have had to start before the first period";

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
        let inflows = demand.inflows(model);
        let arriving = |&flow: &Flow| Some((flow, self.network.arriving_in(flow, period, Period::FIRST)?));
        let lanes: Vec<_> = inflows.iter().filter_map(arriving).filter(|(_, activity)| activity.has_lane).collect();
        let starts_later = |&flow: &Flow| {
            let activity = self.network.activity(flow, Period::FIRST);
            activity.end.period > period && (activity.has_lane || activity.end.period > model.calendar().last())
        };
        if lanes.is_empty() && inflows.iter().any(starts_later) {
            return cause("lead_time", TOO_EARLY);
        } else if lanes.is_empty() {
            return cause(
                "lane",
                if model.dcs().len() > 0 { "no centre has a lane for it" } else { "no plant has a lane for it" },
            );
        } else if !lanes.iter().any(|(_, activity)| self.network.can_run(activity)) {
            let source = |activity: &Activity| Some(model.site_name(activity.takes.first()?.0.site()?));
            let names = listed(lanes.iter().filter_map(|(_, activity)| source(activity)), 3);
            return cause("closed", format!("no centre that could deliver it is open ({names})"));
        } else if lanes.iter().all(|(flow, _)| self.plan.gives(flow.table())) {
            self.blocks.given.extend(lanes.iter().map(|(flow, _)| flow.table()));
            return cause("plan", self.blocks_in_words(period));
        }
        self.run(demand, period);
        self.main_cause(demand, period)
    }

    fn main_cause(&self, demand: Stock, period: Period) -> Cause {
        let model = self.network.model;
        let blocks = &self.blocks;
        let is_optional = self.worth.is_finite();
        let tight = self.period_at_the_credit_limit(demand, period);
        if blocks.is_kept && tight.is_none() {
            return cause("margin", "the stock is worth more at the end than it would bring");
        }
        if let Some(tight) = tight.filter(|_| blocks.has_open_way && is_optional) {
            let state = if self.plan.buffers.cash_reserve > 0.0 { "down to its reserve" } else { "at its limit" };
            return cause("cash", format!("cash is {state} in {}", model.calendar().label(tight)));
        }
        let is_blocking = |word: &&str| blocks.resources.keys().any(|resource| resource.word() == *word);
        let limit = NEAREST_FIRST.into_iter().find(is_blocking);
        let others = [
            (!blocks.stuck.is_empty(), "by_product"),
            (!blocks.given.is_empty(), "plan"),
            (!blocks.lacking.is_empty(), "material"),
        ];
        let limit = limit.or(others.into_iter().find(|other| other.0).map(|other| other.1));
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
    fn period_at_the_credit_limit(&self, demand: Stock, period: Period) -> Option<Period> {
        let ledger = &self.outcome.ledger;
        let term = ledger.iter().map(|line| line.paid).fold(0.0, f64::max);
        let is_at_the_limit = |line: &&LedgerLine| {
            let funds = line.opening_cash + line.borrowed + line.credit;
            funds.is_finite() && !exceeds(funds, line.paid + self.plan.buffers.cash_reserve, term.max(line.credit))
        };
        let paid_in = self.network.model.instalments(demand.customer()?, period).map(|(_, due)| due).max()?;
        let until_paid = &ledger[..(paid_in.index() + 1).min(ledger.len())];
        let (before, after) = until_paid.split_at(period.index() + 1);
        before.iter().rfind(is_at_the_limit).or(after.iter().find(is_at_the_limit)).map(|line| line.period)
    }

    fn blocks_in_words(&self, period: Period) -> String {
        let model = self.network.model;
        let blocks = &self.blocks;
        let label = |period| model.calendar().label(period);
        let at = |stock: Stock| stock.site().map_or("", |site| model.site_name(site));
        let mut causes = Vec::new();
        // Of all the inputs that ran out, the last to do so is the one to name.
        let lacking = blocks.lacking.iter().max_by_key(|&(_, period)| period).map(|(&stock, &period)| (stock, period));
        if let Some((stock, period)) = lacking {
            causes.push(format!("no {} is left at {} in {}", model.name_of(stock.item()), at(stock), label(period)));
        }
        for word in NEAREST_FIRST {
            let alike: Vec<(Resource, Period)> = blocks
                .resources
                .iter()
                .map(|(&resource, &period)| (resource, period))
                .filter(|(resource, _)| resource.word() == word)
                .collect();
            if !alike.is_empty() {
                let just_named = lacking.filter(|_| causes.len() == 1).map(|lacking| lacking.0);
                causes.push(self.used_up_in_words(&alike, period, just_named));
            }
        }
        if let Some((&stock, &period)) = blocks.stuck.iter().max_by_key(|&(_, period)| period) {
            let item = model.name_of(stock.item());
            causes.push(format!(
                "the by-product {item} has nowhere to go at {} in {}, and no `disposal_cost`",
                at(stock),
                label(period)
            ));
        }
        if let Some(&stock) = blocks.expired.first() {
            causes.push(format!("older {} at {} would be past its shelf life", model.name_of(stock.item()), at(stock)));
        }
        if !blocks.given.is_empty() {
            let tables = listed(blocks.given.iter().map(|table| table.name()), 4);
            causes.push(format!("the plan gives its own {tables}"));
        }
        if let Some((&site, &period)) = blocks.closed.iter().max_by_key(|&(_, period)| period)
            && !blocks.can_be_made
        {
            causes.push(format!("{} is closed in {}", model.site_name(site), label(period)));
        }
        if blocks.is_too_early && blocks.resources.is_empty() {
            causes.push(TOO_EARLY.into());
        }
        if causes.is_empty() {
            return "it cannot be bought in, and by then no open plant has the supply, yield and lanes to make it"
                .into();
        }
        causes.join("; ")
    }

    /// `alike` are one or more resources of one kind, each with the period in which it is used up. `lacking` is the stock
    /// that has just been named.
    fn used_up_in_words(&self, alike: &[(Resource, Period)], period: Period, lacking: Option<Stock>) -> String {
        let model = self.network.model;
        let design = self.network.design;
        let name = |resource: Resource, nth: usize| {
            let (key, number) = resource.keys()[nth];
            model.catalogue.names(key).get(number)
        };
        let Some(&(latest, last_period)) = alike.iter().max_by_key(|(_, period)| period) else { return String::new() };
        let when = model.calendar().label(last_period);
        let when_if_other = if last_period == period { String::new() } else { format!(" in {when}") };
        let is_like_the_latest =
            |resource: Resource| !matches!(resource, Resource::Supply(..)) || name(resource, 1) == name(latest, 1);
        let names: Vec<&str> =
            alike.iter().filter(|used| is_like_the_latest(used.0)).map(|used| name(used.0, 0)).collect();
        let are = |all: usize, kind: &str| match names.len() {
            1 => format!("{} is", names[0]),
            2 if all == 2 => format!("both {kind} are"),
            count if count == all => format!("all {count} {kind} are"),
            _ => format!("{} are", listed(&names, 3)),
        };
        let open_centres = model.dcs().filter(|&dc| design.open_level(dc, period).is_some()).count();
        let owner = name(latest, 0);
        let has_none = self.outcome.goods[last_period.index()].available[latest] == 0.0;
        match latest {
            Resource::Throughput(_) => format!("{} at full throughput{when_if_other}", are(open_centres, "centres")),
            Resource::Storage(_) => format!("{} full in {when}", are(open_centres, "centres")),
            Resource::Capacity(_) if has_none => format!("{owner} has no capacity in {when}"),
            Resource::Capacity(_) => {
                let standing = model.plants().filter(|&plant| design.level(plant).is_some()).count();
                format!("{} at full capacity{when_if_other}", are(standing, "plants"))
            }
            Resource::Declared(..) if has_none => format!("{owner} has no {} in {when}", name(latest, 1)),
            Resource::Declared(..) => format!("all of the {} at {owner} is used in {when}", name(latest, 1)),
            Resource::ItemStorage(plant, item) if lacking == Some(Stock::Plant(plant, item)) => {
                format!("its store was full in {when}")
            }
            Resource::ItemStorage(..) => format!("the store of {} at {owner} was full in {when}", name(latest, 1)),
            Resource::PlantStorage(_) => format!("the stores at {owner} were full in {when}"),
            Resource::QualityMin(..) | Resource::QualityMax(..) => {
                let side = if matches!(latest, Resource::QualityMin(..)) { "least" } else { "greatest" };
                format!(
                    "no more {} can be made at {owner} within its {side} {} in {when}",
                    name(latest, 1),
                    name(latest, 2)
                )
            }
            Resource::Supply(_, material) => {
                let margin = if self.supply_margin() > 0.0 { ", but for the supply margin" } else { "" };
                let sold_out = are(model.suppliers().len(), "suppliers");
                format!("{sold_out} sold out of {}{when_if_other}{margin}", model.name_of(material))
            }
            Resource::Outsourcing(product) => {
                format!("outsourcing is at its limit of {}", percent(model.outsource_max(product)))
            }
            Resource::MinimumStock(_)
            | Resource::Area(..)
            | Resource::Land(_)
            | Resource::LoanLimit(_)
            | Resource::LoanTotal(_) => {
                format!("{owner} is at its `{}` in {when}", latest.word())
            }
        }
    }
}

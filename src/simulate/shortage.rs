//! Why a plan leaves demand unmet.
//!
//! The search goes upstream and back in time from the customer, along every way that more goods could come, and notes
//! the limit that blocks each.

use std::collections::BTreeSet;

use super::outcome::Outcome;
use super::tolerance::{SmallestTerms, exceeds};
use super::violation::Rule;
use crate::model::schema::Key;
use crate::model::{CustomerId, DcId, Model, Period, PlantId, ProductId, SupplierId};
use crate::plan::{FlowTable, Plan};
use crate::text::{listed, percent};

/// Adds its cause to the message of each `demand` violation. `plan` is the plan as given, before completion.
pub(crate) fn explain(model: &Model, plan: &Plan, outcome: &mut Outcome) {
    if !plan.missing.contains(&FlowTable::Deliveries) {
        return;
    }
    let smallest = SmallestTerms::of(model).of_any_product;
    let mut violations = std::mem::take(&mut outcome.violations);
    for violation in violations.iter_mut().filter(|violation| violation.rule == Rule::Demand) {
        let (Some(customer), Some(product)) = (violation.key(Key::Customer), violation.key(Key::Product)) else {
            continue;
        };
        let search =
            Search::new(model, plan, outcome, CustomerId(customer), ProductId(product), violation.period, smallest);
        violation.message += &format!(": {}", search.cause().1);
    }
    outcome.violations = violations;
}

/// Demand that is not met, and why.
#[derive(Clone, Debug)]
pub(crate) struct Shortage {
    pub period: Period,
    pub customer: CustomerId,
    pub product: ProductId,
    pub unmet: f64,
    /// One word for the limit that is nearest the customer.
    pub limit: &'static str,
    pub cause: String,
}

/// Every shortage, of optional demand too. `plan` is the plan as given, before completion.
pub(crate) fn shortages(model: &Model, plan: &Plan, outcome: &Outcome) -> Vec<Shortage> {
    let smallest = SmallestTerms::of(model).of_any_product;
    let mut shortages = Vec::new();
    for period in model.calendar().periods() {
        for (customer, product) in model.customers().flat_map(|c| model.products().map(move |product| (c, product))) {
            let demand = model.at(period).demand(customer, product);
            let delivered = outcome.goods[period.index()].delivered[(customer, product)];
            if exceeds(demand, delivered, smallest) {
                let (limit, cause) = Search::new(model, plan, outcome, customer, product, period, smallest).cause();
                shortages.push(Shortage { period, customer, product, unmet: demand - delivered, limit, cause });
            }
        }
    }
    shortages
}

#[derive(Default)]
struct Blocks {
    throughput: BTreeSet<DcId>,
    storage: BTreeSet<DcId>,
    last_full: Option<Period>,
    capacity: BTreeSet<PlantId>,
    sold_out: BTreeSet<SupplierId>,
    outsourcing_share: bool,
    given: BTreeSet<FlowTable>,
    /// Whether some way is not blocked and would pay, and whether some way would not pay.
    open_way: bool,
    dear_way: bool,
    /// Whether any open plant could make it, and whether a centre keeps some until the end.
    can_be_made: bool,
    is_kept: bool,
}

struct Search<'a> {
    model: &'a Model,
    plan: &'a Plan,
    outcome: &'a Outcome,
    customer: CustomerId,
    product: ProductId,
    period: Period,
    /// The most that a unit may cost and still pay. Infinite where the demand must be met.
    worth: f64,
    /// The smallest term of a rule on goods.
    smallest: f64,
    blocks: Blocks,
}

impl<'a> Search<'a> {
    fn new(
        model: &'a Model,
        plan: &'a Plan,
        outcome: &'a Outcome,
        customer: CustomerId,
        product: ProductId,
        period: Period,
        smallest: f64,
    ) -> Self {
        let today = model.at(period);
        let worth =
            today.sale_price(customer, product) + today.shortage_penalty(customer, product).unwrap_or(f64::INFINITY);
        Self { model, plan, outcome, customer, product, period, worth, smallest, blocks: Blocks::default() }
    }

    /// Whether a limit on goods is reached.
    fn is_reached(&self, used: f64, limit: f64) -> bool {
        limit.is_finite() && !exceeds(limit, used, self.smallest)
    }

    fn cause(mut self) -> (&'static str, String) {
        let period = self.period;
        let today = self.model.at(self.period);
        let lane = |dc| Some((dc, today.delivery_cost(dc, self.customer, self.product)?));
        let reaching: Vec<(DcId, f64)> = self.model.dcs().filter_map(lane).collect();
        let open: Vec<_> = reaching
            .iter()
            .filter_map(|&(dc, cost)| Some((dc, self.plan.design.open_level(dc, period)?, cost)))
            .collect();
        if reaching.is_empty() {
            return ("lane", "no centre has a lane for it".into());
        } else if open.is_empty() {
            let names = listed(reaching.iter().map(|&(dc, _)| self.model.name_of(dc)), 3);
            return ("closed", format!("no centre that could deliver it is open ({names})"));
        } else if self.is_given(FlowTable::Deliveries) {
            return ("plan", self.words(period));
        }
        for (dc, level, cost) in open {
            if self.is_reached(self.outcome.goods[period.index()].passed[dc.index()], today.throughput(dc, level)) {
                self.blocks.throughput.insert(dc);
            } else {
                let mut later = self.model.calendar().periods().skip(period.index());
                self.blocks.is_kept |= self.worth.is_finite()
                    && later.all(|t| exceeds(self.outcome.stock(t, dc, self.product), 0.0, self.smallest));
                self.through_stock(dc, period, cost);
            }
        }
        self.verdict()
    }

    fn verdict(&self) -> (&'static str, String) {
        let blocks = &self.blocks;
        let finance = self.model.finance();
        let reserve = self.plan.buffers.cash_reserve;
        let largest_costs = self.outcome.ledger.iter().map(|line| line.costs.total()).fold(0.0, f64::max);
        let at_the_limit = |line: &&crate::LedgerLine| {
            let funds = line.opening_cash + finance.credit_limit();
            let term = largest_costs.max(finance.credit_limit());
            funds.is_finite() && !exceeds(funds, line.costs.total() + reserve, term)
        };
        let paid = self.period.index().saturating_add(finance.payment_delay()) + 1;
        let (before, after) =
            self.outcome.ledger[..paid.min(self.outcome.ledger.len())].split_at(self.period.index() + 1);
        let tight = before.iter().rfind(at_the_limit).or(after.iter().find(at_the_limit));
        if blocks.is_kept && tight.is_none() {
            return ("margin", "the stock is worth more at the end than it would bring".into());
        }
        if let Some(line) = tight.filter(|_| blocks.open_way && self.worth.is_finite()) {
            let state = if reserve > 0.0 { "down to its reserve" } else { "at its limit" };
            return ("cash", format!("cash is {state} in {}", self.model.calendar().label(line.period)));
        }
        let limits = [
            ("throughput", !blocks.throughput.is_empty()),
            ("storage", !blocks.storage.is_empty()),
            ("capacity", !blocks.capacity.is_empty()),
            ("supply", !blocks.sold_out.is_empty()),
            ("outsource_max", blocks.outsourcing_share),
            ("plan", !blocks.given.is_empty()),
        ];
        match limits.into_iter().find(|limit| limit.1) {
            Some((limit, _)) if blocks.dear_way => (limit, self.words(self.period) + "; other ways do not pay"),
            Some((limit, _)) => (limit, self.words(self.period)),
            None if blocks.dear_way && !blocks.can_be_made && self.model.plants().len() > 0 => {
                ("source", "by then no open plant has the supply to make it, and buying it in does not pay".into())
            }
            None if blocks.dear_way || (blocks.open_way && self.worth.is_finite()) => {
                ("margin", "it would cost more than it brings".into())
            }
            None => ("source", self.words(self.period)),
        }
    }

    /// `onward` is what a unit costs from this centre and period to the customer.
    fn through_stock(&mut self, dc: DcId, mut period: Period, mut onward: f64) {
        loop {
            self.sources(dc, period, onward);
            let Some(before) = period.previous() else { return };
            let Some(level) = self.plan.design.open_level(dc, before) else { return };
            if self.is_reached(
                self.outcome.goods[before.index()].stored[dc.index()],
                self.model.at(before).storage(dc, level),
            ) {
                self.blocks.storage.insert(dc);
                self.blocks.last_full = self.blocks.last_full.max(Some(before));
                return;
            }
            period = before;
            onward += self.model.at(before).holding_cost(dc, self.product);
        }
    }

    fn pays(&mut self, cost: f64) -> bool {
        let pays = self.worth.is_infinite() || cost < self.worth;
        self.blocks.dear_way |= !pays;
        pays
    }

    fn is_given(&mut self, table: FlowTable) -> bool {
        let given = !self.plan.missing.contains(&table);
        self.blocks.given.extend(given.then_some(table));
        given
    }

    fn sources(&mut self, dc: DcId, period: Period, onward: f64) {
        let model = self.model;
        let outcome = self.outcome;
        let product = self.product;
        let today = model.at(period);
        let goods = &outcome.goods[period.index()];
        if today.outsourcing_price(dc, product).is_some_and(|price| self.pays(price + onward))
            && !self.is_given(FlowTable::Outsourcing)
        {
            let account = &outcome.accounts[product.index()];
            let is_used_up = self.is_reached(account.outsourced, model.outsource_max(product) * account.demand);
            self.blocks.outsourcing_share |= is_used_up;
            self.blocks.open_way |= !is_used_up;
        }
        for (plant, transfer) in
            model.plants().filter_map(|plant| Some((plant, today.transfer_cost(plant, dc, product)?)))
        {
            let Some(level) = self.plan.design.open_level(plant, period) else { continue };
            let pays = |&supplier: &SupplierId| {
                let route = today.route(supplier, plant, level, product);
                self.blocks.can_be_made |= route.is_some();
                route.is_some_and(|route| self.pays(route.cost / route.product_yield + transfer + onward))
            };
            let suppliers: Vec<_> = model.suppliers().filter(pays).collect();
            if suppliers.is_empty() || self.is_given(FlowTable::Transfers) || self.is_given(FlowTable::Purchases) {
                continue;
            }
            if self.is_reached(goods.load[plant.index()], today.capacity(plant, level)) {
                self.blocks.capacity.insert(plant);
                continue;
            }
            for supplier in suppliers {
                match self.is_sold_out(supplier, period) {
                    true => drop(self.blocks.sold_out.insert(supplier)),
                    false => self.blocks.open_way = true,
                }
            }
        }
    }

    fn words(&self, period: Period) -> String {
        let model = self.model;
        let blocks = &self.blocks;
        let are = |names: Vec<&str>, all: usize, kind: &str| match names.len() {
            0 => None,
            1 => Some(format!("{} is", names[0])),
            2 if all == 2 => Some(format!("both {kind} are")),
            count if count == all => Some(format!("all {count} {kind} are")),
            _ => Some(format!("{} are", listed(names, 3))),
        };
        let design = &self.plan.design;
        let open_centres = model.dcs().filter(|&dc| design.open_level(dc, period).is_some()).count();
        let centres =
            |set: &BTreeSet<DcId>| are(set.iter().map(|&dc| model.name_of(dc)).collect(), open_centres, "centres");
        let built_plants = model.plants().filter(|&plant| design.level(plant).is_some()).count();
        let plants = are(blocks.capacity.iter().map(|&plant| model.name_of(plant)).collect(), built_plants, "plants");
        let suppliers =
            are(blocks.sold_out.iter().map(|&s| model.name_of(s)).collect(), model.suppliers().len(), "suppliers");
        let full_since = blocks.last_full.map_or(String::new(), |period| model.calendar().label(period));
        let margin = if self.margin() > 0.0 { ", but for the supply margin" } else { "" };
        let causes: Vec<String> = [
            centres(&blocks.throughput).map(|who| format!("{who} at full throughput")),
            centres(&blocks.storage).map(|who| format!("{who} full in {full_since}")),
            plants.map(|who| format!("{who} at full capacity")),
            suppliers.map(|who| format!("{who} sold out of {}{margin}", model.name_of(model.material(self.product)))),
            blocks
                .outsourcing_share
                .then(|| format!("outsourcing is at its limit of {}", percent(model.outsource_max(self.product)))),
            (!blocks.given.is_empty())
                .then(|| format!("the plan gives its own {}", listed(blocks.given.iter().map(|t| t.name()), 4))),
        ]
        .into_iter()
        .flatten()
        .collect();
        if causes.is_empty() {
            "it cannot be bought in, and by then no open plant has the supply, yield and lanes to make it".into()
        } else {
            causes.join("; ")
        }
    }

    /// The share of the supply that is not there for this demand. Required demand may draw on all of it.
    fn margin(&self) -> f64 {
        if self.worth.is_finite() { self.plan.buffers.supply_margin } else { 0.0 }
    }

    /// Whether the period's limit is reached, or the year's harvest is used up by the year's end.
    fn is_sold_out(&self, supplier: SupplierId, period: Period) -> bool {
        let model = self.model;
        let outcome = self.outcome;
        let counted = 1.0 - self.margin();
        let calendar = model.calendar();
        let material = model.material(self.product);
        let goods = &outcome.goods[period.index()];
        let source = (supplier, material);
        let year_end = (calendar.year_index(period) + 1) * calendar.seasons() - 1;
        let harvest = model.annual_capacity(supplier, material, period);
        self.is_reached(
            goods.bought[source],
            goods.can_sell[source].min(counted * model.at(period).period_capacity(supplier, material)),
        ) || self.is_reached(harvest - outcome.goods[year_end].left[source], counted * harvest)
    }
}

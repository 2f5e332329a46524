//! Why a completed plan leaves required demand unmet.
//!
//! The search goes upstream and back in time from the customer, along every way that more goods could come, and notes
//! the limit that blocks each.

use std::collections::BTreeSet;

use super::outcome::Outcome;
use super::violation::{Rule, exceeds};
use crate::model::schema::Key;
use crate::model::{CustomerId, DcId, Model, Period, PlantId, ProductId, SupplierId};
use crate::plan::{FlowTable, Plan};
use crate::text::{listed, percent};

/// Adds its cause to the message of each `demand` violation. `plan` is the plan as given, before completion.
pub(crate) fn explain(model: &Model, plan: &Plan, outcome: &mut Outcome) {
    if !plan.missing.contains(&FlowTable::Deliveries) {
        return;
    }
    let mut violations = std::mem::take(&mut outcome.violations);
    for violation in violations.iter_mut().filter(|violation| violation.rule == Rule::Demand) {
        let (Some(customer), Some(product)) = (violation.key(Key::Customer), violation.key(Key::Product)) else {
            continue;
        };
        let search = Search { model, plan, outcome, product: ProductId(product), blocks: Blocks::default() };
        violation.message += &format!(": {}", search.cause(CustomerId(customer), violation.period));
    }
    outcome.violations = violations;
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
}

struct Search<'a> {
    model: &'a Model,
    plan: &'a Plan,
    outcome: &'a Outcome,
    product: ProductId,
    blocks: Blocks,
}

fn is_reached(used: f64, limit: f64) -> bool {
    limit.is_finite() && !exceeds(limit, used)
}

impl Search<'_> {
    fn cause(mut self, customer: CustomerId, period: Period) -> String {
        let today = self.model.at(period);
        let reaching: Vec<DcId> =
            self.model.dcs().filter(|&dc| today.delivery_cost(dc, customer, self.product).is_some()).collect();
        let open: Vec<_> =
            reaching.iter().filter_map(|&dc| Some((dc, self.plan.design.open_level(dc, period)?))).collect();
        if reaching.is_empty() {
            return "no centre has a lane for it".into();
        } else if open.is_empty() {
            let names = listed(reaching.iter().map(|&dc| self.model.name_of(dc)), 3);
            return format!("no centre that could deliver it is open ({names})");
        }
        for (dc, level) in open {
            if is_reached(self.outcome.goods[period.index()].passed[dc.index()], today.throughput(dc, level)) {
                self.blocks.throughput.insert(dc);
            } else {
                self.through_stock(dc, period);
            }
        }
        self.words(period)
    }

    fn through_stock(&mut self, dc: DcId, mut period: Period) {
        loop {
            self.sources(dc, period);
            let Some(before) = period.previous() else { return };
            let Some(level) = self.plan.design.open_level(dc, before) else { return };
            if is_reached(
                self.outcome.goods[before.index()].stored[dc.index()],
                self.model.at(before).storage(dc, level),
            ) {
                self.blocks.storage.insert(dc);
                self.blocks.last_full = self.blocks.last_full.max(Some(before));
                return;
            }
            period = before;
        }
    }

    fn is_given(&mut self, table: FlowTable) -> bool {
        let given = !self.plan.missing.contains(&table);
        self.blocks.given.extend(given.then_some(table));
        given
    }

    fn sources(&mut self, dc: DcId, period: Period) {
        let (today, goods, product) = (self.model.at(period), &self.outcome.goods[period.index()], self.product);
        if today.outsourcing_price(dc, product).is_some() && !self.is_given(FlowTable::Outsourcing) {
            let account = &self.outcome.accounts[product.index()];
            self.blocks.outsourcing_share |=
                is_reached(account.outsourced, self.model.outsource_max(product) * account.demand);
        }
        for plant in self.model.plants().filter(|&plant| today.transfer_cost(plant, dc, product).is_some()) {
            let Some(level) = self.plan.design.open_level(plant, period) else { continue };
            let suppliers: Vec<_> =
                self.model.suppliers().filter(|&s| today.route(s, plant, level, product).is_some()).collect();
            if suppliers.is_empty() || self.is_given(FlowTable::Transfers) || self.is_given(FlowTable::Purchases) {
                continue;
            }
            if is_reached(goods.load[plant.index()], today.capacity(plant, level)) {
                self.blocks.capacity.insert(plant);
            } else {
                self.blocks.sold_out.extend(
                    suppliers.into_iter().filter(|&s| is_sold_out(self.model, self.outcome, s, product, period)),
                );
            }
        }
    }

    fn words(&self, period: Period) -> String {
        let (model, blocks) = (self.model, &self.blocks);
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
        let causes: Vec<String> = [
            centres(&blocks.throughput).map(|who| format!("{who} at full throughput")),
            centres(&blocks.storage).map(|who| format!("{who} full in {full_since}")),
            plants.map(|who| format!("{who} at full capacity")),
            suppliers.map(|who| format!("{who} sold out of {}", model.name_of(model.material(self.product)))),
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
}

/// Whether the period's limit is reached, or the year's harvest is used up by the year's end.
fn is_sold_out(model: &Model, outcome: &Outcome, supplier: SupplierId, product: ProductId, period: Period) -> bool {
    let (calendar, material) = (model.calendar(), model.material(product));
    let (goods, source) = (&outcome.goods[period.index()], (supplier, material));
    let year_end = (calendar.year_index(period) + 1) * calendar.seasons() - 1;
    let harvest = model.annual_capacity(supplier, material, period);
    is_reached(goods.bought[source], goods.can_sell[source])
        || is_reached(harvest - outcome.goods[year_end].left[source], harvest)
}

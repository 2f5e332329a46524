//! The tables of an evaluation's report.

use super::cover::{Cover, Kind};
use super::table::{Report, Table};
use crate::answer::pack::Pack;
use crate::error::Result;
use crate::finance::Cost;
use crate::finance::sites::site_cost;
use crate::model::schema::Key;
use crate::model::{CustomerId, Model, Period, ProductId, Site};
use crate::network::{Resource, Sale, Stock};
use crate::plan::{Flow, FlowTable};
use crate::programme::Evaluation;
use crate::simulate::accounts::ItemAccount;
use crate::simulate::{LedgerLine, Outcome, Violation};

impl Evaluation {
    /// The ledger, violations, flows, stock, use of sites and suppliers, service, profit and statements, as tidy tables.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn report(&self) -> Result<Report> {
        let model = self.model();
        let outcome = self.outcome();
        let mut report = Report::new(self.cover());
        ledger(model, outcome, &mut report)?;
        violations(model, outcome, &mut report)?;
        flows(model, outcome, &mut report)?;
        stock(self, &mut report)?;
        sites(self, &mut report)?;
        suppliers(model, outcome, &mut report)?;
        service(model, outcome, &mut report)?;
        products(self, &mut report)?;
        super::overview_tables::add(self, &mut report)?;
        super::works_tables::add(self, &mut report)?;
        let pack = Pack::of(self);
        super::pack_tables::add(model, &pack, &mut report)?;
        report.pack = super::pack_tables::has_a_bank(model).then_some(pack);
        Ok(report)
    }

    pub(super) fn cover(&self) -> Cover {
        let mut cover = Cover::new(Kind::Evaluation, self.plan().name(), self.model(), self.verdict());
        cover.add_sources(self.plan().sources());
        cover.credit_limits = self.credit_limits();
        Cover { is_good: Some(self.outcome().is_feasible()), facts: self.facts(), largest: self.largest_sum(), ..cover }
    }
}

/// Every period with every pair.
fn each<A: Copy, B: Copy>(
    model: &Model,
    first: impl Iterator<Item = A>,
    second: impl Iterator<Item = B> + Clone,
) -> Vec<(Period, A, B)> {
    let pairs: Vec<(A, B)> = first.flat_map(|a| second.clone().map(move |b| (a, b))).collect();
    model.calendar().periods().flat_map(|period| pairs.iter().map(move |&(a, b)| (period, a, b))).collect()
}

pub(super) fn ledger<'a>(model: &Model, outcome: &'a Outcome, report: &mut Report) -> Result<()> {
    let table = Table::of(&outcome.ledger)
        .when(model.calendar(), |line| line.period)
        .number("opening_cash", |line| line.opening_cash);
    let add_cost = |table: Table<'a, LedgerLine>, &cost: &Cost| table.number(cost.name(), |line| line.costs[cost]);
    let table = Cost::FIRST_COLUMNS.iter().fold(table, add_cost);
    let table = table
        .number("low_cash", |line| line.low_cash)
        .number("sales", |line| line.sales)
        .number("received", |line| line.received)
        .number("interest", |line| line.interest)
        .number("closing_cash", |line| line.closing_cash);
    let table = Cost::LAST_COLUMNS.iter().fold(table, add_cost);
    let table = table
        .number("tax", |line| line.tax)
        .number("paid", |line| line.paid)
        .number("borrowed", |line| line.borrowed)
        .number("repaid", |line| line.repaid)
        .number("other_income", |line| line.other_income)
        .number("credit", |line| line.credit);
    report.add("ledger", table)
}

fn violations<'a>(model: &'a Model, outcome: &'a Outcome, report: &mut Report) -> Result<()> {
    let table = Table::of(&outcome.violations).when(model.calendar(), |v| v.period).text("rule", |v| v.rule.name());
    let add_key = |table: Table<'a, Violation>, key: Key| {
        table.text(key.name(), |v| v.key(key).map(|n| model.catalogue.names(key).get(n)))
    };
    let table = [Key::Supplier, Key::Material, Key::Plant, Key::Dc, Key::Customer, Key::Product]
        .into_iter()
        .fold(table, add_key);
    let table = table.number("used", |v| v.used).number("limit", |v| v.limit).number("amount", |v| v.amount());
    let table = table.text("message", |v| v.message());
    report.add(
        "violations",
        [Key::From, Key::To, Key::Recipe, Key::Resource, Key::Quality, Key::Loan].into_iter().fold(table, add_key),
    )
}

/// These have only the columns that a plan's tables have, so that a plan can name them as they are.
fn flows(model: &Model, outcome: &Outcome, report: &mut Report) -> Result<()> {
    let of_model = FlowTable::of_model(model);
    for kind in FlowTable::ALL {
        let of_period = |period| outcome.flows(period).iter().map(move |(flow, quantity)| (period, flow, quantity));
        let rows: Vec<(Period, Flow, f64)> =
            model.calendar().periods().flat_map(of_period).filter(|row| row.1.table() == kind).collect();
        let name = |flow: Flow, key: Key| {
            flow.keys().find(|named| named.0 == key).map(|(_, n)| model.catalogue.names(key).get(n))
        };
        if rows.is_empty() && kind != FlowTable::Discards && !of_model.contains(&kind) {
            continue;
        }
        // A discard's `material` is the last column, and is there only where one can be named.
        let (keys, last_keys) = kind.keys().split_at(kind.keys().len().min(3));
        let table = if kind == FlowTable::Contracts {
            Table::of(&rows).year(model.calendar(), |row| Some(model.calendar().year_index(row.0)))
        } else {
            Table::of(&rows).when(model.calendar(), |row| row.0)
        };
        let mut table = keys
            .iter()
            .fold(table, |table, &key| table.text(key.name(), |row| name(row.1, key)))
            .number(kind.column().name, |row| row.2);
        for &key in last_keys.iter().filter(|_| of_model.contains(&FlowTable::Intake)) {
            table = table.text(key.name(), |row| name(row.1, key));
        }
        report.add(kind.name(), table)?;
    }
    Ok(())
}

fn stock(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let outcome = evaluation.outcome();
    let mut rows = each(model, model.dcs(), model.products());
    rows.retain(|&(period, dc, product)| {
        evaluation.plan().design().level(dc).is_some() || outcome.stock(period, dc, product) > 0.0
    });
    let table = Table::of(&rows)
        .when(model.calendar(), |row| row.0)
        .text("dc", |row| model.name_of(row.1))
        .text("product", |row| model.name_of(row.2))
        .number("stock", |&(period, dc, product)| outcome.stock(period, dc, product))
        .number("holding", |&(period, dc, product)| {
            outcome.stock(period, dc, product) * model.at(period).holding_cost(dc, product)
        });
    report.add("stock", table)
}

/// A row for each limit of each site: a plant's capacity and any storage, and a centre's storage and throughput.
fn sites(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let design = evaluation.plan().design();
    let has_stores: Vec<bool> =
        model.plants().map(|plant| model.items().any(|item| model.is_store(plant, item))).collect();
    let mut rows: Vec<(Period, Site, &str, f64, f64)> = Vec::new();
    for (period, goods) in model.calendar().periods().zip(&evaluation.outcome().goods) {
        for site in model.sites() {
            let resources = match site {
                Site::Plant(plant) if has_stores[plant.index()] => {
                    vec![("capacity", Resource::Capacity(plant)), ("storage", Resource::PlantStorage(plant))]
                }
                Site::Plant(plant) => vec![("capacity", Resource::Capacity(plant))],
                Site::Dc(dc) => vec![("storage", Resource::Storage(dc)), ("throughput", Resource::Throughput(dc))],
            };
            let uses = resources
                .into_iter()
                .map(|(measure, resource)| (measure, goods.used[resource], goods.available[resource]));
            let shown = uses.filter(|&(_, used, _)| design.level(site).is_some() || used > 0.0);
            rows.extend(shown.map(|(measure, used, limit)| (period, site, measure, used, limit)));
        }
    }
    let table = Table::of(&rows)
        .when(model.calendar(), |row| row.0)
        .text("kind", |row| row.1.key().name())
        .text("site", |row| model.site_name(row.1))
        .text("level", |row| design.level(row.1).map(|level| model.level_name(row.1, level)))
        .flag("open", |row| design.open_level(row.1, row.0).is_some())
        .text("measure", |row| row.2)
        .number("used", |row| row.3)
        .number("limit", |row| row.4)
        .number("share", |row| row.4.is_finite().then(|| row.3 / row.4));
    report.add("site_use", table)?;

    let built: Vec<(Period, Site, ())> =
        each(model, model.sites().filter(|&site| design.level(site).is_some()), [()].into_iter());
    let table = Table::of(&built).when(model.calendar(), |row| row.0).text("kind", |row| row.1.key().name());
    let table = Cost::ALL
        .iter()
        .filter(|cost| cost.is_of_a_site())
        .fold(table.text("site", |row| model.site_name(row.1)), |table, &cost| {
            table.number(cost.name(), |row| site_cost(model, design, row.1, row.0)[cost])
        });
    report.add("site_costs", table)
}

fn suppliers(model: &Model, outcome: &Outcome, report: &mut Report) -> Result<()> {
    let goods = |period: Period| &outcome.goods[period.index()];
    let mut rows = each(model, model.suppliers(), model.materials());
    rows.retain(|&(t, s, m)| model.at(t).availability(s, m) > 0.0 || goods(t).used[Resource::Supply(s, m)] > 0.0);
    let table = Table::of(&rows)
        .when(model.calendar(), |row| row.0)
        .text("supplier", |row| model.name_of(row.1))
        .text("material", |row| model.name_of(row.2))
        .number("price", |&(t, s, m)| model.at(t).supply_price(s, m))
        .number("bought", |&(t, s, m)| goods(t).used[Resource::Supply(s, m)])
        .number("can_sell", |&(t, s, m)| goods(t).available[Resource::Supply(s, m)])
        .number("harvest_left", |&(t, s, m)| goods(t).left[Resource::Supply(s, m)]);
    report.add("supplier_use", table)
}

/// One customer and product in one period.
struct Service {
    period: Period,
    customer: CustomerId,
    product: ProductId,
    sale: Sale,
    /// With what has waited.
    wanted: f64,
    delivered: f64,
}

fn service(model: &Model, outcome: &Outcome, report: &mut Report) -> Result<()> {
    let row = |(period, customer, product): (Period, CustomerId, ProductId)| {
        let stock = Stock::Demand(customer, product);
        let goods = &outcome.goods[period.index()];
        let sale = stock.sale(model, period)?;
        let row =
            Service { period, customer, product, sale, wanted: goods.wanted[stock], delivered: goods.level[stock] };
        (row.wanted > 0.0 || row.delivered > 0.0).then_some(row)
    };
    let rows: Vec<Service> = each(model, model.customers(), model.products()).into_iter().filter_map(row).collect();
    let lacking = |row: &Service, waits: bool| {
        if row.sale.backorder_cost.is_some() == waits { (row.wanted - row.delivered).max(0.0) } else { 0.0 }
    };
    let table = Table::of(&rows)
        .when(model.calendar(), |row| row.period)
        .text("customer", |row| model.name_of(row.customer))
        .text("product", |row| model.name_of(row.product))
        .number("demand", |row| row.sale.demand)
        .number("delivered", |row| row.delivered)
        .number("unmet", |row| lacking(row, false))
        .number("fill_rate", |row| row.delivered.min(row.wanted) / row.wanted)
        .number("sales", |row| row.delivered.min(row.sale.most(row.wanted)) * row.sale.price)
        .number("waiting", |row| lacking(row, true));
    report.add("service", table)
}

/// A product's profit leaves out what belongs to no one product: sites and interest.
fn products(evaluation: &Evaluation, report: &mut Report) -> Result<()> {
    let model = evaluation.model();
    let outcome = evaluation.outcome();
    let joint_costs = evaluation.joint_costs();
    let rows: Vec<(ProductId, &ItemAccount)> = model.products().zip(&outcome.accounts).collect();
    let table = Table::of(&rows)
        .text("product", |row| model.name_of(row.0))
        .number("demand", |row| row.1.demand)
        .number("sold", |row| row.1.sold)
        .number("made", |row| row.1.made)
        .number("outsourced", |row| outcome.total_use(Resource::Outsourcing(row.0)))
        .number("discarded", |row| row.1.discarded)
        .number("sales", |row| row.1.sales);
    let of_products = Cost::FIRST_COLUMNS.iter().filter(|cost| !cost.is_of_a_site());
    let table = of_products.fold(table, |table, &cost| table.number(cost.name(), |row| row.1.costs[cost]));
    let table = table
        .number("stock_value", |row| row.1.stock_value)
        .number("profit", |row| row.1.sales + row.1.stock_value - row.1.costs.total() - joint_costs[row.0.index()])
        .number("disposal", |row| row.1.costs[Cost::Disposal])
        .number("joint_cost", |row| joint_costs[row.0.index()])
        .text("joint_cost_shared_by", |row| (joint_costs[row.0.index()] != 0.0).then_some("sales value"));
    report.add("profit", table)
}

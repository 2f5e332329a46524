//! Warnings about a sound model whose numbers do not fit together as a business's would.

use std::collections::BTreeSet;

use super::declare::Tables;
use super::lints::declared_at;
use super::node::{Kind, Node};
use super::number::parse_number;
use crate::error::Diagnostic;
use crate::model::schema::{Cell, Column, Key, Table};
use crate::model::{CustomerId, ItemId, LevelId, MaterialId, Model, ProductId};
use crate::network::{Activity, Stock};
use crate::plan::Flow;
use crate::text::{amount, listed};

/// A model with more ways from a supplier to a customer than this is not searched for its cheapest.
const MOST_WAYS: usize = 20_000_000;

pub(super) fn warnings(model: &Model, tables: &Tables) -> Vec<Diagnostic> {
    let mut warnings: Vec<Diagnostic> = yield_as_percent(tables).into_iter().collect();
    if !model.is_simple_chain() {
        warnings.extend(out_of_reach(model, tables));
        return warnings;
    }
    let plants = model.plants().map(|plant| model.levels(plant.into()).len()).sum::<usize>();
    let dcs = model.dcs().len();
    let ways = model.suppliers().len() * plants + dcs * (plants + model.customers().len());
    if ways.saturating_mul(model.products().len()) > MOST_WAYS {
        return warnings;
    }
    let costs: Vec<Costs> = model.products().map(|product| Costs::of(model, product)).collect();
    let wanted = || {
        model
            .customers()
            .flat_map(|c| model.products().map(move |k| (c, k)))
            .filter(|&(c, k)| demand(model, c, k) > 0.0)
    };
    let at = |key: Key, number: u32, message: String, help: &str| {
        Some(declared_at(model, tables, key, number)?.says(message).with_help(help))
    };
    let named = |&(customer, product): &(CustomerId, ProductId)| {
        format!("{} ({})", model.name_of(customer), model.name_of(product))
    };

    let delivery = |dc: u32, (c, k): (CustomerId, ProductId)| least(model, Column::DeliveryCost, [dc, c.0, k.0, 0]);
    let unreached: Vec<_> = wanted().filter(|&pair| model.dcs().all(|dc| delivery(dc.0, pair).is_infinite())).collect();
    warnings.extend(unreached.first().and_then(|first| {
        let message =
            format!("no lane reaches {}, so that demand cannot be met", listed(unreached.iter().map(named), 4));
        at(
            Key::Customer,
            first.0.0,
            message,
            "a lane exists only where `deliveries` gives its `cost`, and a blank is no lane",
        )
    }));

    let lacks_a_source = |k: &ProductId| {
        costs[k.index()].at_centre.iter().all(|cost| cost.is_infinite()) && initial(model, *k) < model.all_demand(*k)
    };
    let sourceless: Vec<ProductId> = model.products().filter(lacks_a_source).collect();
    warnings.extend(sourceless.first().and_then(|first| {
        let message =
            format!("{} can be neither made nor bought in", listed(sourceless.iter().map(|&k| model.name_of(k)), 4));
        at(
            Key::Product,
            first.0,
            message,
            "making it takes a supplier's `price` for its `material`, a `yield`, and lanes to a plant and a centre",
        )
    }));

    let losing = |(c, k): (CustomerId, ProductId)| {
        let price = model.field(Column::SalePrice).series([c.0, k.0, 0, 0]).iter().copied().fold(0.0, f64::max);
        let cost = model
            .dcs()
            .map(|dc| costs[k.index()].at_centre[dc.index()] + delivery(dc.0, (c, k)))
            .fold(f64::INFINITY, f64::min);
        (price > 0.0 && price < cost && cost.is_finite()).then_some(((c, k), price, cost))
    };
    let losses: Vec<_> = wanted().filter_map(losing).collect();
    warnings.extend(losses.first().and_then(|&(pair, price, cost)| {
        let others =
            if losses.len() > 1 { format!("; so are {} more prices", losses.len() - 1) } else { String::new() };
        let message = format!(
            "the price for {} is {}, which is under its cheapest cost of {}{others}",
            named(&pair),
            amount(price),
            amount(cost)
        );
        at(Key::Customer, pair.0.0, message, "check that prices and costs are in the same units")
    }));

    for material in model.materials() {
        let products =
            || model.products().filter(|&k| model.material(k) == material && costs[k.index()].best_yield > 0.0);
        let to_make = |k: ProductId| {
            let bought = if costs[k.index()].can_be_bought { model.outsource_max(k) } else { 0.0 };
            (model.all_demand(k) * (1.0 - bought) - initial(model, k)).max(0.0) / costs[k.index()].best_yield
        };
        let needed = products().map(to_make).sum::<f64>();
        let supply = all_supply(model, material);
        warnings.extend(products().next().filter(|_| needed > supply * (1.0 + 1e-6)).and_then(|k| {
            let name = model.name_of(material);
            let [needed, supply] = [needed, supply].map(amount);
            let message = format!("demand is above all supply: it needs {needed} {name} at the best yield, beside what may be bought in, and at most {supply} are on sale");
            at(Key::Product, k.0, message, "check the units of `quantity`, `yield` and the suppliers' capacities")
        }));
    }
    warnings
}

/// For a works: the customers that no lane reaches, and the items that are needed and come from nowhere.
fn out_of_reach(model: &Model, tables: &Tables) -> Vec<Diagnostic> {
    let periods = || model.calendar().periods();
    let is_wanted = |stock: &Stock| {
        periods().filter_map(|period| stock.sale(model, period)).any(|sale| sale.most(sale.demand) > 0.0)
    };
    let can_run = |flow: Flow| {
        let levels = flow.sites().next().map_or(&[LevelId(0)][..], |site| model.levels(site));
        periods()
            .any(|period| levels.iter().any(|&level| Activity::of(flow, model, period, |_| level).is_useful(model)))
    };
    let wanted: Vec<Stock> = Stock::at_customers(model).filter(is_wanted).collect();
    let unreached: Vec<Stock> =
        wanted.iter().copied().filter(|stock| !stock.inflows(model).into_iter().any(can_run)).collect();
    let named = |stock: &Stock| {
        format!("{} ({})", model.catalogue.names(Key::Customer).get(stock.place().1), model.name_of(stock.item()))
    };
    let no_lane = unreached.first().and_then(|first| {
        let message =
            format!("no lane reaches {}, so that demand cannot be met", listed(unreached.iter().map(named), 4));
        let help = "a lane exists only where `deliveries` or `direct` gives its `cost`";
        Some(declared_at(model, tables, Key::Customer, first.place().1)?.says(message).with_help(help))
    });

    let wanted_items: BTreeSet<ItemId> = wanted.iter().map(|stock| stock.item()).collect();
    let is_needed = |item: &ItemId| !model.derived.users[item.index()].is_empty() || wanted_items.contains(item);
    let has_a_source = |stock: Stock| {
        let mut sources =
            stock.inflows(model).into_iter().filter(|flow| !matches!(flow, Flow::Move(..) | Flow::Transfer(..)));
        sources.any(can_run) || stock.initial(model) > 0.0 || stock.all_arriving(model) > 0.0
    };
    let sourceless: Vec<ItemId> =
        model.items().filter(is_needed).filter(|&item| !Stock::of_item(model, item).any(has_a_source)).collect();
    let no_source = sourceless.first().and_then(|first| {
        let message =
            format!("{} can be neither made nor bought", listed(sourceless.iter().map(|&item| model.name_of(item)), 4));
        let help = "give it a recipe with a `production` cost, or a supplier's `price` and an `inbound` lane";
        Some(declared_at(model, tables, Key::Item, first.0)?.says(message).with_help(help))
    });
    no_lane.into_iter().chain(no_source).collect()
}

/// Over all periods. Infinite where the source or lane never exists.
fn least(model: &Model, column: Column, cell: Cell) -> f64 {
    model.field(column).series(cell).iter().copied().fold(f64::INFINITY, f64::min)
}

fn demand(model: &Model, customer: CustomerId, product: ProductId) -> f64 {
    let series = model.field(Column::Demand).series([customer.0, product.0, 0, 0]);
    series.iter().sum::<f64>() * (model.calendar().period_count() / series.len()) as f64
}

fn initial(model: &Model, product: ProductId) -> f64 {
    model.dcs().map(|dc| model.initial_stock(dc, product)).sum()
}

fn all_supply(model: &Model, material: MaterialId) -> f64 {
    let periods: Vec<_> = model.calendar().periods().collect();
    let of_year = |supplier, year: &[crate::Period]| {
        let harvest = model.annual_capacity(supplier, material, year[0]);
        year.iter().map(|&period| model.at(period).can_sell(supplier, material, harvest)).sum::<f64>().min(harvest)
    };
    periods
        .chunks(model.calendar().seasons())
        .flat_map(|year| model.suppliers().map(move |supplier| of_year(supplier, year)))
        .sum()
}

/// What a product costs at the least, with each price and yield at its best of any period.
struct Costs {
    /// By centre. Infinite where it cannot get there.
    at_centre: Vec<f64>,
    best_yield: f64,
    can_be_bought: bool,
}

impl Costs {
    fn of(model: &Model, product: ProductId) -> Self {
        let k = product.0;
        let material = model.material(product).0;
        let mut best_yield = 0.0f64;
        let mut at_centre: Vec<f64> =
            model.dcs().map(|dc| least(model, Column::OutsourcingPrice, [dc.0, k, 0, 0])).collect();
        let can_be_bought = at_centre.iter().any(|price| price.is_finite());
        for plant in model.plants() {
            let mut made = f64::INFINITY;
            for level in model.usable_levels(plant.into()) {
                for supplier in model.suppliers().map(|supplier| supplier.0) {
                    let cell = [supplier, plant.0, level.0, k];
                    let raw = least(model, Column::SupplyPrice, [supplier, material, 0, 0])
                        + least(model, Column::InboundCost, [supplier, plant.0, material, 0]);
                    let most = model.field(Column::Yield).series(cell).iter().copied().fold(0.0, f64::max);
                    if raw.is_finite() && most > 0.0 {
                        made = made.min((raw + least(model, Column::ProcessingCost, cell)) / most);
                        best_yield = best_yield.max(most);
                    }
                }
            }
            for (dc, cost) in (0..).zip(&mut at_centre) {
                *cost = cost.min(made + least(model, Column::TransferCost, [plant.0, dc, k, 0]));
            }
        }
        Self { at_centre, best_yield, can_be_bought }
    }
}

/// A yield of 60 is right for some units, and can then be written as `6000%`.
fn yield_as_percent(tables: &Tables) -> Option<Diagnostic> {
    fn suspect(node: &Node) -> Option<&Node> {
        match &node.kind {
            Kind::Text(text) => {
                parse_number(text).filter(|value| (5.0..=100.0).contains(value) && !text.contains('%')).map(|_| node)
            }
            Kind::List(items) => items.iter().find_map(suspect),
            Kind::Map(entries) => entries
                .iter()
                .filter(|entry| !matches!(&*entry.key, "profile" | "note"))
                .find_map(|entry| suspect(&entry.value)),
        }
    }
    let position = Table::Processing.columns().position(|column| column == Column::Yield)?;
    let node = tables.rows(Table::Processing).iter().find_map(|row| suspect(row.values[position].as_ref()?))?;
    let value = parse_number(node.as_text()?)?;
    let help = format!(
        "for {value} per cent, write `{value}%`; if it is meant, `{}%` says so",
        crate::text::significant(100.0 * value, 12)
    );
    Some(
        node.place
            .says(format!("a `yield` of {value} makes {value} finished units from each raw unit"))
            .with_help(help),
    )
}

//! The limits that hold a design's gain down. Dual prices name them, and a run with each one eased gives its worth.

use rayon::prelude::*;

use super::best::Best;
use crate::error::Result;
use crate::model::change::{Operation, Selection, Target};
use crate::model::finance::FinanceKey;
use crate::model::schema::Column;
use crate::model::when::When;
use crate::model::{Change, Period};
use crate::network::{Resource, Stock};
use crate::programme::Limit;

/// How many of the dearest limits get a run.
const CHECKED: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Bottleneck {
    /// What there would be a unit more of: `tomatoes from Kern in 2028`.
    pub what: String,
    /// The change that eases it by `step` units, and the number that it adds.
    pub change: Change,
    pub added: f64,
    pub step: f64,
    /// For a unit: the dual price, and what the run gained.
    pub price: f64,
    pub worth: f64,
}

/// The worthiest first. The design must work.
pub(super) fn bottlenecks(best: &Best) -> Result<Vec<Bottleneck>> {
    let mut priced: Vec<_> =
        best.workings.prices.iter().filter_map(|&(limit, price)| eased(best, limit, price)).collect();
    priced.retain(|bottleneck| bottleneck.price > 0.0);
    priced.sort_by(|a, b| b.price.total_cmp(&a.price));
    priced.truncate(CHECKED);
    priced.extend(credit(best));
    let checked = |bottleneck: Bottleneck| {
        let more = best.with(std::slice::from_ref(&bottleneck.change))?.outcome.gain - best.evaluation.outcome.gain;
        Ok(Bottleneck { worth: more / bottleneck.step, ..bottleneck })
    };
    let checked: Vec<_> = priced.into_par_iter().map(checked).collect();
    let mut found = checked.into_iter().collect::<Result<Vec<_>>>()?;
    // Where two limits bind together, easing one alone gains nothing, whatever its price.
    found.retain(|bottleneck| bottleneck.worth > 0.01 * bottleneck.price);
    found.sort_by(|a, b| b.worth.total_cmp(&a.worth));
    Ok(found)
}

/// One unit, unless that is lost in rounding or is much of the limit.
/// A limit of 0 is taken to be of the `usual` size.
fn step_for(limit: f64, usual: f64) -> f64 {
    let size = if limit > 0.0 { limit } else { usual };
    if size > 0.0 { 1f64.clamp(1e-5 * size, 1e-2 * size) } else { 1.0 }
}

fn eased(best: &Best, limit: Limit, price: f64) -> Option<Bottleneck> {
    let model = &best.evaluation.model;
    let design = best.evaluation.plan.design();
    let calendar = model.calendar();
    let of = |t: Period| (When::of_period(t, calendar), t.index());
    let at = |what: &str, site: &str, t: Period| format!("{what} at {site} in {}", calendar.label(t));
    let (column, keys, (when, position), what) = match limit {
        Limit::YearlyUse(Resource::Supply(supplier, material), year) => {
            let year = year as usize;
            let names = (model.name_of(material), model.name_of(supplier));
            let what = format!("{} from {} in {}", names.0, names.1, calendar.year_label(year));
            (Column::AnnualCapacity, vec![supplier.0, material.0], (When::of_year(year), year), what)
        }
        Limit::Use(Resource::Supply(supplier, material), t) => {
            let what = format!("{} from {} in {}", model.name_of(material), model.name_of(supplier), calendar.label(t));
            (Column::PeriodCapacity, vec![supplier.0, material.0], of(t), what)
        }
        Limit::Use(Resource::Capacity(plant), t) => (
            Column::PlantCapacity,
            vec![plant.0, design.open_level(plant, t)?.0],
            of(t),
            at("capacity", model.name_of(plant), t),
        ),
        Limit::Use(Resource::Storage(dc), t) => {
            (Column::Storage, vec![dc.0, design.open_level(dc, t)?.0], of(t), at("storage", model.name_of(dc), t))
        }
        Limit::Use(Resource::Throughput(dc), t) => {
            (Column::Throughput, vec![dc.0, design.open_level(dc, t)?.0], of(t), at("throughput", model.name_of(dc), t))
        }
        Limit::Use(Resource::Declared(plant, resource), t) => (
            Column::ResourceCapacity,
            vec![plant.0, design.open_level(plant, t)?.0, resource.0],
            of(t),
            at(model.name_of(resource), model.name_of(plant), t),
        ),
        Limit::Use(Resource::ItemStorage(plant, item), t) => {
            let what = format!("storage for {}", model.name_of(item));
            (Column::ItemStorage, vec![plant.0, item.0], of(t), at(&what, model.name_of(plant), t))
        }
        Limit::Use(Resource::PlantStorage(plant), t) => {
            (Column::PlantStorage, vec![plant.0, design.level(plant)?.0], of(t), at("storage", model.name_of(plant), t))
        }
        Limit::Balance(Stock::Demand(customer, product), t)
            if model.at(t).up_to(customer, product) > Some(model.at(t).demand(customer, product)) =>
        {
            let what = format!(
                "{} that {} would take in {}",
                model.name_of(product),
                model.name_of(customer),
                calendar.label(t)
            );
            (Column::UpTo, vec![customer.0, product.0], of(t), what)
        }
        Limit::MostUse(Resource::Outsourcing(product)) => (
            Column::OutsourceMax,
            vec![product.0],
            (When::default(), 0),
            format!("{} that may be bought in", model.name_of(product)),
        ),
        _ => return None,
    };
    let cells = std::array::from_fn(|key| keys.get(key).copied());
    let value = model.field(column).get(cells.map(Option::unwrap_or_default), position);
    let units = if let Limit::MostUse(Resource::Outsourcing(product)) = limit {
        best.evaluation.outcome.accounts[product.index()].demand
    } else {
        1.0
    };
    let step = step_for(value * units, model.usual_quantities().into_iter().fold(0.0, f64::max));
    let added = step / units;
    let target = Target::Cells(Selection { columns: vec![column], cells, when });
    let change = Change::made(target, Operation::Add(added), model);
    column.spec().range.holds(value + added).then_some(Bottleneck { what, change, added, step, price, worth: 0.0 })
}

/// More credit is worth what cash is worth in each period in which it binds, less its repayment with interest.
fn credit(best: &Best) -> Option<Bottleneck> {
    let model = &best.evaluation.model;
    let finance = model.finance();
    let mut cash = vec![0.0; model.calendar().period_count() + 1];
    for &(limit, price) in &best.workings.prices {
        if let Limit::Cash(period) = limit {
            cash[period.index()] = price;
        }
    }
    let rate = finance.interest_rate();
    let price: f64 = cash.windows(2).map(|pair| (pair[0] - (1.0 + rate) * pair[1] - rate).max(0.0)).sum();
    let step = step_for(finance.credit_limit() + finance.budget(), best.evaluation.outcome.turnover());
    let change = Change::made(Target::Finance(FinanceKey::CreditLimit), Operation::Add(step), model);
    (price > 1e-6 && step.is_finite()).then(|| Bottleneck {
        what: "credit".into(),
        change,
        added: step,
        step,
        price,
        worth: 0.0,
    })
}

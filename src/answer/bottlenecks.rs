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
/// The same for areas, and for loans, whose prices are in other units than those of goods.
const CHECKED_OF_OTHERS: usize = 4;
/// In a works, for how many periods one limit may be listed, so that it does not hide the rest.
const MOST_ALIKE: usize = 2;
/// An advance rate is eased by a percentage point.
const POINT: f64 = 0.01;

/// What a limit is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Goods,
    Area,
    Money,
    PercentagePoints,
}

#[derive(Clone, Debug)]
pub(crate) struct Bottleneck {
    /// What there would be a unit more of: `tomatoes from Kern in 2028`.
    pub what: String,
    pub measure: Measure,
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
    let mut priced = dearest(priced, best.evaluation.model.is_simple_chain());
    priced.extend(credit(best));
    priced.extend(advances(best));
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

/// The first few of each measure.
fn dearest(priced: Vec<Bottleneck>, is_simple_chain: bool) -> Vec<Bottleneck> {
    let cells = |bottleneck: &Bottleneck| match &bottleneck.change.target {
        Target::Cells(selection) => Some((selection.columns[0], selection.cells)),
        Target::Finance(_) => None,
    };
    let mut kept: Vec<Bottleneck> = Vec::new();
    for bottleneck in priced {
        let most = if bottleneck.measure == Measure::Goods { CHECKED } else { CHECKED_OF_OTHERS };
        let of_its_measure = kept.iter().filter(|other| other.measure == bottleneck.measure).count();
        let alike = kept.iter().filter(|other| cells(other) == cells(&bottleneck)).count();
        let is_listed = kept.iter().any(|other| other.what == bottleneck.what);
        if of_its_measure < most && !is_listed && (is_simple_chain || alike < MOST_ALIKE) {
            kept.push(bottleneck);
        }
    }
    kept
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
    let of_year = |t: Period| (When::of_year(calendar.year_index(t)), calendar.year_index(t));
    let year_label = |t: Period| calendar.year_label(calendar.year_index(t));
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
        Limit::Use(Resource::Area(supplier, material), t) => {
            let names = (model.name_of(material), model.name_of(supplier));
            let what = format!("area for {} at {} in {}", names.0, names.1, year_label(t));
            (Column::MaxArea, vec![supplier.0, material.0], of_year(t), what)
        }
        Limit::Use(Resource::Land(supplier), t) => {
            let what = format!("land at {} in {}", model.name_of(supplier), year_label(t));
            (Column::Land, vec![supplier.0], of_year(t), what)
        }
        Limit::Use(Resource::LoanLimit(loan), t) if model.at(t).loan_limit(loan) < model.loan_total(loan) => {
            let what = format!("the loan {} in {}", model.name_of(loan), calendar.label(t));
            (Column::LoanLimit, vec![loan.0], of(t), what)
        }
        Limit::Use(Resource::LoanLimit(loan), _) | Limit::MostUse(Resource::LoanTotal(loan)) => {
            (Column::LoanTotal, vec![loan.0], (When::default(), 0), format!("the loan {} in all", model.name_of(loan)))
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
    let measure = match column {
        Column::MaxArea | Column::Land => Measure::Area,
        Column::LoanLimit | Column::LoanTotal => Measure::Money,
        _ => Measure::Goods,
    };
    // A harvest that comes from an area has no limit of its own.
    let can_be_eased = value.is_finite() && column.spec().range.holds(value + added);
    can_be_eased.then_some(Bottleneck { what, measure, change, added, step, price, worth: 0.0 })
}

/// A limit's dual price, which is 0 where the programme has no such limit.
fn price_of(best: &Best, limit: Limit) -> f64 {
    best.workings.prices.iter().find(|&&(priced, _)| priced == limit).map_or(0.0, |&(_, price)| price)
}

/// The dual price of one kind of limit in each period, and 0 for the end.
fn prices_by_period(best: &Best, limit: fn(Period) -> Limit) -> Vec<f64> {
    let periods = best.evaluation.model.calendar().periods();
    periods.map(|period| price_of(best, limit(period))).chain([0.0]).collect()
}

/// More credit is worth what cash is worth in each period in which it binds, less its repayment with interest, and less
/// what the borrowing base takes of that.
fn credit(best: &Best) -> Option<Bottleneck> {
    let model = &best.evaluation.model;
    let finance = model.finance();
    let cash = prices_by_period(best, Limit::Cash);
    let base = prices_by_period(best, Limit::Base);
    let rate = finance.interest_rate();
    let in_period = |period: Period| {
        let t = period.index();
        let tax = price_of(best, Limit::Profit(model.calendar().year_index(period) as u32));
        (cash[t] - (1.0 + rate) * cash[t + 1] - rate * (1.0 + tax) - base[t]).max(0.0)
    };
    let price: f64 = model.calendar().periods().map(in_period).sum();
    let step = step_for(finance.credit_limit() + finance.budget(), best.evaluation.outcome.turnover());
    let change = Change::made(Target::Finance(FinanceKey::CreditLimit), Operation::Add(step), model);
    let what = if finance.advances().is_some() { "the credit limit" } else { "credit" }.into();
    let credit = Bottleneck { what, measure: Measure::Money, change, added: step, step, price, worth: 0.0 };
    (price > 1e-6 && step.is_finite()).then_some(credit)
}

/// Where the borrowing base binds, a higher advance is worth the base's price for all that it is an advance on.
fn advances(best: &Best) -> Vec<Bottleneck> {
    let model = &best.evaluation.model;
    let Some([on_stock, on_receivables]) = model.finance().advances() else { return Vec::new() };
    let ledger = &best.evaluation.outcome.ledger;
    let base = prices_by_period(best, Limit::Base);
    let stock: f64 = ledger.iter().zip(&base).map(|(line, price)| line.balance.stock * price).sum();
    let receivables: f64 = ledger.iter().zip(&base[1..]).map(|(line, price)| line.balance.receivables * price).sum();
    let kinds = [
        ("stock", FinanceKey::AdvanceOnStock, on_stock, stock),
        ("receivables", FinanceKey::AdvanceOnReceivables, on_receivables, receivables),
    ];
    let eased = |(name, key, advance, price): (&str, FinanceKey, f64, f64)| {
        let added = POINT.min(1.0 - advance);
        (price > 1e-6 && added > 0.0).then(|| Bottleneck {
            what: format!("the advance on {name} in the borrowing base"),
            measure: Measure::PercentagePoints,
            change: Change::made(Target::Finance(key), Operation::Add(added), model),
            added,
            step: added / POINT,
            price: price * POINT,
            worth: 0.0,
        })
    };
    kinds.into_iter().filter_map(eased).collect()
}

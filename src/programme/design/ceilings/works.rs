//! Ceilings for a works, by bound propagation over the totals of the whole horizon.
//!
//! There is no more of an item than can be got, and no more than has somewhere to go. Where both are unlimited, a best
//! plan still has no more than it has a use for, beside what is forced on it.

use std::collections::BTreeMap;

use super::limits::{growth, most_by_resources};
use crate::model::money::Party;
use crate::model::{ItemId, LevelId, Model, Period, RecipeId};
use crate::network::{Activity, Allowance, Resource, Stock, share_of};
use crate::plan::Flow;

/// Each round carries a bound one recipe further. The bounds are valid after any number of rounds.
const MOST_ROUNDS: usize = 100;

pub(super) struct Totals {
    pub items: Vec<f64>,
    pub runs: Vec<f64>,
}

/// What is known of an item apart from recipes, over the whole horizon.
struct ItemLimits {
    /// Initial stock, arrivals, the least that must be bought in, and what it may pay to buy without a use for it.
    forced: f64,
    /// That, and all that can be bought.
    obtainable: f64,
    /// What customers can take.
    saleable: f64,
    /// The room of its stores in all periods together, which covers what shrinks too.
    room: f64,
    /// What may be worth holding for its own sake.
    worth_holding: f64,
    can_be_discarded: bool,
    growth: f64,
}

/// An item of a recipe, with the least and the most of it in one run wherever the recipe can run.
#[derive(Clone, Copy)]
struct Line {
    item: ItemId,
    least: f64,
    most: f64,
}

#[derive(Default)]
struct RecipeLimits {
    /// By capacity and resources.
    most_runs: f64,
    uses: Vec<Line>,
    makes: Vec<Line>,
    /// Whether it goes into a mix with a limit, so that it may be run only to make other runs possible.
    is_in_a_mix: bool,
}

/// `count` runs of this `amount` each.
fn times(count: f64, amount: f64) -> f64 {
    if count > 0.0 && amount > 0.0 { count * amount } else { 0.0 }
}

/// The most runs that come to `total` of an item.
fn runs_for(total: f64, line: &Line) -> f64 {
    if line.least > 0.0 { total / line.least } else { f64::INFINITY }
}

pub(super) fn totals(model: &Model) -> Totals {
    let items: Vec<ItemLimits> = model.items().map(|item| item_limits(model, item)).collect();
    let recipes: Vec<RecipeLimits> = model.recipes().map(|recipe| recipe_limits(model, recipe)).collect();
    let may_be_unwanted = may_run_for_another_reason(&items, &recipes);
    let mut runs: Vec<f64> = recipes.iter().map(|recipe| recipe.most_runs).collect();
    let mut round = 0;
    loop {
        let mut have: Vec<f64> = items.iter().map(|item| item.obtainable).collect();
        let mut forced: Vec<f64> = items.iter().map(|item| item.forced).collect();
        let mut used = vec![0.0; items.len()];
        for ((recipe, &count), &is_forcing) in recipes.iter().zip(&runs).zip(&may_be_unwanted) {
            for line in &recipe.uses {
                used[line.item.index()] += times(count, line.most);
            }
            for line in &recipe.makes {
                have[line.item.index()] += times(count, line.most);
                forced[line.item.index()] += if is_forcing { times(count, line.most) } else { 0.0 };
            }
        }
        let outlets = |at: usize| {
            let item = &items[at];
            if item.can_be_discarded { f64::INFINITY } else { item.saleable + used[at] + item.room }
        };
        let useful = |at: usize| items[at].growth * (items[at].saleable + used[at] + items[at].worth_holding);
        let tighten = |(recipe, &count): (&RecipeLimits, &f64)| {
            let by_inputs = recipe.uses.iter().map(|line| runs_for(have[line.item.index()], line));
            let by_outlets = recipe.makes.iter().map(|line| runs_for(outlets(line.item.index()), line));
            let for_outputs: f64 = recipe.makes.iter().map(|line| runs_for(useful(line.item.index()), line)).sum();
            let forced_inputs = recipe.uses.iter().filter(|line| forced[line.item.index()] > 0.0);
            let for_inputs: f64 = forced_inputs.map(|line| runs_for(forced[line.item.index()], line)).sum();
            let by_purpose = if recipe.is_in_a_mix { f64::INFINITY } else { for_outputs + for_inputs };
            by_inputs.chain(by_outlets).fold(count.min(by_purpose), f64::min)
        };
        let tighter: Vec<f64> = recipes.iter().zip(&runs).map(tighten).collect();
        if tighter == runs || round == MOST_ROUNDS {
            let items = (0..items.len()).map(|at| have[at].min(outlets(at)).min(useful(at) + forced[at])).collect();
            return Totals { items, runs };
        }
        runs = tighter;
        round += 1;
    }
}

/// By recipe: whether it may make an item that nobody wants, as a by-product, in a mix, or to use up what is forced on it.
fn may_run_for_another_reason(items: &[ItemLimits], recipes: &[RecipeLimits]) -> Vec<bool> {
    let mut is_forced: Vec<bool> = items.iter().map(|item| item.forced > 0.0).collect();
    let mut may_run = vec![false; recipes.len()];
    loop {
        let mut has_changed = false;
        for (recipe, may_run) in recipes.iter().zip(&mut may_run).filter(|(_, may_run)| !**may_run) {
            if recipe.makes.len() > 1
                || recipe.is_in_a_mix
                || recipe.uses.iter().any(|line| is_forced[line.item.index()])
            {
                *may_run = true;
                has_changed = true;
                recipe.makes.iter().for_each(|line| is_forced[line.item.index()] = true);
            }
        }
        if !has_changed {
            return may_run;
        }
    }
}

fn item_limits(model: &Model, item: ItemId) -> ItemLimits {
    let periods = || model.calendar().periods();
    let stocks = || Stock::of_item(model, item);
    let given = |stock: Stock| stock.initial(model) + stock.all_arriving(model);
    let mut forced: f64 = stocks().map(given).sum();
    let mut obtainable = forced + most_bought(model, item);
    let mut saleable = 0.0;
    if let Some(product) = model.product_of(item) {
        let least = model.outsource_min(product) * model.all_demand(product);
        forced += least;
        obtainable += least;
        for stock in model.customers().map(|customer| Stock::Demand(customer, product)) {
            saleable += periods()
                .filter_map(|period| stock.sale(model, period))
                .map(|sale| sale.most(sale.demand))
                .sum::<f64>();
        }
    }
    if may_pay_to_buy_and_discard(model, item) {
        forced = obtainable;
    }
    let room = stocks().map(|stock| all_room(model, stock)).sum();
    let minimum: f64 = periods().map(|period| model.at(period).minimum_stock(item)).sum();
    ItemLimits {
        forced,
        obtainable,
        saleable,
        room,
        worth_holding: if stocks().any(|stock| stock.residual_value(model) > 0.0) { room } else { minimum },
        can_be_discarded: stocks().any(|stock| periods().any(|period| stock.disposal_cost(model, period).is_some())),
        growth: growth(model, item),
    }
}

/// It may where the crop must be paid for anyway, or where a bill that falls due late saves tax.
fn may_pay_to_buy_and_discard(model: &Model, item: ItemId) -> bool {
    let of_product =
        model.product_of(item).filter(|&product| model.has_material(product)).map(|product| model.material(product));
    let is_so = |material, supplier| {
        let must_take = model.calendar().periods().any(|period| model.must_take(supplier, material, period) > 0.0);
        must_take || (model.finance().tax_rate() > 0.0 && model.has_terms(Party::Supplier(supplier)))
    };
    of_product
        .into_iter()
        .chain(model.material_of(item))
        .any(|material| model.suppliers().any(|supplier| is_so(material, supplier)))
}

/// What all flows that take from no stock can bring. Those that share a yearly amount or a share of demand count it once.
fn most_bought(model: &Model, item: ItemId) -> f64 {
    let mut by_source: BTreeMap<Resource, [f64; 2]> = BTreeMap::new();
    for flow in
        Stock::of_item(model, item).flat_map(|stock| stock.inflows(model)).filter(|flow| !matches!(flow, Flow::Run(..)))
    {
        for period in model.calendar().periods() {
            for (level, activity) in
                at_each_level(model, flow, period).filter(|(_, activity)| activity.takes.is_empty())
            {
                let Some(source) = activity.start.uses.first() else { return f64::INFINITY };
                let [total, best_output] = by_source.entry(source.resource).or_default();
                *total += most_by_resources(model, &activity, level) * activity.output();
                *best_output = best_output.max(activity.output() / source.amount);
            }
        }
    }
    by_source
        .into_iter()
        .map(|(source, [total, best_output])| total.min(best_output * over_the_horizon(model, source)))
        .sum()
}

fn over_the_horizon(model: &Model, resource: Resource) -> f64 {
    let years = model.calendar().periods().step_by(model.calendar().seasons());
    let mut total = 0.0;
    for period in years {
        match resource.allowance_without_site(model, period) {
            Some(Allowance::EachYear(yearly)) => total += yearly.amount,
            Some(Allowance::ShareOfDemand { product, most, .. }) => return share_of(model.all_demand(product), most),
            _ => return f64::INFINITY,
        }
    }
    total
}

/// A flow's activity at each level of the plant that makes something in it, where it can do anything.
fn at_each_level(model: &Model, flow: Flow, period: Period) -> impl Iterator<Item = (LevelId, Activity)> {
    let maker = Activity::of(flow, model, period, |site| model.levels(site)[0]).maker;
    let levels = maker.map_or_else(|| vec![LevelId(0)], |maker| model.usable_levels(maker));
    let activities = levels.into_iter().map(move |level| (level, Activity::of(flow, model, period, |_| level)));
    activities.filter(|(_, activity)| activity.is_useful(model))
}

fn all_room(model: &Model, stock: Stock) -> f64 {
    let Some(keeper) = stock.keeper(model) else { return 0.0 };
    let levels = model.usable_levels(keeper.site());
    let uses = stock.held_uses(model);
    let room = |period, level| {
        let limits = uses
            .iter()
            .filter(|used| used.amount > 0.0)
            .map(|used| used.resource.size(model, period, level) / used.amount);
        limits.fold(f64::INFINITY, f64::min)
    };
    model.calendar().periods().map(|period| levels.iter().map(|&level| room(period, level)).fold(0.0, f64::max)).sum()
}

fn recipe_limits(model: &Model, recipe: RecipeId) -> RecipeLimits {
    let lines = &model.derived.recipes[recipe.index()];
    let line = |item| Line { item, least: f64::INFINITY, most: 0.0 };
    let used_items = lines.uses.iter().filter(|&&used| model.resource_of(used).is_none());
    let mut limits = RecipeLimits {
        uses: used_items.map(|&used| line(ItemId(used))).collect(),
        makes: lines.makes.iter().copied().map(line).collect(),
        ..RecipeLimits::default()
    };
    let note = |lines: &mut [Line], amounts: &[(Stock, f64)]| {
        for line in lines {
            let amount = amounts.iter().find(|(stock, _)| stock.item() == line.item).map_or(0.0, |&(_, amount)| amount);
            line.least = line.least.min(amount);
            line.most = line.most.max(amount);
        }
    };
    for plant in model.plants() {
        for period in model.calendar().periods() {
            let mut most: f64 = 0.0;
            for (level, activity) in at_each_level(model, Flow::Run(plant, recipe), period) {
                most = most.max(most_by_resources(model, &activity, level));
                limits.is_in_a_mix |= activity.start.uses.iter().any(|used| used.resource.is_a_mix());
                note(&mut limits.uses, &activity.takes);
                note(&mut limits.makes, &activity.gives);
            }
            limits.most_runs += most;
        }
    }
    limits
}

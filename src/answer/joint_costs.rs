//! Shares the costs of materials and recipes among the products. No way of doing so is the true one, and no plan depends
//! on it.
//!
//! A material's costs go to the recipes that used it, by quantity. A recipe's costs go to what it made, by sales value.
//! What is made on the way has the sales value of what it is made into.

use std::collections::BTreeMap;

use crate::model::{ItemId, RecipeId};
use crate::network::Network;
use crate::plan::Flow;
use crate::programme::Evaluation;

/// Each round carries costs and values through one recipe. Only a circle of recipes needs them all.
const MOST_ROUNDS: usize = 200;

/// What all the runs of one recipe came to.
#[derive(Default)]
struct RecipeTotals {
    cost: f64,
    used: BTreeMap<ItemId, f64>,
    made: BTreeMap<ItemId, f64>,
}

impl RecipeTotals {
    fn value_made(&self, unit_values: &[f64]) -> f64 {
        self.made.iter().map(|(item, quantity)| quantity * unit_values[item.index()]).sum()
    }
}

impl Evaluation {
    /// By product: its share of the costs of recipes, and of materials less their closing stock.
    pub(crate) fn joint_costs(&self) -> Vec<f64> {
        let model = &self.model;
        let accounts = &self.outcome.accounts;
        let products = model.products().len();
        let mut recipes = self.recipe_totals();
        let mut used = vec![0.0; accounts.len()];
        for (item, quantity) in recipes.iter().flat_map(|recipe| &recipe.used) {
            used[item.index()] += quantity;
        }
        let unit_values = self.unit_values(&recipes, &used);
        // Each item's costs that have yet to be passed on, and the share of them that its recipes take.
        let net_cost =
            |item: usize| if item < products { 0.0 } else { accounts[item].costs.total() - accounts[item].stock_value };
        let mut waiting: Vec<f64> = (0..accounts.len()).map(net_cost).collect();
        let mut settled = vec![0.0; accounts.len()];
        for _ in 0..MOST_ROUNDS {
            let mut next = vec![0.0; accounts.len()];
            for recipe in &mut recipes {
                let share = |item: usize, quantity: f64| quantity / (used[item] + accounts[item].sold);
                let of_inputs: f64 = recipe
                    .used
                    .iter()
                    .map(|(item, &quantity)| waiting[item.index()] * share(item.index(), quantity))
                    .sum();
                let cost = std::mem::take(&mut recipe.cost) + of_inputs;
                let has_value = recipe.value_made(&unit_values) > 0.0;
                let weight = |item: &ItemId, quantity: f64| {
                    if has_value { quantity * unit_values[item.index()] } else { quantity }
                };
                let all: f64 = recipe.made.iter().map(|(item, &quantity)| weight(item, quantity)).sum();
                for (item, &quantity) in &recipe.made {
                    next[item.index()] += cost * weight(item, quantity) / all;
                }
            }
            for item in 0..accounts.len() {
                let kept =
                    if used[item] > 0.0 { accounts[item].sold / (used[item] + accounts[item].sold) } else { 1.0 };
                settled[item] += kept * waiting[item];
            }
            waiting = next;
            if waiting.iter().all(|&cost| cost == 0.0) {
                break;
            }
        }
        // What reached no product, such as the cost of a material that was never used, is shared by sales.
        let all_costs = self.cost_of_all_runs() + (0..accounts.len()).map(net_cost).sum::<f64>();
        let rest = all_costs - settled[..products].iter().sum::<f64>();
        let sales: f64 = accounts.iter().map(|account| account.sales).sum();
        let share = |product: usize| if sales > 0.0 { accounts[product].sales / sales } else { 1.0 / products as f64 };
        (0..products).map(|product| settled[product] + rest * share(product)).collect()
    }

    /// The costs that are booked to no item and no site.
    fn cost_of_all_runs(&self) -> f64 {
        let processing = |costs: &crate::Costs| costs[crate::Cost::Processing];
        let all: f64 = self.outcome.ledger.iter().map(|line| processing(&line.costs)).sum();
        let of_items: f64 = self.outcome.accounts.iter().map(|account| processing(&account.costs)).sum();
        if self.model.recipes().len() > 0 { all - of_items } else { 0.0 }
    }

    fn recipe_totals(&self) -> Vec<RecipeTotals> {
        let network = Network::new(&self.model, self.plan.design());
        let mut totals: BTreeMap<RecipeId, RecipeTotals> = BTreeMap::new();
        for period in self.model.calendar().periods() {
            for (flow, runs) in self.outcome.flows(period).iter() {
                let Flow::Run(_, recipe) = flow else { continue };
                let activity = network.activity(flow, period);
                let total = totals.entry(recipe).or_default();
                total.cost += runs * activity.unit_cost();
                for (side, lines) in [(&mut total.used, &activity.takes), (&mut total.made, &activity.gives)] {
                    for &(stock, amount) in lines {
                        *side.entry(stock.item()).or_default() += runs * amount;
                    }
                }
            }
        }
        totals.into_values().collect()
    }

    /// By item: the mean price of what was sold or thrown away, or else the value that recipes made of a unit.
    fn unit_values(&self, recipes: &[RecipeTotals], used: &[f64]) -> Vec<f64> {
        let accounts = &self.outcome.accounts;
        let prices: Vec<f64> = accounts
            .iter()
            .map(|account| if account.sold > 0.0 { account.sales / (account.sold + account.discarded) } else { 0.0 })
            .collect();
        let mut values = prices.clone();
        for _ in 0..MOST_ROUNDS {
            let mut next = prices.clone();
            for recipe in recipes {
                let value_of_a_unit = recipe.value_made(&values) / recipe.used.values().sum::<f64>();
                for (item, quantity) in recipe.used.iter().filter(|(item, _)| prices[item.index()] == 0.0) {
                    next[item.index()] += value_of_a_unit * quantity / used[item.index()];
                }
            }
            if next == values {
                break;
            }
            values = next;
        }
        values
    }
}

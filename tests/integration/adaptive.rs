//! What `adaptive` does on a simple chain by either method, in cases that each need one step of its rule of thumb.

use harvestflow::{ChangeText, Evaluation, Response, read_changes, respond};

use crate::harness::{close, model, run};
use crate::random_model::enlarged;

/// One crop, made into jam in the first period for both. The export market pays less than the shop.
const JAM: &str = "calendar: {years: 1, seasons: 2}
products: [{product: jam}]
supply: [{supplier: farm, price: [10, none], annual_capacity: 100}]
plants: [{plant: kitchen, existing: true, capacity: 500}]
dcs: [{dc: shed, existing: true, storage: 500}]
demand:
  - {customer: export, quantity: [50, 0], price: 15, shortage_penalty: 0}
  - {customer: shop, quantity: [0, 70], price: 40}";

/// A cheap crop, and a last period before the sales are paid for in which there is almost no cash.
const TIGHT: &str = "calendar: {years: 1, seasons: 4}
finance: {budget: 319000, credit_limit: 137000, payment_delay: 1}
products: [{product: oil}]
supply: [{supplier: farm, price: [4140, 3210, none, none]}]
plants: [{plant: mill, capacity: unlimited, fixed_cost: 13000, investment: 143000, depreciation: 17800}]
processing: [{yield: 0.518, cost: 427}]
transfers: [{cost: 296}]
dcs: [{dc: tank, storage: 5.09, existing: true}]
stock: [{holding_cost: 414}]
outsourcing: [{price: 13600}]
deliveries: [{customer: shops, cost: 1470}, {customer: caterer, cost: 0}]
demand:
  - {customer: shops, quantity: [14.3, 15, 7.19, 11.5], price: 18700, shortage_penalty: 0}
  - {customer: caterer, quantity: [0, 22.4, 0, 22.4], price: 17500}";

/// By looking ahead, and by the rule of thumb.
fn adapted(text: &str, design: &str, scaled: &str) -> [Evaluation; 2] {
    adapted_to(text, design, &ChangeText::Scale(scaled.into()))
}

fn adapted_to(text: &str, design: &str, change: &ChangeText) -> [Evaluation; 2] {
    [model(text), model(&enlarged(text))].map(|model| {
        let changes = read_changes(std::slice::from_ref(change), &model).unwrap();
        respond(&model, &changes, run(&model, design).plan(), &[Response::Adaptive]).unwrap().remove(0)
    })
}

#[test]
fn a_good_harvest_is_sold_to_those_whom_the_plan_turned_away() {
    for played in adapted(JAM, "plants: [{plant: kitchen}]", "supply.annual_capacity=1.15") {
        close(played.outcome().gain, 70.0 * 30.0 + 45.0 * 5.0);
    }
}

#[test]
fn a_poor_harvest_is_kept_for_required_demand_that_comes_later() {
    for played in adapted(JAM, "plants: [{plant: kitchen}]", "supply.annual_capacity=0.8") {
        assert!(played.outcome().is_feasible());
        close(played.outcome().gain, 70.0 * 30.0 + 10.0 * 5.0);
    }
}

#[test]
fn a_dear_crop_is_not_bought_for_a_sale_that_no_longer_pays() {
    for played in adapted(JAM, "plants: [{plant: kitchen}]", "supply.price=2") {
        close(played.outcome().gain, 70.0 * 20.0);
    }
}

#[test]
fn a_full_plant_still_makes_a_product_that_takes_no_capacity() {
    let text = "products: [{product: jam}, {product: pips, raw_volume: 0}]
supply: [{supplier: farm, price: 10}]
plants: [{plant: kitchen, existing: true, capacity: 100}]
dcs: [{dc: shed, existing: true, storage: 0}]
outsourcing: [{product: jam, price: 50}]
demand:
  - {customer: shop, product: jam, quantity: 150, price: 60}
  - {customer: shop, product: pips, quantity: 10, price: 20}";
    for played in adapted(text, "plants: [{plant: kitchen}]", "demand.quantity=1.1") {
        close(played.outcome().gain, 100.0 * 50.0 + 65.0 * 10.0 + 11.0 * 10.0);
    }
}

#[test]
fn a_full_centre_still_stores_a_product_that_takes_no_room() {
    let text = "calendar: {years: 1, seasons: 2}
products: [{product: jam}, {product: pips, volume: 0}]
supply: [{supplier: farm, price: [10, none]}]
plants: [{plant: kitchen, existing: true, capacity: 500}]
dcs: [{dc: shed, existing: true, storage: 100}, {dc: barn, existing: true, storage: 50}]
deliveries: [{dc: shed, cost: 0}]
demand:
  - {customer: shop, product: jam, quantity: [0, 100], price: 30, shortage_penalty: 0}
  - {customer: shop, product: pips, quantity: [0, 10], price: 20}";
    let design = "plants: [{plant: kitchen}]\ndcs: [{dc: shed}, {dc: barn}]";
    for played in adapted(text, design, "dcs.storage[dc=shed]=0.5") {
        assert!(played.outcome().is_feasible(), "{}", played.summary());
    }
}

#[test]
fn required_demand_beyond_the_limit_on_outsourcing_is_made_at_any_cost() {
    let text = "products: [{product: jam, outsource_max: 20%}]
supply: [{supplier: farm, price: 16}]
plants: [{plant: kitchen, existing: true, capacity: 500}]
dcs: [{dc: shed, existing: true, storage: 0}]
outsourcing: [{price: 10}]
demand:
  - {customer: shop, quantity: 100, price: 40}";
    for played in adapted(text, "plants: [{plant: kitchen}]", "demand.quantity=1.1") {
        close(played.outcome().gain, 88.0 * 24.0 + 22.0 * 30.0);
    }
}

#[test]
fn another_supplier_stands_in_for_required_demand_that_comes_later_and_pays_nothing() {
    for calendar in ["{years: 1, seasons: 2}", "{years: 2, seasons: 1}"] {
        let text = format!(
            "calendar: {calendar}
products: [{{product: jam}}]
supply: [{{supplier: farm, price: [10, none], annual_capacity: 100}}, {{supplier: market, price: [12, none]}}]
plants: [{{plant: kitchen, existing: true, capacity: 500}}]
dcs: [{{dc: shed, existing: true, storage: 500}}]
demand:
  - {{customer: shop, quantity: [0, 70]}}"
        );
        for played in adapted(&text, "plants: [{plant: kitchen}]", "supply.annual_capacity[supplier=farm]=0.5") {
            close(played.outcome().gain, -50.0 * 10.0 - 20.0 * 12.0);
        }
    }
}

#[test]
fn demand_that_a_change_makes_required_is_met_at_a_loss() {
    let text = JAM.replace("annual_capacity: 100", "annual_capacity: 200").replace("price: 15", "price: 5");
    let change = ChangeText::Set("demand.shortage_penalty[customer=export]=none".into());
    for played in adapted_to(&text, "plants: [{plant: kitchen}]", &change) {
        close(played.outcome().gain, 70.0 * 30.0 - 50.0 * 5.0);
    }
}

#[test]
fn unlimited_credit_serves_everyone_whom_the_plan_turned_away_for_lack_of_cash() {
    let text = "finance: {budget: 100, credit_limit: 0}
products: [{product: jam}]
dcs: [{dc: shed, existing: true, storage: 0}]
outsourcing: [{price: 10}]
demand:
  - {customer: shop, quantity: 50, price: 40, shortage_penalty: 0}
  - {customer: export, quantity: 50, price: 30, shortage_penalty: 0}";
    for played in adapted_to(text, "dcs: [{dc: shed}]", &ChangeText::Set("finance.credit_limit=unlimited".into())) {
        close(played.outcome().gain, 50.0 * 30.0 + 50.0 * 20.0);
    }
}

#[test]
fn closing_stock_does_not_shrink_before_it_is_valued() {
    let text = "products: [{product: jam}]
supply: [{supplier: farm, price: 10, annual_capacity: 100}]
plants: [{plant: kitchen, existing: true, capacity: 500}]
dcs: [{dc: shed, existing: true, storage: 500}]
stock: [{shrink: 20%, residual_value: 12}]
demand:
  - {customer: shop, quantity: 100, price: 40}";
    for played in adapted(text, "plants: [{plant: kitchen}]", "supply.annual_capacity=1.5") {
        close(played.outcome().gain, 100.0 * 30.0 + 50.0 * 2.0);
    }
}

#[test]
fn a_cheap_crop_is_not_stored_beyond_the_cash_for_holding_it() {
    for played in adapted(TIGHT, "plants: [{plant: mill, built: 2, open: [0, 1, 0, 0]}]", "supply.price=0.95") {
        assert!(played.outcome().is_feasible(), "{}", played.summary());
    }
}

#[test]
fn optional_sales_give_way_to_the_cash_for_the_next_periods_required_demand() {
    let maltings = include_str!("../data/format-1/models/maltings.yaml");
    for played in adapted(maltings, "plants: [{plant: New drum, built: 2027 spring}]", "demand.quantity=1.05") {
        assert!(played.outcome().is_feasible(), "{}", played.summary());
    }
}

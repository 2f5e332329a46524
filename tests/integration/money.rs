//! The rules of contracts, payment terms, cash items, loans and tax, on cases small enough to work by hand.

use harvestflow::{Cost, Evaluation, Flow, LedgerLine, Model};

use crate::harness::*;

/// Ten a period are bought at 3 and sold at 8, for a gain of 150. Nothing can be stored.
const JAM: &str = "\
calendar: {seasons: [a, b, c], first_year: 2030}
products: [{product: jam, material: fruit}]
supply: [{supplier: Farm, price: 3}]
plants: [{plant: Pan, existing: true, capacity: 100}]
direct: [{cost: 0}]
demand: [{customer: Shop, quantity: 10, price: 8}]
";

/// The farmer of Birge and Louveaux's *Introduction to Stochastic Programming*, in a year of average yields.
const FARMER: &str = "\
products: [{product: wheat}, {product: corn}, {product: beet}]
supply:
  - {supplier: Fields, price: 0}
  - {material: wheat, crop: 2.5, area_cost: 150}
  - {material: corn, crop: 3, area_cost: 230}
  - {material: beet, crop: 20, area_cost: 260}
suppliers: [{land: 500}]
plants: [{plant: Yard, existing: true, capacity: 10_000}]
dcs: [{dc: Loft, existing: true, storage: 0}]
outsourcing: [{product: wheat, price: 238}, {product: corn, price: 210}]
demand:
  - {customer: Herd, product: wheat, quantity: 200, price: 0}
  - {customer: Herd, product: corn, quantity: 240, price: 0}
  - {customer: Dealer, product: wheat, up_to: 10_000, price: 170}
  - {customer: Dealer, product: corn, up_to: 10_000, price: 150}
  - {customer: Dealer, product: beet, up_to: 10_000, price: 10}
  - {customer: Refinery, product: beet, up_to: 6_000, price: 36}
";

/// `JAM` with more tables.
pub fn jam(tables: &str) -> String {
    format!("{JAM}{tables}\n")
}

/// `JAM` with other columns of `supply`, and more tables.
pub fn farm(columns: &str, tables: &str) -> String {
    patched(&jam(tables), "price: 3", columns)
}

pub fn over_years(text: &str, years: usize) -> String {
    patched(text, "first_year", &format!("years: {years}, first_year"))
}

/// All the fruit is bought in the first period, and the jam is kept at a value of 2.
fn stored(tables: &str) -> String {
    farm("price: {a: 3}", &format!("plant_stock: [{{item: jam, storage: 20, residual_value: 2}}]\n{tables}"))
}

fn best(text: &str) -> Evaluation {
    run(&model(text), "{}")
}

fn changed(text: &str, changes: &[&str]) -> Model {
    try_changes(&model(text), changes).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn by_period(evaluation: &Evaluation, figure: impl Fn(&LedgerLine) -> f64, expected: &[f64]) {
    let got: Vec<f64> = evaluation.outcome().ledger.iter().map(figure).collect();
    let agree = got.len() == expected.len() && got.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(agree, "{got:?}, expected {expected:?}");
}

#[track_caller]
fn works_and_gains(evaluation: &Evaluation, gain: f64) {
    assert_eq!(broken(evaluation), [""; 0]);
    close(evaluation.outcome().gain, gain);
}

fn contracts(line: &LedgerLine) -> f64 {
    line.costs[Cost::Contracts]
}

#[test]
fn the_farmer_plants_the_published_areas_for_the_published_gain() {
    let evaluation = best(FARMER);
    works_and_gains(&evaluation, 118_600.0);
    let model = evaluation.model();
    let first = model.calendar().periods().next().unwrap();
    let areas = evaluation.plan().flows(first).iter().filter_map(|(flow, area)| match flow {
        Flow::Contract(_, material) => Some(format!("{} {area:.3}", model.name_of(material))),
        _ => None,
    });
    let mut areas: Vec<String> = areas.collect();
    areas.sort();
    assert_eq!(areas, ["beet 300.000", "corn 80.000", "wheat 120.000"]);
}

#[test]
fn each_years_area_follows_its_crop_and_is_paid_for_at_once() {
    let terms = "payment_terms: [{supplier: Farm, after: 1}]";
    let evaluation = best(&over_years(&farm("price: 3, crop: [5, 3], area_cost: 2", terms), 2));
    by_period(&evaluation, contracts, &[12.0, 0.0, 0.0, 20.0, 0.0, 0.0]);
    by_period(&evaluation, |line| line.paid, &[12.0, 30.0, 30.0, 50.0, 30.0, 30.0]);
    works_and_gains(&evaluation, 300.0 - 32.0);
}

#[test]
fn the_harvest_of_a_given_area_runs_out() {
    let plan = "contracts: [{area: 5}]\npurchases: [{quantity: 10}]";
    assert_eq!(broken(&run(&model(&farm("price: 3, crop: 5", "")), plan)), ["supply 3 5"]);
}

#[test]
fn too_much_area_is_reported_in_its_years_first_period() {
    let text = over_years(&farm("price: 3, crop: 5, max_area: 8", "suppliers: [{land: 7}]"), 2);
    let mut violations = broken(&run(&model(&text), "contracts: [{area: [6, 9]}]"));
    violations.sort();
    assert_eq!(violations, ["area 4 1", "land 4 2"]);
}

#[test]
fn completion_leaves_demand_unmet_before_it_exceeds_an_area() {
    for text in [farm("price: 3, crop: 5, max_area: 4", ""), farm("price: 3, crop: 5", "suppliers: [{land: 4}]")] {
        let evaluation = best(&text);
        assert!(broken(&evaluation).iter().all(|violation| violation.starts_with("demand")));
        close(evaluation.outcome().fill_rate, 2.0 / 3.0);
    }
}

#[test]
fn the_untaken_harvest_is_booked_at_the_last_price_and_paid_on_terms() {
    // 40 must be taken and 20 are bought. The last period has a price, but nothing on sale.
    let columns = "price: [3, 4, 9], availability: [1, 1, 0], annual_capacity: 50, must_take: 80%";
    let text = farm(columns, "payment_terms: [{supplier: Farm, after: 1}]");
    let evaluation = run(&changed(&text, &["set demand.quantity[season=c]=0"]), "{}");
    by_period(&evaluation, contracts, &[0.0, 80.0, 0.0]);
    by_period(&evaluation, |line| line.paid, &[0.0, 30.0, 120.0]);
    works_and_gains(&evaluation, 160.0 - 150.0);
}

#[test]
fn taking_more_than_one_must_earns_nothing_back() {
    works_and_gains(&best(&farm("price: 3, annual_capacity: 50, must_take: 20%", "")), 150.0);
}

#[test]
fn crop_that_spoils_is_paid_for() {
    // Buying 30 uses up all 60.
    let evaluation = best(&farm("price: 3, availability: 0.5, annual_capacity: 60, must_take: 1", ""));
    by_period(&evaluation, contracts, &[0.0, 0.0, 90.0]);
}

#[test]
fn nothing_is_owed_for_a_year_in_which_nothing_is_on_sale() {
    let text = over_years(&farm("price: 3, annual_capacity: 30, must_take: 1", ""), 2);
    let idle = changed(&text, &["set supply.availability[year=2031]=0", "set demand.quantity[year=2031]=0"]);
    works_and_gains(&run(&idle, "{}"), 150.0);
}

#[test]
fn an_untaken_harvest_is_not_overstated_to_put_off_tax() {
    // Tax is paid with a dear overdraft, and the Farm's bills only after the horizon, so an early bill would pay.
    let tables = "finance: {budget: 0, credit_limit: unlimited, interest_rate: 100%, tax_rate: 50%}\n\
        payment_terms: [{supplier: Farm, after: 9}, {customer: Shop, after: 9}]";
    let evaluation = best(&over_years(&farm("price: 3, annual_capacity: 30, must_take: 1", tables), 2));
    by_period(&evaluation, contracts, &[0.0; 6]);
    // A tax of 75 doubles three times. Its interest of 525 leaves the second year with a loss.
    works_and_gains(&evaluation, 300.0 - 75.0 - 525.0);
}

#[test]
fn instalments_wait_their_periods_and_then_their_season() {
    // Of each period's 30, 18 wait for the next b, and 12 for the first a that is at least two periods off.
    let terms = "payment_terms: [{supplier: Farm, due: b, share: 60%}, {supplier: Farm, after: 2, due: a, share: 40%}]";
    let evaluation = best(&over_years(&jam(terms), 2));
    by_period(&evaluation, |line| line.costs[Cost::RawMaterial], &[30.0; 6]);
    by_period(&evaluation, |line| line.paid, &[0.0, 36.0, 0.0, 24.0, 54.0, 0.0]);
    close(evaluation.outcome().payables, 180.0 - 114.0);
    works_and_gains(&evaluation, 300.0);
}

#[test]
fn freight_is_not_on_the_suppliers_terms() {
    let evaluation = best(&jam("inbound: [{cost: 1}]\npayment_terms: [{supplier: Farm, after: 2}]"));
    by_period(&evaluation, |line| line.paid, &[10.0, 10.0, 40.0]);
}

#[test]
fn a_customers_terms_replace_the_payment_delay_for_it_alone() {
    let tables = "finance: {budget: 500, payment_delay: 2}\n\
        payment_terms: [{customer: Shop, share: 25%}, {customer: Shop, after: 1, share: 75%}]";
    let evaluation = best(&patched(&jam(tables), "demand: [", "demand: [{customer: Cafe, quantity: 1, price: 7}, "));
    by_period(&evaluation, |line| line.received, &[20.0, 80.0, 87.0]);
    close(evaluation.outcome().receivables, 60.0 + 14.0);
}

#[test]
fn a_cash_item_is_paid_at_the_start_and_received_at_the_end() {
    let items = "cash_items: [{name: rent, cost: 5}, {name: grant, income: {a: 100}}, \
        {name: dividend, cost: {c: 40}, in_profit: false}, {name: shares, income: {b: 7}, in_profit: false}]";
    let evaluation = best(&jam(items));
    by_period(&evaluation, |line| line.costs[Cost::OtherCosts], &[5.0, 5.0, 45.0]);
    by_period(&evaluation, |line| line.other_income, &[100.0, 7.0, 0.0]);
    by_period(&evaluation, |line| line.low_cash, &[-35.0, 110.0, 122.0]);
    works_and_gains(&evaluation, 202.0);
    close(evaluation.outcome().profit(), 150.0 - 15.0 + 100.0);
}

#[test]
fn a_loan_bears_interest_through_its_grace_and_what_is_left_counts_against_the_gain() {
    let text = jam("loans: [{loan: bank, total: 900, rate: 1%, term: 4, grace: 1}]");
    let evaluation = run(&model(&text), "borrowing: [{period: 1, quantity: 900}]");
    by_period(&evaluation, |line| line.low_cash, &[870.0, 911.0, 652.0]);
    by_period(&evaluation, |line| line.interest, &[9.0, 9.0, 6.0]);
    by_period(&evaluation, |line| line.repaid, &[0.0, 300.0, 300.0]);
    close(evaluation.outcome().loans, 300.0);
    works_and_gains(&evaluation, 150.0 - 24.0);
}

#[test]
fn what_is_owed_brings_no_cash_and_uses_no_limit() {
    let text = jam("loans: [{loan: bank, owed: 60, total: 10, rate: 10%, term: 2}]");
    let evaluation = run(&model(&text), "borrowing: [{period: 3, quantity: 10}]");
    by_period(&evaluation, |line| line.borrowed, &[0.0, 0.0, 10.0]);
    by_period(&evaluation, |line| line.repaid, &[30.0, 30.0, 5.0]);
    works_and_gains(&evaluation, 150.0 - 60.0 - 10.0);
    close(evaluation.outcome().profit(), 140.0);
}

#[test]
fn a_loans_limit_is_by_period_and_its_total_is_reported_last() {
    let text = jam("loans: [{loan: bank, limit: {a: 20}, total: 25, term: 1}]");
    let evaluation = run(&model(&text), "borrowing: [{quantity: [23, 4, 0]}]");
    assert_eq!(broken(&evaluation), ["loan_limit 1 3", "loan_limit 2 4", "loan_total 3 2"]);
}

#[test]
fn completion_draws_the_cheaper_loan_first_and_exceeds_neither() {
    let text = jam("finance: {budget: 0}\n\
        loans: [{loan: cheap, total: 20, rate: 1%, term: 1}, {loan: dear, limit: 50, rate: 2%, term: 1}]");
    let evaluation = best(&text);
    by_period(&evaluation, |line| line.borrowed, &[30.0, 0.0, 0.0]);
    works_and_gains(&evaluation, 150.0 - 0.2 - 0.2);
    assert_eq!(broken(&run(&changed(&text, &["set loans.limit[loan=dear]=4"]), "{}")), ["cash 1 6"]);
}

#[test]
fn the_funding_gap_is_where_credit_lacks_most_and_not_where_cash_is_lowest() {
    let evaluation = best(&jam("finance: {budget: 0, credit_limit: [25, 20, 100], payment_delay: 3}"));
    by_period(&evaluation, |line| line.credit, &[25.0, 20.0, 100.0]);
    assert_eq!(broken(&evaluation), ["cash 1 5", "cash 2 40"]);
    close(evaluation.outcome().funding_gap, 40.0);
    close(evaluation.outcome().lowest_cash, -90.0);
}

#[test]
fn the_base_counts_new_stock_and_earlier_sales_up_to_the_credit_limit() {
    let credit = |terms: &str, expected: &[f64]| {
        let evaluation = best(&stored(&format!("finance: {{budget: 100, payment_delay: 1, {terms}}}")));
        by_period(&evaluation, |line| line.credit, expected);
    };
    credit("advance_on_stock: 50%", &[20.0, 10.0, 0.0]);
    credit("advance_on_receivables: 25%", &[0.0, 20.0, 20.0]);
    credit("advance_on_stock: 50%, advance_on_receivables: 25%", &[20.0, 30.0, 20.0]);
    credit("advance_on_stock: 50%, advance_on_receivables: 25%, credit_limit: 24", &[20.0, 24.0, 20.0]);
    assert_eq!(broken(&best(&stored("finance: {budget: 60, advance_on_stock: 50%}"))), ["cash 1 10"]);
}

#[test]
fn low_cash_earns_the_deposit_rate_or_costs_the_interest_rate() {
    let evaluation = best(&jam("finance: {budget: 0, credit_limit: 30, interest_rate: 20%, deposit_rate: 10%}"));
    by_period(&evaluation, |line| line.low_cash, &[-30.0, 14.0, 65.4]);
    by_period(&evaluation, |line| line.interest, &[6.0, -1.4, -6.54]);
}

#[test]
fn tax_is_booked_at_a_years_end_and_paid_after_its_delay() {
    for (delay, paid) in
        [("", [30.0, 30.0, 30.0, 60.0, 30.0, 30.0]), (", tax_delay: 3", [30.0, 30.0, 30.0, 30.0, 30.0, 60.0])]
    {
        let evaluation = best(&over_years(&jam(&format!("finance: {{budget: 30, tax_rate: 20%{delay}}}")), 2));
        by_period(&evaluation, |line| line.tax, &[0.0, 0.0, 30.0, 0.0, 0.0, 30.0]);
        by_period(&evaluation, |line| line.paid, &paid);
        close(evaluation.outcome().payables, 30.0);
        close(evaluation.outcome().profit(), 240.0);
        works_and_gains(&evaluation, 240.0);
    }
}

/// The tax of each year, at 50%, for a plan that works.
#[track_caller]
fn taxes(text: &str, plan: &str, expected: &[f64]) {
    let evaluation = run(&model(&format!("{text}finance: {{budget: 1_000, tax_rate: 50%}}")), plan);
    assert_eq!(broken(&evaluation), [""; 0]);
    by_period(&evaluation, |line| line.tax, &expected.iter().flat_map(|&tax| [0.0, 0.0, tax]).collect::<Vec<_>>());
}

#[test]
fn a_loss_is_carried_forward_and_no_tax_comes_back() {
    // The years make 150, -200, 150 and 150.
    let text = over_years(&jam("cash_items: [{name: fire, period: 4, cost: 350}]"), 4);
    taxes(&text, "{}", &[75.0, 0.0, 0.0, 50.0]);
}

#[test]
fn interest_saves_tax_but_repayments_and_dividends_do_not() {
    let tables = "cash_items: [{name: dividend, cost: 9, in_profit: false}]\n\
        loans: [{loan: bank, owed: 100, rate: 10%, term: 1}]";
    taxes(&jam(tables), "{}", &[70.0]);
}

#[test]
fn a_site_is_taxed_by_its_depreciation_and_not_its_investment() {
    let text = patched(&over_years(&jam(""), 2), "existing: true", "investment: 300, depreciation: 10");
    taxes(&text, "plants: [{plant: Pan, built: 1}]", &[65.0, 60.0]);
}

#[test]
fn stock_is_in_a_years_profit_at_its_residual_value() {
    let text = over_years(&jam("plant_stock: [{item: jam, storage: 10, initial: 10, residual_value: 2}]"), 2);
    // The first year sells 240, pays 90, and keeps its 10 in stock. The second pays 60, and uses up stock worth 20.
    taxes(&text, "purchases: [{quantity: [10, 10, 10, 10, 10, 0]}]", &[75.0, 80.0]);
}

#[test]
fn goods_on_the_way_to_a_customer_keep_the_value_of_their_plant() {
    let text = over_years(&jam("plant_stock: [{item: jam, residual_value: 2}]"), 2);
    let text = patched(&text, "cost: 0", "cost: 0, lead_time: 1");
    // The first year sells 160, pays 90, and has 20 on the road. The second sells 240 and pays 60.
    taxes(&patched(&text, "quantity: 10", "quantity: [0, 10, 10, 10, 10, 10]"), "{}", &[45.0, 80.0]);
}

#[test]
fn goods_on_the_way_to_a_site_have_the_value_that_they_will_have_there() {
    let late_start = |text: &str| patched(&over_years(text, 2), "quantity: 10", "quantity: [0, 10, 10, 10, 10, 10]");
    let to_a_centre = "dcs: [{dc: Shed, existing: true, storage: 0}]\nstock: [{residual_value: 1}]\n\
        plant_stock: [{item: jam, residual_value: 2}]\ntransfers: [{cost: 0, lead_time: 1}]";
    taxes(&patched(&late_start(&jam(to_a_centre)), "direct: [{cost: 0}]\n", ""), "{}", &[40.0, 85.0]);
    let to_the_plant = "materials: [{material: fruit}]\ninbound: [{cost: 0, lead_time: 1}]\n\
        plant_stock: [{item: jam, residual_value: 1}, {item: fruit, residual_value: 2}]";
    taxes(&late_start(&jam(to_the_plant)), "{}", &[45.0, 80.0]);
}

#[test]
fn arriving_goods_are_in_net_worth_from_the_start() {
    let stock = "plant_stock: [{item: jam, residual_value: 2}, {item: jam, period: 5, arriving: 10}]";
    taxes(&over_years(&jam(stock), 2), "{}", &[75.0, 80.0]);
}

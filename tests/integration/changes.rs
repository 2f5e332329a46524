//! Changes to a model.

use harvestflow::Model;

use crate::harness::*;

fn prices(model: &Model, supplier: &str) -> String {
    let supplier = model.find(supplier).unwrap();
    let apples = model.find("apples").unwrap();
    let price = |period| model.at(period).supply_price(supplier, apples).map_or("-".into(), |price| price.to_string());
    model.calendar().periods().map(price).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_operation_touches_only_its_cells() {
    for (changes, expected) in [
        (&["set supply.price[year=2028]=9"][..], "- - 20 26 - - 9 9"),
        (&["set supply.price[season=winter]=none"], "- - 20 - - - 20 -"),
        (&["set supply.price=[1, 2, 3, 4]"], "- - 3 4 - - 3 4"),
        (&["create supply.price[supplier=hill farm, period=2028 spring]=9"], "- - 20 26 9 - 20 26"),
        (&["scale supply.price[supplier=Vale Co-op]=2"], "- - 20 26 - - 20 26"),
        (&["scale supply.price=2", "add supply.price=1"], "- - 41 53 - - 41 53"),
        (&["add supply.price=1", "scale supply.price=2"], "- - 42 54 - - 42 54"),
        (&["shift supply[year=2028]=1"], "- - 20 26 - - - 20"),
        (&["shift supply.price=-1"], "- 20 26 26 - 20 26 26"),
    ] {
        assert_eq!(prices(&juice(changes), "Hill Farm"), expected, "{changes:?}");
    }
}

#[test]
fn a_shift_of_a_table_moves_all_its_columns() {
    let model = juice(&["shift supply=-1"]);
    let autumn = model.at(model.calendar().period("2027 autumn").unwrap());
    assert_eq!(autumn.availability(model.find("Hill Farm").unwrap(), model.find("apples").unwrap()), 0.8);
}

#[test]
fn unlimited_stays_so_unless_scaled_by_zero() {
    let unchanged = juice(&["scale supply.period_capacity[supplier=Hill Farm]=0.5"]);
    mentions(&unchanged.warnings()[0].to_string(), &["alters nothing"]);
    assert_eq!(
        broken(&run(&juice(&["scale supply.period_capacity[supplier=Hill Farm,period=4]=0"]), PLAN)),
        ["supply 4 150"]
    );
}

#[test]
fn a_budget_ends_a_plain_cost_problem() {
    let plain = harvestflow::read_model("tests/data/sailco.yaml").unwrap();
    assert_eq!(plain.finance().credit_limit(), f64::INFINITY);
    assert_eq!(try_changes(&plain, &["set finance.budget=0"]).unwrap().finance().credit_limit(), 0.0);
    assert_eq!(
        try_changes(&plain, &["set finance.credit_limit=7", "set finance.budget=5"]).unwrap().finance().credit_limit(),
        7.0
    );
}

#[test]
fn a_name_in_a_target_may_hold_a_comma() {
    let model = model(&MODEL.replace("Hill Farm", "\"Parma, IT\""));
    for target in ["[supplier=Parma, IT,year=2027]", "[year=2027,supplier=\"Parma, IT\"]"] {
        assert_eq!(
            prices(&try_changes(&model, &[&format!("add supply.price{target}=1")]).unwrap(), "Parma, IT"),
            "- - 21 27 - - 20 26"
        );
    }
}

#[test]
fn a_change_that_cannot_be_made_says_why() {
    for (change, words) in [
        ("set supply.price[season=spring]=9", "use `create`"),
        ("scale demand.shortage_penalty[customer=Grocers]=2", "selects nothing"),
        ("scale supply.availability=1.5", "expected a share"),
        ("add inbound.cost=-3", "at -1"),
        ("set plants.capacity=none", "no value"),
        ("set supply.prise=1", "did you mean `price`"),
        ("set budget=1", "did you mean `finance.budget`"),
        ("scale supply=2", "needs a column"),
        ("scale supply.price[plant=Quay]=2", "has no `plant`"),
        ("scale supply.annual_capacity[season=autumn]=2", "a value a year"),
        ("shift supply[period=3]=1", "no `season` or `period`"),
        ("shift supply.annual_capacity=1", "nothing to shift"),
        ("scale finance.payment_delay=0.5", "whole number"),
        ("set supply.price[year=2028]", "TARGET=VALUE"),
        ("what-if flood", "no such what-if"),
    ] {
        mentions(&try_changes(&model(MODEL), &[change]).unwrap_err().to_string(), &[words]);
    }
}

#[test]
fn flags_and_what_ifs_apply_in_the_order_given() {
    let folder = Folder::new();
    folder.write("double.yaml", "- {target: finance.budget, scale: 2}\n");
    let budget = |flags: &str| {
        folder.run(&format!("evaluate models/juice.yaml plans/juice.yaml --json {flags}")).json()["periods"][0]["opening_cash"].as_f64()
    };
    assert_eq!(budget("--add finance.budget=1 --what-if double.yaml --add finance.budget=5"), Some(120_007.0));
    assert_eq!(budget("--what-if double.yaml --set finance.budget=3 --what-if double.yaml"), Some(6.0));
}

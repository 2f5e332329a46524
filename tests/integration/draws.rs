//! Distributions, correlations and records come out as asked, and faulty shocks say why.

use harvestflow::{Response, StressTest, parse_shocks};

use crate::harness::*;

/// Two suppliers over two years, with nothing to decide.
const SMALL: &str = "calendar: {years: 2}\nproducts: [{product: a}]\nsupply: [{supplier: x}, {supplier: y}, {price: 1, annual_capacity: 1}]";
const RUNS: u64 = 6000;

/// For each of a run's draws, its value in every run.
fn sample_in(folder: &Folder, shocks: &str, runs: u64) -> harvestflow::Result<Vec<Vec<f64>>> {
    let model = model(SMALL);
    let planned = run(&model, "{}");
    let shocks = parse_shocks(shocks, folder.path("shocks.yaml"), &model)?;
    let test = StressTest::new(&shocks).add(&planned, Response::Fixed)?;
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for number in 1..=runs {
        let replay: serde_json::Value = serde_json::from_str(&test.replay(number)?.to_json()).unwrap();
        let draws = replay["draws"].as_array().unwrap();
        columns.resize(draws.len(), Vec::new());
        columns.iter_mut().zip(draws).for_each(|(column, draw)| column.push(draw["value"].as_f64().unwrap()));
    }
    Ok(columns)
}

fn sample(shocks: &str, runs: u64) -> Vec<Vec<f64>> {
    sample_in(&Folder::new(), shocks, runs).unwrap_or_else(|error| panic!("{error}"))
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    mean(a.iter().zip(b).map(|(a, b)| a * b)) - mean(a.iter().copied()) * mean(b.iter().copied())
}

#[test]
fn each_distribution_has_its_mean_spread_and_skew() {
    for (distribution, expected_mean, sd, skew) in [
        ("normal: {mean: 1, sd: 0.15}", 1.0, 0.15, 0.0),
        ("lognormal: {mean: 2, sd: 0.5}", 2.0, 0.5, 0.766),
        ("uniform: {min: 1, max: 4}", 2.5, 0.866, 0.0),
        ("triangular: {min: 0, mode: 1, max: 5}", 2.0, 1.080, 0.476),
        ("pert: {min: 0, mode: 1, max: 5}", 1.5, 0.866, 0.577),
        ("beta: {min: 0.4, max: 1.15, mean: 1, sd: 0.12}", 1.0, 0.12, -1.034),
        ("discrete: {3: 10%, 0: 60%, 1: 30%}", 0.6, 0.917, 1.715),
    ] {
        let values = sample(
            &format!("shocks: [{{target: supply.price, per: [supplier, year], scale: {{{distribution}}}}}]"),
            RUNS,
        )
        .concat();
        let got_mean = mean(values.iter().copied());
        let got_sd = covariance(&values, &values).sqrt();
        let got_skew = mean(values.iter().map(|value| ((value - got_mean) / got_sd).powi(3)));
        let near = (got_mean - expected_mean).abs() < 0.025 * sd
            && (got_sd / sd - 1.0).abs() < 0.025
            && (got_skew - skew).abs() < 0.08;
        assert!(near, "{distribution}: {got_mean} {got_sd} {got_skew}");
    }
}

const HARVEST: &str = "  - {name: harvest, target: supply.annual_capacity, per: [supplier, year], scale: {normal: {mean: 1, sd: 0.1}}, correlation: 0.6}\n";
const PRICE: &str = "  - {name: price, target: supply.price, per: [year], scale: {normal: {mean: 1, sd: 0.2}}}\n";
const LINK: &str = "correlations: [{between: [harvest, price], value: -0.5}]";

#[test]
fn correlation_and_persistence_come_out_as_asked() {
    let check = |draws: &[Vec<f64>], a: usize, b: usize, expected: f64| {
        let got = covariance(&draws[a], &draws[b])
            / (covariance(&draws[a], &draws[a]) * covariance(&draws[b], &draws[b])).sqrt();
        assert!((got - expected).abs() < 0.04, "draws {a} and {b}: {got}, expected {expected}");
    };
    // x and y in year 1, then in year 2; then the price in each year.
    let draws = sample(&format!("shocks:\n{HARVEST}{PRICE}{LINK}"), RUNS);
    for (a, b, expected) in
        [(0, 1, 0.6), (2, 3, 0.6), (0, 2, 0.0), (0, 4, -0.5), (3, 5, -0.5), (0, 5, 0.0), (4, 5, 0.0)]
    {
        check(&draws, a, b, expected);
    }
    let draws = sample(&format!("shocks:\n{}", patched(HARVEST, "0.6", "-0.8, persistence: 0.5")), RUNS);
    for (a, b, expected) in [(0, 1, -0.8), (2, 3, -0.8), (0, 2, 0.5), (0, 3, -0.4)] {
        check(&draws, a, b, expected);
    }
    assert!((covariance(&draws[3], &draws[3]).sqrt() - 0.1).abs() < 0.003);
}

#[test]
fn another_shock_or_order_leaves_the_draws_as_they_were() {
    let before = sample(&format!("shocks:\n{HARVEST}{PRICE}{LINK}"), 20);
    let after =
        sample(&format!("shocks:\n{}{PRICE}{HARVEST}{LINK}", PRICE.replace("name: price", "name: another")), 20);
    assert_eq!((&after[4..], &after[2..4]), (&before[..4], &before[4..]));
    assert_ne!(after[0], after[2]);
}

#[test]
fn a_history_draws_whole_years_over_their_trends() {
    // North is 100 + 10 a year and South is 50, both off by a pattern that has no trend of its own.
    let off = [1.0, -2.0, 0.0, 2.0, -1.0, -1.0, 2.0, 0.0, -2.0, 1.0];
    let mut text = String::from(
        "Year\t\"Region\"\tKind\tYield\r\n1989\tNorth\tfinal\t7\r\n1995\tNorth\tguess\t1\r\n1988\tSouth\tfinal\tNA\r\n",
    );
    for (year, off) in (0..).zip(off) {
        text += &format!(
            "{0}\tNorth\tfinal\t{1}\r\n{0}\tSouth\tfinal\t{2}\r\n",
            1990 + year,
            100.0 + 10.0 * f64::from(year) + off,
            50.0 + 5.0 * off
        );
    }
    let folder = Folder::new();
    folder.write("yields.txt", text + "\r\nSource: made up\r\n");
    let history =
        "file: yields.txt, year: year, value: Yield, by: Region, names: {x: North, y: South}, where: {Kind: final}";
    let shocks =
        format!("shocks: [{{target: supply.annual_capacity, per: [supplier], scale: {{history: {{{history}}}}}}}]");
    let draws = sample_in(&folder, &shocks, 200).unwrap();
    let year_of = |(north, south): (&f64, &f64)| {
        let fits = |year: &usize| {
            (north - 1.0 - off[*year] / (100.0 + 10.0 * *year as f64)).abs() + (south - 1.0 - off[*year] / 10.0).abs()
                < 1e-12
        };
        (0..10).find(fits).unwrap()
    };
    // Two of the years are exactly on both trends, and so alike.
    assert_eq!(draws[0].iter().zip(&draws[1]).map(year_of).collect::<std::collections::BTreeSet<_>>().len(), 9);
    for (from, to, words) in [
        (", where: {Kind: final}", "", "1995 has two values"),
        ("South", "Suoth", "did you mean `South`"),
        ("value: Yield", "value: Yeild", "no column"),
        ("where:", "from: 1997, where:", "3 whole years"),
        ("where:", "from: 2020, where:", "no row of `North` is left"),
        ("scale:", "set:", "use it with `scale`"),
    ] {
        mentions(&sample_in(&folder, &patched(&shocks, from, to), 1).unwrap_err().to_string(), &[words]);
    }
}

#[test]
fn each_fault_of_a_shock_has_its_place_and_cause() {
    let sound = format!("shocks:\n{HARVEST}{PRICE}{LINK}");
    for (from, to, words) in [
        ("value: -0.5", "value: -0.95", &["shocks.yaml:4", "`harvest` and `price`", "-0.89"][..]),
        ("per: [year]", "per: [period]", &["both must draw by year"]),
        ("[harvest, price]", "[harvest, prize]", &["did you mean `price`"]),
        ("per: [supplier, year]", "per: [plant, year]", &["shocks.yaml:2", "`plant`"]),
        ("per: [supplier, year]", "per: [supplier, period]", &["one draw a year at most"]),
        ("correlation: 0.6", "corelation: 0.6", &["did you mean `correlation`"]),
        ("normal: {mean: 1, sd: 0.1}", "beta: {min: 0, max: 2, mean: 1, sd: 1}", &["`sd` under 1"]),
        ("normal: {mean: 1, sd: 0.1}", "discrete: {1: 50%, 2: 40%}", &["add up to 90%"]),
        ("{normal: {mean: 1, sd: 0.1}}", "0.9", &["one distribution"]),
        ("name: price", "name: harvest", &["two shocks are named"]),
    ] {
        mentions(
            &parse_shocks(&patched(&sound, from, to), "shocks.yaml", &model(SMALL)).unwrap_err().to_string(),
            words,
        );
    }
    let unlimited = parse_shocks(&sound, "shocks.yaml", &model(&patched(SMALL, ", annual_capacity: 1", ""))).unwrap();
    mentions(&unlimited.warnings()[0].to_string(), &["`harvest` can alter nothing"]);
}

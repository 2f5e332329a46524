//! Seeded fuzzing of our own parsers. An input that brings a message not seen before is kept, and mutated in its turn.
//!
//! `FUZZ_SECONDS=600 cargo test fuzz` runs each for that long, in place of a few hundred inputs. `FUZZ_SEED` varies them.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use harvestflow::{
    ChangeText, Error, Overview, Result, import_orlib, import_two_stage, parse_model, parse_plan, read_changes,
};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::harness::{Folder, MODEL, PLAN, juice, patched};

const WORDS: &str = "0|1|-1|2027|9999|1e18|1e308|1e-320|4294967296|18446744073709551616|NaN|inf|%|_|.|..|,|;|\t|\n|\r| |:|: |[|]|{|}|=|\"|'|#|&a |*a|<<: |\
    - |~|null|none|unlimited|é|€|\u{a0}|\u{feff}|ß|１|年|base|profile|growth|thirst|year|season|period|autumn|Jan|1/2/2027|2027-01|46400|T00:00|Total|Note: |\
    (t)|#N/A|sep=;|customer|product|level|juice|Town|quantity|price|rows: |columns: |value: |use: |range: |A1:C3|scale: |decimal: |capacity|\
    Row Labels|Sum of t|Average|All|(%)|(000)| p|2027-W09|Jan..Mar|1..6|2027/28|start: 2027-09|step: week|blank: above|---|<<: [*a]|!";

/// An input takes milliseconds, so this leaves room for a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

fn mutated(corpus: &[Vec<u8>], random: &mut Random) -> Vec<u8> {
    let words: Vec<&str> = WORDS.split('|').collect();
    let mut bytes = corpus.choose(random).unwrap().clone();
    for _ in 0..1 << random.random_range(0..3) {
        let at = random.random_range(0..=bytes.len());
        let word = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'.').count();
        let end = at + [0, word, random.random_range(0..=(bytes.len() - at).min(12))].choose(random).unwrap();
        let other = corpus.choose(random).unwrap();
        let piece = match random.random_range(0..10) {
            0 => vec![random.random()],
            1 => Vec::new(),
            2 => bytes[at..end].repeat(random.random_range(2..30)),
            3 | 4 => {
                other[random.random_range(0..=other.len())..].iter().copied().take(random.random_range(1..60)).collect()
            }
            _ => words.choose(random).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(at..end, piece);
    }
    bytes.truncate(8000);
    bytes
}

fn fuzz(seeds: &[&str], parse: impl Fn(&[u8]) -> Result<()> + Send + 'static) {
    fuzz_within(PATIENCE, seeds, parse);
}

/// The parser has a thread of its own, since one that hangs would never come back to be timed.
fn fuzz_within(patience: Duration, seeds: &[&str], parse: impl Fn(&[u8]) -> Result<()> + Send + 'static) {
    let (inputs, to_parse) = channel::<Vec<u8>>();
    let (parsed, results) = channel();
    let parser = std::thread::spawn(move || {
        for input in to_parse {
            drop(parsed.send(catch_unwind(AssertUnwindSafe(|| parse(&input)))));
        }
    });
    let parse = |input: &[u8]| {
        inputs.send(input.to_vec()).unwrap();
        let shown = input.escape_ascii().to_string();
        match results.recv_timeout(patience) {
            Ok(Ok(result)) => result,
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => panic!("{shown:?} panics"),
            Err(RecvTimeoutError::Timeout) => panic!("{shown:?} hangs"),
        }
    };
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let seconds = setting("FUZZ_SECONDS");
    let mut random = Random::seed_from_u64(setting("FUZZ_SEED").unwrap_or(1));
    let mut corpus: Vec<Vec<u8>> = seeds.iter().map(|seed| seed.as_bytes().to_vec()).collect();
    corpus.iter().for_each(|seed| parse(seed).unwrap_or_else(|error| panic!("{error}")));
    let began = Instant::now();
    let mut messages = HashSet::new();
    let mut count = 0;
    let mut slowest = 0.0f64;
    while seconds.map_or(count < 400, |seconds| began.elapsed().as_secs() < seconds) {
        let input = mutated(&corpus, &mut random);
        let start = Instant::now();
        let shapes: Vec<String> = match parse(&input) {
            Ok(()) => vec![format!("read {}", count % 200)],
            Err(Error::Input(errors)) => {
                // Its own words, and none of the input's.
                let shape = |message: &str| {
                    let words = if message.starts_with('`') {
                        message.rsplit('`').next()
                    } else {
                        message.split(['`', '"']).next()
                    };
                    words.unwrap_or_default().chars().filter(char::is_ascii_lowercase).take(30).collect()
                };
                errors.iter().map(|error| shape(error.message())).collect()
            }
            other => panic!("{:?} gives {other:?}", input.escape_ascii().to_string()),
        };
        slowest = slowest.max(start.elapsed().as_secs_f64());
        if shapes.into_iter().filter(|shape| messages.insert(shape.clone())).count() > 0 && corpus.len() < 1500 {
            corpus.push(input);
        }
        count += 1;
    }
    println!("{count} inputs, {} kept; the slowest took {slowest:.2} s", corpus.len());
    drop(inputs);
    parser.join().unwrap();
}

#[test]
#[should_panic(expected = "hangs")]
fn a_parser_that_never_returns_fails_the_test() {
    fuzz_within(Duration::from_millis(200), &["seed"], |_| {
        loop {
            std::thread::park();
        }
    });
}

fn text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

#[test]
fn values() {
    let seeds = [
        "12.5",
        "1_000",
        "15%",
        "none",
        "[1, 2, 3, 4]",
        "{autumn: 20, winter: 26}",
        "{winter..spring: 3}",
        "{base: 120, profile: thirst, growth: 10%}",
    ];
    let small = "calendar: {years: 2, seasons: [spring, summer, autumn, winter]}\nprofiles: {thirst: [1, 2, 3, 4]}\nproducts: [{product: jam}]\n";
    fuzz(&seeds, move |bytes| {
        let value = text(bytes);
        drop(parse_model(
            &format!(
                "{small}supply: [{{supplier: a, annual_capacity: {value}, availability: {value}}}]\nfinance: {{budget: {value}}}"
            ),
            "m.yaml",
        ));
        parse_model(&format!("{small}demand: [{{customer: a, quantity: {value}}}]"), "m.yaml").map(drop)
    });
}

#[test]
fn rows() {
    let model = patched(MODEL, "juice-deliveries.csv", "[{cost: 1}]");
    let juice = juice(&[]);
    let shocks = include_str!("../../src/input/built-in-shocks.yaml");
    fuzz(&[&model, PLAN, include_str!("../../src/output/starter/model.yaml"), shocks], move |bytes| {
        match text(bytes) {
            text if text.contains("products:") => {
                parse_model(&text, "m.yaml").map(|model| drop(Overview::new(&model, None).summary()))
            }
            text if text.contains("shocks:") => harvestflow::parse_shocks(&text, "s.yaml", &juice).map(drop),
            text => parse_plan(&text, "p.yaml", &juice).map(|plan| drop(Overview::new(&juice, Some(&plan)).summary())),
        }
    });
}

#[test]
fn changes() {
    let juice = juice(&[]);
    let seeds = [
        "finance.budget=2e6",
        "supply.price[supplier=Hill Farm,year=2028]=1.2",
        "demand.quantity[customer='Cafes', period=2028 summer]={base: 2}",
    ];
    fuzz(&seeds, move |bytes| {
        let made = |kind: fn(String) -> ChangeText| {
            juice.with_changes(&read_changes(&[kind(text(bytes).into())], &juice)?).map(drop)
        };
        [ChangeText::Create, ChangeText::Scale, ChangeText::Add, ChangeText::Shift]
            .into_iter()
            .for_each(|kind| drop(made(kind)));
        drop(harvestflow::read_axis(&text(bytes), harvestflow::Vary::Set, 3, &juice));
        made(ChangeText::Set)
    });
}

/// An input is a line of options, and then the sheet. It is read as text, as a workbook's cells, and as a history.
#[test]
fn sheets() {
    let folder = Folder::new();
    let juice = juice(&[]);
    let seeds = [
        "\nPlan\n\n,customer,month,quantity\n0,Inns,Jan-27,\"1,200.5\"\n1,Pubs,2027-02,3 €\n,Total,,1203.5\n\nSource: none\n",
        "value: price, scale: 2\n;2027;;2028;\ncustomer;Jan;Feb;Jan;Total\n;(t);(t);(t);\nInns;1,5;2;3;6,5\n",
        "rows: period, columns: customer, range: 'A1:C9'\n\tInns\tPubs\n1/1/2027\t1\t2\n1/2/2027\t\t4 %\n",
        "use: {customer: Farm, quantity: t}, decimal: point\nYear,Farm,t\n2020,a,4\n2021,b,3\n2022,c,4\n2023,d,5\n2024,e,4\n",
        "rows: customer\nSum of t,Column Labels\nRow Labels,Jan,Feb,Grand Total\nNorth,3,5,8\nInns,1,-,1\nPubs,2,5,7\nGrand Total,3,5,8\n",
        "\nyear,2027,2028\nmonth,1,2\ncustomer,,\nInns,1,2\nPubs,3,4 p\nAverage,2,3\n",
        "blank: above\ncustomer,period,Quantity (t)\nInns,1..3,1\n,2028-01,2\n",
    ];
    fuzz(&seeds, move |bytes| {
        let (options, sheet) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').unwrap_or(0));
        let model_in = |calendar: &str| {
            format!("calendar: {calendar}\nproducts: [{{product: jam}}]\ndemand: {{file: sheet, {}}}", text(options))
        };
        let model = model_in("{years: 2, seasons: 12, first_year: 2027}");
        if sheet.len() % 16 == 0 {
            let mut book = rust_xlsxwriter::Workbook::new();
            let cells = book.add_worksheet();
            for (row, line) in (0..).zip(text(sheet).lines()) {
                for (column, cell) in (0..).zip(line.split([',', ';', '\t'])) {
                    drop(if let Ok(number) = cell.parse::<f64>() {
                        cells.write(row, column, number)
                    } else {
                        cells.write(row, column, cell)
                    });
                }
            }
            drop(parse_model(&model, folder.write("sheet", book.save_to_buffer().unwrap()).path("m.yaml")));
        }
        let history = ["year: Year, value: t", "year: Year", "by: customer"][sheet.len() % 3];
        let shocks = format!(
            "shocks: [{{target: supply.price, per: supplier, scale: {{history: {{file: sheet, {history}}}}}}}]"
        );
        drop(harvestflow::parse_shocks(&shocks, folder.write("sheet", sheet).path("s.yaml"), &juice));
        let step = ["month", "quarter", "week"][options.len() % 3];
        drop(parse_model(&model_in(&format!("{{start: 2026-09-01, years: 2, step: {step}}}")), folder.path("m.yaml")));
        parse_model(&model, folder.path("m.yaml")).map(drop)
    });
}

/// Whatever an importer makes must be a sound model.
fn fuzz_importer(seed: &str, import: impl Fn(std::path::PathBuf) -> Result<String> + Send + 'static) {
    let folder = Folder::new();
    fuzz(&[seed], move |bytes| {
        let model = import(folder.write("in.txt", bytes).path("in.txt"))?;
        parse_model(&model, "m.yaml").map(drop).map_err(|error| Error::Internal(error.to_string()))
    });
}

#[test]
fn orlib() {
    fuzz_importer("2 2\ncapacity 100.\n10 50.\n5\n5. 30.\n10\n20. 40.\n", |path| import_orlib(path, Some(9.0)));
}

#[test]
fn two_stage() {
    fuzz_importer("1 2 2\n3 5\n9 70\n1 2\n4 10 9 20\n3 4\n5 6\n", import_two_stage);
}

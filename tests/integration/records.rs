//! The records of a `history`, as statistics offices publish them.

use crate::harness::{Folder, Ran, mentions};

const LONG: &str = "year: Year, value: t";
const CLEAN: &str = "Year,t\n2019,48\n2020,36\n2021,60\n2022,48\n2023,72\n";

fn stress(records: &str, options: &str) -> Ran {
    let shocks = format!(
        "shocks: [{{target: supply.annual_capacity, per: [supplier, year], scale: {{history: {{file: y.csv, {options}}}}}}}]"
    );
    let folder = Folder::new();
    folder.write("y.csv", records).write("s.yaml", shocks);
    folder.run("stress models/juice.yaml plans/juice.yaml --shocks s.yaml --replay 3 --json")
}

#[track_caller]
fn draws_as_clean(records: &str, options: &str, words: &[&str]) {
    let ran = stress(records, options);
    assert_eq!(ran.json()["draws"], stress(CLEAN, LONG).json()["draws"], "{records}");
    assert_eq!(ran.err.is_empty(), words.is_empty(), "{}", ran.err);
    mentions(&ran.err, words);
}

#[test]
fn eurostats_flags_and_gaps() {
    draws_as_clean("Year,t\n2018,: c\n2019,48 b\n2020,36.0 ep\n2021,60 (e)\n2022,48\n2023 p,72 p\n2024,:\n", LONG, &[]);
    let across =
        "unit,geo\\TIME_PERIOD\t2018 \t2019 \t2020 \t2021 \t2022 \t2023 \nT,DE\t: z\t48 \t36 \t60 \t48 e\t72 p\n";
    draws_as_clean(across, "", &[]);
}

#[test]
fn a_name_that_is_printed_once_holds_for_its_group() {
    let group = |name: &str| CLEAN.replace("\n2", "\n,2").replace("Year,t\n", name);
    draws_as_clean(
        &format!("Farm,Year,t\n{}{}", group("Hill Farm"), group("Vale Co-op")),
        "year: Year, value: t, by: Farm",
        &[],
    );
}

#[test]
fn figures_that_are_passed_over_get_a_warning() {
    draws_as_clean(&format!("{CLEAN}Average,52.8\n"), LONG, &["row 7 (`Average`) is passed over"]);
    let years = [(2019, 4), (2020, 3), (2021, 5), (2022, 4), (2023, 6), (2024, 9)];
    let months = years.iter().flat_map(|(year, each)| (1..=12).map(move |month| format!("{year}-{month:02},{each}\n")));
    let without_december: String = months.take(71).collect();
    draws_as_clean(&format!("Year,t\n{without_december}"), LONG, &["2024 lacks Dec"]);
    draws_as_clean(&format!("Year,t\n{without_december}"), &format!("{LONG}, to: 2023"), &[]);
}

#[test]
fn weeks_are_summed_into_years() {
    let with_weeks = |line: &str| {
        let (year, total) = line.split_once(',').unwrap();
        (1..=52).map(|week| format!("{year}-W{week:02},{}\n", if week == 9 { total } else { "0" })).collect::<String>()
    };
    draws_as_clean(&format!("Year,t\n{}", CLEAN.lines().skip(1).map(with_weeks).collect::<String>()), LONG, &[]);
}

#[test]
fn an_unquoted_comma_is_refused() {
    let records = CLEAN.replace("\n", ",Al\n").replace("2021,60", "2021,1,060");
    mentions(&stress(&records, LONG).err, &["error", "y.csv:4", "4 cells"]);
}

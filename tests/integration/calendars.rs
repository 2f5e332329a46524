//! Calendars with real dates, and ranges of time.

use harvestflow::{Model, parse_plan, plan_to_yaml};

use crate::harness::{Folder, juice, mentions, model, model_error, try_changes};
use crate::sheets::{quantities, read_in, reads, sheet_warnings, warnings};

const MONTHS: &str = "{start: 2027-09, years: 2, step: month}";
/// 2026 has 53 weeks.
const WEEKS: &str = "{start: 2026-09-07, years: 2, step: week}";

fn text(calendar: &str, demand: &str) -> String {
    format!(
        "calendar: {calendar}\nproducts: [{{product: jam}}]\noutsourcing: [{{price: 1}}]\n\
         dcs: [{{dc: Town, investment: 9, depreciation: 0.01, storage: 0}}]\ndemand: [{{customer: Inns, price: 3}}, {demand}]\n"
    )
}

/// The labels of the periods that have demand.
fn wanted(model: &Model) -> Vec<String> {
    let periods = model.calendar().periods().zip(quantities(model));
    periods.filter(|(_, quantity)| *quantity > 0.0).map(|(period, _)| model.calendar().label(period)).collect()
}

#[track_caller]
fn selects(calendar: &str, keys: &str, labels: &[&str]) {
    let model = model(&text(calendar, &format!("{{{keys}, quantity: 1}}")));
    assert_eq!(wanted(&model), labels, "{keys}");
    assert_eq!(warnings(&model), "", "{keys}");
}

#[test]
fn labels_are_true_dates() {
    for (calendar, labels) in [
        (MONTHS, ["2027 Sep", "2028 Mar"]),
        ("{start: 2027-01}", ["2027 Jan", "2027 Jul"]),
        ("{start: 2027-10, years: 2, step: quarter}", ["2027 Q4", "2029 Q2"]),
        ("{start: 2027-09-01, years: 2, step: quarter}", ["2027 Sep-Nov", "2029 Mar-May"]),
        ("{start: 2026-11-23, step: week}", ["2026-W48", "2027-W01"]),
        ("{start: 2027-W50, step: week}", ["2027-W50", "2028-W04"]),
    ] {
        selects(calendar, "period: 1", &labels[..1]);
        selects(calendar, "period: 7", &labels[1..]);
        selects(calendar, &format!("period: {}", labels[1]), &labels[1..]);
    }
}

#[test]
fn a_period_may_be_any_date_that_lies_in_it() {
    for date in ["2028-03", "March 2028", "2028 march", "2028-03-15", "2027/28 Mar"] {
        selects(MONTHS, &format!("period: {date}"), &["2028 Mar"]);
    }
    selects(WEEKS, "period: 2027-01-03", &["2026-W53"]);
    selects("{start: 2027-10, step: quarter}", "period: 2028-02", &["2028 Q1"]);
    mentions(&model_error(&text(MONTHS, "{period: 2027 Mar, quantity: 1}")), &["from `2027 Sep` to `2029 Aug`"]);
}

#[test]
fn a_year_is_named_by_both_its_numbers_or_by_the_first() {
    selects(MONTHS, "year: 2027/28, season: March", &["2028 Mar"]);
    selects(MONTHS, "year: 2028, season: Oct", &["2028 Oct"]);
    let doubtful = model(&text(MONTHS, "{year: 2028, season: Mar, quantity: 1}"));
    assert_eq!(wanted(&doubtful), ["2029 Mar"]);
    mentions(&warnings(&doubtful), &["the year 2028 is 2028/29, so its Mar is 2029 Mar"]);
    mentions(&model_error(&text(MONTHS, "{year: 2027/29, quantity: 1}")), &["from 2027/28 to 2028/29"]);
}

#[test]
fn a_week_keeps_its_number_after_a_year_of_53() {
    selects(WEEKS, "season: W40", &["2026-W40", "2027-W40"]);
    selects(WEEKS, "season: W52..W01", &["2026-W52", "2026-W53", "2027-W01", "2027-W52", "2028-W01"]);
    assert_eq!(wanted(&model(&text(WEEKS, "{quantity: {W40: 1}}"))), ["2026-W40", "2027-W40"]);
}

#[test]
fn each_fault_of_a_calendar_has_its_cause() {
    for (calendar, words) in [
        ("{step: month}", "no `start`"),
        ("{start: 2027-09, seasons: 12}", "takes no `seasons`"),
        ("{start: 2027-09, step: day}", "`month`, `quarter` or `week`"),
        ("{start: 2027-09, step: week}", "the day that the first week starts on"),
        ("{start: 2027-09-15}", "or its first day"),
        ("{start: 2027-02-30, step: week}", "`start` is `2027-02-30`"),
        ("{start: 2027-09-06, step: week, years: 200}", "the limit is 10,000"),
    ] {
        mentions(&model_error(&text(calendar, "{quantity: 1}")), &[words]);
    }
}

#[test]
fn dates_in_sheets_find_their_periods() {
    for sheet in [
        "customer,2027-12,2028-01\nInns,1,2\n",
        "customer,2027 Dec,Jan-28\nInns,1,2\n",
        ",2027,2028\ncustomer,Dec,Jan\nInns,1,2\n",
        ",2027/28,\ncustomer,Dec,Jan\nInns,1,2\n",
        "customer,date,quantity\nInns,31.12.2027,1\nInns,31.01.2028,2\n",
        "customer,year,month,quantity\nInns,2027,12,1\nInns,2028,1,2\n",
        "customer,year,season,quantity\nInns,2027,Dec,1\nInns,2028,Jan,2\n",
        "customer,period,quantity\nInns,2027 Dec..2028 Jan,1\n",
    ] {
        let model = read_in(MONTHS, sheet, "").unwrap_or_else(|error| panic!("{sheet}{error}"));
        assert_eq!(wanted(&model), ["2027 Dec", "2028 Jan"], "{sheet}");
    }
    for sheet in
        ["customer,2026-W53,2027-01-04\nInns,1,2\n", "customer,year,week,quantity\nInns,2026,53,1\nInns,2027,1,2\n"]
    {
        assert_eq!(wanted(&read_in(WEEKS, sheet, "").unwrap()), ["2026-W53", "2027-W01"], "{sheet}");
    }
    let quarters = "{start: 2027-10, years: 2, step: quarter}";
    reads(quarters, "customer,2027/28,2028/29\nInns,1,2\n", "", &[1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0], &[]);
    assert_eq!(wanted(&read_in(quarters, "customer,Q4 2027,2028-Q1\nInns,1,2\n", "").unwrap()), ["2027 Q4", "2028 Q1"]);
    assert_eq!(
        wanted(&read_in("{start: 2011-09}", "customer,2011/11,2011/12\nInns,1,2\n", "").unwrap()),
        ["2011 Nov", "2011 Dec"]
    );
    mentions(&read_in(MONTHS, "customer,2027-08\nInns,1\n", "").unwrap_err().to_string(), &["outside the calendar"]);
    mentions(&read_in(WEEKS, "customer,2027-03\nInns,1\n", "").unwrap_err().to_string(), &["periods are weeks"]);
}

/// Which periods a sheet gives demand to, and its warnings other than of periods that it lacks.
#[track_caller]
fn placed(calendar: &str, sheet: &str, options: &str) -> (String, String) {
    let model = read_in(calendar, sheet, options).unwrap_or_else(|error| panic!("{sheet}{error}"));
    let said = sheet_warnings(&model);
    let doubts = said.lines().filter(|line| line.contains("sheet:") && !line.contains(" gives "));
    (wanted(&model).join(", "), doubts.collect())
}

#[test]
fn months_down_the_side_and_years_across_the_top() {
    for sheet in [
        "customer,month,2027,2028,2029\nInns,Jan,,1,1\nInns,Dec,1,,\n",
        "customer,month,2027,2028,2029\nInns,1,0,1,1\nInns,12,1,0,0\n",
        "customer,year,Jan,Dec\nInns,2027,,1\nInns,2028,1,\nInns,2029,1,\n",
        "customer,season,2027/28,2028/29\nInns,Dec,1,\nInns,Jan,1,1\n",
        "month,1,1,12\nyear,2028,2029,2027\ncustomer,,,\nInns,1,1,1\n",
    ] {
        assert_eq!(placed(MONTHS, sheet, ""), ("2027 Dec, 2028 Jan, 2029 Jan".into(), String::new()), "{sheet}");
    }
    assert_eq!(placed(MONTHS, "month,2027,2028\nJan,,1\nDec,1,\n", "customer: Inns").0, "2027 Dec, 2028 Jan");
    let (periods, said) = placed(MONTHS, "customer,month,2027\nInns,Dec,1\nInns,Jan,1\n", "");
    assert_eq!(periods, "2027 Dec, 2028 Jan");
    mentions(&said, &["the year 2027 is 2027/28"]);
}

#[test]
fn numbers_of_months_and_weeks_across_the_top() {
    let one_year = "{start: 2027-09}";
    for (sheet, options) in [
        ("month,1,10\ncustomer,,\nInns,5,5\n", ""),
        ("month,1,10\nInns,50,50\n", "rows: customer"),
        ("Sum of quantity,month,\ncustomer,1,10\nInns,5,5\n", ""),
        (",2027,2028\ncustomer,10,1\nInns,5,5\n", ""),
        ("customer,10,11,12,1\nInns,5,0,0,5\n", ""),
        ("customer,1,10\nInns,5,5\n", "columns: season"),
        ("customer,2,5\nInns,5,5\n", "columns: period"),
    ] {
        assert_eq!(placed(one_year, sheet, options), ("2027 Oct, 2028 Jan".into(), String::new()), "{sheet}");
    }
    assert_eq!(placed(WEEKS, "Sum of quantity,week\ncustomer,40\nInns,5\n", "").0, "2026-W40, 2027-W40");
    mentions(&placed(one_year, "customer,1,10\nInns,5,5\n", "").1, &["as periods and not as months, so 1 is 2027 Sep"]);
    assert_eq!(placed("{start: 2027-01}", "customer,1,10\nInns,5,5\n", "").1, "");
    assert_eq!(placed(MONTHS, "month,1,13\ncustomer,,\nInns,5,5\n", "").0, "2027 Sep, 2028 Sep");
}

#[test]
fn numbered_quarters_in_a_year_that_starts_in_july() {
    let calendar = "{start: 2027-07, step: quarter}";
    for sheet in [
        "customer,year,quarter,quantity\nInns,2027,Q4,1\nInns,2028,Q1,1\n",
        "customer,year,quarter,quantity\nInns,2027,4,1\nInns,2028,1,1\n",
        "customer,year,quarter,quantity\nInns,2027/28,Q2,1\nInns,2027/28,Q3,1\n",
        "customer,year,Q1,Q2,Q3,Q4\nInns,2027,,,,1\nInns,2028,1,,,\n",
        "customer,quarter,2027,2028\nInns,Q1,0,1\nInns,Q4,1,0\n",
        ",2027,2028\ncustomer,Qtr4,Qtr1\nInns,1,1\n",
    ] {
        assert_eq!(placed(calendar, sheet, ""), ("2027 Q4, 2028 Q1".into(), String::new()), "{sheet}");
    }
    let (periods, said) = placed(calendar, "customer,year,quarter,quantity\nInns,2027,Q2,1\nInns,2027,Q3,1\n", "");
    assert_eq!(periods, "2027 Q4, 2028 Q1");
    mentions(&said, &["counted from the start of the model's year"]);
    mentions(&placed(calendar, "customer,year,quarter,quantity\nInns,2027,Q4,1\n", "").1, &["counted from January"]);
}

#[test]
fn ranges_of_seasons_years_and_periods() {
    let calendar = "{years: 2, first_year: 2027, seasons: [a, b, c]}";
    selects(calendar, "season: b..c", &["2027 b", "2027 c", "2028 b", "2028 c"]);
    selects(calendar, "season: c .. a", &["2027 a", "2027 c", "2028 a", "2028 c"]);
    selects(calendar, "year: 2027..2028, season: a", &["2027 a", "2028 a"]);
    selects(calendar, "period: 3..4", &["2027 c", "2028 a"]);
    selects(calendar, "period: 2027 c..2028 b, season: b", &["2028 b"]);
    selects("{start: 2027-10, step: quarter}", "season: Jan..Jun", &["2028 Q1", "2028 Q2"]);
    selects("{first_year: 2027, seasons: [a, b, a..b]}", "season: a..b", &["2027 a..b"]);
    assert_eq!(quantities(&model(&text(calendar, "{quantity: {a..b: 1, c: 2}}"))), [1.0, 1.0, 2.0, 1.0, 1.0, 2.0]);
    reads(calendar, "customer,a..b,c\nInns,1,2\n", "", &[1.0, 1.0, 2.0, 1.0, 1.0, 2.0], &[]);
    mentions(&warnings(&model(&text(calendar, "{year: 2027, season: c..a, quantity: 1}"))), &["wraps round"]);

    for (rows, words) in [
        ("{period: 4..2, quantity: 1}", "the earlier first"),
        ("{season: a..d, quantity: 1}", "no season `d`"),
        ("{period: 1..2, year: 2028, quantity: 1}", "no period of the calendar"),
        ("{period: 1..3, quantity: 1}, {period: 2, quantity: 2}", "narrow the range"),
        ("{quantity: {a..b: 1, b: 2}}", "`b` is given twice"),
    ] {
        mentions(&model_error(&text(calendar, rows)), &[words]);
    }
}

#[test]
fn ranges_in_changes_plans_and_shocks() {
    let base = model(&text(MONTHS, "{quantity: 0}"));
    let changed = try_changes(&base, &["set demand.quantity[season=Aug..Sep]=1"]).unwrap();
    assert_eq!(wanted(&changed), ["2027 Sep", "2028 Aug", "2028 Sep", "2029 Aug"]);
    let error = try_changes(&juice(&[]), &["shift supply[period=1..4]=1"]).unwrap_err();
    mentions(&error.to_string(), &["moves whole years"]);

    let plan = parse_plan("dcs: [{dc: Town, period: 2027-11..2028-01, open: true}]", "p.yaml", &base).unwrap();
    let town = harvestflow::Site::Dc(base.find("Town").unwrap());
    let open = base.calendar().periods().filter(|&period| plan.design().open_level(town, period).is_some());
    assert_eq!(open.map(|period| period.number()).collect::<Vec<_>>(), [3, 4, 5]);

    // 24 periods gain 2 each, and the shock doubles 3 of them. The centre loses 0.23 of its value.
    let folder = Folder::new();
    folder.write("m.yaml", text(MONTHS, "{quantity: 1}")).write("p.yaml", "dcs: [{dc: Town}]");
    folder.write("s.yaml", "shocks: [{target: demand.price, period: 2..4, add: {discrete: {2: 1}}}]");
    let result = &folder.run("stress m.yaml p.yaml --shocks s.yaml --runs 40 --json").json()["results"][0];
    crate::harness::close(crate::harness::number(&result["gain"]["mean"]), 48.0 + 6.0 - 0.23);
}

#[test]
fn a_plan_for_a_dated_model_reads_back() {
    for calendar in [MONTHS, WEEKS, "{start: 2027-09, years: 4, step: quarter}"] {
        let model = model(&text(calendar, "{quantity: 0}, {period: 7..9, quantity: 2}"));
        let evaluation = crate::harness::run(&model, "dcs: [{dc: Town, built: 6}]");
        let written = plan_to_yaml(evaluation.plan(), &model);
        let again = crate::harness::run(&model, &written);
        assert!(again.outcome().is_feasible() && again.plan().warnings().is_empty(), "{written}");
        assert_eq!(plan_to_yaml(again.plan(), &model), written);
    }
}

#[test]
fn reports_show_true_dates_and_read_back() {
    for (calendar, last, words) in [(MONTHS, "2029 Aug", "built in 2027 Sep"), (WEEKS, "2028-W35", "built in 2026-W37")]
    {
        let folder = Folder::new();
        folder.write("m.yaml", text(calendar, "{quantity: 1}")).write("p.yaml", "dcs: [{dc: Town}]");
        let json = folder.run("evaluate m.yaml p.yaml --json --report out --format csv,html").json();
        assert_eq!(crate::harness::items(&json["periods"]).last().unwrap()["label"], last);
        mentions(&folder.run("check m.yaml p.yaml").out, &[words, last]);
        mentions(&folder.read("out/report.html"), &["2027/28", last]);
        assert!(folder.table("out/deliveries.csv").iter().any(|row| row["year"] == "2027/28"));

        folder.write("q.yaml", "dcs: [{dc: Town}]\ndeliveries: out/deliveries.csv\noutsourcing: out/outsourcing.csv");
        let again = folder.run("evaluate m.yaml q.yaml --json");
        assert_eq!((&again.json()["gain"], again.err.as_str()), (&json["gain"], ""));
    }
}

#[test]
fn merged_shards_keep_the_dates() {
    let folder = Folder::new();
    folder.write("m.yaml", text(MONTHS, "{quantity: 1}")).write("p.yaml", "dcs: [{dc: Town}]");
    for shard in [1, 2] {
        folder.run(&format!("stress m.yaml p.yaml --runs 20 --shard {shard}/2 --report s{shard}"));
    }
    folder.run("merge s1 s2 --report merged --format html");
    mentions(&folder.read("merged/report.html"), &["2029 Aug"]);
}

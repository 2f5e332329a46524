//! Sheets that could be misread in silence. Each gives the right figures, or a warning or an error with its cause.

use crate::harness::{Folder, MODEL, mentions, model, patched};
use crate::sheets::{QUARTERS, is_refused, read_in, reads, sheet_warnings, warnings};

pub const SEASONS: &str = "{seasons: [spring, autumn]}";
const ONE_PERIOD: &str = "{}";
const CROP_YEARS: &str = "{years: 2, first_year: 2027, seasons: [Jul, Oct, Jan, Apr]}";

#[test]
fn a_row_of_data_is_not_taken_for_the_header() {
    let calendar = "{years: 4, first_year: 2027, seasons: [Jan, Feb]}";
    let yearly = |first: [f64; 2], second: [f64; 2]| [first.repeat(4), second.repeat(4)].concat();
    for header in [",Jan,Feb,Total", "Store,Jan,Feb,Sum", ",Jan (t),Feb (t),Total"] {
        let text = format!("{header}\nInns,40,50,90\nPubs,3,4,7\n");
        reads(calendar, text, "rows: customer", &yearly([40.0, 50.0], [3.0, 4.0]), &[]);
    }
    reads(calendar, ",Jan,Feb\nInns,40,50\nPlant,30,40\n", "rows: customer", &yearly([40.0, 50.0], [30.0, 40.0]), &[]);
    reads(SEASONS, ",1,2\n1,7,8\n2,1,2\n", "rows: customer", &[7.0, 8.0, 1.0, 2.0], &[]);
    reads("{seasons: 2}", ",101,102\n1,5,7\n2,6,8\n", "rows: period, columns: customer", &[5.0, 6.0, 7.0, 8.0], &[]);
    reads(
        SEASONS,
        ",101,102\nspring,none,7\nautumn,6,8\n",
        "rows: season, columns: customer",
        &[0.0, 6.0, 7.0, 8.0],
        &[],
    );
    reads("{seasons: 2}", "Sales\n,Inns\n1,5\n2,6\n", "rows: period, columns: customer", &[5.0, 6.0], &[]);
    reads(
        SEASONS,
        "Quarter,A,Week\nspring,1,2\nautumn,3,4\n",
        "rows: season, columns: customer",
        &[1.0, 3.0, 2.0, 4.0],
        &[],
    );
    reads(SEASONS, "Week,spring,autumn\n7,1,2\n", "rows: customer", &[1.0, 2.0], &[]);
    is_refused(",2025,2026\nInns,40,50\nPubs,3,4\n", "rows: customer", &["no key or column `2025`"]);
    mentions(
        &warnings(&read_in(calendar, "Inns,3,4\nPubs,9,9\n", "rows: customer").unwrap()),
        &["taken for the header"],
    );
}

#[test]
fn columns_that_are_picked_by_letter_lose_no_row() {
    let by_letter = "use: {customer: A, quantity: B}";
    reads(ONE_PERIOD, "Inns,10\nPubs,20\n", by_letter, &[10.0, 20.0], &["has no header"]);
    reads(ONE_PERIOD, "Store,Tonnes\nZ,10\nA,20\n", by_letter, &[20.0, 10.0], &[]);
    reads(ONE_PERIOD, "Store,2027\nInns,10\n", by_letter, &[10.0], &["taken for the header"]);
}

#[test]
fn a_row_with_too_many_cells_is_never_read_in_silence() {
    let picks = "use: {customer: Account, quantity: Tonnes}";
    for text in
        ["Account,Tonnes\nInns,1,200\n", "Account,Tonnes,Rep\nInns,1,200,Al\nPubs,3,Bo\n", "Account;Tonnes\nInns;1;5\n"]
    {
        is_refused(text, picks, &["sheet:2:", "and the header has"]);
    }
    reads(ONE_PERIOD, "Account,Tonnes,Remark\nInns,5,big, new\n", picks, &[5.0], &["sheet:2:", "wrong columns"]);
    reads(ONE_PERIOD, "customer,quantity,note\nInns,1,200,\nPubs,3,\n", "", &[1.0, 3.0], &["wrong columns"]);
    reads(ONE_PERIOD, "customer,quantity\nInns,1,\nPubs,3,\n", "", &[1.0, 3.0], &[]);
}

#[test]
fn a_key_that_is_printed_once_for_a_group() {
    let text = "product,customer,season,quantity\njam,Inns,spring,1\njam,,autumn,2\njam,Pubs,spring,3\n";
    reads(SEASONS, text, "", &[1.0, 2.0, 3.0, 2.0], &["cell B3", "a blank `customer` means all"]);
    reads(SEASONS, text, "blank: all", &[1.0, 2.0, 3.0, 2.0], &[]);
    reads(SEASONS, text, "blank: above", &[1.0, 2.0, 3.0, 0.0], &[]);
    reads(SEASONS, format!("{text}jam,,autumn,4\n"), "", &[1.0, 2.0, 3.0, 4.0], &["read as the one above"]);
    let by_year = "customer,year,season,quantity\nInns,1,1,5\n,,2,6\n,2,1,7\n,,2,8\n";
    reads("{years: 2, seasons: 2}", by_year, "", &[5.0, 6.0, 7.0, 8.0], &["read as the one above"]);
    reads(SEASONS, "customer,season,quantity\nInns,spring,1\nInns,,2\n", "", &[1.0, 2.0], &[]);
}

#[test]
fn rows_that_summarise_others_are_passed_over_with_a_warning() {
    let table = "customer,spring,autumn\nCafes,5,2\nGrocers,10,20\nInns,3,2\n";
    for (foot, words) in [
        ("Total,18,24", "row 5 (`Total`)"),
        ("Total,19,25", "row 5 (`Total`)"),
        ("Total,40,90", "do not add up"),
        ("Grand Total,6,8", "`Grand Total`"),
        ("Average,6,8", "`Average`"),
        ("All,18,24", "`All`"),
        ("Total,18,24\nMean,6,8\nMax,10,20\nCount,3,3", "`Count`"),
        ("\nNote: last year,17,22", "as a footer"),
    ] {
        reads(SEASONS, format!("{table}{foot}\n"), "", &[5.0, 2.0, 10.0, 20.0, 3.0, 2.0], &[words]);
    }
    reads(SEASONS, format!("Target,2.5,9.5\n{table}"), "", &[5.0, 2.0, 10.0, 20.0, 3.0, 2.0], &["row 1 (`Target`)"]);
    reads(SEASONS, format!("{table}Total,18,24\n"), "range: 'A1:C4'", &[5.0, 2.0, 10.0, 20.0, 3.0, 2.0], &[]);
    let by_season =
        "customer,season,quantity\nA,spring,1\nA,autumn,20\nB,spring,3\nB,autumn,40\nTotal,spring,4\nTotal,autumn,60\n";
    reads(SEASONS, by_season, "", &[1.0, 20.0, 3.0, 40.0], &["rows 6 (`Total`) and 7"]);
    reads(ONE_PERIOD, "customer,quantity\nA,1\nB,5\nTotal,6\nTarget,9\n", "", &[1.0, 5.0, 9.0], &["below the totals"]);
}

#[test]
fn every_command_tells_of_a_row_that_was_passed_over() {
    let folder = Folder::new();
    folder.write("models/juice.yaml", patched(MODEL, "\ndemand:\n", "\ndemand:\n  - more.csv\n"));
    folder.write("models/more.csv", "customer,shortage_penalty\nCafes,1\nGrocers,3\nAverage,2\n");
    for command in ["check", "evaluate", "stress --runs 2", "export -o m.lp"] {
        let ran = folder.run(&format!("{command} models/juice.yaml plans/juice.yaml"));
        mentions(&ran.err, &["more.csv:4: row 4 (`Average`) is passed over"]);
    }
}

#[test]
fn a_firm_is_not_taken_for_a_summary() {
    for (rows, expected) in [
        ("A,10,130\nTotal Drinks,10,140\nB,5,130", [10.0, 5.0, 10.0]),
        ("A,10,130\nB,5,130\nTotal Drinks,15,130", [10.0, 5.0, 15.0]),
        ("A,10,130\nB,5,130\nTotal,40,150", [10.0, 5.0, 40.0]),
        ("A,10,130\nB,5,130\nMax,7,130", [10.0, 5.0, 7.0]),
    ] {
        reads(ONE_PERIOD, format!("customer,quantity,price\n{rows}\n"), "", &expected, &["read like the others"]);
    }
    reads(ONE_PERIOD, "customer,quantity\nA,10\nTotal Drinks,10\nB,5\n", "", &[10.0, 5.0, 10.0], &["by chance"]);
    let by_season = "customer,season,quantity\nA,spring,1\nTotal Drinks,spring,1\nA,autumn,2\nTotal Drinks,autumn,3\n";
    reads(SEASONS, by_season, "", &[1.0, 2.0, 1.0, 3.0], &["by chance"]);
    let once =
        "customer,season,quantity\nA,spring,1\nB,spring,2\nTotal Drinks,spring,3\nTotal Drinks,autumn,9\nA,autumn,4\n";
    reads(SEASONS, once, "", &[1.0, 4.0, 2.0, 0.0, 3.0, 9.0], &["other rows of that name are data"]);
    reads(ONE_PERIOD, "customer,quantity\nA,4\nB,5\nMax,5\n", "", &[4.0, 5.0, 5.0], &["read like the others"]);
    reads(SEASONS, "customer,spring,autumn\nA,1,2\nB,5,8\nØ,3,5\n", "", &[1.0, 2.0, 5.0, 8.0, 3.0, 5.0], &["the mean"]);
    reads(ONE_PERIOD, "customer,quantity\nA,10\nTotal Drinks,4\nB,5\n", "", &[10.0, 5.0, 4.0], &[]);
}

#[test]
fn columns_that_summarise_others_are_passed_over() {
    reads(SEASONS, "customer,spring,autumn,Total,Average\nInns,3,4,8,3.5\n", "", &[3.0, 4.0], &[]);
    let matrix = "rows: season, columns: customer";
    for title in ["Average", "All", "North total"] {
        let last = if title == "Average" { [2, 5] } else { [4, 10] };
        let text = format!(",A,B,{title}\nspring,1,3,{}\nautumn,4,6,{}\n", last[0], last[1]);
        reads(SEASONS, text, matrix, &[1.0, 4.0, 3.0, 6.0], &[title, "passed over"]);
    }
    reads(SEASONS, ",A,Total Drinks\nspring,1,3\nautumn,4,6\n", matrix, &[1.0, 4.0, 3.0, 6.0], &[]);
}

#[test]
fn a_blank_price_beside_priced_rows_gets_a_warning() {
    let text = "customer,quantity,price\nCafes,1,\nInns,2,130\n";
    reads(ONE_PERIOD, text, "", &[1.0, 2.0], &["sheet:2:", "`price` is blank for Cafes"]);
    reads(ONE_PERIOD, text.replace("1,\n", "1,0\n"), "", &[1.0, 2.0], &[]);
    reads(SEASONS, "customer,season,quantity,price\nInns,spring,1,9\nInns,autumn,2,\n", "", &[1.0, 2.0], &["autumn"]);
    let unpriced = patched(MODEL, "\nsupply:\n", "\nsupply:\n  - {supplier: Dale, annual_capacity: 5}\n");
    mentions(&warnings(&model(&unpriced)), &["`price` is blank for Dale"]);
}

#[test]
fn a_calendar_year_beside_a_month_in_a_crop_year() {
    let expected = [0.0, 1.0, 2.0, 3.0, 0.0, 0.0, 0.0, 0.0];
    for text in [
        "customer,year,month,quantity\nInns,2027,10,1\nInns,2028,1,2\nInns,2028,4,3\n",
        "customer,year,month,quantity\nInns,2028,Apr,3\nInns,2028,Jan,2\nInns,2027,Oct,1\n",
        ",2027,2028,\ncustomer,Oct,Jan,Apr\nInns,1,2,3\n",
        "customer,month,2027,2028\nInns,Oct,1,\nInns,Jan,,2\nInns,Apr,,3\n",
    ] {
        reads(CROP_YEARS, text, "", &expected, &["read as calendar years", "`2027 "]);
    }
    for text in [
        "customer,year,month,quantity\nInns,2027,10,1\nInns,2027,1,2\nInns,2027,4,3\n",
        "customer,year,date,quantity\nInns,2027,2027-10,1\nInns,2028,2028-01,2\nInns,2028,2028-04,3\n",
    ] {
        reads(CROP_YEARS, text, "", &expected, &[]);
    }
    let a_year_later = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.0];
    for text in [
        "customer,year,season,quantity\nInns,2027,Oct,1\nInns,2028,Jan,2\n",
        "customer,period,quantity\nInns,2027 Oct,1\nInns,2028 Jan,2\n",
    ] {
        reads(CROP_YEARS, text, "", &a_year_later, &["its Jan is in 2029"]);
    }
}

#[test]
fn a_sheet_that_lacks_a_season_gets_a_warning() {
    let calendar = "{seasons: [Sep, Oct, Nov, Dec]}";
    let expected = [1.0, 2.0, 3.0, 0.0];
    reads(calendar, "customer,Sep,Oct,Nov\nInns,1,2,3\n", "", &expected, &["no `quantity` for Dec"]);
    reads(calendar, "month,Inns\nSep,1\nOct,2\nNov,3\n", "rows: season, columns: customer", &expected, &["for Dec"]);
    reads(calendar, "customer,Sep,Oct,Nov,Dec\nInns,1,2,3,none\n", "", &expected, &[]);

    let folder = Folder::new();
    folder.write("a.csv", "customer,Sep,Oct,Nov\nInns,1,2,3\n").write("b.csv", "customer,Dec\nInns,4\n");
    let text = format!("calendar: {calendar}\nproducts: [{{product: jam}}]\ndemand: [a.csv, b.csv]");
    let both = harvestflow::parse_model(&text, folder.path("m.yaml")).unwrap();
    assert!(!warnings(&both).contains("gives no"));
}

#[test]
fn a_dash_is_zero() {
    for dash in ["-", " -   ", "–", "€ -", "$-", "- €"] {
        reads(SEASONS, format!("customer,spring,autumn,Total\nInns,5,{dash},5\n"), "", &[5.0, 0.0], &[]);
    }
    let folder = Folder::new();
    folder.write(
        "models/juice.yaml",
        MODEL.replace("juice-deliveries.csv", "{file: f.csv, rows: dc, columns: customer}"),
    );
    folder.write("models/f.csv", ",Grocers,Cafes\nTown,1,2\nCoast,-,3\n");
    mentions(&folder.run("check models/juice.yaml").err, &["cell B3", "a `cost` of 0, and not as `none`"]);
}

#[test]
fn a_unit_in_a_header_is_read_and_one_that_scales_is_never_dropped() {
    for title in ["Quantity (t)", "quantity [cases]", "Quantity in t", "Quantity (t/year)"] {
        reads(ONE_PERIOD, format!("Sales,,draft\nCustomer (name),{title}\nInns,5\n"), "", &[5.0], &[]);
    }
    for unit in ["000", "kt", "'000 t", "thousands"] {
        let text = format!("customer,Quantity ({unit})\nInns,5\n");
        is_refused(&text, "", &["cell B1", unit, "no `scale`"]);
        reads(ONE_PERIOD, &text, "scale: 1000", &[5000.0], &[]);
        reads(ONE_PERIOD, &text, "use: {customer: A, quantity: B}", &[5.0], &["no `scale`"]);
    }
    is_refused("customer,spring (kt),autumn (kt)\nInns,1,2\n", "", &["`kt`"]);
    reads(ONE_PERIOD, "Sales in thousands\ncustomer,quantity\nInns,5\n", "", &[5.0], &["not scaled"]);
    reads(ONE_PERIOD, "customer,Quantity (kg),Price (€/t)\nInns,5,9\n", "", &[5.0], &["nothing is converted"]);
    reads(SEASONS, "customer,Quantity (t/year)\nInns,5\n", "", &[5.0, 5.0], &["for one period"]);

    reads(ONE_PERIOD, "customer,Quantity (%)\nA,60\nB,0.5\nC,2%\n", "", &[0.6, 0.005, 0.02], &[]);
    is_refused("customer,Quantity (%)\nInns,0.6\n", "", &["1% for percentages"]);
}

#[test]
fn weeks_find_their_periods() {
    let mut expected = [0.0; 104];
    expected[1] = 1.0;
    expected[52] = 2.0;
    let calendar = "{years: 2, first_year: 2027, seasons: 52}";
    for weeks in ["2027-W02;2028-W01", "2027W02;2028W01", "KW 2/2027;KW 1/2028", "2027-01-11;2028-01-03"] {
        let (first, second) = weeks.split_once(';').unwrap();
        reads(calendar, format!("customer;week;quantity\nInns;{first};1\nInns;{second};2\n"), "", &expected, &[]);
        reads(calendar, format!("customer;{weeks}\nInns;1;2\n"), "", &expected, &["gives no `quantity`"]);
    }
    reads(calendar, "customer,year,week,quantity\nInns,2027,2,1\nInns,2028,1,2\n", "", &expected, &[]);
    mentions(&read_in(calendar, "customer,2027-W53\nInns,1\n", "").unwrap_err().to_string(), &["no such week"]);
    is_refused("customer,2027-W01\nInns,1\n", "", &["no such week", "step: week"]);
}

#[test]
fn a_flag_after_a_figure_is_passed_over_with_a_warning() {
    reads(ONE_PERIOD, "customer,quantity\nInns,48 p\n", "", &[48.0], &["`48 p` is read as 48"]);
    for figure in ["48 k", "48 m", "48 bn"] {
        is_refused(format!("customer,quantity\nInns,{figure}\n"), "", &[figure]);
    }
}

#[test]
fn a_firm_whose_name_means_total_in_another_language_is_kept() {
    for (name, figure) in [("Suma", 40.0), ("Suma", 14.0), ("Somme", 12.0), ("Gesamtschule", 40.0), ("AVG", 90.0)] {
        let text = format!("customer,quantity\nA,10.5\nAb,5\n{name},{figure}\n");
        reads(ONE_PERIOD, text, "", &[10.5, 5.0, figure], &["read like the others"]);
    }
    reads(ONE_PERIOD, "customer,quantity\nA,10\nB,5\nSuma,15\n", "", &[10.0, 5.0], &["passed over"]);
    let matrix = ",A,B,Suma\nspring,1,2,9\nautumn,3,4,5\n";
    reads(SEASONS, matrix, "rows: season, columns: customer", &[1.0, 3.0, 2.0, 4.0, 9.0, 5.0], &["read as a customer"]);
}

#[test]
fn a_header_of_unknown_words_is_still_the_header() {
    let rows = "Inns,1,2,3,4\nPubs,40,30,20,10\n";
    let expected = [1.0, 2.0, 3.0, 4.0, 40.0, 30.0, 20.0, 10.0];
    for calendar in ["{seasons: 4}", "{seasons: [Q1, Q2, Q3, Q4]}", "{start: 2027-01, step: quarter}"] {
        for header in [",Qtr 1,Qtr 2,Qtr 3,Qtr 4", "Store,1st quarter,2nd quarter,3rd quarter,4th quarter"] {
            reads(calendar, format!("{header}\n{rows}"), "rows: customer", &expected, &[]);
        }
    }
    for rows in ["Inns,4,2\nPubs,30,40\n", "Pubs,30,40\nInns,1,2\nCafes,5,6\n"] {
        is_refused(format!("Store,Wet,Dry\n{rows}"), "rows: customer", &["sheet:1:", "no key or column `Wet`"]);
    }
    reads(SEASONS, ",Wet,Dry\nStore,1,2\nInns,30,40\n", "rows: customer", &[30.0, 40.0], &["taken for the header"]);
}

#[test]
fn statistics_are_not_customers_wherever_they_stand() {
    for row in
        ["North average,15", "Avg per store,15", "Std. deviation,7.07", "Median,15", "North mean,15", "Maximum,20"]
    {
        let label = row.split(',').next().unwrap();
        let words = [label, "passed over"];
        reads(ONE_PERIOD, format!("customer,quantity\nA,10\nB,20\n{row}\nC,7\n"), "", &[10.0, 20.0, 7.0], &words);
        reads(ONE_PERIOD, format!("customer,quantity\nA,10\nB,20\n{row}\n"), "", &[10.0, 20.0], &words);
        reads(ONE_PERIOD, format!("customer,quantity\n{row}\nA,10\nB,20\n"), "", &[10.0, 20.0], &words);
    }
    for row in ["North average,10", "Avg per store,10", "Std. deviation,0", "Total,10"] {
        reads(ONE_PERIOD, format!("customer,quantity\nA,10\n{row}\n"), "", &[10.0], &["passed over"]);
        reads(ONE_PERIOD, format!("customer,quantity\n{row}\nA,10\n"), "", &[10.0], &["passed over"]);
    }
    reads(
        ONE_PERIOD,
        "customer,quantity\nA,10\nAverage Joe,4\nB,5\n",
        "",
        &[10.0, 4.0, 5.0],
        &["read like the others"],
    );
    let priced = "customer,quantity,price\nA,4,5\nAverage Joe,4,9\nB,3,5\n";
    reads(ONE_PERIOD, priced, "", &[4.0, 4.0, 3.0], &["read like the others"]);
    reads(ONE_PERIOD, "customer,quantity\nA,10\nMax,4\nMean Bean,3\nZ,5\n", "", &[10.0, 4.0, 3.0, 5.0], &[]);
}

#[test]
fn a_subtotal_that_is_a_little_off() {
    for label in ["North total", "Subtotal North", "Total"] {
        let text = format!("customer,quantity\nA,104\nB,203\n{label},300\nC,7\n");
        reads(ONE_PERIOD, text, "", &[104.0, 203.0, 7.0], &[label, "do not add up"]);
    }
    let peers = "customer,quantity\nA,104\nB,203\nTotal North,300\nC,7\nD,1\nTotal South,8\n";
    reads(ONE_PERIOD, peers, "", &[104.0, 203.0, 7.0, 1.0], &["do not add up"]);
    for (label, figure) in [("Total North", 300.0), ("North total", 150.0)] {
        let text = format!("customer,quantity\nA,104\nB,203\n{label},{figure}\nC,7\n");
        reads(ONE_PERIOD, text, "", &[104.0, 203.0, 7.0, figure], &["does not add up"]);
    }
}

#[test]
fn brackets_that_hold_no_plain_unit_get_a_warning() {
    for unit in ["2028", "spring", "2027 autumn", "annual", "t/y", "tpa", "t p.a.", "t/a", "last year", "jam"] {
        reads(QUARTERS, format!("customer,Quantity ({unit})\nInns,5\n"), "", &[5.0; 4], &[&format!("`{unit}`")]);
    }
    reads(QUARTERS, "customer,spring (2028),autumn (2028)\nInns,1,2\n", "", &[1.0, 2.0, 1.0, 2.0], &["`2028`"]);
    reads("{first_year: 2028}", "customer,Quantity (2028)\nInns,5\n", "", &[5.0], &[]);
    reads(SEASONS, "customer,Quantity (spring)\nInns,5\n", "season: spring", &[5.0, 0.0], &[]);
    reads(ONE_PERIOD, "customer,Quantity (t p.a.),Price (SEK per tonne)\nInns,5,9\n", "", &[5.0], &[]);
    for units in [["l", "€/hl"], ["litres", "€/kg"], ["cases", "€/bottle"]] {
        let text = format!("customer,Quantity ({}),Price ({})\nInns,5,9\n", units[0], units[1]);
        reads(ONE_PERIOD, text, "", &[5.0], &["nothing is converted"]);
    }
    let folder = Folder::new();
    folder.write("s.csv", "supplier,price,Annual capacity (t p.a.)\nDale,1,500\n");
    let text = format!("calendar: {SEASONS}\nproducts: [{{product: jam}}]\nsupply: s.csv");
    assert!(!warnings(&harvestflow::parse_model(&text, folder.path("m.yaml")).unwrap()).contains("p.a."));
}

#[test]
fn a_dash_for_a_price_gets_a_warning_where_goods_are_sold() {
    reads(ONE_PERIOD, "customer,quantity,price\nCafes,1,-\nInns,2,130\n", "", &[1.0, 2.0], &["cell C2", "given away"]);
    reads(ONE_PERIOD, "customer,quantity,price\nCafes,-,-\nInns,2,130\n", "", &[0.0, 2.0], &[]);
}

#[test]
fn a_split_number_that_an_empty_column_takes_up() {
    let picks = "use: {customer: Account, quantity: Tonnes}";
    for text in [
        "Account,Tonnes,Remark\nInns,1,200\nPubs,3,\n",
        "Account,Tonnes,\nInns,1,200\nPubs,3\n",
        "Account,Tonnes,Rep\nInns,1,200\nPubs,3,Bo\n",
        "Account,Tonnes,Rep\nInns,1,200,\nPubs,3,400,\n",
    ] {
        reads(ONE_PERIOD, text, picks, &[1.0, 3.0], &["cell B2", "`1,200` is read as two cells"]);
    }
    reads(ONE_PERIOD, "customer,quantity,price,note\nInns,1,200,130\n", "", &[1.0], &["as two cells"]);
    reads(ONE_PERIOD, "Account,Tonnes,Last year\nInns,110,120\nPubs,3,4\n", picks, &[110.0, 3.0], &[]);
}

#[test]
fn a_row_that_one_customer_or_one_year_lacks() {
    let calendar = "{years: 2, first_year: 2027, seasons: [Jan, Feb, Mar, Apr, May, Oct, Nov, Dec]}";
    let said = |months: &[&str], missing: &str| {
        let mut text = String::from("customer,year,month,quantity\n");
        for start in ["Inns,2027", "Inns,2028", "Pubs,2027", "Pubs,2028"] {
            text.extend(months.iter().map(|month| format!("{start},{month},1\n")).filter(|row| !row.contains(missing)));
        }
        sheet_warnings(&read_in(calendar, text, "").unwrap())
    };
    for months in [&["Jan", "Feb", "Mar", "Apr", "May", "Oct", "Nov", "Dec"][..], &["Oct", "Nov", "Dec"]] {
        mentions(&said(months, "Pubs,2028,Dec"), &["`quantity` of Pubs for 2028 Dec"]);
        mentions(&said(months, "2027,Dec"), &["for 2027 Dec"]);
        assert_eq!(said(months, "Pubs,2027"), "");
    }
}

#[test]
fn a_key_that_is_printed_once_in_a_table_with_no_totals() {
    let words = ["read as the one above"];
    let calendar = "{seasons: [a, b, c, d]}";
    let text = "customer,season,quantity\nInns,a,1\n,b,2\nPubs,c,3\n,d,4\n";
    reads(calendar, text, "", &[1.0, 2.0, 0.0, 0.0, 0.0, 0.0, 3.0, 4.0], &words);
    let with_a_subtotal = "customer,season,quantity\nInns,spring,1\n,autumn,2\nInns Total,,3\nPubs,spring,4\n";
    reads(SEASONS, with_a_subtotal, "", &[1.0, 2.0, 4.0, 0.0], &words);
    let on_the_right = "customer,season,quantity\nInns,spring,1\nPubs,,2\nInns,autumn,3\nPubs,,4\n";
    reads(SEASONS, on_the_right, "", &[1.0, 3.0, 2.0, 4.0], &words);
    reads(SEASONS, "customer,season,quantity\nInns,spring,1\nPubs,,2\n", "", &[1.0, 0.0, 2.0, 2.0], &["means all"]);
}

//! Tables in text files, as people save them: the same numbers as the clean file, or a refusal with its cause.

use harvestflow::{Model, read_model};

use crate::harness::{Folder, MODEL, mentions};

pub const QUARTERS: &str = "{years: 2, seasons: [spring, autumn], first_year: 2027}";
const CLEAN: &str = "customer,season,quantity\nCafés,spring,1200.5\nCafés,autumn,30\nNA,spring,4\nNA,autumn,5\n";
pub const EXPECTED: [f64; 8] = [1200.5, 30.0, 1200.5, 30.0, 4.0, 5.0, 4.0, 5.0];

/// A model whose demand is a sheet with some options.
pub fn read_in(calendar: &str, bytes: impl AsRef<[u8]>, options: &str) -> harvestflow::Result<Model> {
    let folder = Folder::new();
    let text = format!("calendar: {calendar}\nproducts: [{{product: jam}}]\ndemand: {{file: sheet, {options}}}");
    read_model(folder.write("sheet", bytes).write("model.yaml", text).path("model.yaml"))
}

pub fn quantities(model: &Model) -> Vec<f64> {
    let jam = model.find("jam").unwrap();
    model
        .customers()
        .flat_map(|customer| model.calendar().periods().map(move |t| model.at(t).demand(customer, jam)))
        .collect()
}

#[track_caller]
pub fn reads_as_clean(bytes: impl AsRef<[u8]>, options: &str) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let model = read_in(QUARTERS, bytes, options).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    assert_eq!(quantities(&model), EXPECTED, "{shown}");
    assert_eq!(model.customers().map(|customer| model.name_of(customer)).collect::<Vec<_>>(), ["Cafés", "NA"]);
}

pub fn warnings(model: &Model) -> String {
    model.warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

pub fn sheet_warnings(model: &Model) -> String {
    // With no sites, none of these models can serve its demand.
    let is_of_the_sheet = |warning: &&harvestflow::Diagnostic| {
        !warning.message().contains("no lane reaches") && !warning.message().contains("neither made nor bought")
    };
    model.warnings().iter().filter(is_of_the_sheet).map(|warning| format!("{warning}\n")).collect()
}

/// The demand of each customer in each period, and some words of the warnings. With no words, there are no warnings.
#[track_caller]
pub fn reads(calendar: &str, bytes: impl AsRef<[u8]>, options: &str, expected: &[f64], words: &[&str]) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).chars().take(400).collect::<String>();
    let model = read_in(calendar, bytes, options).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    let said = sheet_warnings(&model);
    assert_eq!(quantities(&model), expected, "{shown}\n{said}");
    assert_eq!(said.is_empty(), words.is_empty(), "{shown}\n{said}");
    mentions(&said, words);
}

#[track_caller]
pub fn is_refused(bytes: impl AsRef<[u8]>, options: &str, words: &[&str]) {
    mentions(&read_in(QUARTERS, bytes, options).map(|model| quantities(&model)).unwrap_err().to_string(), words);
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn any_encoding_line_end_and_separator() {
    let marked = format!("\u{feff}{CLEAN}");
    let windows = encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned();
    for bytes in
        [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(CLEAN, u16::to_le_bytes), windows]
    {
        reads_as_clean(bytes, "");
    }
    let piped = format!("sep=|\n{}", CLEAN.replace(',', "|"));
    let changes = [
        (",", ";"),
        (",", "\t"),
        ("\n", "\r"),
        (",", ",\t"),
        ("\n", "\r\n\r\n"),
        (",", " , "),
        (",30", ", \"30\""),
        ("quantity", "QUANTITY "),
    ];
    changes
        .map(|(from, to)| CLEAN.replace(from, to))
        .into_iter()
        .chain([marked, piped])
        .for_each(|text| reads_as_clean(text, ""));
}

#[test]
fn a_guessed_code_page_is_shown_and_an_option_settles_it() {
    let bytes = encoding_rs::WINDOWS_1250.encode("customer,quantity\nŁódź,1\n").0;
    let warns =
        |model: &Model| model.warnings().iter().any(|warning| warning.to_string().contains("`encoding: windows-1250`"));
    let guessed = read_in(QUARTERS, &bytes, "").unwrap();
    let told = read_in(QUARTERS, &bytes, "encoding: cp1250").unwrap();
    assert!(warns(&guessed) && !warns(&told) && told.find::<harvestflow::CustomerId>("Łódź").is_some());
    is_refused([CLEAN.as_bytes(), b"Inn\xe9,spring,1\n"].concat(), "", &["sheet:6:", "not UTF-8"]);

    let folder = Folder::new();
    let text = MODEL.replace("Hill Farm", "Ferme Côté");
    for bytes in
        [encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(), utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes)]
    {
        let model = read_model(folder.write("models/juice.yaml", bytes).path("models/juice.yaml")).unwrap();
        assert!(model.find::<harvestflow::SupplierId>("Ferme Côté").is_some());
    }
}

#[test]
fn numbers_as_spreadsheets_show_them() {
    let german = CLEAN.replace(',', ";");
    for figure in ["1200,5", "1.200,50 €", "1\u{a0}200,5", "$1,200.50", "CHF 1'200.5", "120050 %", "1,2005E+03"] {
        reads_as_clean(german.replace("1200.5", figure), "");
    }
    reads_as_clean(german.replace("1200.5", "1200,5").replace(";30", ";30,000"), "");
    reads_as_clean(CLEAN.replace("1200.5", "\"1,200.5\""), "");
    let lone =
        |options| read_in("{}", "customer,quantity\nInns,\"1,234\"\n", options).map(|model| quantities(&model)[0]);
    assert_eq!([lone("decimal: point").unwrap(), lone("decimal: comma").unwrap()], [1234.0, 1.234]);
    mentions(&lone("").unwrap_err().to_string(), &["sheet:2: cell B2", "`1,234`", "`decimal: point`"]);
}

#[test]
fn what_stands_around_a_table_is_passed_over() {
    let indexed: String =
        CLEAN.lines().zip(["", "0", "1", "2", "3"]).map(|(line, index)| format!("{index},{line},\n")).collect();
    for text in [
        format!("Sales plan, second draft\nYear,2027\n\n{CLEAN}"),
        format!(",,,\n{}", CLEAN.lines().map(|line| format!(",{line}\n")).collect::<String>()),
        indexed.replace("\n2,", "\n0,"),
        CLEAN.replacen('\n', "\nTotal demand,,1239.5\n", 1),
        CLEAN.replace("NA,spring", "Cafés Total,,1230.5\nNA,spring")
            + "NA Total,,9\nGrand Total,,1239.5\nAll figures in tonnes\n",
        CLEAN.replacen('\n', "\n,,(t)\n", 1),
        format!("{CLEAN}Total,,\"1,239.5\"\n,,\nSource: the sales office, 2026\nnot audited\n"),
        format!("{CLEAN}\nThese figures were agreed in March\n"),
    ] {
        reads_as_clean(text, "");
    }
}

#[test]
fn a_name_is_never_taken_for_totals_or_a_footer() {
    for (last, warns) in [("Total,,3", true), ("\nHill Farm Growers Association,,", false), ("Source Foods,,", false)] {
        let model = read_in(QUARTERS, format!("{CLEAN}{last}\n"), "").unwrap();
        assert_eq!(model.customers().len(), 3, "{last}");
        assert_eq!(model.warnings().iter().any(|warning| warning.message().contains("looks like totals")), warns);
    }
}

#[test]
fn every_layout_and_option() {
    for (text, options) in [
        ("customer,spring,autumn,Total\nCafés,1200.5,30,1230.5\nNA,4,5,9\nTotal,1204.5,35,1239.5\n", ""),
        ("customer,1,2,3,4\nCafés,1200.5,30,1200.5,30\nNA,4,5,4,5\n", "value: quantity"),
        ("customer,2027 spring,autumn 2027,2028-spring,period 4\nCafés,1200.5,30,1200.5,30\nNA,4,5,4,5\n", ""),
        (",2027,,2028,\ncustomer,spring,autumn,spring,autumn\nCafés,1200.5,30,1200.5,30\nNA,4,5,4,5\n", ""),
        (
            "customer,season,2027,2028,price\nCafés,spring,1200.5,1200.5,1\nCafés,autumn,30,30,1\nNA,spring,4,4,\nNA,autumn,5,5,\n",
            "",
        ),
        ("customer,FY27,,FY28,\n,spring,autumn,spring,autumn\nCafés,1200.5,30,1200.5,30\nNA,4,5,4,5\n", ""),
        (",2027,,2028,\n,spring,autumn,spring,autumn\ncustomer,,,,\nCafés,1200.5,30,1200.5,30\nNA,4,5,4,5\n", ""),
        ("Demand,,,as of May\n,Cafés,NA\nspring,1200.5,4\nautumn,30,5\n", "rows: season, columns: customer"),
        ("Demand\n,Cafés,NA\nspring,1200.5,4\nautumn,30,5\n", "rows: season, columns: customer, product: jam"),
        (",Store,spring,autumn\n0,Cafés,1.2005,0.03\n1,NA,0.004,0.005\n", "use: {customer: Store}, scale: 1000"),
        (
            "x,,When,Units,y\n1,Cafés,spring,1200.5,?\n2,Cafés,autumn,30,?\n3,NA,spring,4,?\n4,NA,autumn,5,?\n",
            "use: {customer: B, season: When, quantity: units}",
        ),
        (
            "a,b,c\nx,Cafés,NA,z\nskip,1,1,1\nspring,1200.5,4,z\nautumn,30,5,z\n",
            "range: 'A2:C2,A4:C5', rows: season, columns: customer",
        ),
    ] {
        reads_as_clean(text, options);
    }
}

#[test]
fn months_and_dates_find_their_periods_in_a_crop_year() {
    let calendar =
        "{years: 2, first_year: 2027, seasons: [Jul, Aug, Sep, Oct, Nov, Dec, Jan, Feb, Mar, Apr, May, Jun]}";
    let mut expected = [0.0; 24];
    expected[5] = 1.0;
    expected[6] = 2.0;
    expected[12] = 3.0;
    for months in [
        "2027-12;2028-01;2028-07",
        "Dec-27;Jan-28;Jul-28",
        "1/12/2027;1/1/2028;1/7/2028",
        "Dez 2027;2027 Jan;31.07.2028",
    ] {
        let long: String =
            months.split(';').zip(1..).map(|(month, quantity)| format!("Inns;{month};{quantity}\n")).collect();
        for text in [format!("customer;{months}\nInns;1;2;3\n"), format!("customer;Month;quantity\n{long}")] {
            assert_eq!(
                quantities(&read_in(calendar, &text, "").unwrap_or_else(|error| panic!("{error}"))),
                expected,
                "{text}"
            );
        }
    }
    for (header, cause) in [("2027-06", "outside the calendar"), ("8/9/2027", "day or its month first")] {
        mentions(&read_in(calendar, format!("customer,{header}\nInns,1\n"), "").unwrap_err().to_string(), &[cause]);
    }
    let numbered = |options| {
        read_in("{years: 2, seasons: 2}", "customer,1,2\nInns,7,8\n", options).map(|model| quantities(&model))
    };
    mentions(&numbered("").unwrap_err().to_string(), &["`columns: year` or `columns: season`"]);
    assert_eq!(numbered("columns: year").unwrap(), [7.0, 7.0, 8.0, 8.0]);
}

#[test]
fn what_could_be_misread_is_refused_with_its_cause() {
    for (text, options, words) in [
        ("customer,quantity\n\nInns,1,5\n", "", &["sheet:3: cell C3", "no header"][..]),
        ("customer;quantity\nInns;1.500\n", "", &["cell B2", "thousands"]),
        ("customer;quantity\nInns;1,5\nPubs;2.5\n", "", &["`1,5` has a decimal comma", "cell B3"]),
        ("customer;price\nInns;$1\nPubs;2 €\n", "", &["one currency"]),
        ("customer,season,quantity\nInns,5\n", "", &["sheet:2:", "2 cells"]),
        ("customer,quantiy\nInns,1\n", "", &["sheet:1:", "did you mean `quantity`"]),
        ("customer,quantity\nInns,#N/A\n", "", &["holds the error #N/A"]),
        ("customer,quantity\nInns,NA\n", "", &["`quantity` is `NA`"]),
        ("customer,quantity\n,(thousands)\nInns,1\n", "", &["`(thousands)`"]),
        ("customer,2027-03\nInns,1\n", "", &["does not say which season"]),
        ("customer,spring,autumn,Total\nInns,1,2,30\n", "", &["not the sum of its row"]),
        ("Inns,1\nPubs,2\n", "", &["no key or column `Inns`"]),
        (",A,B,\nspring,5,7,12\nautumn,1,2,3\n", "rows: season, columns: customer", &["cell D2", "no header"]),
        (",,2027\ncustomer,spring,autumn\nInns,1,2\n", "", &["no year stands above"]),
        ("customer,quantity,note\nInns,5,\"big\nPubs,6,\n", "", &["sheet:2:", "never closed"]),
        (CLEAN, "use: {customer: Store}", &["has no column `Store`"]),
        (CLEAN, "range: B3", &["such as `B3:H20`"]),
        (CLEAN, "sheet: Plan", &["not a workbook"]),
        (CLEAN, "season: spring", &["both here and as a column"]),
    ] {
        is_refused(text, options, words);
    }
}

#[test]
fn check_counts_the_blank_costs_of_a_matrix_as_no_lanes() {
    let folder = Folder::new();
    let matrix = "[{cost: 9}, {file: freight.csv, rows: dc, columns: customer}]";
    folder.write("models/juice.yaml", MODEL.replace("juice-deliveries.csv", matrix));
    folder.write("models/freight.csv", "Freight\n,Grocers,Cafes\nTown,1,2\nCoast,,3\n");
    mentions(
        &folder.run("check models/juice.yaml").out,
        &["deliveries 6 of 8", "1 blank cost, so no lane", "row 1 above the header"],
    );
    folder.write("models/freight.csv", ",S1,S2,S3,S4,S5\nTown,1,2,3,4,5\n");
    let error = folder.run("check models/juice.yaml").err;
    mentions(&error, &["named differently", "S1, S2, S3 and 2 more", "Cafes and Grocers"]);
    assert_eq!(error.matches("error:").count(), 1);
}

#[test]
fn a_history_reads_the_same_in_each_layout() {
    let folder = Folder::new();
    let yields = [(2020, "4,1", 3), (2021, "3,3", 2), (2022, "4,4", 4), (2023, "4,5", 3), (2024, "4", 5)];
    let long: String = yields
        .iter()
        .map(|(year, hill, vale)| format!("31.12.{year};Hill Farm;{hill}\n31.12.{year};Vale Co-op;{vale}\n"))
        .collect();
    let down: String = yields.iter().map(|(year, hill, vale)| format!("{year};{hill};{vale}\n")).collect();
    let layouts = [
        (format!("Yields\n\nDate;Farm;t\n{long}Source: illustrative\n"), "year: Date, value: t, by: Farm"),
        (format!("Year;Hill Farm;Vale Co-op\n{down}"), "year: Year"),
        ("Farm;2020;2021;2022;2023;2024\nHill Farm;4,1;3,3;4,4;4,5;4\nVale Co-op;3;2;4;3;5\n".into(), "by: Farm"),
    ];
    let gains = layouts.map(|(text, options)| {
        let shocks = format!("shocks: [{{target: supply.annual_capacity, per: [supplier, year], scale: {{history: {{file: y.csv, {options}}}}}}}]");
        let ran = folder.write("y.csv", text).write("s.yaml", shocks).run("stress models/juice.yaml plans/juice.yaml --shocks s.yaml --runs 50 --json");
        ran.json()["results"][0]["gain"].clone()
    });
    assert!(gains[0] == gains[1] && gains[0] == gains[2] && gains[0]["sd"].as_f64() > Some(0.0));
}

#[test]
fn what_is_read_by_the_rules_but_may_not_be_meant_gets_a_warning() {
    for (text, options, words) in [
        ("customer,season,quantity\nInns,spring,1\n,autumn,2\n", "", "a blank `customer` means all"),
        ("Store,spring,Fall\nInns,1,2\n", "use: {customer: Store}", "`Fall` is no time"),
        ("customer,spring,autumn\nInns,1,2\nPubs,3,5\nBoth,4,7\n", "", "the sum of those above"),
        ("customer,quantity,price\nShell,10,200\nTotal,55,200\nBP,7,210\n", "", "does not add up"),
        ("customer\tquantity\nInns\t1.200\n", "", "read as a decimal"),
    ] {
        let model = read_in(QUARTERS, text, options).unwrap_or_else(|error| panic!("{error}"));
        mentions(&warnings(&model), &[words]);
    }
}

#[test]
fn scale_month_numbers_and_a_row_of_years_reach_just_their_own_cells() {
    let model =
        read_in(QUARTERS, ",,Year 2028,,All\ncustomer,price,spring,autumn,Total\nInns,200,1,2,3\n", "scale: 1000")
            .unwrap();
    let price = model
        .at(model.calendar().period("1").unwrap())
        .sale_price(model.find("Inns").unwrap(), model.find("jam").unwrap());
    assert_eq!((quantities(&model), price), (vec![0.0, 0.0, 1000.0, 2000.0], 200.0));
    let model = read_in("{years: 2, seasons: [Dec, Jan]}", "customer,year,month,quantity\nInns,2,1,5\n", "").unwrap();
    assert_eq!(quantities(&model), [0.0, 0.0, 0.0, 5.0]);
}

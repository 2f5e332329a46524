//! Pivot tables as Excel, LibreOffice and pandas write them.

use crate::harness::{Folder, mentions};
use crate::misreads::SEASONS;
use crate::sheets::{QUARTERS, is_refused, quantities, read_in, reads, sheet_warnings};

#[test]
fn the_default_pivot_table_of_a_spreadsheet() {
    let body = "Cafes,10,20,30\nInns,1,,1\nGrand Total,11,20,31\n";
    let expected = [10.0, 20.0, 1.0, 0.0];
    let excel = format!("Sum of Tonnes,Column Labels,,\nRow Labels,spring,autumn,Grand Total\n{body}");
    for options in ["rows: customer, columns: season", "rows: customer", "product: jam"] {
        reads(SEASONS, &excel, options, &expected, &["`Grand Total`"]);
    }
    reads(SEASONS, &excel, "", &expected, &["`Row Labels` are read as customers"]);
    reads(SEASONS, format!("product,(All),,\n,,,\n{excel}"), "rows: customer", &expected, &["`Grand Total`"]);
    let tabular = format!("Sum - quantity,season,,\ncustomer,spring,autumn,Total Result\n{body}");
    reads(SEASONS, tabular, "", &expected, &["`Grand Total`"]);
    let one_column = "Row Labels,Sum of Tonnes\nCafes,10\nInns,1\n(blank),\nGrand Total,11\n";
    reads("{}", one_column, "rows: customer", &[10.0, 1.0], &["`Sum of Tonnes` is read as `quantity`"]);
    let turned = "Sum of t,Column Labels,,\nRow Labels,Cafes,Inns,Grand Total\nspring,10,1,11\nautumn,20,,20\nGrand Total,30,1,31\n";
    reads(SEASONS, turned, "columns: customer", &expected, &["`Grand Total`"]);
}

#[test]
fn years_above_seasons_with_their_subtotals() {
    let text = "Sum of t,Column Labels,,,,,,\n,2027,,2027 Total,2028,,2028 Total,Grand Total\n\
        Row Labels,spring,autumn,,spring,autumn,,\nInns,10,20,30,30,40,70,100\n";
    reads(QUARTERS, text, "rows: customer", &[10.0, 20.0, 30.0, 40.0], &[]);
}

#[test]
fn a_pivot_table_of_prices_is_not_read_as_quantities() {
    for text in [
        "Average of price,Column Labels,\nRow Labels,spring,autumn\nInns,7,8\n",
        ",price,price\nseason,spring,autumn\ncustomer,,\nInns,7,8\n",
    ] {
        let model = read_in(SEASONS, text, "rows: customer").unwrap();
        let first = model.at(model.calendar().period("1").unwrap());
        assert_eq!(first.sale_price(model.find("Inns").unwrap(), model.find("jam").unwrap()), 7.0);
        assert_eq!(quantities(&model), [0.0, 0.0]);
    }
}

#[test]
fn groups_are_not_customers() {
    let read = |rows: &str, words: &[&str]| {
        reads("{}", format!("Row Labels,quantity\n{rows}"), "rows: customer", &[20.0, 10.0, 5.0], words);
    };
    read("North,30\nGrocers,10\nCafes,20\nSouth,5\nInns,5\nGrand Total,35\n", &["2 (`North`) and 5 (`South`)"]);
    read("North,30\nGrocers,10\nCafes,20\nSouth,5\nInns,5\n", &["totals of a group"]);
    read("Grocers,10\nCafes,20\nNorth,30\nInns,5\nSouth,5\nGrand Total,35\n", &["totals of a group"]);
    read("UK,35\nNorth,30\nGrocers,10\nCafes,20\nSouth,5\nInns,5\nGrand Total,35\n", &["`UK`", "`South`"]);

    let alike = "Row Labels,quantity\nNorth,5\nA,5\nSouth,5\nB,5\nGrand Total,10\n";
    reads("{}", alike, "rows: customer", &[5.0, 5.0], &["`North`", "`South`"]);

    let outline =
        "customer,season,quantity\nCafes,,30\n,spring,10\n,autumn,20\nInns,,3\n,spring,1\n,autumn,2\nGrand Total,,33\n";
    reads(SEASONS, outline, "", &[10.0, 20.0, 1.0, 2.0], &["totals of a group"]);
    let two_fields =
        "Row Labels,quantity\nCafes,30\nspring,10\nautumn,20\nInns,3\nspring,1\nautumn,2\nGrand Total,33\n";
    reads(SEASONS, two_fields, "rows: customer", &[10.0, 20.0, 1.0, 2.0], &["totals of a group"]);
    let unknown_field = two_fields.replace("spring", "shops").replace("autumn", "web");
    is_refused(unknown_field, "rows: customer", &["several groups", "Tabular Form"]);
}

#[test]
fn rows_that_only_happen_to_add_up_are_kept() {
    reads("{}", "customer,quantity\nA,30\nB,10\nC,20\n", "", &[30.0, 10.0, 20.0], &[]);
    reads(
        "{}",
        "Row Labels,quantity\nA,30\nB,10\nC,20\nGrand Total,60\n",
        "rows: customer",
        &[30.0, 10.0, 20.0],
        &["Grand"],
    );
    let unconfirmed = "customer,quantity\nA,30\nB,10\nC,20\nD,9\nE,4\nF,5\n";
    reads("{}", unconfirmed, "", &[30.0, 10.0, 20.0, 9.0, 4.0, 5.0], &["as a group's total would be"]);
}

#[test]
fn the_named_levels_of_pandas() {
    let years = "year,2027,2027,2028,2028\n";
    let seasons = "season,spring,autumn,spring,autumn\n";
    let expected = [10.0, 20.0, 30.0, 40.0];
    for text in [
        format!("{years}{seasons}customer,,,,\nInns,10,20,30,40\n"),
        format!("{seasons}{years}customer,,,,\nInns,10,20,30,40\n"),
        format!(",quantity,quantity,quantity,quantity\n{years}{seasons}customer,,,,\nInns,10,20,30,40\n"),
        format!("product,jam,jam,jam,jam\n{years}{seasons}customer,,,,\nInns,10,20,30,40\n"),
        "year,,2027,2027,2028,2028\nseason,,spring,autumn,spring,autumn\ncustomer,product,,,,\nInns,jam,10,20,30,40\n"
            .into(),
        ",year,2027,,2028,\n,season,spring,autumn,spring,autumn\ncustomer,product,,,,\nInns,jam,10,20,30,40\n".into(),
        "year,2027,2027,2028,2028,All\nseason,spring,autumn,spring,autumn,\ncustomer,,,,,\nInns,10,20,30,40,100\n"
            .into(),
        "season,spring,spring,autumn,autumn,All\nyear,2027,2028,2027,2028,\ncustomer,,,,,\nInns,10,30,20,40,100\n"
            .into(),
        "year,2027,2028\ncustomer,Inns,Inns\nseason,,\nspring,10,30\nautumn,20,40\n".into(),
    ] {
        reads(QUARTERS, text, "", &expected, &[]);
    }
    for titles in ["customer,,,,\n", "Store,,,,\n", ""] {
        reads(QUARTERS, format!("{years}{seasons}{titles}Inns,10,20,30,40\n"), "rows: customer", &expected, &[]);
    }
    let months = format!("{years}month,1,2,1,2\ncustomer,,,,\nInns,10,20,30,40\n");
    reads("{years: 2, first_year: 2027, seasons: [Jan, Feb]}", months, "", &expected, &[]);
}

/// In one period, each customer's demand for juice and then for paste; and the warnings.
#[track_caller]
fn of_two_products(sheet: &str, options: &str) -> (Vec<f64>, String) {
    let folder = Folder::new();
    let text = format!("products: [{{product: Juice}}, {{product: Paste}}]\ndemand: {{file: sheet.csv, {options}}}");
    let model = harvestflow::parse_model(&text, folder.write("sheet.csv", sheet).path("model.yaml"));
    let model = model.unwrap_or_else(|error| panic!("{sheet}\n{error}"));
    let first = model.at(model.calendar().period("1").unwrap());
    let cells = model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)));
    (cells.map(|(customer, product)| first.demand(customer, product)).collect(), sheet_warnings(&model))
}

#[test]
fn a_filter_above_a_pivot_table_holds_for_all_of_it() {
    for header in ["Row Labels,Sum of quantity", "customer,Sum of quantity"] {
        let sheet = format!("product,Paste\n\n{header}\nCafes,10\nInns,1\n");
        for options in ["", "product: paste"] {
            assert_eq!(of_two_products(&sheet, options), (vec![0.0, 10.0, 0.0, 1.0], String::new()));
        }
        let (demand, said) = of_two_products(&sheet.replace("Paste", "(Multiple Items)"), "");
        assert_eq!(demand, [10.0, 10.0, 1.0, 1.0]);
        mentions(&said, &["`product: (Multiple Items)`", "every product"]);
        mentions(&of_two_products(&sheet.replace("product,", "Item,"), "").1, &["`Item: Paste`"]);
    }
    let by_year = "year,2028,\n\nSum of quantity,Column Labels,\nRow Labels,spring,autumn\nInns,1,2\n";
    reads(QUARTERS, by_year, "rows: customer", &[0.0, 0.0, 1.0, 2.0], &["gives no `quantity` for 2027 spring"]);
    reads(QUARTERS, by_year.replace("2028", "2026"), "rows: customer", &[1.0, 2.0, 1.0, 2.0], &["`year: 2026`"]);
    for title in ["product,Paste", "Product: Paste"] {
        mentions(&of_two_products(&format!("{title}\ncustomer,quantity\nInns,1\n"), "").1, &["every product"]);
    }
}

#[test]
fn products_and_customers_in_one_column() {
    for rows in [
        "Juice,11\nCafes,10\nInns,1\nPaste,20\nCafes,20\nGrand Total,31\n",
        "Cafes,30\nJuice,10\nPaste,20\nInns,1\nJuice,1\nGrand Total,31\n",
        "Juice,\nCafes,10\nInns,1\nJuice Total,11\nPaste,\nCafes,20\nPaste Total,20\nGrand Total,31\n",
    ] {
        for options in ["", "rows: customer", "rows: product"] {
            let (demand, said) = of_two_products(&format!("Row Labels,Sum of quantity\n{rows}"), options);
            assert_eq!(demand, [10.0, 20.0, 1.0, 0.0], "{rows}");
            assert!(
                said.lines().filter(|line| line.contains("sheet.csv")).all(|line| line.contains("passed over")),
                "{said}"
            );
        }
    }
    let three_fields = "Row Labels,Sum of quantity\nNorth,11\nPaste,11\nCafes,10\nInns,1\nGrand Total,11\n";
    mentions(&of_two_products(three_fields, "rows: customer").1, &["`Paste` is not read as the product"]);
    mentions(&of_two_products("customer,quantity\nPaste,\nInns,1\n", "").1, &["`Paste` is not read as the product"]);
}

#[test]
fn a_pivot_table_in_tabular_form_has_one_reading() {
    for rows in [
        "Cafes,Juice,10\n,Paste,20\nCafes Total,,30\nInns,Juice,1\nInns Total,,1\nGrand Total,,31\n",
        "Cafes,Juice,10\n,Paste,20\nInns,Juice,1\nGrand Total,,31\n",
    ] {
        let (demand, said) = of_two_products(&format!("customer,product,Sum of quantity\n{rows}"), "");
        assert_eq!(demand, [10.0, 20.0, 1.0, 0.0], "{rows}");
        assert_eq!(said.matches("sheet.csv").count(), 1, "{said}");
    }
}

#[test]
fn equal_rows_beside_labelled_subtotals_are_no_group() {
    let sheet = "Sum of quantity,,\nproduct,customer,Total\nJuice,Cafes,10\n,Inns,1\nJuice Total,,11\n\
        Paste,Cafes,5\n,Inns,5\nPaste Total,,10\nGrand Total,,21\n";
    let (demand, said) = of_two_products(sheet, "");
    assert_eq!(demand, [10.0, 5.0, 1.0, 5.0]);
    assert_eq!(said.matches("sheet.csv").count(), 1, "{said}");
}

#[test]
fn a_measure_that_is_no_quantity_gets_a_warning() {
    for measure in ["Count of quantity", "Count of Orders", "Sum of Revenue", "Average of Unit price"] {
        let text = format!("{measure},Column Labels,\nRow Labels,spring,autumn\nInns,1,2\n");
        reads(SEASONS, text, "rows: customer", &[1.0, 2.0], &[measure]);
        reads("{}", format!("Row Labels,{measure}\nInns,1\n"), "rows: customer", &[1.0], &[measure]);
    }
}

#[test]
fn quantities_and_prices_side_by_side() {
    reads(SEASONS, ",quantity,quantity,price,price\n,spring,autumn\n", "rows: customer", &[], &["no rows"]);
    for top in [",price,price,quantity,quantity", ",price,,quantity,"] {
        for (options, scale) in [("", 1.0), ("scale: 1000", 1000.0)] {
            let text = format!("{top}\nseason,spring,autumn,spring,autumn\ncustomer,,,,\nInns,7,8,1,2\n");
            reads(SEASONS, &text, options, &[scale, 2.0 * scale], &[]);
            let model = read_in(SEASONS, text, options).unwrap();
            let last = model.at(model.calendar().period("2").unwrap());
            assert_eq!(last.sale_price(model.find("Inns").unwrap(), model.find("jam").unwrap()), 8.0);
        }
    }
}

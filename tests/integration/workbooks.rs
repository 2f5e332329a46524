//! Tables in xlsx, xls, ods and Parquet files.

use std::io::{Cursor, Write};

use parquet::data_type::{ByteArrayType, DoubleType};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use crate::harness::{DESIGN, Folder, close, mentions, number};
use crate::sheets::{is_refused, quantities, read_in, reads, reads_as_clean};

pub fn workbook(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().set_name("Read me").unwrap().write(0, 0, "Ask the sales office").unwrap();
    let sheet = book.add_worksheet().set_name("Plan").unwrap();
    sheet.merge_range(0, 1, 0, 3, "Sales plan", &Format::new()).unwrap();
    sheet.write_row(2, 1, ["Customer", "Season", "Quantity"]).unwrap();
    sheet.merge_range(3, 1, 4, 1, "Cafés", &Format::new()).unwrap().write_column(5, 1, ["NA", "NA"]).unwrap();
    sheet
        .write_column(3, 2, ["spring", "autumn", "spring", "autumn"])
        .unwrap()
        .write_column(3, 3, [1200.5, 30.0, 4.0, 5.0])
        .unwrap();
    fill(sheet);
    book.save_to_buffer().unwrap()
}

pub fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive
            .start_file(
                *name,
                zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
            )
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook's parts, with some text changed in each.
pub fn edited(book: &[u8], edit: impl Fn(String) -> String) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let part = |index| {
        let file = archive.by_index(index).unwrap();
        (file.name().unwrap().to_string(), edit(std::io::read_to_string(file).unwrap()))
    };
    let parts: Vec<(String, String)> = (0..zip::ZipArchive::new(Cursor::new(book)).unwrap().len()).map(part).collect();
    zipped(&parts.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>())
}

pub fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"Plan\">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    );
    zipped(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

#[test]
fn a_workbook_with_a_title_merged_names_formulas_and_a_notes_sheet() {
    let sums = workbook(|sheet| {
        sheet.write(4, 3, Formula::new("=10*3").set_result("30")).unwrap().write(5, 3, "4").unwrap();
        sheet.write(7, 1, "Total").unwrap().write(7, 3, Formula::new("=SUM(D4:D7)").set_result("1239.5")).unwrap();
    });
    ["", "sheet: plan", "sheet: Plan, range: 'B3:D7'"].into_iter().for_each(|options| reads_as_clean(&sums, options));
    reads_as_clean(workbook(|sheet| _ = sheet.write(1_000_000, 16_000, "stray").unwrap()), "range: 'B:D'");
}

#[test]
fn date_cells_are_periods() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    let format = Format::new().set_num_format("mmm-yy");
    sheet.write_column(0, 0, ["customer", "Inns"]).unwrap().write_row(1, 1, [7, 8]).unwrap();
    for (column, month) in [(1, 3), (2, 12)] {
        sheet.write_with_format(0, column, ExcelDateTime::from_ymd(2027, month, 31).unwrap(), &format).unwrap();
    }
    let model = read_in("{seasons: [Q1, Q2, Q3, Q4], first_year: 2027}", book.save_to_buffer().unwrap(), "").unwrap();
    assert_eq!(quantities(&model), [7.0, 0.0, 0.0, 8.0]);
}

#[test]
fn xls_and_ods_read_as_xlsx_does() {
    reads_as_clean(include_bytes!("../data/demand.xls"), "");
    let cell = |text: &str| match text.parse::<f64>() {
        Ok(_) => format!("<table:table-cell office:value-type=\"float\" office:value=\"{text}\"/>"),
        Err(_) => format!("<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"),
    };
    let row =
        |row: &str| format!("<table:table-row>{}</table:table-row>", row.split(',').map(cell).collect::<String>());
    let rows = ["customer,season,quantity", "Cafés,spring,1200.5", "^,autumn,30", "NA,spring,4", "NA,autumn,5"]
        .map(row)
        .concat();
    let merged = rows
        .replace(&cell("^"), "<table:covered-table-cell/>")
        .replace("><text:p>Cafés", " table:number-rows-spanned=\"2\"><text:p>Cafés");
    reads_as_clean(ods(&merged), "");
    is_refused(
        ods(&merged.replace(&cell("30"), "<table:table-cell table:formula=\"of:=1\"/>")),
        "",
        &["cell C3", "never saved"],
    );
}

#[test]
fn each_fault_of_a_workbook_has_its_own_message() {
    let sound = workbook(|_| ());
    let formula =
        |result: &str| workbook(|sheet| _ = sheet.write(4, 3, Formula::new("=X1").set_result(result)).unwrap());
    is_refused(formula("#N/A"), "", &["sheet#Plan:5: cell D5", "holds the error #N/A"]);
    is_refused(edited(&formula("77"), |part| part.replace("<v>77</v>", "")), "", &["cell D5", "never saved"]);
    is_refused(&sound, "sheet: Plans", &["has no sheet `Plans`", "did you mean `Plan`"]);
    is_refused(&sound[..sound.len() / 2], "", &["is damaged"]);

    let folder = Folder::new();
    folder.write("book.xlsx", &sound).write("~$book.xlsx", "owner");
    let check = |file: &str| {
        folder
            .write(
                "m.yaml",
                format!("calendar: {{seasons: [spring, autumn]}}\nproducts: [{{product: jam}}]\ndemand: {file}"),
            )
            .run("check m.yaml")
    };
    let open = check("book.xlsx#Plan");
    let lock = check("~$book.xlsx");
    assert_eq!([open.status, lock.status], [0, 2]);
    mentions(&(open.err + &lock.err), &["open and locked in Excel", "is the lock that Excel keeps"]);
}

#[test]
fn a_reports_flows_read_back_from_its_workbook_and_its_parquet_files() {
    let folder = Folder::new();
    for name in ["Hill Farm", "'=SUM(A1)'", "\"\\e[2J<script>a\\\"b\""] {
        folder.write("models/m.yaml", crate::harness::MODEL.replace("Hill Farm", name));
        folder.run("evaluate models/m.yaml plans/juice-design.yaml --report out --format xlsx,parquet");
        for file in ["report.xlsx", "TABLE.parquet"] {
            let tables = ["purchases", "transfers", "outsourcing", "deliveries", "discards"]
                .map(|table| format!("{table}: out/{}\n", file.replace("TABLE", table)));
            let json = folder
                .write("p.yaml", DESIGN.to_owned() + &tables.concat())
                .run("evaluate models/m.yaml p.yaml --json")
                .json();
            assert!(json["feasible"] == true && json["worked_out"] == serde_json::json!([]));
            close(number(&json["gain"]), 81_744.69);
        }
    }
}

#[test]
fn the_starter_in_workbooks_is_the_starter_in_yaml() {
    let folder = Folder::new();
    let gains = [("a", ""), ("b", "--sheets")].map(|(name, flag)| {
        folder.run(&format!("init {name} {flag}"));
        let ran = folder.run(&format!("evaluate {name}/model.yaml {name}/plan.yaml --what-if frost --json"));
        assert_eq!(ran.err, "");
        number(&ran.json()["gain"])
    });
    close(gains[0], gains[1]);
}

#[test]
fn the_zero_that_a_writer_stores_for_a_formula_is_no_result() {
    let uncalculated = |sheet: &mut Worksheet| _ = sheet.write(4, 3, Formula::new("=10*3")).unwrap();
    is_refused(workbook(uncalculated), "", &["cell D5", "never saved"]);

    // Once a spreadsheet program has saved it, a 0 is a result.
    let saved = edited(&workbook(uncalculated), |part| part.replace(" fullCalcOnLoad=\"1\"", ""));
    reads(SEASONS, saved, "", &[1200.5, 0.0, 4.0, 5.0], &[]);

    let partly = workbook(|sheet| {
        uncalculated(sheet);
        sheet.write(5, 3, Formula::new("=2*2").set_result("4")).unwrap();
    });
    reads(SEASONS, partly, "", &[1200.5, 0.0, 4.0, 5.0], &["cell D5", "may never have been calculated"]);

    let only_in_totals =
        workbook(|sheet| _ = sheet.write(7, 1, "Total").unwrap().write(7, 3, Formula::new("=SUM(D4:D7)")).unwrap());
    reads_as_clean(only_in_totals, "");
}

#[test]
fn totals_that_were_never_calculated_are_passed_over_wherever_they_stand() {
    for (label, row) in [("Total", 1), ("Total", 2), ("North total", 2), ("Average", 1)] {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["customer", "quantity"]).unwrap();
        sheet.write(row, 0, label).unwrap().write(row, 1, Formula::new("=SUM(B3:B4)")).unwrap();
        sheet.write(3 - row, 0, "Inns").unwrap().write(3 - row, 1, 5).unwrap();
        sheet.write(3, 0, "Pubs").unwrap().write(3, 1, 7).unwrap();
        reads("{}", book.save_to_buffer().unwrap(), "", &[5.0, 7.0], &[label, "passed over"]);
    }
}

const SEASONS: &str = "{seasons: [spring, autumn]}";

fn ods_row(cells: &[&str]) -> String {
    let cell = |text: &&str| match *text {
        text if text.starts_with('<') => text.to_owned(),
        text => format!("<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"),
    };
    format!("<table:table-row>{}</table:table-row>", cells.iter().map(cell).collect::<String>())
}

#[test]
fn a_formula_that_libreoffice_calculated_to_no_text_is_blank() {
    let with = |shown: &str| {
        let formula = format!("<table:table-cell table:formula=\"of:=X\">{shown}</table:table-cell>");
        ods(&(ods_row(&["customer", "quantity", "price"]) + &ods_row(&["Inns", "5", &formula])))
    };
    reads(SEASONS, with("<text:p/>"), "", &[5.0, 5.0], &[]);
    is_refused(with("<text:p>7</text:p>"), "", &["cell C2", "never saved"]);
}

#[test]
fn a_word_that_is_merged_across_columns_holds_for_each() {
    let merged = |header: [&str; 3], first: u16, word: &str| {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, header).unwrap().write_row(1, 1, [7, 7]).unwrap().write(2, 0, "Inns").unwrap();
        sheet.merge_range(2, first, 2, first + 1, word, &Format::new()).unwrap();
        book.save_to_buffer().unwrap()
    };
    for word in ["none", "-"] {
        reads(SEASONS, merged(["customer", "spring", "autumn"], 1, word), "", &[0.0, 0.0], &[]);
    }
    let none = "<table:table-cell office:value-type=\"string\" table:number-columns-spanned=\"2\"><text:p>none</text:p></table:table-cell>";
    let rows = [&["customer", "spring", "autumn"], &["", "7", "7"], &["Inns", none, "<table:covered-table-cell/>"]];
    reads(SEASONS, ods(&rows.map(|row| ods_row(row)).concat()), "", &[0.0, 0.0], &[]);

    let name =
        workbook(|sheet| _ = sheet.merge_range(7, 1, 7, 2, "Pubs", &Format::new()).unwrap().write(7, 3, 1).unwrap());
    reads(SEASONS, name, "", &[1200.5, 30.0, 4.0, 5.0, 1.0, 1.0], &["cell C8", "merged across"]);
}

#[test]
fn text_that_parquet_stores_as_bytes_is_text() {
    let file = |name: &[u8]| {
        let schema = parse_message_type("message table { required binary customer; required double quantity; }");
        let mut file = SerializedFileWriter::new(Vec::new(), schema.unwrap().into(), Default::default()).unwrap();
        let mut group = file.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<ByteArrayType>().write_batch(&[name.into()], None, None).unwrap();
        column.close().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<DoubleType>().write_batch(&[5.0], None, None).unwrap();
        column.close().unwrap();
        group.close().unwrap();
        file.into_inner().unwrap()
    };
    let model = read_in(SEASONS, file("Cafés".as_bytes()), "").unwrap();
    assert!(model.find::<harvestflow::CustomerId>("Cafés").is_some());
    is_refused(file(b"\xff\x00"), "", &["cell A2", "bytes that are no text"]);
}

/// The file was written by pyarrow. It has times in UTC and in Tokyo, a list, a struct, a map and a 16-bit float.
#[test]
fn a_parquet_column_that_is_not_used_may_be_of_any_kind() {
    let file = include_bytes!("../data/odd-columns.parquet");
    let calendar = "{start: 2027-01, step: quarter}";
    let picks = |period: &str| format!("use: {{customer: customer, quantity: quantity, period: {period}}}");
    reads(calendar, file, &picks("utc"), &[5.0, 0.0, 7.0, 0.0], &[]);
    mentions(
        &read_in(calendar, file, &picks("struct")).unwrap_err().to_string(),
        &["cell F2", "no text, number or date"],
    );
    mentions(
        &read_in(calendar, file, &picks("tokyo")).unwrap_err().to_string(),
        &["cell D2", "save the column as text"],
    );
}

/// The file was written by pandas. Its customers are categories, and its other keys are periods that hold 2027-04-05.
#[test]
fn categories_and_periods_of_pandas() {
    let file = include_bytes!("../data/periods.parquet");
    let picks = |key: &str, column: &str| format!("use: {{customer: customer, quantity: quantity, {key}: {column}}}");
    let quarters = "{start: 2027-01, step: quarter}";
    for column in ["day", "month", "quarter"] {
        reads(quarters, file, &picks("period", column), &[0.0, 5.0, 0.0, 0.0], &[]);
    }
    reads(quarters, file, &picks("year", "year"), &[5.0; 4], &[]);
    let weekly = read_in("{start: 2027-03-29, step: week}", file, &picks("period", "week")).unwrap();
    assert_eq!(quantities(&weekly)[..3], [0.0, 5.0, 0.0]);
}

//! Pages and workbooks. `tests/pages_open.py` opens the pages in a browser.

use std::io::Read;

use calamine::{Data, Reader};

use crate::harness::{Folder, MODEL, PLAN, close, mentions};

const JUICE: &str = "models/juice.yaml plans/juice.yaml";

fn commands() -> [String; 6] {
    [
        format!("evaluate {JUICE} --explain --scale supply.annual_capacity=0.5"),
        format!("evaluate {JUICE} --response fixed,adaptive --scale demand.quantity=1.1"),
        format!("compare {JUICE} plans/juice-design.yaml --scale demand.quantity=1.1"),
        format!("sweep {JUICE} --vary supply.annual_capacity=0.5..1 --by scale --as-written --steps 3"),
        format!("stress {JUICE} --runs 200 --seed 77"),
        "plan models/juice.yaml --start plans/juice.yaml --generations 1 --seed 77".into(),
    ]
}

#[test]
fn the_waterfall_adds_up_to_the_gain() {
    let folder = Folder::new();
    folder.run(&format!("evaluate {JUICE} --report out"));
    close(folder.column_sum("out/gain.csv", "amount"), 79_644.66);
    mentions(&folder.read("out/report.html"), &["The plan works.", "79,645", "Tightest: 2027 autumn", "Credit limit"]);
    let delivered = folder.table("out/network.csv").into_iter().filter(|link| link["flow"] == "deliveries");
    close(
        delivered.map(|link| link["quantity"].parse::<f64>().unwrap()).sum(),
        folder.column_sum("out/seasons.csv", "delivered"),
    );
}

#[test]
fn every_page_says_what_made_it_and_is_the_same_again() {
    let folder = Folder::new();
    for command in commands() {
        let page =
            || (folder.run(&format!("{command} --report out --format html,xlsx")), folder.read("out/report.html")).1;
        let first = page();
        let book = std::fs::read(folder.path("out/report.xlsx")).unwrap();
        let (_, footer) = first.split_once("<footer>").unwrap();
        mentions(footer, &[env!("CARGO_PKG_VERSION"), "models/juice-deliveries.csv", "plans/juice.yaml"]);
        assert_eq!(footer.contains("<dd>77</dd>"), command.contains("--seed"));
        assert_eq!(footer.contains("scale "), command.contains("--scale"));
        assert!(!first.contains("://") && !first.contains("NaN"), "{command}");
        assert!(
            command.starts_with("plan")
                || (page() == first && std::fs::read(folder.path("out/report.xlsx")).unwrap() == book)
        );
    }
}

#[test]
fn the_workbook_has_real_numbers_and_frozen_headers() {
    let folder = Folder::new();
    folder.run(&format!("evaluate {JUICE} --report out --format xlsx"));
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("out/report.xlsx")).unwrap();
    let ledger = book.worksheet_range("ledger").unwrap();
    assert_eq!([&ledger[(0, 3)], &ledger[(1, 3)]], [&Data::String("opening_cash".into()), &Data::Float(60_000.0)]);
    let mut parts = zip::ZipArchive::new(std::fs::File::open(folder.path("out/report.xlsx")).unwrap()).unwrap();
    let mut sheet = String::new();
    parts.by_name("xl/worksheets/sheet2.xml").unwrap().read_to_string(&mut sheet).unwrap();
    mentions(&sheet, &["ySplit=\"1\"", "state=\"frozen\""]);
}

#[test]
fn awkward_names_stay_text_in_every_output() {
    for name in ["<script>x()</script>", "=SUM(A1)", "a\"b onload=\"x()", "\u{1b}[2Jb"] {
        let folder = Folder::new();
        let quoted = serde_json::to_string(name).unwrap();
        let rename = |text: &str| {
            ["Hill Farm", "Mill Lane", "Juice works"]
                .iter()
                .fold(text.to_owned(), |text, old| text.replace(old, &quoted))
        };
        folder.write("models/juice.yaml", rename(MODEL) + &format!("units: {{money: {quoted}, quantity: {quoted}}}\n"));
        folder.write("plans/juice.yaml", rename(PLAN)).write("plans/juice-design.yaml", rename(crate::harness::DESIGN));
        for command in commands() {
            let ran = folder.run(&format!("{command} --report out --format html,xlsx,csv"));
            let page = folder.read("out/report.html");
            assert!(
                ran.status <= 1 && ![&ran.out, &ran.err, &page].iter().any(|text| text.contains('\u{1b}')),
                "{command}: {}",
                ran.err
            );
            assert!(page.matches("<script").count() == 1 && !page.contains("onload=\""), "{command}");
            let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("out/report.xlsx")).unwrap();
            for sheet in book.sheet_names() {
                // Only the pack's sheets, whose names start with a capital, have formulas.
                let formulas = book.worksheet_formula(&sheet).unwrap();
                assert!(formulas.is_empty() || sheet.starts_with(char::is_uppercase), "{sheet}");
                assert!(formulas.used_cells().all(|(.., formula)| !formula.contains(name.trim_start_matches('='))));
            }
        }
        let mut book: calamine::Xlsx<_> = calamine::open_workbook(folder.path("out/report.xlsx")).unwrap();
        assert!(
            book.worksheet_range("supplier_use")
                .unwrap()
                .used_cells()
                .any(|(.., cell)| *cell == Data::String(name.into())),
            "{name}"
        );
    }
}

#[test]
fn the_sample_report_is_current() {
    let folder = Folder::new();
    folder.run("evaluate models/tomato.yaml plans/tomato-sound.yaml --explain --report out");
    let sample = std::fs::read_to_string("reports/sample/report.html").unwrap();
    let page = folder.read("out/report.html");
    assert_eq!(page.split('<').zip(sample.split('<')).find(|(made, kept)| made != kept), None);
    assert_eq!(page.len(), sample.len());
}

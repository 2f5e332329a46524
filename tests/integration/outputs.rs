//! Where output goes: paths are tried before the work, and links, read-only files and streams are respected.
#![cfg(unix)]

use std::os::unix::fs::{PermissionsExt, symlink};

use crate::harness::{DESIGN, Folder, MODEL, PLAN, mentions};
use crate::mishaps::shell;

const JUICE: &str = "models/juice.yaml plans/juice.yaml";

#[test]
fn every_file_of_a_report_is_tried_before_the_work() {
    // Each is a quick command, and one with the same files that fails in the work itself.
    let unbounded = "--set dcs.storage=unlimited --set stock.residual_value=1e6 --set finance.credit_limit=unlimited \
        --set plants.capacity=unlimited --set supply.annual_capacity=unlimited --set supply.period_capacity=unlimited";
    let design = "models/juice.yaml plans/juice-design.yaml";
    let commands = [
        format!("evaluate {design} --explain"),
        format!("compare {design}"),
        format!("sweep {design} --vary supply.price=1..2 --steps 2"),
        format!("stress {design} --runs 9"),
        format!("stress {design} --replay 1 --response fixed,adaptive"),
        "plan models/juice.yaml --generations 1 --shocks shocks.yaml --runs 100 --frontier".into(),
    ];
    for command in commands {
        let folder = Folder::new();
        folder.write("shocks.yaml", "shocks: [{target: supply.price, scale: {uniform: {min: 1, max: 2}}}]");
        mentions(&folder.run(&format!("{command} {unbounded}")).err, &["no upper limit"]);
        assert!(folder.run(&format!("{command} --report all --format csv,html,xlsx")).status <= 1, "{command}");
        for file in std::fs::read_dir(folder.path("all")).unwrap() {
            let blocked = folder.path("out").join(file.unwrap().file_name());
            std::fs::create_dir_all(&blocked).unwrap();
            let ran = folder.run(&format!("{command} {unbounded} --report out --format csv,html,xlsx"));
            assert!(ran.status == 2 && ran.err.contains("is a folder"), "{command}, {blocked:?}: {}", ran.err);
            std::fs::remove_dir(blocked).unwrap();
        }
    }
}

#[test]
fn a_report_that_fails_late_does_not_cost_the_plan() {
    let folder = Folder::new();
    let script = "trap '' XFSZ; ulimit -f 16; exec \"$0\" plan models/juice.yaml -o best.yaml --report out";
    let output = shell(&folder, script).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    mentions(&String::from_utf8_lossy(&output.stderr), &["cannot write out/"]);
    mentions(&folder.run("evaluate models/juice.yaml best.yaml").out, &["100,234"]);
}

#[test]
fn a_log_that_is_added_to_keeps_its_lines() {
    let folder = Folder::new();
    symlink("/dev/stdout", folder.path("link")).unwrap();
    for output in ["/dev/stdout >> log", "link >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log"] {
        folder.write("log", "first line\n");
        let ran = shell(&folder, &format!("exec \"$0\" evaluate {JUICE} -o {output}")).output().unwrap();
        let log = folder.read("log");
        assert!(
            ran.status.success() && log.starts_with("first line\n") && log.contains("purchases:"),
            "{output}: {log}"
        );
    }
    shell(&folder, &format!("exec \"$0\" evaluate {JUICE} -o /dev/stdout > log")).output().unwrap();
    let log = folder.read("log");
    assert!(log.find("format: 1").unwrap() < log.find("The plan works").unwrap());
}

#[test]
fn a_plan_sent_down_a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    let status = shell(&folder, &format!("exec \"$0\" evaluate {JUICE} -o /dev/stdout")).stdout(writer).status();
    assert_eq!(status.unwrap().code(), Some(0));
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = Folder::new();
    folder.write("signed.yaml", "signed");
    std::fs::set_permissions(folder.path("signed.yaml"), PermissionsExt::from_mode(0o444)).unwrap();
    let ran = folder.run(&format!("evaluate {JUICE} -o signed.yaml"));
    mentions(&ran.err, &["cannot write signed.yaml", "read-only"]);
    assert_eq!((ran.status, folder.read("signed.yaml").as_str()), (2, "signed"));
}

#[test]
fn links_stay_links_and_never_lead_over_an_input() {
    let folder = Folder::new();
    symlink("not-yet.yaml", folder.path("soft.yaml")).unwrap();
    std::fs::hard_link(folder.write("twin.yaml", "old").path("twin.yaml"), folder.path("hard.yaml")).unwrap();
    for (link, other_name) in [("soft.yaml", "not-yet.yaml"), ("hard.yaml", "twin.yaml")] {
        folder.run(&format!("evaluate {JUICE} -o {link}"));
        mentions(&folder.read(other_name), &["purchases:"]);
    }
    assert!(folder.path("soft.yaml").is_symlink());
    std::fs::hard_link(folder.path("plans/juice.yaml"), folder.path("input.yaml")).unwrap();
    mentions(&folder.run(&format!("evaluate {JUICE} -o input.yaml")).err, &["is an input"]);
    assert_eq!(folder.read("plans/juice.yaml"), PLAN);
}

#[test]
fn csv_with_accents_is_marked_for_excel_and_reads_back() {
    let folder = Folder::new();
    folder.write("models/juice.yaml", MODEL.replace("Hill Farm", "Ferme Côté"));
    folder.run("evaluate models/juice.yaml plans/juice-design.yaml --report out");
    assert!(folder.read("out/purchases.csv").starts_with("\u{feff}period,"));
    assert!(folder.read("out/ledger.csv").starts_with("period,"));
    folder.write("again.yaml", format!("{DESIGN}purchases: out/purchases.csv\n"));
    mentions(&folder.run("evaluate models/juice.yaml again.yaml").out, &["The plan works", "81,745"]);
}

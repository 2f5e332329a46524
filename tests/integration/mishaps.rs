//! A full disk, a read-only folder, a closed pipe and signals: earlier files stay whole, and nothing panics.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::process::{Command, Stdio};

use crate::harness::{Folder, mentions};

const WRITE: &str = "\"$0\" evaluate models/juice.yaml plans/juice-design.yaml -o out/full.yaml --report out";

fn with_a_report() -> Folder {
    let folder = Folder::new();
    folder.run("evaluate models/juice.yaml plans/juice.yaml -o out/full.yaml --report out");
    folder
}

fn contents(folder: &Folder) -> BTreeMap<std::path::PathBuf, Vec<u8>> {
    let paths = std::fs::read_dir(folder.path("out")).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), std::fs::read(path).unwrap())).collect()
}

pub fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_harvestflow")]).current_dir(folder.path(""));
    command
}

#[test]
fn a_full_disk_or_a_read_only_folder_changes_no_file() {
    // A limit on a file's size fails a write part of the way, as a full disk does. Root must first give up its right to write anywhere.
    let full = format!("trap '' XFSZ; ulimit -f 16; exec {WRITE}");
    let read_only = format!(
        "chmod a-w out; [ -w out ] && as='setpriv --bounding-set=-dac_override'; $as {WRITE}; status=$?; chmod u+w out; exit $status"
    );
    for script in [full, read_only] {
        let folder = with_a_report();
        let before = contents(&folder);
        let output = shell(&folder, &script).output().unwrap();
        mentions(&String::from_utf8_lossy(&output.stderr), &["error: cannot write out/"]);
        assert!(output.status.code() == Some(2) && contents(&folder) == before, "{script}");
    }
}

#[test]
fn a_closed_pipe_is_no_error_and_the_files_are_written() {
    let folder = with_a_report();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status =
        shell(&folder, &format!("exec {WRITE}")).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert_eq!(status.code(), Some(0));
    mentions(&folder.read("out/report.html"), &["81,745"]);
}

/// Starts a search that is too long to end by itself, and sends it these signals. `before` is run in its shell first.
fn signalled(folder: &Folder, before: &str, signals: &[&str]) -> std::process::Child {
    folder.run("generate --size 3 -o large.yaml");
    let script =
        format!("{before} exec \"$0\" plan large.yaml --generations 999999999 -o best.yaml --report report --json");
    let child = shell(folder, &script).stdout(Stdio::piped()).spawn().unwrap();
    // The report's folder is made as its files are tried, by when the signals are caught.
    while !folder.path("report").exists() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    for signal in signals {
        assert!(shell(folder, &format!("kill -{signal} {}", child.id())).status().unwrap().success());
    }
    child
}

#[test]
fn a_signal_ends_a_search_with_its_best_plan_saved() {
    for signals in [&["INT"][..], &["TERM"], &["HUP"], &["HUP", "TERM"]] {
        let folder = Folder::new();
        let output = signalled(&folder, "", signals).wait_with_output().unwrap();
        mentions(&String::from_utf8_lossy(&output.stdout), &["\"stopped_by\": \"interrupt\""]);
        assert!(folder.read("report/report.html").ends_with("</html>\n"), "{signals:?}");
        assert_eq!(Some(folder.run("evaluate large.yaml best.yaml").status), output.status.code());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn under_nohup_a_hangup_stays_ignored() {
    let folder = Folder::new();
    let mut child = signalled(&folder, "trap '' HUP;", &["HUP"]);
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(u64::from_str_radix(ignored.trim(), 16).unwrap() & 1, 1);
}

//! A full disk, a read-only folder, a closed pipe and Ctrl-C: earlier files stay whole, and nothing panics.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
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

fn shell(folder: &Folder, script: &str) -> Command {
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
        let (before, output) = (contents(&folder), shell(&folder, &script).output().unwrap());
        mentions(&String::from_utf8_lossy(&output.stderr), &["error: cannot write out/"]);
        assert!(output.status.code() == Some(2) && contents(&folder) == before, "{script}");
    }
}

#[test]
fn a_closed_pipe_is_no_error_and_the_files_are_written() {
    let (folder, (reader, writer)) = (with_a_report(), std::io::pipe().unwrap());
    drop(reader);
    let status =
        shell(&folder, &format!("exec {WRITE}")).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert_eq!(status.code(), Some(0));
    mentions(&folder.read("out/report.html"), &["81,745"]);
}

#[test]
fn ctrl_c_leaves_the_earlier_report_or_a_whole_new_one() {
    let folder = with_a_report();
    let before = contents(&folder);
    // The warning of a change that alters nothing shows that the work has begun.
    let script = "exec \"$0\" plan models/juice.yaml --generations 999999999 --scale supply.price=1 -o out/full.yaml --report out";
    let mut child = shell(&folder, script).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    mentions(&lines.next().unwrap(), &["alters nothing"]);
    assert!(shell(&folder, &format!("sleep 0.3; kill -INT {}", child.id())).status().unwrap().success());
    let said: String = lines.collect();
    match child.wait().unwrap().code() {
        None => assert!(contents(&folder) == before),
        Some(status) => {
            assert!(status <= 1 && folder.read("out/report.html").ends_with("</html>\n"), "{said}");
            assert_eq!(folder.run("evaluate models/juice.yaml out/full.yaml").status, status);
        }
    }
}

//! Runs the commands and examples of the README and the docs.
//!
//! A `yaml` or `csv` block under a line that ends in `` `NAME`: `` is saved as that file. In a `console` block each
//! `$` line is run, and the lines after it must begin lines of its output, in order; `...` skips some.
//! `serve` does not end by itself, so it is stopped once it has served its page.

use crate::harness::{Folder, Ran};
use crate::server::Server;

fn run(folder: &Folder, arguments: &str) -> Ran {
    if !arguments.starts_with("serve ") {
        return folder.run(arguments);
    }
    let server = Server::start(folder, arguments);
    assert_eq!(server.get("/").status, 200, "`{arguments}` serves no page");
    Ran { status: 0, out: server.address.clone(), err: String::new() }
}

fn run_console(folder: &Folder, block: &str, page: &str) -> usize {
    let commands: Vec<&str> = block.split("$ ").skip(1).collect();
    for piece in &commands {
        let (command, expected) = piece.split_once('\n').unwrap();
        let command = command.split("  #").next().unwrap();
        let arguments = command.strip_prefix("harvestflow ").or(command.strip_prefix("cargo run --release -- "));
        let ran = run(folder, arguments.unwrap_or_else(|| panic!("{page}: cannot run `{command}`")));
        assert!(ran.status <= 1 || expected.contains("error:"), "{page}: `{command}` failed:\n{}", ran.err);
        let output = ran.err + &ran.out;
        let mut lines = output.lines();
        for line in expected.lines().filter(|line| !matches!(line.trim(), "" | "...")) {
            assert!(
                lines.any(|got| got.starts_with(line.trim_end_matches("..."))),
                "{page}: `{command}` did not print\n{line}\nbut\n{output}"
            );
        }
    }
    commands.len()
}

#[test]
fn every_command_in_the_docs_does_what_they_say() {
    let docs = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut commands = 0;
    for page in docs.chain(["README.md".into(), "reports/README.md".into()]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let folder = Folder::new();
        let pieces: Vec<&str> = text.split("```").collect();
        for pair in pieces.chunks_exact(2) {
            let (kind, block) = pair[1].split_once('\n').unwrap();
            match (kind, pair[0].trim_end().strip_suffix("`:").and_then(|before| before.rsplit('`').next())) {
                ("console", _) => commands += run_console(&folder, block, &page.to_string_lossy()),
                ("yaml" | "csv", Some(name)) => drop(folder.write(name, block)),
                ("yaml" | "csv", None) => {
                    panic!("{}: an example has no file name, so nothing runs it:\n{block}", page.display())
                }
                _ => {}
            }
        }
    }
    assert!(commands >= 10);
}

//! The files of the page, which are inside the binary. No request reads a file from the disk by its path.

use super::reply::{self, Reply};
use crate::report::{PAGE_SCRIPT, PAGE_STYLE};

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!("/", $name), include_str!(concat!("page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "editors.css",
    "layout.css",
    "answers.js",
    "changes.js",
    "controls.js",
    "dom.js",
    "draft.js",
    "edits.js",
    "files.js",
    "jobs.js",
    "main.js",
    "numbers.js",
    "periods.js",
    "server.js",
    "state.js",
    "storage.js",
    "tables.js",
    "view-answer.js",
    "view-flows.js",
    "view-frame.js",
    "view-grid.js",
    "view-jobs.js",
    "view-money.js",
    "view-report.js",
    "view-save.js",
    "view-sites.js",
    "view-table.js",
    "view-targets.js",
    "view-what-if.js",
    "violations.js",
];

pub(super) fn find(path: &str) -> Option<Reply> {
    let text = match path {
        "/" => return Some(reply::content("text/html; charset=utf-8", include_str!("page/index.html"))),
        "/report.css" => PAGE_STYLE,
        "/report.js" => PAGE_SCRIPT,
        _ => FILES.iter().find(|(known, _)| *known == path)?.1,
    };
    let media_type = if path.ends_with(".css") { "text/css; charset=utf-8" } else { "text/javascript; charset=utf-8" };
    Some(reply::content(media_type, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_of_the_page_is_served() {
        for entry in std::fs::read_dir("src/serve/page").unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            assert!(name == "index.html" || find(&format!("/{name}")).is_some(), "{name}");
        }
    }
}

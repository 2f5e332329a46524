//! `stress --shard`: plays one part of a test into a folder, unless that part is there already.

use std::path::{Path, PathBuf};

use harvestflow::{Error, Files, Result, Shard, StressTest};

use super::printing;
use super::progress::Progress;

/// Where a shard of another test is moved to. `merge` does not look there.
const STALE_FILE: &str = "stale-shard.bin";

pub fn play(
    test: &StressTest<'_>,
    number: usize,
    parts: usize,
    folder: &Path,
    sources: &[PathBuf],
    json: bool,
) -> Result<()> {
    let path = folder.join(Shard::FILE);
    let mismatch = match Shard::read(&path) {
        Ok(earlier) => match test.differs_from(&earlier, number, parts)? {
            None => return announce(&path, true, json),
            Some(difference) => format!("is of another test: they differ in {difference}"),
        },
        Err(_) => "cannot be read as a shard".into(),
    };
    Files::check_targets(std::slice::from_ref(&path), sources)?;
    if path.is_file() {
        // It must go now, or it would be merged if this run were stopped before its end.
        let stale = folder.join(STALE_FILE);
        std::fs::rename(&path, &stale).map_err(|source| Error::Write { path: stale, source })?;
        printing::note(&format!("The earlier {} {mismatch}. It is now {STALE_FILE}.", path.display()));
    }
    let progress = Progress::new(test.run_count().div_ceil(parts), "runs");
    let shard = test.run_shard(number, parts, |done| progress.reach(done))?;
    drop(progress);
    Files::default().add(&path, shard.to_bytes()).write(sources)?;
    announce(&path, false, json)
}

fn announce(path: &Path, was_kept: bool, json: bool) -> Result<()> {
    let path = path.to_string_lossy();
    printing::result(&if json {
        format!("{:#}\n", serde_json::json!({ "model": null, "files": [path], "kept": was_kept }))
    } else if was_kept {
        format!("Kept {path}, which is this shard of this test.\n")
    } else {
        format!("Wrote {path}.\n")
    })
}

//! Work in the background: one job at a time, with its progress, a way to stop it, and the last result of each kind.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use hyper::StatusCode;
use serde::Serialize;
use serde_json::{Value, json};

use super::draft::Draft;
use super::reply::{Refusal, error_text};
use super::sync::lock;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Stress,
    Search,
}

/// What a job and the page say to each other while it runs.
#[derive(Default)]
pub(super) struct Control {
    pub stop: AtomicBool,
    progress: Mutex<Progress>,
}

#[derive(Clone, Default, Serialize)]
struct Progress {
    words: String,
    /// From 0 to 1, where it can be counted.
    share: Option<f64>,
}

impl Control {
    pub fn report(&self, words: String, share: Option<f64>) {
        *lock(&self.progress) = Progress { words, share };
    }
}

/// What a job leaves.
#[derive(Default, Serialize)]
pub(super) struct Finished {
    /// The report's page, without its frame.
    pub content: String,
    pub warnings: Vec<String>,
    /// `None` where the plan has edits that no file holds.
    pub command: Option<String>,
    /// The plan that a search found.
    pub draft: Option<Draft>,
    /// How that plan stands to the one that the search began with.
    pub comparison: Option<String>,
}

struct Job {
    /// That of the question which it was started on.
    digest: String,
    began: Instant,
    control: Control,
    result: OnceLock<Result<Finished>>,
}

impl Job {
    fn status(&self) -> Value {
        match self.result.get() {
            None => json!({
                "state": "running",
                "progress": *lock(&self.control.progress),
                "seconds": self.began.elapsed().as_secs(),
                "is_stopping": self.control.stop.load(Ordering::Relaxed),
            }),
            Some(Ok(finished)) => json!({ "state": "done", "digest": self.digest, "result": finished }),
            Some(Err(error)) => json!({ "state": "failed", "error": error_text(error) }),
        }
    }
}

#[derive(Default)]
pub(super) struct Jobs(Mutex<BTreeMap<Kind, Arc<Job>>>);

impl Jobs {
    pub fn start(
        &self,
        kind: Kind,
        digest: String,
        work: impl FnOnce(&Control) -> Result<Finished> + Send + 'static,
    ) -> std::result::Result<(), Refusal> {
        let mut jobs = lock(&self.0);
        if jobs.values().any(|job| job.result.get().is_none()) {
            let message = "A stress test or a search is still running. Stop it, or wait for it to end.";
            return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, message));
        }
        let job = Arc::new(Job { digest, began: Instant::now(), control: Control::default(), result: OnceLock::new() });
        let running = Arc::clone(&job);
        let spawned = std::thread::Builder::new().spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&running.control)));
            running.result.get_or_init(|| result.unwrap_or_else(|panic| Err(panic_error(&*panic))));
        });
        spawned.map_err(|error| Error::Internal(format!("the job could not be started: {error}")))?;
        jobs.insert(kind, job);
        Ok(())
    }

    /// Asks the running job to end with what it has.
    pub fn stop(&self) {
        for job in lock(&self.0).values() {
            job.control.stop.store(true, Ordering::Relaxed);
        }
    }

    pub fn status(&self) -> BTreeMap<Kind, Value> {
        lock(&self.0).iter().map(|(&kind, job)| (kind, job.status())).collect()
    }
}

fn panic_error(panic: &(dyn std::any::Any + Send)) -> Error {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Error::Internal(message.unwrap_or("the job panicked").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn status_at_the_end(jobs: &Jobs, kind: Kind) -> Value {
        let job = Arc::clone(&lock(&jobs.0)[&kind]);
        job.result.wait();
        job.status()
    }

    #[test]
    fn a_second_job_is_refused_until_the_first_is_stopped() {
        let jobs = Jobs::default();
        let until_stopped = |control: &Control| {
            while !control.stop.load(Ordering::Relaxed) {
                std::thread::yield_now();
            }
            Ok(Finished::default())
        };
        jobs.start(Kind::Stress, String::new(), until_stopped).unwrap();
        let refusal = jobs.start(Kind::Search, String::new(), until_stopped).unwrap_err();
        assert_eq!(refusal.status, StatusCode::TOO_MANY_REQUESTS);
        jobs.stop();
        assert_eq!(status_at_the_end(&jobs, Kind::Stress)["state"], "done");
        jobs.start(Kind::Search, String::new(), |_| Ok(Finished::default())).unwrap();
    }

    #[test]
    fn a_job_that_panics_ends_as_an_internal_fault() {
        let jobs = Jobs::default();
        jobs.start(Kind::Search, String::new(), |_| panic!("on purpose")).unwrap();
        assert_eq!(status_at_the_end(&jobs, Kind::Search)["error"], "internal fault: on purpose");
    }
}

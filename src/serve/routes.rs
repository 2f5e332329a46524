//! What each request of the page does.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use hyper::{Method, StatusCode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::answer::answer;
use super::jobs::{Jobs, Kind};
use super::outline::outline;
use super::question::Question;
use super::queue::Queue;
use super::reply::{self, Refusal, Reply};
use super::save::Saving;
use super::sources::{Snapshot, Sources};
use super::sync::lock;
use super::{assets, search, stress};
use crate::programme::Evaluation;
use crate::report::{Baseline, Report};

type Served = Result<Reply, Refusal>;

/// Enough that the report, a new baseline and an undo need not solve the same programme again.
const KEPT_EVALUATIONS: usize = 3;

#[derive(Deserialize)]
struct FilesRequest {
    /// The version that the page has.
    version: Option<u64>,
}

#[derive(Deserialize)]
struct AnswerRequest {
    question: Question,
    baseline: Option<Baseline>,
}

#[derive(Deserialize)]
struct JobRequest<Settings> {
    question: Question,
    settings: Settings,
}

pub(super) struct Routes {
    sources: Mutex<Sources>,
    queue: Queue,
    /// The newest last, each under its question's digest.
    evaluations: Mutex<VecDeque<(String, Arc<Evaluation>)>>,
    jobs: Jobs,
    is_closed: AtomicBool,
}

impl Routes {
    pub fn new(sources: Sources) -> Self {
        Self {
            sources: Mutex::new(sources),
            queue: Queue::default(),
            evaluations: Mutex::default(),
            jobs: Jobs::default(),
            is_closed: AtomicBool::new(false),
        }
    }

    pub fn handle(&self, method: &Method, path: &str, body: &[u8]) -> Served {
        let not_found = || Refusal::new(StatusCode::NOT_FOUND, "There is no such page.");
        match (method.as_str(), path) {
            ("GET", _) => assets::find(path).ok_or_else(not_found),
            ("POST", "/files") => self.files(&parse(body)?),
            ("POST", "/answer") => self.answer(&parse(body)?),
            ("POST", "/report") => reply::json(&self.report(&parse(body)?)?.page_content()),
            ("POST", "/report.html") => download(self.report(&parse(body)?)?.page()),
            ("POST", "/report.xlsx") => download(self.report(&parse(body)?)?.workbook()?),
            ("POST", "/save") => self.save(&parse(body)?),
            ("POST", "/stress") => self.start_stress(parse(body)?),
            ("POST", "/search") => self.start_search(parse(body)?),
            ("POST", "/jobs") => reply::json(&self.jobs.status()),
            ("POST", "/stop") => {
                self.jobs.stop();
                reply::json(&self.jobs.status())
            }
            _ => Err(not_found()),
        }
    }

    /// Stops any job, and waits for a save, which holds the lock on the files.
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
        self.jobs.stop();
        drop(lock(&self.sources));
    }

    fn save(&self, saving: &Saving) -> Served {
        let mut sources = lock(&self.sources);
        // A request's thread outlives the server, and the process may end in the middle of its write.
        if self.is_closed.load(Ordering::Relaxed) {
            return Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "harvestflow is stopping, and has not saved."));
        }
        reply::json(&saving.save(&mut sources)?)
    }

    fn snapshot(&self) -> Arc<Snapshot> {
        lock(&self.sources).last_good()
    }

    fn files(&self, request: &FilesRequest) -> Served {
        let mut sources = lock(&self.sources);
        sources.refresh();
        let snapshot = sources.last_good();
        let fault = sources.fault().map(reply::error_text);
        drop(sources);
        let outline = (request.version != Some(snapshot.version)).then(|| outline(&snapshot));
        reply::json(&json!({ "outline": outline, "fault": fault }))
    }

    fn answer(&self, request: &AnswerRequest) -> Served {
        let snapshot = self.snapshot();
        let evaluation = self.evaluate(&snapshot, &request.question)?;
        reply::json(&answer(&snapshot, &request.question, &evaluation, request.baseline.as_ref())?)
    }

    fn report(&self, question: &Question) -> Result<Report, Refusal> {
        let snapshot = self.snapshot();
        let report = self.evaluate(&snapshot, question)?.report()?;
        Ok(report.made_from(&question.plan_sources(&snapshot)))
    }

    fn evaluate(&self, snapshot: &Snapshot, question: &Question) -> Result<Arc<Evaluation>, Refusal> {
        let digest = question.digest(snapshot);
        if let Some((_, evaluation)) = lock(&self.evaluations).iter().find(|(known, _)| *known == digest) {
            return Ok(Arc::clone(evaluation));
        }
        let Some(_turn) = self.queue.wait_for_turn() else {
            return Err(Refusal::new(StatusCode::CONFLICT, "A later request has overtaken this one."));
        };
        let evaluation = Arc::new(question.evaluate(snapshot)?);
        let mut evaluations = lock(&self.evaluations);
        if evaluations.len() == KEPT_EVALUATIONS {
            evaluations.pop_front();
        }
        evaluations.push_back((digest, Arc::clone(&evaluation)));
        Ok(evaluation)
    }

    fn start_stress(&self, request: JobRequest<stress::Settings>) -> Served {
        let snapshot = self.snapshot();
        self.jobs.start(Kind::Stress, request.question.digest(&snapshot), move |control| {
            stress::run(&snapshot, &request.question, &request.settings, control)
        })?;
        reply::json(&self.jobs.status())
    }

    fn start_search(&self, request: JobRequest<search::Settings>) -> Served {
        let snapshot = self.snapshot();
        self.jobs.start(Kind::Search, request.question.digest(&snapshot), move |control| {
            search::run(&snapshot, &request.question, &request.settings, control)
        })?;
        reply::json(&self.jobs.status())
    }
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T, Refusal> {
    serde_json::from_slice(body)
        .map_err(|error| Refusal::new(StatusCode::BAD_REQUEST, format!("The request is malformed: {error}")))
}

fn download(contents: impl Into<bytes::Bytes>) -> Served {
    Ok(reply::content("application/octet-stream", contents))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODEL: &str = "products: [{product: jam}]
dcs: [{dc: shed, existing: true, storage: 10}]
demand: [{customer: shop, quantity: 1, price: 5}]";

    #[test]
    fn no_save_begins_once_the_server_is_closed() {
        let folder = tempfile::tempdir().unwrap();
        let model = folder.path().join("model.yaml");
        std::fs::write(&model, MODEL).unwrap();
        let routes = Routes::new(Sources::read(&model, &[], None).unwrap());
        let save = |name: &str| {
            let change = json!({ "operation": "scale", "target": "demand.price", "keys": {}, "value": "2" });
            let contents = json!({ "what_if": { "what_ifs": [], "others": [change] } });
            let body = json!({ "folder": 0, "file_name": name, "may_replace": false, "contents": contents });
            routes.handle(&Method::POST, "/save", body.to_string().as_bytes())
        };
        save("early.yaml").unwrap();
        assert!(folder.path().join("early.yaml").exists());

        routes.close();
        assert_eq!(save("late.yaml").unwrap_err().status, StatusCode::SERVICE_UNAVAILABLE);
        assert!(!folder.path().join("late.yaml").exists());
    }
}

//! The workbench: a page that edits a plan and shows its evaluation, and the server behind it.
//!
//! The page keeps the edits, and sends all of them with each request. The server keeps the files as it last read them,
//! a few recent evaluations, and the background jobs.

mod answer;
mod assets;
mod changes;
mod command;
mod draft;
mod guard;
mod jobs;
mod listener;
mod outline;
mod question;
mod queue;
mod reply;
mod routes;
mod save;
mod search;
mod sliders;
mod sources;
mod stress;
mod sync;
mod violations;

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::error::{Diagnostic, Error, Result};
use guard::Guard;
use routes::Routes;
use sources::Sources;

/// A server on 127.0.0.1, whose one page edits plans for a model and shows their results.
///
/// Only its address is meant for other programs. The routes behind the page may change in any release.
///
/// ```
/// use std::sync::atomic::AtomicBool;
///
/// use harvestflow::Workbench;
///
/// let workbench = Workbench::bind("models/juice.yaml", &["plans/juice.yaml".into()], None, 0)?;
/// assert!(workbench.address().starts_with("http://127.0.0.1:"));
///
/// // Another thread, or a signal, would set this later.
/// let stop = AtomicBool::new(true);
/// workbench.run(&stop)?;
/// # Ok::<(), harvestflow::Error>(())
/// ```
pub struct Workbench {
    listener: TcpListener,
    guard: Guard,
    sources: Sources,
}

impl Workbench {
    /// Reads the files, and takes a port. Port 0 stands for any free one. Without `shocks`, a stress test uses the
    /// built-in ones.
    ///
    /// # Errors
    /// [`Error::Input`], where a file is faulty or the port cannot be had.
    pub fn bind(model: impl AsRef<Path>, plans: &[PathBuf], shocks: Option<&Path>, port: u16) -> Result<Self> {
        let sources = Sources::read(model.as_ref(), plans, shocks)?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(|error| {
            Diagnostic::new(format!("cannot listen on port {port}: {error}"))
                .with_help("choose another port, or give none to use any free one")
        })?;
        let address = listener.local_addr().map_err(|error| Error::Internal(error.to_string()))?;
        Ok(Self { listener, guard: Guard::new(address.port())?, sources })
    }

    /// The address of the page. It holds the secret token, so anyone on this computer who has it can use the page.
    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// What looked like a slip in the files.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.sources.last_good().warnings()
    }

    /// Serves the page until `stop` is set. A file that is being saved is finished first.
    ///
    /// # Errors
    /// Only on an internal fault.
    pub fn run(self, stop: &AtomicBool) -> Result<()> {
        let routes = Arc::new(Routes::new(self.sources));
        let served = listener::listen(self.listener, self.guard, Arc::clone(&routes), stop);
        routes.close();
        served.map_err(|error| Error::Internal(format!("the server failed: {error}")))
    }
}

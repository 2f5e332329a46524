//! A progress bar on a terminal, and Ctrl-C as a request to stop with the result so far.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(total: usize, unit: &'static str) -> Self {
        // If there can be no handler, Ctrl-C simply ends the process. So does a second Ctrl-C.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        });
        let style = ProgressStyle::with_template(
            "{bar:40} {human_pos} of {human_len} {msg}, {eta} left; Ctrl-C stops with what is done",
        );
        let bar = ProgressBar::new(total as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self(bar.with_message(unit).with_finish(ProgressFinish::AndClear))
    }

    pub fn reach(&self, done: usize) -> ControlFlow<()> {
        self.0.set_position(done as u64);
        if INTERRUPTED.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

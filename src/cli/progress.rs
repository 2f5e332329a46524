//! A progress bar on a terminal, for work that can be stopped with the result so far.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::signals;

pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(total: usize, unit: &'static str) -> Self {
        let template = "{bar:40} {human_pos} of {human_len} {msg}, {eta} left; Ctrl-C stops with what is done";
        Self::showing(ProgressBar::new(total as u64).with_message(unit), template)
    }

    pub fn open_ended() -> Self {
        let spinner = ProgressBar::new_spinner().with_message("starting");
        let progress = Self::showing(spinner, "{spinner} {elapsed}: {msg}; Ctrl-C stops with the best plan so far");
        progress.0.enable_steady_tick(std::time::Duration::from_millis(200));
        progress
    }

    fn showing(bar: ProgressBar, template: &str) -> Self {
        signals::stop_in_good_order();
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(bar.with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub fn say(&self, message: String) {
        self.0.set_message(message);
    }

    pub fn reach(&self, done: usize) -> ControlFlow<()> {
        self.0.set_position(done as u64);
        if signals::STOP.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

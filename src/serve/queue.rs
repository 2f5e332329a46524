//! Turns to evaluate. A solve cannot be interrupted, so a few may run at once, and only the newest request waits.

use std::sync::{Condvar, Mutex, PoisonError};

use super::sync::lock;

/// With two, an edit need not wait for the one before it.
const MOST_RUNNING: usize = 2;

#[derive(Default)]
struct Counts {
    running: usize,
    arrived: u64,
}

#[derive(Default)]
pub(super) struct Queue {
    counts: Mutex<Counts>,
    changed: Condvar,
}

/// The right to evaluate, until it is dropped.
pub(super) struct Turn<'a>(&'a Queue);

impl Queue {
    /// `None` where a later request arrives while this one waits.
    pub fn wait_for_turn(&self) -> Option<Turn<'_>> {
        let mut counts = lock(&self.counts);
        counts.arrived += 1;
        let number = counts.arrived;
        self.changed.notify_all();
        let must_wait = |counts: &mut Counts| counts.running == MOST_RUNNING && counts.arrived == number;
        let mut counts = self.changed.wait_while(counts, must_wait).unwrap_or_else(PoisonError::into_inner);
        if counts.arrived != number {
            return None;
        }
        counts.running += 1;
        Some(Turn(self))
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        lock(&self.0.counts).running -= 1;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_request_takes_the_place_of_one_that_waits() {
        let queue = Queue::default();
        let mut running: Vec<Turn<'_>> = (0..MOST_RUNNING).map(|_| queue.wait_for_turn().unwrap()).collect();
        std::thread::scope(|scope| {
            let earlier = scope.spawn(|| queue.wait_for_turn().is_some());
            while lock(&queue.counts).arrived == MOST_RUNNING as u64 {
                std::thread::yield_now();
            }
            let later = scope.spawn(|| queue.wait_for_turn().is_some());
            assert!(!earlier.join().unwrap());
            assert!(!later.is_finished());
            running.pop();
            assert!(later.join().unwrap());
        });
    }
}

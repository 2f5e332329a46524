//! Locks that outlive a panic.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A request that panics gets an error, and later requests must still be served.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

//! Branch and cut with Cbc, on a thread of its own so that a limit holds whatever it is doing.

use std::ffi::{c_double, c_int, c_void};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::clp::Batch;

#[repr(C)]
struct Problem {
    columns: c_int,
    rows: c_int,
    starts: *const c_int,
    indices: *const c_int,
    priorities: *const c_int,
    elements: *const c_double,
    lower: *const c_double,
    upper: *const c_double,
    costs: *const c_double,
    row_lower: *const c_double,
    row_upper: *const c_double,
    start: *const c_double,
}

#[repr(C)]
struct Watcher {
    context: *const c_void,
    tell: unsafe extern "C" fn(*const c_void, *const c_double, c_double, c_int),
    should_stop: unsafe extern "C" fn(*const c_void) -> bool,
}

unsafe extern "C" {
    fn harvestflow_branch(problem: *const Problem, watcher: Watcher) -> c_int;
}

/// Cbc has global state.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Conclusion {
    Optimal,
    Infeasible,
    Unknown,
}

/// What the search has to tell. It may be nothing.
#[derive(Clone, Debug)]
pub(crate) struct News<Solution> {
    pub solution: Option<Solution>,
    pub bound: Option<f64>,
    pub nodes: u64,
}

struct Line {
    columns: usize,
    news: Sender<News<Vec<f64>>>,
    stop: Arc<AtomicBool>,
}

unsafe extern "C" fn tell(context: *const c_void, solution: *const c_double, bound: c_double, nodes: c_int) {
    // SAFETY: the context is the `Line` that outlives the search, and a solution has a value for each column.
    let (line, solution) = unsafe {
        let line = &*context.cast::<Line>();
        (line, (!solution.is_null()).then(|| std::slice::from_raw_parts(solution, line.columns).to_vec()))
    };
    // Once the search is given up, nobody listens.
    let _ = line.news.send(News {
        solution,
        bound: Some(bound).filter(|bound| bound.abs() < 1e49),
        nodes: nodes.max(0) as u64,
    });
}

unsafe extern "C" fn should_stop(context: *const c_void) -> bool {
    // SAFETY: as for `tell`.
    unsafe { &*context.cast::<Line>() }.stop.load(Ordering::Relaxed)
}

/// Minimises. A column with a priority above 0 is whole, and the lowest are branched on first.
/// A `start` gives the whole columns their values, or NaN where it has none.
/// `listen` is called with all news, and many times a second when there is none.
pub(in crate::programme) fn branch(
    (columns, rows): (Batch, Batch),
    priorities: Vec<c_int>,
    start: Option<Vec<f64>>,
    mut listen: impl FnMut(News<Vec<f64>>) -> ControlFlow<()>,
) -> Conclusion {
    assert!(columns.indexes_below(rows.len()) && priorities.len() == columns.len());
    assert!(start.as_ref().is_none_or(|start| start.len() == columns.len()));
    let (news, inbox) = channel();
    let stop = Arc::new(AtomicBool::new(false));
    let line = Line { columns: columns.len(), news, stop: stop.clone() };
    let search = move || {
        let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        let problem = Problem {
            columns: columns.len() as c_int,
            rows: rows.len() as c_int,
            starts: columns.starts.as_ptr(),
            indices: columns.indices.as_ptr(),
            priorities: priorities.as_ptr(),
            elements: columns.elements.as_ptr(),
            lower: columns.lower.as_ptr(),
            upper: columns.upper.as_ptr(),
            costs: columns.costs.as_ptr(),
            row_lower: rows.lower.as_ptr(),
            row_upper: rows.upper.as_ptr(),
            start: start.as_ref().map_or(std::ptr::null(), Vec::as_ptr),
        };
        // SAFETY: the arrays have the lengths checked above, this thread owns them and the line until the call returns,
        // and no exception leaves it.
        unsafe {
            harvestflow_branch(&problem, Watcher { context: std::ptr::from_ref(&line).cast(), tell, should_stop })
        }
    };
    let Ok(thread) = std::thread::Builder::new().stack_size(16 << 20).spawn(search) else { return Conclusion::Unknown };
    loop {
        let news = match inbox.recv_timeout(Duration::from_millis(10)) {
            Ok(news) => news,
            Err(RecvTimeoutError::Timeout) => News { solution: None, bound: None, nodes: 0 },
            Err(RecvTimeoutError::Disconnected) => break,
        };
        if listen(news).is_break() {
            // The thread ends at Cbc's next step, which is not worth waiting long for.
            stop.store(true, Ordering::Relaxed);
            while inbox.recv_timeout(Duration::from_millis(50)).is_ok() {}
            return Conclusion::Unknown;
        }
    }
    match thread.join() {
        Ok(1) => Conclusion::Optimal,
        Ok(2) => Conclusion::Infeasible,
        _ => Conclusion::Unknown,
    }
}

//! Linear programmes with Clp. The calls that can throw go through `simplex.cpp`, which catches.

use std::ffi::{c_double, c_int, c_uchar, c_void};
use std::ptr::NonNull;

/// The rows or columns of a [`Batch`].
#[repr(C)]
struct Vectors {
    count: c_int,
    starts: *const c_int,
    indices: *const c_int,
    elements: *const c_double,
    lower: *const c_double,
    upper: *const c_double,
    costs: *const c_double,
}

// Each returns whether it succeeded.
unsafe extern "C" {
    fn harvestflow_clp_new() -> *mut c_void;
    fn harvestflow_clp_delete(model: *mut c_void) -> bool;
    fn harvestflow_clp_set_scaling(model: *mut c_void, mode: c_int) -> bool;
    fn harvestflow_clp_add_rows(model: *mut c_void, rows: *const Vectors) -> bool;
    fn harvestflow_clp_add_columns(model: *mut c_void, columns: *const Vectors) -> bool;
    fn harvestflow_clp_set_costs(model: *mut c_void, costs: *const c_double) -> bool;
    fn harvestflow_clp_set_row_bounds(model: *mut c_void, lower: *const c_double, upper: *const c_double) -> bool;
    fn harvestflow_clp_set_column_bounds(model: *mut c_void, lower: *const c_double, upper: *const c_double) -> bool;
    fn harvestflow_clp_set_basis(model: *mut c_void, statuses: *const c_uchar) -> bool;
    fn harvestflow_clp_set_values(model: *mut c_void, values: *const c_double) -> bool;
    fn harvestflow_clp_solve(model: *mut c_void, is_dual: bool, from_values: bool) -> bool;
}

// These only store or fetch a field, and cannot throw.
unsafe extern "C" {
    fn Clp_setLogLevel(model: *mut c_void, level: c_int);
    fn Clp_setPerturbation(model: *mut c_void, value: c_int);
    fn Clp_setPrimalTolerance(model: *mut c_void, value: c_double);
    fn Clp_setDualTolerance(model: *mut c_void, value: c_double);
    fn Clp_setSmallElementValue(model: *mut c_void, value: c_double);
    fn Clp_setMaximumIterations(model: *mut c_void, value: c_int);
    fn Clp_statusArray(model: *mut c_void) -> *const c_uchar;
    fn Clp_status(model: *mut c_void) -> c_int;
    fn Clp_getColSolution(model: *mut c_void) -> *const c_double;
    fn Clp_getRowActivity(model: *mut c_void) -> *const c_double;
    fn Clp_getRowPrice(model: *mut c_void) -> *const c_double;
}

/// How far a scaled row may be from its bound, and a scaled reduced cost below 0.
pub(crate) const SOLVER_TOLERANCE: f64 = 1e-9;

/// Where a column or a row stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Basic = 1,
    AtUpper = 2,
    AtLower = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Unbounded,
    /// Infeasible, given up for numerical reasons, or ended by an exception.
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Primal,
    /// The primal method, which first makes a basis of the values that were set.
    PrimalFromValues,
    Dual,
}

/// Rows or columns to be added, each with its bounds and its entries.
#[derive(Debug)]
pub(crate) struct Batch {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) costs: Vec<f64>,
    pub(super) starts: Vec<c_int>,
    pub(super) indices: Vec<c_int>,
    pub(super) elements: Vec<f64>,
}

/// Clp's infinity is the largest finite number.
fn finite(bound: f64) -> f64 {
    bound.clamp(f64::MIN, f64::MAX)
}

impl Batch {
    pub fn new() -> Self {
        Self { lower: vec![], upper: vec![], costs: vec![], starts: vec![0], indices: vec![], elements: vec![] }
    }

    /// No index may come twice in `entries`.
    pub fn push(&mut self, (lower, upper): (f64, f64), cost: f64, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.lower.push(finite(lower));
        self.upper.push(finite(upper));
        self.costs.push(cost);
        for (index, element) in entries {
            self.indices.push(index as c_int);
            self.elements.push(element);
        }
        self.starts.push(self.indices.len() as c_int);
    }

    pub(super) fn len(&self) -> usize {
        self.lower.len()
    }

    fn vectors(&self) -> Vectors {
        Vectors {
            count: self.len() as c_int,
            starts: self.starts.as_ptr(),
            indices: self.indices.as_ptr(),
            elements: self.elements.as_ptr(),
            lower: self.lower.as_ptr(),
            upper: self.upper.as_ptr(),
            costs: self.costs.as_ptr(),
        }
    }

    pub(super) fn indexes_below(&self, count: usize) -> bool {
        self.indices.iter().all(|&index| (0..count as c_int).contains(&index))
    }
}

/// A linear programme to be minimised. It keeps its basis between solves, and prints nothing.
///
/// Every method checks the lengths and indices that it passes on against `rows` and `columns`, which follow the model's.
/// Once a call has thrown, the model is dropped, later calls do nothing, and every solve fails.
pub(crate) struct Clp {
    model: Option<NonNull<c_void>>,
    rows: usize,
    columns: usize,
    solved: bool,
}

// SAFETY: the model belongs to this value alone, and keeps nothing that is tied to the thread that made it.
unsafe impl Send for Clp {}

/// The lower bounds and the upper ones, of which there must be `count`.
fn split_bounds(bounds: impl Iterator<Item = (f64, f64)>, count: usize) -> (Vec<f64>, Vec<f64>) {
    let (lower, upper): (Vec<f64>, Vec<f64>) = bounds.map(|(lower, upper)| (finite(lower), finite(upper))).unzip();
    assert_eq!(lower.len(), count);
    (lower, upper)
}

impl Clp {
    pub fn new() -> Self {
        // SAFETY: it takes no argument.
        let model = NonNull::new(unsafe { harvestflow_clp_new() });
        let mut clp = Self { model, rows: 0, columns: 0, solved: false };
        // SAFETY: the calls take only the live model, and plain numbers.
        clp.call(|model| unsafe {
            Clp_setLogLevel(model, 0);
            Clp_setPrimalTolerance(model, SOLVER_TOLERANCE);
            Clp_setDualTolerance(model, SOLVER_TOLERANCE);
            Clp_setSmallElementValue(model, 1e-18);
            Clp_setPerturbation(model, 50);
            harvestflow_clp_set_scaling(model, 0)
        });
        clp
    }

    /// Makes a call on the model, if it is live. The call returns whether it succeeded.
    fn call(&mut self, call: impl FnOnce(*mut c_void) -> bool) {
        if self.model.is_some_and(|model| !call(model.as_ptr())) {
            // An exception may leave the model half changed, so that even deleting it is unsafe. It is leaked.
            self.model = None;
        }
    }

    /// Perturbs costs only once the solver stalls, and not from the start.
    pub fn perturb_late(&mut self) {
        if let Some(model) = self.model {
            // SAFETY: the model is live.
            unsafe { Clp_setPerturbation(model.as_ptr(), 100) }
        }
    }

    /// Lets Clp scale the programme further by its own rules: slower, but surer.
    pub fn rescale(&mut self) {
        // SAFETY: the model is live.
        self.call(|model| unsafe { harvestflow_clp_set_scaling(model, 2) });
    }

    /// Lets rows be passed by a hundred times the usual tolerance, for a programme at the very edge of feasibility.
    pub fn loosen(&mut self) {
        if let Some(model) = self.model {
            // SAFETY: the model is live.
            unsafe { Clp_setPrimalTolerance(model.as_ptr(), 100.0 * SOLVER_TOLERANCE) }
        }
    }

    pub fn add_rows(&mut self, batch: &Batch) {
        assert!(batch.indexes_below(self.columns));
        if batch.len() == 0 {
            return;
        }
        // SAFETY: `Batch::push` keeps the arrays consistent, the indices are in range, and Clp copies them.
        self.call(|model| unsafe { harvestflow_clp_add_rows(model, &batch.vectors()) });
        self.rows += batch.len();
        self.solved = false;
    }

    pub fn add_columns(&mut self, batch: &Batch) {
        assert!(batch.indexes_below(self.rows));
        if batch.len() == 0 {
            return;
        }
        // SAFETY: as for `add_rows`.
        self.call(|model| unsafe { harvestflow_clp_add_columns(model, &batch.vectors()) });
        self.columns += batch.len();
        self.solved = false;
    }

    pub fn set_costs(&mut self, costs: impl Iterator<Item = f64>) {
        let costs: Vec<f64> = costs.map(finite).collect();
        assert_eq!(costs.len(), self.columns);
        // SAFETY: Clp copies one value for each column.
        self.call(|model| unsafe { harvestflow_clp_set_costs(model, costs.as_ptr()) });
    }

    pub fn set_column_bounds(&mut self, bounds: impl Iterator<Item = (f64, f64)>) {
        let (lower, upper) = split_bounds(bounds, self.columns);
        // SAFETY: Clp copies one value of each array for each column.
        self.call(|model| unsafe { harvestflow_clp_set_column_bounds(model, lower.as_ptr(), upper.as_ptr()) });
    }

    pub fn set_row_bounds(&mut self, bounds: impl Iterator<Item = (f64, f64)>) {
        let (lower, upper) = split_bounds(bounds, self.rows);
        // SAFETY: Clp copies one value of each array for each row.
        self.call(|model| unsafe { harvestflow_clp_set_row_bounds(model, lower.as_ptr(), upper.as_ptr()) });
    }

    /// The standing of every column, then of every row. Clp mends a basis that is not one.
    pub fn set_basis(&mut self, standings: impl Iterator<Item = Standing>) {
        let bytes: Vec<c_uchar> = standings.map(|standing| standing as c_uchar).collect();
        assert_eq!(bytes.len(), self.columns + self.rows);
        // SAFETY: Clp copies one byte for each column and row.
        self.call(|model| unsafe { harvestflow_clp_set_basis(model, bytes.as_ptr()) });
    }

    /// A value for every column, which need not keep to the rows.
    pub fn set_values(&mut self, values: impl Iterator<Item = f64>) {
        let values: Vec<f64> = values.collect();
        assert_eq!(values.len(), self.columns);
        // SAFETY: Clp copies one value for each column.
        self.call(|model| unsafe { harvestflow_clp_set_values(model, values.as_ptr()) });
    }

    /// The programme must have a row and a column.
    pub fn solve(&mut self, method: Method) -> Status {
        assert!(self.rows > 0 && self.columns > 0);
        // Far more than any solve needs, so that one which cycles ends.
        let most_iterations = (200 * (self.rows + self.columns) + 10_000).min(c_int::MAX as usize);
        // SAFETY: the model is live.
        self.call(|model| unsafe {
            Clp_setMaximumIterations(model, most_iterations as c_int);
            harvestflow_clp_solve(model, method == Method::Dual, method == Method::PrimalFromValues)
        });
        self.solved = true;
        // SAFETY: the model is live.
        match self.model.map(|model| unsafe { Clp_status(model.as_ptr()) }) {
            Some(0) => Status::Optimal,
            Some(2) => Status::Unbounded,
            _ => Status::Failed,
        }
    }

    /// Empty once a call has thrown.
    fn array<T>(&self, get: unsafe extern "C" fn(*mut c_void) -> *const T, count: usize) -> &[T] {
        assert!(self.solved);
        let Some(model) = self.model else { return &[] };
        // SAFETY: after a solve the array has `count` items, and it lives until the model is next changed.
        unsafe {
            let start = get(model.as_ptr());
            assert!(!start.is_null());
            std::slice::from_raw_parts(start, count)
        }
    }

    pub fn values(&self) -> &[f64] {
        self.array(Clp_getColSolution, self.columns)
    }

    pub fn activities(&self) -> &[f64] {
        self.array(Clp_getRowActivity, self.rows)
    }

    pub fn duals(&self) -> &[f64] {
        self.array(Clp_getRowPrice, self.rows)
    }

    /// Whether each column, then each row, is basic.
    pub fn basics(&self) -> impl Iterator<Item = bool> {
        self.array(Clp_statusArray, self.columns + self.rows).iter().map(|status| status & 7 == Standing::Basic as u8)
    }
}

impl Drop for Clp {
    fn drop(&mut self) {
        // SAFETY: the model is live, and is not used again.
        self.call(|model| unsafe { harvestflow_clp_delete(model) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Minimises -x, where x is at most 3.
    fn small_programme() -> Clp {
        let mut rows = Batch::new();
        rows.push((0.0, 3.0), 0.0, []);
        let mut columns = Batch::new();
        columns.push((0.0, f64::INFINITY), -1.0, [(0, 1.0)]);
        let mut clp = Clp::new();
        clp.add_rows(&rows);
        clp.add_columns(&columns);
        clp
    }

    #[test]
    fn every_solve_fails_once_a_call_has_thrown() {
        let mut clp = small_programme();
        assert_eq!(clp.solve(Method::Dual), Status::Optimal);
        assert_eq!(clp.values(), [3.0]);

        // What a call returns once it has caught an exception. Making Clp throw takes arguments that corrupt memory.
        clp.call(|_| false);
        assert_eq!(clp.solve(Method::Dual), Status::Failed);
        assert!(clp.values().is_empty());
    }
}

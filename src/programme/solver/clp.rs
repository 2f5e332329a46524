//! Linear programmes with Clp, through its C interface.

use std::ffi::{c_double, c_int, c_uchar, c_void};
use std::ptr::NonNull;

unsafe extern "C" {
    fn Clp_newModel() -> *mut c_void;
    fn Clp_deleteModel(model: *mut c_void);
    fn Clp_setLogLevel(model: *mut c_void, level: c_int);
    fn Clp_scaling(model: *mut c_void, mode: c_int);
    fn Clp_setPerturbation(model: *mut c_void, value: c_int);
    fn Clp_setPrimalTolerance(model: *mut c_void, value: c_double);
    fn Clp_setDualTolerance(model: *mut c_void, value: c_double);
    fn Clp_setSmallElementValue(model: *mut c_void, value: c_double);
    fn Clp_setMaximumIterations(model: *mut c_void, value: c_int);
    fn Clp_addRows(
        model: *mut c_void,
        count: c_int,
        lower: *const c_double,
        upper: *const c_double,
        starts: *const c_int,
        columns: *const c_int,
        elements: *const c_double,
    );
    fn Clp_addColumns(
        model: *mut c_void,
        count: c_int,
        lower: *const c_double,
        upper: *const c_double,
        costs: *const c_double,
        starts: *const c_int,
        rows: *const c_int,
        elements: *const c_double,
    );
    fn Clp_chgRowLower(model: *mut c_void, values: *const c_double);
    fn Clp_chgRowUpper(model: *mut c_void, values: *const c_double);
    fn Clp_chgColumnLower(model: *mut c_void, values: *const c_double);
    fn Clp_chgColumnUpper(model: *mut c_void, values: *const c_double);
    fn Clp_chgObjCoefficients(model: *mut c_void, values: *const c_double);
    fn Clp_copyinStatus(model: *mut c_void, statuses: *const c_uchar);
    fn Clp_statusArray(model: *mut c_void) -> *const c_uchar;
    fn Clp_dual(model: *mut c_void, values_pass: c_int) -> c_int;
    fn Clp_primal(model: *mut c_void, values_pass: c_int) -> c_int;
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
    /// Infeasible, or given up for numerical reasons.
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Primal,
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

    pub(super) fn indexes_below(&self, count: usize) -> bool {
        self.indices.iter().all(|&index| (0..count as c_int).contains(&index))
    }
}

/// A linear programme to be minimised. It keeps its basis between solves, and prints nothing.
///
/// Every method checks the lengths and indices that it passes on against `rows` and `columns`, which follow the model's.
pub(crate) struct Clp {
    model: NonNull<c_void>,
    rows: usize,
    columns: usize,
    solved: bool,
}

impl Clp {
    pub fn new() -> Self {
        // SAFETY: the calls take only the model just made, and plain numbers.
        unsafe {
            let model = NonNull::new(Clp_newModel()).expect("C++ `new` does not return null");
            Clp_setLogLevel(model.as_ptr(), 0);
            Clp_setPrimalTolerance(model.as_ptr(), SOLVER_TOLERANCE);
            Clp_setDualTolerance(model.as_ptr(), SOLVER_TOLERANCE);
            Clp_setSmallElementValue(model.as_ptr(), 1e-18);
            Clp_setPerturbation(model.as_ptr(), 50);
            Clp_scaling(model.as_ptr(), 0);
            Self { model, rows: 0, columns: 0, solved: false }
        }
    }

    /// Lets Clp scale the programme further by its own rules: slower, but surer.
    pub fn rescale(&mut self) {
        // SAFETY: the model is live.
        unsafe { Clp_scaling(self.model.as_ptr(), 2) }
    }

    /// Lets rows be passed by a hundred times the usual tolerance, for a programme at the very edge of feasibility.
    pub fn loosen(&mut self) {
        // SAFETY: the model is live.
        unsafe { Clp_setPrimalTolerance(self.model.as_ptr(), 100.0 * SOLVER_TOLERANCE) }
    }

    pub fn add_rows(&mut self, batch: &Batch) {
        assert!(batch.indexes_below(self.columns));
        if batch.len() == 0 {
            return;
        }
        let Batch { lower, upper, starts, indices, elements, .. } = batch;
        // SAFETY: `Batch::push` keeps the arrays consistent, the indices are in range, and Clp copies them.
        unsafe {
            let (model, count) = (self.model.as_ptr(), batch.len() as c_int);
            Clp_addRows(
                model,
                count,
                lower.as_ptr(),
                upper.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                elements.as_ptr(),
            );
        }
        self.rows += batch.len();
        self.solved = false;
    }

    pub fn add_columns(&mut self, batch: &Batch) {
        assert!(batch.indexes_below(self.rows));
        if batch.len() == 0 {
            return;
        }
        let Batch { lower, upper, costs, starts, indices, elements } = batch;
        let (model, count) = (self.model.as_ptr(), batch.len() as c_int);
        // SAFETY: as for `add_rows`.
        unsafe {
            Clp_addColumns(
                model,
                count,
                lower.as_ptr(),
                upper.as_ptr(),
                costs.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                elements.as_ptr(),
            );
        }
        self.columns += batch.len();
        self.solved = false;
    }

    fn replace(
        &mut self,
        change: unsafe extern "C" fn(*mut c_void, *const c_double),
        count: usize,
        values: impl Iterator<Item = f64>,
    ) {
        let values: Vec<f64> = values.map(finite).collect();
        assert_eq!(values.len(), count);
        // SAFETY: each of these functions copies as many values as the model has rows, or columns, which is `count`.
        unsafe { change(self.model.as_ptr(), values.as_ptr()) }
    }

    pub fn set_costs(&mut self, costs: impl Iterator<Item = f64>) {
        self.replace(Clp_chgObjCoefficients, self.columns, costs);
    }

    pub fn set_column_bounds(&mut self, bounds: impl Iterator<Item = (f64, f64)> + Clone) {
        self.replace(Clp_chgColumnLower, self.columns, bounds.clone().map(|bounds| bounds.0));
        self.replace(Clp_chgColumnUpper, self.columns, bounds.map(|bounds| bounds.1));
    }

    pub fn set_row_bounds(&mut self, bounds: impl Iterator<Item = (f64, f64)> + Clone) {
        self.replace(Clp_chgRowLower, self.rows, bounds.clone().map(|bounds| bounds.0));
        self.replace(Clp_chgRowUpper, self.rows, bounds.map(|bounds| bounds.1));
    }

    /// The standing of every column, then of every row. Clp mends a basis that is not one.
    pub fn set_basis(&mut self, standings: impl Iterator<Item = Standing>) {
        let bytes: Vec<c_uchar> = standings.map(|standing| standing as c_uchar).collect();
        assert_eq!(bytes.len(), self.columns + self.rows);
        // SAFETY: Clp copies one byte for each column and row.
        unsafe { Clp_copyinStatus(self.model.as_ptr(), bytes.as_ptr()) }
    }

    /// The programme must have a row and a column.
    pub fn solve(&mut self, method: Method) -> Status {
        assert!(self.rows > 0 && self.columns > 0);
        let model = self.model.as_ptr();
        // Far more than any solve needs, so that one which cycles ends.
        let most_iterations = (200 * (self.rows + self.columns) + 10_000).min(c_int::MAX as usize);
        // SAFETY: the model is live.
        let status = unsafe {
            Clp_setMaximumIterations(model, most_iterations as c_int);
            match method {
                Method::Primal => Clp_primal(model, 0),
                Method::Dual => Clp_dual(model, 0),
            };
            Clp_status(model)
        };
        self.solved = true;
        match status {
            0 => Status::Optimal,
            2 => Status::Unbounded,
            _ => Status::Failed,
        }
    }

    fn array<T>(&self, get: unsafe extern "C" fn(*mut c_void) -> *const T, count: usize) -> &[T] {
        assert!(self.solved);
        // SAFETY: after a solve the array has `count` items, and it lives until the model is next changed.
        unsafe {
            let start = get(self.model.as_ptr());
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
        unsafe { Clp_deleteModel(self.model.as_ptr()) }
    }
}

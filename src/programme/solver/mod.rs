//! The one wrapper around COIN-OR's solvers, and the crate's only `unsafe`.
#![allow(unsafe_code)]

mod cbc;
mod clp;

// Named so that the solver's libraries are linked.
use cbc_src as _;

pub(super) use cbc::branch;
pub(crate) use cbc::{Conclusion, News};
pub(crate) use clp::Standing;
pub(super) use clp::{Batch, Clp, Method, SOLVER_TOLERANCE, Status};

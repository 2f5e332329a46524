//! The responses: what a business does, period by period, when the world turns out other than forecast.

pub(crate) mod adaptive;
pub(crate) mod commitments;
pub(crate) mod cut;
pub(crate) mod fixed;
pub(crate) mod future;
mod look_ahead;
pub(crate) mod position;
pub(crate) mod query;
mod replan;
mod response;
pub(crate) mod terms;

pub use adaptive::Adaptive;
pub use fixed::Fixed;
pub(crate) use look_ahead::Sampler;
pub use replan::Replan;
pub(crate) use response::Responder;
pub use response::{Response, respond};

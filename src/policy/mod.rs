//! The responses: what a business does, period by period, when the world turns out other than forecast.

pub(crate) mod adaptive;
mod commitments;
mod cut;
mod fixed;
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

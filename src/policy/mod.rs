//! The responses: what a business does, period by period, when the world turns out other than forecast.

pub(crate) mod adaptive;
pub(crate) mod commitments;
pub(crate) mod cut;
pub(crate) mod drawn;
pub(crate) mod fixed;
pub(crate) mod future;
pub(crate) mod position;
pub(crate) mod query;
mod replan;
mod response;
pub(crate) mod terms;

pub use adaptive::Adaptive;
pub(crate) use adaptive::Outlook;
pub use fixed::Fixed;
pub use replan::Replan;
pub(crate) use response::Responder;
pub use response::{Response, respond};

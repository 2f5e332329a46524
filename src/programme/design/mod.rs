//! The whole problem as one mixed-integer programme: sites and flows together, with no rule allowed to break.

mod build;
mod candidates;
mod ceilings;
mod cuts;
mod goods;
mod labels;
mod links;
mod money;
mod programme;
mod relaxation;
mod scaling;
mod search;
mod sites;

pub(crate) use labels::Label;
pub(crate) use programme::WholeProgramme;
pub(crate) use scaling::Scaling;

//! The four responses by name, and playing one of them through a future.

use std::fmt;
use std::str::FromStr;

use super::commitments::KeepingContracts;
use super::future::{Future, Surprises, Unforeseen};
use super::{Adaptive, Fixed, Outlook, Replan};
use crate::error::{Diagnostic, Result};
use crate::model::names::suggestion;
use crate::model::{Change, Model};
use crate::plan::Plan;
use crate::programme::{Evaluation, evaluate};
use crate::simulate::{Outcome, Policy, described, play};

/// How a business reacts to a surprise. Each keeps the plan's design, and breaks no physical rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// See [`Fixed`].
    Fixed,
    /// See [`Adaptive`].
    Adaptive,
    /// See [`Replan`].
    Replan,
    /// The best flows for the whole future, as if it were known: what perfect foresight is worth.
    Hindsight,
}

impl Response {
    /// Every response, from the least to the most informed.
    pub const ALL: &[Self] = &[Self::Fixed, Self::Adaptive, Self::Replan, Self::Hindsight];

    /// Its name on the command line and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fixed => "fixed",
            Self::Adaptive => "adaptive",
            Self::Replan => "replan",
            Self::Hindsight => "hindsight",
        }
    }
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Response {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().copied();
        known.clone().find(|response| response.name() == name).ok_or_else(|| {
            Diagnostic::new(format!("there is no response `{name}`"))
                .with_help(suggestion(name, known.map(Self::name)))
                .into()
        })
    }
}

pub(crate) type MakePolicy<'a> = Box<dyn Fn() -> Box<dyn Policy + 'a> + Sync + 'a>;

/// A response made ready, once, for any number of runs.
pub(crate) enum Responder<'a> {
    Fixed,
    Adaptive(Adaptive),
    Replan(Replan),
    Hindsight(Replan),
    Own(MakePolicy<'a>),
}

impl Responder<'_> {
    pub fn new(response: Response, planned: &Evaluation, outlook: Outlook<'_>) -> Result<Self> {
        Ok(match response {
            Response::Fixed => Self::Fixed,
            Response::Adaptive => Self::Adaptive(Adaptive::with_outlook(planned, outlook)?),
            Response::Replan => Self::Replan(Replan::new(planned)?),
            Response::Hindsight => Self::Hindsight(Replan::new(planned)?),
        })
    }

    /// The violations get no messages.
    pub fn play(&self, plan: &Plan, future: &Future<impl Surprises>) -> Result<Outcome> {
        let mut policy: Box<dyn Policy> = match self {
            Self::Fixed => Box::new(Fixed::new(plan)),
            Self::Adaptive(adaptive) => return adaptive.play(plan.design(), future),
            Self::Replan(replan) => Box::new(replan.clone()),
            Self::Hindsight(replan) => {
                // Its forecast is the truth, so nothing that it sends ahead is cut to what was expected.
                let actual = &future.actual;
                return play(actual, actual, plan.design(), &mut replan.with_hindsight(actual)?);
            }
            Self::Own(make) => Box::new(KeepingContracts { policy: make(), plan }),
        };
        play(&future.actual, future, plan.design(), &mut *policy)
    }

    /// One run in full, with the flows that were decided as its plan.
    pub fn evaluation(&self, name: &str, planned: &Evaluation, future: &Future<impl Surprises>) -> Result<Evaluation> {
        let outcome = described(self.play(planned.plan(), future)?, &future.actual, planned.plan().design());
        let plan = planned.plan().with_flows(outcome.goods.iter().map(|goods| goods.flows.clone()).collect());
        Ok(Evaluation {
            model: future.actual.clone(),
            plan,
            outcome,
            worked_out: planned.worked_out.clone(),
            response: Some(name.to_owned()),
        })
    }
}

/// Plays a plan that was made for `forecast` in a world where the changes come as surprises, once for each response.
///
/// # Errors
/// As for [`evaluate`] and [`Model::with_changes`].
pub fn respond(forecast: &Model, changes: &[Change], plan: &Plan, responses: &[Response]) -> Result<Vec<Evaluation>> {
    let actual = forecast.with_changes(changes)?;
    let planned = evaluate(forecast, plan)?;
    let mut future = Future::new(Unforeseen { forecast, changes });
    future.actual = actual;
    let outlook = Outlook::Changed(&future.actual);
    responses
        .iter()
        .map(|&response| Responder::new(response, &planned, outlook)?.evaluation(response.name(), &planned, &future))
        .collect()
}

//! The `adaptive` response. It looks ahead with small programmes on any model, and has a rule of thumb as a fast path.

mod look_ahead;
pub(crate) mod rule;
mod training;

use std::fmt;

use super::future::{Future, Surprises};
use crate::error::Result;
use crate::model::Model;
use crate::plan::{Design, Flows};
use crate::programme::Evaluation;
use crate::shocks::Shocks;
use crate::simulate::{Outcome, Policy, Situation, play};
use look_ahead::LookAhead;
use rule::RuleOfThumb;
use training::Training;

/// What a response is told beforehand of the surprises that it will meet.
#[derive(Clone, Copy)]
pub(crate) enum Outlook<'a> {
    Unknown,
    /// They make the model this one. Only the features that it uses are looked at.
    Changed(&'a Model),
    Shocks(&'a Shocks),
}

#[derive(Clone)]
enum Method {
    Rule(RuleOfThumb),
    LookAhead(LookAhead),
}

/// Reacts to events as a good manager would, by the latest forecast, and keeps the plan's contracts and loans.
///
/// It stays within cash first, then meets required demand, and then gains what it can. A clone that has not yet played is a
/// fresh one.
#[derive(Clone)]
pub struct Adaptive(Method);

impl Adaptive {
    /// The response for an evaluated plan, whose model is taken as the forecast. If the plan cannot be carried out, the
    /// response starts from the best flows for its design instead.
    ///
    /// In a [`StressTest`](crate::StressTest), prefer [`Response::Adaptive`](crate::Response::Adaptive). That learns from
    /// the test's shocks beforehand, and is far quicker.
    ///
    /// # Errors
    /// Where those flows cannot be worked out.
    pub fn new(planned: &Evaluation) -> Result<Self> {
        Self::with_outlook(planned, Outlook::Unknown)
    }

    pub(crate) fn with_outlook(planned: &Evaluation, outlook: Outlook<'_>) -> Result<Self> {
        let forecast = planned.model();
        let (training, changed) = match outlook {
            Outlook::Unknown => (None, None),
            Outlook::Changed(changed) => (None, Some(changed)),
            Outlook::Shocks(shocks) => (Some(Training::new(forecast, shocks)), None),
        };
        let extremes = training.iter().flat_map(|training| &training.extremes);
        let mut models = [forecast].into_iter().chain(changed).chain(extremes);
        let method = if suits_the_rule(planned) && models.all(|model| model.unsupported(rule::supports).is_none()) {
            Method::Rule(RuleOfThumb::new(planned)?)
        } else {
            Method::LookAhead(LookAhead::new(planned, training.as_ref())?)
        };
        Ok(Self(method))
    }

    /// `None` where it looks ahead instead.
    pub(crate) fn rule(&self) -> Option<&RuleOfThumb> {
        match &self.0 {
            Method::Rule(rule) => Some(rule),
            Method::LookAhead(_) => None,
        }
    }

    /// One run, from the start.
    pub(super) fn play(&self, design: &Design, future: &Future<impl Surprises>) -> Result<Outcome> {
        match &self.0 {
            Method::Rule(rule) => play(&future.actual, future, design, &mut rule.clone()),
            Method::LookAhead(look_ahead) => look_ahead.play(future),
        }
    }

    fn policy(&mut self) -> &mut dyn Policy {
        match &mut self.0 {
            Method::Rule(rule) => rule,
            Method::LookAhead(look_ahead) => look_ahead,
        }
    }
}

fn suits_the_rule(_: &Evaluation) -> bool {
    true
}

impl Policy for Adaptive {
    fn decide(&mut self, situation: &Situation<'_>, flows: &mut Flows) -> Result<()> {
        self.policy().decide(situation, flows)
    }

    fn sign(&mut self, situation: &Situation<'_>, contracts: &mut Flows) -> Result<()> {
        self.policy().sign(situation, contracts)
    }
}

impl fmt::Debug for Adaptive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Adaptive").field("looks_ahead", &self.rule().is_none()).finish_non_exhaustive()
    }
}

//! The `adaptive` response. It looks ahead with small programmes on any model, and has a rule of thumb as the fast
//! path for a large simple chain.

mod look_ahead;
pub(crate) mod rule;
mod training;

use std::fmt;

use super::future::{Future, Surprises};
use crate::error::Result;
use crate::model::Model;
use crate::network::Stock;
use crate::plan::{Design, Flows};
use crate::programme::Evaluation;
use crate::shocks::Shocks;
use crate::simulate::{Outcome, Policy, Situation, play};
use look_ahead::LookAhead;
use rule::RuleOfThumb;
use training::Training;

/// The rule of thumb is hundreds of times as fast as looking ahead, but less skilful, above all where there are few sites to
/// turn to. So it plays only a simple chain with more stocks than this, counting each product at each site and customer.
const MOST_STOCKS_TO_LOOK_AHEAD: usize = 50;

/// What a response is told beforehand of the surprises that it will meet.
#[derive(Clone, Copy)]
pub(crate) enum Outlook<'a> {
    Unknown,
    /// They make the model this one. It is looked at only to choose the method.
    Changed(&'a Model),
    Shocks(&'a Shocks),
}

/// The rule of thumb takes from the forecast which demand must be met.
fn requires_the_same_demand(model: &Model, forecast: &Model) -> bool {
    let mut demands = model.customers().flat_map(|customer| model.products().map(move |product| (customer, product)));
    demands.all(|(customer, product)| {
        let is_required = |of: &Model, period| of.at(period).shortage_penalty(customer, product).is_none();
        model.calendar().periods().all(|period| is_required(model, period) == is_required(forecast, period))
    })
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
        let is_large = Stock::all(forecast).count() > MOST_STOCKS_TO_LOOK_AHEAD;
        let suits_the_rule =
            |model: &Model| model.unsupported(rule::supports).is_none() && requires_the_same_demand(model, forecast);
        let method = if is_large && models.all(suits_the_rule) {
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

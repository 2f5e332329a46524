//! Plans against each other, under each of some what-ifs.

use rayon::prelude::*;

use super::Meeting;
use super::accounts::Lines;
use crate::error::{Diagnostic, Result};
use crate::model::{Change, Model};
use crate::plan::Plan;
use crate::programme::Evaluation;

/// Each plan in the base case, and then under each what-if.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// By case, then by plan.
    pub(crate) evaluations: Vec<Evaluation>,
    /// By case: its what-if, and how the plans met it.
    pub(crate) cases: Vec<(Option<String>, Meeting)>,
    pub(crate) plans: usize,
}

/// Evaluates each plan with the `base` changes, and then with each named list of changes in their place.
///
/// ```
/// use harvestflow::{ChangeText, Meeting, compare, read_changes, read_model, read_plan};
///
/// let model = read_model("models/juice.yaml")?;
/// let plans = [read_plan("plans/juice-design.yaml", &model)?];
/// let dear = read_changes(&[ChangeText::Scale("supply.price=1.2".into())], &model)?;
/// let comparison = compare(&model, &plans, &[], &[("dear apples".into(), dear)], Meeting::RedoFlows)?;
/// let [base, what_if] = comparison.evaluations() else { unreachable!() };
/// assert!(what_if.outcome().gain < base.outcome().gain);
/// # Ok::<(), harvestflow::Error>(())
/// ```
///
/// # Errors
/// As [`crate::evaluate`] and [`Model::with_changes`], and where there is no plan.
pub fn compare(
    model: &Model,
    plans: &[Plan],
    base: &[Change],
    what_ifs: &[(String, Vec<Change>)],
    meeting: Meeting,
) -> Result<Comparison> {
    if plans.is_empty() {
        return Err(Diagnostic::new("there is no plan to compare").into());
    }
    let named = what_ifs.iter().map(|(name, changes)| (Some(name.clone()), &changes[..]));
    let mut cases: Vec<_> = [(None, base)].into_iter().chain(named).collect();
    let mut seen = std::collections::BTreeSet::new();
    cases.retain(|case| seen.insert(case.0.clone()));
    let plans = told_apart(plans);
    let pairs: Vec<_> = cases.iter().flat_map(|case| plans.iter().map(|plan| (case.1, plan))).collect();
    let evaluations: Vec<_> =
        pairs.par_iter().map(|(changes, plan)| Ok(meeting.meet(model, changes, plan, None)?.0)).collect();
    Ok(Comparison {
        evaluations: evaluations.into_iter().collect::<Result<_>>()?,
        cases: cases.into_iter().map(|(name, changes)| (name, meeting.with(changes))).collect(),
        plans: plans.len(),
    })
}

/// Plans of one name get their numbers after it.
fn told_apart(plans: &[Plan]) -> Vec<Plan> {
    let renamed = |(plan, number): (&Plan, usize)| match plans.iter().filter(|other| other.name == plan.name).count() {
        1 => plan.clone(),
        _ => Plan { name: format!("{} ({number})", plan.name), ..plan.clone() },
    };
    plans.iter().zip(1..).map(renamed).collect()
}

impl Comparison {
    /// Every plan in the base case, then every plan under the first what-if, and so on.
    pub fn evaluations(&self) -> &[Evaluation] {
        &self.evaluations
    }

    pub(crate) fn case(&self, at: usize) -> (Option<&str>, Meeting) {
        let (name, meeting) = &self.cases[at / self.plans];
        (name.as_deref(), *meeting)
    }

    /// The first plan is held against itself in the base case, and each other against the first in its own case.
    pub(crate) fn yardstick(&self, at: usize) -> Option<usize> {
        (at > 0).then(|| if at.is_multiple_of(self.plans) { 0 } else { at - at % self.plans })
    }

    /// What each line adds to the gain over the yardstick's.
    pub(crate) fn difference(&self, at: usize) -> Option<Lines> {
        let mut lines = self.evaluations[at].gain_lines();
        // A what-if can bring in a line, such as tax, that the other case lacks.
        for (name, amount) in self.evaluations[self.yardstick(at)?].gain_lines() {
            match lines.iter_mut().find(|line| line.0 == name) {
                Some(line) => line.1 -= amount,
                None => lines.push((name, 0.0 - amount)),
            }
        }
        Some(lines)
    }

    /// The plans in this case that work and gain most: several where they tie.
    pub(crate) fn best(&self, case: usize) -> Vec<&Evaluation> {
        let working =
            self.evaluations[case * self.plans..][..self.plans].iter().filter(|one| one.outcome.is_feasible());
        let most = working.clone().map(|one| one.outcome.gain).fold(f64::NEG_INFINITY, f64::max);
        working.filter(|one| one.outcome.gain >= most - 1e-8 * most.abs()).collect()
    }

    /// How a plan's flows came about. One that gives none has them worked out, however it is asked to meet a change.
    pub(crate) fn flows(&self, at: usize) -> &'static str {
        match self.case(at).1 {
            Meeting::AsWritten if self.evaluations[at].is_all_worked_out() => Meeting::RedoFlows.name(),
            meeting => meeting.name(),
        }
    }
}

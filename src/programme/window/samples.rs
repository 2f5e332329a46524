//! Sampled futures, each solved over the whole horizon, and what they teach of later periods.

use std::cell::RefCell;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::build::{Row, Window};
use super::template::{Carried, Template};
use super::terms::{Given, add_terms};
use crate::model::{Model, Period};
use crate::programme::effect::Effect;
use crate::programme::limit::{Limit, Variable};
use crate::programme::simplex::{Solution, solve_with_clp};
use crate::programme::solver::SOLVER_TOLERANCE;
use crate::simulate::news::News;
use crate::simulate::state::State;

/// One future, with all of its news.
pub(crate) struct Sample {
    pub model: Model,
    pub news: News,
}

/// What the best flows for a sample come to.
pub(super) struct Lesson {
    pub sample: Sample,
    pub start: State,
    /// Whether they break a rule, so that the prices are those of its penalty.
    pub breaks_a_rule: bool,
    /// What a unit more in each row adds to the gain.
    prices: FxHashMap<Limit, f64>,
    /// By period: what the periods before it take of each thing that they carry forward.
    taken: Vec<FxHashMap<Carried, f64>>,
}

impl Lesson {
    pub fn price(&self, limit: Limit) -> f64 {
        self.prices.get(&limit).copied().unwrap_or(0.0)
    }

    pub fn taken(&self, carried: Carried, end: Period) -> f64 {
        self.taken[end.index()].get(&carried).copied().unwrap_or(0.0)
    }
}

/// Those that break no rule, unless that leaves fewer than a third.
pub(super) fn usual(lessons: &[Lesson]) -> impl Iterator<Item = &Lesson> + Clone {
    let are_enough = 3 * lessons.iter().filter(|lesson| !lesson.breaks_a_rule).count() >= lessons.len();
    lessons.iter().filter(move |lesson| !(are_enough && lesson.breaks_a_rule))
}

pub(super) fn mean_price(lessons: &[Lesson], limit: Limit) -> f64 {
    usual(lessons).map(|lesson| lesson.price(limit)).sum::<f64>() / usual(lessons).count().max(1) as f64
}

/// The lessons of `count` samples, less any that the solver fails on.
pub(super) fn solve(template: &Template, count: usize, sample: impl Fn(usize) -> Sample + Sync) -> Vec<Lesson> {
    let model = &template.model;
    let start = State::initial(model);
    let Some(whole) = Window::new(template, &template.task(model, &start), model.calendar().last().next(), &[]) else {
        return Vec::new();
    };
    let Some(forecast) = solve_with_clp(&whole.pattern, &whole.numbers, None) else { return Vec::new() };
    let learn = |number| {
        let sample = sample(number);
        let start = State::initial(&sample.model);
        let mut numbers = whole.numbers.clone();
        whole.fill(template, &template.task(&sample.model, &start), &sample.news, &mut numbers, &mut Vec::new())?;
        let solution = solve_with_clp(&whole.pattern, &numbers, Some(&forecast.basis))?;
        Some(Lesson {
            breaks_a_rule: breaks_a_rule(template, &whole, &sample.model, &solution),
            prices: prices(template, &whole, &solution),
            taken: taken(template, &sample.model, &start, &solution),
            sample,
            start,
        })
    };
    (0..count).into_par_iter().filter_map(learn).collect()
}

fn breaks_a_rule(template: &Template, whole: &Window, model: &Model, solution: &Solution) -> bool {
    let is_a_breach = |column: usize| match template.candidates.get(column).map(|candidate| candidate.variable) {
        Some(Variable::Unmet(stock, period)) => stock.sale(model, period).is_some_and(|sale| sale.is_required()),
        Some(Variable::Overdraft(_)) => true,
        Some(_) => false,
        None => whole.slacks.contains(&column),
    };
    (0..whole.pattern.columns()).any(|column| solution.values[column] > SOLVER_TOLERANCE && is_a_breach(column))
}

fn prices(template: &Template, whole: &Window, solution: &Solution) -> FxHashMap<Limit, f64> {
    let mut prices = FxHashMap::default();
    for ((row, unit), &dual) in whole.rows.iter().zip(&whole.row_units).zip(&solution.duals) {
        if let Row::Whole(limit) = *row
            && dual != 0.0
        {
            prices.insert(limit, -dual * template.units.money / unit);
        }
    }
    prices
}

fn taken(template: &Template, model: &Model, start: &State, solution: &Solution) -> Vec<FxHashMap<Carried, f64>> {
    let task = template.task(model, start);
    let terms: RefCell<Vec<(Limit, f64)>> = RefCell::default();
    let mut given = Given::new(&task, |limit, amount| terms.borrow_mut().push((limit, amount)));
    let mut effect = Effect::new(model, Some(task.plan.design()));
    let mut columns = template.candidates.iter().zip(&solution.values).filter(|(_, value)| **value > 0.0).peekable();
    let mut taken = vec![FxHashMap::default()];
    for period in model.calendar().periods() {
        given.add_period(period);
        let mut terms = terms.borrow_mut();
        while let Some((candidate, value)) = columns.next_if(|(candidate, _)| candidate.first == period) {
            effect.clear();
            add_terms(&mut effect, &task, &template.worth, candidate.variable);
            terms.extend(effect.entries.iter().map(|&(limit, entry)| (limit, entry * value * candidate.unit)));
        }
        let mut so_far: FxHashMap<Carried, f64> = FxHashMap::default();
        terms.retain(|&(limit, amount)| {
            let carried = template.carried(limit, period.next());
            carried.inspect(|&carried| *so_far.entry(carried).or_default() += amount).is_some()
        });
        taken.push(so_far);
    }
    taken
}

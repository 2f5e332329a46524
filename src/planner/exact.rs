//! The whole mixed-integer programme, and upper bounds on gain.

use std::ops::ControlFlow;

use super::estimate::{Relaxation, Tables};
use super::greedy::Ground;
use super::hybrid::Climber;
use super::search::Search;
use super::space::Space;
use super::{Genetics, Hybrid, Planner};
use crate::error::Result;
use crate::model::Model;
use crate::plan::Plan;
use crate::programme::{Conclusion, Whole, is_numerical};

/// How many nodes of the search tree count as a generation.
const NODES_IN_A_GENERATION: u64 = 100;
/// The share of a time limit that a bound may take.
const TIME_FOR_A_BOUND: f64 = 0.25;

/// Branch and cut on the whole mixed-integer programme. Given time, it proves its plan the best.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Exact;

impl Planner for Exact {
    fn plan(&self, model: &Model, search: &Search<'_>) -> Result<Plan> {
        let ground = Ground::of(model, search);
        // A good plan at the start prunes most of the tree.
        ground.offer(&Climber::new(&ground).climb(ground.construct()))?;
        if !search.record().has_sought_a_bound {
            bound_by_prices(search, &ground.tables);
        }
        if search.is_cut_short() {
            return search.result();
        }
        let (fixed, best) = (search.start_design(), search.record().best.clone());
        let start = best.filter(|best| best.outcome().is_feasible()).map(|best| best.plan().design().clone());
        let (mut generations, mut failure) = (0, None);
        let conclusion = Whole::new(model, search.kept(), &fixed).solve(start.as_ref(), |news| {
            news.bound.inspect(|&bound| search.bound_by(bound));
            let offered = news.solution.map(|design| search.offer(&Plan::from_design("", model, design)));
            failure = offered.and_then(Result::err).filter(|error| !is_numerical(error));
            while generations < news.nodes / NODES_IN_A_GENERATION {
                generations += 1;
                search.end_generation();
            }
            if failure.is_some() || search.should_stop() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        failure.map_or(Ok(()), Err)?;
        if conclusion == Conclusion::Infeasible && start.is_none() {
            search.record().is_hopeless = true;
            // The programme knows nothing of which plan is the least bad.
            return Hybrid::new(Genetics { stall: Some(5), ..Genetics::default() }).plan(model, search);
        }
        search.result()
    }
}

/// Whether to give up on a bound that is begun now.
fn bound_is_due<'a>(search: &'a Search<'_>) -> impl Fn() -> bool + 'a {
    let left_at_the_end = search.seconds_left().map(|left| left * (1.0 - TIME_FOR_A_BOUND));
    move || search.is_cut_short() || search.seconds_left() < left_at_the_end
}

/// Why no bound on this model could be trusted, if that is so.
fn obstacle(tables: &Tables) -> Option<&'static str> {
    let model = &tables.model;
    let has_stock = model.dcs().any(|dc| model.products().any(|product| model.initial_stock(dc, product) > 0.0));
    let investments = model.sites().flat_map(|site| {
        let at_level =
            move |&level| model.calendar().periods().filter_map(move |t| model.at(t).investment(site, level));
        model.levels(site).iter().flat_map(at_level)
    });
    if has_stock && model.products().any(|product| model.volume(product) == 0.0) {
        Some("initial stock of no volume may be kept in a closed centre")
    } else if investments.fold(0.0, f64::max) > 1e9 * tables.turnover.max(1.0) {
        Some("an investment is too large beside the other costs")
    } else {
        None
    }
}

fn bound_by_prices(search: &Search<'_>, tables: &Tables) {
    let mut record = search.record();
    (record.has_sought_a_bound, record.obstacle) = (true, obstacle(tables));
    drop(record);
    if let Some(bound) = Relaxation::new(tables, &Space::of(search)).bound(&bound_is_due(search)) {
        search.bound_by(bound);
    }
}

/// Gives a search an upper bound, whatever its method.
pub(super) fn find_bound(search: &Search<'_>) {
    let (tables, is_due) = (Tables::new(search.model), bound_is_due(search));
    bound_by_prices(search, &tables);
    if tables.is_tiny() {
        let conclusion = Whole::new(search.model, search.kept(), &search.start_design()).solve(None, |news| {
            news.bound.inspect(|&bound| search.bound_by(bound));
            if is_due() || news.nodes >= NODES_IN_A_GENERATION {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        search.record().is_hopeless = conclusion == Conclusion::Infeasible;
    }
}

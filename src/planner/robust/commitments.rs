//! Crossover and mutation of a plan's areas and loans. Each list of amounts is by offer.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::model::Model;
use crate::plan::{Design, Plan};
use crate::planner::genetic::Random;
use crate::programme::{Basis, Offers, evaluate_from};
use crate::text::significant;

/// Amounts are rounded to this many digits of the largest area, or of the largest loan.
const DIGITS: i32 = 4;
/// Two plans are alike if no amount differs by more than this share of the largest of its kind.
const ALIKE: f64 = 0.02;
/// The powers of ten between which the size of a mutation lies, as a share of an area, and of a loan.
const AREA_STEPS: std::ops::Range<f64> = -2.0..-0.7;
const LOAN_STEPS: std::ops::Range<f64> = -1.2..0.0;
/// The chance that a mutation is of an area, in a model that has loans too.
const AREA_MUTATION_RATE: f64 = 0.7;

/// The largest of the areas, or of the loans.
fn largest(offers: &Offers, amounts: &[f64], is_area: bool) -> f64 {
    let of_kind = offers.list.iter().zip(amounts).filter(|(offer, _)| offer.is_area() == is_area);
    of_kind.map(|(_, &amount)| amount).fold(0.0, f64::max)
}

/// Brings amounts within the limits, and rounds them to figures that a person would write.
pub(super) fn rounded(offers: &Offers, mut amounts: Vec<f64>) -> Vec<f64> {
    offers.cut_to_limits(&mut amounts);
    for is_area in [true, false] {
        let step = libm::pow(10.0, libm::log10(largest(offers, &amounts, is_area)).floor() + f64::from(1 - DIGITS));
        for at in offers.positions(|offer| offer.is_area() == is_area && step > 0.0) {
            let steps = amounts[at] / step;
            // A loan that is rounded down could leave the plan short of cash.
            let whole = if is_area { steps.round() } else { (steps - 1e-3).ceil().max(0.0) };
            amounts[at] = significant(whole * step, 10).min(offers.list[at].most) + 0.0;
        }
    }
    for limit in &offers.shared_limits {
        let excess = limit.offers.iter().map(|&at| amounts[at]).sum::<f64>() - limit.most;
        let largest = limit.offers.iter().copied().max_by(|&a, &b| amounts[a].total_cmp(&amounts[b]));
        if let Some(at) = largest.filter(|_| excess > 0.0) {
            amounts[at] = significant((amounts[at] - excess).max(0.0), 10);
        }
    }
    amounts
}

/// Arithmetic crossover: the point that is this share of the way from `own` to `theirs`.
pub(super) fn between(own: &[f64], theirs: &[f64], share: f64) -> Vec<f64> {
    own.iter().zip(theirs).map(|(own, theirs)| own + share * (theirs - own)).collect()
}

pub(super) fn are_alike(offers: &Offers, own: &[f64], theirs: &[f64]) -> bool {
    [true, false].into_iter().all(|is_area| {
        let most = ALIKE * largest(offers, own, is_area).max(largest(offers, theirs, is_area));
        offers.positions(|offer| offer.is_area() == is_area).iter().all(|&at| (own[at] - theirs[at]).abs() <= most)
    })
}

/// `None` where the design cannot work.
pub(super) fn best_on_the_forecast(offers: &Offers, model: &Model, design: &Design, start: &Basis) -> Option<Vec<f64>> {
    let (evaluation, _) = evaluate_from(model, &Plan::from_design("", model, design.clone()), Some(start)).ok()?;
    evaluation.outcome().is_feasible().then(|| offers.taken_by(evaluation.plan()))
}

/// A design's commitments, for another design: they move by as much as the best ones for the forecast do.
pub(super) fn carried_over(
    offers: &Offers,
    model: &Model,
    amounts: &[f64],
    [from, to]: [&Design; 2],
    start: &Basis,
) -> Vec<f64> {
    if offers.is_empty() || from == to {
        return amounts.to_vec();
    }
    let best_for = |design| best_on_the_forecast(offers, model, design, start);
    let Some((before, after)) = best_for(from).zip(best_for(to)) else { return amounts.to_vec() };
    rounded(offers, (0..amounts.len()).map(|at| amounts[at] + after[at] - before[at]).collect())
}

/// Changes some areas, or a loan, by a log-uniform step. `usual_costs` are those of a period, and size a new loan.
pub(super) fn mutated(offers: &Offers, amounts: &[f64], usual_costs: f64, random: &mut Random) -> Vec<f64> {
    let mut amounts = amounts.to_vec();
    let areas = offers.positions(|offer| offer.is_area());
    let loans = offers.positions(|offer| !offer.is_area());
    if !areas.is_empty() && (loans.is_empty() || random.random_bool(AREA_MUTATION_RATE)) {
        mutate_areas(offers, &mut amounts, areas[random.random_range(0..areas.len())], random);
    } else if let Some(&chosen) = loans.choose(random) {
        mutate_loan(offers, &mut amounts, chosen, usual_costs, random);
    }
    rounded(offers, amounts)
}

fn mutate_areas(offers: &Offers, amounts: &mut [f64], chosen: usize, random: &mut Random) {
    let size = libm::pow(10.0, random.random_range(AREA_STEPS));
    let change = if random.random_bool(0.5) { size } else { -size };
    let step = change * largest(offers, amounts, true);
    let own = offers.list[chosen];
    let of_its_year = offers.positions(|offer| offer.is_area() && offer.period == own.period);
    match random.random_range(0..5) {
        0 => offers.positions(|offer| offer.is_area()).into_iter().for_each(|at| amounts[at] *= 1.0 + change),
        1 => of_its_year.into_iter().for_each(|at| amounts[at] *= 1.0 + change),
        2 => offers.positions(|offer| offer.flow == own.flow).into_iter().for_each(|at| amounts[at] += step),
        3 if of_its_year.len() > 1 => {
            // Where all the land is taken, one crop can grow only if another shrinks.
            let others: Vec<usize> = of_its_year.into_iter().filter(|&at| at != chosen).collect();
            let moved = step.abs().min(amounts[chosen]);
            amounts[chosen] -= moved;
            amounts[others[random.random_range(0..others.len())]] += moved;
        }
        _ => amounts[chosen] += step,
    }
}

/// Makes a draw of the chosen offer's loan larger, smaller, earlier or later, or else draws on that offer.
fn mutate_loan(offers: &Offers, amounts: &mut [f64], chosen: usize, usual_costs: f64, random: &mut Random) {
    let size = libm::pow(10.0, random.random_range(LOAN_STEPS));
    let own = offers.list[chosen];
    let of_loan = offers.positions(|offer| offer.flow == own.flow);
    let drawn: Vec<usize> = of_loan.iter().copied().filter(|&at| amounts[at] > 0.0).collect();
    match (drawn.choose(random).copied(), random.random_range(0..5)) {
        (Some(at), 0) => amounts[at] *= 1.0 + size,
        (Some(at), 1) => amounts[at] *= 1.0 - size,
        (Some(at), direction @ (2 | 3)) => {
            let next = if direction == 2 { at.saturating_sub(1) } else { at + 1 };
            if of_loan.contains(&next) {
                let moved = std::mem::take(&mut amounts[at]);
                amounts[next] += moved;
            }
        }
        _ => amounts[chosen] += size * own.most.min(usual_costs),
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::read_model;

    #[test]
    fn rounding_keeps_to_the_land() {
        let offers = Offers::of(&read_model("tests/data/farmer/model.yaml").unwrap());
        assert_eq!(rounded(&offers, vec![169.999_999_9, 80.0, 250.000_000_1]), [170.0, 80.0, 250.0]);
        assert_eq!(rounded(&offers, vec![166.66, 166.66, 166.68]), [166.7, 166.7, 166.6]);
    }

    #[test]
    fn mutations_reach_every_offer_and_pass_no_limit() {
        let offers = Offers::of(&read_model("models/sugar.yaml").unwrap());
        let mut random = Random::seed_from_u64(1);
        let first: Vec<f64> = offers.list.iter().map(|offer| if offer.is_area() { 3000.0 } else { 0.0 }).collect();
        let mut amounts = first.clone();
        let mut has_changed = vec![false; first.len()];
        for _ in 0..3000 {
            amounts = mutated(&offers, &amounts, 1e6, &mut random);
            assert!(offers.list.iter().zip(&amounts).all(|(offer, amount)| (0.0..=offer.most).contains(amount)));
            let borrowed: f64 = offers.positions(|offer| !offer.is_area()).iter().map(|&at| amounts[at]).sum();
            assert!(borrowed <= 5_500_000.001);
            (0..first.len()).for_each(|at| has_changed[at] |= amounts[at] != first[at]);
        }
        assert!(!has_changed.contains(&false));
    }
}

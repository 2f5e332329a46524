//! The L-shaped method: the master proposes commitments, and each future answers with a cut.

use rayon::prelude::*;

use super::master::{Master, MeanAndTail, Proposal};
use super::recourse::{Cut, Penalties, Recourse, feasibility_programme, gain_programme};
use crate::model::Model;
use crate::plan::Design;
use crate::programme::commitments::{Offer, Offers};
use crate::programme::completion::linear::Linear;

/// The most times that all the futures are solved.
const MOST_ROUNDS: usize = 30;
/// The most proposals in a row that may be turned down for not working on the forecast.
const MOST_FEASIBILITY_CUTS: usize = 100;
/// The method ends when the master promises less than this share of the objective.
const GAP: f64 = 5e-5;
/// A breach of the rules on the forecast under this many usual sums of money is rounding.
const BREACH_TOLERANCE: f64 = 1e-8;
/// The trust region's radius at first, and at the least, in widths.
const FIRST_RADIUS: f64 = 0.1;
const LEAST_RADIUS: f64 = 0.02;
/// The region doubles after a step that brings this share of what the master promised, and halves after one that loses.
const GOOD_STEP: f64 = 0.5;
/// An offer's width is at least this many of its usual sizes, which are those of one period's trade.
const LEAST_WIDTH: f64 = 8.0;

/// One future of a sample.
pub(crate) struct Scenario {
    pub model: Model,
    pub chance: f64,
}

/// Choose the commitments that do best over some futures, among those that work on the forecast.
pub(crate) struct TwoStage<'a> {
    pub forecast: &'a Model,
    pub offers: &'a Offers,
    pub design: &'a Design,
    /// One or more.
    pub scenarios: &'a [Scenario],
    pub penalties: Penalties,
    /// The objective's weight on the mean of the worst gains. The rest is on the mean of all.
    pub tail_weight: f64,
}

impl TwoStage<'_> {
    /// Improves on `start`, which must work on the forecast. Once `must_stop`, or where the solver fails, it returns the
    /// best commitments so far.
    pub fn solve(&self, start: &[f64], must_stop: &(dyn Fn() -> bool + Sync)) -> Vec<f64> {
        let mut best = start.to_vec();
        self.improve(&mut best, must_stop);
        best
    }

    /// `None` where it ends early.
    fn improve(&self, best: &mut Vec<f64>, must_stop: &(dyn Fn() -> bool + Sync)) -> Option<()> {
        let programme =
            |scenario: &Scenario| (!must_stop()).then(|| gain_programme(&scenario.model, self.design, self.penalties));
        let programmes: Vec<Linear> = self.scenarios.par_iter().map(programme).collect::<Option<_>>()?;
        let mut first = Recourse::new(&programmes[0], self.offers, None);
        first.solve(best)?;
        let basis = first.basis();
        let mut futures: Vec<Recourse<'_>> =
            programmes.par_iter().map(|linear| Recourse::new(linear, self.offers, Some(&basis))).collect();
        let mut cuts_at = |amounts: &[f64]| -> Option<Vec<Cut>> {
            futures.par_iter_mut().map(|future| if must_stop() { None } else { future.solve(amounts) }).collect()
        };

        let feasibility = feasibility_programme(self.forecast, self.design);
        let money_unit = feasibility.money_unit;
        let mut forecast = Recourse::new(&feasibility, self.offers, Some(&basis));
        let chances = self.scenarios.iter().map(|scenario| scenario.chance).collect();
        let objective = MeanAndTail { chances, tail_weight: self.tail_weight };
        let mut master = Master::new(self.offers, self.widths(best, &forecast), &objective, money_unit);

        let cuts = cuts_at(best)?;
        master.add_optimality_cuts(&cuts, best);
        let mut best_value = objective.of(&cuts);
        let mut radius = FIRST_RADIUS;
        for _ in 1..MOST_ROUNDS {
            let proposal = feasible_proposal(&mut master, &mut forecast, best, radius, money_unit)?;
            let promised = proposal.bound - best_value;
            if promised <= GAP * best_value.abs().max(money_unit) {
                break;
            }
            let cuts = cuts_at(&proposal.amounts)?;
            master.add_optimality_cuts(&cuts, &proposal.amounts);
            let gained = objective.of(&cuts) - best_value;
            if gained >= GOOD_STEP * promised {
                radius *= 2.0;
            }
            if gained > 0.0 {
                *best = proposal.amounts;
                best_value += gained;
            } else {
                radius = (radius / 2.0).max(LEAST_RADIUS);
            }
        }
        Some(())
    }

    /// By offer: about how large it may be worth making, from the largest area or loan at the start.
    fn widths(&self, start: &[f64], forecast: &Recourse<'_>) -> Vec<f64> {
        let width = |(offer, unit): (&Offer, f64)| {
            let alike = self.offers.list.iter().zip(start).filter(|(other, _)| other.is_area() == offer.is_area());
            let largest = alike.map(|(_, &amount)| amount).fold(LEAST_WIDTH * unit, f64::max);
            if offer.most > 0.0 { largest.min(offer.most) } else { unit }
        };
        self.offers.list.iter().zip(forecast.units()).map(width).collect()
    }
}

/// The master's best proposal that works on the forecast.
fn feasible_proposal(
    master: &mut Master<'_>,
    forecast: &mut Recourse<'_>,
    centre: &[f64],
    radius: f64,
    money_unit: f64,
) -> Option<Proposal> {
    for _ in 0..MOST_FEASIBILITY_CUTS {
        let proposal = master.propose(centre, radius)?;
        let cut = forecast.solve(&proposal.amounts)?;
        if cut.value >= -BREACH_TOLERANCE * money_unit {
            return Some(proposal);
        }
        master.add_feasibility_cut(&cut, &proposal.amounts);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::schema::Column;
    use crate::model::{Change, Model};
    use crate::{evaluate, parse_model, read_model};

    /// The best areas where the crop is one of these multiples of the forecast, each as likely as the others.
    fn best_areas(forecast: &Model, crops: &[f64], tail_weight: f64) -> Vec<f64> {
        let scenario = |&crop: &f64| Scenario {
            model: forecast.with_changes(&[Change::scaling(Column::Crop, crop, forecast)]).unwrap(),
            chance: 1.0 / crops.len() as f64,
        };
        let offers = &Offers::of(forecast);
        let blind = evaluate(forecast, &crate::Plan::existing(forecast)).unwrap();
        let programme = TwoStage {
            forecast,
            offers,
            design: blind.plan().design(),
            scenarios: &crops.iter().map(scenario).collect::<Vec<_>>(),
            penalties: Penalties { shortfall: 0.0, funding_gap: 1.0 },
            tail_weight,
        };
        let areas = programme.solve(&offers.taken_by(blind.plan()), &|| false);
        areas.into_iter().map(|area| (area * 100.0).round() / 100.0).collect()
    }

    #[test]
    fn the_farmer_gets_the_published_areas_for_the_mean_and_for_the_worst_year() {
        // Beets, corn and wheat.
        let farmer = read_model("tests/data/farmer/model.yaml").unwrap();
        assert_eq!(best_areas(&farmer, &[0.8, 1.0, 1.2], 0.0), [250.0, 80.0, 170.0]);
        assert_eq!(best_areas(&farmer, &[0.8, 1.0, 1.2], 1.0), [375.0, 25.0, 100.0]);
    }

    #[test]
    fn the_areas_must_serve_the_forecast_though_every_future_needs_fewer() {
        let text = "products: [{product: hay}]\n\
            supply: [{supplier: Farm, price: 0, crop: 2, area_cost: 1}]\n\
            plants: [{plant: Barn, existing: true, capacity: unlimited}]\n\
            dcs: [{dc: Loft, existing: true, storage: 0}]\n\
            demand: [{customer: Stable, quantity: 100, price: 5}]";
        let model = parse_model(text, "model.yaml").unwrap();
        assert_eq!(best_areas(&model, &[1.25, 2.0], 0.0), [50.0]);
        assert_eq!(best_areas(&model, &[0.5, 2.0], 0.0), [100.0]);
    }
}

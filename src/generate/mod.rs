//! Random test models, each with a plan that proves it feasible.

mod model_text;
mod profiles;
mod settings;
mod works;
mod works_text;
mod world;

pub use profiles::Profile;
pub use settings::Generator;

use crate::error::{Error, Result};
use crate::input::parse_model;
use crate::model::{Model, Period, Site};
use crate::network::Rule;
use crate::plan::{Design, Plan};
use crate::programme::{Evaluation, evaluate};
use model_text::model_text;
use works::Works;
use works_text::{LASTING_FUNDS, works_text};
use world::{Point, World};

/// Each attempt loosens what the last one broke, so two or three are the rule.
const MOST_ATTEMPTS: usize = 12;

/// A random model, and the proof that it is feasible.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The model file, whose `description` is the command that makes it.
    pub text: String,
    /// The model with a plan that breaks no rule: a plain design with its best flows.
    pub witness: Evaluation,
}

impl Generator {
    /// The model of this seed.
    ///
    /// # Errors
    /// Where a setting is out of range, or both `paper` and `works` are set.
    pub fn generate(&self, seed: u64) -> Result<Generated> {
        self.check()?;
        let mut world = World::random(self, seed);
        let works = self.works.then(|| Works::random(&world, self, seed));
        // First with funds to spare, to learn what the design would use; then with as much as the tightness leaves.
        let mut funds = 1e15;
        let mut is_funded = false;
        for _ in 0..MOST_ATTEMPTS {
            let text = match &works {
                Some(works) => works_text(&world, works, self, seed, is_funded.then_some(funds)),
                None => model_text(&world, self, seed, funds),
            };
            let mut model = parse_model(&text, self.name(seed))?;
            if !is_funded {
                model.finance = model.finance.without_limit();
            }
            let witness = evaluate(&model, &Plan::from_design("witness", &model, plain_design(&world, self, &model)?))?;
            let outcome = witness.outcome();
            if is_funded && outcome.is_feasible() {
                return Ok(Generated { text, witness });
            }
            for (id, product) in model.products().zip(&mut world.products) {
                let account = &outcome.accounts[id.index()];
                if outcome
                    .violations
                    .iter()
                    .any(|v| v.rule() == Rule::Demand && v.key(crate::model::schema::Key::Product) == Some(id.0))
                {
                    product.outsource_max =
                        (product.outsource_max + (account.demand - account.served) / account.demand + 0.05).min(1.0);
                }
            }
            let meets_demand = outcome.violations.iter().all(|violation| violation.rule() == Rule::Cash);
            if is_funded {
                let lasting = if self.works { LASTING_FUNDS } else { 1.0 };
                funds = funds * 1.01 + outcome.funding_gap * 1.02 / lasting;
            } else if meets_demand {
                funds = -outcome.lowest_cash * (1.2 - 0.55 * self.cash_tightness);
                is_funded = true;
            }
        }
        Err(Error::Internal(format!("no feasible plan was found for `{}`", self.command(seed))))
    }
}

/// The largest level of the sites that lie nearest to the suppliers and the customers. Plants open only in season,
/// but those of a works stay open, to draw on their stores.
fn plain_design(world: &World, settings: &Generator, model: &Model) -> Result<Design> {
    let mut design = Design::existing(model);
    let in_season =
        |period: &Period| world.crops.iter().any(|crop| crop.availability[period.index() % settings.seasons] > 0.0);
    let plants =
        nearest(&world.plants, &world.suppliers, world.needed[0]).into_iter().map(|n| Site::Plant(crate::PlantId(n)));
    let dcs = nearest(&world.dcs, &world.customers, world.needed[1]).into_iter().map(|n| Site::Dc(crate::DcId(n)));
    for site in plants.chain(dcs) {
        let is_open = |period: &Period| matches!(site, Site::Dc(_)) || in_season(period);
        let (Some(&level), Some(first)) = (model.levels(site).iter().max(), model.calendar().periods().find(is_open))
        else {
            continue;
        };
        design.build(model, site, level, first)?;
        if !settings.works {
            model.calendar().periods().for_each(|period| design.set_open(site, period, is_open(&period)));
        }
    }
    Ok(design)
}

/// Some sites, each chosen to bring the points closest to one of those chosen.
fn nearest(sites: &[world::Site], points: &[Point], count: usize) -> Vec<u32> {
    let mut chosen: Vec<u32> = Vec::new();
    for _ in 0..count {
        let distance = |added: u32| {
            let of_point = |&point: &Point| {
                chosen
                    .iter()
                    .chain([&added])
                    .map(|&n| sites[n as usize].at.distance(point))
                    .fold(f64::INFINITY, f64::min)
            };
            points.iter().map(of_point).sum::<f64>()
        };
        let others = (0..sites.len() as u32).filter(|n| !chosen.contains(n));
        let best = others.map(|n| (distance(n), n)).min_by(|a, b| a.0.total_cmp(&b.0));
        chosen.extend(best.map(|(_, n)| n));
    }
    chosen
}

//! Stage 2 (section 5.2): where and how large the plants are, and the shares of suppliers and plants.

use rand::RngExt;

use super::centres::Centres;
use super::context::{StageContext, StageWeights};
use super::year::{AverageYear, SupplyOption};
use crate::error::Result;
use crate::model::ProductId;
use crate::planner::genetic::{GeneticOperators, Random};

/// What the last stage takes from this one.
pub(super) struct Plants {
    /// By plant: the position of its level, if it is established.
    pub choices: Vec<Option<usize>>,
    /// By product and season.
    pub shares: Vec<Vec<Vec<SourceShare>>>,
}

/// The share of a product's output in a season that comes from one supplier through one plant.
#[derive(Clone, Copy)]
pub(super) struct SourceShare {
    pub supplier: usize,
    pub plant: usize,
    pub share: f64,
}

/// A supplier that can supply a product in a season.
#[derive(Clone, Copy)]
struct SeasonalOffer {
    product: usize,
    season: usize,
    supplier: usize,
}

struct Production {
    product: usize,
    season: usize,
    option: SupplyOption,
    quantity: f64,
}

#[derive(Clone)]
struct PlantGenes {
    /// By offer: its share of the product's requirement.
    /// What the shares leave is made as late as it can be, the cheapest way.
    suppliers: Vec<f64>,
    established: Vec<bool>,
    choices: Vec<usize>,
    /// By product and plant: its weight in sharing out what is bought.
    plants: Vec<Vec<f64>>,
    /// Eq. 49, with the costs that the paper's model lacks.
    cost: f64,
}

struct PlantStage<'a> {
    context: &'a StageContext<'a>,
    year: AverageYear,
    offers: Vec<SeasonalOffer>,
}

pub(super) fn choose(
    context: &StageContext<'_>,
    weights: StageWeights,
    centres: &Centres,
    pass: usize,
) -> Result<Option<Plants>> {
    let year = AverageYear::of(context, weights, centres);
    let mut offers = Vec::new();
    for (k, seasons) in year.options.iter().enumerate() {
        for (season, options) in seasons.iter().enumerate() {
            offers.extend(
                (0..context.model.suppliers().len())
                    .filter(|&s| options.iter().any(|option| option.supplier == s))
                    .map(|supplier| SeasonalOffer { product: k, season, supplier }),
            );
        }
    }
    let stage = PlantStage { context, year, offers };
    let best = context.evolve(
        &stage,
        stage.offers.len() + context.space.plants * stage.year.options.len(),
        None,
        &format!("plants {pass}"),
    )?;
    Ok(best.map(|best| {
        let mut shares = vec![vec![Vec::new(); context.space.seasons]; stage.year.options.len()];
        for Production { product, season, option, quantity } in stage.allocate(&best).made {
            shares[product][season].push(SourceShare {
                supplier: option.supplier,
                plant: option.plant,
                share: quantity,
            });
        }
        for sources in shares.iter_mut().flatten() {
            let all: f64 = sources.iter().map(|source| source.share).sum();
            for source in sources {
                source.share /= all;
            }
        }
        Plants { choices: (0..context.space.plants).map(|plant| stage.choice(&best, plant)).collect(), shares }
    }))
}

/// Production being allocated in the average year. A field named as in [`AverageYear`] holds what is left of that one.
struct YearAllocation<'a> {
    stage: &'a PlantStage<'a>,
    demand: Vec<Vec<f64>>,
    harvest: Vec<Vec<f64>>,
    storage: Vec<f64>,
    /// By plant and season; by supplier, material and season.
    load: Vec<f64>,
    bought: Vec<f64>,
    made: Vec<Production>,
    cost: f64,
}

impl YearAllocation<'_> {
    /// Makes up to `most` in a season, for the demand of `wait` seasons later, and returns how much it could.
    fn make(&mut self, k: usize, season: usize, wait: usize, option: &SupplyOption, most: f64) -> f64 {
        let model = self.stage.context.model;
        let year = &self.stage.year;
        let seasons = self.storage.len();
        let product = ProductId(k as u32);
        let material = model.material(ProductId(k as u32)).index();
        let volume = model.volume(product);
        let load = option.raw * model.raw_volume(product);
        let at_plant = option.plant * seasons + season;
        let offer = (option.supplier * model.materials().len() + material) * seasons + season;
        let supply = (self.harvest[option.supplier][material] * option.availability)
            .min(year.period_capacity[option.supplier][material][season] - self.bought[offer]);
        let limits = [
            most,
            self.demand[k][(season + wait) % seasons],
            supply / option.raw,
            (year.capacity[option.plant][option.choice][season] - self.load[at_plant]) / load,
        ];
        let quantity = limits
            .into_iter()
            .chain((0..wait).map(|held| self.storage[(season + held) % seasons] / volume))
            .fold(f64::INFINITY, f64::min);
        if quantity <= 1e-9 * year.demand[k][(season + wait) % seasons] {
            return 0.0;
        }
        if self.load[at_plant] == 0.0 {
            self.cost += year.running[option.plant][option.choice][season];
        }
        self.load[at_plant] += (quantity * load).max(f64::MIN_POSITIVE);
        self.bought[offer] += quantity * option.raw;
        self.harvest[option.supplier][material] -= quantity * option.raw / option.availability;
        self.demand[k][(season + wait) % seasons] -= quantity;
        (0..wait).for_each(|held| self.storage[(season + held) % seasons] -= quantity * volume);
        self.cost += quantity * (option.cost + wait as f64 * year.holding[k]);
        self.made.push(Production { product: k, season, option: *option, quantity });
        quantity
    }
}

impl PlantStage<'_> {
    fn choice(&self, genes: &PlantGenes, plant: usize) -> Option<usize> {
        let exists = self.context.space.sites[plant].choices.first()?.exists;
        (exists || genes.established[plant]).then_some(genes.choices[plant])
    }

    fn allocate(&self, genes: &PlantGenes) -> YearAllocation<'_> {
        let StageContext { model, space, lookahead, .. } = self.context;
        let year = &self.year;
        let choices: Vec<_> = (0..space.plants).map(|plant| self.choice(genes, plant)).collect();
        let open = |options: &Vec<SupplyOption>| {
            options.iter().copied().filter(|option| choices[option.plant] == Some(option.choice)).collect()
        };
        let options: Vec<Vec<Vec<SupplyOption>>> =
            year.options.iter().map(|seasons| seasons.iter().map(open).collect()).collect();
        let mut allocation = YearAllocation {
            stage: self,
            demand: year.demand.clone(),
            harvest: year.harvest.clone(),
            storage: year.storage.clone(),
            load: vec![0.0; space.plants * space.seasons],
            bought: vec![0.0; model.suppliers().len() * model.materials().len() * space.seasons],
            made: Vec::new(),
            cost: choices.iter().enumerate().filter_map(|(plant, &choice)| Some(year.investment[plant][choice?])).sum(),
        };
        for (&SeasonalOffer { product: k, season, supplier }, share) in
            self.offers.iter().zip(&genes.suppliers).filter(|(_, share)| **share > 0.0)
        {
            let own = || options[k][season].iter().filter(|option| option.supplier == supplier);
            let weights = own().map(|option| genes.plants[k][option.plant]).sum::<f64>().max(1e-30);
            for option in own() {
                let mut wanted = share * year.demand[k].iter().sum::<f64>() * genes.plants[k][option.plant] / weights;
                for wait in 0..space.seasons {
                    wanted -= allocation.make(k, season, wait, option, wanted);
                }
            }
        }
        // First what is cheaper than buying in, and then what the limit on buying in calls for.
        for is_forced in [false, true] {
            for (wait, k) in (0..space.seasons).flat_map(|wait| (0..options.len()).map(move |k| (wait, k))) {
                for (season, options) in options[k].iter().enumerate() {
                    for option in options {
                        let lacking = || allocation.demand[k].iter().sum::<f64>() - year.allowance[k];
                        let pays =
                            lookahead.bought[k].is_none_or(|price| option.cost + wait as f64 * year.holding[k] < price);
                        if allocation.demand[k][(season + wait) % space.seasons] <= 0.0
                            || (!is_forced && !pays)
                            || (is_forced && pays)
                        {
                            break;
                        }
                        allocation.make(k, season, wait, option, if is_forced { lacking() } else { f64::INFINITY });
                    }
                }
            }
        }
        for (k, left) in allocation.demand.iter().map(|left| left.iter().sum::<f64>()).enumerate() {
            allocation.cost += left * lookahead.bought[k].unwrap_or(0.0)
                + (left - year.allowance[k]).max(0.0) * lookahead.violation_penalty[k];
        }
        allocation
    }

    fn priced(&self, mut genes: PlantGenes) -> Option<PlantGenes> {
        genes.cost = self.allocate(&genes).cost;
        Some(genes)
    }

    fn any_choice(&self, plant: usize, random: &mut Random) -> usize {
        random.random_range(0..self.context.space.sites[plant].choices.len().max(1))
    }
}

impl GeneticOperators for PlantStage<'_> {
    type Member = PlantGenes;

    fn initial_member(&self, position: usize, random: &mut Random) -> Option<PlantGenes> {
        let plants = self.context.space.plants;
        let density = if position == 0 { 1.0 } else { random.random_range(0.1..0.9) };
        self.priced(PlantGenes {
            suppliers: vec![0.0; self.offers.len()],
            established: (0..plants).map(|_| random.random_bool(density)).collect(),
            choices: (0..plants).map(|plant| self.any_choice(plant, random)).collect(),
            plants: vec![vec![0.5; plants]; self.year.options.len()],
            cost: 0.0,
        })
    }

    fn child(
        &self,
        parent: &PlantGenes,
        mate: Option<&PlantGenes>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<PlantGenes> {
        let mut genes = parent.clone();
        let mate = mate.unwrap_or(parent);
        let plants = self.context.space.plants;
        let from_mate: Vec<bool> = genes.plants.iter().map(|_| random.random_bool(0.5)).collect();
        for ((own, &theirs), offer) in genes.suppliers.iter_mut().zip(&mate.suppliers).zip(&self.offers) {
            if from_mate[offer.product] {
                *own = theirs;
            }
            if random.random_bool(mutation) {
                *own = (*own + random.random_range(-1.0..1.0f64).powi(3)).clamp(0.0, 1.0);
            }
        }
        for (k, plant) in (0..from_mate.len()).flat_map(|k| (0..plants).map(move |plant| (k, plant))) {
            let donor = if from_mate[k] { mate } else { parent };
            let inherited = donor.plants[k][plant];
            genes.plants[k][plant] =
                if random.random_bool(mutation) { random.random_range(-0.5..1.0f64).max(0.0) } else { inherited };
        }
        // The few genes of the sites would hardly ever mutate at the rate of the many shares.
        let mutation = mutation.max(if mutation > 0.0 { 0.25 / plants as f64 } else { 0.0 });
        for plant in 0..plants {
            if random.random_bool(0.5) {
                genes.established[plant] = mate.established[plant];
                genes.choices[plant] = mate.choices[plant];
            }
            if random.random_bool(mutation) {
                genes.choices[plant] = self.any_choice(plant, random);
            }
            if random.random_bool(mutation) {
                if random.random_bool(0.5) {
                    genes.established[plant] = !genes.established[plant];
                } else {
                    genes.established.swap(plant, random.random_range(0..plants));
                }
            }
        }
        self.priced(genes)
    }

    fn fitness(&self, member: &PlantGenes) -> f64 {
        -member.cost
    }

    fn are_alike(&self, a: &PlantGenes, b: &PlantGenes) -> bool {
        a.cost == b.cost
    }
}

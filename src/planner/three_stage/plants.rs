//! Stage 2 (section 5.2): where and how large the plants are, and the shares of suppliers and plants.

use rand::RngExt;

use super::centres::Centres;
use super::year::{Way, Year};
use super::{Outlook, Study};
use crate::error::Result;
use crate::model::ProductId;
use crate::planner::genetic::{GeneticOperators, Random};

/// What the last stage takes from this one.
pub(super) struct Plants {
    /// By plant: the position of its level, if it is established.
    pub choices: Vec<Option<usize>>,
    /// By product and season: each supplier and plant that is used, with its share of what is made then.
    pub shares: Vec<Vec<Vec<(usize, usize, f64)>>>,
}

#[derive(Clone)]
struct Chromosome {
    /// For each product, season and supplier that goes together: its share of the product's requirement.
    /// What the shares leave is made as late as it can be, the cheapest way.
    suppliers: Vec<f64>,
    established: Vec<bool>,
    choices: Vec<usize>,
    /// By product and plant: its weight in sharing out what is bought.
    plants: Vec<Vec<f64>>,
    /// Eq. 49, with the costs that the paper's model lacks.
    cost: f64,
}

struct Stage<'a> {
    study: &'a Study<'a>,
    year: Year,
    /// The product, season and supplier of each share.
    offers: Vec<(usize, usize, usize)>,
}

pub(super) fn choose(study: &Study<'_>, outlook: Outlook, centres: &Centres, pass: usize) -> Result<Option<Plants>> {
    let year = Year::of(study, outlook, centres);
    let mut offers = Vec::new();
    for (k, seasons) in year.ways.iter().enumerate() {
        for (season, ways) in seasons.iter().enumerate() {
            offers.extend(
                (0..study.model.suppliers().len())
                    .filter(|&s| ways.iter().any(|way| way.supplier == s))
                    .map(|s| (k, season, s)),
            );
        }
    }
    let stage = Stage { study, year, offers };
    let best = study.evolve(
        &stage,
        stage.offers.len() + study.space.plants * stage.year.ways.len(),
        None,
        &format!("plants {pass}"),
    )?;
    Ok(best.map(|best| {
        let mut shares = vec![vec![Vec::new(); study.space.seasons]; stage.year.ways.len()];
        for (k, season, way, quantity) in stage.fill(&best).made {
            shares[k][season].push((way.supplier, way.plant, quantity));
        }
        for shares in shares.iter_mut().flatten() {
            let all: f64 = shares.iter().map(|share| share.2).sum();
            shares.iter_mut().for_each(|share| share.2 /= all);
        }
        Plants { choices: (0..study.space.plants).map(|plant| stage.choice(&best, plant)).collect(), shares }
    }))
}

/// The averaged year as it is filled. Each field of the same name as in [`Year`] is what is left of that.
struct Filling<'a> {
    stage: &'a Stage<'a>,
    demand: Vec<Vec<f64>>,
    harvest: Vec<Vec<f64>>,
    storage: Vec<f64>,
    /// By plant and season; by supplier, material and season.
    load: Vec<f64>,
    bought: Vec<f64>,
    made: Vec<(usize, usize, Way, f64)>,
    cost: f64,
}

impl Filling<'_> {
    /// Makes up to `most` in a season, for the demand of `wait` seasons later, and returns how much it could.
    fn make(&mut self, k: usize, season: usize, wait: usize, way: &Way, most: f64) -> f64 {
        let model = self.stage.study.model;
        let year = &self.stage.year;
        let seasons = self.storage.len();
        let product = ProductId(k as u32);
        let material = model.material(ProductId(k as u32)).index();
        let volume = model.volume(product);
        let load = way.raw * model.raw_volume(product);
        let at_plant = way.plant * seasons + season;
        let offer = (way.supplier * model.materials().len() + material) * seasons + season;
        let supply = (self.harvest[way.supplier][material] * way.availability)
            .min(year.period_capacity[way.supplier][material][season] - self.bought[offer]);
        let limits = [
            most,
            self.demand[k][(season + wait) % seasons],
            supply / way.raw,
            (year.capacity[way.plant][way.choice][season] - self.load[at_plant]) / load,
        ];
        let quantity = limits
            .into_iter()
            .chain((0..wait).map(|held| self.storage[(season + held) % seasons] / volume))
            .fold(f64::INFINITY, f64::min);
        if quantity <= 1e-9 * year.demand[k][(season + wait) % seasons] {
            return 0.0;
        }
        if self.load[at_plant] == 0.0 {
            self.cost += year.running[way.plant][way.choice][season];
        }
        self.load[at_plant] += (quantity * load).max(f64::MIN_POSITIVE);
        self.bought[offer] += quantity * way.raw;
        self.harvest[way.supplier][material] -= quantity * way.raw / way.availability;
        self.demand[k][(season + wait) % seasons] -= quantity;
        (0..wait).for_each(|held| self.storage[(season + held) % seasons] -= quantity * volume);
        self.cost += quantity * (way.cost + wait as f64 * year.holding[k]);
        self.made.push((k, season, *way, quantity));
        quantity
    }
}

impl Stage<'_> {
    fn choice(&self, genes: &Chromosome, plant: usize) -> Option<usize> {
        let exists = self.study.space.sites[plant].choices.first()?.exists;
        (exists || genes.established[plant]).then_some(genes.choices[plant])
    }

    fn fill(&self, genes: &Chromosome) -> Filling<'_> {
        let Study { model, space, needs, .. } = self.study;
        let year = &self.year;
        let choices: Vec<_> = (0..space.plants).map(|plant| self.choice(genes, plant)).collect();
        let open =
            |ways: &Vec<Way>| ways.iter().copied().filter(|way| choices[way.plant] == Some(way.choice)).collect();
        let ways: Vec<Vec<Vec<Way>>> = year.ways.iter().map(|seasons| seasons.iter().map(open).collect()).collect();
        let mut filling = Filling {
            stage: self,
            demand: year.demand.clone(),
            harvest: year.harvest.clone(),
            storage: year.storage.clone(),
            load: vec![0.0; space.plants * space.seasons],
            bought: vec![0.0; model.suppliers().len() * model.materials().len() * space.seasons],
            made: Vec::new(),
            cost: choices.iter().enumerate().filter_map(|(plant, &choice)| Some(year.investment[plant][choice?])).sum(),
        };
        for (&(k, season, supplier), share) in
            self.offers.iter().zip(&genes.suppliers).filter(|(_, share)| **share > 0.0)
        {
            let own = || ways[k][season].iter().filter(|way| way.supplier == supplier);
            let weights = own().map(|way| genes.plants[k][way.plant]).sum::<f64>().max(1e-30);
            for way in own() {
                let mut wanted = share * year.demand[k].iter().sum::<f64>() * genes.plants[k][way.plant] / weights;
                (0..space.seasons).for_each(|wait| wanted -= filling.make(k, season, wait, way, wanted));
            }
        }
        // First what is cheaper than buying in, and then what the limit on buying in calls for.
        for is_forced in [false, true] {
            for (wait, k) in (0..space.seasons).flat_map(|wait| (0..ways.len()).map(move |k| (wait, k))) {
                for (season, ways) in ways[k].iter().enumerate() {
                    for way in ways {
                        let lacking = || filling.demand[k].iter().sum::<f64>() - year.allowance[k];
                        let pays = needs.bought[k].is_none_or(|price| way.cost + wait as f64 * year.holding[k] < price);
                        if filling.demand[k][(season + wait) % space.seasons] <= 0.0
                            || (!is_forced && !pays)
                            || (is_forced && pays)
                        {
                            break;
                        }
                        filling.make(k, season, wait, way, if is_forced { lacking() } else { f64::INFINITY });
                    }
                }
            }
        }
        for (k, left) in filling.demand.iter().map(|left| left.iter().sum::<f64>()).enumerate() {
            filling.cost += left * needs.bought[k].unwrap_or(0.0) + (left - year.allowance[k]).max(0.0) * needs.fine[k];
        }
        filling
    }

    fn priced(&self, mut genes: Chromosome) -> Option<Chromosome> {
        genes.cost = self.fill(&genes).cost;
        Some(genes)
    }

    fn any_choice(&self, plant: usize, random: &mut Random) -> usize {
        random.random_range(0..self.study.space.sites[plant].choices.len().max(1))
    }
}

impl GeneticOperators for Stage<'_> {
    type Member = Chromosome;

    fn initial_member(&self, position: usize, random: &mut Random) -> Option<Chromosome> {
        let plants = self.study.space.plants;
        let density = if position == 0 { 1.0 } else { random.random_range(0.1..0.9) };
        self.priced(Chromosome {
            suppliers: vec![0.0; self.offers.len()],
            established: (0..plants).map(|_| random.random_bool(density)).collect(),
            choices: (0..plants).map(|plant| self.any_choice(plant, random)).collect(),
            plants: vec![vec![0.5; plants]; self.year.ways.len()],
            cost: 0.0,
        })
    }

    fn child(
        &self,
        parent: &Chromosome,
        mate: Option<&Chromosome>,
        mutation: f64,
        random: &mut Random,
    ) -> Option<Chromosome> {
        let mut genes = parent.clone();
        let mate = mate.unwrap_or(parent);
        let plants = self.study.space.plants;
        let from_mate: Vec<bool> = genes.plants.iter().map(|_| random.random_bool(0.5)).collect();
        for ((own, &theirs), &(k, ..)) in genes.suppliers.iter_mut().zip(&mate.suppliers).zip(&self.offers) {
            *own = if from_mate[k] { theirs } else { *own };
            if random.random_bool(mutation) {
                *own = (*own + random.random_range(-1.0..1.0f64).powi(3)).clamp(0.0, 1.0);
            }
        }
        for (k, plant) in (0..from_mate.len()).flat_map(|k| (0..plants).map(move |plant| (k, plant))) {
            let inherited = if from_mate[k] { mate } else { parent }.plants[k][plant];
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
            match random.random_bool(mutation).then(|| random.random_bool(0.5)) {
                Some(true) => genes.established[plant] ^= true,
                Some(false) => genes.established.swap(plant, random.random_range(0..plants)),
                None => {}
            }
        }
        self.priced(genes)
    }

    fn fitness(&self, member: &Chromosome) -> f64 {
        -member.cost
    }

    fn are_alike(&self, a: &Chromosome, b: &Chromosome) -> bool {
        a.cost == b.cost
    }
}

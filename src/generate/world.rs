//! A random world: places on a map, crops, products and their markets, and sites sized to serve them.

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Distribution, LogNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::profiles::Profile;
use super::settings::Generator;
use crate::seeds::stream;
use crate::text::significant;

/// A point on a map whose sides are 1.
#[derive(Clone, Copy)]
pub(super) struct Point(f64, f64);

impl Point {
    pub fn distance(self, other: Self) -> f64 {
        ((self.0 - other.0).powi(2) + (self.1 - other.1).powi(2)).sqrt()
    }
}

pub(super) struct Product {
    pub material: usize,
    pub raw_volume: f64,
    pub volume: f64,
    pub best_yield: f64,
    /// What a finished unit costs to make and move in season, roughly.
    pub cost: f64,
    pub outsourcing_price: f64,
    pub outsource_min: f64,
    pub outsource_max: f64,
    pub holding_rate: f64,
    pub shrink: f64,
    /// By season, with a mean of 1.
    pub profile: Vec<f64>,
    /// By customer.
    pub markets: Vec<Market>,
}

pub(super) struct Market {
    pub quantity: f64,
    pub growth: f64,
    pub price: f64,
    pub penalty: Option<f64>,
}

/// One supplier's crop of one material. The lists are by season, but for the harvests.
pub(super) struct Crop {
    pub supplier: usize,
    pub material: usize,
    pub harvests: Vec<f64>,
    pub availability: Vec<f64>,
    pub prices: Vec<f64>,
    /// A factor on each product's best yield.
    pub quality: Vec<f64>,
}

pub(super) struct Level {
    pub size: f64,
    pub investment: f64,
    /// A plant's cost of processing a raw unit; a centre's throughput.
    pub rate: f64,
}

pub(super) struct Site {
    pub at: Point,
    pub levels: Vec<Level>,
}

pub(super) struct World {
    pub suppliers: Vec<Point>,
    pub customers: Vec<Point>,
    pub products: Vec<Product>,
    pub crops: Vec<Crop>,
    pub plants: Vec<Site>,
    pub dcs: Vec<Site>,
    /// How many of the largest plants, and of the largest centres, the demand calls for.
    pub needed: [usize; 2],
}

/// Each part of the world has a stream of its own, so that a change to one count does not reshuffle the rest.
pub(super) struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn of(seed: u64, part: &str, number: usize) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(stream(seed, &format!("{part} {number}"))))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        significant(self.0.random_range(low..high), 3)
    }

    fn point(&mut self) -> Point {
        Point(self.0.random(), self.0.random())
    }

    fn profile(&mut self, given: Option<&Profile>, names: &[&'static str]) -> Profile {
        let chosen = Profile::named(names[self.0.next_u32() as usize % names.len()]);
        given.cloned().unwrap_or(chosen)
    }
}

impl Product {
    /// In the last year, or the first if that is more.
    pub fn peak_yearly_demand(&self, settings: &Generator) -> f64 {
        self.markets.iter().map(|m| m.quantity * (1.0 + m.growth).powi(settings.years as i32 - 1).max(1.0)).sum::<f64>()
            * settings.seasons as f64
    }
}

impl World {
    pub fn random(settings: &Generator, seed: u64) -> Self {
        let materials = if settings.paper { settings.products } else { settings.products.div_ceil(2) };
        let points = |part: &str, count: usize| (0..count).map(|n| Dice::of(seed, part, n).point()).collect::<Vec<_>>();
        let prices: Vec<f64> = (0..materials).map(|m| Dice::of(seed, "price", m).between(30.0, 60.0)).collect();
        let products: Vec<Product> =
            (0..settings.products).map(|p| product(settings, seed, p, p % materials, prices[p % materials])).collect();
        let crops: Vec<Crop> = (0..materials).flat_map(|m| crops(settings, seed, m, prices[m], &products)).collect();

        // Plants must take each crop while it is on sale, and centres must hold the goods for the rest of the year.
        let mut load = vec![0.0; settings.seasons];
        let mut stock = 0.0;
        let mut passed = vec![0.0; settings.seasons];
        let mut margin = 0.0;
        for product in &products {
            let yearly = product.peak_yearly_demand(settings);
            let on_sale = |season: &usize| {
                crops.iter().any(|crop| crop.material == product.material && crop.availability[*season] > 0.0)
            };
            let seasons: Vec<usize> = (0..settings.seasons).filter(on_sale).collect();
            seasons.iter().for_each(|&season| {
                load[season] += yearly / product.best_yield * product.raw_volume / seasons.len() as f64
            });
            stock += yearly * product.volume * (1.1 - seasons.len() as f64 / settings.seasons as f64);
            passed
                .iter_mut()
                .zip(&product.profile)
                .for_each(|(volume, share)| *volume += yearly / settings.seasons as f64 * share * product.volume);
            margin += yearly * (product.outsourcing_price - product.cost);
        }
        let peak = |by_season: Vec<f64>| by_season.into_iter().fold(0.0, f64::max);
        let load = peak(load);
        let passed = peak(passed);
        let needed = [settings.plants.div_ceil(3), settings.dcs.div_ceil(3)];
        // Investment is set against what making saves over buying in, so that building pays, and too much of it does not.
        let plant = |n| {
            let largest = [1.1 * load, 0.8 * margin].map(|all| all / needed[0] as f64);
            site(Dice::of(seed, "plant", n), settings.plant_levels, largest, |share| 13.0 - 4.0 * share)
        };
        let dc = |n| {
            let largest = [stock, 0.3 * margin].map(|all| all / needed[1] as f64);
            site(Dice::of(seed, "dc", n), settings.dc_levels, largest, |share| {
                1.3 * passed / needed[1] as f64 * share.sqrt()
            })
        };
        Self {
            suppliers: points("supplier", settings.suppliers),
            customers: points("customer", settings.customers),
            plants: (0..settings.plants).map(plant).collect(),
            dcs: (0..settings.dcs).map(dc).collect(),
            products,
            crops,
            needed,
        }
    }
}

fn product(settings: &Generator, seed: u64, number: usize, material: usize, raw_price: f64) -> Product {
    let dice = &mut Dice::of(seed, "product", number);
    let best_yield = dice.between(0.4, 0.8);
    let cost = (1.1 * raw_price + 22.0) / best_yield + 12.0;
    let outsourcing_price = cost * dice.between(1.65, 1.95);
    let shape = dice.profile(settings.demand_profile.as_ref(), &["summer", "holiday", "flat"]).by_season(
        settings.seasons,
        false,
        settings.seasonality,
    );
    let mean = shape.iter().sum::<f64>() / shape.len() as f64;
    let market = |customer: usize| {
        let size =
            LogNormal::new(0.0, 0.5).map_or(1.0, |sizes| sizes.sample(&mut Dice::of(seed, "market", customer).0));
        let dice = &mut Dice::of(seed, &format!("demand {number}"), customer);
        let quantity = size * dice.between(240.0, 720.0) / settings.seasons as f64;
        let growth = dice.between(0.0, 0.08) / (settings.years as f64 / 5.0).max(1.0);
        let price = outsourcing_price * dice.between(1.08, 1.2);
        Market {
            quantity,
            growth,
            price,
            penalty: (dice.between(0.0, 1.0) < 0.35 && !settings.paper).then_some(0.12 * price),
        }
    };
    Product {
        raw_volume: dice.between(0.8, 1.2),
        volume: dice.between(0.6, 1.4),
        outsource_min: if dice.between(0.0, 1.0) < 0.3 { 0.03 } else { 0.0 },
        outsource_max: dice.between(0.3, 0.5),
        holding_rate: dice.between(0.1, 0.18) / settings.seasons as f64,
        shrink: dice.between(0.01, 0.06) / settings.seasons as f64,
        profile: shape.into_iter().map(|factor| factor / mean).collect(),
        markets: (0..settings.customers).map(market).collect(),
        material,
        best_yield,
        cost,
        outsourcing_price,
    }
}

fn crops(settings: &Generator, seed: u64, material: usize, price: f64, products: &[Product]) -> Vec<Crop> {
    let harvests = ["short-harvest", "long-harvest", "long-harvest", "two-crops", "hemispheres"];
    let profile = Dice::of(seed, "harvest", material).profile(settings.supply_profile.as_ref(), &harvests);
    let made_of_it = products.iter().filter(|product| product.material == material);
    let needed: f64 = made_of_it.map(|product| product.peak_yearly_demand(settings) / product.best_yield).sum();
    let share = needed * (1.8 - 1.1 * settings.supply_tightness) / settings.suppliers as f64;
    let crop = |supplier: usize| {
        let dice = &mut Dice::of(seed, &format!("crop {material}"), supplier);
        let by_season = |profile: &Profile| {
            profile.by_season(
                settings.seasons,
                profile.has_two_hemispheres() && supplier % 2 == 1,
                settings.seasonality,
            )
        };
        // Out of season, a crop is dearer and poorer.
        let factors = |given: &Option<Profile>, out_of_season: f64| match given {
            Some(own) if own.is_own() => by_season(own),
            _ => by_season(given.as_ref().unwrap_or(&profile))
                .into_iter()
                .map(|share| 1.0 + out_of_season * (1.0 - share))
                .collect(),
        };
        let size = share * dice.between(0.7, 1.3);
        let price = price * dice.between(0.88, 1.12);
        let quality = dice.between(0.94, 1.0);
        Crop {
            supplier,
            material,
            harvests: (0..settings.years).map(|_| size * dice.between(0.88, 1.12)).collect(),
            availability: by_season(&profile),
            prices: factors(&settings.price_profile, 0.5).into_iter().map(|factor| price * factor).collect(),
            quality: factors(&settings.yield_profile, -0.2).into_iter().map(|factor| quality * factor).collect(),
        }
    };
    (0..settings.suppliers).map(crop).collect()
}

/// Levels from 30% of the largest size up. Investment grows as the size to the power 0.7.
fn site(mut dice: Dice, levels: usize, [size, investment]: [f64; 2], rate: impl Fn(f64) -> f64) -> Site {
    let at = dice.point();
    let size = size * dice.between(0.95, 1.1);
    let investment = investment * dice.between(0.85, 1.15);
    let skill = dice.between(0.95, 1.1);
    let level = |n: usize| {
        let share = if levels == 1 { 1.0 } else { 0.3 + 0.7 * n as f64 / (levels - 1) as f64 };
        Level { size: size * share, investment: investment * libm::pow(share, 0.7), rate: rate(share) * skill }
    };
    Site { at, levels: (0..levels).map(level).collect() }
}

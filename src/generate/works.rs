//! What a random works adds to its world: two stages of recipes, residues, stores, lead times and growers.

use super::settings::Generator;
use super::world::{Dice, World};

/// The first stage, which turns a unit of one crop into a half-finished good and a residue.
pub(super) struct Preparation {
    /// Of the half-finished good, from a crop at its best.
    pub best_yield: f64,
    /// A factor on that, by season.
    pub quality: Vec<f64>,
    pub residue: f64,
    pub energy: f64,
    pub load: f64,
    /// The crop that a year's demand calls for.
    pub yearly_need: f64,
    /// The lowest price of the crop.
    pub crop_price: f64,
    pub shrink: f64,
    /// The share of a year's residue that its market takes, and at what price.
    pub residue_sold: f64,
    pub residue_price: f64,
    pub disposal_cost: f64,
}

/// The second stage, which makes a unit of one product from a half-finished good and a pack.
pub(super) struct Finishing {
    pub half_finished: f64,
    pub load: f64,
    pub lead_time: usize,
}

/// The terms of a supplier who grows under contract.
pub(super) struct Grower {
    /// The harvest from a unit of area in the first year.
    pub crop: f64,
    /// The share of the crop's price that is charged on the area instead.
    pub share_on_area: f64,
    pub must_take: f64,
    /// The percentage of a bill that is paid at once.
    pub paid_at_once: f64,
}

pub(super) struct Works {
    /// By material.
    pub preparations: Vec<Preparation>,
    /// By product.
    pub finishings: Vec<Finishing>,
    /// By supplier. Every second one sells without a contract.
    pub growers: Vec<Option<Grower>>,
    /// How long anything slow takes: one period, or none where a period is more than a quarter of a year.
    pub lead_time: usize,
}

impl Works {
    pub fn random(world: &World, settings: &Generator, seed: u64) -> Self {
        let lead_time = usize::from(settings.seasons >= 4);
        let materials = world.crops.len() / settings.suppliers;
        let preparations: Vec<_> = (0..materials).map(|m| preparation(world, settings, seed, m)).collect();
        let finishings = world.products.iter().enumerate().map(|(number, product)| {
            let dice = &mut Dice::of(seed, "finishing", number);
            let is_slow = dice.between(0.0, 1.0) < 0.3 || number == 0;
            Finishing {
                half_finished: preparations[product.material].best_yield / product.best_yield,
                load: dice.between(0.1, 0.3),
                lead_time: if is_slow { lead_time } else { 0 },
            }
        });
        let growers = (0..settings.suppliers).map(|supplier| (supplier % 2 == 0).then(|| grower(seed, supplier)));
        Self { finishings: finishings.collect(), growers: growers.collect(), preparations, lead_time }
    }
}

fn preparation(world: &World, settings: &Generator, seed: u64, material: usize) -> Preparation {
    let dice = &mut Dice::of(seed, "preparation", material);
    let crops = || world.crops.iter().filter(|crop| crop.material == material);
    let products = world.products.iter().filter(|product| product.material == material);
    let mean_quality = |season: usize| crops().map(|crop| crop.quality[season]).sum::<f64>() / crops().count() as f64;
    Preparation {
        best_yield: dice.between(0.6, 0.8),
        quality: (0..settings.seasons).map(mean_quality).collect(),
        residue: dice.between(0.08, 0.2),
        energy: dice.between(0.4, 0.6),
        load: dice.between(0.8, 1.2),
        yearly_need: products.map(|product| product.peak_yearly_demand(settings) / product.best_yield).sum(),
        crop_price: crops().flat_map(|crop| &crop.prices).copied().fold(f64::INFINITY, f64::min),
        shrink: dice.between(0.1, 0.3) / settings.seasons as f64,
        residue_sold: dice.between(0.5, 1.2),
        residue_price: dice.between(12.0, 30.0),
        disposal_cost: dice.between(2.0, 6.0),
    }
}

fn grower(seed: u64, supplier: usize) -> Grower {
    let dice = &mut Dice::of(seed, "grower", supplier);
    Grower {
        crop: dice.between(8.0, 40.0),
        share_on_area: dice.between(0.05, 0.15),
        must_take: dice.between(0.6, 0.9),
        paid_at_once: dice.between(40.0, 70.0).round(),
    }
}

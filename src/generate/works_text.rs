//! A random works as the text of a model.

use super::model_text::{
    INBOUND_COST, TRANSFER_COST, centres, crop_row, demand_rows, heading, lane_rows, list, locations, number,
    product_terms, sites,
};
use super::settings::Generator;
use super::works::Works;
use super::world::World;
use crate::yaml_text::yaml_table;

/// The shares of the funds that are the budget, the credit limit and the term loan.
const BUDGET: f64 = 0.5;
const CREDIT: f64 = 0.25;
const TERM_LOAN: f64 = 0.25;
/// The share of the funds that never has to be repaid within the horizon.
pub(super) const LASTING_FUNDS: f64 = BUDGET + CREDIT;
/// The share of the funds that the seasonal loan offers in a year, on top of them.
const SEASONAL_LOAN: f64 = 0.1;

/// A transfer over more than this distance has a lead time.
const FAR: f64 = 0.8;
const LONGEST_TERM: usize = 10_000;
const PACK_PRICE: f64 = 2.0;

/// Without `funds` there are no loans, and credit is unlimited.
pub(super) fn works_text(world: &World, works: &Works, settings: &Generator, seed: u64, funds: Option<f64>) -> String {
    let [budget, credit] =
        funds.map_or(["0".into(), "unlimited".into()], |funds| [BUDGET, CREDIT].map(|share| number(share * funds)));
    [
        heading(world, settings, seed, &budget, &credit),
        items(world, works),
        supply(world, works),
        plants(world, settings),
        recipes(world, works),
        production(world, works),
        stores(world, works, settings),
        transfers(world, works),
        centres(world, settings),
        markets(world, works, settings),
        payment_terms(works, settings),
        funds.map_or(String::new(), |funds| loans(settings, funds)),
    ]
    .concat()
}

/// Crop `m1` gives the half-finished good `h1` and the residue `r1`.
fn items(world: &World, works: &Works) -> String {
    let crops = 1..=works.preparations.len();
    let products = (1..).zip(&world.products).map(|(p, product)| format!("product: p{p}, {}", product_terms(product)));
    let residues = crops.clone().map(|m| format!("product: r{m}"));
    let materials = crops.flat_map(|m| [format!("material: m{m}"), format!("material: h{m}, volume: 0.6")]);
    yaml_table("products", products.chain(residues))
        + &yaml_table("materials", materials.chain(["material: packs, volume: 0.1".into()]))
}

fn supply(world: &World, works: &Works) -> String {
    let mut rows = Vec::new();
    let mut areas = vec![Vec::new(); works.growers.len()];
    for crop in &world.crops {
        let Some(grower) = &works.growers[crop.supplier] else {
            rows.push(crop_row(crop, &format!("annual_capacity: {}", list(crop.harvests.clone())), 1.0, true));
            continue;
        };
        let area = crop.harvests[0] / grower.crop;
        let area_cost = grower.share_on_area * grower.crop * works.preparations[crop.material].crop_price;
        let yields = list(crop.harvests.iter().map(|harvest| harvest / area));
        let [max_area, area_cost, must_take] = [area, area_cost, grower.must_take].map(number);
        let contract = format!("crop: {yields}, max_area: {max_area}, area_cost: {area_cost}, must_take: {must_take}");
        rows.push(crop_row(crop, &contract, 1.0 - grower.share_on_area, true));
        areas[crop.supplier].push(area);
    }
    rows.push(format!("supplier: packer, material: packs, price: {PACK_PRICE}"));
    // A grower of several crops lacks the land for the most of each.
    let land = (1..).zip(&areas).filter(|(_, areas)| !areas.is_empty()).map(|(s, areas)| {
        let share = if areas.len() > 1 { 0.9 } else { 1.0 };
        format!("supplier: s{s}, land: {}", number(share * areas.iter().sum::<f64>()))
    });
    let plants = locations(&world.plants);
    let inbound = lane_rows(("supplier: s", &world.suppliers), ("plant: f", &plants), INBOUND_COST).map(|(row, _)| row);
    let packs = format!("supplier: packer, cost: 0.5{}", lead_time(works.lead_time));
    yaml_table("supply", rows) + &yaml_table("suppliers", land) + &yaml_table("inbound", inbound.chain([packs]))
}

fn plants(world: &World, settings: &Generator) -> String {
    let size = |size: f64, _| format!("capacity: {}, storage: {}", number(size), number(0.8 * size));
    let energy = (1..).zip(&world.plants).flat_map(|(f, plant)| {
        (1..).zip(&plant.levels).map(move |(l, level)| {
            format!("plant: f{f}, level: l{l}, resource: energy, capacity: {}, cost: 4", number(0.5 * level.size))
        })
    });
    sites("plants", "plant: f", &world.plants, settings, size) + &yaml_table("resources", energy)
}

fn recipes(world: &World, works: &Works) -> String {
    let preparing = (1..).zip(&works.preparations).flat_map(|(m, stage)| {
        let yields = list(stage.quality.iter().map(|quality| quality * stage.best_yield));
        [
            format!("item: m{m}, uses: 1"),
            format!("item: energy, uses: {}", number(stage.energy)),
            format!("item: h{m}, makes: {yields}"),
            format!("item: r{m}, makes: {}", number(stage.residue)),
        ]
        .map(|line| format!("recipe: prepare m{m}, {line}"))
    });
    let finishing = (1..).zip(world.products.iter().zip(&works.finishings)).flat_map(|(p, (product, stage))| {
        [
            format!("item: h{}, uses: {}", product.material + 1, number(stage.half_finished)),
            "item: packs, uses: 1".into(),
            format!("item: p{p}, makes: 1"),
        ]
        .map(|line| format!("recipe: finish p{p}, {line}"))
    });
    yaml_table("recipes", preparing.chain(finishing))
}

fn production(world: &World, works: &Works) -> String {
    let preparing =
        (1..).zip(&works.preparations).map(|(m, stage)| format!("recipe: prepare m{m}, load: {}", number(stage.load)));
    let finishing = (1..)
        .zip(&works.finishings)
        .map(|(p, stage)| format!("recipe: finish p{p}, load: {}{}", number(stage.load), lead_time(stage.lead_time)));
    // A unit of crop goes through two runs, and its energy and packs are paid for apart.
    let costs = (1..).zip(&world.plants).flat_map(|(f, plant)| {
        (1..)
            .zip(&plant.levels)
            .map(move |(l, level)| format!("plant: f{f}, level: l{l}, cost: {}", number(0.4 * level.rate)))
    });
    yaml_table("production", preparing.chain(finishing).chain(costs))
}

/// A crop keeps for a quarter of a year, and a half-finished good for ever. A residue cannot be kept.
fn stores(world: &World, works: &Works, settings: &Generator) -> String {
    let a_period = 1.0 / settings.seasons as f64;
    let a_plant = 1.0 / world.needed[0] as f64;
    let store = |item: String, storage: f64, value: f64| {
        let [storage, holding, residual] = [a_plant * storage, 0.1 * a_period * value, 0.5 * value].map(number);
        format!("item: {item}, storage: {storage}, holding_cost: {holding}, residual_value: {residual}")
    };
    let rows = (1..).zip(&works.preparations).flat_map(|(m, stage)| {
        let crop = store(format!("m{m}"), 0.25 * stage.yearly_need, stage.crop_price);
        let half_finished = 0.5 * stage.yearly_need * stage.best_yield;
        [
            format!("{crop}, shrink: {}, shelf_life: {}", number(stage.shrink), settings.seasons.div_ceil(4)),
            store(format!("h{m}"), half_finished, stage.crop_price / stage.best_yield),
            format!("item: r{m}, disposal_cost: {}", number(stage.disposal_cost)),
        ]
    });
    let yearly_demand: f64 = world.products.iter().map(|product| product.peak_yearly_demand(settings)).sum();
    yaml_table("plant_stock", rows.chain([store("packs".into(), 0.3 * yearly_demand, PACK_PRICE)]))
}

fn transfers(world: &World, works: &Works) -> String {
    let plants = locations(&world.plants);
    let dcs = locations(&world.dcs);
    let lanes = lane_rows(("plant: f", &plants), ("dc: w", &dcs), TRANSFER_COST);
    yaml_table(
        "transfers",
        lanes.map(|(row, length)| if length > FAR { row + &lead_time(works.lead_time) } else { row }),
    )
}

/// Residues go straight from the plants to an open market.
fn markets(world: &World, works: &Works, settings: &Generator) -> String {
    let residues = (1..).zip(&works.preparations).map(|(m, stage)| {
        let up_to = stage.residue_sold * stage.residue * stage.yearly_need / settings.seasons as f64;
        format!("customer: farms, product: r{m}, up_to: {}, price: {}", number(up_to), number(stage.residue_price))
    });
    let lanes = (1..=works.preparations.len()).map(|m| format!("customer: farms, product: r{m}, cost: 3"));
    yaml_table("direct", lanes) + &yaml_table("demand", demand_rows(world).chain(residues))
}

/// Growers wait half a year for part of their money. Every third customer is slow to pay, and farms pay at once.
fn payment_terms(works: &Works, settings: &Generator) -> String {
    let growers = (1..).zip(&works.growers).filter_map(|(s, grower)| Some((s, grower.as_ref()?.paid_at_once)));
    let half_a_year = settings.seasons.div_ceil(2);
    let instalments = growers.flat_map(|(s, at_once)| {
        [
            format!("supplier: s{s}, share: {at_once}%"),
            format!("supplier: s{s}, after: {half_a_year}, share: {}%", 100.0 - at_once),
        ]
    });
    let slow = (3..=settings.customers).step_by(3).map(|c| format!("customer: c{c}, after: 2"));
    yaml_table("payment_terms", instalments.chain(slow).chain(["customer: farms, after: 0".into()]))
}

/// Both cost less than the overdraft.
fn loans(settings: &Generator, funds: f64) -> String {
    let seasons = settings.seasons;
    let a_period = 1.0 / seasons as f64;
    let term_loan = format!(
        "loan: term loan, total: {}, rate: {}, term: {}, grace: {}",
        number(TERM_LOAN * funds),
        number(0.07 * a_period),
        (5 * seasons).min(LONGEST_TERM),
        seasons - 1
    );
    let seasonal_loan = format!(
        "loan: seasonal loan, limit: {}, rate: {}, term: {}",
        number(SEASONAL_LOAN * funds * a_period),
        number(0.085 * a_period),
        seasons.div_ceil(2)
    );
    yaml_table("loans", [term_loan, seasonal_loan])
}

fn lead_time(periods: usize) -> String {
    if periods == 0 { String::new() } else { format!(", lead_time: {periods}") }
}

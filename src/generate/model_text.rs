//! A random world as the text of a model, and the parts of it that a works shares.

use super::settings::Generator;
use super::world::{Crop, Point, Product, Site, World};
use crate::text::significant;
use crate::yaml_text::{yaml_list, yaml_number, yaml_table};

/// Prices and investments rise by this much a year.
const INFLATION: &str = "2%";

/// A lane's handling charge, and its rate on distance.
pub(super) const INBOUND_COST: [f64; 2] = [2.0, 18.0];
pub(super) const TRANSFER_COST: [f64; 2] = [3.0, 16.0];
const DELIVERY_COST: [f64; 2] = [4.0, 26.0];

pub(super) fn number(value: f64) -> String {
    yaml_number(significant(value, 4))
}

pub(super) fn list(values: impl IntoIterator<Item = f64>) -> String {
    yaml_list(values.into_iter().map(number))
}

/// `funds` are the budget and the credit limit together.
pub(super) fn model_text(world: &World, settings: &Generator, seed: u64, funds: f64) -> String {
    let budget = significant(if settings.paper { funds } else { 0.6 * funds }, 4);
    let mut text = heading(world, settings, seed, &budget.to_string(), &number(0.4 * funds));
    let products = || (1..).zip(&world.products);
    text += &yaml_table(
        "products",
        products().map(|(p, product)| {
            let material = product.material + 1;
            format!(
                "product: p{p}, material: m{material}, raw_volume: {}, {}",
                number(product.raw_volume),
                product_terms(product)
            )
        }),
    );
    text += &yaml_table(
        "supply",
        world.crops.iter().map(|crop| {
            crop_row(crop, &format!("annual_capacity: {}", list(crop.harvests.clone())), 1.0, !settings.paper)
        }),
    );
    let plants = locations(&world.plants);
    text += &lanes("inbound", ("supplier: s", &world.suppliers), ("plant: f", &plants), INBOUND_COST);
    text += &sites("plants", "plant: f", &world.plants, settings, |size, _| format!("capacity: {}", number(size)));
    let yields = world.crops.iter().flat_map(|crop| {
        products().filter(|(_, product)| product.material == crop.material).map(|(p, product)| {
            format!(
                "supplier: s{}, product: p{p}, yield: {}",
                crop.supplier + 1,
                list(crop.quality.iter().map(|quality| quality * product.best_yield))
            )
        })
    });
    let costs = (1..).zip(&world.plants).flat_map(|(f, plant)| {
        (1..)
            .zip(&plant.levels)
            .map(move |(l, level)| format!("plant: f{f}, level: l{l}, cost: {}", number(level.rate)))
    });
    text += &yaml_table("processing", yields.chain(costs));
    text += &lanes("transfers", ("plant: f", &plants), ("dc: w", &locations(&world.dcs)), TRANSFER_COST);
    text + &centres(world, settings) + &yaml_table("demand", demand_rows(world))
}

/// All that comes before the tables.
pub(super) fn heading(world: &World, settings: &Generator, seed: u64, budget: &str, credit_limit: &str) -> String {
    let Generator { years, seasons, .. } = *settings;
    let credit =
        format!(", credit_limit: {credit_limit}, interest_rate: {}, payment_delay: 1", number(0.1 / seasons as f64));
    let mut text = format!(
        "# An illustrative model, made at random.\nformat: 1\nname: {}\ndescription: {}\ncalendar: {{years: {years}, seasons: {seasons}}}\nfinance: {{budget: {budget}{}}}\nprofiles:\n",
        settings.name(seed),
        settings.command(seed),
        if settings.paper { "" } else { &credit },
    );
    let products = (1..).zip(&world.products);
    text.extend(products.map(|(p, product)| format!("  demand_p{p}: {}\n", list(product.profile.iter().copied()))));
    text
}

pub(super) fn product_terms(product: &Product) -> String {
    let [volume, least, most] = [product.volume, product.outsource_min, product.outsource_max].map(number);
    format!("volume: {volume}, outsource_min: {least}, outsource_max: {most}")
}

/// A row of `supply`, in which `harvest` is the columns that say how much grows.
pub(super) fn crop_row(crop: &Crop, harvest: &str, price_factor: f64, has_period_capacity: bool) -> String {
    let supplier = crop.supplier + 1;
    let material = crop.material + 1;
    let availability = list(crop.availability.iter().copied());
    let prices = list(crop.prices.iter().map(|price| price * price_factor));
    let mut row = format!(
        "supplier: s{supplier}, material: m{material}, {harvest}, availability: {availability}, price: {prices}"
    );
    if has_period_capacity {
        let on_sale = crop.availability.iter().filter(|&&share| share > 0.0).count();
        row += &format!(", period_capacity: {}", number(1.6 * crop.harvests[0] / on_sale as f64));
    }
    row
}

/// The centres, with their stock, outsourcing and deliveries.
pub(super) fn centres(world: &World, settings: &Generator) -> String {
    let extended = |text: String| if settings.paper { String::new() } else { text };
    let products = || (1..).zip(&world.products);
    let mut text = sites("dcs", "dc: w", &world.dcs, settings, |size, rate| {
        format!("storage: {}{}", number(size), extended(format!(", throughput: {}", number(rate))))
    });
    text += &yaml_table(
        "stock",
        products().map(|(p, product)| {
            let shrink = extended(format!(", shrink: {}", number(product.shrink)));
            format!(
                "product: p{p}, holding_rate: {}, residual_value: {}{shrink}",
                number(product.holding_rate),
                number(0.5 * product.cost)
            )
        }),
    );
    text += &yaml_table(
        "outsourcing",
        products().map(|(p, product)| {
            format!("product: p{p}, price: {{base: {}, growth: {INFLATION}}}", number(product.outsourcing_price))
        }),
    );
    text + &lanes("deliveries", ("dc: w", &locations(&world.dcs)), ("customer: c", &world.customers), DELIVERY_COST)
}

pub(super) fn demand_rows(world: &World) -> impl Iterator<Item = String> {
    (1..).zip(&world.products).flat_map(|(p, product)| {
        (1..).zip(&product.markets).map(move |(c, market)| {
            let [quantity, growth, price] = [market.quantity, market.growth, market.price].map(number);
            let penalty = market.penalty.map_or(String::new(), |penalty| format!(", shortage_penalty: {}", number(penalty)));
            format!("customer: c{c}, product: p{p}, quantity: {{base: {quantity}, profile: demand_p{p}, growth: {growth}}}, price: {{base: {price}, growth: {INFLATION}}}{penalty}")
        })
    })
}

pub(super) fn locations(sites: &[Site]) -> Vec<Point> {
    sites.iter().map(|site| site.at).collect()
}

fn lanes(table: &str, starts: (&str, &[Point]), ends: (&str, &[Point]), cost: [f64; 2]) -> String {
    yaml_table(table, lane_rows(starts, ends, cost).map(|(row, _)| row))
}

/// Each lane's row, with its length. A lane costs a handling charge and a rate on its length.
pub(super) fn lane_rows(
    (from, starts): (&str, &[Point]),
    (to, ends): (&str, &[Point]),
    [handling, rate]: [f64; 2],
) -> impl Iterator<Item = (String, f64)> {
    (1..).zip(starts).flat_map(move |(a, start)| {
        (1..).zip(ends).map(move |(b, &end)| {
            let length = start.distance(end);
            (format!("{from}{a}, {to}{b}, cost: {}", number(handling + rate * length)), length)
        })
    })
}

/// A site is written off over ten years, and costs 12% of its investment for a year of being open.
pub(super) fn sites(
    table: &str,
    prefix: &str,
    sites: &[Site],
    settings: &Generator,
    size: impl Fn(f64, f64) -> String,
) -> String {
    let mut rows = Vec::new();
    for (n, site) in (1..).zip(sites) {
        for (l, level) in (1..).zip(&site.levels) {
            let a_period = 1.0 / settings.seasons as f64;
            let [investment, depreciation, opening, closing, fixed] =
                [1.0, 0.1 * a_period, 0.01, 0.005, 0.12 * a_period].map(|share| number(share * level.investment));
            let fixed = if settings.paper { String::new() } else { format!(", fixed_cost: {fixed}") };
            // An investment cannot be written off within a single period, so such a works rents its sites.
            if settings.works && settings.years * settings.seasons == 1 {
                let rent = number(0.22 * level.investment);
                rows.push(format!(
                    "{prefix}{n}, level: l{l}, {}, investment: 0, fixed_cost: {rent}",
                    size(level.size, level.rate)
                ));
                continue;
            }
            rows.push(format!(
                "{prefix}{n}, level: l{l}, {}, investment: {{base: {investment}, growth: {INFLATION}}}, depreciation: {depreciation}, open_cost: {opening}, close_cost: {closing}{fixed}",
                size(level.size, level.rate)
            ));
        }
    }
    yaml_table(table, rows)
}

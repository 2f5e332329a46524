//! A random world as the text of a model.

use super::settings::Generator;
use super::world::{Point, Site, World};
use crate::text::significant;
use crate::yaml_text::{yaml_list, yaml_number, yaml_table};

/// Prices and investments rise by this much a year.
const INFLATION: &str = "2%";

fn number(value: f64) -> String {
    yaml_number(significant(value, 4))
}

fn list(values: impl IntoIterator<Item = f64>) -> String {
    yaml_list(values.into_iter().map(number))
}

/// `funds` are the budget and the credit limit together.
pub(super) fn model_text(world: &World, settings: &Generator, seed: u64, funds: f64) -> String {
    let Generator { years, seasons, paper, .. } = *settings;
    let extended = |text: String| if paper { String::new() } else { text };
    let budget = significant(if paper { funds } else { 0.6 * funds }, 4);
    let mut text = format!(
        "# An illustrative model, made at random.\nformat: 1\nname: {}\ndescription: {}\ncalendar: {{years: {years}, seasons: {seasons}}}\nfinance: {{budget: {budget}{}}}\nprofiles:\n",
        settings.name(seed),
        settings.command(seed),
        extended(format!(
            ", credit_limit: {}, interest_rate: {}, payment_delay: 1",
            number(0.4 * funds),
            number(0.1 / seasons as f64)
        )),
    );
    let products = || (1..).zip(&world.products);
    text.extend(products().map(|(p, product)| format!("  demand_p{p}: {}\n", list(product.profile.iter().copied()))));
    text += &yaml_table("products", products().map(|(p, product)| {
        let [raw, volume, least, most] = [product.raw_volume, product.volume, product.outsource_min, product.outsource_max].map(number);
        format!("product: p{p}, material: m{}, raw_volume: {raw}, volume: {volume}, outsource_min: {least}, outsource_max: {most}", product.material + 1)
    }));
    text += &yaml_table("supply", world.crops.iter().map(|crop| {
        let [harvests, availability, prices] = [&crop.harvests, &crop.availability, &crop.prices].map(|values| list(values.iter().copied()));
        let on_sale = crop.availability.iter().filter(|&&share| share > 0.0).count();
        let a_period = extended(format!(", period_capacity: {}", number(1.6 * crop.harvests[0] / on_sale as f64)));
        let supplier = crop.supplier + 1;
        let material = crop.material + 1;
        format!("supplier: s{supplier}, material: m{material}, annual_capacity: {harvests}, availability: {availability}, price: {prices}{a_period}")
    }));
    let [plants, dcs] = [&world.plants, &world.dcs].map(|sites| sites.iter().map(|site| site.at).collect::<Vec<_>>());
    text += &lanes("inbound", ("supplier: s", &world.suppliers), ("plant: f", &plants), [2.0, 18.0]);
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
    text += &lanes("transfers", ("plant: f", &plants), ("dc: w", &dcs), [3.0, 16.0]);
    text += &sites("dcs", "dc: w", &world.dcs, settings, |size, rate| {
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
    text += &lanes("deliveries", ("dc: w", &dcs), ("customer: c", &world.customers), [4.0, 26.0]);
    let demand = products().flat_map(|(p, product)| {
        (1..).zip(&product.markets).map(move |(c, market)| {
            let [quantity, growth, price] = [market.quantity, market.growth, market.price].map(number);
            let penalty = market.penalty.map_or(String::new(), |penalty| format!(", shortage_penalty: {}", number(penalty)));
            format!("customer: c{c}, product: p{p}, quantity: {{base: {quantity}, profile: demand_p{p}, growth: {growth}}}, price: {{base: {price}, growth: {INFLATION}}}{penalty}")
        })
    });
    text + &yaml_table("demand", demand)
}

/// A lane costs a handling charge and a rate on its distance.
fn lanes(
    table: &str,
    (from, starts): (&str, &[Point]),
    (to, ends): (&str, &[Point]),
    [handling, rate]: [f64; 2],
) -> String {
    let rows = (1..).zip(starts).flat_map(|(a, start)| {
        (1..).zip(ends).map(move |(b, &end)| {
            format!("{from}{a}, {to}{b}, cost: {}", number(handling + rate * start.distance(end)))
        })
    });
    yaml_table(table, rows)
}

/// A site is written off over ten years, and costs 12% of its investment for a year of being open.
fn sites(table: &str, prefix: &str, sites: &[Site], settings: &Generator, size: impl Fn(f64, f64) -> String) -> String {
    let mut rows = Vec::new();
    for (n, site) in (1..).zip(sites) {
        for (l, level) in (1..).zip(&site.levels) {
            let a_period = 1.0 / settings.seasons as f64;
            let [investment, depreciation, opening, closing, fixed] =
                [1.0, 0.1 * a_period, 0.01, 0.005, 0.12 * a_period].map(|share| number(share * level.investment));
            let fixed = if settings.paper { String::new() } else { format!(", fixed_cost: {fixed}") };
            rows.push(format!(
                "{prefix}{n}, level: l{l}, {}, investment: {{base: {investment}, growth: {INFLATION}}}, depreciation: {depreciation}, open_cost: {opening}, close_cost: {closing}{fixed}",
                size(level.size, level.rate)
            ));
        }
    }
    yaml_table(table, rows)
}

//! Small random works that use every feature, with designs that may or may not work.
#![allow(dead_code, reason = "the unit tests and the integration tests each use a part")]

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::random_model::{Dice, Tables, text};

/// Two crops are pressed to a base, with pulp as a by-product. The base is bottled as juice, or dried to powder.
/// Chips are made from one crop by a purchase.
pub struct RandomWorks {
    header: String,
    model: Tables,
    design: Tables,
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

impl Dice {
    fn lead_time(&mut self) -> usize {
        if self.chance(0.7) { 0 } else { self.rng.random_range(1..=2) }
    }

    /// `, key: value`, or as often as `chance` leaves, nothing.
    pub fn perhaps(&mut self, chance: f64, key: &str, low: f64, high: f64) -> String {
        if self.chance(chance) { format!(", {key}: {}", self.number(low, high)) } else { String::new() }
    }

    fn store(&mut self, may_have_goods: bool) -> String {
        let goods = if may_have_goods { 0.3 } else { 0.0 };
        let life =
            if self.chance(0.3) { format!(", shelf_life: {}", self.rng.random_range(0..3)) } else { String::new() };
        let arriving =
            if self.chance(goods) { format!(", arriving: {}", self.value(0.0, 8.0, 0.6, "0")) } else { String::new() };
        let terms = format!("holding_cost: {}, shrink: {}", self.number(0.0, 1.5), self.value(0.0, 0.1, 0.3, "0"));
        terms
            + &life
            + &arriving
            + &self.perhaps(goods, "initial", 1.0, 20.0)
            + &self.perhaps(0.6, "residual_value", 0.0, 12.0)
    }
}

impl RandomWorks {
    pub fn new(seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let years = rng.random_range(1..=2);
        let seasons = rng.random_range(2..=4);
        let d = &mut Dice { rng, periods: years * seasons, missing_lanes: 0.1 };
        let credit = if d.chance(0.2) { "unlimited".into() } else { d.number(0.0, 9000.0).to_string() };
        let [suppliers, plants, dcs, customers] = ["s", "f", "w", "c"].map(|prefix| d.names(prefix));
        let one = &[String::new()];
        let levels = &names(&["small", "large"]);
        let bought = &names(&["sweet", "sour", "bottles"]);
        let wanted = &names(&["juice", "powder", "chips"]);
        let items = &names(&["sweet", "sour", "bottles", "base", "pulp", "juice", "powder"]);
        let recipes = &names(&["press sweet", "press sour", "bottle", "dry"]);
        let header = format!(
            "calendar: {{years: {years}, seasons: {seasons}}}\nfinance: {{budget: {}, credit_limit: {credit}, interest_rate: {}, payment_delay: {}}}\n",
            d.number(2000.0, 30000.0),
            d.number(0.0, 0.05),
            d.rng.random_range(0..3)
        );
        let mut recipe_rows = names(&[
            "recipe: press sweet, item: sweet, uses: 1",
            "recipe: press sour, item: sour, uses: 1",
            "recipe: press sour, item: pulp, makes: 0.2",
            "recipe: bottle, item: base, uses: 0.8",
            "recipe: bottle, item: bottles, uses: 1",
            "recipe: bottle, item: juice, makes: 1",
            "recipe: dry, item: base, uses: 1.5",
            "recipe: dry, item: powder, makes: 1",
        ]);
        for press in ["press sweet", "press sour"] {
            recipe_rows.push(format!("recipe: {press}, item: base, makes: {}", d.value(0.5, 0.9, 0.0, "")));
            recipe_rows.push(format!("recipe: {press}, item: steam, uses: {}", d.number(0.1, 1.0)));
        }
        recipe_rows.push(format!("recipe: dry, plant: f1, item: powder, makes: {}", d.number(0.8, 1.2)));
        let mut demand = d.pairs(&customers, wanted, |d, c, p| {
            let terms = format!("quantity: {}, price: {}", d.value(5.0, 30.0, 0.2, "0"), d.value(70.0, 80.0, 0.0, ""));
            let more = match d.rng.random_range(0..4) {
                0 => format!(", up_to: {}", d.value(10.0, 60.0, 0.2, "none")),
                1 => format!(", backorder_cost: {}", d.value(10.0, 15.0, 0.2, "none")),
                _ => String::new(),
            };
            format!("customer: {c}, product: {p}, {terms}{more}{}", d.perhaps(0.75, "shortage_penalty", 0.0, 15.0))
        });
        demand
            .push(format!("customer: farms, product: pulp, price: 9, up_to: {}", d.value(5.0, 30.0, 0.3, "unlimited")));
        let model = vec![
            (
                "products",
                vec![
                    format!(
                        "product: juice, volume: {}{}",
                        d.number(0.5, 2.0),
                        d.perhaps(0.5, "outsource_max", 0.3, 1.0)
                    ),
                    format!("product: powder, outsource_max: 0.8{}", d.perhaps(0.3, "outsource_min", 0.0, 0.1)),
                    format!("product: chips, material: sour, raw_volume: {}", d.number(0.5, 2.0)),
                    "product: pulp".into(),
                ],
            ),
            (
                "materials",
                names(&["material: sweet", "material: sour", "material: bottles, volume: 0.3", "material: base"]),
            ),
            (
                "supply",
                d.pairs(&suppliers, bought, |d, s, m| {
                    let price = d.value(4.0, 14.0, 0.3, "none");
                    let share = d.value(0.5, 1.0, 0.1, "0");
                    let limits = format!(
                        "annual_capacity: {}, period_capacity: {}",
                        d.number(100.0, 700.0),
                        d.value(50.0, 400.0, 0.3, "unlimited")
                    );
                    format!("supplier: {s}, material: {m}, price: {price}, availability: {share}, {limits}")
                }),
            ),
            (
                "inbound",
                d.pairs(&suppliers, &plants, |d, s, f| {
                    format!("supplier: {s}, plant: {f}, cost: {}, lead_time: {}", d.lane(3.0, 0.1), d.lead_time())
                }),
            ),
            (
                "plants",
                d.pairs(&plants, levels, |d, f, l| {
                    let size = format!(
                        "capacity: {}{}",
                        d.value(100.0, 600.0, 0.1, "unlimited"),
                        d.perhaps(0.5, "storage", 50.0, 400.0)
                    );
                    format!(
                        "plant: {f}, level: {l}, existing: {}, {size}, {}",
                        f == "f1" && l == "small",
                        d.site_costs()
                    )
                }),
            ),
            ("processing", vec![format!("product: chips, yield: {}, cost: 2", d.value(0.4, 1.2, 0.1, "none"))]),
            ("recipes", recipe_rows),
            (
                "production",
                d.pairs(recipes, levels, |d, r, l| {
                    let load = if d.chance(0.2) { 0.0 } else { d.number(0.2, 1.5) };
                    format!(
                        "recipe: {r}, level: {l}, cost: {}, load: {load}, lead_time: {}",
                        d.value(0.0, 4.0, 0.1, "none"),
                        d.lead_time()
                    )
                }),
            ),
            (
                "resources",
                d.pairs(&plants, levels, |d, f, l| {
                    format!(
                        "plant: {f}, level: {l}, resource: steam, capacity: {}, cost: {}",
                        d.value(30.0, 200.0, 0.2, "unlimited"),
                        d.number(0.0, 2.0)
                    )
                }),
            ),
            (
                "qualities",
                vec![
                    format!("quality: sugar, item: sweet, value: {}", d.value(12.0, 15.0, 0.0, "")),
                    "quality: sugar, item: sour, value: 7".into(),
                    format!(
                        "quality: sugar, item: base{}{}",
                        d.perhaps(0.7, "min", 8.0, 11.0),
                        d.perhaps(0.4, "max", 11.0, 14.0)
                    ),
                ],
            ),
            (
                "plant_stock",
                d.pairs(&plants, items, |d, f, i| {
                    let store = if d.chance(0.6) {
                        format!(", storage: {}, {}", d.value(30.0, 250.0, 0.1, "unlimited"), d.store(f == "f1"))
                    } else {
                        String::new()
                    };
                    format!("plant: {f}, item: {i}{store}{}", d.perhaps(0.5, "disposal_cost", 0.0, 3.0))
                }),
            ),
            (
                "between_plants",
                d.pairs(&names(&["base", "sour", "juice"]), one, |d, i, _| {
                    format!("item: {i}, cost: {}, lead_time: {}", d.lane(3.0, 0.1), d.lead_time())
                }),
            ),
            (
                "transfers",
                d.pairs(&plants, &dcs, |d, f, w| {
                    format!("plant: {f}, dc: {w}, cost: {}, lead_time: {}", d.lane(4.0, 0.1), d.lead_time())
                }),
            ),
            (
                "direct",
                d.pairs(&plants, &names(&["farms", "c1"]), |d, f, c| {
                    format!("plant: {f}, customer: {c}, cost: {}, lead_time: {}", d.lane(8.0, 0.2), d.lead_time())
                }),
            ),
            (
                "dcs",
                d.pairs(&dcs, one, |d, w, _| {
                    let size = format!(
                        "storage: {}, throughput: {}",
                        d.value(60.0, 400.0, 0.0, ""),
                        d.value(80.0, 300.0, 0.3, "unlimited")
                    );
                    format!("dc: {w}, existing: {}, {size}, {}", w == "w1", d.site_costs())
                }),
            ),
            (
                "stock",
                d.pairs(&dcs, wanted, |d, w, p| {
                    format!(
                        "dc: {w}, product: {p}, {}{}",
                        d.store(w == "w1"),
                        d.perhaps(0.6, "disposal_cost", 0.0, 3.0)
                    )
                }),
            ),
            (
                "minimum_stock",
                vec![format!(
                    "item: juice, quantity: {}",
                    if d.chance(0.3) { d.value(1.0, 20.0, 0.7, "0") } else { "0".into() }
                )],
            ),
            (
                "outsourcing",
                d.pairs(&dcs, wanted, |d, w, p| {
                    format!(
                        "dc: {w}, product: {p}, price: {}, lead_time: {}",
                        d.value(55.0, 85.0, 0.1, "none"),
                        d.lead_time()
                    )
                }),
            ),
            (
                "deliveries",
                d.pairs(&dcs, &customers, |d, w, c| {
                    format!("dc: {w}, customer: {c}, cost: {}, lead_time: {}", d.lane(9.0, 0.03), d.lead_time())
                }),
            ),
            ("demand", demand),
        ];
        let mut plant_rows = d.pairs(&plants, one, |d, f, _| {
            let level = &levels[usize::from(d.chance(0.5) && f != "f1")];
            if f != "f1" && d.chance(0.3) {
                format!("plant: {f}, level: {level}, built: 2")
            } else {
                format!("plant: {f}, level: {level}, {}", d.open(0.2))
            }
        });
        plant_rows.truncate(if d.chance(0.2) { 1 } else { 3 });
        let dc_rows = d.pairs(&dcs, one, |d, w, _| format!("dc: {w}, {}", d.open(if w == "w1" { 0.03 } else { 0.2 })));
        Self { header, model, design: vec![("plants", plant_rows), ("dcs", dc_rows)] }
    }

    /// The same works with contracts, payment terms, cash items, loans, a borrowing base and tax, each as chance has it.
    pub fn with_money(seed: u64) -> Self {
        let mut works = Self::new(seed);
        let calendar = works.header.lines().next().unwrap().to_owned();
        let numbers: Vec<usize> =
            calendar.split(|c: char| !c.is_ascii_digit()).filter_map(|word| word.parse().ok()).collect();
        let [years, seasons] = numbers[..] else { panic!("{calendar}") };
        let d =
            &mut Dice { rng: Xoshiro256PlusPlus::seed_from_u64(!seed), periods: years * seasons, missing_lanes: 0.0 };
        let finance = [
            format!("budget: {}, interest_rate: {}", d.number(500.0, 12000.0), d.number(0.01, 0.06)),
            format!(
                ", credit_limit: {}, payment_delay: {}",
                d.value(0.0, 5000.0, 0.1, "unlimited"),
                d.rng.random_range(0..3)
            ),
            d.perhaps(0.5, "advance_on_stock", 0.3, 0.9),
            d.perhaps(0.5, "advance_on_receivables", 0.3, 0.9),
            d.perhaps(0.5, "deposit_rate", 0.0, 0.01),
            d.perhaps(0.7, "tax_rate", 0.1, 0.5),
            format!(", tax_delay: {}", d.rng.random_range(1..3)),
        ];
        works.header = format!("{calendar}\nfinance: {{{}}}\n", finance.concat());
        let (_, supply) = works.model.iter_mut().find(|(name, _)| *name == "supply").unwrap();
        for row in supply.iter_mut().filter(|row| !row.contains("bottles")) {
            if d.chance(0.5) {
                let area = format!(
                    "crop: {}, max_area: {}, area_cost: {}, note",
                    d.number(5.0, 20.0),
                    d.number(5.0, 60.0),
                    d.number(0.0, 30.0)
                );
                *row = row.replace("annual_capacity", &area);
            }
            *row += &d.perhaps(0.5, "must_take", 0.1, 1.0);
        }
        let [due, after] = [d.rng.random_range(1..=seasons), d.rng.random_range(0..4)];
        let term = d.rng.random_range(1..6);
        let grace = d.rng.random_range(0..term);
        works.model.extend([
            ("suppliers", vec![format!("supplier: s1, land: {}", d.number(10.0, 90.0))]),
            (
                "payment_terms",
                vec![
                    format!("supplier: s1, due: {due}, after: {}, share: 70%", d.rng.random_range(0..3)),
                    format!("supplier: s1, after: {after}, share: 30%"),
                    "customer: c1, share: 25%".into(),
                    format!("customer: c1, after: {}, share: 75%", d.rng.random_range(0..4)),
                ],
            ),
            (
                "cash_items",
                vec![
                    format!("name: office, cost: {}, income: {}", d.number(0.0, 150.0), d.value(0.0, 300.0, 0.7, "0")),
                    format!(
                        "name: dividend, cost: {}, income: {}, in_profit: false",
                        d.value(0.0, 400.0, 0.7, "0"),
                        d.value(0.0, 100.0, 0.7, "0")
                    ),
                ],
            ),
            (
                "loans",
                vec![
                    format!(
                        "loan: pack, limit: {}, rate: {}, term: {term}, grace: {grace}{}",
                        d.value(0.0, 3000.0, 0.4, "0"),
                        d.number(0.01, 0.05),
                        d.perhaps(0.5, "total", 500.0, 4000.0)
                    ),
                    format!("loan: old, owed: {}, rate: 1%, term: 5", d.number(0.0, 1500.0)),
                ],
            ),
        ]);
        works
    }

    pub fn model(&self) -> String {
        self.header.clone() + &text(&self.model)
    }

    pub fn design(&self) -> String {
        text(&self.design)
    }
}

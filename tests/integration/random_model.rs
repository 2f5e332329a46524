//! Small random models that use every feature, with designs that may or may not work.
#![allow(dead_code, reason = "the unit tests and the integration tests each use a part")]

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Every operation, on every kind of column that batches can play, and strong enough to reach the clamps.
pub const WILD: &str = "shocks:
  - {target: [supply.annual_capacity, supply.period_capacity], per: [supplier, year], scale: {normal: {mean: 1, sd: 0.5}}}
  - {name: before, target: supply.price, per: [period], add: {normal: {mean: 0, sd: 6}}}
  - {target: supply, per: [supplier, year], shift: {discrete: {-1: 20%, 0: 60%, 1: 20%}}}
  - {target: supply.price, per: [year], scale: {lognormal: {mean: 1.2, sd: 0.4}}}
  - {target: supply.availability, scale: {uniform: {min: 0.5, max: 1.5}}}
  - {target: plants.capacity, per: [plant, period], scale: {discrete: {1: 70%, 0.2: 15%, 0: 15%}}}
  - {target: [dcs.storage, dcs.throughput], per: [dc, period], scale: {discrete: {1: 70%, 0.3: 20%, 0: 10%}}}
  - {target: processing.yield, per: [product, year], scale: {normal: {mean: 1, sd: 0.2}}}
  - {target: demand.quantity, per: [customer, year], scale: {normal: {mean: 1, sd: 0.4}}}
  - {name: rush, target: demand.quantity, per: [product, period], add: {discrete: {0: 80%, 15: 20%}}}
  - {name: late, target: demand.quantity, per: [year], shift: {discrete: {0: 70%, 1: 30%}}}
  - {target: [demand.price, deliveries.cost, transfers.cost, inbound.cost, processing.cost], scale: {uniform: {min: 0.3, max: 2}}}
  - {target: outsourcing.price, per: [period], set: {uniform: {min: 20, max: 90}}}
  - {target: [stock.shrink, stock.holding_cost, stock.initial, stock.residual_value], per: [dc], scale: {uniform: {min: 0, max: 3}}}
  - {target: [finance.budget, finance.credit_limit, finance.interest_rate], scale: {uniform: {min: 0.05, max: 1.2}}}";

/// What only the plain simulator can play.
pub const STRUCTURAL: &str = "
  - {target: [products.volume, products.raw_volume], per: [product], scale: {uniform: {min: 0.5, max: 2}}}
  - {target: [plants.fixed_cost, plants.investment], per: [period], scale: {uniform: {min: 0.5, max: 2}}}
  - {target: [deliveries, transfers], per: [year], shift: {discrete: {0: 50%, 1: 50%}}}";

/// A simple chain with so many more customers, who want nothing, that `adaptive` plays it by its rule of thumb.
pub fn enlarged(text: &str) -> String {
    let idle: String =
        (0..50).map(|n| format!("  - {{customer: idle{n}, quantity: 0, shortage_penalty: 0}}\n")).collect();
    assert!(text.contains("\ndemand:\n"));
    text.replacen("\ndemand:\n", &format!("\ndemand:\n{idle}"), 1)
}

pub type Tables = Vec<(&'static str, Vec<String>)>;

pub struct RandomCase {
    header: String,
    model: Tables,
    design: Tables,
}

pub struct Dice {
    pub rng: Xoshiro256PlusPlus,
    pub periods: usize,
    /// The share of the lanes that never exist.
    pub missing_lanes: f64,
}

impl Dice {
    pub fn number(&mut self, low: f64, high: f64) -> f64 {
        (self.rng.random_range(low..high) * 100.0).round() / 100.0
    }

    pub fn chance(&mut self, chance: f64) -> bool {
        self.rng.random_bool(chance)
    }

    /// A number, or a list by period in which a share `gaps` of the values are `gap`.
    pub fn value(&mut self, low: f64, high: f64, gaps: f64, gap: &str) -> String {
        if self.chance(0.4) {
            return self.number(low, high).to_string();
        }
        let values =
            (0..self.periods).map(|_| if self.chance(gaps) { gap.into() } else { self.number(low, high).to_string() });
        format!("[{}]", values.collect::<Vec<_>>().join(", "))
    }

    /// The cost of a lane, which a share `gaps` of the periods lack.
    pub fn lane(&mut self, most: f64, gaps: f64) -> String {
        if self.chance(self.missing_lanes) { "none".into() } else { self.value(0.0, most, gaps, "none") }
    }

    pub fn names(&mut self, prefix: &str) -> Vec<String> {
        (1..=self.rng.random_range(1..=3)).map(|n| format!("{prefix}{n}")).collect()
    }

    pub fn pairs(&mut self, a: &[String], b: &[String], row: impl Fn(&mut Self, &str, &str) -> String) -> Vec<String> {
        a.iter().flat_map(|a| b.iter().map(move |b| (a, b))).map(|(a, b)| row(self, a, b)).collect()
    }

    pub fn site_costs(&mut self) -> String {
        let [investment, depreciation, fixed, opening] =
            [2000.0, 200.0, 200.0, 100.0].map(|most| self.value(1.0, most, 0.0, ""));
        format!(
            "investment: {investment}, depreciation: {depreciation}, fixed_cost: {fixed}, open_cost: {opening}, close_cost: 20"
        )
    }

    pub fn open(&mut self, closed: f64) -> String {
        format!("open: {:?}", (0..self.periods).map(|_| u8::from(!self.chance(closed))).collect::<Vec<_>>())
    }
}

impl RandomCase {
    pub fn new(seed: u64) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let years = rng.random_range(1..=2);
        let seasons = rng.random_range(1..=4);
        let d = &mut Dice { rng, periods: years * seasons, missing_lanes: 0.0 };
        d.missing_lanes = if d.chance(0.3) { 0.35 } else { 0.0 };
        let has_existing_plant = d.chance(0.35);
        let is_existing = |plant: &str| has_existing_plant && plant == "f1";
        let credit = if d.chance(0.2) { "unlimited".into() } else { d.number(0.0, 9000.0).to_string() };
        let [products, suppliers, plants, dcs, customers] = ["p", "s", "f", "w", "c"].map(|prefix| d.names(prefix));
        let one = &[String::new()];
        let levels = &["small".to_owned(), "large".to_owned()];
        let materials = &["m1".to_owned(), "m2".to_owned()][..products.len().min(2)];
        let header = format!(
            "calendar: {{years: {years}, seasons: {seasons}}}\nfinance: {{budget: {}, credit_limit: {credit}, interest_rate: {}, payment_delay: {}}}\n",
            d.number(2000.0, 30000.0),
            d.number(0.0, 0.05),
            d.rng.random_range(0..3)
        );
        let model = vec![
            ("products", d.pairs(&products, one, |d, p, _| {
                let material = if p == "p2" { "m2" } else { "m1" };
                let least = if d.chance(0.3) { 0.1 } else { 0.0 };
                let [raw, volume, most] = [d.number(0.5, 2.0), d.number(0.5, 2.0), d.number(0.4, 1.0)];
                format!("product: {p}, material: {material}, raw_volume: {raw}, volume: {volume}, outsource_min: {least}, outsource_max: {most}")
            })),
            ("supply", d.pairs(&suppliers, materials, |d, s, m| {
                let price = d.value(5.0, 20.0, 0.2, "none");
                let share = d.value(0.5, 1.0, 0.1, "0");
                let year = d.number(100.0, 900.0);
                let period = d.value(50.0, 400.0, 0.3, "unlimited");
                format!("supplier: {s}, material: {m}, price: {price}, availability: {share}, annual_capacity: {year}, period_capacity: {period}")
            })),
            ("inbound", d.pairs(&suppliers, &plants, |d, s, f| format!("supplier: {s}, plant: {f}, cost: {}", d.lane(4.0, 0.1)))),
            ("plants", d.pairs(&plants, levels, |d, f, l| {
                let exists = is_existing(f) && l == "small";
                format!("plant: {f}, level: {l}, existing: {exists}, capacity: {}, {}", d.value(80.0, 500.0, 0.0, ""), d.site_costs())
            })),
            ("processing", d.pairs(&suppliers, &products, |d, s, p| {
                format!("supplier: {s}, product: {p}, yield: {}, cost: {}", d.value(0.4, 1.2, 0.1, "none"), d.number(0.0, 5.0))
            })),
            ("transfers", d.pairs(&plants, &dcs, |d, f, w| format!("plant: {f}, dc: {w}, cost: {}", d.lane(4.0, 0.1)))),
            ("dcs", d.pairs(&dcs, one, |d, w, _| {
                let storage = d.value(60.0, 400.0, 0.0, "");
                let throughput = d.value(80.0, 300.0, 0.3, "unlimited");
                format!("dc: {w}, existing: {}, storage: {storage}, throughput: {throughput}, {}", w == "w1", d.site_costs())
            })),
            ("stock", d.pairs(&dcs, &products, |d, w, p| {
                let initial = if w == "w1" { d.number(0.0, 15.0) } else { 0.0 };
                let shrink = d.value(0.0, 0.1, 0.0, "");
                format!("dc: {w}, product: {p}, holding_cost: 1, holding_rate: 1%, shrink: {shrink}, initial: {initial}, residual_value: {}", d.number(0.0, 35.0))
            })),
            ("outsourcing", d.pairs(&dcs, &products, |d, w, p| format!("dc: {w}, product: {p}, price: {}", d.value(40.0, 70.0, 0.1, "none")))),
            ("deliveries", d.pairs(&dcs, &customers, |d, w, c| format!("dc: {w}, customer: {c}, cost: {}", d.lane(9.0, 0.03)))),
            ("demand", d.pairs(&customers, &products, |d, c, p| {
                let penalty = if d.chance(0.6) { d.number(0.0, 15.0).to_string() } else { "none".into() };
                let quantity = d.value(5.0, 40.0, 0.1, "0");
                let price = d.value(45.0, 80.0, 0.0, "");
                format!("customer: {c}, product: {p}, quantity: {quantity}, price: {price}, shortage_penalty: {penalty}")
            })),
        ];
        let design = vec![
            (
                "plants",
                d.pairs(&plants, one, |d, f, _| {
                    format!(
                        "plant: {f}, level: {}, {}",
                        levels[usize::from(d.chance(0.5) && !is_existing(f))],
                        d.open(0.2)
                    )
                }),
            ),
            ("dcs", d.pairs(&dcs, one, |d, w, _| format!("dc: {w}, {}", d.open(if w == "w1" { 0.0 } else { 0.2 })))),
        ];
        Self { header, model, design }
    }

    pub fn model(&self) -> String {
        self.header.clone() + &text(&self.model)
    }

    /// The same model, with each sum `money` times as large and each quantity `quantity` times.
    pub fn restated(&self, money: f64, quantity: f64) -> String {
        let mut factor = 1.0;
        let mut restated = String::new();
        for piece in self.model().split_inclusive([' ', ',', '[', ']', '{', '}', '\n']) {
            let (word, end) = piece.split_at(piece.len() - 1);
            if let Some(key) = word.strip_suffix(':') {
                factor = match key {
                    "budget" | "credit_limit" | "investment" | "depreciation" => money,
                    "fixed_cost" | "open_cost" | "close_cost" => money,
                    "annual_capacity" | "period_capacity" | "capacity" | "storage" | "throughput" => quantity,
                    "initial" | "quantity" => quantity,
                    "price" | "cost" | "holding_cost" | "residual_value" | "shortage_penalty" => money / quantity,
                    _ => 1.0,
                };
            }
            match word.parse::<f64>() {
                Ok(number) if factor != 1.0 => restated += &format!("{:e}{end}", number * factor),
                _ => restated += piece,
            }
        }
        restated
    }

    pub fn design(&self) -> String {
        text(&self.design)
    }

    pub fn shuffle(&mut self, seed: u64) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        self.model.shuffle(&mut rng);
        self.model.iter_mut().chain(&mut self.design).for_each(|(_, rows)| rows.shuffle(&mut rng));
    }
}

pub fn text(tables: &Tables) -> String {
    let table = |(name, rows): &(&str, Vec<String>)| {
        format!("{name}:\n{}", rows.iter().map(|row| format!("  - {{{row}}}\n")).collect::<String>())
    };
    tables.iter().map(table).collect()
}

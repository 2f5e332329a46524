//! What kind of random model to make.

use super::profiles::Profile;
use crate::error::{Diagnostic, Result};

/// The paper's Table 3, with its periods split into years and seasons. In the order of [`Generator::counts`].
const SIZES: [[usize; 9]; 6] = [
    [2, 1, 4, 2, 2, 2, 2, 2, 3],
    [3, 3, 4, 3, 3, 3, 3, 3, 5],
    [6, 4, 4, 4, 4, 3, 4, 3, 6],
    [9, 5, 4, 5, 6, 4, 6, 4, 10],
    [12, 5, 6, 8, 8, 5, 8, 5, 20],
    [15, 3, 12, 12, 12, 5, 12, 5, 30],
];

/// A model's feasibility is proved by solving it, which is out of reach beyond this many lanes and periods.
const MOST_FLOWS: f64 = 2e7;

/// The settings of a random model. Start from [`Generator::of_size`], change any, and call [`Generator::generate`].
///
/// ```
/// let generated = harvestflow::Generator::of_size(1)?.generate(7)?;
/// assert!(generated.witness.outcome().is_feasible());
/// let model = harvestflow::parse_model(&generated.text, "random.yaml")?;
/// assert_eq!(model.calendar().period_count(), 4);
/// # Ok::<(), harvestflow::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Generator {
    size: usize,
    /// How many products.
    pub products: usize,
    /// How many years.
    pub years: usize,
    /// How many seasons a year.
    pub seasons: usize,
    /// How many suppliers.
    pub suppliers: usize,
    /// How many candidate plants.
    pub plants: usize,
    /// How many levels each plant has.
    pub plant_levels: usize,
    /// How many candidate centres.
    pub dcs: usize,
    /// How many levels each centre has.
    pub dc_levels: usize,
    /// How many customers.
    pub customers: usize,
    /// Whether to keep to the features of the paper's model.
    pub paper: bool,
    /// Whether to make a works: recipes in two stages, by-products, stores at plants, lead times, contracts, payment
    /// terms and loans. It cannot be set together with `paper`.
    pub works: bool,
    /// When raw material is on sale. `None` gives each material one of the named harvests.
    pub supply_profile: Option<Profile>,
    /// Raw material is cheapest where a named profile is highest; your own gives the factors. `None` follows the supply.
    pub price_profile: Option<Profile>,
    /// Yield is best where a named profile is highest; your own gives the factors. `None` follows the supply.
    pub yield_profile: Option<Profile>,
    /// When customers buy. `None` gives each product one of the named profiles.
    pub demand_profile: Option<Profile>,
    /// From 0, a flat year, to 1, the profiles in full.
    pub seasonality: f64,
    /// From 0, cash to spare, to 1, barely enough for the witness.
    pub cash_tightness: f64,
    /// From 0, harvests to spare, to 1, too little to make all that is wanted.
    pub supply_tightness: f64,
}

impl Generator {
    /// The settings for a size from 1 to 6, as in Table 3 of the paper.
    ///
    /// # Errors
    /// For any other size.
    pub fn of_size(size: usize) -> Result<Self> {
        let counts = SIZES
            .get(size.wrapping_sub(1))
            .ok_or_else(|| Diagnostic::new(format!("the size is {size}; expected 1 to 6")))?;
        let [products, years, seasons, suppliers, plants, plant_levels, dcs, dc_levels, customers] = *counts;
        let [supply_profile, price_profile, yield_profile, demand_profile] = [const { None }; 4];
        let paper = false;
        let seasonality = 1.0;
        let cash_tightness = 0.5;
        let supply_tightness = 0.5;
        Ok(Self {
            size,
            products,
            years,
            seasons,
            suppliers,
            plants,
            plant_levels,
            dcs,
            dc_levels,
            customers,
            paper,
            works: false,
            supply_profile,
            price_profile,
            yield_profile,
            demand_profile,
            seasonality,
            cash_tightness,
            supply_tightness,
        })
    }

    fn counts(&self) -> [(&'static str, usize); 9] {
        [
            ("products", self.products),
            ("years", self.years),
            ("seasons", self.seasons),
            ("suppliers", self.suppliers),
            ("plants", self.plants),
            ("plant-levels", self.plant_levels),
            ("dcs", self.dcs),
            ("dc-levels", self.dc_levels),
            ("customers", self.customers),
        ]
    }

    fn knobs(&self) -> [(&'static str, f64); 3] {
        [
            ("seasonality", self.seasonality),
            ("cash-tightness", self.cash_tightness),
            ("supply-tightness", self.supply_tightness),
        ]
    }

    pub(super) fn check(&self) -> Result<()> {
        let counts = self.counts().into_iter().filter(|(_, count)| !(1..=10_000).contains(count));
        let knobs = self.knobs().into_iter().filter(|(_, value)| !(0.0..=1.0).contains(value));
        let mut faults: Vec<String> =
            counts.map(|(name, count)| format!("`{name}` is {count}; expected 1 to 10,000")).collect();
        faults.extend(knobs.map(|(name, value)| format!("`{name}` is {value}; expected 0 to 1")));
        if self.paper && self.works {
            faults.push("`paper` cannot apply to `works`: the paper's model has no recipes, contracts or loans".into());
        }
        let [products, years, seasons, suppliers, plants, plant_levels, dcs, dc_levels, customers] =
            self.counts().map(|(_, count)| count as f64);
        let lanes = plants * (suppliers + dcs + plant_levels) + dcs * (customers + dc_levels);
        if faults.is_empty() && (years * seasons > 10_000.0 || lanes * products * years * seasons > MOST_FLOWS) {
            faults.push("the model would be too large: the limits are 10,000 periods, and 20 million lanes × products × periods".into());
        }
        if faults.is_empty() {
            Ok(())
        } else {
            Err(crate::Error::Input(faults.into_iter().map(Diagnostic::new).collect()))
        }
    }

    pub(super) fn name(&self, seed: u64) -> String {
        format!("size{}-{}-seed{seed}", self.size, self.form().unwrap_or("extended"))
    }

    /// The flag that chooses the model's features, if one does.
    fn form(&self) -> Option<&'static str> {
        self.paper.then_some("paper").or(self.works.then_some("works"))
    }

    /// The command that makes this model.
    pub(super) fn command(&self, seed: u64) -> String {
        let usual = Self::of_size(self.size).unwrap_or_else(|_| self.clone());
        let counts = self
            .counts()
            .into_iter()
            .zip(usual.counts())
            .filter(|(own, usual)| own != usual)
            .map(|((flag, n), _)| format!(" --{flag} {n}"));
        let knobs = self
            .knobs()
            .into_iter()
            .zip(usual.knobs())
            .filter(|(own, usual)| own != usual)
            .map(|((flag, x), _)| format!(" --{flag} {x}"));
        let profiles = [
            ("supply", &self.supply_profile),
            ("price", &self.price_profile),
            ("yield", &self.yield_profile),
            ("demand", &self.demand_profile),
        ];
        let profiles =
            profiles.into_iter().filter_map(|(kind, profile)| Some(format!(" --{kind}-profile {}", profile.as_ref()?)));
        let flags: String =
            counts.chain(profiles).chain(knobs).chain(self.form().map(|flag| format!(" --{flag}"))).collect();
        format!("harvestflow generate --size {} --seed {seed}{flags}", self.size)
    }
}

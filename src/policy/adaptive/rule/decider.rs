//! The state that the adaptive rule works on in one period, for a batch of runs.

use std::ops::BitAnd;

use super::deliveries::DeliveryPlan;
use super::tables::{AdaptivePeriod, AdaptiveTables, PathSummary};
use crate::model::Model;
use crate::policy::position::{PeriodTotals, Position};
use crate::simd::double::{F64x16, ZERO};
use crate::simd::{WIDTH, vectorised};

/// A lack of less than this share of what was wanted is rounding, and nothing is done about it.
///
/// No search may go on or end by the sign of such a remainder: a batch and the plain simulator round differently.
pub(super) const ROUNDING: f64 = 1e-8;

/// What the rule needs of each product, by product.
#[derive(Clone, Debug)]
pub(crate) struct ProductTerms {
    pub raw_volume: Vec<f64>,
    pub volume: Vec<f64>,
    pub outsource_min: Vec<f64>,
    pub outsource_max: Vec<f64>,
}

impl ProductTerms {
    pub fn of(model: &Model) -> Self {
        let each =
            |of: fn(&Model, crate::ProductId) -> f64| model.products().map(|product| of(model, product)).collect();
        Self {
            raw_volume: each(Model::raw_volume),
            volume: each(Model::volume),
            outsource_min: each(Model::outsource_min),
            outsource_max: each(Model::outsource_max),
        }
    }

    /// How many units of a product fit into so much storage or throughput.
    #[inline(always)]
    pub(super) fn units_in(&self, room: F64x16, product: usize) -> F64x16 {
        let volume = self.volume[product];
        if volume == 0.0 { f64::INFINITY.into() } else { room * (1.0 / volume) }
    }
}

/// The money at hand.
#[derive(Clone, Copy)]
pub(crate) struct Liquidity {
    /// Cash and unused credit.
    pub funds: F64x16,
    /// What comes in at this period's end from earlier sales.
    pub due: F64x16,
    /// Whether this period's own sales come in then too.
    pub is_paid_at_once: bool,
}

impl Liquidity {
    /// All that comes in at this period's end, if it has these sales.
    #[inline(always)]
    pub(super) fn coming(self, sales: F64x16) -> F64x16 {
        if self.is_paid_at_once { self.due + sales } else { self.due }
    }
}

/// Some of the runs of a batch, a bit for each. A scan of many paths tests these far faster than whole vectors.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Runs(u64);

impl Runs {
    /// Those in which `quantity` is above 0.
    #[inline(always)]
    pub fn with(quantity: F64x16) -> Self {
        const BITS: [u64; WIDTH] = {
            let mut bits = [0; WIDTH];
            let mut run = 0;
            while run < WIDTH {
                bits[run] = 1 << run;
                run += 1;
            }
            bits
        };
        // If the compiler sees the bits, it picks some of them out one by one instead of using vector instructions.
        let bits = std::hint::black_box(&BITS);
        let mut runs = 0;
        for (&value, bit) in quantity.0.iter().zip(bits) {
            runs |= bit & u64::from(value > 0.0).wrapping_neg();
        }
        Self(runs)
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl BitAnd for Runs {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// Values for a few of many items, so that clearing them takes no time for the rest.
#[derive(Clone, Debug)]
pub(super) struct Sparse {
    values: Vec<F64x16>,
    is_set: Vec<bool>,
    pub set: Vec<usize>,
}

impl Sparse {
    fn new(count: usize) -> Self {
        Self { values: vec![ZERO; count], is_set: vec![false; count], set: Vec::new() }
    }

    #[inline(always)]
    pub fn get(&self, item: usize) -> Option<F64x16> {
        if self.is_set[item] { Some(self.values[item]) } else { None }
    }

    #[inline(always)]
    pub fn put(&mut self, item: usize, value: F64x16) {
        if !self.is_set[item] {
            self.is_set[item] = true;
            self.set.push(item);
        }
        self.values[item] = value;
    }

    #[inline(always)]
    pub fn add(&mut self, item: usize, value: F64x16) {
        self.put(item, self.get(item).unwrap_or(ZERO) + value);
    }

    /// Puts `set` in rising order.
    pub fn sort(&mut self) {
        self.set.sort_unstable();
    }

    fn clear(&mut self) {
        for item in self.set.drain(..) {
            self.is_set[item] = false;
        }
    }
}

/// One product at one centre.
#[derive(Clone, Copy, Debug)]
pub(super) struct Holding {
    /// The stock after shrink, and all that comes in.
    pub goods: F64x16,
    pub made: F64x16,
    pub outsourced: F64x16,
    /// What the goods that come in cost.
    pub spent: F64x16,
    pub delivered: F64x16,
    pub target: F64x16,
    /// How much of what was to come in is given up for want of cash.
    pub forgone: F64x16,
}

impl Holding {
    const EMPTY: Self =
        Self { goods: ZERO, made: ZERO, outsourced: ZERO, spent: ZERO, delivered: ZERO, target: ZERO, forgone: ZERO };

    /// What is left after today's deliveries, beyond the target. It is negative where goods are lacking.
    #[inline(always)]
    pub fn surplus(&self) -> F64x16 {
        self.goods - self.delivered - self.target
    }

    /// `quantity` where it is more than rounding beside all that this stock is to provide, and elsewhere 0.
    #[inline(always)]
    pub fn beyond_rounding(&self, quantity: F64x16) -> F64x16 {
        quantity.if_above((self.delivered + self.target) * ROUNDING)
    }

    /// What is lacking for today's deliveries and `reserve`.
    #[inline(always)]
    pub fn lack(&self, reserve: F64x16) -> F64x16 {
        let wanted = self.delivered + reserve;
        (wanted - self.goods).if_above(wanted * ROUNDING)
    }
}

/// The rule's decisions, and its working space. Each vector is as long as its longest stage needs.
#[derive(Clone, Debug)]
pub(crate) struct Decisions {
    /// By path, in raw units.
    pub(super) bought: Sparse,
    /// By lane, where that differs from the plan's way of serving.
    pub(super) sent: Sparse,
    /// By portion.
    pub(super) given_up: Sparse,
    /// By stock.
    pub(super) holdings: Vec<Holding>,
    /// By product: how much more may be outsourced, and how much more must be.
    pub(super) allowance: Vec<F64x16>,
    pub(super) obligation: Vec<F64x16>,
    /// By product: how much of its target stock spare capacity could make later instead.
    pub(super) postponable: Vec<F64x16>,
    /// By product: how far its target is raised because later periods cannot make enough.
    pub(super) raised: Vec<F64x16>,
    /// By product: how much more than the plan later periods must make, after its target. It may be negative.
    pub(super) left_to_later: Vec<F64x16>,
    /// By product: the stock beyond its target that is worth holding in case next year's demand is above its forecast.
    pub(super) safety_stock: Vec<F64x16>,
    /// By source: what it can still sell, and what it has sold.
    pub(super) on_sale: Vec<F64x16>,
    pub(super) sold: Vec<F64x16>,
    /// By plant: what is not yet taken.
    pub(super) capacity: Vec<F64x16>,
    /// By source and by plant: the runs in which `on_sale` and `capacity` are above 0.
    pub(super) has_supply: Vec<Runs>,
    pub(super) has_capacity: Vec<Runs>,
    /// By centre: what is not yet taken.
    pub(super) throughput: Vec<F64x16>,
    pub(super) storage: Vec<F64x16>,
}

impl Decisions {
    /// What a lane carries.
    #[inline(always)]
    pub(super) fn sent(&self, deliveries: &DeliveryPlan, lane: usize, slots: &[F64x16]) -> F64x16 {
        let portion = &deliveries.portions[deliveries.lanes[lane].portion];
        match self.sent.get(lane) {
            Some(sent) => sent,
            None if lane == portion.lanes.start => portion.quantity.of(slots),
            None => ZERO,
        }
    }

    /// The runs in which a path has both supply and capacity left.
    #[inline(always)]
    pub(super) fn has_room(&self, path: &PathSummary) -> Runs {
        self.has_supply[path.source as usize] & self.has_capacity[path.plant as usize]
    }

    #[inline(always)]
    pub(super) fn set_on_sale(&mut self, source: usize, on_sale: F64x16) {
        self.on_sale[source] = on_sale;
        self.has_supply[source] = Runs::with(on_sale);
    }

    #[inline(always)]
    pub(super) fn set_capacity(&mut self, plant: usize, capacity: F64x16) {
        self.capacity[plant] = capacity;
        self.has_capacity[plant] = Runs::with(capacity);
    }

    pub fn new(tables: &AdaptiveTables) -> Self {
        let most = |count: fn(&AdaptivePeriod) -> usize| tables.stages.iter().map(count).max().unwrap_or(0);
        let products = tables.places.products;
        let sources = most(|stage| stage.sources.len());
        let plants = most(|stage| stage.capacities.len());
        let centres = tables.places.centres.len();
        Self {
            bought: Sparse::new(most(|stage| stage.paths.len())),
            sent: Sparse::new(most(|stage| stage.deliveries.lanes.len())),
            given_up: Sparse::new(most(|stage| stage.deliveries.portions.len())),
            holdings: vec![Holding::EMPTY; tables.places.count()],
            capacity: vec![ZERO; plants],
            has_supply: vec![Runs::default(); sources],
            has_capacity: vec![Runs::default(); plants],
            allowance: vec![ZERO; products],
            obligation: vec![ZERO; products],
            postponable: vec![ZERO; products],
            raised: vec![ZERO; products],
            left_to_later: vec![ZERO; products],
            safety_stock: vec![ZERO; products],
            on_sale: vec![ZERO; sources],
            sold: vec![ZERO; sources],
            throughput: vec![ZERO; centres],
            storage: vec![ZERO; centres],
        }
    }
}

/// Decides one period. The steps of the rule are its methods.
pub(super) struct Decider<'a> {
    pub stage: &'a AdaptivePeriod,
    pub products: &'a ProductTerms,
    pub slots: &'a [F64x16],
    pub position: &'a mut Position,
    pub decided: &'a mut Decisions,
    /// Of the sites and the customers. Goods and their holding are added at the end.
    pub totals: PeriodTotals,
}

vectorised! {
    pub(super) fn open(decider: &mut Decider<'_>) {
        decider.open();
    }
}

impl Decider<'_> {
    /// The positions of a product's stocks.
    #[inline(always)]
    pub fn stocks_of(&self, product: usize) -> impl Iterator<Item = usize> + use<> {
        (product..self.stage.stocks.len()).step_by(self.stage.products.len())
    }

    /// Starts from nothing bought, and everyone served from the plan's centres.
    #[inline(always)]
    fn open(&mut self) {
        let Self { stage, products, slots, position, decided, totals } = self;
        decided.bought.clear();
        decided.sent.clear();
        decided.given_up.clear();
        totals.costs = stage.site_costs.of(slots) + stage.deliveries.costs.of(slots);
        totals.sales = stage.deliveries.sales.of(slots);
        for (centre, terms) in stage.centres.iter().enumerate() {
            let mut room = terms.throughput.of(slots);
            for (n, &volume) in (centre * products.volume.len()..).zip(&products.volume) {
                let stock = position.stock[n];
                let shrink = stage.stock_terms[n].shrink.of(slots);
                decided.holdings[n] = Holding {
                    goods: stock - stock * shrink,
                    delivered: stage.deliveries.wanted[n].of(slots),
                    ..Holding::EMPTY
                };
                room -= decided.holdings[n].delivered * volume;
            }
            decided.throughput[centre] = room;
        }
        for (n, product) in stage.products.iter().enumerate() {
            position.demand[n] += stage.deliveries.all_demand[n].of(slots);
            let all_demand = position.demand[n] + product.later_demand.of(slots);
            decided.allowance[n] = (all_demand * products.outsource_max[n] - position.outsourced[n]).max(0.0);
            decided.obligation[n] = all_demand * products.outsource_min[n] - position.outsourced[n];
        }
        for quantity in &stage.deliveries.unreachable {
            totals.fall_short(quantity.of(slots), quantity.of(slots));
        }
    }
}

//! The adaptive rule: what to cut when cash is short.

use super::rule::{Decider, Holding, ROUNDING};
use super::serving::give_up;
use super::sourcing::cancel;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

/// When cash is short, the spending that returns less than each of these in turn is cut.
const HURDLE_RATES: [f64; 10] = [0.05, 0.15, 0.25, 0.35, 0.5, 0.65, 0.8, 1.0, 1.5, f64::INFINITY];

/// Where the goods come from that a cut spares.
#[derive(Clone, Copy, PartialEq)]
enum Goods {
    Outsourced,
    /// On the path at this position.
    Made(usize),
    /// They stay in store, and need then not be bought in the next period.
    Stored,
}

/// What a cut may take.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    Sales,
    Stock,
    Both,
}

impl Holding {
    /// The mean cost of a unit that comes in.
    #[inline(always)]
    fn unit_cost(&self) -> F64x16 {
        (self.spent / (self.made + self.outsourced)).only(self.made + self.outsourced)
    }

    /// The share of what was to come in that is not forgone.
    #[inline(always)]
    fn share_kept(&self) -> F64x16 {
        (ONE - (self.forgone / (self.made + self.outsourced)).only(self.forgone)).max(0.0)
    }
}

/// Cuts spending until `short` is saved, the poorest return first, up to a return of `most`.
pub(super) fn cut_by_return(decider: &mut Decider<'_>, mut short: F64x16, most: f64, scope: Scope) {
    let stage = decider.stage;
    decider.decided.bought.sort();
    let stocks = 0..stage.stocks.len();
    // A stock's paths come in rising order of cost.
    let made = decider.decided.bought.set.iter().rev().map(|&path| (stage.paths[path].stock, Goods::Made(path)));
    let stored = stocks.clone().filter(|_| scope == Scope::Sales).map(|stock| (stock, Goods::Stored));
    let all: Vec<_> = stocks.map(|stock| (stock, Goods::Outsourced)).chain(made).chain(stored).collect();
    for hurdle in HURDLE_RATES.into_iter().take_while(|&hurdle| hurdle <= most) {
        for &(stock, goods) in &all {
            if !short.any_positive() {
                return;
            }
            short = cut(decider, short, hurdle, stock, goods, scope);
        }
    }
}

vectorised! {
    fn cut(decider: &mut Decider<'_>, short: F64x16, hurdle: f64, stock: usize, goods: Goods, scope: Scope) -> F64x16 {
        decider.cut(short, hurdle, stock, goods, scope)
    }

    /// The last resort, which does not look at returns.
    pub(super) fn cut_anything(decider: &mut Decider<'_>, short: F64x16, scope: Scope) {
        if scope == Scope::Stock {
            decider.stock_less(short);
        } else {
            decider.serve_fewer(short);
        }

        decider.buy_less();
    }
}

impl Decider<'_> {
    /// The cost of a unit of some of a stock's goods, and how many such units there are to cut.
    #[inline(always)]
    fn cost_and_quantity(&self, n: usize, goods: Goods) -> (F64x16, F64x16) {
        let holding = &self.decided.holdings[n];
        let price = self.stage.stock_terms[n].outsourcing_price.of(self.slots);
        let product = self.stage.stocks[n].product;
        match (goods, &self.stage.cash_ahead) {
            (Goods::Outsourced, _) => (price, holding.outsourced),
            (Goods::Made(index), _) => {
                let path = &self.stage.paths[index];
                (
                    path.unit_cost(self.slots),
                    self.decided.bought.get(index).unwrap_or(ZERO) * path.product_yield.of(self.slots),
                )
            }
            (Goods::Stored, Some(ahead)) => {
                let next = &ahead.products[product];
                let room = self.decided.storage[n / self.stage.products.len()] * (1.0 / self.products.volume[product]);
                let useful = F64x16::from(next.bought * self.stage.stocks[n].uses.share) - holding.surplus();
                (next.unit_cost.into(), room.min(useful))
            }
            (Goods::Stored, None) => (ZERO, ZERO),
        }
    }

    /// Does without some of a stock's goods.
    #[inline(always)]
    fn forgo(&mut self, n: usize, goods: Goods, quantity: F64x16) {
        let product = self.stage.stocks[n].product;
        match goods {
            Goods::Outsourced => {
                let holding = &mut self.decided.holdings[n];
                holding.outsourced -= quantity;
                holding.goods -= quantity;
                holding.spent -= quantity * self.stage.stock_terms[n].outsourcing_price.of(self.slots);
            }
            Goods::Made(path) => {
                let raw = quantity / self.stage.paths[path].product_yield.of(self.slots);
                cancel(self, path, raw.only(quantity));
            }
            Goods::Stored => {
                self.decided.storage[n / self.stage.products.len()] -= quantity * self.products.volume[product]
            }
        }
    }

    /// Cuts the stock and the optional sales that return less than `hurdle` on their goods. Returns what is still short.
    #[inline(always)]
    fn cut(&mut self, mut short: F64x16, hurdle: f64, n: usize, goods: Goods, scope: Scope) -> F64x16 {
        let deliveries = &self.stage.deliveries;
        let (cost, quantity) = self.cost_and_quantity(n, goods);
        let mut quantity = quantity.max(0.0).only(short);
        if !quantity.any_positive() {
            return short;
        }
        let cost = cost.only(quantity);
        // Less stock leaves the next periods more cash only if they would not buy it instead.
        let is_bought_next = self
            .stage
            .cash_ahead
            .as_ref()
            .is_none_or(|ahead| ahead.products[self.stage.stocks[n].product].bought > 0.0);
        if scope != Scope::Sales || !(is_bought_next || goods == Goods::Stored) {
            let holding = &self.decided.holdings[n];
            let plan = &self.stage.stocks[n];
            let worth = cost * (1.0 + hurdle) - plan.uses.transfer_cost;
            let dispensable = self.replaceable_later(plan.product, worth) * plan.uses.share;
            let most = holding.surplus() + dispensable.min(holding.target);
            let less = (short / cost).min(most).min(quantity).max(0.0).only(cost);
            self.forgo(n, goods, less);
            quantity -= less;
            short = (short - less * cost).if_above(short * ROUNDING);
        }
        for &portion in deliveries.by_stock[n].to_give_up.iter().filter(|_| scope != Scope::Stock) {
            let portion = &deliveries.portions[portion as usize];
            let lane = portion.lanes.start;
            let saves = cost + deliveries.lanes[lane].cost.of(self.slots) - portion.penalty.of(self.slots);
            // In each run, the search ends at the first customer who returns enough.
            quantity = quantity.only(short).only(saves * (1.0 + hurdle) - portion.price.of(self.slots));
            if portion.is_required || !quantity.any_positive() {
                break;
            }
            let lost = give_up(self, lane, (short / saves).min(quantity));
            self.forgo(n, goods, lost);
            quantity -= lost;
            short = (short - lost * saves).if_above(short * ROUNDING);
        }
        short
    }

    /// Buys less for every stock alike.
    #[inline(always)]
    fn stock_less(&mut self, short: F64x16) {
        let mut savings = ZERO;
        for holding in &mut self.decided.holdings {
            holding.forgone = (holding.goods - holding.delivered).min(holding.made + holding.outsourced).max(0.0);
            savings += holding.forgone * holding.unit_cost();
        }
        let share = (short / savings).min(1.0).only(short);
        for holding in &mut self.decided.holdings {
            holding.forgone *= share;
        }
    }

    /// Gives up deliveries until `short` is saved. It first drops those whose goods need then not be bought, and then
    /// those whose goods stay in store. Required demand goes last.
    #[inline(always)]
    fn serve_fewer(&mut self, mut short: F64x16) {
        let stage = self.stage;
        let slots = self.slots;
        let detours = self.detours();
        let own =
            stage.deliveries.to_give_up.iter().map(|&portion| stage.deliveries.portions[portion as usize].lanes.start);
        let is_required = |&lane: &usize| stage.deliveries.portions[stage.deliveries.lanes[lane].portion].is_required;
        for required in [false, true] {
            for from_store in [false, true] {
                for index in own.clone().chain(detours.iter().copied()).filter(|lane| is_required(lane) == required) {
                    if !short.any_positive() {
                        return;
                    }
                    let lane = &stage.deliveries.lanes[index];
                    let holding = &self.decided.holdings[lane.stock];
                    let goods_saving = if from_store {
                        ZERO - stage.stock_terms[lane.stock].holding(slots)
                    } else {
                        holding.unit_cost()
                    };
                    let most = if from_store {
                        f64::INFINITY.into()
                    } else {
                        holding.made + holding.outsourced - holding.forgone
                    };
                    let saves =
                        goods_saving + lane.cost.of(slots) - stage.deliveries.portions[lane.portion].penalty.of(slots);
                    let lost = give_up(self, index, (short / saves).min(most).only(saves));
                    short = (short - lost * saves).if_above(short * ROUNDING);
                    if !from_store {
                        self.decided.holdings[lane.stock].forgone += lost;
                    }
                }
            }
        }
    }

    /// Takes what is forgone off each stock's purchases and outsourcing alike.
    #[inline(always)]
    fn buy_less(&mut self) {
        let decided = &mut *self.decided;
        for position in 0..decided.bought.set.len() {
            let index = decided.bought.set[position];
            let kept = decided.holdings[self.stage.paths[index].stock].share_kept();
            decided.bought.put(index, decided.bought.get(index).unwrap_or(ZERO) * kept);
        }
        for holding in &mut decided.holdings {
            let kept = holding.share_kept();
            holding.goods -= holding.forgone;
            holding.forgone = ZERO;
            holding.made *= kept;
            holding.outsourced *= kept;
            holding.spent *= kept;
        }
    }
}

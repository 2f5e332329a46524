//! The adaptive rule: what to cut when cash is short.

use super::decider::{Decider, Holding, ROUNDING};
use super::serving::give_up;
use super::sourcing::cancel;
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

/// When cash is short, the spending that returns less than each of these in turn is cut.
const HURDLE_RATES: [f64; 8] = [0.15, 0.3, 0.4, 0.5, 0.65, 0.8, 1.2, f64::INFINITY];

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
        // After a cut of all of them, what is left of both sums is rounding, and may be negative.
        (self.spent / (self.made + self.outsourced)).only(self.made + self.outsourced).max(0.0)
    }

    /// The share of what was to come in that is not forgone.
    #[inline(always)]
    fn share_kept(&self) -> F64x16 {
        (ONE - (self.forgone / (self.made + self.outsourced)).only(self.forgone)).max(0.0)
    }
}

vectorised! {
    /// Cuts spending until `short` is saved, the poorest return first, up to a return of `most`.
    pub(super) fn cut_by_return(decider: &mut Decider<'_>, short: F64x16, most: f64, scope: Scope) {
        decider.cut_by_return(short, most, scope);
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
    #[inline(always)]
    fn cut_by_return(&mut self, mut short: F64x16, most: f64, scope: Scope) {
        let all = self.goods_to_cut(scope);
        for hurdle in HURDLE_RATES.into_iter().take_while(|&hurdle| hurdle <= most) {
            for of_stock in all.chunk_by(|(a, _), (b, goods)| a == b && *goods != Goods::Stored) {
                let mut searching = short;
                for &(stock, goods) in of_stock {
                    let quantity = self
                        .quantity(stock, goods)
                        .if_above(self.decided.holdings[stock].goods * ROUNDING)
                        .only(searching);
                    if !quantity.any_positive() {
                        continue;
                    }
                    let kept = self.cut(&mut short, quantity, hurdle, (stock, goods), scope);
                    // The goods that follow cost less, so they return enough wherever some of these do.
                    searching = searching.only(short).only(ONE - kept.above(quantity * ROUNDING));
                    if !searching.any_positive() {
                        break;
                    }
                }
                if !short.any_positive() {
                    return;
                }
            }
        }
    }

    /// Stock by stock, the dearest goods first.
    fn goods_to_cut(&mut self, scope: Scope) -> Vec<(usize, Goods)> {
        let stage = self.stage;
        self.decided.bought.sort();
        // Paths come stock by stock, in rising order of cost.
        let mut paths = self.decided.bought.set.iter().rev().peekable();
        let mut all = Vec::with_capacity(paths.len() + 2 * stage.stocks.len());
        for stock in (0..stage.stocks.len()).rev() {
            if self.decided.holdings[stock].outsourced.any_positive() {
                all.push((stock, Goods::Outsourced));
            }
            while let Some(&path) = paths.next_if(|&&path| stage.paths[path].stock == stock) {
                all.push((stock, Goods::Made(path)));
            }
        }
        if scope == Scope::Sales {
            all.extend((0..stage.stocks.len()).map(|stock| (stock, Goods::Stored)));
        }
        all
    }

    /// How many units of some of a stock's goods there are to cut.
    #[inline(always)]
    fn quantity(&self, n: usize, goods: Goods) -> F64x16 {
        let holding = &self.decided.holdings[n];
        let plan = &self.stage.stocks[n];
        match (goods, &self.stage.cash_ahead) {
            (Goods::Outsourced, _) => holding.outsourced,
            (Goods::Made(path), _) => {
                self.decided.bought.get(path).unwrap_or(ZERO) * self.stage.paths[path].product_yield.of(self.slots)
            }
            (Goods::Stored, Some(ahead)) => {
                let storage = self.decided.storage[n / self.stage.products.len()];
                let room = self.products.units_in(storage, plan.product);
                let useful = F64x16::from(ahead.products[plan.product].bought * plan.uses.share) - holding.surplus();
                room.min(useful)
            }
            (Goods::Stored, None) => ZERO,
        }
    }

    /// The cost of one such unit.
    #[inline(always)]
    fn cost(&self, n: usize, goods: Goods) -> F64x16 {
        match (goods, &self.stage.cash_ahead) {
            (Goods::Outsourced, _) => self.stage.stock_terms[n].outsourcing_price.of(self.slots),
            (Goods::Made(path), _) => self.stage.paths[path].unit_cost(self.slots),
            (Goods::Stored, Some(ahead)) => ahead.products[self.stage.stocks[n].product].unit_cost.into(),
            (Goods::Stored, None) => ZERO,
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

    /// Cuts the stock and the optional sales that return less than `hurdle` on a `quantity` of goods, and takes what that
    /// saves off `short`. Returns how much of the quantity is kept.
    #[inline(always)]
    fn cut(
        &mut self,
        short: &mut F64x16,
        quantity: F64x16,
        hurdle: f64,
        (n, goods): (usize, Goods),
        scope: Scope,
    ) -> F64x16 {
        let deliveries = &self.stage.deliveries;
        let cost = self.cost(n, goods).only(quantity);
        let mut kept = quantity;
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
            if most.only(kept).any_positive() {
                let less = (*short / cost).min(most).min(kept).max(0.0).only(cost);
                kept -= less;
                *short = (*short - less * cost).if_above(*short * ROUNDING);
            }
        }
        let mut searching = kept;
        for &portion in deliveries.by_stock[n].to_give_up.iter().filter(|_| scope != Scope::Stock) {
            let portion = &deliveries.portions[portion as usize];
            if portion.is_required {
                break;
            }
            let lane = portion.lanes.start;
            let sent = self.sent(lane).if_above(portion.quantity.of(self.slots) * ROUNDING);
            if !sent.only(searching).any_positive() {
                continue;
            }
            let saves = cost + deliveries.lanes[lane].cost.of(self.slots) - portion.penalty.of(self.slots);
            // In each run, the search ends at the first customer who returns enough.
            let is_poor = saves * (1.0 + hurdle) - portion.price.of(self.slots);
            searching = searching.only(kept).only(*short).only(is_poor.where_else(sent, 1.0));
            if !searching.any_positive() {
                break;
            }
            let lost = give_up(self, lane, (*short / saves).min(kept).only(searching).only(sent));
            kept -= lost;
            *short = (*short - lost * saves).if_above(*short * ROUNDING);
        }
        let forgone = quantity - kept;
        if forgone.any_positive() {
            self.forgo(n, goods, forgone);
        }
        kept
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

//! The adaptive rule: keeping scarce goods for the customers to whom they are worth the most, today or later.

use super::decider::{Decider, ROUNDING};
use super::serving::{Recourse, give_up, move_away};
use crate::simd::double::{F64x16, ONE, ZERO};
use crate::simd::vectorised;

vectorised! {
    pub(super) fn ration(decider: &mut Decider<'_>) {
        for product in 0..decider.stage.products.len() {
            decider.ration(product);
        }
    }

    pub(super) fn outsource_if_needed(decider: &mut Decider<'_>, stock: usize) {
        decider.outsource_if_needed(stock);
    }
}

/// A product's goods in all centres together.
pub(super) struct Balance {
    pub target: F64x16,
    /// For today's deliveries and that target. It is negative where there is a surplus.
    pub lack: F64x16,
}

impl Decider<'_> {
    #[inline(always)]
    pub(super) fn balance(&self, product: usize) -> Balance {
        let mut target = ZERO;
        let mut lack = ZERO;
        let mut goods = ZERO;
        for stock in self.stocks_of(product) {
            let holding = &self.decided.holdings[stock];
            target += holding.target;
            lack -= holding.surplus();
            goods += holding.goods;
        }
        Balance { target, lack: lack.only(lack.max(ZERO - lack) - goods * ROUNDING) }
    }

    /// What may be outsourced beyond what the plan counts on for later.
    #[inline(always)]
    pub(super) fn spare_allowance(&self, product: usize) -> F64x16 {
        (self.decided.allowance[product] - self.stage.products[product].later_outsourcing).max(0.0)
    }

    /// How great a lack of stock would cost only later sales that bring less than `price`. Stock that is raised for a
    /// later shortage can be done without by selling less then, even if the stores run empty first.
    #[inline(always)]
    pub(super) fn later_sales_below(&self, product: usize, price: F64x16) -> F64x16 {
        let remedies = &self.stage.products[product].remedies;
        let before_running_out = remedies.sales.below(price);
        let raised = self.decided.raised[product];
        if !raised.any_positive() {
            return before_running_out;
        }
        before_running_out + raised.min(remedies.all_sales.below(price) - before_running_out).max(0.0)
    }

    /// How great a lack of stock later periods can make up for at less than `price`, without outsourcing.
    #[inline(always)]
    pub(super) fn made_good_later(&self, product: usize, price: F64x16) -> F64x16 {
        let remedies = &self.stage.products[product].remedies;
        self.decided.postponable[product].only(price - remedies.making_cost) + self.later_sales_below(product, price)
    }

    /// The same with outsourcing.
    #[inline(always)]
    pub(super) fn replaceable_later(&self, product: usize, price: F64x16) -> F64x16 {
        let outsourcing_cost = self.stage.products[product].remedies.outsourcing_cost;
        self.made_good_later(product, price) + self.spare_allowance(product).only(price - outsourcing_cost)
    }

    /// Gives up each optional sale as far as its goods are lacking, and no cheaper remedy is left.
    #[inline(always)]
    fn ration(&mut self, product: usize) {
        let stage = self.stage;
        let Balance { target, mut lack } = self.balance(product);
        let rounding = (target + lack) * ROUNDING;
        for &portion in &stage.deliveries.to_ration[product] {
            if !lack.any_positive() {
                break;
            }
            let lane = stage.deliveries.portions[portion as usize].lanes.start;
            let n = stage.deliveries.lanes[lane].stock;
            let margin = self.margin(lane);
            let price = margin - stage.stocks[n].uses.transfer_cost;
            let pays_today = (margin - stage.stock_terms[n].outsourcing_price.of(self.slots))
                .only(stage.stocks[n].can_outsource.of(self.slots));
            let allowance = self.spare_allowance(product);
            let outsourced_later =
                allowance.min(target).only(price - stage.products[product].remedies.outsourcing_cost);
            let later = self.made_good_later(product, price).min(target);
            let bearable = (later + allowance).where_else(pays_today, (later + outsourced_later).min(target));
            // In each run, the search ends at the first customer who is worth serving.
            let quantity = stage.deliveries.portions[portion as usize].quantity.of(self.slots);
            let unbearable = (lack - bearable).if_above(rounding);
            lack = lack.only(unbearable.where_else(quantity, 1.0));
            let mut most = unbearable;
            if !stage.deliveries.is_a_fallback[n] {
                most = most.min(ZERO - self.decided.holdings[n].surplus());
            }
            if most.any_positive() {
                lack -= give_up(self, lane, most);
            }
        }
    }

    /// Buys in what a centre lacks today, as far as the product would otherwise have to be outsourced later.
    #[inline(always)]
    fn outsource_if_needed(&mut self, n: usize) {
        let plan = &self.stage.stocks[n];
        let price = self.stage.stock_terms[n].outsourcing_price.of(self.slots);
        let Balance { target, lack } = self.balance(plan.product);
        let needed = lack - self.made_good_later(plan.product, price - plan.uses.transfer_cost).min(target);
        let pays = self.decided.holdings[n].lack(ZERO) - plan.uses.optional_today.below(price);
        let mut wanted = needed.min(pays).max(0.0);
        let deliveries = &self.stage.deliveries;
        let mut searching = ONE;
        for &portion in &deliveries.by_stock[n].to_move {
            let own = deliveries.portions[portion as usize].lanes.start;
            // In each run, the search ends at the first customer whom no other centre serves for less.
            let quantity = deliveries.portions[portion as usize].quantity.of(self.slots);
            let saving = self.outsourced_cost(own) - self.outsourced_cost(own + 1);
            searching = searching.only(wanted).only(saving.where_else(quantity, 1.0));
            if !searching.any_positive() {
                break;
            }
            wanted -= move_away(self, portion, wanted.only(searching), Recourse::CheaperOutsourcing);
        }
        self.outsource(n, wanted);
    }
}

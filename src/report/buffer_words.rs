//! A plan's buffers in words, and where it does not keep them.

use super::phrases::Money;
use crate::model::Period;
use crate::network::Resource;
use crate::plan::{Buffers, Flow};
use crate::programme::Evaluation;
use crate::text::{amount, listed, percent};

/// A buffer counts as kept where less than this share of it is lacking.
const ROUNDING: f64 = 1e-4;

/// The cash reserve, the safety stock and the supply margin, each where there is one.
fn each(buffers: Buffers, money: Money<'_>) -> [Option<String>; 3] {
    let Buffers { cash_reserve, safety_stock, supply_margin } = buffers;
    let periods = if safety_stock == 1.0 { "period" } else { "periods" };
    [
        (cash_reserve > 0.0).then(|| format!("a cash reserve of {}", money.with_unit(cash_reserve))),
        (safety_stock > 0.0).then(|| format!("safety stock for {} {periods}", amount(safety_stock))),
        (supply_margin > 0.0).then(|| format!("a supply margin of {}", percent(supply_margin))),
    ]
}

/// `a cash reserve of 5,000 and safety stock for 0.5 periods`, or `none`.
pub(super) fn in_words(buffers: Buffers, money: Money<'_>) -> String {
    listed(each(buffers, money).into_iter().flatten(), 3)
}

impl Evaluation {
    /// The buffers, if the plan has any, each with the first period in which it is not kept.
    pub(super) fn buffers_in_words(&self) -> Option<String> {
        let calendar = self.model().calendar();
        let buffers = Some(self.plan().buffers()).filter(|own| own.are_any())?;
        let kept: Vec<_> = calendar.periods().map(|period| (period, self.keeps(period))).collect();
        let described = |(at, words): (usize, Option<String>)| {
            let words = words?;
            let first = kept.iter().find(|(_, is_kept)| !is_kept[at]);
            Some(
                first.map_or(words.clone(), |&(period, _)| format!("{words} (not kept in {})", calendar.label(period))),
            )
        };
        Some(listed(each(buffers, self.money()).into_iter().enumerate().filter_map(described), 3))
    }

    /// Whether each buffer is whole in a period.
    fn keeps(&self, period: Period) -> [bool; 3] {
        let model = self.model();
        let outcome = self.outcome();
        let buffers = self.plan().buffers();
        let covers = |kept: f64, wanted: f64| kept >= wanted * (1.0 - ROUNDING);
        let room = outcome.ledger[period.index()].headroom();
        let is_stocked = |product| {
            let stock = model.dcs().map(|dc| outcome.stock(period, dc, product)).sum();
            covers(stock, buffers.safety_level(model, product, period))
        };
        let has_margin = |(supplier, material)| {
            let source = Resource::Supply(supplier, material);
            let goods = &outcome.goods[period.index()];
            let signed = model.year_of(period).map(|then| outcome.flows(then).get(Flow::Contract(supplier, material)));
            let yearly = match model.crop(supplier, material, period) {
                Some(crop) => crop * signed.sum::<f64>(),
                None => model.annual_capacity(supplier, material, period),
            };
            let now = model.at(period).period_capacity(supplier, material);
            covers(goods.left[source], buffers.supply_margin * yearly)
                && covers(now - goods.used[source], buffers.supply_margin * now)
        };
        let mut sources = model.suppliers().flat_map(|s| model.materials().map(move |material| (s, material)));
        [covers(room, buffers.cash_reserve), model.products().all(is_stocked), sources.all(has_margin)]
    }
}

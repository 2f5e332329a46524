//! The columns that move, hold, sell and discard goods.

use super::candidates::Candidate;
use super::labels::Label;
use super::links::Links;
use super::programme::{Meaning, WholeProgramme};
use crate::error::Result;
use crate::model::Period;
use crate::network::{Activity, Balance, ByStock, Sale, Stock, export_word};
use crate::programme::limit::{Limit, is_only_a_market};

struct Goods<'w, 'a> {
    whole: &'w mut WholeProgramme<'a>,
    links: Links,
    /// By period: whether goods may come to a stock.
    is_fed: Vec<ByStock<bool>>,
}

pub(super) fn add_goods(whole: &mut WholeProgramme<'_>) -> Result<()> {
    let model = whole.model;
    let is_fed = vec![ByStock::filled(model, false); model.calendar().period_count()];
    let mut goods = Goods { links: Links::new(model), whole, is_fed };
    for limit in Limit::minimums(model, Period::FIRST) {
        goods.whole.row_of(limit);
    }
    for period in model.calendar().periods() {
        Stock::all(model).for_each(|stock| goods.survey(stock, period));
    }
    for period in model.calendar().periods() {
        goods.links.start_period();
        Stock::all(model).try_for_each(|stock| goods.add_stock(stock, period))?;
    }
    Ok(())
}

impl Goods<'_, '_> {
    /// Notes where goods can come, and the most that they can use of each site's resources.
    fn survey(&mut self, stock: Stock, period: Period) {
        let candidates = self.whole.candidates(stock, period);
        for Candidate { activity, .. } in &candidates {
            for &(stock, _) in &activity.gives {
                self.is_fed[activity.end.period.index()][stock] = true;
            }
        }
        self.is_fed[period.index()][stock] |= stock.arriving(self.whole.model, period) > 0.0;
        self.links.survey(self.whole.model, stock, period, &candidates);
    }

    fn may_have_goods(&self, stock: Stock, period: Period) -> bool {
        match stock.keeper(self.whole.model) {
            Some(keeper) => self.whole.may_be_there(keeper, None, period),
            None => self.is_fed[period.index()][stock],
        }
    }

    fn add_stock(&mut self, stock: Stock, period: Period) -> Result<()> {
        let model = self.whole.model;
        self.add_given_goods(stock, period);
        match stock.balance(model, period) {
            Balance::Stored(store) if self.whole.may_receive(stock, period) => {
                self.whole.effect.held(stock, &store, period);
                let column = self.amount_column("stock", stock, period);
                self.links.tie_store(self.whole, stock, period, column)?;
            }
            Balance::Sold(sale) if self.whole.may_receive(stock, period) => self.add_sale(stock, &sale, period),
            Balance::PassedOn | Balance::Stored(_) | Balance::Sold(_) => {}
        }
        let has_goods =
            self.may_have_goods(stock, period) || self.whole.limits.contains_key(&Limit::Balance(stock, period));
        if let Some(discard) =
            stock.discard(model).filter(|_| has_goods && stock.disposal_cost(model, period).is_some())
        {
            let activity = Activity::of(discard, model, period, |site| model.levels(site)[0]);
            self.whole.flow_column(Label::new(export_word(discard), discard.keys(), period), discard, &activity);
        }
        for candidate in self.whole.candidates(stock, period) {
            if candidate.activity.takes.iter().all(|&(stock, _)| self.may_have_goods(stock, period)) {
                self.add_flow(&candidate)?;
            }
        }
        Ok(())
    }

    /// These need their row even where no column is in it. The programme then has no solution.
    fn add_given_goods(&mut self, stock: Stock, period: Period) {
        let model = self.whole.model;
        if period == Period::FIRST && self.whole.initial.opening_stock(stock, model) > 0.0 {
            self.whole.row_of(Limit::Balance(stock, period));
        }
        let arriving = stock.arriving(model, period);
        if arriving > 0.0 {
            self.whole.effect.bring(stock, period, arriving);
            self.whole.constant();
        }
    }

    fn amount_column(&mut self, word: &'static str, stock: Stock, period: Period) -> usize {
        let unit = self.whole.units.of_stock(stock);
        self.whole.column(Label::new(word, stock.keys(), period), Meaning::Amount, Some(unit))
    }

    fn add_sale(&mut self, stock: Stock, sale: &Sale, period: Period) {
        if is_only_a_market(sale) {
            return;
        }
        self.whole.row_of(Limit::Balance(stock, period));
        if !sale.is_required() {
            self.whole.effect.unmet(stock, sale, period);
            self.amount_column(if sale.backorder_cost.is_some() { "waiting" } else { "unmet" }, stock, period);
        }
        if sale.up_to > sale.demand {
            self.whole.effect.beyond(stock, period);
            let column = self.amount_column("beyond_demand", stock, period);
            self.whole.columns[column].upper = sale.up_to - sale.demand;
        }
    }

    fn add_flow(&mut self, candidate: &Candidate) -> Result<()> {
        let Candidate { flow, level, ref activity } = *candidate;
        let mut label = Label::new(export_word(flow), flow.keys(), activity.start.period);
        if let Some((site, level)) = activity.maker.zip(level) {
            let after_site = label.keys.iter().position(|&(key, _)| key == site.key()).map_or(0, |at| at + 1);
            label.keys.insert(after_site, (site.level_key(), level.0));
        }
        let column = self.whole.flow_column(label, flow, activity);
        self.links.tie_flow(self.whole, candidate, column)
    }
}

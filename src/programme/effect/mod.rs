//! What a unit of each thing that can be decided does to the gain and to the rows: here for goods, and in `money` for money.

mod money;

use super::limit::Limit;
use crate::model::{Model, Period};
use crate::network::{Activity, Allowance, Network, Sale, Stage, Stock, Store, Use};
use crate::plan::{Design, Flow};

/// The terms of a column, or of a constant, while they are being added up.
#[derive(Clone, Debug)]
pub(super) struct Effect<'a> {
    model: &'a Model,
    /// Those of the model, which nearly every column asks for.
    advances: Option<[f64; 2]>,
    is_taxed: bool,
    /// `None` where the programme decides the design, and so never uses a closed site.
    design: Option<&'a Design>,
    /// What it takes from the gain.
    pub cost: f64,
    pub entries: Vec<(Limit, f64)>,
}

impl<'a> Effect<'a> {
    pub fn new(model: &'a Model, design: Option<&'a Design>) -> Self {
        let finance = model.finance();
        Self {
            model,
            advances: finance.advances(),
            is_taxed: finance.tax_rate() > 0.0,
            design,
            cost: 0.0,
            entries: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.cost = 0.0;
        self.entries.clear();
    }

    #[inline]
    pub fn add(&mut self, limit: Limit, coefficient: f64) {
        match self.entries.iter_mut().find(|(other, _)| *other == limit) {
            // Terms that cancel, such as a price that is put on terms in shares, leave no speck of rounding.
            Some((_, sum)) if (*sum + coefficient).abs() <= 1e-14 * coefficient.abs() => *sum = 0.0,
            Some((_, sum)) => *sum += coefficient,
            None => self.entries.push((limit, coefficient)),
        }
    }

    /// `quantity` units of a flow, with the sale of what it brings to a customer.
    pub fn flow(&mut self, flow: Flow, activity: &Activity, quantity: f64) {
        self.flow_without_sales(flow, activity, quantity);
        self.sales(activity, quantity);
    }

    /// Only the sale.
    #[inline]
    pub fn sales(&mut self, activity: &Activity, quantity: f64) {
        let period = activity.end.period;
        for &(stock, amount) in activity.gives.iter().filter(|(stock, _)| stock.is_demand()) {
            let price = stock.sale(self.model, period).map_or(0.0, |sale| sale.price);
            self.add(Limit::Balance(stock, period), quantity * amount);
            self.earn(stock, period, quantity * amount * price);
        }
    }

    /// All but the sale, where the caller accounts for what customers get.
    #[inline]
    pub fn flow_without_sales(&mut self, flow: Flow, activity: &Activity, quantity: f64) {
        let period = activity.start.period;
        self.stage(&activity.start, quantity);
        for &(stock, amount) in &activity.takes {
            self.add(Limit::Balance(stock, period), quantity * amount);
        }
        if let Some((supplier, price)) = activity.on_terms {
            self.put_on_terms(supplier, period, quantity * price);
        }
        if let Some(loan) = activity.draws {
            self.borrow(loan, period, quantity);
        }
        if let Some((resource, crop)) = activity.grows {
            let year = self.year(period);
            self.add(Limit::YearlyUse(resource, year), -quantity * crop);
            if let Some(commitment) = resource.commitment(self.model, period) {
                self.add(Limit::MustTake(resource, year), -quantity * crop * commitment.share);
            }
        }
        self.arrival_without_sales(flow, activity, period, quantity);
    }

    /// Only what a flow is worth on its way from the period `first`, and what happens at its far end.
    #[inline]
    pub fn arrival_without_sales(&mut self, flow: Flow, activity: &Activity, first: Period, quantity: f64) {
        if self.is_taxed && activity.is_delayed() && !activity.gives.is_empty() {
            let value = quantity * activity.value_on_the_way(flow, self.model);
            (first.0..activity.end.period.0).for_each(|period| self.asset(Period(period), value));
        }
        self.stage(&activity.end, quantity);
        for &(stock, amount) in activity.gives.iter().filter(|(stock, _)| !stock.is_demand()) {
            self.bring(stock, activity.end.period, quantity * amount);
        }
    }

    #[inline]
    fn stage(&mut self, stage: &Stage, quantity: f64) {
        if !stage.costs.is_empty() {
            self.pay(stage.period, quantity * stage.cost());
        }
        for used in &stage.uses {
            self.use_of(used, stage.period, quantity);
        }
    }

    /// Goods that come to a stock at a site. They may be kept for its shelf life, less their shrink.
    #[inline]
    pub fn bring(&mut self, stock: Stock, period: Period, quantity: f64) {
        self.add(Limit::Balance(stock, period), -quantity);
        let Some(life) = stock.shelf_life(self.model) else { return };
        let mut left = quantity;
        for later in self.model.calendar().periods().skip(period.index()).take(life) {
            if later > period {
                left *= stock.store(self.model, later).map_or(0.0, |store| store.kept);
            }
            self.entries.push((Limit::ShelfLife(stock, later), -left));
        }
    }

    #[inline]
    fn use_of(&mut self, used: &Use, period: Period, quantity: f64) {
        let resource = used.resource;
        let network = self.design.map(|design| Network::new(self.model, design));
        if let Some(provider) = network.and_then(|network| network.missing_provider(resource, period)) {
            self.add(Limit::Closed(provider, period), quantity * used.without_provider);
            return;
        }
        let amount = quantity * used.net();
        match resource.allowance_without_site(self.model, period) {
            Some(Allowance::AtLeast(0.0)) => {}
            None | Some(Allowance::EachPeriod(_) | Allowance::AtLeast(_)) => {
                self.add(Limit::Use(resource, period), amount)
            }
            Some(Allowance::EachYear(yearly)) => {
                let year = self.year(period);
                if yearly.availability > 0.0 {
                    self.add(Limit::YearlyUse(resource, year), amount / yearly.availability);
                }
                if resource.commitment(self.model, period).is_some_and(|commitment| period <= commitment.closes_in) {
                    self.add(Limit::MustTake(resource, year), amount);
                }
                self.add(Limit::Use(resource, period), amount);
            }
            Some(Allowance::InAll(_)) => self.add(Limit::MostUse(resource), amount),
            Some(Allowance::ShareOfDemand { .. }) => {
                self.add(Limit::MostUse(resource), amount);
                self.add(Limit::LeastUse(resource), amount);
            }
        }
    }

    /// A unit in a store at a period's end.
    pub fn held(&mut self, stock: Stock, store: &Store, period: Period) {
        self.pay(period, store.holding_cost);
        self.add(Limit::Balance(stock, period), 1.0);
        for used in &stock.held_uses(self.model) {
            self.use_of(used, period, 1.0);
        }
        if stock.shelf_life(self.model).is_some() {
            self.add(Limit::ShelfLife(stock, period), 1.0);
        }
        if let Some(product) = self.model.product_of(stock.item()) {
            self.add(Limit::SafetyStock(product, period), 1.0);
        }
        let value = stock.residual_value(self.model);
        self.asset(period, value);
        if let Some([on_stock, _]) = self.advances {
            self.add_to_base(period, on_stock * value);
        }
        if period == self.model.calendar().last() {
            self.cost -= value;
        } else {
            let kept = stock.store(self.model, period.next()).map_or(0.0, |store| store.kept);
            self.add(Limit::Balance(stock, period.next()), -kept);
        }
    }

    /// A unit of demand that is not met. Where it can wait, it is wanted again in the next period.
    pub fn unmet(&mut self, stock: Stock, sale: &Sale, period: Period) {
        self.add(Limit::Balance(stock, period), 1.0);
        self.pay(period, sale.backorder_cost.or(sale.penalty).unwrap_or(0.0));
        if sale.backorder_cost.is_some() {
            self.add(Limit::Balance(stock, period.next()), -1.0);
        }
    }

    /// A unit that a customer takes beyond what it wants.
    pub fn beyond(&mut self, stock: Stock, period: Period) {
        self.add(Limit::Balance(stock, period), -1.0);
    }
}

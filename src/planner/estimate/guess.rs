//! A place for the linear programme to start from: the cheapest paths at a design's estimated prices.

use super::layout::NEVER;
use super::market::Market;
use crate::model::{DcId, Period, PlantId, ProductId};
use crate::network::{Resource, Stock};
use crate::plan::Flow;
use crate::programme::{Basis, Limit, Standing, Variable};
use crate::simd::WIDTH;
use crate::simd::single::Elements;

/// A way that is dearer than the best by this many blurs is not shown to the solver at first.
const NEAR: f32 = 3.0;

struct Guess<'a> {
    market: &'a Market<'a>,
    basis: Basis,
    /// By product and centre: the least cost of a unit kept from the period before.
    kept: Vec<f32>,
}

/// The market must have been read at the design's prices.
pub(super) fn guess_basis(market: &Market<'_>) -> Basis {
    let tables = market.tables;
    let model = &market.tables.model;
    let mut guess =
        Guess { market, basis: Basis::default(), kept: vec![NEVER; tables.products.len() * model.dcs().len()] };
    for period in model.calendar().periods() {
        guess.prices(period);
        for product in model.products() {
            let made = guess.plants(period, product);
            let on_hand = guess.centres(period, product, &made);
            guess.customers(period, product, &on_hand);
        }
    }
    guess.basis
}

impl Guess<'_> {
    fn prices(&mut self, period: Period) {
        let market = self.market;
        let tables = self.market.tables;
        let model = &self.market.tables.model;
        let t = period.index();
        let mut price = |limit, price: f32| {
            if price != 0.0 && price < NEVER {
                self.basis.price(limit, f64::from(price));
            }
        };
        let at = |position| market.prices.element(position);
        model.plants().for_each(|plant| {
            price(Limit::Use(Resource::Capacity(plant), period), at(tables.capacity_at(t, plant.index())))
        });
        for dc in model.dcs() {
            price(Limit::Use(Resource::Storage(dc), period), at(tables.storage_at(t, dc.index())));
            price(Limit::Use(Resource::Throughput(dc), period), at(tables.throughput_at(t, dc.index())));
        }
        for (product, cell) in model.products().zip(&tables.cells[t * tables.products.len()..]) {
            let material = model.material(product);
            let year = model.calendar().year_index(period) as u32;
            for offer in &tables.offers[cell.offers.clone()] {
                price(Limit::YearlyUse(Resource::Supply(offer.supplier, material), year), at(offer.harvest));
                price(Limit::Use(Resource::Supply(offer.supplier, material), period), at(offer.period_capacity));
            }
            price(
                Limit::MostUse(Resource::Outsourcing(product)),
                at(tables.layout.outsource_max * WIDTH + product.index()),
            );
            price(
                Limit::LeastUse(Resource::Outsourcing(product)),
                -at(tables.layout.outsource_min * WIDTH + product.index()),
            );
        }
        self.basis.price(Limit::Cash(period), market.money[t] - 1.0);
        let is_in_debt = market.money[t] > market.money[t + 1] && model.finance().credit_limit() > 0.0;
        self.basis.column(if is_in_debt { Variable::Debt(period) } else { Variable::Cash(period) }, Standing::Basic);
        self.basis.tighten(Limit::Cash(period));
    }

    /// Shows the solver the ways that are near the cheapest, and returns that one.
    fn cheapest(&mut self, product: ProductId, ways: &[(Variable, f32)]) -> Option<(Variable, f32)> {
        let (best, least) =
            ways.iter().copied().filter(|way| way.1 < NEVER / 2.0).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let near = least + NEAR * self.market.terms().blur_of(product.index());
        ways.iter().filter(|way| way.1 < near).for_each(|way| self.basis.column(way.0, Standing::AtLower));
        Some((best, least))
    }

    /// Makes the cheapest way the one that meets a row, and returns its cost.
    fn meet(&mut self, row: Limit, product: ProductId, ways: &[(Variable, f32)]) -> f32 {
        let Some((best, cost)) = self.cheapest(product, ways) else { return NEVER };
        self.basis.column(best, Standing::Basic);
        self.basis.tighten(row);
        cost
    }

    fn plants(&mut self, period: Period, product: ProductId) -> Vec<(PlantId, f32)> {
        let market = self.market;
        let tables = self.market.tables;
        let t = period.index();
        let offers = tables.cells[t * tables.products.len() + product.index()].offers.clone();
        let made = |&j: &usize| {
            let plant = PlantId(j as u32);
            let load_price =
                market.prices.element(tables.capacity_at(t, j)) * tables.products[product.index()].raw_volume;
            let way = |offer: usize| {
                let (cost, raw) = &market.sites.routes[offer * tables.plant_packs + j / WIDTH];
                let cost = cost.0[j % WIDTH] * market.money[t] as f32
                    + raw.0[j % WIDTH] * (load_price + market.terms().rent(offer));
                (Variable::Flow(Flow::Purchase(tables.offers[offer].supplier, plant, product), period), cost)
            };
            (
                plant,
                self.meet(
                    Limit::Balance(Stock::Output(plant, product), period),
                    product,
                    &offers.clone().map(way).collect::<Vec<_>>(),
                ),
            )
        };
        market.sites.plants[t].iter().map(made).collect()
    }

    fn centres(&mut self, period: Period, product: ProductId, made: &[(PlantId, f32)]) -> Vec<(DcId, f32)> {
        let market = self.market;
        let tables = self.market.tables;
        let t = period.index();
        let k = product.index();
        let cell = &tables.cells[t * tables.products.len() + k];
        let money = market.money[t] as f32;
        let mut on_hand = Vec::new();
        for dc in tables.model.dcs() {
            let r = dc.index();
            let kept = k * tables.model.dcs().len() + dc.index();
            let sheet = |start: usize| tables.sheets[start..].element(r);
            let before = std::mem::replace(&mut self.kept[kept], NEVER);
            if !market.sites.dcs[t].contains(&r) {
                continue;
            }
            let transfer = |&(plant, made): &(PlantId, f32)| {
                (
                    Flow::Transfer(plant, dc, product),
                    made + sheet(cell.transfers + plant.index() * tables.dc_packs) * money,
                )
            };
            let bought =
                (Flow::Outsourcing(dc, product), sheet(cell.outsourcing) * money + market.terms().outsourcing_rent(k));
            let flows =
                made.iter().map(transfer).chain([bought]).map(|(flow, cost)| (Variable::Flow(flow, period), cost));
            let stock = period
                .previous()
                .map(|last| (Variable::Held(Stock::Centre(dc, product), last), before * sheet(cell.before_shrink)));
            let cost = self.meet(
                Limit::Balance(Stock::Centre(dc, product), period),
                product,
                &flows.chain(stock).collect::<Vec<_>>(),
            );
            let volume = tables.products[k].volume;
            self.kept[kept] =
                (cost + sheet(cell.holding) * money + market.prices.element(tables.storage_at(t, r)) * volume)
                    .min(NEVER);
            on_hand.push((dc, cost + market.prices.element(tables.throughput_at(t, r)) * volume));
        }
        on_hand
    }

    fn customers(&mut self, period: Period, product: ProductId, on_hand: &[(DcId, f32)]) {
        let market = self.market;
        let tables = self.market.tables;
        let t = period.index();
        let cell = &tables.cells[t * tables.products.len() + product.index()];
        let money = market.money[t] as f32;
        let mut ways = Vec::new();
        for customer in tables.model.customers() {
            let sheet = |start: usize| tables.sheets[start..].element(customer.index());
            let way = |&(dc, cost): &(DcId, f32)| {
                let lane = sheet(cell.deliveries + dc.index() * tables.customer_packs);
                (Variable::Flow(Flow::Delivery(dc, customer, product), period), cost + lane * money)
            };
            let unmet = sheet(cell.price) * market.money[tables.paid_in(t)] as f32
                + sheet(cell.penalty) * money
                + sheet(cell.fine);
            ways.clear();
            ways.extend(
                on_hand.iter().map(way).chain([(Variable::Unmet(Stock::Demand(customer, product), period), unmet)]),
            );
            if let Some((best, _)) = self.cheapest(product, &ways) {
                self.basis.column(best, Standing::AtUpper);
            }
        }
    }
}

//! A starting basis for the linear programme: the cheapest paths at a design's estimated prices.

use super::dual::DualFunction;
use super::layout::NEVER;
use crate::model::{DcId, Period, PlantId, ProductId};
use crate::network::{Resource, Stock};
use crate::plan::Flow;
use crate::programme::{Basis, Limit, Standing, Variable};
use crate::simd::WIDTH;
use crate::simd::single::Elements;

/// A column that costs this many temperatures more than the best is not shown to the solver at first.
const NEAR: f32 = 3.0;

struct BasisBuilder<'a> {
    dual: &'a DualFunction<'a>,
    basis: Basis,
    /// By product and centre: the least cost of a unit kept from the period before.
    kept: Vec<f32>,
}

/// The dual function must have been evaluated at the design's prices.
pub(super) fn guess_basis(dual: &DualFunction<'_>) -> Basis {
    let dense = dual.dense;
    let model = &dual.dense.model;
    let mut guess =
        BasisBuilder { dual, basis: Basis::default(), kept: vec![NEVER; dense.products.len() * model.dcs().len()] };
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

impl BasisBuilder<'_> {
    fn prices(&mut self, period: Period) {
        let dual = self.dual;
        let dense = self.dual.dense;
        let model = &self.dual.dense.model;
        let t = period.index();
        let mut price = |limit, price: f32| {
            if price != 0.0 && price < NEVER {
                self.basis.price(limit, f64::from(price));
            }
        };
        let at = |position| dual.prices.element(position);
        model.plants().for_each(|plant| {
            price(Limit::Use(Resource::Capacity(plant), period), at(dense.capacity_at(t, plant.index())))
        });
        for dc in model.dcs() {
            price(Limit::Use(Resource::Storage(dc), period), at(dense.storage_at(t, dc.index())));
            price(Limit::Use(Resource::Throughput(dc), period), at(dense.throughput_at(t, dc.index())));
        }
        for (product, cell) in model.products().zip(&dense.cells[t * dense.products.len()..]) {
            let material = model.material(product);
            let year = model.calendar().year_index(period) as u32;
            for offer in &dense.offers[cell.offers.clone()] {
                price(Limit::YearlyUse(Resource::Supply(offer.supplier, material), year), at(offer.harvest));
                price(Limit::Use(Resource::Supply(offer.supplier, material), period), at(offer.period_capacity));
            }
            price(
                Limit::MostUse(Resource::Outsourcing(product)),
                at(dense.layout.outsource_max * WIDTH + product.index()),
            );
            price(
                Limit::LeastUse(Resource::Outsourcing(product)),
                -at(dense.layout.outsource_min * WIDTH + product.index()),
            );
        }
        self.basis.price(Limit::Cash(period), dual.money_value[t] - 1.0);
        let is_in_debt = dual.money_value[t] > dual.money_value[t + 1] && model.finance().credit_limit() > 0.0;
        self.basis.column(if is_in_debt { Variable::Debt(period) } else { Variable::Cash(period) }, Standing::Basic);
        self.basis.tighten(Limit::Cash(period));
    }

    /// Shows the solver the ways that are near the cheapest, and returns that one.
    fn cheapest(&mut self, product: ProductId, ways: &[(Variable, f32)]) -> Option<(Variable, f32)> {
        let (best, least) =
            ways.iter().copied().filter(|&(_, cost)| cost < NEVER / 2.0).min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let near = least + NEAR * self.dual.flow_inputs().temperature_of(product.index());
        for &(variable, cost) in ways {
            if cost < near {
                self.basis.column(variable, Standing::AtLower);
            }
        }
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
        let dual = self.dual;
        let dense = self.dual.dense;
        let t = period.index();
        let offers = dense.cells[t * dense.products.len() + product.index()].offers.clone();
        let made = |&j: &usize| {
            let plant = PlantId(j as u32);
            let load_price = dual.prices.element(dense.capacity_at(t, j)) * dense.products[product.index()].raw_volume;
            let way = |offer: usize| {
                let route = dual.sites.route(dense, offer, j);
                let cost = route.cost * dual.money_value[t] as f32
                    + route.raw * (load_price + dual.flow_inputs().supply_price(offer));
                (Variable::Flow(Flow::Purchase(dense.offers[offer].supplier, plant, product), period), cost)
            };
            (
                plant,
                self.meet(
                    Limit::Balance(Stock::Plant(plant, product.into()), period),
                    product,
                    &offers.clone().map(way).collect::<Vec<_>>(),
                ),
            )
        };
        dual.sites.plants[t].iter().map(made).collect()
    }

    fn centres(&mut self, period: Period, product: ProductId, made: &[(PlantId, f32)]) -> Vec<(DcId, f32)> {
        let dual = self.dual;
        let dense = self.dual.dense;
        let t = period.index();
        let k = product.index();
        let cell = &dense.cells[t * dense.products.len() + k];
        let money_value = dual.money_value[t] as f32;
        let mut on_hand = Vec::new();
        for dc in dense.model.dcs() {
            let r = dc.index();
            let kept = k * dense.model.dcs().len() + dc.index();
            let array = |start: usize| dense.arrays[start..].element(r);
            let before = std::mem::replace(&mut self.kept[kept], NEVER);
            if !dual.sites.dcs[t].contains(&r) {
                continue;
            }
            let transfer = |&(plant, made): &(PlantId, f32)| {
                (
                    Flow::Transfer(plant, dc, product),
                    made + array(cell.transfers + plant.index() * dense.dc_vectors) * money_value,
                )
            };
            let bought = (
                Flow::Outsourcing(dc, product),
                array(cell.outsourcing) * money_value + dual.flow_inputs().outsourcing_limit_price(k),
            );
            let flows =
                made.iter().map(transfer).chain([bought]).map(|(flow, cost)| (Variable::Flow(flow, period), cost));
            let stock = period
                .previous()
                .map(|last| (Variable::Held(Stock::Centre(dc, product), last), before * array(cell.before_shrink)));
            let cost = self.meet(
                Limit::Balance(Stock::Centre(dc, product), period),
                product,
                &flows.chain(stock).collect::<Vec<_>>(),
            );
            let volume = dense.products[k].volume;
            self.kept[kept] =
                (cost + array(cell.holding) * money_value + dual.prices.element(dense.storage_at(t, r)) * volume)
                    .min(NEVER);
            on_hand.push((dc, cost + dual.prices.element(dense.throughput_at(t, r)) * volume));
        }
        on_hand
    }

    fn customers(&mut self, period: Period, product: ProductId, on_hand: &[(DcId, f32)]) {
        let dual = self.dual;
        let dense = self.dual.dense;
        let t = period.index();
        let cell = &dense.cells[t * dense.products.len() + product.index()];
        let money_value = dual.money_value[t] as f32;
        let mut ways = Vec::new();
        for customer in dense.model.customers() {
            let array = |start: usize| dense.arrays[start..].element(customer.index());
            let way = |&(dc, cost): &(DcId, f32)| {
                let lane = array(cell.deliveries + dc.index() * dense.customer_vectors);
                (Variable::Flow(Flow::Delivery(dc, customer, product), period), cost + lane * money_value)
            };
            let unmet = array(cell.price) * dual.money_value[dense.paid_in(t)] as f32
                + array(cell.penalty) * money_value
                + array(cell.violation_penalty);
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

//! Which cell of the model each number of the network is read from, so that a shock on that cell reaches it.
//!
//! The network says what there is: what a flow takes, gives and uses, and which stocks are stores. This is the only
//! file of the layout that tells one kind of flow, stock or resource from another.

use rustc_hash::FxHashSet;

use crate::model::schema::{Cell, Column};
use crate::model::{LevelId, MaterialId, Period, PlantId, RecipeId, Site, SupplierId};
use crate::network::{Activity, Network, Resource, Stock, Use};
use crate::plan::Flow;
use crate::policy::query::{Binder, Sum, Value};
use crate::policy::terms::SupplyTerms;
use crate::stress::batch::binder::ShockBinder;

/// A planned flow in one period.
pub(super) struct PlannedFlow {
    pub flow: Flow,
    pub activity: Activity,
    pub quantity: f64,
    /// Its position among a batch's quantities.
    pub position: usize,
}

/// One side of a limit on a mix, and the other, for a unit of a run.
pub(super) struct MixTerms {
    pub used: Sum,
    pub allowed: Sum,
}

pub(super) struct Terms<'a> {
    pub network: Network<'a>,
    pub binder: ShockBinder<'a>,
    /// A run in which one of these is 0 lacks a recipe's line or a store that the forecast has.
    pub must_be_positive: Vec<Sum>,
    checked_slots: FxHashSet<u32>,
}

/// The column and the cell of a stock at a site: one of two columns, for a plant's or a centre's.
fn cell_of(stock: Stock, at_plant: Column, at_centre: Column) -> (Column, Cell) {
    let column = if matches!(stock, Stock::Plant(..)) { at_plant } else { at_centre };
    (column, keys_of(stock))
}

fn keys_of(stock: Stock) -> Cell {
    [stock.place().1, stock.item().0, 0, 0]
}

impl<'a> Terms<'a> {
    pub fn new(network: Network<'a>, binder: ShockBinder<'a>) -> Self {
        Self { network, binder, must_be_positive: Vec::new(), checked_slots: FxHashSet::default() }
    }

    fn level(&self, site: impl Into<Site> + Copy) -> LevelId {
        self.network.design.level_on_the_books(self.network.model, site)
    }

    fn recipe_line(&mut self, column: Column, plant: PlantId, recipe: RecipeId, line: u32, period: Period) -> Value {
        let amount = self.binder.cell(column, [recipe.0, plant.0, line, 0], period);
        if amount.slot != Value::UNIT && self.checked_slots.insert(amount.slot) {
            self.must_be_positive.push(Sum(vec![amount]));
        }
        amount
    }

    /// What a unit of a flow takes from a stock, where the forecast says `amount`.
    pub fn taken(&mut self, planned: &PlannedFlow, stock: Stock, amount: f64) -> Value {
        let Flow::Run(plant, recipe) = planned.flow else { return Value::constant(amount) };
        self.recipe_line(Column::Uses, plant, recipe, stock.item().0, planned.activity.start.period)
    }

    /// The same for what it gives.
    pub fn given(&mut self, planned: &PlannedFlow, stock: Stock, amount: f64) -> Value {
        let Activity { start, end, .. } = &planned.activity;
        match planned.flow {
            Flow::Run(plant, recipe) => self.recipe_line(Column::Makes, plant, recipe, stock.item().0, start.period),
            Flow::Purchase(supplier, plant, product) => {
                let cell = [supplier.0, plant.0, self.level(plant).0, product.0];
                self.binder.cell(Column::Yield, cell, end.period)
            }
            _ => Value::constant(amount),
        }
    }

    /// The same for its use of any resource but a mix.
    pub fn used(&mut self, planned: &PlannedFlow, used: &Use) -> Value {
        let period = planned.activity.start.period;
        match (planned.flow, used.resource) {
            (Flow::Run(plant, recipe), Resource::Capacity(_)) => {
                let cell = [plant.0, self.level(plant).0, recipe.0, 0];
                self.binder.cell(Column::RunLoad, cell, period)
            }
            (Flow::Run(plant, recipe), Resource::Declared(_, resource)) => {
                let line = self.network.model.items().len() as u32 + resource.0;
                self.recipe_line(Column::Uses, plant, recipe, line, period)
            }
            _ => Value::constant(used.amount),
        }
    }

    /// `None` for a resource that is no mix.
    pub fn mixed(&mut self, planned: &PlannedFlow, mix: Resource) -> Option<MixTerms> {
        let (_, item, quality) = mix.mix()?;
        let period = planned.activity.start.period;
        let is_a_minimum = matches!(mix, Resource::QualityMin(..));
        let column = if is_a_minimum { Column::QualityMin } else { Column::QualityMax };
        let limit = self.binder.cell(column, [item.0, quality.0, 0, 0], period);
        let mut at_the_limit = Sum::default();
        let mut as_it_is = Sum::default();
        for &(stock, amount) in &planned.activity.takes {
            if self.network.model.at(period).quality(stock.item(), quality).is_some() {
                let amount = self.taken(planned, stock, amount);
                let value = self.binder.cell(Column::QualityValue, [stock.item().0, quality.0, 0, 0], period);
                at_the_limit.add(self.binder.product(amount, limit, period));
                as_it_is.add(self.binder.product(amount, value, period));
            }
        }
        Some(match is_a_minimum {
            true => MixTerms { used: at_the_limit, allowed: as_it_is },
            false => MixTerms { used: as_it_is, allowed: at_the_limit },
        })
    }

    /// What a unit costs as it leaves or starts. Discards and contracts are costed apart.
    pub fn cost_at_start(&mut self, planned: &PlannedFlow) -> Sum {
        let period = planned.activity.start.period;
        let mut cost = Sum::default();
        let (column, cell) = match planned.flow {
            Flow::Purchase(supplier, plant, product) => {
                (Column::InboundCost, [supplier.0, plant.0, self.network.model.material(product).0, 0])
            }
            Flow::Intake(supplier, plant, material) => (Column::InboundCost, [supplier.0, plant.0, material.0, 0]),
            Flow::Run(plant, recipe) => (Column::RunCost, [plant.0, self.level(plant).0, recipe.0, 0]),
            Flow::Move(from, to, item) => (Column::MoveCost, [from.0, to.0, item.0, 0]),
            Flow::Transfer(plant, dc, product) => (Column::TransferCost, [plant.0, dc.0, product.0, 0]),
            Flow::Outsourcing(dc, product) => (Column::OutsourcingPrice, [dc.0, product.0, 0, 0]),
            Flow::Delivery(dc, customer, product) => (Column::DeliveryCost, [dc.0, customer.0, product.0, 0]),
            Flow::Direct(plant, customer, product) => (Column::DirectCost, [plant.0, customer.0, product.0, 0]),
            Flow::PlantDiscard(..) | Flow::MaterialDiscard(..) | Flow::DcDiscard(..) => return cost,
            Flow::Contract(..) | Flow::Borrowing(_) => return cost,
        };
        cost.add(self.binder.cell(column, cell, period));
        cost.add(self.supplier_price(planned));
        for used in &planned.activity.start.uses {
            if let Resource::Declared(plant, resource) = used.resource {
                let amount = self.used(planned, used);
                let cell = [plant.0, self.level(plant).0, resource.0, 0];
                let price = self.binder.cell(Column::ResourceCost, cell, period);
                cost.add(self.binder.product(amount, price, period));
            }
        }
        cost
    }

    /// What a unit costs as it arrives.
    pub fn cost_at_end(&mut self, planned: &PlannedFlow) -> Value {
        let Flow::Purchase(supplier, plant, product) = planned.flow else {
            return Value::constant(planned.activity.end.cost());
        };
        let cell = [supplier.0, plant.0, self.level(plant).0, product.0];
        self.binder.cell(Column::ProcessingCost, cell, planned.activity.end.period)
    }

    /// What a supplier is paid for a unit: 0 for a flow that buys nothing.
    pub fn supplier_price(&mut self, planned: &PlannedFlow) -> Value {
        let start = &planned.activity.start;
        match start.uses.iter().find_map(|used| source_of(used.resource)) {
            Some((supplier, material)) => {
                self.binder.cell(Column::SupplyPrice, [supplier.0, material.0, 0, 0], start.period)
            }
            None => Value::constant(0.0),
        }
    }

    /// As [`Activity::value_on_the_way`].
    pub fn value_on_the_way(&mut self, planned: &PlannedFlow) -> Sum {
        let model = self.network.model;
        let activity = &planned.activity;
        let goods: Vec<(Stock, Value)> = if let Flow::Purchase(_, plant, product) = planned.flow {
            let item = model.item_of(model.material(product));
            item.map(|item| (Stock::Plant(plant, item), Value::constant(1.0))).into_iter().collect()
        } else if activity.gives.iter().any(|(stock, _)| stock.is_demand()) {
            activity.takes.iter().map(|&(stock, amount)| (stock, self.taken(planned, stock, amount))).collect()
        } else {
            activity.gives.iter().map(|&(stock, amount)| (stock, self.given(planned, stock, amount))).collect()
        };
        let mut value = Sum::default();
        for (stock, amount) in goods {
            let residual_value = self.residual_value(stock);
            value.add(self.binder.product(amount, residual_value, activity.start.period));
        }
        value
    }

    /// A limit for one period, as it is expected in `now`. The forecast says `limit`.
    pub fn limit(&mut self, resource: Resource, limit: f64, period: Period, now: Period) -> Value {
        let (column, cell) = match resource {
            Resource::Capacity(plant) => (Column::PlantCapacity, [plant.0, self.level(plant).0, 0, 0]),
            Resource::PlantStorage(plant) => (Column::PlantStorage, [plant.0, self.level(plant).0, 0, 0]),
            Resource::Storage(dc) => (Column::Storage, [dc.0, self.level(dc).0, 0, 0]),
            Resource::Throughput(dc) => (Column::Throughput, [dc.0, self.level(dc).0, 0, 0]),
            Resource::Declared(plant, declared) => {
                (Column::ResourceCapacity, [plant.0, self.level(plant).0, declared.0, 0])
            }
            Resource::ItemStorage(plant, item) => (Column::ItemStorage, [plant.0, item.0, 0, 0]),
            Resource::MinimumStock(item) => (Column::MinimumStock, [item.0, 0, 0, 0]),
            Resource::LoanLimit(loan) => (Column::LoanLimit, [loan.0, 0, 0, 0]),
            Resource::Supply(..) | Resource::Outsourcing(_) | Resource::LoanTotal(_) => return Value::constant(limit),
            Resource::QualityMin(..) | Resource::QualityMax(..) => return Value::constant(limit),
            Resource::Area(..) | Resource::Land(_) => return Value::constant(limit),
        };
        match self.network.model.at(period).optional(column, cell) {
            Some(_) => self.binder.expected(column, cell, period, now),
            None => Value::constant(limit),
        }
    }

    /// `None` for a resource that is no amount for the year.
    pub fn offer(&mut self, resource: Resource, period: Period) -> Option<SupplyTerms> {
        let (supplier, material) = source_of(resource)?;
        Some(SupplyTerms::bind(&mut self.binder, self.network.model, supplier, material, period))
    }

    /// A customer's term in `period`, as it is expected in `now`.
    pub fn of_sale(&mut self, column: Column, stock: Stock, period: Period, now: Period) -> Value {
        self.binder.expected(column, keys_of(stock), period, now)
    }

    pub fn initial(&mut self, stock: Stock) -> Value {
        if stock.initial(self.network.model) == 0.0 {
            return Value::constant(0.0);
        }
        let (column, cell) = cell_of(stock, Column::PlantInitialStock, Column::InitialStock);
        self.binder.at_step(column, cell, 0)
    }

    pub fn arriving(&mut self, stock: Stock, period: Period) -> Value {
        if stock.arriving(self.network.model, period) == 0.0 {
            return Value::constant(0.0);
        }
        let (column, cell) = cell_of(stock, Column::PlantArriving, Column::Arriving);
        self.binder.cell(column, cell, period)
    }

    pub fn residual_value(&mut self, stock: Stock) -> Value {
        let (column, cell) = cell_of(stock, Column::PlantResidualValue, Column::ResidualValue);
        self.binder.at_step(column, cell, 0)
    }

    pub fn shrink(&mut self, stock: Stock, period: Period) -> Value {
        let (column, cell) = cell_of(stock, Column::PlantShrink, Column::Shrink);
        self.binder.cell(column, cell, period)
    }

    pub fn disposal_cost(&mut self, stock: Stock, period: Period) -> Value {
        let (column, cell) = cell_of(stock, Column::PlantDisposalCost, Column::DisposalCost);
        self.binder.cell(column, cell, period)
    }

    pub fn holding_cost(&mut self, stock: Stock, period: Period) -> Sum {
        let (column, cell) = cell_of(stock, Column::PlantHoldingCost, Column::HoldingCost);
        let mut cost = Sum::default();
        cost.add(self.binder.cell(column, cell, period));
        if matches!(stock, Stock::Centre(..)) {
            let rate = self.binder.cell(Column::HoldingRate, cell, period);
            let price = self.binder.cell(Column::OutsourcingPrice, cell, period);
            cost.add(self.binder.product(rate, price, period));
        }
        cost
    }

    /// A plant's store is one only while its storage is above 0 in some period.
    pub fn require_store(&mut self, stock: Stock) {
        if matches!(stock, Stock::Plant(..)) && self.binder.is_shocked(Column::ItemStorage) {
            let mut storage = Sum::default();
            for period in self.network.model.calendar().periods() {
                storage.add(self.binder.cell(Column::ItemStorage, keys_of(stock), period));
            }
            self.must_be_positive.push(storage);
        }
    }
}

pub(super) fn source_of(resource: Resource) -> Option<(SupplierId, MaterialId)> {
    if let Resource::Supply(supplier, material) = resource { Some((supplier, material)) } else { None }
}

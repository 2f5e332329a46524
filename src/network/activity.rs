//! What each kind of flow does. A new kind needs its terms, its place among the inflows and its word, all in this file.

use smallvec::{SmallVec, smallvec};

use super::provider::Provider;
use super::resource::{Resource, Use};
use super::stock::Stock;
use crate::finance::Cost;
use crate::model::grid::each_pair;
use crate::model::money::Party;
use crate::model::schema::{Cell, Column};
use crate::model::{
    ItemId, LevelId, LoanId, MaterialId, Model, Period, PlantId, ProductId, RecipeId, Site, SupplierId,
};
use crate::plan::Flow;

/// What one unit of a flow does. A price, cost or yield that does not exist counts as 0.
#[derive(Clone, Debug)]
pub(crate) struct Activity {
    /// Whether the model allows it. One that has no lane is still booked, and breaks the rule `lane`.
    pub has_lane: bool,
    /// When it leaves or starts.
    pub takes: SmallVec<[(Stock, f64); 1]>,
    pub start: Stage,
    /// When it arrives or is ready. Where that would be after the last period, it gives nothing and its end is empty.
    pub end: Stage,
    /// Its main output first, unless it makes none of that here.
    pub gives: SmallVec<[(Stock, f64); 1]>,
    /// The plant that makes something in it, and whose level sets these terms.
    pub maker: Option<Site>,
    pub is_discard: bool,
    /// The part of its costs at the start that is paid on a supplier's terms.
    pub on_terms: Option<(SupplierId, f64)>,
    /// The yearly amount that it adds to, and how much.
    pub grows: Option<(Resource, f64)>,
    /// The loan of which it draws a unit.
    pub draws: Option<LoanId>,
}

/// What a unit uses and costs in one period.
#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub period: Period,
    /// In the order in which a plan is cut down to them.
    pub uses: SmallVec<[Use; 1]>,
    pub costs: SmallVec<[(Cost, f64); 2]>,
}

impl Stage {
    #[inline]
    fn empty(period: Period) -> Self {
        Self { period, uses: smallvec![], costs: smallvec![] }
    }

    #[inline]
    pub fn cost(&self) -> f64 {
        self.costs.iter().map(|(_, cost)| cost).sum()
    }
}

impl Activity {
    /// For a flow that leaves in `period`. `level` gives the level of a site.
    #[inline]
    pub fn of(flow: Flow, model: &Model, period: Period, level: impl Fn(Site) -> LevelId) -> Self {
        let today = model.at(period);
        let mut activity = Self {
            has_lane: true,
            takes: smallvec![],
            start: Stage::empty(period),
            end: Stage::empty(period.after(lead_time(flow, model, &level))),
            gives: smallvec![],
            maker: None,
            is_discard: false,
            on_terms: None,
            grows: None,
            draws: None,
        };
        let is_in_time = activity.end.period <= model.calendar().last();
        match flow {
            Flow::Purchase(supplier, plant, product) => {
                activity.buy(model, supplier, plant, model.material(product));
                activity.maker = Some(plant.into());
                if is_in_time {
                    activity.process(model, supplier, plant, level(plant.into()), product);
                }
            }
            Flow::Intake(supplier, plant, material) => {
                activity.buy(model, supplier, plant, material);
                if let Some(item) = model.item_of(material) {
                    activity.take_in(plant, item);
                }
            }
            Flow::Run(plant, recipe) => activity.run(model, plant, level(plant.into()), recipe),
            Flow::Move(from, to, item) => {
                activity.send(Stock::Plant(from, item), Cost::Transfer, today.move_cost(from, to, item));
                activity.take_in(to, item);
            }
            Flow::Transfer(plant, dc, product) => {
                let cost = today.transfer_cost(plant, dc, product);
                activity.send(Stock::Plant(plant, product.into()), Cost::Transfer, cost);
                activity.gives.push((Stock::Centre(dc, product), 1.0));
            }
            Flow::Outsourcing(dc, product) => {
                activity.pay_for_lane(Cost::Outsourcing, today.outsourcing_price(dc, product));
                activity.start.uses.push(Use::of(Resource::Outsourcing(product), 1.0));
                activity.gives.push((Stock::Centre(dc, product), 1.0));
            }
            Flow::Delivery(dc, customer, product) => {
                activity.send(Stock::Centre(dc, product), Cost::Delivery, today.delivery_cost(dc, customer, product));
                activity.start.uses.push(Use::of(Resource::Throughput(dc), model.volume(product)));
                activity.gives.push((Stock::Demand(customer, product), 1.0));
            }
            Flow::Direct(plant, customer, product) => {
                let cost = today.direct_cost(plant, customer, product);
                activity.send(Stock::Plant(plant, product.into()), Cost::Delivery, cost);
                activity.gives.push((Stock::Demand(customer, product), 1.0));
            }
            Flow::PlantDiscard(plant, product) => activity.discard(model, Stock::Plant(plant, product.into())),
            Flow::MaterialDiscard(plant, material) => {
                if let Some(item) = model.item_of(material) {
                    activity.discard(model, Stock::Plant(plant, item));
                }
            }
            Flow::DcDiscard(dc, product) => activity.discard(model, Stock::Centre(dc, product)),
            Flow::Contract(supplier, material) => {
                let crop = model.crop(supplier, material, period).filter(|_| model.starts_a_year(period));
                let cost = model.in_year(Column::AreaCost, [supplier.0, material.0, 0, 0], period);
                activity.pay_for_lane(Cost::Contracts, crop.map(|_| cost));
                activity.start.uses.push(Use::of(Resource::Area(supplier, material), 1.0));
                activity.start.uses.push(Use::of(Resource::Land(supplier), 1.0));
                activity.grows = crop.map(|crop| (Resource::Supply(supplier, material), crop));
            }
            Flow::Borrowing(loan) => {
                activity.start.uses.push(Use::of(Resource::LoanLimit(loan), 1.0));
                activity.start.uses.push(Use::of(Resource::LoanTotal(loan), 1.0));
                activity.draws = Some(loan);
            }
        }
        if !is_in_time {
            activity.has_lane = false;
            activity.gives.clear();
            activity.end = Stage::empty(activity.end.period);
        }
        activity
    }

    /// A lane exists where it has a cost.
    #[inline]
    fn pay_for_lane(&mut self, kind: Cost, cost: Option<f64>) {
        self.has_lane &= cost.is_some();
        self.start.costs.push((kind, cost.unwrap_or(0.0)));
    }

    #[inline]
    fn send(&mut self, from: Stock, kind: Cost, cost: Option<f64>) {
        self.takes.push((from, 1.0));
        self.pay_for_lane(kind, cost);
    }

    #[inline]
    fn buy(&mut self, model: &Model, supplier: SupplierId, plant: PlantId, material: MaterialId) {
        let today = model.at(self.start.period);
        self.start.uses.push(Use::of(Resource::Supply(supplier, material), 1.0));
        let price = today.supply_price(supplier, material).unwrap_or(0.0);
        self.start.costs.push((Cost::RawMaterial, price));
        self.on_terms = model.has_terms(Party::Supplier(supplier)).then_some((supplier, price));
        self.pay_for_lane(Cost::Inbound, today.inbound_cost(supplier, plant, material));
    }

    /// A purchase is processed as it arrives.
    #[inline]
    fn process(&mut self, model: &Model, supplier: SupplierId, plant: PlantId, level: LevelId, product: ProductId) {
        let then = model.at(self.end.period);
        let product_yield = then.product_yield(supplier, plant, level, product);
        self.has_lane &= product_yield.is_some();
        self.end.uses.push(Use::of(Resource::Capacity(plant), model.raw_volume(product)));
        self.end.costs.push((Cost::Processing, then.processing_cost(supplier, plant, level, product)));
        self.gives.push((Stock::Plant(plant, product.into()), product_yield.unwrap_or(0.0)));
    }

    /// Goods that only pass through a plant take no room there, but the plant must stand.
    #[inline]
    fn take_in(&mut self, plant: PlantId, item: ItemId) {
        self.end.uses.push(Use { without_provider: 1.0, ..Use::of(Resource::PlantStorage(plant), 0.0) });
        self.gives.push((Stock::Plant(plant, item), 1.0));
    }

    fn run(&mut self, model: &Model, plant: PlantId, level: LevelId, recipe: RecipeId) {
        let today = model.at(self.start.period);
        let lines = &model.derived.recipes[recipe.index()];
        self.maker = Some(plant.into());
        self.pay_for_lane(Cost::Processing, today.run_cost(plant, level, recipe));
        let load = Use::of(Resource::Capacity(plant), today.run_load(plant, level, recipe));
        self.start.uses.push(Use { without_provider: 1.0, ..load });
        for &ingredient in &lines.uses {
            let amount = today.get(Column::Uses, [recipe.0, plant.0, ingredient, 0]);
            match model.resource_of(ingredient) {
                _ if amount == 0.0 => {}
                None => self.takes.push((Stock::Plant(plant, ItemId(ingredient)), amount)),
                Some(resource) => {
                    let used = Use::of(Resource::Declared(plant, resource), amount);
                    self.start.uses.push(Use { without_provider: 0.0, ..used });
                    self.start.costs.push((Cost::Processing, amount * today.resource_cost(plant, level, resource)));
                }
            }
        }
        for &item in &lines.makes {
            let amount = today.makes(plant, recipe, item);
            if amount > 0.0 {
                self.gives.push((Stock::Plant(plant, item), amount));
                self.join_the_mix(model, plant, item);
            }
        }
    }

    /// Adds a run's ingredients to the mix that goes into an item, for each quality that has a limit.
    fn join_the_mix(&mut self, model: &Model, plant: PlantId, item: ItemId) {
        let today = model.at(self.start.period);
        for quality in model.qualities() {
            let mut weight = 0.0;
            let mut weighted_sum = 0.0;
            for &(stock, amount) in &self.takes {
                if let Some(value) = today.quality(stock.item(), quality) {
                    weight += amount;
                    weighted_sum += amount * value;
                }
            }
            if let Some(least) = today.quality_min(item, quality) {
                let used = Use::of(Resource::QualityMin(plant, item, quality), least * weight);
                self.start.uses.push(Use { allows: weighted_sum, ..used });
            }
            if let Some(most) = today.quality_max(item, quality) {
                let used = Use::of(Resource::QualityMax(plant, item, quality), weighted_sum);
                self.start.uses.push(Use { allows: most * weight, ..used });
            }
        }
    }

    #[inline]
    fn discard(&mut self, model: &Model, stock: Stock) {
        self.is_discard = true;
        self.takes.push((stock, 1.0));
        self.start.costs.push((Cost::Disposal, stock.disposal_cost(model, self.start.period).unwrap_or(0.0)));
    }

    #[inline]
    pub fn is_delayed(&self) -> bool {
        self.end.period > self.start.period
    }

    /// Each use of a resource with its period, those of the start first.
    #[inline]
    pub fn uses(&self) -> impl DoubleEndedIterator<Item = (&Use, Period)> + Clone {
        let at_start = self.start.uses.iter().map(|used| (used, self.start.period));
        at_start.chain(self.end.uses.iter().map(|used| (used, self.end.period)))
    }

    #[inline]
    pub fn unit_cost(&self) -> f64 {
        self.start.cost() + self.end.cost()
    }

    /// How much it gives of its first output.
    #[inline]
    pub fn output(&self) -> f64 {
        self.gives.first().map_or(0.0, |&(_, amount)| amount)
    }

    /// The stock by whose usual quantity it is measured, with the amount of that in a unit.
    #[inline]
    pub fn measure(&self) -> Option<(Stock, f64)> {
        self.gives.first().filter(|&&(_, amount)| amount > 0.0).or(self.takes.first()).copied()
    }

    /// The smallest share that is on offer of any yearly amount that it draws on: 1 if there is none.
    #[inline]
    pub fn availability(&self, model: &Model) -> f64 {
        let yearly = self.start.uses.iter().filter_map(|used| used.resource.yearly(model, self.start.period));
        yearly.map(|yearly| yearly.availability).fold(1.0, f64::min)
    }

    /// Whether it can do anything: it has its lane, moves goods, and what it buys is on sale.
    #[inline]
    pub fn is_useful(&self, model: &Model) -> bool {
        self.has_lane && self.measure().is_some() && self.availability(model) > 0.0
    }

    /// What a unit is worth between its start and its end: the residual value of its goods where they are going, or where
    /// they came from if that is to a customer. A purchase is still its material.
    pub fn value_on_the_way(&self, flow: Flow, model: &Model) -> f64 {
        if let Flow::Purchase(_, plant, product) = flow {
            let item = model.item_of(model.material(product)).filter(|_| !self.gives.is_empty());
            return item.map_or(0.0, |item| model.plant_residual_value(plant, item));
        }
        let goes_to_a_customer = self.gives.iter().any(|(stock, _)| stock.is_demand());
        let goods = if goes_to_a_customer { &self.takes } else { &self.gives };
        goods.iter().map(|&(stock, amount)| amount * stock.residual_value(model)).sum()
    }

    /// The site that must be there for it to run, since it uses that site's resource, and when.
    pub fn operator(&self) -> Option<(Provider, Period)> {
        self.uses().find_map(|(used, period)| Some((used.resource.provider()?, period)))
    }
}

/// How many periods after it leaves a flow arrives. `level` gives the level of a site.
#[inline]
pub(crate) fn lead_time(flow: Flow, model: &Model, level: impl Fn(Site) -> LevelId) -> u32 {
    let (column, cell): (Column, Cell) = match flow {
        Flow::Purchase(supplier, plant, product) => {
            (Column::InboundLeadTime, [supplier.0, plant.0, model.material(product).0, 0])
        }
        Flow::Intake(supplier, plant, material) => (Column::InboundLeadTime, [supplier.0, plant.0, material.0, 0]),
        Flow::Run(plant, recipe) => (Column::RunLeadTime, [plant.0, level(plant.into()).0, recipe.0, 0]),
        Flow::Move(from, to, item) => (Column::MoveLeadTime, [from.0, to.0, item.0, 0]),
        Flow::Transfer(plant, dc, product) => (Column::TransferLeadTime, [plant.0, dc.0, product.0, 0]),
        Flow::Outsourcing(dc, product) => (Column::OutsourcingLeadTime, [dc.0, product.0, 0, 0]),
        Flow::Delivery(dc, customer, product) => (Column::DeliveryLeadTime, [dc.0, customer.0, product.0, 0]),
        Flow::Direct(plant, customer, product) => (Column::DirectLeadTime, [plant.0, customer.0, product.0, 0]),
        Flow::PlantDiscard(..) | Flow::MaterialDiscard(..) | Flow::DcDiscard(..) => return 0,
        Flow::Contract(..) | Flow::Borrowing(_) => return 0,
    };
    model.once(column, cell) as u32
}

impl Stock {
    /// Every flow that can give to it, but for those of a table that has no lane for it. Those of one table stand together.
    pub fn inflows(self, model: &Model) -> SmallVec<[Flow; 16]> {
        let ever_has_a_value = |column, cell| model.field(column).series(cell).iter().any(|value| !value.is_nan());
        let mut flows = SmallVec::new();
        match self {
            Self::Plant(plant, item) => {
                if let Some(product) = model.product_of(item).filter(|&product| model.has_material(product)) {
                    flows.extend(model.suppliers().map(|supplier| Flow::Purchase(supplier, plant, product)));
                }
                if let Some(material) = model.material_of(item) {
                    let sells =
                        |supplier: &SupplierId| ever_has_a_value(Column::SupplyPrice, [supplier.0, material.0, 0, 0]);
                    flows.extend(
                        model.suppliers().filter(sells).map(|supplier| Flow::Intake(supplier, plant, material)),
                    );
                }
                flows.extend(model.derived.makers[item.index()].iter().map(|&recipe| Flow::Run(plant, recipe)));
                let has_lane =
                    |from: &PlantId| *from != plant && ever_has_a_value(Column::MoveCost, [from.0, plant.0, item.0, 0]);
                flows.extend(model.plants().filter(has_lane).map(|from| Flow::Move(from, plant, item)));
            }
            Self::Centre(dc, product) => {
                flows.extend(model.plants().map(|plant| Flow::Transfer(plant, dc, product)));
                flows.push(Flow::Outsourcing(dc, product));
            }
            Self::Demand(customer, product) => {
                flows.extend(model.dcs().map(|dc| Flow::Delivery(dc, customer, product)));
                let has_lane =
                    |plant: &PlantId| ever_has_a_value(Column::DirectCost, [plant.0, customer.0, product.0, 0]);
                flows.extend(model.plants().filter(has_lane).map(|plant| Flow::Direct(plant, customer, product)));
            }
        }
        flows
    }

    /// Its inflows, less the runs of which it is a by-product. So each flow is found at just one stock.
    pub fn main_inflows(self, model: &Model) -> SmallVec<[Flow; 16]> {
        let mut flows = self.inflows(model);
        flows.retain(|flow| match flow {
            Flow::Run(_, recipe) => model.derived.recipes[recipe.index()].makes[0] == self.item(),
            _ => true,
        });
        flows
    }

    /// The flow that throws it away.
    pub fn discard(self, model: &Model) -> Option<Flow> {
        match self {
            Self::Plant(plant, item) => match model.product_of(item) {
                Some(product) => Some(Flow::PlantDiscard(plant, product)),
                None => Some(Flow::MaterialDiscard(plant, model.material_of(item)?)),
            },
            Self::Centre(dc, product) => Some(Flow::DcDiscard(dc, product)),
            Self::Demand(..) => None,
        }
    }
}

/// The contracts and the loans that are on offer in a period. They move no goods, and so are no stock's inflows.
pub(crate) fn flows_without_goods(model: &Model, period: Period) -> impl Iterator<Item = Flow> {
    let suppliers = model.suppliers().filter(move |_| model.starts_a_year(period));
    let sources = each_pair(suppliers, model.materials(), |supplier, material| (supplier, material));
    let is_offered = move |&(supplier, material): &(SupplierId, MaterialId)| {
        model.crop(supplier, material, period).is_some()
            && model.year_of(period).any(|period| model.at(period).availability(supplier, material) > 0.0)
    };
    let loans = model.loans().filter(move |&loan| model.at(period).loan_limit(loan) > 0.0);
    sources
        .filter(is_offered)
        .map(|(supplier, material)| Flow::Contract(supplier, material))
        .chain(loans.map(Flow::Borrowing))
}

/// What an exported programme calls a flow's column.
pub(crate) fn export_word(flow: Flow) -> &'static str {
    match flow {
        Flow::Purchase(..) => "buy",
        Flow::Intake(..) => "intake",
        Flow::Run(..) => "run",
        Flow::Move(..) => "move",
        Flow::Transfer(..) => "transfer",
        Flow::Outsourcing(..) => "outsource",
        Flow::Delivery(..) => "deliver",
        Flow::Direct(..) => "direct",
        Flow::PlantDiscard(..) | Flow::MaterialDiscard(..) => "plant_discard",
        Flow::DcDiscard(..) => "dc_discard",
        Flow::Contract(..) => "contract",
        Flow::Borrowing(_) => "borrow",
    }
}

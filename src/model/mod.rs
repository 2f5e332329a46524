//! The world: calendar, names, tables, finance and changes. Immutable once built.

mod axis;
pub(crate) mod calendar;
pub(crate) mod catalogue;
pub(crate) mod change;
pub(crate) mod conflicts;
pub(crate) mod dates;
pub(crate) mod derived;
pub(crate) mod features;
pub(crate) mod field;
pub(crate) mod finance;
pub(crate) mod grid;
pub(crate) mod ids;
mod key;
pub(crate) mod money;
pub(crate) mod names;
pub(crate) mod schema;
mod span;
pub(crate) mod usual;
mod values;
pub(crate) mod when;
mod works;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

pub use axis::{Axis, Vary};
pub use calendar::Calendar;
pub use change::Change;
pub use finance::Finance;
pub use ids::{
    CashItemId, CustomerId, DcId, ItemId, LevelId, LoanId, MaterialId, Named, Period, PlantId, ProductId, QualityId,
    RecipeId, ResourceId, Site, SupplierId,
};
pub use values::Values;

use crate::error::Diagnostic;
use catalogue::Catalogue;
use derived::Derived;
use field::Field;
use schema::{Column, SiteColumns};

/// What a model says of itself, apart from its numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct About {
    pub name: String,
    pub description: Option<String>,
    pub money_unit: Option<String>,
    pub quantity_unit: Option<String>,
    pub what_ifs: Vec<(String, Vec<Change>)>,
    /// By what-if: each of its changes as a line of YAML, so that it can be copied into a file.
    pub what_if_rows: BTreeMap<String, Vec<String>>,
    pub profiles: Vec<(String, Vec<f64>)>,
    pub sources: Vec<PathBuf>,
    pub sheets: Vec<SheetNote>,
}

impl About {
    /// Those of money and of quantity.
    pub fn units(&self) -> [Option<&str>; 2] {
        [self.money_unit.as_deref(), self.quantity_unit.as_deref()]
    }
}

/// How one sheet was read, for `check` to show.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct SheetNote {
    pub table: &'static str,
    pub source: String,
    pub layout: &'static str,
    pub rows: usize,
    /// The blank costs of a matrix.
    pub missing_lanes: usize,
    /// Such as `the totals in row 9`.
    pub passed_over: Vec<String>,
}

/// What the world is like. A clone is cheap: it shares every column until a change rewrites one.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) about: Arc<About>,
    pub(crate) calendar: Arc<Calendar>,
    pub(crate) catalogue: Arc<Catalogue>,
    pub(crate) finance: Finance,
    /// By [`Column`].
    pub(crate) fields: Vec<Arc<Field>>,
    pub(crate) derived: Arc<Derived>,
    pub(crate) changes: Arc<Vec<Change>>,
    pub(crate) warnings: Arc<Vec<Diagnostic>>,
}

impl Model {
    /// What all customers want of a product in one period.
    pub(crate) fn demand_in(&self, product: ProductId, period: Period) -> f64 {
        self.customers().map(|customer| self.at(period).demand(customer, product)).sum()
    }

    /// The same over the whole horizon.
    pub(crate) fn all_demand(&self, product: ProductId) -> f64 {
        self.calendar.periods().map(|period| self.demand_in(product, period)).sum()
    }

    /// The model's name, or its file's stem.
    pub fn name(&self) -> &str {
        &self.about.name
    }

    /// The model's description.
    pub fn description(&self) -> Option<&str> {
        self.about.description.as_deref()
    }

    /// The horizon.
    pub fn calendar(&self) -> &Calendar {
        &self.calendar
    }

    /// Budget, credit and terms.
    pub fn finance(&self) -> &Finance {
        &self.finance
    }

    /// What looked like a slip in the files or the changes.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The changes that have been made to it, in order.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The files that it was read from.
    pub fn sources(&self) -> &[PathBuf] {
        &self.about.sources
    }

    /// The names of its what-ifs.
    pub fn what_ifs(&self) -> impl Iterator<Item = &str> + Clone {
        self.about.what_ifs.iter().map(|(name, _)| name.as_str())
    }

    /// Prices, costs, limits and demand in one period.
    #[inline]
    pub fn at(&self, period: Period) -> Values<'_> {
        Values { model: self, period }
    }

    /// The name of a supplier, material, product, plant, centre, customer, item, recipe, resource or quality, as first
    /// declared.
    pub fn name_of<Id: Named>(&self, id: Id) -> &str {
        if id.number() == ProductId::NONE.0 { "" } else { self.catalogue.names(Id::KEY).get(id.number()) }
    }

    /// The one of this name.
    pub fn find<Id: Named>(&self, name: &str) -> Option<Id> {
        self.catalogue.find(Id::KEY, name).map(Id::from_number)
    }

    fn ids<Id: Named>(&self) -> impl ExactSizeIterator<Item = Id> + Clone + use<Id> {
        (0..self.catalogue.names(Id::KEY).len() as u32).map(Id::from_number)
    }

    /// Every supplier.
    pub fn suppliers(&self) -> impl ExactSizeIterator<Item = SupplierId> + Clone + use<> {
        self.ids()
    }

    /// Every raw material.
    pub fn materials(&self) -> impl ExactSizeIterator<Item = MaterialId> + Clone + use<> {
        self.ids()
    }

    /// Every product.
    pub fn products(&self) -> impl ExactSizeIterator<Item = ProductId> + Clone + use<> {
        self.ids()
    }

    /// Every plant, standing or possible.
    pub fn plants(&self) -> impl ExactSizeIterator<Item = PlantId> + Clone + use<> {
        self.ids()
    }

    /// Every distribution centre, standing or possible.
    pub fn dcs(&self) -> impl ExactSizeIterator<Item = DcId> + Clone + use<> {
        self.ids()
    }

    /// Every customer.
    pub fn customers(&self) -> impl ExactSizeIterator<Item = CustomerId> + Clone + use<> {
        self.ids()
    }

    /// Every plant, then every centre.
    pub fn sites(&self) -> impl Iterator<Item = Site> + Clone + use<> {
        self.plants().map(Site::Plant).chain(self.dcs().map(Site::Dc))
    }

    /// A site's name.
    pub fn site_name(&self, site: Site) -> &str {
        self.catalogue.names(site.key()).get(site.number())
    }

    /// A site's levels, in alphabetical order. There is at least one.
    pub fn levels(&self, site: Site) -> &[LevelId] {
        self.catalogue.levels(site)
    }

    /// The name of one of a site's levels.
    pub fn level_name(&self, site: Site, level: LevelId) -> &str {
        self.catalogue.names(site.level_key()).get(level.0)
    }

    /// The level at which a site already stands.
    pub fn existing_level(&self, site: Site) -> Option<LevelId> {
        let existing = self.field(SiteColumns::of(site).existing);
        self.levels(site).iter().copied().find(|level| existing.get([site.number(), level.0, 0, 0], 0) == 1.0)
    }

    /// What a product is made of. For one that only a recipe makes, it is a material of the product's name.
    pub fn material(&self, product: ProductId) -> MaterialId {
        self.catalogue.materials[product.index()]
    }

    /// The plant capacity that a raw unit takes.
    pub fn raw_volume(&self, product: ProductId) -> f64 {
        self.of_product(Column::RawVolume, product)
    }

    /// The room that a finished unit takes.
    pub fn volume(&self, product: ProductId) -> f64 {
        self.of_product(Column::Volume, product)
    }

    /// The least share of a product's whole demand that must be outsourced.
    pub fn outsource_min(&self, product: ProductId) -> f64 {
        self.of_product(Column::OutsourceMin, product)
    }

    /// The greatest share of a product's whole demand that may be outsourced. It is infinite for a product that has an
    /// `up_to` somewhere and no `outsource_max`.
    pub fn outsource_max(&self, product: ProductId) -> f64 {
        let share = self.of_product(Column::OutsourceMax, product);
        let is_given = share < 1.0 || self.derived.has_outsource_max[product.index()];
        if self.derived.has_open_market[product.index()] && !is_given { f64::INFINITY } else { share }
    }

    /// A supplier's harvest in the year of this period.
    pub fn annual_capacity(&self, supplier: SupplierId, material: MaterialId, period: Period) -> f64 {
        self.field(Column::AnnualCapacity).get([supplier.0, material.0, 0, 0], self.calendar.year_index(period))
    }

    /// The stock before the first period.
    pub fn initial_stock(&self, dc: DcId, product: ProductId) -> f64 {
        self.field(Column::InitialStock).get([dc.0, product.0, 0, 0], 0)
    }

    /// What a unit in stock is worth at the end.
    pub fn residual_value(&self, dc: DcId, product: ProductId) -> f64 {
        self.field(Column::ResidualValue).get([dc.0, product.0, 0, 0], 0)
    }

    fn of_product(&self, column: Column, product: ProductId) -> f64 {
        self.field(column).get([product.0, 0, 0, 0], 0)
    }

    #[inline]
    pub(crate) fn field(&self, column: Column) -> &Field {
        &self.fields[column as usize]
    }

    /// The levels at which a site stands or could be built.
    pub(crate) fn usable_levels(&self, site: Site) -> Vec<LevelId> {
        if let Some(level) = self.existing_level(site) {
            return vec![level];
        }
        let investment = self.field(SiteColumns::of(site).investment);
        let can_be_built =
            |level: &LevelId| investment.series([site.number(), level.0, 0, 0]).iter().any(|v| !v.is_nan());
        self.levels(site).iter().copied().filter(can_be_built).collect()
    }

    /// The first usable level of a site, and period, that lacks its capacity or storage.
    pub(crate) fn missing_size(&self, site: Site) -> Option<(LevelId, Period)> {
        let size = self.field(SiteColumns::of(site).size);
        self.usable_levels(site).into_iter().find_map(|level| {
            let period = size.series([site.number(), level.0, 0, 0]).iter().position(|value| value.is_nan())?;
            Some((level, Period::from_index(period)))
        })
    }
}

//! Values that are each in range, and cannot hold together. A file or a change that has them is refused.

use super::Model;
use super::catalogue::told_apart;
use super::change::Selection;
use super::finance::FinanceKey;
use super::grid::each_pair;
use super::ids::{MaterialId, Period, PlantId, RecipeId, SupplierId};
use super::schema::{Cell, Cells, Column};
use crate::text::{amount, percent};

pub(crate) struct Conflict {
    /// The column and the cells to point at.
    pub column: Column,
    pub cells: Cells,
    pub message: String,
    pub help: &'static str,
}

impl Model {
    /// The first conflict of each kind in which a column that `is_suspect` takes part.
    pub(crate) fn conflicts(&self, is_suspect: impl Fn(Column) -> bool) -> Vec<Conflict> {
        use Column::*;
        type Check = fn(&Model) -> Option<Conflict>;
        let checks: [(&[Column], Check); 7] = [
            (&[UpTo, BackorderCost], Self::open_market_with_backorders),
            (&[QualityMin, QualityMax], Self::min_above_max),
            (&[Makes], Self::resource_that_is_made),
            (&[Uses, Makes, RunLoad, RunLeadTime, PlantCapacity], Self::goods_from_nothing),
            (&[Crop, AnnualCapacity], Self::crop_with_a_capacity),
            (&[MustTake, Crop, AnnualCapacity], Self::must_take_without_limit),
            (&[LoanTerm, LoanGrace], Self::grace_as_long_as_the_term),
        ];
        let checks = checks.into_iter().filter(|(columns, _)| columns.iter().any(|&column| is_suspect(column)));
        checks.filter_map(|(_, check)| check(self)).collect()
    }

    /// The first cell of two columns of one table that `clashes`, and its names in words.
    fn first_clash(&self, columns: [Column; 2], clashes: impl Fn(Cell) -> bool) -> Option<(Cell, Cells, String)> {
        let keys = columns[0].table().keys();
        let shape = self.field(columns[0]).shape().union(self.field(columns[1]).shape());
        let cell = shape.cells().find(|&cell| self.catalogue.has_cell(keys, shape, cell) && clashes(cell))?;
        let cells = told_apart(shape, cell);
        Some((cell, cells, self.catalogue.describe(keys, cells)))
    }

    fn open_market_with_backorders(&self) -> Option<Conflict> {
        let columns = [Column::UpTo, Column::BackorderCost];
        let has_a_value = |column, cell| self.field(column).series(cell).iter().any(|value| !value.is_nan());
        let (_, cells, names) =
            self.first_clash(columns, |cell| columns.iter().all(|&column| has_a_value(column, cell)))?;
        Some(Conflict {
            column: Column::BackorderCost,
            cells,
            message: format!("`up_to` and `backorder_cost` are both given for {names}"),
            help: "give the open market a customer name of its own",
        })
    }

    fn min_above_max(&self) -> Option<Conflict> {
        let least = self.field(Column::QualityMin);
        let most = self.field(Column::QualityMax);
        let first_step = |cell| (0..self.calendar.period_count()).find(|&t| least.get(cell, t) > most.get(cell, t));
        let columns = [Column::QualityMin, Column::QualityMax];
        let (cell, cells, names) = self.first_clash(columns, |cell| first_step(cell).is_some())?;
        let step = first_step(cell)?;
        let [least, most] = [least, most].map(|field| amount(field.get(cell, step)));
        Some(Conflict {
            column: Column::QualityMin,
            cells,
            message: format!("`min` is {least} and `max` is {most} for {names}, so no mix can keep to both"),
            help: "`min` may be at most `max`",
        })
    }

    /// The first source and year that is on sale and `clashes`, with its cells and its names in words.
    fn first_source(&self, clashes: impl Fn(SupplierId, MaterialId, Period) -> bool) -> Option<(Cells, String)> {
        let years = self.calendar.periods().step_by(self.calendar.seasons());
        let sources = each_pair(self.suppliers(), self.materials(), |supplier, material| (supplier, material));
        let is_on_sale = |supplier, material, year| {
            self.year_of(year).any(|period| self.at(period).availability(supplier, material) > 0.0)
        };
        let ((supplier, material), year) =
            each_pair(sources, years, |source, year| (source, year)).find(|&((supplier, material), year)| {
                clashes(supplier, material, year) && is_on_sale(supplier, material, year)
            })?;
        let year = self.calendar.year_label(self.calendar.year_index(year));
        Some((
            [Some(supplier.0), Some(material.0), None, None],
            format!("{} from {} in {year}", self.name_of(material), self.name_of(supplier)),
        ))
    }

    fn crop_with_a_capacity(&self) -> Option<Conflict> {
        let (cells, source) = self.first_source(|s, m, year| {
            self.crop(s, m, year).is_some() && self.annual_capacity(s, m, year).is_finite()
        })?;
        Some(Conflict {
            column: Column::Crop,
            cells,
            message: format!("{source} has both a `crop` and an `annual_capacity`"),
            help: "with a `crop`, the harvest is the area times that; limit it with `max_area`",
        })
    }

    fn must_take_without_limit(&self) -> Option<Conflict> {
        let is_unlimited =
            |s, m, year| self.crop(s, m, year).is_none() && self.annual_capacity(s, m, year).is_infinite();
        let (cells, source) =
            self.first_source(|s, m, year| self.must_take(s, m, year) > 0.0 && is_unlimited(s, m, year))?;
        Some(Conflict {
            column: Column::MustTake,
            cells,
            message: format!("{source} has a `must_take`, but its harvest is unlimited"),
            help: "give it an `annual_capacity`, or a `crop` for each unit of area",
        })
    }

    fn grace_as_long_as_the_term(&self) -> Option<Conflict> {
        let columns = [Column::LoanGrace, Column::LoanTerm];
        let (cell, cells, names) =
            self.first_clash(columns, |cell| self.once(columns[0], cell) >= self.once(columns[1], cell))?;
        let [grace, term] = columns.map(|column| self.once(column, cell));
        Some(Conflict {
            column: Column::LoanGrace,
            cells,
            message: format!(
                "`grace` is {grace} and `term` is {term} for {names}, so no period is left for repaying it"
            ),
            help: "the term includes the grace; for one repayment at the end, make `grace` one less than `term`",
        })
    }

    pub(crate) fn deposits_above_debt(&self) -> Option<Conflict> {
        let [deposit, debt] = [FinanceKey::DepositRate, FinanceKey::InterestRate].map(|key| self.finance.get(key));
        (deposit > debt).then(|| Conflict {
            column: Column::CreditLimit,
            cells: [None; 4],
            message: format!(
                "`deposit_rate` is {}, which is above the `interest_rate` of {}",
                percent(deposit),
                percent(debt)
            ),
            help: "it would pay to borrow without end; both are rates for one period",
        })
    }

    /// The `initial` or `arriving` goods that a change gives to plants, of which none can count.
    pub(super) fn goods_that_cannot_count(&self, selection: &Selection) -> Option<Conflict> {
        let of_column = |column: Column| {
            let cells = each_pair(self.plants(), self.items(), |plant, item| (plant, item));
            let has_goods = |cell| self.field(column).series(cell).iter().any(|&quantity| quantity > 0.0);
            let given: Vec<_> = cells
                .filter(|(plant, item)| selection.holds([plant.0, item.0, 0, 0]) && has_goods([plant.0, item.0, 0, 0]))
                .collect();
            let &(plant, item) = given.first()?;
            if given.iter().any(|&(plant, item)| self.can_start_with(column, plant, item)) {
                return None;
            }
            let [plant, item] = [self.name_of(plant), self.name_of(item)];
            let (message, help) = if column == Column::PlantArriving {
                (
                    format!("{plant} does not exist yet, so it can have no `arriving` {item}"),
                    "only a plant that is marked `existing: true` can have goods on the way",
                )
            } else {
                (
                    format!("{plant} has no store of {item} at the start"),
                    "opening stock needs an existing plant, and `plant_stock.storage` above 0",
                )
            };
            Some(Conflict { column, cells: selection.cells, message, help })
        };
        let columns = [Column::PlantInitialStock, Column::PlantArriving];
        columns.into_iter().filter(|column| selection.columns.contains(column)).find_map(of_column)
    }

    fn resource_that_is_made(&self) -> Option<Conflict> {
        let mut lines = self.recipe_lines(Column::Makes).into_iter();
        let (recipe, ingredient) = lines.find(|&(_, ingredient)| self.resource_of(ingredient).is_some())?;
        Some(Conflict {
            column: Column::Makes,
            cells: [Some(recipe.0), None, Some(ingredient), None],
            message: format!(
                "{} makes {}, which is a resource",
                self.name_of(recipe),
                self.name_of(self.resource_of(ingredient)?)
            ),
            help: "a recipe can only use a resource; list what recipes make under `materials`",
        })
    }

    /// A recipe that uses nothing but what it gives back at once with more on top, where no capacity holds it back.
    fn goods_from_nothing(&self) -> Option<Conflict> {
        for (recipe, lines) in self.recipes().zip(&self.derived.recipes) {
            let Some(&item) = lines.makes.iter().find(|item| lines.uses.contains(&item.0)) else { continue };
            if let Some(plant) = self.plants().find(|&plant| self.multiplies_freely(recipe, plant)) {
                let [recipe_name, item_name] = [self.name_of(recipe), self.name_of(item)];
                return Some(Conflict {
                    column: Column::Makes,
                    cells: [Some(recipe.0), Some(plant.0), Some(item.0), None],
                    message: format!(
                        "{recipe_name} makes more {item_name} than it uses, and nothing limits it at {}",
                        self.name_of(plant)
                    ),
                    help: "check its `uses` and `makes`, or give it another input, a `lead_time` or a limited `capacity`",
                });
            }
        }
        None
    }

    fn multiplies_freely(&self, recipe: RecipeId, plant: PlantId) -> bool {
        let uses = &self.derived.recipes[recipe.index()].uses;
        let in_period = |level, period| {
            let today = self.at(period);
            let amount = |column, ingredient| today.get(column, [recipe.0, plant.0, ingredient, 0]);
            let used = || {
                uses.iter().map(|&ingredient| [Column::Uses, Column::Makes].map(|column| amount(column, ingredient)))
            };
            let is_unlimited =
                today.run_load(plant, level, recipe) == 0.0 || today.capacity(plant, level).is_infinite();
            today.run_cost(plant, level, recipe).is_some()
                && is_unlimited
                && used().all(|[used, made]| made >= used)
                && used().any(|[used, made]| used > 0.0 && made > used)
        };
        self.usable_levels(plant.into()).into_iter().any(|level| {
            self.once(Column::RunLeadTime, [plant.0, level.0, recipe.0, 0]) == 0.0
                && self.calendar.periods().any(|period| in_period(level, period))
        })
    }
}

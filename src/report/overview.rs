//! What `check` shows: how the files were read, so that their author can tell whether that is what was meant.

use serde::Serialize;

use super::columns::{aligned, cells};
use super::json::pretty;
use super::money_words::{self, most_area, range};
use super::phrases::changes;
use super::recipe_words::{RecipeInWords, bought_materials, made_of, needs_through_recipes, recipe_in_words};
use crate::model::schema::{Column, Key};
use crate::model::{MaterialId, Model, Period, ProductId, SheetNote, Site, SupplierId};
use crate::plan::{FlowTable, Plan};
use crate::text::{amount, counted, listed, printable};

const MOST_ROWS: usize = 24;

/// The sizes and totals of a model and a plan, and supply against demand by season.
#[derive(Clone, Debug, Serialize)]
pub struct Overview {
    model: String,
    #[serde(skip)]
    facts: Vec<Vec<String>>,
    sizes: serde_json::Map<String, serde_json::Value>,
    lanes: Vec<Lanes>,
    sheets: Vec<SheetNote>,
    products: Vec<ProductTotal>,
    supply_and_demand: Vec<Balance>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    recipes: Vec<RecipeInWords>,
    plan: Option<PlanOverview>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
struct Lanes {
    table: &'static str,
    existing: usize,
    possible: usize,
}

#[derive(Clone, Debug, Serialize)]
struct ProductTotal {
    product: String,
    material: String,
    demand: f64,
    sales: f64,
    /// What open markets take beyond the demand, in words.
    #[serde(skip)]
    open_market: Option<String>,
}

/// Raw units in a mean year. An unlimited supply is null in JSON.
#[derive(Clone, Debug, Serialize)]
struct Balance {
    material: String,
    /// `None` for the whole year.
    season: Option<String>,
    supply: f64,
    needed: f64,
}

#[derive(Clone, Debug, Serialize)]
struct PlanOverview {
    name: String,
    sites: Vec<String>,
    given: serde_json::Map<String, serde_json::Value>,
    to_work_out: Vec<&'static str>,
}

impl Overview {
    /// Looks over a model, and a plan for it.
    pub fn new(model: &Model, plan: Option<&Plan>) -> Self {
        let calendar = model.calendar();
        let count = |key: Key| (key.name(), model.catalogue.nameable(key).count());
        let mut counts =
            Vec::from([Key::Product, Key::Material, Key::Supplier, Key::Plant, Key::Dc, Key::Customer].map(count));
        counts.extend([Key::Recipe, Key::Resource].map(count).into_iter().filter(|&(_, count)| count > 0));
        let times = [("year", calendar.years()), ("season", calendar.seasons()), ("period", calendar.period_count())];
        let of_a_works = [Column::RunCost, Column::MoveCost, Column::DirectCost].map(|column| lanes(model, column));
        let mut lanes: Vec<Lanes> = [
            Column::SupplyPrice,
            Column::InboundCost,
            Column::TransferCost,
            Column::OutsourcingPrice,
            Column::DeliveryCost,
        ]
        .map(|column| lanes(model, column))
        .into();
        lanes.extend(of_a_works.into_iter().filter(|lanes| lanes.existing > 0));
        let needs = needs_through_recipes(model);
        let [first, last] = [Period::FIRST, calendar.last()].map(|period| calendar.label(period));
        let mut facts =
            vec![cells!["Calendar", format!("{}, {first} to {last}", counted(calendar.period_count(), "period"))]];
        facts.extend(money_words::facts(model));
        facts.extend([
            cells![
                "Names",
                counts
                    .iter()
                    .map(|&(name, count)| counted(count, if name == "dc" { "centre" } else { name }))
                    .collect::<Vec<_>>()
                    .join(", ")
            ],
            cells![
                "Lanes",
                lanes
                    .iter()
                    .filter(|l| l.possible > 0 || model.is_simple_chain())
                    .map(|l| format!("{} {} of {}", l.table, l.existing, l.possible))
                    .collect::<Vec<_>>()
                    .join(", ")
            ],
        ]);
        let units = [&model.about.money_unit, &model.about.quantity_unit].into_iter().flatten();
        facts.extend(units.clone().next().map(|_| cells!["Units", listed(units, 2)]));
        facts.extend(model.what_ifs().next().map(|_| cells!["What-ifs", listed(model.what_ifs(), 12)]));
        facts.extend(changes(model).map(|changes| cells!["Changes", changes]));
        Self {
            model: model.name().to_owned(),
            facts,
            sizes: times.into_iter().chain(counts).map(|(name, count)| (format!("{name}s"), count.into())).collect(),
            lanes,
            sheets: model.about.sheets.iter().chain(plan.map_or(&[][..], |plan| &plan.sheets)).cloned().collect(),
            products: model.products().map(|product| product_total(model, product)).collect(),
            supply_and_demand: bought_materials(model).flat_map(|material| balances(model, material, &needs)).collect(),
            recipes: model.recipes().map(|recipe| recipe_in_words(model, recipe)).collect(),
            plan: plan.map(|plan| plan_overview(model, plan)),
            warnings: model
                .warnings()
                .iter()
                .chain(plan.map_or(&[][..], Plan::warnings))
                .map(ToString::to_string)
                .collect(),
        }
    }

    /// All of it, as one JSON document.
    pub fn to_json(&self) -> String {
        pretty(self)
    }

    fn product_rows(&self) -> Vec<Vec<String>> {
        let has_markets = self.products.iter().any(|product| product.open_market.is_some());
        let mut rows = vec![cells!["Product", "Made of", "All demand", "Worth"]];
        rows[0].extend(has_markets.then(|| "Open markets take".into()));
        for total in &self.products {
            let mut row = if total.demand == 0.0 && total.open_market.is_some() {
                cells![total.product, total.material, "none", ""]
            } else {
                cells![total.product, total.material, amount(total.demand), amount(total.sales)]
            };
            row.extend(total.open_market.clone());
            rows.push(row);
        }
        rows
    }

    /// For a person.
    pub fn summary(&self) -> String {
        let warnings =
            if self.warnings.is_empty() { "no warnings".into() } else { counted(self.warnings.len(), "warning") };
        let mut text =
            format!("{} reads without error, with {warnings}.\n\n{}", printable(&self.model), aligned(&self.facts, 2));
        if !self.sheets.is_empty() {
            text += &format!("\nSheets\n{}", shortened(self.sheets.iter().map(sheet_in_words).collect(), 2));
        }
        text += &format!("\n{}", shortened(self.product_rows(), 2));

        if !self.recipes.is_empty() {
            let mut rows = vec![cells!["Recipe", "One run uses", "and makes"]];
            rows.extend(self.recipes.iter().map(|recipe| cells![recipe.recipe, recipe.uses, recipe.makes]));
            text += &format!("\n{}", shortened(rows, 3));
        }

        let by_season = self.supply_and_demand.len() <= MOST_ROWS + 2;
        let mut rows = vec![cells!["Material", "Season", "Most on sale", "Demand needs"]];
        let shown = self.supply_and_demand.iter().filter(|balance| by_season || balance.season.is_none());
        rows.extend(shown.map(|b| {
            cells![b.material, b.season.as_deref().unwrap_or("whole year"), amount(b.supply), amount(b.needed)]
        }));
        let more = if by_season { "" } else { "; `--json` has each season" };
        text += &format!(
            "\nSupply against demand in a mean year, in raw units at the mean yield{more}\n{}",
            shortened(rows, 2)
        );
        if let Some(plan) = &self.plan {
            let mut rows: Vec<_> = plan.sites.iter().map(|site| cells![site]).collect();
            rows.extend(
                plan.given
                    .iter()
                    .map(|(table, total)| cells![format!("{table}: {} in all", amount(total.as_f64().unwrap_or(0.0)))]),
            );
            rows.extend(
                plan.to_work_out.first().map(|_| cells![format!("to be worked out: {}", listed(&plan.to_work_out, 4))]),
            );
            text += &format!("\nPlan: {}\n{}", printable(&plan.name), aligned(&rows, 1));
        }
        text
    }
}

fn sheet_in_words(sheet: &SheetNote) -> Vec<String> {
    let mut words = format!("{}: {}, {}", sheet.source, sheet.layout, counted(sheet.rows, "row"));
    if sheet.missing_lanes > 0 {
        words += &format!("; {}, so no lane there", counted(sheet.missing_lanes, "blank cost"));
    }
    if !sheet.passed_over.is_empty() {
        words += &format!("; passed over {}", listed(&sheet.passed_over, 5));
    }
    cells![sheet.table, words]
}

fn shortened(mut rows: Vec<Vec<String>>, left: usize) -> String {
    if rows.len() > MOST_ROWS + 3 {
        let more = rows.len() - MOST_ROWS;
        rows.truncate(MOST_ROWS);
        rows.push(cells![format!("and {more} more")]);
    }
    aligned(&rows, left)
}

/// How many combinations of names have a value in some period.
fn lanes(model: &Model, column: Column) -> Lanes {
    let field = model.field(column);
    let keys = column.table().keys();
    let counts: Vec<usize> = keys.iter().map(|&key| model.catalogue.nameable(key).count()).collect();
    // A cell stands for all the names of a key that the field does not tell apart.
    let names_in = |position: usize, number: u32| {
        if field.shape().0[position] == 1 {
            return counts[position];
        }
        usize::from(keys[position] != Key::Material || !model.catalogue.is_placeholder[number as usize])
    };
    let given = field.shape().cells().filter(|&cell| field.series(cell).iter().any(|value| !value.is_nan()));
    let existing = given.map(|cell| (0..keys.len()).map(|at| names_in(at, cell[at])).product::<usize>()).sum();
    Lanes { table: column.table().name(), existing, possible: counts.iter().product() }
}

/// `up to 96,000, at 170`: what customers take beyond their demand over the horizon, and at what prices.
fn open_market(model: &Model, product: ProductId) -> Option<String> {
    let mut most = 0.0;
    let mut prices = Vec::new();
    for today in model.calendar().periods().map(|period| model.at(period)) {
        for customer in model.customers() {
            let more = today.up_to(customer, product).map_or(0.0, |up_to| up_to - today.demand(customer, product));
            if more > 0.0 {
                most += more;
                prices.push(today.sale_price(customer, product));
            }
        }
    }
    let quantity = if f64::is_finite(most) { format!("up to {}", amount(most)) } else { "any amount".into() };
    (!prices.is_empty()).then(|| format!("{quantity}, at {}", range(prices.iter().copied(), amount)))
}

/// That of the most area, where it is contracted by area.
fn largest_harvest(model: &Model, supplier: SupplierId, material: MaterialId, period: Period) -> f64 {
    match model.crop(supplier, material, period) {
        Some(0.0) => 0.0,
        Some(crop) => crop * most_area(model, supplier, material, period),
        None => model.annual_capacity(supplier, material, period),
    }
}

fn demand(model: &Model, product: ProductId, period: Period) -> f64 {
    model.customers().fold(0.0, |sum, customer| sum + model.at(period).demand(customer, product))
}

fn product_total(model: &Model, product: ProductId) -> ProductTotal {
    let periods = model.calendar().periods();
    let worth = |period| {
        model.customers().map(move |c| model.at(period).demand(c, product) * model.at(period).sale_price(c, product))
    };
    ProductTotal {
        product: model.name_of(product).to_owned(),
        material: made_of(model, product),
        demand: periods.clone().map(|period| demand(model, product, period)).sum(),
        sales: periods.flat_map(worth).fold(0.0, |sum, part| sum + part),
        open_market: open_market(model, product),
    }
}

/// Over every way and time of making it; 1 where there is none.
fn mean_yield(model: &Model, product: ProductId) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for plant in model.plants() {
        for level in model.usable_levels(plant.into()) {
            let routes = model
                .calendar()
                .periods()
                .flat_map(|t| model.suppliers().filter_map(move |s| model.at(t).route(s, plant, level, product)));
            for route in routes {
                sum += route.product_yield;
                count += 1.0;
            }
        }
    }
    if sum > 0.0 { sum / count } else { 1.0 }
}

fn balances(model: &Model, material: MaterialId, needs: &[Vec<f64>]) -> Vec<Balance> {
    let calendar = model.calendar();
    let years = model.calendar().years() as f64;
    let products: Vec<_> = model
        .products()
        .filter(|&p| model.material(p) == material && model.derived.makers[p.index()].is_empty())
        .map(|p| (p, mean_yield(model, p)))
        .collect();
    let mut supply = vec![0.0; calendar.seasons()];
    let for_recipes = model
        .item_of(material)
        .filter(|&item| model.product_of(item).is_none())
        .and_then(|item| needs.get(item.index()));
    let mut needed = for_recipes.cloned().unwrap_or_else(|| vec![0.0; calendar.seasons()]);
    let mut in_a_year = 0.0;
    for period in calendar.periods() {
        let can_sell = model
            .suppliers()
            .map(|s| model.at(period).can_sell(s, material, largest_harvest(model, s, material, period)));
        supply[calendar.season_index(period)] += can_sell.sum::<f64>() / years;
        needed[calendar.season_index(period)] +=
            products.iter().map(|&(p, made)| demand(model, p, period) / made).sum::<f64>() / years;
    }
    // A harvest goes furthest when it is bought where its availability is highest.
    for year in calendar.periods().collect::<Vec<_>>().chunks(calendar.seasons()) {
        for supplier in model.suppliers() {
            let availability = |period: Period| model.at(period).availability(supplier, material);
            let mut periods: Vec<Period> = year.iter().copied().filter(|&period| availability(period) > 0.0).collect();
            periods.sort_by(|a, b| availability(*b).total_cmp(&availability(*a)));
            let mut left = largest_harvest(model, supplier, material, year[0]);
            for period in periods {
                let sold = model.at(period).can_sell(supplier, material, left);
                in_a_year += sold / years;
                left = if left.is_finite() { (left - sold / availability(period)).max(0.0) } else { left };
            }
        }
    }
    let balance = |season: Option<&str>, supply, needed| Balance {
        material: model.name_of(material).to_owned(),
        season: season.map(str::to_owned),
        supply,
        needed,
    };
    let seasons = calendar.season_names().iter().zip(supply.iter().zip(&needed)).filter(|_| calendar.seasons() > 1);
    let seasons = seasons.map(|(name, (&supply, &needed))| balance(Some(name), supply, needed));
    seasons.chain([balance(None, in_a_year, needed.iter().sum())]).collect()
}

fn plan_overview(model: &Model, plan: &Plan) -> PlanOverview {
    let site = |site: Site| {
        let used = plan.design().site(site)?;
        let built =
            used.built.map_or("existing".into(), |period| format!("built in {}", model.calendar().label(period)));
        let open = used.open.iter().filter(|&&open| open).count();
        let name = model.site_name(site);
        let level = model.level_name(site, used.level);
        let periods = counted(used.open.len(), "period");
        Some(format!("{} {name}, {level}: {built}, open in {open} of {periods}", site.key().name()))
    };
    let total = |table: FlowTable| {
        let flows = plan.flows.iter().flat_map(|flows| flows.iter()).filter(|(flow, _)| flow.table() == table);
        flows.fold(0.0, |sum, (_, quantity)| sum + quantity)
    };
    let of_model = FlowTable::of_model(model);
    let given = FlowTable::ALL
        .into_iter()
        .filter(|&table| plan.gives(table) && (of_model.contains(&table) || total(table) > 0.0));
    PlanOverview {
        name: plan.name().to_owned(),
        sites: model.sites().filter_map(site).collect(),
        given: given.map(|table| (table.name().to_owned(), total(table).into())).collect(),
        to_work_out: plan.tables_to_work_out(model).iter().map(|table| table.name()).collect(),
    }
}

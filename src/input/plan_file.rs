//! A plan file into a [`Plan`].

use std::collections::BTreeMap;
use std::path::Path;

use super::design_rows;
use super::findings::{Findings, Reading};
use super::gather::gather;
use super::model_file::{folder_of, stem_of, without_repeats};
use super::node::Node;
use super::number::cell_value;
use super::rows::{Layout, Row, Scope, scoped};
use super::settle::{Settler, Statement};
use super::sheet::Setting;
use super::value::ValueReader;
use crate::model::calendar::Step;
use crate::model::schema::{Cells, ColumnSpec, Key, Range};
use crate::model::{CustomerId, DcId, ItemId, LoanId, MaterialId, Model, PlantId, ProductId, RecipeId, SupplierId};
use crate::plan::{Buffers, Design, Flow, FlowTable, Plan};

pub(crate) fn read(root: &Node, path: &Path, model: &Model, findings: &mut Findings) -> Option<Plan> {
    let known: Vec<&str> = ["format", "name", "description", "buffers", "plants", "dcs"]
        .into_iter()
        .chain(FlowTable::ALL.map(FlowTable::name))
        .collect();
    findings.keep(refuse_other_files(root))?;
    let model_is_sound = findings.errors.is_empty();
    let record = root.record("a plan", &known, findings)?;
    let mut plan = Plan::from_design(
        record.text("name", findings).unwrap_or_else(|| stem_of(path)),
        model,
        Design::existing(model),
    );
    plan.description = record.text("description", findings);
    plan.buffers = record.given("buffers").and_then(|node| buffers(node, model, findings)).unwrap_or_default();
    let setting = Setting {
        products: &[],
        folder: folder_of(path),
        calendar: model.calendar(),
        catalogue: Some(&model.catalogue),
        units: model.about.units(),
    };
    for key in [Key::Plant, Key::Dc] {
        let layout = design_rows::layout(key);
        let Some(node) = record.get(layout.name) else { continue };
        let rows = gather(node, &layout, setting, findings);
        design_rows::read(&rows, key, model, model_is_sound, &mut plan.design, findings);
    }
    for table in FlowTable::ALL {
        let Some(node) = record.get(table.name()) else { continue };
        let layout = flow_layout(table);
        let rows = gather(node, &layout, setting, findings);
        read_flows(&rows, table, model, &mut plan, findings);
        plan.give(table);
    }
    plan.flows.iter_mut().for_each(|flows| flows.merge());
    plan.sources = std::mem::take(&mut findings.sources);
    plan.sheets = std::mem::take(&mut findings.sheets);
    plan.warnings = without_repeats(std::mem::take(&mut findings.warnings));
    Some(plan)
}

fn buffers(node: &Node, model: &Model, findings: &mut Findings) -> Option<Buffers> {
    let record = node.record("`buffers`", &Buffers::SPECS.map(|spec| spec.name), findings)?;
    let value = |spec: ColumnSpec| {
        let Some(node) = record.given(spec.name) else { return 0.0 };
        // Elsewhere 10% is 0.1, but here it would be meant as a share of something else.
        if spec.range != Range::Share && node.as_text().is_some_and(|text| text.ends_with('%')) {
            let expected = if spec.name == "cash_reserve" { "a sum of money" } else { "a number of periods" };
            findings.error(node.unexpected(&format!("`{}`", spec.name), expected));
        }
        findings.keep(cell_value(node, spec)).unwrap_or(0.0)
    };
    let buffers = Buffers::of(Buffers::SPECS.map(value));
    let periods = model.calendar().period_count();
    if buffers.cash_reserve > 0.0 && !model.finance().limits_credit() {
        findings.warnings.push(node.place.says("`cash_reserve` does nothing, since the model's credit is unlimited"));
    }
    if buffers.safety_stock >= periods as f64 {
        let warning = node.place.says("`safety_stock` is longer than the whole horizon");
        findings.warnings.push(warning.with_help("it counts periods of demand, not units"));
    }
    Some(buffers)
}

pub(crate) fn flow_layout(table: FlowTable) -> Layout {
    Layout { name: table.name(), keys: table.keys(), columns: vec![table.column().name] }
}

fn refuse_other_files(root: &Node) -> Reading<()> {
    if root.is_blank() {
        return Err(root
            .place
            .says("the plan is empty")
            .with_help("list the sites to build, or give no plan to use the existing ones"));
    }
    if root.map("the plan")?.iter().any(|entry| &*entry.key == "products") {
        return Err(root
            .place
            .says("this has `products`, so it is a model, not a plan")
            .with_help("give the model first, then the plan"));
    }
    Ok(())
}

fn read_flows(rows: &[Row], table: FlowTable, model: &Model, plan: &mut Plan, findings: &mut Findings) {
    let catalogue = &*model.catalogue;
    let calendar = model.calendar();
    // Rank counts the keys as typed, so a row's flow is kept apart from its scope.
    let mut by_flow: BTreeMap<Cells, Vec<(&Row, Scope)>> = BTreeMap::new();
    for (row, scope) in scoped(rows, table.keys(), catalogue, calendar, findings) {
        let Some(cells) = findings.keep(whole_keys(row, scope.cells, table, model)) else { continue };
        if findings.keep(check_material(row, flow(table, cells), model)).is_some() {
            by_flow.entry(cells).or_default().push((row, scope));
        }
    }
    let settler = Settler { table: table.name(), keys: table.keys(), spec: table.column(), catalogue, calendar };
    let values = ValueReader { calendar, profiles: &model.about.profiles };
    for (cells, rows) in by_flow {
        let statements = settler.statements(&rows, 0, findings, |node| values.series(node, table.column()));
        let series = settler.series(cells, &mut statements.iter().collect::<Vec<&Statement>>(), findings);
        let periods_in_a_step = if table.column().step == Step::Year { calendar.seasons() } else { 1 };
        for (period, quantity) in calendar.periods().step_by(periods_in_a_step).zip(series) {
            match flow(table, cells) {
                Flow::Contract(supplier, material)
                    if quantity > 0.0 && model.crop(supplier, material, period).is_none() =>
                {
                    let has_a_crop = calendar.periods().any(|other| model.crop(supplier, material, other).is_some());
                    let [supplier, material] = [model.name_of(supplier), model.name_of(material)];
                    let when = if has_a_crop {
                        format!(" in {}", calendar.year_label(calendar.year_index(period)))
                    } else {
                        String::new()
                    };
                    let error = rows[0].0.place.says(format!(
                        "{material} from {supplier} has no `crop`{when}, so no `area` of it can be signed for"
                    ));
                    findings.error(error.with_help("give its `crop` in the model's `supply`"));
                }
                flow => plan.flows[period.index()].add(flow, quantity),
            }
        }
    }
}

/// A flow row may leave out a key only where the model has one such name.
fn whole_keys(row: &Row, mut cells: Cells, table: FlowTable, model: &Model) -> Reading<Cells> {
    if table == FlowTable::Discards {
        return discard_keys(row, cells, model);
    }
    for (position, &key) in table.keys().iter().enumerate() {
        if cells[position].is_none() {
            cells[position] = Some(only_name(row, table, key, model)?);
        }
    }
    Ok(cells)
}

fn only_name(row: &Row, table: FlowTable, key: Key, model: &Model) -> Reading<u32> {
    let has_a_crop = |supplier: SupplierId, material: MaterialId| {
        model.calendar().periods().any(|period| model.crop(supplier, material, period).is_some())
    };
    let can_be_meant = |&number: &u32| match (table, key) {
        (FlowTable::Contracts, Key::Supplier) => {
            model.materials().any(|material| has_a_crop(SupplierId(number), material))
        }
        (FlowTable::Contracts, _) => model.suppliers().any(|supplier| has_a_crop(supplier, MaterialId(number))),
        (_, Key::Material) => model.item_of(MaterialId(number)).is_some(),
        _ => true,
    };
    let choices = model.catalogue.nameable(key).filter(can_be_meant);
    if let [only] = choices.clone().take(2).collect::<Vec<_>>()[..] {
        return Ok(only);
    }
    let names = crate::text::listed(choices.map(|number| model.catalogue.names(key).get(number)), 4);
    let error = row.place.says(format!("this row of `{}` names no {}", table.name(), key.name()));
    Err(error.with_help(format!("add `{}:`, since the model has {names}", key.name())))
}

/// A discard names a plant or a centre, and a product or, at a plant, a material.
fn discard_keys(row: &Row, [mut plant, mut dc, mut product, material]: Cells, model: &Model) -> Reading<Cells> {
    if material.is_none() && product.is_none() {
        product = Some(only_name(row, FlowTable::Discards, Key::Product, model)?);
    }
    if plant.is_none() && dc.is_none() {
        plant = (model.plants().len() == 1 && (model.dcs().len() == 0 || material.is_some())).then_some(0);
        dc = (model.dcs().len() == 1 && model.plants().len() == 0).then_some(0);
    }
    if plant.is_some() == dc.is_some() {
        return Err(row.place.says("a row of `discards` must name either a `plant` or a `dc`"));
    } else if material.is_some() && (product.is_some() || dc.is_some()) {
        return Err(row
            .place
            .says("a row of `discards` may name a `material` only at a plant, in place of a `product`"));
    }
    // A listed material with a product's name is that product.
    match material.and_then(|material| model.product_of(model.item_of(MaterialId(material))?)) {
        Some(product) => Ok([plant, dc, Some(product.0), None]),
        None => Ok([plant, dc, product, material]),
    }
}

fn check_material(row: &Row, flow: Flow, model: &Model) -> Reading<()> {
    match flow {
        Flow::Intake(.., material) | Flow::MaterialDiscard(_, material) if model.item_of(material).is_none() => {
            let name = model.name_of(material);
            let error =
                row.place.says(format!("the model's `materials` does not list {name}, so no plant can have any"));
            Err(error.with_help("list it there, or buy it for a product under `purchases`"))
        }
        Flow::Purchase(.., product) if !model.has_material(product) => {
            let name = model.name_of(product);
            let error = row.place.says(format!("{name} has no material, so `purchases` cannot make it"));
            Err(error
                .with_help("a recipe makes it: give the runs under `production`, and what they use under `intake`"))
        }
        _ => Ok(()),
    }
}

fn flow(table: FlowTable, cells: Cells) -> Flow {
    let [a, b, c, d] = cells.map(Option::unwrap_or_default);
    match table {
        FlowTable::Purchases => Flow::Purchase(SupplierId(a), PlantId(b), ProductId(c)),
        FlowTable::Intake => Flow::Intake(SupplierId(a), PlantId(b), MaterialId(c)),
        FlowTable::Production => Flow::Run(PlantId(a), RecipeId(b)),
        FlowTable::BetweenPlants => Flow::Move(PlantId(a), PlantId(b), ItemId(c)),
        FlowTable::Transfers => Flow::Transfer(PlantId(a), DcId(b), ProductId(c)),
        FlowTable::Outsourcing => Flow::Outsourcing(DcId(a), ProductId(b)),
        FlowTable::Deliveries => Flow::Delivery(DcId(a), CustomerId(b), ProductId(c)),
        FlowTable::Direct => Flow::Direct(PlantId(a), CustomerId(b), ProductId(c)),
        FlowTable::Contracts => Flow::Contract(SupplierId(a), MaterialId(b)),
        FlowTable::Borrowing => Flow::Borrowing(LoanId(a)),
        FlowTable::Discards if cells[3].is_some() => Flow::MaterialDiscard(PlantId(a), MaterialId(d)),
        FlowTable::Discards if cells[0].is_some() => Flow::PlantDiscard(PlantId(a), ProductId(c)),
        FlowTable::Discards => Flow::DcDiscard(DcId(b), ProductId(c)),
    }
}

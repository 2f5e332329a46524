//! A program that uses every item of the released library, with its exact types. The check is that it compiles.
//!
//! Nothing here may be changed or removed. A release adds its new items.
#![allow(dead_code, reason = "none of it is called")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{ControlFlow, Index, IndexMut};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use harvestflow::*;
use serde::Serialize;

trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        fn has_bounds<T: $($bounds)+>() {}
        const _: fn() = has_bounds::<$type>;
    };
}

mod functions {
    use super::*;
    fn built_in_shocks(model: &Model) -> Result<Shocks> { harvestflow::built_in_shocks(model) }
    fn compare(model: &Model, plans: &[Plan], base: &[Change], what_ifs: &[(String, Vec<Change>)], meeting: Meeting) -> Result<Comparison> { harvestflow::compare(model, plans, base, what_ifs, meeting) }
    fn evaluate(model: &Model, plan: &Plan) -> Result<Evaluation> { harvestflow::evaluate(model, plan) }
    fn explain(model: &Model, plan: &Plan) -> Result<Explanation> { harvestflow::explain(model, plan) }
    fn export(model: &Model, plan: Option<&Plan>, format: ProgrammeFormat) -> Result<String> { harvestflow::export(model, plan, format) }
    fn import_orlib(path: impl AsRef<Path>, capacity: Option<f64>) -> Result<String> { harvestflow::import_orlib(path, capacity) }
    fn import_two_stage(path: impl AsRef<Path>) -> Result<String> { harvestflow::import_two_stage(path) }
    fn json_schema(kind: FileKind) -> String { harvestflow::json_schema(kind) }
    fn merge(shards: Vec<Shard>) -> Result<StressResult> { harvestflow::merge(shards) }
    fn parse_model(text: &str, path: impl AsRef<Path>) -> Result<Model> { harvestflow::parse_model(text, path) }
    fn parse_plan(text: &str, path: impl AsRef<Path>, model: &Model) -> Result<Plan> { harvestflow::parse_plan(text, path, model) }
    fn parse_shocks(text: &str, path: impl AsRef<Path>, model: &Model) -> Result<Shocks> { harvestflow::parse_shocks(text, path, model) }
    fn plan_to_yaml(plan: &Plan, model: &Model) -> String { harvestflow::plan_to_yaml(plan, model) }
    fn read_axis(typed: &str, by: Vary, steps: usize, model: &Model) -> Result<Axis> { harvestflow::read_axis(typed, by, steps, model) }
    fn read_changes(typed: &[ChangeText], model: &Model) -> Result<Vec<Change>> { harvestflow::read_changes(typed, model) }
    fn read_model(path: impl AsRef<Path>) -> Result<Model> { harvestflow::read_model(path) }
    fn read_plan(path: impl AsRef<Path>, model: &Model) -> Result<Plan> { harvestflow::read_plan(path, model) }
    fn read_shocks(path: impl AsRef<Path>, model: &Model) -> Result<Shocks> { harvestflow::read_shocks(path, model) }
    fn read_sites(texts: &[String], model: &Model) -> Result<Vec<Site>> { harvestflow::read_sites(texts, model) }
    fn respond(forecast: &Model, changes: &[Change], plan: &Plan, responses: &[Response]) -> Result<Vec<Evaluation>> { harvestflow::respond(forecast, changes, plan, responses) }
    fn simulate(model: &Model, design: &Design, policy: &mut dyn Policy) -> Result<Outcome> { harvestflow::simulate(model, design, policy) }
    fn sweep(model: &Model, changes: &[Change], plan: &Plan, axes: &[Axis], meeting: Meeting) -> Result<Sweep> { harvestflow::sweep(model, changes, plan, axes, meeting) }
    fn write_starter(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> { harvestflow::write_starter(folder) }
    fn write_starter_sheets(folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> { harvestflow::write_starter_sheets(folder) }
}

mod adaptive {
    use super::*;
    implements!(Adaptive: Clone + Debug + Policy + AutoTraits);
    fn new(planned: &Evaluation) -> Result<Adaptive> { Adaptive::new(planned) }
}

mod as_written {
    use super::*;
    implements!(AsWritten<'static>: Clone + Copy + Debug + Policy + AutoTraits);
    fn new<'a>(plan: &'a Plan) -> AsWritten<'a> { AsWritten::new(plan) }
}

mod axis {
    use super::*;
    implements!(Axis: Clone + Debug + AutoTraits);
}

mod buffers {
    use super::*;
    implements!(Buffers: Clone + Copy + Debug + Default + PartialEq + Serialize + AutoTraits);
    fn fields(this: Buffers) {
        let _: f64 = this.cash_reserve;
        let _: f64 = this.safety_stock;
        let _: f64 = this.supply_margin;
    }
}

mod calendar {
    use super::*;
    implements!(Calendar: Clone + Debug + PartialEq + AutoTraits);
    fn years(this: &Calendar) -> usize { Calendar::years(this) }
    fn seasons(this: &Calendar) -> usize { Calendar::seasons(this) }
    fn period_count(this: &Calendar) -> usize { Calendar::period_count(this) }
    fn periods(this: &Calendar) -> impl DoubleEndedIterator<Item = Period> + ExactSizeIterator + Clone + use<> { Calendar::periods(this) }
    fn period(this: &Calendar, typed: &str) -> Option<Period> { Calendar::period(this, typed) }
    fn year(this: &Calendar, period: Period) -> i32 { Calendar::year(this, period) }
    fn season(this: &Calendar, period: Period) -> &str { Calendar::season(this, period) }
    fn label(this: &Calendar, period: Period) -> String { Calendar::label(this, period) }
}

mod change {
    use super::*;
    implements!(Change: Clone + Debug + Display + AutoTraits);
}

mod change_text {
    use super::*;
    implements!(ChangeText: Clone + Debug + PartialEq + Eq + AutoTraits);
    fn variants(this: ChangeText) {
        match this {
            ChangeText::Set(a) => { let _: String = a; }
            ChangeText::Create(a) => { let _: String = a; }
            ChangeText::Scale(a) => { let _: String = a; }
            ChangeText::Add(a) => { let _: String = a; }
            ChangeText::Shift(a) => { let _: String = a; }
            ChangeText::WhatIf(a) => { let _: String = a; }
            _ => {}
        }
    }
}

mod comparison {
    use super::*;
    implements!(Comparison: Clone + Debug + AutoTraits);
    fn evaluations(this: &Comparison) -> &[Evaluation] { Comparison::evaluations(this) }
    fn summary(this: &Comparison) -> String { Comparison::summary(this) }
    fn to_json(this: &Comparison) -> String { Comparison::to_json(this) }
    fn report(this: &Comparison) -> Result<Report> { Comparison::report(this) }
}

mod cost {
    use super::*;
    implements!(Cost: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);
    fn variants(this: Cost) {
        match this {
            Cost::Investment => {}
            Cost::OpenClose => {}
            Cost::Fixed => {}
            Cost::RawMaterial => {}
            Cost::Inbound => {}
            Cost::Processing => {}
            Cost::Outsourcing => {}
            Cost::Transfer => {}
            Cost::Delivery => {}
            Cost::Holding => {}
            Cost::Shortage => {}
            _ => {}
        }
    }
    const _: &[Cost] = Cost::ALL;
    fn name(this: Cost) -> &'static str { Cost::name(this) }
}

mod costs {
    use super::*;
    implements!(Costs: Clone + Copy + Debug + Default + PartialEq + Index<Cost> + IndexMut<Cost> + AutoTraits);
    fn total(this: &Costs) -> f64 { Costs::total(this) }
}

mod customer_id {
    use super::*;
    implements!(CustomerId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Named + AutoTraits);
    fn index(this: CustomerId) -> usize { CustomerId::index(this) }
}

mod dc_id {
    use super::*;
    implements!(DcId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Named + AutoTraits);
    fn index(this: DcId) -> usize { DcId::index(this) }
}

mod design {
    use super::*;
    implements!(Design: Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);
    fn existing(model: &Model) -> Design { Design::existing(model) }
    fn build(this: &mut Design, model: &Model, site: Site, level: LevelId, built: Period) -> Result<()> { Design::build(this, model, site, level, built) }
    fn set_open(this: &mut Design, site: Site, period: Period, open: bool) { Design::set_open(this, site, period, open) }
    fn level(this: &Design, site: impl Into<Site>) -> Option<LevelId> { Design::level(this, site) }
    fn built(this: &Design, site: impl Into<Site>) -> Option<Period> { Design::built(this, site) }
    fn open_level(this: &Design, site: impl Into<Site>, period: Period) -> Option<LevelId> { Design::open_level(this, site, period) }
}

mod diagnostic {
    use super::*;
    implements!(Diagnostic: Clone + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + AutoTraits);
    fn new(message: impl Into<String>) -> Diagnostic { Diagnostic::new(message) }
    fn with_help(this: Diagnostic, help: impl Into<String>) -> Diagnostic { Diagnostic::with_help(this, help) }
    fn source(this: &Diagnostic) -> Option<&str> { Diagnostic::source(this) }
    fn line(this: &Diagnostic) -> Option<u32> { Diagnostic::line(this) }
    fn message(this: &Diagnostic) -> &str { Diagnostic::message(this) }
    fn help(this: &Diagnostic) -> Option<&str> { Diagnostic::help(this) }
}

mod error {
    use super::*;
    implements!(Error: Send + Sync + Unpin + Debug + std::error::Error + Display + From<Diagnostic>);
    fn variants(this: Error) {
        match this {
            Error::Input(a) => { let _: Vec<Diagnostic> = a; }
            Error::Write { path, source } => { let _: (PathBuf, std::io::Error) = (path, source); }
            Error::Internal(a) => { let _: String = a; }
            _ => {}
        }
    }
}

mod evaluation {
    use super::*;
    implements!(Evaluation: Clone + Debug + AutoTraits);
    fn peak_debt(this: &Evaluation) -> f64 { Evaluation::peak_debt(this) }
    fn payback_period(this: &Evaluation) -> Option<Period> { Evaluation::payback_period(this) }
    fn npv(this: &Evaluation) -> Option<f64> { Evaluation::npv(this) }
    fn irr(this: &Evaluation) -> Option<f64> { Evaluation::irr(this) }
    fn model(this: &Evaluation) -> &Model { Evaluation::model(this) }
    fn plan(this: &Evaluation) -> &Plan { Evaluation::plan(this) }
    fn outcome(this: &Evaluation) -> &Outcome { Evaluation::outcome(this) }
    fn response(this: &Evaluation) -> Option<&str> { Evaluation::response(this) }
    fn worked_out(this: &Evaluation) -> &[FlowTable] { Evaluation::worked_out(this) }
    fn to_json(this: &Evaluation) -> String { Evaluation::to_json(this) }
    fn summary(this: &Evaluation) -> String { Evaluation::summary(this) }
    fn report(this: &Evaluation) -> Result<Report> { Evaluation::report(this) }
}

mod exact {
    use super::*;
    implements!(Exact: Clone + Copy + Debug + Default + Planner + AutoTraits);
}

mod explanation {
    use super::*;
    implements!(Explanation: Clone + Debug + AutoTraits);
    fn evaluation(this: &Explanation) -> &Evaluation { Explanation::evaluation(this) }
    fn least_budget(this: &Explanation) -> Option<f64> { Explanation::least_budget(this) }
    fn summary(this: &Explanation) -> String { Explanation::summary(this) }
    fn to_json(this: &Explanation) -> String { Explanation::to_json(this) }
    fn report(this: &Explanation) -> Result<Report> { Explanation::report(this) }
}

mod file_kind {
    use super::*;
    implements!(FileKind: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);
    fn variants(this: FileKind) {
        match this {
            FileKind::Model => {}
            FileKind::Plan => {}
            FileKind::Shocks => {}
            _ => {}
        }
    }
}

mod files {
    use super::*;
    implements!(Files: Debug + Default + AutoTraits);
    fn add(this: &mut Files, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) -> &mut Files { Files::add(this, path, contents) }
    fn check_targets(paths: &[PathBuf], inputs: &[PathBuf]) -> Result<()> { Files::check_targets(paths, inputs) }
    fn write(this: &Files, inputs: &[PathBuf]) -> Result<()> { Files::write(this, inputs) }
}

mod finance {
    use super::*;
    implements!(Finance: Clone + Copy + Debug + Default + PartialEq + AutoTraits);
    fn budget(this: &Finance) -> f64 { Finance::budget(this) }
    fn credit_limit(this: &Finance) -> f64 { Finance::credit_limit(this) }
    fn interest_rate(this: &Finance) -> f64 { Finance::interest_rate(this) }
    fn payment_delay(this: &Finance) -> usize { Finance::payment_delay(this) }
    fn discount_rate(this: &Finance) -> Option<f64> { Finance::discount_rate(this) }
}

mod fixed {
    use super::*;
    implements!(Fixed<'static>: Clone + Copy + Debug + Policy + AutoTraits);
    fn new<'a>(plan: &'a Plan) -> Fixed<'a> { Fixed::new(plan) }
}

mod flow {
    use super::*;
    implements!(Flow: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);
    fn variants(this: Flow) {
        match this {
            Flow::Purchase(a, b, c) => { let _: (SupplierId, PlantId, ProductId) = (a, b, c); }
            Flow::Transfer(a, b, c) => { let _: (PlantId, DcId, ProductId) = (a, b, c); }
            Flow::Outsourcing(a, b) => { let _: (DcId, ProductId) = (a, b); }
            Flow::Delivery(a, b, c) => { let _: (DcId, CustomerId, ProductId) = (a, b, c); }
            Flow::PlantDiscard(a, b) => { let _: (PlantId, ProductId) = (a, b); }
            Flow::DcDiscard(a, b) => { let _: (DcId, ProductId) = (a, b); }
            _ => {}
        }
    }
    fn product(this: Flow) -> ProductId { Flow::product(this) }
    fn table(this: Flow) -> FlowTable { Flow::table(this) }
}

mod flow_table {
    use super::*;
    implements!(FlowTable: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);
    fn variants(this: FlowTable) {
        match this {
            FlowTable::Purchases => {}
            FlowTable::Transfers => {}
            FlowTable::Outsourcing => {}
            FlowTable::Deliveries => {}
            FlowTable::Discards => {}
            _ => {}
        }
    }
    fn name(this: FlowTable) -> &'static str { FlowTable::name(this) }
}

mod flows {
    use super::*;
    implements!(Flows: Clone + Debug + Default + PartialEq + AutoTraits);
    fn add(this: &mut Flows, flow: Flow, quantity: f64) { Flows::add(this, flow, quantity) }
    fn iter(this: &Flows) -> impl Iterator<Item = (Flow, f64)> + Clone { Flows::iter(this) }
}

mod format {
    use super::*;
    implements!(Format: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);
    fn variants(this: Format) {
        match this {
            Format::Csv => {}
            Format::Parquet => {}
            Format::Xlsx => {}
            Format::Html => {}
            _ => {}
        }
    }
}

mod generated {
    use super::*;
    implements!(Generated: Clone + Debug + AutoTraits);
    fn fields(this: Generated) {
        let _: String = this.text;
        let _: Evaluation = this.witness;
    }
}

mod generator {
    use super::*;
    implements!(Generator: Clone + Debug + PartialEq + AutoTraits);
    fn fields(this: Generator) {
        let _: usize = this.products;
        let _: usize = this.years;
        let _: usize = this.seasons;
        let _: usize = this.suppliers;
        let _: usize = this.plants;
        let _: usize = this.plant_levels;
        let _: usize = this.dcs;
        let _: usize = this.dc_levels;
        let _: usize = this.customers;
        let _: bool = this.paper;
        let _: Option<Profile> = this.supply_profile;
        let _: Option<Profile> = this.price_profile;
        let _: Option<Profile> = this.yield_profile;
        let _: Option<Profile> = this.demand_profile;
        let _: f64 = this.seasonality;
        let _: f64 = this.cash_tightness;
        let _: f64 = this.supply_tightness;
    }
    fn of_size(size: usize) -> Result<Generator> { Generator::of_size(size) }
    fn generate(this: &Generator, seed: u64) -> Result<Generated> { Generator::generate(this, seed) }
}

mod genetics {
    use super::*;
    implements!(Genetics: Clone + Copy + Debug + Default + PartialEq + AutoTraits);
    fn fields(this: Genetics) {
        let _: Option<usize> = this.population;
        let _: Option<f64> = this.crossover;
        let _: Option<f64> = this.mutation;
        let _: Option<u64> = this.stall;
    }
}

mod greedy {
    use super::*;
    implements!(Greedy: Clone + Copy + Debug + Default + Planner + AutoTraits);
}

mod hybrid {
    use super::*;
    implements!(Hybrid: Clone + Copy + Debug + Default + Planner + AutoTraits);
    fn new(genetics: Genetics) -> Hybrid { Hybrid::new(genetics) }
    fn local_only(this: Hybrid, is_local_only: bool) -> Hybrid { Hybrid::local_only(this, is_local_only) }
}

mod inputs {
    use super::*;
    implements!(Inputs: Clone + Debug + AutoTraits);
    fn fields(this: Inputs) {
        let _: Model = this.unchanged;
        let _: Model = this.model;
        let _: Vec<Plan> = this.plans;
    }
    fn read(model: impl AsRef<Path>, changes: &[ChangeText], plans: &[PathBuf]) -> Result<Inputs> { Inputs::read(model, changes, plans) }
    fn with_other_changes(this: &Inputs, changes: &[ChangeText]) -> Result<Inputs> { Inputs::with_other_changes(this, changes) }
    fn sources(this: &Inputs) -> Vec<PathBuf> { Inputs::sources(this) }
}

mod ledger_line {
    use super::*;
    implements!(LedgerLine: Clone + Debug + PartialEq + AutoTraits);
    fn fields(this: LedgerLine) {
        let _: Period = this.period;
        let _: f64 = this.opening_cash;
        let _: Costs = this.costs;
        let _: f64 = this.low_cash;
        let _: f64 = this.sales;
        let _: f64 = this.received;
        let _: f64 = this.interest;
        let _: f64 = this.closing_cash;
    }
}

mod level_id {
    use super::*;
    implements!(LevelId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);
}

mod material_id {
    use super::*;
    implements!(MaterialId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Named + AutoTraits);
    fn index(this: MaterialId) -> usize { MaterialId::index(this) }
}

mod meeting {
    use super::*;
    implements!(Meeting: Clone + Copy + Debug + Default + PartialEq + Eq + AutoTraits);
    fn variants(this: Meeting) {
        match this {
            Meeting::RedoFlowsIfChanged => {}
            Meeting::AsWritten => {}
            Meeting::RedoFlows => {}
            Meeting::Response(a) => { let _: Response = a; }
            _ => {}
        }
    }
}

mod milestone {
    use super::*;
    implements!(Milestone: Clone + Copy + Debug + PartialEq + Display + AutoTraits);
    fn fields(this: Milestone) {
        let _: f64 = this.seconds;
        let _: u64 = this.generation;
        let _: f64 = this.gain;
        let _: bool = this.feasible;
    }
}

mod model {
    use super::*;
    implements!(Model: Clone + Debug + AutoTraits);
    fn with_changes(this: &Model, changes: &[Change]) -> Result<Model> { Model::with_changes(this, changes) }
    fn name(this: &Model) -> &str { Model::name(this) }
    fn description(this: &Model) -> Option<&str> { Model::description(this) }
    fn calendar(this: &Model) -> &Calendar { Model::calendar(this) }
    fn finance(this: &Model) -> &Finance { Model::finance(this) }
    fn warnings(this: &Model) -> &[Diagnostic] { Model::warnings(this) }
    fn changes(this: &Model) -> &[Change] { Model::changes(this) }
    fn sources(this: &Model) -> &[PathBuf] { Model::sources(this) }
    fn what_ifs(this: &Model) -> impl Iterator<Item = &str> + Clone { Model::what_ifs(this) }
    fn at(this: &Model, period: Period) -> Values<'_> { Model::at(this, period) }
    fn name_of<Id: Named>(this: &Model, id: Id) -> &str { Model::name_of(this, id) }
    fn find<Id: Named>(this: &Model, name: &str) -> Option<Id> { Model::find(this, name) }
    fn suppliers(this: &Model) -> impl ExactSizeIterator<Item = SupplierId> + Clone + use<> { Model::suppliers(this) }
    fn materials(this: &Model) -> impl ExactSizeIterator<Item = MaterialId> + Clone + use<> { Model::materials(this) }
    fn products(this: &Model) -> impl ExactSizeIterator<Item = ProductId> + Clone + use<> { Model::products(this) }
    fn plants(this: &Model) -> impl ExactSizeIterator<Item = PlantId> + Clone + use<> { Model::plants(this) }
    fn dcs(this: &Model) -> impl ExactSizeIterator<Item = DcId> + Clone + use<> { Model::dcs(this) }
    fn customers(this: &Model) -> impl ExactSizeIterator<Item = CustomerId> + Clone + use<> { Model::customers(this) }
    fn sites(this: &Model) -> impl Iterator<Item = Site> + Clone + use<> { Model::sites(this) }
    fn site_name(this: &Model, site: Site) -> &str { Model::site_name(this, site) }
    fn levels(this: &Model, site: Site) -> &[LevelId] { Model::levels(this, site) }
    fn level_name(this: &Model, site: Site, level: LevelId) -> &str { Model::level_name(this, site, level) }
    fn existing_level(this: &Model, site: Site) -> Option<LevelId> { Model::existing_level(this, site) }
    fn material(this: &Model, product: ProductId) -> MaterialId { Model::material(this, product) }
    fn raw_volume(this: &Model, product: ProductId) -> f64 { Model::raw_volume(this, product) }
    fn volume(this: &Model, product: ProductId) -> f64 { Model::volume(this, product) }
    fn outsource_min(this: &Model, product: ProductId) -> f64 { Model::outsource_min(this, product) }
    fn outsource_max(this: &Model, product: ProductId) -> f64 { Model::outsource_max(this, product) }
    fn annual_capacity(this: &Model, supplier: SupplierId, material: MaterialId, period: Period) -> f64 { Model::annual_capacity(this, supplier, material, period) }
    fn initial_stock(this: &Model, dc: DcId, product: ProductId) -> f64 { Model::initial_stock(this, dc, product) }
    fn residual_value(this: &Model, dc: DcId, product: ProductId) -> f64 { Model::residual_value(this, dc, product) }
}

mod named {
    use super::*;
    fn is_a_bound<Id: Named + Copy>() {}
}

mod objective {
    use super::*;
    implements!(Objective: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);
    fn variants(this: Objective) {
        match this {
            Objective::Mean => {}
            Objective::Cvar5 => {}
            _ => {}
        }
    }
}

mod outcome {
    use super::*;
    implements!(Outcome: Clone + Debug + AutoTraits);
    fn fields(this: Outcome) {
        let _: f64 = this.final_value;
        let _: f64 = this.gain;
        let _: f64 = this.closing_cash;
        let _: f64 = this.receivables;
        let _: f64 = this.book_value;
        let _: f64 = this.stock_value;
        let _: f64 = this.lowest_cash;
        let _: Period = this.tightest_period;
        let _: f64 = this.funding_gap;
        let _: f64 = this.fill_rate;
        let _: f64 = this.waste;
        let _: Vec<LedgerLine> = this.ledger;
        let _: Vec<Violation> = this.violations;
    }
    fn is_feasible(this: &Outcome) -> bool { Outcome::is_feasible(this) }
    fn flows(this: &Outcome, period: Period) -> &Flows { Outcome::flows(this, period) }
    fn stock(this: &Outcome, period: Period, dc: DcId, product: ProductId) -> f64 { Outcome::stock(this, period, dc, product) }
}

mod overview {
    use super::*;
    implements!(Overview: Clone + Debug + Serialize + AutoTraits);
    fn new(model: &Model, plan: Option<&Plan>) -> Overview { Overview::new(model, plan) }
    fn to_json(this: &Overview) -> String { Overview::to_json(this) }
    fn summary(this: &Overview) -> String { Overview::summary(this) }
}

mod period {
    use super::*;
    implements!(Period: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);
    fn index(this: Period) -> usize { Period::index(this) }
    fn number(this: Period) -> u32 { Period::number(this) }
    fn previous(this: Period) -> Option<Period> { Period::previous(this) }
}

mod plan {
    use super::*;
    implements!(Plan: Clone + Debug + AutoTraits);
    fn from_design(name: impl Into<String>, model: &Model, design: Design) -> Plan { Plan::from_design(name, model, design) }
    fn existing(model: &Model) -> Plan { Plan::existing(model) }
    fn with_flows(this: &Plan, flows: Vec<Flows>) -> Plan { Plan::with_flows(this, flows) }
    fn with_buffers(this: Plan, buffers: Buffers) -> Plan { Plan::with_buffers(this, buffers) }
    fn without_flows(this: &Plan) -> Plan { Plan::without_flows(this) }
    fn name(this: &Plan) -> &str { Plan::name(this) }
    fn description(this: &Plan) -> Option<&str> { Plan::description(this) }
    fn design(this: &Plan) -> &Design { Plan::design(this) }
    fn buffers(this: &Plan) -> Buffers { Plan::buffers(this) }
    fn flows(this: &Plan, period: Period) -> &Flows { Plan::flows(this, period) }
    fn missing_tables(this: &Plan) -> &[FlowTable] { Plan::missing_tables(this) }
    fn sources(this: &Plan) -> &[PathBuf] { Plan::sources(this) }
    fn warnings(this: &Plan) -> &[Diagnostic] { Plan::warnings(this) }
}

mod planned {
    use super::*;
    implements!(Planned: Clone + Debug + AutoTraits);
    fn evaluation(this: &Planned) -> &Evaluation { Planned::evaluation(this) }
    fn seconds(this: &Planned) -> f64 { Planned::seconds(this) }
    fn is_optimal(this: &Planned) -> bool { Planned::is_optimal(this) }
    fn bound(this: &Planned) -> Option<f64> { Planned::bound(this) }
    fn gap(this: &Planned) -> Option<f64> { Planned::gap(this) }
    fn milestones(this: &Planned) -> &[Milestone] { Planned::milestones(this) }
    fn is_acceptable(this: &Planned) -> bool { Planned::is_acceptable(this) }
    fn stress(this: &Planned) -> Option<&StressResult> { Planned::stress(this) }
    fn frontier(this: &Planned) -> impl Iterator<Item = (&Evaluation, &Resilience)> { Planned::frontier(this) }
    fn summary(this: &Planned) -> String { Planned::summary(this) }
    fn to_json(this: &Planned) -> String { Planned::to_json(this) }
    fn report(this: &Planned) -> Result<Report> { Planned::report(this) }
}

mod planner {
    use super::*;
    struct Own;
    impl Planner for Own {
        fn plan(&self, _: &Model, _: &Search<'_>) -> Result<Plan> { unreachable!() }
    }
    fn is_an_object(own: &Own) -> &dyn Planner { own }
}

mod planning {
    use super::*;
    implements!(Planning<'static>: Send + Sync + Unpin + Clone);
    fn new<'a>(model: &'a Model) -> Planning<'a> { Planning::new(model) }
    fn seed<'a>(this: Planning<'a>, seed: u64) -> Planning<'a> { Planning::seed(this, seed) }
    fn seconds<'a>(this: Planning<'a>, seconds: f64) -> Planning<'a> { Planning::seconds(this, seconds) }
    fn since<'a>(this: Planning<'a>, began: Instant) -> Planning<'a> { Planning::since(this, began) }
    fn generations<'a>(this: Planning<'a>, generations: u64) -> Planning<'a> { Planning::generations(this, generations) }
    fn start<'a>(this: Planning<'a>, plan: &'a Plan) -> Planning<'a> { Planning::start(this, plan) }
    fn keep<'a>(this: Planning<'a>, site: Site) -> Planning<'a> { Planning::keep(this, site) }
    fn with_bound<'a>(this: Planning<'a>, wants_bound: bool) -> Planning<'a> { Planning::with_bound(this, wants_bound) }
    fn interrupted_by<'a>(this: Planning<'a>, flag: &'a AtomicBool) -> Planning<'a> { Planning::interrupted_by(this, flag) }
    fn watched_by<'a>(this: Planning<'a>, watcher: &'a (dyn Fn(&Milestone) + Sync)) -> Planning<'a> { Planning::watched_by(this, watcher) }
    fn run<'a>(this: &Planning<'a>, name: &str, planner: &dyn Planner) -> Result<Planned> { Planning::run(this, name, planner) }
    fn run_robust<'a>(this: &Planning<'a>, robust: &Robust<'_>) -> Result<Planned> { Planning::run_robust(this, robust) }
}

mod plant_id {
    use super::*;
    implements!(PlantId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Named + AutoTraits);
    fn index(this: PlantId) -> usize { PlantId::index(this) }
}

mod policy {
    use super::*;
    struct Own;
    impl Policy for Own {
        fn decide(&mut self, _: &Situation<'_>, _: &mut Flows) -> Result<()> { unreachable!() }
    }
    fn is_an_object(own: &Own) -> &dyn Policy { own }
}

mod product_id {
    use super::*;
    implements!(ProductId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Named + AutoTraits);
    fn index(this: ProductId) -> usize { ProductId::index(this) }
}

mod profile {
    use super::*;
    implements!(Profile: Clone + Debug + PartialEq + FromStr + Display + AutoTraits);
}

mod programme_format {
    use super::*;
    implements!(ProgrammeFormat: Clone + Copy + Debug + PartialEq + Eq + AutoTraits);
    fn variants(this: ProgrammeFormat) {
        match this {
            ProgrammeFormat::Mps => {}
            ProgrammeFormat::Lp => {}
            _ => {}
        }
    }
}

mod replan {
    use super::*;
    implements!(Replan: Clone + Debug + Policy + AutoTraits);
    fn new(planned: &Evaluation) -> Result<Replan> { Replan::new(planned) }
}

mod replay {
    use super::*;
    implements!(Replay: Clone + Debug + AutoTraits);
    fn summary(this: &Replay) -> String { Replay::summary(this) }
    fn to_json(this: &Replay) -> String { Replay::to_json(this) }
    fn report(this: &Replay) -> Result<Report> { Replay::report(this) }
    fn evaluations(this: &Replay) -> &[Evaluation] { Replay::evaluations(this) }
}

mod report {
    use super::*;
    implements!(Report: Send + Sync + Unpin + Clone + Debug + Default);
    fn made_from(this: Report, sources: &[PathBuf]) -> Report { Report::made_from(this, sources) }
    fn add_to(this: &Report, files: &mut Files, folder: impl AsRef<Path>, formats: &[Format]) -> Result<()> { Report::add_to(this, files, folder, formats) }
}

mod resilience {
    use super::*;
    implements!(Resilience: Clone + Debug + AutoTraits);
    fn fields(this: Resilience) {
        let _: String = this.plan;
        let _: String = this.response;
        let _: f64 = this.planned_gain;
        let _: bool = this.planned_feasible;
        let _: Spread = this.gain;
        let _: Spread = this.lowest_cash;
        let _: Spread = this.funding_gap;
        let _: Spread = this.fill_rate;
        let _: Spread = this.waste;
        let _: Vec<u64> = this.worst_runs;
    }
    fn broken(this: &Resilience, rule: Rule) -> Share { Resilience::broken(this, rule) }
    fn runs(this: &Resilience) -> impl Iterator<Item = &Run> + Clone { Resilience::runs(this) }
}

mod response {
    use super::*;
    implements!(Response: Clone + Copy + Debug + PartialEq + Eq + Display + FromStr + AutoTraits);
    fn variants(this: Response) {
        match this {
            Response::Fixed => {}
            Response::Adaptive => {}
            Response::Replan => {}
            Response::Hindsight => {}
            _ => {}
        }
    }
    const _: &[Response] = Response::ALL;
    fn name(this: Response) -> &'static str { Response::name(this) }
}

mod robust {
    use super::*;
    implements!(Robust<'static>: Clone + Copy + Debug + AutoTraits);
    fn new<'a>(shocks: &'a Shocks) -> Robust<'a> { Robust::new(shocks) }
    fn objective<'a>(this: Robust<'a>, objective: Objective) -> Robust<'a> { Robust::objective(this, objective) }
    fn max_cash_risk<'a>(this: Robust<'a>, max_cash_risk: f64) -> Robust<'a> { Robust::max_cash_risk(this, max_cash_risk) }
    fn min_fill_rate<'a>(this: Robust<'a>, share: f64) -> Robust<'a> { Robust::min_fill_rate(this, share) }
    fn runs<'a>(this: Robust<'a>, runs: usize) -> Robust<'a> { Robust::runs(this, runs) }
    fn with_frontier<'a>(this: Robust<'a>, wants_frontier: bool) -> Robust<'a> { Robust::with_frontier(this, wants_frontier) }
    fn genetics<'a>(this: Robust<'a>, genetics: Genetics) -> Robust<'a> { Robust::genetics(this, genetics) }
}

mod rule {
    use super::*;
    implements!(Rule: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + AutoTraits);
    fn variants(this: Rule) {
        match this {
            Rule::Supply => {}
            Rule::Lane => {}
            Rule::PlantClosed => {}
            Rule::PlantCapacity => {}
            Rule::ProductionBalance => {}
            Rule::Stock => {}
            Rule::DcClosed => {}
            Rule::DcStorage => {}
            Rule::DcThroughput => {}
            Rule::Demand => {}
            Rule::Overdelivery => {}
            Rule::Cash => {}
            Rule::OutsourceMax => {}
            Rule::OutsourceMin => {}
            _ => {}
        }
    }
    const _: &[Rule] = Rule::ALL;
    fn name(this: Rule) -> &'static str { Rule::name(this) }
}

mod run {
    use super::*;
    implements!(Run: Clone + Copy + Debug + PartialEq + AutoTraits);
    fn fields(this: Run) {
        let _: f64 = this.gain;
        let _: f64 = this.lowest_cash;
        let _: f64 = this.funding_gap;
        let _: f64 = this.fill_rate;
        let _: f64 = this.waste;
    }
    fn breaks(this: &Run, rule: Rule) -> bool { Run::breaks(this, rule) }
    fn out_of_cash(this: &Run) -> Option<Period> { Run::out_of_cash(this) }
}

mod search {
    use super::*;
    implements!(Search<'static>: Send + Sync + Unpin);
    fn seed(this: &Search<'_>) -> u64 { Search::seed(this) }
    fn start<'s>(this: &'s Search<'_>) -> Option<&'s Plan> { Search::start(this) }
    fn kept<'s>(this: &'s Search<'_>) -> &'s [Site] { Search::kept(this) }
    fn start_design(this: &Search<'_>) -> Design { Search::start_design(this) }
    fn should_stop(this: &Search<'_>) -> bool { Search::should_stop(this) }
    fn offer(this: &Search<'_>, plan: &Plan) -> Result<Evaluation> { Search::offer(this, plan) }
    fn best(this: &Search<'_>) -> Option<Plan> { Search::best(this) }
    fn end_generation(this: &Search<'_>) { Search::end_generation(this) }
}

mod shard {
    use super::*;
    implements!(Shard: Clone + Debug + AutoTraits);
    const _: &str = Shard::FILE;
    fn to_bytes(this: &Shard) -> Vec<u8> { Shard::to_bytes(this) }
    fn read(path: impl AsRef<Path>) -> Result<Shard> { Shard::read(path) }
}

mod share {
    use super::*;
    implements!(Share: Clone + Copy + Debug + PartialEq + Serialize + AutoTraits);
    fn fields(this: Share) {
        let _: f64 = this.share;
        let _: f64 = this.low;
        let _: f64 = this.high;
    }
}

mod shocks {
    use super::*;
    implements!(Shocks: Clone + Debug + AutoTraits);
    fn sources(this: &Shocks) -> &[PathBuf] { Shocks::sources(this) }
    fn warnings(this: &Shocks) -> &[Diagnostic] { Shocks::warnings(this) }
}

mod side_by_side {
    use super::*;
    implements!(SideBySide<'static>: Clone + Copy + Debug + AutoTraits);
    fn new<'a>(evaluations: &'a [Evaluation]) -> SideBySide<'a> { SideBySide::new(evaluations) }
    fn summary<'a>(this: &SideBySide<'a>) -> String { SideBySide::summary(this) }
    fn to_json<'a>(this: &SideBySide<'a>) -> String { SideBySide::to_json(this) }
    fn report<'a>(this: &SideBySide<'a>) -> Result<Report> { SideBySide::report(this) }
}

mod site {
    use super::*;
    implements!(Site: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + From<PlantId> + From<DcId> + AutoTraits);
    fn variants(this: Site) {
        match this {
            Site::Plant(a) => { let _: PlantId = a; }
            Site::Dc(a) => { let _: DcId = a; }
            _ => {}
        }
    }
}

mod situation {
    use super::*;
    implements!(Situation<'static>: Unpin);
    fn period<'a>(this: &Situation<'a>) -> Period { Situation::period(this) }
    fn today<'a>(this: &Situation<'a>) -> Values<'a> { Situation::today(this) }
    fn forecast<'a>(this: &Situation<'a>) -> &'a Model { Situation::forecast(this) }
    fn has_news<'a>(this: &Situation<'a>) -> bool { Situation::has_news(this) }
    fn design<'a>(this: &Situation<'a>) -> &'a Design { Situation::design(this) }
    fn site_costs<'a>(this: &Situation<'a>) -> f64 { Situation::site_costs(this) }
    fn cash<'a>(this: &Situation<'a>) -> f64 { Situation::cash(this) }
    fn due<'a>(this: &Situation<'a>, period: Period) -> f64 { Situation::due(this, period) }
    fn stock<'a>(this: &Situation<'a>, dc: DcId, product: ProductId) -> f64 { Situation::stock(this, dc, product) }
    fn can_sell<'a>(this: &Situation<'a>, supplier: SupplierId, material: MaterialId) -> f64 { Situation::can_sell(this, supplier, material) }
    fn supply_left<'a>(this: &Situation<'a>, supplier: SupplierId, material: MaterialId) -> f64 { Situation::supply_left(this, supplier, material) }
    fn outsourced<'a>(this: &Situation<'a>, product: ProductId) -> f64 { Situation::outsourced(this, product) }
}

mod spread {
    use super::*;
    implements!(Spread: Clone + Copy + Debug + PartialEq + Serialize + AutoTraits);
    fn fields(this: Spread) {
        let _: f64 = this.mean;
        let _: f64 = this.se;
        let _: f64 = this.sd;
        let _: f64 = this.min;
        let _: f64 = this.p5;
        let _: f64 = this.p25;
        let _: f64 = this.p50;
        let _: f64 = this.p75;
        let _: f64 = this.p95;
        let _: f64 = this.max;
        let _: f64 = this.cvar5;
    }
}

mod stress_result {
    use super::*;
    implements!(StressResult: Clone + Debug + AutoTraits);
    fn to_json(this: &StressResult) -> String { StressResult::to_json(this) }
    fn report(this: &StressResult) -> Result<Report> { StressResult::report(this) }
    fn summary(this: &StressResult) -> String { StressResult::summary(this) }
    fn runs(this: &StressResult) -> usize { StressResult::runs(this) }
    fn is_partial(this: &StressResult) -> bool { StressResult::is_partial(this) }
    fn results(this: &StressResult) -> &[Resilience] { StressResult::results(this) }
}

mod stress_test {
    use super::*;
    implements!(StressTest<'static>: Sync + Unpin);
    fn run_shard(this: &StressTest<'_>, number: usize, parts: usize, progress: impl Fn(usize) -> ControlFlow<()> + Sync) -> Result<Shard> { StressTest::run_shard(this, number, parts, progress) }
    fn new<'a>(shocks: &'a Shocks) -> StressTest<'a> { StressTest::new(shocks) }
    fn add<'a>(this: StressTest<'a>, planned: &'a Evaluation, response: Response) -> Result<StressTest<'a>> { StressTest::add(this, planned, response) }
    fn add_policy<'a, P: Policy + 'a>(this: StressTest<'a>, planned: &'a Evaluation, name: &str, make: impl Fn() -> P + Sync + 'a) -> Result<StressTest<'a>> { StressTest::add_policy(this, planned, name, make) }
    fn runs<'a>(this: StressTest<'a>, runs: usize) -> StressTest<'a> { StressTest::runs(this, runs) }
    fn seed<'a>(this: StressTest<'a>, seed: u64) -> StressTest<'a> { StressTest::seed(this, seed) }
    fn by_period<'a>(this: StressTest<'a>, by_period: bool) -> StressTest<'a> { StressTest::by_period(this, by_period) }
    fn run_count<'a>(this: &StressTest<'a>) -> usize { StressTest::run_count(this) }
    fn warnings<'a>(this: &StressTest<'a>) -> Vec<Diagnostic> { StressTest::warnings(this) }
    fn run<'a>(this: &StressTest<'a>) -> Result<StressResult> { StressTest::run(this) }
    fn run_with<'a>(this: &StressTest<'a>, progress: impl Fn(usize) -> ControlFlow<()> + Sync) -> Result<StressResult> { StressTest::run_with(this, progress) }
    fn replay<'a>(this: &StressTest<'a>, run: u64) -> Result<Replay> { StressTest::replay(this, run) }
}

mod supplier_id {
    use super::*;
    implements!(SupplierId: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Named + AutoTraits);
    fn index(this: SupplierId) -> usize { SupplierId::index(this) }
}

mod sweep {
    use super::*;
    implements!(Sweep: Clone + Debug + AutoTraits);
    fn warnings(this: &Sweep) -> &[Diagnostic] { Sweep::warnings(this) }
    fn summary(this: &Sweep) -> String { Sweep::summary(this) }
    fn to_json(this: &Sweep) -> String { Sweep::to_json(this) }
    fn report(this: &Sweep) -> Result<Report> { Sweep::report(this) }
}

mod three_stage {
    use super::*;
    implements!(ThreeStage: Clone + Copy + Debug + Default + Planner + AutoTraits);
    fn new(genetics: Genetics) -> ThreeStage { ThreeStage::new(genetics) }
}

mod values {
    use super::*;
    implements!(Values<'static>: Clone + Copy + AutoTraits);
    fn supply_price(this: Values<'_>, supplier: SupplierId, material: MaterialId) -> Option<f64> { Values::supply_price(this, supplier, material) }
    fn availability(this: Values<'_>, supplier: SupplierId, material: MaterialId) -> f64 { Values::availability(this, supplier, material) }
    fn period_capacity(this: Values<'_>, supplier: SupplierId, material: MaterialId) -> f64 { Values::period_capacity(this, supplier, material) }
    fn inbound_cost(this: Values<'_>, supplier: SupplierId, plant: PlantId, material: MaterialId) -> Option<f64> { Values::inbound_cost(this, supplier, plant, material) }
    fn product_yield(this: Values<'_>, supplier: SupplierId, plant: PlantId, level: LevelId, product: ProductId) -> Option<f64> { Values::product_yield(this, supplier, plant, level, product) }
    fn processing_cost(this: Values<'_>, supplier: SupplierId, plant: PlantId, level: LevelId, product: ProductId) -> f64 { Values::processing_cost(this, supplier, plant, level, product) }
    fn capacity(this: Values<'_>, plant: PlantId, level: LevelId) -> f64 { Values::capacity(this, plant, level) }
    fn transfer_cost(this: Values<'_>, plant: PlantId, dc: DcId, product: ProductId) -> Option<f64> { Values::transfer_cost(this, plant, dc, product) }
    fn storage(this: Values<'_>, dc: DcId, level: LevelId) -> f64 { Values::storage(this, dc, level) }
    fn throughput(this: Values<'_>, dc: DcId, level: LevelId) -> f64 { Values::throughput(this, dc, level) }
    fn holding_cost(this: Values<'_>, dc: DcId, product: ProductId) -> f64 { Values::holding_cost(this, dc, product) }
    fn shrink(this: Values<'_>, dc: DcId, product: ProductId) -> f64 { Values::shrink(this, dc, product) }
    fn outsourcing_price(this: Values<'_>, dc: DcId, product: ProductId) -> Option<f64> { Values::outsourcing_price(this, dc, product) }
    fn delivery_cost(this: Values<'_>, dc: DcId, customer: CustomerId, product: ProductId) -> Option<f64> { Values::delivery_cost(this, dc, customer, product) }
    fn demand(this: Values<'_>, customer: CustomerId, product: ProductId) -> f64 { Values::demand(this, customer, product) }
    fn sale_price(this: Values<'_>, customer: CustomerId, product: ProductId) -> f64 { Values::sale_price(this, customer, product) }
    fn shortage_penalty(this: Values<'_>, customer: CustomerId, product: ProductId) -> Option<f64> { Values::shortage_penalty(this, customer, product) }
    fn investment(this: Values<'_>, site: Site, level: LevelId) -> Option<f64> { Values::investment(this, site, level) }
    fn depreciation(this: Values<'_>, site: Site, level: LevelId) -> f64 { Values::depreciation(this, site, level) }
    fn open_cost(this: Values<'_>, site: Site, level: LevelId) -> f64 { Values::open_cost(this, site, level) }
    fn close_cost(this: Values<'_>, site: Site, level: LevelId) -> f64 { Values::close_cost(this, site, level) }
    fn fixed_cost(this: Values<'_>, site: Site, level: LevelId) -> f64 { Values::fixed_cost(this, site, level) }
}

mod vary {
    use super::*;
    implements!(Vary: Clone + Copy + Debug + Default + PartialEq + Eq + AutoTraits);
    fn variants(this: Vary) {
        match this {
            Vary::Set => {}
            Vary::Scale => {}
            Vary::Add => {}
            Vary::Shift => {}
            _ => {}
        }
    }
}

mod violation {
    use super::*;
    implements!(Violation: Clone + Debug + PartialEq + AutoTraits);
    fn rule(this: &Violation) -> Rule { Violation::rule(this) }
    fn period(this: &Violation) -> Period { Violation::period(this) }
    fn amount(this: &Violation) -> f64 { Violation::amount(this) }
    fn message(this: &Violation) -> &str { Violation::message(this) }
    fn keys<'a>(this: &Violation, model: &'a Model) -> impl Iterator<Item = (&'static str, &'a str)> { Violation::keys(this, model) }
}

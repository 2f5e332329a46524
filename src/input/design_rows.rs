//! A plan's `plants` and `dcs` tables into a [`Design`].

use super::findings::{Findings, Reading};
use super::node::Node;
use super::rows::{Layout, Row, Scope, no_such_level};
use super::settle::{Settler, Statement};
use super::times::read_period;
use super::value::ValueReader;
use crate::error::Place;
use crate::model::calendar::Step;
use crate::model::schema::{Blank, ColumnSpec, Key, NONE, Range};
use crate::model::when::When;
use crate::model::{LevelId, Model, Period, Site};
use crate::plan::{Design, SiteUse};
use crate::text::listed;

const fn spec(name: &'static str, step: Step, range: Range) -> ColumnSpec {
    ColumnSpec { name, step, range, blank: Blank::Absent }
}

const COLUMNS: [ColumnSpec; 3] = [
    spec("level", Step::Once, Range::Count),
    spec("built", Step::Once, Range::Count),
    spec("open", Step::Period, Range::Flag),
];

pub(crate) fn layout(key: Key) -> Layout {
    let keys: &[Key] = if key == Key::Plant { &[Key::Plant] } else { &[Key::Dc] };
    Layout { name: key.declared_by().name(), keys, columns: COLUMNS.map(|spec| spec.name).into() }
}

/// What the rows say of one site.
struct Wish<'a> {
    site: Site,
    place: &'a Place,
    level: Option<LevelId>,
    built: Option<Period>,
    open: Vec<f64>,
}

/// A row that names no site speaks of the listed and the existing sites; where none is listed, of all.
pub(crate) fn read(
    rows: &[Row],
    key: Key,
    model: &Model,
    model_is_sound: bool,
    design: &mut Design,
    findings: &mut Findings,
) {
    let layout = layout(key);
    let catalogue = &*model.catalogue;
    let calendar = model.calendar();
    let scoped = super::rows::scoped(rows, layout.keys, catalogue, calendar, findings);
    for row in rows.iter().filter(|row| row.time.iter().any(Option::is_some) && row.values[2].is_none()) {
        let warning = row.place.says("this row's `year`, `season` or `period` has no effect, since it gives no `open`");
        findings.warnings.push(warning.with_help("to say when the site is built, use `built`"));
    }
    let lists_sites = rows.iter().any(|row| row.keys[0].is_some());
    for site in model.sites().filter(|site| site.key() == key) {
        let own = |(_, scope): &&(&Row, Scope)| scope.cells[0] == Some(site.number());
        let general = |(_, scope): &&(&Row, Scope)| scope.cells[0].is_none();
        let mut rows: Vec<(&Row, Scope)> = scoped.iter().filter(own).copied().collect();
        if !rows.is_empty() || !lists_sites || model.existing_level(site).is_some() {
            rows.extend(scoped.iter().filter(general));
        }
        let before = findings.errors.len();
        let Some(wish) = wish(site, &rows, &layout, model, findings) else { continue };
        if findings.errors.len() > before || !model_is_sound {
            continue;
        }
        match site_use(&wish, model) {
            Ok(Some(used)) => *design.slot(site) = Some(used),
            Ok(None) => findings.warnings.push(wish.place.says(format!(
                "{} is never open and has no `built` period, so it is not built",
                model.site_name(site)
            ))),
            Err(error) => findings.error(error),
        }
    }
}

fn wish<'a>(
    site: Site,
    rows: &[(&'a Row, Scope)],
    layout: &Layout,
    model: &Model,
    findings: &mut Findings,
) -> Option<Wish<'a>> {
    let catalogue = &*model.catalogue;
    let calendar = model.calendar();
    let place = &rows.first()?.0.place;
    let values = ValueReader { calendar, profiles: &model.about.profiles };
    let level = |node: &Node| {
        let name = node.name("level")?;
        let level =
            catalogue.names(site.level_key()).find(name).filter(|&level| model.levels(site).contains(&LevelId(level)));
        Ok(vec![Some(f64::from(level.ok_or_else(|| no_such_level(&node.place, site, name, catalogue))?))])
    };
    let built = |node: &Node| {
        Ok(vec![Some(if node.as_text() == Some("none") {
            NONE
        } else {
            f64::from(read_period(node, "built", calendar)?.0)
        })])
    };
    let open = |node: &Node| values.series(node, COLUMNS[2]);
    let readers: [&dyn Fn(&Node) -> Reading<_>; 3] = [&level, &built, &open];
    let [level, built, open] = std::array::from_fn(|position| {
        let spec = COLUMNS[position];
        let settler = Settler { table: layout.name, keys: layout.keys, spec, catalogue, calendar };
        // A sheet with a row a period repeats `level` and `built` on each, so these need only agree.
        let any_time = Settler { spec: ColumnSpec { step: Step::Period, ..spec }, ..settler };
        let mut statements = any_time.statements(rows, position, findings, readers[position]);
        if spec.step == Step::Once {
            statements.iter_mut().for_each(|statement| statement.scope.when = When::default());
        }
        settler.series(
            [Some(site.number()), None, None, None],
            &mut statements.iter().collect::<Vec<&Statement>>(),
            findings,
        )
    });
    let single =
        |series: Vec<f64>| Some(series.first().copied().unwrap_or(NONE)).filter(|v| !v.is_nan()).map(|v| v as u32);
    Some(Wish { site, place, level: single(level).map(LevelId), built: single(built).map(Period), open })
}

fn site_use(wish: &Wish<'_>, model: &Model) -> Reading<Option<SiteUse>> {
    let site = wish.site;
    let calendar = model.calendar();
    let name = model.site_name(site);
    let open_unless_given = !wish.open.contains(&1.0);
    let mut open: Vec<bool> =
        wish.open.iter().map(|&flag| if flag.is_nan() { open_unless_given } else { flag == 1.0 }).collect();
    if let Some(level) = model.existing_level(site) {
        if wish.level.is_some_and(|wished| wished != level) {
            let message = format!("{name} exists at level {}, and can have no other", model.level_name(site, level));
            return Err(wish.place.says(message).with_help("leave `level` out"));
        }
        if wish.built.is_some_and(|built| built != Period::FIRST) {
            return Err(wish
                .place
                .says(format!("{name} exists already"))
                .with_help("leave `built` out; `open` says when it is used"));
        }
        return Ok(Some(SiteUse { level, built: None, open }));
    }
    let level = match (wish.level, model.levels(site)) {
        (Some(level), _) | (None, &[level]) => level,
        (None, levels) => {
            let levels = listed(levels.iter().map(|&level| format!("`{}`", model.level_name(site, level))), 12);
            return Err(wish.place.says(format!("{name} needs a `level`")).with_help(format!("it has {levels}")));
        }
    };
    let Some(built) = wish.built.or_else(|| open.iter().position(|&open| open).map(Period::from_index)) else {
        return Ok(None);
    };
    if model.at(built).investment(site, level).is_none() {
        let possible = calendar.periods().filter(|&period| model.at(period).investment(site, level).is_some());
        let level = model.level_name(site, level);
        let when = calendar.label(built);
        let error =
            wish.place.says(format!("{name} cannot be built at level {level} in {when}: it has no `investment` then"));
        return Err(error.with_help(format!(
            "periods in which it can: {}",
            listed(possible.map(|period| calendar.label(period)), 4)
        )));
    }
    open[..built.index()].fill(false);
    Ok(Some(SiteUse { level, built: Some(built), open }))
}

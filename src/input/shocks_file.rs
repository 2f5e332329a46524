//! A shocks file into [`Shocks`].

use std::path::Path;

use super::changes::parts;
use super::distributions::read_distribution;
use super::findings::{Findings, Reading};
use super::model_file::folder_of;
use super::node::{Entry, Node};
use super::number::number;
use super::target::{by_period, check_operation, read_target};
use crate::error::Place;
use crate::model::Model;
use crate::model::calendar::Step;
use crate::model::change::{Selection, Target};
use crate::model::field::MOST_CELLS;
use crate::model::names::{fold, suggestion};
use crate::model::schema::Key;
use crate::shocks::Shocks;
use crate::shocks::copula::{self, Clash, Link, least_correlation};
use crate::shocks::distribution::Distribution;
use crate::shocks::reach::Reach;
use crate::shocks::shock::{Action, Shock};
use crate::text::{amount, listed};

const ACTIONS: [(&str, Action); 4] =
    [("scale", Action::Scale), ("add", Action::Add), ("set", Action::Set), ("shift", Action::Shift)];
const SETTINGS: [&str; 5] = ["name", "per", "correlation", "persistence", "note"];
const MOST_DRAWS: usize = 1_000_000;

/// The built-in set must suit any model, so its shocks that can alter nothing are dropped without a word.
pub(super) fn read(
    root: &Node,
    path: &Path,
    model: &Model,
    is_built_in: bool,
    findings: &mut Findings,
) -> Option<Shocks> {
    let record =
        root.record("a shocks file", &["format", "name", "description", "shocks", "correlations"], findings)?;
    let list = findings.keep(record.get("shocks").ok_or_else(|| root.place.says("this file has no `shocks`")))?;
    let mut shocks: Vec<Shock> = Vec::new();
    for item in findings.keep(list.list("`shocks`"))? {
        let Some(mut shock) = read_shock(item, folder_of(path), model, findings) else { continue };
        shock.offset = shocks.last().map_or(0, |last| last.draws(model.calendar()).end);
        if shocks.iter().any(|other| fold(&other.name) == fold(&shock.name)) {
            findings.error(
                item.place
                    .says(format!("two shocks are named `{}`", shock.name))
                    .with_help("a shock's draws follow from its `name`"),
            );
        }
        match shock.reach(model) {
            Reach::Alters => {}
            _ if is_built_in => continue,
            Reach::Nothing => findings.error(item.place.says(format!("the shock `{}` selects nothing", shock.name))),
            Reach::Selects | Reach::SelectsUnlimited => {
                let warning = item.place.says(format!("the shock `{}` can alter nothing", shock.name));
                findings.warnings.push(warning.with_help("its cells are 0 or unlimited, or alike in every period"));
            }
        }
        shocks.push(shock);
    }
    if !findings.errors.is_empty() {
        return None;
    }
    let items =
        record.given("correlations").and_then(|node| findings.keep(node.list("`correlations`"))).unwrap_or_default();
    let (mut links, mut places): (Vec<Link>, Vec<&Place>) = Default::default();
    for item in items {
        let mut dropped = Findings::default();
        if let Some(link) = read_link(item, &shocks, &links, if is_built_in { &mut dropped } else { findings }) {
            links.push(link);
            places.push(&item.place);
        }
    }
    let groups = findings
        .keep(copula::groups(&shocks, &links).map_err(|clash| clash_error(&clash, &shocks, &links, &places)))?;
    Some(Shocks {
        correlations: links
            .iter()
            .map(|&(a, b, value)| format!("{} and {} correlate at {value}", shocks[a].name, shocks[b].name))
            .collect(),
        made_for: (model.catalogue.clone(), model.calendar.clone()),
        sources: std::mem::take(&mut findings.sources),
        warnings: std::mem::take(&mut findings.warnings),
        shocks,
        groups,
        is_built_in,
    })
}

fn read_shock(item: &Node, folder: &Path, model: &Model, findings: &mut Findings) -> Option<Shock> {
    let place = &item.place;
    let entries = findings.keep(item.map("a shock"))?;
    let (target, operation, beside) =
        findings.keep(parts(entries, &ACTIONS.map(|(word, _)| word), &SETTINGS, place))?;
    let setting = |key: &str| entries.iter().find(|entry| &*entry.key == key).map(|entry: &Entry| &entry.value);
    let action = ACTIONS.into_iter().find(|(word, _)| *word == &*operation.key)?.1;
    let read = |node: &Node| {
        let (target, text) = read_target(node, &beside, &SETTINGS, model, findings)?;
        findings.keep(check_operation(&target, &text, &operation.key, &node.place)).map(|()| (target, text))
    };
    let targets: Vec<_> = target.one_or_more().iter().map(read).collect();
    let (targets, texts): (Vec<Target>, Vec<String>) = targets.into_iter().collect::<Option<_>>()?;
    let words: Vec<&str> = findings
        .keep(setting("per").map_or(&[][..], Node::one_or_more).iter().map(|node| node.name("per")).collect())?;
    let targets: Vec<Target> = if words.is_empty() { targets } else { targets.into_iter().map(by_period).collect() };
    let (per, step) = findings.keep(read_per(&words, &targets, action, model, place))?;
    let mut shock = Shock {
        name: findings
            .keep(setting("name").map_or(Ok(texts.join(", ")), |name| name.name("name").map(str::to_owned)))?,
        description: String::new(),
        distribution: Distribution::Normal { mean: 0.0, sd: 0.0 },
        correlation: 0.0,
        persistence: 0.0,
        offset: 0,
        targets,
        action,
        per,
        step,
    };
    let too_fine = shock.columns(model).any(|(.., shape)| shape.cell_count() > MOST_CELLS);
    if too_fine || shock.series_count().saturating_mul(step.count(model.calendar())) > MOST_DRAWS {
        findings.error(place.says(format!(
            "this shock has too many draws or cells; the limit is {} draws a run",
            amount(MOST_DRAWS as f64)
        )));
        return None;
    }
    let (distribution, spelled) = read_distribution(&operation.value, &shock, folder, model, findings)?;
    shock.distribution = distribution;
    shock.description = format!("{} {} by {spelled}", operation.key, listed(&texts, 4));
    if !words.is_empty() {
        shock.description += &format!(", for each {}", listed(&words, 5));
    }
    for (key, applies) in [("correlation", !shock.per.is_empty()), ("persistence", step != Step::Once)] {
        let Some(node) = setting(key) else { continue };
        let value = findings.keep(read_dependence(node, key, applies, &shock))?;
        *(if key == "correlation" { &mut shock.correlation } else { &mut shock.persistence }) = value;
        shock.description += &format!(", {key} {value}");
    }
    Some(shock)
}

fn coefficient(node: &Node, key: &str) -> Reading<f64> {
    Some(number(node, key)?)
        .filter(|value| value.abs() <= 1.0)
        .ok_or_else(|| node.unexpected(&format!("`{key}`"), "a number from -1 to 1"))
}

fn read_dependence(node: &Node, key: &str, applies: bool, shock: &Shock) -> Reading<f64> {
    let value = coefficient(node, key)?;
    let series = shock.series_count();
    if value != 0.0 && matches!(shock.distribution, Distribution::History(_)) {
        return Err(node.place.says(format!("a `history` takes no `{key}`: it draws whole recorded years")));
    } else if value != 0.0 && !applies {
        let wanted = if key == "correlation" { "a key such as `supplier`" } else { "`year` or `period`" };
        return Err(node
            .place
            .says(format!("`{key}` needs several draws to act between"))
            .with_help(format!("add {wanted} to `per`")));
    } else if key == "correlation" && value < least_correlation(series) {
        let strongest = (least_correlation(series) * 1000.0).ceil() / 1000.0;
        let message = format!("the {series} draws of `{}` cannot all correlate at {value}", shock.name);
        return Err(node.place.says(message).with_help(format!("the strongest value that can hold is {strongest}")));
    }
    Ok(value)
}

type Per = (Vec<(Key, Vec<u32>)>, Step);

fn read_per(words: &[&str], targets: &[Target], action: Action, model: &Model, place: &Place) -> Reading<Per> {
    if targets.is_empty() {
        return Err(place.says("`target` is an empty list"));
    }
    let keys_of = |target: &Target| match target {
        Target::Cells(Selection { columns, .. })
            if columns.iter().all(|column| column.table() == columns[0].table()) =>
        {
            columns[0].table().keys()
        }
        _ => &[],
    };
    let shared: Vec<Key> =
        keys_of(&targets[0]).iter().copied().filter(|key| targets.iter().all(|t| keys_of(t).contains(key))).collect();
    if let Some(word) =
        words.iter().find(|&&word| !["year", "period"].contains(&word) && shared.iter().all(|key| key.name() != word))
    {
        let known = shared.iter().map(|key| key.name()).chain(["year", "period"]);
        return Err(place
            .says(format!("`per` has `{word}`, which is not a key of every target"))
            .with_help(suggestion(word, known)));
    }
    let step = if words.contains(&"period") {
        Step::Period
    } else if words.contains(&"year") {
        Step::Year
    } else {
        Step::Once
    };
    let own_step =
        |target: &Target| if let Target::Cells(cells) = target { cells.columns[0].spec().step } else { Step::Once };
    if targets.iter().any(|target| own_step(target) < step) || (action == Action::Shift && step == Step::Period) {
        let help = "a shift and `annual_capacity` take one draw a year at most, and a single value one a run";
        return Err(place.says("`per` asks for draws more often than a target changes").with_help(help));
    }
    let selected = |key: Key, name: u32| {
        targets.iter().any(|target| match target {
            Target::Cells(cells) => keys_of(target)
                .iter()
                .zip(cells.cells)
                .all(|(&other, wanted)| other != key || wanted.is_none_or(|n| n == name)),
            Target::Finance(_) => false,
        })
    };
    let names =
        |key: Key| (key, (0..model.catalogue.names(key).len() as u32).filter(|&name| selected(key, name)).collect());
    Ok((shared.into_iter().filter(|key| words.contains(&key.name())).map(names).collect(), step))
}

fn read_link(item: &Node, shocks: &[Shock], earlier: &[Link], findings: &mut Findings) -> Option<Link> {
    let record = item.record("a correlation", &["between", "value"], findings)?;
    let link = || {
        let (Some([a, b]), Some(value)) = (record.get("between").map(Node::one_or_more), record.get("value")) else {
            return Err(item.place.says("a correlation needs `between: [one shock, another]` and a `value`"));
        };
        let find = |node: &Node| {
            let name = node.name("between")?;
            let unknown = || {
                node.place
                    .says(format!("there is no shock `{name}`"))
                    .with_help(suggestion(name, shocks.iter().map(|s| s.name.as_str())))
            };
            shocks.iter().position(|shock| fold(&shock.name) == fold(name)).ok_or_else(unknown)
        };
        let a = find(a)?;
        let b = find(b)?;
        let fault = match (&shocks[a], &shocks[b]) {
            _ if a == b => "are one shock; give it a `correlation` of its own",
            _ if earlier.iter().any(|link| [(a, b), (b, a)].contains(&(link.0, link.1))) => "are correlated twice",
            (one, other) if one.step != other.step => {
                "cannot be correlated: both must draw by year, or by period, or once a run"
            }
            (one, other) if [one, other].iter().any(|s| matches!(s.distribution, Distribution::History(_))) => {
                "cannot be correlated: one is a `history`"
            }
            _ => return Ok((a, b, coefficient(value, "value")?)),
        };
        Err(item.place.says(format!("`{}` and `{}` {fault}", shocks[a].name, shocks[b].name)))
    };
    findings.keep(link())
}

fn clash_error(clash: &Clash, shocks: &[Shock], links: &[Link], places: &[&Place]) -> crate::Diagnostic {
    let names = listed(clash.members.iter().map(|&shock| format!("`{}`", shocks[shock].name)), 8);
    let strongest = clash.links.iter().map(|&n| {
        let (a, b, value) = links[n];
        format!(
            "{} between `{}` and `{}`",
            (value * clash.factor * 100.0 * (1.0 + 1e-6)).trunc() / 100.0 + 0.0,
            shocks[a].name,
            shocks[b].name
        )
    });
    places[clash.links[0]].says(format!("the correlations of {names} cannot hold together")).with_help(format!(
        "the strongest that can is {}; a higher `correlation` within a shock allows more",
        listed(strongest, 8)
    ))
}

//! A design in words, and the differences between two plans.

use super::buffer_words::in_words;
use super::columns::{aligned, cells};
use crate::model::{Model, Period, Site};
use crate::plan::{Design, SiteUse};
use crate::programme::Evaluation;
use crate::text::{counted, listed};

/// `from 2027 May to 2027 July and in 2028 June`, or `from January to March of every year`.
fn when(model: &Model, chosen: &[bool]) -> String {
    let calendar = model.calendar();
    let first_year = &chosen[..calendar.seasons()];
    let repeats = calendar.years() > 1
        && calendar.seasons_recur()
        && first_year.contains(&false)
        && chosen.chunks(first_year.len()).all(|year| year == first_year);
    let name = |t: usize| match Period::from_index(t) {
        period if repeats && calendar.season(period).parse::<u32>().is_ok() => {
            format!("season {}", calendar.season(period))
        }
        period if repeats => calendar.season(period).to_owned(),
        period => calendar.label(period),
    };
    let mut spans = Vec::new();
    let mut start = 0;
    for run in if repeats { first_year } else { chosen }.chunk_by(|a, b| a == b) {
        match run {
            [true] => spans.push(format!("in {}", name(start))),
            [true, ..] => spans.push(format!("from {} to {}", name(start), name(start + run.len() - 1))),
            _ => {}
        }
        start += run.len();
    }
    match spans.len() {
        4.. => {
            format!("in {}, first {}", counted(chosen.iter().filter(|&&chosen| chosen).count(), "period"), spans[0])
        }
        _ if repeats => format!("{} of every year", listed(spans, 3)),
        _ => listed(spans, 3),
    }
}

fn is_standing(used: &SiteUse, t: usize) -> bool {
    used.built.is_none_or(|built| built.index() <= t)
}

fn openings(model: &Model, used: &SiteUse) -> String {
    let closed: Vec<bool> = used.open.iter().enumerate().map(|(t, &open)| !open && is_standing(used, t)).collect();
    match (closed.contains(&true), used.open.contains(&true)) {
        (false, _) => "always open".into(),
        (true, false) => "never open".into(),
        (true, true) => format!("closed {}", when(model, &closed)),
    }
}

fn name(model: &Model, site: Site) -> String {
    format!("{} {}", if matches!(site, Site::Plant(_)) { "plant" } else { "centre" }, model.site_name(site))
}

/// A line for each site that stands, up to `most`.
pub(super) fn sites(model: &Model, design: &Design, most: usize) -> String {
    let row = |site| {
        let used = design.site(site)?;
        let level = if model.levels(site).len() > 1 { model.level_name(site, used.level) } else { "" };
        let built = used.built.map_or("exists".into(), |built| format!("built in {}", model.calendar().label(built)));
        Some(cells![name(model, site), level, format!("{built}; {}", openings(model, used))])
    };
    let rows: Vec<_> = model.sites().filter_map(row).collect();
    match rows.len() {
        0 => "  none\n".into(),
        count if count > most => format!("{}  and {} more\n", aligned(&rows[..most - 1], 3), count + 1 - most),
        _ => aligned(&rows, 3),
    }
}

/// What `after` does that `before` does not: a sentence for each site, and one for the buffers.
pub(super) fn differences(before: &Evaluation, after: &Evaluation) -> Vec<String> {
    let [old, new] = [before, after].map(|evaluation| evaluation.plan().buffers());
    let buffers = match [old, new].map(|buffers| in_words(buffers, before.money())) {
        _ if old == new => None,
        [_, new] if !old.are_any() => Some(format!("Holds back {new}.")),
        [old, _] if !new.are_any() => Some(format!("Does not hold back {old}.")),
        [old, new] => Some(format!("Holds back {new}, in place of {old}.")),
    };
    site_differences(before.model(), before.plan().design(), after.plan().design()).into_iter().chain(buffers).collect()
}

fn site_differences(model: &Model, before: &Design, after: &Design) -> Vec<String> {
    let label = |period| model.calendar().label(period);
    let difference = |site| {
        let name = name(model, site);
        let level = |used: &SiteUse| model.level_name(site, used.level);
        let (old, new) = match (before.site(site), after.site(site)) {
            (Some(old), Some(new)) if old != new => (old, new),
            (Some(_), None) => return Some(format!("Does not build {name}.")),
            (None, Some(new)) => {
                let size = if model.levels(site).len() > 1 { format!(" ({})", level(new)) } else { String::new() };
                return Some(format!("Builds {name}{size} in {}; {}.", label(new.built?), openings(model, new)));
            }
            _ => return None,
        };
        let mut parts = Vec::new();
        if old.level != new.level {
            parts.push(format!("level {} in place of {}", level(new), level(old)));
        }
        if let Some((old, new)) = old.built.zip(new.built).filter(|(old, new)| old != new) {
            parts.push(format!("built in {} in place of {}", label(new), label(old)));
        }
        for (word, is_open) in [("closed", false), ("open", true)] {
            let is_changed =
                |t| is_standing(old, t) && is_standing(new, t) && new.open[t] == is_open && old.open[t] != is_open;
            let changed: Vec<bool> = (0..new.open.len()).map(is_changed).collect();
            parts.extend(changed.contains(&true).then(|| format!("now {word} {}", when(model, &changed))));
        }
        Some(format!("Changes {name}: {}.", parts.join("; ")))
    };
    model.sites().filter_map(difference).collect()
}

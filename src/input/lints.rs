//! Warnings: what reads without error, but is probably not what was meant.

use rustc_hash::FxHashMap;

use super::declare::Tables;
use super::node::{Kind, Node};
use super::rows::Row;
use crate::error::{Diagnostic, Place};
use crate::model::finance::FinanceKey;
use crate::model::names::fold;
use crate::model::schema::{Cells, Column, Key, SiteColumns, Table};
use crate::model::{Calendar, Finance, Model};
use crate::text::{listed, percent};

pub(crate) fn warnings(model: &Model, tables: &Tables) -> Vec<Diagnostic> {
    let mut warnings: Vec<Diagnostic> = Key::ALL
        .into_iter()
        .filter(|key| !matches!(key, Key::Item | Key::Ingredient | Key::Instalment))
        .flat_map(|key| near_twins(model, tables, key))
        .collect();
    warnings.extend(never_depreciated(model, tables));
    warnings.extend(partial_availability(model, tables));
    for (_, changes) in &model.about.what_ifs {
        // No error, since another change made first may let it apply.
        if let Err(crate::Error::Input(faults)) = model.with_changes(changes) {
            warnings.extend(faults);
        }
    }
    warnings
}

/// A rate is for one period. One that makes a fifth or more in a year was probably meant for the year.
pub(crate) fn yearly_rates(node: Option<&Node>, finance: &Finance, calendar: &Calendar) -> Vec<Diagnostic> {
    let warning = |key: FinanceKey| {
        let name = key.spec().name;
        let rate = finance.get(key);
        let seasons = calendar.seasons() as f64;
        let place = &node?.map("").ok()?.iter().find(|entry| &*entry.key == name)?.value.place;
        let says = format!("`{name}` is {} a period", percent(rate));
        let yearly = (1.0 + rate).powf(seasons) - 1.0;
        if rate >= 1.0 {
            return Some(place.says(says).with_help("write two per cent as `2%`"));
        }
        let help = format!(
            "if {} is the rate for a year, write `{:.3}%`",
            percent(rate),
            100.0 * ((1.0 + rate).powf(1.0 / seasons) - 1.0)
        );
        (seasons > 1.0 && rate >= 0.03 && yearly >= 0.2)
            .then(|| place.says(format!("{says}, which is {} a year", percent(yearly))).with_help(help))
    };
    [FinanceKey::InterestRate, FinanceKey::DiscountRate, FinanceKey::DepositRate]
        .into_iter()
        .filter_map(warning)
        .collect()
}

/// The first row that declares a name.
pub(crate) fn declared_at<'a>(model: &Model, tables: &'a Tables, key: Key, number: u32) -> Option<&'a Place> {
    let names = model.catalogue.names(key);
    tables.declarations(key).into_iter().find(|(name, _)| names.find(name) == Some(number)).map(|(_, row)| &row.place)
}

/// The row that gives a column its value for some cells: of those that do, the one that names the most keys.
pub(crate) fn given_at<'a>(model: &Model, tables: &'a Tables, column: Column, cells: Cells) -> Option<&'a Place> {
    let table = column.table();
    let covers = |row: &&Row| {
        table.keys().iter().enumerate().all(|(position, &key)| match (row.name(position), cells[position]) {
            (Some(name), Some(wanted)) => model.catalogue.names(key).find(name) == Some(wanted),
            _ => true,
        })
    };
    let rows = tables.rows(table).iter().filter(covers).filter(|row| Tables::value(row, column).is_some());
    let row = rows.rev().max_by_key(|row| row.keys.iter().flatten().count())?;
    Some(&Tables::value(row, column)?.place)
}

/// What a name is, less one slip. Two names that share a form are probably one. Numbers and short words tell names
/// apart on purpose (`c1`, `Plant B`), so only letters of longer words are dropped.
fn slipped_forms(name: &str) -> Vec<String> {
    let folded = fold(name);
    let chars: Vec<char> = folded.chars().take(80).collect();
    let marks_number = |at: usize| {
        chars[..at].last().is_some_and(char::is_ascii_digit) && chars.get(at + 1).is_some_and(char::is_ascii_digit)
    };
    let without = |dropped: usize| {
        let kept =
            chars.iter().enumerate().filter(|&(at, c)| at != dropped && (c.is_alphanumeric() || marks_number(at)));
        kept.map(|(_, c)| c).collect::<String>()
    };
    let word_length = |at: usize| {
        chars[..at].iter().rev().take_while(|c| c.is_alphabetic()).count()
            + chars[at..].iter().take_while(|c| c.is_alphabetic()).count()
    };
    let droppable = (0..chars.len()).filter(|&at| chars[at].is_alphabetic() && word_length(at) >= 4);
    // A capital at the end of a word is a label, as in `DepotA`.
    let is_labelled = name.ends_with(char::is_uppercase) && name.contains(char::is_lowercase);
    let droppable = droppable.filter(|&at| !is_labelled || at + 1 < chars.len());
    droppable.chain([usize::MAX]).map(without).filter(|form| !form.is_empty()).collect()
}

fn near_twins(model: &Model, tables: &Tables, key: Key) -> Vec<Diagnostic> {
    const MOST: usize = 10;
    let names = model.catalogue.names(key);
    let mut forms: FxHashMap<String, u32> = FxHashMap::default();
    let mut twins = Vec::new();
    for (number, name) in (0..).zip(names.iter()) {
        let sharing = slipped_forms(name).into_iter().map(|form| *forms.entry(form).or_insert(number));
        let close = |other: &u32| {
            let bare = |name: &str| fold(name).replace(|c: char| !c.is_alphanumeric(), "");
            *other != number && strsim::osa_distance(&bare(name), &bare(names.get(*other))) <= 1
        };
        twins.extend(sharing.filter(close).min().map(|other| (other, number)));
    }
    let warning = |(other, number): (u32, u32)| {
        let first = declared_at(model, tables, key, other)?;
        let second = declared_at(model, tables, key, number)?;
        let kind = key.name();
        let name = names.get(number);
        let twin = names.get(other);
        let message = format!("the {kind} `{name}` looks like a slip for `{twin}` at {first}");
        Some(second.says(message).with_help("they count as two; if they are one, spell them alike"))
    };
    twins.into_iter().take(MOST).filter_map(warning).collect()
}

fn never_depreciated(model: &Model, tables: &Tables) -> Option<Diagnostic> {
    let keeps_its_value = |site: &crate::Site| {
        let columns = SiteColumns::of(*site);
        let ever_positive = |column, level: &crate::LevelId| {
            model.field(column).series([site.number(), level.0, 0, 0]).iter().any(|&value| value > 0.0)
        };
        let lasts = |level| {
            ever_positive(columns.investment, level)
                && (model.calendar().period_count() == 1 || !ever_positive(columns.depreciation, level))
        };
        model.existing_level(*site).is_none() && model.levels(*site).iter().any(lasts)
    };
    let sites: Vec<_> = model.sites().filter(keeps_its_value).collect();
    let place = declared_at(model, tables, sites.first()?.key(), sites[0].number())?;
    let names = listed(sites.iter().map(|&site| model.site_name(site)), 4);
    let warning =
        place.says(format!("the investment in {names} is never depreciated, so all of it comes back at the end"));
    Some(warning.with_help(match model.calendar().period_count() {
        1 => "nothing depreciates within one period; `fixed_cost` is probably what was meant",
        _ => "give `depreciation` a period; in a short horizon, `fixed_cost` is probably what was meant",
    }))
}

/// `availability: {autumn: 1}` reads like "only in autumn", but the other seasons keep the default of 1.
fn partial_availability(model: &Model, tables: &Tables) -> Vec<Diagnostic> {
    let position = Table::Supply.columns().position(|column| column == Column::Availability).unwrap_or_default();
    let calendar = model.calendar();
    let catalogue = &model.catalogue;
    let mut covered = FxHashMap::default();
    for row in tables.rows(Table::Supply) {
        let Some(node) = &row.values[position] else { continue };
        let Some(scope) = row.scope(Table::Supply.keys(), catalogue, calendar, &mut Default::default()) else {
            continue;
        };
        // A row for some periods is an exception, not a harvest calendar.
        if scope.when.rank() == 2 {
            continue;
        }
        let listed_seasons = match &node.kind {
            Kind::Map(entries) => entries.iter().filter_map(|entry| calendar.find_seasons(&entry.key)).collect(),
            _ => Vec::new(),
        };
        let named = |position: usize| {
            let season = calendar.season_of(crate::Period::from_index(position));
            scope.when.seasons.is_none_or(|span| span.holds(season))
                && (listed_seasons.is_empty() || listed_seasons.iter().any(|span| span.holds(season)))
        };
        for supplier in model.suppliers().filter(|supplier| scope.cells[0].is_none_or(|s| s == supplier.0)) {
            for material in model.materials().filter(|material| scope.cells[1].is_none_or(|m| m == material.0)) {
                let (_, seasons) =
                    covered.entry((supplier, material)).or_insert((&node.place, vec![false; calendar.seasons()]));
                seasons.iter_mut().enumerate().for_each(|(season, given)| *given |= named(season));
            }
        }
    }
    let mut warnings: Vec<Diagnostic> = covered
        .into_iter()
        .filter(|(_, (_, seasons))| seasons.contains(&false))
        .filter(|&((supplier, material), _)| calendar.periods().all(|t| model.at(t).supply_price(supplier, material).is_some()))
        .map(|((supplier, material), (place, _))| {
            let supplier = model.name_of(supplier);
            let material = model.name_of(material);
            place
                .says(format!("{supplier} has a price for {material} in every season but an `availability` in only some, so in the others it is 1"))
                .with_help("for a crop that is out of season, give availability 0, or a price only in season")
        })
        .collect();
    warnings.sort();
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share_a_form(a: &str, b: &str) -> bool {
        slipped_forms(a).iter().any(|form| slipped_forms(b).contains(form))
    }

    #[test]
    fn slips_are_told_from_names_that_differ_on_purpose() {
        for (a, b) in [
            ("Pub", "Pubs"),
            ("Cafe", "Café"),
            ("Grocers", "Grocer"),
            ("Vale Co-op", "Vale Coop"),
            ("Fresno", "Frenso"),
        ] {
            assert!(share_a_form(a, b), "{a} {b}");
        }
        for (a, b) in [
            ("DepotA", "DepotB"),
            ("c1", "c2"),
            ("Plant A", "Plant B"),
            ("store 11", "store 1"),
            ("Line II", "Line III"),
            ("1-11", "11-1"),
        ] {
            assert!(!share_a_form(a, b), "{a} {b}");
        }
    }
}

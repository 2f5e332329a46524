//! The charts of a works: its process, stores, resources, recipes and mixes.

use maud::{Markup, html};

use super::process::process;
use super::{Frame, Page, figure, table};
use crate::model::features::Feature;
use crate::text::{amount, counted, percent};

const MOST_PANELS: usize = 8;
const MOST_ROWS: usize = 40;

pub(super) fn charts(page: Page<'_>) -> Vec<Markup> {
    let charts = [picture, stores, resources, recipes, mixes, profit_by_product];
    charts.into_iter().filter_map(|chart: fn(Page<'_>) -> Option<Markup>| chart(page)).collect()
}

/// Small charts side by side, each under its name.
pub(super) fn panels(all: impl ExactSizeIterator<Item = (String, Markup)>) -> Markup {
    let more = all.len().saturating_sub(MOST_PANELS);
    html! {
        .panels { @for (name, chart) in all.take(MOST_PANELS) { div { h3 { (name) } (chart) } } }
        @if more > 0 { p.more { "The report's tables have " (counted(more, "other")) "." } }
    }
}

fn picture(page: Page<'_>) -> Option<Markup> {
    let caption = "Over the whole horizon, at all sites together. Each figure is in its own item's unit, and a band's width is its share of that item.";
    Some(figure("process", "From crop to customer", caption, process(&page.table("process"))?))
}

fn stores(page: Page<'_>) -> Option<Markup> {
    let mut stores = page.table("plant_stock").groups(&["item", "plant"]);
    stores.retain(|(_, rows)| page.has_periods() && rows.numbers("stock").iter().any(|&stock| stock > 0.0));
    let chart = |(names, rows): &(Vec<String>, Frame<'_>)| {
        let stock = page.sum_by_period(rows, "stock");
        let most = stock.iter().copied().fold(0.0, f64::max);
        // A limit far above the stock would flatten it.
        let storage =
            page.sum_by_period(rows, "storage").into_iter().map(|room| if room < 5.0 * most { room } else { f64::NAN });
        let plot =
            page.by_period(page.quantity_unit()).columns("Stock", 5, stock).line("Storage", 1, storage.collect());
        (format!("{} at {}", names[0], names[1]), plot.render())
    };
    (!stores.is_empty()).then(|| {
        figure("plant-stock", "Stock at the plants", "At each period's end.", panels(stores.iter().map(chart)))
    })
}

fn resources(page: Page<'_>) -> Option<Markup> {
    let resources =
        Some(page.table("resource_use").groups(&["resource", "plant"])).filter(|groups| !groups.is_empty())?;
    let name = |names: &[String]| format!("{} at {}", names[0], names[1]);
    let body = if page.has_periods() {
        panels(resources.iter().map(|(names, rows)| {
            let plot = page.by_period(String::new()).columns("Used", 5, page.sum_by_period(rows, "used"));
            (name(names), plot.line("Capacity", 1, page.sum_by_period(rows, "limit")).render())
        }))
    } else {
        let row = |(names, rows): &(Vec<String>, Frame<'_>)| {
            let [used, limit, share] = ["used", "limit", "share"].map(|column| rows.numbers(column)[0]);
            vec![name(names), amount(used), or_blank(limit, amount), or_blank(share, percent)]
        };
        table(&["Resource", "Used", "Capacity", "Share"], &resources.iter().map(row).collect::<Vec<_>>(), 1)
    };
    Some(figure("resources", "Resources", "What the runs use of each, against its capacity.", body))
}

fn or_blank(value: f64, text: fn(f64) -> String) -> String {
    if value.is_finite() { text(value) } else { String::new() }
}

fn recipes(page: Page<'_>) -> Option<Markup> {
    let recipes = Some(page.table("recipe_use").groups(&["recipe"])).filter(|groups| !groups.is_empty())?;
    let row = |(name, rows): &(Vec<String>, Frame<'_>)| {
        let items = rows.groups(&["item"]);
        let side = |column| {
            let totals = items.iter().map(|(item, rows)| (&item[0], rows.numbers(column).iter().sum::<f64>()));
            let lines: Vec<String> =
                totals.filter(|total| total.1 > 0.0).map(|(item, total)| format!("{} {item}", amount(total))).collect();
            lines.join("; ")
        };
        vec![name[0].clone(), side("used"), side("made")]
    };
    let rows: Vec<Vec<String>> = recipes.iter().take(MOST_ROWS).map(row).collect();
    let caption = "Over the whole horizon, at all plants together. The table “recipe_use” has each period.";
    Some(figure("recipes", "What each recipe takes and makes", caption, table(&["Recipe", "Takes", "Makes"], &rows, 3)))
}

fn mixes(page: Page<'_>) -> Option<Markup> {
    let mixes =
        Some(page.table("quality").groups(&["quality", "item", "plant"])).filter(|groups| !groups.is_empty())?;
    let name = |names: &[String]| format!("{} of the mix for {} at {}", names[0], names[1], names[2]);
    let by_period = |rows: &Frame<'_>, column| {
        let mut values = vec![f64::NAN; page.period_labels().len()];
        for (period, value) in rows.numbers("period").into_iter().zip(rows.numbers(column)) {
            values[period as usize - 1] = value;
        }
        values
    };
    let body = if page.has_periods() {
        panels(mixes.iter().map(|(names, rows)| {
            let plot = page.by_period(String::new()).columns("Mean", 5, by_period(rows, "mean"));
            (
                name(names),
                plot.line("Least", 1, by_period(rows, "min")).line("Most", 3, by_period(rows, "max")).render(),
            )
        }))
    } else {
        let row = |(names, rows): &(Vec<String>, Frame<'_>)| {
            [name(names)]
                .into_iter()
                .chain(["mean", "min", "max"].map(|column| or_blank(rows.numbers(column)[0], amount)))
                .collect()
        };
        table(&["Quality", "Mean", "Least", "Most"], &mixes.iter().map(row).collect::<Vec<_>>(), 1)
    };
    Some(figure("quality", "Quality", "The mean over a mix's ingredients, in the periods in which it is run.", body))
}

fn profit_by_product(page: Page<'_>) -> Option<Markup> {
    let products = (page.cover.model.recipes().len() > 0).then(|| page.table("profit"))?;
    let money = page.cover.money();
    let columns = ["sales", "joint_cost", "profit"].map(|column| products.numbers(column));
    let row = |(at, name): (usize, String)| {
        [name].into_iter().chain(columns.iter().map(|sums| money.bare(sums[at]))).collect()
    };
    let rows: Vec<Vec<String>> = products.texts("product").into_iter().enumerate().take(MOST_ROWS).map(row).collect();
    let features = [Feature::Contracts, Feature::MustTake, Feature::CashItems, Feature::Tax];
    let left_out = if features.into_iter().any(|feature| page.cover.model.uses(feature)) {
        "the costs of sites and contracts, cash items, interest and tax"
    } else {
        "the costs of sites and interest"
    };
    let caption = format!(
        "In {}, before {left_out}. The costs of a recipe and its materials are shared among what it makes by sales value.",
        page.money_unit()
    );
    Some(figure(
        "products",
        "Profit by product",
        &caption,
        table(&["Product", "Sales", "Share of joint costs", "Profit"], &rows, 1),
    ))
}

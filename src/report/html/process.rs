//! A works as a flow diagram: suppliers, items, recipes and customers, each in a column after all that feeds it.

use maud::{Markup, html};

use super::frame::Frame;
use crate::text::amount;

const COLUMN_WIDTH: f64 = 168.0;
const NODE_WIDTH: f64 = 124.0;
const NODE_HEIGHT: f64 = 38.0;
const ROW_HEIGHT: f64 = 52.0;
/// That of a link that carries all of its item.
const WIDEST_BAND: f64 = 16.0;
/// More suppliers or customers than this are drawn as one. With more nodes than that in all, nothing is drawn.
const MOST_OF_A_KIND: usize = 6;
const MOST_NODES: usize = 120;

struct Node {
    kind: String,
    name: String,
    column: usize,
    row: f64,
    /// What enters it, and what leaves.
    totals: [f64; 2],
}

struct Link {
    from: usize,
    to: usize,
    quantity: f64,
}

fn graph(table: &Frame<'_>) -> (Vec<Node>, Vec<Link>) {
    let ends = [["from_kind", "from"], ["to_kind", "to"]].map(|columns| columns.map(|column| table.texts(column)));
    let count = |kind: &str| {
        let of_kind = ends.iter().flat_map(|[kinds, names]| kinds.iter().zip(names)).filter(|end| end.0 == kind);
        of_kind.collect::<std::collections::BTreeSet<_>>().len()
    };
    let crowded: Vec<(&str, usize)> = ["supplier", "customer"]
        .map(|kind| (kind, count(kind)))
        .into_iter()
        .filter(|kind| kind.1 > MOST_OF_A_KIND)
        .collect();
    let mut nodes: Vec<Node> = Vec::new();
    let mut links: Vec<Link> = Vec::new();
    for (row, quantity) in table.numbers("quantity").into_iter().enumerate().filter(|link| link.1 > 0.0) {
        let [from, to] = ends.each_ref().map(|[kinds, names]| {
            let kind = &kinds[row];
            let as_one =
                crowded.iter().find(|crowded| crowded.0 == kind).map(|(kind, count)| format!("{count} {kind}s"));
            let name = as_one.unwrap_or_else(|| names[row].clone());
            nodes.iter().position(|node| node.kind == *kind && node.name == name).unwrap_or_else(|| {
                nodes.push(Node { kind: kind.clone(), name, column: 0, row: 0.0, totals: [0.0; 2] });
                nodes.len() - 1
            })
        });
        if nodes.len() > MOST_NODES {
            return (Vec::new(), Vec::new());
        }
        nodes[from].totals[1] += quantity;
        nodes[to].totals[0] += quantity;
        match links.iter_mut().find(|link| link.from == from && link.to == to) {
            Some(link) => link.quantity += quantity,
            None => links.push(Link { from, to, quantity }),
        }
    }
    (nodes, links)
}

/// The length of the longest way to a node. A link that closes a circle is not followed.
fn depth(node: usize, links: &[Link], depths: &mut [Option<usize>], on_the_way: &mut Vec<usize>) -> usize {
    if let Some(depth) = depths[node] {
        return depth;
    }
    on_the_way.push(node);
    let mut deepest = 0;
    for link in links.iter().filter(|link| link.to == node) {
        if !on_the_way.contains(&link.from) {
            deepest = deepest.max(depth(link.from, links, depths, on_the_way) + 1);
        }
    }
    on_the_way.pop();
    depths[node] = Some(deepest);
    deepest
}

/// Gives each node its column and row, and returns how many there are of each.
fn lay_out(nodes: &mut [Node], links: &[Link]) -> [usize; 2] {
    let mut depths = vec![None; nodes.len()];
    for (at, node) in nodes.iter_mut().enumerate() {
        node.column = depth(at, links, &mut depths, &mut Vec::new());
    }
    // What only comes from outside, such as cans, stands just before its first use.
    for _ in 0..2 {
        for at in 0..nodes.len() {
            let is_bought = links.iter().filter(|link| link.to == at).all(|link| nodes[link.from].totals[0] == 0.0);
            let first_use = links.iter().filter(|link| link.from == at).map(|link| nodes[link.to].column).min();
            if let Some(first_use) = first_use.filter(|_| is_bought && nodes[at].kind != "recipe") {
                nodes[at].column = nodes[at].column.max(first_use.saturating_sub(1));
            }
        }
    }
    let columns = nodes.iter().map(|node| node.column + 1).max().unwrap_or(0);
    let mut rows = 0;
    for column in 0..columns {
        // A link that passes through a column keeps a row free there.
        let passing = links.iter().filter(|link| nodes[link.from].column < column && column < nodes[link.to].column);
        let mut taken: Vec<f64> = passing.map(|link| nodes[link.from].row).collect();
        let mean_row = |at: usize| {
            let rows: Vec<f64> = links.iter().filter(|link| link.to == at).map(|link| nodes[link.from].row).collect();
            if rows.is_empty() { f64::INFINITY } else { rows.iter().sum::<f64>() / rows.len() as f64 }
        };
        let mut members: Vec<(usize, f64)> =
            (0..nodes.len()).filter(|&at| nodes[at].column == column).map(|at| (at, mean_row(at))).collect();
        members.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (at, _) in members {
            let row = (0..).find(|&row| !taken.contains(&(row as f64))).unwrap_or(0);
            taken.push(row as f64);
            nodes[at].row = row as f64;
            rows = rows.max(row + 1);
        }
    }
    [columns, rows]
}

/// `None` where nothing moves, or too much does.
pub(super) fn process(table: &Frame<'_>) -> Option<Markup> {
    let (mut nodes, links) = graph(table);
    links.first()?;
    let [columns, rows] = lay_out(&mut nodes, &links);
    let left = |node: &Node| 1.0 + node.column as f64 * COLUMN_WIDTH;
    let middle = |node: &Node| (node.row + 0.5) * ROW_HEIGHT;
    let band = |link: &Link| {
        let [from, to] = [&nodes[link.from], &nodes[link.to]];
        let item = if from.kind == "item" { from } else { to };
        let width = WIDEST_BAND * link.quantity / item.totals[0].max(item.totals[1]);
        let end = left(to);
        let turn = end - (COLUMN_WIDTH - NODE_WIDTH);
        let bend = turn.midpoint(end);
        let [start_y, end_y] = [middle(from), middle(to)];
        html! {
            path class=(if to.kind == "discards" { "c1" } else { "c0" }) stroke-width=(format!("{:.1}", width.max(1.0)))
                d=(format!("M{:.0} {start_y:.0}H{turn:.0}C{bend:.0} {start_y:.0} {bend:.0} {end_y:.0} {end:.0} {end_y:.0}", left(from) + NODE_WIDTH))
                data-tip=(format!("{} to {}\n{} {}", from.name, to.name, amount(link.quantity), item.name)) {}
        }
    };
    let shortened = |name: &str| {
        if name.chars().count() > 18 { name.chars().take(17).chain(['…']).collect() } else { name.to_owned() }
    };
    let width = columns as f64 * COLUMN_WIDTH - (COLUMN_WIDTH - NODE_WIDTH) + 2.0;
    let height = rows as f64 * ROW_HEIGHT;
    Some(html! {
        .scroll { svg.process viewBox=(format!("0 0 {width:.0} {height:.0}")) style=(format!("max-width:{width:.0}px;min-width:{:.0}px", 0.6 * width))
            role="img" aria-label="The flows from crop to customer" {
            @for link in &links { (band(link)) }
            @for node in &nodes {
                @let x = format!("{:.0}", left(node) + NODE_WIDTH / 2.0);
                @let below = if node.kind == "item" { amount(node.totals[0].max(node.totals[1]).round()) } else { node.kind.clone() };
                @let below = if node.kind == "discards" { "waste".into() } else { below };
                rect class=(node.kind) x=(format!("{:.0}", left(node))) y=(format!("{:.0}", middle(node) - NODE_HEIGHT / 2.0))
                    width=(NODE_WIDTH) height=(NODE_HEIGHT) rx=(if node.kind == "item" { 19 } else { 3 }) data-tip=(node.name) {}
                text x=(x) y=(format!("{:.0}", middle(node) - 7.0)) font-weight="600" { (shortened(&node.name)) }
                text.below x=(x) y=(format!("{:.0}", middle(node) + 9.0)) { (below) }
            }
        } }
    })
}

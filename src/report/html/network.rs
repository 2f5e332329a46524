//! The network as a flow diagram: suppliers, plants, centres and customers, joined by bands as wide as their flows.

use maud::{Markup, html};

use super::frame::Frame;
use crate::text::amount;

const WIDTH: f64 = 900.0;
const NODE_WIDTH: f64 = 10.0;
/// The least room for a node, which its name needs.
const LINE: f64 = 18.0;
/// The height of the fullest column's flows.
const FLOW_HEIGHT: f64 = 260.0;
/// In a column. The smallest beyond these are drawn as one.
const MOST_NODES: usize = 30;

#[derive(Default)]
struct Node {
    name: String,
    /// What enters it, and what leaves.
    sides: [f64; 2],
    top: f64,
    /// How much of each side the bands so far have taken.
    taken: [f64; 2],
}

impl Node {
    fn size(&self) -> f64 {
        self.sides[0].max(self.sides[1])
    }
}

/// A link leaves the column at its position, and enters the next.
struct Link {
    column: usize,
    names: [String; 2],
    quantity: f64,
    is_bought_in: bool,
}

fn columns_of(links: &[Link]) -> [Vec<Node>; 4] {
    let mut columns: [Vec<Node>; 4] = Default::default();
    let mut positions = rustc_hash::FxHashMap::default();
    for link in links {
        for (end, name) in link.names.iter().enumerate() {
            let nodes = &mut columns[link.column + end];
            let at = *positions.entry((link.column + end, name)).or_insert(nodes.len());
            if at == nodes.len() {
                nodes.push(Node { name: name.clone(), ..Node::default() });
            }
            nodes[at].sides[1 - end] += link.quantity;
        }
    }
    columns.iter_mut().for_each(|nodes| nodes.sort_by(|a, b| b.size().total_cmp(&a.size())));
    columns
}

fn links_of(table: &Frame<'_>) -> Vec<Link> {
    let rows =
        table.texts("flow").into_iter().zip(table.texts("from")).zip(table.texts("to")).zip(table.numbers("quantity"));
    let link = |(((flow, from), to), quantity): (((String, String), String), f64)| {
        let column = usize::from(flow != "purchases") + usize::from(flow == "deliveries");
        Link { column, names: [from, to], quantity, is_bought_in: flow == "outsourcing" }
    };
    let mut links: Vec<Link> = rows.map(link).filter(|link| link.quantity > 0.0).collect();
    for (column, nodes) in columns_of(&links).iter().enumerate().filter(|(_, nodes)| nodes.len() > MOST_NODES) {
        let kept = &nodes[..MOST_NODES - 1];
        let others = format!("{} others", nodes.len() + 1 - MOST_NODES);
        for link in &mut links {
            let name = column.checked_sub(link.column).and_then(|end| link.names.get_mut(end));
            name.filter(|name| kept.iter().all(|node| node.name != **name))
                .into_iter()
                .for_each(|name| name.clone_from(&others));
        }
    }
    links.sort_by(|a, b| (a.column, &a.names).cmp(&(b.column, &b.names)));
    links.dedup_by(|next, kept| {
        let is_same = (next.column, &next.names) == (kept.column, &kept.names);
        kept.quantity += if is_same { next.quantity } else { 0.0 };
        is_same
    });
    links
}

/// `None` where nothing moves.
pub(super) fn network(table: &Frame<'_>, unit: &str) -> Option<Markup> {
    let links = links_of(table);
    let mut columns = columns_of(&links);
    let first = columns.iter().position(|nodes| !nodes.is_empty())?;
    let scale = FLOW_HEIGHT / columns.iter().map(|nodes| nodes.iter().map(Node::size).sum()).fold(0.0, f64::max);
    let room = |node: &Node| (node.size() * scale + 8.0).max(LINE);
    let height = columns.iter().map(|nodes| nodes.iter().map(room).sum()).fold(0.0, f64::max);
    for nodes in &mut columns {
        let mut top = 24.0 + (height - nodes.iter().map(room).sum::<f64>()) / 2.0;
        for node in nodes {
            node.top = top + (room(node) - node.size() * scale) / 2.0;
            top += room(node);
        }
    }
    let left = |column: usize| (WIDTH - NODE_WIDTH) * (column - first) as f64 / (3 - first) as f64;
    let ends = |link: &Link| {
        [0, 1].map(|end| columns[link.column + end].iter().position(|node| node.name == link.names[end]).unwrap_or(0))
    };
    let mut placed: Vec<([usize; 2], &Link)> = links.iter().map(|link| (ends(link), link)).collect();
    placed.sort_by_key(|(ends, _)| *ends);
    let mut band = |(ends, link): &([usize; 2], &Link)| {
        let [from, to] = [0, 1].map(|end| {
            let node = &mut columns[link.column + end][ends[end]];
            node.taken[1 - end] += link.quantity;
            node.top + (node.taken[1 - end] - link.quantity / 2.0) * scale
        });
        let start = left(link.column) + NODE_WIDTH;
        let end = left(link.column + 1);
        let middle = start.midpoint(end);
        html! {
            path class=(if link.is_bought_in { "c4" } else { "c0" }) stroke-width=(format!("{:.1}", (link.quantity * scale).max(0.6)))
                d=(format!("M{start:.0} {from:.1}C{middle:.0} {from:.1} {middle:.0} {to:.1} {end:.0} {to:.1}"))
                data-tip=(format!("{} to {}\n{} {unit}", link.names[0], link.names[1], amount(link.quantity))) {}
        }
    };
    let bands: Vec<Markup> = placed.iter().map(&mut band).collect();
    let shortened = |name: &str| {
        if name.chars().count() > 20 { name.chars().take(19).chain(['…']).collect() } else { name.to_owned() }
    };
    Some(html! {
        .scroll { svg.network viewBox=(format!("0 0 {WIDTH} {:.0}", height + 28.0)) role="img" aria-label="The flows of the network" {
            @for band in bands { (band) }
            @for (column, nodes) in columns.iter().enumerate().filter(|(_, nodes)| !nodes.is_empty()) {
                @let (anchor, offset) = if column == 3 { ("end", -5.0) } else { ("start", NODE_WIDTH + 5.0) };
                text x=(format!("{:.0}", left(column) + if column == 3 { NODE_WIDTH } else { 0.0 })) y="9" text-anchor=(anchor) font-weight="650" {
                    (["Suppliers", "Plants", "Centres", "Customers"][column])
                }
                @for node in nodes {
                    rect x=(format!("{:.0}", left(column))) y=(format!("{:.1}", node.top)) width=(NODE_WIDTH) fill="#1d2329"
                        height=(format!("{:.1}", (node.size() * scale).max(1.0)))
                        data-tip=(format!("{}\n{} {unit}", node.name, amount(node.size()))) {}
                    text x=(format!("{:.0}", left(column) + offset)) y=(format!("{:.1}", node.top + node.size() * scale / 2.0)) text-anchor=(anchor) {
                        (shortened(&node.name))
                    }
                }
            }
        } }
    })
}

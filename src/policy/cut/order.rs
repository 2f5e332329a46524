//! The stocks that some flows take from, upstream first.

use std::collections::BTreeMap;

use crate::network::{Activity, Stock};

/// A stock, with the positions of the flows that fill it at once and of those that take from it, each with its amount.
#[derive(Default)]
pub(crate) struct Junction {
    pub givers: Vec<(usize, f64)>,
    pub takers: Vec<(usize, f64)>,
}

/// In topological order. Stocks on a circle of flows, and those after one, come last in their own order.
pub(crate) fn upstream_first(activities: &[&Activity]) -> Vec<(Stock, Junction)> {
    let mut junctions: BTreeMap<Stock, Junction> = BTreeMap::new();
    for (position, activity) in activities.iter().enumerate() {
        for &(stock, amount) in &activity.takes {
            junctions.entry(stock).or_default().takers.push((position, amount));
        }
    }
    // By stock: how many takes from other stocks must be settled before it is.
    let mut unsettled: BTreeMap<Stock, usize> = junctions.keys().map(|&stock| (stock, 0)).collect();
    for (position, activity) in activities.iter().enumerate().filter(|(_, activity)| !activity.is_delayed()) {
        for &(stock, amount) in &activity.gives {
            if let Some(junction) = junctions.get_mut(&stock) {
                junction.givers.push((position, amount));
                *unsettled.entry(stock).or_default() += activity.takes.len();
            }
        }
    }
    let mut ready: Vec<Stock> =
        unsettled.iter().rev().filter(|&(_, &count)| count == 0).map(|(&stock, _)| stock).collect();
    let mut ordered = Vec::with_capacity(junctions.len());
    while let Some(stock) = ready.pop() {
        let Some(junction) = junctions.remove(&stock) else { continue };
        let takers = junction.takers.iter().map(|&(position, _)| activities[position]);
        for activity in takers.filter(|activity| !activity.is_delayed()) {
            let already_ready = ready.len();
            for (next, _) in &activity.gives {
                if let Some(count) = unsettled.get_mut(next) {
                    *count -= 1;
                    ready.extend((*count == 0).then_some(*next));
                }
            }
            // A recipe lists its outputs by size, and a shock on a later period's yield must not reorder today's cuts.
            ready[already_ready..].sort();
        }
        ordered.push((stock, junction));
    }
    ordered.extend(junctions);
    ordered
}

//! Best-first branch and bound that seeks only a bound, and solves each node roughly.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;
use std::rc::Rc;

use super::pdhg::{Pdhg, Point, STEPS_IN_A_ROUND};
use super::propagation::propagate;
use super::sparse::{Range, SparseProgramme};

/// A column that can be more than this many times its usual size is loosely limited.
const LOOSE: f64 = 1e3;
/// The method sees a loosely limited column as cheaper by this much for its usual size. Its true reduced cost then
/// settles above 0, where the least error below 0 would spoil the bound.
const COST_MARGIN: f64 = 1e-4;
/// How many rounds of steps are taken between two computations of the bound.
const ROUNDS_IN_A_CHECK: usize = 4;
/// A node is solved once its bound is within this share of its values' cost.
const TOLERANCE: f64 = 2e-3;
/// After this many checks, a node gives way to any other whose bound is lower.
const CHECKS_IN_A_TURN: usize = 10;
/// A value within this of 0 or 1 is whole.
const WHOLE: f64 = 0.02;
/// The most values and prices that the open nodes may hold.
const MOST_NUMBERS_HELD: usize = 25_000_000;

/// Columns that are each 0 or 1, and never less than the one before, such as whether a site stands in each period.
#[derive(Clone, Debug)]
pub(in crate::programme) struct Decision {
    pub columns: Vec<usize>,
    /// About what it costs for one of them to be 1.
    pub weight: f64,
}

impl Decision {
    /// Each position at which it can be split, with the product of what must change on the two sides.
    fn splits(&self, values: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let values = self.columns.iter().map(|&column| values[column]);
        let mut to_lower = 0.0;
        let mut to_raise: f64 = values.clone().map(|value| 1.0 - value).sum();
        values.enumerate().filter_map(move |(position, value)| {
            to_lower += value;
            let score = self.weight * (to_lower * to_raise).sqrt();
            to_raise -= 1.0 - value;
            (WHOLE..1.0 - WHOLE).contains(&value).then_some((position, score))
        })
    }
}

#[derive(Clone)]
struct Node {
    /// No solution in it costs less.
    bound: f64,
    /// The columns that branching has fixed, with their values.
    fixed: Vec<(usize, f64)>,
    start: Rc<Point>,
}

/// The node with the lowest bound is the greatest, so that it leaves the heap first.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

pub(in crate::programme) struct Tree<'a> {
    programme: &'a SparseProgramme,
    decisions: &'a [Decision],
    method: Pdhg,
    /// Between them, these hold every solution.
    open: BinaryHeap<Node>,
    steps: u64,
}

impl<'a> Tree<'a> {
    /// A usual sum of money must be about 1 in the programme's costs.
    pub fn new(programme: &'a SparseProgramme, decisions: &'a [Decision]) -> Self {
        let mut cheaper = programme.clone();
        for ((cost, size), (_, upper)) in cheaper.costs.iter_mut().zip(&programme.sizes).zip(&programme.column_ranges) {
            if *upper > LOOSE * size {
                *cost -= COST_MARGIN / size;
            }
        }
        let method = Pdhg::new(&cheaper);
        let root = Node { bound: f64::NEG_INFINITY, fixed: Vec::new(), start: Rc::new(method.point()) };
        Self { programme, decisions, method, open: BinaryHeap::from([root]), steps: 0 }
    }

    /// Returns a cost that no solution is below, which may be minus infinity. `should_stop` is told how many steps
    /// have been taken.
    pub fn bound(mut self, mut should_stop: impl FnMut(u64) -> bool) -> f64 {
        let most_nodes = MOST_NUMBERS_HELD / (self.programme.costs.len() + self.programme.rows.len()).max(1);
        while let Some(mut node) = self.open.pop() {
            let turn = self.solve(&mut node, &mut should_stop);
            let is_lowest = self.open.peek().is_none_or(|next| node.bound <= next.bound);
            let ControlFlow::Continue(is_solved) = turn else { return self.lowest_with(&node) };
            match self.best_split(&node.start.values) {
                Some((decision, position)) if self.open.len() < most_nodes && is_solved => {
                    self.branch(node, &decision.columns[..=position], &decision.columns[position..]);
                }
                _ if is_solved && is_lowest => return node.bound,
                _ => self.open.push(node),
            }
        }
        f64::NEG_INFINITY
    }

    fn lowest_with(&self, node: &Node) -> f64 {
        self.open.peek().map_or(node.bound, |next| next.bound.min(node.bound))
    }

    fn ranges_in(&self, node: &Node) -> Vec<Range> {
        let mut ranges = self.programme.column_ranges.clone();
        for &(column, value) in &node.fixed {
            ranges[column] = (value, value);
        }
        propagate(self.programme, &mut ranges);
        ranges
    }

    /// Gives a node a turn, and tells whether that solved it.
    fn solve(&mut self, node: &mut Node, should_stop: &mut impl FnMut(u64) -> bool) -> ControlFlow<(), bool> {
        let ranges = self.ranges_in(node);
        self.method.resume(&node.start, &ranges);
        let mut own_bound = f64::NEG_INFINITY;
        for check in 1.. {
            for _ in 0..ROUNDS_IN_A_CHECK {
                if should_stop(self.steps) {
                    return ControlFlow::Break(());
                }
                self.method.run_round();
                self.steps += STEPS_IN_A_ROUND as u64;
            }
            node.start = Rc::new(self.method.point());
            own_bound = own_bound.max(self.programme.bound_at(&node.start.prices, &ranges));
            node.bound = node.bound.max(own_bound);
            let cost = self.programme.cost_of(&node.start.values);
            if (cost - own_bound).abs() <= TOLERANCE * cost.abs().max(1.0) {
                return ControlFlow::Continue(true);
            }
            if check >= CHECKS_IN_A_TURN && self.open.peek().is_some_and(|next| next.bound < node.bound) {
                break;
            }
        }
        ControlFlow::Continue(false)
    }

    fn best_split(&self, values: &[f64]) -> Option<(&'a Decision, usize)> {
        let splits =
            self.decisions.iter().flat_map(|decision| decision.splits(values).map(move |split| (decision, split)));
        let (decision, (position, _)) = splits.max_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b))?;
        Some((decision, position))
    }

    /// Either all of the first columns are 0, or all of the second are 1.
    fn branch(&mut self, node: Node, zeros: &[usize], ones: &[usize]) {
        for (columns, value) in [(zeros, 0.0), (ones, 1.0)] {
            let mut child = node.clone();
            child.fixed.extend(columns.iter().map(|&column| (column, value)));
            self.open.push(child);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn branching_closes_the_gap_that_half_a_site_leaves() {
        // A site costs 300 and can make 10. Five can be sold, at 100 each. Half a site would gain 350, and a whole one 200.
        let mut programme = SparseProgramme::default();
        let site = programme.add_column((0.0, 1.0), 300.0, 1.0);
        let sold = programme.add_column((0.0, 5.0), -100.0, 5.0);
        programme.add_row((f64::NEG_INFINITY, 0.0), vec![(sold, 1.0), (site, -10.0)]);
        let bound = |decisions| Tree::new(&programme, decisions).bound(|steps| steps >= 5_000);
        assert!((-351.0..=-350.0).contains(&bound(&[])));
        let decisions = [Decision { columns: vec![site], weight: 1.0 }];
        assert!((-201.0..=-200.0).contains(&bound(&decisions)));
    }

    #[test]
    fn a_cost_with_no_floor_has_no_bound() {
        let mut programme = SparseProgramme::default();
        let sold = programme.add_column((0.0, f64::INFINITY), -1.0, 1.0);
        programme.add_row((1.0, f64::INFINITY), vec![(sold, 1.0)]);
        assert_eq!(Tree::new(&programme, &[]).bound(|steps| steps >= 1_000), f64::NEG_INFINITY);
    }
}

//! A bound on gain from the programme's linear relaxation, with cuts and some branching.

use rustc_hash::FxHashMap;

use super::cuts::add_cuts;
use super::programme::{Meaning, WholeProgramme};
use crate::model::{Period, Site};
use crate::network::Provider;
use crate::plan::Flow;
use crate::programme::first_order::{Decision, SparseProgramme, Tree, likely_size, propagate};

/// Minimises minus the gain, in usual sums of money. Its first rows and columns are those of the whole programme.
pub(super) struct Relaxation<'w, 'a> {
    pub whole: &'w WholeProgramme<'a>,
    pub programme: SparseProgramme,
    presences: FxHashMap<(Provider, Period), usize>,
}

impl WholeProgramme<'_> {
    /// A gain that no plan exceeds, if one is found. `should_stop` is told how many steps of the first-order method have
    /// been taken.
    pub fn bound(&self, should_stop: impl FnMut(u64) -> bool) -> Option<f64> {
        let mut relaxation = Relaxation::of(self);
        relaxation.narrow_ranges();
        add_cuts(&mut relaxation);
        let decisions: Vec<Decision> = self.model.sites().flat_map(|site| relaxation.decisions(site)).collect();
        let least_cost = Tree::new(&relaxation.programme, &decisions).bound(should_stop);
        Some(-least_cost * self.units.money).filter(|gain| gain.is_finite())
    }
}

impl<'w, 'a> Relaxation<'w, 'a> {
    fn of(whole: &'w WholeProgramme<'a>) -> Self {
        let mut programme = SparseProgramme::default();
        for row in &whole.rows {
            programme.add_row((row.lower, row.upper), Vec::new());
        }
        for column in &whole.columns {
            let cost = -column.gain / whole.units.money;
            let index = programme.add_column((column.lower, column.upper), cost, 1.0);
            for &(row, coefficient) in &column.entries {
                programme.rows[row].push((index, coefficient));
            }
        }
        Self { whole, programme, presences: FxHashMap::default() }
    }

    /// Also sets the columns' sizes. The narrower a column's range is, the less an error in its reduced cost takes
    /// from the bound.
    fn narrow_ranges(&mut self) {
        let mut ranges = self.programme.column_ranges.clone();
        propagate(&self.programme, &mut ranges);
        for ((column, size), &(_, upper)) in self.whole.columns.iter().zip(&mut self.programme.sizes).zip(&ranges) {
            let Some(unit) = column.unit else { continue };
            let is_money = match column.meaning {
                Meaning::Flow(flow, _) => matches!(flow, Flow::Borrowing(_)),
                _ => column.entries.iter().all(|&(row, _)| self.whole.rows[row].is_money),
            };
            *size = likely_size(unit, upper, is_money);
        }
        self.programme.column_ranges = ranges;
    }

    /// The column that says whether a site is there at any level. `None` where it is known whether it is.
    pub fn presence(&mut self, provider: Provider, period: Period) -> Option<usize> {
        let levels = self.whole.possible_levels(provider, period);
        let columns: Vec<usize> = levels.iter().map(|possible| possible.column).collect::<Option<_>>()?;
        if columns.len() <= 1 {
            return columns.first().copied();
        }
        let add_sum = || {
            let sum = self.programme.add_column((0.0, 1.0), 0.0, 1.0);
            let entries = columns.iter().map(|&column| (column, 1.0)).chain([(sum, -1.0)]).collect();
            self.programme.add_row((0.0, 0.0), entries);
            sum
        };
        Some(*self.presences.entry((provider, period)).or_insert_with(add_sum))
    }

    /// When the site is built, at any level and at each; and whether it is open in each period.
    fn decisions(&mut self, site: Site) -> Vec<Decision> {
        let whole = self.whole;
        let periods = || whole.model.calendar().periods();
        let weight = self.cost_of_a_period(site);
        let columns = periods().filter_map(|period| self.presence(Provider::Standing(site), period)).collect();
        let mut decisions = vec![Decision { columns, weight }];
        for &level in whole.model.levels(site) {
            let standing = periods().flat_map(|period| whole.possible_levels(Provider::Standing(site), period));
            let columns = standing.filter(|possible| possible.level == level).filter_map(|possible| possible.column);
            decisions.push(Decision { columns: columns.collect(), weight });
        }
        let open = periods().filter_map(|period| self.presence(Provider::Open(site), period));
        decisions.extend(open.map(|column| Decision { columns: vec![column], weight }));
        decisions
    }

    /// A site's fixed cost and investment for each period, as a mean over its levels.
    fn cost_of_a_period(&self, site: Site) -> f64 {
        let model = self.whole.model;
        let periods = model.calendar().period_count() as f64;
        let mut total = 0.0;
        let mut count = 0.0;
        for column in &self.whole.columns {
            if let Meaning::Open(other, level, period) = column.meaning
                && other == site
            {
                let today = model.at(period);
                total += today.fixed_cost(site, level) + today.investment(site, level).unwrap_or(0.0) / periods;
                count += 1.0;
            }
        }
        total / f64::max(count, 1.0)
    }
}

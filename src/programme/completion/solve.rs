//! Solves a [`Task`], and reads the flows from the solution.

use super::build::{Built, build};
use super::linear::Linear;
use super::sifting::{Basis, Failure, Sifter};
use super::task::Task;
use super::untaken::overstated;
use crate::error::{Diagnostic, Error, Kind, Result};
use crate::plan::Flows;
use crate::programme::limit::{Limit, Variable};

/// The best flows for a [`Task`].
pub(crate) struct Solved {
    /// By period, with the flows that the plan gives.
    pub flows: Vec<Flows>,
    /// What the programme makes of them, for a task that starts in the first period. Never to be reported.
    pub gain: f64,
    /// The usual size of a sum of money.
    pub money_unit: f64,
    /// Whether the programme had to break a rule.
    pub breaks_a_rule: bool,
    pub workings: Workings,
}

/// What a solution leaves besides its flows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workings {
    pub basis: Basis,
    /// Dual prices. They mean something only where no rule is broken.
    pub prices: Vec<(Limit, f64)>,
}

impl Task<'_> {
    pub fn solve(&self, start: Option<&Basis>) -> Result<Solved> {
        let mut built = build(self);
        loop {
            let attempt = |start, careful| {
                let mut sifter = Sifter::new(&built.linear, start, careful);
                sifter.solve(self.order).map(|()| (self.read(&built, &sifter), overstated(&built.linear, &sifter)))
            };
            let (solved, overstated) =
                attempt(start, false).or_else(|_| attempt(None, true)).map_err(|failure| match failure {
                    Failure::Unbounded => self.unbounded(&built.linear),
                    Failure::Numerical => numbers_too_far_apart(),
                })?;
            if overstated.is_empty() {
                return Ok(solved);
            }
            overstated.into_iter().for_each(|untaken| untaken.fix(&mut built.linear));
        }
    }

    fn read(&self, built: &Built, sifter: &Sifter<'_>) -> Solved {
        let mut flows = self.plan.flows.clone();
        let mut gain = built.linear.base_gain;
        let mut values = vec![0.0; built.linear.columns.len()];
        let mut breaks_a_rule = false;
        for (index, value) in sifter.solution() {
            let column = &built.linear.columns[index];
            values[index] = value;
            gain -= column.cost * value;
            breaks_a_rule |= column.breach.is_some_and(|breach| self.order.contains(&breach));
            if let Variable::Flow(flow, period) = column.variable {
                flows[period.index()].add(flow, value);
            }
        }
        for presumed in &built.presumed {
            let rest = presumed.demand - values[presumed.columns.clone()].iter().sum::<f64>();
            if rest > 1e-10 * presumed.demand {
                flows[presumed.period.index()].add(presumed.flow, rest);
            }
        }
        flows.iter_mut().for_each(Flows::merge);
        Solved {
            flows,
            gain,
            money_unit: built.linear.money_unit,
            breaks_a_rule,
            workings: Workings { basis: sifter.basis(), prices: sifter.prices() },
        }
    }

    /// With a far ceiling on each column that earns, the one to blame shows itself.
    pub(super) fn unbounded(&self, linear: &Linear) -> Error {
        let mut capped = linear.clone();
        for column in capped.columns.iter_mut().filter(|column| column.cost < 0.0 && column.upper.is_infinite()) {
            column.upper = column.unit * 1e7;
        }
        let mut sifter = Sifter::new(&capped, None, true);
        let at_ceiling = |(index, value): (usize, f64)| {
            let column = &capped.columns[index];
            (value > column.upper / 2.0 && linear.columns[index].upper.is_infinite()).then_some(column.variable)
        };
        let blame = |variable| self.blame(variable);
        match sifter.solve(self.order).ok().and_then(|()| sifter.solution().filter_map(at_ceiling).find_map(blame)) {
            Some(error) => error.into(),
            None => Error::Internal("the solver found no limit to the gain, and no product to blame".into()),
        }
    }

    fn blame(&self, variable: Variable) -> Option<Diagnostic> {
        let model = self.model;
        let (cause, help) = match variable {
            Variable::Held(stock, _) => (
                format!(
                    "{} is worth more at the end than it costs, and {} can store any amount",
                    model.name_of(stock.item()),
                    model.site_name(stock.site()?)
                ),
                "lower its `residual_value`, or limit `storage` or the supply",
            ),
            Variable::Cash(_) => (
                "an unlimited loan costs less than its money earns on deposit".into(),
                "give the loan a `limit` or a `total`, or lower `deposit_rate`",
            ),
            Variable::Flow(flow, period) => {
                let (market, _) = *self.network().activity(flow, period).gives.first()?;
                let (key, number) = market.place();
                let customer = model.catalogue.names(key).get(number);
                let item = model.name_of(market.item());
                (
                    format!(
                        "{customer} will take any amount of {item} for more than it costs, and nothing limits how much there is"
                    ),
                    "limit its `up_to`, the supply, the plant's `capacity` or `outsource_max`",
                )
            }
            _ => return None,
        };
        Some(Diagnostic::new(format!("gain has no upper limit: {cause}")).with_help(help))
    }
}

pub(super) fn numbers_too_far_apart() -> Error {
    Diagnostic::new("the flows cannot be worked out: the model's numbers are too far apart in size")
        .with_help("write `unlimited` or `none` in place of a huge limit or cost, and 0 in place of a tiny amount")
        .of_kind(Kind::Numerical)
        .into()
}

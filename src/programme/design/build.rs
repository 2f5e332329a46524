//! Puts the programme together, and holds it to what a plan gives.

use std::collections::BTreeMap;

use super::goods::add_goods;
use super::labels::Label;
use super::programme::{Meaning, WholeProgramme};
use crate::error::{Diagnostic, Result};
use crate::model::{Model, Period, Site};
use crate::network::{Network, Stock, export_word};
use crate::plan::{Design, Flow, FlowTable, Plan};
use crate::programme::limit::Limit;
use crate::text::significant;

impl<'a> WholeProgramme<'a> {
    /// The `kept` sites are as `design` has them. It is refused where some flow cannot be tied to its site.
    pub fn new(model: &'a Model, kept: &'a [Site], design: &'a Design) -> Result<Self> {
        let mut whole = Self::empty(model, kept, design);
        whole.add_money();
        model.sites().for_each(|site| whole.add_site(site));
        add_goods(&mut whole)?;
        whole.add_untaken();
        whole.add_fixed_gain();
        Ok(whole)
    }

    /// Holds the flow tables that a plan gives at its quantities. Its design must be the kept one.
    pub fn give_flows(&mut self, plan: &Plan) -> Result<()> {
        let mut given: BTreeMap<(Period, Flow), f64> = BTreeMap::new();
        for period in self.model.calendar().periods() {
            let flows = plan.flows(period).iter().filter(|&(_, quantity)| quantity > 0.0);
            given.extend(flows.map(|(flow, quantity)| ((period, flow), quantity)));
        }
        for &(period, flow) in given.keys().filter(|(_, flow)| flow.table() == FlowTable::Discards) {
            self.add_discard(flow, period);
        }
        for column in &mut self.columns {
            let Meaning::Flow(flow, period) = column.meaning else { continue };
            if plan.gives(flow.table()) {
                let quantity = given.remove(&(period, flow)).unwrap_or(0.0);
                // Quantities that were rounded for a reader balance only to their last digit.
                let rounding = if significant(quantity, 7) == quantity { 0.0 } else { 1e-9 * quantity };
                column.lower = quantity - rounding;
                column.upper = quantity + rounding;
            }
        }
        let Some((period, flow)) = given.into_keys().next() else { return Ok(()) };
        let table = flow.table().name();
        let when = self.model.calendar().label(period);
        let error = Diagnostic::new(format!(
            "the plan's {table} in {when} use a closed site, or a lane or demand that does not exist"
        ));
        Err(error.with_help("`evaluate` shows which; `--redo-flows` keeps only the design").into())
    }

    /// A discard with no price has a column only where a plan gives it, and its stock can have goods.
    fn add_discard(&mut self, flow: Flow, period: Period) {
        let activity = Network::new(self.model, self.kept_design).activity(flow, period);
        let needs_a_column = |&(stock, _): &(Stock, f64)| {
            stock.disposal_cost(self.model, period).is_none()
                && self.limits.contains_key(&Limit::Balance(stock, period))
        };
        if activity.takes.iter().all(needs_a_column) {
            self.flow_column(Label::new(export_word(flow), flow.keys(), period), flow, &activity);
        }
    }
}

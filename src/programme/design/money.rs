//! The columns of contracts, loans, untaken harvests, cash and tax.

use super::labels::Label;
use super::programme::{Meaning, WholeProgramme};
use crate::model::Period;
use crate::model::money::Party;
use crate::network::{Activity, Commitment, Resource, Stock, export_word, flows_without_goods};
use crate::programme::limit::{Bounds, Limit, cash_matters};

impl WholeProgramme<'_> {
    pub(super) fn add_money(&mut self) {
        let model = self.model;
        let mut yet_to_come = self.initial.value_yet_to_come;
        self.fixed_gain -= self.initial.books.cost_of_loans(Period::FIRST);
        for period in model.calendar().periods() {
            if cash_matters(model) {
                self.effect.spare_cash(period);
                self.money_column(Label::new("spare_cash", [], period));
                self.effect.debt(period);
                let debt = self.money_column(Label::new("debt", [], period));
                self.columns[debt].upper = model.at(period).credit_limit();
            }
            if model.finance().tax_rate() > 0.0 && model.ends_a_year(period) {
                let year = model.calendar().year_index(period) as u32;
                self.effect.tax(period);
                self.money_column(Label::of_year("tax", [], year));
                self.effect.losses(period);
                self.money_column(Label::of_year("losses", [], year));
            }
            yet_to_come -= Stock::at_sites(model)
                .map(|stock| stock.arriving(model, period) * stock.residual_value(model))
                .sum::<f64>();
            self.effect.asset(period, yet_to_come);
            self.effect.cash_items(period);
            self.constant();
            for flow in flows_without_goods(model, period) {
                let activity = Activity::of(flow, model, period, |site| model.levels(site)[0]);
                self.flow_column(Label::new(export_word(flow), flow.keys(), period), flow, &activity);
            }
        }
    }

    fn money_column(&mut self, label: Label) -> usize {
        self.column(label, Meaning::Amount, Some(self.units.money))
    }

    /// Adds what is left untaken of each harvest. All purchases must be in the programme.
    pub(super) fn add_untaken(&mut self) {
        let model = self.model;
        for (year, first) in (0..).zip(model.calendar().periods().step_by(model.calendar().seasons())) {
            for resource in Resource::all_yearly(model) {
                let Some(commitment) = resource.commitment(model, first) else { continue };
                self.effect.untaken(resource, &commitment);
                let unit = self.units.of_supply(model, resource);
                let untaken =
                    self.column(Label::of_year("untaken", resource.keys(), year), Meaning::Amount, Some(unit));
                let harvest = resource.yearly(model, first).map_or(0.0, |yearly| yearly.amount);
                if self.could_save_tax(&commitment) && harvest.is_finite() {
                    self.keep_exact(
                        untaken,
                        resource,
                        year,
                        [commitment.share * harvest, (1.0 - commitment.share) * harvest],
                    );
                }
            }
        }
    }

    /// Whether some of the bill would still be unpaid when its year's tax is, so that a larger one could ease the cash.
    fn could_save_tax(&self, commitment: &Commitment) -> bool {
        let model = self.model;
        let finance = model.finance();
        let year_end = model.calendar().year_end(commitment.closes_in);
        let tax_due = year_end.after(finance.tax_delay() as u32);
        let instalments = model.instalments(Party::Supplier(commitment.supplier), commitment.closes_in);
        let paid_by_then: f64 = instalments.filter(|&(_, due)| due <= tax_due).map(|(share, _)| share).sum();
        cash_matters(model) && tax_due <= model.calendar().last() && paid_by_then < finance.tax_rate()
    }

    /// Either nothing is untaken, or no more is bought and billed than must be taken. A whole column says which.
    fn keep_exact(&mut self, untaken: usize, resource: Resource, year: u32, [most_untaken, most_beyond]: [f64; 2]) {
        let Some(must_take) = self.row_of(Limit::MustTake(resource, year)) else { return };
        let label = |word| Label::of_year(word, resource.keys(), year);
        let least = self.rows[must_take].lower;
        self.rows[must_take].upper = least;
        let beyond = self.column(label("beyond_must_take"), Meaning::Amount, self.columns[untaken].unit);
        self.enter(Some(must_take), beyond, -1.0);
        let switch = self.column(label("leaves_untaken"), Meaning::Switch, None);
        self.columns[switch].upper = 1.0;
        let row = self.row(label("untaken_if"), Bounds::at_most(0.0));
        self.enter(row, untaken, 1.0);
        self.enter(row, switch, -most_untaken);
        let row = self.row(label("beyond_unless"), Bounds::at_most(most_beyond));
        self.enter(row, beyond, 1.0);
        self.enter(row, switch, most_beyond);
    }

    /// Not every solver reads a constant in the objective, so it is a column that is held to 1.
    pub(super) fn add_fixed_gain(&mut self) {
        if self.fixed_gain != 0.0 {
            self.effect.cost = -self.fixed_gain;
            let column = self.column(Label::new("fixed_gain", [], Period::FIRST), Meaning::Amount, None);
            self.columns[column].lower = 1.0;
            self.columns[column].upper = 1.0;
        }
    }
}

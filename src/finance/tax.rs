//! Tax on profit, with losses carried forward.

/// The profit before tax over all periods so far, and the tax that has been booked on it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TaxAccount {
    /// Sales and other income, less costs and interest, less what the stock was worth at the start. With what stock and
    /// sites are worth now, that is the profit.
    pub trading: f64,
    pub booked: f64,
}

impl TaxAccount {
    /// Books a year's tax: what brings all tax so far to `rate` times the highest profit at any year's end.
    pub fn close_year(&mut self, rate: f64, assets: f64) -> f64 {
        let tax = (rate * (self.trading + assets) - self.booked).max(0.0);
        self.booked += tax;
        tax
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_is_made_good_before_more_tax_is_due_and_none_is_paid_back() {
        let mut account = TaxAccount::default();
        let taxes = [100.0, -60.0, 40.0, 60.0].map(|profit| {
            account.trading += profit;
            account.close_year(0.25, 0.0)
        });
        assert_eq!(taxes, [25.0, 0.0, 0.0, 10.0]);
    }
}

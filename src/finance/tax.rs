//! Tax on profit, with losses carried forward.

use crate::simd::Number;

/// The profit before tax over all periods so far, and the tax that has been booked on it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TaxAccount<N = f64> {
    /// Sales and other income, less costs and interest, less what the stock was worth at the start. With what stock and
    /// sites are worth now, that is the profit.
    pub trading: N,
    pub booked: N,
}

impl<N: Number> TaxAccount<N> {
    /// Books a year's tax: what brings all tax so far to `rate` times the highest profit at any year's end.
    #[inline(always)]
    pub fn close_year(&mut self, rate: N, assets: N) -> N {
        let tax = (rate * (self.trading + assets) - self.booked).larger(0.0.into());
        self.booked = self.booked + tax;
        tax
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_is_made_good_before_more_tax_is_due_and_none_is_paid_back() {
        let mut account = TaxAccount::<f64>::default();
        let taxes = [100.0, -60.0, 40.0, 60.0].map(|profit| {
            account.trading += profit;
            account.close_year(0.25, 0.0)
        });
        assert_eq!(taxes, [25.0, 0.0, 0.0, 10.0]);
    }
}

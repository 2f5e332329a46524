//! What has become known, in brief.

use crate::model::{Calendar, Period};

/// What is known of a future, in brief. By year, and then by shock: how far its draws are from the usual, on average.
/// What is not known counts as usual.
#[derive(Clone, Debug, Default)]
pub(crate) struct News(pub Vec<Vec<f64>>);

impl News {
    /// That of a period's own year, and of the year on each side.
    pub fn around(&self, period: Period, calendar: &Calendar) -> Vec<f64> {
        let year = calendar.year_index(period);
        self.0.iter().take(year + 2).skip(year.saturating_sub(1)).flatten().copied().collect()
    }
}

/// How something that becomes known departs from the forecast, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Surprise {
    None,
    /// Only some limits on the present period's flows are lower, as in a breakdown.
    LowerLimits,
    Other,
}

//! A small chart of cash for a terminal.

use super::columns::aligned;
use super::phrases::Money;
use crate::programme::Evaluation;

const HEIGHT: usize = 3;
const WIDTH: usize = 72;
const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

/// Each period's low cash, or the lowest of several periods where there are many. Nothing where cash is no concern.
pub(super) fn cash_chart(evaluation: &Evaluation, money: Money<'_>) -> String {
    let model = evaluation.model();
    let ledger = &evaluation.outcome().ledger;
    if ledger.len() < 3 || !model.finance().has_budget() {
        return String::new();
    }
    let lowest = |lines: &[crate::LedgerLine]| lines.iter().map(|line| line.low_cash).fold(f64::INFINITY, f64::min);
    let lows: Vec<f64> = ledger.chunks(ledger.len().div_ceil(WIDTH)).map(lowest).collect();
    let least = lowest(ledger);
    let most = lows.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let eighths =
        |low: f64| 1 + ((low - least) / (most - least).max(1e-300) * (8 * HEIGHT - 1) as f64).round() as usize;
    let row = |row: usize| {
        let bar = |&low: &f64| {
            std::iter::repeat_n(EIGHTHS[eighths(low).saturating_sub(8 * row).min(8)], (WIDTH / lows.len()).min(4))
        };
        let (title, scale) = match row {
            0 => ("", money.bare(least)),
            _ if row + 1 == HEIGHT => ("Lowest cash", money.bare(most)),
            _ => ("by period", String::new()),
        };
        vec![title.into(), lows.iter().flat_map(bar).collect(), scale]
    };
    aligned(&(0..HEIGHT).rev().map(row).collect::<Vec<_>>(), 2)
}

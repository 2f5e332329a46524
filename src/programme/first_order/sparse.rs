//! A linear programme as plain numbers.

/// The least and the most of a column or a row. Either may be infinite.
pub(in crate::programme) type Range = (f64, f64);

/// What a bound allows for rounding, as a share of the sum of its terms.
const ROUNDING: f64 = 1e-10;

/// Minimises the cost of the columns, with each column and row in its range.
#[derive(Clone, Debug, Default)]
pub(in crate::programme) struct SparseProgramme {
    pub costs: Vec<f64>,
    pub column_ranges: Vec<Range>,
    /// Each column's usual size.
    pub sizes: Vec<f64>,
    pub row_ranges: Vec<Range>,
    /// By row: its columns and their coefficients.
    pub rows: Vec<Vec<(usize, f64)>>,
}

/// The least that `slope` times a number in the range can be.
fn least_product(slope: f64, (lower, upper): Range) -> f64 {
    if slope == 0.0 { 0.0 } else { slope * if slope > 0.0 { lower } else { upper } }
}

impl SparseProgramme {
    pub fn add_row(&mut self, range: Range, entries: Vec<(usize, f64)>) {
        self.row_ranges.push(range);
        self.rows.push(entries);
    }

    pub fn add_column(&mut self, range: Range, cost: f64, size: f64) -> usize {
        self.column_ranges.push(range);
        self.costs.push(cost);
        self.sizes.push(size);
        self.costs.len() - 1
    }

    pub fn cost_of(&self, values: &[f64]) -> f64 {
        self.costs.iter().zip(values).map(|(cost, value)| cost * value).sum()
    }

    /// A cost that no solution within `ranges` is below, by weak duality. It holds whatever the prices are, and may be
    /// minus infinity.
    pub fn bound_at(&self, prices: &[f64], ranges: &[Range]) -> f64 {
        let reduced_costs = self.reduced_costs(prices);
        let factors = prices.iter().zip(&self.row_ranges).chain(reduced_costs.iter().zip(ranges));
        let terms = factors.map(|(&slope, &range)| least_product(slope, range));
        let bound: f64 = terms.map(|term| term - ROUNDING * term.abs()).sum();
        if bound.is_finite() { bound } else { f64::NEG_INFINITY }
    }

    /// The programme with every other column at 0.
    pub fn with_only(&self, columns: &[usize]) -> Self {
        let mut part = Self { row_ranges: self.row_ranges.clone(), ..Self::default() };
        let mut positions = vec![None; self.costs.len()];
        for &column in columns {
            positions[column] =
                Some(part.add_column(self.column_ranges[column], self.costs[column], self.sizes[column]));
        }
        let kept = |&(column, coefficient): &(usize, f64)| Some((positions[column]?, coefficient));
        part.rows = self.rows.iter().map(|entries| entries.iter().filter_map(kept).collect()).collect();
        part
    }

    /// By column: its rows and their coefficients.
    pub fn columns(&self) -> Vec<Vec<(usize, f64)>> {
        let mut columns = vec![Vec::new(); self.costs.len()];
        for (row, entries) in self.rows.iter().enumerate() {
            for &(column, coefficient) in entries {
                columns[column].push((row, coefficient));
            }
        }
        columns
    }

    /// Each column's cost, less what it is worth at these prices of the rows.
    pub fn reduced_costs(&self, prices: &[f64]) -> Vec<f64> {
        let mut costs = self.costs.clone();
        for (entries, price) in self.rows.iter().zip(prices) {
            for &(column, coefficient) in entries {
                costs[column] -= price * coefficient;
            }
        }
        costs
    }
}

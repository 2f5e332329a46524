//! The primal-dual hybrid gradient method, with reflection, Halpern's averaging and restarts.

use super::matrix::SlicedMatrix;
use super::scaling::scales;
use super::sparse::{Range, SparseProgramme};

/// How many steps are taken between two tests for a restart.
pub(in crate::programme) const STEPS_IN_A_ROUND: usize = 50;
/// The product of the primal and the dual step is the square of this. The scaling keeps the matrix's norm within 1.
const STEP: f64 = 0.998;
/// A restart comes once the fixed-point error has fallen to this share of what it was at the last.
const SUFFICIENT_DECAY: f64 = 0.2;
/// It also comes once the error has fallen to this share, and rises again.
const NECESSARY_DECAY: f64 = 0.8;
/// It also comes once this share of all steps has been taken since the last.
const LONGEST_RUN: f64 = 0.36;

/// Values of the columns and prices of the rows, in the programme's own units.
#[derive(Clone, Debug)]
pub(in crate::programme) struct Point {
    pub values: Vec<f64>,
    pub prices: Vec<f64>,
    /// The primal weight: how far prices move, for each unit that values do.
    weight: f64,
}

/// The columns or the rows, scaled and in order of their length.
struct Side {
    /// The programme's index of each.
    order: Vec<usize>,
    /// What a scaled value or price is multiplied by to give the programme's.
    scales: Vec<f64>,
    matrix: SlicedMatrix,
    product: Vec<f32>,
    lower: Vec<f32>,
    upper: Vec<f32>,
    /// The iterate, which may be out of range.
    current: Vec<f32>,
    /// The last step's result, which is in range.
    stepped: Vec<f32>,
    /// The iterate at the last restart.
    anchor: Vec<f32>,
}

fn order_by_length(vectors: &[Vec<(usize, f64)>]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..vectors.len()).collect();
    order.sort_by_key(|&index| vectors[index].len());
    order
}

fn distance(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>().sqrt()
}

impl Side {
    fn new(vectors: &[Vec<(usize, f64)>], scales: &[f64], others: &[Vec<(usize, f64)>], other_scales: &[f64]) -> Self {
        let order = order_by_length(vectors);
        let mut positions = vec![0; others.len()];
        for (position, other) in order_by_length(others).into_iter().enumerate() {
            positions[other] = position;
        }
        let scaled = |&index: &usize| {
            let scale =
                |&(other, element): &(usize, f64)| (positions[other], element * scales[index] * other_scales[other]);
            vectors[index].iter().map(scale).collect()
        };
        let matrix = SlicedMatrix::new(&order.iter().map(scaled).collect::<Vec<_>>(), others.len());
        let zeros = vec![0.0; order.len()];
        Self {
            scales: order.iter().map(|&index| scales[index]).collect(),
            order,
            product: matrix.empty_product(),
            matrix,
            lower: zeros.clone(),
            upper: zeros.clone(),
            current: zeros.clone(),
            stepped: zeros.clone(),
            anchor: zeros,
        }
    }

    fn set_ranges(&mut self, ranges: &[Range], factor: fn(f64) -> f64) {
        for (position, (&index, &scale)) in self.order.iter().zip(&self.scales).enumerate() {
            self.lower[position] = (ranges[index].0 * factor(scale)) as f32;
            self.upper[position] = (ranges[index].1 * factor(scale)) as f32;
        }
    }

    fn read(&self) -> Vec<f64> {
        let mut numbers = vec![0.0; self.order.len()];
        for ((&index, scale), &number) in self.order.iter().zip(&self.scales).zip(&self.stepped) {
            numbers[index] = f64::from(number) * scale;
        }
        numbers
    }

    fn write(&mut self, numbers: &[f64]) {
        for ((&index, scale), number) in self.order.iter().zip(&self.scales).zip(&mut self.stepped) {
            *number = (numbers[index] / scale) as f32;
        }
        self.restart();
    }

    fn restart(&mut self) {
        self.current.copy_from_slice(&self.stepped);
        self.anchor.copy_from_slice(&self.stepped);
    }
}

/// Approaches the optimum of a linear programme by products with its matrix alone, in single precision.
pub(in crate::programme) struct Pdhg {
    columns: Side,
    rows: Side,
    costs: Vec<f32>,
    /// The columns' last step, taken twice.
    reflected: Vec<f32>,
    weight: f64,
    is_weight_held: bool,
    steps: usize,
    steps_since_restart: usize,
    error_at_restart: f64,
    last_error: f64,
}

impl Pdhg {
    pub fn new(programme: &SparseProgramme) -> Self {
        let sizes = &programme.sizes;
        let by_column = programme.columns();
        let (column_scales, row_scales) = scales(programme);
        let mut columns = Side::new(&by_column, &column_scales, &programme.rows, &row_scales);
        let mut rows = Side::new(&programme.rows, &row_scales, &by_column, &column_scales);
        columns.set_ranges(&programme.column_ranges, f64::recip);
        rows.set_ranges(&programme.row_ranges, |scale| scale);
        let costs: Vec<f32> =
            columns.order.iter().map(|&column| (programme.costs[column] * column_scales[column]) as f32).collect();
        let cost_norm = costs.iter().map(|&cost| f64::from(cost).powi(2)).sum::<f64>().sqrt();
        let size_norm =
            sizes.iter().zip(&column_scales).map(|(size, scale)| (size / scale).powi(2)).sum::<f64>().sqrt();
        Self {
            reflected: vec![0.0; costs.len()],
            columns,
            rows,
            costs,
            weight: if cost_norm > 0.0 { cost_norm / size_norm } else { 1.0 },
            is_weight_held: false,
            steps: 0,
            steps_since_restart: 0,
            error_at_restart: f64::INFINITY,
            last_error: f64::INFINITY,
        }
    }

    pub fn point(&self) -> Point {
        Point { values: self.columns.read(), prices: self.rows.read(), weight: self.weight }
    }

    /// Starts again from a point, with other ranges for the columns.
    pub fn resume(&mut self, point: &Point, column_ranges: &[Range]) {
        self.columns.set_ranges(column_ranges, f64::recip);
        self.columns.write(&point.values);
        self.rows.write(&point.prices);
        self.weight = point.weight;
        self.steps = 0;
        self.steps_since_restart = 0;
    }

    /// Starts from the solution of a similar programme, and holds the weight in proportion to the sizes of its prices
    /// and values. The short steps from there say too little to adjust it by.
    pub fn start_near(&mut self, values: &[f64], prices: &[f64]) {
        self.columns.write(values);
        self.rows.write(prices);
        let norm = |side: &Side| side.stepped.iter().map(|&number| f64::from(number).powi(2)).sum::<f64>().sqrt();
        let ratio = norm(&self.rows) / norm(&self.columns);
        if ratio.is_normal() {
            self.weight = ratio;
            self.is_weight_held = true;
        }
    }

    pub fn run_round(&mut self) {
        if self.steps_since_restart == 0 {
            self.error_at_restart = self.measured_step();
            self.last_error = self.error_at_restart;
        } else {
            self.step();
        }
        for _ in 2..STEPS_IN_A_ROUND {
            self.step();
        }
        let error = self.measured_step();
        let decay = error / self.error_at_restart;
        let has_run_long = self.steps_since_restart as f64 >= LONGEST_RUN * self.steps as f64;
        if decay <= SUFFICIENT_DECAY || (decay <= NECESSARY_DECAY && error > self.last_error) || has_run_long {
            self.restart();
        }
        self.last_error = error;
    }

    fn restart(&mut self) {
        let primal = distance(&self.columns.stepped, &self.columns.anchor);
        let dual = distance(&self.rows.stepped, &self.rows.anchor);
        if primal > 0.0 && dual > 0.0 && !self.is_weight_held {
            // The weight moves halfway, in logarithms, to the ratio of the distances that were gone.
            self.weight *= (dual / primal / self.weight).sqrt();
        }
        self.columns.restart();
        self.rows.restart();
        self.steps_since_restart = 0;
    }

    /// Takes a step, and returns its length, which is 0 only at an optimum.
    fn measured_step(&mut self) -> f64 {
        let values = self.columns.current.clone();
        let prices = self.rows.current.clone();
        self.step();
        let primal = distance(&values, &self.columns.stepped);
        let dual = distance(&prices, &self.rows.stepped);
        (self.weight * primal * primal + dual * dual / self.weight).sqrt()
    }

    fn step(&mut self) {
        self.steps += 1;
        self.steps_since_restart += 1;
        let pull = 1.0 / (self.steps_since_restart + 1) as f32;
        self.step_values(pull);
        self.step_prices(pull);
    }

    /// `pull` is the anchor's share in the next iterate.
    fn step_values(&mut self, pull: f32) {
        let step = (STEP / self.weight) as f32;
        let Side { matrix, product, lower, upper, current, stepped, anchor, .. } = &mut self.columns;
        matrix.multiply(&self.rows.current, product);
        let ranges = lower.iter().zip(&*upper);
        let slopes = self.costs.iter().zip(&*product).map(|(cost, worth)| cost - worth);
        for (((stepped, value), slope), (&lower, &upper)) in stepped.iter_mut().zip(&*current).zip(slopes).zip(ranges) {
            *stepped = within(value - step * slope, lower, upper);
        }
        for (((value, reflected), stepped), anchor) in
            current.iter_mut().zip(&mut self.reflected).zip(&*stepped).zip(&*anchor)
        {
            *reflected = 2.0 * stepped - *value;
            *value = flushed(*reflected + pull * (anchor - *reflected));
        }
    }

    fn step_prices(&mut self, pull: f32) {
        let step = (STEP * self.weight) as f32;
        let Side { matrix, product, lower, upper, current, stepped, anchor, .. } = &mut self.rows;
        matrix.multiply(&self.reflected, product);
        let ranges = lower.iter().zip(&*upper);
        for (((stepped, price), activity), (lower, upper)) in
            stepped.iter_mut().zip(&*current).zip(&*product).zip(ranges)
        {
            *stepped = within(0.0, price + step * (lower - activity), price + step * (upper - activity));
        }
        for ((price, stepped), anchor) in current.iter_mut().zip(&*stepped).zip(&*anchor) {
            let reflected = 2.0 * stepped - *price;
            *price = flushed(reflected + pull * (anchor - reflected));
        }
    }
}

/// Unlike `clamp` this cannot panic, and so a loop over it is vectorised.
fn within(number: f32, lower: f32, upper: f32) -> f32 {
    let raised = if number < lower { lower } else { number };
    if raised > upper { upper } else { raised }
}

/// Arithmetic on subnormal numbers is many times slower.
fn flushed(number: f32) -> f32 {
    if number.abs() < f32::MIN_POSITIVE.sqrt() { 0.0 } else { number }
}

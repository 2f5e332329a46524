//! Projected L-BFGS: minimises a smooth function of the prices, each of which is kept within its bounds.
//!
//! As usual, *s* is a step's change in the point, and *y* its change in the gradient. The two-loop recursion gives the
//! direction, with the prices that are held at a bound left out. A line search along it seeks the Wolfe conditions.

use std::collections::VecDeque;

use super::layout::PricedLimits;
use crate::simd::keep_loop_scalar;
use crate::simd::single::{F32x16, ZERO};
use crate::simd::vectorised;

/// How many correction pairs are kept.
const MEMORY: usize = 8;
/// Over how many steps the fall in value is measured.
const WINDOW: usize = 6;
/// The constants of the Wolfe conditions: *c1* for sufficient decrease (Armijo), and *c2* for curvature.
const SUFFICIENT_DECREASE: f64 = 1e-4;
const CURVATURE: f64 = 0.9;
/// The most trials in one line search, and how many of them may lengthen the step.
const MAX_TRIALS: usize = 12;
const MAX_EXPANSIONS: usize = 6;

/// The dual function at some prices.
#[derive(Clone, Copy, Debug)]
pub(super) struct DualValue {
    /// No flows gain more. This is the value that is minimised.
    pub upper_bound: f64,
    /// What the smoothed flows gain, with their use beyond each limit charged at its price.
    pub primal: f64,
}

impl DualValue {
    /// The true gain lies between the two values, and much nearer the primal one.
    pub fn likely_gain(self) -> f64 {
        self.primal + 0.25 * (self.upper_bound - self.primal)
    }
}

pub(super) trait SmoothFunction {
    /// The bounds on the variables, and their preconditioner.
    fn limits(&self) -> &PricedLimits;
    /// Returns the value at `point`, and fills in the gradient.
    fn evaluate(&mut self, point: &[F32x16], gradient: &mut [F32x16]) -> DualValue;
}

/// A run has converged once both tolerances are met. Each of the other fields can end it sooner.
#[derive(Clone, Copy)]
pub(super) struct StoppingRule<'a> {
    /// On the fall in value over the last [`WINDOW`] steps. It also counts as met where steepest descent finds no step.
    pub value_tolerance: f64,
    /// On [`Termination::projected_gradient`].
    pub gradient_tolerance: f64,
    pub cutoff: Cutoff,
    /// Checked between line searches.
    pub max_evaluations: usize,
    pub stop: &'a dyn Fn() -> bool,
}

/// A gain under which a design is of no interest, and the measure that is compared with it.
#[derive(Clone, Copy)]
pub(super) enum Cutoff {
    LikelyGain(f64),
    UpperBound(f64),
}

impl Cutoff {
    fn rejects(self, value: DualValue) -> bool {
        match self {
            Self::LikelyGain(cutoff) => value.likely_gain() < cutoff,
            Self::UpperBound(cutoff) => value.upper_bound < cutoff,
        }
    }
}

/// How a run ended. The function was last evaluated at the final point.
#[derive(Clone, Copy)]
pub(super) struct Termination {
    pub value: DualValue,
    /// The fall in value that the gradient predicts for one preconditioned step within the bounds.
    pub projected_gradient: f64,
    pub is_cut_off: bool,
    /// Whether it converged or was cut off, so that going on would tell no more.
    pub is_final: bool,
}

/// A correction pair.
#[derive(Default)]
struct Correction {
    s: Vec<F32x16>,
    y: Vec<F32x16>,
    s_dot_y: f32,
    /// Passed from the first loop of the recursion to the second.
    alpha: f32,
}

/// The minimiser. It keeps its buffers from one run to the next.
#[derive(Default)]
pub(super) struct Lbfgs {
    /// The oldest first.
    corrections: VecDeque<Correction>,
    spare: Vec<Correction>,
    gradient: Vec<F32x16>,
    next_gradient: Vec<F32x16>,
    next: Vec<F32x16>,
    direction: Vec<F32x16>,
    /// 1 for each variable that is not held at a bound, and otherwise 0.
    free: Vec<F32x16>,
    /// In the current run.
    evaluations: usize,
}

impl Lbfgs {
    /// Moves `point` to a minimum. The first inverse Hessian is `scale` times the diagonal [`PricedLimits::step`].
    pub fn minimise(
        &mut self,
        function: &mut dyn SmoothFunction,
        point: &mut Vec<F32x16>,
        mut scale: f32,
        rule: StoppingRule<'_>,
    ) -> Termination {
        for buffer in [&mut self.gradient, &mut self.next_gradient, &mut self.next, &mut self.direction, &mut self.free]
        {
            buffer.resize(point.len(), ZERO);
        }
        self.forget_corrections();
        // A step of length 0 brings the start within the bounds.
        project_step(&mut self.next, point, &self.direction, 0.0, function.limits());
        std::mem::swap(point, &mut self.next);
        let mut value = function.evaluate(point, &mut self.gradient);
        self.evaluations = 1;
        let mut history = vec![value.upper_bound];
        let mut has_slowed = false;
        while !rule.cutoff.rejects(value) && self.evaluations < rule.max_evaluations && !(rule.stop)() {
            self.find_direction(function.limits(), point, scale);
            let Some(next_value) = self.line_search(function, point, value, rule) else {
                // Restart from steepest descent, unless that is what failed.
                value = function.evaluate(point, &mut self.gradient);
                self.evaluations += 1;
                has_slowed = self.corrections.is_empty();
                if has_slowed {
                    break;
                }
                self.forget_corrections();
                continue;
            };
            scale = self.store_correction(function.limits(), point).unwrap_or(scale);
            std::mem::swap(point, &mut self.next);
            std::mem::swap(&mut self.gradient, &mut self.next_gradient);
            value = next_value;
            history.push(value.upper_bound);
            has_slowed = history.len() > WINDOW
                && history[history.len() - 1 - WINDOW] - value.upper_bound < rule.value_tolerance;
            if has_slowed
                && f64::from(projected_gradient(point, &self.gradient, function.limits())) < rule.gradient_tolerance
            {
                break;
            }
        }
        let projected_gradient = f64::from(projected_gradient(point, &self.gradient, function.limits()));
        let is_cut_off = rule.cutoff.rejects(value);
        let has_converged = has_slowed && projected_gradient < rule.gradient_tolerance;
        Termination { value, projected_gradient, is_cut_off, is_final: is_cut_off || has_converged }
    }

    fn forget_corrections(&mut self) {
        self.spare.extend(self.corrections.drain(..));
    }

    /// The two-loop recursion, on the free variables.
    fn find_direction(&mut self, limits: &PricedLimits, point: &[F32x16], scale: f32) {
        find_free(&mut self.free, &mut self.direction, point, &self.gradient, limits);
        for pair in self.corrections.iter_mut().rev() {
            pair.alpha = dot(&pair.s, &self.direction) / pair.s_dot_y;
            add_scaled(&mut self.direction, -pair.alpha, &pair.y);
        }
        multiply(&mut self.direction, scale, &limits.step);
        for pair in &self.corrections {
            let beta = dot(&pair.y, &self.direction) / pair.s_dot_y;
            add_scaled(&mut self.direction, pair.alpha - beta, &pair.s);
        }
        multiply(&mut self.direction, -1.0, &self.free);
    }

    /// Finds a lower point along the direction, leaves it in `next`, and returns its value.
    fn line_search(
        &mut self,
        function: &mut dyn SmoothFunction,
        point: &[F32x16],
        value: DualValue,
        rule: StoppingRule<'_>,
    ) -> Option<DualValue> {
        let mut length = 1.0f32;
        let mut has_overshot = false;
        for trial in 0..MAX_TRIALS {
            project_step(&mut self.next, point, &self.direction, length, function.limits());
            let start_slope = f64::from(directional_change(&self.gradient, point, &self.next));
            if start_slope.is_nan() || start_slope >= 0.0 {
                return None;
            }
            let next_value = function.evaluate(&self.next, &mut self.next_gradient);
            self.evaluations += 1;
            let change = next_value.upper_bound - value.upper_bound;
            let end_slope = f64::from(directional_change(&self.next_gradient, point, &self.next));
            // Rounding can hide a small decrease. A slope that still points down shows that there was one.
            let has_hidden_decrease = end_slope <= 0.0 && change < 0.01 * rule.value_tolerance;
            if change <= SUFFICIENT_DECREASE * start_slope || has_hidden_decrease {
                let has_flattened = end_slope > CURVATURE * start_slope;
                if has_overshot || has_flattened || rule.cutoff.rejects(next_value) || trial >= MAX_EXPANSIONS {
                    return Some(next_value);
                }
                length *= 4.0;
            } else {
                // Backtrack to the minimum of the interpolating quadratic.
                has_overshot = true;
                let minimum = (start_slope / (2.0 * (start_slope - change))) as f32;
                length *= if change.is_nan() { 0.1 } else { minimum.clamp(0.1, 0.5) };
            }
        }
        None
    }

    /// Stores the pair for the step just taken, and returns the new scale of the inverse Hessian, *s·y / y·Dy*, where
    /// *D* is the preconditioner. A pair with too little curvature is skipped.
    fn store_correction(&mut self, limits: &PricedLimits, point: &[F32x16]) -> Option<f32> {
        let mut pair = self.spare.pop().unwrap_or_default();
        pair.s.resize(point.len(), ZERO);
        pair.y.resize(point.len(), ZERO);
        let y_norm = fill_correction(&mut pair, point, &self.next, &self.gradient, &self.next_gradient, &limits.step);
        pair.s_dot_y = dot(&pair.s, &pair.y);
        let scale = pair.s_dot_y / y_norm;
        if pair.s_dot_y <= -1e-3 * directional_change(&self.gradient, point, &self.next) || !scale.is_normal() {
            self.spare.push(pair);
            return None;
        }
        if self.corrections.len() == MEMORY {
            self.spare.extend(self.corrections.pop_front());
        }
        self.corrections.push_back(pair);
        Some(scale)
    }
}

vectorised! {
    fn dot(a: &[F32x16], b: &[F32x16]) -> f32 {
        let mut total = ZERO;
        a.iter().zip(b).for_each(|(&a, &b)| total += a * b);
        total.total()
    }

    /// The change in value that a gradient predicts from one point to another.
    fn directional_change(gradient: &[F32x16], from: &[F32x16], to: &[F32x16]) -> f32 {
        let mut total = ZERO;
        gradient.iter().zip(from).zip(to).for_each(|((&gradient, &from), &to)| total += gradient * (to - from));
        total.total()
    }

    /// See [`Termination::projected_gradient`].
    fn projected_gradient(point: &[F32x16], gradient: &[F32x16], limits: &PricedLimits) -> f32 {
        let mut total = ZERO;
        for (at, (&point, &gradient)) in point.iter().zip(gradient).enumerate() {
            let stepped = (point - gradient * limits.step[at]).max(limits.lower[at]).min(limits.upper[at]);
            total += gradient * (point - stepped);
        }
        total.total()
    }

    fn add_scaled(sum: &mut [F32x16], factor: f32, other: &[F32x16]) {
        sum.iter_mut().zip(other).for_each(|(sum, &other)| *sum += other * factor);
    }

    fn multiply(product: &mut [F32x16], factor: f32, other: &[F32x16]) {
        for (product, &other) in product.iter_mut().zip(other) {
            keep_loop_scalar();
            *product = *product * other * factor;
        }
    }

    fn project_step(to: &mut [F32x16], from: &[F32x16], direction: &[F32x16], length: f32, limits: &PricedLimits) {
        for (at, to) in to.iter_mut().enumerate() {
            keep_loop_scalar();
            let moved = if length == 0.0 { from[at] } else { from[at] + direction[at] * length };
            *to = moved.max(limits.lower[at]).min(limits.upper[at]);
        }
    }

    /// Marks with 1 the variables that are not held at a bound, and copies their gradients.
    fn find_free(
        free: &mut [F32x16],
        free_gradient: &mut [F32x16],
        point: &[F32x16],
        gradient: &[F32x16],
        limits: &PricedLimits,
    ) {
        for (at, free) in free.iter_mut().enumerate() {
            keep_loop_scalar();
            let room_below = point[at] - limits.lower[at];
            let room_above = limits.upper[at] - point[at];
            let down = room_below.zip(gradient[at], |room, slope| if slope > 0.0 { room } else { 0.0 });
            let up = room_above.zip(gradient[at], |room, slope| if slope > 0.0 { 0.0 } else { room });
            *free = F32x16::from(1.0).where_nonzero(down + up);
            free_gradient[at] = gradient[at].where_nonzero(*free);
        }
    }

    /// Fills in *s* and *y*, and returns *y·Dy*. A variable that did not move gets a *y* of 0.
    fn fill_correction(
        pair: &mut Correction,
        point: &[F32x16],
        next: &[F32x16],
        gradient: &[F32x16],
        next_gradient: &[F32x16],
        preconditioner: &[F32x16],
    ) -> f32 {
        let mut total = ZERO;
        for (at, (s, y)) in pair.s.iter_mut().zip(&mut pair.y).enumerate() {
            *s = next[at] - point[at];
            *y = (next_gradient[at] - gradient[at]).where_nonzero(*s);
            total += *y * preconditioner[at] * *y;
        }
        total.total()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::planner::lagrangian::layout::{PriceLayout, PriceRange};
    use crate::simd::single::Elements;

    /// Returns the value at a point, and fills in the gradient.
    type ValueAndGradient = fn(&[f64], &mut [f64]) -> f64;

    struct TestFunction {
        formula: ValueAndGradient,
        variables: usize,
        limits: PricedLimits,
    }

    impl SmoothFunction for TestFunction {
        fn limits(&self) -> &PricedLimits {
            &self.limits
        }

        fn evaluate(&mut self, point: &[F32x16], gradient: &mut [F32x16]) -> DualValue {
            let x: Vec<f64> = (0..self.variables).map(|i| f64::from(point.element(i))).collect();
            let mut slopes = vec![0.0; self.variables];
            let value = (self.formula)(&x, &mut slopes);
            for (i, slope) in slopes.into_iter().enumerate() {
                *gradient.element_mut(i) = slope as f32;
            }
            DualValue { upper_bound: value, primal: value }
        }
    }

    const WIDE: PriceRange = PriceRange { lower: -100.0, upper: 100.0 };

    fn tight_rule() -> StoppingRule<'static> {
        StoppingRule {
            value_tolerance: 1e-9,
            gradient_tolerance: 1e-4,
            cutoff: Cutoff::UpperBound(f64::NEG_INFINITY),
            max_evaluations: 300,
            stop: &|| false,
        }
    }

    fn minimise(
        formula: ValueAndGradient,
        start: &[f32],
        range: PriceRange,
        rule: StoppingRule<'_>,
    ) -> (Vec<f32>, Termination) {
        let mut layout = PriceLayout::default();
        layout.section(start.len(), 0);
        let mut point = vec![ZERO; layout.vectors()];
        for (i, &x) in start.iter().enumerate() {
            layout.limits.set(i, 1.0, range, 1.0);
            *point.element_mut(i) = x;
        }
        let mut function = TestFunction { formula, variables: start.len(), limits: layout.limits };
        let end = Lbfgs::default().minimise(&mut function, &mut point, 1.0, rule);
        ((0..start.len()).map(|i| point.element(i)).collect(), end)
    }

    /// The sum of `(i + 1)² (x[i] - i)²`, which is least at `x[i] = i`.
    fn quadratic(x: &[f64], gradient: &mut [f64]) -> f64 {
        let mut value = 0.0;
        for (i, (x, slope)) in x.iter().zip(gradient).enumerate() {
            let weight = (i as f64 + 1.0).powi(2);
            let error = x - i as f64;
            value += weight * error * error;
            *slope = 2.0 * weight * error;
        }
        value
    }

    fn rosenbrock(x: &[f64], gradient: &mut [f64]) -> f64 {
        let off_valley = x[1] - x[0] * x[0];
        gradient[0] = -400.0 * x[0] * off_valley - 2.0 * (1.0 - x[0]);
        gradient[1] = 200.0 * off_valley;
        100.0 * off_valley * off_valley + (1.0 - x[0]).powi(2)
    }

    fn assert_near(found: &[f32], expected: &[f32]) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3), "{found:?} is not {expected:?}");
    }

    #[test]
    fn it_finds_the_minimum_of_an_ill_conditioned_quadratic() {
        // Twenty variables take more than one vector.
        let (x, end) = minimise(quadratic, &[50.0; 20], WIDE, tight_rule());
        assert_near(&x, &(0..20).map(|i| i as f32).collect::<Vec<_>>());
        assert!(end.is_final && !end.is_cut_off);
    }

    #[test]
    fn it_finds_the_minimum_of_rosenbrocks_function() {
        let (x, end) = minimise(rosenbrock, &[-1.2, 1.0], WIDE, tight_rule());
        assert_near(&x, &[1.0, 1.0]);
        assert!(end.is_final);
    }

    #[test]
    fn it_stops_at_the_bounds_even_from_a_start_outside_them() {
        let (x, end) = minimise(quadratic, &[9.0; 5], PriceRange { lower: 1.5, upper: 3.5 }, tight_rule());
        assert_near(&x, &[1.5, 1.5, 2.0, 3.0, 3.5]);
        assert!(end.is_final);

        let (x, _) = minimise(rosenbrock, &[-1.2, 1.0], PriceRange { lower: -2.0, upper: 0.5 }, tight_rule());
        assert_near(&x, &[0.5, 0.25]);
    }

    #[test]
    fn a_cutoff_ends_a_run_short_of_the_minimum() {
        let rule = StoppingRule { cutoff: Cutoff::UpperBound(2.0), ..tight_rule() };
        let (_, end) = minimise(rosenbrock, &[-1.2, 1.0], WIDE, rule);
        assert!(end.is_cut_off && end.is_final);
        assert!((0.1..2.0).contains(&end.value.upper_bound));
    }

    #[test]
    fn a_run_that_is_stopped_or_out_of_evaluations_is_not_final() {
        for rule in
            [StoppingRule { max_evaluations: 5, ..tight_rule() }, StoppingRule { stop: &|| true, ..tight_rule() }]
        {
            let (_, end) = minimise(rosenbrock, &[-1.2, 1.0], WIDE, rule);
            assert!(!end.is_final);
        }
    }
}

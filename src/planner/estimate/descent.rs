//! Finds the best prices: limited-memory BFGS, kept within their bounds.

use std::collections::VecDeque;

use super::layout::Limits;
use crate::simd::keep_loop_scalar;
use crate::simd::single::{F32x16, ZERO};
use crate::simd::vectorised;

/// How many past steps shape the next.
const MEMORY: usize = 8;
/// Over how many steps progress is measured.
const WINDOW: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    /// No flows gain more. This is what the prices are chosen to lower.
    pub most: f64,
    /// What the blurred flows gain, with what they use beyond a limit charged at its price.
    pub plain: f64,
}

impl Reading {
    /// The true gain lies between the two, and much nearer the lower.
    pub fn likely(self) -> f64 {
        self.plain + 0.25 * (self.most - self.plain)
    }
}

pub(super) trait Surface {
    fn limits(&self) -> &Limits;
    fn read(&mut self, point: &[F32x16], slope: &mut [F32x16]) -> Reading;
}

/// When a descent ends.
#[derive(Clone, Copy)]
pub(super) struct Until<'a> {
    /// A few steps together win less than this.
    pub progress: f64,
    /// And the slope promises less than this.
    pub unrest: f64,
    pub floor: Floor,
    pub readings: usize,
    pub stop: &'a dyn Fn() -> bool,
}

/// A gain under which a design is of no interest, by one measure or the other.
#[derive(Clone, Copy)]
pub(super) enum Floor {
    Likely(f64),
    Most(f64),
}

impl Floor {
    fn is_above(self, reading: Reading) -> bool {
        match self {
            Self::Likely(floor) => reading.likely() < floor,
            Self::Most(floor) => reading.most < floor,
        }
    }
}

/// Where a descent ended. The surface was last read there.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub reading: Reading,
    /// What the slope promises for a whole usual step.
    pub unrest: f64,
    pub is_under_floor: bool,
    /// Whether going on would tell no more.
    pub is_final: bool,
}

struct Step {
    moved: Vec<F32x16>,
    turned: Vec<F32x16>,
    curvature: f32,
    weight: f32,
}

/// Keeps its vectors from one descent to the next.
#[derive(Default)]
pub(super) struct Descent {
    steps: VecDeque<Step>,
    spare: Vec<Step>,
    slope: Vec<F32x16>,
    next_slope: Vec<F32x16>,
    next: Vec<F32x16>,
    direction: Vec<F32x16>,
    free: Vec<F32x16>,
    /// How many readings it has taken in all.
    pub readings: u64,
}

impl Descent {
    /// Moves `point` downhill. `scale` is the share of each price's usual step with which to begin.
    pub fn run(&mut self, surface: &mut dyn Surface, point: &mut Vec<F32x16>, mut scale: f32, until: Until<'_>) -> End {
        for vector in [&mut self.slope, &mut self.next_slope, &mut self.next, &mut self.direction, &mut self.free] {
            vector.resize(point.len(), ZERO);
        }
        self.spare.extend(self.steps.drain(..));
        advance(&mut self.next, point, &self.direction, 0.0, surface.limits());
        std::mem::swap(point, &mut self.next);
        let mut here = surface.read(point, &mut self.slope);
        let last = self.readings + until.readings as u64;
        self.readings += 1;
        let mut path = vec![here.most];
        let mut has_slowed = false;
        while !until.floor.is_above(here) && self.readings < last && !(until.stop)() {
            self.aim(surface.limits(), point, scale);
            let Some(there) = self.search(surface, point, here, until) else {
                here = surface.read(point, &mut self.slope);
                self.readings += 1;
                has_slowed = self.steps.is_empty();
                self.spare.extend(self.steps.drain(..));
                if has_slowed { break } else { continue }
            };
            scale = self.remember(surface.limits(), point).unwrap_or(scale);
            std::mem::swap(point, &mut self.next);
            std::mem::swap(&mut self.slope, &mut self.next_slope);
            here = there;
            path.push(here.most);
            has_slowed = path.len() > WINDOW && path[path.len() - 1 - WINDOW] - here.most < until.progress;
            if has_slowed && f64::from(unrest(point, &self.slope, surface.limits())) < until.unrest {
                break;
            }
        }
        let unrest = f64::from(unrest(point, &self.slope, surface.limits()));
        let is_under_floor = until.floor.is_above(here);
        End { reading: here, unrest, is_under_floor, is_final: is_under_floor || (has_slowed && unrest < until.unrest) }
    }

    fn aim(&mut self, limits: &Limits, point: &[F32x16], scale: f32) {
        find_free(&mut self.free, &mut self.direction, point, &self.slope, limits);
        for step in self.steps.iter_mut().rev() {
            step.weight = dot(&step.moved, &self.direction) / step.curvature;
            add(&mut self.direction, -step.weight, &step.turned);
        }
        times(&mut self.direction, scale, &limits.step);
        for step in &self.steps {
            let weight = step.weight - dot(&step.turned, &self.direction) / step.curvature;
            add(&mut self.direction, weight, &step.moved);
        }
        times(&mut self.direction, -1.0, &self.free);
    }

    /// Leaves a lower point along the direction in `next`, and returns its reading, which is the last one taken.
    fn search(
        &mut self,
        surface: &mut dyn Surface,
        point: &[F32x16],
        here: Reading,
        until: Until<'_>,
    ) -> Option<Reading> {
        let mut length = 1.0f32;
        let mut has_overshot = false;
        for attempt in 0..12 {
            advance(&mut self.next, point, &self.direction, length, surface.limits());
            let promised = f64::from(along(&self.slope, point, &self.next));
            if promised.is_nan() || promised >= 0.0 {
                return None;
            }
            let there = surface.read(&self.next, &mut self.next_slope);
            self.readings += 1;
            let won = there.most - here.most;
            let still = f64::from(along(&self.next_slope, point, &self.next));
            // Where rounding hides so small a change, the slope still tells.
            if won <= 1e-4 * promised || (still <= 0.0 && won < 0.01 * until.progress) {
                if has_overshot || still > 0.9 * promised || until.floor.is_above(there) || attempt >= 6 {
                    return Some(there);
                }
                length *= 4.0;
            } else {
                has_overshot = true;
                length *=
                    if won.is_nan() { 0.1 } else { ((promised / (2.0 * (promised - won))) as f32).clamp(0.1, 0.5) };
            }
        }
        None
    }

    /// Keeps the step just taken, and returns the scale that it suggests.
    fn remember(&mut self, limits: &Limits, point: &[F32x16]) -> Option<f32> {
        let fresh = || Step { moved: Vec::new(), turned: Vec::new(), curvature: 0.0, weight: 0.0 };
        let mut step = self.spare.pop().unwrap_or_else(fresh);
        step.moved.resize(point.len(), ZERO);
        step.turned.resize(point.len(), ZERO);
        let stiffness = differences(&mut step, [point, &self.next], [&self.slope, &self.next_slope], &limits.step);
        step.curvature = dot(&step.moved, &step.turned);
        let scale = step.curvature / stiffness;
        if step.curvature <= -1e-3 * along(&self.slope, point, &self.next) || !scale.is_normal() {
            self.spare.push(step);
            return None;
        }
        if self.steps.len() == MEMORY {
            self.spare.extend(self.steps.pop_front());
        }
        self.steps.push_back(step);
        Some(scale)
    }
}

vectorised! {
    fn dot(a: &[F32x16], b: &[F32x16]) -> f32 {
        let mut total = ZERO;
        a.iter().zip(b).for_each(|(&a, &b)| total += a * b);
        total.total()
    }

    /// The change that a slope promises from one point to another.
    fn along(slope: &[F32x16], from: &[F32x16], to: &[F32x16]) -> f32 {
        let mut total = ZERO;
        slope.iter().zip(from).zip(to).for_each(|((&slope, &from), &to)| total += slope * (to - from));
        total.total()
    }

    /// What the slope promises for a whole usual step.
    fn unrest(point: &[F32x16], slope: &[F32x16], limits: &Limits) -> f32 {
        let mut total = ZERO;
        for (at, (&point, &slope)) in point.iter().zip(slope).enumerate() {
            total += slope * (point - (point - slope * limits.step[at]).max(limits.lower[at]).min(limits.upper[at]));
        }
        total.total()
    }

    fn add(sum: &mut [F32x16], factor: f32, other: &[F32x16]) {
        sum.iter_mut().zip(other).for_each(|(sum, &other)| *sum += other * factor);
    }

    fn times(product: &mut [F32x16], factor: f32, other: &[F32x16]) {
        for (product, &other) in product.iter_mut().zip(other) {
            keep_loop_scalar();
            *product = *product * other * factor;
        }
    }

    fn advance(to: &mut [F32x16], from: &[F32x16], direction: &[F32x16], length: f32, limits: &Limits) {
        for (at, to) in to.iter_mut().enumerate() {
            keep_loop_scalar();
            let moved = if length == 0.0 { from[at] } else { from[at] + direction[at] * length };
            *to = moved.max(limits.lower[at]).min(limits.upper[at]);
        }
    }

    /// Marks with 1 the prices that are not pressed against a bound, and copies their slopes.
    fn find_free(free: &mut [F32x16], free_slope: &mut [F32x16], point: &[F32x16], slope: &[F32x16], limits: &Limits) {
        for (at, free) in free.iter_mut().enumerate() {
            keep_loop_scalar();
            let down = (point[at] - limits.lower[at]).zip(slope[at], |room, slope| if slope > 0.0 { room } else { 0.0 });
            let up = (limits.upper[at] - point[at]).zip(slope[at], |room, slope| if slope > 0.0 { 0.0 } else { room });
            *free = F32x16::from(1.0).where_nonzero(down + up);
            free_slope[at] = slope[at].where_nonzero(*free);
        }
    }

    /// Fills in a step, and returns the square of its change in slope, weighted by the usual steps.
    fn differences(step: &mut Step, points: [&[F32x16]; 2], slopes: [&[F32x16]; 2], usual: &[F32x16]) -> f32 {
        let mut total = ZERO;
        for (at, (moved, turned)) in step.moved.iter_mut().zip(&mut step.turned).enumerate() {
            *moved = points[1][at] - points[0][at];
            *turned = (slopes[1][at] - slopes[0][at]).where_nonzero(*moved);
            total += *turned * usual[at] * *turned;
        }
        total.total()
    }
}

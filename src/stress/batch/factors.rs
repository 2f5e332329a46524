//! Shocked values as slots that are worked out once for a batch of runs, with no copy of the model.

use crate::model::change::shifted_from;
use crate::model::schema::Range;
use crate::policy::query::Value;
use crate::shocks::shock::Action;
use crate::simd::double::{F64x16, ONE};
use crate::simd::{Vector, WIDTH};

/// A [`Value`] that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Operand {
    base_bits: u64,
    slot: u32,
}

pub(super) fn operand(value: Value) -> Operand {
    Operand { base_bits: value.base.to_bits(), slot: value.slot }
}

#[inline(always)]
fn read(operand: Operand, slots: &[F64x16]) -> F64x16 {
    slots[operand.slot as usize] * f64::from_bits(operand.base_bits)
}

/// How one slot follows from earlier ones and a draw.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    Scaled {
        slot: u32,
        draw: usize,
    },
    Applied {
        value: Operand,
        action: Action,
        draw: usize,
        range: Range,
    },
    /// One of a year's values, as a shift brings it to `season`.
    Shifted {
        year: Vec<Operand>,
        season: usize,
        draw: usize,
    },
    Product(u32, u32),
    /// The lesser of a slot and a number.
    Capped {
        slot: u32,
        most_bits: u64,
    },
}

/// The formulas of every slot after the first.
#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    pub formulas: Vec<Formula>,
}

impl Factors {
    #[inline(always)]
    pub fn work_out(&self, draws: &[F64x16], slots: &mut Vec<F64x16>) {
        slots.clear();
        slots.push(ONE);
        for formula in &self.formulas {
            let values = match *formula {
                Formula::Scaled { slot, draw } => slots[slot as usize] * draws[draw].max(0.0),
                Formula::Applied { value, action, draw, range } => {
                    read(value, slots).zip(draws[draw], |value, draw| action.applied(value, draw, range))
                }
                Formula::Product(a, b) => slots[a as usize] * slots[b as usize],
                Formula::Capped { slot, most_bits } => slots[slot as usize].min(f64::from_bits(most_bits)),
                Formula::Shifted { ref year, season, draw } => Vector(std::array::from_fn::<_, WIDTH, _>(|run| {
                    let from = year[shifted_from(season, draws[draw].0[run].round() as i64, year.len())];
                    slots[from.slot as usize].0[run] * f64::from_bits(from.base_bits)
                })),
            };
            slots.push(values);
        }
    }
}

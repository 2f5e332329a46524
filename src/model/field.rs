//! One column of a model, stored in proportion to what was given.
//!
//! A field is indexed only by the keys on which it can differ, cells that the same rows settle share one series, and a
//! series that does not change over time is one number.

use super::schema::{Cell, MOST_KEYS};

/// The most cells that one column may tell apart, time aside.
pub(crate) const MOST_CELLS: usize = 50_000_000;

/// The most numbers that one column may hold.
pub(crate) const MOST_VALUES: usize = 200_000_000;

/// How many names of each key a field tells apart: 1 for a key that it does not depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape(pub [u32; MOST_KEYS]);

impl Shape {
    pub const SINGLE: Self = Self([1; MOST_KEYS]);

    pub fn cell_count(self) -> usize {
        self.0.iter().fold(1usize, |count, &size| count.saturating_mul(size as usize))
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|key| self.0[key].max(other.0[key])))
    }

    /// Every cell, the last key moving fastest.
    pub fn cells(self) -> impl Iterator<Item = Cell> + Clone {
        let [a, b, c, d] = self.0;
        (0..a).flat_map(move |a| (0..b).flat_map(move |b| (0..c).flat_map(move |c| (0..d).map(move |d| [a, b, c, d]))))
    }

    fn strides(self) -> [u32; MOST_KEYS] {
        let mut strides = [0; MOST_KEYS];
        let mut stride = 1;
        for key in (0..MOST_KEYS).rev().filter(|&key| self.0[key] > 1) {
            strides[key] = stride;
            stride *= self.0[key];
        }
        strides
    }
}

/// Where a series starts, doubled, plus 1 if it changes over time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot(u32);

impl Slot {
    fn start(self) -> usize {
        (self.0 >> 1) as usize
    }

    fn varies(self) -> usize {
        (self.0 & 1) as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    shape: Shape,
    strides: [u32; MOST_KEYS],
    steps: usize,
    slots: Vec<Slot>,
    values: Vec<f64>,
}

impl Field {
    pub fn constant(value: f64, steps: usize) -> Self {
        let mut field = Self::empty(Shape::SINGLE, steps);
        let slot = field.store(&[value]);
        field.push(slot);
        field
    }

    /// A field to be filled by one [`Field::push`] for each of `shape.cells()`.
    pub fn empty(shape: Shape, steps: usize) -> Self {
        Self {
            shape,
            strides: shape.strides(),
            steps,
            slots: Vec::with_capacity(shape.cell_count()),
            values: Vec::new(),
        }
    }

    /// A field in which every cell has `value`, until [`Field::put`] gives some a series of their own. The system gives
    /// memory only to the parts that are written, so a field with few such cells is cheap however large its shape.
    pub fn mostly(value: f64, shape: Shape, steps: usize) -> Self {
        let slots = vec![0_u32; shape.cell_count()].into_iter().map(Slot).collect();
        Self { shape, strides: shape.strides(), steps, slots, values: vec![value] }
    }

    pub fn put(&mut self, cell: Cell, slot: Slot) {
        let position = self.position(cell);
        self.slots[position] = slot;
    }

    /// The cells that have a value above 0 at some step. A key that the field does not depend on is 0.
    pub fn positive_cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        let mut position = 0;
        for run in self.slots.chunk_by(|a, b| a == b) {
            if self.series_of(run[0]).iter().any(|&value| value > 0.0) {
                cells.extend((position..position + run.len()).map(|position| self.cell_at(position)));
            }
            position += run.len();
        }
        cells
    }

    fn cell_at(&self, position: usize) -> Cell {
        std::array::from_fn(|key| (position as u32).checked_div(self.strides[key]).unwrap_or(0) % self.shape.0[key])
    }

    #[inline]
    fn position(&self, cell: Cell) -> usize {
        let [a, b, c, d] = self.strides;
        (cell[0] * a + cell[1] * b + cell[2] * c + cell[3] * d) as usize
    }

    pub fn store(&mut self, series: &[f64]) -> Slot {
        let varies = series.iter().any(|value| value.to_bits() != series[0].to_bits());
        let slot = Slot((self.values.len() as u32) << 1 | u32::from(varies));
        self.values.extend_from_slice(if varies { series } else { &series[..1] });
        slot
    }

    pub fn push(&mut self, slot: Slot) {
        self.slots.push(slot);
    }

    pub fn is_too_large(&self) -> bool {
        self.values.len() > MOST_VALUES
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Equal for cells that share a series.
    #[inline]
    pub fn slot(&self, cell: Cell) -> Slot {
        self.slots[self.position(cell)]
    }

    #[inline]
    pub fn get(&self, cell: Cell, step: usize) -> f64 {
        let slot = self.slot(cell);
        self.values[slot.start() + slot.varies() * step]
    }

    /// A cell's values: one for each step, or a single one where they are all the same.
    #[inline]
    pub fn series(&self, cell: Cell) -> &[f64] {
        self.series_of(self.slot(cell))
    }

    #[inline]
    fn series_of(&self, slot: Slot) -> &[f64] {
        &self.values[slot.start()..][..if slot.varies() == 1 { self.steps } else { 1 }]
    }

    /// A copy of the same or a finer `shape`, in which `edit` has had each cell that `group` puts in some group.
    /// Cells of one group that shared a series are edited once, and go on sharing.
    pub fn edited(
        &self,
        shape: Shape,
        group: impl Fn(Cell) -> Option<usize>,
        mut edit: impl FnMut(Cell, usize, &mut [f64]),
    ) -> Self {
        let mut field = Self::empty(self.shape.union(shape), self.steps);
        let mut done = rustc_hash::FxHashMap::default();
        let mut series = vec![0.0; self.steps];
        for cell in field.shape.cells() {
            let group = group(cell);
            let slot = *done.entry((self.slot(cell), group)).or_insert_with(|| {
                let Some(group) = group else { return field.store(self.series(cell)) };
                match self.series(cell) {
                    [value] => series.fill(*value),
                    values => series.copy_from_slice(values),
                }
                edit(cell, group, &mut series);
                field.store(&series)
            });
            field.push(slot);
        }
        field
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_of_one_cell_leaves_the_rest_shared() {
        let field = Field::constant(2.0, 36);
        let edited =
            field.edited(Shape([100, 1, 50, 1]), |cell| (cell == [7, 0, 3, 0]).then_some(0), |_, _, s| s[5] = 9.0);
        assert_eq!(edited.get([7, 4, 3, 0], 5), 9.0);
        assert_eq!(edited.get([7, 4, 3, 0], 6), 2.0);
        assert_eq!(edited.get([8, 4, 3, 0], 5), 2.0);
        assert_eq!(edited.values.len(), 37);
    }
}

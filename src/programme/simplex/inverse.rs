//! The inverse of a basis in product form: a sparse matrix, and one eta vector for each pivot since.

/// A smaller entry is rounding.
pub(super) const TINY: f64 = 1e-13;

/// The rows or the columns of a sparse matrix.
#[derive(Clone, Debug)]
pub(super) struct Sparse<T = f64> {
    starts: Vec<usize>,
    entries: Vec<(u32, T)>,
}

impl<T: Copy> Sparse<T> {
    pub fn new() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }

    pub fn push(&mut self, entries: impl IntoIterator<Item = (u32, T)>) {
        self.entries.extend(entries);
        self.starts.push(self.entries.len());
    }

    #[inline(always)]
    pub fn line(&self, index: usize) -> &[(u32, T)] {
        &self.entries[self.starts[index]..self.starts[index + 1]]
    }

    /// `count` is the length of a line.
    pub fn transposed(&self, count: usize) -> Self {
        let mut lines = vec![Vec::new(); count];
        for index in 0..self.starts.len() - 1 {
            for &(across, value) in self.line(index) {
                lines[across as usize].push((index as u32, value));
            }
        }
        let mut transposed = Self::new();
        lines.into_iter().for_each(|line| transposed.push(line));
        transposed
    }
}

impl Sparse {
    /// Adds a multiple of one line to a dense vector.
    #[inline(always)]
    pub fn add_line(&self, index: usize, factor: f64, to: &mut [f64]) {
        for &(across, value) in self.line(index) {
            to[across as usize] += factor * value;
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Etas {
    size: usize,
    /// By pivot: its position in the basis.
    positions: Vec<usize>,
    /// By pivot: what a unit in that position becomes, less that unit.
    vectors: Vec<f64>,
}

impl Etas {
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.positions.clear();
        self.vectors.clear();
    }

    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// `column` is the entering one, in terms of the present basis.
    #[inline(always)]
    pub fn push(&mut self, position: usize, column: &[f64]) {
        let inverse = 1.0 / column[position];
        let first = self.vectors.len();
        self.vectors.extend(column.iter().map(|value| -value * inverse));
        self.vectors[first + position] = inverse - 1.0;
        self.positions.push(position);
    }

    /// Takes a column from terms of the first basis to those of the present one (FTRAN).
    #[inline(always)]
    pub fn forward(&self, column: &mut [f64]) {
        for (&position, eta) in self.positions.iter().zip(self.vectors.chunks_exact(self.size)) {
            let factor = column[position];
            if factor.abs() > TINY {
                for (value, eta) in column.iter_mut().zip(eta) {
                    *value += factor * eta;
                }
            }
        }
    }

    /// Takes a row from terms of the present basis to those of the first (BTRAN).
    #[inline(always)]
    pub fn backward(&self, row: &mut [f64]) {
        for (&position, eta) in self.positions.iter().zip(self.vectors.chunks_exact(self.size)).rev() {
            row[position] += dot(row, eta);
        }
    }

    /// The same for a row that is 1 in one position. The result has few entries, and is a list of them.
    #[inline(always)]
    pub fn backward_from_unit(&self, position: usize, row: &mut Vec<(usize, f64)>) {
        row.clear();
        row.push((position, 1.0));
        for (&position, eta) in self.positions.iter().zip(self.vectors.chunks_exact(self.size)).rev() {
            let mut change = 0.0;
            for &(at, value) in row.iter() {
                change += value * eta[at];
            }
            if change.abs() > TINY {
                match row.iter_mut().find(|(at, _)| *at == position) {
                    Some((_, value)) => *value += change,
                    None => row.push((position, change)),
                }
            }
        }
    }
}

/// In eight running sums, which the compiler can keep in vectors without changing the result.
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, rest_of_a) = a.as_chunks::<8>();
    let (b, rest_of_b) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for at in 0..8 {
            sums[at] += a[at] * b[at];
        }
    }
    rest_of_a.iter().zip(rest_of_b).fold(sums.iter().sum(), |sum: f64, (a, b)| sum + a * b)
}

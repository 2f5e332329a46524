//! A sparse matrix in the sliced ELLPACK format, for quick products with a vector.

/// How many rows are multiplied side by side. Their sums do not wait for each other, and they share one loop.
const SLICE: usize = 8;

/// One entry of each row of a slice. A row that has run out has coefficients of 0.
#[derive(Clone, Copy, Default)]
struct Entries {
    columns: [u32; SLICE],
    coefficients: [f32; SLICE],
}

pub(super) struct SlicedMatrix {
    /// By slice: the length of its longest row.
    widths: Vec<usize>,
    entries: Vec<Entries>,
    /// Room for the vector. Its length is a power of two, so that a mask on each column spares the check of its bounds.
    padded: Vec<f32>,
}

impl SlicedMatrix {
    /// Little is wasted if the rows come in order of their length.
    pub fn new(rows: &[Vec<(usize, f64)>], column_count: usize) -> Self {
        let padded = vec![0.0; column_count.next_power_of_two()];
        let mut matrix = Self { widths: Vec::new(), entries: Vec::new(), padded };
        for slice in rows.chunks(SLICE) {
            let width = slice.iter().map(Vec::len).max().unwrap_or(0);
            let first = matrix.entries.len();
            matrix.widths.push(width);
            matrix.entries.resize(first + width, Entries::default());
            for (slot, row) in slice.iter().enumerate() {
                for (entries, &(column, coefficient)) in matrix.entries[first..].iter_mut().zip(row) {
                    entries.columns[slot] = column as u32;
                    entries.coefficients[slot] = coefficient as f32;
                }
            }
        }
        matrix
    }

    /// Room for a product, which is a whole number of slices.
    pub fn empty_product(&self) -> Vec<f32> {
        vec![0.0; self.widths.len() * SLICE]
    }

    pub fn multiply(&mut self, vector: &[f32], product: &mut [f32]) {
        self.padded[..vector.len()].copy_from_slice(vector);
        let mask = self.padded.len() - 1;
        let vector = &self.padded[..=mask];
        let mut rest = self.entries.as_slice();
        for (&width, product) in self.widths.iter().zip(product.chunks_exact_mut(SLICE)) {
            let (slice, later) = rest.split_at(width);
            rest = later;
            let mut sums = [0.0; SLICE];
            for entries in slice {
                for (slot, sum) in sums.iter_mut().enumerate() {
                    *sum += entries.coefficients[slot] * vector[entries.columns[slot] as usize & mask];
                }
            }
            product.copy_from_slice(&sums);
        }
    }
}

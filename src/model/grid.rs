//! A number for each pair of two kinds of name.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::{Model, Named};

#[derive(Clone, Debug)]
pub(crate) struct Grid<Row, Col, T = f64> {
    columns: usize,
    cells: Vec<T>,
    ids: PhantomData<(Row, Col)>,
}

impl<Row: Named, Col: Named, T: Clone> Grid<Row, Col, T> {
    pub fn filled(model: &Model, value: T) -> Self {
        let [rows, columns] = [Row::KEY, Col::KEY].map(|key| model.catalogue.names(key).len());
        Self { columns, cells: vec![value; rows * columns], ids: PhantomData }
    }

    pub fn from_fn(model: &Model, mut value: impl FnMut(Row, Col) -> T) -> Self {
        let pairs = model.ids::<Row>().flat_map(|row| model.ids::<Col>().map(move |column| (row, column)));
        let cells = pairs.map(|(row, column)| value(row, column)).collect();
        Self { columns: model.ids::<Col>().len(), cells, ids: PhantomData }
    }
}

impl<Row: Named, Col: Named, T> Index<(Row, Col)> for Grid<Row, Col, T> {
    type Output = T;

    #[inline]
    fn index(&self, (row, column): (Row, Col)) -> &T {
        &self.cells[row.number() as usize * self.columns + column.number() as usize]
    }
}

impl<Row: Named, Col: Named, T> IndexMut<(Row, Col)> for Grid<Row, Col, T> {
    #[inline]
    fn index_mut(&mut self, (row, column): (Row, Col)) -> &mut T {
        &mut self.cells[row.number() as usize * self.columns + column.number() as usize]
    }
}

/// `make` of every pair, the second moving fastest.
pub(crate) fn each_pair<A: Copy, B, T>(
    firsts: impl Iterator<Item = A> + Clone,
    seconds: impl Iterator<Item = B> + Clone,
    make: impl Fn(A, B) -> T + Copy,
) -> impl Iterator<Item = T> + Clone {
    firsts.flat_map(move |first| seconds.clone().map(move |second| make(first, second)))
}

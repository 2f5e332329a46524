//! Solves one small linear programme very many times, each time with other numbers.
//!
//! A call to Clp costs more than all the pivots that such a solve needs. So Clp solves the programme once, and the inverse
//! of its basis is kept. Every later solve starts from that basis, and so does not depend on the solves before it.

mod inverse;
mod methods;
mod problem;
mod start;
mod tableau;
mod vectors;

pub(super) use problem::{Numbers, Pattern, Solution, solve_with_clp};
pub(super) use start::Start;
pub(super) use tableau::Simplex;

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus as Random;

    use super::*;
    use crate::programme::limit::Bounds;

    const ROWS: u32 = 12;
    const COLUMNS: usize = 30;

    /// The first columns are dear slacks, so that every row can be met.
    fn pattern(random: &mut Random) -> Pattern {
        let mut pattern = Pattern::default();
        for row in (0..ROWS).chain(0..ROWS) {
            pattern.push([row]);
        }
        for _ in 0..COLUMNS {
            pattern.push((0..ROWS).filter(|_| random.random_bool(0.3)));
        }
        pattern
    }

    /// Whole numbers make many ties, and some coefficients 0.
    fn numbers(pattern: &Pattern, random: &mut Random) -> Numbers {
        let mut whole = |least: i32, most: i32| f64::from(random.random_range(least..=most));
        let slacks = 2 * ROWS as usize;
        let mut numbers = Numbers::default();
        for column in 0..pattern.columns() {
            if column < slacks {
                numbers.costs.push(50.0);
                numbers.uppers.push(f64::INFINITY);
                numbers.elements.push(if column < ROWS as usize { 1.0 } else { -1.0 });
            } else {
                let cost = whole(-4, 4);
                numbers.costs.push(cost);
                numbers.uppers.push(if cost < 0.0 || whole(0, 1) > 0.0 { whole(0, 5) } else { f64::INFINITY });
                numbers.elements.extend(pattern.span(column).map(|_| whole(-2, 3)));
            }
        }
        for _ in 0..ROWS {
            let level = whole(0, 9);
            let lower = if whole(0, 1) > 0.0 { level } else { f64::NEG_INFINITY };
            let upper = if whole(0, 2) > 0.0 { level } else { f64::INFINITY };
            numbers.rows.push(Bounds { lower, upper });
        }
        numbers
    }

    fn cost(numbers: &Numbers, values: &[f64]) -> f64 {
        numbers.costs.iter().zip(values).map(|(cost, value)| cost * value).sum()
    }

    #[test]
    fn it_finds_clps_optimum_whatever_numbers_have_changed() {
        let mut simplex = Simplex::default();
        for seed in 0..40 {
            let random = &mut Random::seed_from_u64(seed);
            let pattern = pattern(random);
            let first = numbers(&pattern, random);
            let start = Start::new(&pattern, &first, &solve_with_clp(&pattern, &first, None).unwrap().basis);
            for _ in 0..10 {
                let other = numbers(&pattern, random);
                let changed: Vec<usize> = (0..pattern.columns()).collect();
                let own = cost(&other, simplex.solve(&pattern, &start, &other, &changed).unwrap());
                let best = cost(&other, &solve_with_clp(&pattern, &other, None).unwrap().values);
                assert!((own - best).abs() < 1e-6, "{seed}: {own} and {best}");
            }
        }
    }

    #[test]
    fn a_programme_with_no_solution_gets_none() {
        let mut pattern = Pattern::default();
        pattern.push([0]);
        let rows = vec![Bounds { lower: 1.0, upper: f64::INFINITY }];
        let numbers = Numbers { rows, costs: vec![1.0], uppers: vec![f64::INFINITY], elements: vec![1.0] };
        let start = Start::new(&pattern, &numbers, &solve_with_clp(&pattern, &numbers, None).unwrap().basis);
        let mut simplex = Simplex::default();
        assert_eq!(simplex.solve(&pattern, &start, &numbers, &[]), Some(&[1.0][..]));
        assert_eq!(simplex.solve(&pattern, &start, &Numbers { uppers: vec![0.5], ..numbers.clone() }, &[]), None);
        assert_eq!(simplex.solve(&pattern, &start, &Numbers { costs: vec![-1.0], ..numbers }, &[]), None);
    }
}

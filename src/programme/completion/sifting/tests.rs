use super::*;
use crate::model::Period;
use crate::programme::limit::Variable;

const RULES: [Breach; 5] =
    [Breach::Physical, Breach::Demand, Breach::OutsourceShare, Breach::MinimumStock, Breach::Funding];

/// Rows and columns are told apart by their periods alone.
fn programme(rows: &[(f64, f64)], columns: &[(f64, &[(u32, f64)])]) -> Linear {
    let mut linear = Linear { money_unit: 1.0, ..Linear::default() };
    for (number, &(lower, upper)) in (0..).zip(rows) {
        let limit = Limit::Gap(Period(number));
        linear.rows.push(Row { limit, lower, upper, needs_two: false, is_forced: false });
    }
    for (number, &(cost, entries)) in (0..).zip(columns) {
        linear.entries.extend(entries);
        linear.columns.push(Column {
            variable: Variable::Cash(Period(number)),
            cost,
            upper: f64::INFINITY,
            unit: 1.0,
            breach: None,
            eager: number == 0,
            group: 0,
            end: linear.entries.len(),
        });
    }
    linear
}

fn solved(linear: &Linear) -> (Sifter<'_>, Vec<f64>) {
    let mut sifter = Sifter::new(linear, None, false);
    sifter.solve(RULES).unwrap();
    let mut values = vec![0.0; linear.columns.len()];
    for (column, value) in sifter.solution() {
        values[column] = (value * 1e6).round() / 1e6;
    }
    (sifter, values)
}

#[test]
fn only_the_columns_that_help_come_in() {
    // Ten units are needed. They cost 5, or 1 for up to four of them, or 9.
    let rows = [(10.0, 10.0), (f64::NEG_INFINITY, 4.0)];
    let linear = programme(&rows, &[(5.0, &[(0, 1.0)]), (1.0, &[(0, 1.0), (1, 1.0)]), (9.0, &[(0, 1.0)])]);
    let (sifter, values) = solved(&linear);
    assert_eq!(values, [6.0, 4.0, 0.0]);
    assert_eq!(sifter.columns_in, [0, 1]);
    assert_eq!(sifter.prices(), [(Limit::Gap(Period(0)), -5.0), (Limit::Gap(Period(1)), 4.0)]);
}

#[test]
fn a_row_that_needs_two_columns_comes_in_with_the_second() {
    let rows = [(f64::NEG_INFINITY, 3.0), (f64::NEG_INFINITY, 2.0)];
    let mut linear = programme(&rows, &[(-2.0, &[(0, 1.0), (1, 1.0)]), (-1.0, &[(0, 1.0)])]);
    linear.rows[0].needs_two = true;
    linear.columns.iter_mut().for_each(|column| column.upper = 3.0);
    assert_eq!(solved(&linear).1, [2.0, 1.0]);

    linear.columns[1].cost = 1.0;
    let (sifter, values) = solved(&linear);
    assert_eq!(values, [2.0, 0.0]);
    assert_eq!(sifter.rows_in, [1]);
}

#[test]
fn a_breach_is_kept_to_the_least_whatever_that_costs() {
    // Ten units are needed, and seven can be had, at a price far above the first solve's penalty.
    let rows = [(10.0, 10.0), (f64::NEG_INFINITY, 7.0)];
    let mut linear = programme(&rows, &[(0.0, &[(0, 1.0)]), (1e4, &[(0, 1.0), (1, 1.0)])]);
    linear.columns[0].breach = Some(Breach::Demand);
    assert_eq!(solved(&linear).1, [3.0, 7.0]);
}

#[test]
fn a_start_from_rough_values_ends_at_the_same_optimum() {
    // Each of many demands is met from its own dear source, or from a cheap one that all share.
    let demands = 3_000;
    let mut rows = vec![(1.0, 1.0); demands as usize];
    rows.push((f64::NEG_INFINITY, 1_000.5));
    let entries: Vec<_> = (0..demands).map(|row| [(row, 1.0), (demands, 1.0)]).collect();
    let sources = entries.iter().flat_map(|both| [(2.0 + f64::from(both[0].0) / 1e3, &both[..1]), (1.0, &both[..])]);
    let mut linear = programme(&rows, &sources.collect::<Vec<_>>());
    linear.columns.iter_mut().for_each(|column| column.eager = true);
    let plain = solved(&linear).1;
    linear.is_of_a_works = true;
    assert!(crash::is_worthwhile(&linear));
    assert_eq!(solved(&linear).1, plain);
}

#[test]
fn a_gain_with_no_limit_is_told_from_a_numerical_failure() {
    let linear = programme(&[(0.0, 0.0)], &[(-1.0, &[(0, 1.0)]), (0.0, &[(0, -1.0)])]);
    assert_eq!(Sifter::new(&linear, None, false).solve(RULES), Err(Failure::Unbounded));
}

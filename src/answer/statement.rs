//! A financial statement: named lines by period and by year, some of them worked out from others.

/// How a year's figure follows from those of its periods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OverAYear {
    Sum,
    First,
    Last,
}

/// Where a line's figures come from. Other lines are given by their names.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Ledger(OverAYear),
    Total(&'static [&'static str]),
    /// Undefined where there is nothing to divide by.
    Ratio(&'static str, &'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interval {
    Period,
    Year,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// Its column in a report's tables.
    pub name: &'static str,
    pub label: &'static str,
    pub source: Source,
    /// Before the first period, on a balance sheet.
    pub opening: Option<f64>,
    by_period: Vec<f64>,
    by_year: Vec<f64>,
}

/// Less than this is what rounding leaves of 0.
const NOTHING: f64 = 1e-9;

impl Line {
    pub fn figures(&self, interval: Interval) -> &[f64] {
        match interval {
            Interval::Period => &self.by_period,
            Interval::Year => &self.by_year,
        }
    }

    pub fn is_worked_out(&self) -> bool {
        !matches!(self.source, Source::Ledger(_))
    }

    fn has_a_figure(&self) -> bool {
        self.by_period.iter().chain(&self.opening).any(|figure| figure.abs() > NOTHING)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub title: &'static str,
    pub lines: Vec<Line>,
    seasons: usize,
}

impl Statement {
    /// `seasons` is the number of periods in a year.
    pub fn new(title: &'static str, seasons: usize) -> Self {
        Self { title, lines: Vec::new(), seasons }
    }

    /// # Panics
    /// If there is no such line.
    pub fn line(&self, name: &str) -> &Line {
        self.lines.iter().find(|line| line.name == name).expect("a statement names only lines that it has")
    }

    /// A copy of one line's figures by period.
    pub fn by_period(&self, name: &str) -> Vec<f64> {
        self.line(name).by_period.clone()
    }

    /// The lines that a reader needs: all but those from the ledger that are 0 throughout.
    pub fn shown(&self) -> Vec<&Line> {
        self.lines.iter().filter(|line| line.is_worked_out() || line.has_a_figure()).collect()
    }

    pub fn add(&mut self, name: &'static str, label: &'static str, over_a_year: OverAYear, by_period: Vec<f64>) {
        let of_year = |periods: &[f64]| match over_a_year {
            OverAYear::Sum => periods.iter().sum(),
            OverAYear::First => periods[0],
            OverAYear::Last => periods[periods.len() - 1],
        };
        let by_year = by_period.chunks(self.seasons).map(of_year).collect();
        self.lines.push(Line { name, label, source: Source::Ledger(over_a_year), opening: None, by_period, by_year });
    }

    /// What comes in or goes out during each period.
    pub fn flow(&mut self, name: &'static str, label: &'static str, by_period: Vec<f64>) {
        self.add(name, label, OverAYear::Sum, by_period);
    }

    /// What there is before the first period, and at each period's end.
    pub fn balance(&mut self, name: &'static str, label: &'static str, opening: f64, by_period: Vec<f64>) {
        self.add(name, label, OverAYear::Last, by_period);
        if let Some(line) = self.lines.last_mut() {
            line.opening = Some(opening);
        }
    }

    pub fn total(&mut self, name: &'static str, label: &'static str, parts: &'static [&'static str]) {
        let lines: Vec<&Line> = parts.iter().map(|part| self.line(part)).collect();
        let sums = |interval| {
            let columns = 0..lines[0].figures(interval).len();
            columns.map(|at| lines.iter().map(|line| line.figures(interval)[at]).sum()).collect()
        };
        let line = Line {
            name,
            label,
            source: Source::Total(parts),
            opening: lines.iter().map(|line| line.opening).sum(),
            by_period: sums(Interval::Period),
            by_year: sums(Interval::Year),
        };
        self.lines.push(line);
    }

    pub fn ratio(&mut self, name: &'static str, label: &'static str, above: &'static str, below: &'static str) {
        let ratios = |interval| {
            let pairs = self.line(above).figures(interval).iter().zip(self.line(below).figures(interval));
            pairs.map(|(above, &below)| if below > NOTHING { above / below } else { f64::NAN }).collect()
        };
        let line = Line {
            name,
            label,
            source: Source::Ratio(above, below),
            opening: None,
            by_period: ratios(Interval::Period),
            by_year: ratios(Interval::Year),
        };
        self.lines.push(line);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_year_sums_its_flows_and_takes_its_ratios_from_the_sums() {
        let mut statement = Statement::new("Test", 2);
        statement.flow("profit", "Profit", vec![1.0, 5.0, 2.0, 2.0]);
        statement.flow("interest", "Interest", vec![1.0, 2.0, 0.0, 0.0]);
        statement.ratio("cover", "Cover", "profit", "interest");
        let cover = statement.line("cover").figures(Interval::Year);
        assert!(cover[0] == 2.0 && cover[1].is_nan());
    }
}

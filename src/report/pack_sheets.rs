//! The pack for the bank as sheets to read and print: lines down, time across, and totals as formulas.
//!
//! Each formula is stored with its result, for programs that do not calculate. No formula holds any of the user's text.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Formula, Workbook, Worksheet, XlsxError};

use super::cover::Cover;
use crate::answer::pack::Pack;
use crate::answer::statement::{Interval, Line, OverAYear, Source, Statement};
use crate::text::column_letters;

type Result<T> = std::result::Result<T, XlsxError>;

/// A sheet has 16,384 columns, of which the labels and the opening balances take two.
const MOST_PERIODS: usize = 16_382;
/// So many columns of figures print on one page.
const COLUMNS_ON_A_PAGE: usize = 13;
const A4: u8 = 9;

pub(super) fn add(book: &mut Workbook, cover: &Cover, pack: &Pack) -> Result<()> {
    if cover.model.calendar().period_count() > MOST_PERIODS {
        return Ok(());
    }
    let statements = [&pack.income, &pack.cash_flow, &pack.balance_sheet];
    let by_period = |statement: &Statement| format!("{} by period", statement.title);
    for statement in statements {
        let mut sheet = Sheet::new(book, cover, &format!("{} by year", statement.title), Interval::Year)?;
        sheet.periods_sheet = Some(by_period(statement));
        sheet.write(statement.title, statement, &statement.shown())?;
    }
    let all_lines: Vec<&Line> = pack.cover.lines.iter().collect();
    Sheet::new(book, cover, "Cover by year", Interval::Year)?.write(pack.cover.title, &pack.cover, &all_lines)?;
    for statement in statements {
        let mut sheet = Sheet::new(book, cover, &by_period(statement), Interval::Period)?;
        sheet.write(statement.title, statement, &statement.shown())?;
    }
    debt(book, cover, pack)?;
    loans(book, cover, pack)
}

fn debt(book: &mut Workbook, cover: &Cover, pack: &Pack) -> Result<()> {
    let has_base = cover.model.finance().advances().is_some();
    let lines: Vec<&Line> = pack.debt.lines.iter().filter(|line| has_base || line.name != "borrowing_base").collect();
    let mut sheet = Sheet::new(book, cover, pack.debt.title, Interval::Period)?;
    sheet.write(pack.debt.title, &pack.debt, &lines)?;
    let row = sheet.top - 1;
    let right = Format::new().set_align(FormatAlign::Right);
    sheet.cells.write_string(row, 0, "What binds")?;
    for at in 0..pack.binds.len() {
        sheet.cells.write_string_with_format(row, at as u16 + 1, pack.what_binds(at), &right)?;
    }
    Ok(())
}

fn loans(book: &mut Workbook, cover: &Cover, pack: &Pack) -> Result<()> {
    if pack.loans_in_use().next().is_none() {
        return Ok(());
    }
    let mut sheet = Sheet::new(book, cover, "Loan schedules", Interval::Period)?;
    for (loan, schedule) in pack.loans_in_use() {
        sheet.write(cover.model.name_of(*loan), schedule, &schedule.lines.iter().collect::<Vec<_>>())?;
    }
    Ok(())
}

/// `B3`, from a row and a column that count from 0.
fn address(row: u32, column: usize) -> String {
    format!("{}{}", column_letters(column as u32 + 1), row + 1)
}

struct Sheet<'a> {
    cells: &'a mut Worksheet,
    cover: &'a Cover,
    interval: Interval,
    /// The sheet that has the same lines by period, from which a year's figures are worked out.
    periods_sheet: Option<String>,
    /// The row of the next statement's header.
    top: u32,
}

impl<'a> Sheet<'a> {
    fn new(book: &'a mut Workbook, cover: &'a Cover, name: &str, interval: Interval) -> Result<Self> {
        let cells = book.add_worksheet().set_name(name)?;
        cells.set_column_width(0, 36)?.set_freeze_panes(1, 1)?.set_repeat_columns(0, 0)?;
        cells.set_landscape().set_paper_size(A4).set_screen_gridlines(false).set_footer("&L&A&RPage &P of &N");
        Ok(Self { cells, cover, interval, periods_sheet: None, top: 0 })
    }

    /// Writes some of a statement's lines under a header, and leaves a blank row.
    fn write(&mut self, title: &str, statement: &Statement, lines: &[&Line]) -> Result<()> {
        let has_opening = statement.lines[0].opening.is_some();
        let first_column = 1 + usize::from(has_opening);
        self.header(title, has_opening)?;
        for (row, line) in (self.top + 1..).zip(lines) {
            let format = self.format(line);
            self.cells.write_string_with_format(row, 0, line.label, &format)?;
            let format = format.set_align(FormatAlign::Right);
            for (column, &figure) in (1..).zip(line.opening.iter().chain(line.figures(self.interval))) {
                let formula = match line.source {
                    Source::Ledger(over_a_year) => self.of_periods(over_a_year, row, column, first_column),
                    Source::Total(parts) => Some(self.total(parts, lines, column)),
                    Source::Ratio(above, below) => self.ratio(above, below, lines, column),
                };
                self.figure(row, column as u16, figure, formula, &format)?;
            }
        }
        self.top += lines.len() as u32 + 2;
        Ok(())
    }

    fn header(&mut self, title: &str, has_opening: bool) -> Result<()> {
        let unit = self.cover.model.about.money_unit.as_ref().map_or(String::new(), |unit| format!(", in {unit}"));
        let format = Format::new().set_bold().set_border_bottom(FormatBorder::Medium);
        self.cells.write_string_with_format(self.top, 0, format!("{title}{unit}"), &format)?;
        let format = format.set_align(FormatAlign::Right);
        let mut labels = self.cover.labels(self.interval);
        if has_opening {
            labels.insert(0, "Opening".into());
        }
        // Sums over a year run to a few more digits than the largest of a period.
        let widest_figure = self.cover.money().bare(self.cover.largest).len() + 5;
        for (column, label) in (1..).zip(&labels) {
            self.cells.write_string_with_format(self.top, column, label, &format)?;
            self.cells.set_column_width(column, widest_figure.max(label.chars().count() + 2).clamp(15, 40) as f64)?;
        }
        self.cells.set_print_fit_to_pages(labels.len().div_ceil(COLUMNS_ON_A_PAGE) as u16, 0);
        Ok(())
    }

    fn format(&self, line: &Line) -> Format {
        let digits = match self.cover.money().decimals() {
            0 => "#,##0".to_owned(),
            decimals => format!("#,##0.{}", "0".repeat(decimals)),
        };
        let money = Format::new().set_num_format(format!("{digits}_);({digits});{digits}_);@_)"));
        match line.source {
            Source::Ledger(_) => money,
            Source::Total(_) => money.set_bold().set_border_top(FormatBorder::Thin),
            Source::Ratio(..) => Format::new().set_bold().set_num_format("0.00\"×\""),
        }
    }

    fn figure(&mut self, row: u32, column: u16, figure: f64, formula: Option<String>, format: &Format) -> Result<()> {
        // Adding 0 turns -0 into 0.
        let figure = figure + 0.0;
        match formula {
            _ if figure.is_nan() => self.cells.write_blank(row, column, format),
            _ if figure.is_infinite() => self.cells.write_string_with_format(row, column, "unlimited", format),
            Some(formula) => {
                let formula = Formula::new(formula).set_result(figure.to_string());
                self.cells.write_formula_with_format(row, column, formula, format)
            }
            None => self.cells.write_number_with_format(row, column, figure, format),
        }
        .map(drop)
    }

    /// `None` for a line that is left out.
    fn address_of(&self, name: &str, lines: &[&Line], column: usize) -> Option<String> {
        let position = lines.iter().position(|line| line.name == name)?;
        Some(address(self.top + 1 + position as u32, column))
    }

    fn total(&self, parts: &[&str], lines: &[&Line], column: usize) -> String {
        let cells: Vec<String> = parts.iter().filter_map(|part| self.address_of(part, lines, column)).collect();
        if cells.is_empty() { "=0".into() } else { format!("={}", cells.join("+")) }
    }

    fn ratio(&self, above: &str, below: &str, lines: &[&Line], column: usize) -> Option<String> {
        Some(format!("={}/{}", self.address_of(above, lines, column)?, self.address_of(below, lines, column)?))
    }

    /// A year's figure, from the same row of the sheet by period. Both have their first figures in `first_column`.
    fn of_periods(&self, over_a_year: OverAYear, row: u32, column: usize, first_column: usize) -> Option<String> {
        let sheet = self.periods_sheet.as_ref()?;
        let seasons = self.cover.model.calendar().seasons();
        let start = first_column + column.checked_sub(first_column)? * seasons;
        let first = address(row, start);
        let last = address(row, start + seasons - 1);
        Some(match over_a_year {
            OverAYear::Sum => format!("=SUM('{sheet}'!{first}:{last})"),
            OverAYear::First => format!("='{sheet}'!{first}"),
            OverAYear::Last => format!("='{sheet}'!{last}"),
        })
    }
}

//! The pack for the bank on a page: the three statements, cover, debt against credit, and the loans.

use maud::{Markup, html};

use super::{Page, figure, table};
use crate::answer::debt::Ceiling;
use crate::answer::pack::Pack;
use crate::answer::statement::{Interval, Line, Source, Statement};
use crate::report::money_words::loan_terms;
use crate::text::{counted, grouped, listed, printable};

/// So many columns of figures fit across A4. A wider statement goes on in further tables.
const MOST_COLUMNS: usize = 6;
/// With more periods than this, only the tables and the workbook have each.
const MOST_PERIODS: usize = 120;

pub(super) fn pack(page: Page<'_>) -> Option<Markup> {
    let pack = page.report.pack.as_ref()?;
    let unit = page.money_unit();
    let paper =
        if page.cover.is_good == Some(false) { " The plan breaks rules, so they are on paper only." } else { "" };
    let income = format!("In {unit}. Costs count when they are booked, and stock at its residual value.");
    let cash_flow = format!("In {unit}. What takes cash is below 0. Closing cash is net of the overdraft.");
    let balance =
        format!("In {unit}, at the end of each year or period. Sites that exist at the start are not valued.");
    Some(html! {
        #pack .pack {
            h2.part { "The pack for the bank" }
            p.more { "All figures come from the plan's ledger." (paper) }
            (statement(page, "profit-and-loss", &pack.income, &income))
            (statement(page, "cash-flow", &pack.cash_flow, &cash_flow))
            (statement(page, "balance-sheet", &pack.balance_sheet, &balance))
            @if let Some(cover) = cover(page, pack) { (cover) }
            @if let Some(debt) = debt(page, pack) { (debt) }
            @for schedule in loans(page, pack) { (schedule) }
        }
    })
}

fn cell(page: Page<'_>, line: &Line, figure: f64) -> String {
    match line.source {
        _ if figure.is_nan() => "–".into(),
        Source::Ratio(..) => format!("{}×", grouped(figure, 2)),
        Source::Ledger(_) | Source::Total(_) => page.cover.money().bare(figure),
    }
}

/// Lines down and time across, in as many tables as it takes.
fn columns(page: Page<'_>, statement: &Statement, interval: Interval) -> Markup {
    let lines = statement.shown();
    let mut labels = page.cover.labels(interval);
    let has_opening = interval == Interval::Year && statement.lines[0].opening.is_some();
    if has_opening {
        labels.insert(0, "Opening".into());
    }
    let cells = |line: &&Line| -> Vec<String> {
        let opening = line.opening.iter().filter(|_| has_opening);
        opening.chain(line.figures(interval)).map(|&figure| cell(page, line, figure)).collect()
    };
    let rows: Vec<Vec<String>> = lines.iter().map(cells).collect();
    let width = labels.len().div_ceil(labels.len().div_ceil(MOST_COLUMNS));
    html! {
        @for (part, labels) in labels.chunks(width).enumerate() {
            .scroll { table.statement {
                thead { tr { th { @if part > 0 { (statement.title) ", continued" } } @for label in labels { th.number { (printable(label)) } } } }
                tbody { @for (line, row) in lines.iter().zip(&rows) {
                    tr.total[line.is_worked_out()] {
                        td { (line.label) }
                        @for cell in &row[part * width..][..labels.len()] { td.number { (cell) } }
                    }
                } }
            } }
        }
    }
}

/// Folded away on a screen, and open in print.
fn by_period(page: Page<'_>, title: &str, body: impl FnOnce() -> Markup) -> Markup {
    html! {
        @if page.cover.model.calendar().period_count() > MOST_PERIODS {
            p.more { "The report's tables and its workbook have each period." }
        } @else {
            details { summary { (title) ", by period" } (body()) }
        }
    }
}

fn statement(page: Page<'_>, id: &str, statement: &Statement, caption: &str) -> Markup {
    html! {
        (figure(id, statement.title, caption, columns(page, statement, Interval::Year)))
        @if page.cover.model.calendar().seasons() > 1 {
            (by_period(page, statement.title, || columns(page, statement, Interval::Period)))
        }
    }
}

fn cover(page: Page<'_>, pack: &Pack) -> Option<Markup> {
    let has_service = pack.cover.line("debt_service_cover").figures(Interval::Year).iter().any(|ratio| !ratio.is_nan());
    let caption = "Interest cover is operating profit ÷ interest paid. Debt service cover is (EBITDA − tax paid) ÷ \
        (interest paid + loans repaid). A loan that is drawn and repaid within a year counts in full.";
    has_service.then(|| {
        figure("cover", "Interest and debt service cover", caption, columns(page, &pack.cover, Interval::Year))
    })
}

/// Periods down and lines across, with any column of words at the end. A period that has only zeros is left out.
fn rows(page: Page<'_>, lines: &[&Line], words: Option<(&str, Vec<&str>)>) -> Markup {
    let mut header = vec!["Period"];
    header.extend(lines.iter().map(|line| line.label));
    header.extend(words.as_ref().map(|(title, _)| *title));
    let row = |(at, label): (usize, String)| {
        let mut row = vec![label];
        row.extend(lines.iter().map(|line| cell(page, line, line.figures(Interval::Period)[at])));
        row.extend(words.as_ref().map(|(_, words)| words[at].to_owned()));
        row
    };
    let has_a_figure =
        |at: usize| lines.iter().any(|line| page.cover.money().shows(line.figures(Interval::Period)[at]));
    let periods = page.period_labels().into_iter().enumerate().filter(|&(at, _)| has_a_figure(at));
    table(&header, &periods.map(row).collect::<Vec<_>>(), 1)
}

/// When each of the credit limit and the borrowing base leaves no headroom.
fn what_binds(page: Page<'_>, pack: &Pack) -> String {
    let labels = page.period_labels();
    let sentence = |ceiling: Ceiling| {
        let periods: Vec<&String> =
            (0..labels.len()).filter(|&at| pack.what_binds(at) == ceiling.name()).map(|at| &labels[at]).collect();
        (!periods.is_empty()).then(|| format!("The {} binds in {}.", ceiling.name(), listed(periods, 4)))
    };
    let sentences: Vec<String> =
        [Ceiling::CreditLimit, Ceiling::BorrowingBase].into_iter().filter_map(sentence).collect();
    match pack.ceilings[pack.tightest] {
        None => "Credit is unlimited.".into(),
        Some(_) if !sentences.is_empty() => sentences.join(" "),
        Some(ceiling) => {
            let least = page.cover.money().with_unit(pack.debt.by_period("headroom")[pack.tightest]);
            format!("The least headroom is {least}, in {}, under the {}.", labels[pack.tightest], ceiling.name())
        }
    }
}

fn debt(page: Page<'_>, pack: &Pack) -> Option<Markup> {
    let debt = &pack.debt;
    let is_ever_owed = |name| debt.by_period(name).into_iter().any(|sum| page.cover.money().shows(sum));
    if !is_ever_owed("debt") {
        return None;
    }
    let has_base = page.cover.model.finance().advances().is_some();
    let has_loans = is_ever_owed("loans");
    let plot = page
        .by_period(page.money_unit())
        .columns("Overdraft", 5, debt.by_period("overdraft"))
        .line("Credit limit", 1, debt.by_period("credit_limit"))
        .line("Borrowing base", 0, debt.by_period("borrowing_base"))
        .line("All debt, with loans", 7, if has_loans { debt.by_period("debt") } else { Vec::new() });
    let mut names = vec!["overdraft", "credit_limit"];
    names.extend(has_base.then_some("borrowing_base"));
    names.push("headroom");
    if has_loans {
        names.extend(["loans", "debt"]);
    }
    let lines: Vec<&Line> = names.into_iter().map(|name| debt.line(name)).collect();
    let binds = (0..pack.binds.len()).map(|at| pack.what_binds(at)).collect();
    let lower = if has_base { " The overdraft must stay within the lower of the limit and the base." } else { "" };
    let caption = format!("At each period's start, once its bills are paid.{lower} {}", what_binds(page, pack));
    Some(html! {
        (figure("debt", debt.title, &caption, plot.render()))
        (by_period(page, debt.title, || rows(page, &lines, Some(("What binds", binds)))))
    })
}

fn loans(page: Page<'_>, pack: &Pack) -> Vec<Markup> {
    let model = &page.cover.model;
    let mut schedules = Vec::new();
    for (loan, schedule) in pack.loans_in_use() {
        let title = format!("Loan: {}", printable(model.name_of(*loan)));
        let caption = format!("In {}, at {}.", page.money_unit(), loan_terms(model, *loan));
        let lines: Vec<&Line> = schedule.lines.iter().collect();
        schedules.push(html! {
            (figure("loan", &title, &caption, columns(page, schedule, Interval::Year)))
            @if model.calendar().seasons() > 1 { (by_period(page, &title, || rows(page, &lines, None))) }
        });
    }
    let unused = pack.loans.len() - schedules.len();
    if unused > 0 {
        schedules.push(html! { p.more { "Not drawn: " (counted(unused, "loan")) " on offer." } });
    }
    schedules
}

//! A stress test in a planner's words.

use super::columns::{aligned, cells};
use super::cover::{Cover, Kind};
use super::phrases::{Money, changes, is_only_stock, outside_profit};
use super::risk_words::{RuleNote, breaks_a_rule, rules_broken};
use crate::network::Rule;
use crate::stress::setup::Setup;
use crate::stress::{Resilience, StressResult};
use crate::text::{amount, counted, listed, percent, printable};

/// How far cash falls short. More credit is advised only where the runs would be the same with it: a response that
/// spends what it is given can run out of cash more often with more.
fn shortfall(result: &Resilience, money: Money<'_>) -> String {
    let [most, nearly_all] = result.cover.map(|gap| (gap > 0.0).then(|| money.rounded_up(gap)));
    match (most, nearly_all, result.ignores_credit) {
        (_, None, _) => String::new(),
        (Some(most), Some(nearly_all), true) => {
            format!("; {most} more credit would cover 95%, and {nearly_all} would cover 99%")
        }
        (None, Some(nearly_all), true) => format!("; {nearly_all} more credit would cover 99%"),
        (Some(most), Some(_), false) => format!("; in 95% of futures it is at most {most} short"),
        (None, Some(nearly_all), false) => format!("; in 99% of futures it is at most {nearly_all} short"),
    }
}

/// The rule that `leader` breaks most often beyond `other`, if there is one, with both shares in words.
fn breaks_more_often(leader: &Resilience, other: &Resilience) -> Option<String> {
    let excess = |rule: &Rule| leader.broken(*rule).share - other.broken(*rule).share;
    let rule =
        Rule::BREAKABLE.into_iter().filter(|rule| excess(rule) > 0.0).max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
    let [own, theirs] = [leader, other].map(|result| percent(result.broken(rule).share));
    Some(format!("breaks the {} rule in {own} of futures, against {theirs}", rule.name()))
}

impl StressResult {
    /// The verdict on the rules, the spread of gain and service, what drives it, and the differences between the results.
    pub fn summary(&self) -> String {
        let money = Money::for_sums_up_to(self.largest_sum(), &self.model);
        let mut parts = Vec::new();
        if self.is_partial() {
            parts.push(format!(
                "PARTIAL: stopped after {} of {}.\n",
                amount(self.runs as f64),
                counted(self.setup.runs, "run")
            ));
        }
        if let [only] = &self.results[..] {
            parts.extend([self.verdict(only, money), self.details(only, money)]);
        } else {
            parts.push(self.results.iter().map(|result| self.verdict(result, money)).collect());
            parts.push(self.comparison(money));
            parts.extend(self.profit(money).map(|words| format!("Profit is {words}.\n")));
            parts.extend(
                self.drivers(&self.results[0])
                    .map(|drivers| format!("With {}, {}.\n", self.label(&self.results[0]), printable(&drivers))),
            );
        }
        let changed = changes(&self.model).map_or(String::new(), |changes| format!(" with {changes}"));
        let basis = format!(
            "Ranges are 95% intervals. {} of {}{changed}, seed {}",
            counted(self.runs, "future"),
            self.model.name(),
            self.setup.seed
        );
        parts.push(format!("{}, from {}", printable(&basis), shocks(&self.setup)));
        parts.join("\n")
    }

    fn largest_sum(&self) -> f64 {
        self.results.iter().map(|result| result.gain.max.abs().max(result.gain.min.abs())).fold(0.0, f64::max)
    }

    pub(super) fn cover(&self) -> Cover {
        let money = Money::for_sums_up_to(self.largest_sum(), &self.model);
        let verdict = self.results.iter().map(|result| self.verdict(result, money)).collect();
        let mut cover = Cover::new(Kind::Stress, "stress test", &self.model, verdict);
        if let Some(limits) = &self.setup.derived.credit_limits {
            cover.credit_limits = limits.iter().map(|limit| limit.unwrap_or(f64::INFINITY)).collect();
        }
        let partial = if self.is_partial() {
            format!("; PARTIAL, of {} asked for", amount(self.setup.runs as f64))
        } else {
            String::new()
        };
        cover.facts.push(cells!["Futures", format!("{}{partial}. Ranges are 95% intervals", amount(self.runs as f64))]);
        for result in &self.results {
            let [planned, mean, worst] =
                [result.planned_gain, result.gain.mean, result.gain.cvar5].map(|sum| money.bare(sum));
            let paper = if result.planned_feasible { "" } else { " (on paper only)" };
            let gains = format!(
                "gains {} on average and {worst} in its worst 5%, against {planned} with no shock{paper}",
                money.labelled(mean)
            );
            cover.facts.push(cells![self.label(result), gains]);
        }
        cover.facts.extend(self.profit(money).map(|words| cells!["Profit", words]));
        let described = self.setup.shocks.iter().map(|shock| format!("{}: {}", shock.name, shock.description));
        cover.notes.push((
            "Shocks".into(),
            described.chain(self.setup.correlations.iter().map(ToString::to_string)).collect(),
        ));
        Cover { seed: Some(self.setup.seed), largest: self.largest_sum(), ..cover }
    }

    pub(super) fn label(&self, result: &Resilience) -> String {
        printable(&format!("{} ({})", result.plan, result.response)).into_owned()
    }

    fn verdict(&self, result: &Resilience, money: Money<'_>) -> String {
        let label = self.label(result);
        let lead =
            if result.planned_feasible { label } else { format!("{label} does not work even with no shock. It") };
        let cash = result.usual_crisis.map_or(String::new(), |period| {
            let when = self.model.calendar().label(period);
            format!(", most often in {}{}", printable(&when), shortfall(result, money))
        });
        let notes = [RuleNote { rule: Rule::Cash, words: cash }];
        let has_note = self.model.finance().limits_credit() || result.usual_crisis.is_some();
        format!("{lead} {}.\n{}", breaks_a_rule(result), rules_broken(result, if has_note { &notes } else { &[] }))
    }

    /// Where the gains count more or less than profit, says how much.
    fn profit(&self, money: Money<'_>) -> Option<String> {
        let outside = self.setup.derived.outside_profit();
        let words = outside_profit(outside, money)?;
        let gap = money.with_unit(outside.total().abs());
        Some(match &self.results[..] {
            [only] => {
                let profit = money.with_unit(only.planned_gain - outside.total());
                format!("{profit} with no shock: each gain also counts {words}")
            }
            _ if is_only_stock(outside, money) => {
                format!("{gap} less than each gain, which also counts the opening stock")
            }
            _ => {
                let side = if outside.total() < 0.0 { "more" } else { "less" };
                format!("{gap} {side} than each gain with no shock, which also counts {words}")
            }
        })
    }

    fn drivers(&self, result: &Resilience) -> Option<String> {
        let mut shares: Vec<(f64, &str)> =
            result.drivers.iter().copied().zip(self.setup.shocks.iter().map(|s| s.name.as_str())).collect();
        shares.retain(|&(share, _)| share >= 0.01);
        shares.sort_by(|a, b| b.0.total_cmp(&a.0));
        let ((most, name), others) = shares.split_first()?;
        let others: String =
            others.iter().take(4).map(|(share, name)| format!(", {name} {:.0}%", share * 100.0)).collect();
        Some(format!("{name} explains {:.0}% of the spread in gain{others}", most * 100.0))
    }

    fn details(&self, result: &Resilience, money: Money<'_>) -> String {
        let mut table = vec![cells!["", "Mean", "Worst 5%", "5%", "Median", "95%"]];
        let sums = |sum| money.bare(sum);
        let figures: [(_, _, &dyn Fn(f64) -> String); 4] = [
            ("Gain", result.gain, &sums),
            ("Lowest cash", result.lowest_cash, &sums),
            ("Demand met", result.fill_rate, &percent),
            ("Waste", result.waste, &|waste| amount((waste * 100.0).round() / 100.0)),
        ];
        for (name, spread, show) in figures {
            table.push(cells![
                name,
                show(spread.mean),
                show(spread.cvar5),
                show(spread.p5),
                show(spread.p50),
                show(spread.p95)
            ]);
        }
        let mut facts = vec![cells![
            "Planned",
            format!(
                "a gain of {} with no shock{}",
                money.with_unit(result.planned_gain),
                if result.planned_feasible { "" } else { ", on paper only" }
            )
        ]];
        facts.extend(self.profit(money).map(|words| cells!["Profit", words]));
        facts.extend(self.drivers(result).map(|drivers| cells!["Drivers", drivers]));
        let worst = listed(result.worst_runs.iter().map(u64::to_string), 5);
        facts.push(cells!["Worst runs", format!("{worst}; `--replay RUN` shows one in full")]);
        format!("{}\n{}", aligned(&table, 1), aligned(&facts, 2))
    }

    pub(super) fn comparison(&self, money: Money<'_>) -> String {
        let mut rows =
            vec![cells!["", "Planned gain", "Mean gain", "Worst 5%", "Demand met", "Out of cash", "Breaks any rule"]];
        for result in &self.results {
            let mut gains = [result.planned_gain, result.gain.mean, result.gain.cvar5].map(|gain| money.bare(gain));
            if !result.planned_feasible {
                gains[0] = format!("({})", gains[0]);
            }
            let shares =
                [result.fill_rate.mean, result.broken(Rule::Cash).share, result.broken_any().share].map(percent);
            rows.push([self.label(result)].into_iter().chain(gains).chain(shares).collect());
        }
        let differences: String = self.results[1..].iter().map(|result| self.difference(result, money)).collect();
        let all_work = self.results.iter().all(|result| result.planned_feasible);
        let brackets =
            if all_work { "" } else { "  A planned gain in brackets breaks a rule, and is on paper only.\n" };
        let first = self.label(&self.results[0]);
        format!("{}{brackets}\nAgainst {first} in the same futures:\n{differences}", aligned(&rows, 1))
    }

    /// The paired difference in gain from the first result. A lead that comes with more broken rules is no gain.
    fn difference(&self, result: &Resilience, money: Money<'_>) -> String {
        let first = &self.results[0];
        let [mean, low, high] = result.gain_over(first);
        let range = if mean < 0.0 { [-high, -low] } else { [low, high] };
        let [low, high] = range.map(|end| money.bare(end));
        let label = self.label(result);
        let sum = money.with_unit(mean.abs());
        let words = if mean < 0.0 {
            let caveat = breaks_more_often(first, result).map_or(String::new(), |how| format!(", but the first {how}"));
            format!("gains {sum} less ({low} to {high}){caveat}")
        } else if let Some(how) = breaks_more_often(result, first).filter(|_| money.shows(mean)) {
            format!("{how}, so its lead of {sum} ({low} to {high}) is on paper only")
        } else {
            format!("gains {sum} more ({low} to {high})")
        };
        format!("  {label} {words}\n")
    }
}

fn shocks(setup: &Setup) -> String {
    if !setup.shocks_are_built_in {
        return format!("the shocks {}.\n", printable(&listed(setup.shocks.iter().map(|shock| &shock.name), 8)));
    }
    let rows: Vec<_> = setup.shocks.iter().map(|shock| cells![shock.name, shock.description]).collect();
    let correlations: String = setup.correlations.iter().map(|link| format!("  {link}\n")).collect();
    format!("the built-in shocks (`--shocks FILE` gives your own):\n{}{correlations}", aligned(&rows, 2))
}

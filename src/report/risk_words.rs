//! The risk of breaking the rules, in words.
//!
//! A response can keep within its credit by failing its customers, so no one rule tells how safe a plan is. Every verdict
//! therefore leads with the risk of breaking any.

use crate::network::Rule;
use crate::stress::{Resilience, Share};
use crate::text::percent;

/// Something to add to the sentence on a rule. Such a rule gets its sentence even if it is never broken.
pub(super) struct RuleNote {
    pub rule: Rule,
    pub words: String,
}

/// `23% of futures (22–24%)`.
fn of_futures(share: Share) -> String {
    let low = percent(share.low);
    format!("{} of futures ({}–{})", percent(share.share), low.trim_end_matches('%'), percent(share.high))
}

/// `breaks a rule in 23% of futures (22–24%)`.
pub(super) fn breaks_a_rule(result: &Resilience) -> String {
    format!("breaks a rule in {}", of_futures(result.broken_any()))
}

fn breaking(rule: Rule) -> String {
    match rule {
        Rule::Cash => "runs out of cash".into(),
        Rule::Demand => "leaves required demand unmet".into(),
        Rule::OutsourceMax => "outsources too much".into(),
        Rule::OutsourceMin => "outsources too little".into(),
        Rule::MinimumStock => "lets stock fall under its minimum".into(),
        other => format!("breaks the {} rule", other.name()),
    }
}

/// An indented line for each rule that is broken or has a note, the most often broken first.
pub(super) fn rules_broken(result: &Resilience, notes: &[RuleNote]) -> String {
    let note = |rule: Rule| notes.iter().find(|note| note.rule == rule).map(|note| note.words.as_str());
    let is_shown = |&rule: &Rule| result.broken(rule).share > 0.0 || note(rule).is_some();
    let mut rules: Vec<Rule> = Rule::BREAKABLE.into_iter().filter(is_shown).collect();
    rules.sort_by(|&a, &b| result.broken(b).share.total_cmp(&result.broken(a).share));
    let line =
        |rule| format!("  It {} in {}{}.\n", breaking(rule), of_futures(result.broken(rule)), note(rule).unwrap_or(""));
    rules.into_iter().map(line).collect()
}

//! The record of a rule being broken, and its message.

use crate::model::schema::Key;
use crate::model::{Model, Period};
use crate::network::Rule;
use crate::text::{amount, distinct_amounts, percent};

/// One rule broken in one place and period.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub(crate) rule: Rule,
    pub(crate) period: Period,
    pub(crate) keys: Vec<(Key, u32)>,
    pub(crate) used: f64,
    pub(crate) limit: f64,
    /// For `production_balance`: what is made less what is discarded, and what is sent.
    pub(crate) to_send: f64,
    pub(crate) sent: f64,
    pub(crate) message: String,
}

impl Violation {
    pub(super) fn new(
        rule: Rule,
        period: Period,
        keys: impl IntoIterator<Item = (Key, u32)>,
        used: f64,
        limit: f64,
    ) -> Self {
        Self {
            rule,
            period,
            keys: keys.into_iter().collect(),
            used,
            limit,
            to_send: 0.0,
            sent: 0.0,
            message: String::new(),
        }
    }

    /// The rule.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The period.
    pub fn period(&self) -> Period {
        self.period
    }

    /// By how much the limit is passed.
    pub fn amount(&self) -> f64 {
        self.used - self.limit
    }

    /// What broke, in the user's own names and period labels.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it broke, such as `("supplier", "Hill Farm"), ("material", "apples")`.
    pub fn keys<'a>(&self, model: &'a Model) -> impl Iterator<Item = (&'static str, &'a str)> {
        self.keys.iter().map(|&(key, number)| (key.name(), model.catalogue.names(key).get(number)))
    }

    pub(crate) fn key(&self, wanted: Key) -> Option<u32> {
        self.keys.iter().find(|(key, _)| *key == wanted).map(|&(_, number)| number)
    }

    pub(super) fn describe(&mut self, model: &Model) {
        let name = |key| self.key(key).map_or("", |number| model.catalogue.names(key).get(number));
        let [supplier, material, plant, dc, customer, product] =
            [Key::Supplier, Key::Material, Key::Plant, Key::Dc, Key::Customer, Key::Product].map(name);
        let (used, limit) = distinct_amounts(self.used, self.limit);
        let short = amount(self.amount());
        let share = |of: fn(&Model, crate::ProductId) -> f64| {
            percent(self.key(Key::Product).map_or(0.0, |p| of(model, crate::ProductId(p))))
        };
        // Customers are often named in the plural.
        let verb = |verb: &str| format!("{verb}{}", if customer.ends_with('s') { "" } else { "s" });
        let what = match self.rule {
            Rule::Supply => format!("{supplier} can supply {limit} {material}; the plan buys {used}"),
            Rule::Lane => self.missing_lane(model, [supplier, plant, dc, customer, product], &used),
            Rule::PlantClosed => {
                format!("{plant} is closed or not built, and can take 0; the plan loads it with {used}")
            }
            Rule::PlantCapacity => format!("{plant} can take a load of {limit}; the plan loads it with {used}"),
            Rule::ProductionBalance => {
                let (made, sent) = distinct_amounts(self.to_send, self.sent);
                format!("{plant} has {made} {product} to send; the plan transfers {sent}")
            }
            Rule::Stock if self.limit < 0.0 => {
                format!("{dc} has {limit} {product} after discards; the plan delivers {used}")
            }
            Rule::Stock => format!("{dc} has {limit} {product} on hand; the plan delivers {used}"),
            Rule::DcClosed => {
                format!("{dc} is closed or not built, and can take 0; it holds or passes a volume of {used}")
            }
            Rule::DcStorage => format!("{dc} can store a volume of {limit}; the plan stores {used}"),
            Rule::DcThroughput => format!("{dc} can deliver a volume of {limit}; the plan delivers {used}"),
            Rule::Demand => format!("{customer} {} {short} {product} ({limit} delivered of {used})", verb("lack")),
            Rule::Overdelivery => format!("{customer} {} {limit} {product}; the plan delivers {used}", verb("want")),
            Rule::Cash => {
                format!("cash is {short} short: the period costs {used}, and cash and credit come to {limit}")
            }
            Rule::OutsourceMax => {
                format!(
                    "{limit} {product} may be outsourced in all ({} of demand); the plan outsources {used}",
                    share(Model::outsource_max)
                )
            }
            Rule::OutsourceMin => {
                format!(
                    "{used} {product} must be outsourced in all ({} of demand); the plan outsources {limit}",
                    share(Model::outsource_min)
                )
            }
        };
        self.message = format!("{}: {what}", model.calendar().label(self.period));
    }

    fn missing_lane(&self, model: &Model, [supplier, plant, dc, customer, product]: [&str; 5], used: &str) -> String {
        match [Key::Supplier, Key::Plant, Key::Customer, Key::Product].map(|key| self.key(key)) {
            [Some(s), Some(f), _, Some(p)] => {
                let material = model.material(crate::ProductId(p));
                let missing =
                    match model.at(self.period).inbound_cost(crate::SupplierId(s), crate::PlantId(f), material) {
                        None => format!("{supplier} has no lane to {plant} for {}", model.name_of(material)),
                        Some(_) => format!("{plant} has no yield of {product} from {supplier}"),
                    };
                format!("{missing}; the plan buys {used}")
            }
            [_, Some(_), ..] => format!("{plant} has no lane to {dc} for {product}; the plan transfers {used}"),
            [_, _, Some(_), _] => format!("{dc} has no lane to {customer} for {product}; the plan delivers {used}"),
            _ => format!("{dc} has no outsourcing price for {product}; the plan buys in {used}"),
        }
    }
}

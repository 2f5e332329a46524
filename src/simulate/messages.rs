//! A violation in the user's own names and period labels.

use super::violation::Violation;
use crate::model::schema::Key;
use crate::model::{ItemId, MaterialId, Model, PlantId, ProductId, QualityId, SupplierId};
use crate::network::{Network, Rule};
use crate::plan::Flow;
use crate::text::{amount, counted, distinct_amounts, percent};

impl Violation {
    fn name<'a>(&self, model: &'a Model, key: Key) -> &'a str {
        self.key(key).map_or("", |number| model.catalogue.names(key).get(number))
    }

    fn item(&self, model: &Model) -> Option<ItemId> {
        self.key(Key::Product).map(ItemId).or_else(|| model.item_of(MaterialId(self.key(Key::Material)?)))
    }

    pub(super) fn describe(&mut self, network: Network<'_>) {
        self.message = format!("{}: {}", network.model.calendar().label(self.period), self.in_words(network));
    }

    fn in_words(&self, network: Network<'_>) -> String {
        let model = network.model;
        let [supplier, material, plant, dc, customer, resource] =
            [Key::Supplier, Key::Material, Key::Plant, Key::Dc, Key::Customer, Key::Resource]
                .map(|key| self.name(model, key));
        let item = self.item(model).map_or("", |item| model.name_of(item));
        let (used, limit) = distinct_amounts(self.used, self.limit);
        let short = amount(self.amount());
        let share =
            |of: fn(&Model, ProductId) -> f64| percent(self.key(Key::Product).map_or(0.0, |p| of(model, ProductId(p))));
        // Customers are often named in the plural.
        let verb = |verb: &str| format!("{verb}{}", if customer.ends_with('s') { "" } else { "s" });
        match self.rule {
            Rule::Supply => format!("{supplier} can supply {limit} {material}; the plan buys {used}"),
            Rule::Lane => self.missing_lane(network, &used),
            Rule::Area => format!("{supplier} offers an area of {limit} for {material}; the plan signs for {used}"),
            Rule::Land => format!("{supplier} has an area of {limit} in all; the plan signs for {used}"),
            Rule::LoanLimit => {
                format!("{limit} of {} can be drawn; the plan draws {used}", self.name(model, Key::Loan))
            }
            Rule::LoanTotal => {
                format!("{limit} of {} can be drawn in all; the plan draws {used}", self.name(model, Key::Loan))
            }
            Rule::Cash if !model.is_simple_chain() => {
                format!("cash is {short} short: {used} falls due, and cash and credit come to {limit}")
            }
            Rule::PlantUnbuilt => format!("{plant} is not built; the plan brings or keeps {used} units there"),
            Rule::PlantClosed => {
                format!("{plant} is closed or not built, and can take 0; the plan loads it with {used}")
            }
            Rule::PlantCapacity => format!("{plant} can take a load of {limit}; the plan loads it with {used}"),
            Rule::Resource => format!("{plant} has {limit} {resource}; the plan's runs use {used}"),
            Rule::QualityMin | Rule::QualityMax => self.mix_in_words(model),
            Rule::ProductionBalance => {
                let (made, sent) = distinct_amounts(self.to_send, self.sent);
                if model.is_simple_chain() {
                    format!("{plant} has {made} {item} to send; the plan transfers {sent}")
                } else if self.sent < self.to_send {
                    format!("{plant} gets {made} {item} and has no store for it; the plan uses or sends only {sent}")
                } else {
                    format!("{plant} gets {made} {item}; the plan uses or sends {sent}")
                }
            }
            Rule::PlantStock => format!("{plant} has {limit} {item} on hand; the plan uses, sends or discards {used}"),
            Rule::ItemStorage => format!("{plant} can store {limit} {item}; the plan stores {used}"),
            Rule::PlantStorage => format!("{plant} can store a volume of {limit} in all; the plan stores {used}"),
            Rule::Stock if self.limit < 0.0 => {
                format!("{dc} has {limit} {item} after discards; the plan delivers {used}")
            }
            Rule::Stock => format!("{dc} has {limit} {item} on hand; the plan delivers {used}"),
            Rule::DcClosed => {
                format!("{dc} is closed or not built, and can take 0; it holds or passes a volume of {used}")
            }
            Rule::DcStorage => format!("{dc} can store a volume of {limit}; the plan stores {used}"),
            Rule::DcThroughput => format!("{dc} can deliver a volume of {limit}; the plan delivers {used}"),
            Rule::ShelfLife => format!("{plant}{dc} keeps {used} {item}, and {short} of that is past its shelf life"),
            Rule::Demand => format!("{customer} {} {short} {item} ({limit} delivered of {used})", verb("lack")),
            Rule::Overdelivery => format!("{customer} {} {limit} {item}; the plan delivers {used}", verb("want")),
            Rule::MinimumStock => format!("all stores together must hold {used} {item}; the plan leaves {limit}"),
            Rule::Cash => {
                format!("cash is {short} short: the period costs {used}, and cash and credit come to {limit}")
            }
            Rule::OutsourceMax => format!(
                "{limit} {item} may be outsourced in all ({} of demand); the plan outsources {used}",
                share(Model::outsource_max)
            ),
            Rule::OutsourceMin => format!(
                "{used} {item} must be outsourced in all ({} of demand); the plan outsources {limit}",
                share(Model::outsource_min)
            ),
        }
    }

    /// The rule compares sums over the ingredients. A planner thinks of their mean.
    fn mix_in_words(&self, model: &Model) -> String {
        let (Some(item), Some(quality)) = (self.item(model), self.key(Key::Quality).map(QualityId)) else {
            return self.rule.meaning().into();
        };
        let today = model.at(self.period);
        let start = format!("the mix for {} at {}", model.name_of(item), self.name(model, Key::Plant));
        let name = model.name_of(quality);
        let (side, bound, weighted_bound, weighted_sum) = match self.rule {
            Rule::QualityMin => ("at least", today.quality_min(item, quality), self.used, self.limit),
            _ => ("at most", today.quality_max(item, quality), self.limit, self.used),
        };
        let bound = bound.unwrap_or(0.0);
        if weighted_bound == 0.0 {
            return format!("{start} has some {name}; it may have none");
        }
        let (mean, bound) = distinct_amounts(bound * weighted_sum / weighted_bound, bound);
        format!("{start} has a mean {name} of {mean}; it must be {side} {bound}")
    }

    fn missing_lane(&self, network: Network<'_>, used: &str) -> String {
        let model = network.model;
        let Some(flow) = self.flow else { return self.rule.meaning().into() };
        let [supplier, plant, dc, customer, recipe, from, to] =
            [Key::Supplier, Key::Plant, Key::Dc, Key::Customer, Key::Recipe, Key::From, Key::To]
                .map(|key| self.name(model, key));
        let item = self.item(model).map_or("", |item| model.name_of(item));
        let lacks_inbound = |supplier: SupplierId, plant: PlantId, material| {
            model.at(self.period).inbound_cost(supplier, plant, material).is_none()
        };
        let (missing, action) = match flow {
            Flow::Purchase(s, f, product) if lacks_inbound(s, f, model.material(product)) => {
                (format!("{supplier} has no lane to {plant} for {}", model.name_of(model.material(product))), "buys")
            }
            Flow::Purchase(..) => (format!("{plant} has no yield of {item} from {supplier}"), "buys"),
            Flow::Intake(..) => (format!("{supplier} has no lane to {plant} for {item}"), "buys"),
            Flow::Contract(..) => {
                (format!("{supplier} has no `crop` for {}", self.name(model, Key::Material)), "signs for")
            }
            Flow::Run(..) => (format!("{plant} has no `production` cost for {recipe}"), "runs"),
            Flow::Move(..) => (format!("{from} has no lane to {to} for {item}"), "moves"),
            Flow::Transfer(..) => (format!("{plant} has no lane to {dc} for {item}"), "transfers"),
            Flow::Delivery(..) | Flow::Direct(..) => {
                (format!("{plant}{dc} has no lane to {customer} for {item}"), "delivers")
            }
            _ => (format!("{dc} has no outsourcing price for {item}"), "buys in"),
        };
        let end = network.activity(flow, self.period).end.period;
        if end <= model.calendar().last() {
            return format!("{missing}; the plan {action} {used}");
        }
        let takes = counted(end.index() - self.period.index(), "period");
        let places: Vec<&str> =
            [supplier, from, plant, dc, to, customer].into_iter().filter(|name| !name.is_empty()).collect();
        let way = if let [only] = places[..] { format!("at {only}") } else { format!("from {}", places.join(" to ")) };
        format!("{item}{recipe} {way} takes {takes}, which ends after the last period; the plan {action} {used}")
    }
}

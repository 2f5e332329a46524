//! Words for things that a planner may expect and the rules do not have. For these, the nearest spelling would mislead.

/// Each with the words that stand for it, and what to do instead.
const NOT_MODELLED: [(&str, &[&str], &str); 8] = [
    (
        "set-ups and changeovers",
        &[
            "setup",
            "setups",
            "setup_cost",
            "setup_time",
            "changeover",
            "changeovers",
            "changeover_cost",
            "changeover_time",
            "sequence",
        ],
        "take their usual time off the `capacity`, or give a whole plant an `open_cost`",
    ),
    (
        "whole batches and least quantities",
        &[
            "batch",
            "batch_size",
            "min_batch",
            "lot_size",
            "min_run",
            "min_order",
            "minimum_order",
            "moq",
            "min_quantity",
            "min_load",
            "integer",
        ],
        "quantities and runs may be any fraction",
    ),
    (
        "prices that depend on the quantity",
        &["discount", "discounts", "volume_discount", "price_breaks", "tiers", "elasticity"],
        "for a price that rises in steps, give each step a supplier or a customer of its own",
    ),
    ("several currencies", &["currency", "currencies", "exchange_rate", "fx"], "state every sum in one currency"),
    (
        "vehicles and routes",
        &["truck", "trucks", "truckload", "vehicle", "vehicles", "fleet", "routes", "distance"],
        "give each lane a `cost` for a unit",
    ),
    (
        "hiring and shifts",
        &["workforce", "hiring_cost", "firing_cost", "shifts", "overtime", "overtime_cost"],
        "make labour one of the `resources`; overtime can be a second resource, used by a copy of the recipe",
    ),
    ("emissions", &["emissions", "carbon", "co2"], "a limit or a price at a plant can be one of its `resources`"),
    (
        "inflation and sales taxes",
        &["inflation", "vat", "sales_tax"],
        "give prices without tax, and a `growth` where they rise",
    ),
];

/// What to say of a key that stands for something which is not modelled.
pub(super) fn help_for(key: &str) -> Option<String> {
    let key = key.trim().to_lowercase().replace([' ', '-'], "_");
    let (what, _, instead) = NOT_MODELLED.iter().find(|(_, words, _)| words.contains(&key.as_str()))?;
    Some(format!("harvestflow does not model {what}; {instead}"))
}

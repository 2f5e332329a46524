//! The sliders of the page: the inputs that are asked about most, where the model has them.

use serde::Serialize;

use super::changes::Operation;
use crate::model::Model;
use crate::model::schema::Column;

#[derive(Serialize)]
pub(super) struct Slider {
    name: &'static str,
    /// Positions are percentages for a scale, and periods for a shift.
    operation: Operation,
    targets: Vec<String>,
    least: i64,
    most: i64,
    /// Whether it can be kept to one year.
    has_years: bool,
}

pub(super) fn sliders(model: &Model) -> Vec<Slider> {
    let can_be_scaled = |value: f64| value > 0.0 && value.is_finite();
    let scaling = |name, columns: &[Column]| {
        let given = columns.iter().filter(|&&column| model.values_of(column).any(can_be_scaled));
        let targets = given.map(|column| column.path()).collect();
        Slider { name, operation: Operation::Scale, targets, least: -50, most: 50, has_years: true }
    };
    let of_finance = |name, key: &str, value: f64| {
        let targets = can_be_scaled(value).then(|| format!("finance.{key}")).into_iter().collect();
        Slider { name, operation: Operation::Scale, targets, least: -100, most: 100, has_years: false }
    };
    let calendar = model.calendar();
    // A sixth of a year, in whatever periods the model has.
    let furthest = calendar.seasons().div_ceil(6) as i64;
    let has_timing = calendar.seasons() > 1 && model.suppliers().len() > 0;
    let timing = Slider {
        name: "Harvest timing",
        operation: Operation::Shift,
        targets: has_timing.then(|| "supply".to_owned()).into_iter().collect(),
        least: -furthest,
        most: furthest,
        has_years: true,
    };
    let limits = calendar.periods().map(|period| model.at(period).credit_limit());
    let credit_limit = limits.filter(|&limit| can_be_scaled(limit)).fold(0.0, f64::max);
    let mut sliders = vec![
        scaling("Harvest size", &[Column::Crop, Column::AnnualCapacity, Column::PeriodCapacity]),
        timing,
        scaling("Suppliers' prices", &[Column::SupplyPrice]),
        scaling("Selling prices", &[Column::SalePrice]),
        scaling("Demand", &[Column::Demand]),
        of_finance("Credit limit", "credit_limit", credit_limit),
        of_finance("Cash at the start", "budget", model.finance().budget()),
    ];
    sliders.retain(|slider| !slider.targets.is_empty());
    sliders
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ChangeText, read_changes, read_model};

    #[test]
    fn every_slider_alters_its_model_at_both_ends() {
        for path in ["models/tomato.yaml", "models/sugar.yaml", "models/maltings.yaml", "models/juice.yaml"] {
            let model = read_model(path).unwrap();
            assert!(sliders(&model).len() >= 6, "{path}");
            for slider in sliders(&model) {
                for position in [slider.least, slider.most] {
                    let text = |target| match slider.operation {
                        Operation::Shift => ChangeText::Shift(format!("{target}={position}")),
                        _ => ChangeText::Scale(format!("{target}={}%", 100 + position)),
                    };
                    let texts: Vec<ChangeText> = slider.targets.iter().map(text).collect();
                    let changed = model.with_changes(&read_changes(&texts, &model).unwrap()).unwrap();
                    assert_eq!(changed.warnings(), model.warnings(), "{path}: {}", slider.name);
                }
            }
        }
    }

    #[test]
    fn a_model_with_no_suppliers_or_cash_has_no_sliders_for_them() {
        let text = "products: [{product: jam}]\ndcs: [{dc: shed, existing: true, storage: 10}]
outsourcing: [{price: 1}]\ndemand: [{customer: shop, quantity: 10}]";
        let model = crate::parse_model(text, "model.yaml").unwrap();
        let names: Vec<&str> = sliders(&model).iter().map(|slider| slider.name).collect();
        assert_eq!(names, ["Demand"]);
    }
}

//! Which optional features a model uses, so that a fast path or a bound is never applied under the wrong rules.
//!
//! Each of those has a function that says which features it supports, in a `match` with no wildcard arm. A new column
//! does not compile until it names its feature here, and a new feature does not compile until each has answered for it.

use super::Model;
use super::schema::Column;
use crate::error::{Diagnostic, Result};

macro_rules! features {
    ($($variant:ident $name:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Feature { $($variant),* }

        impl Feature {
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// As a planner would say it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

features! {
    Availability "a crop that spoils (`availability`)";
    Throughput "a limit on `throughput`";
    Outsourcing "`outsourcing`";
    OutsourcingShares "`outsource_min` or `outsource_max`";
    OpeningCosts "`open_cost` or `close_cost`";
    Shrink "`shrink`";
    InitialStock "`initial` stock";
    ResidualValue "a `residual_value`";
    OptionalDemand "a `shortage_penalty`";
    CreditLimit "a limit on credit";
    Interest "an `interest_rate`";
    PaymentDelay "a `payment_delay`";
    StockOfNoVolume "initial stock beside a product of no volume";
}

impl Feature {
    /// The feature that a model uses once this column has any value but its default. `None` for the basic model's columns.
    fn of_column(column: Column) -> Option<Self> {
        use Column::*;
        match column {
            Availability => Some(Self::Availability),
            Throughput => Some(Self::Throughput),
            OutsourcingPrice | HoldingRate => Some(Self::Outsourcing),
            OutsourceMin | OutsourceMax => Some(Self::OutsourcingShares),
            PlantOpenCost | PlantCloseCost | DcOpenCost | DcCloseCost => Some(Self::OpeningCosts),
            Shrink => Some(Self::Shrink),
            InitialStock => Some(Self::InitialStock),
            ResidualValue => Some(Self::ResidualValue),
            ShortagePenalty => Some(Self::OptionalDemand),
            RawVolume | Volume | SupplyPrice | AnnualCapacity | PeriodCapacity | InboundCost | PlantCapacity
            | PlantInvestment | PlantDepreciation | PlantFixedCost | PlantExisting | Yield | ProcessingCost
            | TransferCost | Storage | DcInvestment | DcDepreciation | DcFixedCost | DcExisting | HoldingCost
            | DeliveryCost | Demand | SalePrice => None,
        }
    }
}

impl Model {
    pub(crate) fn uses(&self, feature: Feature) -> bool {
        match feature {
            Feature::CreditLimit => self.finance.credit_limit().is_finite(),
            Feature::Interest => self.finance.interest_rate() > 0.0,
            Feature::PaymentDelay => self.finance.payment_delay() > 0,
            Feature::StockOfNoVolume => {
                self.uses(Feature::InitialStock) && self.products().any(|product| self.volume(product) == 0.0)
            }
            Feature::Availability
            | Feature::Throughput
            | Feature::Outsourcing
            | Feature::OutsourcingShares
            | Feature::OpeningCosts
            | Feature::Shrink
            | Feature::InitialStock
            | Feature::ResidualValue
            | Feature::OptionalDemand => {
                let mut columns = Column::ALL.iter().filter(|&&column| Feature::of_column(column) == Some(feature));
                columns.any(|&column| self.departs_from_default(column))
            }
        }
    }

    fn departs_from_default(&self, column: Column) -> bool {
        let default = column.spec().default_value();
        self.values_of(column).any(|value| value != default && !value.is_nan())
    }

    /// The first feature that this model uses and some method does not support.
    pub(crate) fn unsupported(&self, supports: fn(Feature) -> bool) -> Option<Feature> {
        Feature::ALL.iter().copied().find(|&feature| !supports(feature) && self.uses(feature))
    }

    /// Refuses by name a model that `method` cannot handle. `help` says what can.
    pub(crate) fn require_support(&self, supports: fn(Feature) -> bool, method: &str, help: &str) -> Result<()> {
        let Some(feature) = self.unsupported(supports) else { return Ok(()) };
        Err(Diagnostic::new(format!("`{method}` cannot handle a model with {}", feature.name())).with_help(help).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse_model;

    const BASIC: &str = "products: [{product: jam}]\ndcs: [{dc: shed, existing: true, storage: 9}]\n\
        demand: [{customer: shop, quantity: 1}]\n";

    fn features(more: &str) -> Vec<Feature> {
        let model = parse_model(&format!("{BASIC}{more}"), "model.yaml").unwrap();
        Feature::ALL.iter().copied().filter(|&feature| model.uses(feature)).collect()
    }

    #[test]
    fn a_model_uses_only_what_departs_from_the_defaults() {
        assert_eq!(features("stock: [{shrink: 0, holding_cost: 2}]"), []);
        assert_eq!(
            features("stock: [{shrink: 1%}]\noutsourcing: [{price: 0}]"),
            [Feature::Outsourcing, Feature::Shrink]
        );
        assert_eq!(features("finance: {budget: 5, payment_delay: 1}"), [Feature::CreditLimit, Feature::PaymentDelay]);
    }

    #[test]
    fn a_method_refuses_by_name_only_a_model_that_uses_what_it_lacks() {
        let refusal = |more: &str| {
            let model = parse_model(&format!("{BASIC}{more}"), "model.yaml").unwrap();
            model.require_support(|feature| feature != Feature::Shrink, "quick", "use `slow`").err()
        };
        assert!(refusal("stock: [{initial: 1}]").is_none());
        let said = refusal("stock: [{shrink: 1%}]").unwrap().to_string();
        assert_eq!(said, "`quick` cannot handle a model with `shrink`\n  help: use `slow`");
    }
}

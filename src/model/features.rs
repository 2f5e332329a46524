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
    Recipes "`recipes`";
    Materials "`materials`";
    PlantStores "stores at plants (`plant_stock`)";
    BetweenPlants "lanes `between_plants`";
    Direct "`direct` deliveries";
    LeadTimes "a `lead_time`";
    Arriving "goods that are `arriving`";
    ShelfLife "a `shelf_life`";
    Disposal "a `disposal_cost`";
    MinimumStock "a `minimum_stock`";
    OpenMarkets "an open market (`up_to`)";
    Backorders "a `backorder_cost`";
    Contracts "contracts by area (`crop`)";
    MustTake "a `must_take`";
    PaymentTerms "`payment_terms`";
    CashItems "`cash_items`";
    Loans "`loans`";
    CreditByPeriod "a `credit_limit` that differs by period";
    BorrowingBase "a borrowing base (`advance_on_stock` or `advance_on_receivables`)";
    Deposits "a `deposit_rate`";
    Tax "a `tax_rate`";
}

impl Feature {
    fn keeps_the_chain_simple(self) -> bool {
        use Feature::*;
        match self {
            Availability | Throughput | Outsourcing | OutsourcingShares | OpeningCosts | Shrink | InitialStock
            | ResidualValue | OptionalDemand | CreditLimit | Interest | PaymentDelay | StockOfNoVolume => true,
            Recipes | Materials | PlantStores | BetweenPlants | Direct | LeadTimes | Arriving | ShelfLife
            | Disposal | MinimumStock | OpenMarkets | Backorders => false,
            Contracts | MustTake | PaymentTerms | CashItems | Loans | CreditByPeriod | BorrowingBase | Deposits
            | Tax => false,
        }
    }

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
            Uses | Makes | RunCost | RunLoad | RunLeadTime | ResourceCapacity | ResourceCost | QualityValue
            | QualityMin | QualityMax => Some(Self::Recipes),
            MaterialVolume => Some(Self::Materials),
            PlantStorage | ItemStorage | PlantHoldingCost | PlantShrink | PlantInitialStock | PlantResidualValue
            | PlantShelfLife => Some(Self::PlantStores),
            MoveCost | MoveLeadTime => Some(Self::BetweenPlants),
            DirectCost | DirectLeadTime => Some(Self::Direct),
            InboundLeadTime | TransferLeadTime | OutsourcingLeadTime | DeliveryLeadTime => Some(Self::LeadTimes),
            Arriving | PlantArriving => Some(Self::Arriving),
            ShelfLife => Some(Self::ShelfLife),
            DisposalCost | PlantDisposalCost => Some(Self::Disposal),
            MinimumStock => Some(Self::MinimumStock),
            UpTo => Some(Self::OpenMarkets),
            BackorderCost => Some(Self::Backorders),
            Crop | MaxArea | AreaCost | Land => Some(Self::Contracts),
            MustTake => Some(Self::MustTake),
            ItemCost | ItemIncome | InProfit => Some(Self::CashItems),
            LoanLimit | LoanTotal | LoanRate | LoanTerm | LoanGrace | LoanOwed => Some(Self::Loans),
            SupplierAfter | CustomerAfter => Some(Self::PaymentTerms),
            CreditLimit => Some(Self::CreditByPeriod),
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
            Feature::BorrowingBase => self.finance.advances().is_some(),
            Feature::Deposits => self.finance.deposit_rate() > 0.0,
            Feature::Tax => self.finance.tax_rate() > 0.0,
            Feature::Recipes => self.recipes().len() > 0,
            Feature::Materials => self.catalogue.listed.iter().any(Option::is_some),
            Feature::Availability
            | Feature::Throughput
            | Feature::Outsourcing
            | Feature::OutsourcingShares
            | Feature::OpeningCosts
            | Feature::Shrink
            | Feature::InitialStock
            | Feature::ResidualValue
            | Feature::OptionalDemand
            | Feature::PlantStores
            | Feature::BetweenPlants
            | Feature::Direct
            | Feature::LeadTimes
            | Feature::Arriving
            | Feature::ShelfLife
            | Feature::Disposal
            | Feature::MinimumStock
            | Feature::OpenMarkets
            | Feature::Backorders
            | Feature::Contracts
            | Feature::MustTake
            | Feature::PaymentTerms
            | Feature::CashItems
            | Feature::Loans
            | Feature::CreditByPeriod => {
                let mut columns = Column::ALL.iter().filter(|&&column| Feature::of_column(column) == Some(feature));
                columns.any(|&column| self.departs_from_default(column))
            }
        }
    }

    pub(crate) fn departs_from_default(&self, column: Column) -> bool {
        let default = column.spec().default_value();
        self.values_of(column).any(|value| value != default && !value.is_nan())
    }

    /// Whether its goods only go from suppliers through plants and centres to customers within one period, with stock
    /// at the centres alone, and its money is a budget and one overdraft. What is known of the best plans for such a model does not hold for others.
    pub(crate) fn is_simple_chain(&self) -> bool {
        self.unsupported(Feature::keeps_the_chain_simple).is_none()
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

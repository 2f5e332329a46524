//! Which shocks each layout can follow. Any other shock takes the plain simulator.
//!
//! A layout reads numbers from slots, but takes a model's structure from the forecast: which lanes, stores and recipe
//! lines exist, which demand is required, and how long things take.

use crate::model::Model;
use crate::model::change::Target;
use crate::model::features::Feature;
use crate::model::finance::FinanceKey;
use crate::model::schema::{Blank, Column, Table};
use crate::shocks::Shocks;
use crate::shocks::reach::Reach;
use crate::shocks::shock::{Action, Shock};

/// For the layout of a simple chain.
pub(super) fn chain_can_bind(model: &Model, shocks: &Shocks) -> bool {
    let key_is_bound = |key| {
        use FinanceKey::*;
        match key {
            Budget | CreditLimit | InterestRate | DiscountRate => model.finance().has_budget(),
            PaymentDelay | AdvanceOnStock | AdvanceOnReceivables | DepositRate | TaxRate | TaxDelay => false,
        }
    };
    all_are_bound(model, shocks, key_is_bound, chain_binds)
}

/// For the layout of any network.
pub(super) fn network_can_bind(model: &Model, shocks: &Shocks) -> bool {
    let acts_on_credit_by_period = shocks.shocks.iter().any(|shock| acts_on(shock, model, &[Column::CreditLimit]));
    let key_is_bound = |key| {
        use FinanceKey::*;
        match key {
            // A budget that a shock brings in would end the unlimited credit of a model with none.
            Budget => model.finance().has_budget(),
            CreditLimit => !acts_on_credit_by_period,
            InterestRate | DiscountRate | DepositRate | TaxRate => true,
            AdvanceOnStock | AdvanceOnReceivables => model.finance().advances().is_some(),
            PaymentDelay | TaxDelay => false,
        }
    };
    let looks_ahead = model.uses(Feature::LeadTimes) || model.uses(Feature::Direct);
    all_are_bound(model, shocks, key_is_bound, network_binds)
        && !(looks_ahead && shocks.shocks.iter().any(|shock| has_news_at_varying_times(shock, model)))
}

fn all_are_bound(
    model: &Model,
    shocks: &Shocks,
    key_is_bound: impl Fn(FinanceKey) -> bool,
    column_is_bound: fn(&Shock, Column, &Model) -> bool,
) -> bool {
    let target_is_bound = |target: &Target| match target {
        Target::Finance(key) => key_is_bound(*key),
        Target::Cells(_) => true,
    };
    shocks.shocks.iter().all(|shock| {
        // The built-in harvest shock, for one, has nothing to act on in `crop` where there are no contracts.
        let is_harmless =
            |column| column_is_bound(shock, column, model) || shock.reach_in(column, model) <= Reach::Selects;
        shock.targets.iter().all(target_is_bound) && shock.columns(model).all(|(_, column, _)| is_harmless(column))
    })
}

fn chain_binds(shock: &Shock, column: Column, model: &Model) -> bool {
    use Column::*;
    match column {
        PlantCapacity | Storage | Throughput | SupplyPrice => true,
        Availability | AnnualCapacity | PeriodCapacity | InboundCost | Yield | ProcessingCost | TransferCost
        | HoldingCost | HoldingRate | Shrink | ResidualValue | OutsourcingPrice | DeliveryCost | Demand | SalePrice
        | ShortagePenalty => keeps_gaps(shock, column, model),
        InitialStock => matches!(shock.action, Action::Scale | Action::Shift),
        RawVolume | Volume | OutsourceMin | OutsourceMax | PlantInvestment | PlantDepreciation | PlantOpenCost
        | PlantCloseCost | PlantFixedCost | PlantExisting | DcInvestment | DcDepreciation | DcOpenCost
        | DcCloseCost | DcFixedCost | DcExisting => false,
        UpTo | BackorderCost | InboundLeadTime | TransferLeadTime | OutsourcingLeadTime | DeliveryLeadTime
        | Arriving | ShelfLife | DisposalCost | PlantStorage | MaterialVolume | Uses | Makes | RunCost | RunLoad
        | RunLeadTime | ResourceCapacity | ResourceCost | QualityValue | QualityMin | QualityMax | ItemStorage
        | PlantHoldingCost | PlantShrink | PlantInitialStock | PlantResidualValue | PlantArriving | PlantShelfLife
        | PlantDisposalCost | MoveCost | MoveLeadTime | DirectCost | DirectLeadTime | MinimumStock => false,
        Crop | MaxArea | AreaCost | MustTake | Land | ItemCost | ItemIncome | InProfit | LoanLimit | LoanTotal
        | LoanRate | LoanTerm | LoanGrace | LoanOwed | SupplierAfter | CustomerAfter | CreditLimit => false,
    }
}

fn network_binds(shock: &Shock, column: Column, model: &Model) -> bool {
    use Column::*;
    match column {
        // A price that a shift takes away only takes its source off sale.
        SupplyPrice => true,
        Availability | AnnualCapacity | PeriodCapacity | InboundCost | PlantCapacity | Yield | ProcessingCost
        | TransferCost | Storage | Throughput | HoldingCost | HoldingRate | Shrink | ResidualValue
        | OutsourcingPrice | DeliveryCost | Demand | SalePrice | ShortagePenalty | UpTo | BackorderCost
        | DisposalCost | PlantStorage | RunCost | RunLoad | ResourceCapacity | ResourceCost | QualityValue
        | QualityMin | QualityMax | PlantHoldingCost | PlantShrink | PlantResidualValue | PlantDisposalCost
        | MoveCost | DirectCost | MinimumStock | Crop | AreaCost | MustTake | ItemCost | ItemIncome | LoanLimit
        | LoanRate | LoanOwed | CreditLimit => keeps_gaps(shock, column, model),
        Uses | Makes | ItemStorage | InitialStock | PlantInitialStock | Arriving | PlantArriving => {
            keeps_zeros(shock, column, model)
        }
        RawVolume | Volume | MaterialVolume | OutsourceMin | OutsourceMax | MaxArea | Land | LoanTotal | InProfit => {
            false
        }
        PlantInvestment | PlantDepreciation | PlantOpenCost | PlantCloseCost | PlantFixedCost | PlantExisting
        | DcInvestment | DcDepreciation | DcOpenCost | DcCloseCost | DcFixedCost | DcExisting => false,
        InboundLeadTime | TransferLeadTime | OutsourcingLeadTime | DeliveryLeadTime | RunLeadTime | MoveLeadTime
        | DirectLeadTime | ShelfLife | PlantShelfLife | LoanTerm | LoanGrace | SupplierAfter | CustomerAfter => false,
    }
}

/// Whether the cells that have no value are the same in every run.
fn keeps_gaps(shock: &Shock, column: Column, model: &Model) -> bool {
    let has_a_gap = |series: &[f64]| series.len() > 1 && series.iter().any(|value| value.is_nan());
    match shock.action {
        Action::Scale | Action::Add => true,
        Action::Shift => !shock.selects_any(column, model, |selected| has_a_gap(selected.series)),
        Action::Set => {
            column.spec().blank == Blank::NoLane
                || !shock.selects_any(column, model, |selected| selected.value.is_nan())
        }
    }
}

/// Whether what is 0 in the forecast is 0 in every run.
fn keeps_zeros(shock: &Shock, column: Column, model: &Model) -> bool {
    let has_a_zero = |series: &[f64]| series.len() > 1 && series.contains(&0.0);
    match shock.action {
        Action::Scale => true,
        Action::Shift => !shock.selects_any(column, model, |selected| has_a_zero(selected.series)),
        Action::Add | Action::Set => !shock.selects_any(column, model, |selected| selected.value == 0.0),
    }
}

fn acts_on(shock: &Shock, model: &Model, columns: &[Column]) -> bool {
    shock.columns(model).any(|(_, column, _)| columns.contains(&column))
}

/// Flows with a lead time are cut to the forecast of demand and capacity. A draw that also acts on supply may become
/// known when a harvest first comes on sale, and that period can differ from run to run.
fn has_news_at_varying_times(shock: &Shock, model: &Model) -> bool {
    acts_on(shock, model, &[Column::Demand, Column::UpTo, Column::PlantCapacity])
        && shock.columns(model).any(|(_, column, _)| column.table() == Table::Supply)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random_model::{RandomCase, STRUCTURAL, WILD, enlarged};
    use crate::{
        Response, StressTest, built_in_shocks, evaluate, parse_model, parse_plan, parse_shocks, read_model, read_shocks,
    };

    #[test]
    fn a_large_chain_is_played_in_batches_unless_a_shock_changes_its_structure() {
        let mut checked = 0;
        for seed in 0..60 {
            let case = RandomCase::new(seed);
            let model = parse_model(&enlarged(&case.model()), "model.yaml").unwrap();
            let planned = evaluate(&model, &parse_plan(&case.design(), "plan.yaml", &model).unwrap()).unwrap();
            for (more, is_batched) in [("", true), (STRUCTURAL, false)] {
                // A shock may select nothing in this model.
                let Ok(shocks) = parse_shocks(&format!("{WILD}{more}"), "shocks.yaml", &model) else { continue };
                for response in [Response::Fixed, Response::Adaptive] {
                    let test = StressTest::new(&shocks).add(&planned, response).unwrap();
                    assert_eq!(test.is_batched(), is_batched, "seed {seed}");
                }
                checked += 1;
            }
        }
        assert!(checked > 24, "{checked}");
    }

    #[test]
    fn a_shock_on_what_a_model_lacks_does_not_keep_it_from_batches() {
        let model = read_model("tests/data/format-1/models/tomato.yaml").unwrap();
        assert!(chain_can_bind(&model, &built_in_shocks(&model).unwrap()));
        assert!(chain_can_bind(&model, &read_shocks("models/tomato-shocks.yaml", &model).unwrap()));

        let late = "shocks: [{target: deliveries.lead_time, add: {discrete: {0: 0.5, 1: 0.5}}}]";
        assert!(!chain_can_bind(&model, &parse_shocks(late, "shocks.yaml", &model).unwrap()));
    }

    #[test]
    fn a_shock_that_changes_a_works_structure_takes_the_plain_simulator() {
        let model = read_model("models/maltings.yaml").unwrap();
        let can_bind = |target: &str, action: &str| {
            let text = format!("shocks: [{{target: '{target}', {action}: {{uniform: {{min: 0.5, max: 1}}}}}}]");
            network_can_bind(&model, &parse_shocks(&text, "shocks.yaml", &model).unwrap())
        };
        assert!(network_can_bind(&model, &built_in_shocks(&model).unwrap()));
        assert!(can_bind("recipes.makes", "add"));
        assert!(can_bind("demand.shortage_penalty[customer=Craft brewers,product=pale malt]", "set"));
        assert!(!can_bind("recipes.uses[recipe=kilning,item=culms]", "add"));
        assert!(!can_bind("plant_stock.storage", "add"));
        assert!(!can_bind("demand.shortage_penalty", "set"));
        assert!(!can_bind("payment_terms.after", "add"));
    }
}

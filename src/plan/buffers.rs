//! What a plan holds back against surprises.

use serde::Serialize;

use crate::model::calendar::Step;
use crate::model::schema::{Blank, ColumnSpec, Range};
use crate::model::{Model, Period, ProductId};

/// What a plan holds back against surprises. They are aims, not rules: flows that are worked out keep them as far as the
/// rules allow, and a response draws on them when it must.
///
/// ```
/// use harvestflow::{Buffers, evaluate, read_model, read_plan};
///
/// let model = read_model("models/tomato.yaml")?;
/// let mut buffers = Buffers::default();
/// buffers.cash_reserve = 10e6;
/// let careful = evaluate(&model, &read_plan("plans/tomato-sound.yaml", &model)?.with_buffers(buffers))?;
/// assert!(careful.outcome().lowest_cash + model.finance().credit_limit() > 9.99e6);
/// # Ok::<(), harvestflow::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Buffers {
    /// Cash or credit to be left unused in every period.
    pub cash_reserve: f64,
    /// How many of the coming periods' demand to have in stock at each period's end, of each product.
    pub safety_stock: f64,
    /// The share of each supplier's capacity that is not counted on.
    pub supply_margin: f64,
}

const fn spec(name: &'static str, range: Range) -> ColumnSpec {
    ColumnSpec { name, step: Step::Once, range, blank: Blank::Default(0.0) }
}

impl Buffers {
    /// In the order of [`Buffers::values`].
    pub(crate) const SPECS: [ColumnSpec; 3] =
        [spec("cash_reserve", Range::Amount), spec("safety_stock", Range::Amount), spec("supply_margin", Range::Share)];

    pub(crate) fn of([cash_reserve, safety_stock, supply_margin]: [f64; 3]) -> Self {
        Self { cash_reserve, safety_stock, supply_margin }
    }

    pub(crate) fn values(self) -> [f64; 3] {
        [self.cash_reserve, self.safety_stock, self.supply_margin]
    }

    pub(crate) fn are_any(self) -> bool {
        self != Self::default()
    }

    /// The safety stock of a product at a period's end, in all centres together. None is held for after the horizon.
    pub(crate) fn safety_level(self, model: &Model, product: ProductId, period: Period) -> f64 {
        let later = model.calendar().periods().skip(period.index() + 1);
        let shares =
            (0..).map(|ahead| (self.safety_stock - f64::from(ahead)).min(1.0)).take_while(|&share| share > 0.0);
        shares.zip(later).fold(0.0, |level, (share, period)| level + share * model.demand_in(product, period))
    }
}

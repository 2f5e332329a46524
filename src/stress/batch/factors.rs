//! Shocked values as slots that are worked out once for a batch of runs, with no copy of the model.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::finance::sites::site_costs;
use crate::model::calendar::Step;
use crate::model::change::{Selection, Target, shifted_from};
use crate::model::finance::FinanceKey;
use crate::model::schema::{Cell, Column, Range};
use crate::model::{Model, Period, ProductId};
use crate::network::Network;
use crate::plan::Design;
use crate::policy::query::{Binder, Query, Sum, Value};
use crate::shocks::Shocks;
use crate::shocks::shock::{Action, Shock};
use crate::simd::double::{F64x16, ONE};
use crate::simd::{Vector, WIDTH};
use crate::stress::drawn::known_from;

/// A [`Value`] that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Operand {
    base_bits: u64,
    slot: u32,
}

fn operand(value: Value) -> Operand {
    Operand { base_bits: value.base.to_bits(), slot: value.slot }
}

#[inline(always)]
fn read(operand: Operand, slots: &[F64x16]) -> F64x16 {
    slots[operand.slot as usize] * f64::from_bits(operand.base_bits)
}

/// How one slot follows from earlier ones and a draw.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Formula {
    Scaled {
        slot: u32,
        draw: usize,
    },
    Applied {
        value: Operand,
        action: Action,
        draw: usize,
        range: Range,
    },
    /// One of a year's values, as a shift brings it to `season`.
    Shifted {
        year: Vec<Operand>,
        season: usize,
        draw: usize,
    },
    Product(u32, u32),
    /// The lesser of a slot and a number.
    Capped {
        slot: u32,
        most_bits: u64,
    },
}

/// The formulas of every slot after the first.
#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    formulas: Vec<Formula>,
}

impl Factors {
    #[inline(always)]
    pub fn work_out(&self, draws: &[F64x16], slots: &mut Vec<F64x16>) {
        slots.clear();
        slots.push(ONE);
        for formula in &self.formulas {
            let values = match *formula {
                Formula::Scaled { slot, draw } => slots[slot as usize] * draws[draw].max(0.0),
                Formula::Applied { value, action, draw, range } => {
                    read(value, slots).zip(draws[draw], |value, draw| action.applied(value, draw, range))
                }
                Formula::Product(a, b) => slots[a as usize] * slots[b as usize],
                Formula::Capped { slot, most_bits } => slots[slot as usize].min(f64::from_bits(most_bits)),
                Formula::Shifted { ref year, season, draw } => Vector(std::array::from_fn::<_, WIDTH, _>(|run| {
                    let from = year[shifted_from(season, draws[draw].0[run].round() as i64, year.len())];
                    slots[from.slot as usize].0[run] * f64::from_bits(from.base_bits)
                })),
            };
            slots.push(values);
        }
    }
}

/// Whether every shock acts only on values that batches read from slots. They treat these as constants: the costs of
/// sites, the columns of `products`, which lanes exist, which demand is required, and the payment delay.
pub(super) fn can_bind(model: &Model, shocks: &Shocks) -> bool {
    use Column::*;
    let column_is_bound = |shock: &Shock, column: Column| {
        let field = model.field(column);
        let has_gaps = || {
            field
                .shape()
                .cells()
                .any(|cell| field.series(cell).len() > 1 && field.series(cell).iter().any(|v| v.is_nan()))
        };
        let moves_a_gap = || shock.action == Action::Shift && has_gaps();
        match column {
            PlantCapacity | Storage | Throughput | SupplyPrice => true,
            Availability | AnnualCapacity | PeriodCapacity | InboundCost | Yield | ProcessingCost | TransferCost
            | HoldingCost | HoldingRate | Shrink | ResidualValue | OutsourcingPrice | DeliveryCost | Demand
            | SalePrice => !moves_a_gap(),
            InitialStock => matches!(shock.action, Action::Scale | Action::Shift),
            ShortagePenalty => shock.action != Action::Set && !moves_a_gap(),
            RawVolume | Volume | OutsourceMin | OutsourceMax | PlantInvestment | PlantDepreciation | PlantOpenCost
            | PlantCloseCost | PlantFixedCost | PlantExisting | DcInvestment | DcDepreciation | DcOpenCost
            | DcCloseCost | DcFixedCost | DcExisting => false,
            UpTo | BackorderCost | InboundLeadTime | TransferLeadTime | OutsourcingLeadTime | DeliveryLeadTime
            | Arriving | ShelfLife | DisposalCost | PlantStorage | MaterialVolume | Uses | Makes | RunCost
            | RunLoad | RunLeadTime | ResourceCapacity | ResourceCost | QualityValue | QualityMin | QualityMax
            | ItemStorage | PlantHoldingCost | PlantShrink | PlantInitialStock | PlantResidualValue | PlantArriving
            | PlantShelfLife | PlantDisposalCost | MoveCost | MoveLeadTime | DirectCost | DirectLeadTime
            | MinimumStock => false,
            Crop | MaxArea | AreaCost | MustTake | Land | ItemCost | ItemIncome | InProfit | LoanLimit | LoanTotal
            | LoanRate | LoanTerm | LoanGrace | LoanOwed | SupplierAfter | CustomerAfter | CreditLimit => false,
        }
    };
    let finance_is_bound = |target: &Target| match target {
        Target::Finance(key) => match key {
            FinanceKey::Budget | FinanceKey::CreditLimit | FinanceKey::InterestRate | FinanceKey::DiscountRate => {
                model.finance().has_budget()
            }
            FinanceKey::PaymentDelay
            | FinanceKey::AdvanceOnStock
            | FinanceKey::AdvanceOnReceivables
            | FinanceKey::DepositRate
            | FinanceKey::TaxRate
            | FinanceKey::TaxDelay => false,
        },
        Target::Cells(_) => true,
    };
    shocks.shocks.iter().all(|shock| {
        shock.targets.iter().all(finance_is_bound)
            && shock
                .columns(model)
                .all(|(_, column, _)| column_is_bound(shock, column) || leaves_alone(shock, column, model))
    })
}

/// Whether a shock has nothing to act on in a column, as the built-in harvest shock has in `crop` without contracts.
fn leaves_alone(shock: &Shock, column: Column, model: &Model) -> bool {
    let field = model.field_to_edit(column);
    let keeps_zero = matches!(shock.action, Action::Scale | Action::Shift);
    let stays = |value: &f64| if value.is_nan() { shock.action != Action::Set } else { *value == 0.0 && keeps_zero };
    field.shape().cells().all(|cell| field.series(cell).iter().all(stays))
}

#[derive(Clone, Copy, PartialEq)]
enum View {
    /// 0 where there is none.
    Value,
    /// 1 where there is a value, and elsewhere 0.
    Presence,
    /// As forecast at the start of this period.
    Forecast(Period),
}

pub(super) struct ShockBinder<'a> {
    model: &'a Model,
    design: &'a Design,
    shocks: &'a Shocks,
    /// By column: what acts on it, in order.
    acting: Vec<Vec<(&'a Shock, &'a Selection)>>,
    known_from: Vec<Option<Period>>,
    /// The periods that bring news of demand in later periods.
    demand_news: Vec<Period>,
    /// By product, later period, and how much such news has come.
    later_demand: FxHashMap<(ProductId, usize, usize), Sum>,
    slots: FxHashMap<Formula, u32>,
    /// The slots that may hold `unlimited`, which a plain product with 0 would spoil.
    unbounded: FxHashSet<u32>,
    pub factors: Factors,
}

impl<'a> ShockBinder<'a> {
    pub fn new(model: &'a Model, design: &'a Design, shocks: &'a Shocks) -> Self {
        let mut acting = vec![Vec::new(); Column::ALL.len()];
        for shock in &shocks.shocks {
            for (selection, column, _) in shock.columns(model) {
                acting[column as usize].push((shock, selection));
            }
        }
        let known_from = known_from(shocks, model, model);
        // A draw for one period says nothing of later ones, unless a shift can carry it there.
        let shifts = acting[Column::Demand as usize].iter().any(|(shock, _)| shock.action == Action::Shift);
        let lasting = acting[Column::Demand as usize].iter().filter(|(shock, _)| shifts || shock.step != Step::Period);
        let mut demand_news: Vec<Period> =
            lasting.flat_map(|(shock, _)| &known_from[shock.draws(model.calendar())]).flatten().copied().collect();
        demand_news.sort();
        Self {
            model,
            design,
            shocks,
            acting,
            known_from,
            demand_news,
            later_demand: FxHashMap::default(),
            slots: FxHashMap::default(),
            unbounded: FxHashSet::default(),
            factors: Factors::default(),
        }
    }

    fn slot(&mut self, formula: Formula) -> u32 {
        *self.slots.entry(formula).or_insert_with_key(|formula| {
            self.factors.formulas.push(formula.clone());
            self.factors.formulas.len() as u32
        })
    }

    fn acted_on(&mut self, value: Value, action: Action, draw: usize, range: Range) -> Value {
        match (action, range) {
            (Action::Scale, _) if value.base == 0.0 => Value::constant(0.0),
            (Action::Scale, Range::Amount | Range::Limit)
                if value.base.is_finite() && !self.unbounded.contains(&value.slot) =>
            {
                Value { base: value.base, slot: self.slot(Formula::Scaled { slot: value.slot, draw }) }
            }
            _ => {
                let slot = self.slot(Formula::Applied { value: operand(value), action, draw, range });
                if range == Range::Limit {
                    self.unbounded.insert(slot);
                }
                Value { base: 1.0, slot }
            }
        }
    }

    pub fn finance(&mut self, key: FinanceKey) -> Value {
        let acting = self.shocks.shocks.iter().filter(|shock| shock.targets.contains(&Target::Finance(key)));
        acting.fold(Value::constant(self.model.finance().get(key)), |value, shock| {
            self.acted_on(value, shock.action, shock.offset, key.spec().range)
        })
    }

    /// A column's value at one of its own steps.
    pub fn at_step(&mut self, column: Column, cell: Cell, step: usize) -> Value {
        self.value_after(self.acting[column as usize].len(), column, cell, step, View::Value)
    }

    /// The value once the first `count` of the column's shocks have acted.
    fn value_after(&mut self, count: usize, column: Column, cell: Cell, step: usize, view: View) -> Value {
        let spec = column.spec();
        let calendar = self.model.calendar();
        let Some(earlier) = count.checked_sub(1) else {
            let value = self.model.field(column).get(cell, step);
            return Value::constant(if value.is_nan() {
                0.0
            } else if view == View::Presence {
                1.0
            } else {
                value
            });
        };
        let (shock, selection) = self.acting[column as usize][earlier];
        if !selection.holds(cell) || !selection.when.covers(spec.step, step, calendar) {
            return self.value_after(earlier, column, cell, step, view);
        }
        let draw = shock.draw(shock.series_of(column.table(), cell), spec.step, step, calendar);
        match (shock.action, view) {
            (_, View::Forecast(now)) if self.known_from[draw].is_none_or(|from| from > now) => {
                self.value_after(earlier, column, cell, step, view)
            }
            (Action::Shift, _) => {
                let season = step % calendar.seasons();
                let year: Vec<Value> = (0..calendar.seasons())
                    .map(|other| self.value_after(earlier, column, cell, step - season + other, view))
                    .collect();
                if year.iter().all(|&value| value == year[0]) {
                    return year[0];
                }
                let slot = self.slot(Formula::Shifted { year: year.into_iter().map(operand).collect(), season, draw });
                if spec.range == Range::Limit {
                    self.unbounded.insert(slot);
                }
                Value { base: 1.0, slot }
            }
            (_, View::Presence) => self.value_after(earlier, column, cell, step, view),
            (Action::Scale, _) => {
                let before = self.value_after(earlier, column, cell, step, view);
                self.acted_on(before, Action::Scale, draw, spec.range)
            }
            (action, _) => {
                let before = self.value_after(earlier, column, cell, step, view);
                let presence = self.value_after(earlier, column, cell, step, View::Presence);
                let value = self.acted_on(before, action, draw, spec.range);
                self.multiplied(value, presence)
            }
        }
    }

    fn multiplied(&mut self, a: Value, b: Value) -> Value {
        let base = a.base * b.base;
        match (a.slot, b.slot) {
            _ if base == 0.0 => Value::constant(0.0),
            (Value::UNIT, slot) | (slot, Value::UNIT) => Value { base, slot },
            (a, b) => Value { base, slot: self.slot(Formula::Product(a, b)) },
        }
    }
}

impl Binder for ShockBinder<'_> {
    fn sum(&mut self, query: Query, now: Period) -> Sum {
        let Query::LaterDemand(product, periods) = query else { return Sum(vec![self.value(query, now)]) };
        let mut sum = Sum::default();
        let news = self.demand_news.partition_point(|&news| news <= now);
        for period in periods {
            if !self.later_demand.contains_key(&(product, period, news)) {
                let mut wanted = Sum::default();
                let count = self.acting[Column::Demand as usize].len();
                for customer in self.model.customers() {
                    wanted.add(self.value_after(
                        count,
                        Column::Demand,
                        [customer.0, product.0, 0, 0],
                        period,
                        View::Forecast(now),
                    ));
                }
                self.later_demand.insert((product, period, news), wanted);
            }
            for &term in &self.later_demand[&(product, period, news)].0 {
                sum.add(term);
            }
        }
        sum
    }

    fn product(&mut self, a: Value, b: Value, _: Period) -> Value {
        self.multiplied(a, b)
    }

    fn capped(&mut self, value: Value, most: f64, _: Period) -> Value {
        if value.slot == Value::UNIT || most == 0.0 {
            return Value::constant(value.base.min(most));
        }
        let formula = Formula::Capped { slot: value.slot, most_bits: (most / value.base).to_bits() };
        Value { slot: self.slot(formula), ..value }
    }

    fn value(&mut self, query: Query, period: Period) -> Value {
        match query {
            Query::Cell(column, cell) => self.at_step(column, cell, period.index()),
            Query::Availability(supplier, material) => {
                let cell = [supplier.0, material.0, 0, 0];
                let count = self.acting[Column::SupplyPrice as usize].len();
                let has_price = self.value_after(count, Column::SupplyPrice, cell, period.index(), View::Presence);
                let availability = self.at_step(Column::Availability, cell, period.index());
                self.multiplied(availability, has_price)
            }
            Query::HasLane(flow) => {
                Value::constant(f64::from(Network::new(self.model, self.design).activity(flow, period).has_lane))
            }
            Query::SiteCosts => Value::constant(site_costs(self.model, self.design, period).total()),
            Query::LaterDemand(..) => unreachable!("later demand is a sum"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{built_in_shocks, parse_shocks, read_model, read_shocks};

    #[test]
    fn a_shock_on_what_a_model_lacks_does_not_keep_it_from_batches() {
        let model = read_model("tests/data/format-1/models/tomato.yaml").unwrap();
        assert!(can_bind(&model, &built_in_shocks(&model).unwrap()));
        assert!(can_bind(&model, &read_shocks("models/tomato-shocks.yaml", &model).unwrap()));

        let late = "shocks: [{target: deliveries.lead_time, add: {discrete: {0: 0.5, 1: 0.5}}}]";
        assert!(!can_bind(&model, &parse_shocks(late, "shocks.yaml", &model).unwrap()));
    }
}

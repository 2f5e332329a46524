//! What customers get, pay and go without in one period.

use super::books::{Books, Instalments};
use super::flows::{PeriodFlows, WeightedSum};
use super::limits::Wants;
use super::state::State;
use super::terms::Terms;
use crate::model::money::Party;
use crate::model::schema::Column;
use crate::network::Stock;
use crate::policy::query::Value;
use crate::simd::double::ZERO;
use crate::tolerance::breach;

pub(super) struct Customer {
    sales: Vec<Sale>,
    instalments: Instalments,
}

struct Sale {
    stock: usize,
    product: usize,
    wants: Wants,
    price: Value,
    arriving: WeightedSum,
    unmet: Unmet,
}

/// What becomes of demand that is not met, with the cost of a unit.
enum Unmet {
    Waits(Value),
    IsLost(Value),
    BreaksTheRule,
}

impl Customer {
    pub fn all(flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Vec<Self> {
        let model = terms.network.model;
        let mut customers = Vec::new();
        for customer in model.customers() {
            let stocks = model.products().map(|product| Stock::Demand(customer, product));
            let sales: Vec<Sale> = stocks.filter_map(|stock| Sale::new(stock, flows, terms)).collect();
            if !sales.is_empty() {
                let instalments = Instalments::new(model, Party::Customer(customer), flows.period);
                customers.push(Self { sales, instalments });
            }
        }
        customers
    }

    /// `smallest_term` is that of the rule on demand.
    #[inline(always)]
    pub fn serve(&self, smallest_term: f64, state: &mut State, books: &mut Books) {
        let slots = &state.slots;
        let mut revenue = ZERO;
        for sale in &self.sales {
            let arrived = sale.arriving.of(&state.quantities, slots);
            let demand = sale.wants.demand.of(slots);
            let wanted = demand + std::mem::take(&mut state.held[sale.stock]);
            let served = arrived.min(wanted);
            // What has waited is the rest of earlier periods' demand, and has its rounding.
            let largest = state.largest[sale.stock].only(wanted - demand);
            match sale.unmet {
                Unmet::Waits(cost) => {
                    state.held[sale.stock] = wanted - served;
                    state.largest[sale.stock] = largest.max(wanted);
                    books.charge((wanted - served) * cost.of(slots));
                }
                Unmet::IsLost(penalty) => books.charge((wanted - served) * penalty.of(slots)),
                Unmet::BreaksTheRule => {
                    state.totals.lacks_demand += breach(wanted, arrived, largest.max(smallest_term))
                }
            }
            revenue += arrived.min(sale.wants.most(wanted, slots)) * sale.price.of(slots);
            state.demand[sale.product] += demand;
            state.totals.served += served;
        }
        books.sell(revenue, &self.instalments);
    }
}

impl Sale {
    /// `None` where nothing is wanted, waited for or sent in any run.
    fn new(stock: Stock, flows: &PeriodFlows<'_>, terms: &mut Terms<'_>) -> Option<Self> {
        let model = terms.network.model;
        let period = flows.period;
        let forecast = stock.sale(model, period)?;
        let wants = Wants::new(stock, period, period, terms);
        let mut arriving = flows.on_the_way.given.get((stock, period));
        arriving.0.extend(flows.starting.given.get((stock, period)).0);
        let last_sale = period.previous().and_then(|before| stock.sale(model, before));
        let may_be_waiting = last_sale.is_some_and(|sale| sale.backorder_cost.is_some());
        if wants.demand.is_always(0.0) && arriving.0.is_empty() && !may_be_waiting {
            return None;
        }
        let mut today = |column| terms.of_sale(column, stock, period, period);
        let unmet = match (forecast.backorder_cost, forecast.penalty) {
            (Some(_), _) => Unmet::Waits(today(Column::BackorderCost)),
            (None, Some(_)) => Unmet::IsLost(today(Column::ShortagePenalty)),
            (None, None) => Unmet::BreaksTheRule,
        };
        let price = today(Column::SalePrice);
        Some(Self { stock: flows.position_of(stock), product: stock.item().index(), wants, price, arriving, unmet })
    }
}

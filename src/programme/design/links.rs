//! The rows that tie flows and stores to their sites, so that nothing is used of a site that is closed or unbuilt.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::candidates::Candidate;
use super::ceilings::Ceilings;
use super::labels::Label;
use super::programme::{PossibleLevel, WholeProgramme};
use crate::error::{Diagnostic, Error, Result};
use crate::model::schema::Key;
use crate::model::{LevelId, Model, Period, Site};
use crate::network::{Activity, Provider, Resource, Stock};
use crate::plan::Flow;

/// A site in a period, at any of its levels or at one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Presence {
    provider: Provider,
    level: Option<LevelId>,
    period: Period,
}

impl Presence {
    fn of(resource: Resource, level: Option<LevelId>, period: Period) -> Option<Self> {
        Some(Self { provider: resource.provider()?, level, period })
    }

    fn levels(self, whole: &WholeProgramme<'_>) -> SmallVec<[PossibleLevel; 4]> {
        let levels = whole.possible_levels(self.provider, self.period).iter().copied();
        levels.filter(|possible| self.level.is_none_or(|level| level == possible.level)).collect()
    }

    fn is_certain(self, whole: &WholeProgramme<'_>) -> bool {
        self.levels(whole).iter().any(|possible| possible.column.is_none())
    }

    fn keys(self) -> SmallVec<[(Key, u32); 2]> {
        let site = self.provider.site();
        let mut keys = smallvec![(site.key(), site.number())];
        keys.extend(self.level.map(|level| (site.level_key(), level.0)));
        keys
    }

    /// The refusal of a programme in which something cannot be tied to this site.
    fn untied(self, model: &Model, what: &str) -> Error {
        let (state, columns) = match self.provider {
            Provider::Open(Site::Plant(_)) => ("open", "`plants.capacity`"),
            Provider::Standing(Site::Plant(_)) => ("built", "`supply.period_capacity` and `plant_stock.storage`"),
            Provider::Open(Site::Dc(_)) | Provider::Standing(Site::Dc(_)) => {
                ("open", "`dcs.storage` and `dcs.throughput`")
            }
        };
        let site = model.site_name(self.provider.site());
        Diagnostic::new(format!(
            "nothing limits {what} at {site}, so a programme cannot tie it to whether {site} is {state}"
        ))
        .with_help(format!("limit {columns} for {site}, or use the default planner, which needs no such limit"))
        .into()
    }
}

pub(super) struct Links {
    ceilings: Ceilings,
    /// More than a best plan ever uses.
    most_use: FxHashMap<(Resource, Presence), f64>,
    resource_rows: FxHashMap<(Resource, Presence), Option<usize>>,
    /// The rows that some flows of the present period share.
    shared: FxHashMap<Label, Option<usize>>,
}

/// `most` units, each of this `amount`. No amount of nothing is something.
fn times(most: f64, amount: f64) -> f64 {
    if amount > 0.0 { most * amount } else { 0.0 }
}

impl Links {
    pub fn new(model: &Model) -> Self {
        Self {
            ceilings: Ceilings::of(model),
            most_use: FxHashMap::default(),
            resource_rows: FxHashMap::default(),
            shared: FxHashMap::default(),
        }
    }

    /// Adds up what a stock and the flows that fill it can use. One ceiling holds for all of those flows but the runs.
    pub fn survey(&mut self, model: &Model, stock: Stock, period: Period, candidates: &[Candidate]) {
        let mut shared: FxHashMap<(Resource, Presence), f64> = FxHashMap::default();
        for Candidate { flow, level, activity } in candidates {
            let most = self.ceilings.of_flow(model, *flow, activity);
            for (used, period) in activity.uses() {
                let Some(presence) = Presence::of(used.resource, *level, period) else { continue };
                let most_use = times(most, used.amount);
                if matches!(flow, Flow::Run(..)) {
                    *self.most_use.entry((used.resource, presence)).or_default() += most_use;
                } else {
                    let shared = shared.entry((used.resource, presence)).or_default();
                    *shared = shared.max(most_use);
                }
            }
        }
        for used in stock.held_uses(model).into_iter().filter(|_| stock.keeper(model).is_some()) {
            if let Some(presence) = Presence::of(used.resource, None, period) {
                let most = self.most_held(model, stock, period);
                *shared.entry((used.resource, presence)).or_default() += times(most, used.amount);
            }
        }
        for (limit, most) in shared {
            *self.most_use.entry(limit).or_default() += most;
        }
    }

    pub fn start_period(&mut self) {
        self.shared.clear();
    }

    /// By its ceiling, and by the limits that no site provides.
    fn most_held(&self, model: &Model, stock: Stock, period: Period) -> f64 {
        let own_limits = stock.held_uses(model).into_iter().filter(|used| used.resource.provider().is_none());
        let limits = own_limits.map(|used| used.resource.size(model, period, LevelId(0)) / used.amount);
        limits.fold(self.ceilings.of_stock(model, stock, period), f64::min)
    }

    pub fn tie_store(
        &mut self,
        whole: &mut WholeProgramme<'_>,
        stock: Stock,
        period: Period,
        column: usize,
    ) -> Result<()> {
        let model = whole.model;
        let Some(keeper) = stock.keeper(model) else { return Ok(()) };
        let presence = Presence { provider: keeper, level: None, period };
        let uses = stock.held_uses(model);
        // A store with a limit of its own is tied by that, which is tighter than the room that it shares.
        let has_own_limit = uses.iter().any(|used| matches!(used.resource, Resource::ItemStorage(..)));
        let mut is_tied = false;
        for used in uses.iter().filter(|used| used.resource.provider().is_some() && used.amount > 0.0) {
            let row = self.resource_row(whole, used.resource, presence, !has_own_limit)?;
            whole.enter(row, column, used.amount);
            is_tied |= row.is_some();
        }
        let most = self.most_held(model, stock, period);
        if presence.is_certain(whole) || (is_tied && !(has_own_limit && most.is_finite())) {
            return Ok(());
        } else if most.is_infinite() {
            return Err(presence.untied(model, &format!("the stock of {}", model.name_of(stock.item()))));
        }
        let row = self.link(whole, Label::new("stock_if_open", stock.keys(), period), presence, most);
        whole.enter(row, column, 1.0);
        Ok(())
    }

    pub fn tie_flow(&mut self, whole: &mut WholeProgramme<'_>, candidate: &Candidate, column: usize) -> Result<()> {
        let model = whole.model;
        let Candidate { level, ref activity, .. } = *candidate;
        // The most of it that the rows of its site's resources allow.
        let mut by_resources = f64::INFINITY;
        for (used, period) in activity.uses().filter(|(used, _)| used.amount > 0.0) {
            let Some(presence) = Presence::of(used.resource, level, period) else { continue };
            let row = self.resource_row(whole, used.resource, presence, false)?;
            whole.enter(row, column, used.amount);
            if row.is_some() {
                let sizes = presence
                    .levels(whole)
                    .into_iter()
                    .map(|possible| used.resource.size(model, period, possible.level));
                let largest = sizes.fold(0.0, f64::max).min(self.most_use[&(used.resource, presence)]);
                by_resources = by_resources.min(largest / used.amount);
            }
        }
        if let Some((provider, period)) = activity.operator() {
            self.tie(whole, candidate, column, Presence { provider, level, period }, by_resources)?;
        }
        // Goods that come to a closed store have no way out, unless they can be thrown away there.
        let period = activity.end.period;
        for &(stock, _) in activity.gives.iter().filter(|(stock, _)| stock.disposal_cost(model, period).is_some()) {
            if let Some(provider @ Provider::Open(_)) = stock.keeper(model) {
                self.tie(whole, candidate, column, Presence { provider, level: None, period }, f64::INFINITY)?;
            }
        }
        Ok(())
    }

    /// A site's own limit lets a sliver of a large site do much, or a closed one where that limit is unlimited.
    /// So a flow is also held to the tightest thing that is known of it, times whether the site is there.
    fn tie(
        &mut self,
        whole: &mut WholeProgramme<'_>,
        candidate: &Candidate,
        column: usize,
        presence: Presence,
        by_resources: f64,
    ) -> Result<()> {
        let model = whole.model;
        let Candidate { flow, ref activity, .. } = *candidate;
        let period = activity.start.period;
        if presence.is_certain(whole) {
            return Ok(());
        }
        if let Some(&(demand, amount)) = activity.gives.first().filter(|(stock, _)| stock.is_demand())
            && let Some(row) = self.customer_link(whole, presence, demand)
        {
            whole.enter(Some(row), column, amount);
            return Ok(());
        }
        let needed = self.ceilings.of_flow(model, flow, activity);
        let offer = activity.start.uses.iter().find_map(|used| Some((used, used.resource.yearly(model, period)?)));
        if let Some((used, yearly)) = offer
            && let offered = yearly.available(yearly.amount)
            && offered <= needed * used.amount
            && offered < by_resources * used.amount
        {
            let word =
                if matches!(presence.provider, Provider::Open(_)) { "supply_if_open" } else { "supply_if_built" };
            let row = self.link(
                whole,
                Label::new(word, used.resource.keys().into_iter().chain(presence.keys()), period),
                presence,
                offered,
            );
            whole.enter(row, column, used.amount);
        } else if needed < by_resources {
            let label = Label { word: link_word(flow), ..whole.columns[column].label.clone() };
            let row = self.link(whole, label, presence, needed);
            whole.enter(row, column, 1.0);
        } else if by_resources.is_infinite() {
            let what = match (flow, flow.item(model)) {
                (Flow::Run(_, recipe), _) => format!("the runs of {}", model.name_of(recipe)),
                (_, item) => format!("the flow of {}", item.map_or("goods", |item| model.name_of(item))),
            };
            return Err(presence.untied(model, &what));
        }
        Ok(())
    }

    /// The row that holds all that a site sends to one customer to what that customer takes, if that is limited.
    fn customer_link(&mut self, whole: &mut WholeProgramme<'_>, presence: Presence, demand: Stock) -> Option<usize> {
        let model = whole.model;
        let label = Label::new("deliver_if_open", presence.keys().into_iter().chain([demand.place()]), presence.period);
        if let Some(&row) = self.shared.get(&label) {
            return row;
        }
        let mut size = 0.0;
        for stock in Stock::at_customers(model).filter(|stock| stock.place() == demand.place()) {
            let from_site = stock
                .inflows(model)
                .into_iter()
                .filter(|flow| flow.sites().any(|site| site == presence.provider.site()));
            for flow in from_site {
                let activity = Activity::of(flow, model, presence.period, |site| model.levels(site)[0]);
                if activity.has_lane {
                    size += self.ceilings.of_stock(model, stock, activity.end.period);
                }
            }
        }
        if size.is_infinite() {
            self.shared.insert(label, None);
            return None;
        }
        self.link(whole, label, presence, size)
    }

    /// The row of a site's resource. A size that nothing could fill would be a huge coefficient, so it is cut down.
    /// If no level's size can bind, there is a row only where it `is_the_link` that ties its columns to the site.
    fn resource_row(
        &mut self,
        whole: &mut WholeProgramme<'_>,
        resource: Resource,
        presence: Presence,
        is_the_link: bool,
    ) -> Result<Option<usize>> {
        if let Some(&row) = self.resource_rows.get(&(resource, presence)) {
            return Ok(row);
        }
        let model = whole.model;
        let most_use = self.most_use[&(resource, presence)];
        let levels = presence.levels(whole);
        let size = |level| resource.size(model, presence.period, level).min(most_use);
        let can_bind = levels.iter().any(|possible| size(possible.level) < most_use);
        let is_finite = levels.iter().all(|possible| size(possible.level).is_finite());
        let mut row = None;
        if can_bind && !is_finite {
            return Err(presence.untied(model, &format!("the use of `{}`", resource.word())));
        } else if can_bind || (is_the_link && is_finite) {
            let keys = resource.keys().into_iter().chain(presence.keys().into_iter().skip(1));
            row = whole.while_there(Label::new(resource.word(), keys, presence.period), &levels, size);
        }
        self.resource_rows.insert((resource, presence), row);
        Ok(row)
    }

    /// The row of this label, which is at most `size` while the site is there and 0 while it is not.
    fn link(&mut self, whole: &mut WholeProgramme<'_>, label: Label, presence: Presence, size: f64) -> Option<usize> {
        let levels = presence.levels(whole);
        *self.shared.entry(label).or_insert_with_key(|label| whole.while_there(label.clone(), &levels, |_| size))
    }
}

/// A flow's link has the flow's names, so the words must differ where those names can be the same.
fn link_word(flow: Flow) -> &'static str {
    match flow {
        Flow::Purchase(..) => "buy_if_open",
        Flow::Intake(..) => "intake_if_built",
        Flow::Run(..) => "run_if_open",
        Flow::Move(..) => "move_if_built",
        Flow::Transfer(..) => "transfer_if_open",
        _ => "send_if_open",
    }
}

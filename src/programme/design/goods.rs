//! The columns that move goods, and the rows that tie them to open sites.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::ceilings::ceilings;
use super::labels::Label;
use super::programme::{Meaning, OpenLevel, WholeProgramme};
use crate::model::schema::Key;
use crate::model::{LevelId, Period, Site};
use crate::network::{Activity, Allowance, Balance, ByStock, Resource, Stock, Store, export_word};
use crate::plan::Flow;
use crate::programme::limit::Limit;

/// A flow that may run in some period. One whose terms depend on a site's level has a candidate for each level.
struct Candidate {
    flow: Flow,
    level: Option<LevelId>,
    activity: Activity,
}

/// A site's resource, as all its levels provide it together or as one does.
type SiteLimit = (Resource, Option<LevelId>, Period);

struct Goods<'w, 'a> {
    whole: &'w mut WholeProgramme<'a>,
    /// By product.
    ceilings: Vec<f64>,
    /// By period: whether some flow may bring goods to a stock.
    is_fed: Vec<ByStock<bool>>,
    /// More than a best plan ever uses.
    most_use: FxHashMap<SiteLimit, f64>,
    site_rows: FxHashMap<SiteLimit, Option<usize>>,
    /// The rows that some flows of the present period share, to tie them to their site.
    links: FxHashMap<Label, Option<usize>>,
}

pub(super) fn add_goods(whole: &mut WholeProgramme<'_>) {
    let model = whole.model;
    let mut goods = Goods {
        whole,
        ceilings: ceilings(model),
        is_fed: vec![ByStock::filled(model, false); model.calendar().period_count()],
        most_use: FxHashMap::default(),
        site_rows: FxHashMap::default(),
        links: FxHashMap::default(),
    };
    for resource in Resource::all(model) {
        goods.whole.row_of(Limit::LeastUse(resource));
    }
    model.calendar().periods().for_each(|period| goods.survey(period));
    for period in model.calendar().periods() {
        goods.links.clear();
        Stock::all(model).for_each(|stock| goods.add_stock(stock, period));
    }
}

impl Goods<'_, '_> {
    fn may_be_open(&self, site: Option<Site>, period: Period) -> bool {
        site.is_none_or(|site| !self.whole.open_levels(site, period).is_empty())
    }

    /// Whether goods may come to a stock: a store may be open, or a customer wants some.
    fn may_receive(&self, stock: Stock, period: Period) -> bool {
        match stock.balance(self.whole.model, period) {
            Balance::PassedOn => true,
            Balance::Stored(store) => self.may_be_open(store.room.site(), period),
            Balance::Sold(sale) => sale.demand > 0.0,
        }
    }

    fn may_have_goods(&self, stock: Stock, period: Period) -> bool {
        match stock.room(self.whole.model) {
            Some(room) => self.may_be_open(room.site(), period),
            None => self.is_fed[period.index()][stock],
        }
    }

    fn candidates(&self, stock: Stock, period: Period) -> Vec<Candidate> {
        let model = self.whole.model;
        let mut candidates = Vec::new();
        for flow in stock.inflows(model) {
            let activity = Activity::of(flow, model, period, |site| model.levels(site)[0]);
            let Some(site) = activity.level_of else {
                candidates.push(Candidate { flow, level: None, activity });
                continue;
            };
            for &OpenLevel { level, .. } in self.whole.open_levels(site, period) {
                candidates.push(Candidate {
                    flow,
                    level: Some(level),
                    activity: Activity::of(flow, model, period, |_| level),
                });
            }
        }
        candidates.retain(|Candidate { activity, .. }| {
            activity.is_useful(model, period)
                && activity.uses.iter().all(|(resource, _)| self.may_be_open(resource.site(), period))
                && activity.gives.iter().all(|&(stock, _)| self.may_receive(stock, period))
        });
        candidates
    }

    /// More than a best plan ever brings to a stock in a period, or holds there.
    fn ceiling(&self, stock: Stock, period: Period) -> f64 {
        stock.sale(self.whole.model, period).map_or(self.ceilings[stock.product().index()], |sale| sale.demand)
    }

    /// Notes where goods can come, and the most that they can use of each site's resources.
    fn survey(&mut self, period: Period) {
        let model = self.whole.model;
        for stock in Stock::all(model) {
            let ceiling = self.ceiling(stock, period);
            let mut most_for_stock: FxHashMap<SiteLimit, f64> = FxHashMap::default();
            for Candidate { level, activity, .. } in self.candidates(stock, period) {
                for &(stock, _) in &activity.gives {
                    self.is_fed[period.index()][stock] = true;
                }
                for &(resource, amount) in activity.uses.iter().filter(|(resource, _)| resource.site().is_some()) {
                    let most = most_for_stock.entry((resource, level, period)).or_default();
                    *most = most.max(ceiling / activity.output() * amount);
                }
            }
            if let Some(store) = stock.store(model, period) {
                most_for_stock.insert((store.room, None, period), ceiling * store.volume);
            }
            for (limit, most) in most_for_stock {
                *self.most_use.entry(limit).or_default() += most;
            }
        }
    }

    fn add_stock(&mut self, stock: Stock, period: Period) {
        match stock.balance(self.whole.model, period) {
            Balance::PassedOn => {}
            Balance::Stored(store) if self.may_receive(stock, period) => self.add_store(stock, &store, period),
            // Initial stock at a site that cannot be open leaves the programme with no solution.
            Balance::Stored(store) if period == Period::FIRST && store.initial * store.kept > 0.0 => {
                self.whole.row_of(Limit::Balance(stock, period));
            }
            Balance::Sold(sale) if sale.demand > 0.0 => {
                self.whole.row_of(Limit::Balance(stock, period));
                if sale.penalty.is_some() {
                    self.whole.effect.unmet(stock, &sale, period);
                    let unit = self.whole.units.of_stock(stock);
                    self.whole.column(Label::new("unmet", stock.keys(), period), Meaning::Amount, Some(unit));
                }
            }
            Balance::Stored(_) | Balance::Sold(_) => {}
        }
        for candidate in self.candidates(stock, period) {
            if candidate.activity.takes.iter().all(|&(stock, _)| self.may_have_goods(stock, period)) {
                self.add_flow(&candidate, period);
            }
        }
    }

    fn add_store(&mut self, stock: Stock, store: &Store, period: Period) {
        self.whole.effect.held(stock, store, period);
        let unit = self.whole.units.of_stock(stock);
        let column = self.whole.column(Label::new("stock", stock.keys(), period), Meaning::Amount, Some(unit));
        let Some(site) = store.room.site() else { return };
        if store.volume > 0.0 {
            let row = self.site_row((store.room, None, period), site, true);
            self.whole.enter(row, column, store.volume);
        } else {
            let ceiling = self.ceiling(stock, period);
            let row = self.link(Label::new("stock_if_open", stock.keys(), period), site, None, period, ceiling);
            self.whole.enter(row, column, 1.0);
        }
    }

    fn add_flow(&mut self, candidate: &Candidate, period: Period) {
        let Candidate { flow, level, ref activity } = *candidate;
        let mut label = Label::new(export_word(flow), flow.keys(), period);
        if let Some((site, level)) = activity.level_of.zip(level) {
            let after_site = label.keys.iter().position(|&(key, _)| key == site.key()).map_or(0, |at| at + 1);
            label.keys.insert(after_site, (site.level_key(), level.0));
        }
        self.whole.effect.flow(activity, period, 1.0);
        let unit = self.whole.units.of_activity(self.whole.model, activity, period);
        let column = self.whole.column(label, Meaning::Flow(flow, period), Some(unit));
        for &(resource, amount) in &activity.uses {
            if let Some(site) = resource.site() {
                let row = self.site_row((resource, level, period), site, false);
                self.whole.enter(row, column, amount);
            }
        }
        if let Some(site) = activity.operator() {
            self.tie_to_site(candidate, column, site, period);
        }
    }

    fn levels(&self, site: Site, only: Option<LevelId>, period: Period) -> SmallVec<[OpenLevel; 4]> {
        let levels = self.whole.open_levels(site, period).iter().copied();
        levels.filter(|open| only.is_none_or(|level| level == open.level)).collect()
    }

    fn size(&self, resource: Resource, level: LevelId, period: Period) -> f64 {
        match resource.allowance(self.whole.model, period, |_| level) {
            Allowance::EachPeriod(limit) => limit,
            Allowance::EachYear(_) | Allowance::ShareOfDemand { .. } => {
                unreachable!("a site's limits are for a period")
            }
        }
    }

    /// The row of a site's resource. A size that nothing could fill would be a huge coefficient, so it is cut down.
    /// If no level's size can bind, there is a row only where it `is_the_link` that ties its columns to the site.
    fn site_row(&mut self, limit: SiteLimit, site: Site, is_the_link: bool) -> Option<usize> {
        if let Some(&row) = self.site_rows.get(&limit) {
            return row;
        }
        let (resource, level, period) = limit;
        let most_use = self.most_use[&limit];
        let levels = self.levels(site, level, period);
        let sizes: FxHashMap<LevelId, f64> =
            levels.iter().map(|open| (open.level, self.size(resource, open.level, period).min(most_use))).collect();
        let mut row = None;
        if is_the_link || sizes.values().any(|&size| size < most_use) {
            let keys = resource.keys().into_iter().chain(level.map(|level| (site.level_key(), level.0)));
            row = self.whole.while_open(Label::new(resource.word(), keys, period), &levels, |level| sizes[&level]);
        }
        self.site_rows.insert(limit, row);
        row
    }

    /// The row of this label, which is at most `size` while the site is open and 0 while it is closed.
    fn link(&mut self, label: Label, site: Site, level: Option<LevelId>, period: Period, size: f64) -> Option<usize> {
        if let Some(&row) = self.links.get(&label) {
            return row;
        }
        let levels = self.levels(site, level, period);
        let row = self.whole.while_open(label.clone(), &levels, |_| size);
        self.links.insert(label, row);
        row
    }

    /// A site's own limit lets a sliver of a large site do much, or a closed one where that limit is unlimited.
    /// So a flow is also held to the tightest thing that is known of it, times whether the site is open.
    fn tie_to_site(&mut self, candidate: &Candidate, column: usize, site: Site, period: Period) {
        let model = self.whole.model;
        let Candidate { level, ref activity, .. } = *candidate;
        let (output, _) = activity.gives[0];
        let mut site_keys: SmallVec<[(Key, u32); 2]> = smallvec![(site.key(), site.number())];
        site_keys.extend(level.map(|level| (site.level_key(), level.0)));
        if output.is_demand() {
            let label = Label::new("deliver_if_open", site_keys.into_iter().chain([output.place()]), period);
            let size = if self.links.contains_key(&label) { 0.0 } else { self.all_demand_from(site, output, period) };
            let row = self.link(label, site, level, period, size);
            self.whole.enter(row, column, activity.output());
            return;
        }

        let by_own_limit = self.most_by_site_limits(candidate, period);
        let needed = self.ceiling(output, period) / activity.output();
        let offer = activity.uses.iter().find_map(|&(resource, amount)| {
            let yearly = resource.yearly(model, period)?;
            Some((resource, amount, yearly.available(yearly.amount)))
        });
        if let Some((resource, amount, offered)) = offer
            && offered <= needed * amount
            && offered < by_own_limit * amount
        {
            let label = Label::new("supply_if_open", resource.keys().into_iter().chain(site_keys), period);
            let row = self.link(label, site, level, period, offered);
            self.whole.enter(row, column, amount);
        } else if needed < by_own_limit {
            let label = Label { word: "make_if_open", ..self.whole.columns[column].label.clone() };
            let row = self.link(label, site, level, period, needed);
            self.whole.enter(row, column, 1.0);
        }
    }

    /// The most of a flow that the rows of its site's resources allow.
    fn most_by_site_limits(&self, candidate: &Candidate, period: Period) -> f64 {
        let mut most = f64::INFINITY;
        for &(resource, amount) in candidate.activity.uses.iter().filter(|&&(_, amount)| amount > 0.0) {
            let limit = (resource, candidate.level, period);
            let Some(site) = resource.site().filter(|_| self.site_rows[&limit].is_some()) else { continue };
            let levels = self.levels(site, candidate.level, period);
            let largest = levels.iter().map(|open| self.size(resource, open.level, period)).fold(0.0, f64::max);
            most = most.min(largest / amount);
        }
        most
    }

    /// What the customer of `demand` wants of all the products that it can get from a site.
    fn all_demand_from(&self, site: Site, demand: Stock, period: Period) -> f64 {
        let model = self.whole.model;
        let is_served = |stock: &Stock| {
            let from_site = stock.inflows(model).into_iter().filter(|flow| flow.sites().any(|other| other == site));
            let mut activities = from_site.map(|flow| Activity::of(flow, model, period, |site| model.levels(site)[0]));
            activities.any(|activity| activity.has_lane)
        };
        let stocks = model.products().map(|product| demand.with_product(product));
        stocks.filter(is_served).map(|stock| self.ceiling(stock, period)).sum()
    }
}

//! The designs that a search may choose from: the sites, their levels, and what each costs.

use super::search::{Search, has_a_use_while_closed};
use crate::finance::sites::{book_value_of, payment_period};
use crate::model::{LevelId, Model, Period, Site};
use crate::plan::{Design, SiteUse};

/// The terms of building a site in some period.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Build {
    pub investment: f64,
    /// At the end of the horizon.
    pub book_value: f64,
}

impl Build {
    pub fn depreciation(self) -> f64 {
        self.investment - self.book_value
    }
}

/// One site at one level, with its terms by period.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub site: Site,
    pub level: LevelId,
    pub exists: bool,
    /// By period; `None` where it cannot be built then.
    pub builds: Vec<Option<Build>>,
    pub open_cost: Vec<f64>,
    pub close_cost: Vec<f64>,
    pub fixed_cost: Vec<f64>,
    /// Its usual capacity; for a centre its storage, or its throughput where it has no storage. Finite.
    pub size: f64,
}

impl Choice {
    fn new(model: &Model, site: Site, level: LevelId) -> Self {
        let by_period = |value: &dyn Fn(crate::Values<'_>) -> f64| -> Vec<f64> {
            model.calendar().periods().map(|period| value(model.at(period))).collect()
        };
        let exists = model.existing_level(site).is_some();
        let build = |t| {
            let investment = model.at(t).investment(site, level).filter(|_| !exists)?;
            Some(Build { investment, book_value: book_value_of(model, site, level, t) })
        };
        let sizes = by_period(&|today| match site {
            Site::Plant(plant) => today.capacity(plant, level),
            Site::Dc(dc) if today.storage(dc, level) > 0.0 => today.storage(dc, level),
            Site::Dc(dc) => today.throughput(dc, level),
        });
        Self {
            site,
            level,
            exists,
            builds: model.calendar().periods().map(build).collect(),
            open_cost: by_period(&|today| today.open_cost(site, level)),
            close_cost: by_period(&|today| today.close_cost(site, level)),
            fixed_cost: by_period(&|today| today.fixed_cost(site, level)),
            size: (sizes.iter().sum::<f64>() / sizes.len() as f64).clamp(1e-30, 1e30),
        }
    }

    /// The net cost of building in period `t`. `money_value` is what a unit of each period's money is worth at the end.
    pub fn build_cost(&self, t: usize, money_value: &[f64]) -> Option<f64> {
        let build = self.builds[t]?;
        Some(build.investment * money_value[payment_period(Period::from_index(t)).index()] - build.book_value)
    }

    /// Opens the site in these periods, except those before it can be built, and picks the cheapest period to build it.
    /// `None` if a new site would never be open.
    pub fn opened(&self, mut open: Vec<bool>, money_value: &[f64]) -> Option<SiteUse> {
        if self.exists {
            return Some(SiteUse { level: self.level, built: None, open });
        }
        let first_buildable = self.builds.iter().position(Option::is_some)?;
        open[..first_buildable].fill(false);
        let first_open = open.iter().position(|&open| open)?;
        let builds = (0..=first_open).rev().filter_map(|t| Some((t, self.build_cost(t, money_value)?)));
        let (built, _) = builds.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        Some(SiteUse { level: self.level, built: Some(Period::from_index(built)), open })
    }

    /// The value of a use of the site less all its costs. `value` gives the value of being open in each period.
    pub fn net_value(&self, used: &SiteUse, value: impl Fn(usize) -> f64, money_value: &[f64]) -> f64 {
        let mut net = -used.built.and_then(|t| self.build_cost(t.index(), money_value)).unwrap_or(0.0);
        let mut was_open = self.exists;
        for (t, &is_open) in used.open.iter().enumerate() {
            net += match (was_open, is_open) {
                (true, true) => value(t) - money_value[t] * self.fixed_cost[t],
                (false, true) => value(t) - money_value[t] * (self.fixed_cost[t] + self.open_cost[t]),
                (true, false) => -money_value[t] * self.close_cost[t],
                (false, false) => 0.0,
            };
            was_open = is_open;
        }
        net
    }
}

/// A site, with the levels that it may have. Searches refer to it by its position in [`DesignSpace::sites`].
pub(super) struct CandidateSite {
    pub site: Site,
    /// The smallest first. Empty if the site can never be built.
    pub choices: Vec<Choice>,
    /// Whether a search may change it.
    pub is_free: bool,
    pub has_a_use_while_closed: bool,
}

impl CandidateSite {
    pub fn choice_of(&self, used: &SiteUse) -> Option<usize> {
        self.choices.iter().position(|choice| choice.level == used.level)
    }

    /// The choice that is nearest in size.
    pub fn nearest(&self, size: f64) -> usize {
        let distance = |at: &usize| (self.choices[*at].size / size).max(size / self.choices[*at].size);
        (0..self.choices.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

/// Every site that a design may use.
pub(super) struct DesignSpace {
    /// Every plant, then every centre.
    pub sites: Vec<CandidateSite>,
    pub plants: usize,
    pub periods: usize,
    pub seasons: usize,
    /// The kept sites, and the existing ones open throughout.
    pub base: Design,
}

impl DesignSpace {
    pub fn of(search: &Search<'_>) -> Self {
        let model = search.model;
        let start = search.start_design();
        let candidate = |site| {
            let mut choices: Vec<_> =
                model.usable_levels(site).into_iter().map(|level| Choice::new(model, site, level)).collect();
            choices.sort_by(|a, b| a.size.total_cmp(&b.size));
            CandidateSite {
                site,
                is_free: !choices.is_empty() && !search.kept().contains(&site),
                choices,
                has_a_use_while_closed: has_a_use_while_closed(model, site),
            }
        };
        let mut base = Design::existing(model);
        for &site in search.kept() {
            *base.slot(site) = start.site(site).cloned();
        }
        let calendar = model.calendar();
        let periods = calendar.period_count();
        let seasons = calendar.seasons();
        Self { sites: model.sites().map(candidate).collect(), plants: model.plants().len(), periods, seasons, base }
    }

    /// The positions of the free plants, and of the free centres.
    pub fn kinds(&self) -> [Vec<usize>; 2] {
        [0..self.plants, self.plants..self.sites.len()].map(|kind| kind.filter(|&at| self.sites[at].is_free).collect())
    }

    /// The choice and the timetable of a site that is ever open, or is built to stay closed.
    pub fn in_use<'d>(&self, design: &'d Design, at: usize) -> Option<(usize, &'d SiteUse)> {
        let stays_closed = |used: &SiteUse| self.sites[at].has_a_use_while_closed && used.built.is_some();
        let used = design.site(self.sites[at].site).filter(|used| used.open.contains(&true) || stays_closed(used))?;
        Some((self.sites[at].choice_of(used)?, used))
    }

    /// Gives a site a choice and a timetable. One that is then never open is not built.
    pub fn put(&self, design: &mut Design, at: usize, choice: usize, open: Vec<bool>, money_value: &[f64]) {
        *design.slot(self.sites[at].site) = self.sites[at].choices[choice].opened(open, money_value);
    }
}

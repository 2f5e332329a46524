//! The designs that a search may choose from, and the best timetable for one site.

use super::search::Search;
use crate::finance::sites::{book_value_of, payment_period};
use crate::model::{LevelId, Model, Period, Site};
use crate::plan::{Design, SiteUse};

/// One site at one level, with its terms by period.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub site: Site,
    pub level: LevelId,
    pub exists: bool,
    /// Where it can be built: the investment, and its book value at the end.
    pub builds: Vec<Option<(f64, f64)>>,
    pub open_cost: Vec<f64>,
    pub close_cost: Vec<f64>,
    pub fixed_cost: Vec<f64>,
    /// Its usual capacity; for a centre its storage, or its throughput where it has no storage. Finite.
    pub size: f64,
}

/// What a site would be worth under some timetable, and how likely each part of that is.
#[derive(Clone, Debug)]
pub(super) struct Odds {
    pub worth: f64,
    /// By period.
    pub open: Vec<f64>,
    pub paid: Vec<f64>,
    pub book_value: f64,
}

/// The larger of some worths, blurred by `blur`. Each is replaced by its share.
pub(super) fn blend(worths: &mut [f64], blur: f64) -> f64 {
    let most = worths.iter().fold(f64::NEG_INFINITY, |most, &worth| most.max(worth));
    let weight = |lag: f64| {
        if lag == 0.0 {
            1.0
        } else if lag < 30.0 * blur {
            libm::exp(-lag / blur)
        } else {
            0.0
        }
    };
    worths.iter_mut().for_each(|worth| *worth = weight(most - *worth));
    let total = worths.iter().sum::<f64>().max(1.0);
    worths.iter_mut().for_each(|worth| *worth /= total);
    if total == 1.0 { most } else { most + blur * libm::log(total) }
}

impl Choice {
    fn new(model: &Model, site: Site, level: LevelId) -> Self {
        let by_period = |value: &dyn Fn(crate::Values<'_>) -> f64| -> Vec<f64> {
            model.calendar().periods().map(|period| value(model.at(period))).collect()
        };
        let exists = model.existing_level(site).is_some();
        let build =
            |t| Some((model.at(t).investment(site, level).filter(|_| !exists)?, book_value_of(model, site, level, t)));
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

    /// `money` is what a unit of money is worth in each period.
    fn build_cost(&self, t: usize, money: &[f64]) -> Option<f64> {
        self.builds[t]
            .map(|(investment, left)| investment * money[payment_period(Period::from_index(t)).index()] - left)
    }

    /// The site open in these periods, as far as it can stand by then, and built when that is cheapest.
    pub fn opened(&self, mut open: Vec<bool>, money: &[f64]) -> Option<SiteUse> {
        if self.exists {
            return Some(SiteUse { level: self.level, built: None, open });
        }
        open[..self.builds.iter().position(Option::is_some)?].fill(false);
        let builds =
            (0..=open.iter().position(|&open| open)?).rev().filter_map(|t| Some((t, self.build_cost(t, money)?)));
        let (built, _) = builds.min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(SiteUse { level: self.level, built: Some(Period::from_index(built)), open })
    }

    /// What a use of the site is worth, less all that it costs, given the worth of its being open in each period.
    pub fn net_worth(&self, used: &SiteUse, worth: impl Fn(usize) -> f64, money: &[f64]) -> f64 {
        let mut net = -used.built.and_then(|t| self.build_cost(t.index(), money)).unwrap_or(0.0);
        let mut was_open = self.exists;
        for (t, &is_open) in used.open.iter().enumerate() {
            net += match (std::mem::replace(&mut was_open, is_open), is_open) {
                (true, true) => worth(t) - money[t] * self.fixed_cost[t],
                (false, true) => worth(t) - money[t] * (self.fixed_cost[t] + self.open_cost[t]),
                (true, false) => -money[t] * self.close_cost[t],
                (false, false) => 0.0,
            };
        }
        net
    }

    /// The best timetable, by dynamic programming. With a `blur` above 0, a blend of the good ones.
    pub fn timetable(&self, worth: &[f64], money: &[f64], blur: f64) -> Odds {
        let periods = worth.len();
        let mut open = if self.exists { 0.0 } else { f64::NEG_INFINITY };
        let mut closed = f64::NEG_INFINITY;
        // For each period, being open and then closed: the shares that come from open, from closed, and from building.
        let mut shares = Vec::with_capacity(periods);
        for t in 0..periods {
            let built = self.build_cost(t, money).map_or(f64::NEG_INFINITY, |cost| -cost);
            let [opening, closing] = [self.open_cost[t], self.close_cost[t]].map(|cost| money[t] * cost);
            let [to_open, to_closed] =
                shares.push_mut([[open, closed - opening, built - opening], [open - closing, closed, built]]);
            open = blend(to_open, blur) + worth[t] - money[t] * self.fixed_cost[t];
            closed = blend(to_closed, blur);
        }
        let mut last = [open, closed];
        let mut odds =
            Odds { worth: blend(&mut last, blur), open: vec![0.0; periods], paid: vec![0.0; periods], book_value: 0.0 };
        let [mut open, mut closed] = last;
        for (t, [to_open, to_closed]) in shares.into_iter().enumerate().rev() {
            let from = |state: usize| open * to_open[state] + closed * to_closed[state];
            let (investment, left) = self.builds[t].unwrap_or_default();
            odds.open[t] = open;
            odds.paid[t] += open * (self.fixed_cost[t] + (1.0 - to_open[0]) * self.open_cost[t]);
            odds.paid[t] += closed * to_closed[0] * self.close_cost[t];
            odds.paid[payment_period(Period::from_index(t)).index()] += from(2) * investment;
            odds.book_value += from(2) * left;
            [open, closed] = [from(0), from(1)];
        }
        odds
    }
}

/// A site, by its position in [`Space::sites`].
pub(super) struct Place {
    pub site: Site,
    /// The smallest first. Empty where it can never stand.
    pub choices: Vec<Choice>,
    /// Whether a search may change it.
    pub is_free: bool,
}

impl Place {
    pub fn choice_of(&self, used: &SiteUse) -> Option<usize> {
        self.choices.iter().position(|choice| choice.level == used.level)
    }

    /// The choice that is nearest in size.
    pub fn nearest(&self, size: f64) -> usize {
        let distance = |at: &usize| (self.choices[*at].size / size).max(size / self.choices[*at].size);
        (0..self.choices.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }
}

pub(super) struct Space {
    /// Every plant, then every centre.
    pub sites: Vec<Place>,
    pub plants: usize,
    pub periods: usize,
    pub seasons: usize,
    /// The kept sites, and the existing ones open throughout.
    pub base: Design,
}

impl Space {
    pub fn of(search: &Search<'_>) -> Self {
        let model = search.model;
        let start = search.start_design();
        let place = |site| {
            let mut choices: Vec<_> =
                model.usable_levels(site).into_iter().map(|level| Choice::new(model, site, level)).collect();
            choices.sort_by(|a, b| a.size.total_cmp(&b.size));
            Place { site, is_free: !choices.is_empty() && !search.kept().contains(&site), choices }
        };
        let mut base = Design::existing(model);
        search.kept().iter().for_each(|&site| *base.slot(site) = start.site(site).cloned());
        let calendar = model.calendar();
        let periods = calendar.period_count();
        let seasons = calendar.seasons();
        Self { sites: model.sites().map(place).collect(), plants: model.plants().len(), periods, seasons, base }
    }

    /// The positions of the free plants, and of the free centres.
    pub fn kinds(&self) -> [Vec<usize>; 2] {
        [0..self.plants, self.plants..self.sites.len()].map(|kind| kind.filter(|&at| self.sites[at].is_free).collect())
    }

    /// The choice and the timetable of a site that is ever open.
    pub fn in_use<'d>(&self, design: &'d Design, at: usize) -> Option<(usize, &'d SiteUse)> {
        let used = design.site(self.sites[at].site).filter(|used| used.open.contains(&true))?;
        Some((self.sites[at].choice_of(used)?, used))
    }

    /// Gives a site a choice and a timetable. One that is then never open is not built.
    pub fn put(&self, design: &mut Design, at: usize, choice: usize, open: Vec<bool>, money: &[f64]) {
        *design.slot(self.sites[at].site) = self.sites[at].choices[choice].opened(open, money);
    }
}

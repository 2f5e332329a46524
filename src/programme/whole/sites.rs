//! The columns that build, open and close a site.

use super::{Label, Meaning, Whole};
use crate::finance::sites::{book_value_of, payment_period};
use crate::model::{LevelId, Period, Site};

impl Whole<'_> {
    pub(super) fn site(&mut self, site: Site) {
        let model = self.model;
        let (kept, design) = self.fixed;
        let mut levels = model.usable_levels(site);
        let is_kept = kept.contains(&site);
        let first = self.columns.len();
        levels.retain(|&level| !is_kept || design.level(site) == Some(level));
        let label = Label::new(word(site, "one_plant_level", "one_dc_level"), &[(site.key(), site.number())], None);
        let one_level = self.at_most(label, if levels.len() > 1 { 1.0 } else { f64::INFINITY });
        for level in levels {
            let mut stood = None;
            let mut was_open = None;
            for period in model.calendar().periods() {
                if model.existing_level(site).is_none() {
                    stood = self.stands(site, level, period, stood);
                }
                if stood.is_some() || model.existing_level(site).is_some() {
                    was_open = Some(self.opens(site, level, period, stood, was_open));
                }
            }
            stood.inspect(|&stood| self.enter(one_level, stood, 1.0));
        }
        for column in self.columns[first..].iter_mut().filter(|_| is_kept) {
            if let Some(value) = column.under(design) {
                column.lower = value;
                column.upper = value;
            }
        }
    }

    /// The column that says whether the site has been built by this period, if it can have been.
    fn stands(&mut self, site: Site, level: LevelId, period: Period, stood: Option<usize>) -> Option<usize> {
        let label = |plant, dc| label(site, level, period, plant, dc);
        let investment = self.model.at(period).investment(site, level);
        stood.or(investment.map(|_| 0))?;
        let stands = self.column(label("plant_stands", "dc_stands"), Meaning::Stands(site, level, period), 1.0);
        let row = self.row(label("plant_built", "dc_built"), 0.0, 0.0);
        self.enter(row, stands, 1.0);
        stood.inspect(|&stood| self.enter(row, stood, -1.0));
        if let Some(investment) = investment {
            let build = self.column(label("build_plant", "build_dc"), Meaning::SiteEvent, 1.0);
            self.enter(row, build, -1.0);
            self.pay(build, payment_period(period).index(), investment);
            self.columns[build].gain += book_value_of(self.model, site, level, period);
        }
        Some(stands)
    }

    /// The column that says whether it is open. `stands` is `None` for an existing site.
    fn opens(
        &mut self,
        site: Site,
        level: LevelId,
        period: Period,
        stands: Option<usize>,
        was_open: Option<usize>,
    ) -> usize {
        let label = |plant, dc| label(site, level, period, plant, dc);
        let today = self.model.at(period);
        let open = self.column(label("plant_open", "dc_open"), Meaning::Open(site, level, period), 1.0);
        self.pay(open, period.index(), today.fixed_cost(site, level));
        self.open.entry((site, period)).or_default().push((level, open));
        if let Some(stands) = stands {
            let row = self.at_most(label("plant_open_if_built", "dc_open_if_built"), 0.0);
            self.enter(row, open, 1.0);
            self.enter(row, stands, -1.0);
        }
        let opening = today.open_cost(site, level);
        let closing = today.close_cost(site, level);
        if opening > 0.0 || closing > 0.0 {
            let before = f64::from(u8::from(stands.is_none() && was_open.is_none()));
            let row = self.row(label("plant_change", "dc_change"), before, before);
            self.enter(row, open, 1.0);
            was_open.inspect(|&was_open| self.enter(row, was_open, -1.0));
            for (label, sign, cost) in
                [(label("open_plant", "open_dc"), -1.0, opening), (label("close_plant", "close_dc"), 1.0, closing)]
            {
                let change = self.column(label, Meaning::SiteEvent, 1.0);
                self.enter(row, change, sign);
                self.pay(change, period.index(), cost);
            }
        }
        open
    }
}

fn word(site: Site, plant: &'static str, dc: &'static str) -> &'static str {
    if matches!(site, Site::Plant(_)) { plant } else { dc }
}

fn label(site: Site, level: LevelId, period: Period, plant: &'static str, dc: &'static str) -> Label {
    Label::new(word(site, plant, dc), &[(site.key(), site.number()), (site.level_key(), level.0)], period)
}

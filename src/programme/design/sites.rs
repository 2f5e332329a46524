//! The columns that build, open and close a site.

use super::labels::Label;
use super::programme::{Meaning, PossibleLevel, WholeProgramme};
use crate::finance::sites::{book_value_of, payment_period, value_in};
use crate::model::{LevelId, Period, Site};
use crate::network::Provider;
use crate::programme::limit::Bounds;

/// A site at one of its levels, in one period.
#[derive(Clone, Copy)]
struct Choice {
    site: Site,
    level: LevelId,
    period: Period,
}

impl Choice {
    fn label(self, for_plant: &'static str, for_dc: &'static str) -> Label {
        let Self { site, level, period } = self;
        Label::new(word(site, for_plant, for_dc), [(site.key(), site.number()), (site.level_key(), level.0)], period)
    }
}

fn word(site: Site, for_plant: &'static str, for_dc: &'static str) -> &'static str {
    if matches!(site, Site::Plant(_)) { for_plant } else { for_dc }
}

impl WholeProgramme<'_> {
    pub(super) fn add_site(&mut self, site: Site) {
        let model = self.model;
        let is_kept = self.kept.contains(&site);
        let exists = model.existing_level(site).is_some();
        let mut levels = model.usable_levels(site);
        levels.retain(|&level| !is_kept || self.kept_design.level(site) == Some(level));
        let label = Label::new(word(site, "one_plant_level", "one_dc_level"), [(site.key(), site.number())], None);
        let one_level = if levels.len() > 1 { self.row(label, Bounds::at_most(1.0)) } else { None };
        for level in levels {
            let mut stands = None;
            let mut open = None;
            for period in model.calendar().periods() {
                let choice = Choice { site, level, period };
                if !exists {
                    stands = self.add_standing(choice, stands);
                }
                if exists || stands.is_some() {
                    self.note_level(Provider::Standing(site), choice, stands);
                    open = Some(self.add_opening(choice, stands, open));
                }
            }
            if let Some(stands) = stands {
                self.enter(one_level, stands, 1.0);
            }
        }
    }

    /// Notes that a site may be there at a level, unless its `column` is held to 0.
    fn note_level(&mut self, provider: Provider, choice: Choice, column: Option<usize>) {
        if column.is_none_or(|column| self.columns[column].upper > 0.0) {
            let column = column.filter(|&column| self.columns[column].lower == 0.0);
            self.levels
                .entry((provider, choice.period))
                .or_default()
                .push(PossibleLevel { level: choice.level, column });
        }
    }

    /// Makes the effect a column from 0 to 1. At a kept site, a whole column is held to the design.
    fn decision(&mut self, site: Site, label: Label, meaning: Meaning) -> usize {
        let index = self.column(label, meaning, None);
        let column = &mut self.columns[index];
        column.upper = 1.0;
        if let Some(value) = column.under(self.kept_design).filter(|_| self.kept.contains(&site)) {
            column.lower = value;
            column.upper = value;
        }
        index
    }

    /// The column that says whether the site has been built by this period, if it can have been.
    fn add_standing(&mut self, choice: Choice, stood: Option<usize>) -> Option<usize> {
        let Choice { site, level, period } = choice;
        let investment = self.model.at(period).investment(site, level);
        if stood.is_none() && investment.is_none() {
            return None;
        }
        let stands =
            self.decision(site, choice.label("plant_stands", "dc_stands"), Meaning::Stands(site, level, period));
        let row = self.row(choice.label("plant_built", "dc_built"), Bounds::exactly(0.0));
        self.enter(row, stands, 1.0);
        if let Some(stood) = stood {
            self.enter(row, stood, -1.0);
        }
        if let Some(investment) = investment {
            self.effect.pay(payment_period(period), investment);
            for later in self.model.calendar().periods().skip(payment_period(period).index()) {
                self.effect.asset(later, value_in(self.model, site, level, period, later));
            }
            self.effect.cost -= book_value_of(self.model, site, level, period);
            let build = self.decision(site, choice.label("build_plant", "build_dc"), Meaning::SiteEvent);
            self.enter(row, build, -1.0);
        }
        Some(stands)
    }

    /// The column that says whether it is open. `stands` is `None` for an existing site.
    fn add_opening(&mut self, choice: Choice, stands: Option<usize>, was_open: Option<usize>) -> usize {
        let Choice { site, level, period } = choice;
        let today = self.model.at(period);
        self.effect.pay(period, today.fixed_cost(site, level));
        let open = self.decision(site, choice.label("plant_open", "dc_open"), Meaning::Open(site, level, period));
        self.note_level(Provider::Open(site), choice, Some(open));
        if let Some(stands) = stands {
            let row = self.row(choice.label("plant_open_if_built", "dc_open_if_built"), Bounds::at_most(0.0));
            self.enter(row, open, 1.0);
            self.enter(row, stands, -1.0);
        }
        if today.open_cost(site, level) > 0.0 || today.close_cost(site, level) > 0.0 {
            let starts_open = stands.is_none() && was_open.is_none();
            let before = if starts_open { 1.0 } else { 0.0 };
            let row = self.row(choice.label("plant_change", "dc_change"), Bounds::exactly(before));
            self.enter(row, open, 1.0);
            if let Some(was_open) = was_open {
                self.enter(row, was_open, -1.0);
            }
            self.effect.pay(period, today.open_cost(site, level));
            let opens = self.decision(site, choice.label("open_plant", "open_dc"), Meaning::SiteEvent);
            self.enter(row, opens, -1.0);
            self.effect.pay(period, today.close_cost(site, level));
            let closes = self.decision(site, choice.label("close_plant", "close_dc"), Meaning::SiteEvent);
            self.enter(row, closes, 1.0);
        }
        open
    }
}

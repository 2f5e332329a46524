//! Which sites are built, how large and when, and when each is open.

use crate::error::{Diagnostic, Result};
use crate::model::{LevelId, Model, Period, Site};

/// What a design says of one site that stands or is built.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SiteUse {
    pub level: LevelId,
    /// `None` for an existing site.
    pub built: Option<Period>,
    /// By period; false before `built`.
    pub open: Vec<bool>,
}

/// The sites of a plan.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Design {
    plants: Vec<Option<SiteUse>>,
    dcs: Vec<Option<SiteUse>>,
}

impl Design {
    /// The existing sites, open throughout, and nothing built.
    pub fn existing(model: &Model) -> Self {
        let standing = |site: Site| {
            let open = vec![true; model.calendar().period_count()];
            model.existing_level(site).map(|level| SiteUse { level, built: None, open })
        };
        Self {
            plants: model.plants().map(|plant| standing(plant.into())).collect(),
            dcs: model.dcs().map(|dc| standing(dc.into())).collect(),
        }
    }

    /// Builds a site, open from then on.
    ///
    /// # Errors
    /// Where the site already exists, lacks that level, or has no investment for it in that period.
    pub fn build(&mut self, model: &Model, site: Site, level: LevelId, built: Period) -> Result<()> {
        let possible = model.existing_level(site).is_none()
            && model.levels(site).contains(&level)
            && model.at(built).investment(site, level).is_some();
        if !possible {
            let name = model.site_name(site);
            let when = model.calendar().label(built);
            return Err(Diagnostic::new(format!("{name} cannot be built at that level in {when}")).into());
        }
        let open = model.calendar().periods().map(|period| period >= built).collect();
        *self.slot(site) = Some(SiteUse { level, built: Some(built), open });
        Ok(())
    }

    /// Opens or closes a site for one period. A site that is not built by then stays closed.
    pub fn set_open(&mut self, site: Site, period: Period, open: bool) {
        if let Some(site) = self.slot(site) {
            site.open[period.index()] = open && site.built.is_none_or(|built| built <= period);
        }
    }

    /// The level at which a site stands or is built.
    pub fn level(&self, site: impl Into<Site>) -> Option<LevelId> {
        self.site(site.into()).map(|site| site.level)
    }

    /// When a site is built: `None` where it is not, or exists already.
    pub fn built(&self, site: impl Into<Site>) -> Option<Period> {
        self.site(site.into())?.built
    }

    /// The level of a site, if it is open in this period.
    #[inline]
    pub fn open_level(&self, site: impl Into<Site>, period: Period) -> Option<LevelId> {
        self.site(site.into()).filter(|site| site.open[period.index()]).map(|site| site.level)
    }

    /// The level whose yields and costs count for a site: an unbuilt one has those of its first level.
    pub(crate) fn level_on_the_books(&self, model: &Model, site: impl Into<Site> + Copy) -> LevelId {
        self.level(site).unwrap_or_else(|| model.levels(site.into())[0])
    }

    #[inline]
    pub(crate) fn site(&self, site: Site) -> Option<&SiteUse> {
        match site {
            Site::Plant(plant) => self.plants[plant.index()].as_ref(),
            Site::Dc(dc) => self.dcs[dc.index()].as_ref(),
        }
    }

    pub(crate) fn slot(&mut self, site: Site) -> &mut Option<SiteUse> {
        match site {
            Site::Plant(plant) => &mut self.plants[plant.index()],
            Site::Dc(dc) => &mut self.dcs[dc.index()],
        }
    }

    pub(crate) fn check_fits(&self, model: &Model) -> Result<()> {
        let fits = |site: Site| {
            self.site(site).is_none_or(|used| {
                used.open.len() == model.calendar().period_count() && model.levels(site).contains(&used.level)
            })
        };
        if self.plants.len() == model.plants().len() && self.dcs.len() == model.dcs().len() && model.sites().all(fits) {
            return Ok(());
        }
        Err(Diagnostic::new("the design was made for a model with other sites or periods").into())
    }
}

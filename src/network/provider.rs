//! What a site must be doing for one of its resources to be there.

use super::rule::Rule;
use crate::model::{Period, Site};
use crate::plan::Design;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Provider {
    Open(Site),
    /// The site exists or has been built, be it open or closed.
    Standing(Site),
}

impl Provider {
    #[inline]
    pub fn site(self) -> Site {
        let (Self::Open(site) | Self::Standing(site)) = self;
        site
    }

    #[inline]
    pub fn is_there(self, design: &Design, period: Period) -> bool {
        match self {
            Self::Open(site) => design.open_level(site, period).is_some(),
            Self::Standing(site) => design.site(site).is_some_and(|used| used.built <= Some(period)),
        }
    }

    /// The rule that is broken by using its resources while it is not there.
    pub fn rule(self) -> Rule {
        match self {
            Self::Open(Site::Plant(_)) => Rule::PlantClosed,
            Self::Standing(Site::Plant(_)) => Rule::PlantUnbuilt,
            Self::Open(Site::Dc(_)) | Self::Standing(Site::Dc(_)) => Rule::DcClosed,
        }
    }
}

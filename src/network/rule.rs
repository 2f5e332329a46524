//! The rules that a plan can break.

use crate::model::Site;

macro_rules! rules {
    ($($variant:ident $name:literal $meaning:literal;)*) => {
        /// A rule that a plan can break.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule { $(#[doc = $meaning] $variant),* }

        impl Rule {
            /// Every rule, from the field to the bank.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in JSON and in reports.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            pub(crate) fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning),* }
            }
        }
    };
}

rules! {
    Supply "supply" "More is bought than a supplier can sell";
    Lane "lane" "Goods move where there is no lane, yield or price";
    PlantClosed "plant_closed" "A closed or unbuilt plant is used";
    PlantCapacity "plant_capacity" "A plant is over its capacity";
    ProductionBalance "production_balance" "A plant does not send out what it makes";
    Stock "stock" "A centre delivers more than it has";
    DcClosed "dc_closed" "A closed or unbuilt centre is used";
    DcStorage "dc_storage" "A centre is over its storage";
    DcThroughput "dc_throughput" "A centre is over its throughput";
    Demand "demand" "Demand that must be met is not";
    Overdelivery "overdelivery" "A customer gets more than it wants";
    Cash "cash" "Cash runs out";
    OutsourceMax "outsource_max" "Too much is outsourced";
    OutsourceMin "outsource_min" "Too little is outsourced";
}

impl Rule {
    /// The rules that a response can break. The others are physical.
    pub(crate) const BREAKABLE: [Self; 4] = [Self::Demand, Self::Cash, Self::OutsourceMin, Self::OutsourceMax];

    /// The rule that is broken by using a site that is closed or unbuilt.
    pub(crate) fn of_closed(site: Site) -> Self {
        match site {
            Site::Plant(_) => Self::PlantClosed,
            Site::Dc(_) => Self::DcClosed,
        }
    }
}

//! The rules that a plan can break.

macro_rules! rules {
    ($($variant:ident $name:literal $meaning:literal;)*) => {
        /// A rule that a plan can break.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule { $(#[doc = $meaning] $variant),* }

        impl Rule {
            #[cfg(test)]
            const DECLARED: &[Self] = &[$(Self::$variant),*];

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
    PlantStock "plant_stock" "A plant uses or sends more than it has in store";
    ItemStorage "item_storage" "A plant's store of an item is over its storage";
    PlantStorage "plant_storage" "A plant's stores together are over its storage";
    PlantUnbuilt "plant_unbuilt" "Goods go to a plant that is not built";
    Resource "resource" "A plant uses more of a resource than it has";
    QualityMin "quality_min" "A mix is under its least quality";
    QualityMax "quality_max" "A mix is over its greatest quality";
    ShelfLife "shelf_life" "Goods are kept past their shelf life";
    MinimumStock "minimum_stock" "Stock is under its minimum";
    Area "area" "More area is signed for than a grower offers";
    Land "land" "A grower's areas together are over its land";
    LoanLimit "loan_limit" "More of a loan is drawn than is on offer";
    LoanTotal "loan_total" "More of a loan is drawn in all than its total";
}

impl Rule {
    /// Every rule, from the field to the bank.
    pub const ALL: &[Self] = {
        use Rule::*;
        &[
            Area,
            Land,
            Supply,
            Lane,
            PlantUnbuilt,
            PlantClosed,
            PlantCapacity,
            Resource,
            QualityMin,
            QualityMax,
            ProductionBalance,
            PlantStock,
            ItemStorage,
            PlantStorage,
            Stock,
            DcClosed,
            DcStorage,
            DcThroughput,
            ShelfLife,
            Demand,
            Overdelivery,
            MinimumStock,
            LoanLimit,
            LoanTotal,
            Cash,
            OutsourceMax,
            OutsourceMin,
        ]
    };

    /// The rules that a response can break. The others are physical.
    pub(crate) const BREAKABLE: [Self; 5] =
        [Self::Demand, Self::Cash, Self::OutsourceMin, Self::OutsourceMax, Self::MinimumStock];

    /// Its place in [`Rule::ALL`].
    pub(crate) fn position(self) -> Option<usize> {
        Self::ALL.iter().position(|&rule| rule == self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_is_listed_once() {
        assert_eq!(Rule::ALL.len(), Rule::DECLARED.len());
        assert!(Rule::DECLARED.iter().all(|rule| rule.position().is_some()));
    }
}

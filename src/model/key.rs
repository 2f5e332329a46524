//! The kinds of name that a model has.

/// A kind of name. Public only so that the sealed id trait can mention it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    Supplier,
    Material,
    Plant,
    PlantLevel,
    Dc,
    DcLevel,
    Customer,
    Product,
    /// The products, and then the other listed materials.
    Item,
    /// The items, and then the resources: what a recipe's row may name.
    Ingredient,
    Recipe,
    Resource,
    Quality,
    CashItem,
    Loan,
    /// The first, second and later parts in which a supplier is paid or a customer pays.
    Instalment,
    /// The two ends of a lane between plants. They have no names of their own, and so come last.
    From,
    To,
}

impl Key {
    /// Those that have names of their own.
    pub(crate) const ALL: [Self; 16] = {
        use Key::*;
        [
            Supplier, Material, Plant, PlantLevel, Dc, DcLevel, Customer, Product, Item, Ingredient, Recipe, Resource,
            Quality, CashItem, Loan, Instalment,
        ]
    };

    /// The kind whose names it takes.
    pub(crate) fn kind(self) -> Self {
        if matches!(self, Self::From | Self::To) { Self::Plant } else { self }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Supplier => "supplier",
            Self::Material => "material",
            Self::Plant => "plant",
            Self::PlantLevel | Self::DcLevel => "level",
            Self::Dc => "dc",
            Self::Customer => "customer",
            Self::Product => "product",
            Self::Item | Self::Ingredient => "item",
            Self::Recipe => "recipe",
            Self::Resource => "resource",
            Self::Quality => "quality",
            Self::From => "from",
            Self::To => "to",
            Self::CashItem => "name",
            Self::Loan => "loan",
            Self::Instalment => "instalment",
        }
    }
}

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
}

impl Key {
    pub(crate) const ALL: [Self; 8] = {
        use Key::*;
        [Supplier, Material, Plant, PlantLevel, Dc, DcLevel, Customer, Product]
    };

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Supplier => "supplier",
            Self::Material => "material",
            Self::Plant => "plant",
            Self::PlantLevel | Self::DcLevel => "level",
            Self::Dc => "dc",
            Self::Customer => "customer",
            Self::Product => "product",
        }
    }
}

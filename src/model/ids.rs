//! Typed ids. They come from a [`super::Model`], and mean something only to it and to changed copies of it.

use super::key::Key;

/// An id whose name a model can tell: see [`super::Model::name_of`].
pub trait Named: Copy + sealed::Sealed {}

pub(crate) mod sealed {
    pub trait Sealed {
        const KEY: super::Key;
        fn number(self) -> u32;
        fn from_number(number: u32) -> Self;
    }
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident = $key:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Its position among its kind, from 0, in the order of their names. Among items, the products come first.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Named for $name {}

        impl sealed::Sealed for $name {
            const KEY: Key = Key::$key;

            fn number(self) -> u32 {
                self.0
            }

            fn from_number(number: u32) -> Self {
                Self(number)
            }
        }
    )*};
}

ids! {
    /// A seller of raw material.
    SupplierId = Supplier;
    /// A raw material.
    MaterialId = Material;
    /// A finished product.
    ProductId = Product;
    /// A plant, standing or possible.
    PlantId = Plant;
    /// A distribution centre, standing or possible.
    DcId = Dc;
    /// A customer or market.
    CustomerId = Customer;
    /// What a plant can take in, hold or make: a product, or a material that the model's `materials` lists.
    ItemId = Item;
    /// A way of turning some items into others.
    RecipeId = Recipe;
    /// Something at a plant that recipes use, such as machine hours or steam.
    ResourceId = Resource;
    /// A measured property of items, such as sugar content.
    QualityId = Quality;
    /// A cost or an income that no plan can avoid.
    CashItemId = CashItem;
    /// A loan that is on offer, or already owed.
    LoanId = Loan;
}

impl ProductId {
    /// Stands for no product, and is equal to none of a model's.
    pub(crate) const NONE: Self = Self(u32::MAX);
}

impl From<ProductId> for ItemId {
    /// The products come first among the items, in the same order.
    fn from(product: ProductId) -> Self {
        Self(product.0)
    }
}

/// A size at which a site can be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LevelId(pub(crate) u32);

/// A plant or a distribution centre.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Site {
    /// A plant.
    Plant(PlantId),
    /// A distribution centre.
    Dc(DcId),
}

impl Site {
    pub(crate) fn number(self) -> u32 {
        match self {
            Self::Plant(plant) => plant.0,
            Self::Dc(dc) => dc.0,
        }
    }

    pub(crate) fn key(self) -> Key {
        match self {
            Self::Plant(_) => Key::Plant,
            Self::Dc(_) => Key::Dc,
        }
    }

    pub(crate) fn level_key(self) -> Key {
        match self {
            Self::Plant(_) => Key::PlantLevel,
            Self::Dc(_) => Key::DcLevel,
        }
    }
}

impl From<PlantId> for Site {
    fn from(plant: PlantId) -> Self {
        Self::Plant(plant)
    }
}

impl From<DcId> for Site {
    fn from(dc: DcId) -> Self {
        Self::Dc(dc)
    }
}

/// One step of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Period(pub(crate) u32);

impl Period {
    pub(crate) const FIRST: Self = Self(0);

    pub(crate) fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    /// Its position, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Its number as files and reports give it, from 1.
    pub fn number(self) -> u32 {
        self.0 + 1
    }

    /// The period after, which may lie past the horizon.
    pub(crate) fn next(self) -> Self {
        Self(self.0 + 1)
    }

    /// So many periods on, which may lie past the horizon.
    pub(crate) fn after(self, periods: u32) -> Self {
        Self(self.0 + periods)
    }

    /// The period before, unless this is the first.
    pub fn previous(self) -> Option<Self> {
        self.0.checked_sub(1).map(Self)
    }
}

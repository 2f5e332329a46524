//! The names of a model, and which of them go together.

use super::field::Shape;
use super::ids::{DcId, ItemId, LevelId, MaterialId, PlantId, Site};
use super::names::Names;
use super::schema::{Cell, Cells, Key, MOST_KEYS};

/// What no change can alter: who and what there is.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Catalogue {
    pub names: [Names; Key::ALL.len()],
    /// By product.
    pub materials: Vec<MaterialId>,
    /// By product: whether it has no material, since a recipe makes it and it names none.
    pub has_no_material: Vec<bool>,
    /// By material: whether it only stands for the material of such a product, and cannot be named or bought.
    pub is_placeholder: Vec<bool>,
    /// By material: the item that it is, if `materials` lists it.
    pub listed: Vec<Option<ItemId>>,
    /// By item: the listed material that it is.
    pub item_materials: Vec<Option<MaterialId>>,
    /// By supplier and by customer: the parts in which it is paid or pays. None where it has no `payment_terms`.
    pub supplier_terms: Vec<Vec<Instalment>>,
    pub customer_terms: Vec<Vec<Instalment>>,
    /// By plant, in alphabetical order.
    pub plant_levels: Vec<Vec<LevelId>>,
    /// By centre, in alphabetical order.
    pub dc_levels: Vec<Vec<LevelId>>,
}

/// A part of a bill. How many periods `after` it falls due is a column, so that it can be changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Instalment {
    pub share: f64,
    /// The position of the season that it waits for.
    pub due: Option<usize>,
}

impl Catalogue {
    pub fn names(&self, key: Key) -> &Names {
        &self.names[key.kind() as usize]
    }

    /// The number of a name that a file or a program gives.
    pub fn find(&self, key: Key, name: &str) -> Option<u32> {
        self.names(key).find(name).filter(|&number| self.can_be_named(key, number))
    }

    /// The numbers of all the names that a file may give.
    pub fn nameable(&self, key: Key) -> impl Iterator<Item = u32> + Clone {
        (0..self.names(key).len() as u32).filter(move |&number| self.can_be_named(key, number))
    }

    fn can_be_named(&self, key: Key, number: u32) -> bool {
        key != Key::Material || self.is_placeholder.get(number as usize) != Some(&true)
    }

    pub fn levels(&self, site: Site) -> &[LevelId] {
        match site {
            Site::Plant(plant) => &self.plant_levels[plant.index()],
            Site::Dc(dc) => &self.dc_levels[dc.index()],
        }
    }

    /// The shape that tells apart the names of those `keys` whose position is `wanted`.
    pub fn shape(&self, keys: &[Key], wanted: impl Fn(usize) -> bool) -> Shape {
        Shape(std::array::from_fn(|position| match keys.get(position) {
            Some(&key) if wanted(position) => self.names(key).len().max(1) as u32,
            _ => 1,
        }))
    }

    /// The site and level among `cells`, where they name both and the site lacks that level.
    pub fn missing_level(&self, keys: &[Key], cells: Cells) -> Option<(Site, LevelId)> {
        let position = keys.iter().position(|key| matches!(key, Key::PlantLevel | Key::DcLevel))?;
        let site = cells[position - 1]?;
        let level = LevelId(cells[position]?);
        let site = if keys[position] == Key::PlantLevel { Site::Plant(PlantId(site)) } else { Site::Dc(DcId(site)) };
        (!self.levels(site).contains(&level)).then_some((site, level))
    }

    /// Whether a cell of a field of this `shape` stands for anything.
    pub fn has_cell(&self, keys: &[Key], shape: Shape, cell: Cell) -> bool {
        keys.iter().all(|&key| self.names(key).len() > 0) && self.missing_level(keys, told_apart(shape, cell)).is_none()
    }

    /// `customer Grocers, product juice`.
    pub fn describe(&self, keys: &[Key], cells: Cells) -> String {
        let named = keys.iter().zip(cells).filter_map(|(&key, number)| Some((key, number?)));
        let parts: Vec<String> = named.map(|(key, n)| format!("{} {}", key.name(), self.names(key).get(n))).collect();
        if parts.is_empty() { "all".into() } else { parts.join(", ") }
    }
}

/// The keys of `cell` that a field of this `shape` tells apart.
pub(crate) fn told_apart(shape: Shape, cell: Cell) -> Cells {
    std::array::from_fn::<_, MOST_KEYS, _>(|position| (shape.0[position] > 1).then_some(cell[position]))
}

//! The example of each trade, as files for a new user to start from.

use std::path::{Path, PathBuf};

use super::example_sheets::into_workbook;
use super::starter::write;
use crate::error::Result;
use crate::input::parse_model;

/// A kind of business of which there is an illustrative model and plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trade {
    /// A tomato cannery, with cans, growers' contracts and a pack loan.
    Cannery,
    /// A beet sugar works, with by-products, instalments, a term loan and tax.
    Sugar,
    /// A maltings, which stores barley and borrows against it.
    Maltings,
}

impl Trade {
    /// Every trade.
    pub const ALL: &[Self] = &[Self::Cannery, Self::Sugar, Self::Maltings];

    /// As `init --like` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Cannery => "cannery",
            Self::Sugar => "sugar",
            Self::Maltings => "maltings",
        }
    }

    /// The model, the plan and the shocks.
    fn texts(self) -> [&'static str; 3] {
        match self {
            Self::Cannery => [
                include_str!("../../models/tomato.yaml"),
                include_str!("../../plans/tomato-sound.yaml"),
                include_str!("../../models/tomato-shocks.yaml"),
            ],
            Self::Sugar => [
                include_str!("../../models/sugar.yaml"),
                include_str!("../../plans/sugar.yaml"),
                include_str!("../../models/sugar-shocks.yaml"),
            ],
            Self::Maltings => [
                include_str!("../../models/maltings.yaml"),
                include_str!("../../plans/maltings.yaml"),
                include_str!("../../models/maltings-shocks.yaml"),
            ],
        }
    }
}

/// As [`write_starter`](crate::write_starter), with the example of a trade.
///
/// # Errors
/// Where the folder already has a file of one of their names, or cannot be written.
pub fn write_example(folder: impl AsRef<Path>, trade: Trade) -> Result<Vec<PathBuf>> {
    write(folder.as_ref(), trade.texts(), Vec::new())
}

/// As [`write_example`], with the tables in one workbook for the model and one for the plan.
///
/// # Errors
/// As [`write_example`].
pub fn write_example_sheets(folder: impl AsRef<Path>, trade: Trade) -> Result<Vec<PathBuf>> {
    let [model_text, plan_text, shocks] = trade.texts();
    let model = parse_model(model_text, "model.yaml")?;
    let (model_text, model_book) = into_workbook(model_text, &model, "model.xlsx")?;
    let (plan_text, plan_book) = into_workbook(plan_text, &model, "plan.xlsx")?;
    let workbooks = vec![("model.xlsx".into(), model_book), ("plan.xlsx".into(), plan_book)];
    write(folder.as_ref(), [&model_text, &plan_text, shocks], workbooks)
}

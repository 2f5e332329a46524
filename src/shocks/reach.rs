//! Whether a shock has anything to act on in a model.

use super::distribution::Distribution;
use super::shock::{Action, Shock};
use crate::model::Model;
use crate::model::change::Target;
use crate::model::schema::Column;

/// From the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    Nothing,
    /// Only values that no draw alters.
    Selects,
    /// Besides those, only unlimited values, which a factor leaves as they are unless it is 0.
    SelectsUnlimited,
    Alters,
}

/// One step of one cell that a shock acts on.
pub(crate) struct Selected<'a> {
    pub value: f64,
    /// The cell's values: one for each step, or a single one where they are all the same.
    pub series: &'a [f64],
}

impl Shock {
    pub fn reach(&self, model: &Model) -> Reach {
        let of_target = |target: &Target| match target {
            Target::Finance(key) => self.reach_of_value(model.finance().get(*key)),
            Target::Cells(_) => Reach::Nothing,
        };
        let of_columns = self.columns(model).map(|(_, column, _)| self.reach_in(column, model));
        self.targets.iter().map(of_target).chain(of_columns).max().unwrap_or(Reach::Nothing)
    }

    pub fn reach_in(&self, column: Column, model: &Model) -> Reach {
        let gives_values = self.action.gives_values(column.spec());
        let mut reach = Reach::Nothing;
        self.selects_any(column, model, |Selected { value, series }| {
            let moves_values = self.action == Action::Shift && series.len() > 1;
            reach = reach.max(if gives_values || moves_values { Reach::Alters } else { self.reach_of_value(value) });
            reach == Reach::Alters
        });
        reach
    }

    /// Whether anything that it acts on in a column passes `test`.
    pub fn selects_any(&self, column: Column, model: &Model, mut test: impl FnMut(Selected<'_>) -> bool) -> bool {
        let field = model.field_to_edit(column);
        for (selection, _, shape) in self.columns(model).filter(|&(_, other, _)| other == column) {
            let exists = |cell| model.catalogue.has_cell(column.table().keys(), shape, cell);
            for cell in shape.cells().filter(|&cell| selection.alters(column, cell, model) && exists(cell)) {
                let mut steps = selection.when.steps(column.spec().step, model.calendar());
                if steps.any(|step| test(Selected { value: field.get(cell, step), series: field.series(cell) })) {
                    return true;
                }
            }
        }
        false
    }

    fn reach_of_value(&self, value: f64) -> Reach {
        // An outage stops even what has no limit.
        let is_an_outage = matches!(&self.distribution, Distribution::Discrete(values) if values[0].0 <= 0.0);
        match self.action {
            _ if value.is_nan() => Reach::Nothing,
            Action::Set => Reach::Alters,
            Action::Add if value.is_finite() => Reach::Alters,
            Action::Scale if value.is_infinite() && !is_an_outage => Reach::SelectsUnlimited,
            Action::Scale if value != 0.0 => Reach::Alters,
            Action::Add | Action::Scale | Action::Shift => Reach::Selects,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{parse_shocks, read_model};

    #[test]
    fn a_shock_selects_no_line_that_a_recipe_lacks_unless_it_names_both() {
        let model = read_model("models/maltings.yaml").unwrap();
        let read = |target: &str| {
            let text = format!("shocks: [{{target: '{target}', add: {{uniform: {{min: 0, max: 0.1}}}}}}]");
            parse_shocks(&text, "shocks.yaml", &model).map_err(|error| error.to_string())
        };
        assert!(read("recipes.uses[item=culms]").unwrap_err().contains("selects nothing"));
        assert!(read("recipes.uses[recipe=kilning,item=culms]").is_ok());
        assert!(read("recipes.makes[item=culms]").is_ok());
    }
}

//! The flags that change a model, which every command that reads one takes.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command};
use harvestflow::{ChangeText, Inputs, Result};

use super::printing;

type Flag = (&'static str, fn(String) -> ChangeText, &'static str, &'static str);

const FLAGS: [Flag; 6] = [
    ("set", ChangeText::Set, "TARGET=VALUE", "Give cells a value: finance.budget=2e6; `none` removes a source or lane"),
    ("create", ChangeText::Create, "TARGET=VALUE", "Like --set, and makes a source or lane where there is none"),
    ("scale", ChangeText::Scale, "TARGET=FACTOR", "Multiply cells: 'supply.price[supplier=Hill Farm,year=2028]=1.2'"),
    ("add", ChangeText::Add, "TARGET=AMOUNT", "Add to cells: 'deliveries.cost[dc=Coast]=1.5'"),
    (
        "shift",
        ChangeText::Shift,
        "TARGET=PERIODS",
        "Move a year's values later, or earlier if negative: 'supply[year=2028]=1'",
    ),
    ("what-if", ChangeText::WhatIf, "NAME|FILE", "One of the model's what_ifs, or a file with a list of changes"),
];

/// Written by hand, since the order of different flags matters and a derived parser forgets it.
pub struct Changes(Vec<ChangeText>);

impl Changes {
    /// Reads the files, makes the changes, and shows the warnings.
    pub fn read(&self, model: &Path, plans: &[PathBuf]) -> Result<Inputs> {
        let inputs = Inputs::read(model, &self.0, plans)?;
        printing::warnings(inputs.model.warnings().iter().chain(inputs.plans.iter().flat_map(|plan| plan.warnings())));
        Ok(inputs)
    }

    /// Makes these changes in place of those of some inputs, and shows the warnings that are new.
    pub fn make(&self, inputs: &Inputs) -> Result<Inputs> {
        let changed = inputs.with_other_changes(&self.0)?;
        printing::warnings(
            changed.model.warnings().iter().filter(|warning| !inputs.model.warnings().contains(warning)),
        );
        Ok(changed)
    }

    pub fn what_ifs(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .filter_map(|change| if let ChangeText::WhatIf(name) = change { Some(name.as_str()) } else { None })
    }

    /// The changes with no what-if but this one, which comes last if it was not typed.
    pub fn only(&self, what_if: Option<&str>) -> Self {
        let wanted = what_if.map(|name| ChangeText::WhatIf(name.into()));
        let mut changes = self.0.clone();
        let position = changes.iter().position(|change| Some(change) == wanted.as_ref()).unwrap_or(changes.len());
        let is_plain = |change: &ChangeText| !matches!(change, ChangeText::WhatIf(_));
        let later = changes.split_off(position);
        Self(changes.into_iter().filter(is_plain).chain(wanted).chain(later.into_iter().filter(is_plain)).collect())
    }
}

impl clap::FromArgMatches for Changes {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut changes = Vec::new();
        for (flag, change, ..) in FLAGS {
            let texts = matches.get_many::<String>(flag).into_iter().flatten().cloned().map(change);
            changes.extend(matches.indices_of(flag).into_iter().flatten().zip(texts));
        }
        changes.sort_by_key(|(position, _)| *position);
        Ok(Self(changes.into_iter().map(|(_, change)| change).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl clap::Args for Changes {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(flag, _, value, help)| {
            let arg = Arg::new(flag).long(flag).value_name(value).action(ArgAction::Append);
            arg.help(help).help_heading("Changes, made in the order given")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

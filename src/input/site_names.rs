//! Sites named on the command line.

use crate::error::{Diagnostic, Result};
use crate::model::names::suggestion;
use crate::model::{Model, Site};

/// The sites of these names. A text that is no site's name is taken as a list, separated by commas.
/// A name that a plant and a centre share means both.
///
/// # Errors
/// Where a name is not a plant's or a centre's.
pub fn read_sites(texts: &[String], model: &Model) -> Result<Vec<Site>> {
    let named = |name: &str| -> Vec<Site> {
        [model.find(name).map(Site::Plant), model.find(name).map(Site::Dc)].into_iter().flatten().collect()
    };
    let mut sites = Vec::new();
    for name in texts
        .iter()
        .flat_map(|text| if named(text).is_empty() { text.split(',').collect() } else { vec![text.as_str()] })
    {
        if named(name).is_empty() {
            let help = suggestion(name, model.sites().map(|site| model.site_name(site)));
            return Err(Diagnostic::new(format!("there is no plant or centre `{}`", name.trim()))
                .with_help(help)
                .into());
        }
        sites.extend(named(name));
    }
    Ok(sites)
}

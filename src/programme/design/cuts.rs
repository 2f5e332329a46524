//! Rows that every plan keeps to, and that a part of a site would otherwise break.
//!
//! Each splits a limit that several sites share. What goes through one site is at most that limit while the site is
//! there, and 0 while it is not. So a third of a site can serve only a third of a demand, or take a third of a harvest.

use std::collections::BTreeMap;

use super::programme::Meaning;
use super::relaxation::Relaxation;
use crate::model::{Model, Period, Site};
use crate::network::{Activity, Provider};
use crate::plan::Flow;
use crate::programme::limit::Limit;

/// A flow in a shared limit, which can run only while its site is there in this period.
struct SiteFlow {
    entry: (usize, f64),
    provider: Provider,
    period: Period,
}

/// A row, read as: the flows come to at most `size` and the `carried` columns. No column is below 0.
struct SharedLimit {
    flows: Vec<SiteFlow>,
    size: f64,
    /// Demand that has waited. It is usually 0, and far below the most that it can be.
    carried: Vec<(usize, f64)>,
}

pub(super) fn add_cuts(relaxation: &mut Relaxation<'_, '_>) {
    let rows = relaxation.whole.limits.iter().filter_map(|(&limit, &row)| Some((row?, limit)));
    for (row, limit) in rows.collect::<BTreeMap<_, _>>() {
        match limit {
            Limit::Balance(stock, _) if stock.is_demand() => split_demand(relaxation, row),
            Limit::YearlyUse(..) => split_harvest(relaxation, row),
            _ => {}
        }
    }
}

/// A row for each lane to the customer.
fn split_demand(relaxation: &mut Relaxation<'_, '_>, row: usize) {
    let limit = SharedLimit::of(relaxation, row);
    for flow in &limit.flows {
        limit.add_cut(relaxation, vec![flow.entry], flow.provider, flow.period);
    }
}

/// A row for all that a plant has taken of the harvest by each period. A plant that stood earlier still stands.
fn split_harvest(relaxation: &mut Relaxation<'_, '_>, row: usize) {
    let limit = SharedLimit::of(relaxation, row);
    let mut by_site: BTreeMap<Site, BTreeMap<Period, Vec<(usize, f64)>>> = BTreeMap::new();
    for flow in &limit.flows {
        by_site.entry(flow.provider.site()).or_default().entry(flow.period).or_default().push(flow.entry);
    }
    for (site, by_period) in by_site {
        let mut so_far = Vec::new();
        for (period, entries) in by_period {
            so_far.extend(entries);
            limit.add_cut(relaxation, so_far.clone(), Provider::Standing(site), period);
        }
    }
}

impl SharedLimit {
    fn of(relaxation: &Relaxation<'_, '_>, row: usize) -> Self {
        let Relaxation { whole, programme, .. } = relaxation;
        let mut limit = Self { flows: Vec::new(), size: programme.row_ranges[row].1, carried: Vec::new() };
        for &entry in &programme.rows[row] {
            let (index, coefficient) = entry;
            let column = &whole.columns[index];
            match column.meaning {
                Meaning::Flow(flow, period) if coefficient > 0.0 => {
                    if let Some((provider, period)) = operator(whole.model, flow, period) {
                        limit.flows.push(SiteFlow { entry, provider, period });
                    }
                }
                _ if coefficient > 0.0 => {}
                Meaning::Amount if column.upper.is_infinite() => limit.carried.push(entry),
                _ => limit.size -= coefficient * programme.column_ranges[index].1,
            }
        }
        limit
    }

    fn add_cut(
        &self,
        relaxation: &mut Relaxation<'_, '_>,
        mut entries: Vec<(usize, f64)>,
        provider: Provider,
        period: Period,
    ) {
        if self.size.is_finite()
            && self.size > 0.0
            && let Some(presence) = relaxation.presence(provider, period)
        {
            entries.extend(&self.carried);
            entries.push((presence, -self.size));
            relaxation.programme.add_row((f64::NEG_INFINITY, 0.0), entries);
        }
    }
}

/// The site that must be there for a flow to run, and when. `None` also where that depends on the site's level.
fn operator(model: &Model, flow: Flow, period: Period) -> Option<(Provider, Period)> {
    let activity = Activity::of(flow, model, period, |site| model.levels(site)[0]);
    let operator = activity.operator();
    let levels = activity.maker.map_or(&[][..], |maker| model.levels(maker));
    let is_the_same = levels.iter().all(|&level| Activity::of(flow, model, period, |_| level).operator() == operator);
    operator.filter(|_| is_the_same)
}

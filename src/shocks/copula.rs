//! Correlated normal scores.
//!
//! A shock's series are alike: any two have one correlation, and each has one correlation with each series of another
//! shock. So its scores are their mean plus independent departures from it, and only the shocks' means need a matrix.

use super::shock::Shock;

/// Shocks that are correlated with each other, and with no other.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// In the order of their names, so that the file's order does not matter.
    pub members: Vec<usize>,
    /// The lower Cholesky factor of the covariances of their mean scores.
    pub factor: Vec<Vec<f64>>,
}

/// Two shocks by position, and the correlation between their draws.
pub(crate) type Link = (usize, usize, f64);

/// The least correlation that so many series can all have with each other.
pub(crate) fn least_correlation(series: usize) -> f64 {
    -1.0 / (series.max(2) - 1) as f64
}

/// The factor of a matrix that may be singular; `None` where it is no covariance matrix.
pub(crate) fn cholesky(matrix: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for (i, given) in matrix.iter().enumerate() {
        let mut row: Vec<f64> = Vec::new();
        for (j, earlier) in factor.iter().enumerate() {
            let rest = given[j] - row.iter().zip(earlier).map(|(a, b)| a * b).sum::<f64>();
            row.push(if earlier[j] > 1e-7 { rest / earlier[j] } else { (rest.abs() < 1e-7).then_some(0.0)? });
        }
        let rest = given[i] - row.iter().map(|a| a * a).sum::<f64>();
        row.push((rest > -1e-10).then(|| rest.max(0.0).sqrt())?);
        factor.push(row);
    }
    Some(factor)
}

fn factor(shocks: &[Shock], members: &[usize], links: &[Link]) -> Option<Vec<Vec<f64>>> {
    let covariance = |a: usize, b: usize| {
        let series = shocks[a].series_count() as f64;
        let link = links.iter().find(|link| (link.0, link.1) == (a, b) || (link.0, link.1) == (b, a));
        if a == b { (1.0 + (series - 1.0) * shocks[a].correlation) / series } else { link.map_or(0.0, |link| link.2) }
    };
    cholesky(&members.iter().map(|&a| members.iter().map(|&b| covariance(a, b)).collect()).collect::<Vec<_>>())
}

/// Correlations that cannot hold together.
pub(crate) struct Clash {
    /// The links to weaken, by position.
    pub links: Vec<usize>,
    /// The greatest factor on them with which all can hold.
    pub factor: f64,
    pub members: Vec<usize>,
}

pub(crate) fn groups(shocks: &[Shock], links: &[Link]) -> Result<Vec<Group>, Clash> {
    let mut leader: Vec<usize> = (0..shocks.len()).collect();
    for &(a, b, _) in links.iter().filter(|link| link.2 != 0.0) {
        let kept = leader[a];
        let joined = leader[b];
        leader.iter_mut().filter(|leader| **leader == joined).for_each(|leader| *leader = kept);
    }
    let group = |lead: usize| {
        let mut members: Vec<usize> = (0..shocks.len()).filter(|&shock| leader[shock] == lead).collect();
        members.sort_by_key(|&shock| crate::model::names::fold(&shocks[shock].name));
        match factor(shocks, &members, links) {
            Some(factor) => Ok(Group { members, factor }),
            None => Err(clash(shocks, members, links)),
        }
    };
    (0..shocks.len()).filter(|&shock| leader[shock] == shock).map(group).collect()
}

/// The one link whose weakening helps soonest, or else all of the group's.
fn clash(shocks: &[Shock], members: Vec<usize>, links: &[Link]) -> Clash {
    let holds = |weakened: &[usize], by: f64| {
        let links = links
            .iter()
            .enumerate()
            .map(|(n, &(a, b, value))| (a, b, if weakened.contains(&n) { value * by } else { value }));
        factor(shocks, &members, &links.collect::<Vec<_>>()).is_some()
    };
    let strongest = |weakened: Vec<usize>| {
        // The factors that hold form one interval, which need not reach down to 0.
        let mut factor = (0..1000).rev().map(|step| f64::from(step) / 1000.0).find(|&by| holds(&weakened, by))?;
        for step in (10..40).map(|halvings| 0.5f64.powi(halvings)) {
            factor += if holds(&weakened, factor + step) { step } else { 0.0 };
        }
        Some((factor, weakened))
    };
    let all: Vec<usize> = (0..links.len()).filter(|&n| members.contains(&links[n].0) && links[n].2 != 0.0).collect();
    let single = all.iter().filter_map(|&n| strongest(vec![n])).max_by(|a, b| a.0.total_cmp(&b.0));
    let (factor, links) = single.or_else(|| strongest(all.clone())).unwrap_or((0.0, all));
    Clash { links, factor, members }
}

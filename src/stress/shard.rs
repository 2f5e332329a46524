//! A part of a stress test's runs, its file, and the joining of parts.
//!
//! The file is a line that names the format, a line of JSON, the runs as little-endian numbers, and a checksum of all that.

use std::ops::{ControlFlow, Range};

use serde::{Deserialize, Serialize};

use super::drivers::{self, Regression};
use super::result::StressResult;
use super::runs::{Played, Run};
use super::setup::Setup;
use super::test::{MOST_RUNS, MOST_TRACED, StressTest};
use crate::error::{Diagnostic, Place, Result};
use crate::model::names::Names;
use crate::model::schema::Column;
use crate::seeds::stream;
use crate::text::{counted, listed};

const FIRST_WORDS: &str = "harvestflow shard, format ";
const FORMAT: u32 = 1;
/// A run's five figures, the period in which cash runs out, and a bit for each other rule.
const NUMBERS_IN_A_RUN: usize = 7;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Label {
    /// That of the program that played it.
    pub version: String,
    pub fingerprint: String,
    /// From 1.
    pub number: usize,
    pub parts: usize,
    /// The shock of each term of the drivers' regression.
    pub owners: Vec<usize>,
    pub setup: Setup,
}

/// One part of a stress test's runs. [`crate::StressTest::run_shard`] plays one, and [`merge`] joins them.
#[derive(Clone, Debug)]
pub struct Shard {
    pub(super) label: Label,
    /// By entrant.
    pub(super) played: Vec<Played>,
    pub(super) terms: Vec<f64>,
    /// What messages call it.
    pub(super) name: String,
}

/// The runs of one part, counted from 0.
fn share_of(runs: usize, number: usize, parts: usize) -> Range<usize> {
    let edge = |number: usize| (runs as u64 * number as u64 / parts as u64) as usize;
    edge(number - 1)..edge(number)
}

/// 64-bit FNV-1a.
fn checksum(bytes: &[u8]) -> [u8; 8] {
    bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |sum, &byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
        .to_le_bytes()
}

fn numbers_of(run: &Run) -> [f64; NUMBERS_IN_A_RUN] {
    let flags = [run.lacks_demand, run.outsources_too_much, run.outsources_too_little, run.lacks_stock];
    let broken: u8 = flags.into_iter().zip([1, 2, 4, 8]).map(|(is_broken, bit)| u8::from(is_broken) * bit).sum();
    [run.gain, run.lowest_cash, run.funding_gap, run.fill_rate, run.waste, run.out_of_cash.into(), broken.into()]
}

fn run_of(&[gain, lowest_cash, funding_gap, fill_rate, waste, period, broken]: &[f64; NUMBERS_IN_A_RUN]) -> Run {
    let [lacks_demand, outsources_too_much, outsources_too_little, lacks_stock] =
        [1, 2, 4, 8].map(|bit| broken as u8 & bit > 0);
    Run {
        gain,
        lowest_cash,
        funding_gap,
        fill_rate,
        waste,
        out_of_cash: period as u32,
        lacks_demand,
        outsources_too_much,
        outsources_too_little,
        lacks_stock,
    }
}

impl StressTest<'_> {
    /// Plays part `number`, from 1, of `parts` equal parts of the runs. [`crate::merge`] joins them.
    /// `progress` is as for [`StressTest::run_with`].
    ///
    /// # Errors
    /// As for [`StressTest::run`]; where there is no such part; and where `progress` stops it before its end.
    pub fn run_shard(
        &self,
        number: usize,
        parts: usize,
        progress: impl Fn(usize) -> ControlFlow<()> + Sync,
    ) -> Result<Shard> {
        let label = self.label(number, parts)?;
        let runs = share_of(label.setup.runs, number, parts);
        let played = self.play_all(runs.clone(), true, progress)?;
        if played[0].runs.iter().map(Vec::len).sum::<usize>() < runs.len() {
            return Err(Diagnostic::new("the shard was stopped before its end, so it is of no use").into());
        }
        let terms = Regression::new(self.shocks, label.setup.runs).rows(self.seed, runs);
        Ok(Shard { label, played, terms, name: format!("shard {number}") })
    }

    /// What tells a shard from the one that [`StressTest::run_shard`] would play, in words such as `the seed`.
    /// `None` where it is that shard, and need not be played again.
    ///
    /// # Errors
    /// Where there is no plan, or no such part.
    pub fn differs_from(&self, shard: &Shard, number: usize, parts: usize) -> Result<Option<&'static str>> {
        let difference = shard.label.difference(&self.label(number, parts)?);
        Ok(difference.or((shard.label.number != number).then_some("the shard's number")))
    }

    fn label(&self, number: usize, parts: usize) -> Result<Label> {
        let setup = self.setup()?;
        if !(1..=parts).contains(&number) || parts > setup.runs {
            let error =
                Diagnostic::new(format!("there is no shard {number} of {parts} in {}", counted(setup.runs, "run")));
            return Err(error.with_help("shards are numbered from 1, and each needs a run").into());
        }
        let version = env!("CARGO_PKG_VERSION").into();
        let owners = Regression::new(self.shocks, setup.runs).owners;
        Ok(Label { version, fingerprint: self.fingerprint(), number, parts, owners, setup })
    }

    /// Differs if any number that the runs depend on does. No path goes into it.
    fn fingerprint(&self) -> String {
        let shocks = self.shocks.shocks.iter().map(|shock| format!("{:?}", (&shock.targets, &shock.distribution)));
        let entries = self.entries.iter().map(|entry| {
            let model = entry.planned.model();
            let plan = entry.planned.plan();
            let buffers = if plan.buffers.are_any() { format!("{:?}", plan.buffers) } else { String::new() };
            // A column that a model does not use is left out, so that a shard's fingerprint outlasts additions to the format.
            let (first, later) = model.fields.split_at(Column::UpTo as usize);
            let later =
                Column::ALL[first.len()..].iter().zip(later).filter(|(column, _)| model.departs_from_default(**column));
            let later: String = later.map(|field| format!("{field:?}")).collect();
            let shares: Vec<f64> = model.products().map(|product| model.outsource_max(product)).collect();
            let structure = (
                &model.catalogue.listed,
                &model.catalogue.has_no_material,
                shares,
                &model.catalogue.supplier_terms,
                &model.catalogue.customer_terms,
            );
            let structure = if model.is_simple_chain() { String::new() } else { format!("{structure:?}") };
            format!("{:?}", (first, model.finance, &model.catalogue.materials, &plan.design, &plan.flows))
                + &buffers
                + &later
                + &structure
        });
        format!("{:016x}", shocks.chain(entries).fold(0, |key, text| stream(key, &text)))
    }
}

impl Shard {
    /// The name of a shard's file in its folder.
    pub const FILE: &str = "shard.bin";

    /// The contents of its file.
    pub fn to_bytes(&self) -> Vec<u8> {
        // A label has only text keys, so it cannot fail to serialise.
        let mut bytes =
            format!("{FIRST_WORDS}{FORMAT}\n{}\n", serde_json::to_string(&self.label).unwrap_or_default()).into_bytes();
        for played in &self.played {
            let numbers = played
                .runs
                .iter()
                .flatten()
                .flat_map(numbers_of)
                .chain(played.traces.iter().flatten().flatten().copied());
            bytes.extend(numbers.flat_map(f64::to_le_bytes));
        }
        bytes.extend(self.terms.iter().flat_map(|term| term.to_le_bytes()));
        bytes.extend(checksum(&bytes));
        bytes
    }

    /// Reads a shard's file, or the folder that holds one.
    ///
    /// # Errors
    /// Where there is none, or it is damaged or of a later format.
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Self> {
        let path = if path.as_ref().is_dir() { path.as_ref().join(Self::FILE) } else { path.as_ref().to_owned() };
        let place = Place::whole(&path.to_string_lossy());
        let again = "`stress --shard I/N --report DIR` writes one";
        let bytes =
            std::fs::read(&path).map_err(|error| place.says(format!("cannot be read: {error}")).with_help(again))?;
        let first = bytes
            .split(|&byte| byte == b'\n')
            .next()
            .and_then(|line| std::str::from_utf8(line).ok()?.strip_prefix(FIRST_WORDS));
        match first.and_then(|format| format.parse::<u32>().ok()) {
            None => Err(place.says("is not a shard").with_help(again).into()),
            Some(format) if format > FORMAT => Err(place
                .says(format!("format {format} was written by a newer version"))
                .with_help("upgrade harvestflow")
                .into()),
            Some(_) => Self::parse(&bytes, place.to_string())
                .ok_or_else(|| place.says("is damaged or cut short").with_help("play this shard again").into()),
        }
    }

    fn parse(bytes: &[u8], name: String) -> Option<Self> {
        let (bytes, _) = bytes.split_last_chunk().filter(|(bytes, sum)| checksum(bytes) == **sum)?;
        let mut parts = bytes.splitn(3, |&byte| byte == b'\n').skip(1);
        let label: Label = serde_json::from_slice(parts.next()?).ok()?;
        let numbers = parts.next()?;
        let Label { setup, number, parts, owners, .. } = &label;
        let periods = setup.years.checked_mul(setup.seasons.len()).filter(|periods| (1..=10_000).contains(periods))?;
        let is_sound = (1..=*parts).contains(number)
            && (*parts..=MOST_RUNS).contains(&setup.runs)
            && !setup.entrants.is_empty()
            && (0..=9999).contains(&setup.first_year)
            && Names::in_order(setup.seasons.iter().map(String::as_str)).len() == setup.seasons.len()
            && owners.iter().all(|&shock| shock < setup.shocks.len());
        let runs = is_sound.then(|| share_of(setup.runs, *number, *parts))?;
        let mut rest = numbers.as_chunks().0;
        let among_first = |most: usize| runs.end.min(most).saturating_sub(runs.start);
        let mut take =
            |count: usize| Some(rest.split_off(..count)?.iter().copied().map(f64::from_le_bytes).collect::<Vec<f64>>());
        let mut played = Vec::new();
        for _ in &setup.entrants {
            let own: Vec<Run> = take(runs.len() * NUMBERS_IN_A_RUN)?.as_chunks().0.iter().map(run_of).collect();
            let traces = take(among_first(MOST_TRACED) * periods * 2)?
                .chunks(periods * 2)
                .map(|trace| trace.as_chunks().0.to_vec())
                .collect();
            own.iter().all(|run| run.out_of_cash as usize <= periods).then_some(())?;
            played.push(Played { runs: vec![own], traces });
        }
        let terms = take(among_first(drivers::MOST_RUNS) * owners.len())?;
        rest.is_empty().then_some(Self { label, played, terms, name })
    }
}

impl Label {
    /// What tells its test from another's, if anything does. The paths of the inputs may differ.
    fn difference(&self, other: &Self) -> Option<&'static str> {
        let own = &self.setup;
        let theirs = &other.setup;
        let differences = [
            (self.version != other.version, "the version of harvestflow"),
            (self.parts != other.parts, "the number of shards"),
            (own.runs != theirs.runs, "the number of runs"),
            (own.seed != theirs.seed, "the seed"),
            (
                (&self.fingerprint, &self.owners) != (&other.fingerprint, &other.owners)
                    || *own != Setup { sources: own.sources.clone(), derived: own.derived.clone(), ..theirs.clone() },
                "the model, its changes, the plans, the responses or the shocks",
            ),
        ];
        differences.into_iter().find(|difference| difference.0).map(|difference| difference.1)
    }
}

/// What one machine would have found, from all the shards of a test in any order.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use harvestflow::{Response, StressTest, built_in_shocks, evaluate, merge, read_model, read_plan};
///
/// let model = read_model("models/juice.yaml")?;
/// let (shocks, planned) = (built_in_shocks(&model)?, evaluate(&model, &read_plan("plans/juice.yaml", &model)?)?);
/// let test = StressTest::new(&shocks).add(&planned, Response::Adaptive)?.runs(100);
/// let shard = |number| test.run_shard(number, 2, |_| ControlFlow::Continue(()));
/// assert_eq!(merge(vec![shard(2)?, shard(1)?])?.to_json(), test.run()?.to_json());
/// # Ok::<(), harvestflow::Error>(())
/// ```
///
/// # Errors
/// Where a shard is missing, is given twice, is of another test, or was played by another version than the rest.
pub fn merge(mut shards: Vec<Shard>) -> Result<StressResult> {
    shards.sort_by_key(|shard| shard.label.number);
    let first = shards.first().ok_or_else(|| Diagnostic::new("there is no shard to merge"))?;
    let fault = |shard: &Shard, message: String| Err(Place::whole(&shard.name).says(message).into());
    if let Some(shard) = shards.iter().find(|shard| shard.label.version != first.label.version) {
        let [own, theirs] = [shard, first].map(|shard| &shard.label.version);
        let message = format!("was played by version {own} of harvestflow, and {} by version {theirs}", first.name);
        let help = "a response may play differently in each: play all the shards with one version";
        return Err(Place::whole(&shard.name).says(message).with_help(help).into());
    } else if let Some((shard, what)) =
        shards.iter().find_map(|shard| Some((shard, shard.label.difference(&first.label)?)))
    {
        return fault(shard, format!("is of another test than {}: they differ in {what}", first.name));
    } else if let Some([one, again]) = shards.array_windows().find(|[a, b]| a.label.number == b.label.number) {
        return fault(again, format!("is shard {}, and so is {}", again.label.number, one.name));
    }
    let Label { parts, setup, owners, .. } = first.label.clone();
    if shards.len() < parts {
        let missing =
            (1..=parts).filter(|number| shards.binary_search_by_key(number, |shard| shard.label.number).is_err());
        let missing = listed(missing.take(10_000).map(|number| number.to_string()), 20);
        return Err(Diagnostic::new(format!("of the {parts} shards, these are missing: {missing}")).into());
    }
    let mut played = vec![Played::default(); setup.entrants.len()];
    let mut terms = Vec::new();
    for shard in shards {
        for (all, own) in played.iter_mut().zip(shard.played) {
            all.runs.extend(own.runs);
            all.traces.extend(own.traces);
        }
        terms.extend(shard.terms);
    }
    Ok(StressResult::of(setup, played, &owners, &terms))
}

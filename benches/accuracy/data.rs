//! The neurons to measure on, and the ensembles that are drawn from each.

use std::path::{Path, PathBuf};

use arborage::swc::{self, Morphology};
use arborage::{Analysis, Ensemble, GoldScores, Neuron, Options, analyse};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::Outcome;

/// The sizes of the small ensembles, each with how many are drawn from one neuron.
const DRAWS: [(usize, usize); 3] = [(2, 8), (3, 6), (5, 4)];
/// A lab would notice a worse tracing, and not compare it.
const LEAST_USABLE: f64 = 0.3;

/// One neuron, with its gold standard.
pub struct Case {
    pub name: String,
    pub gold: Morphology,
    /// Cable this near the gold standard's counts as the same.
    pub tolerance: f64,
    /// Another program's consensus.
    pub rival: Option<Morphology>,
    /// First all its members, and then the small ensembles.
    pub trials: Vec<Trial>,
}

pub struct Trial {
    pub ensemble: Ensemble,
    /// Each member's score against the gold standard.
    pub truth: Vec<f64>,
}

pub fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

pub fn run(ensemble: &Ensemble, options: &Options) -> Outcome<Analysis> {
    Ok(analyse(ensemble, options, &|_| {})?)
}

/// As `consensus.swc` would hold it.
pub fn as_morphology(neuron: &Neuron) -> Outcome<Morphology> {
    let mut nodes = Vec::new();
    for node in neuron.nodes() {
        let (position, radius) = (node.position.into(), node.radius.into());
        nodes.push(swc::Node { id: node.id, kind: node.kind, position, radius, parent: None });
    }
    for (node, up) in neuron.edges() {
        nodes[node].parent = Some(up as u32);
    }
    Ok(Morphology::new(nodes).ok_or("a neuron has parents first")?)
}

impl Case {
    /// `None` for a folder with no gold standard.
    pub fn read(folder: &Path, tolerance: f64) -> Outcome<Option<Self>> {
        let golds = ["gold.swc", "truth/gold.swc"].map(|name| folder.join(name));
        let Some(gold) = golds.iter().find(|gold| gold.exists()) else { return Ok(None) };
        let is_rival =
            |path: &PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().contains("consensus"));
        let rival = entries(folder)?.into_iter().find(is_rival).map(swc::read).transpose()?;
        let mut case = Self {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            gold: swc::read(gold)?.morphology,
            tolerance,
            rival: rival.map(|rival| rival.morphology),
            trials: Vec::new(),
        };
        let members = Some(folder.join("members")).filter(|members| members.is_dir()).unwrap_or(folder.to_owned());
        let ensemble = Ensemble::read(&[members], &Options::default())?;
        let truth = case.judge(ensemble.clone(), tolerance)?.iter().map(|gold| gold.agreement.score()).collect();
        let whole = Trial { ensemble, truth };
        case.trials = whole.draws(xxhash_rust::xxh3::xxh3_64(case.name.as_bytes()));
        case.trials.insert(0, whole);
        Ok(Some(case))
    }

    pub fn score(&self, tracing: &Morphology, tolerance: f64) -> Outcome<GoldScores> {
        let mut alone = Ensemble::default();
        alone.put_neuron("tracing", tracing, &Options::default())?;
        Ok(self.judge(alone, tolerance)?[0])
    }

    fn judge(&self, mut ensemble: Ensemble, tolerance: f64) -> Outcome<Vec<GoldScores>> {
        let mut options = Options::default();
        options.gold_tolerance = Some(tolerance);
        ensemble.put_gold("gold", &self.gold, &options)?;
        Ok(run(&ensemble, &options)?.members.iter().filter_map(|member| member.gold).collect())
    }
}

impl Trial {
    fn draws(&self, seed: u64) -> Vec<Self> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let usable: Vec<usize> = (0..self.truth.len()).filter(|&member| self.truth[member] > LEAST_USABLE).collect();
        let mut draws = Vec::new();
        for (size, count) in DRAWS.into_iter().filter(|&(size, _)| size < usable.len()) {
            for _ in 0..count {
                draws.push(self.with_only(&usable.sample(&mut random, size).copied().collect::<Vec<_>>()));
            }
        }
        draws
    }

    fn with_only(&self, members: &[usize]) -> Self {
        let mut trial = Self { ensemble: self.ensemble.clone(), truth: Vec::new() };
        for (member, file) in self.ensemble.files().enumerate() {
            if members.contains(&member) {
                trial.truth.push(self.truth[member]);
            } else {
                trial.ensemble.remove(file);
            }
        }
        trial
    }
}

//! The neurons to measure on, and the ensembles that are drawn from each.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use arborage::{Analysis, Ensemble, Member, Morphometrics, Node, NodeId, Options, Tuning, analyse};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::Outcome;
use crate::truth::Cable;

/// The sizes of the small ensembles, each with how many are drawn from one neuron.
const DRAWS: [(usize, usize); 3] = [(2, 20), (3, 10), (5, 5)];
/// The same from a neuron with a stack, and the least quality of a member that is drawn there.
const IMAGED_DRAWS: [(usize, usize); 2] = [(2, 20), (3, 10)];
const LEAST_IMAGED: f64 = 0.05;
const UNSCREENED_PAIRS: usize = 5;
/// Pairs of a good tracing and one that is mostly noise: of more than this quality, and with this many times the cable.
const NOISY_PAIRS: usize = 6;
const LEAST_GOOD: f64 = 0.5;
const NOISY_CABLE: f64 = 2.0;
/// A lab would notice a worse tracing, and not compare it.
const LEAST_USABLE: f64 = 0.3;
/// Neurons whose numbers differ by no more belong to one group.
const NEIGHBOURS: u64 = 10;
/// The nodes of each member that are judged.
const MOST_NODES: usize = 60;

/// One neuron, with its gold standard.
pub struct Case {
    pub name: String,
    pub gold: Cable,
    pub gold_morphometrics: Morphometrics,
    /// Some of them, for their radii.
    pub gold_nodes: Vec<Node>,
    /// Cable this near the gold standard's counts as the same.
    pub tolerance: f64,
    /// Another program's consensus.
    pub rival: Option<Cable>,
    /// First all its members, and then the small ensembles.
    pub trials: Vec<Trial>,
    /// Its `stack.tif`, in whose voxels the tracings lie.
    pub stack: Option<PathBuf>,
    pub members: Vec<Cable>,
    /// For each member, some of its nodes against the gold standard.
    pub nodes: Vec<Truths>,
}

pub type Truths = HashMap<NodeId, NodeTruth>;

#[derive(Clone, Copy)]
pub struct NodeTruth {
    pub is_on_neuron: bool,
    pub is_miswired: bool,
}

/// How the members of a trial were drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    All,
    /// A few, of which none is a failure.
    Usable,
    /// A good one and a noisy one.
    Noisy,
    /// Any two, so that the models also learn what other failures look like.
    Unscreened,
    /// One, which only its stack checks.
    Alone,
}

pub struct Trial {
    pub ensemble: Ensemble,
    /// Each member's quality against the gold standard.
    pub truth: Vec<f64>,
    /// Each member's place among the case's.
    pub members: Vec<usize>,
    pub kind: Kind,
}

pub fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

pub fn run(ensemble: &Ensemble, options: &Options) -> Outcome<Analysis> {
    Ok(analyse(ensemble, options, &|_| {})?)
}

pub fn nodes(member: &Member) -> &[Node] {
    member.shape.neuron().map_or(&[], |neuron| neuron.nodes())
}

fn some_nodes(member: &Member) -> impl Iterator<Item = &Node> {
    nodes(member).iter().step_by(nodes(member).len().div_ceil(MOST_NODES))
}

/// For each case, its group. Neighbouring numbers are mostly one lab's data, and any other name is a group by itself.
pub fn groups(cases: &[Case]) -> Vec<usize> {
    let mut groups = Vec::new();
    let (mut group, mut last) = (0, None);
    for case in cases {
        let number = case.name.parse::<u64>().ok();
        group += usize::from(last.zip(number).is_none_or(|(last, number)| number.abs_diff(last) > NEIGHBOURS));
        groups.push(group);
        last = number;
    }
    groups
}

/// A file by itself, with its fragments joined.
fn alone(file: &Path, tolerance: f64) -> Outcome<(Cable, Member)> {
    let mut options = Options::default();
    options.tolerance = Some(tolerance);
    let member = run(&Ensemble::read(&[file], &options)?, &options)?.members.remove(0);
    Ok((Cable::new(member.shape.neuron().ok_or("a member is no neuron")?, tolerance), member))
}

/// Each neuron has its own, so that adding one changes no other's draws.
pub fn random_for(name: &str) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(xxhash_rust::xxh3::xxh3_64(name.as_bytes()))
}

impl Case {
    /// `None` for a folder with no gold standard.
    pub fn read(folder: &Path, tolerance: f64) -> Outcome<Option<Self>> {
        let golds = ["gold.swc", "truth/gold.swc"].map(|name| folder.join(name));
        let Some(gold) = golds.iter().find(|gold| gold.exists()) else { return Ok(None) };
        let (gold, as_member) = alone(gold, tolerance)?;
        let gold_morphometrics = as_member.morphometrics.ok_or("the gold standard is no neuron")?;
        let gold_nodes = some_nodes(&as_member).copied().collect();
        let is_rival =
            |path: &PathBuf| path.file_name().is_some_and(|name| name.to_string_lossy().contains("consensus"));
        let rival = entries(folder)?.into_iter().find(is_rival).map(|rival| alone(&rival, tolerance)).transpose()?;
        let inputs = Some(folder.join("members")).filter(|members| members.is_dir()).unwrap_or(folder.to_owned());
        let ensemble = Ensemble::read(&[inputs], &Options::default())?;

        let (mut members, mut judged) = (Vec::new(), Vec::new());
        for file in ensemble.files() {
            let (cable, member) = alone(file, tolerance)?;
            let judge = |node: &Node| {
                let is_on_neuron = gold.holds(node.position);
                let is_miswired = is_on_neuron && cable.is_miswired_around(node.position, &gold);
                (node.id, NodeTruth { is_on_neuron, is_miswired })
            };
            judged.push(some_nodes(&member).map(judge).collect());
            members.push(cable);
        }
        let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let truth = members.iter().map(|member| member.quality(&gold)).collect();
        let whole = Trial { ensemble, truth, members: (0..members.len()).collect(), kind: Kind::All };
        let is_long = |member: usize| members[member].length() > NOISY_CABLE * gold.length();
        let stack = Some(folder.join("stack.tif")).filter(|stack| stack.exists());
        let mut trials = match stack {
            Some(_) => whole.imaged_draws(random_for(&name)),
            None => whole.draws(random_for(&name), is_long),
        };
        trials.insert(0, whole);
        let rival = rival.map(|(cable, _)| cable);
        Ok(Some(Self {
            name,
            gold,
            gold_morphometrics,
            gold_nodes,
            tolerance,
            rival,
            trials,
            stack,
            members,
            nodes: judged,
        }))
    }

    /// With its stack, if it has one.
    pub fn options(&self, tuning: &Tuning) -> Options {
        let mut options = Options::default();
        (options.image, options.tuning) = (self.stack.clone(), tuning.clone());
        options.voxel_size = self.stack.as_ref().map(|_| [1.0; 3]);
        options
    }

    pub fn whole(&self) -> Option<&Trial> {
        self.trials.iter().find(|trial| trial.kind == Kind::All)
    }

    pub fn consensus(&self, analysis: &Analysis) -> Outcome<Cable> {
        Ok(Cable::new(&analysis.consensus.as_ref().ok_or("there is no consensus")?.neuron, self.tolerance))
    }
}

impl Trial {
    /// For each size, so many ensembles of members that are no failures.
    pub fn usable_draws(&self, sizes: &[(usize, usize)], random: &mut ChaCha8Rng) -> Vec<Self> {
        let usable: Vec<usize> = (0..self.truth.len()).filter(|&member| self.truth[member] > LEAST_USABLE).collect();
        let mut draws = Vec::new();
        for &(size, count) in sizes.iter().filter(|&&(size, _)| size < usable.len()) {
            for _ in 0..count {
                draws.push(self.with_only(&usable.sample(random, size).copied().collect::<Vec<_>>(), Kind::Usable));
            }
        }
        draws
    }

    fn draws(&self, mut random: ChaCha8Rng, is_long: impl Fn(usize) -> bool) -> Vec<Self> {
        let mut draws = self.usable_draws(&DRAWS, &mut random);
        let all = Vec::from_iter(0..self.truth.len());
        for _ in (0..UNSCREENED_PAIRS).filter(|_| all.len() > 2) {
            draws.push(self.with_only(&all.sample(&mut random, 2).copied().collect::<Vec<_>>(), Kind::Unscreened));
        }
        let good = Vec::from_iter(all.iter().copied().filter(|&member| self.truth[member] > LEAST_GOOD));
        let noisy =
            Vec::from_iter(all.iter().copied().filter(|&member| self.truth[member] <= LEAST_USABLE && is_long(member)));
        for _ in 0..NOISY_PAIRS {
            let pair = good.choose(&mut random).zip(noisy.choose(&mut random));
            draws.extend(pair.map(|(&good, &noisy)| self.with_only(&[good, noisy], Kind::Noisy)));
        }
        draws
    }

    /// The image is there to tell noise from cable, so only outright failures are screened out. No draw is repeated.
    fn imaged_draws(&self, mut random: ChaCha8Rng) -> Vec<Self> {
        let usable: Vec<usize> = (0..self.truth.len()).filter(|&member| self.truth[member] > LEAST_IMAGED).collect();
        let mut draws = BTreeSet::new();
        for (size, count) in IMAGED_DRAWS.into_iter().filter(|&(size, _)| size <= usable.len()) {
            draws.extend((0..count).map(|_| BTreeSet::from_iter(usable.sample(&mut random, size).copied())));
        }
        let draws = draws.into_iter().map(|members| self.with_only(&Vec::from_iter(members), Kind::Usable));
        draws.chain(usable.iter().map(|&member| self.with_only(&[member], Kind::Alone))).collect()
    }

    /// As figures name it.
    pub fn name(&self) -> String {
        match self.kind {
            Kind::All => "all members".into(),
            Kind::Alone => "alone".into(),
            Kind::Noisy => "a good and a noisy one".into(),
            Kind::Usable | Kind::Unscreened => format!("{} members", self.truth.len()),
        }
    }

    fn with_only(&self, members: &[usize], kind: Kind) -> Self {
        let mut trial = Self { ensemble: self.ensemble.clone(), truth: Vec::new(), members: Vec::new(), kind };
        for (member, file) in self.ensemble.files().enumerate() {
            if members.contains(&member) {
                trial.truth.push(self.truth[member]);
                trial.members.push(member);
            } else {
                trial.ensemble.remove(file);
            }
        }
        trial
    }
}

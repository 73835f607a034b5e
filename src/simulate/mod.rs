//! Made-up ensembles whose errors are known: neurons, labelled merge trees, or scalar fields.

mod fields;
mod growth;
mod stack;
mod tracing;
mod trees;

use std::path::Path;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::base::error::Error;
use crate::base::limits::{MAX_ENSEMBLE_NODES, MAX_MEMBERS};
use crate::report::folder::Folder;
use crate::report::ownership::Purpose;

/// About how many nodes a made-up neuron has for each tip.
const NODES_PER_TIP: usize = 16;

/// What to make up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Kind {
    /// SWC tracings of one neuron
    Neurons,
    /// JSON merge trees that all have the same labels
    FullAgreement,
    /// JSON merge trees that share some labels
    PartialAgreement,
    /// JSON merge trees with no labels
    Disagreement,
    /// CSV grids, each a mixture of Gaussians
    Fields,
}

/// How to make up an ensemble. The same recipe always gives the same files.
#[derive(Debug, Clone, PartialEq, clap::Args)]
#[non_exhaustive]
pub struct Recipe {
    /// What to make up
    #[arg(long, value_enum, default_value_t = Recipe::default().kind)]
    pub kind: Kind,
    /// How many members
    #[arg(long, value_name = "N", default_value_t = Recipe::default().members)]
    pub members: usize,
    /// Tips of the true neuron [default: 60], or leaves of a tree or pits of a field [default: 6]
    #[arg(long, value_name = "N")]
    pub tips: Option<usize>,
    /// Standard deviation of each coordinate; a neuron's nodes are 3 apart
    #[arg(long, value_name = "SD", default_value_t = Recipe::default().noise)]
    pub noise: f64,
    /// Missing branches in the average member; the first has no errors and the last twice as many
    #[arg(long, value_name = "N", default_value_t = Recipe::default().missing)]
    pub missing: usize,
    /// Extra branches in the average member
    #[arg(long, value_name = "N", default_value_t = Recipe::default().extra)]
    pub extra: usize,
    /// Rewired branches in the average member
    #[arg(long, value_name = "N", default_value_t = Recipe::default().rewired)]
    pub rewired: usize,
    /// Swap one pair of labels in one merge tree
    #[arg(long)]
    pub swap: bool,
    /// Also render the true neuron as a microscope would, into image/stack.tif
    #[arg(long)]
    pub image: bool,
    /// Picks one of the possible ensembles
    #[arg(long, default_value_t = Recipe::default().seed)]
    pub seed: u64,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            kind: Kind::Neurons,
            members: 6,
            tips: None,
            noise: 0.4,
            missing: 2,
            extra: 2,
            rewired: 1,
            swap: false,
            image: false,
            seed: 1,
        }
    }
}

impl Recipe {
    fn tips(&self) -> usize {
        self.tips.unwrap_or(if self.kind == Kind::Neurons { 60 } else { 6 })
    }

    /// Stream 0 makes the truth, and each member has its own, so that adding members changes nothing else.
    fn rng(&self, stream: usize) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(stream as u64);
        rng
    }

    fn file_name(&self, stem: &str, member: usize, ending: &str) -> String {
        format!("{stem}-{:0width$}.{ending}", member + 1, width = self.members.to_string().len())
    }

    fn validate(&self) -> Result<(), Error> {
        let most_tips =
            if self.kind == Kind::Neurons { MAX_ENSEMBLE_NODES / NODES_PER_TIP / self.members.max(3) } else { 1000 };
        let complaint = if !(1..=MAX_MEMBERS).contains(&self.members) {
            format!("`members` must be from 1 to {MAX_MEMBERS}")
        } else if !(1..=most_tips).contains(&self.tips()) {
            format!("`tips` must be from 1 to {most_tips} for this ensemble")
        } else if self.image && (self.kind != Kind::Neurons || self.tips() > stack::MOST_TIPS) {
            format!("`image` needs neurons with at most {} `tips`", stack::MOST_TIPS)
        } else if !(0.0..=1e6).contains(&self.noise) {
            "`noise` must be from 0 to a million".into()
        } else if self.missing.max(self.extra).max(self.rewired) > 10_000 {
            "`missing`, `extra` and `rewired` must be at most 10000".into()
        } else {
            return Ok(());
        };
        Err(Error::Usage(complaint))
    }
}

/// Writes the members into `folder`, and what is true of them into its subfolder `truth`.
pub fn write(recipe: &Recipe, folder: &Path) -> Result<(), Error> {
    recipe.validate()?;
    let mut files = Folder::new(Purpose::Samples);
    match recipe.kind {
        Kind::Neurons => tracing::add(recipe, &mut files),
        Kind::Fields => fields::add(recipe, &mut files),
        _ => trees::add(recipe, &mut files),
    }
    files.publish(folder, std::iter::empty()).map(drop)
}

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    rand::RngExt::sample(rng, rand_distr::StandardNormal)
}

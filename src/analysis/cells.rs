//! Members that trace another cell than the rest: they set no tolerance, and a warning names them.

use super::Analysis;
use super::placing::Placement;
use crate::base::error::{Problem, ProblemKind};
use crate::options::Options;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::Electorate;
use crate::prepare::likeness;
use crate::prepare::survey::Survey;
use crate::prepare::tolerance::Scales;

/// From this looseness there is a warning. Tracings of one neuron stay below 1.5 in 99 of 100 ensembles, and
/// fly axons of one type have about 2.6.
const WIDE_SCATTER: f64 = 2.0;

/// One member of each family that lies in the common frame, longest first.
pub(super) struct Cells {
    /// Those that are of one cell with some other, or that have no other to differ from.
    alike: Vec<usize>,
    strangers: Vec<usize>,
}

impl Cells {
    pub fn new(surveys: &[Survey], electorate: &Electorate, placement: &Placement, options: &Options) -> Self {
        let mut heads = electorate.heads();
        heads.retain(|&head| !placement.is_misplaced(head));
        if heads.is_empty() || electorate.has_one_origin {
            heads = vec![placement.reference];
        }
        let mut are_strangers =
            likeness::strangers(&of(surveys, &heads), options.tolerance, &options.tuning).into_iter();
        let (strangers, alike) = heads.into_iter().partition(|_| are_strangers.next() == Some(true));
        Self { alike, strangers }
    }

    pub fn is_mixture(&self) -> bool {
        self.strangers.len() > self.alike.len()
    }

    /// The distances between different cells, or different frames, tell of no scatter.
    pub fn scales(&self, surveys: &[Survey], tuning: &Tuning) -> Scales {
        if self.alike.iter().any(|&member| surveys[member].cable > 0.0) || self.strangers.is_empty() {
            Scales::of(&of(surveys, &self.alike), tuning)
        } else {
            Scales::of_each_alone(&of(surveys, &self.strangers))
        }
    }

    /// `looseness` is that of the [`Scales`].
    pub fn warnings(&self, analysis: &Analysis, looseness: f64) -> Vec<Problem> {
        let mut warnings = Vec::new();
        if looseness >= WIDE_SCATTER && !self.is_mixture() {
            warnings.push(Problem::general(format!(
                "the tracings agree only within {looseness:.1} times the tolerance that their branches need: they may \
                 be different cells of one type, and then the consensus is none of them. `arborage batch` takes \
                 several neurons"
            )));
        }
        if self.is_mixture() {
            let who = if self.alike.is_empty() { "the tracings" } else { "most of the tracings" };
            // Noise that fills the stack overlaps a true tracing no more than another cell would.
            let or_noise = if self.strangers.len() == 2 { ", unless one is a failed trace" } else { "" };
            warnings.push(Problem::general(format!(
                "{who} seem to be of different cells and not of one neuron{or_noise}: they overlap no more than by \
                 chance, so the ranking and the consensus mean nothing. `arborage batch` takes several neurons"
            )));
        }
        for member in self.strangers.iter().filter(|_| !self.alike.is_empty()).map(|&member| &analysis.members[member])
        {
            let cause = "overlaps the other tracings no more than by chance: a different cell, a failed trace, or coordinates that no shift, flip or scale mends";
            warnings.push(Problem::of(&member.file, cause));
        }
        warnings.into_iter().map(|warning| warning.of_kind(ProblemKind::DifferentCells)).collect()
    }
}

fn of<'a>(surveys: &'a [Survey<'a>], members: &[usize]) -> Vec<&'a Survey<'a>> {
    members.iter().map(|&member| &surveys[member]).collect()
}

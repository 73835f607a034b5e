//! Brings neurons into one frame, finds their tolerance and their soma, and roots them there.

use std::sync::Arc;

use rayon::prelude::*;

use super::cells::Cells;
use super::gold::{Gold, Relations};
use super::placing::Placement;
use super::{Job, Kinship};
use crate::base::MemberId;
use crate::base::error::Problem;
use crate::base::yardstick::Yardstick;
use crate::cable::trace::{Budget, Frame};
use crate::geometry::Point;
use crate::options::answer::{Answer, Reply};
use crate::options::{Method, Options};
use crate::prepare::kinship::{Electorate, shares};
use crate::prepare::soma;
use crate::prepare::survey::Survey;
use crate::prepare::tolerance::Scales;
use crate::source::neuron::{Neuron, Rooting};

pub(super) struct Prepared {
    pub electorate: Electorate,
    pub placement: Placement,
    pub cells: Cells,
    pub scales: Scales,
    /// The members in the common frame.
    pub placed: Vec<Arc<Neuron>>,
    /// The same, joined and rooted.
    pub rooted: Vec<Arc<Neuron>>,
    pub rooting: Rooting,
    /// Where they would be rooted but for an edit, if one has moved the soma.
    pub unedited_soma: Option<Point>,
    /// Another place where many members put the soma, unless the user has said where it is.
    pub rival_soma: Option<Point>,
    pub gold: Option<Relations>,
    pub warnings: Vec<Problem>,
}

impl Prepared {
    pub fn new(job: &Job, gold: Option<&Gold>) -> Self {
        let (options, tuning, read) = (job.options, &job.options.tuning, job.neurons());
        let surveys: Vec<Survey> = read.par_iter().map(|neuron| Survey::new(neuron, tuning)).collect();
        let electorate = Electorate::new(&surveys, &job.voters, tuning);
        let placement = Placement::new(job, &surveys, &electorate, gold.map(Gold::survey));
        let gold = gold.map(|gold| gold.relations(job, &surveys, placement.reference));

        let placed: Vec<Arc<Neuron>> = (0..read.len()).map(|member| placement.place(member, read[member])).collect();
        // Two files may prove to be related once they lie in one frame.
        let (surveys, electorate) = if placement.moves_any() {
            let surveys: Vec<Survey> = placed.par_iter().map(|neuron| Survey::new(neuron, tuning)).collect();
            let electorate = Electorate::new(&surveys, &job.voters, tuning);
            (surveys, electorate)
        } else {
            (surveys, electorate)
        };
        let cells = Cells::new(&surveys, &electorate, &placement, options);
        let scales = cells.scales(&surveys, tuning);
        drop(surveys);
        let (tolerance, too_fine) = affordable_tolerance(job, &scales);

        let (answers, _) = placement.answers(job, &placed, tolerance);
        let fits = |answer: &&Answer| !placed[placement.reference].is_far_from(options.scaled(answer.path[0]));
        let edited =
            answers.iter().filter(|answer| answer.reply == Reply::Soma).rfind(fits).map(|answer| answer.path[0]);
        let given_soma = edited.filter(|_| options.method != Some(Method::Paper)).or(options.soma);
        let in_frame = || electorate.voters.iter().filter(|voter| !placement.is_misplaced(voter.member));
        let voters = in_frame().map(|voter| placed[voter.member].as_ref());
        let voters: Vec<_> = voters.zip(shares(in_frame().map(|voter| voter.family))).collect();
        let (soma, rival_soma) =
            soma::Guesses::new(&voters, tolerance, scales.size, options.radius_scale(), tuning).common_soma();
        let rooting = rooting(options, tolerance, given_soma, soma);
        Self {
            rooted: placed.par_iter().map(|neuron| neuron.rooted(&rooting)).collect(),
            unedited_soma: edited.map(|_| options.soma.map_or(soma, |given| options.scaled(given))),
            rival_soma: rival_soma.filter(|_| given_soma.is_none()),
            warnings: Vec::from_iter(too_fine),
            electorate,
            placement,
            cells,
            scales,
            placed,
            rooting,
            gold,
        }
    }

    pub fn frame(&self) -> Frame {
        Frame { soma: self.rooting.soma, tolerance: self.rooting.tolerance }
    }

    /// See [`Scales::looseness`]. A user who gives a tolerance has said what counts as the same cable.
    pub fn looseness(&self, options: &Options) -> f64 {
        if options.tolerance.is_some() { 1.0 } else { self.scales.looseness }
    }

    pub fn budget(&self) -> Budget {
        Budget::shared(self.rooted.len(), self.scales.cable / self.rooting.tolerance)
    }

    pub fn kinships(&self) -> Vec<Option<Kinship>> {
        let relatives = self.electorate.relatives.iter();
        relatives
            .map(|to| to.map(|to| Kinship { with: MemberId(to.member), shared: to.shared, is_copy: to.is_copy }))
            .collect()
    }
}

/// The vote needs samples half a tolerance apart, and there is room for only so many. A warning says if that decides.
fn affordable_tolerance(job: &Job, scales: &Scales) -> (f64, Option<Problem>) {
    let wanted = job.options.tolerance.unwrap_or(scales.tolerance);
    let finest = Budget::finest_tolerance(job.inputs.len(), scales.cable);
    if wanted >= finest || job.options.method == Some(Method::Paper) {
        return (wanted, None);
    }
    let [asked, used] = [wanted, finest].map(|length| Yardstick::of(job.unit).show(length));
    let cause = format!("a tolerance of {asked} is too fine for this much cable; the vote used {used}");
    (finest, Some(Problem::doubt(cause)))
}

/// At the soma that the user has `given`, in the files' frame, or else at the one that was `found`.
pub(super) fn rooting(options: &Options, tolerance: f64, given: Option<Point>, found: Point) -> Rooting {
    let length = |tolerances: f32| f64::from(tolerances) * tolerance;
    Rooting {
        soma: given.map_or(found, |soma| options.scaled(soma)),
        slack: if given.is_some() { 0.0 } else { length(options.tuning.nearby) },
        soma_reach: length(options.tuning.surroundings),
        tolerance,
        join_gap: options.join_gap.unwrap_or(length(options.tuning.join_gap)),
        prune: options.prune,
        radius_scale: options.radius_scale(),
    }
}

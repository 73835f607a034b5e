//! Everything that follows from the labels, the same for both methods: 1-center, distances, consistency and embedding.

use rayon::prelude::*;

use super::labelling::{Labelled, Labelling};
use super::robust::Verdict;
use super::shape::Body;
use super::{Center, Job, Shape};
use crate::base::error::{Error, Problem};
use crate::base::limits::MAX_NEIGHBOURS;
use crate::base::progress::Stage;
use crate::center::embedding::{self, Guide};
use crate::center::one_center;
use crate::label::{self, MatchedBy};
use crate::score::consistency;
use crate::score::suggestions::{self, Suggestion};
use crate::score::summary::{Spread, vertex_values};
use crate::source::Content;
use crate::tree::{LabelledTree, Profile, interleaving_distance, pairwise_distances};

pub(super) struct Centering {
    pub center: Center,
    pub members: Vec<Centered>,
    /// Between the members: row `i` has the distances to those before member `i`.
    pub distances: Vec<Vec<f64>>,
    pub mean_distances: Vec<Vec<f64>>,
    pub suggestions: Vec<Suggestion>,
}

/// One member against the 1-center.
pub(super) struct Centered {
    /// Whether the 1-center was built from it.
    pub is_counted: bool,
    pub interleaving_distance: f64,
    pub mean_distance: f64,
    pub consistency: Vec<f64>,
    pub consensus_consistency: Option<Vec<f64>>,
}

/// With no `verdict` the method is the paper's, and the labelling comes back with labels on the inner vertices too.
pub(super) fn center(
    job: &Job,
    mut labelling: Labelling,
    verdict: Option<&Verdict>,
) -> Result<(Labelling, Centering), Error> {
    job.enter(Stage::Center)?;
    let (deciding_labels, consensus) = (labelling.names.len(), verdict.map(|verdict| &verdict.voted.shape));
    let is_counted = |member: usize| {
        verdict.is_none_or(|verdict| {
            (job.options.keep_outliers || verdict.members[member].figures.outlier.is_none())
                && job.voters.contains(&member)
        })
    };
    let spanned: Vec<_> =
        labelling.members.par_iter().map(|member| member.shape.labelled.spanned(deciding_labels)).collect();
    let counted: Vec<_> =
        (0..spanned.len()).filter(|&member| is_counted(member)).map(|member| &spanned[member]).collect();
    let (center, (distances, profiles)) = rayon::join(
        || one_center(&counted),
        || (pairwise_distances(&spanned), spanned.par_iter().map(Profile::of).collect::<Vec<_>>()),
    );
    let mut center = center.expect("the best member is never left out");
    // The 1-center follows the extremes, so the mean distance to it would hardly tell members apart.
    let (reference, to_center): (_, Vec<f64>) = rayon::join(
        || Profile::of(consensus.map_or(&center, |shape| &shape.labelled)),
        || spanned.par_iter().map(|tree| interleaving_distance(tree, &center)).collect(),
    );
    if verdict.is_none() {
        label_inner_vertices(job, &mut center, &mut labelling);
    }

    job.enter(Stage::Consistency)?;
    let delta = job.options.delta * center.tree.height();
    let trees: Vec<_> = labelling.members.iter().map(|member| &member.shape.labelled).collect();
    check_work(&trees, &center, delta)?;
    let consistencies: Vec<(Vec<f64>, Option<Vec<f64>>)> = match consensus {
        Some(consensus) => {
            let both = consistency::against(&trees, [&center, &consensus.labelled], delta, job.cancellation);
            both.into_iter().map(|[of_center, of_consensus]| (of_center, Some(of_consensus))).collect()
        }
        None => consistency::against(&trees, [&center], delta, job.cancellation)
            .into_iter()
            .map(|[only]| (only, None))
            .collect(),
    };
    job.cancellation.check()?;
    let centered = |(member, (consistency, consensus_consistency)): (usize, _)| Centered {
        is_counted: is_counted(member),
        interleaving_distance: to_center[member],
        mean_distance: profiles[member].distance(&reference),
        consistency,
        consensus_consistency,
    };
    let members: Vec<Centered> = consistencies.into_iter().enumerate().map(centered).collect();
    let doubt = |label: usize| Spread::of(members.iter().map(|member| member.consistency[label])).max_deviation;
    let suggestions = match verdict {
        Some(_) => Vec::new(),
        None => suggestions::suggest(&counted, &(0..deciding_labels).map(doubt).collect::<Vec<_>>()),
    };
    let center = embed(job, center, &labelling, &members, consensus, delta);
    Ok((labelling, Centering { center, members, distances, mean_distances: Profile::pairwise(&profiles), suggestions }))
}

fn label_inner_vertices(job: &Job, center: &mut LabelledTree, Labelling { members, names, .. }: &mut Labelling) {
    let mut trees: Vec<_> = members.iter_mut().map(|member| &mut member.shape.labelled).collect();
    label::inner::complete(center, &mut trees, job.cancellation);
    let added = center.at.len() - names.len();
    label::add_names(names, label::FORK_PREFIX, added);
    for member in members {
        member.matched_by.resize(center.at.len(), MatchedBy::Inner);
    }
}

fn check_work(members: &[&LabelledTree], center: &LabelledTree, delta: f64) -> Result<(), Problem> {
    let trees = || members.par_iter().copied().chain([center]);
    let most = center.at.len().pow(2) as f64 * trees().count() as f64;
    if most > MAX_NEIGHBOURS
        && trees().map(|tree| consistency::work(tree, delta)).collect::<Vec<_>>().iter().sum::<f64>() > MAX_NEIGHBOURS
    {
        return Err(Problem::too_large(format!(
            "more than the limit of {MAX_NEIGHBOURS:e} pairs of labels are neighbours; lower `delta`, or try `prune`"
        )));
    }
    Ok(())
}

/// The 1-center is drawn on the consensus if there is one, and else between the members.
fn embed(
    job: &Job,
    mut center: LabelledTree,
    labelling: &Labelling,
    members: &[Centered],
    consensus: Option<&Shape>,
    delta: f64,
) -> Center {
    let (shapes, counted): (Vec<&Labelled>, Vec<&Centered>) =
        labelling.members.iter().zip(members).filter(|(_, member)| member.is_counted).unzip();
    center.tree.positions = match consensus {
        Some(consensus) => embedding::counterparts(&center, &consensus.labelled),
        None => embedding::midpoints(&center, &shapes.iter().map(|member| &member.shape.labelled).collect::<Vec<_>>()),
    };
    let is_drawing =
        job.inputs.iter().all(|input| matches!(&input.content, Content::Tree(named, _) if named.is_drawing));
    for (position, &value) in center.tree.positions.iter_mut().flatten().zip(&center.tree.values).filter(|_| is_drawing)
    {
        position.y = value;
    }
    let guide =
        consensus.or(labelling.pivot.map(|pivot| &labelling.members[pivot.index()].shape)).and_then(
            |shape| match &shape.body {
                Body::Cable(neuron, sites) => Some(Guide { neuron, sites, labelled: &shape.labelled }),
                Body::Straight(_) => None,
            },
        );
    let spread = || {
        let at_vertices =
            |member: &&Centered| vertex_values(&center, &member.consistency).into_iter().flatten().collect();
        let consistencies: Vec<Vec<f64>> = counted.par_iter().map(at_vertices).collect();
        let at_vertex = |vertex: usize| Spread::of(consistencies.iter().map(|values| values[vertex]));
        ((0..center.tree.vertex_count()).into_par_iter().map(at_vertex).collect(), consistencies)
    };
    let ((neuron, sites), (spreads, consistencies)) = rayon::join(|| embedding::cable(&center, guide), spread);
    let radius = counted.iter().map(|member| member.interleaving_distance).fold(0.0, f64::max);
    Center {
        shape: Shape { labelled: center, body: Body::Cable(neuron.into(), sites) },
        radius,
        delta,
        consistencies,
        spreads,
        is_drawing,
    }
}

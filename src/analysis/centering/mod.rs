//! Everything that follows from the labels: the 1-center, its neuron, the distances to it, and consistency.

mod along_cable;
mod at_labels;

use std::sync::Arc;

use rayon::prelude::*;

use super::labelling::Labelling;
use super::shape::Body;
use super::{CableConsistency, Center, Job, Shape};
use crate::base::error::{Error, Problem};
use crate::base::limits::MAX_NEIGHBOURS;
use crate::base::progress::Stage;
use crate::cable::trace::Trace;
use crate::center::drawing::{self, Guide};
use crate::center::median::{PartialTree, median_center};
use crate::center::{embedding, one_center};
use crate::engine::Samples;
use crate::label::{self, MatchedBy};
use crate::prepare::kinship::{self, Voter};
use crate::score::consistency;
use crate::score::suggestions::{self, Suggestion};
use crate::score::summary::{Spread, vertex_values};
use crate::source::Content;
use crate::source::neuron::Neuron;
use crate::tree::{LabelledTree, Profile, interleaving_distance, pairwise_distances};

/// As a share of the 1-center's height.
const DELTA_OF_THE_PAPER: f64 = 0.05;

/// What the default method's 1-center needs besides the labels.
pub(super) struct Tracings<'a> {
    /// The consensus, or the member in its place.
    pub pivot: &'a Shape,
    pub pivot_trace: &'a Trace,
    pub samples: &'a Samples,
    pub on_pivot: Vec<OnPivot<'a>>,
    pub voters: &'a [Voter],
    /// For each member, whether the 1-center is built from it.
    pub is_counted: Vec<bool>,
}

/// How a member's samples lie on the pivot's.
pub(super) struct OnPivot<'a> {
    /// For each of its samples, the pivot's that it follows, or `NONE`.
    pub partners: &'a [u32],
    /// For each of the pivot's, its nearest within the tolerance, or `NONE`.
    pub nearest: &'a [u32],
}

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
    pub consistency: Consistency,
}

/// One member's.
pub(super) struct Consistency {
    pub of_labels: Vec<f64>,
    pub cable: CableConsistency,
    /// For the model of wiring: at each of its samples, with the usual δ. Empty under the paper's method.
    pub of_samples: Vec<f32>,
}

/// Every member's.
struct Consistencies {
    members: Vec<Consistency>,
    /// At each node of the 1-center, the mean over the members that it was built from.
    of_center: Vec<f32>,
}

/// With no `tracings` the method is the paper's, and the labelling comes back with labels on the inner vertices too.
/// Only neurons have a `tolerance`.
pub(super) fn center(
    job: &Job,
    mut labelling: Labelling,
    tracings: Option<&Tracings>,
    tolerance: Option<f64>,
) -> Result<(Labelling, Centering), Error> {
    job.enter(Stage::Center)?;
    let deciding_labels = labelling.names.len();
    let is_counted = tracings.map_or(vec![true; labelling.members.len()], |tracings| tracings.is_counted.clone());
    let spanned: Vec<_> =
        labelling.members.par_iter().map(|member| member.shape.labelled.spanned(deciding_labels)).collect();
    let build = || match tracings {
        Some(tracings) => of_medians(&labelling, tracings),
        None => one_center(&Vec::from_iter(&spanned)).expect("there is a member"),
    };
    let (mut tree, (distances, profiles)) =
        rayon::join(build, || (pairwise_distances(&spanned), spanned.par_iter().map(Profile::of).collect::<Vec<_>>()));
    let center_profile = Profile::of(&tree);
    let to_center: Vec<f64> = spanned.par_iter().map(|member| interleaving_distance(member, &tree)).collect();

    let is_drawing =
        job.inputs.iter().all(|input| matches!(&input.content, Content::Tree(named, _) if named.is_drawing));
    if tracings.is_none() {
        label_inner_vertices(job, &mut tree, &mut labelling);
        job.cancellation.check()?;
        place_at_midpoints(&mut tree, &labelling, is_drawing);
    }
    let (shape, neuron) = draw(job, tree, &labelling, tracings, &is_counted, tolerance);

    job.enter(Stage::Consistency)?;
    let delta = match (job.options.delta, tracings) {
        // Cable is sampled too coarsely for less than a tolerance.
        (Some(share), Some(tracings)) => (share * shape.tree().height()).max(tracings.samples.frame.tolerance),
        (Some(share), None) => share * shape.tree().height(),
        // Lesser differences between two ways come from where tracers happen to put a fork.
        (None, Some(tracings)) => f64::from(job.options.tuning.detour) * tracings.samples.frame.tolerance,
        (None, None) => DELTA_OF_THE_PAPER * shape.tree().height(),
    };
    let consistencies = match tracings {
        Some(tracings) => along_cable::measure(job, &labelling, &shape, tracings, delta)?,
        None => at_labels::measure(job, &labelling, &shape, delta)?,
    };
    job.cancellation.check()?;

    let mut members = Vec::new();
    for (member, consistency) in consistencies.members.into_iter().enumerate() {
        members.push(Centered {
            is_counted: is_counted[member],
            interleaving_distance: to_center[member],
            mean_distance: profiles[member].distance(&center_profile),
            consistency,
        });
    }
    let counted = Vec::from_iter(members.iter().filter(|member| member.is_counted));
    let suggestions = match tracings {
        Some(_) => Vec::new(),
        None => suggest(&spanned, &members, deciding_labels),
    };
    let at_vertices: Vec<Vec<f64>> =
        counted.par_iter().map(|member| vertex_values(&shape.labelled, &member.consistency.of_labels)).collect();
    let spread = |vertex: usize| Spread::of(at_vertices.iter().map(|values| values[vertex]));
    let center = Center {
        spreads: (0..shape.tree().vertex_count()).into_par_iter().map(spread).collect(),
        radius: counted.iter().map(|member| member.interleaving_distance).fold(0.0, f64::max),
        consistencies: at_vertices,
        node_consistency: consistencies.of_center,
        shape,
        neuron,
        delta,
        is_drawing,
    };
    Ok((labelling, Centering { center, members, distances, mean_distances: Profile::pairwise(&profiles), suggestions }))
}

/// A label is the more in doubt, the farther some member's consistency at it lies from the mean.
fn suggest(trees: &[LabelledTree], members: &[Centered], labels: usize) -> Vec<Suggestion> {
    let mut doubts = Vec::with_capacity(labels);
    for label in 0..labels {
        let spread = Spread::of(members.iter().map(|member| member.consistency.of_labels[label]));
        doubts.push(spread.max_deviation);
    }
    suggestions::suggest(&Vec::from_iter(trees), &doubts)
}

/// The default method's 1-center, with positions. A family of related tracings has one say.
fn of_medians(labelling: &Labelling, tracings: &Tracings) -> LabelledTree {
    let voters = Vec::from_iter(tracings.voters.iter().filter(|voter| tracings.is_counted[voter.member]));
    let mut trees = Vec::new();
    for (voter, weight) in voters.iter().zip(kinship::shares(voters.iter().map(|voter| voter.family))) {
        let member = &labelling.members[voter.member];
        let has = member.matched_by.iter().map(|&how| how != MatchedBy::Missing).collect();
        trees.push(PartialTree { labelled: &member.shape.labelled, has, weight });
    }
    median_center(&trees, &tracings.pivot.labelled)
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

/// The paper's embedding. A drawn tree has its values as y.
fn place_at_midpoints(center: &mut LabelledTree, labelling: &Labelling, is_drawing: bool) {
    let members = Vec::from_iter(labelling.members.iter().map(|member| &member.shape.labelled));
    center.tree.positions = embedding::midpoints(center, &members);
    if is_drawing {
        for (position, &value) in center.tree.positions.iter_mut().flatten().zip(&center.tree.values) {
            position.y = value;
        }
    }
}

/// The 1-center as it is shown, and as a neuron. That runs along the pivot, and else along the members.
fn draw(
    job: &Job,
    mut center: LabelledTree,
    labelling: &Labelling,
    tracings: Option<&Tracings>,
    is_counted: &[bool],
    tolerance: Option<f64>,
) -> (Shape, Arc<Neuron>) {
    let of_member = |member: usize| &labelling.members[member].shape;
    let pivot = tracings.map(|tracings| tracings.pivot).or(labelling.pivot.map(|pivot| of_member(pivot.index())));
    let members = job.by_path.iter().filter(|&&member| is_counted[member]).map(|&member| of_member(member));
    let mut guides = Vec::new();
    for shape in pivot.into_iter().chain(members) {
        if let Body::Cable(neuron, sites) = &shape.body {
            guides.push(Guide { neuron, sites, labelled: &shape.labelled });
        }
    }
    let (neuron, sites) = drawing::neuron_of(&center, &guides, tolerance.unwrap_or(f64::INFINITY));
    let neuron = Arc::new(neuron);
    if tracings.is_some() {
        center.tree.positions = Some(sites.iter().map(|&site| neuron.position(site)).collect());
    }
    let body = match tolerance {
        Some(_) => Body::Cable(neuron.clone(), sites),
        // The values of a tree or field are no lengths in space, so it is shown as its members are.
        None => Body::Straight(sites.iter().map(|&site| neuron.node_at(site).id).collect()),
    };
    (Shape { labelled: center, body }, neuron)
}

/// Refuses trees whose consistency would take too long.
fn check_work(trees: &[&LabelledTree], delta: f64) -> Result<(), Problem> {
    let most: f64 = trees.iter().map(|tree| tree.at.len().pow(2) as f64).sum();
    let work = || trees.par_iter().map(|tree| consistency::work(tree, delta)).collect::<Vec<_>>().iter().sum::<f64>();
    if most > MAX_NEIGHBOURS && work() > MAX_NEIGHBOURS {
        return Err(Problem::too_large(format!(
            "more than the limit of {MAX_NEIGHBOURS:e} pairs of labels are neighbours; lower `delta`, or try `prune`"
        )));
    }
    Ok(())
}

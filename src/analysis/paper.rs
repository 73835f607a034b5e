//! The paper's method: the member with the most leaves is the pivot, and every other is matched to it.

use std::sync::Arc;

use rayon::prelude::*;

use super::corrections::{self, Host, Labels};
use super::labelling::{Labelled, Labelling};
use super::shape::Body;
use super::{Job, Shape};
use crate::base::MemberId;
use crate::base::error::{Error, Problem};
use crate::base::limits::MAX_MATCHED_LEAVES;
use crate::base::progress::Stage;
use crate::geometry::Point;
use crate::label::paper::Pivot;
use crate::label::{MatchedBy, SOMA};
use crate::source::Content;
use crate::source::neuron::{Neuron, Site};
use crate::tree::{LabelledTree, MergeTree, VertexId};

/// A tree and the labels it came with.
type Given<'a> = (&'a MergeTree, &'a [(String, VertexId)]);

struct Leaves {
    pivot: usize,
    names: Vec<String>,
    /// Where each label lies on the pivot.
    positions: Vec<Option<Point>>,
    placed: Vec<Vec<(VertexId, MatchedBy)>>,
}

pub(super) fn label_trees(job: &Job, warnings: &mut Vec<Problem>) -> Result<Labelling, Error> {
    let trees: Vec<_> = job
        .inputs
        .iter()
        .filter_map(|input| if let Content::Tree(named, _) = &input.content { Some(named) } else { None })
        .collect();
    let given: Vec<Given> = trees
        .iter()
        .map(|named| (&named.tree, if job.options.ignore_labels { &[] } else { &named.labels[..] }))
        .collect();
    let Leaves { pivot, names, positions, placed } = label_leaves(job, &given, warnings)?;
    let labels =
        Labels { names: &names, positions: &positions, given: given[pivot].1.len(), are_stable: true, tolerance: 0.0 };
    let member = |(index, mut placed): (usize, Vec<_>)| {
        let named = trees[index];
        let host = |vertex: VertexId| Host {
            id: named.ids[vertex.index()],
            place: vertex,
            position: named.tree.position(vertex),
        };
        job.corrections.apply(index, &labels, &mut placed, named.tree.vertices().map(host))?;
        let (at, matched_by) = placed.into_iter().unzip();
        let shape =
            Shape { labelled: LabelledTree { tree: named.tree.clone(), at }, body: Body::Straight(named.ids.clone()) };
        Ok(Labelled { shape, matched_by })
    };
    let members = placed.into_iter().enumerate().map(member).collect::<Result<_, Problem>>()?;
    Ok(Labelling { members, names, positions, pivot: Some(MemberId(pivot)) })
}

pub(super) fn label_neurons(
    job: &Job,
    neurons: &[Arc<Neuron>],
    tolerance: f64,
    warnings: &mut Vec<Problem>,
) -> Result<Labelling, Error> {
    let trees: Vec<_> = neurons.par_iter().map(|neuron| neuron.merge_tree(&[])).collect();
    let given: Vec<Given> = trees.iter().map(|(labelled, _)| (&labelled.tree, &[][..])).collect();
    let Leaves { pivot, mut names, mut positions, placed } = label_leaves(job, &given, warnings)?;
    // The soma is at 0 in every member, so its label changes no distance. It gives the 1-center a soma too.
    names.push(SOMA.to_owned());
    positions.push(Some(neurons[pivot].nodes[0].position));
    // Version 0.1 took the first of the members with the most leaves, in the order given.
    let leaves = |member: usize| given[member].0.leaves().count();
    let has_no_tie = job.pivot.is_some() || (0..pivot).all(|earlier| leaves(earlier) < leaves(pivot));
    let are_stable = has_no_tie && job.is_as_read(pivot, &neurons[pivot]);
    let labels = Labels { names: &names, positions: &positions, given: 0, are_stable, tolerance };
    let member = |(index, neuron): (usize, Arc<Neuron>)| {
        let on_cable = placed[index].iter().map(|&(vertex, how)| (trees[index].1[vertex.index()], how));
        let mut placed: Vec<_> = on_cable.chain([(Site::at(0), MatchedBy::Anchor)]).collect();
        job.corrections.apply(index, &labels, &mut placed, corrections::hosts(&neuron))?;
        let (sites, matched_by): (Vec<_>, _) = placed.into_iter().unzip();
        Ok(Labelled { shape: Shape::of_neuron(neuron, &sites), matched_by })
    };
    let members = neurons.iter().cloned().enumerate().map(member).collect::<Result<_, Problem>>()?;
    Ok(Labelling { members, names, positions, pivot: Some(MemberId(pivot)) })
}

fn label_leaves(job: &Job, trees: &[Given], warnings: &mut Vec<Problem>) -> Result<Leaves, Error> {
    job.enter(Stage::Label)?;
    let leaves: Vec<usize> = trees.iter().map(|(tree, _)| tree.leaves().count()).collect();
    let order = if job.inputs[0].neuron().is_some() { job.by_path.clone() } else { (0..trees.len()).collect() };
    let largest = order.into_iter().rev().max_by_key(|&member| leaves[member]).unwrap_or(0);
    if leaves[largest] > MAX_MATCHED_LEAVES {
        let cause = format!(
            "has {} leaves, past the limit of {MAX_MATCHED_LEAVES} for the paper's method; try `prune`",
            leaves[largest]
        );
        return Err(Problem::too_large(cause).in_file(&job.inputs[largest].file).into());
    }
    let index = job.pivot.unwrap_or(largest);
    let pivot = Pivot::new(trees[index].0, trees[index].1);
    job.check_size(
        pivot.names.len() + trees.iter().map(|(tree, _)| tree.vertex_count()).max().unwrap_or(0) - leaves[largest],
    )?;
    for (member, &(tree, given)) in trees.iter().enumerate().filter(|&(member, _)| member != index) {
        let has_positions = tree.positions.is_some() && trees[index].0.positions.is_some();
        if pivot.shared(given) == 0 && !has_positions {
            let doubt = Problem::doubt(
                "shares no label or positions with the tree that all are matched to: leaves are matched by value",
            );
            warnings.push(doubt.in_file(&job.inputs[member].file));
        }
    }
    let label = |(member, &(tree, given)): (usize, &Given)| {
        if member == index { pivot.own() } else { pivot.label(tree, given, job.options.lambda, job.cancellation) }
    };
    let placed = trees.par_iter().enumerate().with_max_len(1).map(label).collect();
    job.cancellation.check()?;
    let positions = pivot.at.iter().map(|&vertex| trees[index].0.position(vertex)).collect();
    Ok(Leaves { pivot: index, names: pivot.names, positions, placed })
}

//! Consistency as the paper has it: at the labelled vertices, and linear along the edges between them.

use rayon::prelude::*;

use super::{Consistencies, Consistency, check_work};
use crate::analysis::labelling::Labelling;
use crate::analysis::{CableConsistency, Job, Shape};
use crate::base::error::Error;
use crate::base::statistics::mean;
use crate::score::consistency::{self, Weighting};
use crate::score::inconsistent::{self, InconsistentBranch};
use crate::score::summary::vertex_values;
use crate::tree::VertexId;

pub(super) fn measure(job: &Job, labelling: &Labelling, center: &Shape, delta: f64) -> Result<Consistencies, Error> {
    let trees = Vec::from_iter(labelling.members.iter().map(|member| &member.shape.labelled));
    check_work(&[&trees[..], &[&center.labelled]].concat(), delta)?;
    let labels = center.labelled.at.len();
    let of_labels =
        consistency::against(&trees, &center.labelled, &Weighting::of_vertices(labels, delta), job.cancellation);
    job.cancellation.check()?;

    let mut means = Vec::with_capacity(labels);
    for label in 0..labels {
        means.push(mean(of_labels.iter().map(|member| member[label])));
    }
    let of_center = at_nodes(center, &vertex_values(&center.labelled, &means));
    let members = labelling.members.par_iter().zip(of_labels).map(|(member, of_labels)| {
        let of_vertices = vertex_values(&member.shape.labelled, &of_labels);
        let cable = CableConsistency {
            mean: mean(of_labels.iter().copied()),
            of_nodes: at_nodes(&member.shape, &of_vertices),
            branches: branches(&member.shape, &of_vertices),
            parts: Vec::new(),
            lacks: Vec::new(),
            of_vertices,
        };
        Consistency { of_labels, cable, of_samples: Vec::new() }
    });
    Ok(Consistencies { members: members.collect(), of_center })
}

/// A fragment is no part of the merge tree, and has 0.
fn at_nodes(shape: &Shape, of_vertices: &[f64]) -> Vec<f32> {
    let Some(neuron) = shape.neuron() else { return Vec::new() };
    let mut of_nodes = vec![0.0; neuron.nodes.len()];
    of_nodes[0] = of_vertices[0] as f32;
    shape.each_piece(|piece| {
        let Some((node, vertex)) = piece.node.zip(piece.edge) else { return };
        let lower = of_vertices[vertex.index()];
        let upper = of_vertices[shape.tree().parent(vertex).unwrap_or(vertex).index()];
        of_nodes[node] = (lower + (upper - lower) * f64::from(piece.along[0].midpoint(piece.along[1]))) as f32;
    });
    of_nodes
}

fn branches(shape: &Shape, of_vertices: &[f64]) -> Vec<InconsistentBranch> {
    let tree = shape.tree();
    let above = |vertex: usize| tree.forest.parent(vertex).unwrap_or(vertex);
    let length = |vertex: usize| tree.values[above(vertex)] - tree.values[vertex];
    let of_edge = |vertex: usize| Some(of_vertices[vertex].midpoint(of_vertices[above(vertex)]));
    let positions = shape.positions();
    let mut branches = Vec::new();
    for patch in inconsistent::low_patches(&tree.forest, length, of_edge) {
        let upper = above(patch.worst);
        let vertex = if of_vertices[upper] <= of_vertices[patch.worst] { upper } else { patch.worst };
        branches.push(InconsistentBranch {
            kind: None,
            position: positions[vertex],
            node: shape.node_id(VertexId::at(vertex)),
            length: patch.length,
            consistency: patch.consistency(),
        });
    }
    inconsistent::sort_worst_first(&mut branches);
    branches
}

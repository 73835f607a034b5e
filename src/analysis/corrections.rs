//! Moves labels to where the user says they belong.

use std::collections::HashMap;

use arborage_swc::NodeId;

use crate::error::Problem;
use crate::label::MatchedBy;
use crate::options::{Correction, Options};
use crate::source::neuron::{Neuron, Site};
use crate::source::{Ensemble, discover};

/// Each correction with its member.
pub(super) struct Corrections<'a>(Vec<(usize, &'a Correction)>);

impl<'a> Corrections<'a> {
    pub fn new(ensemble: &Ensemble, options: &'a Options) -> Result<Self, Problem> {
        let mut members = HashMap::new();
        let resolve = |correction: &'a Correction| {
            let member =
                *members.entry(&correction.file).or_insert_with(|| discover::find(ensemble.files(), &correction.file));
            member
                .map(|member| (member, correction))
                .ok_or(Problem::of(&correction.file, "has a corrected label, but is not one of the members"))
        };
        options.corrections.iter().map(resolve).collect::<Result<_, _>>().map(Self)
    }

    /// `placed` has a place for each of `names`, and `places` lists those that the member's nodes offer.
    pub fn apply<Place: Copy>(
        &self,
        member: usize,
        names: &[String],
        placed: &mut [(Place, MatchedBy)],
        places: impl Iterator<Item = (NodeId, Place)>,
    ) -> Result<(), Problem> {
        let mut own =
            self.0.iter().filter(|&&(owner, _)| owner == member).map(|&(_, correction)| correction).peekable();
        if own.peek().is_none() {
            return Ok(());
        }
        let places: HashMap<_, _> = places.collect();
        let labels: HashMap<_, _> = names.iter().zip(0..).collect();
        for Correction { file, label, node } in own {
            let fault = |cause: String| Problem::of(file, format!("cannot correct the label {label:?}: {cause}"));
            let index: usize =
                *labels.get(label).ok_or_else(|| fault("the pivot has no such label, or it is an inner one".into()))?;
            let place = places.get(node).ok_or_else(|| fault(format!("node {node} is not on this member's tree")))?;
            placed[index] = (*place, MatchedBy::Corrected);
        }
        Ok(())
    }
}

/// Where a label can be put on a neuron.
pub(super) fn places(neuron: &Neuron) -> impl Iterator<Item = (NodeId, Site)> {
    neuron.attached().map(|node| (neuron.nodes[node].id, Site::at(node)))
}

//! Moves labels to where the user says they belong, and never the wrong label.

use std::collections::HashMap;
use std::sync::Mutex;

use arborage_swc::NodeId;

use crate::base::error::{Problem, ProblemKind};
use crate::geometry::Point;
use crate::label::{MatchedBy, SOMA};
use crate::options::{Correction, Options};
use crate::source::neuron::{Neuron, Site};
use crate::source::{Ensemble, discover};

/// A saved label is sought within this many tolerances of where it lay.
const REACH: f64 = 3.0;
/// Any other label of its kind must be this many times as far.
const MARGIN: f64 = 1.5;
/// Positions are saved to ten digits.
const ROUNDING: f64 = 1e-8;

/// The labels of this analysis.
pub(super) struct Labels<'a> {
    pub names: &'a [String],
    /// Where each lies on the consensus or pivot.
    pub positions: &'a [Option<Point>],
    /// How many, from the first, have names that a file gave them.
    pub given: usize,
    /// Whether the other names follow from one file alone, and so are the same in every release.
    pub are_stable: bool,
    /// 0 for trees and fields.
    pub tolerance: f64,
}

/// A node of a member that can take a label.
pub(super) struct Host<Place> {
    pub id: NodeId,
    pub place: Place,
    pub position: Option<Point>,
}

pub(super) struct Corrections<'a> {
    options: &'a Options,
    /// For each correction, its member.
    members: Vec<usize>,
    /// For each correction that has been dealt with, by its place, what became of it.
    outcomes: Mutex<Vec<(usize, Outcome)>>,
}

enum Outcome {
    /// To the label of this name, which lies here.
    Applied(String, Option<Point>),
    Skipped(&'static str),
}

impl Labels<'_> {
    /// The one label of `name`'s kind, tip or fork, that is plainly the nearest to `point`.
    fn lying_at(&self, point: Point, name: &str) -> Option<usize> {
        let is_alike = |label: &usize| self.names[*label].chars().next() == name.chars().next();
        let distance = |label: usize| Some(((self.positions[label]? - point).norm(), label));
        let mut near: Vec<(f64, usize)> =
            (self.given..self.names.len()).filter(is_alike).filter_map(distance).collect();
        let rounding = ROUNDING * point.coords.norm();
        let reach = REACH * self.tolerance + rounding;
        near.retain(|&(distance, _)| distance <= MARGIN * reach);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let unmoved = near.iter().find(|&&(distance, label)| distance <= rounding && self.names[label] == name);
        let has_no_rival =
            |nearest: &&(f64, usize)| near.get(1).is_none_or(|next| next.0 > MARGIN * nearest.0 + rounding);
        unmoved.or(near.first().filter(|nearest| nearest.0 <= reach).filter(has_no_rival)).map(|&(_, label)| label)
    }
}

impl<'a> Corrections<'a> {
    pub fn new(ensemble: &Ensemble, options: &'a Options) -> Result<Self, Problem> {
        let mut found = HashMap::new();
        let mut members = Vec::new();
        for Correction { file, .. } in &options.corrections {
            let member = *found.entry(file).or_insert_with(|| discover::find(ensemble.files(), file));
            let absent = || Problem::mismatch("has a corrected label, but is not one of the members").in_file(file);
            members.push(member.ok_or_else(absent)?);
        }
        Ok(Self { options, members, outcomes: Mutex::default() })
    }

    /// `placed` has a place for each label.
    pub fn apply<Place: Copy>(
        &self,
        member: usize,
        labels: &Labels,
        placed: &mut [(Place, MatchedBy)],
        hosts: impl Iterator<Item = Host<Place>>,
    ) -> Result<(), Problem> {
        if !self.members.contains(&member) {
            return Ok(());
        }
        let hosts: HashMap<NodeId, Host<Place>> = hosts.map(|host| (host.id, host)).collect();
        let by_name: HashMap<&String, usize> = labels.names.iter().zip(0..).collect();
        for (row, correction) in
            self.options.corrections.iter().enumerate().filter(|&(row, _)| self.members[row] == member)
        {
            let Correction { file, label: name, node } = correction;
            let fault =
                |cause: &str| Problem::mismatch(format!("cannot correct the label {name:?}: {cause}")).in_file(file);
            let host = hosts.get(node).ok_or_else(|| fault(&format!("node {node} is not on this member's tree")))?;
            let named = by_name.get(name).copied();
            let is_fixed = name == SOMA || named.is_some_and(|label| label < labels.given);
            let by_name = || named.ok_or_else(|| fault("the pivot has no such label, or it is an inner one"));
            let label = match self.options.label_sources.get(correction).map(|source| source.position) {
                Some(Some(saved)) if !is_fixed => labels
                    .lying_at(self.options.scaled(saved), name)
                    .ok_or("no single label lies where this one did when it was saved"),
                Some(None) if !is_fixed && !labels.are_stable => host
                    .position
                    .and_then(|position| labels.lying_at(position, name))
                    .filter(|&label| Some(label) == named)
                    .ok_or("the row has no position, and the name may now be another label's; correct it again in the viewer"),
                _ => Ok(by_name()?),
            };
            let outcome = match label {
                Ok(label) => {
                    placed[label] = (host.place, MatchedBy::Corrected);
                    Outcome::Applied(labels.names[label].clone(), labels.positions[label])
                }
                Err(reason) => Outcome::Skipped(reason),
            };
            self.outcomes.lock().expect("no holder panics").push((row, outcome));
        }
        Ok(())
    }

    /// Gives each applied correction in `options` its label's position, and names those that were renamed or skipped.
    pub fn conclude(&self, options: &mut Options) -> Vec<Problem> {
        let mut outcomes = std::mem::take(&mut *self.outcomes.lock().expect("no holder panics"));
        outcomes.sort_by_key(|&(row, _)| row);
        let mut notes = Vec::new();
        for (row, outcome) in outcomes {
            let correction @ Correction { file, label, node } = &self.options.corrections[row];
            let source = options.label_sources.entry(correction.clone()).or_default();
            let fate = match outcome {
                Outcome::Skipped(reason) => format!("was not applied: {reason}"),
                Outcome::Applied(name, position) => {
                    source.position = source.position.or(position.map(|position| self.options.unscaled(position)));
                    if name == *label {
                        continue;
                    }
                    format!("was applied to {name}, as that label is now called")
                }
            };
            let cause = format!("the move of {label} to node {node} of {} {fate}", file.display());
            let (file, line) = source.row.clone().unzip();
            notes.push(Problem { file, line, ..Problem::general(cause).of_kind(ProblemKind::Label) });
        }
        notes
    }
}

pub(super) fn hosts(neuron: &Neuron) -> impl Iterator<Item = Host<Site>> {
    let host = |node: usize| Host {
        id: neuron.nodes[node].id,
        place: Site::at(node),
        position: Some(neuron.nodes[node].position),
    };
    neuron.attached().map(host)
}

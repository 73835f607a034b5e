//! Copies a member's branch onto the consensus, as one drawn path for each of its tips.

use super::{ARRIVED, Draft, Mender, Place, Refusal, shared_with};
use crate::base::MemberId;
use crate::engine::solve::edits;
use crate::geometry::{Point, length, resampled};
use crate::options::answer::{Answer, Reply};

/// One click takes no more paths than this, the longest first.
const MOST_PATHS: usize = 200;

impl Mender<'_> {
    /// Brings in the cable of `member` at `place`: its way from the consensus, and all that hangs from it.
    ///
    /// If that way leads on into cable that the consensus has, this cable now hangs from it, as in the member.
    pub fn take(&self, member: MemberId, place: Place) -> Result<Vec<Answer>, Refusal> {
        let source = self.analysis.member(member).shape.neuron().ok_or(Refusal::NoChange)?;
        let (forest, node) = (&source.forest, place.site.node as usize);
        if shared_with(self.neuron, &[place.position], self.tolerance)[0] {
            return Err(Refusal::NoChange);
        }
        let mut tips: Vec<usize> = forest.subtree(node).filter(|&below| forest.is_leaf(below)).collect();
        tips.sort_by(|&a, &b| source.depth(b).total_cmp(&source.depth(a)));
        let positions = |nodes: &[usize]| Vec::from_iter(nodes.iter().map(|&node| source.nodes[node].position));

        let (mut draft, mut is_taken) = (self.draft(), vec![false; source.nodes.len()]);
        for (rank, &tip) in tips.iter().enumerate().take(MOST_PATHS) {
            let mut nodes: Vec<usize> = forest.lineage(tip).take_while(|&up| !is_taken[up]).collect();
            nodes.extend(forest.parent(nodes[nodes.len() - 1]));
            nodes.reverse();
            let clicked = (rank == 0).then(|| source.depth_at(place.site));
            let reached = match self.take_path(&mut draft, &positions(&nodes), clicked) {
                Ok(reached) => source.depth(nodes[0]) + reached,
                Err(refusal) if rank == 0 => return Err(refusal),
                Err(_) => continue,
            };
            for &node in nodes.iter().filter(|&&node| source.depth(node) <= reached) {
                is_taken[node] = true;
            }
        }
        Ok(draft.edits)
    }

    /// Draws the part of `path` that the neuron lacks, and gives the length along `path` at which that ends.
    ///
    /// The first path starts at the member's root, and was `clicked` at some length. A later one starts on an earlier one.
    fn take_path(&self, draft: &mut Draft, path: &[Point], clicked: Option<f64>) -> Result<f64, Refusal> {
        let (neuron, samples) = (&draft.skeleton.neuron, resampled(path, 0.5 * self.tolerance));
        let lengths = lengths_along(&samples);
        let is_shared = shared_with(neuron, &samples, self.tolerance);
        let seen =
            clicked.map_or(0, |clicked| lengths.partition_point(|&along| along < clicked).min(samples.len() - 1));
        let leaves = (seen..samples.len()).find(|&at| !is_shared[at]).unwrap_or(samples.len());
        let has_arrived = |&at: &usize| {
            let run = is_shared[at..].iter().take_while(|&&is_shared| is_shared).count();
            run > 0 && lengths[at + run - 1] - lengths[at] >= ARRIVED * self.tolerance
        };
        let arrival = (leaves..samples.len()).find(has_arrived);
        if clicked.is_none() && lengths.get(leaves).is_some_and(|&along| along > ARRIVED * self.tolerance) {
            // It hangs from cable that the consensus has already, and is another branch.
            return Err(Refusal::NoChange);
        }
        let end = arrival.map_or(samples.len(), |at| (at + ARRIVED as usize).min(samples.len()));
        // It starts a little way back along the neuron, so that the edit finds the place where it turns away.
        let last_shared = is_shared[..leaves.min(seen + 1)].iter().rposition(|&is_shared| is_shared);
        let start =
            last_shared.map(|last| (0..=last).rev().take(5).take_while(|&at| is_shared[at]).last().unwrap_or(last));
        let mut line = match start {
            Some(start) => samples[start..end].to_vec(),
            None if clicked.is_some() => [&self.line_from_the_neuron(neuron, samples[0])?, &samples[1..end]].concat(),
            None => return Err(Refusal::NoChange),
        };
        if arrival.is_none() || clicked.is_none() {
            line = edits::short_of_other_cable(&line, neuron, self.tolerance, &self.analysis.options.tuning);
        }
        self.add(draft, Reply::Draw, &line)?;
        Ok(arrival.map_or(length(path), |at| lengths[at]))
    }
}

fn lengths_along(line: &[Point]) -> Vec<f64> {
    let mut lengths = vec![0.0];
    for ends in line.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + length(ends));
    }
    lengths
}

//! The branches on which a member is least like the 1-center.

use arborage_swc::NodeId;

use super::hotspots::ErrorKind;
use crate::geometry::Point;
use crate::tree::{Forest, NONE};

/// Cable is listed where its consistency is below this. A neurite that gains or loses one side branch falls to
/// √(2/3) ≈ 0.82 at that place, and the branch that moved falls much lower.
const LOW: f64 = 0.75;

/// A connected piece of cable whose consistency is low throughout.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct InconsistentBranch {
    /// Whether only the member has it, only the 1-center, or both with other wiring. The paper's method cannot tell.
    pub kind: Option<ErrorKind>,
    /// Its least consistent place, and of several the nearest to the soma.
    pub position: Point,
    /// The member's node there, or its last before the cable that it lacks.
    pub node: NodeId,
    /// Along all of it.
    pub length: f64,
    /// The mean over that length.
    pub consistency: f64,
}

impl InconsistentBranch {
    /// The length that it takes from the member's mean consistency.
    pub fn cable_lost(&self) -> f64 {
        self.length * (1.0 - self.consistency)
    }
}

/// Connected nodes of a forest, with the edge above each.
pub(crate) struct Patch {
    /// The first with the lowest consistency.
    pub worst: usize,
    lowest: f64,
    pub length: f64,
    /// The integral of the consistency over the length.
    integral: f64,
}

impl Patch {
    pub fn consistency(&self) -> f64 {
        self.integral / self.length
    }
}

/// The patches in which `consistency` is given and [`LOW`], and that have some length.
pub(crate) fn low_patches(
    forest: &Forest,
    length: impl Fn(usize) -> f64,
    consistency: impl Fn(usize) -> Option<f64>,
) -> Vec<Patch> {
    let mut patches: Vec<Patch> = Vec::new();
    let mut patch_of = vec![NONE; forest.len()];
    for node in 0..forest.len() {
        let Some(value) = consistency(node).filter(|&value| value < LOW) else { continue };
        patch_of[node] = forest.parent(node).map_or(NONE, |up| patch_of[up]);
        if patch_of[node] == NONE {
            patch_of[node] = patches.len() as u32;
            patches.push(Patch { worst: node, lowest: value, length: 0.0, integral: 0.0 });
        }
        let patch = &mut patches[patch_of[node] as usize];
        patch.length += length(node);
        patch.integral += length(node) * value;
        if value < patch.lowest {
            patch.worst = node;
            patch.lowest = value;
        }
    }
    patches.retain(|patch| patch.length > 0.0);
    patches
}

/// Puts first the branch that loses the most cable.
pub(crate) fn sort_worst_first(branches: &mut [InconsistentBranch]) {
    // Ratios, in few digits, keep equal branches in one order in any unit.
    let most = branches.iter().map(InconsistentBranch::cable_lost).fold(0.0, f64::max);
    branches.sort_by_key(|branch| std::cmp::Reverse((1e6 * branch.cable_lost() / most).round() as u32));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_patch_runs_through_a_fork_and_ends_at_good_cable() {
        // 0 - 1 - 2 - 3 - 4, and 5 from 1. Each edge is as long as its lower node's number.
        let forest = Forest::from_preorder(vec![NONE, 0, 1, 2, 3, 1]);
        let values = [1.0, 0.5, 0.25, 0.9, 0.0, 0.5];
        let patches = low_patches(&forest, |node| node as f64, |node| Some(values[node]));
        let found = Vec::from_iter(patches.iter().map(|patch| (patch.worst, patch.length, patch.consistency())));
        assert_eq!(found, [(2, 8.0, 3.5 / 8.0), (4, 4.0, 0.0)]);
    }
}

//! A neuron as its branches: the unbranched stretches between the soma, forks and tips.

use crate::base::statistics::share;
use crate::source::neuron::Neuron;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Branch {
    /// The node that it leaves from.
    pub start: usize,
    /// Its last node: a fork or a tip.
    pub end: usize,
    /// The place of the branch that it leaves from; `None` for a stem, and for the first of a fragment.
    pub parent: Option<usize>,
    /// The forks between it and the soma; `None` on a fragment.
    pub order: Option<usize>,
    pub strahler: usize,
    /// The tips at or beyond its end.
    pub tips: usize,
    /// Its traced cable.
    pub length: f64,
}

impl Branch {
    pub fn is_stem(&self) -> bool {
        self.start == 0
    }

    /// The way along it over the straight line between its ends; `None` if those coincide. Where it starts as the mere
    /// way to the soma, as an axon on a dendrite does, it is taken from its first cable on.
    pub fn tortuosity(&self, neuron: &Neuron) -> Option<f64> {
        let nodes = neuron.forest.lineage(self.end).take_while(|&node| node != self.start);
        let start = neuron.forest.parent(nodes.filter(|&node| !neuron.nodes[node].bridged).last()?)?;
        let chord = (neuron.nodes[self.end].position - neuron.nodes[start].position).norm();
        (chord > 0.0).then(|| share(neuron.depths[self.end] - neuron.depths[start], chord))
    }
}

/// Parents first.
pub(crate) fn of(neuron: &Neuron) -> Vec<Branch> {
    let (forest, mut branches) = (&neuron.forest, Vec::<Branch>::new());
    // The branches from a root to the present one. In depth-first order, a branch is a range of nodes.
    let (mut way, mut first) = (Vec::<usize>::new(), 0);
    for end in (0..forest.len()).filter(|&node| forest.is_landmark(node)) {
        if let Some(start) = forest.parent(first) {
            while way.pop_if(|last| branches[*last].end != start).is_some() {}
            branches.push(Branch {
                start,
                end,
                parent: way.last().copied(),
                order: neuron.attached().contains(&end).then_some(way.len()),
                strahler: 1,
                tips: forest.is_leaf(end).into(),
                length: neuron.cable_in(first..end + 1),
            });
            way.push(branches.len() - 1);
        }
        first = end + 1;
    }
    count_from_the_tips(&mut branches);
    branches
}

/// Strahler's order is the highest of the children's, and one more if two of them have that.
fn count_from_the_tips(branches: &mut [Branch]) {
    let mut highest_child = vec![0; branches.len()];
    for place in (0..branches.len()).rev() {
        let Branch { parent: Some(up), strahler, tips, .. } = branches[place] else { continue };
        branches[up].tips += tips;
        branches[up].strahler = branches[up].strahler.max(strahler + usize::from(strahler == highest_child[up]));
        highest_child[up] = highest_child[up].max(strahler);
    }
}

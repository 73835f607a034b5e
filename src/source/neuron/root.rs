//! Joins a neuron's fragments, roots it at the common soma, and prunes it.

use std::sync::Arc;

use arborage_swc::NodeType;
use rustc_hash::FxHashSet;

use super::{Neuron, Node, Site, bridges};
use crate::geometry::{Bounds, Point};
use crate::tree::{DisjointSets, NONE, orient};

/// How every member of an ensemble is rooted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rooting {
    pub soma: Point,
    /// A member's own root within this distance of `soma` stays: moving it would only turn it into a false tip.
    pub slack: f64,
    /// A piece this far from the soma needs twice the cable to be taken for its tree.
    pub soma_reach: f64,
    pub tolerance: f64,
    pub join_gap: f64,
    pub prune: f64,
    /// What turns a radius into a length: radii are left in the files' unit.
    pub radius_scale: f64,
}

impl Neuron {
    /// It is shared, and not copied, if nothing has to change.
    pub(crate) fn rooted(self: &Arc<Self>, rooting: &Rooting) -> Arc<Self> {
        let keeps_root = (self.nodes[0].position - rooting.soma).norm() <= rooting.slack;
        let is_whole = self.attached().len() == self.nodes.len();
        let rooted = if keeps_root && is_whole { self.clone() } else { Arc::new(self.rejoined(rooting, keeps_root)) };
        rooted.pruned(rooting.prune)
    }

    /// Whether `point` lies too far from the cable to be this neuron's soma. A tracing may start at the soma's surface,
    /// or lack its first stretch, but not by a large share of its own size.
    pub(crate) fn is_far_from(&self, point: Point) -> bool {
        const FARTHEST: f64 = 0.25;
        let distance = (0..self.nodes.len()).map(|node| self.segment(node).distance_squared(&point));
        let size = Bounds::around(self.cable_points()).map_or(f64::INFINITY, |bounds| bounds.diagonal());
        distance.fold(f64::INFINITY, f64::min).sqrt() > FARTHEST * size
    }

    /// Without the branches that are shorter than `least`.
    pub(crate) fn pruned(self: &Arc<Self>, least: f64) -> Arc<Self> {
        if least <= 0.0 {
            return self.clone();
        }
        let lengths = self.forest.persistence(|node| self.depths[node]);
        Arc::new(self.retain(|node| lengths[node] >= least))
    }

    fn rejoined(&self, rooting: &Rooting, keeps_root: bool) -> Self {
        let mut edges: Vec<_> = self.forest.edges().map(|(node, up)| (node as u32, up as u32)).collect();
        let mut bridged: FxHashSet<_> =
            edges.iter().copied().filter(|&(node, _)| self.nodes[node as usize].bridged).collect();
        let mut pieces = DisjointSets::new(self.nodes.len());
        self.forest.edges().for_each(|(node, up)| _ = pieces.join(node, up));
        if edges.len() + 1 < self.nodes.len() && rooting.join_gap > 0.0 {
            let points: Vec<_> = self.nodes.iter().map(|node| node.position).collect();
            // Stems that start at the soma's surface go to the soma before they can go to each other.
            let mut links = self.links_to_soma(rooting, rooting.join_gap.min(rooting.tolerance), &mut pieces);
            // A loose neurite may pass nearer to other cable than it starts, and still hangs from its end.
            let loose_ends = (self.attached().end..self.nodes.len()).filter(|&node| self.is_end(node));
            links.extend(bridges(&points, loose_ends.collect(), &mut pieces, rooting.join_gap));
            links.extend(bridges(&points, (0..points.len()).collect(), &mut pieces, rooting.join_gap));
            links.extend(self.links_to_soma(rooting, rooting.join_gap, &mut pieces));
            bridged.extend(&links);
            edges.extend(links);
        }

        let mut site = self.soma_site(rooting, &mut pieces);
        if keeps_root && pieces.find(0) == pieces.find(site.node as usize) {
            site = Site::at(0);
        }
        let mut nodes = self.nodes.clone();
        let (node, up) = (site.node, self.forest.parents()[site.node as usize]);
        let soma = if up == NONE || site.back < 1e-6 {
            node
        } else if site.back > 1.0 - 1e-6 {
            up
        } else {
            let split = nodes.len() as u32;
            nodes.push(Node { position: self.position(site), ..*self.node_at(site) });
            edges.retain(|&edge| edge != (node, up));
            edges.extend([(node, split), (split, up)]);
            if bridged.contains(&(node, up)) {
                bridged.extend([(node, split), (split, up)]);
            }
            split
        };

        let parents = orient(nodes.len(), &edges, std::iter::once(soma as usize).chain(self.forest.roots()));
        for ((node, &up), index) in nodes.iter_mut().zip(&parents).zip(0..) {
            node.bridged = bridged.contains(&(index, up)) || bridged.contains(&(up, index));
        }
        Self::ordered(&nodes, &parents, soma as usize).0
    }

    /// Joins each piece that comes within `gap` of the surface of the neuron's own soma: by its nearest end, if one
    /// is that near, and else by its nearest node.
    fn links_to_soma(&self, rooting: &Rooting, gap: f64, pieces: &mut DisjointSets) -> Vec<(u32, u32)> {
        let soma = self.nodes[0];
        let radius = f64::from(soma.radius) * rooting.radius_scale;
        // Within one gap a point serves as well as a body. A radius of half the cell is in another unit.
        if soma.kind != NodeType::SOMA || radius <= rooting.join_gap / 2.0 || 4.0 * radius > self.bounds().diagonal() {
            return Vec::new();
        }
        let distance = |node: usize| (self.nodes[node].position - soma.position).norm();
        let mut near: Vec<usize> = (1..self.nodes.len()).filter(|&node| distance(node) <= radius + gap).collect();
        near.sort_by(|&a, &b| self.is_end(b).cmp(&self.is_end(a)).then(distance(a).total_cmp(&distance(b))));
        near.retain(|&node| pieces.join(0, node));
        near.into_iter().map(|node| (0, node as u32)).collect()
    }

    /// The cable point nearest to the soma, on a piece that is large as well as near: a speck does not win.
    fn soma_site(&self, rooting: &Rooting, pieces: &mut DisjointSets) -> Site {
        let mut found = vec![(0.0, f64::INFINITY, 0); self.nodes.len()];
        for node in 0..self.nodes.len() {
            let (cable, nearest, at) = &mut found[pieces.find(node)];
            let squared = self.segment(node).distance_squared(&rooting.soma);
            *cable += self.step(node);
            if squared < *nearest * (1.0 - 1e-9) {
                (*nearest, *at) = (squared, node);
            }
        }
        let claim = |&(cable, squared, _): &(f64, f64, usize)| {
            (cable + rooting.tolerance) / (1.0 + squared.sqrt() / rooting.soma_reach)
        };
        let node = found.iter().max_by(|a, b| claim(a).total_cmp(&claim(b))).map_or(0, |&(.., node)| node);
        Site { node: node as u32, back: self.segment(node).foot(&rooting.soma) as f32 }
    }
}

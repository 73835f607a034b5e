//! Grows a neuron-like tree: each new branch curves from a little upstream of the nearest cable to a random target.

use arborage_swc::{NodeId, NodeType};
use nalgebra::Vector3;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::normal;
use crate::geometry::{Point, Segment, SegmentIndex};
use crate::source::neuron::{Neuron, Node};
use crate::tree::NONE;

pub(super) const STEP: f64 = 3.0;
const TRUNKS: usize = 4;

pub(super) fn scatter(rng: &mut ChaCha8Rng) -> Vector3<f64> {
    Vector3::from_fn(|_, _| normal(rng))
}

/// Nodes and their parents, parents first.
#[derive(Clone)]
pub(super) struct Arbor {
    pub nodes: Vec<Node>,
    pub parents: Vec<u32>,
}

impl Arbor {
    pub fn grow(tips: usize, rng: &mut ChaCha8Rng) -> Neuron {
        let soma = Node { id: NodeId(1), position: Point::origin(), radius: 6.0, kind: NodeType::SOMA, bridged: false };
        let mut arbor = Self { nodes: vec![soma], parents: vec![NONE] };
        // Tips lie at the same density at any size.
        let reach = Vector3::new(48.0, 36.0, 20.0) * (tips as f64).cbrt();
        let mut grown = tips.min(TRUNKS);
        for trunk in 0..grown {
            let angle = std::f64::consts::TAU * (trunk as f64 + rng.random_range(0.2..0.8)) / TRUNKS as f64;
            let target = Vector3::new(angle.cos(), angle.sin(), rng.random_range(-0.4..0.4)).component_mul(&reach);
            arbor.branch(0, target.into(), if trunk == 0 { NodeType::AXON } else { NodeType::BASAL }, rng);
        }
        while grown < tips {
            let index =
                SegmentIndex::new(arbor.nodes.iter().map(|node| Segment { from: node.position, to: node.position }));
            let batch = (grown / 20).clamp(1, tips - grown);
            for _ in 0..batch {
                // The emptiest of a few places keeps branches from crowding.
                let places = (0..3).map(|_| {
                    Point::from((scatter(rng).normalize() * rng.random::<f64>().cbrt()).component_mul(&reach))
                });
                let offers = places.filter_map(|target| Some((index.nearest(&target, None)?, target)));
                let Some((nearest, target)) = offers.max_by(|a, b| a.0.squared.total_cmp(&b.0.squared)) else {
                    continue;
                };
                let upstream = (0..2 + (0.6 * nearest.squared.sqrt() / STEP) as usize)
                    .fold(nearest.item, |node, _| arbor.above(node));
                arbor.branch(upstream, target, arbor.nodes[nearest.item.max(1)].kind, rng);
            }
            grown += batch;
        }
        let mut neuron = Neuron::ordered(&arbor.nodes, &arbor.parents, 0).0;
        let cable = neuron.forest.subtree_sums(|node| neuron.step(node));
        neuron
            .nodes
            .iter_mut()
            .zip(cable)
            .skip(1)
            .for_each(|(node, cable)| node.radius = (0.3 + 0.15 * cable.cbrt()).min(3.0) as f32);
        neuron
    }

    fn above(&self, node: usize) -> usize {
        if node == 0 { 0 } else { self.parents[node] as usize }
    }

    pub fn branch(&mut self, start: usize, target: Point, kind: NodeType, rng: &mut ChaCha8Rng) {
        let from = self.nodes[start].position;
        let length = (target - from).norm();
        let bend = nalgebra::center(&from, &target) + scatter(rng) * 0.12 * length;
        let steps = ((length / STEP) as usize).max(4);
        let (mut wander, mut parent) = (Vector3::zeros(), start as u32);
        for along in (1..=steps).map(|step| step as f64 / steps as f64) {
            wander = 0.9 * wander + 0.35 * scatter(rng);
            let position = from.lerp(&bend, along).lerp(&bend.lerp(&target, along), along) + wander;
            self.parents.push(std::mem::replace(&mut parent, self.nodes.len() as u32));
            self.nodes.push(Node { id: NodeId(0), position, radius: 0.5, kind, bridged: false });
        }
    }
}

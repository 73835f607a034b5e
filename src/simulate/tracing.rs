//! Traces a made-up neuron as an imperfect tracer would, and records each error.

use std::io;

use arborage_swc::{Morphology, NodeType};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::growth::{Arbor, STEP, scatter};
use super::{Recipe, stack};
use crate::base::numbers::rounded_to;
use crate::geometry::{Point, SegmentIndex};
use crate::report::file::Out;
use crate::report::folder::Folder;
use crate::report::sheet::Sheet;
use crate::score::hotspots::ErrorKind;
use crate::source::neuron::Neuron;
use crate::tree::NONE;

/// The least cable in an error, and the least change of path in a rewiring.
const NOTICEABLE: f64 = 25.0;
/// The nodes that a break leaves out.
const GAP_NODES: usize = 4;

/// How many errors of each kind a tracing gets, and how large.
pub(super) struct Counts {
    pub missing: usize,
    pub extra: usize,
    pub rewired: usize,
    pub broken: usize,
    /// The branch of an error has less than this share of the neuron's cable.
    pub largest: f64,
    /// The longest false junction.
    pub leap: f64,
}

/// The neuron that is traced.
pub(super) struct Truth {
    pub neuron: Neuron,
    index: SegmentIndex,
}

pub(super) struct Mistake {
    kind: ErrorKind,
    position: Point,
    cable: f64,
}

pub(super) fn add(recipe: &Recipe, files: &mut Folder) {
    let truth = Arbor::grow(recipe.tips(), &mut recipe.rng(0));
    let truth = Truth::new(if recipe.image { stack::within_the_stack(&truth) } else { truth });
    let trace = |member: usize| {
        let sloppiness = if recipe.members > 1 { 2.0 * member as f64 / (recipe.members - 1) as f64 } else { 1.0 };
        let [missing, extra, rewired] =
            [recipe.missing, recipe.extra, recipe.rewired].map(|mean| (mean as f64 * sloppiness).round() as usize);
        truth.trace(
            Counts { missing, extra, rewired, broken: 0, largest: 1.0 / 12.0, leap: 24.0 },
            recipe.noise,
            &mut recipe.rng(member + 1),
        )
    };
    let traced: Vec<_> = (0..recipe.members).into_par_iter().map(trace).collect();
    let (truth, note, mut record) = (truth.neuron, recipe.note(), Vec::new());
    for (member, (neuron, mistakes)) in traced.into_iter().enumerate() {
        let (name, note) = (recipe.file_name("tracer", member, "swc"), note.clone());
        record.extend(mistakes.into_iter().map(|mistake| (name.clone(), mistake)));
        files.add(name, move |out| write(&neuron, &note, out));
    }
    if recipe.image {
        let (truth, note) = (truth.clone(), note.clone());
        files.add("image/stack.tif", move |out| stack::write(&truth, &note, out));
    }
    files.add("truth/gold.swc", move |out| write(&truth, &note, out));
    files.add("truth/errors.csv", move |out| {
        let mut sheet = Sheet::new(out, "file,kind,x,y,z,cable")?;
        for (file, Mistake { kind, position, cable }) in &record {
            sheet
                .text(file)
                .raw(&kind.to_string())
                .point(Some(position.map(thousandths)))
                .number(thousandths(*cable))
                .end()?;
        }
        sheet.finish()
    });
}

fn thousandths(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

pub(super) fn write(neuron: &Neuron, note: &str, out: &mut Out) -> io::Result<()> {
    let mut nodes = neuron.to_morphology(|point| point.map(thousandths)).into_nodes();
    nodes.iter_mut().for_each(|node| node.radius = rounded_to(node.radius, 2));
    arborage_swc::write(out, &Morphology::new(nodes).expect("the order is as it was"), note)
}

impl Truth {
    pub fn new(neuron: Neuron) -> Self {
        Self { index: SegmentIndex::new((0..neuron.nodes.len()).map(|node| neuron.segment(node))), neuron }
    }

    /// Errors never overlap, and there are fewer than asked for if the neuron has no room for them.
    pub fn trace(&self, counts: Counts, noise: f64, rng: &mut ChaCha8Rng) -> (Neuron, Vec<Mistake>) {
        let Self { neuron: truth, index } = self;
        let below = truth.forest.subtree_sums(|node| truth.step(node));
        let is_branch = |&(node, up): &(usize, usize)| {
            up > 0 && truth.forest.is_landmark(up) && (NOTICEABLE..below[0] * counts.largest).contains(&below[node])
        };
        let mut branches: Vec<_> = truth.forest.edges().filter(is_branch).collect();
        branches.shuffle(rng);

        let mut arbor = Arbor { nodes: truth.nodes.clone(), parents: truth.forest.parents().to_vec() };
        let mut is_used = vec![false; truth.nodes.len()];
        let mut mistakes = Vec::new();
        let mut wanted = [counts.rewired, counts.missing, counts.broken];
        for (top, up) in branches {
            if wanted == [0; 3] || is_used[up] || is_used[truth.forest.subtree(top)].contains(&true) {
                continue;
            }
            let kind = if let Some(host) =
                (wanted[0] > 0).then(|| false_host(truth, top, counts.leap, &is_used, index, rng)).flatten()
            {
                (arbor.parents[top], is_used[host]) = (host as u32, true);
                wanted[0] -= 1;
                ErrorKind::Rewired
            } else if wanted[2] > 0 && (top..=top + GAP_NODES).all(|node| !truth.forest.is_landmark(node)) {
                arbor.parents[top] = top as u32;
                arbor.parents[top + GAP_NODES] = NONE;
                wanted[2] -= 1;
                ErrorKind::Broken
            } else if wanted[1] > 0 {
                // A node that is its own parent is reached by no root, and goes with all below it.
                arbor.parents[top] = top as u32;
                wanted[1] -= 1;
                ErrorKind::Missing
            } else {
                continue;
            };
            is_used[up] = true;
            is_used[truth.forest.subtree(top)].fill(true);
            mistakes.push(Mistake { kind, position: truth.nodes[top].position, cable: below[top] });
        }
        for _ in 0..counts.extra {
            let attempts = std::iter::repeat_with(|| {
                (
                    rng.random_range(0..truth.nodes.len()),
                    scatter(rng).normalize() * rng.random_range(1.0..2.0) * NOTICEABLE,
                )
            });
            let clearance = |point: Point| index.nearest(&point, None).map_or(0.0, |nearest| nearest.squared.sqrt());
            let is_clear = |&(start, way): &(usize, _)| {
                !is_used[start]
                    && [0.5, 1.0].iter().all(|along| clearance(truth.nodes[start].position + way * *along) > 3.0 * STEP)
            };
            if let Some((start, way)) = attempts.take(50).find(is_clear) {
                let (from, first) = (truth.nodes[start], arbor.nodes.len());
                arbor.branch(start, from.position + way, if start == 0 { NodeType::BASAL } else { from.kind }, rng);
                let cable = (first..arbor.nodes.len())
                    .map(|node| {
                        (arbor.nodes[node].position - arbor.nodes[arbor.parents[node] as usize].position).norm()
                    })
                    .sum();
                mistakes.push(Mistake { kind: ErrorKind::Extra, position: from.position, cable });
            }
        }
        arbor.nodes.iter_mut().skip(1).for_each(|node| node.position += scatter(rng) * noise);
        let mut neuron = Neuron::ordered(&arbor.nodes, &arbor.parents, 0).0;
        // As with a real tracer, a rewired branch takes the type of what it hangs from.
        neuron
            .forest
            .edges()
            .filter(|&(_, up)| up > 0)
            .for_each(|(node, up)| neuron.nodes[node].kind = neuron.nodes[up].kind);
        (neuron, mistakes)
    }
}

/// A node close to `top` in space and far from it along the cable.
fn false_host(
    truth: &Neuron,
    top: usize,
    longest: f64,
    is_used: &[bool],
    index: &SegmentIndex,
    rng: &mut ChaCha8Rng,
) -> Option<usize> {
    let place = truth.nodes[top].position;
    let nearby = (0..30).filter_map(|_| Some(index.nearest(&(place + scatter(rng) * longest / 2.0), None)?.item));
    nearby.filter(|&host| host > 0 && !is_used[host] && !truth.forest.subtree(top).contains(&host)).find(|&host| {
        let meet = truth.forest.ancestor(host, top).unwrap_or(0);
        let (leap, along) = (
            (truth.nodes[host].position - place).norm(),
            truth.depths[host] + truth.depths[top] - 2.0 * truth.depths[meet],
        );
        leap < longest && along > NOTICEABLE + 1.5 * leap
    })
}

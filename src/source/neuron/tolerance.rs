//! The lengths that an ensemble sets for itself, so that its unit does not matter.

use rayon::prelude::*;

use super::{Neuron, Site};
use crate::geometry::{Point, SegmentIndex, ascending, median, quantile, spread};

/// Scatter is measured among at most this many members, and from this many points on each.
const PANEL: usize = 12;
const PROBES: usize = 64;
/// The tolerance is a geometric mean of these multiples of the scatter and of the spacing of nodes.
const SCATTERS: f64 = 5.5;
const SPACINGS: f64 = 1.3;
const SPACING_SHARE: f64 = 0.4;
/// The tolerance stays within these shares of the neuron's size. People who click on the same voxels have no scatter.
const SMALLEST_SHARE: f64 = 0.002;
const LARGEST_SHARE: f64 = 0.08;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Scales {
    /// About the diameter of the cell.
    pub size: f64,
    /// Cable this close to other cable is the same cable.
    pub tolerance: f64,
}

impl Scales {
    pub fn of(members: &[&Neuron]) -> Self {
        let mut traced: Vec<_> = members.par_iter().map(|&member| (member.cable_length(), member)).collect();
        traced.retain(|&(cable, _)| cable > 0.0);
        traced.sort_by(|a, b| a.0.total_cmp(&b.0));
        if traced.is_empty() {
            return Self { size: 1.0, tolerance: 1.0 };
        }
        // The members of middling length are the least likely to be failures.
        let margin = (traced.len().saturating_sub(PANEL) / 2).min(traced.len() / 6);
        let middle = &traced[margin..traced.len() - margin];
        let panel: Vec<_> =
            (0..middle.len().min(PANEL)).map(|seat| middle[seat * middle.len() / middle.len().min(PANEL)].1).collect();
        let sizes = ascending(panel.par_iter().map(|member| size(member)).collect::<Vec<_>>());
        let size = sizes[(sizes.len() - 1) / 2].max(1e-30);
        let by_scatter = SCATTERS * scatter(&panel, size);
        // Spacing steadies the estimate, but sparse clicks along a straight axon must not decide it.
        let by_spacing =
            (SPACINGS * median(panel.iter().map(|member| spacing(member)))).clamp(by_scatter / 4.0, by_scatter * 4.0);
        let tolerance = by_scatter.powf(1.0 - SPACING_SHARE) * by_spacing.powf(SPACING_SHARE);
        Self { size, tolerance: tolerance.clamp(SMALLEST_SHARE * size, LARGEST_SHARE * size) }
    }
}

/// Twice the distance from the middle that holds most nodes; a stray point does not count.
fn size(member: &Neuron) -> f64 {
    let points = || member.nodes.iter().step_by(member.nodes.len().div_ceil(400)).map(|node| node.position);
    let middle = Point::from([0, 1, 2].map(|axis| median(points().map(|point| point[axis]))));
    let distances = ascending(points().map(|point| (point - middle).norm()));
    let most = distances[(distances.len() - 1) * 19 / 20];
    if most > 0.0 { 2.0 * most } else { member.bounds().diagonal() }
}

/// The usual length of an edge.
fn spacing(member: &Neuron) -> f64 {
    median(
        (0..member.nodes.len())
            .step_by(member.nodes.len().div_ceil(400))
            .map(|node| member.traced(node))
            .filter(|&length| length > 0.0),
    )
}

/// How far the usual member lies from a point of cable, on the tenth of the cable where that is least. Elsewhere the
/// distance tells of noise and gaps, and not of how closely a neurite can be traced.
fn scatter(panel: &[&Neuron], size: f64) -> f64 {
    let probes: Vec<Vec<Point>> = (panel.par_iter())
        .map(|member| {
            let places = spread((0..member.nodes.len()).map(|node| member.traced(node)), PROBES);
            places
                .into_iter()
                .map(|(node, back)| member.position(Site { node: node as u32, back: back as f32 }))
                .collect()
        })
        .collect();
    let offsets: Vec<Vec<f64>> = (panel.par_iter())
        .map(|member| {
            let index = SegmentIndex::new(member.traced_segments());
            let offset = |hint: &mut _, point| {
                *hint = index.nearest(point, *hint);
                hint.map(|found| found.squared.sqrt())
            };
            probes.iter().flatten().scan(None, offset).collect()
        })
        .collect();
    let owners = probes.iter().enumerate().flat_map(|(owner, points)| points.iter().map(move |_| owner));
    let usual = |(probe, owner): (usize, usize)| {
        let others = (0..panel.len()).filter(|&other| other != owner).map(|other| offsets[other][probe]);
        let others = ascending(others);
        // Members that are nowhere near may be failures or in another frame, but a third must be there.
        let near = others.partition_point(|&apart| apart < LARGEST_SHARE * size);
        (near > 0 && 3 * near >= others.len()).then(|| quantile(&others, 0.5).min(others[near - 1]))
    };
    quantile(&ascending(owners.enumerate().filter_map(usual)), 0.1)
}

//! Finds the shift, scales, flips and swapped axes that would lay one tracing on another.
//!
//! Each of the 48 ways to swap and flip axes is tried from a few starts, and the best are refined by iterative closest
//! points. A transform is named only if the tracing lies clearly apart before it, and close after it.

use nalgebra::{Matrix3, Matrix3x6, Matrix6, Vector3, Vector6};

use super::survey::Survey;
use super::tolerance::panel;
use super::transform::Transform;
use crate::base::statistics::{ascending, mean, median, quantile};
use crate::geometry::{Point, breadth};
use crate::options::Options;
use crate::options::tuning::Tuning;

const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [1, 0, 2], [2, 1, 0], [0, 2, 1], [1, 2, 0], [2, 0, 1]];
const STARTS_REFINED: usize = 3;
const ROUNDS: usize = 12;
/// A fit has stalled if two rounds leave more than this share of the distance.
const STALL: f64 = 0.95;

/// What a fit may change besides the shift, from the simplest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Scaling {
    None,
    Uniform,
    EachAxis,
}

const SCALINGS: [Scaling; 3] = [Scaling::None, Scaling::Uniform, Scaling::EachAxis];

/// The place of the member that lies nearest to most others, among `members`, which stand longest first.
pub(crate) fn most_central(members: &[&Survey], tuning: &Tuning) -> usize {
    let mut panel = panel(members);
    panel.sort_unstable();
    let apart = |a: &Survey, b: &Survey| {
        let distance = median(b.distances(a.probes.iter().step_by(4).copied()));
        (distance / a.size.min(b.size)).min(tuning.far_share)
    };
    let mut totals = vec![0.0; panel.len()];
    for a in 0..panel.len() {
        for b in 0..a {
            let (first, second) = (members[panel[a]], members[panel[b]]);
            let gap = apart(first, second).max(apart(second, first));
            totals[a] += gap;
            totals[b] += gap;
        }
    }
    (0..panel.len()).min_by(|&a, &b| totals[a].total_cmp(&totals[b])).map_or(0, |seat| panel[seat])
}

/// What would lay one tracing on another, and whether it is to be done.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Fit {
    pub transform: Transform,
    /// Whether it is too much for a mere offset, which is an error of the tracing.
    pub is_other_frame: bool,
    pub is_applied: bool,
}

impl Fit {
    pub fn applied(self) -> Option<Transform> {
        self.is_applied.then_some(self.transform)
    }
}

/// `None` if `tracing` lies on `target` to within a few voxels, or if nothing would lay it there.
pub(crate) fn fit(tracing: &Survey, target: &Survey, options: &Options) -> Option<Fit> {
    let tuning = &options.tuning;
    let transform = best_transform(tracing, target, tuning)?;
    let travelled = mean(tracing.probes.iter().map(|&probe| (transform.apply(probe) - probe).norm()));
    let is_rescaled = transform.scale.iter().any(|factor| factor.abs().ln().abs() > tuning.other_scale);
    let is_other_frame = steps(&transform) > 0 || is_rescaled || travelled > tuning.other_frame * target.size;
    let is_applied = options.align || is_other_frame && !options.no_align;
    let is_notable = is_other_frame || travelled > f64::from(tuning.nearby) * target.tolerance;
    (is_applied || is_notable).then_some(Fit { transform, is_other_frame, is_applied })
}

/// The transform that takes `tracing` onto `target`, if it lies apart and one plainly fits.
fn best_transform(tracing: &Survey, target: &Survey, tuning: &Tuning) -> Option<Transform> {
    if tracing.probes.is_empty() || target.probes.is_empty() {
        return None;
    }
    let pair = Pair { tracing, target, far: tuning.far_share * target.size };
    let in_place = tuning.in_place * target.tolerance;
    let is_alike_in_size = tracing.size.min(target.size) >= tuning.small_share * tracing.size.max(target.size);
    if is_alike_in_size && pair.has_near(&Transform::NONE, tracing.probes.len() / 2 + 1, in_place) {
        return None;
    }
    let nearer_half = |[there, back]: &[Vec<f64>; 2]| quantile(there, 0.5).min(quantile(back, 0.5));
    let before = match pair.distances(&Transform::NONE) {
        // In a far larger unit, a whole neuron is a speck that may well lie on the other's cable.
        [_, back] if tracing.size < tuning.small_share * target.size => quantile(&back, 0.5),
        [there, _] if target.size < tuning.small_share * tracing.size => quantile(&there, 0.5),
        both => nearer_half(&both),
    };
    if before <= in_place {
        return None;
    }
    let mut fits = Vec::new();
    // No other order of the axes leaves half of a branched tracing this near, so the search over those is spared.
    let is_near = before <= f64::from(tuning.nearby) * target.tolerance && !is_slender(target, tuning);
    let starts = if is_near { SCALINGS.map(|scaling| (Transform::NONE, scaling)).to_vec() } else { pair.best_starts() };
    for (start, scaling) in starts {
        let transform = pair.refine(start, scaling, before / tuning.fit_gain);
        if !pair.has_near(&transform, tracing.probes.len() / 3, in_place) {
            continue;
        }
        let distances = pair.distances(&transform);
        let overlaps = distances.iter().all(|distances| quantile(distances, 1.0 / 3.0) <= in_place)
            && is_telling(&distances, target, tuning);
        if overlaps && tuning.fit_gain * nearer_half(&distances) <= before {
            let misfit = mean(distances.iter().flatten().map(|distance| distance.min(4.0 * in_place)));
            fits.push((transform, scaling, misfit));
        }
    }
    let least = fits.iter().map(|&(.., misfit)| misfit).fold(f64::INFINITY, f64::min);
    fits.retain(|&(.., misfit)| misfit <= tuning.simpler_fit * least + 1e-3 * in_place);
    let simplest = fits.into_iter().min_by_key(|(transform, scaling, _)| steps(transform) + *scaling as usize);
    simplest.map(|(transform, ..)| without_idle_shift(transform, in_place / 2.0))
}

fn is_slender(tracing: &Survey, tuning: &Tuning) -> bool {
    tracing.cable < tuning.slender * tracing.size
}

/// Any two nearly straight pieces of cable can be laid on each other. A fit must also explain their bends.
fn is_telling(distances: &[Vec<f64>; 2], target: &Survey, tuning: &Tuning) -> bool {
    !is_slender(target, tuning)
        || distances.iter().all(|own| quantile(own, 0.75) <= tuning.bends_unexplained * breadth(&target.probes))
}

/// How many axes it swaps or flips.
fn steps(transform: &Transform) -> usize {
    (0..3).map(|axis| usize::from(transform.axes[axis] != axis) + usize::from(transform.scale[axis] < 0.0)).sum()
}

/// A change of unit or of axes seldom comes with a shift, and the little that a fit finds is noise.
fn without_idle_shift(transform: Transform, noise: f64) -> Transform {
    let is_idle = Vector3::from(transform.shift).norm() <= noise / 2.0;
    if is_idle { Transform { shift: [0.0; 3], ..transform } } else { transform }
}

fn middle(points: &[Point]) -> Point {
    Point::from([0, 1, 2].map(|axis| mean(points.iter().map(|point| point[axis]))))
}

/// The root mean square distance from `anchor` along each axis.
fn spread_around(anchor: Point, points: &[Point]) -> Vector3<f64> {
    Vector3::from([0, 1, 2].map(|axis| mean(points.iter().map(|point| (point[axis] - anchor[axis]).powi(2))).sqrt()))
}

struct Pair<'a> {
    tracing: &'a Survey<'a>,
    target: &'a Survey<'a>,
    /// Beyond this, all distances are equally bad.
    far: f64,
}

impl Pair<'_> {
    /// Whether `count` probes of the moved tracing are within `reach` of the target. That is far quicker to tell than how
    /// far they are, and settles most cases.
    fn has_near(&self, transform: &Transform, count: usize, reach: f64) -> bool {
        let is_near = |probe: &&Point| self.target.index.nearest_within(&transform.apply(**probe), reach).is_some();
        self.tracing.probes.iter().filter(is_near).take(count).count() == count
    }

    /// From the moved tracing to the target, and back, each ascending and in the target's unit.
    fn distances(&self, transform: &Transform) -> [Vec<f64>; 2] {
        let there = self.target.distances(self.tracing.probes.iter().map(|&probe| transform.apply(probe)));
        let mut hint = None;
        let back = |probe: &Point| {
            let nearest = self.tracing.index.closest_point(&transform.undo(*probe), &mut hint);
            nearest.map_or(f64::MAX, |(point, _)| (transform.apply(point) - probe).norm())
        };
        [ascending(there), ascending(self.target.probes.iter().map(back))]
    }

    /// For each kind of scaling, the most promising ways to begin: with the middles, the roots or the origins on each other.
    fn best_starts(&self) -> Vec<(Transform, Scaling)> {
        let anchors = |survey: &Survey| {
            let anchors = [middle(&survey.probes), survey.neuron.nodes[0].position, Point::origin()];
            anchors.map(|anchor| (anchor, spread_around(anchor, &survey.probes)))
        };
        let anchors: Vec<_> = anchors(self.tracing).into_iter().zip(anchors(self.target)).collect();
        let mut best = Vec::new();
        for scaling in SCALINGS {
            let mut starts = Vec::new();
            for (axes, flips) in ORDERS.into_iter().flat_map(|axes| (0..8).map(move |flips| (axes, flips))) {
                for &((from, own_spread), (to, spread)) in &anchors {
                    let factor = |axis: usize| {
                        let ratio = match scaling {
                            Scaling::None => 1.0,
                            Scaling::Uniform => spread.norm() / own_spread.norm(),
                            Scaling::EachAxis => spread[axis] / own_spread[axes[axis]],
                        };
                        let sign = if flips >> axis & 1 == 1 { -1.0 } else { 1.0 };
                        if ratio.is_normal() { sign * ratio } else { sign }
                    };
                    starts.push(Transform { axes, scale: [0, 1, 2].map(factor), shift: [0.0; 3] }.taking(from, to));
                }
            }
            // Files differ by a plain shift or unit far more often than by their axes, so that is always tried.
            let plain = self.most_promising(&starts[..anchors.len()], 1)[0];
            let others = self.most_promising(&starts, STARTS_REFINED).into_iter().filter(|start| *start != plain);
            best.extend([plain].into_iter().chain(others).map(|start| (start, scaling)));
        }
        best
    }

    /// The `count` starts that leave a few probes nearest to the target. A start is dropped as soon as it cannot win.
    fn most_promising(&self, starts: &[Transform], count: usize) -> Vec<Transform> {
        let far = self.far;
        let mut best: Vec<(f64, Transform)> = Vec::new();
        for &start in starts {
            let bar = best.get(count - 1).map_or(f64::INFINITY, |&(misfit, _)| misfit);
            let mut misfit = 0.0;
            for &probe in self.tracing.probes.iter().step_by(5) {
                misfit += self
                    .target
                    .index
                    .nearest_within(&start.apply(probe), far)
                    .map_or(far, |found| found.squared.sqrt());
                if misfit >= bar {
                    break;
                }
            }
            best.insert(best.partition_point(|&(other, _)| other <= misfit), (misfit, start));
            best.truncate(count);
        }
        best.into_iter().map(|(_, start)| start).collect()
    }

    /// Gauss–Newton steps on the distances across the target's cable, in which far points count for little. It gives up
    /// once the usual distance stalls far above `goal`.
    fn refine(&self, mut transform: Transform, scaling: Scaling, goal: f64) -> Transform {
        let (size, own_middle) = (self.target.size, middle(&self.tracing.probes));
        let (mut hints, mut usuals) = (vec![None; self.tracing.probes.len()], Vec::new());
        for _ in 0..ROUNDS {
            let middle = transform.apply(own_middle);
            let matched = |(&probe, hint)| {
                let point = transform.apply(probe);
                self.target.index.closest_point(&point, hint).map(|(foot, along)| (point, foot - point, along))
            };
            let matches = Vec::from_iter(self.tracing.probes.iter().zip(&mut hints).filter_map(matched));
            let usual = median(matches.iter().map(|(_, offset, _)| offset.norm())).max(1e-12 * size);
            if usual > 2.0 * goal && usuals.iter().nth_back(1).is_some_and(|earlier| usual > STALL * earlier) {
                break;
            }
            usuals.push(usual);
            // The damping holds still whatever the cable does not fix, such as the scale of a flat axis.
            let (mut normal, mut pull) = (Matrix6::identity() * 1e-3, Vector6::zeros());
            for (point, offset, along) in matches {
                let arm = (point - middle) / size;
                let mut slopes = Matrix3x6::zeros();
                slopes.fixed_columns_mut::<3>(0).fill_with_identity();
                match scaling {
                    Scaling::None => {}
                    Scaling::Uniform => slopes.set_column(3, &arm),
                    Scaling::EachAxis => slopes.fixed_columns_mut::<3>(3).set_diagonal(&arm),
                }
                let across = (Matrix3::identity() - along * along.transpose()) * slopes;
                let weight = (1.0 + (offset.norm() / (2.0 * usual)).powi(2)).powi(-2);
                normal += weight * across.transpose() * across;
                pull += weight * across.transpose() * offset / size;
            }
            let Some(step) = normal.cholesky().map(|normal| normal.solve(&pull)) else { break };
            for (axis, factor) in transform.scale.iter_mut().enumerate() {
                *factor *= step[if scaling == Scaling::Uniform { 3 } else { 3 + axis }].clamp(-0.2, 0.2).exp();
            }
            transform = transform.taking(own_middle, middle + step.fixed_rows::<3>(0) * size);
            if step.norm() * size < 0.02 * usual {
                break;
            }
        }
        transform
    }
}

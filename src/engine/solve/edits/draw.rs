//! `draw`: a path may run along the neuron at its start and at its end. What lies between becomes new cable.

use super::surgery::Surgery;
use super::{Misfit, Reach, stretch_above, way};
use crate::cable::indexed::Indexed;
use crate::engine::skeleton::Skeleton;
use crate::geometry::{Point, corners, resampled};
use crate::source::neuron::{Neuron, Site};

/// A point of the path, and the neuron's nearest cable if that is within the tolerance.
#[derive(Clone, Copy)]
struct Sample {
    point: Point,
    site: Option<Site>,
}

pub(super) fn draw(skeleton: &Skeleton, path: &[Point], reach: Reach) -> Result<Skeleton, Misfit> {
    let (neuron, indexed) = (&skeleton.neuron, Indexed::new(&skeleton.neuron));
    let sample = |point: Point| Sample { point, site: indexed.nearest_site(&point, reach.tolerance) };
    let mut samples: Vec<Sample> = resampled(path, reach.snap).into_iter().map(sample).collect();
    let is_at_root = (neuron.nodes[0].position - path[0]).norm() < reach.nearby;
    let first = indexed.nearest_site(&path[0], reach.nearby).or(is_at_root.then_some(Site::at(0)));
    samples[0].site = Some(first.ok_or(Misfit::StartsElsewhere)?);

    let (along, leaves_at) = run_along(neuron, &samples, reach);
    let backward: Vec<Sample> = samples[along..].iter().rev().copied().collect();
    let (along_at_end, arrives_from_end) = run_along(neuron, &backward, reach);
    let mut surgery = Surgery::on(skeleton);
    for site in samples[..=leaves_at].iter().filter_map(|sample| sample.site) {
        surgery.confirm(site.node as usize);
    }
    let start = samples[leaves_at].site.expect("a run lies on cable");
    let end = if along_at_end > 0 { samples.len() - 1 - arrives_from_end } else { samples.len() };
    let between = &samples[leaves_at + 1..end];
    if along_at_end == 0 {
        let from = surgery.node_at(start);
        extend(&mut surgery, from, between);
        return Ok(surgery.finish(0));
    }

    // The two places get nodes of their own first, so that the rest can go by nodes.
    let mut sites = [start, samples[end].site.expect("a run lies on cable")];
    let places = sites.map(|site| neuron.position(site));
    sites.sort_by(Site::order);
    for site in sites {
        surgery.node_at(site);
    }
    let split = surgery.finish(0);
    let [from, to, last] =
        [places[0], places[1], samples[samples.len() - 1].point].map(|place| nearest_node(&split.neuron, place));
    let mut surgery = Surgery::on(&split);
    cut_old_link(&mut surgery, &split.neuron, from, [to, last], reach)?;
    let tip = extend(&mut surgery, from, between);
    surgery.join(tip, to);
    surgery.confirm(to);
    Ok(surgery.finish(0))
}

pub(super) fn short_of_other_cable(neuron: &Neuron, path: &[Point], reach: Reach) -> Vec<Point> {
    // The path will be rounded as it is written, and must not come within the tolerance by that.
    const LEEWAY: f64 = 1.05;
    let indexed = Indexed::new(neuron);
    let sample = |point: Point| Sample { point, site: indexed.nearest_site(&point, LEEWAY * reach.tolerance) };
    let samples: Vec<Sample> = resampled(path, reach.snap).into_iter().map(sample).collect();
    let (along, _) = run_along(neuron, &samples, reach);
    let free = samples.iter().rposition(|sample| sample.site.is_none()).map_or(0, |last| last + 1);
    samples[..free.max(along)].iter().map(|sample| sample.point).collect()
}

fn extend(surgery: &mut Surgery, from: usize, samples: &[Sample]) -> usize {
    samples.iter().fold(from, |last, sample| surgery.extend(last, sample.point))
}

fn nearest_node(neuron: &Neuron, place: Point) -> usize {
    let distance = |node: &usize| (neuron.nodes[*node].position - place).norm_squared();
    (0..neuron.nodes.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

/// How many samples from the first run along one neurite, and the last of them before the path turns away from it.
fn run_along(neuron: &Neuron, samples: &[Sample], reach: Reach) -> (usize, usize) {
    let sites: Vec<Site> = samples.iter().map_while(|sample| sample.site).collect();
    let goes_on = |a: &Site, b: &Site| way(neuron, *a, *b).is_some_and(|way| way <= reach.nearby);
    let count = sites.chunk_by(goes_on).next().map_or(0, <[Site]>::len);
    let offset = |at: usize| (neuron.position(sites[at]) - samples[at].point).norm();
    // At 30° or more, which the jitter of a line that stays along the cable seldom reaches.
    let turns_away = |at: usize| offset(at) - offset(at - 1) > (samples[at].point - samples[at - 1].point).norm() / 2.0;
    (count, (1..count).rev().find(|&at| !turns_away(at)).unwrap_or(0))
}

/// Frees the cable between `ends` from its way to the soma, so that it can hang from `from`.
fn cut_old_link(
    surgery: &mut Surgery,
    neuron: &Neuron,
    from: usize,
    ends: [usize; 2],
    reach: Reach,
) -> Result<(), Misfit> {
    let forest = &neuron.forest;
    if forest.ancestor(from, ends[0]).is_none() {
        // Two pieces become one, and no link is spare.
        return Ok(());
    }
    let is_near = |from: usize, to: usize, reach: f64| (neuron.depth(from) - neuron.depth(to)).abs() < reach;
    let joined = forest.ancestor(ends[0], ends[1]).filter(|&top| top == ends[1]).unwrap_or(ends[0]);
    let is_at_tip = forest.subtree(ends[0]).all(|below| is_near(below, ends[0], reach.snap));
    // A branch that is met at its tip was hung by the wrong end, and is turned round whole.
    let top = if is_at_tip {
        stretch_above(neuron, joined).last()
    } else {
        forest.lineage(joined).take_while(|&up| is_near(up, joined, reach.snap)).last()
    };
    let top = top.unwrap_or(joined);
    let (Some(above), false) = (forest.parent(top), forest.subtree(top).contains(&from)) else {
        return Err(Misfit::ClosesLoop);
    };
    surgery.detach(top);

    // The link is the straight cable above that, as where a tracer jumps from another neurite.
    let stretch: Vec<usize> = stretch_above(neuron, top).take_while(|&node| node != from).collect();
    let fork = forest.parent(stretch[stretch.len() - 1]).unwrap_or(above);
    let line: Vec<Point> = stretch.iter().chain([&fork]).map(|&node| neuron.nodes[node].position).collect();
    let bends = corners(&line, reach.straight).into_iter().filter_map(|at| stretch.get(at).copied());
    let mut bends = bends.filter(|&bend| !is_near(bend, top, reach.snap) && !is_near(bend, fork, reach.nearby));
    surgery.remove(bends.next().map_or(stretch[stretch.len() - 1], |bend| bend + 1)..top);
    Ok(())
}

//! The user's edits, applied in order to the solved neuron. `docs/answers.md` says what each means.

mod draw;
mod surgery;

use surgery::Surgery;

use crate::cable::indexed::Indexed;
use crate::cable::trace::SPACING;
use crate::engine::constraints::Edit;
use crate::engine::skeleton::Skeleton;
use crate::geometry::{Point, resampled};
use crate::options::tuning::Tuning;
use crate::source::neuron::{Neuron, Site};

/// Why an edit was not applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Misfit {
    #[error("a path to draw must start on the neuron")]
    StartsElsewhere,
    #[error("its path ends on cable that its start hangs from, which would close a loop")]
    ClosesLoop,
    #[error("a path to delete must run along the neuron")]
    LiesElsewhere,
    #[error("a soma must lie on the neuron or near it")]
    FarSoma,
}

/// The lengths that edits go by, in the unit of the analysis.
#[derive(Clone, Copy)]
struct Reach {
    tolerance: f64,
    /// Half of it: a place this near a fork or a bend means that fork or bend.
    snap: f64,
    nearby: f64,
    /// Cable that stays this near its chord is straight.
    straight: f64,
}

impl Reach {
    fn new(tolerance: f64, tuning: &Tuning) -> Self {
        let [nearby, straight] = [tuning.nearby, tuning.faithful].map(|length| f64::from(length) * tolerance);
        Self { tolerance, snap: SPACING * tolerance, nearby, straight }
    }
}

/// `path` as far as it can be drawn without arriving on other cable, which would then hang from it.
pub(crate) fn short_of_other_cable(path: &[Point], neuron: &Neuron, tolerance: f64, tuning: &Tuning) -> Vec<Point> {
    draw::short_of_other_cable(neuron, path, Reach::new(tolerance, tuning))
}

pub(crate) fn apply(edit: &Edit, skeleton: &Skeleton, tolerance: f64, tuning: &Tuning) -> Result<Skeleton, Misfit> {
    let reach = Reach::new(tolerance, tuning);
    match edit {
        Edit::Draw(path) => draw::draw(skeleton, path, reach),
        Edit::Delete(path) => delete(skeleton, path, reach),
        Edit::Soma(point) if skeleton.neuron.is_far_from(*point) => Err(Misfit::FarSoma),
        Edit::Soma(point) => Ok(rooted_at(skeleton, *point, reach)),
    }
}

/// The same cable, with its root at the place that is nearest to `point`.
pub(crate) fn hung_from(skeleton: &Skeleton, point: Point) -> Skeleton {
    let mut surgery = Surgery::on(skeleton);
    let site = Indexed::new(&skeleton.neuron).nearest_site(&point, f64::INFINITY).unwrap_or(Site::at(0));
    let root = surgery.node_at(site);
    surgery.finish(root)
}

/// The path length between two sites; `None` if they lie on separate pieces.
pub(crate) fn way(neuron: &Neuron, a: Site, b: Site) -> Option<f64> {
    let (depths, top) =
        ([a, b].map(|site| neuron.depth_at(site)), neuron.forest.ancestor(a.node as usize, b.node as usize)?);
    Some(depths[0] + depths[1] - 2.0 * neuron.depth(top).min(depths[0]).min(depths[1]))
}

/// `node` and those above it, up to the one just below the first fork or root.
pub(crate) fn stretch_above(neuron: &Neuron, node: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(node), |&node| neuron.forest.parent(node).filter(|&up| !neuron.forest.is_landmark(up)))
}

fn delete(skeleton: &Skeleton, path: &[Point], reach: Reach) -> Result<Skeleton, Misfit> {
    let (neuron, samples) = (&skeleton.neuron, resampled(path, reach.snap));
    let indexed = Indexed::new(neuron);
    let on_neuron = |point: &Point| indexed.nearest_site(point, reach.tolerance).ok_or(Misfit::LiesElsewhere);
    // An end that lies at a fork is as near to the trunk, which must stay. So the cable is picked a little way in.
    let inward = samples.iter().take_while(|point| (*point - samples[0]).norm() < reach.tolerance).count();
    let inward = inward.min((samples.len() - 1) / 2);
    let (first, last) = (on_neuron(&samples[inward])?, on_neuron(&samples[samples.len() - 1 - inward])?);
    let mut nodes = Vec::new();
    neuron.forest.path(first.node as usize, last.node as usize, &mut nodes);
    let top = nodes.iter().copied().min().ok_or(Misfit::LiesElsewhere)?;
    let follows =
        |&node: &usize| samples.iter().any(|point| (point - neuron.nodes[node].position).norm() < reach.nearby);
    if !nodes.iter().skip(1).take(nodes.len().saturating_sub(2)).all(follows) {
        return Err(Misfit::LiesElsewhere);
    }

    let mut surgery = Surgery::on(skeleton);
    if ![first, last].iter().any(|site| site.node as usize == top) {
        // The path runs up one branch and down another, and their fork stays.
        for &arm in nodes.iter().filter(|&&node| neuron.forest.parent(node) == Some(top)) {
            surgery.remove(neuron.forest.subtree(arm));
        }
        return Ok(surgery.finish(0));
    }
    // The cut is where either end of the path lies highest on the stretch, or at its fork if only a stub would stay.
    let stretch: Vec<usize> = stretch_above(neuron, top).collect();
    let ends = [samples[0], samples[samples.len() - 1]].map(|end| {
        let distance = |node: &usize| neuron.segment(*node).distance_squared(&end);
        let node = stretch.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(top);
        (distance(&node), Site { node: node as u32, back: neuron.segment(node).foot(&end) as f32 })
    });
    let on_stretch = ends.into_iter().filter(|(squared, _)| squared.sqrt() < reach.nearby).map(|(_, site)| site);
    let cut = on_stretch.chain([first, last]).min_by(Site::order).unwrap_or(first);
    let stub_start = Site { node: stretch[stretch.len() - 1] as u32, back: 1.0 };
    if neuron.depth_at(cut) - neuron.depth_at(stub_start) < reach.nearby {
        let start = stub_start.node as usize;
        // A piece that lies apart goes whole, root and all.
        let is_all =
            |&up: &usize| up > 0 && neuron.forest.parent(up).is_none() && neuron.forest.children(up).count() == 1;
        surgery.remove(neuron.forest.subtree(neuron.forest.parent(start).filter(is_all).unwrap_or(start)));
    } else {
        surgery.split(cut);
        surgery.remove(neuron.forest.subtree(cut.node as usize));
    }
    Ok(surgery.finish(0))
}

fn rooted_at(skeleton: &Skeleton, point: Point, reach: Reach) -> Skeleton {
    let (neuron, mut surgery) = (&skeleton.neuron, Surgery::on(skeleton));
    let site = Indexed::new(neuron).nearest_site(&point, f64::INFINITY).unwrap_or(Site::at(0));
    let is_at_root = way(neuron, site, Site::at(0)).is_some_and(|way| way < reach.snap);
    let nearest = if is_at_root { 0 } else { surgery.node_at(site) };
    let root = if (neuron.position(site) - point).norm() <= reach.tolerance {
        surgery.move_to(nearest, point);
        nearest
    } else {
        surgery.bridge(nearest, point)
    };
    surgery.finish(root)
}

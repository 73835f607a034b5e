//! Follows the image: the neurite under the pointer, and the brightest way between two points.

use nalgebra::Vector3;
use pathfinding::directed::astar::astar;
use rustc_hash::FxHashMap;

use super::Ray;
use crate::base::error::Problem;
use crate::geometry::bricks::offsets;
use crate::geometry::{Bounds, Point};
use crate::source::image::{Block, Overview};

/// A neurite has at least this share of the usual contrast. On anything darker a click has no depth.
const FAINTEST: f32 = 0.1;
/// A way may stray from the box of its ends by this share of their distance, and by `MARGIN` tolerances. Where it may end
/// on any cable, the share is larger, since that may lie on any side of its start.
const ROOM: f64 = 0.4;
const ROOM_FOR_ANY_GOAL: f64 = 2.0;
const MARGIN: f64 = 4.0;
/// The search is tried on this many voxels, and then on fewer, larger ones.
const GRAINS: [usize; 3] = [1 << 21, 1 << 18, MOST_VISITS];
/// Each try ends after visiting this many, which bounds its time.
const MOST_VISITS: usize = 25_000;
/// A step costs its length over (`DARK` + brightness)², where the usual neurite has a brightness of 1.
const DARK: f32 = 0.08;
/// Brighter voxels cost no less, so that no way goes round by the soma.
const BRIGHTEST: f32 = 1.5;

/// The middle of the brightest neurite on `ray`.
pub(super) fn neurite_at(overview: &Overview, ray: &Ray) -> Result<Option<Point>, Problem> {
    let (image, levels) = (overview.image(), overview.levels);
    let (whole, half) = (image.bounds(), 0.5 * image.step());
    let shown = ray.within.unwrap_or(Bounds { min: whole.min - half, max: whole.max + half });
    let Some(rough) = brightest_on(&overview.whole, ray, shown, levels.ground) else { return Ok(None) };
    let room = 4.0 * overview.whole.cell() + Vector3::repeat(ray.reach);
    let near = Bounds { min: (rough.1 - room).sup(&shown.min), max: (rough.1 + room).inf(&shown.max) };
    let (value, point) = brightest_on(&overview.part(near, GRAINS[0])?, ray, near, levels.ground).unwrap_or(rough);
    Ok((value - levels.ground > FAINTEST * (levels.usual - levels.ground)).then_some(point))
}

/// The highest value near `ray` as it crosses `shown`, and the middle of its peak. What lies aside counts for less.
fn brightest_on(block: &Block, ray: &Ray, shown: Bounds, ground: f32) -> Option<(f32, Point)> {
    const ASIDE: i32 = 2;
    let right = ray.toward.cross(&Vector3::ith(ray.toward.iamin(), 1.0)).normalize();
    let (up, stride) = (ray.toward.cross(&right), 0.5 * block.cell().min());
    let (middle, steps) = (ray.level_with(shown.middle()), (0.5 * shown.diagonal() / stride) as i32);
    let peak = |[across, down]: [i32; 2]| {
        let offset = (right * f64::from(across) + up * f64::from(down)) * 0.5 * ray.reach / f64::from(ASIDE);
        let at = |step: f64| middle + offset + ray.toward * stride * step;
        let contrast = |step: i32| {
            let point = Some(at(step.into())).filter(|point| shown.distance(&(point - offset)) <= stride);
            point.and_then(|point| block.value_at(block.place_of(point))).map_or(f32::MIN, |value| value - ground)
        };
        let top = (-steps..=steps).max_by(|&a, &b| contrast(a).total_cmp(&contrast(b)))?;
        let end = |way: i32| {
            (0..=steps).map(|count| top + way * count).take_while(|&step| contrast(step) >= 0.7 * contrast(top)).last()
        };
        let weight = 1.0 - 0.04 * (across * across + down * down) as f32;
        Some((weight * contrast(top), contrast(top) + ground, at(f64::from(end(-1)? + end(1)?) / 2.0)))
    };
    let beside = (-ASIDE..=ASIDE).flat_map(|across| (-ASIDE..=ASIDE).map(move |down| [across, down]));
    beside.filter_map(peak).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, value, point)| (value, point))
}

/// From `start` to whichever of `goals` is reached by the brightest way; `None` if that would leave the image.
///
/// The first goal is the nearest, and says how far the search may go.
pub(super) fn way(
    overview: &Overview,
    start: Point,
    goals: &[Point],
    tolerance: f64,
) -> Result<Option<Vec<Point>>, Problem> {
    let share = if goals.len() > 1 { ROOM_FOR_ANY_GOAL } else { ROOM };
    let room = Vector3::repeat(share * (goals[0] - start).norm() + MARGIN * tolerance);
    let bounds = Bounds { min: start.inf(&goals[0]) - room, max: start.sup(&goals[0]) + room };
    let mut block = overview.part(bounds, GRAINS[0])?;
    for most in GRAINS {
        if block.values.len() > most {
            block = block.part(bounds, most);
        }
        if let Some(way) = search(&block, start, goals, overview.levels.usual) {
            return Ok(Some(smoothed(way)));
        }
    }
    Ok(None)
}

/// The cheapest way by A*, through the middles of voxels; `None` if it takes too many visits.
fn search(block: &Block, start: Point, goals: &[Point], usual: f32) -> Option<Vec<Point>> {
    /// Costs are whole numbers, in this fraction of a voxel's shortest side.
    const COST_STEPS: f32 = 256.0;
    let size = Vector3::from(block.size.map(|side| side as i32));
    let sides = (block.cell() / block.cell().min()).cast::<f32>() * COST_STEPS;
    let length = |offset: Vector3<i32>| offset.cast::<f32>().component_mul(&sides).norm();
    let voxel_of = |point: Point| {
        let place = block.place_of(point);
        block.value_at(place).map(|_| place.coords.map(|along| along as i32))
    };
    let index = |voxel: Vector3<i32>| ((voxel.z * size.y + voxel.y) * size.x + voxel.x) as u32;
    let voxel = |index: u32| {
        Vector3::new(index as i32 % size.x, index as i32 / size.x % size.y, index as i32 / (size.x * size.y))
    };

    let ground = block.median();
    let contrast = (usual - ground).max(f32::MIN_POSITIVE);
    let toll = |brightness: f32| (DARK + brightness.clamp(0.0, BRIGHTEST)).powi(-2);
    let steps: Vec<_> = offsets(1).filter(|&offset| offset != Vector3::zeros()).map(|own| (own, length(own))).collect();
    let goal_in: FxHashMap<u32, Point> =
        goals.iter().filter_map(|&goal| Some((index(voxel_of(goal)?), goal))).collect();
    let mut visits = if goal_in.is_empty() { MOST_VISITS } else { 0 };
    let successors = |&from: &u32| {
        visits += 1;
        let (from, steps) = (voxel(from), if visits > MOST_VISITS { &[] } else { &steps[..] });
        let beside = steps.iter().map(move |&(offset, length)| (from + offset, length));
        let inside = beside.filter(move |(to, _)| (0..3).all(|axis| (0..size[axis]).contains(&to[axis])));
        inside.map(move |(to, length)| {
            (index(to), (length * toll((block.values[index(to) as usize] - ground) / contrast)).ceil() as u64)
        })
    };
    let only_goal = voxel_of(goals[0]).filter(|_| goals.len() == 1);
    let least_left = |&from: &u32| only_goal.map_or(0, |goal| (length(goal - voxel(from)) * toll(BRIGHTEST)) as u64);
    let (way, _) = astar(&index(voxel_of(start)?), successors, least_left, |at| goal_in.contains_key(at))?;
    let middle = |&at: &u32| block.position_of(voxel(at).cast::<f64>().add_scalar(0.5).into());
    let inner = way.get(1..way.len() - 1).unwrap_or_default().iter().map(middle);
    Some([start].into_iter().chain(inner).chain([goal_in[&way[way.len() - 1]]]).collect())
}

/// Without the stairs of the voxels, which would add to its length. The ends stay.
fn smoothed(mut line: Vec<Point>) -> Vec<Point> {
    for _ in 0..3 {
        let before = line.clone();
        for (point, three) in line.iter_mut().skip(1).zip(before.windows(3)) {
            *point = nalgebra::center(&nalgebra::center(&three[0], &three[2]), &three[1]);
        }
    }
    line
}

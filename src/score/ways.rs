//! The ways between all pairs of some points near one place, in a tracing and in the consensus.

use multiversion::multiversion;
use rayon::prelude::*;

use crate::cable::paths::Paths;
use crate::cable::proximity::CHUNK;
use crate::cable::trace::Trace;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

const MOST_POINTS: usize = 16;

/// A tracing on the consensus.
pub(crate) struct Scene<'a> {
    pub trace: &'a Trace,
    /// For each sample, the consensus's, or `NONE`.
    pub partners: &'a [u32],
    pub consensus: &'a Paths<'a>,
    pub tuning: &'a Tuning,
}

/// Counts of the ways from one point to another that the tracing has.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Ways {
    pub all: u32,
    /// Those that are long, though their ends are near.
    pub tangled: u32,
    /// Those that the consensus has too; and of these, the ones that are much longer than there, and much shorter.
    pub compared: u32,
    pub longer: u32,
    pub shorter: u32,
}

/// The length of the way from each point to each other; infinite where there is none.
type Lengths = [[f32; MOST_POINTS]; MOST_POINTS];

impl Scene<'_> {
    /// The ways within `radius` of each of `samples`, between points that are `stride` samples apart or more.
    pub fn ways_around(&self, samples: &[usize], radius: f32, stride: usize) -> Vec<Ways> {
        let points = &self.trace.points;
        let grid = Grid::within(radius, points, |sample| sample.is_multiple_of(stride));
        let of_chunk = |samples: &[usize]| {
            let (mut all, mut near) = (Vec::with_capacity(samples.len()), Vec::new());
            let mut room = [[[0.0; MOST_POINTS]; MOST_POINTS]; 2];
            grid.search(&Vec::from_iter(samples.iter().map(|&sample| points[sample])), |_, hits| {
                near.clear();
                near.extend(hits.iter().step_by(hits.len().div_ceil(MOST_POINTS).max(1)).map(|hit| hit.0));
                all.push(compare(self, &near, &mut room));
            });
            all
        };
        samples.par_chunks(CHUNK).flat_map_iter(of_chunk).collect()
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn compare(scene: &Scene, samples: &[u32], room: &mut [Lengths; 2]) -> Ways {
    let (&Tuning { surroundings, detour, .. }, [own, theirs]) = (scene.tuning, room);
    measure(scene.trace, samples.iter().copied(), own);
    measure(scene.consensus.trace, samples.iter().map(|&sample| scene.partners[sample as usize]), theirs);
    // Each column has counts of its own until the end, so that whole rows are added at once.
    let [mut all, mut tangled, mut compared, mut longer, mut shorter] = [[0u32; MOST_POINTS]; 5];
    for point in 0..samples.len() {
        for (other, (&own, &theirs)) in own[point].iter().zip(&theirs[point]).enumerate() {
            let (is_way, is_theirs) = (own < f32::INFINITY, theirs < f32::INFINITY);
            all[other] += u32::from(is_way);
            tangled[other] += u32::from(is_way & (own > surroundings + detour));
            compared[other] += u32::from(is_way & is_theirs);
            longer[other] += u32::from(is_way & (own > theirs + detour));
            shorter[other] += u32::from(is_theirs & (theirs > own + detour));
        }
    }
    let [all, tangled, compared, longer, shorter] =
        [all, tangled, compared, longer, shorter].map(|own| own.iter().sum());
    Ways { all, tangled, compared, longer, shorter }
}

/// Fills `lengths` for `samples`, of which some may be `NONE`.
///
/// In depth-first order, two samples meet as high as the highest meeting of two neighbours between them. One sweep each
/// way finds that for whole rows, which vectorises.
#[inline(always)]
fn measure(trace: &Trace, samples: impl Iterator<Item = u32>, lengths: &mut Lengths) {
    let (mut order, mut depths, mut count) = ([(NONE, 0); MOST_POINTS], [0.0; MOST_POINTS], 0);
    for (point, sample) in samples.enumerate() {
        lengths[point] = [f32::INFINITY; MOST_POINTS];
        if sample != NONE {
            order[count] = (sample, point);
            depths[point] = trace.depths[sample as usize];
            count += 1;
        }
    }
    order[..count].sort_unstable_by_key(|&(sample, _)| sample);
    // The depth at which each meets the one before it.
    let mut gaps = [f32::NEG_INFINITY; MOST_POINTS + 1];
    for place in 1..count {
        let top = trace.forest.ancestor(order[place - 1].0 as usize, order[place].0 as usize);
        gaps[place] = top.map_or(f32::NEG_INFINITY, |top| trace.depths[top]);
    }
    let mut step = |meetings: &mut [f32; MOST_POINTS], point: usize, gap: f32| {
        let smaller = |a: f32, b: f32| if a < b { a } else { b };
        for ((meeting, length), depth) in meetings.iter_mut().zip(&mut lengths[point]).zip(&depths) {
            *meeting = smaller(*meeting, gap);
            *length = smaller(*length, (depths[point] - *meeting) + (depth - *meeting));
        }
        meetings[point] = depths[point];
    };
    let [mut forward, mut backward] = [[f32::NEG_INFINITY; MOST_POINTS]; 2];
    (0..count).for_each(|place| step(&mut forward, order[place].1, gaps[place]));
    (0..count).rev().for_each(|place| step(&mut backward, order[place].1, gaps[place + 1]));
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::{neuron, rng, trace};

    #[test]
    fn lengths_are_those_of_the_tree_and_infinite_between_its_pieces() {
        let tree = "1 1 0 0 0 1 -1\n2 3 9 0 0 1 1\n3 3 9 7 0 1 2\n4 3 15 0 0 1 2\n5 3 0 8 0 1 1\n6 3 4 9 0 1 3\n";
        let trace = trace(&neuron(&format!("{tree}7 3 50 0 0 1 -1\n8 3 58 0 0 1 7\n")));
        let (mut rng, mut lengths) = (rng(3), [[0.0; MOST_POINTS]; MOST_POINTS]);
        for count in 0..=MOST_POINTS {
            let mut draw = || if rng.random_bool(0.1) { NONE } else { rng.random_range(0..trace.len() as u32) };
            let samples: Vec<u32> = (0..count).map(|_| draw()).collect();
            measure(&trace, samples.iter().copied(), &mut lengths);
            for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let are_samples = samples[a] != NONE && samples[b] != NONE;
                let way = are_samples.then(|| trace.distance(samples[a] as usize, samples[b] as usize)).flatten();
                assert_eq!([lengths[a][b], lengths[b][a]], [way.unwrap_or(f32::INFINITY); 2]);
            }
            let is_no_way = |a: usize| lengths[a][count..].iter().chain([&lengths[a][a]]).all(|own| own.is_infinite());
            assert!((0..count).all(is_no_way));
        }
    }
}

//! How a tracing is wired in each small place, against the consensus.
//!
//! Points that lie near each other are compared in pairs, so a false junction shows where it is and not in all below it.

use super::ways::Scene;
use crate::base::statistics::share;
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// Every so many samples are a probe. The others take the findings of the one above them.
const STRIDE: usize = 5;
/// The same for the points around a probe.
const POINT_STRIDE: usize = 3;

/// Of the cable around one sample, in steps of 1/255.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct LocalWiring {
    differs: u8,
    tangle: u8,
}

impl LocalWiring {
    /// The share of the ways within it that the consensus goes otherwise.
    pub fn differs(self) -> f64 {
        f64::from(self.differs) / 255.0
    }

    /// The share that are long, though their ends are near. Mistakes are made there, by the consensus too.
    pub fn tangle(self) -> f64 {
        f64::from(self.tangle) / 255.0
    }
}

/// For each sample of the scene's tracing.
pub(crate) fn wiring(scene: &Scene) -> Vec<LocalWiring> {
    let forest = &scene.trace.forest;
    let is_probe = |sample: usize| sample.is_multiple_of(STRIDE) || forest.parent(sample).is_none();
    let probes: Vec<usize> = (0..scene.trace.len()).filter(|&sample| is_probe(sample)).collect();
    let steps = |part: u32, whole: u32| (255.0 * share(part.into(), whole.into()) + 0.5) as u8;
    let mut found = vec![LocalWiring::default(); scene.trace.len()];
    for (&probe, ways) in probes.iter().zip(scene.ways_around(&probes, scene.tuning.surroundings, POINT_STRIDE)) {
        found[probe] = LocalWiring {
            differs: steps(ways.longer + ways.shorter, ways.compared),
            tangle: steps(ways.tangled, ways.all),
        };
    }
    for (sample, up) in forest.edges().filter(|&(sample, _)| !is_probe(sample)) {
        found[sample] = found[up];
    }
    found
}

/// For each sample of the consensus, how much of the cable around it the members join otherwise, by their weights.
pub(crate) fn dispute<'a>(
    samples: usize,
    members: impl Iterator<Item = (&'a [u32], &'a [LocalWiring], f64)>,
) -> Vec<f32> {
    let (mut sums, mut masses) = (vec![0.0f32; samples], vec![f32::MIN_POSITIVE; samples]);
    for (partners, wiring, weight) in members {
        for (&partner, local) in partners.iter().zip(wiring).filter(|(partner, _)| **partner != NONE) {
            sums[partner as usize] += (weight * local.differs()) as f32;
            masses[partner as usize] += weight as f32;
        }
    }
    for (sum, mass) in sums.iter_mut().zip(masses) {
        *sum /= mass;
    }
    sums
}

/// The cable that follows a stretch of the consensus which another, distant part of the tracing follows too.
pub(crate) fn drawn_twice(trace: &Trace, partners: &[u32], consensus: &Trace, tuning: &Tuning) -> f64 {
    let mut first_followers = vec![NONE; consensus.len()];
    let mut twice = 0.0;
    for (sample, &partner) in partners.iter().enumerate().filter(|(_, partner)| **partner != NONE) {
        let first = &mut first_followers[partner as usize];
        if *first == NONE {
            *first = sample as u32;
        } else if trace.distance(*first as usize, sample).is_none_or(|way| way > tuning.surroundings) {
            twice += f64::from(trace.lengths[sample]);
        }
    }
    twice
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cable::align::Reference;
    use crate::cable::paths::Paths;
    use crate::testing::{line, neuron, trace};

    fn partners(member: &Trace, own: &Trace) -> Vec<u32> {
        Reference::new(&own.points, own.forest.parents(), &Tuning::default()).align(own, member).partners
    }

    #[test]
    fn wiring_differs_at_the_false_junction_and_at_the_lost_one_and_not_between() {
        // A bar at y = 30 hangs by its left end in the consensus, and by its right end in the member.
        let trunk = "1 1 0 0 0 1 -1\n2 3 40 0 0 1 1\n";
        let own = trace(&neuron(&format!("{trunk}3 3 0 30 0 1 1\n4 3 40 30 0 1 3\n5 3 40 2 0 1 4\n")));
        let member = trace(&neuron(&format!("{trunk}3 3 40 30 0 1 2\n4 3 0 30 0 1 3\n5 3 0 2 0 1 4\n")));
        let (partners, consensus) = (&partners(&member, &own), &Paths::of(&own));
        let found = wiring(&Scene { trace: &member, partners, consensus, tuning: &Tuning::default() });
        let worst_near = |x: f32, y: f32| {
            let near = member.points.iter().zip(&found).filter(|(point, _)| (point.x - x).hypot(point.y - y) < 3.0);
            near.map(|(_, local)| local.differs()).fold(0.0, f64::max)
        };
        assert!(worst_near(0.0, 0.0) > 0.2 && worst_near(40.0, 0.0) > 0.2);
        assert_eq!([worst_near(20.0, 0.0), worst_near(20.0, 30.0), worst_near(40.0, 15.0)], [0.0; 3]);
    }

    #[test]
    fn a_way_back_along_the_same_neurite_is_drawn_twice() {
        let own = trace(&line(&[[0.0, 0.0], [50.0, 0.0]]));
        let twice = |member: &Trace| drawn_twice(member, &partners(member, &own), &own, &Tuning::default());
        let doubled = twice(&trace(&line(&[[0.0, 0.0], [50.0, 0.0], [50.0, 0.5], [20.0, 0.5]])));
        assert!(twice(&own) == 0.0 && (27.0..=30.5).contains(&doubled), "{doubled}");
    }
}

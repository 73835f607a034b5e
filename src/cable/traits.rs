//! What a tracing's own shape says about it, with no other to compare it to.

use nalgebra::Vector3;

use super::trace::Trace;
use crate::base::statistics::share;

/// Every so many samples are looked at.
const STRIDE: usize = 3;
/// Cable is a chord if it is this straight over `CHORD_STEPS` samples. No neurite is.
const RULER_STRAIGHT: f32 = 0.998;
const CHORD_STEPS: usize = 8;
/// The cosine of the least turn, from one tolerance of cable to the next, that is a hairpin.
const HAIRPIN: f32 = 0.3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Traits {
    /// The logarithm of all its cable.
    pub cable: f64,
    /// The logarithm of the radius of gyration of the cable that reaches the soma.
    pub spread: f64,
    /// The share of its cable that is ruler-straight, as where a tracer jumps a gap.
    pub chords: f64,
    /// The share of the ways to the soma that is spent in sharp turns, as where a tracer changes to another neurite.
    pub hairpins: f64,
}

impl Traits {
    pub fn of(trace: &Trace) -> Self {
        let attached = trace.forest.subtree(0);
        let (mut cable, mut chords) = (0.0, 0.0);
        let (mut ways, mut hairpins) = (0.0, 0.0);
        let (mut count, mut sum, mut squares) = (0.0, Vector3::<f64>::zeros(), 0.0);
        for sample in (0..trace.len()).step_by(STRIDE).filter(|&sample| trace.is_cable[sample]) {
            let mut above = [sample; CHORD_STEPS + 1];
            for step in 1..above.len() {
                above[step] = trace.forest.parent(above[step - 1]).unwrap_or(above[step - 1]);
            }
            let way = |from: usize, to: usize| trace.points[above[from]] - trace.points[above[to]];
            let (arc, span) = (trace.depths[sample] - trace.depths[above[CHORD_STEPS]], way(0, CHORD_STEPS).norm());
            cable += 1.0;
            chords += f64::from(span > RULER_STRAIGHT * arc);
            if attached.contains(&sample) {
                let (below, before, after) = (trace.forest.subtree(sample).len() as f64, way(2, 4), way(0, 2));
                ways += below;
                hairpins += below * f64::from(before.dot(&after) < HAIRPIN * before.norm() * after.norm());
                let point = trace.points[sample].coords.cast::<f64>();
                count += 1.0;
                sum += point;
                squares += point.norm_squared();
            }
        }
        let variance = share(squares, count) - share(sum.norm(), count).powi(2);
        Self {
            cable: trace.lengths.iter().map(|&length| f64::from(length)).sum::<f64>().ln_1p(),
            spread: variance.max(0.0).sqrt().ln_1p(),
            chords: share(chords, cable),
            hairpins: share(hairpins, ways),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, trace};

    #[test]
    fn a_ruled_line_is_all_chord_and_a_saw_is_hairpins() {
        let ruled = Traits::of(&trace(&line(&[[0.0, 0.0], [120.0, 0.0]])));
        assert!(ruled.chords > 0.98 && ruled.hairpins == 0.0, "{ruled:?}");
        // The radius of gyration of a rod is its length over √12.
        assert!((ruled.spread.exp_m1() - 120.0 / 12f64.sqrt()).abs() < 0.6 && (ruled.cable - 121f64.ln()).abs() < 1e-6);
        let saw = Traits::of(&trace(&line(&Vec::from_iter((0..60).map(|x| [f64::from(x), f64::from(x % 2) * 3.0])))));
        assert!(saw.chords < 0.03 && saw.hairpins > 0.2, "{saw:?}");
    }
}

//! How likely a junction that differs from the consensus is to be wrong.

use crate::base::statistics::share;
use crate::options::models::JunctionInputs;
use crate::score::ways::{Scene, Ways};

/// The inputs of the model of junctions at each of `places`: a sample, and whether it is cut off there.
/// `dispute` says of a sample how much the other members differ from the consensus there.
pub(super) fn inputs(scene: &Scene, places: &[(usize, bool)], dispute: impl Fn(usize) -> f64) -> Vec<JunctionInputs> {
    if places.is_empty() {
        return Vec::new();
    }
    let inputs = |(&(sample, is_cut_off), ways): (&(usize, bool), Ways)| {
        let [longer, shorter] = [ways.longer, ways.shorter].map(|count| share(count.into(), ways.compared.into()));
        JunctionInputs {
            constant: 1.0,
            longer: longer.sqrt(),
            shorter: shorter.sqrt(),
            cut_off: is_cut_off.into(),
            dispute: dispute(sample).sqrt(),
        }
    };
    let samples: Vec<usize> = places.iter().map(|&(sample, _)| sample).collect();
    places.iter().zip(scene.ways_around(&samples, 2.0 * scene.tuning.nearby, 2)).map(inputs).collect()
}

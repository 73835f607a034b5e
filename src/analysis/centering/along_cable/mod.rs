//! Consistency under the robust method: each member is laid along the 1-center's neuron, and judged on all its cable.

mod measured;
mod overlay;

use measured::Measured;
use overlay::{Overlay, Sampled, Target};
use rayon::prelude::*;

use super::{Consistencies, Consistency, Tracings, check_work};
use crate::analysis::labelling::Labelling;
use crate::analysis::{Job, Shape};
use crate::base::error::Error;
use crate::base::statistics::mean;
use crate::cable::trace::Trace;
use crate::score::augmented::AugmentedPair;

pub(super) fn measure(
    job: &Job,
    labelling: &Labelling,
    center: &Shape,
    tracings: &Tracings,
    delta: f64,
) -> Result<Consistencies, Error> {
    let Tracings { samples, is_counted, .. } = tracings;
    let tuning = &job.options.tuning;
    let delta = delta / samples.frame.tolerance;
    let trace = Trace::new(center.neuron().expect("only neurons have samples"), &samples.frame, samples.budget);
    let target = Target::new(Sampled::new(center, &trace), tracings.pivot_trace, tuning);
    let center = &target.center;

    let augment = |overlay: &Overlay, delta: f64| {
        AugmentedPair::new(overlay.member.trace, center.trace, &overlay.counterparts, delta, tuning)
    };
    let lay = |member: usize| {
        job.cancellation.check()?;
        let overlay = target.overlay(&labelling.members[member], &samples.traces[member], &tracings.on_pivot[member]);
        Ok((augment(&overlay, delta), overlay))
    };
    let laid: Vec<(AugmentedPair, Overlay)> =
        (0..labelling.members.len()).into_par_iter().with_max_len(1).map(lay).collect::<Result<_, Error>>()?;
    let mut trees = Vec::new();
    for (pair, _) in &laid {
        trees.push(&pair.member);
        trees.push(&pair.center);
    }
    check_work(&trees, delta)?;

    let measure = |(pair, overlay): (AugmentedPair, Overlay)| {
        let of_samples = pair.consistency(job.cancellation);
        // The model of wiring was fitted at the usual δ, and must not change with another.
        let at_usual_delta =
            job.options.delta.map(|_| augment(&overlay, tuning.detour.into()).consistency(job.cancellation));
        let for_wiring =
            at_usual_delta.as_ref().unwrap_or(&of_samples).iter().map(|value| value.unwrap_or(0.0)).collect();

        let measured = Measured { overlay, center, of_samples, tuning };
        let cable = measured.along_cable(samples.frame.tolerance);
        let of_labels = measured.at_labels(&cable.of_vertices);
        (Consistency { of_labels, cable, of_samples: for_wiring }, measured.at_center_nodes())
    };
    let (members, on_center): (Vec<_>, Vec<_>) = laid.into_par_iter().with_max_len(1).map(measure).unzip();
    let mut counted = Vec::new();
    for &member in &job.by_path {
        if is_counted[member] {
            counted.push(&on_center[member]);
        }
    }
    let at_node = |node: usize| mean(counted.iter().map(|of_nodes| of_nodes[node].into())) as f32;
    Ok(Consistencies { members, of_center: (0..center.neuron.nodes.len()).map(at_node).collect() })
}

//! The stretches of a tracing that the image shows as dark, whether or not the consensus has them.

use super::stretches::{Stretch, connected};
use crate::base::statistics::logistic;
use crate::cable::trace::Trace;
use crate::options::tuning::Tuning;
use crate::signal::Sighting;
use crate::tree::NONE;

pub(super) struct Darkness<'a> {
    pub trace: &'a Trace,
    pub sighting: &'a Sighting,
    pub tuning: &'a Tuning,
}

impl Darkness<'_> {
    /// The chance that a dark `sample` lies on no neurite; 0 for any other.
    pub fn against(&self, sample: usize) -> f32 {
        let log_odds = self.sighting.log_odds(sample, self.tuning).filter(|_| self.sighting.is_dark(sample));
        log_odds.map_or(0.0, |own| logistic(-f64::from(own)) as f32)
    }

    /// The stretches of `extra` cable, and then the dark ones that are no part of those. Each says whether most of it is dark.
    pub fn added_to(&self, extra: Vec<Stretch>, is_unmatched: &[bool]) -> Vec<(Stretch, bool)> {
        let (trace, is_dark) = (self.trace, |sample: usize| self.sighting.is_dark(sample));
        let (unmatched, stretch_of) = connected(trace, |sample| is_unmatched[sample]);
        // For each stretch that is listed, its dark cable less its other cable.
        let mut balances = vec![None; unmatched.len()];
        for stretch in &extra {
            balances[stretch_of[stretch.first] as usize] = Some(0.0);
        }
        let mut is_listed = vec![false; trace.len()];
        for sample in (0..trace.len()).filter(|&sample| is_unmatched[sample]) {
            if let Some(balance) = &mut balances[stretch_of[sample] as usize] {
                *balance += if is_dark(sample) { trace.lengths[sample] } else { -trace.lengths[sample] };
                is_listed[sample] = true;
            }
        }
        let (mut dark, dark_of) =
            connected(trace, |sample| is_dark(sample) && trace.is_cable[sample] && !is_listed[sample]);
        for sample in (0..trace.len()).filter(|&sample| dark_of[sample] != NONE) {
            dark[dark_of[sample] as usize].add(trace.lengths[sample], self.against(sample));
        }
        dark.retain(|stretch| stretch.cable >= self.tuning.nearby.into());
        let marked = |stretch: Stretch| {
            let is_dark = balances[stretch_of[stretch.first] as usize] > Some(0.0);
            (stretch, is_dark)
        };
        extra.into_iter().map(marked).chain(dark.into_iter().map(|stretch| (stretch, true))).collect()
    }
}

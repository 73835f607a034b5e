//! Two algorithms on the same neurons, where each neuron's difficulty cancels.

use super::estimates::Estimate;
use super::measure::Measure;
use super::ranking::Standing;
use super::results::Values;
use super::signed_ranks::{SignedRanks, holm};
use crate::tables::ContrastRow;

#[derive(Clone, Copy)]
pub(crate) struct Contrast<'a> {
    pub pair: [&'a str; 2],
    /// Those that count for both.
    pub neurons: usize,
    /// By how much the first is the better, as a mean over the neurons where that is a number.
    pub lead: Option<Estimate>,
    /// Of the first against the second.
    pub test: SignedRanks,
    /// Whether chance does not explain the test, allowing for the number of pairs.
    pub holds: bool,
}

impl<'a> Contrast<'a> {
    /// `figures` are [`Standing::counted`].
    pub fn new(pair: [&'a str; 2], figures: [&Values; 2], measure: Measure) -> Self {
        let mut leads = Vec::new();
        let mut largest = if measure.is_share() { 1.0 } else { 0.0 };
        for (neuron, &first) in figures[0] {
            let Some(&second) = figures[1].get(neuron) else { continue };
            // Two that both have no result are level.
            leads.push(if first == second { 0.0 } else { measure.sign() * (first - second) });
            largest = [first, second].into_iter().filter(|figure| figure.is_finite()).fold(largest, f64::max);
        }
        let test = SignedRanks::of(&leads, largest);
        let mut lead = Estimate::mean(leads.iter().copied().filter(|lead| lead.is_finite()));
        if let Some(lead) = &mut lead {
            // Differences that happen to be equal say nothing of their spread.
            lead.interval.take_if(|[low, high]| *high - *low <= 1e-8 * largest);
        }
        Self { pair, neurons: leads.len(), lead, test, holds: false }
    }

    /// With the second algorithm first.
    pub fn turned(self) -> Self {
        let pair = [self.pair[1], self.pair[0]];
        Self { pair, lead: self.lead.map(Estimate::negated), test: self.test.turned(), ..self }
    }

    pub fn row(&self, measure: Measure) -> ContrastRow<'a> {
        let difference = if measure.sign() > 0.0 { self.lead } else { self.lead.map(Estimate::negated) };
        let [low, high] = difference.map_or([None; 2], |difference| difference.ends());
        let is_level = self.test.p_ahead == self.test.p_behind;
        ContrastRow {
            measure: measure.name(),
            algorithm: self.pair[0],
            other: self.pair[1],
            count: self.neurons,
            difference: difference.map(|difference| difference.value),
            low,
            high,
            p_value: self.test.p_value(),
            holds: self.holds,
            favours: (!is_level).then(|| self.pair[usize::from(!self.test.is_ahead())]),
        }
    }
}

/// Each pair with two neurons or more in common, in the order of `standings`.
pub(super) fn of_all_pairs<'a>(standings: &[Standing<'a>], measure: Measure) -> Vec<Contrast<'a>> {
    let figures: Vec<Values> = standings.iter().map(|standing| standing.counted(measure)).collect();
    let mut contrasts = Vec::new();
    for first in 0..standings.len() {
        for second in first + 1..standings.len() {
            let pair = [first, second].map(|place| standings[place].algorithm);
            contrasts.push(Contrast::new(pair, [&figures[first], &figures[second]], measure));
        }
    }
    contrasts.retain(|contrast| contrast.neurons > 1);
    let p_values: Vec<f64> = contrasts.iter().map(|contrast| contrast.test.p_value()).collect();
    for (contrast, holds) in contrasts.iter_mut().zip(holm(&p_values)) {
        contrast.holds = holds;
    }
    contrasts
}

//! What answers about a few places say about the rest.
//!
//! Each answer is a test of the members: of the weakest stretch that it confirms, and of the link that it cuts.

use super::verdicts::Verdicts;
use crate::consensus::{Count, Draft, Link};
use crate::options::models::logistic;

/// However many answers there are, no member's vote changes by more than the exponential of this.
const MOST_CREDIT: f64 = 2.0;
/// Fewer weak links than this may only be a member's way of drawing cable that the others have too.
const SHORTEST_STRETCH: usize = 4;

pub(super) struct Lessons {
    /// For each ballot, the logarithm of the factor on its vote.
    pub credit: Vec<f64>,
    /// For each node of the net, what is added to the log-odds of its cable.
    pub leanings: Vec<f32>,
}

/// A step of Newton's method from 0, for one term of a logistic regression with a ridge.
#[derive(Clone, Copy, Default)]
struct Term {
    gradient: f64,
    curvature: f64,
}

impl Term {
    fn observe(&mut self, input: f64, chance: f64, is_true: bool) {
        self.gradient += input * (f64::from(is_true) - chance);
        self.curvature += input * input * chance * (1.0 - chance);
    }

    fn estimate(self, ridge: f64) -> f32 {
        (self.gradient / (self.curvature + ridge)) as f32
    }
}

pub(super) fn learn(count: &Count, draft: &Draft, verdicts: &Verdicts) -> Lessons {
    let (tally, links) = (draft.tally, &draft.wiring.links);
    let mut tests: Vec<(&Link, bool)> = Vec::new();
    for held in &verdicts.held {
        let mut own: Vec<&Link> =
            held.stops[..held.clear].iter().filter_map(|stop| stop.link).map(|link| &links[link as usize]).collect();
        own.sort_by(|a, b| a.total().total_cmp(&b.total()));
        tests.extend(own.get(SHORTEST_STRETCH).map(|&link| (link, true)));
    }
    tests.extend(verdicts.breaks.iter().filter_map(|own| own.link).map(|link| (&links[link as usize], false)));
    // The same answer twice is no more evidence.
    tests.sort_by_key(|&(link, is_true)| (link.ends, is_true));
    tests.dedup_by_key(|&mut (link, is_true)| (link.ends, is_true));

    let mut credit = vec![0.0; count.voters.len()];
    let (mut common, mut own) = (Term::default(), vec![Term::default(); count.voters.len()]);
    let all_takers = count.takers(tests.iter().map(|&(link, _)| link));
    for (&(link, is_true), takers) in tests.iter().zip(all_takers) {
        let sign = if is_true { 1.0 } else { -1.0 };
        for (ballot, credit) in credit.iter_mut().enumerate() {
            *credit +=
                sign * tally.tuning.answer_credit * (f64::from(takers.contains(&ballot)) - f64::from(link.total()));
        }
        let [a, b] = link.ends.map(|end| tally.log_odds(end as usize));
        let chance = logistic(a.min(b).into());
        // Where the cable is beyond doubt, only its wiring was tested.
        if chance < tally.tuning.well_supported.into() {
            common.observe(1.0, chance, is_true);
            for &ballot in &takers {
                own[ballot].observe(1.0 / takers.len() as f64, chance, is_true);
            }
        }
    }
    for credit in &mut credit {
        *credit = credit.clamp(-MOST_CREDIT, MOST_CREDIT);
    }
    let own: Vec<f32> = own.into_iter().map(|term| term.estimate(tally.tuning.member_ridge)).collect();
    Lessons { credit, leanings: leanings(count, common.estimate(tally.tuning.common_ridge), &own) }
}

/// For each node, `common` and the mean of `own` over the members that trace it.
fn leanings(count: &Count, common: f32, own: &[f32]) -> Vec<f32> {
    let mut sums = vec![(0.0, 0.0f32); count.net.points.len()];
    for (ballot, own) in count.ballots.iter().zip(own) {
        for node in ballot.cable() {
            sums[node].0 += own;
            sums[node].1 += 1.0;
        }
    }
    sums.into_iter().map(|(sum, tracers)| common + sum / tracers.max(1.0)).collect()
}

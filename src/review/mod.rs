//! Questions for a proofreader, and what the answers do to the vote. Each step has a file:
//!
//! 1. [`trail`] finds each answer's path in the [`graph`] of the net's links.
//! 2. [`verdicts`] confirms and cuts links, and names the answers that cannot hold.
//! 3. [`lessons`] learns which members to believe, and whether doubtful cable tends to be true here.
//! 4. [`amendment`] wires and prunes the net again. What a cut has parted goes to [`pieces`] and [`rejoining`].
//! 5. [`doubts`] prices each link of the result, and [`questions`] picks the paths that are worth most.
//!
//! The net does not depend on the answers, so a path is found again exactly where it was asked about.

mod amendment;
mod doubts;
mod graph;
mod lessons;
mod pieces;
mod questions;
mod rejoining;
#[cfg(test)]
mod tests;
mod trail;
mod verdicts;

use doubts::Doubts;
pub use questions::{Question, Topic};
use verdicts::Verdicts;

use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::numbers::rounded_to;
use crate::base::statistics::share;
use crate::consensus::{Election, Vote};
use crate::geometry::Point;
use crate::options::Options;
use crate::options::answer::Answer;
use crate::options::tuning::Tuning;

/// From this share of cable that answers have parted from the soma, there is a warning.
const MUCH_PARTED: f64 = 0.02;

/// What is left to ask, and what the answers so far came to.
#[derive(Default)]
pub(crate) struct Review {
    pub questions: Vec<Question>,
    /// The length that is expected to be false, missing or joined wrongly where the members disagree.
    pub cable_in_doubt: f64,
    /// The share of that doubt which the answers have removed.
    pub settled: f64,
    /// The share of the consensus that answers have parted from the soma, and that nothing joins to it again.
    pub parted: f64,
    /// Whether any answer bound the consensus.
    pub is_amended: bool,
    pub warnings: Vec<Problem>,
}

impl Review {
    /// `of_the_vote` is the confidence that the members' agreement gives.
    pub fn confidence(&self, of_the_vote: f64, tuning: &Tuning) -> f64 {
        let mended = of_the_vote + (1.0 - of_the_vote) * tuning.settled_worth * self.settled;
        // Half of a score is of the ways between two places, and those that lead into a parted piece are lost.
        mended * (1.0 - self.parted).powi(2).midpoint(1.0)
    }
}

/// The vote, bound by `answers`, and the questions that stay open.
pub(crate) fn hold(
    election: &Election,
    answers: &[Answer],
    options: &Options,
    cancellation: &Cancellation,
) -> Result<(Vote, Review), Error> {
    let count = election.count(cancellation)?;
    let tally = count.tally(count.weights.clone(), election.tuning);
    if count.voters.len() == 1 && answers.is_empty() {
        return Ok((election.vote(&count, &tally, None), Review::default()));
    }
    let led = election.led_by_pivot(&count, &count.weights);
    let (ground, first) = election.draft(&count, led.as_ref().unwrap_or(&tally));
    let verdicts = Verdicts::new(election, &ground, &first, answers, options);
    let before = Doubts::new(&first, &ground, &Default::default());
    cancellation.check()?;

    let mut review = Review::default();
    let vote = if verdicts.binds(&first) {
        let lessons = lessons::learn(&count, &first, &verdicts);
        let (tally, wiring) = amendment::amend(election, &count, &first, &ground, &verdicts, &lessons);
        let mut second = ground.prune(&tally, wiring);
        let after = Doubts::new(&second, &ground, &verdicts.asked);
        review.settled = (1.0 - share(after.total, before.total)).clamp(0.0, 1.0);
        review.cable_in_doubt = after.total * election.frame.tolerance;
        review.questions = questions::choose(election, &count, &after, &verdicts);
        review.is_amended = true;
        let place = |&[end, _]: &[u32; 2]| options.unscaled(election.frame.leave(ground.positions[end as usize]));
        review.warnings.extend(tally.rulings.refused.iter().map(place).map(bridge_warning));
        second.skeleton = second.skeleton.without(&tally.rulings.withheld);
        review.parted = (second.share_apart() - first.share_apart()).max(0.0);
        let mut vote = election.vote(&count, &tally, Some(ground.consensus(&second, election.frame)));
        vote.credit = election.by_member(&count, &lessons.credit);
        vote
    } else {
        // An answer of `unsure` still takes its question away.
        let open = if answers.is_empty() { before } else { Doubts::new(&first, &ground, &verdicts.asked) };
        review.cable_in_doubt = open.total * election.frame.tolerance;
        review.questions = questions::choose(election, &count, &open, &verdicts);
        election.vote(&count, &tally, led.is_none().then(|| ground.consensus(&first, election.frame)))
    };
    review.warnings.splice(..0, verdicts.warnings);
    if review.parted >= MUCH_PARTED {
        review.warnings.push(Problem::doubt(format!(
            "the answers leave {:.0}% of the consensus apart from the soma; the next questions ask whether it is this neuron",
            100.0 * review.parted
        )));
    }
    Ok((vote, review))
}

fn bridge_warning(place: Point) -> Problem {
    let [x, y, z] = <[f64; 3]>::from(place).map(|along| rounded_to(along, 5));
    Problem::doubt(format!(
        "an answer refuses the link at {x},{y},{z}, but nothing else joins the confirmed cable behind it, so it stays as \
         a bridge; find the true link in your editor"
    ))
}

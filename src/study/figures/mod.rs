//! A study's figures, as SVG that a paper can take. Each has its numbers in the CSV file that its name starts with.

mod bias;
mod changes;
mod layout;
mod losses;
mod ranking;
mod sholl;
mod svg;

use super::evaluation::Evaluation;

pub(super) struct Figure {
    pub file: &'static str,
    /// `None` where the study has nothing to show in it.
    pub draw: fn(&Evaluation) -> Option<String>,
}

pub(super) const ALL: [Figure; 7] = [
    Figure { file: "scores.svg", draw: ranking::scores },
    Figure { file: "ranks.svg", draw: ranking::ranks },
    Figure { file: "losses.svg", draw: losses::by_kind },
    Figure { file: "losses-by-region.svg", draw: losses::by_region },
    Figure { file: "changes.svg", draw: changes::draw },
    Figure { file: "bias.svg", draw: bias::draw },
    Figure { file: "sholl.svg", draw: sholl::draw },
];

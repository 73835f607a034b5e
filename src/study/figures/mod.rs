//! A study's figures, as SVG that a paper can take. Each has its numbers in the CSV file that its name starts with.

mod bias;
mod changes;
mod layout;
mod losses;
mod ranking;
mod sholl;
mod svg;

use super::evaluation::Evaluation;

pub(super) struct Drawing {
    pub file: &'static str,
    pub svg: String,
}

struct Figure {
    file: &'static str,
    /// `None` where the study has nothing to show in it.
    draw: fn(&Evaluation) -> Option<String>,
}

const ALL: [Figure; 7] = [
    Figure { file: "scores.svg", draw: ranking::scores },
    Figure { file: "ranks.svg", draw: ranking::ranks },
    Figure { file: "losses.svg", draw: losses::by_kind },
    Figure { file: "losses-by-region.svg", draw: losses::by_region },
    Figure { file: "changes.svg", draw: changes::draw },
    Figure { file: "bias.svg", draw: bias::draw },
    Figure { file: "sholl.svg", draw: sholl::draw },
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    ALL.into_iter().map(|figure| figure.file)
}

/// Those in which the study has something to show.
pub(super) fn draw(evaluation: &Evaluation) -> Vec<Drawing> {
    ALL.into_iter().filter_map(|Figure { file, draw }| Some(Drawing { file, svg: draw(evaluation)? })).collect()
}

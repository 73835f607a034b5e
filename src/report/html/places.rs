//! The places that the explorer can go to: questions, inconsistent branches, hot spots, and errors against the gold standard.

use serde::Serialize;

use super::scene::{Colouring, Scene, Subject};
use super::table::Target;
use crate::analysis::{Analysis, Member};
use crate::geometry::{Bounds, Point};
use crate::options::answer::path_text;
use crate::report::figure::MARGIN;
use crate::report::text;
use crate::review::Question;
use crate::score::hotspots::{ErrorKind, Hotspot};
use crate::score::inconsistent::InconsistentBranch;

pub(super) const QUESTIONS_SHOWN: usize = 50;
/// The worst of all, and then the worst of the best tracing, which few of those are.
const SPOTS_SHOWN: [usize; 2] = [25, 10];
/// Of inconsistent branches, about so many in all; but at least one of each member, and at most so many.
const BRANCHES_SHOWN: usize = 40;
const BRANCHES_OF_EACH: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum List {
    Questions,
    Branches,
    HotSpots,
    Errors,
}

/// Positions are those of the analysis.
#[derive(Serialize)]
pub(super) struct Place {
    list: List,
    /// In its list, from 1.
    #[serde(skip)]
    pub rank: usize,
    title: String,
    words: String,
    position: [f64; 3],
    /// What to keep in view.
    middle: [f64; 3],
    reach: f64,
    /// A place in [`Scene::looks`].
    look: usize,
    question: Option<Ways>,
}

/// As cells of an answers file, in the files' frame.
#[derive(Serialize)]
struct Ways {
    path: String,
    rival: String,
    /// The answer that the neuron does not pass the doubtful place.
    no: String,
}

pub(super) struct Places(pub Vec<Place>);

impl Places {
    pub fn of(analysis: &Analysis, scene: &Scene) -> Self {
        let mut places = Vec::new();
        if let Some(look) = scene.number(Subject::Consensus, Colouring::Confidence) {
            let shown = analysis.questions.iter().take(QUESTIONS_SHOWN);
            places.extend(shown.zip(1..).map(|(question, rank)| of_question(analysis, question, rank, look)));
        }
        for (rank, (member, branch)) in (1..).zip(shown_branches(analysis)) {
            places.extend(of_branch(analysis, scene, member, branch, rank));
        }
        for (list, spots) in [(List::HotSpots, &analysis.hotspots), (List::Errors, &analysis.gold_errors)] {
            let ranked = || spots.iter().zip(1..);
            let of_best = ranked().filter(|(spot, _)| analysis.member(spot.member).rank == 1).take(SPOTS_SHOWN[1]);
            let shown = ranked().take(SPOTS_SHOWN[0]).chain(of_best.filter(|&(_, rank)| rank > SPOTS_SHOWN[0]));
            places.extend(shown.filter_map(|(spot, rank)| of_spot(analysis, scene, list, spot, rank)));
        }
        Self(places)
    }

    /// Each with the way there.
    pub fn in_list(&self, list: List) -> impl Iterator<Item = (Target, &Place)> {
        let numbered = self.0.iter().enumerate().map(|(number, place)| (Target::Place(number), place));
        numbered.filter(move |(_, place)| place.list == list)
    }
}

fn margin(analysis: &Analysis) -> f64 {
    MARGIN * analysis.choices.tolerance.unwrap_or(1.0)
}

/// A cube that holds the path and its surroundings.
pub(super) fn around(analysis: &Analysis, question: &Question) -> Bounds {
    let own = Bounds::around(question.path.iter().copied()).expect("a path has points");
    let half = nalgebra::Vector3::repeat(((own.max - own.min).max() + margin(analysis)) / 2.0);
    Bounds { min: own.middle() - half, max: own.middle() + half }
}

fn of_question(analysis: &Analysis, question: &Question, rank: usize, look: usize) -> Place {
    let (cell, cube) = (|line: &[Point]| path_text(&analysis.written(line)), around(analysis, question));
    let no = analysis.answer_until(question, question.doubt as f64).reply.to_string();
    Place {
        list: List::Questions,
        rank,
        title: format!("Question {rank} of {}", analysis.questions.len()),
        words: format!("At {}: {}", text::place(analysis, question.position()), analysis.describe(question)),
        position: question.position().into(),
        middle: cube.middle().into(),
        reach: (cube.max.x - cube.min.x) * 0.7,
        look,
        question: Some(Ways { path: cell(&question.path), rival: cell(&question.rival), no }),
    }
}

/// The worst of each member, by rank.
pub(super) fn shown_branches(analysis: &Analysis) -> Vec<(&Member, &InconsistentBranch)> {
    if analysis.members.len() == 1 {
        return Vec::new();
    }
    let of_each = (BRANCHES_SHOWN / analysis.members.len()).clamp(1, BRANCHES_OF_EACH);
    let mut shown = Vec::new();
    for member in analysis.ranking().take(2 * BRANCHES_SHOWN) {
        for branch in member.cable_consistency.branches.iter().take(of_each) {
            shown.push((member, branch));
        }
    }
    shown
}

fn of_branch(
    analysis: &Analysis,
    scene: &Scene,
    member: &Member,
    branch: &InconsistentBranch,
    rank: usize,
) -> Option<Place> {
    let name = &member.short_name;
    let length = analysis.yardstick().show(branch.length);
    let sentence = match branch.kind {
        Some(ErrorKind::Missing) => format!("{name} lacks {length} of cable that the 1-center has from here"),
        Some(ErrorKind::Extra) => format!("{name} has {length} of cable from here that the 1-center lacks"),
        _ => format!(
            "{name} branches otherwise than the 1-center along {length}, with a consistency of {:.2}",
            branch.consistency
        ),
    };
    Some(Place {
        list: List::Branches,
        rank,
        title: format!("Inconsistent branch of {}", text::name(member)),
        words: format!("At {}, its node {}: {sentence}.", text::place(analysis, branch.position), branch.node),
        position: branch.position.into(),
        middle: branch.position.into(),
        reach: if analysis.is_of_neurons() { 1.5 * margin(analysis) } else { scene.frame.diagonal() / 2.0 },
        look: scene.number(Subject::Member(member.id), Colouring::Consistency)?,
        question: None,
    })
}

fn of_spot(analysis: &Analysis, scene: &Scene, list: List, spot: &Hotspot, rank: usize) -> Option<Place> {
    let (name, cable) = (&analysis.member(spot.member).short_name, analysis.yardstick().show(spot.cable));
    let (noun, reference) =
        if list == List::Errors { ("Error", "the gold standard") } else { ("Hot spot", "the consensus") };
    let sentence = match spot.kind {
        _ if spot.is_dark => format!("{name} has {cable} of cable from here where the image is dark"),
        ErrorKind::Missing => format!("{name} lacks {cable} of cable that {reference} has from here"),
        ErrorKind::Extra => format!("{name} has {cable} of cable from here that {reference} lacks"),
        ErrorKind::Rewired => format!("{name} joins {cable} of cable here otherwise than {reference}"),
        ErrorKind::Broken => format!("{name} leaves {cable} of cable apart here, which {reference} joins"),
    };
    // Errors are drawn against the gold standard if there is one, and that is not what a hot spot is about.
    let errors = scene.number(Subject::Member(spot.member), Colouring::Error);
    let errors = errors.filter(|_| list == List::Errors || analysis.gold.is_none());
    Some(Place {
        list,
        rank,
        title: format!("{noun} {rank}: {}", spot.word()),
        words: format!("At {}, its node {}: {sentence}.", text::place(analysis, spot.position), spot.node),
        position: spot.position.into(),
        middle: spot.position.into(),
        reach: 0.75 * margin(analysis),
        look: errors.or(scene.number(Subject::Member(spot.member), Colouring::Confidence))?,
        question: None,
    })
}

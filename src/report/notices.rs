//! The warnings of one analysis as people are shown them: the gravest first, with short names, and like with like.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::summary::{StoredKind, StoredProblem};
use super::text::{abridged, listed};
use crate::analysis::Analysis;
use crate::base::error::{Doubt, Problem, ProblemKind};

/// A longer path gives way to a name.
const LONGEST_PATH: usize = 40;
/// Of the other files that have a like warning.
const MOST_NAMED: usize = 3;
/// Warnings of one kind are alike if they start with so many of the same words.
const TELLING_WORDS: usize = 4;

/// The kinds that spoil figures, the gravest first.
const GRAVEST: [StoredKind; 10] = [
    StoredKind::Failed,
    StoredKind::Skipped,
    StoredKind::Problem(ProblemKind::DifferentCells),
    StoredKind::Doubt(Doubt::UnlikeGold),
    StoredKind::Doubt(Doubt::SharesGold),
    StoredKind::Problem(ProblemKind::OtherFrame),
    StoredKind::Problem(ProblemKind::Unit),
    StoredKind::Doubt(Doubt::FarOff),
    StoredKind::Problem(ProblemKind::Answer),
    StoredKind::Problem(ProblemKind::Role),
];

/// How much a kind of warning matters, the most first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gravity {
    /// With its place in [`GRAVEST`].
    Grave(usize),
    Notable,
    /// Most neurons have it, and it asks for no action.
    Routine,
}

impl Gravity {
    pub fn of(kind: &StoredKind) -> Self {
        match kind {
            StoredKind::Doubt(Doubt::FewVoters | Doubt::CloseScores | Doubt::CenterDrawing) => Self::Routine,
            _ => GRAVEST.iter().position(|own| own == kind).map_or(Self::Notable, Self::Grave),
        }
    }
}

/// One warning, or one skipped file.
pub(crate) struct Notice {
    pub kind: StoredKind,
    /// The file that it is about.
    name: Option<String>,
    /// Its first words without figures, which like warnings share.
    gist: String,
    pub sentence: String,
    /// Whether the ranking or the consensus may be wrong for it. Any other is about one member, and was allowed for.
    pub changes_the_answer: bool,
}

/// What each file of an analysis is called: its path if that is short, or else its file name, or else what tells it apart.
struct Names(Vec<(String, String)>);

impl Names {
    fn of(analysis: &Analysis) -> Self {
        let members = analysis.members.iter().map(|member| (member.file.as_path(), Some(&member.short_name)));
        let skipped = analysis.skipped.iter().filter_map(|problem| problem.file.as_deref());
        let others = analysis.options.gold.as_deref().into_iter().chain(skipped).map(|file| (file, None));
        let files = Vec::from_iter(members.chain(others));
        let mut counts = HashMap::<_, usize>::new();
        files.iter().for_each(|(file, _)| *counts.entry(file.file_name()).or_default() += 1);
        let rename = |&(file, short_name): &(&Path, Option<&String>)| {
            let (path, name) = (file.to_string_lossy(), file.file_name()?.to_string_lossy());
            let is_plain = counts[&file.file_name()] == 1 && name.chars().count() <= LONGEST_PATH / 2;
            let folder = file.parent().and_then(Path::file_name).unwrap_or_default().display();
            let other = if counts[&file.file_name()] == 1 { name.to_string() } else { format!("{folder}/{name}") };
            let name = short_name.filter(|_| !is_plain).unwrap_or(&other);
            (path.chars().count() > LONGEST_PATH).then(|| (path.to_string(), abridged(name, LONGEST_PATH)))
        };
        let mut names = Vec::from_iter(files.iter().filter_map(rename));
        // One path may be part of another.
        names.sort_by_key(|(path, _)| std::cmp::Reverse(path.len()));
        Self(names)
    }

    fn shorten(&self, text: String) -> String {
        self.0.iter().fold(text, |text, (path, name)| if text.contains(path) { text.replace(path, name) } else { text })
    }
}

/// All of them, the gravest first.
pub(crate) fn all(analysis: &Analysis) -> Vec<Notice> {
    let names = Names::of(analysis);
    let members: HashSet<&Path> = analysis.members.iter().map(|member| member.file.as_path()).collect();
    let notice = |(problem, stored): (&Problem, StoredProblem)| {
        let words = problem.cause.split_whitespace().filter(|word| word.chars().all(char::is_alphabetic));
        let is_about_the_whole = !problem.file.as_deref().is_some_and(|file| members.contains(file))
            && problem.kind != ProblemKind::Repaired;
        Notice {
            name: stored.file.map(|file| names.shorten(file)),
            gist: Vec::from_iter(words.take(TELLING_WORDS)).join(" "),
            sentence: names.shorten(stored.message),
            changes_the_answer: is_about_the_whole || matches!(Gravity::of(&stored.kind), Gravity::Grave(_)),
            kind: stored.kind,
        }
    };
    let problems = analysis.skipped.iter().chain(&analysis.warnings);
    let mut notices = Vec::from_iter(problems.zip(StoredProblem::of(analysis)).map(notice));
    notices.sort_by_key(|own| (!own.changes_the_answer, Gravity::of(&own.kind)));
    notices
}

/// The first of each set of like `notices`, which then names the others' files.
pub(crate) fn merged(notices: Vec<Notice>) -> Vec<Notice> {
    let mut sets: Vec<Vec<Notice>> = Vec::new();
    for notice in notices {
        let is_like = |own: &Notice| own.name.is_some() && own.kind == notice.kind && own.gist == notice.gist;
        match sets.iter_mut().find(|set| notice.name.is_some() && is_like(&set[0])) {
            Some(set) => set.push(notice),
            None => sets.push(vec![notice]),
        }
    }
    sets.into_iter().map(merge).collect()
}

fn merge(mut set: Vec<Notice>) -> Notice {
    let mut first = set.remove(0);
    let mut names = Vec::from_iter(set.iter().filter(|own| own.name != first.name).flat_map(|own| own.name.clone()));
    names.dedup();
    if !names.is_empty() {
        first.sentence += &likewise(names);
    } else if !set.is_empty() {
        first.sentence += &format!(" (and {} more like it)", set.len());
    }
    first
}

/// Such as " (likewise a, b, c, and 4 more)", of at least one name.
pub(crate) fn likewise(names: Vec<String>) -> String {
    format!(" (likewise {})", listed(names, MOST_NAMED))
}

//! `report.html`: one file that needs no network. It answers first, and folds the rest.

mod answer;
mod cable;
mod cards;
mod charts;
mod consistency;
pub(crate) mod explorer;
mod findings;
mod gold;
pub(crate) mod keys;
mod morphometrics;
pub(crate) mod page;
mod palette;
mod picture;
mod places;
mod questions;
mod ranking;
mod scene;
pub(crate) mod script;
pub(crate) mod table;

use std::io::{self, Write};

use page::Fold;
use picture::Projection;
use places::Places;
use scene::Scene;
use script::Script;

use super::file::Out;
use super::privacy::Renaming;
use super::summary::StoredProblem;
use crate::analysis::Analysis;
use crate::base::numbers::counted;

/// What the parts of the page share.
struct Report<'a> {
    analysis: &'a Analysis,
    scene: Scene,
    /// The broadest first.
    view: Projection,
    places: Places,
    /// For every text that may hold a path.
    renaming: Renaming,
}

pub(super) fn comparison(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let scene = Scene::of(analysis);
    let report = Report {
        analysis,
        view: Projection::of(scene.frame, analysis),
        places: Places::of(analysis, &scene),
        scene,
        renaming: Renaming::for_page(analysis),
    };
    let (script, count) = (Script::with_explorer(), analysis.members.len());
    // A tracing that is alone agrees with itself, which must not be shown as a score.
    let is_compared = count > 1 || analysis.gold.is_none();
    let title = match (is_compared, analysis.is_of_neurons()) {
        (false, _) => "one tracing against its gold standard".to_owned(),
        (true, true) => counted(count, "tracing") + " of one neuron",
        (true, false) => counted(count, "merge tree"),
    };
    page::open(out, &format!("Arborage: {title}"), &script)?;
    writeln!(out, "<div class=\"first\">")?;
    answer::write(&report, out)?;
    explorer::write(&report, out)?;
    writeln!(out, "</div>")?;

    if count > 1 {
        consistency::write(&report, out)?;
    }
    if analysis.gold.is_some() {
        gold::write(&report, out)?;
        findings::gold_errors(&report, out)?;
    }
    if is_compared {
        members_against_each_other(&report, out)?;
    }
    if analysis.is_of_neurons() {
        morphometrics::write(analysis, out)?;
    }
    if count > 1 {
        charts::write(analysis, out)?;
    }
    warnings(&report, out)?;
    page::close(out, &script)
}

fn members_against_each_other(report: &Report, out: &mut Out) -> io::Result<()> {
    ranking::table(report, out)?;
    if report.analysis.consensus.is_none() {
        return findings::relabellings(report.analysis, out);
    }
    questions::write(report, out)?;
    findings::hot_spots(report, out)
}

fn warnings(Report { analysis, renaming, .. }: &Report, out: &mut Out) -> io::Result<()> {
    let mut all = Vec::new();
    for problem in StoredProblem::of(analysis) {
        all.push(renaming.text(&problem.message));
    }
    let gist = if all.is_empty() { "none".to_owned() } else { all.len().to_string() };
    let how = "Files that were skipped or repaired, outliers, and reasons to doubt the result.";
    Fold { heading: "Warnings", gist: &gist, how }.write(out, |out| page::list(out, &all))
}

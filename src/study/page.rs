//! The study's `report.html`: the leaderboard, and a way into each neuron's own report.

use std::io::{self, Write};

use super::Outcome;
use super::leaderboard::{Leaderboard, Standing};
use super::plan::Subject;
use crate::report::file::Out;
use crate::report::flags::WithFlags;
use crate::report::html::page::{self, Escaped, section};

pub(super) fn write(board: &Leaderboard, results: &[(&Subject, Outcome)], out: &mut Out) -> io::Result<()> {
    page::open(out, &format!("Arborage: a study of {} neurons", results.len()))?;
    let how = "Score, from 0 to 1, is agreement with the other reconstructions of each neuron. The order follows the adjusted \
        score: the mean to expect had the algorithm traced every neuron, so that easy neurons do not help it. \
        \"Ahead of\" counts the algorithms over which its lead holds; differences.csv has every pair. The bar is the 95% \
        interval of the plain mean. Agreement is not truth.";
    section(out, "Leaderboard", how)?;
    for sentence in board.verdict() {
        writeln!(out, "<p>{}</p>", Escaped(sentence))?;
    }
    write!(
        out,
        "<table><tr><th class=\"text\">algorithm</th><th>adjusted score</th><th>ahead of</th><th>neurons</th>"
    )?;
    write!(out, "<th>mean rank</th><th>mean score</th><th></th><th>interval</th>")?;
    writeln!(out, "<th>outlier in</th><th>score against gold</th></tr>")?;
    for (place, standing) in board.standings.iter().enumerate() {
        let Standing { adjusted_score, neurons, mean_rank, mean_score, interval: [low, high], outliers, .. } = standing;
        let gold = standing.mean_gold_score.map(|score| format!("{score:.3}")).unwrap_or_default();
        write!(out, "<tr><td class=\"text\">{}</td>", Escaped(&standing.algorithm))?;
        write!(out, "<td>{adjusted_score:.3}</td><td>{}</td><td>{neurons}</td>", board.behind(place).len())?;
        write!(out, "<td>{mean_rank:.1}</td><td>{mean_score:.3}</td><td>{}</td>", page::bar(*low, *high))?;
        writeln!(out, "<td>{low:.3} to {high:.3}</td><td>{outliers}</td><td>{gold}</td></tr>")?;
    }
    writeln!(out, "</table>")?;

    section(
        out,
        "Neurons",
        "Each name opens that neuron's own report. Confidence is the score that its consensus is expected to get against a gold \
        standard. The lowest come first: they most need a person.",
    )?;
    writeln!(
        out,
        "<table><tr><th class=\"text\">neuron</th><th>confidence</th><th>members</th><th>outliers</th><th class=\"text\">best</th><th>its score</th></tr>"
    )?;
    let mut by_need: Vec<_> = results.iter().collect();
    by_need.sort_by(|a, b| a.1.confidence().unwrap_or(1.0).total_cmp(&b.1.confidence().unwrap_or(1.0)));
    for (subject, outcome) in by_need {
        let Some(best) = outcome.entries().first() else { continue };
        let address: String = subject.name.bytes().map(|byte| format!("%{byte:02X}")).collect();
        write!(out, "<tr><td class=\"text\"><a href=\"./{address}/report.html\">{}</a></td>", Escaped(&subject.name))?;
        write!(
            out,
            "<td>{}</td><td>{}</td><td>{}</td>",
            outcome.confidence().map(|confidence| format!("{confidence:.2}")).unwrap_or_default(),
            subject.members.len(),
            outcome.entries().iter().filter(|entry| entry.is_outlier).count()
        )?;
        writeln!(out, "<td class=\"text\">{}</td><td>{:.3}</td></tr>", Escaped(&best.algorithm), best.score)?;
    }
    writeln!(out, "</table>")?;

    section(out, "Warnings", "Neurons that could not be run. They have no part in the leaderboard.")?;
    let failures = results
        .iter()
        .filter_map(|(subject, outcome)| Some(format!("{}: {}", subject.name, outcome.failure()?.with_flags())));
    page::list(out, &failures.collect::<Vec<_>>())?;
    page::close(out)
}

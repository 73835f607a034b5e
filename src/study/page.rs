//! The study's `report.html`: the leaderboard, and a way into each neuron's own report.

use std::io::{self, Write};

use super::Outcome;
use super::leaderboard::{Leaderboard, Standing};
use super::warnings::{Group, Warning, grouped};
use crate::report::file::Out;
use crate::report::html::page::{self, Escaped, section};

pub(super) fn write(board: &Leaderboard, results: &[Outcome], warnings: &[Warning], out: &mut Out) -> io::Result<()> {
    page::open(out, &format!("Arborage: a study of {} neurons", results.len()))?;
    let groups = grouped(warnings);
    if let Some(gravest) = groups.first().filter(|group| group.is_grave()) {
        let heading = Escaped(gravest.heading(results.len()));
        writeln!(
            out,
            "<p><b>Read the <a href=\"#warnings\">warnings</a> before these figures.</b> The gravest: {heading}.</p>"
        )?;
    }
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
    by_need.sort_by(|a, b| a.confidence().unwrap_or(1.0).total_cmp(&b.confidence().unwrap_or(1.0)));
    for outcome in by_need {
        let subject = outcome.subject;
        let Some(best) = outcome.entries().first() else { continue };
        let address: String = subject.folder.bytes().map(|byte| format!("%{byte:02X}")).collect();
        write!(out, "<tr><td class=\"text\"><a href=\"./{address}/report.html\">{}</a></td>", Escaped(&subject.name))?;
        write!(
            out,
            "<td>{}</td><td>{}</td><td>{}</td>",
            outcome.confidence().map(|confidence| format!("{confidence:.2}")).unwrap_or_default(),
            outcome.members(),
            outcome.entries().iter().filter(|entry| entry.is_outlier).count()
        )?;
        writeln!(out, "<td class=\"text\">{}</td><td>{:.3}</td></tr>", Escaped(&best.algorithm), best.score)?;
    }
    writeln!(out, "</table>")?;

    writeln!(out, "<div id=\"warnings\"></div>")?;
    let how = "By kind and algorithm, the gravest first; warnings.csv has them all. A neuron that failed has no part in the \
        leaderboard.";
    section(out, "Warnings", how)?;
    if groups.is_empty() {
        writeln!(out, "<p>None.</p>")?;
    }
    groups.iter().try_for_each(|group| write_group(group, results.len(), out))?;
    page::close(out)
}

fn write_group(group: &Group, neurons: usize, out: &mut Out) -> io::Result<()> {
    let is_open = if group.is_grave() { " open" } else { "" };
    writeln!(out, "<details{is_open}><summary>{}</summary>", Escaped(group.heading(neurons)))?;
    let lines = group.0.iter().map(|warning| format!("{}: {}", warning.neuron, warning.problem.message));
    page::list(out, &lines.collect::<Vec<_>>())?;
    writeln!(out, "</details>")
}

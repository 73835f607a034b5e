//! The study's `report.html`: the verdict with its tables and figures, and a way into each neuron's own report.

use std::io::{self, Write};

use super::contents::Contents;
use super::digest::{self, Digest};
use super::evaluation::Evaluation;
use super::figures::Drawing;
use super::warnings::{Group, grouped};
use crate::base::numbers::counted;
use crate::report::file::Out;
use crate::report::flags::WithFlags;
use crate::report::html::page::{self, Escaped, section};

pub(super) fn write(contents: &Contents, out: &mut Out) -> io::Result<()> {
    let Contents { evaluation, sentences, warnings, figures } = contents;
    let results = evaluation.results.0;
    page::open(out, &format!("Arborage: a study of {}", counted(results.len(), "neuron")))?;
    let groups = grouped(warnings);
    if let Some(gravest) = groups.first().filter(|group| group.is_grave()) {
        let heading = Escaped(gravest.heading(results.len()));
        writeln!(
            out,
            "<p><b>Read the <a href=\"#warnings\">warnings</a> before these figures.</b> The gravest: {heading}.</p>"
        )?;
    }
    for sentence in sentences {
        writeln!(out, "<p>{}</p>", Escaped(sentence.with_flags()))?;
    }
    for Digest { title, rows, notes } in digest::all(evaluation) {
        section(out, &Escaped(title).to_string(), &notes.join(" "))?;
        page::table(out, &rows)?;
    }
    section(out, "Figures", "Each lies beside this page as SVG, with its numbers as CSV.")?;
    for Drawing { file, svg } in figures {
        writeln!(out, "<figure class=\"chart\"><figcaption>{file}</figcaption>\n{svg}</figure>")?;
    }
    write_neurons(evaluation, out)?;

    writeln!(out, "<div id=\"warnings\"></div>")?;
    let how = "By kind and algorithm, the gravest first; warnings.csv has them all. A neuron that failed has no part in the \
        figures.";
    section(out, "Warnings", how)?;
    if groups.is_empty() {
        writeln!(out, "<p>None.</p>")?;
    }
    groups.iter().try_for_each(|group| write_group(group, results.len(), out))?;
    page::close(out)
}

fn write_neurons(evaluation: &Evaluation, out: &mut Out) -> io::Result<()> {
    let how = "Each name opens that neuron's own report. Confidence is the score that its consensus is expected to get \
        against a gold standard. The lowest come first: they most need a person. Best is by score, with no gold standard.";
    section(out, "Neurons", how)?;
    write!(out, "<table><tr><th class=\"text\">neuron</th><th>confidence</th><th>members</th><th>outliers</th>")?;
    writeln!(out, "<th class=\"text\">best</th><th>its score</th></tr>")?;
    let mut by_need =
        Vec::from_iter(evaluation.results.0.iter().filter_map(|own| Some((own.subject, own.findings()?))));
    by_need.sort_by(|a, b| a.1.confidence.unwrap_or(1.0).total_cmp(&b.1.confidence.unwrap_or(1.0)));
    for (subject, findings) in by_need {
        let address: String = subject.folder.bytes().map(|byte| format!("%{byte:02X}")).collect();
        write!(out, "<tr><td class=\"text\"><a href=\"./{address}/report.html\">{}</a></td>", Escaped(&subject.name))?;
        let confidence = findings.confidence.map(|confidence| format!("{confidence:.2}")).unwrap_or_default();
        write!(out, "<td>{confidence}</td><td>{}</td><td>{}</td>", findings.entries.len(), findings.outliers())?;
        let (best, score) = findings.best().map(|(best, score)| (best, format!("{score:.3}"))).unwrap_or_default();
        writeln!(out, "<td class=\"text\">{}</td><td>{score}</td></tr>", Escaped(best))?;
    }
    writeln!(out, "</table>")
}

fn write_group(group: &Group, neurons: usize, out: &mut Out) -> io::Result<()> {
    let is_open = if group.is_grave() { " open" } else { "" };
    writeln!(out, "<details{is_open}><summary>{}</summary>", Escaped(group.heading(neurons)))?;
    let lines = group.0.iter().map(|warning| format!("{}: {}", warning.neuron, warning.problem.message));
    page::list(out, &lines.collect::<Vec<_>>())?;
    writeln!(out, "</details>")
}

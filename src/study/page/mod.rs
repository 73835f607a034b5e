//! The study's `report.html`: the verdict and its figures, each neuron's results, and a section for each algorithm.

mod algorithms;
mod heat_map;

use std::io::{self, Write};

use super::contents::Contents;
use super::digest::{self, Digest};
use super::evaluation::Evaluation;
use super::figures::Drawing;
use super::results::NeuronId;
use super::update::Outcome;
use super::verdict;
use super::warnings::{self, Group, grouped};
use crate::base::numbers::counted;
use crate::report::file::Out;
use crate::report::html::explorer::anchor_of_rank;
use crate::report::html::page::{self, Escaped, Fold};
use crate::report::html::script::Script;
use crate::report::html::table::Table;

/// With more algorithms than this, the figure alone stands beside the verdict, and its table is folded.
const SHORT_RANKING: usize = 8;

pub(super) fn write(contents: &Contents, out: &mut Out) -> io::Result<()> {
    let Contents { evaluation, figures, .. } = contents;
    let warnings: &Vec<_> = &evaluation.results.0.iter().flat_map(Outcome::public_warnings).collect();
    let (neurons, groups, script) = (evaluation.results.0.len(), grouped(warnings), Script::for_tables());
    let title = format!("{} on {}", counted(evaluation.algorithms.len(), "algorithm"), counted(neurons, "neuron"));
    page::open(out, &format!("Arborage: {title}"), &script)?;
    writeln!(out, "<div class=\"first\"><section id=\"answer\">")?;
    write_verdict(contents, &groups, out)?;
    writeln!(out, "</section><div>")?;
    let (leading, others) = figures.split_at(figures.len().min(1));
    leading.iter().try_for_each(|figure| write_figure(figure, out))?;
    let mut digests = digest::all(evaluation);
    if evaluation.leading().is_some() && evaluation.algorithms.len() <= SHORT_RANKING {
        let Digest { rows, notes, .. } = digests.remove(0);
        Table::of_rows(&rows).write(out)?;
        page::how(out, &notes.join(" "))?;
    }
    writeln!(out, "</div></div>")?;

    let how = "Each lies beside this page as SVG, with its numbers as CSV.";
    Fold { heading: "Figures", gist: "ranks, losses, bias and Sholl's profile, for a paper", how }
        .write(out, |out| others.iter().try_for_each(|figure| write_figure(figure, out)))?;
    for Digest { title, rows, notes } in digests {
        Fold { heading: &title, gist: "", how: &notes.join(" ") }.write(out, |out| Table::of_rows(&rows).write(out))?;
    }
    heat_map::write(evaluation, out)?;
    algorithms::write(evaluation, out)?;

    let gist = if warnings.is_empty() { "none".to_owned() } else { warnings.len().to_string() };
    let how = "By kind and algorithm, the gravest first; warnings.csv has them all. A neuron that failed has no part in the \
        figures.";
    Fold { heading: "Warnings", gist: &gist, how }
        .write(out, |out| groups.iter().try_for_each(|group| write_group(group, neurons, out)))?;
    page::close(out, &script)
}

fn write_verdict(Contents { evaluation, sentences, .. }: &Contents, groups: &[Group], out: &mut Out) -> io::Result<()> {
    let (basis, rest) = sentences.split_at(usize::from(evaluation.leading().is_some()));
    page::headline(out, "Verdict", &rest[0], &basis.concat())?;
    let grave = &groups[..groups.partition_point(Group::is_grave)];
    page::alarm(out, &warnings::sentences(grave, evaluation.results.0.len(), page::MOST_ALARMS))?;
    rest[1..].iter().try_for_each(|sentence| writeln!(out, "<p>{}</p>", Escaped(sentence)))?;
    page::how(out, &evaluation.leading().map(|ranking| verdict::meaning(ranking.measure)).unwrap_or_default())
}

fn write_figure(Drawing { file, svg }: &Drawing, out: &mut Out) -> io::Result<()> {
    writeln!(out, "<figure class=\"chart\" title=\"{file}\">\n{svg}</figure>")
}

fn write_group(group: &Group, neurons: usize, out: &mut Out) -> io::Result<()> {
    let is_open = if group.is_grave() { " open" } else { "" };
    writeln!(out, "<details{is_open}><summary>{}</summary>", Escaped(group.heading(neurons)))?;
    let lines = group.0.iter().map(|warning| format!("{}: {}", warning.neuron, warning.problem.message));
    page::list(out, &lines.collect::<Vec<_>>())?;
    writeln!(out, "</details>")
}

/// The way to a neuron's own report, opened on the best tracing of `algorithm` if that has one.
fn address(evaluation: &Evaluation, neuron: NeuronId, algorithm: Option<&str>) -> String {
    let outcome = &evaluation.results.0[neuron.0];
    let encoded = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let mut entries = outcome.findings().into_iter().flat_map(|findings| &findings.entries);
    let place = entries.position(|entry| Some(entry.algorithm.as_str()) == algorithm);
    let anchor = place.map(|place| format!("#{}", anchor_of_rank(place + 1))).unwrap_or_default();
    format!("./{}/report.html{anchor}", String::from_iter(outcome.subject.folder.bytes().map(encoded)))
}

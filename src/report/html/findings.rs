//! Where single members go wrong: hot spots, errors against the gold standard, and labels to swap.

use std::io::{self, Write};

use super::Report;
use super::page::{self, Fold};
use super::places::List;
use super::table::{Cell, Table};
use crate::analysis::Analysis;
use crate::base::numbers::{brief, counted};
use crate::report::file::Out;
use crate::report::text::{name, place};
use crate::score::hotspots::Hotspot;

pub(super) fn hot_spots(report: &Report, out: &mut Out) -> io::Result<()> {
    let spots = &report.analysis.hotspots;
    let gist = format!("{} where a tracing parts from the consensus", counted(spots.len(), "place"));
    let how = "The worst of all, and then the worst of the best tracing; hotspots.csv has every one. Cable is the length that \
        is missing, extra or joined wrongly. Support is the share of the vote against the tracing there.";
    Fold { heading: "Hot spots", gist: &gist, how }.write(out, |out| table(report, List::HotSpots, spots, out))
}

pub(super) fn gold_errors(report: &Report, out: &mut Out) -> io::Result<()> {
    let errors = &report.analysis.gold_errors;
    let gist = format!("{} where a tracing parts from the gold standard", counted(errors.len(), "place"));
    let how = "The largest of all, and then the largest of the tracing that ranks first; gold-errors.csv has every one. Cable \
        is the length that is missing, extra, misplaced or cut off. Differences of less than two tolerances are not listed.";
    Fold { heading: "Errors", gist: &gist, how }.write(out, |out| table(report, List::Errors, errors, out))
}

fn table(Report { analysis, places, .. }: &Report, list: List, spots: &[Hotspot], out: &mut Out) -> io::Result<()> {
    if spots.is_empty() {
        return writeln!(out, "<p>None.</p>");
    }
    // Against a gold standard, the support is always 1.
    let columns = if list == List::Errors { 6 } else { 7 };
    let (first, cable) =
        ([Cell::figure("rank"), Cell::text("tracing"), Cell::text("kind")], analysis.yardstick().heading("cable"));
    let mut table =
        Table::new(first.into_iter().chain(["x, y, z", "node", &cable, "support"].map(Cell::figure)).take(columns));
    for (target, shown) in places.in_list(list) {
        let spot = &spots[shown.rank - 1];
        let first = [Cell::figure(shown.rank), Cell::text(name(analysis.member(spot.member))), Cell::text(spot.word())];
        let figures =
            [place(analysis, spot.position), spot.node.to_string(), brief(spot.cable), format!("{:.2}", spot.support)];
        table.add(Some(target), first.into_iter().chain(figures.map(Cell::figure)).take(columns));
    }
    table.write(out)
}

pub(super) fn relabellings(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let words = analysis.suggestions.iter().take(5).map(|swap| {
        let ([a, b], member) = (swap.labels.map(|label| analysis.label_name(label)), analysis.member(swap.member));
        format!("{a} and {b} in {}: {}%", member.short_name, brief(100.0 * swap.gain))
    });
    let gist = counted(analysis.suggestions.len(), "swap");
    let how = "Swaps of two labels in one member, and the share of the variation that each would remove.";
    Fold { heading: "Suggested relabellings", gist: &gist, how }
        .write(out, |out| page::list(out, &Vec::from_iter(words)))
}

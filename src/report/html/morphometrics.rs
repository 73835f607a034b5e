//! The table of morphometrics.

use std::io;

use super::page::Fold;
use super::table::{Cell, Table};
use crate::analysis::Analysis;
use crate::morphometry::summary::Morphometric;
use crate::report::file::Out;
use crate::report::text;
use crate::tables::{MorphometricRow, Role};

fn cell(row: &MorphometricRow) -> Cell {
    let interval =
        row.low.zip(row.high).map(|(low, high)| format!("{} to {}", row.measure.show(low), row.measure.show(high)));
    Cell::figure(row.measure.show(row.value)).noted(interval)
}

pub(super) fn write(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let all = analysis.morphometric_rows();
    let headings = Morphometric::ALL.map(|measure| Cell::figure(measure.heading_in(analysis.yardstick())));
    let mut table = Table::new([Cell::text("neuron")].into_iter().chain(headings));
    let mut add = |name: &str, own: &[MorphometricRow]| {
        let note = own.iter().any(|row| row.low.is_some()).then_some("80% interval");
        table.add(None, [Cell::text(name).noted(note)].into_iter().chain(own.iter().map(cell)));
    };
    let (members, others): (Vec<_>, Vec<_>) =
        all.chunks(Morphometric::ALL.len()).partition(|own| own[0].role == Role::Member);
    // The consensus of one member is that member.
    for own in others.into_iter().filter(|own| own[0].role == Role::Gold || members.len() > 1) {
        add(if own[0].role == Role::Gold { "gold standard" } else { "consensus" }, own);
    }
    analysis.ranking().for_each(|member| add(&text::name(member), members[member.id.index()]));
    let how = if all.iter().any(|row| row.low.is_some()) {
        "The interval should hold a gold standard's figure four times in five. It comes from the errors of tracing \
        algorithms on BigNeuron's neurons, and not from how much these tracings differ."
    } else {
        "Cable, tips and forks count fragments too, and the others only what hangs from the soma."
    };
    Fold { heading: "Morphometrics", gist: "length, tips and branching", how }.write(out, |out| table.write(out))
}

//! The table of morphometrics.

use std::io;

use super::page::{self, section};
use crate::analysis::Analysis;
use crate::morphometry::summary::Morphometric;
use crate::report::file::Out;
use crate::tables::{MorphometricRow, Role};

pub(super) fn write(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let all = analysis.morphometric_rows();
    let line = |name: &str, cells: Vec<String>| [vec![name.to_owned()], cells].concat();
    let mut rows = vec![line("", Morphometric::ALL.map(|measure| measure.heading().to_owned()).to_vec())];
    let values = |own: &[MorphometricRow]| own.iter().map(|row| row.measure.show(row.value)).collect();
    let interval =
        |row: &MorphometricRow| Some(format!("{} to {}", row.measure.show(row.low?), row.measure.show(row.high?)));
    let (members, others): (Vec<_>, Vec<_>) =
        all.chunks(Morphometric::ALL.len()).partition(|own| own[0].role == Role::Member);
    // The consensus of one member is that member.
    for own in others.into_iter().filter(|own| own[0].role == Role::Gold || members.len() > 1) {
        rows.push(line(if own[0].role == Role::Gold { "gold standard" } else { "consensus" }, values(own)));
        rows.extend(own.iter().map(interval).collect::<Option<_>>().map(|cells| line("its 80% interval", cells)));
    }
    rows.extend(analysis.ranking().map(|member| line(&member.short_name, values(members[member.id.index()]))));
    let how = if all.iter().any(|row| row.low.is_some()) {
        "The interval should hold a gold standard's figure four times in five. It comes from the errors of tracing \
        algorithms on BigNeuron's neurons, and not from how much these members differ."
    } else {
        "Cable, tips and forks count fragments too, and the others only what hangs from the soma."
    };
    section(out, "Morphometrics", how)?;
    page::table(out, &rows)
}

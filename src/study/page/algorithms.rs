//! A section for each algorithm: why it loses, its bias, and its worst neurons.

use std::io::{self, Write};

use super::address;
use crate::base::numbers::counted;
use crate::base::statistics::mean_if_any;
use crate::morphometry::summary::Morphometric;
use crate::report::figure::error_colour;
use crate::report::file::Out;
use crate::report::html::page::{self, Fold};
use crate::report::html::table::{Cell, Table};
use crate::report::text::abridged;
use crate::score::hotspots::ErrorKind;
use crate::study::evaluation::Evaluation;
use crate::study::ranking::{Ranking, Standing};
use crate::study::results::NeuronId;
use crate::study::verdict::{self, FEW_ALGORITHMS};

const WORST_SHOWN: usize = 5;

pub(super) fn write(evaluation: &Evaluation, out: &mut Out) -> io::Result<()> {
    for tracings in &evaluation.algorithms {
        let algorithm = tracings.algorithm;
        let standing = evaluation.leading().and_then(|ranking| Some((ranking, ranking.standing(algorithm)?)));
        let mut gist = Vec::new();
        if let Some((ranking, standing)) = standing {
            let mean =
                standing.mean.map(|mean| format!(", mean {} {}", ranking.measure, ranking.measure.show(mean.value)));
            gist.push(format!("rank {}{}", standing.rank, mean.unwrap_or_default()));
        }
        let no_result = tracings.lacking(evaluation.measure).len();
        if no_result > 0 {
            gist.push(format!("no result on {}", counted(no_result, "neuron")));
        }
        let how = verdict::whereabouts(evaluation, algorithm).unwrap_or_default();
        let worst = standing.map(|(ranking, standing)| worst_neurons(evaluation, ranking, standing));
        let tables = [losses(evaluation, algorithm), bias(evaluation, algorithm), worst];
        let fold = Fold { heading: algorithm, gist: &gist.join("; "), how: &how };
        fold.write_as(evaluation.algorithms.len() <= FEW_ALGORITHMS, out, |out| {
            writeln!(out, "<div class=\"columns\">")?;
            tables.iter().flatten().try_for_each(|table| table.write(out))?;
            writeln!(out, "</div>")
        })?;
    }
    Ok(())
}

/// The bars of all algorithms have one scale.
fn losses(evaluation: &Evaluation, algorithm: &str) -> Option<Table> {
    let losses = evaluation.whole_losses().find(|row| row.algorithm == algorithm)?.losses;
    let largest = evaluation.whole_losses().map(|row| row.losses.get(row.losses.worst())).fold(1e-3, f64::max);
    let mut table = Table::new([Cell::text("why it loses"), Cell::figure("score lost")]);
    for kind in ErrorKind::ALL {
        let bar = page::bar(losses.get(kind) / largest, error_colour(kind));
        table.add(
            None,
            [Cell::text(format!("{kind} cable")), Cell::figure(format!("{:.3}", losses.get(kind))).followed_by(&bar)],
        );
    }
    Some(table)
}

fn bias(evaluation: &Evaluation, algorithm: &str) -> Option<Table> {
    let rows =
        Vec::from_iter(Morphometric::ALL.into_iter().filter_map(|measure| evaluation.bias_of(algorithm, measure)));
    let ratio = Cell::figure("ratio").titled(format!("The median ratio to {}", evaluation.reference_name()));
    let mut table = Table::new([Cell::text("its bias"), ratio, Cell::figure("95% interval")]);
    for row in &rows {
        let interval = row.low.zip(row.high).map(|(low, high)| format!("{low:.2} to {high:.2}")).unwrap_or_default();
        table.add(
            None,
            [Cell::text(row.measure.heading()), Cell::figure(format!("{:.2}", row.ratio)), Cell::figure(interval)],
        );
    }
    (!rows.is_empty()).then_some(table)
}

fn worst_neurons(evaluation: &Evaluation, ranking: &Ranking, standing: &Standing) -> Table {
    let (measure, mut values) = (ranking.measure, Vec::from_iter(&standing.values));
    values.sort_by(|a, b| (measure.sign() * a.1).total_cmp(&(measure.sign() * b.1)));
    let others = Cell::figure("the others").titled("Their mean on that neuron");
    let mut table = Table::new([Cell::text("its worst neurons"), Cell::figure(measure), others, Cell::text("mostly")]);
    for (&neuron, &value) in values.into_iter().take(WORST_SHOWN) {
        let name = Cell::text(abridged(evaluation.results.name(neuron), 32));
        let others = ranking.standings.iter().filter(|own| own.algorithm != standing.algorithm);
        let others = mean_if_any(others.filter_map(|own| own.values.get(&neuron).copied()));
        let cells = [
            name.linked(&address(evaluation, neuron, Some(standing.algorithm))),
            Cell::figure(measure.show(value)),
            Cell::figure(others.map(|mean| measure.show(mean)).unwrap_or_default()),
            Cell::text(
                main_loss(evaluation, neuron, standing.algorithm).map(|kind| kind.to_string()).unwrap_or_default(),
            ),
        ];
        table.add(None, cells);
    }
    table
}

fn main_loss(evaluation: &Evaluation, neuron: NeuronId, algorithm: &str) -> Option<ErrorKind> {
    let findings = evaluation.results.0[neuron.0].findings()?;
    findings.losses(findings.entries.iter().find(|entry| entry.algorithm == algorithm)?)?.notable()
}

//! Neurons by algorithms, in the colours of a measure. Each cell opens that tracing in its neuron's report.

use std::io::{self, Write};

use super::address;
use crate::base::statistics::{ascending, quantile, share};
use crate::report::figure::ramp;
use crate::report::file::Out;
use crate::report::html::keys;
use crate::report::html::page::{self, Fold};
use crate::report::html::table::{Cell, Table};
use crate::report::text::abridged;
use crate::study::evaluation::Evaluation;
use crate::study::findings::Findings;
use crate::study::ranking::{Ranking, Standing};
use crate::study::results::NeuronId;

/// With more algorithms than this, their names stand upright.
const ROOMY: usize = 10;
/// With more neurons than this, the table is folded, so that the algorithms' sections can be found.
const SHORT: usize = 40;
const WIDEST_NAME: usize = 32;

/// The [`ramp`], pale enough to write on.
fn tint(along: f64) -> [u8; 3] {
    ramp(along).map(|channel| channel / 2 + 127)
}

pub(super) fn write(evaluation: &Evaluation, out: &mut Out) -> io::Result<()> {
    let how = "A name opens that neuron's report, and a cell opens it on that tracing. Confidence is the score that the \
        neuron's consensus is expected to get against a gold standard. The lowest come first: they most need a person. An \
        empty cell has no result.";
    let fold = Fold { heading: "Neurons", gist: "each algorithm on each neuron", how };
    fold.write_as(evaluation.results.0.len() <= SHORT, out, |out| {
        write_one(evaluation, evaluation.leading(), out)?;
        evaluation.second().into_iter().try_for_each(|ranking| write_one(evaluation, Some(ranking), out))
    })
}

/// With no `ranking` it still leads to each report.
fn write_one(evaluation: &Evaluation, ranking: Option<&Ranking>, out: &mut Out) -> io::Result<()> {
    let standings = ranking.map_or(&[][..], |own| &own.standings);
    let scale = ranking.map(Scale::of);
    scale.iter().try_for_each(|scale| writeln!(out, "<p class=\"key\">{}</p>", scale.key()))?;

    let names = standings.iter().map(|own| Cell::figure(abridged(own.algorithm, WIDEST_NAME)).titled(own.algorithm));
    let mut table = Table::new([Cell::text("neuron"), Cell::figure("confidence")].into_iter().chain(names));
    let mut by_need: Vec<(NeuronId, &Findings)> = evaluation.results.neurons().collect();
    by_need.sort_by(|a, b| a.1.confidence.unwrap_or(1.0).total_cmp(&b.1.confidence.unwrap_or(1.0)));
    for (neuron, findings) in by_need {
        let name = Cell::text(abridged(evaluation.results.name(neuron), WIDEST_NAME))
            .linked(&address(evaluation, neuron, None));
        let confidence = Cell::figure(findings.confidence.map(|own| format!("{own:.2}")).unwrap_or_default());
        let cell = |standing: &Standing| match scale.as_ref().zip(standing.values.get(&neuron)) {
            Some((scale, &value)) => scale.cell(value).linked(&address(evaluation, neuron, Some(standing.algorithm))),
            None => Cell::figure(""),
        };
        table.add(None, [name, confidence].into_iter().chain(standings.iter().map(cell)));
    }
    table.styled(if standings.len() > ROOMY { "heat crowded" } else { "heat" }).write(out)?;
    let failed = evaluation.results.0.iter().filter(|own| own.failure().is_some()).map(|own| own.subject.name.as_str());
    let failed = Vec::from_iter(failed).join(", ");
    page::how(out, &if failed.is_empty() { failed } else { format!("Failed, with no report: {failed}.") })
}

struct Scale<'a> {
    ranking: &'a Ranking<'a>,
    /// The values that get the colours of the worst and of the best. A few failures must not take up all between.
    ends: [f64; 2],
}

impl<'a> Scale<'a> {
    fn of(ranking: &'a Ranking<'a>) -> Self {
        let values = ascending(ranking.standings.iter().flat_map(|own| own.values.values().copied()));
        let shares = if ranking.measure.sign() > 0.0 { [0.05, 1.0] } else { [0.95, 0.0] };
        Self { ranking, ends: shares.map(|share| quantile(&values, share)) }
    }

    fn key(&self) -> String {
        let (measure, [worst, best]) = (self.ranking.measure, self.ends.map(|end| self.ranking.measure.show(end)));
        keys::scale(&format!("{measure}: {worst} or worse"), &best, tint)
    }

    fn cell(&self, value: f64) -> Cell {
        let (measure, [worst, best]) = (self.ranking.measure, self.ends);
        let is_short = measure.is_share() && self.ranking.standings.len() > ROOMY;
        let figure = if is_short { format!("{value:.2}") } else { measure.show(value) };
        Cell::figure(figure).shaded(tint(1.0 - share((best - value).abs(), (best - worst).abs())))
    }
}

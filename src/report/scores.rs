//! [`Scores`] as CSV, and as a table for the terminal.

use std::io::{self, Write};

use super::csv;
use super::sheet::Sheet;
use super::text::{self, abridged};
use crate::analysis::{Scores, names};
use crate::base::numbers::{PRINTS_AS_ZERO, brief};
use crate::base::statistics::mean;
use crate::base::yardstick::Yardstick;
use crate::tables::{Row, ScoreRow, Table, is_asked_for, is_share};

/// The columns of the terminal's table, with their headings.
const SHOWN: [(&str, &str); 13] = [
    ("gold_precision", "precision"),
    ("gold_recall", "recall"),
    ("gold_f1", "F1"),
    ("gold_path_agreement", "paths"),
    ("gold_diadem", "DIADEM"),
    ("gold_fiber_f1", "fiber F1"),
    ("gold_mes", "MES"),
    ("gold_erl", "ERL"),
    ("gold_splits", "splits"),
    ("gold_merges", "merges"),
    ("gold_length_f1", "length F1"),
    ("gold_critical_f1", "nodes F1"),
    ("gold_ssd", "SSD"),
];

/// Those of them that are lengths.
const LENGTHS: [&str; 2] = ["gold_erl", "gold_ssd"];

/// Each tracing's number in each column, where that has one.
fn numbers(scores: &Scores) -> Vec<Vec<Option<f64>>> {
    let of_row = |row: ScoreRow| {
        let mut numbers = Vec::new();
        row.cells(&mut |cell| numbers.push(cell.number()));
        numbers
    };
    scores.rows().map(of_row).collect()
}

/// A column that some tracing lacks has none: it would be the mean of the easy ones.
fn means(numbers: &[Vec<Option<f64>>]) -> Vec<Option<f64>> {
    let of_column = |column: usize| numbers.iter().map(|row| row[column]).collect::<Option<Vec<f64>>>().map(mean);
    (0..ScoreRow::columns().len()).map(of_column).collect()
}

/// Writes [`Scores::rows`] as CSV, with the columns of the metrics that were asked for.
pub fn write_scores(scores: &Scores, out: &mut impl Write) -> io::Result<()> {
    csv::some_columns(scores.rows(), |column| is_asked_for(column, &scores.metrics), out)
}

/// The same as typed columns.
pub fn score_table(scores: &Scores) -> Table {
    Table::of(scores.rows(), |column| is_asked_for(column, &scores.metrics))
}

/// Writes [`Scores::diadem_rows`] as CSV.
pub fn write_diadem_nodes(scores: &Scores, out: &mut impl Write) -> io::Result<()> {
    csv::table(scores.diadem_rows(), out)
}

/// A last row for [`write_scores`].
pub(crate) fn write_means(scores: &Scores, out: &mut impl Write) -> io::Result<()> {
    let mut sheet = Sheet::headless(out);
    sheet.raw("mean");
    for (column, mean) in ScoreRow::columns().iter().zip(means(&numbers(scores))).skip(1) {
        if is_asked_for(column, &scores.metrics) {
            sheet.number(mean);
        }
    }
    sheet.end()?;
    sheet.finish()
}

/// With `has_diadem_defaults`, a DIADEM score of 0 says nothing of the tracing, and is not shown; nor is their mean.
pub(crate) fn write_text(
    scores: &Scores,
    has_means: bool,
    has_diadem_defaults: bool,
    out: &mut impl Write,
) -> io::Result<()> {
    let columns = ScoreRow::columns();
    let is_shown = |&(column, _): &(&str, &str)| is_asked_for(column, &scores.metrics);
    let has_void_diadem = has_diadem_defaults
        && scores.tracings.iter().any(|own| own.metrics.diadem.is_some_and(|own| own < PRINTS_AS_ZERO));
    let line = |name: &str, numbers: &[Option<f64>], partner: String, is_mean: bool| {
        let cell = |(column, _): (&str, &str)| {
            let number = columns.iter().position(|own| own == column).and_then(|place| numbers[place]);
            number.map_or(String::new(), |own| match column {
                "gold_diadem" if has_void_diadem && (own < PRINTS_AS_ZERO || is_mean) => "-".to_owned(),
                _ if is_share(column) => format!("{own:.3}"),
                _ if own.fract() == 0.0 => own.to_string(),
                _ => brief(own),
            })
        };
        [abridged(name, 40)].into_iter().chain(SHOWN.into_iter().filter(is_shown).map(cell)).chain([partner]).collect()
    };
    let unit = scores.tracings.first().and_then(|own| own.unit);
    let yardstick = Yardstick::of(unit.filter(|_| scores.tracings.iter().all(|own| own.unit == unit)));
    let with_unit = |(column, heading): (&str, &str)| match LENGTHS.contains(&column) {
        true => yardstick.heading(heading),
        false => heading.to_owned(),
    };
    let headings = Vec::from_iter(SHOWN.into_iter().filter(is_shown).map(with_unit));
    let last = if has_means { "against" } else { "" };
    let mut rows = vec![[vec!["tracing".to_owned()], headings, vec![last.to_owned()]].concat()];
    let (files, numbers) = (Vec::from_iter(scores.tracings.iter().map(|own| own.file.as_path())), numbers(scores));
    let names = names::of(&files).into_iter().map(|(whole, short)| if has_means { whole } else { short });
    let partners =
        scores.tracings.iter().map(|own| own.reference.file_name().filter(|_| has_means).unwrap_or_default());
    let partners = partners.map(|name| abridged(&name.to_string_lossy(), 40));
    rows.extend(names.zip(&numbers).zip(partners).map(|((name, own), partner)| line(&name, own, partner, false)));
    rows.extend(has_means.then(|| line("mean", &means(&numbers), String::new(), true)));
    text::table(&rows, &[0, rows[0].len() - 1], out)?;

    let tolerances = crate::base::statistics::ascending(scores.tracings.iter().map(|own| own.tolerance));
    let [least, most] = [tolerances.first(), tolerances.last()].map(|own| brief(own.copied().unwrap_or(0.0)));
    let range = yardstick.after(&if least == most { least } else { format!("{least} to {most}") });
    writeln!(
        out,
        "\nCable within {range} of the gold standard counts as the same; --tolerance sets that. --csv has every figure."
    )?;
    if has_void_diadem {
        writeln!(
            out,
            "DIADEM's official defaults give most real tracings 0, which is shown as -; choose a --diadem-preset."
        )?;
    }
    Ok(())
}

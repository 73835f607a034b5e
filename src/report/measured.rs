//! [`Measurements`] as tables for the terminal.

use std::collections::HashMap;
use std::io::{self, Write};

use super::text::{self, abridged};
use crate::analysis::{BarcodeDistances, Measurements, names};
use crate::base::numbers::brief;
use crate::base::statistics::share;
use crate::base::yardstick::Yardstick;
use crate::morphometry::summary::Morphometric;
use crate::tables::{Cell, Table};

const WIDEST_NAME: usize = 40;
/// An odd one out that is less than this many times as far away as the others are apart is hardly odd.
const PLAINLY_ODD: f64 = 1.5;

fn short_names(found: &Measurements) -> Vec<String> {
    let files = Vec::from_iter(found.neurons.iter().map(|own| own.file.as_path()));
    names::of(&files).into_iter().map(|(name, _)| abridged(&name, WIDEST_NAME)).collect()
}

fn unit(found: &Measurements) -> String {
    match found.unit {
        Some(unit) => format!("Lengths are in {}.", Yardstick::Stated(unit).symbol()),
        None if found.options.scale == [1.0; 3] => "Lengths are in the files' unit, which --unit names.".to_owned(),
        None => "Lengths are in the files' unit, times --scale.".to_owned(),
    }
}

pub(crate) fn summary(found: &Measurements, out: &mut impl Write) -> io::Result<()> {
    let headings = Morphometric::ALL.map(|measure| measure.heading_in(Yardstick::of(found.unit)));
    let mut rows = vec![[&["neuron".to_owned()][..], &headings].concat()];
    let summaries = found.summary_rows();
    let has_parts = summaries.iter().any(|row| row.axon_length > 0.0 && row.dendrite_length > 0.0);
    if has_parts {
        rows[0].extend(["axon", "dendrite"].map(|part| Yardstick::of(found.unit).heading(part)));
    }
    for (name, row) in short_names(found).into_iter().zip(summaries) {
        let mut cells = vec![name];
        cells.extend(Morphometric::ALL.map(|measure| measure.show(row.morphometrics.get(measure))));
        if has_parts {
            cells.extend([row.axon_length, row.dendrite_length].map(brief));
        }
        rows.push(cells);
    }
    text::table(&rows, &[0], out)?;
    writeln!(out, "\n{} --csv has more figures, and --table other tables.", unit(found))
}

pub(crate) fn distances(found: &Measurements, distances: &BarcodeDistances, out: &mut impl Write) -> io::Result<()> {
    let names = short_names(found);
    any_table(found, &Table::of(found.distance_rows(distances).into_iter(), |column| column != "odd_one_out"), out)?;
    let Some(odd) = distances.odd_one_out else {
        let cause =
            if names.len() < 3 { "that takes three neurons" } else { "two or more are equally far from the rest" };
        return writeln!(out, "There is no odd one out: {cause}.");
    };
    let [to_others, among_others] = [odd.to_others, odd.among_others].map(|own| Yardstick::of(found.unit).show(own));
    let is_plain = odd.among_others == 0.0 || share(odd.to_others, odd.among_others) >= PLAINLY_ODD;
    writeln!(
        out,
        "The odd one out is {}{}: its median distance to the others is {to_others}, and that among them {among_others}.",
        names[odd.place],
        if is_plain { "" } else { ", though not by much" }
    )
}

/// With short names, and rounded.
pub(crate) fn any_table(found: &Measurements, table: &Table, out: &mut impl Write) -> io::Result<()> {
    let names: HashMap<_, _> =
        found.neurons.iter().map(|own| own.file.to_string_lossy()).zip(short_names(found)).collect();
    let show = |cell: Cell| match cell {
        Cell::Text(text) => names.get(&text).cloned().unwrap_or_else(|| abridged(&text, WIDEST_NAME)),
        Cell::Count(count) => count.to_string(),
        Cell::Number(number) => brief(number),
        _ => String::new(),
    };
    let headings = table.columns.iter().map(|column| column.name.replace('_', " "));
    let mut rows: Vec<Vec<String>> = vec![headings.collect()];
    for row in 0..table.row_count() {
        rows.push(table.columns.iter().map(|column| show(column.cell(row))).collect());
    }
    text::table(&rows, &[0], out)?;
    writeln!(out, "\n{}", unit(found))
}

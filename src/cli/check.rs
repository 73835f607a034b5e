//! `arborage check`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use rayon::prelude::*;

use super::{WithFlags, complain, print};
use crate::base::numbers::counted;
use crate::base::yardstick::Yardstick;
use crate::report::fixed;
use crate::report::sheet::Sheet;
use crate::report::text::printable;
use crate::source::discover::{self, Listing};
use crate::source::inspect::{Counts, Inspection};
use crate::{Error, Options, Parts, Problem};

/// List every problem of every file, and write standard SWC on request
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arborage check tracings/
  arborage check tracings/ --csv > inventory.csv
  arborage check tracings/ --fix -o clean/")]
pub(super) struct Check {
    /// Files, or folders of them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Print CSV: file, status, nodes, trees, tips, cable_length, problems
    #[arg(long)]
    csv: bool,
    /// Write each tracing that can be read as standard SWC
    #[arg(long, requires = "output")]
    fix: bool,
    /// The folder for the fixed files
    #[arg(short, long, value_name = "DIR", requires = "fix")]
    output: Option<PathBuf>,
    /// What the tracings within one file or archive are [default: the likelier]
    #[arg(long, value_enum)]
    parts: Option<Parts>,
    /// The array to take from .vti files
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
}

fn status(inspection: &Inspection) -> &'static str {
    match inspection.counts {
        None => "error",
        Some(_) if inspection.problems.is_empty() => "ok",
        Some(_) => "warning",
    }
}

fn write_text(inspection: &Inspection, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{}: {}", printable(&inspection.file.to_string_lossy()), status(inspection))?;
    if let Some(Counts { nodes, trees, tips, cable_length, unit }) = inspection.counts {
        let cable = cable_length.map(|cable| format!(", {} of cable", Yardstick::of(unit).show(cable)));
        let counts = [counted(nodes, "node"), counted(trees, "tree"), counted(tips, "tip")];
        write!(out, " ({}{})", counts.join(", "), cable.unwrap_or_default())?;
    }
    writeln!(out)?;
    for problem in &inspection.problems {
        writeln!(out, "  {}", printable(&problem.clone().or_in_file(&inspection.file).with_flags()))?;
    }
    if inspection.unlisted > 0 {
        writeln!(out, "  and {}, not listed", counted(inspection.unlisted, "more fault"))?;
    }
    Ok(())
}

fn write_row(inspection: &Inspection, sheet: &mut Sheet<impl Write>) -> io::Result<()> {
    // Spreadsheets cut a cell at 32,767 characters.
    const MOST_LISTED: usize = 200;
    sheet.path(&inspection.file).raw(status(inspection));
    match inspection.counts {
        Some(counts) => sheet.count(counts.nodes).count(counts.trees).count(counts.tips).number(counts.cable_length),
        None => sheet.numbers::<4>(None),
    };
    let without_file = |problem: &Problem| {
        Problem { file: problem.file.clone().filter(|file| *file != inspection.file), ..problem.clone() }.with_flags()
    };
    let mut listed: Vec<String> = inspection.problems.iter().take(MOST_LISTED).map(without_file).collect();
    let unlisted = inspection.problems.len() - listed.len() + inspection.unlisted;
    if unlisted > 0 {
        listed.push(format!("and {unlisted} more, which are not listed"));
    }
    sheet.text(&listed.join(" | ")).end()
}

impl Check {
    pub fn run(self) -> Result<ExitCode, Error> {
        let options = Options { field: self.field.clone(), parts: self.parts, ..Options::default() };
        let Listing { files, passed_over } = discover::files(&self.inputs)?;
        for note in passed_over {
            complain("warning", note);
        }
        let by_file: Vec<_> = files.par_iter().map(|file| Inspection::of(file, &options)).collect();
        let inspections: Vec<&Inspection> = by_file.iter().flatten().collect();
        print(|out| {
            if !self.csv {
                return inspections.iter().try_for_each(|inspection| write_text(inspection, out));
            }
            let mut sheet = Sheet::new(out, "file,status,nodes,trees,tips,cable_length,problems")?;
            inspections.iter().try_for_each(|inspection| write_row(inspection, &mut sheet))?;
            sheet.finish()
        })?;
        let neurons = files.iter().zip(&by_file).filter(|(_, members)| members[0].is_neuron());
        let neurons: Vec<_> = neurons
            .map(|(file, members)| (file.as_path(), members.iter().map(|own| own.file.as_path()).collect()))
            .collect();
        if let Some(output) = self.output.as_deref().filter(|_| !neurons.is_empty()) {
            for note in fixed::write(&neurons, output, &options)? {
                complain("warning", note);
            }
        }
        Ok(ExitCode::from(u8::from(inspections.iter().any(|inspection| inspection.counts.is_none()))))
    }
}

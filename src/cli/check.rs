//! `arborage check`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use rayon::prelude::*;

use super::print;
use crate::report::folder::Folder;
use crate::report::sheet::{Sheet, brief};
use crate::report::text::printable;
use crate::source::discover::{self, Format, split_name};
use crate::source::{Content, Input};
use crate::{Error, Options, Problem};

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
    /// Write each SWC file that can be read as standard SWC
    #[arg(long, requires = "output")]
    fix: bool,
    /// The folder for the fixed files
    #[arg(short, long, value_name = "DIR", requires = "fix")]
    output: Option<PathBuf>,
    /// The array to take from .vti files
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
}

struct Finding {
    file: PathBuf,
    /// Nodes, trees and tips; `None` if the file was refused.
    counts: Option<[usize; 3]>,
    cable_length: Option<f64>,
    problems: Vec<Problem>,
}

impl Finding {
    fn of(file: &Path, options: &Options) -> Self {
        let blank = Self { file: file.to_owned(), counts: None, cable_length: None, problems: Vec::new() };
        if split_name(file).1.is_some_and(|format| format != Format::Swc) {
            return match Input::read(file, options) {
                Ok(Input { content: Content::Tree(named, _), warnings, .. }) => Self {
                    counts: Some([named.ids.len(), 1, named.tree.leaves().count()]),
                    problems: warnings,
                    ..blank
                },
                other => Self { problems: other.err().into_iter().collect(), ..blank },
            };
        }
        match arborage_swc::read(file) {
            Ok(arborage_swc::Reading { morphology, warnings, .. }) => Self {
                counts: Some([morphology.nodes().len(), morphology.trees(), morphology.tips()]),
                cable_length: Some(morphology.cable_length()),
                problems: warnings.iter().map(|warning| Problem::at_line(warning.line, &warning.repair)).collect(),
                ..blank
            },
            Err(mut error) => {
                let further = std::mem::take(&mut error.further);
                Self { problems: [error].into_iter().chain(further).map(Problem::from).collect(), ..blank }
            }
        }
    }

    fn status(&self) -> &'static str {
        match self.counts {
            None => "error",
            Some(_) if self.problems.is_empty() => "ok",
            Some(_) => "warning",
        }
    }

    fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{}: {}", printable(&self.file.to_string_lossy()), self.status())?;
        self.counts
            .map_or(Ok(()), |[nodes, trees, tips]| write!(out, " (nodes {nodes}, trees {trees}, tips {tips}"))?;
        self.cable_length.map_or(Ok(()), |cable| write!(out, ", cable {}", brief(cable)))?;
        writeln!(out, "{}", if self.counts.is_some() { ")" } else { "" })?;
        self.problems
            .iter()
            .try_for_each(|problem| writeln!(out, "  {}", printable(&problem.clone().in_file(&self.file).to_string())))
    }

    fn write_row(&self, sheet: &mut Sheet<impl Write>) -> io::Result<()> {
        // Spreadsheets cut a cell at 32,767 characters.
        const MOST: usize = 200;
        sheet.path(&self.file).raw(self.status());
        (0..3).for_each(|column| {
            _ = sheet.raw(&self.counts.map(|counts| counts[column].to_string()).unwrap_or_default())
        });
        let listed =
            self.problems.iter().take(MOST).map(|problem| Problem { file: None, ..problem.clone() }.to_string());
        let rest = (self.problems.len() > MOST).then(|| format!("and {} more", self.problems.len() - MOST));
        sheet.number(self.cable_length).text(&listed.chain(rest).collect::<Vec<_>>().join(" | ")).end()
    }
}

impl Check {
    pub fn run(self) -> Result<ExitCode, Error> {
        let options = Options { field: self.field.clone(), ..Options::default() };
        let findings: Vec<_> =
            discover::files(&self.inputs)?.par_iter().map(|file| Finding::of(file, &options)).collect();
        print(|out| {
            if !self.csv {
                return findings.iter().try_for_each(|finding| finding.write_text(out));
            }
            let mut sheet = Sheet::new(out, "file,status,nodes,trees,tips,cable_length,problems")?;
            findings.iter().try_for_each(|finding| finding.write_row(&mut sheet))?;
            sheet.finish()
        })?;
        self.output.as_deref().map_or(Ok(()), |output| fix(&findings, output))?;
        Ok(ExitCode::from(u8::from(findings.iter().any(|finding| finding.counts.is_none()))))
    }
}

fn fix(findings: &[Finding], output: &Path) -> Result<(), Error> {
    let mut files = Folder::of_inputs().keeping_earlier();
    let mut taken = HashSet::new();
    for Finding { file, .. } in findings.iter().filter(|finding| finding.cable_length.is_some()) {
        let stem = split_name(file).0.replace(char::is_control, "_");
        let mut names =
            (1..).map(|number| if number == 1 { format!("{stem}.swc") } else { format!("{stem}-{number}.swc") });
        files.add(names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default(), move |out| {
            let (standard, changes) = arborage_swc::read(file).map_err(io::Error::other)?.morphology.standardised();
            changes.iter().for_each(|change| super::complain("warning", Problem::of(file, change)));
            arborage_swc::write(
                out,
                &standard,
                &format!("Standard SWC from {}", file.file_name().unwrap_or_default().display()),
            )
        });
    }
    if taken.is_empty() { Ok(()) } else { files.publish(output, findings.iter().map(|finding| finding.file.as_path())) }
}

//! Everything that is wrong with one file, found in one pass.

use std::path::{Path, PathBuf};

use super::endings::Format;
use super::formats::Tracing;
use super::input::{Content, Input, lack_of_links, load, note_on_merging, request, tracings};
use super::neuron::Neuron;
use crate::base::error::{Problem, Problems};
use crate::base::unit::Unit;
use crate::options::Options;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Counts {
    pub nodes: usize,
    pub trees: usize,
    pub tips: usize,
    /// Only a neuron has cable.
    pub cable_length: Option<f64>,
    pub unit: Option<Unit>,
}

pub(crate) struct Inspection {
    pub file: PathBuf,
    /// `None` if the file is refused.
    pub counts: Option<Counts>,
    /// Faults and repairs, in line order.
    pub problems: Vec<Problem>,
    /// How many more faults there are.
    pub unlisted: usize,
}

impl Inspection {
    /// One for each member in the file at `path`, or for the one that it names within a file.
    pub fn of(path: &Path, options: &Options) -> Vec<Self> {
        read(path, options).unwrap_or_else(|Problems { mut faults, repairs, unlisted }| {
            faults.extend(repairs);
            faults.sort_by_key(|problem| (problem.file.clone().filter(|file| file != path), problem.line));
            vec![Self { file: path.to_owned(), counts: None, problems: faults, unlisted }]
        })
    }

    fn of_tracing(tracing: Tracing, options: &Options) -> Self {
        let Tracing { file, morphology, unit, mut warnings, gaps, .. } = tracing.in_its_unit();
        let (neuron, merged) = Neuron::from_morphology(&morphology, &gaps, options);
        let counts = Counts {
            nodes: morphology.nodes().len(),
            trees: morphology.trees(),
            tips: morphology.tips(),
            cable_length: Some(neuron.cable_length()),
            unit,
        };
        warnings.extend(lack_of_links(&morphology));
        warnings.extend(note_on_merging(merged, &neuron));
        Self { file, counts: Some(counts), problems: warnings, unlisted: 0 }
    }

    pub fn is_neuron(&self) -> bool {
        self.counts.is_some_and(|counts| counts.cable_length.is_some())
    }
}

/// The tracings in the file at `path`, or the one that it names within a file.
pub(crate) fn tracings_at(path: &Path, options: &Options) -> Result<Vec<Tracing>, Problems> {
    let (file, wanted) = request(path);
    tracings(file, &load(file)?.0, &wanted, options)
}

fn read(path: &Path, options: &Options) -> Result<Vec<Inspection>, Problems> {
    let (file, wanted) = request(path);
    let (bytes, format) = load(file)?;
    if format == Format::Tracing {
        let found = tracings(file, &bytes, &wanted, options)?;
        return Ok(found.into_iter().map(|tracing| Inspection::of_tracing(tracing, options)).collect());
    }
    let input = Input::of_tree_or_field(file, &bytes, format, options)?;
    let Content::Tree(named, _) = &input.content else { unreachable!("only a tracing gives a neuron") };
    let counts =
        Counts { nodes: named.ids.len(), trees: 1, tips: named.tree.leaves().count(), cable_length: None, unit: None };
    Ok(vec![Inspection { file: input.file, counts: Some(counts), problems: input.warnings, unlisted: 0 }])
}

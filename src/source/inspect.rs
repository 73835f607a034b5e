//! Everything that is wrong with one file, found in one pass.

use std::path::{Path, PathBuf};

use super::discover::Format;
use super::input::{Content, Input, lack_of_links, load};
use super::neuron::Neuron;
use crate::error::{Problem, Problems};
use crate::options::Options;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Counts {
    pub nodes: usize,
    pub trees: usize,
    pub tips: usize,
    /// Only a neuron has cable.
    pub cable_length: Option<f64>,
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
    pub fn of(file: &Path, options: &Options) -> Self {
        match read(file, options) {
            Ok((counts, problems)) => Self { file: file.to_owned(), counts: Some(counts), problems, unlisted: 0 },
            Err(Problems { mut faults, repairs, unlisted }) => {
                faults.extend(repairs);
                faults.sort_by_key(|problem| problem.line);
                Self { file: file.to_owned(), counts: None, problems: faults, unlisted }
            }
        }
    }

    pub fn is_neuron(&self) -> bool {
        self.counts.is_some_and(|counts| counts.cable_length.is_some())
    }
}

fn read(file: &Path, options: &Options) -> Result<(Counts, Vec<Problem>), Problems> {
    let (bytes, format) = load(file)?;
    if format == Format::Swc {
        let reading = arborage_swc::parse(&bytes)?;
        let morphology = &reading.morphology;
        let counts = Counts {
            nodes: morphology.nodes().len(),
            trees: morphology.trees(),
            tips: morphology.tips(),
            cable_length: Some(Neuron::from_morphology(morphology, options).cable_length()),
        };
        return Ok((counts, reading.warnings.iter().map(Problem::from).chain(lack_of_links(morphology)).collect()));
    }
    let input = Input::parse(file, &bytes, format, options)?;
    let Content::Tree(named, _) = &input.content else { unreachable!("only SWC gives a neuron") };
    let counts = Counts { nodes: named.ids.len(), trees: 1, tips: named.tree.leaves().count(), cable_length: None };
    Ok((counts, input.warnings))
}

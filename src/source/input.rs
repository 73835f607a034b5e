//! One member or gold standard, read from whatever format it has.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arborage_swc::{Morphology, text};

use super::NamedTree;
use super::discover::{self, Format};
use super::field::Field;
use super::json::TreeDocument;
use super::neuron::Neuron;
use crate::error::{Problem, Problems};
use crate::options::Options;

/// A broken file can need thousands of repairs; `arborage check` lists them all.
const REPAIRS_SHOWN: usize = 3;

#[derive(Debug)]
pub(crate) enum Content {
    Neuron(Neuron),
    /// With its field, if that is flat enough to be drawn.
    Tree(NamedTree, Option<Arc<Field>>),
}

#[derive(Debug)]
pub(crate) struct Input {
    pub file: PathBuf,
    pub content: Content,
    pub warnings: Vec<Problem>,
}

/// A file's bytes and format. A CSV file is a neuron or a field, by what it holds.
pub(super) fn load(file: &Path) -> Result<(Vec<u8>, Format), Problems> {
    let bytes = text::read_bytes(file)?;
    let format = match discover::split_name(file).1 {
        Some(Format::Csv) if arborage_swc::is_node_table(&bytes) => Format::Swc,
        named => named.unwrap_or(Format::Swc),
    };
    Ok((bytes, format))
}

impl Input {
    pub fn read(file: &Path, options: &Options) -> Result<Self, Problem> {
        let input = load(file).and_then(|(bytes, format)| Self::parse(file, &bytes, format, options));
        input.map_err(|problems| problems.first().in_file(file))
    }

    pub(super) fn parse(file: &Path, bytes: &[u8], format: Format, options: &Options) -> Result<Self, Problems> {
        let mut warnings = Vec::new();
        let content = match format {
            Format::Swc => parse_neuron(bytes, options, &mut warnings)?,
            Format::Json => tree_content(&TreeDocument::parse_checked(bytes)?, options)?,
            _ => {
                let field = Field::parse(bytes, format, options.field.as_deref(), &mut warnings)?;
                let tree = field.merge_tree(options.sweep, options.prune, &mut warnings)?;
                Content::Tree(tree, field.lies_flat().then(|| Arc::new(field)))
            }
        };
        let warnings = warnings.into_iter().map(|warning| warning.in_file(file)).collect();
        Ok(Self { file: file.to_owned(), content, warnings })
    }

    pub fn neuron(&self) -> Option<&Neuron> {
        if let Content::Neuron(neuron) = &self.content { Some(neuron) } else { None }
    }

    /// Its nodes or vertices.
    pub(super) fn size(&self) -> usize {
        match &self.content {
            Content::Neuron(neuron) => neuron.nodes.len(),
            Content::Tree(named, _) => named.ids.len(),
        }
    }
}

fn parse_neuron(bytes: &[u8], options: &Options, warnings: &mut Vec<Problem>) -> Result<Content, Problems> {
    let reading = arborage_swc::parse(bytes)?;
    let mut repairs = reading.warnings.iter().map(Problem::from);
    if options.strict
        && let Some(repair) = repairs.next()
    {
        return Err(Problem { cause: format!("--strict forbids this repair: {}", repair.cause), ..repair }.into());
    }
    warnings.extend(repairs.by_ref().take(REPAIRS_SHOWN));
    if repairs.len() > 0 {
        warnings.push(Problem::general(format!("{} more repairs; `arborage check` lists them", repairs.len())));
    }
    warnings.extend(lack_of_links(&reading.morphology));
    let neuron = Neuron::from_morphology(&reading.morphology, options);
    if !options.types.is_empty() && neuron.cable_length() == 0.0 {
        warnings.push(Problem::general("--types leaves no cable"));
    }
    Ok(Content::Neuron(neuron))
}

pub(super) fn lack_of_links(morphology: &Morphology) -> Option<Problem> {
    let count = morphology.nodes().len();
    (count > 1 && morphology.trees() == count).then(|| Problem::general("no node has a parent, so there is no cable"))
}

pub(super) fn tree_content(document: &TreeDocument, options: &Options) -> Result<Content, Problem> {
    Ok(Content::Tree(document.to_tree().map_err(Problem::general)?.pruned(options.prune), None))
}

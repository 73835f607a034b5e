//! One member or gold standard, read from whatever format it has.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arborage_swc::{Morphology, NodeType, Reading, text};

use super::NamedTree;
use super::discover::{self, Format};
use super::field::Field;
use super::json::TreeDocument;
use super::neuron::Neuron;
use crate::error::{Problem, ProblemKind, Problems};
use crate::options::{Options, Sweep};
use crate::setting::Setting;

/// A broken file can need thousands of repairs; `arborage check` lists them all.
const REPAIRS_SHOWN: usize = 3;

#[derive(Debug)]
pub(crate) enum Content {
    Neuron(Arc<Neuron>),
    /// With its field, if that is flat enough to be drawn.
    Tree(NamedTree, Option<Arc<Field>>),
}

#[derive(Debug)]
pub(crate) struct Input {
    pub file: PathBuf,
    pub content: Content,
    pub warnings: Vec<Problem>,
    read_with: ReadWith,
}

/// The options that acted as an input was read.
#[derive(Debug)]
enum ReadWith {
    Neuron { scale: [f64; 3], types: Vec<NodeType>, strict: bool },
    Tree { prune: f64 },
    Field { prune: f64, array: Option<String>, sweep: Sweep },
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
        let mut input = match format {
            Format::Swc => {
                let reading = arborage_swc::parse(bytes)?;
                warnings = repairs(&reading, options)?;
                Self::of_neuron(file, &reading.morphology, options)
            }
            Format::Json => Self::of_tree(file, &TreeDocument::parse_checked(bytes)?, options)?,
            _ => Self::of_field(file, Field::parse(bytes, format, options.field.as_deref(), &mut warnings)?, options)?,
        };
        input.warnings.splice(0..0, warnings.into_iter().map(|warning| warning.in_file(file)));
        Ok(input)
    }

    fn new(file: &Path, content: Content, warnings: Vec<Problem>, read_with: ReadWith) -> Self {
        let warnings = warnings.into_iter().map(|warning| warning.in_file(file)).collect();
        Self { file: file.to_owned(), content, warnings, read_with }
    }

    /// `morphology` has a node, and finite numbers only.
    pub(super) fn of_neuron(file: &Path, morphology: &Morphology, options: &Options) -> Self {
        let neuron = Neuron::from_morphology(morphology, options);
        let mut warnings = Vec::from_iter(lack_of_links(morphology));
        if !options.types.is_empty() && neuron.cable_length() == 0.0 {
            warnings.push(Problem::doubt("`types` leaves no cable"));
        }
        let read_with = ReadWith::Neuron { scale: options.scale, types: options.types.clone(), strict: options.strict };
        Self::new(file, Content::Neuron(Arc::new(neuron)), warnings, read_with)
    }

    pub(super) fn of_tree(file: &Path, document: &TreeDocument, options: &Options) -> Result<Self, Problem> {
        let tree = document.to_tree().map_err(Problem::general)?.pruned(options.prune);
        Ok(Self::new(file, Content::Tree(tree, None), Vec::new(), ReadWith::Tree { prune: options.prune }))
    }

    pub(super) fn of_field(file: &Path, field: Field, options: &Options) -> Result<Self, Problem> {
        let mut warnings = Vec::new();
        let tree = field.merge_tree(options.sweep, options.prune, &mut warnings)?;
        let read_with = ReadWith::Field { prune: options.prune, array: options.field.clone(), sweep: options.sweep };
        Ok(Self::new(file, Content::Tree(tree, field.lies_flat().then(|| Arc::new(field))), warnings, read_with))
    }

    /// An option of which reading used another value than `options` have.
    pub fn differing_option(&self, options: &Options) -> Option<Setting> {
        match &self.read_with {
            ReadWith::Neuron { scale, .. } if *scale != options.scale => Some(Setting::Scale),
            ReadWith::Neuron { types, .. } if *types != options.types => Some(Setting::Types),
            ReadWith::Neuron { strict, .. } if *strict != options.strict => Some(Setting::Strict),
            ReadWith::Tree { prune } | ReadWith::Field { prune, .. } if *prune != options.prune => Some(Setting::Prune),
            ReadWith::Field { array, .. } if *array != options.field => Some(Setting::Field),
            ReadWith::Field { sweep, .. } if *sweep != options.sweep => Some(Setting::Sweep),
            _ => None,
        }
    }

    pub fn neuron(&self) -> Option<&Arc<Neuron>> {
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

/// The first few repairs, unless `strict` forbids any.
fn repairs(reading: &Reading, options: &Options) -> Result<Vec<Problem>, Problem> {
    let mut shown: Vec<Problem> = reading.warnings.iter().take(REPAIRS_SHOWN).map(Problem::from).collect();
    if let Some(first) = shown.first().filter(|_| options.strict) {
        return Err(Problem {
            line: first.line,
            ..Problem::general(format!("`strict` forbids this repair: {}", first.cause))
        });
    }
    if reading.warnings.len() > REPAIRS_SHOWN {
        let rest = format!("{} more repairs; `arborage check` lists them", reading.warnings.len() - REPAIRS_SHOWN);
        shown.push(Problem::general(rest).of_kind(ProblemKind::Repaired));
    }
    Ok(shown)
}

pub(super) fn lack_of_links(morphology: &Morphology) -> Option<Problem> {
    let count = morphology.nodes().len();
    (count > 1 && morphology.trees() == count).then(|| Problem::doubt("no node has a parent, so there is no cable"))
}

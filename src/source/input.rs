//! One member or gold standard, read from whatever format it has.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arborage_swc::{Morphology, NodeType, text};
use nalgebra::Vector3;

use super::NamedTree;
use super::discover::{self};
use super::endings::{self, Format};
use super::field::Field;
use super::formats::{self, Tracing};
use super::json::TreeDocument;
use super::neuron::{Merged, Neuron};
use super::role;
use crate::base::error::{Problem, ProblemKind, Problems};
use crate::base::numbers::counted;
use crate::base::setting::Setting;
use crate::base::statistics::{median, share};
use crate::base::unit::Unit;
use crate::options::{Options, Parts, Sweep};
use crate::source::written::Written;

/// A broken file can need thousands of repairs; `arborage check` lists them all.
const REPAIRS_SHOWN: usize = 3;

#[derive(Debug, Clone)]
pub(crate) enum Content {
    Neuron(Arc<Neuron>),
    /// With its field, if that is flat enough to be drawn.
    Tree(NamedTree, Option<Arc<Field>>),
}

#[derive(Debug, Clone)]
pub(crate) struct Input {
    pub file: PathBuf,
    pub content: Content,
    pub warnings: Vec<Problem>,
    /// A neuron as it was given, if a metric needs that or no file has it.
    morphology: Option<Arc<Morphology>>,
    is_from_memory: bool,
    /// The comments that a copy of it must keep.
    header: Vec<String>,
    /// The name of its image, where its file states a voxel size that was applied.
    pub dataset: Option<String>,
    /// What its coordinates were multiplied by, and the unit that its file states for the result.
    pub voxel_size: [f64; 3],
    pub unit: Option<Unit>,
    /// Its file as it was read, if that is to be bundled.
    pub original: Option<Arc<[u8]>>,
    read_with: ReadWith,
}

/// A neuron that no file has under its name.
#[derive(Debug, Clone)]
pub(crate) struct Given {
    pub morphology: Arc<Morphology>,
    pub header: Vec<String>,
}

/// The options that acted as an input was read.
#[derive(Debug, Clone)]
enum ReadWith {
    Neuron { scale: [f64; 3], has_unit: bool, types: Vec<NodeType>, strict: bool },
    Tree { prune: f64 },
    Field { prune: f64, array: Option<String>, sweep: Sweep },
}

/// A file's bytes and format, which is never [`Format::Shared`]. CSV and JSON may hold neurons too.
pub(super) fn load(file: &Path) -> Result<(Vec<u8>, Format), Problems> {
    let bytes = text::read_bytes(file)?;
    let format = match endings::split_name(file).1 {
        Some(Format::Csv) if arborage_swc::is_node_table(&bytes) => Format::Tracing,
        Some(Format::Json) if formats::is_tracing(file, &formats::glimpse(&bytes)) => Format::Tracing,
        Some(Format::Shared) | None => Format::Tracing,
        Some(named) => named,
    };
    Ok((bytes, format))
}

/// The file that `path` leads into, and `path` itself if it names one member of that.
pub(super) fn request(path: &Path) -> (&Path, Vec<PathBuf>) {
    let file = discover::source_file(path);
    (file, Vec::from_iter((file != path).then(|| path.to_owned())))
}

/// The tracings of `file`, or of those only the ones that are `wanted`, if any are.
pub(super) fn tracings(
    file: &Path,
    bytes: &[u8],
    wanted: &[PathBuf],
    options: &Options,
) -> Result<Vec<Tracing>, Problems> {
    if wanted.is_empty() {
        return formats::read(file, bytes, options);
    }
    let all = formats::read(file, bytes, &Options { parts: Some(Parts::Members), ..options.clone() })?;
    let first = all[0].file.clone();
    let mut by_name: HashMap<PathBuf, Tracing> =
        all.into_iter().map(|tracing| (tracing.file.clone(), tracing)).collect();
    let absent = |name| {
        Problem::mismatch(format!("is not among the tracings of its file, such as {}", first.display())).in_file(name)
    };
    wanted.iter().map(|name| by_name.remove(name).ok_or_else(|| absent(name).into())).collect()
}

impl Input {
    /// The members in `file`, or those of them that are `wanted`.
    pub fn read(file: &Path, wanted: &[PathBuf], options: &Options) -> Result<Vec<Self>, Problem> {
        Self::read_each(file, wanted, options, |tracing| Self::of_tracing(tracing, options, false))
    }

    /// All that `path` holds, as one.
    pub fn read_gold(path: &Path, options: &Options) -> Result<Self, Problem> {
        Self::read_one(path, options, |tracing| Self::of_tracing(tracing, options, false))
    }

    /// All that `path` holds, as one member that is known by `name` as if it came from memory.
    pub(super) fn read_as(name: &Path, path: &Path, options: &Options) -> Result<Self, Problem> {
        let input = Self::read_one(path, options, |tracing| {
            // With no file to state it, the voxel size must be in the coordinates.
            let tracing = if keeps_its_scale(&tracing, options) { tracing.in_its_unit() } else { tracing };
            Self::of_tracing(tracing, options, true)
        })?;
        Ok(Self { file: name.to_owned(), is_from_memory: true, ..input })
    }

    fn read_one(
        path: &Path,
        options: &Options,
        of_tracing: impl Fn(Tracing) -> Result<Self, Problem>,
    ) -> Result<Self, Problem> {
        let (file, wanted) = request(path);
        let whole = Options { parts: Some(Parts::Pieces), skip_bad: false, ..options.clone() };
        let mut inputs = Self::read_each(file, &wanted, &whole, of_tracing)?;
        let cause = format!("holds several time points; name one, such as {}", inputs[0].file.display());
        inputs.pop().filter(|_| inputs.is_empty()).ok_or_else(|| Problem::mismatch(cause).in_file(path))
    }

    fn read_each(
        file: &Path,
        wanted: &[PathBuf],
        options: &Options,
        of_tracing: impl Fn(Tracing) -> Result<Self, Problem>,
    ) -> Result<Vec<Self>, Problem> {
        let inputs = load(file).and_then(|(bytes, format)| {
            let inputs: Vec<Self> = match format {
                Format::Tracing => {
                    tracings(file, &bytes, wanted, options)?.into_iter().map(of_tracing).collect::<Result<_, _>>()?
                }
                _ => vec![Self::of_tree_or_field(file, &bytes, format, options)?],
            };
            let original = options.bundle.then(|| Arc::<[u8]>::from(bytes));
            Ok(inputs.into_iter().map(|input| Self { original: original.clone(), ..input }).collect())
        });
        inputs.map_err(|problems| problems.first().or_in_file(file))
    }

    pub(super) fn of_tree_or_field(
        file: &Path,
        bytes: &[u8],
        format: Format,
        options: &Options,
    ) -> Result<Self, Problems> {
        let mut warnings = Vec::new();
        let mut input = match format {
            Format::Json if let Some(advice) = formats::advice_by_content(bytes) => {
                return Err(Problem::general(advice).into());
            }
            Format::Json => Self::of_tree(file, &TreeDocument::parse_checked(bytes)?, options)?,
            _ => Self::of_field(file, Field::parse(bytes, format, options.field.as_deref(), &mut warnings)?, options)?,
        };
        input.warnings.splice(0..0, warnings.into_iter().map(|warning| warning.in_file(file)));
        Ok(input)
    }

    fn new(file: &Path, content: Content, warnings: Vec<Problem>, read_with: ReadWith, voxel_size: [f64; 3]) -> Self {
        let warnings = warnings.into_iter().map(|warning| warning.or_in_file(file)).collect();
        Self {
            file: file.to_owned(),
            content,
            warnings,
            morphology: None,
            is_from_memory: false,
            header: Vec::new(),
            dataset: None,
            voxel_size,
            unit: None,
            original: None,
            read_with,
        }
    }

    /// `tracing` has a node, and finite numbers only.
    pub(super) fn of_tracing(tracing: Tracing, options: &Options, is_from_memory: bool) -> Result<Self, Problem> {
        let (keeps_its_scale, header) = (keeps_its_scale(&tracing, options), tracing.comments());
        let Tracing { file, morphology, dataset, unit, warnings, gaps, .. } = tracing;
        let own_scale = dataset.as_ref().map_or([1.0; 3], |own| own.voxel_size);
        let scale = if keeps_its_scale { own_scale } else { options.scale };
        let (neuron, merged) = Neuron::from_morphology(
            &morphology,
            &gaps,
            &Options { scale, types: options.types.clone(), ..Options::default() },
        );
        let mut warnings = abridged(warnings, options)?;
        warnings.extend(lack_of_links(&morphology));
        warnings.extend(note_on_merging(merged, &neuron));
        if !options.types.is_empty() && neuron.cable_length() == 0.0 {
            warnings.push(Problem::doubt("`types` leaves no cable"));
        }
        let read_with = ReadWith::Neuron {
            scale: options.scale,
            has_unit: options.unit.is_some(),
            types: options.types.clone(),
            strict: options.strict,
        };
        let morphology = (is_from_memory || !options.metrics.is_empty()).then(|| Arc::new(morphology));
        Ok(Self {
            morphology,
            is_from_memory,
            header,
            unit: unit.filter(|_| keeps_its_scale || dataset.is_none()),
            dataset: dataset.filter(|_| keeps_its_scale).map(|dataset| dataset.name),
            ..Self::new(&file, Content::Neuron(Arc::new(neuron)), warnings, read_with, scale)
        })
    }

    /// What takes its file's coordinates to those that `scale` multiplies.
    pub fn factors(&self, scale: [f64; 3]) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.voxel_size[axis] / scale[axis])
    }

    /// With voxels of `voxel_size` in place of its own. Its radii go into the unit that `scale` multiplies, which is
    /// where an analysis takes them to be.
    pub(super) fn converted(self: &Arc<Self>, voxel_size: [f64; 3], scale: [f64; 3]) -> Arc<Self> {
        let factors = Vector3::from([0, 1, 2].map(|axis| voxel_size[axis] / self.voxel_size[axis]));
        let stretch = median([0, 1, 2].map(|axis| voxel_size[axis] / scale[axis]));
        let Some(neuron) = self.neuron().filter(|_| voxel_size != self.voxel_size || stretch != 1.0) else {
            return self.clone();
        };
        let neuron = neuron.moved(|point| point.coords.component_mul(&factors).into(), stretch);
        Arc::new(Self { content: Content::Neuron(Arc::new(neuron)), voxel_size, ..Self::clone(self) })
    }

    /// The neuron, where no file has it under its name.
    pub fn given(&self) -> Option<Given> {
        let morphology = self.morphology.clone().filter(|_| self.is_from_memory)?;
        Some(Given { morphology, header: self.header.clone() })
    }

    /// Whether both are one file, or one neuron from memory. There a name alone proves nothing.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let is_in_memory = self.is_from_memory || other.is_from_memory;
        discover::is_same(&self.file, &other.file) && (!is_in_memory || self.neuron() == other.neuron())
    }

    /// Whether it is a consensus or a 1-center that Arborage saved.
    pub fn is_saved_result(&self) -> bool {
        self.header.iter().any(|comment| role::marks_a_result(comment))
    }

    /// For the metrics, if `options` ask for any.
    pub fn written(&self, options: &Options) -> Option<Written> {
        let (morphology, factors) =
            (self.morphology.as_deref().filter(|_| !options.metrics.is_empty())?, self.factors(options.scale));
        let stretched = (factors != [1.0; 3]).then(|| formats::stretched(morphology, factors));
        Some(Written::new(stretched.as_ref().unwrap_or(morphology), &options.types))
    }

    pub(super) fn of_tree(file: &Path, document: &TreeDocument, options: &Options) -> Result<Self, Problem> {
        let tree = document.to_tree().map_err(Problem::general)?.pruned(options.prune);
        Ok(Self::new(
            file,
            Content::Tree(tree, None),
            Vec::new(),
            ReadWith::Tree { prune: options.prune },
            options.scale,
        ))
    }

    pub(super) fn of_field(file: &Path, field: Field, options: &Options) -> Result<Self, Problem> {
        let mut warnings = Vec::new();
        let tree = field.merge_tree(options.sweep, options.prune, &mut warnings)?;
        let read_with = ReadWith::Field { prune: options.prune, array: options.field.clone(), sweep: options.sweep };
        Ok(Self::new(
            file,
            Content::Tree(tree, field.lies_flat().then(|| Arc::new(field))),
            warnings,
            read_with,
            options.scale,
        ))
    }

    /// An option of which reading used another value than `options` have.
    pub fn differing_option(&self, options: &Options) -> Option<Setting> {
        match &self.read_with {
            ReadWith::Neuron { scale, .. } if *scale != options.scale => Some(Setting::Scale),
            ReadWith::Neuron { has_unit, scale, .. } if *has_unit != options.unit.is_some() && *scale != [1.0; 3] => {
                Some(Setting::Unit)
            }
            ReadWith::Neuron { types, .. } if *types != options.types => Some(Setting::Types),
            ReadWith::Neuron { strict, .. } if *strict != options.strict => Some(Setting::Strict),
            ReadWith::Neuron { .. } if self.morphology.is_none() && !options.metrics.is_empty() => {
                Some(Setting::Metrics)
            }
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

/// A `scale` replaces what a file states, unless a `unit` asks for conversion.
fn keeps_its_scale(tracing: &Tracing, options: &Options) -> bool {
    options.scale == [1.0; 3] || options.unit.is_some() && tracing.unit.is_some()
}

/// With only the first few repairs, unless `strict` forbids any.
fn abridged(warnings: Vec<Problem>, options: &Options) -> Result<Vec<Problem>, Problem> {
    let (mut repairs, others): (Vec<_>, Vec<_>) =
        warnings.into_iter().partition(|own| own.kind == ProblemKind::Repaired);
    if let Some(first) = repairs.first().filter(|_| options.strict) {
        let cause = format!("`strict` forbids this repair: {}", first.cause);
        return Err(Problem { cause, kind: ProblemKind::Malformed, ..first.clone() });
    }
    if repairs.len() > REPAIRS_SHOWN {
        let rest = format!("{} more repairs; `arborage check` lists them", repairs.len() - REPAIRS_SHOWN);
        repairs.splice(REPAIRS_SHOWN.., [Problem::general(rest).of_kind(ProblemKind::Repaired)]);
    }
    Ok([others, repairs].concat())
}

pub(super) fn lack_of_links(morphology: &Morphology) -> Option<Problem> {
    let count = morphology.nodes().len();
    (count > 1 && morphology.trees() == count).then(|| Problem::doubt("no node has a parent, so there is no cable"))
}

/// Says so if pieces were joined, or if more than a trifle of the cable was there twice.
pub(super) fn note_on_merging(merged: Merged, neuron: &Neuron) -> Option<Problem> {
    let repeated = 100.0 * share(merged.repeated_cable, merged.repeated_cable + neuron.cable_length());
    let mut changes = Vec::new();
    if merged.pieces > 0 {
        changes.push(format!("has pieces that touch exactly, and were joined in {}", counted(merged.pieces, "place")));
    }
    if repeated >= 1.0 {
        changes.push(format!("repeats {repeated:.0}% of its cable, which counts once"));
    }
    (!changes.is_empty()).then(|| Problem::general(changes.join("; ")).of_kind(ProblemKind::Parts))
}

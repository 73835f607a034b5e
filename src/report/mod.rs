//! Stores an [`Analysis`] as a folder of CSV, SWC, JSON and HTML, and opens such a folder again.

mod against_gold;
mod answers;
mod bundle;
mod corrections;
pub(crate) mod csv;
mod export;
#[doc(hidden)]
pub mod figure;
pub(crate) mod file;
pub(crate) mod fixed;
pub(crate) mod flags;
pub(crate) mod folder;
mod footer;
pub(crate) mod gathering;
mod headlines;
pub(crate) mod html;
pub(crate) mod lock;
pub(crate) mod measured;
mod migration;
pub(crate) mod notices;
pub(crate) mod ownership;
pub(crate) mod parameters;
pub(crate) mod portable;
pub(crate) mod privacy;
pub(crate) mod scores;
pub(crate) mod sheet;
mod stored;
pub(crate) mod summary;
mod swap;
pub(crate) mod text;

use std::io;
use std::path::Path;

#[doc(hidden)]
pub use crate::base::numbers::{brief, round_below};
pub use crate::source::discover::source_file;
pub use answers::{can_rewrite_answers, parse_answers, read_answers, write_answers};
use arborage_swc::Morphology;
pub use corrections::{load_labels, parse_corrections, read_corrections, save_labels, write_corrections};
use file::Out;
#[doc(hidden)]
pub use file::write_whole;
use folder::Folder;
pub use gathering::gather_answers;
#[doc(hidden)]
pub use html::page::Escaped;
use ownership::Purpose;
pub use ownership::Saved;
use privacy::Renaming;
pub use scores::{score_table, write_diadem_nodes, write_scores};
pub use stored::open_stored;
pub use summary::{Request, reopen};
#[doc(hidden)]
pub use text::abridged;

use crate::analysis::Analysis;
use crate::base::error::{Error, Problem};
use crate::center::landscape::landscape;
use crate::options::{Method, Sweep};
use crate::source::formats::{Calibration, gap_comment};
use crate::source::json::TreeDocument;
use crate::source::neuron::Neuron;
use crate::source::role;
use crate::tables::Table;

const CONSENSUS: &str = "consensus.swc";
const SUPPORT: &str = "consensus-support.csv";
const QUESTIONS: &str = "questions.csv";
pub(crate) const LOSSES: &str = "losses.csv";
pub(crate) const MORPHOMETRICS: &str = "morphometrics.csv";
pub(crate) const SHOLL: &str = "sholl.csv";

/// Writes the report into `folder`, in place of any earlier one. A file that is no earlier run's, or that was changed
/// since, is never overwritten, and that run's copies of its inputs are never removed.
///
/// A new folder appears whole or not at all. In one that exists, `summary.json` is there only when all the rest is.
pub fn write(analysis: &Analysis, folder: &Path) -> Result<(), Error> {
    publish(analysis, folder).map(drop)
}

/// [`write()`], which also warns of what it moved aside, and of answers in `folder` that `analysis` lacks.
pub fn publish(analysis: &Analysis, folder: &Path) -> Result<Vec<Problem>, Error> {
    let mut warnings = files(analysis, folder).publish(folder, inputs(analysis))?;
    warnings.extend(gathering::lacking_in_report(folder));
    Ok(warnings)
}

/// The names of the files that [`write()`] would write, in its order.
pub fn file_names(analysis: &Analysis) -> Vec<String> {
    files(analysis, Path::new("")).names().map(str::to_owned).collect()
}

/// One of those files, in memory; `None` if the report has none of that name.
pub fn file_bytes(analysis: &Analysis, name: &str) -> Result<Option<Vec<u8>>, Error> {
    files(analysis, Path::new("")).bytes(name).transpose().map_err(Error::writing(Path::new(name)))
}

/// One of its CSV files as typed columns; `None` if the report has no table of rows by that name.
pub fn table(analysis: &Analysis, name: &str) -> Option<Table> {
    file_names(analysis).iter().any(|file| file == name).then(|| csv::typed(analysis, name))?
}

/// Writes a report that was kept as [`file_names`] and [`file_bytes`], as [`write()`] would.
pub fn write_files(files: &[(String, Vec<u8>)], folder: &Path) -> Result<(), Error> {
    publish_files(files, folder).map(drop)
}

/// [`write_files`], with the warnings of [`publish`].
pub fn publish_files(files: &[(String, Vec<u8>)], folder: &Path) -> Result<Vec<Problem>, Error> {
    let (mut all, mut inputs) = (Folder::new(Purpose::Results), Vec::new());
    for (name, bytes) in files {
        if !ownership::is_inside(name) {
            return Err(Error::writing(Path::new(name))(io::Error::other("it would lie outside the report")));
        }
        if name == migration::SUMMARY {
            inputs = summary::StoredSummary::parse(bytes).input_files();
        }
        all.add(name, |out| io::Write::write_all(out, bytes));
    }
    let mut warnings = all.publish(folder, inputs.iter().map(|input| source_file(input)))?;
    warnings.extend(gathering::lacking_in_report(folder));
    Ok(warnings)
}

/// The ranking and the first findings, as the command prints them.
pub fn account(analysis: &Analysis) -> String {
    let mut bytes = Vec::new();
    text::write(analysis, text::Extent::Screen, &mut bytes).expect("memory takes any bytes");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// `folder` is where they will go.
pub(crate) fn files<'a>(analysis: &'a Analysis, folder: &Path) -> Folder<'a> {
    type Writer = fn(&Analysis, &mut Out) -> io::Result<()>;
    let is_robust = analysis.choices.method == Method::Robust;
    let has_diadem = analysis.gold.is_some() && analysis.options.metrics.contains(&crate::Metric::Diadem);
    let all: [(&str, bool, Writer); 23] = [
        ("center.swc", true, |analysis, out| swc(analysis, Some(&analysis.center.neuron), "1-center", "", out)),
        (CONSENSUS, is_robust, consensus),
        ("center-field.npy", !analysis.is_of_neurons(), center_field),
        ("report.html", true, html::comparison),
        (SUPPORT, is_robust, |analysis, out| csv::table(analysis.support_rows(), out)),
        ("consistency.csv", true, |analysis, out| csv::by_member(analysis, |id| analysis.consistency_rows(id), out)),
        ("vertices.csv", true, |analysis, out| csv::by_member(analysis, |id| analysis.vertex_rows(id), out)),
        ("edges.csv", true, |analysis, out| csv::by_member(analysis, |id| analysis.edge_rows(id), out)),
        ("center.csv", true, |analysis, out| csv::table(analysis.center_rows(), out)),
        ("center.json", true, |analysis, out| center_document(analysis).write(out)),
        ("nodes.csv", is_robust && analysis.options.per_node, |analysis, out| {
            csv::by_member(analysis, |id| analysis.node_rows(id), out)
        }),
        ("distances.csv", true, |analysis, out| csv::matrix(analysis, Analysis::distance, out)),
        ("mean-distances.csv", true, |analysis, out| csv::matrix(analysis, Analysis::mean_distance, out)),
        ("members.csv", true, csv::members),
        ("hotspots.csv", is_robust, |analysis, out| csv::table(analysis.hotspot_rows(), out)),
        (QUESTIONS, is_robust, |analysis, out| csv::table(analysis.question_rows(), out)),
        ("suggestions.csv", !is_robust, |analysis, out| csv::table(analysis.suggestion_rows(), out)),
        ("gold.csv", analysis.gold.is_some(), csv::gold),
        ("gold-errors.csv", analysis.gold.is_some(), |analysis, out| csv::table(analysis.gold_error_rows(), out)),
        (LOSSES, analysis.reference().is_some(), |analysis, out| csv::table(analysis.loss_rows(), out)),
        (MORPHOMETRICS, analysis.is_of_neurons(), |analysis, out| csv::table(analysis.morphometric_rows(), out)),
        (SHOLL, analysis.is_of_neurons(), |analysis, out| csv::table(analysis.sholl_rows(), out)),
        ("diadem.csv", has_diadem, |analysis, out| csv::table(analysis.diadem_rows(), out)),
    ];
    let mut files = Folder::new(Purpose::Results);
    for (name, applies, write) in all {
        if applies {
            files.add(name, move |out| write(analysis, out));
        }
    }
    if is_robust {
        export::add(analysis, &mut files);
    }
    bundle::add(analysis, folder, &mut files);
    files.add(migration::SUMMARY, |out| summary::write(analysis, out));
    if analysis.options.bundle {
        files.rename_paths(Renaming::for_bundle(analysis), bundle::is_copy);
    }
    files
}

fn consensus(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let answers = analysis.options.answers.len();
    let review = match answers {
        0 => String::new(),
        1 => ", with 1 answer of a proofreader".to_owned(),
        _ => format!(", with {answers} answers of a proofreader"),
    };
    swc(analysis, analysis.consensus.as_ref().map(|own| &own.neuron), "Consensus", &review, out)
}

/// Writes the consensus alone as SWC, whole or not at all. It replaces only another consensus, and never an input.
pub fn write_consensus(analysis: &Analysis, file: &Path) -> Result<(), Error> {
    if analysis.consensus.is_none() {
        return Err(Error::writing(file)(io::Error::other("only the robust method has a consensus")));
    }
    let bytes = file::in_memory(|out| consensus(analysis, out)).map_err(Error::writing(file))?;
    Saved::Consensus.write(file, &bytes, inputs(analysis))
}

pub(crate) fn inputs(analysis: &Analysis) -> impl Iterator<Item = &Path> {
    let members = analysis.members.iter().map(|member| member.file.as_path());
    let image = analysis.image.iter().flat_map(|image| image.files()).map(|file| file.as_path());
    members.chain(analysis.options.gold.as_deref()).map(source_file).chain(image)
}

fn center_document(analysis: &Analysis) -> TreeDocument {
    let mut document =
        TreeDocument::of_labelled(analysis.center.shape.labelled(), |label| analysis.label_name(label).to_owned());
    for position in document.vertices.iter_mut().filter_map(|vertex| vertex.position.as_mut()) {
        let point = analysis.options.unscaled(crate::Point::from_slice(position));
        *position = point.iter().copied().take(if analysis.center.is_drawing { 2 } else { 3 }).collect();
    }
    document
}

fn swc(analysis: &Analysis, neuron: Option<&Neuron>, what: &str, remark: &str, out: &mut Out) -> io::Result<()> {
    let Some(neuron) = neuron else { return Ok(()) };
    let mut nodes =
        neuron.to_morphology(|point| analysis.options.unscaled(point).map(crate::base::numbers::rounded)).into_nodes();
    for node in &mut nodes {
        node.radius = crate::base::numbers::rounded_to(node.radius, 4);
    }
    let mut comment = role::result_comment(what, analysis.members.len()) + remark;
    if let Some(unit) = (Calibration { voxel_size: analysis.options.scale, unit: analysis.choices.unit }).comment() {
        comment += &format!("\n{unit}");
    }
    for (node, up) in neuron.edges().filter(|&(node, _)| neuron.nodes[node].bridged) {
        comment += &format!("\n{}", gap_comment([nodes[node].position, nodes[up].position]));
    }
    let morphology = Morphology::new(nodes).expect("the order is as it was");
    // Cable that comes from a member has that member's types, which may be anything, and an edit may join two types.
    let is_voted = analysis.choices.pivot.is_none() && !analysis.options.answers.iter().any(|own| own.reply.is_edit());
    arborage_swc::write(out, &if is_voted { morphology } else { morphology.standardised().0 }, &comment)
}

fn center_field(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let (mut field, _) = landscape(analysis.center.shape.tree());
    if analysis.options.sweep == Sweep::Superlevel {
        field.values.iter_mut().for_each(|value| *value = -*value);
    }
    field.write_npy(out)
}

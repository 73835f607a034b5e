//! Questions and hot spots as files for the editors that people proofread in. `docs/review.md` says how to load each.

mod horta;
mod tables;
mod vaa3d;
mod webknossos;

use std::io;

use nalgebra::Vector3;

use super::file::Out;
use super::folder::Folder;
use crate::analysis::Analysis;
use crate::base::numbers::rounded;
use crate::base::unit::Unit;
use crate::geometry::Point;
use crate::options::Editor;
use crate::report::figure;
use crate::source::image::Image;

/// The editors' files lie in this folder of a report.
const FOLDER: &str = "export";

/// One place to look at.
struct Mark {
    /// Its rank and kind. Labels sort by rank, and none is a number.
    label: String,
    note: String,
    /// In the files' frame, as is `path`.
    position: Point,
    /// A question's path, on which `position` is a point; a hot spot has only that.
    path: Vec<Point>,
}

/// The questions, or the hot spots.
struct List<'a> {
    analysis: &'a Analysis,
    name: &'static str,
    colour: [u8; 3],
    marks: Vec<Mark>,
}

type Writer = fn(&List, &mut Out) -> io::Result<()>;

pub(super) fn add<'a>(analysis: &'a Analysis, files: &mut Folder<'a>) {
    let mut editors = analysis.options.export.clone();
    editors.sort_unstable();
    editors.dedup();
    for editor in editors {
        let writers: &[(&str, Writer)] = match editor {
            Editor::Vaa3d => &[(".apo", vaa3d::apo), (".marker", vaa3d::marker)],
            Editor::Snt => &[("-snt.csv", tables::snt)],
            Editor::Horta => &[("-horta.swc", horta::swc), ("-horta.json", horta::notes)],
            Editor::Webknossos => &[(".nml", webknossos::nml)],
            Editor::Napari => &[("-napari.csv", tables::napari)],
        };
        for &(ending, write) in writers {
            files.add(format!("{FOLDER}/questions{ending}"), move |out| write(&List::questions(analysis), out));
            files.add(format!("{FOLDER}/hotspots{ending}"), move |out| write(&List::hotspots(analysis), out));
        }
        if editor == Editor::Vaa3d {
            vaa3d::add_scene(analysis, files);
        }
    }
}

fn label(letter: char, rank: usize, of: usize, kind: impl std::fmt::Display) -> String {
    format!("{letter}{rank:0width$} {kind}", width = of.to_string().len())
}

impl<'a> List<'a> {
    fn questions(analysis: &'a Analysis) -> Self {
        let mark = |row: crate::tables::QuestionRow| Mark {
            label: label('Q', row.rank, analysis.questions.len(), row.kind),
            note: row.note,
            position: row.position,
            path: row.path,
        };
        Self { analysis, name: "questions", colour: figure::PATH, marks: analysis.question_rows().map(mark).collect() }
    }

    fn hotspots(analysis: &'a Analysis) -> Self {
        let mark = |(spot, rank): (&crate::Hotspot, usize)| {
            let path = analysis.written(&[spot.position]);
            Mark {
                label: label('H', rank, analysis.hotspots.len(), spot.word()),
                note: format!(
                    "node {} of {}: {} of cable",
                    spot.node,
                    analysis.member(spot.member).short_name,
                    analysis.written_length(spot.cable)
                ),
                position: path[0],
                path,
            }
        };
        Self {
            analysis,
            name: "hot spots",
            colour: figure::RIVAL,
            marks: analysis.hotspots.iter().zip(1..).map(mark).collect(),
        }
    }

    /// As the image is stored: from 0, and rows from the top.
    fn in_voxels(&self, point: Point) -> Point {
        let voxel = in_voxels(self.analysis, point);
        self.analysis.image.as_ref().map_or(voxel, |image| image.as_stored(voxel).map(rounded))
    }

    /// The size of a voxel and its unit, as an editor that opens the image will have them.
    fn calibration(&self) -> ([f64; 3], Option<Unit>) {
        let Analysis { image, options, choices, .. } = self.analysis;
        let measured = || (options.scaled(voxel_size(self.analysis).into()).map(rounded).into(), choices.unit);
        image.as_ref().and_then(Image::stated_voxel_size).unwrap_or_else(measured)
    }
}

/// In the files' coordinates. With no image and no word on it, those are voxels.
fn voxel_size(analysis: &Analysis) -> Vector3<f64> {
    analysis.image.as_ref().map(Image::voxel_size).or(analysis.options.voxel_size).unwrap_or([1.0; 3]).into()
}

/// A position in the files' frame, in voxels from 0. Rows count as the tracings count them.
fn in_voxels(analysis: &Analysis, point: Point) -> Point {
    let without_image = || point.coords.component_div(&voxel_size(analysis)).into();
    analysis.image.as_ref().map_or_else(without_image, |image| image.in_voxels(point)).map(rounded)
}

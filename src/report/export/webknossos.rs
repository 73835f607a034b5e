//! NML for webKnossos and KNOSSOS: a tree for each mark, with a comment at its place.

use std::io::{self, Write};

use super::List;
use crate::base::numbers::rounded;
use crate::base::unit::Unit;
use crate::report::file::Out;
use crate::report::html::page::Escaped;

pub(super) fn nml(list: &List, out: &mut Out) -> io::Result<()> {
    let options = &list.analysis.options;
    let of_image = options.image.as_deref().and_then(|image| image.file_stem()).map(|name| name.to_string_lossy());
    let dataset = list.analysis.dataset.as_deref().or(of_image.as_deref()).unwrap_or("arborage");
    // KNOSSOS knows only nanometres.
    let (voxel_size, unit) = list.calibration();
    let [x, y, z] = voxel_size.map(|side| rounded(side * unit.map_or(1.0, |own| own.factor_to(Unit::Nanometre))));
    let unit = if unit.is_some() { " unit=\"nanometer\"" } else { "" };
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<things>\n  <parameters>")?;
    writeln!(
        out,
        "    <experiment name=\"{}\"/>\n    <scale x=\"{x}\" y=\"{y}\" z=\"{z}\"{unit}/>\n    <nodes_0_based/>\n  </parameters>",
        Escaped(dataset)
    )?;
    let [red, green, blue] = list.colour.map(|level| f64::from(level) / 255.0);
    let colour = format!("color.r=\"{red:.3}\" color.g=\"{green:.3}\" color.b=\"{blue:.3}\" color.a=\"1\"");
    let (mut first, mut comments) = (1, Vec::new());
    for (mark, tree) in list.marks.iter().zip(1..) {
        writeln!(out, "  <thing id=\"{tree}\" name=\"{}\" {colour}>\n    <nodes>", mark.label)?;
        for (&point, id) in mark.path.iter().zip(first..) {
            let [x, y, z] = list.in_voxels(point).map(|along| along.round() as i64).into();
            writeln!(out, "      <node id=\"{id}\" x=\"{x}\" y=\"{y}\" z=\"{z}\" radius=\"1\"/>")?;
        }
        writeln!(out, "    </nodes>\n    <edges>")?;
        for id in first + 1..first + mark.path.len() {
            writeln!(out, "      <edge source=\"{}\" target=\"{id}\"/>", id - 1)?;
        }
        writeln!(out, "    </edges>\n  </thing>")?;
        comments.push((first + mark.path.iter().position(|&point| point == mark.position).unwrap_or(0), mark));
        first += mark.path.len();
    }
    writeln!(out, "  <branchpoints/>\n  <comments>")?;
    for (node, mark) in comments {
        writeln!(out, "    <comment node=\"{node}\" content=\"{}: {}\"/>", mark.label, Escaped(&mark.note))?;
    }
    writeln!(out, "  </comments>\n</things>")
}

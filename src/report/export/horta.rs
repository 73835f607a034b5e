//! Horta's notes. Each must lie on a node of the SWC file of the same name, so the paths are written as one.

use std::io::{self, Write};

use serde_json::json;

use super::List;
use crate::report::file::Out;

/// A tree for each mark.
pub(super) fn swc(list: &List, out: &mut Out) -> io::Result<()> {
    let [red, green, blue] = list.colour.map(|level| f64::from(level) / 255.0);
    writeln!(
        out,
        "# The {} of an Arborage report; not a neuron.\n# OFFSET 0 0 0\n# COLOR {red:.3},{green:.3},{blue:.3}",
        list.name
    )?;
    let mut id = 0;
    for (place, point) in list.marks.iter().flat_map(|mark| mark.path.iter().enumerate()) {
        id += 1;
        writeln!(out, "{id} 0 {} {} {} 1 {}", point.x, point.y, point.z, if place == 0 { -1 } else { id - 1 })?;
    }
    Ok(())
}

pub(super) fn notes(list: &List, out: &mut Out) -> io::Result<()> {
    let note = |mark: &super::Mark| {
        let [x, y, z] = mark.position.into();
        // Horta's filters know the word `review`.
        json!([x, y, z, format!("review {}: {}", mark.label, mark.note)])
    };
    let notes: Vec<_> = list.marks.iter().map(note).collect();
    let document = json!({ "workspaceID": 0, "username": "", "offset": [0.0, 0.0, 0.0], "neurons": [{ "neuronID": 0, "notes": notes }] });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

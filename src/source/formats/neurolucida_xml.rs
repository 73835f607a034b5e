//! Neurolucida's XML: contours, and trees of points and nested branches.

use std::path::Path;

use arborage_swc::NodeType;

use super::Tracing;
use super::neurolucida::{Drawing, Outline, soma_name, tree_type};
use super::xml::Elements;
use crate::base::error::Problem;

/// What the points directly within an element are.
#[derive(Clone, Copy)]
enum Holder {
    /// With its last point so far.
    Branch(NodeType, Option<u32>),
    Outline,
    /// Markers, spines and other contours.
    Other,
}

pub(super) fn read(file: &Path, text: &str) -> Result<Tracing, Problem> {
    let (mut elements, mut drawing, mut open) = (Elements::new(text), Drawing::default(), Vec::new());
    while let Some(element) = elements.next()? {
        open.truncate(element.depth);
        let holder = match (element.name(), open.last_mut()) {
            ("tree", _) => Holder::Branch(
                element.text("type")?.and_then(|word| tree_type(&word)).unwrap_or(NodeType::UNDEFINED),
                None,
            ),
            ("branch", Some(&mut above @ Holder::Branch(..))) => above,
            ("contour", _) => match element.text("name")?.and_then(|name| soma_name(&name)) {
                Some(name) => {
                    // The format's own rule. Older files call every soma "Cell Body".
                    let is_named_uniquely = name.contains("soma");
                    drawing.outlines.push(Outline { name, is_named_uniquely, points: Vec::new(), line: element.line });
                    Holder::Outline
                }
                None => Holder::Other,
            },
            ("point", Some(Holder::Branch(kind, last))) => {
                *last = drawing.extend(*last, element.position()?, element.width("d"), *kind, element.line);
                Holder::Other
            }
            ("point", Some(Holder::Outline)) => {
                let point = element.position()?.into();
                drawing.outlines.last_mut().expect("its contour began one").points.push(point);
                Holder::Other
            }
            _ => Holder::Other,
        };
        open.push(holder);
    }
    drawing.finish(file)
}

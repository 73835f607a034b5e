//! What the comments of an SWC file say about its lengths. SWC has no field for a unit, so each program has its words.

use std::collections::HashSet;
use std::sync::LazyLock;

use arborage_swc::{Morphology, NodeId, text};
use regex::Regex;

use crate::base::numbers::rounded;
use crate::base::unit::Unit;

const UNIT: &str = "Unit:";
const VOXELS: &str = "voxels of";
const GAP: &str = "Gap, which is no cable:";

/// What one step along each axis of a file's coordinates measures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Calibration {
    pub voxel_size: [f64; 3],
    pub unit: Option<Unit>,
}

impl Calibration {
    /// Arborage's own comment overrules any other, which a converted file may have kept.
    pub fn in_header(header: &[String]) -> Option<Self> {
        // Word processors put blanks of their own between a number and its unit.
        let header = Vec::from_iter(header.iter().map(|comment| comment.replace(char::is_whitespace, " ")));
        let ours = header.iter().find_map(|comment| Self::parse(comment.strip_prefix(UNIT)?));
        ours.or_else(|| header.iter().find_map(|comment| Self::parse(&others_words(comment)?)))
    }

    /// Such as "Unit: um" or "Unit: voxels of 0.3 x 0.3 x 2 um"; `None` if there is nothing to say.
    pub fn comment(self) -> Option<String> {
        if self.voxel_size == [1.0; 3] {
            return self.unit.map(|unit| format!("{UNIT} {unit}"));
        }
        let [x, y, z] = self.voxel_size.map(rounded);
        let unit = self.unit.map(|unit| format!(" {unit}")).unwrap_or_default();
        Some(format!("{UNIT} {VOXELS} {x} x {y} x {z}{unit}"))
    }

    pub fn is_our_comment(comment: &str) -> bool {
        comment.strip_prefix(UNIT).and_then(Self::parse).is_some()
    }

    /// From none, one or three numbers, and then a unit: "microns", "8 nanometer", "[4 4 40] nanometer".
    fn parse(statement: &str) -> Option<Self> {
        let is_in_voxels = statement.trim_start().starts_with(VOXELS);
        let statement = statement.replace(VOXELS, "");
        let mut words = statement.split([' ', ',', ';', '[', ']', '(', ')']).filter(|word| !["", "x"].contains(word));
        let mut numbers = Vec::new();
        let mut unit = None;
        for word in words.by_ref() {
            let Some(number) = text::number(word) else {
                unit = Unit::parse(word.trim_end_matches('.'));
                break;
            };
            numbers.push(number);
        }
        let voxel_size = match numbers[..] {
            [] => [1.0; 3],
            [side] => [side; 3],
            [x, y, z] => [x, y, z],
            _ => return None,
        };
        let is_usable = voxel_size.iter().all(|side| (1e-12..=1e12).contains(side));
        (is_usable && (unit.is_some() || is_in_voxels)).then_some(Self { voxel_size, unit })
    }
}

/// The part of a comment that names the unit: in navis's JSON, in SNT's sentence, or after the SWC standard's keyword.
fn others_words(comment: &str) -> Option<String> {
    static KEYWORD: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i)^#*\s*(?:all positions and radii in|coordinates?(?: units?)?\s*[:=]|units?\s*[:=])(.*)")
            .expect("the pattern is valid")
    });
    if let Some(json) = comment.strip_prefix("Meta:") {
        let meta: serde_json::Value = serde_json::from_str(json).ok()?;
        return Some(meta.get("units")?.as_str()?.to_owned());
    }
    Some(KEYWORD.captures(comment)?[1].to_owned())
}

/// Marks an edge that only crosses a gap. It goes by positions, which still hold after an editor renumbers the nodes.
pub(crate) fn gap_comment([from, to]: [[f64; 3]; 2]) -> String {
    format!("{GAP} {} {} {} to {} {} {}", from[0], from[1], from[2], to[0], to[1], to[2])
}

/// The nodes whose edge to their parent has a [`gap_comment`].
pub(super) fn gaps(header: &[String], morphology: &Morphology) -> HashSet<NodeId> {
    let key = |coordinate: f64| (coordinate + 0.0).to_bits();
    let mut marked = HashSet::<Vec<u64>>::new();
    for ends in header.iter().filter_map(|comment| comment.strip_prefix(GAP)) {
        marked.insert(ends.split_whitespace().filter_map(text::number).map(key).collect());
    }
    let mut gaps = HashSet::new();
    if marked.is_empty() {
        return gaps;
    }
    for node in morphology.nodes() {
        let Some(parent) = node.parent.map(|up| morphology.nodes()[up as usize]) else { continue };
        let ends = [node.position.map(key), parent.position.map(key)].concat();
        if marked.contains(&ends) {
            gaps.insert(node.id);
        }
    }
    gaps
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(comment: &str) -> Option<([f64; 3], Option<Unit>)> {
        Calibration::in_header(&[comment.to_owned()]).map(|found| (found.voxel_size, found.unit))
    }

    #[test]
    fn each_programs_words_are_read() {
        let micrometres = Some(([1.0; 3], Some(Unit::Micrometre)));
        for comment in [
            "Unit: um",
            "UNITS = Microns.",
            "Unit:\u{a0}1\u{202f}um",
            "coordinate: micrometers",
            "All positions and radii in µm",
            r#"Meta: {"id": "7", "units": "1 micrometer"}"#,
        ] {
            assert_eq!(read(comment), micrometres, "{comment}");
        }
        let nanometres = Some(Unit::Nanometre);
        assert_eq!(read(r#"Meta: {"units": "8 nanometer"}"#), Some(([8.0; 3], nanometres)));
        assert_eq!(read(r#"Meta: {"units": "[4.0 4.0 40.0] nanometer"}"#), Some(([4.0, 4.0, 40.0], nanometres)));
    }

    #[test]
    fn what_names_no_length_states_nothing() {
        for comment in [
            r#"Meta: {"units": "1 dimensionless"}"#,
            "All positions and radii in pixels",
            "Voxel separation (x,y,z): 0.3, 0.3, 2",
            "coordinate: 1 2 3",
            "Unit: 0 um",
        ] {
            assert_eq!(read(comment), None, "{comment}");
        }
    }

    #[test]
    fn what_is_written_is_read_again() {
        for unit in [None, Some(Unit::Nanometre)] {
            let written = Calibration { voxel_size: [0.3, 0.3, 2.0], unit };
            assert_eq!(Calibration::in_header(&[written.comment().unwrap()]), Some(written));
        }
    }
}

//! Merge trees as JSON: the stored form, its checks, and the tree it stands for.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::path::Path;

use arborage_swc::{NodeId, text};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::NamedTree;
use crate::base::error::{Problem, Problems};
use crate::base::limits::{MAX_COORDINATE, MAX_NODES};
use crate::geometry::Point;
use crate::tree::{Forest, Label, LabelledTree, MergeTree, NONE, VertexId};

const VERSION: u32 = 1;

/// A merge tree as it is stored or drawn. It need not be valid; [`TreeDocument::check`] says whether it is.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct TreeDocument {
    /// The vertices, in any order.
    pub vertices: Vec<DocumentVertex>,
}

/// One vertex of a [`TreeDocument`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DocumentVertex {
    /// Unique within the document.
    #[serde(with = "id")]
    pub id: NodeId,
    /// `None` for the root.
    #[serde(default, with = "optional_id")]
    pub parent: Option<NodeId>,
    /// The function value; no lower than any child's.
    pub value: f64,
    /// The names of the labels on it.
    #[serde(default, deserialize_with = "label_names", skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<String>,
    /// Two or three coordinates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<Vec<f64>>,
}

impl DocumentVertex {
    /// A root with no label and no position.
    pub fn new(id: NodeId, value: f64) -> Self {
        Self { id, parent: None, value, labels: Vec::new(), position: None }
    }
}

fn whole<E: serde::de::Error>(number: serde_json::Number) -> Result<NodeId, E> {
    let id = number.as_u64().or_else(|| crate::base::numbers::whole(number.as_f64()?));
    id.map(NodeId).ok_or(E::custom("an id must be a whole number, 0 or more"))
}

mod id {
    use super::*;

    pub fn serialize<S: serde::Serializer>(id: &NodeId, out: S) -> Result<S::Ok, S::Error> {
        id.0.serialize(out)
    }

    pub fn deserialize<'a, D: serde::Deserializer<'a>>(from: D) -> Result<NodeId, D::Error> {
        whole(Deserialize::deserialize(from)?)
    }
}

mod optional_id {
    use super::*;

    pub fn serialize<S: serde::Serializer>(id: &Option<NodeId>, out: S) -> Result<S::Ok, S::Error> {
        id.map(|id| id.0).serialize(out)
    }

    pub fn deserialize<'a, D: serde::Deserializer<'a>>(from: D) -> Result<Option<NodeId>, D::Error> {
        // SWC users write -1 for a root.
        Option::<serde_json::Number>::deserialize(from)?.filter(|id| id.as_f64() != Some(-1.0)).map(whole).transpose()
    }
}

fn label_names<'a, D: serde::Deserializer<'a>>(from: D) -> Result<Vec<String>, D::Error> {
    let name = |label| match label {
        serde_json::Value::String(name) => Ok(name),
        serde_json::Value::Number(number) => Ok(number.to_string()),
        _ => Err(serde::de::Error::custom("a label must be text or a number")),
    };
    Option::<Vec<_>>::deserialize(from)?.unwrap_or_default().into_iter().map(name).collect()
}

/// Why a [`TreeDocument`] is not a merge tree.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct InvalidTree {
    /// Where the vertex at fault stands in the document.
    pub vertex: Option<usize>,
    /// What is wrong, in words.
    pub cause: String,
}

impl TreeDocument {
    /// Reads and checks a file.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        text::read_bytes(path).map_err(Problem::from).and_then(|bytes| Self::parse(&bytes)).map_err(|p| p.in_file(path))
    }

    /// Reads and checks the bytes of a file.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        Self::parse_checked(bytes).map_err(Problems::first)
    }

    pub(crate) fn parse_checked(bytes: &[u8]) -> Result<Self, Problems> {
        Self::parse_with(bytes, Self::faults)
    }

    /// Reads a file that need not be a valid tree yet, such as an unfinished drawing.
    pub fn read_unchecked(path: &Path) -> Result<Self, Problem> {
        let bytes = text::read_bytes(path).map_err(Problem::from);
        bytes
            .and_then(|bytes| Self::parse_with(&bytes, |_| Vec::new()).map_err(Problems::first))
            .map_err(|problem| problem.in_file(path))
    }

    fn parse_with(bytes: &[u8], faults: impl Fn(&Self) -> Vec<InvalidTree>) -> Result<Self, Problems> {
        #[derive(Deserialize)]
        struct Outline<'a> {
            version: f64,
            #[serde(borrow)]
            vertices: Vec<&'a RawValue>,
        }
        let text = super::table::utf8(bytes)?;
        let syntax = |first_line: u32, error: serde_json::Error| {
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause);
            Problem::at_line(first_line + error.line().max(1) as u32 - 1, format!("not a merge tree in JSON: {cause}"))
        };
        let outline: Outline = serde_json::from_str(&text).map_err(|error| syntax(1, error))?;
        if outline.version != f64::from(VERSION) {
            let cause = format!("has format version {}; this release reads {VERSION}", outline.version);
            return Err(Problem::general(cause).into());
        } else if outline.vertices.len() > MAX_NODES {
            return Err(Problem::general(arborage_swc::Fault::TooManyNodes).into());
        }
        let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
        let line_of = |raw: &RawValue| {
            let start = raw.get().as_ptr().addr() - text.as_ptr().addr();
            1 + breaks.partition_point(|&at| at < start) as u32
        };
        let (mut document, mut problems) = (Self::default(), Problems::default());
        for raw in &outline.vertices {
            match serde_json::from_str(raw.get()) {
                Ok(vertex) => document.vertices.push(vertex),
                Err(error) => problems.push(syntax(line_of(raw), error)),
            }
        }
        // With a vertex unread, its children would all seem to lack their parent.
        if problems.faults.is_empty() {
            for invalid in faults(&document) {
                let line = invalid.vertex.map(|index| line_of(outline.vertices[index]));
                problems.push(Problem { line, ..Problem::general(invalid.cause) });
            }
        }
        problems.unless_none().map(|()| document)
    }

    /// Writes JSON, one vertex to a line.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "{{\"version\": {VERSION}, \"vertices\": [")?;
        for (index, vertex) in self.vertices.iter().enumerate() {
            out.write_all(if index == 0 { b"\n  " } else { b",\n  " })?;
            serde_json::to_writer(&mut *out, vertex)?;
        }
        out.write_all(b"\n]}\n")
    }

    /// Whether this is one tree, with values that never fall toward its root and no label used twice.
    pub fn check(&self) -> Result<(), InvalidTree> {
        self.to_tree().map(drop)
    }

    /// The tree with its labels in the order of their names, and those names. Every leaf needs a label.
    pub fn to_labelled(&self) -> Result<(LabelledTree, Vec<String>), InvalidTree> {
        let NamedTree { tree, ids, mut labels, .. } = self.to_tree()?;
        let labelled: HashSet<VertexId> = labels.iter().map(|&(_, vertex)| vertex).collect();
        if let Some(leaf) = tree.leaves().find(|leaf| !labelled.contains(leaf)) {
            let index = self.vertices.iter().position(|vertex| vertex.id == ids[leaf.index()]).unwrap_or(0);
            return Err(self.fault(index, "is a leaf with no label"));
        }
        labels.sort();
        let (names, at) = labels.into_iter().unzip();
        Ok((LabelledTree { tree, at }, names))
    }

    /// `name` says what each label is called. Ids count the vertices from 0, the root.
    pub fn of_labelled(labelled: &LabelledTree, name: impl Fn(Label) -> String) -> Self {
        let (tree, id) = (labelled.tree(), |vertex: VertexId| NodeId(vertex.index() as u64));
        let vertices = tree.vertices().zip(labelled.labels_by_vertex()).map(|(vertex, labels)| DocumentVertex {
            id: id(vertex),
            parent: tree.parent(vertex).map(id),
            value: tree.value(vertex),
            labels: labels.into_iter().map(&name).collect(),
            position: tree.position(vertex).map(|point| point.coords.as_slice().to_vec()),
        });
        Self { vertices: vertices.collect() }
    }

    fn faults(&self) -> Vec<InvalidTree> {
        self.parents().err().unwrap_or_else(|| self.check().err().into_iter().collect())
    }

    pub(crate) fn to_tree(&self) -> Result<NamedTree, InvalidTree> {
        let parents = self.parents().map_err(|mut faults| faults.swap_remove(0))?;
        let (forest, old) = Forest::sorted(&parents, |a, b| {
            let key = |index: usize| {
                (&self.vertices[index].position, self.vertices[index].value, &self.vertices[index].labels)
            };
            key(a).partial_cmp(&key(b)).unwrap_or(a.cmp(&b))
        });
        if old.len() < parents.len() {
            let mut reached = vec![false; parents.len()];
            old.iter().for_each(|&index| reached[index as usize] = true);
            let lost = reached.iter().position(|reached| !reached).unwrap_or(0);
            return Err(self.fault(lost, "does not lead to a root: its parents form a cycle"));
        }
        let vertices = || old.iter().map(|&index| &self.vertices[index as usize]);
        let point =
            |coordinates: &Vec<f64>| Point::new(coordinates[0], coordinates[1], *coordinates.get(2).unwrap_or(&0.0));
        let mut positions: Vec<_> = vertices().map(|vertex| vertex.position.as_ref().map(point)).collect();
        let leaves_are_placed = (0..forest.len()).all(|vertex| !forest.is_leaf(vertex) || positions[vertex].is_some());
        let is_drawn =
            |vertex: &DocumentVertex| vertex.position.as_ref().is_none_or(|p| p.len() == 2 && p[1] == vertex.value);
        let is_drawing = leaves_are_placed && vertices().all(is_drawn);
        for (vertex, entry) in vertices().enumerate().rev() {
            if positions[vertex].is_none() {
                let below =
                    crate::geometry::Bounds::around(forest.children(vertex).filter_map(|child| positions[child]));
                let raised = |middle: Point| if is_drawing { Point::new(middle.x, entry.value, 0.0) } else { middle };
                positions[vertex] = below.map(|bounds| raised(bounds.middle()));
            }
        }
        let names = |(vertex, index): (&DocumentVertex, u32)| {
            vertex.labels.clone().into_iter().map(move |name| (name, VertexId(index)))
        };
        let values = vertices().map(|vertex| vertex.value + 0.0).collect();
        Ok(NamedTree {
            tree: MergeTree { forest, values, positions: positions.into_iter().collect() },
            ids: vertices().map(|vertex| vertex.id).collect(),
            labels: vertices().zip(0..).flat_map(names).collect(),
            is_drawing,
        })
    }

    /// Each vertex's parent, or else every fault that a vertex has by itself or with its parent.
    fn parents(&self) -> Result<Vec<u32>, Vec<InvalidTree>> {
        if self.vertices.is_empty() {
            return Err(vec![InvalidTree { vertex: None, cause: "the tree has no vertex".into() }]);
        }
        let mut faults = Vec::new();
        let mut fault = |index: usize, cause: &str| faults.push(self.fault(index, cause));
        let (mut index_of, mut labels) = (HashMap::new(), HashSet::new());
        for (index, vertex) in self.vertices.iter().enumerate() {
            let position = vertex.position.as_deref().unwrap_or(&[0.0; 2]);
            if *index_of.entry(vertex.id).or_insert(index) != index {
                fault(index, "has the id of another vertex");
            }
            if !(2..=3).contains(&position.len()) {
                fault(index, "needs two or three numbers for its position");
            }
            if !position.iter().chain([&vertex.value]).all(|number| number.abs() <= MAX_COORDINATE) {
                fault(index, &format!("has a number beyond the limit of {MAX_COORDINATE:e}"));
            }
            for label in &vertex.labels {
                if label.is_empty() || !labels.insert(label) {
                    fault(index, &format!("has the label {label:?}, which is empty or already in use"));
                }
            }
        }
        let mut parents = vec![NONE; self.vertices.len()];
        let mut has_root = false;
        for (index, vertex) in self.vertices.iter().enumerate() {
            match vertex.parent.map(|id| (id, index_of.get(&id))) {
                None if has_root => fault(index, "is a second root: join it to the tree"),
                None => has_root = true,
                Some((id, None)) => fault(index, &format!("has the parent {id}, which is not in the tree")),
                Some((id, Some(&up))) if self.vertices[up].value < vertex.value => {
                    fault(index, &format!("is higher than its parent {id}: values must rise toward the root"));
                }
                Some((_, Some(&up))) => parents[index] = up as u32,
            }
        }
        if faults.is_empty() { Ok(parents) } else { Err(faults) }
    }

    fn fault(&self, index: usize, cause: &str) -> InvalidTree {
        InvalidTree { vertex: Some(index), cause: format!("vertex {} {cause}", self.vertices[index].id) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXAMPLE: &str = r#"{"version": 1, "vertices": [
        {"id": 0, "parent": 2, "value": 1.0, "labels": ["a"], "position": [0, 1]},
        {"id": 1, "parent": 2, "value": 0.0, "labels": ["b"], "position": [2, 0]},
        {"id": 2, "parent": null, "value": 3.0}]}"#;

    #[test]
    fn a_document_survives_writing_and_places_its_inner_vertices() {
        let document = TreeDocument::parse(EXAMPLE.as_bytes()).unwrap();
        assert_eq!(
            TreeDocument::parse(EXAMPLE.replace(": 2,", ": 2.0,").replace("null", "-1").as_bytes()).unwrap(),
            document
        );
        let mut text = Vec::new();
        document.write(&mut text).unwrap();
        assert_eq!(TreeDocument::parse(&text).unwrap(), document);
        assert_eq!(document.to_tree().unwrap().tree.position(VertexId::ROOT), Some(Point::new(1.0, 3.0, 0.0)));
    }

    #[test]
    fn faults_name_line_and_cause() {
        for (from, to, expected) in [
            ("\"version\": 1", "\"version\": 2", "has format version 2"),
            ("\"value\": 0.0", "\"value\": 4.0", "line 3: vertex 1 is higher than its parent 2"),
            ("\"value\": 0.0", "\"value\": \"low\"", "line 3: not a merge tree in JSON: invalid type"),
            ("\"id\": 1", "\"id\": 0", "line 3: vertex 0 has the id of another"),
            ("[\"b\"]", "[\"a\"]", "line 3: vertex 1 has the label \"a\""),
            ("[2, 0]", "[2]", "line 3: vertex 1 needs two or three"),
            ("1, \"parent\": 2", "1, \"parent\": 7", "line 3: vertex 1 has the parent 7"),
            ("1, \"parent\": 2", "1, \"parent\": 1", "line 3: vertex 1 does not lead to a root"),
            ("1, \"parent\": 2", "1, \"parent\": null", "line 4: vertex 2 is a second root"),
        ] {
            let message = TreeDocument::parse(EXAMPLE.replace(from, to).as_bytes()).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}

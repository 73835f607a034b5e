//! MouseLight's JSON: neurons, each with an axon and a dendrite that are numbered apart and both start with the soma.

use std::collections::HashSet;
use std::path::Path;

use arborage_swc::{NodeId, NodeType, Record};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::lines::Lines;
use super::parts::Relation;
use super::{Contents, Tracing, within};
use crate::base::error::{Problem, Problems};
use crate::base::unit::Unit;

#[derive(Deserialize)]
struct Export<'a> {
    comment: Option<String>,
    #[serde(borrow)]
    neurons: Option<Vec<Cell<'a>>>,
    #[serde(borrow)]
    neuron: Option<Cell<'a>>,
    #[serde(borrow)]
    contents: Option<Wrapped<'a>>,
}

#[derive(Deserialize)]
struct Wrapped<'a> {
    #[serde(borrow)]
    neurons: Vec<Cell<'a>>,
}

/// Nodes stay text until their lines are known.
#[derive(Deserialize)]
struct Cell<'a> {
    #[serde(rename = "idString")]
    name: Option<String>,
    #[serde(rename = "DOI")]
    doi: Option<String>,
    #[serde(borrow)]
    axon: Option<Vec<&'a RawValue>>,
    #[serde(borrow)]
    dendrite: Option<Vec<&'a RawValue>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Sample {
    #[serde(deserialize_with = "whole")]
    sample_number: u32,
    #[serde(deserialize_with = "whole")]
    parent_number: i64,
    x: f64,
    y: f64,
    z: f64,
    radius: Option<f64>,
    structure_identifier: Option<f64>,
}

fn whole<'a, From: serde::Deserializer<'a>, Whole: TryFrom<i64>>(from: From) -> Result<Whole, From::Error> {
    crate::base::numbers::whole(f64::deserialize(from)?)
        .ok_or(serde::de::Error::custom("an id must be a whole number in range"))
}

/// Tree JSON and Horta's notes have neither key.
pub(super) fn is_neurons(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    !text.contains("\"vertices\"") && (text.contains("\"sampleNumber\"") || text.contains("\"idString\""))
}

/// `line` is where the text that was parsed starts.
fn fault(error: serde_json::Error, line: u32) -> Problem {
    let message = error.to_string();
    let cause: String =
        message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).chars().take(200).collect();
    Problem::at_line(line + (error.line() as u32).saturating_sub(1), format!("is not MouseLight JSON: {cause}"))
}

pub(super) fn read(file: &Path, text: &str) -> Result<Contents, Problems> {
    let export: Export = serde_json::from_str(text).map_err(|error| fault(error, 1))?;
    let cells = export.neurons.or(export.contents.map(|own| own.neurons)).or(export.neuron.map(|own| vec![own]));
    let (mut lines, mut tracings) = (Lines::new(text), Vec::new());
    for (cell, number) in cells.unwrap_or_default().into_iter().zip(1..) {
        let mut arrays = [(cell.axon, NodeType::AXON), (cell.dendrite, NodeType::BASAL)]
            .map(|(nodes, kind)| (nodes.unwrap_or_default(), kind));
        // Lines are counted forward.
        arrays.sort_by_key(|(nodes, _)| nodes.first().map(|first| first.get().as_ptr()));
        let mut records = Vec::new();
        for (nodes, kind) in arrays {
            let parse = |node: &RawValue| {
                let line = lines.of(node.get());
                serde_json::from_str(node.get()).map(|sample| (line, sample)).map_err(|error| fault(error, line))
            };
            append(&mut records, &nodes.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?, kind);
        }
        if !records.is_empty() {
            let tracing = Tracing::of_reading(file, arborage_swc::assemble(records)?);
            let header = export.comment.iter().cloned().chain(cell.doi.map(|doi| format!("DOI: {doi}"))).collect();
            tracings.push(Tracing {
                file: within(file, &cell.name.unwrap_or(format!("neuron-{number}"))),
                header,
                unit: Some(Unit::Micrometre),
                ..tracing
            });
        }
    }
    Ok(Contents { tracings, relation: Some(Relation::Neurons), warnings: Vec::new() })
}

/// The ids of a second array follow those of the first, and its soma is the first's.
fn append(records: &mut Vec<(u32, Record)>, samples: &[(u32, Sample)], kind: NodeType) {
    let offset = records.iter().map(|(_, record)| record.id.0 + 1).max().unwrap_or(0);
    let known_soma = records.iter().find(|(_, record)| record.kind == NodeType::SOMA).map(|(_, record)| record.id);
    let soma =
        samples.iter().find(|(_, sample)| sample.parent_number < 0).map(|(_, sample)| u64::from(sample.sample_number));
    let id = |number: u64| known_soma.filter(|_| Some(number) == soma).unwrap_or(NodeId(offset + number));
    let mut apical = HashSet::new();
    for (line, sample) in samples {
        let is_apical = match sample.structure_identifier {
            Some(4.0) => kind == NodeType::BASAL,
            // A fork and an end.
            Some(5.0 | 6.0) => apical.contains(&sample.parent_number),
            _ => false,
        };
        apical.extend(is_apical.then_some(i64::from(sample.sample_number)));
        let kind = if is_apical { NodeType::APICAL } else { kind };
        let is_soma = Some(u64::from(sample.sample_number)) == soma;
        if !is_soma || known_soma.is_none() {
            let record = Record {
                id: id(sample.sample_number.into()),
                kind: if is_soma { NodeType::SOMA } else { kind },
                position: [sample.x, sample.y, sample.z],
                radius: sample.radius.unwrap_or(0.0),
                parent: u64::try_from(sample.parent_number).ok().map(id),
            };
            records.push((*line, record));
        }
    }
}

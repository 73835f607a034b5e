//! What a report can still show when its inputs are gone: its consensus and its questions.

use std::collections::HashMap;
use std::path::Path;

use arborage_swc::text;

use super::summary::StoredSummary;
use super::{CONSENSUS, QUESTIONS, SUPPORT};
use crate::analysis::{Analysis, analyse};
use crate::base::error::{Error, Problem};
use crate::geometry::Point;
use crate::options::Options;
use crate::options::answer::parse_path;
use crate::review::{Question, Topic};
use crate::score::forecast::Margins;
use crate::source::{Ensemble, table};

/// The stored consensus of the report in `folder` as the only member, with its stored confidences and questions.
///
/// `options` are the report's. Nothing can be voted on again, so answers to these questions can only be recorded.
pub fn open_stored(folder: &Path, options: &Options) -> Result<Analysis, Error> {
    let summary = StoredSummary::read(folder);
    let figure = |pointer: &str| summary.get::<f64>(pointer);
    let alone = Options {
        scale: summary.get("/parameters/scale").unwrap_or(options.scale),
        tolerance: figure("/choices/tolerance"),
        join_gap: Some(0.0),
        image: options.image.clone().filter(|image| image.exists()),
        channel: options.channel,
        voxel_size: options.voxel_size,
        flip_image: options.flip_image,
        invert_image: options.invert_image,
        no_align: options.no_align,
        no_image_vote: true,
        ..Options::default()
    };
    let mut analysis = analyse(&Ensemble::read(&[folder.join(CONSENSUS)], &alone)?, &alone, &|_| {})?;
    analysis.warnings.retain(|warning| warning.file.is_some() && warning.file == alone.image);
    analysis.cable_in_doubt = figure("/review/cable_in_doubt").unwrap_or(0.0);
    if folder.join(QUESTIONS).exists() {
        analysis.questions = questions(&folder.join(QUESTIONS), &alone)?;
    }
    let mut stored = HashMap::new();
    for (_, [id, support, confidence, confirmed]) in
        table::read(&folder.join(SUPPORT), ["node_id", "support", "confidence", "confirmed"], 2)?
    {
        let [support, confidence] =
            [support, confidence].map(|cell| text::number(&cell).map(|share| share.clamp(0.0, 1.0) as f32));
        // Version 0.1 stored no confidence.
        stored.insert(id, (support.unwrap_or(0.0), confidence.or(support).unwrap_or(0.0), confirmed == "true"));
    }
    if let (Some(consensus), [member]) = (&mut analysis.consensus, &mut analysis.members[..]) {
        let nodes = member.shape.neuron().map_or(&[][..], |neuron| neuron.nodes());
        let of_node = |node: &crate::Node| stored.get(&node.id.to_string()).copied().unwrap_or_default();
        member.node_confidence = Some(nodes.iter().map(|node| of_node(node).1).collect());
        let key = |node: &crate::Node| node.position.coords.map(f64::to_bits);
        let by_position: HashMap<_, _> = nodes.iter().map(|node| (key(node), of_node(node))).collect();
        for (index, node) in consensus.neuron.nodes().iter().enumerate() {
            let (support, confidence, is_confirmed) = by_position.get(&key(node)).copied().unwrap_or_default();
            consensus.support[index] = support;
            consensus.node_confidence[index] = confidence;
            consensus.is_confirmed[index] = is_confirmed;
        }
        consensus.confidence = figure("/consensus/confidence").unwrap_or(consensus.confidence);
        // Reports before version 0.4 have no range.
        let [low, high] = Margins::WIDEST.around(consensus.confidence);
        consensus.confidence_low = figure("/consensus/confidence_low").unwrap_or(low);
        consensus.confidence_high = figure("/consensus/confidence_high").unwrap_or(high);
        consensus.untraced_signal = figure("/consensus/untraced_signal");
    }
    Ok(analysis)
}

fn questions(file: &Path, options: &Options) -> Result<Vec<Question>, Problem> {
    let columns =
        ["path", "x", "y", "z", "cable_at_stake", "expected_gain", "support", "in_consensus", "kind", "rival", "note"];
    let question = |(line, [path, x, y, z, stake, gain, support, is_in, kind, rival, note]): table::Row<11>| {
        let fault = |cause: String| Problem::at_line(line, cause).in_file(file);
        let number = |cell: &str| {
            text::number(cell)
                .filter(|number| number.is_finite())
                .ok_or_else(|| fault(format!("{cell:?} is not a number")))
        };
        let polyline = |cell: &str| {
            let points = if cell.is_empty() { Vec::new() } else { parse_path(cell).map_err(fault)? };
            Ok::<Vec<Point>, Problem>(points.into_iter().map(|point| options.scaled(point)).collect())
        };
        crate::Answer::parse(&path, "yes").map_err(|problem| fault(problem.cause))?;
        let (path, place) = (polyline(&path)?, options.scaled(Point::new(number(&x)?, number(&y)?, number(&z)?)));
        let topics = [Topic::Missing, Topic::Extra, Topic::Junction];
        Ok(Question {
            topic: topics
                .into_iter()
                .find(|topic| topic.to_string() == kind)
                .ok_or_else(|| fault(format!("{kind:?} is no kind of question")))?,
            doubt: (0..path.len())
                .min_by(|&a, &b| (path[a] - place).norm().total_cmp(&(path[b] - place).norm()))
                .unwrap_or(0),
            path,
            rival: polyline(&rival)?,
            cable_at_stake: number(&stake)?,
            expected_gain: number(&gain)?,
            support: number(&support)?,
            in_consensus: is_in.eq_ignore_ascii_case("true"),
            traced_by: Vec::new(),
            rival_traced_by: Vec::new(),
            is_flanked: false,
            seen: None,
            stored_note: Some(note),
        })
    };
    table::read(file, columns, 9)?.into_iter().map(question).collect()
}

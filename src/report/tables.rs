//! The CSV files of a report. `docs/reports.md` describes each column.

use std::io::{self, Write};
use std::path::Path;

use rayon::prelude::*;

use super::file::Out;
use super::sheet::{Sheet, rounded_to};
use crate::analysis::{Analysis, Member};
use crate::geometry::mean;
use crate::score::gold::GoldScores;
use crate::score::summary::vertex_values;
use crate::tree::Label;

pub(super) const GOLD_COLUMNS: [&str; 12] = [
    "score",
    "precision",
    "recall",
    "f1",
    "path_agreement",
    "tip_precision",
    "tip_recall",
    "fork_precision",
    "fork_recall",
    "esa",
    "dsa",
    "pds",
];

pub(super) fn gold_figures(gold: GoldScores) -> [f64; 12] {
    let GoldScores { agreement: a, tip_precision, tip_recall, fork_precision, fork_recall, esa, dsa, pds } = gold;
    [
        a.score(),
        a.precision,
        a.recall,
        a.f1(),
        a.path,
        tip_precision,
        tip_recall,
        fork_precision,
        fork_recall,
        esa,
        dsa,
        pds,
    ]
}

fn gold_header() -> String {
    GOLD_COLUMNS.map(|column| format!(",gold_{column}")).concat()
}

pub(super) fn members(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let mut header =
        "file,name,rank,score,outlier,outlier_reason,tips,cable_length,cable_left_out,interleaving_distance,\
        mean_consistency,mean_consensus_consistency,cable_precision,cable_recall,cable_f1,path_agreement,vote,error"
            .to_owned();
    header.extend(analysis.gold.as_ref().map(|_| gold_header()));
    header.push_str(",related_to");
    let mut sheet = Sheet::new(out, &header)?;
    for member in &analysis.members {
        sheet.path(&member.file).text(&member.name).count(member.rank).number(member.score);
        sheet
            .raw(&member.outlier.is_some().to_string())
            .raw(&member.outlier.map(|reason| reason.to_string()).unwrap_or_default());
        sheet
            .count(member.tips())
            .numbers::<2>(member.shape.neuron().map(|neuron| [neuron.cable_length(), neuron.cable_left_out()]));
        sheet.number(member.interleaving_distance).number(member.mean_consistency());
        sheet.number(member.consensus_consistency.as_ref().map(|values| mean(values.iter().copied())));
        sheet
            .numbers::<4>(member.agreement.map(|a| [a.precision, a.recall, a.f1(), a.path]))
            .number(member.vote)
            .raw("");
        member.gold.into_iter().for_each(|gold| _ = sheet.numbers(gold_figures(gold)));
        sheet.path(member.kinship.map_or(Path::new(""), |kinship| &analysis.member(kinship.with).file)).end()?;
    }
    for problem in &analysis.skipped {
        let file = problem.file.as_deref().unwrap_or(Path::new(""));
        sheet.path(file).text(&crate::source::discover::split_name(file).0);
        let cause = crate::error::Problem { file: None, ..problem.clone() }.to_string();
        header.split(',').skip(2).for_each(|column| _ = sheet.text(if column == "error" { &cause } else { "" }));
        sheet.end()?;
    }
    sheet.finish()
}

/// The consensus and then each member against the gold standard.
pub(super) fn gold(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, &format!("file{}", gold_header()))?;
    let members = analysis.members.iter().map(|member| (member.file.as_path(), member.gold));
    for (file, gold) in [(Path::new("consensus.swc"), analysis.consensus_gold)].into_iter().chain(members) {
        gold.map_or(Ok(()), |gold| sheet.path(file).numbers(gold_figures(gold)).end())?;
    }
    sheet.finish()
}

/// A table with many rows for each member, which are formatted a few members at a time, in parallel.
fn by_member(
    analysis: &Analysis,
    out: &mut Out,
    header: &str,
    rows: impl Fn(&Member, &str, &mut Sheet<&mut Vec<u8>>) -> io::Result<()> + Sync,
) -> io::Result<()> {
    writeln!(out, "{header}")?;
    let format = |member: &Member| {
        let mut bytes = Vec::new();
        let mut sheet = Sheet::headless(&mut bytes);
        rows(member, &member.file.to_string_lossy(), &mut sheet).and_then(|()| sheet.finish()).map(|()| bytes)
    };
    for members in analysis.members.chunks(16) {
        members.par_iter().map(format).collect::<Vec<_>>().into_iter().try_for_each(|bytes| out.write_all(&bytes?))?;
    }
    Ok(())
}

pub(super) fn vertices(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let header = "file,label,node_id,x,y,z,depth,value,matched_by,consistency,consensus_consistency";
    by_member(analysis, out, header, |member, file, sheet| {
        let (labelled, tree) = (member.shape.labelled(), member.shape.tree());
        labelled.labels().try_for_each(|label| {
            let (vertex, index) = (labelled.vertex(label), label.index());
            sheet.text(file).text(analysis.label_name(label)).count(member.shape.node_id(vertex).0);
            sheet
                .point(tree.position(vertex).map(|point| analysis.options.unscaled(point)))
                .numbers([tree.depth(vertex), tree.value(vertex)]);
            sheet.raw(member.matched_by[index].name()).number(member.consistency[index]);
            sheet.number(member.consensus_consistency.as_ref().map(|values| values[index])).end()
        })
    })
}

/// An edge runs from a labelled vertex to the nearest labelled one above it. A vertex goes by its worst label.
pub(super) fn edges(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let header = "file,from,to,from_node_id,to_node_id,length,consistency_from,consistency_to,consistency_min";
    by_member(analysis, out, header, |member, file, sheet| {
        let (labelled, tree) = (member.shape.labelled(), member.shape.tree());
        let values = vertex_values(labelled, &member.consistency);
        let mut worst: Vec<Option<Label>> = vec![None; tree.vertex_count()];
        for label in labelled
            .labels()
            .rev()
            .filter(|&label| values[labelled.vertex(label).index()] == Some(member.consistency[label.index()]))
        {
            worst[labelled.vertex(label).index()] = Some(label);
        }
        for (vertex, up) in tree.forest.edges() {
            let (Some(from), Some(to)) = (worst[vertex], worst[up]) else {
                worst[vertex] = worst[vertex].or(worst[up]);
                continue;
            };
            let [low, high] = [from, to].map(|label| labelled.vertex(label));
            let [a, b] = [from, to].map(|label| member.consistency[label.index()]);
            sheet.text(file).text(analysis.label_name(from)).text(analysis.label_name(to));
            sheet.count(member.shape.node_id(low).0).count(member.shape.node_id(high).0);
            sheet.numbers([tree.value(high) - tree.value(low), a, b, a.min(b)]).end()?;
        }
        Ok(())
    })
}

pub(super) fn center(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "vertex,parent,labels,x,y,z,depth,value,mean,max_deviation,min,q1,median,q3,max")?;
    let (labelled, tree) = (analysis.center.shape.labelled(), analysis.center.shape.tree());
    for ((vertex, labels), spread) in tree.vertices().zip(labelled.labels_by_vertex()).zip(&analysis.center.spreads) {
        sheet.count(vertex.index()).raw(&tree.parent(vertex).map(|up| up.index().to_string()).unwrap_or_default());
        sheet.text(&labels.into_iter().map(|label| analysis.label_name(label)).collect::<Vec<_>>().join(";"));
        sheet.point(tree.position(vertex).map(|point| analysis.options.unscaled(point)));
        sheet
            .numbers([tree.depth(vertex), tree.value(vertex), spread.mean, spread.max_deviation])
            .numbers(spread.five_numbers)
            .end()?;
    }
    sheet.finish()
}

pub(super) fn distances(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::headless(out);
    analysis.members.iter().fold(sheet.raw("file"), |sheet, member| sheet.path(&member.file)).end()?;
    for member in &analysis.members {
        analysis
            .members
            .iter()
            .fold(sheet.path(&member.file), |sheet, other| sheet.number(analysis.distance(member.id, other.id)))
            .end()?;
    }
    sheet.finish()
}

pub(super) fn hotspots(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "rank,file,kind,x,y,z,node_id,cable_affected,support")?;
    for (spot, rank) in analysis.hotspots.iter().zip(1usize..) {
        sheet.count(rank).path(&analysis.member(spot.member).file).raw(&spot.kind.to_string());
        sheet
            .point(Some(analysis.options.unscaled(spot.position)))
            .count(spot.node.0)
            .numbers([spot.cable, spot.support].map(|figure| rounded_to(figure, 4)))
            .end()?;
    }
    sheet.finish()
}

pub(super) fn support(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "node_id,support")?;
    for (&support, id) in analysis.consensus.iter().flat_map(|consensus| &consensus.support).zip(1usize..) {
        sheet.count(id).number(rounded_to(support.into(), 3)).end()?;
    }
    sheet.finish()
}

pub(super) fn suggestions(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "rank,file,label,other_label,node_id,other_node_id,gain")?;
    for (suggestion, rank) in analysis.suggestions.iter().zip(1usize..) {
        let (member, [a, b]) = (analysis.member(suggestion.member), suggestion.labels);
        let node = |label| member.shape.node_id(member.shape.labelled().vertex(label)).0;
        sheet.count(rank).path(&member.file).text(analysis.label_name(a)).text(analysis.label_name(b));
        sheet.count(node(a)).count(node(b)).number(suggestion.gain).end()?;
    }
    sheet.finish()
}

//! Made-up merge trees, drawn in the plane with their values as y.

use arborage_swc::NodeId;
use rand::RngExt;
use rand::seq::index::sample;

use super::{Kind, Recipe, normal};
use crate::report::folder::Folder;
use crate::report::sheet::Sheet;
use crate::source::json::{DocumentVertex, TreeDocument};

pub(super) fn add(recipe: &Recipe, files: &mut Folder) {
    let (leaves, rng) = (recipe.tips(), &mut recipe.rng(0));
    // Leaves stand in a row, and neighbouring subtrees merge until one is left.
    let mut vertices: Vec<_> = (0..leaves).map(|leaf| (3.0 * leaf as f64, rng.random_range(0.0..5.0), None)).collect();
    let mut tops: Vec<usize> = (0..leaves).collect();
    while tops.len() > 1 {
        let left = rng.random_range(0..tops.len() - 1);
        let (a, b) = (tops[left], tops.remove(left + 1));
        tops[left] = vertices.len();
        (vertices[a].2, vertices[b].2) = (Some(tops[left]), Some(tops[left]));
        vertices.push((
            f64::midpoint(vertices[a].0, vertices[b].0),
            f64::max(vertices[a].1, vertices[b].1) + rng.random_range(1.5..3.5),
            None,
        ));
    }
    let swap = (recipe.swap && leaves > 1 && recipe.kind != Kind::Disagreement)
        .then(|| (rng.random_range(0..recipe.members), sample(rng, leaves, 2)));

    for member in 0..recipe.members {
        let rng = &mut recipe.rng(member + 1);
        let mut document = TreeDocument::default();
        let mut floors = vec![f64::NEG_INFINITY; vertices.len()];
        for (index, &(x, value, parent)) in vertices.iter().enumerate() {
            let mut shaken = |value: f64| value + recipe.noise / 2.0 * normal(rng);
            let [x, value] =
                [shaken(x), shaken(value).max(floors[index] + 0.2)].map(|number| (number * 100.0).round() / 100.0);
            parent.into_iter().for_each(|up: usize| floors[up] = floors[up].max(value));
            let mut vertex = DocumentVertex {
                parent: parent.map(|up| NodeId(up as u64)),
                ..DocumentVertex::new(NodeId(index as u64), value)
            };
            vertex.position = Some(vec![x, value]);
            vertex.labels.extend((index < leaves).then(|| (index + 1).to_string()));
            document.vertices.push(vertex);
        }
        if let Some((_, pair)) = swap.as_ref().filter(|(culprit, _)| *culprit == member) {
            let [a, b] =
                document.vertices.get_disjoint_mut([pair.index(0), pair.index(1)]).expect("the two leaves differ");
            std::mem::swap(&mut a.labels, &mut b.labels);
        }
        match recipe.kind {
            Kind::Disagreement => document.vertices.iter_mut().for_each(|vertex| vertex.labels.clear()),
            Kind::PartialAgreement if member > 0 => {
                sample(rng, leaves, leaves / 2)
                    .into_iter()
                    .for_each(|leaf| document.vertices[leaf].labels = vec![format!("x{}", leaf + 1)]);
            }
            _ => {}
        }
        if recipe.kind != Kind::FullAgreement && member % 2 == 1 && leaves > 2 {
            drop_leaf(&mut document, rng.random_range(0..leaves));
        }
        files.add(recipe.file_name("tree", member, "json"), move |out| document.write(out));
    }
    let swap = swap.map(|(culprit, pair)| (recipe.file_name("tree", culprit, "json"), pair));
    if let Some((file, pair)) = swap {
        files.add("truth/swap.csv", move |out| {
            let mut sheet = Sheet::new(out, "file,label,other_label")?;
            sheet.text(&file).count(pair.index(0) + 1).count(pair.index(1) + 1).end()?;
            sheet.finish()
        });
    }
}

/// Takes out a leaf and the fork that it made.
fn drop_leaf(document: &mut TreeDocument, leaf: usize) {
    let Some(fork) = document.vertices[leaf].parent else { return };
    let above = document.vertices[fork.0 as usize].parent;
    document.vertices.retain(|vertex| vertex.id != fork && vertex.id != NodeId(leaf as u64));
    document.vertices.iter_mut().filter(|vertex| vertex.parent == Some(fork)).for_each(|vertex| vertex.parent = above);
}

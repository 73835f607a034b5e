//! A merge tree laid flat: the root at the top, depth downward, and leaves in the same order in every tree.

use crate::camera::Spot;
use crate::model::{Line, Model, Outline, Subject};

/// The outline within the square from -1 to 1, and the depth at its bottom.
pub(super) fn outline(model: &Model, subject: Subject) -> (Outline, f64) {
    let (labelled, reference) = (model.shape(subject).labelled(), model.shape(Subject::Consensus).labelled());
    let tree = labelled.tree();
    let mut ranks = vec![None; tree.vertex_count()];
    labelled
        .labels()
        .for_each(|label| ranks[labelled.vertex(label).index()] = Some(reference.vertex(label).index() as f64));
    tree.vertices().for_each(|vertex| {
        ranks[vertex.index()] = ranks[vertex.index()].or_else(|| ranks[tree.parent(vertex)?.index()])
    });
    let across = tree.layout(|leaf| ranks[leaf.index()].unwrap_or(0.0));

    let depth = Some(tree.height()).filter(|&height| height > 0.0).unwrap_or(1.0);
    let spot = |vertex: arborage::VertexId| {
        Spot::new((2.0 * across[vertex.index()] - 1.0) as f32, (1.0 - 2.0 * tree.depth(vertex) / depth) as f32, 0.0)
    };
    let elbows = tree.vertices().filter_map(|vertex| Some((vertex, tree.parent(vertex)?))).flat_map(|(vertex, up)| {
        let (low, high, vertices) = (spot(vertex), spot(up), [vertex, up].map(|end| end.index() as u32));
        let elbow = Spot::new(low.x, high.y, 0.0);
        [
            Line { ends: [elbow, high], vertices, along: [1.0; 2] },
            Line { ends: [low, elbow], vertices, along: [0.0, 1.0] },
        ]
    });
    (Outline { lines: elbows.collect(), spots: tree.vertices().map(spot).collect(), radii: Vec::new() }, depth)
}

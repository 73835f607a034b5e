//! The steps by which a member becomes the 1-center.

use super::shape::Body;
use super::{Analysis, Piece, Shape};
use crate::base::MemberId;
use crate::center::embedding::counterpart_vertices;
use crate::center::geodesic;
use crate::geometry::Point;
use crate::options::Method;
use crate::score::consistency::consistency;
use crate::tree::{LabelledTree, VertexId};

/// No edge is drawn in more pieces than this.
const MOST_PIECES: usize = 200;

/// How a member is turned into the 1-center.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Route {
    /// Along the shortest way in the interleaving distance; the wiring changes as it goes
    Geodesic,
    /// Each vertex slides to its place, and the wiring stays
    Linear,
}

/// One step on a [`Route`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Morph {
    /// The tree at this step, with positions.
    pub labelled: LabelledTree,
    /// Its edges, as something to draw.
    pub pieces: Vec<Piece>,
    /// Each label's consistency with the 1-center. Under the paper's method it is that at this step of the geodesic.
    /// Under the robust method it needs the cable, which a step has not, and stays the member's.
    pub consistency: Vec<f64>,
}

/// One end of a morph, and its vertex for each of the step's.
struct End<'a> {
    shape: &'a Shape,
    positions: Vec<Point>,
    vertices: Vec<VertexId>,
}

impl End<'_> {
    fn position(&self, vertex: usize) -> Point {
        self.positions[self.vertices[vertex].index()]
    }

    /// The cable between the counterparts of two vertices.
    fn way(&self, from: usize, to: usize) -> Vec<Point> {
        let mut points = vec![self.position(from)];
        if let Body::Cable(neuron, sites) = &self.shape.body {
            let ([a, b], mut nodes) =
                ([from, to].map(|end| sites[self.vertices[end].index()].node as usize), Vec::new());
            neuron.forest.path(a, b, &mut nodes);
            points.extend(
                nodes.iter().skip(1).take(nodes.len().saturating_sub(2)).map(|&node| neuron.nodes[node].position),
            );
        }
        points.push(self.position(to));
        points
    }
}

fn point_along(way: &[Point], along: f64) -> Point {
    let at = along * (way.len() - 1) as f64;
    way[at.floor() as usize].lerp(&way[at.ceil() as usize], at.fract())
}

impl Analysis {
    /// `member` when it has gone `share` of the way, from 0 to 1, to the 1-center.
    pub fn morph(&self, member: MemberId, share: f64, route: Route) -> Morph {
        let (from, to, share) = (&self.member(member).shape, &self.center.shape, share.clamp(0.0, 1.0));
        let between = geodesic(&from.labelled, &to.labelled, share);
        let consistency = match self.choices.method {
            Method::Paper => consistency(&between, &to.labelled, self.center.delta),
            _ => self.member(member).consistency.clone(),
        };
        let mut labelled = if route == Route::Geodesic { between } else { from.labelled.clone() };
        let end = |shape| End {
            shape,
            positions: Shape::positions(shape),
            vertices: counterpart_vertices(&labelled, &shape.labelled),
        };
        let (mut start, finish) = (end(from), end(to));
        let tree = &mut labelled.tree;
        if route == Route::Linear {
            start.vertices = tree.vertices().collect();
            tree.values
                .iter_mut()
                .zip(&finish.vertices)
                .for_each(|(value, &goal)| *value += share * (to.tree().value(goal) - *value));
            tree.forest.edges().for_each(|(vertex, up)| tree.values[vertex] = tree.values[vertex].min(tree.values[up]));
        }
        let mut positions: Vec<_> = (0..tree.vertex_count())
            .map(|vertex| start.position(vertex).lerp(&finish.position(vertex), share))
            .collect();
        positions
            .iter_mut()
            .zip(&tree.values)
            .filter(|_| self.center.is_drawing)
            .for_each(|(position, &value)| position.y = value);

        let mut pieces = Vec::new();
        for (vertex, up) in tree.forest.edges() {
            let straight = || vec![positions[vertex], positions[up]];
            let ways = [&start, &finish].map(|end| if self.is_of_neurons() { end.way(vertex, up) } else { straight() });
            let count = (ways[0].len().max(ways[1].len()) - 1).min(MOST_PIECES);
            pieces.extend((0..count).map(|piece| {
                let along = [piece, piece + 1].map(|stop| stop as f64 / count as f64);
                let ends = along.map(|along| point_along(&ways[0], along).lerp(&point_along(&ways[1], along), share));
                Piece { ends, edge: Some(VertexId::at(vertex)), along: along.map(|along| along as f32), node: None }
            }));
        }
        tree.positions = Some(positions);
        Morph { labelled, pieces, consistency }
    }
}

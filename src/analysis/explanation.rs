//! A hot spot as two ways that can be drawn, and a sentence.

use super::Analysis;
use crate::geometry::Point;
use crate::score::hotspots::{ErrorKind, Hotspot};
use crate::source::neuron::Neuron;

/// How far, in tolerances, a way is drawn before the place, and at most after it.
const BEFORE: f64 = 6.0;
const AFTER: f64 = 50.0;
/// The ends of two ways that differ are sought this near a false junction, among no more than `MOST_ENDS`.
const SURROUNDINGS: f64 = 7.0;
const MOST_ENDS: usize = 60;
/// A branch is judged by its first so many nodes.
const GLIMPSE: usize = 12;

/// How a member and the consensus differ at a hot spot. Positions are those of the analysis.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// The member's way there.
    pub member: Vec<Point>,
    /// The consensus's.
    pub consensus: Vec<Point>,
    /// The difference, in words.
    pub sentence: String,
}

impl Analysis {
    /// `None` if `spot` is not of this analysis.
    pub fn explain(&self, spot: &Hotspot) -> Option<Explanation> {
        let member = self.members.get(spot.member.index())?;
        let (own, voted) = (member.shape.neuron()?, &self.consensus.as_ref()?.neuron);
        let (lacks, confidence, tolerance) =
            (member.lacks.as_ref()?, member.node_confidence.as_ref()?, self.choices.tolerance?);
        let [here, there] =
            [own, voted].map(|neuron| nearest(neuron, 0..neuron.nodes.len(), spot.position).unwrap_or(0));
        let main = |neuron: &Neuron, node: usize| {
            through(neuron, node, [BEFORE, 2.0 * BEFORE].map(|own| own * tolerance), |_| 0.0)
        };
        let reach = [BEFORE, AFTER].map(|length| length * tolerance);
        let (name, cable) = (&member.short_name, self.yardstick().show(spot.cable));
        let (ways, sentence) = match spot.kind {
            ErrorKind::Missing => (
                [main(own, here), through(voted, there, reach, |node| f64::from(lacks[node]))],
                format!("The consensus has {cable} of cable from here that {name} lacks."),
            ),
            ErrorKind::Extra => (
                [through(own, here, reach, |node| f64::from(confidence[node] < 0.5)), main(voted, there)],
                match spot.is_dark {
                    true => format!("{name} has {cable} of cable from here where the image is dark."),
                    false => format!("{name} has {cable} of cable from here that the consensus lacks."),
                },
            ),
            ErrorKind::Rewired | ErrorKind::Broken => match differing_ways(own, voted, spot.position, tolerance) {
                Some([own_way, way]) if own_way.is_empty() => (
                    [main(own, here), way],
                    format!("The consensus joins {cable} of cable here, which {name} leaves apart."),
                ),
                Some(ways) => {
                    let [own_length, length] = [(own, &ways[0]), (voted, &ways[1])].map(|(neuron, way)| {
                        let steps = way.windows(2).map(|ends| (neuron.depth(ends[0]) - neuron.depth(ends[1])).abs());
                        self.yardstick().show(steps.sum())
                    });
                    let lengths = format!(
                        "Between the same two points, its way is {own_length} long, and the consensus's {length}."
                    );
                    (ways, format!("{name} joins {cable} of cable otherwise than the consensus. {lengths}"))
                }
                None => (
                    [main(own, here), main(voted, there)],
                    format!("{name} joins {cable} of cable otherwise than the consensus."),
                ),
            },
        };
        let line = |neuron: &Neuron, way: &[usize]| way.iter().map(|&node| neuron.nodes[node].position).collect();
        let against = format!(" {:.0}% of the vote is against it.", 100.0 * spot.support);
        let sentence = if spot.is_dark { sentence } else { sentence + &against };
        Some(Explanation { member: line(own, &ways[0]), consensus: line(voted, &ways[1]), sentence })
    }
}

fn nearest(neuron: &Neuron, among: impl Iterator<Item = usize>, point: Point) -> Option<usize> {
    let distance = |node: &usize| (neuron.nodes[*node].position - point).norm_squared();
    among.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// The nodes from `before` above `node` to `after` below it. Of branches, it takes the one whose first nodes have most
/// `interest`, and of equal ones the larger.
fn through(neuron: &Neuron, node: usize, [before, after]: [f64; 2], interest: impl Fn(usize) -> f64) -> Vec<usize> {
    let forest = &neuron.forest;
    let is_near = |&below: &usize| neuron.depth(node) - neuron.depth(below) < before;
    let mut way: Vec<usize> =
        forest.lineage(node).take_while(is_near).filter_map(|below| forest.parent(below)).collect();
    way.reverse();
    way.push(node);
    let claim = |child: &usize| {
        (forest.subtree(*child).take(GLIMPSE).map(&interest).sum::<f64>().to_bits(), forest.subtree(*child).len())
    };
    while let Some(next) = forest.children(way[way.len() - 1]).max_by_key(claim) {
        way.push(next);
        if neuron.depth(next) - neuron.depth(node) > after {
            break;
        }
    }
    way
}

/// The member's and the consensus's ways between the two points near `place` for which they differ most. The member's is
/// empty if it does not join them.
fn differing_ways(own: &Neuron, voted: &Neuron, place: Point, tolerance: f64) -> Option<[Vec<usize>; 2]> {
    let near = |neuron: &Neuron| -> Vec<usize> {
        let is_near =
            |node: &usize| neuron.segment(*node).distance_squared(&place) < (SURROUNDINGS * tolerance).powi(2);
        (0..neuron.nodes.len()).filter(is_near).flat_map(|node| neuron.forest.lineage(node).take(2)).collect()
    };
    let (own_near, voted_near) = (near(own), near(voted));
    let counterpart = |&node: &usize| {
        let point = own.nodes[node].position;
        nearest(voted, voted_near.iter().copied(), point)
            .filter(|&other| (voted.nodes[other].position - point).norm() < tolerance)
            .map(|other| [node, other])
    };
    let ends: Vec<[usize; 2]> =
        own_near.iter().step_by(own_near.len().div_ceil(MOST_ENDS).max(1)).filter_map(counterpart).collect();
    let length = |neuron: &Neuron, a: usize, b: usize| {
        neuron.forest.ancestor(a, b).map(|top| neuron.depth(a) + neuron.depth(b) - 2.0 * neuron.depth(top))
    };
    let difference = |&(a, b): &([usize; 2], [usize; 2])| {
        let Some(theirs) = length(voted, a[1], b[1]) else { return 0.0 };
        // Of pairs that differ alike, the one whose shorter way is longer is easier to see.
        length(own, a[0], b[0]).map_or(1e12 / (1.0 + (theirs - SURROUNDINGS * tolerance).abs()), |own| {
            (own - theirs).abs() + 2.1 * own.min(theirs).min(SURROUNDINGS * tolerance)
        })
    };
    let pairs = ends.iter().flat_map(|&a| ends.iter().map(move |&b| (a, b)));
    let (a, b) = pairs.max_by(|a, b| difference(a).total_cmp(&difference(b))).filter(|pair| difference(pair) > 0.0)?;
    let mut ways = [Vec::new(), Vec::new()];
    own.forest.path(a[0], b[0], &mut ways[0]);
    voted.forest.path(a[1], b[1], &mut ways[1]);
    Some(ways)
}

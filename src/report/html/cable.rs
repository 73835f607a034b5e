//! Lines to draw, thinned until a page can hold them, and packed for `scripts/data.js`.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::palette::Ink;
use crate::geometry::Point;
use crate::tree::{Forest, NONE};

/// Twigs shorter than this share of the distance between kept nodes are dropped.
const SHORTEST_TWIG: f64 = 1.0 / 8.0;
/// A script counts exactly up to 2^53, and a stray point may lie anywhere.
const FARTHEST_STEP: f64 = 1e12;

/// A line from each node to its parent, which stands before it.
pub(super) struct Cable {
    pub points: Vec<Point>,
    pub parents: Vec<u32>,
    /// For each node of the source, the node whose line stands for its own, or `NONE`.
    stand_ins: Vec<u32>,
}

impl Cable {
    /// All of `forest`, or as much as `most` nodes can show.
    pub fn new(forest: &Forest, point: impl Fn(usize) -> Point, most: usize) -> Self {
        let all = 0..forest.len();
        if forest.len() <= most {
            let stand_ins = all.clone().map(|node| node as u32).collect();
            return Self { points: all.map(point).collect(), parents: forest.parents().to_vec(), stand_ins };
        }
        let fates = thinning(forest, &forest.depths(|node, up| (point(node) - point(up)).norm()), most);
        let mut cable = Self { points: Vec::new(), parents: Vec::new(), stand_ins: vec![NONE; forest.len()] };
        // For each node, the last kept one on the way to it.
        let mut anchors = vec![NONE; forest.len()];
        for node in all {
            anchors[node] = forest.parent(node).map_or(NONE, |up| anchors[up]);
            if fates[node] == Fate::Kept {
                cable.parents.push(anchors[node]);
                anchors[node] = cable.points.len() as u32;
                cable.stand_ins[node] = anchors[node];
                cable.points.push(point(node));
            }
        }
        for (node, up) in forest.edges().rev() {
            if fates[node] != Fate::Dropped && fates[up] == Fate::Passed {
                cable.stand_ins[up] = cable.stand_ins[node];
            }
        }
        cable
    }

    pub fn is_thinned(&self) -> bool {
        self.points.len() < self.stand_ins.len()
    }

    /// An ink for each node, from one for each node of the source.
    pub fn inks(&self, of_source: impl Fn(usize) -> Ink) -> Vec<Ink> {
        let mut inks = vec![Ink::BLANK; self.points.len()];
        for (node, &stand_in) in self.stand_ins.iter().enumerate().filter(|&(_, &own)| own != NONE) {
            inks[stand_in as usize] = inks[stand_in as usize].min(of_source(node));
        }
        inks
    }

    /// For each node, how far back its parent stands, or 0, and its way from there, or from `origin`, in whole `step`s.
    pub fn packed(&self, origin: Point, step: f64) -> String {
        let whole = |along: f64| (along / step).round().clamp(-FARTHEST_STEP, FARTHEST_STEP) as i64;
        let places = Vec::from_iter(self.points.iter().map(|point| (point - origin).map(whole)));
        let mut bytes = Vec::with_capacity(5 * places.len());
        for (node, &up) in self.parents.iter().enumerate() {
            let (back, way) = match up {
                NONE => (0, places[node]),
                _ => (node - up as usize, places[node] - places[up as usize]),
            };
            push_number(&mut bytes, back as u64);
            // The sign is the lowest bit.
            way.iter().for_each(|along| push_number(&mut bytes, 2 * along.unsigned_abs() + u64::from(*along < 0)));
        }
        BASE64_STANDARD.encode(bytes)
    }
}

/// Each run of one ink as its number and its length.
pub(super) fn packed_inks(inks: &[Ink]) -> String {
    let mut bytes = Vec::new();
    for run in inks.chunk_by(|a, b| a == b) {
        push_number(&mut bytes, run[0].number().into());
        push_number(&mut bytes, run.len() as u64);
    }
    BASE64_STANDARD.encode(bytes)
}

/// Seven bits to a byte, the lowest first. The eighth says that more follow.
fn push_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Kept,
    /// A straight line runs past it.
    Passed,
    Dropped,
}

/// Keeps roots, forks, tips, and a node at each multiple of a spacing, which grows until `most` nodes are enough.
fn thinning(forest: &Forest, depths: &[f64], most: usize) -> Vec<Fate> {
    let mut deepest = depths.to_vec();
    forest.edges().rev().for_each(|(node, up)| deepest[up] = deepest[up].max(deepest[node]));
    let start = |node: usize| forest.parent(node).map_or(0.0, |up| depths[up]);
    let cable: f64 = (0..forest.len()).map(|node| depths[node] - start(node)).sum();
    let mut spacing = 2.0 * cable / most as f64;
    loop {
        let stays = |node: usize| node == 0 || deepest[node] - start(node) > SHORTEST_TWIG * spacing;
        let mut children = vec![0u32; forest.len()];
        forest.edges().filter(|&(node, _)| stays(node)).for_each(|(_, up)| children[up] += 1);
        let fate = |node: usize| match forest.parent(node) {
            _ if !stays(node) => Fate::Dropped,
            Some(up) if children[node] == 1 && (depths[node] / spacing) as u64 == (depths[up] / spacing) as u64 => {
                Fate::Passed
            }
            _ => Fate::Kept,
        };
        let fates = Vec::from_iter((0..forest.len()).map(fate));
        if fates.iter().filter(|&&own| own == Fate::Kept).count() <= most {
            return fates;
        }
        spacing *= 1.5;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A stem of 100 steps along x, with a branch of 50 along y from its middle, and a twig of a hundredth.
    fn fork() -> (Forest, Vec<Point>) {
        let mut parents = Vec::from_iter([NONE].into_iter().chain(0..100));
        let mut points = Vec::from_iter((0..=100).map(|x| Point::new(x.into(), 0.0, 0.0)));
        parents.extend([50].into_iter().chain(101..150).chain([20]));
        points.extend((1..=50).map(|y| Point::new(50.0, y.into(), 0.0)).chain([Point::new(20.0, 0.01, 0.0)]));
        (Forest::from_preorder(parents), points)
    }

    #[test]
    fn thinning_keeps_the_fork_the_length_and_the_doubt() {
        let (forest, points) = fork();
        let cable = Cable::new(&forest, |node| points[node], 20);
        assert!(cable.is_thinned() && cable.points.len() <= 20 && cable.points.contains(&points[50]));
        let steps = cable.parents.iter().zip(&cable.points).skip(1);
        let length: f64 = steps.map(|(&up, point)| (point - cable.points[up as usize]).norm()).sum();
        assert!((145.0..=150.0).contains(&length), "{length}");

        let inks = cable.inks(|node| Ink::shade(if node == 122 { 0.0 } else { 1.0 }));
        let doubtful = Vec::from_iter((0..inks.len()).filter(|&node| inks[node] == Ink::shade(0.0)));
        let [low, high] = [cable.parents[doubtful[0]] as usize, doubtful[0]].map(|node| cable.points[node].y);
        assert!(doubtful.len() == 1 && low < 22.0 && 22.0 <= high, "{low} {high}");
    }

    #[test]
    fn nodes_in_one_place_thin_to_the_first() {
        assert_eq!(Cable::new(&fork().0, |_| Point::origin(), 20).points.len(), 1);
    }
}

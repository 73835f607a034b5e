//! The course of one edge through space, and how it is made exactly as long as the edge.

use nalgebra::Vector3;

use crate::base::statistics::share;
use crate::geometry::{Point, Segment, length};
use crate::source::neuron::{Neuron, Node, Site};

/// Lengths that differ by less than this share are equal.
const EXACT: f64 = 1e-9;
/// A node this near the line between its neighbours, as a share of the step, is no corner.
const STRAIGHT: f64 = 1e-4;
/// An end that moves takes along this many times as much cable as it moves by.
const FADE: f64 = 4.0;
/// Straightening moves a line by at most this many steps, so that it stays on its neurite.
const SMOOTHING: f64 = 0.5;
/// Newton's method needs a handful. Only a line that is all but straight needs more, and then gains a bit with each.
const MOST_NEWTON_STEPS: usize = 60;

/// At least two nodes in a row. Each has the `bridged` of the way to the one before it.
pub(super) struct Course(pub Vec<Node>);

impl Course {
    /// The cable of `neuron` between two places on its soma's tree.
    pub fn along(neuron: &Neuron, from: Site, to: Site) -> Self {
        let mut path = Vec::new();
        neuron.forest.path(from.node as usize, to.node as usize, &mut path);
        let at_site = |site: Site| Node { position: neuron.position(site), ..neuron.nodes[site.node as usize] };
        let mut nodes = vec![at_site(from)];
        for (place, &node) in path.iter().enumerate() {
            // A site lies on the edge above its node, so the way passes that node only if it has a part below it.
            let is_left_downward = path.get(place + 1).is_some_and(|&next| next > node);
            let child_before = place.checked_sub(1).map(|before| path[before]).filter(|&before| before > node);
            let is_last = place + 1 == path.len();
            if place == 0 && !is_left_downward || is_last && child_before.is_none() {
                continue;
            }
            let bridged = neuron.nodes[child_before.unwrap_or(node)].bridged;
            nodes.push(Node { bridged, ..neuron.nodes[node] });
        }
        nodes.push(at_site(to));
        nodes.dedup_by_key(|node| node.position);
        if nodes.len() == 1 {
            nodes.push(at_site(to));
        }
        Self(nodes)
    }

    fn points(&self) -> Vec<Point> {
        self.0.iter().map(|node| node.position).collect()
    }

    /// Drops nodes evenly until at most `most` lie between the ends.
    pub fn thin(&mut self, most: usize) {
        let last = self.0.len() - 1;
        let stride = last.div_ceil(most + 1);
        if stride > 1 {
            self.0 = (0..last).step_by(stride).chain([last]).map(|place| self.0[place]).collect();
        }
    }

    /// Makes it run from `start` to `goal` and be `wanted` long. If that is too short, it stops on the way there.
    ///
    /// Its nodes come to lie at most `step` apart.
    pub fn fit(&mut self, start: Point, goal: Point, wanted: f64, step: f64) {
        self.respace(step);
        let bent = with_ends(&self.points(), start, goal);
        let fitted = match length(&bent) - wanted {
            excess if excess.abs() <= EXACT * wanted => bent,
            ..0.0 => lengthened(&bent, wanted),
            _ => shortened(&bent, wanted, SMOOTHING * step),
        };
        self.0.truncate(fitted.len());
        for (node, position) in self.0.iter_mut().zip(fitted) {
            node.position = position;
        }
    }

    /// Keeps the corners, and divides the lines between them evenly. So the guide's node spacing decides nothing.
    fn respace(&mut self, step: f64) {
        let mut nodes = vec![self.0[0]];
        for (place, node) in self.0.iter().enumerate().skip(1) {
            let corner = nodes[nodes.len() - 1];
            if let Some(next) = self.0.get(place + 1) {
                let aside = Segment { from: corner.position, to: next.position }.distance_squared(&node.position);
                if aside <= (STRAIGHT * step).powi(2) && next.bridged == node.bridged {
                    continue;
                }
            }
            // A zigzag needs a node between the ends.
            let fewest = if nodes.len() == 1 && place + 1 == self.0.len() { 2 } else { 1 };
            let parts = (((node.position - corner.position).norm() / step - STRAIGHT).ceil() as usize).max(fewest);
            for part in 1..=parts {
                let along = part as f64 / parts as f64;
                let radius = corner.radius + (node.radius - corner.radius) * along as f32;
                nodes.push(Node { position: corner.position.lerp(&node.position, along), radius, ..*node });
            }
        }
        self.0 = nodes;
    }
}

/// The line with its ends moved. Each move fades along it, so that the rest stays where it is.
fn with_ends(line: &[Point], start: Point, goal: Point) -> Vec<Point> {
    let last = line.len() - 1;
    let whole = length(line);
    let start_shift = start - line[0];
    let goal_shift = goal - line[last];
    let faded = |shift: Vector3<f64>, away: f64| shift * (1.0 - share(away, whole.min(FADE * shift.norm()))).max(0.0);
    let mut moved = vec![start];
    let mut walked = 0.0;
    for place in 1..last {
        walked += (line[place] - line[place - 1]).norm();
        moved.push(if whole > 0.0 {
            line[place] + faded(start_shift, walked) + faded(goal_shift, whole - walked)
        } else {
            start.lerp(&goal, place as f64 / last as f64)
        });
    }
    moved.push(goal);
    moved
}

/// Adds the length as a fine zigzag, which keeps the line on its neurite. A line in the plane of x and y stays in it.
fn lengthened(line: &[Point], wanted: f64) -> Vec<Point> {
    let mut moves = vec![Vector3::zeros(); line.len()];
    for place in 1..line.len() - 1 {
        let heading = line[place + 1] - line[place - 1];
        let aside = heading.cross(&Vector3::z()).try_normalize(STRAIGHT * heading.norm()).unwrap_or(Vector3::x());
        let size = if heading.norm() > 0.0 { heading.norm() } else { wanted };
        moves[place] = aside * if place % 2 == 0 { size } else { -size };
    }
    // By the triangle inequality, this much of the moves is enough.
    let zigzag: f64 = moves.windows(2).map(|ends| (ends[1] - ends[0]).norm()).sum();
    moved_to_length(line, &moves, share(wanted + length(line), zigzag), wanted)
}

/// Takes the length out of the finest bends first: the line is drawn toward that through every 2nd, 4th, … point, while
/// that stays within `leeway` of it. What is then still too much is cut off its end.
fn shortened(original: &[Point], wanted: f64, leeway: f64) -> Vec<Point> {
    let last = original.len() - 1;
    let mut line = original.to_vec();
    let mut stride = 1;
    while stride < last {
        stride *= 2;
        let mut straighter = line.clone();
        for first in (0..last).step_by(stride) {
            let end = (first + stride).min(last);
            let chord = Segment { from: original[first], to: original[end] };
            if original[first..end].iter().all(|point| chord.distance_squared(point) <= leeway * leeway) {
                for (steps, point) in straighter[first..end].iter_mut().enumerate() {
                    *point = chord.from.lerp(&chord.to, steps as f64 / (end - first) as f64);
                }
            }
        }
        if length(&straighter) <= wanted {
            let moves = Vec::from_iter(straighter.iter().zip(&line).map(|(to, from)| to - from));
            return moved_to_length(&line, &moves, 0.0, wanted);
        }
        line = straighter;
    }
    cut_off(line, wanted)
}

/// The first `wanted` of the line's length.
fn cut_off(mut line: Vec<Point>, wanted: f64) -> Vec<Point> {
    let mut left = wanted;
    for place in 1..line.len() {
        let step = (line[place] - line[place - 1]).norm();
        if step >= left - EXACT * wanted {
            line[place] = line[place - 1].lerp(&line[place], share(left, step));
            line.truncate(place + 1);
            break;
        }
        left -= step;
    }
    line
}

/// `line + amount × moves`, with the amount at which that is `wanted` long. At the `amount` given it must be longer.
///
/// The length is convex in the amount, so Newton's method comes to it from that side and never passes it.
fn moved_to_length(line: &[Point], moves: &[Vector3<f64>], mut amount: f64, wanted: f64) -> Vec<Point> {
    for _ in 0..MOST_NEWTON_STEPS {
        let mut excess = -wanted;
        let mut slope = 0.0;
        for place in 1..line.len() {
            let change = moves[place] - moves[place - 1];
            let step = line[place] - line[place - 1] + amount * change;
            let size = step.norm();
            excess += size;
            slope += share(step.dot(&change), size);
        }
        if excess <= EXACT * wanted || slope == 0.0 {
            break;
        }
        amount -= excess / slope;
    }
    line.iter().zip(moves).map(|(point, way)| point + amount * way).collect()
}

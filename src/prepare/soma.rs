//! Where the members of an ensemble think the soma is.

use std::cmp::Ordering;

use crate::base::statistics::median;
use crate::geometry::Point;
use crate::options::tuning::Tuning;
use crate::source::neuron::Neuron;

/// Another place with this share of the soma's backing is worth a warning.
const RIVAL: f64 = 0.5;

/// One member's idea of the soma: its root, or its widest node if that stands out.
struct Guess {
    point: Point,
    /// 0 for a root.
    radius: f64,
    weight: f64,
}

pub(crate) struct Guesses<'a> {
    all: Vec<Guess>,
    tolerance: f64,
    tuning: &'a Tuning,
}

impl<'a> Guesses<'a> {
    /// Each member comes with its share of a vote. `size` is the cell's, and `radius_scale` turns a radius into a length.
    pub fn new(members: &[(&Neuron, f64)], tolerance: f64, size: f64, radius_scale: f64, tuning: &'a Tuning) -> Self {
        let mut all = Vec::new();
        for &(member, share) in members {
            let root = member.nodes[0];
            all.push(Guess { point: root.position, radius: 0.0, weight: share });
            let some_nodes = member.nodes.iter().step_by(member.nodes.len().div_ceil(200));
            let usual = median(some_nodes.map(|node| node.radius.into()));
            // Of equally wide nodes, the one nearest to the root.
            let width = |node: &usize| (member.nodes[*node].radius, -member.depth(*node));
            let widest =
                (0..member.nodes.len()).max_by(|a, b| width(a).partial_cmp(&width(b)).unwrap_or(Ordering::Equal));
            let widest = widest.map_or(root, |node| member.nodes[node]);
            if f64::from(widest.radius) > tuning.widest_ratio * usual {
                // Radii in another unit than positions shrink until the usual neurite is no wider than the tolerance.
                let radius = f64::from(widest.radius) * radius_scale.min(tolerance / usual.max(f64::MIN_POSITIVE));
                let radius = radius.min(tuning.far_share * size);
                all.push(Guess { point: widest.position, radius, weight: share * tuning.widest_node });
            }
        }
        Self { all, tolerance, tuning }
    }

    /// From 0 to 1, how well `guess` vouches for `point`. A wide node does so for all that lies within it.
    fn closeness(&self, guess: &Guess, point: Point) -> f64 {
        let width = (f64::from(self.tuning.surroundings) * self.tolerance).max(guess.radius);
        (-((guess.point - point).norm() / width).powi(2)).exp()
    }

    /// The best backed of the guesses' places, with its backing. `counts` says how much of each guess counts.
    fn best(&self, counts: impl Fn(&Guess) -> f64) -> Option<(Point, f64)> {
        let weights: Vec<f64> = self.all.iter().map(|guess| guess.weight * counts(guess)).collect();
        let mut best: Option<(Point, f64)> = None;
        for own in &self.all {
            let backing: f64 =
                self.all.iter().zip(&weights).map(|(other, weight)| weight * self.closeness(other, own.point)).sum();
            if best.is_none_or(|(_, best)| backing as f32 > best as f32) {
                best = Some((own.point, backing));
            }
        }
        best
    }

    /// The guess that the most members come near, and a place far from it that nearly as many chose.
    pub fn common_soma(&self) -> (Point, Option<Point>) {
        let Some((soma, backing)) = self.best(|_| 1.0) else { return (Point::origin(), None) };
        let rival = self.best(|guess| f64::from(self.closeness(guess, soma) < self.tuning.negligible.into()));
        (soma, rival.filter(|&(_, rival)| rival >= RIVAL * backing).map(|(point, _)| point))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::line;

    #[test]
    fn the_common_soma_is_where_most_of_the_vote_starts_and_a_close_rival_is_named() {
        let members = [[50.0, 0.0], [0.0, 0.0], [0.5, 0.0], [1.0, 0.0]].map(|start| line(&[start, [25.0, 9.0]]));
        let soma = |shares: [f64; 4]| {
            let (members, tuning) = (Vec::from_iter(members.iter().zip(shares)), Tuning::default());
            let (soma, rival) = Guesses::new(&members, 1.0, 50.0, 1.0, &tuning).common_soma();
            (soma.x, rival.map(|rival| rival.x))
        };
        assert_eq!((soma([1.0; 4]), soma([1.0, 0.3, 0.3, 0.3])), ((0.5, None), (50.0, Some(0.5))));
    }
}

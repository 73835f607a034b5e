//! Where the members of an ensemble think the soma is, and how large.

use arborage_swc::NodeType;

use crate::base::statistics::median;
use crate::geometry::Point;
use crate::options::tuning::Tuning;
use crate::source::neuron::Neuron;

/// A guess's own weight counts this little beside its backing: enough to break a near tie.
const TIE_BREAK: f64 = 10.0;

/// One member's idea of the soma: its root, or its widest node if that stands out.
struct Guess {
    point: Point,
    /// 0 for a root.
    radius: f64,
    weight: f64,
    /// The member's share of a vote.
    share: f64,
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
            let weight = if root.kind == NodeType::SOMA { 1.0 } else { tuning.untyped_root };
            all.push(Guess { point: root.position, radius: 0.0, weight, share });
            let some_nodes = member.nodes.iter().step_by(member.nodes.len().div_ceil(200));
            let usual = median(some_nodes.map(|node| node.radius.into()));
            let widest =
                member.nodes.iter().fold(root, |widest, node| if node.radius > widest.radius { *node } else { widest });
            if f64::from(widest.radius) > tuning.widest_ratio * usual {
                // Radii in another unit than positions shrink until the usual neurite is no wider than the tolerance.
                let radius = f64::from(widest.radius) * radius_scale.min(tolerance / usual.max(f64::MIN_POSITIVE));
                let radius = if radius < tuning.largest_body * size { radius } else { 0.0 };
                all.push(Guess { point: widest.position, radius, weight: tuning.widest_node, share });
            }
        }
        Self { all, tolerance, tuning }
    }

    /// From 0 to 1, how well `guess` vouches for `point`. A wide node does so for all that lies within it.
    fn closeness(&self, guess: &Guess, point: Point) -> f64 {
        let width = (self.tuning.soma_width * self.tolerance).max(guess.radius * std::f64::consts::FRAC_1_SQRT_2);
        (-0.5 * ((guess.point - point).norm() / width).powi(2)).exp()
    }

    /// The best backed of the guesses' places, with its backing. `counts` says how much of each guess counts.
    fn best(&self, counts: impl Fn(&Guess) -> f64) -> Option<(Point, f64)> {
        let weights: Vec<f64> = self.all.iter().map(|guess| guess.share * guess.weight * counts(guess)).collect();
        let mut best: Option<(Point, f64)> = None;
        for own in &self.all {
            let backing: f64 =
                self.all.iter().zip(&weights).map(|(other, weight)| weight * self.closeness(other, own.point)).sum();
            // A root is preferred to a widest node beside it, being where somebody put the soma on purpose.
            let claim = backing * (1.0 + own.weight / TIE_BREAK);
            if best.is_none_or(|(_, best)| claim as f32 > best as f32) {
                best = Some((own.point, claim));
            }
        }
        best
    }

    /// The guess that the most members come near, and a place far from it that nearly as many chose.
    pub fn common_soma(&self) -> (Point, Option<Point>) {
        let Some((soma, backing)) = self.best(|_| 1.0) else { return (Point::origin(), None) };
        let rival = self.best(|guess| f64::from(self.closeness(guess, soma) < 0.01));
        (soma, rival.filter(|&(_, rival)| rival >= self.tuning.rival_soma * backing).map(|(point, _)| point))
    }

    /// The radius, in tolerances, that two or more members give a soma at `point`; else 0.
    pub fn body(&self, point: Point) -> f32 {
        let around: Vec<&Guess> = self.all.iter().filter(|guess| (guess.point - point).norm() < guess.radius).collect();
        let radius = median(around.iter().map(|guess| guess.radius)) / self.tolerance;
        let votes: f64 = around.iter().map(|guess| guess.share).sum();
        if votes > 1.5 && radius >= self.tuning.smallest_body { radius as f32 } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, neuron};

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

    #[test]
    fn wide_nodes_that_overlap_are_one_body_unless_they_are_as_large_as_the_cell() {
        let members = [(-8, 300), (0, 400), (8, 500)]
            .map(|(x, start)| neuron(&format!("1 3 {start} 0 0 1 -1\n2 3 {x} 0 0 20 1\n3 3 -200 0 0 1 2\n")));
        let (members, tuning) = (Vec::from_iter(members.iter().zip([1.0; 3])), Tuning::default());
        let guesses = Guesses::new(&members, 2.0, 600.0, 1.0, &tuning);
        let (soma, _) = guesses.common_soma();
        assert_eq!((soma.x, guesses.body(soma)), (0.0, 10.0));
        assert_eq!(Guesses::new(&members, 2.0, 100.0, 1.0, &tuning).body(soma), 0.0);
    }
}

//! Where the members of an ensemble think the soma is.

use arborage_swc::NodeType;

use crate::geometry::Point;
use crate::source::neuron::Neuron;
use crate::statistics::median;
use crate::tuning::Tuning;

/// A guess's own weight counts this little beside its backing: enough to break a near tie.
const TIE_BREAK: f64 = 10.0;

/// The guess that the most members come near. Each offers its root, and its widest node if that stands out.
///
/// Each member comes with its share of a vote.
pub(crate) fn common_soma(members: &[(&Neuron, f64)], tolerance: f64, tuning: &Tuning) -> Point {
    let mut all = Vec::new();
    for &(member, share) in members {
        all.extend(guesses(member, tuning).into_iter().map(|(point, weight)| (point, weight, share)));
    }
    let backing = |point: &Point| -> f64 {
        let closeness =
            |other: &Point| (-0.5 * ((other - point).norm() / (tuning.soma_width * tolerance)).powi(2)).exp();
        all.iter().map(|(other, weight, share)| share * weight * closeness(other)).sum()
    };
    // A root is preferred to a widest node beside it, being where somebody put the soma on purpose.
    let scored = all.iter().map(|(point, weight, _)| ((backing(point) * (1.0 + weight / TIE_BREAK)) as f32, *point));
    scored.reduce(|best, other| if other.0 > best.0 { other } else { best }).map_or(Point::origin(), |(_, point)| point)
}

fn guesses(member: &Neuron, tuning: &Tuning) -> Vec<(Point, f64)> {
    let root = member.nodes[0];
    let mut guesses = vec![(root.position, if root.kind == NodeType::SOMA { 1.0 } else { tuning.untyped_root })];
    let usual = median(member.nodes.iter().step_by(member.nodes.len().div_ceil(200)).map(|node| node.radius.into()));
    let widest =
        member.nodes.iter().fold(root, |widest, node| if node.radius > widest.radius { *node } else { widest });
    if f64::from(widest.radius) > tuning.widest_ratio * usual {
        guesses.push((widest.position, tuning.widest_node));
    }
    guesses
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::line;

    #[test]
    fn the_common_soma_is_where_most_of_the_vote_starts() {
        let members = [[50.0, 0.0], [0.0, 0.0], [0.5, 0.0], [1.0, 0.0]].map(|start| line(&[start, [25.0, 9.0]]));
        let soma =
            |shares: [f64; 4]| common_soma(&members.iter().zip(shares).collect::<Vec<_>>(), 1.0, &Tuning::default());
        assert_eq!((soma([1.0; 4]).x, soma([1.0, 0.3, 0.3, 0.3]).x), (0.5, 50.0));
    }
}

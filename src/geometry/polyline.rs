//! Lines through a list of points.

use nalgebra::Point3;

use super::Segment;

/// Those of `points` that keep the line within `slack` of all of them, by Douglas and Peucker's method.
pub(crate) fn simplified(points: &[Point3<f32>], slack: f32) -> Vec<Point3<f32>> {
    let Some(last) = points.len().checked_sub(1) else { return Vec::new() };
    let mut kept = vec![points[0]];
    let mut spans = vec![(0, last)];
    while let Some((from, to)) = spans.pop().filter(|_| last > 0) {
        let chord = Segment { from: points[from].cast(), to: points[to].cast() };
        let offsets = (from + 1..to).map(|at| (chord.distance_squared(&points[at].cast()), at));
        match offsets.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(squared, _)| squared > f64::from(slack * slack)) {
            Some((_, farthest)) => spans.extend([(farthest, to), (from, farthest)]),
            None => kept.push(points[to]),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_stays_and_jitter_goes() {
        let points =
            [[0.0, 0.0], [1.0, 0.05], [2.0, 0.0], [2.05, 1.0], [2.0, 2.0]].map(|[x, y]| Point3::new(x, y, 0.0));
        assert_eq!(simplified(&points, 0.1), [points[0], points[2], points[4]]);
        assert_eq!(simplified(&points, 0.01), points);
        assert_eq!(simplified(&points[..1], 0.1), points[..1]);
    }
}

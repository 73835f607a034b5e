//! Lines through a list of points.

use super::{Point, Segment};

/// Bounds the memory that a path to a stray point takes.
const MOST_SAMPLES: f64 = 200_000.0;

/// The places of those of `points` that keep the line within `slack` of all of them, by Douglas and Peucker's method.
pub(crate) fn corners(points: &[Point], slack: f64) -> Vec<usize> {
    let Some(last) = points.len().checked_sub(1) else { return Vec::new() };
    let mut kept = vec![0];
    let mut spans = vec![(0, last)];
    while let Some((from, to)) = spans.pop().filter(|_| last > 0) {
        let chord = Segment { from: points[from], to: points[to] };
        let offsets = (from + 1..to).map(|at| (chord.distance_squared(&points[at]), at));
        match offsets.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|&(squared, _)| squared > slack * slack) {
            Some((_, farthest)) => spans.extend([(farthest, to), (from, farthest)]),
            None => kept.push(to),
        }
    }
    kept
}

pub(crate) fn length(line: &[Point]) -> f64 {
    line.windows(2).fold(0.0, |sum, ends| sum + (ends[1] - ends[0]).norm())
}

/// The same line with its steps divided evenly, until none is longer than `spacing`.
pub(crate) fn resampled(line: &[Point], spacing: f64) -> Vec<Point> {
    let spacing = spacing.max(length(line) / MOST_SAMPLES);
    let mut samples = Vec::from_iter(line.first().copied());
    for ends in line.windows(2) {
        let pieces = ((ends[1] - ends[0]).norm() / spacing).ceil();
        samples.extend((1..=pieces as usize).map(|piece| ends[0].lerp(&ends[1], piece as f64 / pieces)));
    }
    samples
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(points: &[[f64; 2]]) -> Vec<Point> {
        points.iter().map(|&[x, y]| Point::new(x, y, 0.0)).collect()
    }

    #[test]
    fn a_corner_stays_and_jitter_goes() {
        let points = line(&[[0.0, 0.0], [1.0, 0.05], [2.0, 0.0], [2.05, 1.0], [2.0, 2.0]]);
        assert_eq!((corners(&points, 0.1), corners(&points, 0.01)), (vec![0, 2, 4], vec![0, 1, 2, 3, 4]));
        assert_eq!(corners(&points[..1], 0.1), [0]);
    }

    #[test]
    fn resampling_keeps_the_corners_and_drops_a_repeated_point() {
        let bend = line(&[[0.0, 0.0], [3.0, 0.0], [3.0, 0.0], [3.0, 1.0]]);
        assert_eq!(resampled(&bend, 2.0), line(&[[0.0, 0.0], [1.5, 0.0], [3.0, 0.0], [3.0, 1.0]]));
    }
}

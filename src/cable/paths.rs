//! Which samples of a tracing are connected, and how long the way between them is once jitter is taken out.

use super::trace::Trace;

/// Each step counts as long as it is along a chord of this many tolerances.
const CHORD: f32 = 4.0;

pub(crate) struct Paths<'a> {
    pub trace: &'a Trace,
    /// Path length from each sample's root.
    pub depths: Vec<f32>,
    /// For each sample, the first sample of its tree.
    pub tree: Vec<u32>,
    /// The same, with the trees divided where their connection is only a guess.
    pub piece: Vec<u32>,
}

impl<'a> Paths<'a> {
    /// `is_guess` says of a node of the neuron whether nobody connected it to its parent.
    pub fn new(trace: &'a Trace, is_guess: impl Fn(usize) -> bool) -> Self {
        let mut tree: Vec<u32> = (0..trace.len() as u32).collect();
        let mut piece = tree.clone();
        for (sample, up) in trace.forest.edges() {
            tree[sample] = tree[up];
            if !is_guess(trace.sites[sample].node as usize) {
                piece[sample] = piece[up];
            }
        }
        Self { trace, depths: straightened_depths(trace), tree, piece }
    }

    /// For a tracing whose every connection is meant.
    pub fn of(trace: &'a Trace) -> Self {
        Self::new(trace, |_| false)
    }
}

/// A line that shakes is longer than the neurite that it follows, and is not wired otherwise for that.
fn straightened_depths(trace: &Trace) -> Vec<f32> {
    let mut depths = vec![0.0; trace.len()];
    // The way from the root to the present sample: each sample, and the place in this list where its chord starts.
    let mut way: Vec<(usize, usize)> = Vec::new();
    for sample in 0..trace.len() {
        let parent = trace.forest.parent(sample);
        while way.last().is_some_and(|&(last, _)| Some(last) != parent) {
            way.pop();
        }
        let Some(&(up, mut start)) = way.last() else {
            way.push((sample, 0));
            continue;
        };
        let arc_from = |place: usize| trace.depths[sample] - trace.depths[way[place].0];
        while start + 1 < way.len() && arc_from(start + 1) >= CHORD {
            start += 1;
        }
        let (arc, chord) = (arc_from(start), (trace.points[sample] - trace.points[way[start].0]).norm());
        let straightness = if chord < arc { chord / arc } else { 1.0 };
        depths[sample] = depths[up] + straightness * (trace.depths[sample] - trace.depths[up]);
        way.push((sample, start));
    }
    depths
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, trace};

    #[test]
    fn a_zigzag_is_about_as_long_as_the_line_that_it_follows() {
        let zigzag = trace(&line(&(0..=200).map(|x| [f64::from(x) / 2.0, f64::from(x % 2) / 2.0]).collect::<Vec<_>>()));
        let last = zigzag.len() - 1;
        assert!(zigzag.depths[last] > 140.0 && (Paths::of(&zigzag).depths[last] - 100.0).abs() < 1.5);
    }
}

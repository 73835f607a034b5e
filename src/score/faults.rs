//! Which cable a tracing has wrong, sample by sample, beside a reference.

use rustc_hash::FxHashMap;

use super::hotspots::ErrorKind;
use crate::cable::paths::Paths;
use crate::cable::proximity::Proximity;
use crate::cable::trace::{Frame, Trace};
use crate::geometry::Point;
use crate::options::tuning::Tuning;
use crate::tree::NONE;

/// A drawing of one tracing's faults has about this many lines at most, or one for each wrong branch.
const MOST_LINES: usize = 4000;

/// A straight stretch of cable that a tracing has wrong. Extra cable and false links are the tracing's, and any other is
/// the reference's.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WrongCable {
    /// It is missing or extra; or it makes a false junction or a break, or lies behind one.
    pub kind: ErrorKind,
    /// The end farther from the root, then the nearer.
    pub ends: [Point; 2],
}

/// The samples of one of the two.
pub(crate) struct Side<'a> {
    pub trace: &'a Trace,
    /// For each, the other's nearest within the tolerance, or `NONE`.
    pub nearest: &'a [u32],
    /// For each, what is wrong there.
    pub faults: Vec<Option<ErrorKind>>,
}

pub(crate) struct Faults<'a> {
    pub tracing: Side<'a>,
    pub reference: Side<'a>,
}

impl<'a> Faults<'a> {
    /// Cable that only one of the two has is missing or extra, unless it is a link: the gap of a break belongs to that
    /// break, and a false link, or the true one that it replaces, to that rewiring.
    pub fn new(tracing: &Paths<'a>, reference: &Paths<'a>, proximity: &'a Proximity, tuning: &Tuning) -> Self {
        let (leap, fragments) = (tuning.detour / 2.0, tracing.trace.fragments());
        let goes_otherwise = |trace: &Trace, [from, to]: [usize; 2], length: f32| {
            trace.distance(from, to).is_none_or(|way| (way - length).abs() > leap).then_some(ErrorKind::Rewired)
        };
        let mut own = Side::new(tracing.trace, &proximity.of_tracing, ErrorKind::Extra);
        own.mark_links(|ends, length| goes_otherwise(reference.trace, ends, length));
        let mut theirs = Side::new(reference.trace, &proximity.of_reference, ErrorKind::Missing);
        theirs.mark_links(|ends @ [from, to], length| match fragments[from] == fragments[to] {
            true => goes_otherwise(tracing.trace, ends, length),
            false => Some(ErrorKind::Broken),
        });
        theirs.mark_misjoined(reference, tracing, &fragments, leap);
        Self { tracing: own, reference: theirs }
    }

    /// The wrong cable, to be drawn.
    pub fn lines(&self, frame: &Frame) -> Vec<WrongCable> {
        [self.reference.lines(frame), self.tracing.lines(frame)].concat()
    }
}

impl<'a> Side<'a> {
    fn new(trace: &'a Trace, nearest: &'a [u32], unmatched: ErrorKind) -> Self {
        Self { trace, nearest, faults: nearest.iter().map(|&other| (other == NONE).then_some(unmatched)).collect() }
    }

    pub fn is_shared(&self, sample: usize) -> bool {
        self.nearest[sample] != NONE
    }

    /// Of the cable that the other lacks, the share that counts as each of [`ErrorKind::ALL`].
    pub fn shares_of_unmatched(&self) -> Option<[f64; ErrorKind::ALL.len()]> {
        let mut lengths = [0.0; ErrorKind::ALL.len()];
        for sample in (0..self.trace.len()).filter(|&sample| !self.is_shared(sample)) {
            lengths[self.faults[sample]? as usize] += f64::from(self.trace.lengths[sample]);
        }
        let total: f64 = lengths.iter().sum();
        (total > 0.0).then(|| lengths.map(|length| length / total))
    }

    /// A link runs from shared cable to shared cable. No more of it is marked than is shared behind it, so that a speck
    /// does not turn a lost branch into a gap. `judge` gets the other's samples at its ends, and its length.
    fn mark_links(&mut self, judge: impl Fn([usize; 2], f32) -> Option<ErrorKind>) {
        let Self { trace, nearest, .. } = *self;
        let shared = |sample: usize| if self.is_shared(sample) { trace.lengths[sample].into() } else { 0.0 };
        let shared_below = trace.forest.subtree_sums(shared);
        let (mut last_shared, mut is_marked) = (vec![NONE; trace.len()], vec![false; trace.len()]);
        for (sample, up) in trace.forest.edges() {
            last_shared[sample] = if self.is_shared(up) { up as u32 } else { last_shared[up] };
            if !self.is_shared(sample) || self.is_shared(up) || last_shared[sample] == NONE {
                continue;
            }
            let from = last_shared[sample] as usize;
            let distance = |above: usize| trace.depths[sample] - trace.depths[above];
            let Some(kind) = judge([from, sample].map(|end| nearest[end] as usize), distance(from)) else { continue };
            let is_on_link = |&above: &usize| above != from && f64::from(distance(above)) <= shared_below[sample];
            for on_link in trace.forest.lineage(up).take_while(is_on_link) {
                if std::mem::replace(&mut is_marked[on_link], true) {
                    break;
                }
                self.faults[on_link] = Some(kind);
            }
        }
    }

    /// Of the reference: shared cable is broken off if it is not on the tracing's main tree. It is rewired if the way to
    /// it has become a `leap` longer or shorter on the tracing since the last place that was reached rightly;
    /// unless that is on another of its `fragments`, and so a gap was closed at the wrong ends.
    fn mark_misjoined(&mut self, own: &Paths, tracing: &Paths, fragments: &[u32], leap: f32) {
        let main_trees = main_trees(tracing, own, self.nearest);
        // For each sample, by how much the way to that place is longer on the tracing, which follows a slow drift, and
        // on which fragment it lies.
        let mut leads: Vec<Option<(f32, u32)>> = vec![None; self.trace.len()];
        for (sample, &partner) in self.nearest.iter().enumerate() {
            let above = self.trace.forest.parent(sample).filter(|&up| own.piece[up] == own.piece[sample]);
            leads[sample] = above.and_then(|up| leads[up]);
            if partner == NONE {
                continue;
            }
            if main_trees.get(&own.piece[sample]) != Some(&tracing.tree[partner as usize]) {
                self.faults[sample] = Some(ErrorKind::Broken);
                continue;
            }
            let lead = tracing.depths[partner as usize] - own.depths[sample];
            let fragment = fragments[partner as usize];
            match leads[sample].filter(|(last, _)| (lead - last).abs() > leap) {
                Some((_, last)) if last == fragment => self.faults[sample] = Some(ErrorKind::Rewired),
                Some(_) => self.faults[sample] = Some(ErrorKind::Broken),
                None => leads[sample] = Some((lead, fragment)),
            }
        }
    }

    fn lines(&self, frame: &Frame) -> Vec<WrongCable> {
        let (trace, mut lines) = (self.trace, Vec::<WrongCable>::new());
        let samples_per_line = self.faults.iter().flatten().count().div_ceil(MOST_LINES).max(2);
        // The last line's last sample, and how many it has.
        let (mut last, mut count) = (usize::MAX, 0);
        for (sample, up) in trace.forest.edges().filter(|&(sample, _)| trace.lengths[sample] > 0.0) {
            let Some(kind) = self.faults[sample] else { continue };
            let end = frame.leave(trace.points[sample]);
            match lines.last_mut() {
                Some(line) if last == up && line.kind == kind && count < samples_per_line => {
                    line.ends[0] = end;
                    count += 1;
                }
                _ => {
                    lines.push(WrongCable { kind, ends: [end, frame.leave(trace.points[up])] });
                    count = 1;
                }
            }
            last = sample;
        }
        lines
    }
}

/// For each piece of the reference, the tracing's tree that has most of it.
fn main_trees(tracing: &Paths, reference: &Paths, nearest: &[u32]) -> FxHashMap<u32, u32> {
    let mut shared = FxHashMap::<(u32, u32), f64>::default();
    for (sample, &partner) in nearest.iter().enumerate().filter(|&(_, &partner)| partner != NONE) {
        let part = (reference.piece[sample], tracing.tree[partner as usize]);
        *shared.entry(part).or_default() += f64::from(reference.trace.lengths[sample]);
    }
    let mut shared = Vec::from_iter(shared);
    shared.sort_by(|a, b| a.1.total_cmp(&b.1).then(b.0.cmp(&a.0)));
    // The largest comes last, and stays.
    shared.into_iter().map(|(part, _)| part).collect()
}

//! Whether the tracings lie on the signal at all, and how bright their neuron is. Both are learnt from agreed cable.

use rayon::prelude::*;

use super::contrast::Contrast;
use super::ridge::Section;
use super::{Sight, Sighting, Signal};
use crate::base::statistics::{ascending, mean, median, quantile};
use crate::cable::trace::Trace;
use crate::geometry::Grid;
use crate::options::tuning::Tuning;
use crate::prepare::kinship::{Electorate, Voter};

/// Each member is probed at this many samples at most, and fewer than `FEWEST_PROBES` tell nothing.
const MOST_PROBES: usize = 2000;
const FEWEST_PROBES: usize = 30;
/// Cable on its neurite outshines this share of the places beside it. By chance, it outshines half.
const ON_RIDGE: f64 = 0.85;

/// Why a stack has no say.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Misfit {
    /// Most of every member's cable lies outside it, or too little lies within.
    Outside,
    /// Even the best member's cable outshines only this share of the places beside it.
    Dim(f64),
}

/// A place on cable, and the share of the places beside it that are darker.
struct Probe {
    section: Section,
    outshone: f64,
}

impl Probe {
    fn new(section: Section, contrast: &Contrast, tuning: &Tuning) -> Option<Self> {
        // The blur alone carries a neurite's light two voxels far.
        let (own, aside) = (contrast.at(section.point)?, tuning.nearby.max(4.0 * contrast.sides.min()));
        let is_darker = |other: f32| f64::from(own > other).midpoint(f64::from(own >= other));
        Some(Self { section, outshone: mean(section.beside(aside, contrast).map(is_darker)) })
    }
}

impl Sight {
    pub fn new(contrast: Contrast, traces: &[Trace], electorate: &Electorate, tuning: &Tuning) -> Result<Self, Misfit> {
        let probe = |(voter, samples): (&Voter, Vec<usize>)| {
            let sections = Section::along(&traces[voter.member].points, &traces[voter.member].forest);
            let probes = Vec::from_iter(samples.iter().filter_map(|&at| Probe::new(sections[at], &contrast, tuning)));
            let is_inside = probes.len() >= FEWEST_PROBES.max(samples.len() / 2);
            is_inside.then(|| (mean(probes.iter().map(|probe| probe.outshone)), probes))
        };
        let probed: Vec<_> =
            electorate.voters.par_iter().zip(agreed_samples(traces, electorate)).filter_map(probe).collect();
        let (fit, probes) = probed.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).ok_or(Misfit::Outside)?;

        let voxel = contrast.sides.min();
        let on_ridge = probes.iter().filter(|probe| probe.outshone >= ON_RIDGE);
        let on_ridge = Vec::from_iter(on_ridge.map(|probe| probe.section.centred(1.5 * voxel, &contrast)));
        let contrasts = ascending(on_ridge.iter().filter_map(|own| contrast.at(own.point)).map(f64::from));
        let faintest = tuning.faint_share * quantile(&contrasts, 0.25) as f32;
        if fit < ON_RIDGE || faintest <= 0.0 {
            return Err(Misfit::Dim(fit));
        }
        let radius =
            median(on_ridge.iter().filter_map(|own| own.radius(tuning.surroundings, &contrast)).map(f64::from));
        let signal = Signal { radius: voxel.max(radius as f32), contrast, faintest, tuning: tuning.clone() };
        Ok(Self { members: traces.iter().map(|trace| Sighting::new(trace, &signal)).collect(), signal })
    }
}

/// For each voter, some samples of its cable that another family has too; or of all its cable, if few are.
fn agreed_samples(traces: &[Trace], electorate: &Electorate) -> Vec<Vec<usize>> {
    let (mut points, mut families) = (Vec::new(), Vec::new());
    for voter in &electorate.voters {
        let trace = &traces[voter.member];
        points.extend((0..trace.len()).filter(|&sample| trace.is_cable[sample]).map(|sample| trace.points[sample]));
        families.resize(points.len(), voter.family);
    }
    let grid = Grid::new(&points);
    let samples = |voter: &Voter| {
        let trace = &traces[voter.member];
        let some = (0..trace.len()).step_by(trace.len().div_ceil(MOST_PROBES).max(1));
        let some: Vec<usize> = some.filter(|&sample| trace.is_cable[sample]).collect();
        let mut agreed = Vec::new();
        grid.search(&Vec::from_iter(some.iter().map(|&sample| trace.points[sample])), |query, hits| {
            agreed
                .extend(hits.iter().any(|&(other, _)| families[other as usize] != voter.family).then_some(some[query]));
        });
        if agreed.len() < FEWEST_PROBES { some } else { agreed }
    };
    electorate.voters.par_iter().map(samples).collect()
}

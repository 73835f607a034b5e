//! What each algorithm does to the figures that biologists publish, and how far each consensus's can be trusted.

use super::estimates::Estimate;
use super::findings::Findings;
use super::results::{Results, Tracings};
use crate::morphometry::doubt::{self, Errors};
use crate::morphometry::sholl::USUAL_SPHERES;
use crate::morphometry::summary::Morphometric;
use crate::tables::{BiasRow, ConsensusMorphometricRow, MeanShollRow, Role};

/// Sholl's curves go this many times as far as the references do, which shows cable beyond the neuron.
const BEYOND: f64 = 1.25;

/// The median is taken, since one tracing of noise may have a hundred times the tips.
pub(super) fn rows<'a>(algorithms: &[Tracings<'a>], against: Role) -> Vec<BiasRow<'a>> {
    let row = |measure: Morphometric, own: &Tracings<'a>| {
        let ratios = own.values_against(against, |_, entry| entry.ratios[measure as usize]);
        let (count, median) = (ratios.len(), Estimate::median(ratios.into_values())?);
        let [low, high] = median.ends();
        Some(BiasRow { measure, algorithm: own.algorithm, count, ratio: median.value, low, high, against })
    };
    Morphometric::ALL
        .into_iter()
        .flat_map(|measure| algorithms.iter().filter_map(move |own| row(measure, own)))
        .collect()
}

/// `step` is the one that the user gave. Without, each neuron's spheres divide its own reach.
pub(super) fn sholl_rows<'a>(
    results: Results,
    algorithms: &[Tracings<'a>],
    against: Role,
    step: Option<f64>,
) -> Vec<MeanShollRow<'a>> {
    let references = results.neurons().filter(|(_, findings)| findings.reference == Some(against));
    let reached = references.map(|(_, findings)| findings.reference_crossings.len()).max().unwrap_or(0);
    let row = |own: &Tracings<'a>, sphere: usize| {
        let at_sphere = |crossings: &[f64]| Some(crossings.get(sphere - 1).copied().unwrap_or(0.0));
        let crossings = own.values_against(against, |_, entry| at_sphere(&entry.crossings));
        let of_reference = own.values_against(against, |findings, _| at_sphere(&findings.reference_crossings));
        let count = crossings.len();
        let [mean, reference] =
            [crossings, of_reference].map(|values| Some(Estimate::mean(values.into_values())?.bounded(f64::MAX)));
        let ([low, high], [reference_low, reference_high]) = (mean?.ends(), reference?.ends());
        Some(MeanShollRow {
            algorithm: own.algorithm,
            radius: step.map(|step| step * sphere as f64),
            share_of_reach: step.is_none().then_some(sphere as f64 / USUAL_SPHERES),
            count,
            mean: mean?.value,
            low,
            high,
            reference_mean: reference?.value,
            reference_low,
            reference_high,
            against,
        })
    };
    let spheres = (BEYOND * reached as f64).ceil() as usize;
    algorithms.iter().flat_map(|own| (1..=spheres).filter_map(move |sphere| row(own, sphere))).collect()
}

/// Errors go by lab. So where enough of a study's other neurons have a gold standard and about as many tracings, their
/// errors give the interval, and not BigNeuron's.
pub(super) fn consensus_rows(results: Results<'_>) -> Vec<ConsensusMorphometricRow<'_>> {
    let with_gold = Vec::from_iter(results.neurons().filter(|(_, findings)| findings.reference == Some(Role::Gold)));
    let mut rows = Vec::new();
    for (neuron, findings) in results.neurons() {
        for measure in Morphometric::ALL {
            let (of_consensus, of_gold) =
                (|own: &Findings| own.of_consensus[measure as usize], |own: &Findings| own.of_gold[measure as usize]);
            let Some(value) = of_consensus(findings) else { continue };
            let alike = with_gold.iter().filter(|&&(other, own)| other != neuron && own.turnout == findings.turnout);
            let errors = alike.filter_map(|(_, own)| doubt::error(measure, of_consensus(own)?, of_gold(own)?));
            let of_study = findings.turnout.and_then(|_| Errors::like(errors));
            let errors = of_study.or(findings.turnout.map(|turnout| Errors::usual(measure, turnout)));
            let [low, high] = errors.map_or([None; 2], |errors| errors.interval(measure, value).map(Some));
            let (neuron, gold, from_study) = (results.name(neuron), of_gold(findings), of_study.is_some());
            rows.push(ConsensusMorphometricRow { neuron, measure, value, low, high, gold, from_study });
        }
    }
    rows
}

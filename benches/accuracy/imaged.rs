//! What a neuron's stack adds to its tracings.

use arborage::tables::Role;
use arborage::{Analysis, ImageVote, Node, Tuning};

use crate::Outcome;
use crate::data::{Case, Kind, Trial, run};
use crate::figures::{self, Figures, mean, pairs_in_order};

/// Two figures that count each neuron once, however many ensembles it gives.
pub const LEAD: &str = "each neuron: lead on the best member";
pub const ORDER: &str = "each neuron: pairs in order";
/// The dark hot spots of each tracing that are checked.
const SPOTS_CHECKED: usize = 5;

/// The start of a neuron's name says where its stack is from.
fn source(case: &Case) -> &str {
    case.name.split('-').next().unwrap_or_default()
}

/// The figures by which numbers are chosen: those of two or three tracings with the image.
pub fn tuned(case: &Case, tuning: &Tuning) -> Outcome<Figures> {
    let mut figures = Figures::default();
    for trial in case.trials.iter().filter(|trial| trial.kind == Kind::Usable) {
        let analysis = run(&trial.ensemble, &case.options(tuning))?;
        add_vote(case, trial, &analysis, &mut figures)?;
    }
    for (name, start) in [(LEAD, "lead"), (ORDER, "pairs")] {
        let named = figures.0.iter().filter(|(name, _)| name.starts_with(start));
        let values = Vec::from_iter(named.flat_map(|(_, values)| values.iter().copied()));
        if !values.is_empty() {
            figures.add(name, mean(&values));
        }
    }
    Ok(figures)
}

/// Every figure, with the image and with none.
pub fn all(case: &Case, tuning: &Tuning) -> Outcome<Figures> {
    let (mut seen, mut blind) = (Figures::default(), Figures::default());
    let (with_image, mut without) = (case.options(tuning), case.options(tuning));
    without.image = None;
    for trial in &case.trials {
        let analysis = run(&trial.ensemble, &with_image)?;
        seen.add(
            format!("the image had a vote, {}", trial.name()),
            (analysis.image_vote == Some(ImageVote::Counted)).into(),
        );
        add_nodes(case, trial, &analysis, &mut seen);
        if trial.kind == Kind::Alone {
            add_dark_spots(case, &analysis, &mut seen);
            continue;
        }
        add_vote(case, trial, &analysis, &mut seen)?;
        add_claims(case, &analysis, &mut seen)?;
        let analysis = run(&trial.ensemble, &without)?;
        add_vote(case, trial, &analysis, &mut blind)?;
        add_claims(case, &analysis, &mut blind)?;
        add_nodes(case, trial, &analysis, &mut blind);
    }
    seen.0.extend(blind.0.into_iter().map(|(name, values)| (format!("no image, {name}"), values)));
    Ok(seen)
}

fn add_vote(case: &Case, trial: &Trial, analysis: &Analysis, figures: &mut Figures) -> Outcome {
    let (consensus, name) = (case.consensus(analysis)?, format!("{}, {}", source(case), trial.name()));
    let (quality, best) = (consensus.quality(&case.gold), trial.truth.iter().copied().fold(0.0, f64::max));
    figures.add(format!("lead: {name}"), quality - best);
    for right in pairs_in_order(analysis, trial, |member| member.score) {
        figures.add(format!("pairs: {name}"), right);
    }
    figures.add("cable F1 at half the tolerance", consensus.f1(&case.gold, case.tolerance / 2.0));
    Ok(())
}

/// How well the consensus's confidence, intervals, tips and radii hold.
fn add_claims(case: &Case, analysis: &Analysis, figures: &mut Figures) -> Outcome {
    let consensus = analysis.consensus.as_ref().ok_or("there is no consensus")?;
    let quality = case.consensus(analysis)?.quality(&case.gold);
    figures.add(format!("confidence: error, {}", source(case)), (consensus.confidence - quality).abs());
    for row in analysis.morphometric_rows().iter().filter(|row| row.role == Role::Consensus) {
        if let Some((low, high)) = row.low.zip(row.high) {
            let holds = (low..=high).contains(&case.gold_morphometrics.get(row.measure));
            figures.add(format!("interval holds: {}", row.measure), holds.into());
        }
    }
    figures.add("tips over the gold standard's", consensus.neuron.tips() as f64 / case.gold_morphometrics.tips as f64);
    let error = |gold: &Node| {
        let distance = |node: &&Node| (node.position - gold.position).norm();
        let near = consensus.neuron.nodes().iter().filter(|node| distance(node) <= case.tolerance);
        let nearest = near.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(f64::from(nearest.radius / gold.radius).ln().abs()).filter(|error| error.is_finite())
    };
    let errors = Vec::from_iter(case.gold_nodes.iter().filter_map(error));
    if !errors.is_empty() {
        figures.add("radius: error of its logarithm", mean(&errors));
    }
    Ok(())
}

fn add_nodes(case: &Case, trial: &Trial, analysis: &Analysis, figures: &mut Figures) {
    for (member, &place) in analysis.members.iter().zip(&trial.members) {
        if let Some(area) = figures::false_cable_area(member, &case.nodes[place]) {
            figures.add(format!("nodes: ROC area, {}", trial.name()), area);
        }
    }
}

fn add_dark_spots(case: &Case, analysis: &Analysis, figures: &mut Figures) {
    for spot in analysis.hotspots.iter().filter(|spot| spot.is_dark).take(SPOTS_CHECKED) {
        let way = analysis.explain(spot).map(|own| own.member).unwrap_or_default();
        let beyond = way.into_iter().skip_while(|&point| point != spot.position);
        let mut within = beyond.take_while(|point| (point - spot.position).norm() <= spot.cable);
        let is_false = within.any(|point| !case.gold.holds(point));
        figures.add(format!("dark spots off the neuron: {}", source(case)), is_false.into());
    }
}

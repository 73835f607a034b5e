//! What an [`Evaluation`] comes to, in sentences that the terminal, the page and Python share.

use super::estimates::{ERROR_RATE, spearman};
use super::evaluation::Evaluation;
use super::measure::Measure;
use super::ranking::{Contrast, FEWEST_NEURONS, Ranking};
use crate::base::numbers::counted;
use crate::options::metric::Metric;
use crate::report::text::listed;
use crate::score::regions::{APART, Division};
use crate::tables::{ChangeRow, MeanLossRow, Role};

const MOST_NAMED: usize = 6;
/// With more algorithms than this, tables say what sentences say of each.
pub(super) const FEW_ALGORITHMS: usize = 4;
/// Of the neurons that got most worse.
const WORST_NEURONS: usize = 5;
/// A region is named if its share of a loss is this much above its share of the cable.
const NOTABLE_EXCESS: f64 = 0.08;

/// The verdict first, and then what qualifies it. Options are named in backticks.
pub(super) fn sentences(evaluation: &Evaluation) -> Vec<String> {
    let Some(ranking) = evaluation.leading() else { return vec![no_verdict(evaluation)] };
    let mut all = vec![format!("Ranked by {}.", basis(evaluation, ranking))];
    all.extend(order(ranking));
    all.extend(evaluation.baseline.into_iter().flat_map(|baseline| against_baseline(evaluation, ranking, baseline)));
    all.extend(lacking_results(evaluation));
    all.extend(agreement(evaluation));
    all.extend(cautions(evaluation));
    all
}

fn no_verdict(evaluation: &Evaluation) -> String {
    let cause = match evaluation.results.neurons().next() {
        None => "no neuron has a report",
        Some(_) if evaluation.measure.needs_gold() => "no tracing could be measured by it",
        Some(_) => "that takes two independent tracings of a neuron, and copies or versions of one count as one",
    };
    format!("There is no verdict by {}: {cause}.", evaluation.measure)
}

/// Such as "gold_score, against the gold standard on 9 of the 20 neurons".
pub(super) fn basis(evaluation: &Evaluation, ranking: &Ranking) -> String {
    let (measure, count, all) = (ranking.measure, ranking.neurons(), evaluation.results.neurons().count());
    let neurons = if count < all { format!("{count} of the {all} neurons") } else { counted(count, "neuron") };
    let direction = if measure.sign() < 0.0 { "; lower is better" } else { "" };
    match measure.needs_gold() {
        true => format!("{measure}, against the gold standard on {neurons}{direction}"),
        false => {
            format!("{measure}, which is agreement with the other tracings and uses no gold standard, on {neurons}")
        }
    }
}

/// What a measure is, where its name and [`basis`] do not say.
pub(super) fn meaning(measure: Measure) -> String {
    match measure {
        Measure::GOLD_SCORE => {
            format!(
                "{measure}, from 0 to 1, is the mean of how well the cable and the wiring match the gold standard's."
            )
        }
        Measure::CONSISTENCY => {
            format!("{measure}, from 0 to 1, is how much of the cable is there and wired as in the tracings' 1-center.")
        }
        _ => String::new(),
    }
}

fn order(ranking: &Ranking) -> Vec<String> {
    let (measure, (leader, others)) = (ranking.measure, ranking.standings.split_first().expect("it has a standing"));
    let (name, behind) = (leader.algorithm, ranking.behind(leader.algorithm));
    let beats_leader = |other: &&str| ranking.behind(other).contains(&name);
    let rivals = others.iter().map(|own| own.algorithm).filter(|other| !behind.contains(other));
    let (better, rivals): (Vec<&str>, Vec<&str>) = rivals.partition(beats_leader);
    let names = |names: Vec<&str>| listed(names.into_iter().map(str::to_owned).collect(), MOST_NAMED);
    let mut sentences = vec![if others.is_empty() {
        let interval = leader.mean.interval.map(|ends| format!(" (95% interval {})", measure.show_interval(ends)));
        format!("{name} has a mean of {}{}.", measure.show(leader.mean.value), interval.unwrap_or_default())
    } else if !better.is_empty() {
        format!("{name} comes first, but is behind {} on the neurons that it shares with each.", names(better))
    } else if rivals.is_empty() {
        format!("{name} leads, and its lead holds over every other algorithm.")
    } else if others[0].rank == leader.rank {
        format!("{name} cannot be told apart from {}.", names(rivals))
    } else {
        format!("{name} leads, but cannot be told apart from {}.", names(rivals))
    }];
    if !others.is_empty() && ranking.neurons() < FEWEST_NEURONS {
        sentences.push(format!("No lead can hold on fewer than {FEWEST_NEURONS} neurons."));
    }
    if ranking.separate_groups > 1 {
        let groups = ranking.separate_groups;
        sentences.push(format!(
            "The algorithms form {groups} groups that share no neuron, so the order between groups means nothing."
        ));
    }
    sentences
}

pub(super) fn p_value(contrast: &Contrast) -> String {
    if contrast.test.p_value < 0.001 { "p < 0.001".to_owned() } else { format!("p = {:.3}", contrast.test.p_value) }
}

fn against_baseline(evaluation: &Evaluation, ranking: &Ranking, baseline: &str) -> Vec<String> {
    let others = Vec::from_iter(evaluation.algorithms.iter().map(|own| own.algorithm).filter(|&own| own != baseline));
    if others.len() >= FEW_ALGORITHMS {
        let worse = ranking.behind(baseline).len();
        let better = others.iter().filter(|other| ranking.behind(other).contains(&baseline)).count();
        let rest = others.len() - better - worse;
        return vec![format!(
            "Against the baseline {baseline}: {better} better, {worse} worse, and {rest} not told apart."
        )];
    }
    let sentence = |algorithm: &str| {
        let Some(lead) = ranking.lead(algorithm, baseline) else {
            return format!("{algorithm} shares too few neurons with the baseline {baseline} to be compared with it.");
        };
        let is_ahead = lead.test.mean >= 0.0;
        let Contrast { test, neurons, holds, .. } =
            if is_ahead { lead } else { ranking.lead(baseline, algorithm).unwrap_or(lead) };
        if test.mean == 0.0 {
            return format!("{algorithm} is level with the baseline {baseline}, on {neurons} neurons.");
        }
        let finding = match holds {
            true => "and that holds".to_owned(),
            false if test.p_value < ERROR_RATE && neurons >= FEWEST_NEURONS => {
                format!("which may be chance among {} pairs", ranking.contrasts.len())
            }
            false => "which may be chance".to_owned(),
        };
        format!(
            "{algorithm} is {} the baseline {baseline} by {} (95% interval {}, {}, {neurons} neurons), {finding}.",
            if is_ahead { "ahead of" } else { "behind" },
            ranking.measure.show(test.mean),
            ranking.measure.show_interval(test.interval),
            p_value(&lead),
        )
    };
    others.into_iter().map(sentence).collect()
}

fn lacking_results(evaluation: &Evaluation) -> Option<String> {
    let mut lacking = Vec::from_iter(evaluation.algorithms.iter().filter(|own| own.no_result > 0));
    lacking.sort_by_key(|own| std::cmp::Reverse(own.no_result));
    let all = lacking.first().map(|own| own.count() + own.no_result)?;
    let names =
        listed(lacking.iter().map(|own| format!("{} on {}", own.algorithm, own.no_result)).collect(), MOST_NAMED);
    Some(format!("No result, of {}: {names}. Means and leads leave those neurons out.", counted(all, "neuron")))
}

/// How well `score` foretells `gold_score` in this study.
fn agreement(evaluation: &Evaluation) -> Option<String> {
    let (by_gold, by_score) = (evaluation.ranking(Measure::GOLD_SCORE)?, evaluation.ranking(Measure::SCORE)?);
    let (mut pairs, mut in_order) = (0, 0.0);
    for (_, findings) in evaluation.results.neurons() {
        let both = |entry| findings.value(entry, Measure::GOLD_SCORE).zip(findings.value(entry, Measure::SCORE));
        let tracings = Vec::from_iter(findings.entries.iter().filter_map(both));
        for (better, worse) in tracings.iter().flat_map(|a| tracings.iter().filter(|b| a.0 > b.0).map(move |b| (a, b)))
        {
            pairs += 1;
            in_order += f64::from(better.1.total_cmp(&worse.1) as i8 + 1) / 2.0;
        }
    }
    let both =
        by_gold.standings.iter().filter_map(|own| Some([own.adjusted, by_score.standing(own.algorithm)?.adjusted]));
    let both = Vec::from_iter(both);
    let correlation = spearman(&both).filter(|_| both.len() >= FEW_ALGORITHMS);
    let correlation = correlation.map(|own| format!(", and the two rankings correlate by {own:.2} (Spearman)"));
    let [gold_leader, score_leader] = [by_gold, by_score].map(|ranking| ranking.standings[0].algorithm);
    let leaders = match gold_leader == score_leader {
        true => format!("Both put {gold_leader} first"),
        false => format!("score puts {score_leader} first, and gold_score {gold_leader}"),
    };
    (pairs > 0).then(|| {
        format!(
            "Without gold standards, score orders {:.0}% of {} of tracings as gold_score does{}. {leaders}.",
            100.0 * in_order / pairs as f64,
            counted(pairs, "pair"),
            correlation.unwrap_or_default()
        )
    })
}

fn cautions(evaluation: &Evaluation) -> Vec<String> {
    let mut cautions = Vec::new();
    if !evaluation.measure.needs_gold() {
        let counts =
            Vec::from_iter(evaluation.results.neurons().map(|(_, own)| own.independent).filter(|&own| own > 1));
        cautions.push(match 2 * counts.iter().filter(|&&count| count == 2).count() > counts.len() {
            true => "Two tracings cannot outvote each other, so this rests on their shapes alone, which is weak evidence.",
            false => "Agreement is not truth: an error that most algorithms share counts as right.",
        }.to_owned());
    }
    if evaluation.reference == Some(Role::Gold) && evaluation.options.metrics.contains(&Metric::Diadem) {
        cautions.extend(Measure::DIADEM.obstacle(evaluation.options).map(|cause| cause + "."));
    }
    cautions
}

/// Where an algorithm's largest kind of loss lies, in a sentence.
pub(super) fn whereabouts(evaluation: &Evaluation, algorithm: &str) -> Option<String> {
    let losses = evaluation.whole_losses().find(|row| row.algorithm == algorithm)?.losses;
    let kind = losses.notable()?;
    let share_of_loss = |row: &MeanLossRow| row.losses.get(kind) / losses.get(kind);
    let excess = |row: &&MeanLossRow| share_of_loss(row) - row.share_of_cable;
    let most = |division: Division| {
        let rows = evaluation.losses.iter().filter(|row| row.algorithm == algorithm && row.by == division.name());
        let row = rows.max_by(|a, b| excess(a).total_cmp(&excess(b))).filter(|row| excess(row) >= NOTABLE_EXCESS)?;
        let place = match (division, row.region) {
            (Division::Order, APART) => "apart from the soma's tree".to_owned(),
            // It would say nothing new, or nothing of the neuron.
            (_, APART | "other") => return None,
            (Division::Order, region) => format!("at branch order {region}"),
            (Division::Distance, region) => format!("at {region} of the way out"),
            (Division::Part, region) => format!("in {region}"),
        };
        Some(format!("{:.0}% {place} ({:.0}% of the cable)", 100.0 * share_of_loss(row), 100.0 * row.share_of_cable))
    };
    let places = Vec::from_iter(Division::ALL.into_iter().filter_map(most));
    let places = if places.is_empty() { "about evenly over the neurons".to_owned() } else { places.join(", ") };
    Some(format!("{algorithm} loses most by {kind} cable: {places}."))
}

/// The neurons on which the others are worst beside the baseline: first those where they gave no result.
pub(super) fn worst_changes<'a>(evaluation: &'a Evaluation) -> Vec<&'a ChangeRow<'a>> {
    let sign = evaluation.measure.sign();
    let mut worse =
        Vec::from_iter(evaluation.changes.iter().filter(|row| row.change.is_some_and(|own| sign * own < 0.0)));
    worse.sort_by(|a, b| (sign * a.change.unwrap_or(0.0)).total_cmp(&(sign * b.change.unwrap_or(0.0))));
    let absent = evaluation.changes.iter().filter(|row| row.value.is_none());
    absent.take(WORST_NEURONS / 2).chain(worse.into_iter().take(WORST_NEURONS)).collect()
}

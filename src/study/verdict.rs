//! What an [`Evaluation`] comes to, in sentences that the terminal, the page and Python share.

use std::collections::BTreeMap;

use super::Missing;
use super::contrast::Contrast;
use super::estimates::{ERROR_RATE, spearman};
use super::evaluation::Evaluation;
use super::measure::Measure;
use super::ranking::{Ranking, Standing};
use super::regression::Finding;
use super::signed_ranks::fewest_neurons;
use crate::base::error::Doubt;
use crate::base::numbers::counted;
use crate::options::metric::Metric;
use crate::report::flags::WithFlags;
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
/// On a scale from 0 to 1, a tracing that is nearer than this to the worst end has failed.
const FAILURE: f64 = 0.5;

/// The verdict first, and then what qualifies it.
pub(super) fn sentences(evaluation: &Evaluation) -> Vec<String> {
    let Some(ranking) = evaluation.leading() else { return vec![no_verdict(evaluation)] };
    let mut all = vec![format!("Ranked by {}.", basis(evaluation, ranking))];
    all.extend(order(ranking));
    all.extend(failures_of_leader(ranking));
    all.extend(doubts_about_gold(evaluation));
    all.extend(evaluation.baseline.into_iter().flat_map(|baseline| against_baseline(evaluation, ranking, baseline)));
    all.extend(lacking_results(evaluation, ranking));
    all.extend(other_leader(evaluation, ranking));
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
    let measure = ranking.measure;
    let count = ranking.neurons();
    let all = evaluation.results.0.len();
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

fn names(names: Vec<&str>) -> String {
    listed(names.into_iter().map(str::to_owned).collect(), MOST_NAMED)
}

/// For the headline, which has no room for a long list.
fn names_or_count(algorithms: Vec<&str>) -> String {
    if algorithms.len() > MOST_NAMED { format!("{} others", algorithms.len()) } else { names(algorithms) }
}

fn order(ranking: &Ranking) -> Vec<String> {
    let (leader, others) = ranking.standings.split_first().expect("it has a standing");
    let name = leader.algorithm;
    let Some(second) = others.first() else { return vec![mean_alone(leader, ranking.measure)] };
    let behind = ranking.behind(name);
    let rivals = others.iter().map(|other| other.algorithm).filter(|other| !behind.contains(other));
    let (better, rivals): (Vec<&str>, Vec<&str>) = rivals.partition(|other| ranking.behind(other).contains(&name));
    let mut sentences = vec![if !better.is_empty() {
        format!("{name} comes first, but is behind {} by the signed ranks, and that holds.", names(better))
    } else if rivals.is_empty() {
        format!("{name} leads, and its lead holds over every other algorithm.")
    } else if second.rank == leader.rank {
        format!("{name} cannot be told apart from {}.", names_or_count(rivals))
    } else {
        format!("{name} leads, but cannot be told apart from {}.", names_or_count(rivals))
    }];
    if let Some(lead) = ranking.lead(name, second.algorithm).filter(|_| second.rank > leader.rank) {
        sentences.push(format!("Against {}, the next, it is {}.", second.algorithm, size(&lead, ranking.measure)));
    }
    let fewest = fewest_neurons(ranking.contrasts.len().max(1));
    if ranking.neurons() < fewest {
        let algorithms = ranking.standings.len();
        sentences.push(format!("Among {algorithms} algorithms, no lead can hold on fewer than {fewest} neurons."));
    }
    if ranking.separate_groups > 1 {
        let groups = ranking.separate_groups;
        sentences.push(format!(
            "The algorithms form {groups} groups that share no neuron, so the order between groups means nothing."
        ));
    }
    sentences
}

fn mean_alone(standing: &Standing, measure: Measure) -> String {
    let mean = standing.mean.expect("a ranking has an algorithm with a figure");
    let interval = mean.interval.map(|ends| format!(" (95% interval {})", measure.show_interval(ends)));
    format!("{} has a mean of {}{}.", standing.algorithm, measure.show(mean.value), interval.unwrap_or_default())
}

/// Such as "ahead by 0.031 (95% interval 0.010 to 0.052): better on 8 of 10 neurons and worse on 1, p = 0.012".
fn size(contrast: &Contrast, measure: Measure) -> String {
    let Contrast { test, neurons, .. } = contrast;
    let counts = format!(
        "better on {} of {neurons} neurons and worse on {}, {}",
        test.better,
        test.worse,
        p_value(test.p_value())
    );
    let Some(lead) = contrast.lead else { return counts };
    let (side, lead) = if lead.value < 0.0 { ("behind", lead.negated()) } else { ("ahead", lead) };
    let interval = lead.interval.map(|ends| format!(" (95% interval {})", measure.show_interval(ends)));
    format!("{side} by {}{}: {counts}", measure.show(lead.value), interval.unwrap_or_default())
}

pub(super) fn p_value(chance: f64) -> String {
    if chance < 0.001 { "p < 0.001".to_owned() } else { format!("p = {chance:.3}") }
}

/// The best of a field may still be unfit for use.
fn failures_of_leader(ranking: &Ranking) -> Option<String> {
    let leader = &ranking.standings[0];
    let poor = leader.values.values().filter(|&&value| (value - ranking.measure.worst()).abs() < FAILURE).count();
    let mut failures = Vec::new();
    if leader.no_result > 0 {
        failures.push(format!("has no result on {}", leader.no_result));
    }
    if poor > 0 {
        let side = if ranking.measure.sign() > 0.0 { "under" } else { "over" };
        failures.push(format!("scores {side} {FAILURE} on {poor}"));
    }
    let neurons = counted(leader.values.len() + leader.no_result, "neuron");
    (!failures.is_empty()).then(|| format!("Of {neurons}, {} itself {}.", leader.algorithm, failures.join(", and ")))
}

/// Gold standards of another cell, those that are a contestant's own work, and tracings that were moved onto them.
fn doubts_about_gold(evaluation: &Evaluation) -> Vec<String> {
    let results = evaluation.results;
    let mut of_other_cells = Vec::new();
    let mut copies = BTreeMap::<&str, usize>::new();
    for (neuron, findings) in results.neurons() {
        if results.has_wrong_gold(neuron) {
            of_other_cells.push(results.name(neuron));
        }
        for warning in findings.warnings_about(Doubt::SharesGold) {
            *copies.entry(&warning.algorithm).or_default() += 1;
        }
    }
    let mut authors = BTreeMap::<&str, usize>::new();
    for author in results.0.iter().filter_map(|outcome| outcome.subject.author_of_gold.as_deref()) {
        *authors.entry(author).or_default() += 1;
    }
    let mut sentences = Vec::new();
    if !of_other_cells.is_empty() {
        sentences.push(format!(
            "On {}, no tracing comes near the gold standard, which may be of another cell: {}.",
            counted(of_other_cells.len(), "neuron"),
            names(of_other_cells)
        ));
    }
    for (algorithm, count) in copies {
        sentences.push(format!(
            "On {}, the gold standard is {algorithm}'s own file or a version of it, so its figures there prove nothing.",
            counted(count, "neuron")
        ));
    }
    for (algorithm, count) in authors {
        sentences.push(format!(
            "On {}, the gold standard is {algorithm}'s own file, so it does not compete there.",
            counted(count, "neuron")
        ));
    }
    sentences
}

fn against_baseline(evaluation: &Evaluation, ranking: &Ranking, baseline: &str) -> Vec<String> {
    let checks = &evaluation.checks;
    if checks.len() >= FEW_ALGORITHMS {
        let [worse, unchecked] = [Finding::Worse, Finding::Unchecked].map(|finding| evaluation.found(finding).len());
        let passed = checks.len() - worse - unchecked;
        return vec![format!(
            "Each against the baseline {baseline} alone: {worse} worse, {passed} not shown to be worse, and {unchecked} not checked."
        )];
    }
    let mut sentences = Vec::new();
    for check in checks {
        let name = check.algorithm;
        if let Some(lead) = ranking.lead(name, baseline) {
            sentences.push(against_one(&lead, ranking));
        }
        match check.finding {
            Finding::Passed => {}
            Finding::Worse => sentences.push(format!("{name} fails the regression check: {}.", check.cause)),
            Finding::Unchecked => {
                sentences.push(format!("{name} cannot be checked against the baseline: {}.", check.cause))
            }
        }
    }
    sentences
}

fn against_one(lead: &Contrast, ranking: &Ranking) -> String {
    let [algorithm, baseline] = lead.pair;
    if lead.test.better + lead.test.worse == 0 {
        return format!("{algorithm} is level with the baseline {baseline}, on {} neurons.", lead.neurons);
    }
    let finding = match lead.holds {
        true => "That holds".to_owned(),
        false if lead.test.p_value() < ERROR_RATE => {
            format!("Among {} pairs that may be chance", ranking.contrasts.len())
        }
        false => "That may be chance".to_owned(),
    };
    format!("Against the baseline {baseline}, {algorithm} is {}. {finding}.", size(lead, ranking.measure))
}

fn lacking_results(evaluation: &Evaluation, ranking: &Ranking) -> Option<String> {
    let mut lacking: Vec<(&str, usize)> = ranking.rows().map(|row| (row.algorithm, row.no_result)).collect();
    lacking.retain(|&(_, count)| count > 0);
    lacking.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    lacking.first()?;
    let names =
        listed(lacking.iter().map(|(algorithm, count)| format!("{algorithm} on {count}")).collect(), MOST_NAMED);
    let rule = match evaluation.missing {
        Missing::Skip => "Those neurons are left out of its figures".to_owned(),
        Missing::Worst if ranking.measure.is_share() => format!("That counts as {}", ranking.measure.worst()),
        Missing::Worst => "That counts as the last rank".to_owned(),
    };
    Some(format!("No result: {names}. {rule}."))
}

/// Says so if the leader depends on how missing results count.
fn other_leader(evaluation: &Evaluation, ranking: &Ranking) -> Option<String> {
    ranking.rows().find(|row| row.no_result > 0)?;
    let (other_rule, words) = match evaluation.missing {
        Missing::Worst => (Missing::Skip, "If those neurons were left out, as --missing skip does"),
        Missing::Skip => (Missing::Worst, "If no result were the worst result, as it is by default"),
    };
    let other = Ranking::new(ranking.measure, &evaluation.algorithms, other_rule)?;
    let stays_first = other.standing(ranking.standings[0].algorithm).is_some_and(|standing| standing.rank == 1);
    (!stays_first).then(|| format!("{words}, {} would lead.", other.standings[0].algorithm))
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
    let both = by_gold
        .standings
        .iter()
        .filter_map(|own| Some([own.rank as f64, by_score.standing(own.algorithm)?.rank as f64]));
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
        cautions.extend(Measure::DIADEM.obstacle(evaluation.options).map(|cause| cause.with_flags() + "."));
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

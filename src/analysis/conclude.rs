//! Everything that follows from the labels, the same for both methods: 1-center, consistency, ranks and embedding.

use rayon::prelude::*;

use super::shape::Body;
use super::{Analysis, Center, Choices, Job, Labelling, Member, Shape};
use crate::base::MemberId;
use crate::base::cancel::Cancellation;
use crate::base::error::{Error, Problem};
use crate::base::limits::MAX_NEIGHBOURS;
use crate::base::progress::Stage;
use crate::center::embedding::{self, Guide};
use crate::center::one_center;
use crate::label::{self, MatchedBy};
use crate::options::Method;
use crate::score::summary::{Spread, vertex_values};
use crate::score::{consistency, suggestions};
use crate::source::Content;
use crate::tree::{LabelledTree, Profile, interleaving_distance, pairwise_distances};

pub(super) fn conclude(job: &Job, labelling: Labelling, choices: Choices) -> Result<Analysis, Error> {
    let Labelling {
        mut members,
        mut label_names,
        label_positions,
        pivot,
        consensus,
        hotspots,
        chance_of_order,
        evidence,
        review,
    } = labelling;
    let review = review.unwrap_or_default();
    let (consensus, consensus_shape) = consensus.unzip();
    let deciding_labels = label_names.len();

    job.enter(Stage::Center)?;
    let spanned: Vec<_> = members.par_iter().map(|member| member.shape.labelled.spanned(deciding_labels)).collect();
    let counted: Vec<_> =
        spanned.iter().zip(&members).filter(|(_, member)| member.in_center).map(|(tree, _)| tree).collect();
    let (center, distances) = rayon::join(|| one_center(&counted), || pairwise_distances(&spanned));
    let mut center = center.expect("the best member is never left out");
    let profiles: Vec<Profile> = spanned.par_iter().map(Profile::of).collect();
    // The 1-center follows the extremes, so the mean distance to it would hardly tell members apart.
    let reference = Profile::of(consensus_shape.as_ref().map_or(&center, |shape| &shape.labelled));
    let mean_distances = Profile::pairwise(&profiles);
    members.par_iter_mut().zip(&spanned).zip(&profiles).for_each(|((member, tree), profile)| {
        member.interleaving_distance = interleaving_distance(tree, &center);
        member.mean_distance = profile.distance(&reference);
    });
    if choices.method == Method::Paper {
        label::inner::complete(
            &mut center,
            &mut members.iter_mut().map(|member| &mut member.shape.labelled).collect::<Vec<_>>(),
            job.cancellation,
        );
        label::add_names(&mut label_names, label::FORK_PREFIX, center.at.len() - deciding_labels);
        for member in &mut members {
            member.matched_by.resize(center.at.len(), MatchedBy::Inner);
        }
    }

    job.enter(Stage::Consistency)?;
    let delta = job.options.delta * center.tree.height();
    check_work(&members, &center, delta)?;
    score(&mut members, &center, consensus_shape.as_ref(), delta, job.cancellation);
    job.cancellation.check()?;
    let suggestions = if choices.method == Method::Paper {
        let doubt = |label: usize| Spread::of(members.iter().map(|member| member.consistency[label])).max_deviation;
        suggestions::suggest(&counted, &(0..deciding_labels).map(doubt).collect::<Vec<_>>())
    } else {
        Vec::new()
    };
    Ok(Analysis {
        options: job.options.clone(),
        choices: Choices { pivot: pivot.map(MemberId), ..choices },
        center: embed(job, center, &members, consensus_shape.as_ref(), pivot, delta),
        members,
        consensus,
        consensus_shape,
        gold: None,
        consensus_gold: None,
        consensus_metrics: None,
        dataset: None,
        given_scale: job.options.scale,
        originals: Default::default(),
        frames: Vec::new(),
        hotspots,
        suggestions,
        skipped: Vec::new(),
        image: None,
        questions: review.questions,
        cable_in_doubt: review.cable_in_doubt,
        warnings: review.warnings,
        label_names,
        label_positions,
        deciding_labels,
        distances,
        mean_distances,
        chance_of_order,
        evidence,
    })
}

fn check_work(members: &[Member], center: &LabelledTree, delta: f64) -> Result<(), Problem> {
    let trees = || members.par_iter().map(|member| &member.shape.labelled).chain([center]);
    let most = center.at.len().pow(2) as f64 * trees().count() as f64;
    if most > MAX_NEIGHBOURS
        && trees().map(|tree| consistency::work(tree, delta)).collect::<Vec<_>>().iter().sum::<f64>() > MAX_NEIGHBOURS
    {
        return Err(Problem::too_large(format!(
            "more than the limit of {MAX_NEIGHBOURS:e} pairs of labels are neighbours; lower `delta`, or try `prune`"
        )));
    }
    Ok(())
}

/// Gives the members their consistencies and ranks.
fn score(
    members: &mut [Member],
    center: &LabelledTree,
    consensus: Option<&Shape>,
    delta: f64,
    cancellation: &Cancellation,
) {
    let trees: Vec<_> = members.iter().map(|member| &member.shape.labelled).collect();
    if let Some(consensus) = consensus {
        for ([own, other], member) in consistency::against(&trees, [center, &consensus.labelled], delta, cancellation)
            .into_iter()
            .zip(&mut *members)
        {
            member.consistency = own;
            member.consensus_consistency = Some(other);
        }
    } else {
        for ([own], member) in
            consistency::against(&trees, [center], delta, cancellation).into_iter().zip(&mut *members)
        {
            member.consistency = own;
            member.score = member.mean_consistency();
        }
    }
    // Rounded, so that members with equal scores stand in the order of their paths in any unit.
    let mut order: Vec<usize> = (0..members.len()).collect();
    order.sort_by_key(|&member| {
        (std::cmp::Reverse((members[member].score * 1e6).round() as u32), &members[member].file)
    });
    for (member, rank) in order.into_iter().zip(1..) {
        members[member].rank = rank;
    }
}

/// The 1-center is drawn on the consensus if there is one, and else between the members.
fn embed(
    job: &Job,
    mut center: LabelledTree,
    members: &[Member],
    consensus: Option<&Shape>,
    pivot: Option<usize>,
    delta: f64,
) -> Center {
    let counted: Vec<_> = members.iter().filter(|member| member.in_center).collect();
    center.tree.positions = match consensus {
        Some(consensus) => embedding::counterparts(&center, &consensus.labelled),
        None => embedding::midpoints(&center, &counted.iter().map(|member| &member.shape.labelled).collect::<Vec<_>>()),
    };
    let is_drawing =
        job.inputs.iter().all(|input| matches!(&input.content, Content::Tree(named, _) if named.is_drawing));
    for (position, &value) in center.tree.positions.iter_mut().flatten().zip(&center.tree.values).filter(|_| is_drawing)
    {
        position.y = value;
    }
    let guide = consensus.or(pivot.map(|pivot| &members[pivot].shape)).and_then(|shape| match &shape.body {
        Body::Cable(neuron, sites) => Some(Guide { neuron, sites, labelled: &shape.labelled }),
        Body::Straight(_) => None,
    });
    let spread = || {
        let at_vertices =
            |member: &&Member| vertex_values(&center, &member.consistency).into_iter().flatten().collect();
        let consistencies: Vec<Vec<f64>> = counted.par_iter().map(at_vertices).collect();
        let at_vertex = |vertex: usize| Spread::of(consistencies.iter().map(|values| values[vertex]));
        ((0..center.tree.vertex_count()).into_par_iter().map(at_vertex).collect(), consistencies)
    };
    let ((neuron, sites), (spreads, consistencies)) = rayon::join(|| embedding::cable(&center, guide), spread);
    let radius = counted.iter().map(|member| member.interleaving_distance).fold(0.0, f64::max);
    Center {
        shape: Shape { labelled: center, body: Body::Cable(neuron.into(), sites) },
        radius,
        delta,
        consistencies,
        spreads,
        is_drawing,
    }
}

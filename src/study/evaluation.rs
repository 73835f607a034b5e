//! All that a study finds about its algorithms.

use rayon::prelude::*;

use super::measure::Measure;
use super::ranking::Ranking;
use super::regression::{self, Check, Finding};
use super::results::{Results, Tracings};
use super::update::Outcome;
use super::{Missing, Study, bias, causes, changes};
use crate::morphometry::summary::Morphometric;
use crate::options::Options;
use crate::tables::{BiasRow, ChangeRow, MeanLossRow, MeanShollRow, Role};

pub(crate) struct Evaluation<'a> {
    pub results: Results<'a>,
    pub options: &'a Options,
    /// In the order of the leading measure, as are all rows.
    pub algorithms: Vec<Tracings<'a>>,
    /// One for each measure that any algorithm has.
    pub rankings: Vec<Ranking<'a>>,
    /// The measure that the terminal, the page and the figures go by.
    pub measure: Measure,
    pub missing: Missing,
    /// The one that the user named, and each other algorithm against it.
    pub baseline: Option<&'a str>,
    pub checks: Vec<Check<'a>>,
    /// Against that, or else against the leader.
    pub changes: Vec<ChangeRow<'a>>,
    /// What the rest is taken against.
    pub reference: Option<Role>,
    pub losses: Vec<MeanLossRow<'a>>,
    pub bias: Vec<BiasRow<'a>>,
    pub sholl: Vec<MeanShollRow<'a>>,
}

impl<'a> Evaluation<'a> {
    pub fn new(study: &'a Study, options: &'a Options, outcomes: &'a [Outcome<'a>]) -> Self {
        let results = Results(outcomes);
        let mut algorithms = Vec::from_iter(results.algorithms().into_iter().map(|algorithm| results.of(algorithm)));
        let measures = Vec::from_iter(Measure::all().filter(|measure| measure.obstacle(options).is_none()));
        let rankings: Vec<_> =
            measures.into_par_iter().filter_map(|measure| Ranking::new(measure, &algorithms, study.missing)).collect();
        let reference = results.reference();
        let measure =
            study.rank_by.unwrap_or(if reference == Some(Role::Gold) { Measure::GOLD_SCORE } else { Measure::SCORE });
        let leading = rankings.iter().find(|ranking| ranking.measure == measure);
        algorithms.sort_by_key(|own| {
            leading.and_then(|ranking| ranking.standing(own.algorithm)).map_or(usize::MAX, |own| own.rank)
        });

        let baseline = study.find_baseline(results.algorithms());
        let changes = leading.map_or(Vec::new(), |ranking| {
            changes::rows(results, &algorithms, ranking, baseline.unwrap_or(ranking.standings[0].algorithm))
        });
        let against = |role: Role| {
            let losses = algorithms.iter().flat_map(|own| causes::rows(own, role)).collect();
            (losses, bias::rows(&algorithms, role), bias::sholl_rows(results, &algorithms, role, options.sholl_step))
        };
        let (losses, bias, sholl) = reference.map(against).unwrap_or_default();
        let unchecked = Self {
            results,
            options,
            algorithms,
            rankings,
            measure,
            missing: study.missing,
            baseline,
            checks: Vec::new(),
            changes,
            reference,
            losses,
            bias,
            sholl,
        };
        Self { checks: regression::check_all(&unchecked), ..unchecked }
    }

    pub fn ranking(&self, measure: Measure) -> Option<&Ranking<'a>> {
        self.rankings.iter().find(|ranking| ranking.measure == measure)
    }

    /// By the leading measure.
    pub fn leading(&self) -> Option<&Ranking<'a>> {
        self.ranking(self.measure)
    }

    /// The ranking to show after that, where the gold standards cover only some of the neurons: the one of the other sort.
    pub fn second(&self) -> Option<&Ranking<'a>> {
        let (by_gold, by_score) = (self.ranking(Measure::GOLD_SCORE)?, self.ranking(Measure::SCORE)?);
        let is_partial = self.results.neurons().any(|(_, findings)| findings.reference != Some(Role::Gold));
        is_partial.then_some(if self.measure.needs_gold() { by_score } else { by_gold })
    }

    /// The algorithms for which the regression check has this finding.
    pub fn found(&self, finding: Finding) -> Vec<&'a str> {
        self.checks.iter().filter(|check| check.finding == finding).map(|check| check.algorithm).collect()
    }

    /// Each algorithm's losses on whole neurons.
    pub fn whole_losses(&self) -> impl Iterator<Item = &MeanLossRow<'a>> {
        self.losses.iter().filter(|row| row.by == causes::WHOLE)
    }

    pub fn bias_of(&self, algorithm: &str, measure: Morphometric) -> Option<&BiasRow<'a>> {
        self.bias.iter().find(|row| row.measure == measure && row.algorithm == algorithm)
    }

    /// Such as "the gold standards".
    pub fn reference_name(&self) -> &'static str {
        if self.reference == Some(Role::Gold) { "the gold standards" } else { "the consensus" }
    }
}

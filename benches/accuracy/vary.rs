//! What each number of the method is worth: the figures with it lower, higher, and with its rule taken away.

use arborage::Tuning;
use rayon::prelude::*;

use crate::data::Case;
use crate::figures::{self, Figures};
use crate::{Outcome, imaged, review};

/// Each number is tried at these multiples of its value.
const FACTORS: [f64; 2] = [0.7, 1.4];

/// What is measured.
#[derive(Clone, Copy)]
pub enum Subject {
    Vote,
    Review,
    Image,
}

/// One number at another value, and each case's figures with it.
pub struct Variant {
    pub name: &'static str,
    pub value: f64,
    pub figures: Vec<Figures>,
}

impl Subject {
    pub fn measure(self, cases: &[Case], tuning: &Tuning) -> Outcome<Vec<Figures>> {
        let of_case = match self {
            Self::Vote => figures::tuned,
            Self::Review => review::figures,
            Self::Image => imaged::tuned,
        };
        cases.par_iter().with_max_len(1).map(|case| of_case(case, tuning)).collect()
    }

    /// Each column's heading, and how the names of its figures start. The first few are those that count in a choice.
    fn columns(self) -> (usize, &'static [(&'static str, &'static str)]) {
        const VOTE: [(&str, &str); 14] = [
            ("ranking", "ranking"),
            ("consensus", "consensus"),
            ("of 2", "consensus: lead on the best of 2"),
            ("of 3", "consensus: lead on the best of 3"),
            ("of all", "consensus: lead on the best of all"),
            ("noisy", "consensus: lead on the best of a good"),
            ("rank 2", "ranking: pairs in order, 2"),
            ("rank all", "ranking: Spearman"),
            ("cable", "nodes: ROC area, false"),
            ("wiring", "nodes: ROC area, wrong"),
            ("rewired", "rewired: confirmed"),
            ("soma", "soma"),
            ("F1", "with a rival: our cable"),
            ("tips", "tips"),
        ];
        const REVIEW: [(&str, &str); 3] = [
            ("of 2", "review, 2 members: quality after"),
            ("of 3", "review, 3 members: quality after"),
            ("of all", "review, all members: quality after"),
        ];
        const IMAGE: [(&str, &str); 9] = [
            ("lead", imaged::LEAD),
            ("order", imaged::ORDER),
            ("big 2", "lead: bigneuron, 2"),
            ("big 3", "lead: bigneuron, 3"),
            ("fly 2", "lead: fly, 2"),
            ("fly 3", "lead: fly, 3"),
            ("op", "lead: op"),
            ("mouse", "lead: mouse"),
            ("fine F1", "cable F1"),
        ];
        match self {
            // A few pairs that change places would outweigh any gain in the consensus.
            Self::Image => (1, &IMAGE),
            Self::Vote => (2, &VOTE),
            Self::Review => (REVIEW.len(), &REVIEW),
        }
    }

    /// The change in each column, on the cases that `counts`.
    fn changes(self, varied: &[Figures], usual: &[Figures], counts: impl Fn(usize) -> bool) -> Vec<f64> {
        let pooled =
            |all: &[Figures]| Figures::pooled((0..all.len()).filter(|&case| counts(case)).map(|case| &all[case]));
        let (varied, usual) = (pooled(varied), pooled(usual));
        self.columns().1.iter().map(|(_, start)| varied.mean_of(start) - usual.mean_of(start)).collect()
    }

    pub fn gain(self, varied: &[Figures], usual: &[Figures], counts: impl Fn(usize) -> bool) -> f64 {
        self.changes(varied, usual, counts)[..self.columns().0].iter().sum()
    }
}

/// `request` is a number's name, and perhaps `=` and the one value to try.
pub fn variants(
    subject: Subject,
    cases: &[Case],
    tuning: &Tuning,
    request: &str,
    only_off: bool,
) -> Outcome<Vec<Variant>> {
    let (name, given) = request.split_once('=').map_or((request, None), |(name, value)| (name, Some(value)));
    let known = tuning.values().into_iter().find(|&(known, _)| known == name);
    let (name, usual) = known.ok_or(format!("there is no number {name}"))?;
    let values: Vec<f64> = match given {
        Some(value) => vec![value.parse()?],
        None => Tuning::off(name)
            .into_iter()
            .chain(FACTORS.into_iter().filter(|_| !only_off).map(|factor| factor * usual))
            .collect(),
    };
    let variant = |value: f64| {
        let figures = subject.measure(cases, &tuning.clone().with(name, value).ok_or("out of range")?)?;
        Ok(Variant { name, value, figures })
    };
    values.into_iter().map(variant).collect()
}

/// A row for each value tried. Its last column counts the neurons that gain, and those that lose.
pub fn print(subject: Subject, cases: &[Case], tuning: &Tuning, names: &[String], only_off: bool) -> Outcome {
    let usual = subject.measure(cases, tuning)?;
    crate::print(&Figures::pooled(&usual));
    let all: Vec<String> = tuning.values().into_iter().map(|(name, _)| name.to_owned()).collect();
    let headings: String = subject.columns().1.iter().map(|(heading, _)| format!("{heading:>10}")).collect();
    println!("\n{:<24}{:>8}{headings}{:>10}", "change with", "at", "neurons");
    for name in if names.is_empty() { &all } else { names } {
        for Variant { name, value, figures } in variants(subject, cases, tuning, name, only_off)? {
            let at = if Tuning::off(name) == Some(value) { "off".to_owned() } else { format!("{value:.3}") };
            let changes: String =
                subject.changes(&figures, &usual, |_| true).iter().map(|change| format!("{change:>+10.4}")).collect();
            let gains = || (0..cases.len()).map(|one| subject.gain(&figures, &usual, |case| case == one));
            let (better, worse) =
                (gains().filter(|&gain| gain > 0.0).count(), gains().filter(|&gain| gain < 0.0).count());
            println!("{name:<24}{at:>8}{changes}{:>10}", format!("+{better} -{worse}"));
        }
    }
    Ok(())
}

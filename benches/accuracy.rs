//! The figures of `docs/accuracy.md`: `cargo bench --bench accuracy -- [FOLDER [TOLERANCE]]`.
//!
//! FOLDER has a folder for each neuron, with `members/`, `gold.swc`, and perhaps a rival `*consensus*.swc`. TOLERANCE is
//! the distance within which cable counts as the gold standard's (default 4). With no FOLDER the neurons are generated.

use std::error::Error;
use std::path::{Path, PathBuf};

use arborage::simulate::{self, Recipe};
use arborage::{Analysis, Ensemble, GoldScores, Member, Method, Options, Spread, analyse};

/// A rank correlation among fewer members says little.
const FEWEST_RANKED: usize = 7;

/// Equal values share their mean rank.
fn spearman(a: &[f64], b: &[f64]) -> f64 {
    let centred = |values: &[f64]| -> Vec<f64> {
        values
            .iter()
            .map(|own| values.iter().map(|other| f64::from(own > other) - f64::from(own < other)).sum())
            .collect()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (centred(a), centred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt().max(f64::MIN_POSITIVE)
}

fn run(inputs: &Path, gold: &Path, method: Method, tolerance: f64) -> Result<Analysis, arborage::Error> {
    let mut options = Options::default();
    (options.method, options.gold, options.gold_tolerance) = (Some(method), Some(gold.to_owned()), Some(tolerance));
    analyse(&Ensemble::read(&[inputs], &options)?, &options, &|_| {})
}

fn entries(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn figures(
    neuron: &Path,
    members: &Path,
    gold: &Path,
    tolerance: f64,
) -> Result<Vec<(&'static str, f64)>, Box<dyn Error>> {
    let (robust, paper) =
        (run(members, gold, Method::Robust, tolerance)?, run(members, gold, Method::Paper, tolerance)?);
    let truth: Vec<f64> = robust.members.iter().filter_map(|member| Some(member.gold?.agreement.score())).collect();
    let ranking = |analysis: &Analysis, figure: fn(&Member) -> f64| {
        spearman(&analysis.members.iter().map(figure).collect::<Vec<_>>(), &truth)
    };
    let mut figures = Vec::new();
    if truth.len() >= FEWEST_RANKED {
        figures.push(("ranking: robust, score", ranking(&robust, |member| member.score)));
        figures.push(("ranking: paper, mean consistency", ranking(&paper, |member| member.score)));
        figures.push((
            "ranking: paper, distance to the 1-center",
            ranking(&paper, |member| -member.interleaving_distance),
        ));
    }
    // Cable is judged at half the tolerance, since nearly any consensus passes at the whole.
    let strict = run(members, gold, Method::Robust, tolerance / 2.0)?;
    let mut judge = |names: [&'static str; 2], strict: Option<GoldScores>, loose: Option<GoldScores>| {
        figures.extend(
            strict
                .zip(loose)
                .into_iter()
                .flat_map(|(strict, loose)| names.into_iter().zip([strict.agreement.f1(), loose.agreement.path])),
        );
    };
    judge(["consensus: cable F1", "consensus: path agreement"], strict.consensus_gold, robust.consensus_gold);
    if let Some(rival) = entries(neuron)?
        .iter()
        .find(|path| path.file_name().is_some_and(|name| name.to_string_lossy().contains("consensus")))
    {
        let score = |tolerance| run(rival, gold, Method::Robust, tolerance).map(|analysis| analysis.members[0].gold);
        judge(
            ["where there is a rival: our cable F1", "where there is a rival: our path agreement"],
            strict.consensus_gold,
            robust.consensus_gold,
        );
        judge(
            ["where there is a rival: its cable F1", "where there is a rival: its path agreement"],
            score(tolerance / 2.0)?,
            score(tolerance)?,
        );
    }
    let tips = robust.consensus_shape.as_ref().map_or(0, |shape| shape.tree().leaves().count());
    figures.push((
        "consensus: tips over the gold standard's",
        tips as f64 / arborage_swc::read(gold)?.morphology.tips() as f64,
    ));
    Ok(figures)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let made = tempfile::tempdir()?;
    for seed in (1..=5).filter(|_| arguments.is_empty()) {
        let mut recipe = Recipe::default();
        (recipe.members, recipe.missing, recipe.seed) = (12, 5, seed);
        simulate::write(&recipe, &made.path().join(seed.to_string()))?;
    }
    let tolerance = arguments.get(1).map_or(Ok(4.0), |text| text.parse())?;
    let mut all = std::collections::BTreeMap::<_, Vec<f64>>::new();
    for neuron in entries(arguments.first().map_or(made.path(), Path::new))? {
        let Some(gold) =
            ["gold.swc", "truth/gold.swc"].map(|name| neuron.join(name)).into_iter().find(|gold| gold.exists())
        else {
            continue;
        };
        let members = Some(neuron.join("members")).filter(|members| members.is_dir()).unwrap_or(neuron.clone());
        let figures = figures(&neuron, &members, &gold, tolerance)?;
        println!(
            "{}: {:.2?}",
            neuron.file_name().unwrap_or_default().display(),
            figures.iter().map(|(_, figure)| figure).collect::<Vec<_>>()
        );
        figures.into_iter().for_each(|(name, figure)| all.entry(name).or_default().push(figure));
    }
    println!("\n{:<46}{:>8}{:>8}{:>8}{:>8}{:>8}", "", "neurons", "mean", "median", "Q1", "worst");
    for (name, values) in all {
        let Spread { mean, five_numbers: [least, lower, median, ..], .. } = Spread::of(values.iter().copied());
        println!("{name:<46}{:>8}{mean:>8.3}{median:>8.3}{lower:>8.3}{least:>8.3}", values.len());
    }
    Ok(())
}

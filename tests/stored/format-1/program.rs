//! A program as a user of version 0.1 could have written it: with its struct literals, matches and signatures.

use std::path::{Path, PathBuf};

use arborage::report::{self, Request};
use arborage::simulate::{self, Recipe};
use arborage::*;

pub fn run(folder: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let mut recipe = Recipe::default();
    (recipe.members, recipe.tips) = (4, Some(12));
    simulate::write(&recipe, &folder.join("cell"))?;

    let correction = Correction { file: "tracer-2.swc".into(), label: "t3".into(), node: NodeId(7) };
    report::write_corrections(&folder.join("labels.csv"), std::slice::from_ref(&correction))?;
    let mut options = Options::default();
    options.corrections = report::read_corrections(&folder.join("labels.csv"))?;
    (options.gold, options.sweep) = (Some(folder.join("cell/truth/gold.swc")), Sweep::Sublevel);
    assert_eq!(options.corrections, [correction]);
    let progress: Progress = &|stage: Stage| assert!(stage.share_done() < 1.0);
    let analysis: Analysis = analyse(&Ensemble::read(&[folder.join("cell")], &options)?, &options, progress)?;

    let Choices { method, soma, tolerance, .. } = analysis.choices;
    assert!(method == Method::Robust && soma.is_some() && tolerance > Some(0.0));
    let best: &Member = analysis.ranking().next().ok_or("no member")?;
    let (own, gold): (Agreement, GoldScores) = best.agreement.zip(best.gold).ok_or("no scores")?;
    assert!(own.f1() > 0.9 && gold.agreement.score() > 0.8 && best.outlier.is_none());
    assert!(analysis.members[1].matched_by.contains(&MatchedBy::Corrected));
    let Consensus { neuron, support, .. } = analysis.consensus.as_ref().ok_or("no consensus")?;
    let Bounds { min, max } = neuron.bounds();
    assert!(neuron.nodes().len() == support.len() && neuron.nodes()[0].kind == NodeType::SOMA && min.x < max.x);
    assert!(analysis.hotspots.iter().any(|spot: &Hotspot| spot.kind == ErrorKind::Missing && spot.cable > 0.0));
    assert!(!analysis.morph(best.id, 0.5, Route::Geodesic).pieces.is_empty() && !best.shape.pieces().is_empty());

    report::write(&analysis, &folder.join("report"))?;
    let Request { inputs, .. } = report::reopen(&folder.join("report"))?.ok_or("no report")?;
    assert_eq!(inputs, analysis.members.iter().map(|member| member.file.clone()).collect::<Vec<PathBuf>>());
    assert_eq!((report::brief(1234.5).len(), report::abridged("abcdefgh", 5).chars().count()), (4, 5));

    let tree = |meeting: f64| LabelledTree::from_matrix(2, |a, b| if a == b { 0.0 } else { meeting });
    let (low, high) = (tree(2.0)?, tree(6.0)?);
    let center = one_center(&[&low, &high]).ok_or("no center")?;
    assert_eq!(interleaving_distance(&center, &geodesic(&low, &high, 0.5)), 0.0);
    assert_eq!(Spread::of(consistency(&low, &low, 1.0)).mean, 1.0);
    assert!(TreeDocument { vertices: vec![DocumentVertex::new(NodeId(0), 1.0)] }.check().is_ok());
    assert_eq!(Field::from_bytes(b"1,2\n3,4\n", None)?.size, [2, 2, 1]);

    options.delta = -1.0;
    let usage = options.validate().err().ok_or("no error")?;
    assert!(matches!(usage, Error::Usage(_)));
    let Err(Error::Input(problems)) = Ensemble::read(&[folder.join("absent.swc")], &Options::default()) else {
        return Err("no error".into());
    };
    let Problem { file, line, cause, .. } = &problems[0];
    assert!(file.is_some() && line.is_none() && !cause.is_empty());
    let _: fn() -> std::process::ExitCode = cli::main;
    let _: fn(&Error) -> std::process::ExitCode = cli::fail;
    let _: fn(&cli::Flags, Options) -> Result<Options, Error> = cli::Flags::over;
    Ok(())
}

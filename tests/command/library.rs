//! The library by itself, on data in memory.

use std::sync::Mutex;

use arborage::tables::{Cell, HotspotRow, Row};
use arborage::{
    Cancellation, Ensemble, Error, Field, Method, Options, ProblemKind, Setting, Stage, analyse, analyse_until, swc,
};

use crate::support::{Lab, assert_close, column};

fn in_memory(lab: &Lab, options: &Options) -> Ensemble {
    let mut ensemble = Ensemble::default();
    for name in (1..=6).map(|member| format!("cell/tracer-{member}.swc")) {
        ensemble.put_neuron(&name, &lab.swc(&name), options).unwrap();
    }
    ensemble.put_gold("gold", &lab.swc("cell/truth/gold.swc"), options).unwrap();
    ensemble
}

#[test]
fn tables_from_memory_are_the_commands_files() {
    let (lab, options) = (Lab::with_cell("--tips 20"), Options::default());
    let stored = lab.compare("cell --gold cell/truth/gold.swc");
    let analysis = analyse(&in_memory(&lab, &options), &options, &|_| {}).unwrap();
    let figures = analysis.member_rows().map(|row| (row.score.unwrap(), row.gold.unwrap().esa));
    let (scores, esa): (Vec<_>, Vec<_>) = figures.unzip();
    assert_close(&scores, &column(&stored, "score"), 1e-9);
    assert_close(&esa, &column(&stored, "gold_esa"), 1e-8);

    let (row, stored) = (analysis.hotspot_rows().next().unwrap(), &lab.table("out/hotspots.csv")[0]);
    let mut cells = Vec::new();
    row.cells(&mut |cell| cells.push(cell));
    assert_eq!(cells.len(), HotspotRow::columns().len());
    for (cell, column) in cells.iter().zip(HotspotRow::columns()) {
        match cell {
            Cell::Text(text) => assert_eq!(text, stored.text(&column)),
            Cell::Count(count) => assert_eq!(*count as f64, stored.number(&column)),
            Cell::Number(number) => assert_close(&[*number], &[stored.number(&column)], 1e-6),
            Cell::Empty => assert_eq!(stored.text(&column), ""),
            other => panic!("{column} is {other:?}"),
        }
    }
}

#[test]
fn fields_come_from_memory_and_bad_data_is_refused() {
    let (mut ensemble, options) = (Ensemble::default(), Options::default());
    for (name, middle) in [("a", 5.0), ("b", 7.0)] {
        ensemble.put_field(name, Field::on_unit_grid([3, 1, 1], vec![0.0, middle, 1.0]), &options).unwrap();
    }
    assert_eq!(analyse(&ensemble, &options, &|_| {}).unwrap().center.radius, 1.0);
    let short = ensemble.put_field("c", Field::on_unit_grid([3, 2, 1], vec![0.0]), &options);
    assert_eq!(short.unwrap_err().to_string(), "c: has 1 values for 6 cells");

    let mut nodes = swc::parse(b"7 1 0 0 0 1 -1").unwrap().morphology.into_nodes();
    nodes[0].position[1] = f64::NAN;
    for (nodes, cause) in [(nodes, "node 7 has a number that is not finite"), (Vec::new(), "has no nodes")] {
        let refused = ensemble.put_neuron("d", &swc::Morphology::new(nodes).unwrap(), &options);
        assert!(refused.unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn an_analysis_stops_in_the_stage_where_it_is_cancelled() {
    let (lab, mut options) = (Lab::with_cell("--tips 10"), Options::default());
    let ensemble = in_memory(&lab, &options);
    for (method, last) in [
        (Method::Robust, Stage::Consensus),
        (Method::Robust, Stage::Consistency),
        (Method::Paper, Stage::Label),
        (Method::Paper, Stage::Center),
    ] {
        options.method = Some(method);
        let (cancellation, reached) = (Cancellation::default(), Mutex::new(Stage::Read));
        let progress = |stage| {
            *reached.lock().unwrap() = stage;
            if stage == last {
                cancellation.cancel();
            }
        };
        assert!(matches!(analyse_until(&ensemble, &options, &progress, &cancellation), Err(Error::Cancelled)));
        assert_eq!(*reached.lock().unwrap(), last);
    }
}

#[test]
fn errors_have_types_and_name_no_flags() {
    let (lab, read_with) = (Lab::with_cell("--tips 10"), Options::default());
    let ensemble = in_memory(&lab, &read_with);
    let refusal = |change: fn(&mut Options)| {
        let mut options = read_with.clone();
        change(&mut options);
        let error = analyse(&ensemble, &options, &|_| {}).unwrap_err();
        assert!(!error.to_string().contains("--"), "{error}");
        (error, options.check().err().map(|invalid| invalid.setting))
    };
    assert!(matches!(
        refusal(|options| options.scale[2] = 3.0).0,
        Error::OptionsDiffer { setting: Setting::Scale, .. }
    ));
    assert!(matches!(
        refusal(|options| options.gold = Some("other".into())).0,
        Error::OptionsDiffer { setting: Setting::Gold, .. }
    ));
    assert!(matches!(refusal(|options| options.join_gap = Some(-1.0)), (Error::Usage(_), Some(Setting::JoinGap))));
    let (Error::Input(problems), _) = refusal(|options| options.pivot = Some("absent".into())) else {
        panic!("not an input error")
    };
    assert_eq!(problems[0].kind, ProblemKind::Mismatch);
}

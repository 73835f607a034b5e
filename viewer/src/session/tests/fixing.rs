//! Edits by pointing, against what `compare` makes of their file.

use arborage::mend::Ray;
use arborage::{Ensemble, Neuron, Point, analyse};

use super::*;

fn neuron(session: &Session) -> Neuron {
    analysis(session).consensus.as_ref().unwrap().neuron.clone()
}

fn click(session: &mut Session, point: Point) {
    let ray = Ray { point, toward: nalgebra::Vector3::z(), reach: 0.5, within: None };
    session.click(Click { ray, members: analysis(session).ranking().map(|member| member.id).collect() });
}

fn tips(neuron: &Neuron) -> Vec<Point> {
    let is_tip = |node: &usize| neuron.edges().all(|(_, up)| up != *node);
    (0..neuron.nodes().len()).filter(is_tip).map(|node| neuron.nodes()[node].position).collect()
}

/// As `compare` finds it, with the answers beside `files`.
fn compared(files: &[PathBuf]) -> Neuron {
    let mut options = Options::default();
    report::gather_answers(files, None, &mut options);
    analyse(&Ensemble::read(files, &options).unwrap(), &options, &|_| {}).unwrap().consensus.unwrap().neuron
}

#[test]
fn every_tool_works_on_a_single_tracing_and_compare_gives_the_same_neuron() {
    let (mut session, folder) = open(Kind::Neurons, "");
    let files = vec![folder.path().join("cell/tracer-3.swc")];
    session.open(files.clone());
    session.settle();
    let (first, tips) = (neuron(&session), tips(&neuron(&session)));
    let outward = |tip: Point, length: f64| tip + (tip - first.nodes()[0].position).normalize() * length;
    let farthest = *tips.iter().max_by(|a, b| a.coords.xy().norm().total_cmp(&b.coords.xy().norm())).unwrap();
    for (tool, clicks) in [
        (Tool::Delete, vec![tips[3]]),
        (Tool::Cut, vec![first.nodes()[first.nodes().len() - 3].position]),
        // These come faster than they are applied.
        (Tool::Draw, vec![farthest, outward(farthest, 20.0), outward(farthest, 40.0)]),
        (Tool::Join, vec![tips[9], tips[20]]),
        (Tool::Soma, vec![first.nodes()[30].position]),
    ] {
        let before = neuron(&session);
        session.toggle_tool(tool);
        clicks.into_iter().for_each(|point| click(&mut session, point));
        session.settle();
        assert!(neuron(&session) != before && neuron(&session) == compared(&files), "{tool:?}: {:?}", session.message);
    }
    assert_eq!(
        neuron(&session).nodes()[0].position.xy().map(f64::round),
        first.nodes()[30].position.xy().map(f64::round)
    );
    assert_eq!(session.entries().len(), 6);
    for _ in 0..6 {
        session.undo_last();
    }
    session.settle();
    assert!(neuron(&session) == first && compared(&files) == first);
}

#[test]
fn an_earlier_entry_is_visited_undone_and_redone_whole() {
    let (mut session, _folder) = open(Kind::Neurons, "");
    let (first, extra) = (
        neuron(&session),
        session.hotspots().into_iter().find(|spot| spot.kind == arborage::ErrorKind::Extra).unwrap(),
    );
    let way = analysis(&session).explain(&extra).unwrap().member;
    session.toggle_tool(Tool::Take);
    click(&mut session, way[way.len() - 2]);
    session.settle();
    let taken = neuron(&session).cable_length() - first.cable_length();
    assert!((taken / extra.cable - 1.0).abs() < 0.2, "{taken} {}", extra.cable);
    session.toggle_tool(Tool::Delete);
    click(&mut session, tips(&first)[5]);
    session.settle();
    let both = neuron(&session).cable_length();

    let entries = session.entries();
    session.visit(&entries[0]);
    session.settle();
    let target = session.model().unwrap().placement.point(session.camera.target);
    assert!(entries[0].words.starts_with("Taken") && (target - extra.position).norm() < extra.cable);
    session.undo(&entries[0]);
    session.settle();
    assert!((both - taken - neuron(&session).cable_length()).abs() < 1e-6 && session.entries().len() == 1);
    session.redo();
    session.settle();
    assert!((both - neuron(&session).cable_length()).abs() < 1e-6);
}

#[test]
fn an_edit_that_cannot_be_saved_is_not_made() {
    let (mut session, _folder) = open(Kind::Neurons, "--answers CELL/tracer-1.swc/answers.csv");
    let first = neuron(&session);
    session.toggle_tool(Tool::Delete);
    click(&mut session, tips(&first)[0]);
    session.settle();
    assert!(neuron(&session) == first && session.message.clone().unwrap().unwrap_err().contains("is not taken"));
}

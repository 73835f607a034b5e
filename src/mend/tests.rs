//! Clicks on small neurons whose edited shape is known, each checked by analysing its rows afresh.

use nalgebra::Vector3;

use super::*;
use crate::simulate::{self, Recipe};
use crate::{Ensemble, MemberId, Options, analyse};

/// A trunk along x to 100, with a branch from 40 up to y = 30, which forks at y = 20.
const TREE: &str =
    "1 1 0 0 0 1 -1\n2 3 40 0 0 1 1\n3 3 100 0 0 1 2\n4 3 40 20 0 1 2\n5 3 40 30 0 1 4\n6 3 50 20 0 1 4\n";
const CABLE: f64 = 140.0;
/// From 70 on the trunk, down and round a corner, with a twig.
const FURTHER: &str = "1 1 0 0 0 1 -1\n2 3 40 0 0 1 1\n7 3 70 0 0 1 2\n3 3 100 0 0 1 7\n4 3 40 20 0 1 2\n5 3 40 30 0 1 4\n\
                       6 3 50 20 0 1 4\n8 3 70 -20 0 1 7\n9 3 90 -20 0 1 8\n10 3 60 -20 0 1 8\n";

/// The first tracing is the consensus.
fn analysed(tracings: &[&str], answers: &[Answer]) -> Analysis {
    let options =
        Options { tolerance: Some(2.0), pivot: Some("0".into()), answers: answers.to_vec(), ..Options::default() };
    let mut ensemble = Ensemble::default();
    for (name, text) in tracings.iter().enumerate() {
        let morphology = arborage_swc::parse(text.as_bytes()).unwrap().morphology;
        ensemble.put_neuron(name.to_string(), &morphology, &options).unwrap();
    }
    let analysis = analyse(&ensemble, &options, &|_| {}).unwrap();
    assert!(analysis.warnings.iter().all(|warning| warning.kind != crate::ProblemKind::Answer));
    analysis
}

fn edited(tracings: &[&str], edit: impl Fn(Mender) -> Vec<Answer>) -> Neuron {
    let answers = edit(Mender::new(&analysed(tracings, &[]), Guide::Members).unwrap());
    analysed(tracings, &answers).consensus.unwrap().neuron
}

fn click(x: f64, y: f64) -> Ray {
    Ray { point: Point::new(x, y, 55.0), toward: Vector3::z(), reach: 1.0, within: None }
}

fn depth_at(neuron: &Neuron, x: f64, y: f64) -> f64 {
    neuron.depth_at(Indexed::new(neuron).nearest_site(&Point::new(x, y, 0.0), 0.5).unwrap())
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1.0, "{found} is not {expected}");
}

#[test]
fn a_deletion_takes_what_it_showed_from_the_fork_or_from_the_click() {
    for (extent, y, gone) in [(Extent::Branch, 10.0, 40.0), (Extent::Beyond, 10.0, 30.0), (Extent::Branch, 27.0, 10.0)]
    {
        let neuron = edited(&[TREE], |mender| {
            let place = mender.cable_at(&click(40.3, y)).unwrap();
            assert_near(mender.hanging_from(place, extent).iter().map(|line| length(line)).sum(), gone);
            mender.delete(place, extent).unwrap()
        });
        assert_near(neuron.cable_length(), CABLE - gone);
    }
}

#[test]
fn a_stub_within_the_tolerance_goes_and_its_trunk_stays() {
    let stubbed = format!("{TREE}7 3 40 -1.2 0 1 2\n");
    let delete = |mender: Mender| mender.delete(mender.cable_at(&click(40.0, -1.1)).unwrap(), Extent::Branch).unwrap();
    assert_eq!(edited(&[&stubbed], delete).cable_length(), CABLE);
}

#[test]
fn what_would_leave_nothing_or_change_nothing_is_refused() {
    let analysis = analysed(&[TREE], &[]);
    let mender = Mender::new(&analysis, Guide::Members).unwrap();
    let at = |x: f64, y: f64| mender.cable_at(&click(x, y)).unwrap();
    assert_eq!(mender.delete(at(20.0, 0.0), Extent::Branch), Err(Refusal::WholeNeuron));
    assert_eq!(mender.draw(Some(at(50.0, 0.0).position), at(60.0, 0.0).position), Err(Refusal::NoChange));
    assert!(matches!(mender.join(at(40.0, 10.0), at(48.0, 20.0)), Err(Refusal::Misfit(_))));
    assert_eq!(mender.cable_at(&click(70.0, 9.0)), None);
}

#[test]
fn a_joined_branch_hangs_from_its_new_place() {
    let neuron = edited(&[TREE], |mender| {
        let [branch, parent] = [click(40.0, 15.0), click(60.0, 0.0)].map(|ray| mender.tip_or_cable_at(&ray).unwrap());
        mender.join(branch, parent).unwrap()
    });
    assert_near(depth_at(&neuron, 45.0, 20.0), 60.0 + 25.0 + 10.0);
    assert_near(neuron.cable_length(), CABLE + 25.0 - 15.0);
}

#[test]
fn a_line_follows_a_member_or_runs_straight_and_neither_doubles_nor_joins_other_cable() {
    let drawn = |tracings: &[&str], from: [f64; 2], to: [f64; 2]| {
        edited(tracings, |mender| {
            let from = mender.tip_or_cable_at(&click(from[0], from[1])).unwrap().position;
            mender.draw(Some(from), mender.point_at(&click(to[0], to[1]), Some(from)).unwrap()).unwrap().0
        })
    };
    assert_near(drawn(&[TREE, FURTHER], [70.0, 0.0], [85.0, -20.0]).cable_length(), CABLE + 35.0);
    assert_near(drawn(&[TREE], [70.0, 0.0], [85.0, -20.0]).cable_length(), CABLE + 25.0);
    let in_the_way = format!("{TREE}7 3 100 20 0 1 3\n8 3 70 20 0 1 7\n");
    assert_near(drawn(&[&in_the_way], [50.0, 20.0], [115.0, 20.0]).cable_length(), CABLE + 50.0 + 15.0);
    let near_trunk = drawn(&[TREE], [50.0, 20.0], [50.0, 0.5]);
    assert!((CABLE + 16.0..CABLE + 18.0).contains(&near_trunk.cable_length()));
    assert_near(depth_at(&near_trunk, 90.0, 0.0), 90.0);
}

#[test]
fn a_taken_branch_brings_its_twigs_and_the_change_shows_just_that() {
    let neuron = edited(&[TREE, FURTHER], |mender| {
        let (member, place) = mender.member_at(&click(70.0, -10.0), &[MemberId(0), MemberId(1)]).unwrap();
        mender.take(member, place).unwrap()
    });
    assert_near(neuron.cable_length(), CABLE + 50.0);
    assert_near(depth_at(&neuron, 61.0, -20.0), 99.0);
    let change = Change::between(&crate::testing::neuron(TREE), &neuron, 2.0);
    assert!(change.went.is_empty() && (change.lengths()[0] - 50.0).abs() < 0.01);
}

#[test]
fn a_taken_link_rewires_what_it_leads_to() {
    let rewired = "1 1 0 0 0 1 -1\n2 3 20 0 0 1 1\n3 3 100 0 0 1 2\n7 3 20 20 0 1 2\n4 3 40 20 0 1 7\n\
                   5 3 40 30 0 1 4\n6 3 50 20 0 1 4\n";
    let neuron = edited(&[TREE, rewired], |mender| {
        let (member, place) = mender.member_at(&click(20.0, 10.0), &[MemberId(1)]).unwrap();
        mender.take(member, place).unwrap()
    });
    assert_near(depth_at(&neuron, 20.0, 20.0), 40.0);
    assert!(Indexed::new(&neuron).nearest_site(&Point::new(40.0, 10.0, 0.0), 2.0).is_none());
}

#[test]
fn one_click_on_a_neurite_that_was_deleted_finds_its_depth_and_its_way_in_the_image() {
    let folder = tempfile::tempdir().unwrap();
    simulate::write(&Recipe { image: true, tips: Some(12), noise: 0.0, ..Recipe::default() }, folder.path()).unwrap();
    let mut options = Options { image: Some(folder.path().join("image/stack.tif")), ..Options::default() };
    let ensemble = Ensemble::read(&[folder.path().join("truth/gold.swc")], &options).unwrap();
    let whole = analyse(&ensemble, &options, &|_| {}).unwrap();
    let (truth, tolerance) = (&whole.consensus.as_ref().unwrap().neuron, whole.choices.tolerance.unwrap());
    let cable: Vec<Point> = truth.nodes.iter().map(|node| node.position).collect();
    let overview = Overview::read(whole.image.clone().unwrap(), &cable, &mut |_| true).unwrap();

    let mut redrawn = 0;
    for tip in (0..cable.len()).filter(|&node| truth.forest.is_leaf(node)) {
        let place = Place { site: Site::at(tip), position: cable[tip] };
        options.answers = Mender::new(&whole, Guide::Ruler).unwrap().delete(place, Extent::Branch).unwrap();
        let lacking = analyse(&ensemble, &options, &|_| {}).unwrap();
        let mender = Mender::new(&lacking, Guide::Image(&overview)).unwrap();
        let end = mender.point_at(&click(cable[tip].x, cable[tip].y), None).unwrap();
        if (end - cable[tip]).norm() > tolerance {
            // Another neurite lies on the same line of sight, and is what the user sees there.
            assert!(Indexed::new(truth).nearest_site(&end, tolerance).is_some());
            continue;
        }
        options.answers.extend(mender.draw(None, end).unwrap().0);
        let mended = analyse(&ensemble, &options, &|_| {}).unwrap().consensus.unwrap().neuron;
        for (own, other) in [(truth, &mended), (&mended, truth)] {
            let places = Vec::from_iter(own.nodes.iter().map(|node| node.position));
            assert!(!shared_with(other, &places, 2.0 * tolerance).contains(&false), "{tip}");
        }
        redrawn += 1;
    }
    assert!(redrawn >= 10, "{redrawn} of 12");
}

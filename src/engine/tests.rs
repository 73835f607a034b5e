//! Each part of the engine, on tracings whose right answer is plain. The tolerance is 1.

use arborage_swc::NodeType;
use rand::RngExt;

use super::evidence::Term;
use super::evidence::weights::Voters;
use super::graph::{Direction, NodeIndex, PerNode};
use super::*;
use crate::prepare::kinship::Family;
use crate::testing::{UNIT_FRAME, neuron, rng};

const TRUNK: &str = "1 1 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 3 20 0 0 1 2\n";
const BRANCH: &str = "4 3 10 12 0 1 2\n";
const OTHER_BRANCH: &str = "5 3 10 -12 0 1 2\n";

/// Members of which each is a family.
struct Fixture {
    samples: Samples,
    electorate: Electorate,
    engine: Engine,
    tuning: Tuning,
}

impl Fixture {
    fn new(files: &[&[&str]]) -> Self {
        let neurons = files.iter().map(|parts| Arc::new(neuron(&parts.concat()))).collect();
        let voters = Vec::from_iter((0..files.len()).map(|member| Voter { member, family: Family(member) }));
        let electorate =
            Electorate { families: voters.len(), relatives: vec![None; voters.len()], voters, has_one_origin: false };
        let tuning = Tuning::default();
        let samples = Samples::new(neurons, &electorate, UNIT_FRAME, Budget::ALONE, &tuning);
        let engine = Engine::new(&samples, &electorate, None, None, &tuning, &Cancellation::default()).unwrap();
        Self { samples, electorate, engine, tuning }
    }

    fn consensus(&self) -> Skeleton {
        self.engine.skeleton(&self.engine.unconstrained)
    }

    fn node_at(&self, x: f32, y: f32) -> NodeIndex {
        let points = &self.engine.graph.points;
        let distance = |node: &NodeIndex| (points[*node].x - x).hypot(points[*node].y - y);
        points.keys().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
    }

    fn route(&self, member: usize) -> &graph::Route {
        &self.engine.graph.routes[self.engine.route_of[member].unwrap()]
    }

    fn loops(&self) -> usize {
        self.engine.graph.links.len() + 1 - self.engine.graph.points.len()
    }
}

fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found} is not {expected}");
}

/// The example of `docs/formulas.md`.
#[test]
fn the_worked_example_has_the_figures_of_the_docs() {
    let twigs = ["6 3 20 6 0 1 3\n", "6 3 20 -6 0 1 3\n", "6 3 20 0 6 1 3\n", "6 3 20 0 -6 1 3\n"];
    let trunk = &format!("{TRUNK}7 3 40 0 0 1 3\n");
    let fixture = Fixture::new(&[
        &[trunk, BRANCH, twigs[0]],
        &[trunk, BRANCH, twigs[1]],
        &[trunk, OTHER_BRANCH, twigs[2]],
        &[trunk, OTHER_BRANCH, twigs[3]],
    ]);
    assert_near(fixture.engine.votes.threshold.into(), 0.205, 1e-6);
    for (place, log_odds) in [([30.0, 0.0], 4.48), ([10.0, 8.0], 1.23), ([20.0, 4.0], -0.23)] {
        assert_near(fixture.engine.evidence.nodes[fixture.node_at(place[0], place[1])].into(), log_odds, 0.02);
    }
    assert_near(fixture.consensus().neuron.cable_length(), 64.0, 0.5);
}

#[test]
fn rough_agreement_is_1_for_the_usual_member_and_0_for_one_elsewhere() {
    let agreements = |fixture: Fixture| overlap::rough_agreement(&fixture.samples.footprints, &fixture.electorate);
    assert_eq!(agreements(Fixture::new(&[&[TRUNK], &[TRUNK], &[TRUNK]])), [1.0; 3]);
    assert_eq!(agreements(Fixture::new(&[&[TRUNK], &[TRUNK], &[&TRUNK.replace(" 0 1 ", " 50 1 ")]])), [0.5, 0.5, 0.0]);
}

#[test]
fn shared_cable_is_in_the_graph_once_and_new_cable_is_added() {
    assert_eq!(Fixture::new(&[&[TRUNK], &[TRUNK]]).engine.graph.points.len(), 41);
    let fixture = Fixture::new(&[&[TRUNK], &[TRUNK, BRANCH]]);
    // Of the branch's 24 samples, the one within the tolerance still follows the trunk.
    assert_eq!((fixture.engine.graph.points.len(), fixture.loops()), (41 + 23, 0));
    assert_eq!([0, 1].map(|member| fixture.route(member).cable.len()), [41, 64]);
}

#[test]
fn a_route_says_which_way_the_member_runs() {
    let fixture = Fixture::new(&[&[TRUNK], &["1 1 20 0 0 1 -1\n2 3 0 0 0 1 1\n"]]);
    for (member, direction) in [Direction::Forward, Direction::Backward].into_iter().enumerate() {
        assert_eq!(fixture.route(member).links.iter().filter(|link| link.1 == direction).count(), 40);
    }
}

#[test]
fn noise_and_gaps_cost_weight_and_a_family_has_one_vote() {
    let fixture = Fixture::new(&[&[TRUNK, BRANCH], &[TRUNK, BRANCH], &[TRUNK, BRANCH, OTHER_BRANCH], &[TRUNK]]);
    let weights = [0, 1, 2, 3].map(|member| fixture.engine.weight_of(member));
    assert!(weights[0] == weights[1] && weights[0] > weights[2].max(weights[3]), "{weights:?}");

    let fixture = Fixture::new(&[&[TRUNK][..]; 4]);
    let voters = Voters { graph: &fixture.engine.graph, families: &[0, 0, 1, 2].map(Family) };
    for (weight, sixths) in voters.weights(&fixture.tuning).into_iter().zip([1.0, 1.0, 2.0, 2.0]) {
        assert_near(weight, sixths / 6.0, 1e-6);
    }
}

#[test]
fn one_of_three_alone_stays_below_the_threshold() {
    let fixture = Fixture::new(&[&[TRUNK, BRANCH], &[TRUNK], &[TRUNK]]);
    let log_odds = &fixture.engine.evidence.nodes;
    assert!(log_odds[fixture.node_at(5.0, 0.0)] > 3.0 && log_odds[fixture.node_at(10.0, 8.0)] < 0.0);
}

#[test]
fn cable_that_a_few_share_raises_the_threshold_less_than_cable_that_each_has_alone() {
    let threshold = |sharing: usize| {
        let twigs =
            Vec::from_iter((0..12).map(|member| format!("4 3 10 {} 12 1 2\n", 8 * (member / sharing) as i32 - 12)));
        let files = Vec::from_iter(twigs.iter().map(|twig| [TRUNK, twig.as_str()]));
        let Fixture { engine, tuning, .. } = Fixture::new(&Vec::from_iter(files.iter().map(|file| &file[..])));
        let count = engine.graph.routes.len();
        let voters = Voters { graph: &engine.graph, families: &Vec::from_iter((0..count).map(Family)) };
        Votes::count(&voters, vec![1.0 / count as f64; count], &tuning).threshold
    };
    assert!(threshold(1) > 2.0 * threshold(3), "{} {}", threshold(3), threshold(1));
}

#[test]
fn a_node_lies_between_its_members_and_nearer_to_the_majority() {
    let at = |y: f64| format!("1 1 0 {y} 0 1 -1\n2 3 20 {y} 0 1 1\n");
    let fixture = Fixture::new(&[&[&at(0.0)], &[&at(0.0)], &[&at(0.9)]]);
    let y = fixture.engine.graph.points[fixture.node_at(10.0, 0.0)].y;
    assert!(0.0 < y && y < 0.31, "{y}");
}

#[test]
fn a_loop_is_opened_where_the_minority_joined() {
    // A bar at y = 12 hangs by its left end in most members, and by its right end in the first.
    let (left, right) = ("4 3 10 12 0 1 2\n5 3 20 12 0 1 4\n", "4 3 20 12 0 1 3\n5 3 10 12 0 1 4\n");
    let fixture = Fixture::new(&[&[TRUNK, right], &[TRUNK, left], &[TRUNK, left], &[TRUNK, left]]);
    assert_eq!(fixture.loops(), 1);
    let mut way = fixture.engine.unconstrained.spanning.lineage(fixture.node_at(18.0, 12.0));
    assert!(way.any(|node| node == fixture.node_at(10.0, 6.0)));
}

/// Speaks for or against each node by itself.
struct Given(PerNode<f32>);

impl Term for Given {
    fn add_to_nodes(&self, _: &Graph, log_odds: &mut PerNode<f32>) {
        for (sum, own) in log_odds.iter_mut().zip(&self.0) {
            *sum += own;
        }
    }
}

#[test]
fn one_more_term_overturns_the_vote() {
    let Fixture { engine, tuning, .. } = Fixture::new(&[&[TRUNK, BRANCH], &[TRUNK, BRANCH], &[TRUNK, OTHER_BRANCH]]);
    let light_below = Given(engine.graph.points.iter().map(|point| -point.y.clamp(-5.0, 5.0)).collect());
    let evidence = Evidence::sum(&engine.graph, &[&engine.votes, &light_below]);
    let tree = solve::solve(&engine.graph, &evidence, &Constraints::default(), None, &tuning);
    let bounds = engine.skeleton(&tree).neuron.bounds();
    assert!(bounds.min.y < -11.0 && bounds.max.y < 3.0, "{bounds:?}");
}

#[test]
fn the_kept_nodes_are_the_best_of_all_subsets() {
    // No side branch can be dropped from a line, so the objective alone decides.
    let Fixture { engine, tuning, .. } = Fixture::new(&[&["1 1 0 0 0 1 -1\n2 3 5 0 0 1 1\n"][..]; 3]);
    let (graph, tuning) = (&engine.graph, tuning.with("piece_price", 1.0).unwrap().with("join_gap", 0.0).unwrap());
    for seed in 0..40 {
        let mut rng = rng(seed);
        let mut given = Given(graph.points.keys().map(|_| rng.random_range(-4.0..4.0)).collect());
        given.0[NodeIndex::from(0)] = 20.0;
        let (log_odds, constraints) = (&given.0.raw, Constraints::default());
        // Each link is half a tolerance long, and each node's parent is the one before it.
        let objective = |is_kept: &dyn Fn(usize) -> bool| -> f32 {
            let kept = (1..log_odds.len()).filter(|&node| is_kept(node));
            kept.map(|node| if is_kept(node - 1) { log_odds[node] / 2.0 } else { -1.0 }).sum()
        };
        let subsets = (1..1u32 << log_odds.len()).step_by(2);
        let best = subsets.map(|subset| objective(&|node| subset >> node & 1 == 1)).fold(f32::MIN, f32::max);
        let tree = solve::solve(graph, &Evidence::sum(graph, &[&given]), &constraints, None, &tuning);
        assert_near(objective(&|node| tree.is_kept.raw[node]).into(), best.into(), 1e-4);
    }
}

#[test]
fn pruning_keeps_what_two_of_four_have_and_drops_what_one_has() {
    let consensus = Fixture::new(&[&[TRUNK, BRANCH], &[TRUNK, BRANCH], &[TRUNK, OTHER_BRANCH], &[TRUNK]]).consensus();
    let bounds = consensus.neuron.bounds();
    assert_near(consensus.neuron.cable_length(), 32.0, 0.5);
    assert!(bounds.min.y > -1.0 && bounds.max.y > 11.5, "{bounds:?}");
}

#[test]
fn a_short_gap_is_a_guess_and_a_long_one_parts_the_consensus() {
    for (start, trees, guesses) in [(22.8, 1, 1), (80.0, 2, 0)] {
        let piece = format!("4 3 {start} 0 0 1 -1\n5 3 {} 0 0 1 4\n", start + 10.0);
        let Skeleton { neuron, backing } = Fixture::new(&[&[TRUNK, &piece][..]; 3]).consensus();
        assert_eq!(
            (neuron.forest.roots().count(), backing.iter().filter(|node| node.is_guess).count()),
            (trees, guesses)
        );
        assert_near(neuron.cable_length(), 30.0, 0.3);
    }
}

#[test]
fn radii_are_geometric_means_and_types_go_by_majority() {
    let line = |kind: u8, radius: f32| format!("1 1 0 0 0 {radius} -1\n2 {kind} 20 0 0 {radius} 1\n");
    let tip =
        Fixture::new(&[&[&line(2, 1.0)], &[&line(2, 2.0)], &[&line(3, 4.0)]]).consensus().neuron.nodes.pop().unwrap();
    assert_eq!(tip.kind, NodeType::AXON);
    assert_near(tip.radius.into(), 2.0, 1e-4);
}

#[test]
fn two_tracings_are_merged_with_what_each_has_alone() {
    let consensus = Fixture::new(&[&[TRUNK, BRANCH], &[TRUNK, OTHER_BRANCH]]).consensus();
    assert_near(consensus.neuron.cable_length(), 44.0, 0.6);
}

//! Each stage of the vote, on tracings whose right answer is plain. The tolerance is 1.

use arborage_swc::NodeType;

use super::ballot::{Ballot, Direction};
use super::*;
use crate::cable::footprint::footprint;
use crate::testing::{UNIT_FRAME, neuron, trace};

const TRUNK: &str = "1 1 0 0 0 1 -1\n2 3 10 0 0 1 1\n3 3 20 0 0 1 2\n";
const BRANCH: &str = "4 3 10 12 0 1 2\n";
const OTHER_BRANCH: &str = "5 3 10 -12 0 1 2\n";

struct Woven {
    members: Vec<Neuron>,
    traces: Vec<Trace>,
    net: Net,
    ballots: Vec<Ballot>,
    tuning: Tuning,
}

impl Woven {
    fn new(files: &[&[&str]]) -> Self {
        let members: Vec<Neuron> = files.iter().map(|parts| neuron(&parts.concat())).collect();
        let traces: Vec<Trace> = members.iter().map(trace).collect();
        let (mut net, tuning) = (Net::default(), Tuning::default());
        let pulls: Vec<_> = traces.iter().map(|trace| (trace, 1.0)).collect();
        let ballots = net.weave(&pulls, &tuning, &Cancellation::default()).unwrap();
        Self { members, traces, net, ballots, tuning }
    }

    fn tally(&self) -> Tally<'_> {
        let poll = self.poll(&[0, 1, 2, 3][..self.ballots.len()]);
        Tally::new(&self.net, poll, poll.weights(&self.tuning), &self.tuning)
    }

    fn poll<'a>(&'a self, families: &'a [usize]) -> Poll<'a> {
        Poll { nodes: self.net.points.len(), ballots: &self.ballots, families }
    }

    fn footprints(&self) -> Vec<Vec<u64>> {
        self.traces.iter().map(|trace| footprint(trace, self.tuning.rough_cell)).collect()
    }

    fn electorate(&self) -> Electorate {
        let voters: Vec<_> = (0..self.members.len()).map(|member| Voter { member, family: member }).collect();
        Electorate { families: voters.len(), relatives: vec![None; voters.len()], voters, has_one_origin: false }
    }

    fn consensus(&self) -> Consensus {
        self.consensus_around(0.0)
    }

    fn consensus_around(&self, body: f32) -> Consensus {
        let (members, electorate) = (&Vec::from_iter(&self.members), &self.electorate());
        let election = Election {
            members,
            traces: &self.traces,
            traits: &Vec::from_iter(self.traces.iter().map(Traits::of)),
            electorate,
            footprints: &self.footprints(),
            body,
            radius_scale: 1.0,
            frame: &UNIT_FRAME,
            pivot: None,
            tuning: &self.tuning,
        };
        let count = election.count(&Cancellation::default()).unwrap();
        let tally = count.tally(count.weights.clone(), &self.tuning);
        let (ground, draft) = election.draft(&count, &tally);
        ground.consensus(&draft, &UNIT_FRAME)
    }

    fn node_at(&self, x: f32, y: f32) -> usize {
        let distance = |node: &usize| (self.net.points[*node].x - x).hypot(self.net.points[*node].y - y);
        (0..self.net.points.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap()
    }
}

fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found} is not {expected}");
}

#[test]
fn rough_agreement_is_1_for_the_usual_member_and_0_for_one_elsewhere() {
    let alike = Woven::new(&[&[TRUNK], &[TRUNK], &[TRUNK]]);
    assert_eq!(overlap::rough_agreement(&alike.footprints(), &alike.electorate()), [1.0; 3]);
    let woven = Woven::new(&[&[TRUNK], &[TRUNK], &[&TRUNK.replace(" 0 1 ", " 50 1 ")]]);
    assert_eq!(overlap::rough_agreement(&woven.footprints(), &woven.electorate()), [0.5, 0.5, 0.0]);
}

#[test]
fn shared_cable_is_in_the_net_once_and_new_cable_is_added() {
    assert_eq!(Woven::new(&[&[TRUNK], &[TRUNK]]).net.points.len(), 41);
    let woven = Woven::new(&[&[TRUNK], &[TRUNK, BRANCH]]);
    // Of the branch's 24 samples, the one within the tolerance still follows the trunk.
    assert_eq!((woven.net.points.len(), woven.net.shortcuts.len()), (41 + 23, 0));
    assert_eq!(woven.ballots.iter().map(|ballot| ballot.cable().count()).collect::<Vec<_>>(), [41, 64]);
}

#[test]
fn a_ballot_says_which_way_the_member_runs() {
    let woven = Woven::new(&[&[TRUNK], &["1 1 20 0 0 1 -1\n2 3 0 0 0 1 1\n"]]);
    for (ballot, direction) in woven.ballots.iter().zip([Direction::Forward, Direction::Backward]) {
        assert_eq!(ballot.visits.iter().filter(|visit| visit.edge == Some(direction)).count(), 40);
    }
}

#[test]
fn noise_and_gaps_cost_weight_and_a_family_has_one_vote() {
    let woven = Woven::new(&[&[TRUNK, BRANCH], &[TRUNK, BRANCH], &[TRUNK, BRANCH, OTHER_BRANCH], &[TRUNK]]);
    let weights = woven.tally().weights;
    assert!(weights[0] == weights[1] && weights[0] > weights[2].max(weights[3]), "{weights:?}");

    let woven = Woven::new(&[&[TRUNK][..]; 4]);
    let weights = woven.poll(&[0, 0, 1, 2]).weights(&woven.tuning);
    for (weight, sixths) in weights.into_iter().zip([1.0, 1.0, 2.0, 2.0]) {
        assert_near(weight, sixths / 6.0, 1e-6);
    }
}

#[test]
fn the_threshold_rises_with_noise_and_one_member_alone_stays_below_it() {
    let threshold = |noise, families| tally::threshold(noise, families, &Tuning::default());
    assert!(threshold(0.0, 30) < threshold(0.0, 3) && threshold(0.0, 30) < threshold(0.3, 30));
    let woven = Woven::new(&[&[TRUNK, BRANCH], &[TRUNK], &[TRUNK]]);
    let tally = woven.tally();
    assert!(
        tally.support[woven.node_at(5.0, 0.0)] > 0.999 && tally.support[woven.node_at(10.0, 8.0)] < tally.threshold
    );
}

#[test]
fn cable_that_a_few_share_raises_the_threshold_less_than_cable_that_each_has_alone() {
    let families: Vec<usize> = (0..12).collect();
    let threshold = |sharing: usize| {
        let twigs =
            Vec::from_iter((0..12).map(|member| format!("4 3 10 {} 12 1 2\n", 8 * (member / sharing) as i32 - 12)));
        let files = Vec::from_iter(twigs.iter().map(|twig| [TRUNK, twig.as_str()]));
        let woven = Woven::new(&Vec::from_iter(files.iter().map(|file| &file[..])));
        Tally::new(&woven.net, woven.poll(&families), vec![1.0 / 12.0; 12], &woven.tuning).threshold
    };
    assert!(threshold(1) > 2.0 * threshold(3), "{} {}", threshold(3), threshold(1));
}

#[test]
fn a_node_lies_between_its_members_and_nearer_to_the_majority() {
    let at = |y: f64| format!("1 1 0 {y} 0 1 -1\n2 3 20 {y} 0 1 1\n");
    let woven = Woven::new(&[&[&at(0.0)], &[&at(0.0)], &[&at(0.9)]]);
    let y = woven.tally().positions()[woven.node_at(10.0, 0.0)].y;
    assert!(0.0 < y && y < 0.15, "{y}");
}

#[test]
fn a_loop_is_opened_where_the_minority_joined() {
    // A bar at y = 12 hangs by its left end in most members, and by its right end in the first.
    let (left, right) = ("4 3 10 12 0 1 2\n5 3 20 12 0 1 4\n", "4 3 20 12 0 1 3\n5 3 10 12 0 1 4\n");
    let woven = Woven::new(&[&[TRUNK, right], &[TRUNK, left], &[TRUNK, left], &[TRUNK, left]]);
    assert_eq!(woven.net.shortcuts.len(), 1);
    let wiring = wiring::open_loops(&woven.tally(), 0.0);
    let place = |x, y| wiring.nodes.iter().position(|&node| node as usize == woven.node_at(x, y)).unwrap();
    assert!(wiring.forest.subtree(place(10.0, 6.0)).contains(&place(18.0, 12.0)));
}

#[test]
fn pruning_keeps_what_two_of_four_have_and_drops_what_one_has() {
    let consensus = Woven::new(&[&[TRUNK, BRANCH], &[TRUNK, BRANCH], &[TRUNK, OTHER_BRANCH], &[TRUNK]]).consensus();
    let bounds = consensus.neuron.bounds();
    assert_near(consensus.neuron.cable_length(), 32.0, 0.5);
    assert!(bounds.min.y > -1.0 && bounds.max.y > 11.5, "{bounds:?}");
}

#[test]
fn a_short_gap_is_a_guess_and_a_long_one_parts_the_consensus() {
    for (start, trees, guesses) in [(22.8, 1, 1), (80.0, 2, 0)] {
        let piece = format!("4 3 {start} 0 0 1 -1\n5 3 {} 0 0 1 4\n", start + 10.0);
        let Consensus { neuron, is_guess, .. } = Woven::new(&[&[TRUNK, &piece][..]; 3]).consensus();
        assert_eq!(
            (neuron.forest.roots().count(), is_guess.iter().filter(|&&is_guess| is_guess).count()),
            (trees, guesses)
        );
        assert_near(neuron.cable_length(), 30.0, 0.3);
    }
}

#[test]
fn radii_are_geometric_means_and_types_go_by_majority() {
    let line = |kind: u8, radius: f32| format!("1 1 0 0 0 {radius} -1\n2 {kind} 20 0 0 {radius} 1\n");
    let tip =
        Woven::new(&[&[&line(2, 1.0)], &[&line(2, 2.0)], &[&line(3, 4.0)]]).consensus().neuron.nodes.pop().unwrap();
    assert_eq!(tip.kind, NodeType::AXON);
    assert_near(tip.radius.into(), 2.0, 1e-4);
}

#[test]
fn two_tracings_are_merged_with_what_each_has_alone() {
    let consensus = Woven::new(&[&[TRUNK, BRANCH], &[TRUNK, OTHER_BRANCH]]).consensus();
    assert_near(consensus.neuron.cable_length(), 44.0, 0.6);
}

#[test]
fn ways_that_differ_within_the_soma_become_one_straight_stem() {
    let via = |y: i32, z: i32| format!("1 1 0 0 0 1 -1\n2 3 3 {y} {z} 1 1\n3 3 7 0 0 1 2\n4 3 30 0 0 1 3\n");
    let cable = |ways: [(i32, i32); 3]| {
        let files = ways.map(|(y, z)| via(y, z));
        Woven::new(&[&[&files[0]], &[&files[1]], &[&files[2]]]).consensus_around(8.0).neuron.cable_length()
    };
    assert_near(cable([(4, 0), (-4, 0), (0, 4)]), 30.0, 0.5);
    assert_near(cable([(4, 0); 3]), 5.0 + 32f64.sqrt() + 23.0, 0.3);
}

#[test]
fn a_minoritys_twig_is_kept_on_a_thin_neurite_and_not_on_a_thick_one() {
    let cable = |radius: f32| {
        let cell = format!("1 1 0 0 0 0.1 -1\n2 3 40 0 0 0.1 1\n3 3 45 0 0 {radius} 2\n4 3 50 0 0 {radius} 3\n");
        let twig = "5 3 45 4 0 0.1 3\n";
        Woven::new(&[&[&cell, twig], &[&cell, twig], &[&cell], &[&cell], &[&cell]]).consensus().neuron.cable_length()
    };
    assert_near(cable(0.1), 54.0, 0.3);
    assert_near(cable(2.5), 50.0, 0.3);
}

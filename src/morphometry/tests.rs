use pathfinding::prelude::{Matrix, kuhn_munkres_min};
use rand::RngExt;

use super::barcode::{self, Bar};
use super::doubt::Errors;
use super::form::Form;
use super::summary::{Morphometric, Morphometrics};
use super::{branches, sholl};
use crate::base::cancel::Cancellation;
use crate::geometry::Point;
use crate::testing::{line, neuron, rng};

/// Two stems. The first forks at x = 10, and its upper side again, three ways, at y = 10. A fragment lies apart.
const CELL: &str = "1 1 0 0 0 5 -1\n2 3 4 0 0 1 1\n3 3 10 0 0 1 2\n4 3 30 0 0 1 3\n5 3 10 10 0 1 3\n6 3 10 13 0 1 5\n\
                    7 3 14 10 0 1 5\n8 3 5 10 0 1 5\n9 2 -7 0 0 1 1\n10 3 0 -50 0 1 -1\n11 3 0 -56 0 1 10\n";

#[test]
fn a_neuron_measured_by_hand() {
    let cell = neuron(CELL);
    let figures = Morphometrics::of(&cell);
    assert_eq!(Morphometric::ALL.map(|measure| figures.get(measure)), [65.0, 6.0, 2.0, 2.0, 30.0, 2.0, 2.0]);
    let bars = Vec::from_iter(barcode::of(&cell).into_iter().map(|bar| [bar.start, bar.end]));
    assert_eq!(bars, [[0.0, 30.0], [10.0, 25.0], [0.0, 7.0], [20.0, 24.0], [20.0, 23.0]]);
    assert_eq!(sholl::crossings(&cell, Point::origin(), 6.0), [2, 3, 1, 1, 1, 0, 0, 0, 1]);

    let form = Form::of(&cell, &branches::of(&cell), 2.0);
    assert_eq!([form.mean_fork_angle, form.mean_asymmetry, form.mean_tortuosity], [90.0, 1.0, 1.0].map(Some));
    assert!((form.volume.unwrap() - 65.0 * 4.0 * std::f64::consts::PI).abs() < 1e-9);
}

#[test]
fn a_soma_alone_has_figures_of_zero_and_no_means() {
    let soma = neuron("1 1 0 0 0 5 -1\n");
    assert_eq!(Morphometric::ALL.map(|measure| Morphometrics::of(&soma).get(measure)), [0.0; 7]);
    assert!(barcode::of(&soma).is_empty() && sholl::crossings(&soma, Point::origin(), 1.0).is_empty());
    assert_eq!(Form::of(&soma, &[], 1.0).mean_branch_length, None);
}

#[test]
fn a_long_edge_crosses_the_spheres_that_its_pieces_would() {
    let coarse = line(&[[0.0, 0.0], [-40.0, 3.0], [40.0, 3.0]]);
    let along = (-40..=40).map(|x| [f64::from(x), 3.0]);
    let fine = line(&Vec::from_iter([[0.0, 0.0]].into_iter().chain(along)));
    assert_eq!([coarse, fine].map(|own| sholl::crossings(&own, Point::origin(), 10.0)), [[3; 4]; 2]);
}

#[test]
fn the_distance_is_that_of_the_square_problem_with_a_place_to_drop_each_bar() {
    for seed in 0..60 {
        let mut rng = rng(seed);
        // Even lengths keep every cost whole.
        let [a, b] = [(); 2].map(|()| {
            let bar = |_| {
                let start = f64::from(rng.random_range(0..40));
                Bar { start, end: start + f64::from(2 * rng.random_range(0..15)) }
            };
            Vec::from_iter((0..1 + seed % 25).map(bar))
        });
        let a = &a[..rng.random_range(0..=a.len())];
        let side = a.len() + b.len();
        let costs = Matrix::from_fn(side, side, |(row, column)| match (a.get(row), b.get(column)) {
            (Some(own), Some(other)) => (own.start - other.start).abs().max((own.end - other.end).abs()) as i64,
            (Some(bar), None) | (None, Some(bar)) => (bar.end - bar.start) as i64 / 2,
            (None, None) => 0,
        });
        let expected = kuhn_munkres_min(&costs).0 as f64;
        let found = [(a, &b[..]), (&b, a)].map(|(own, other)| barcode::distance(own, other, &Cancellation::default()));
        assert_eq!(found, [expected; 2]);
    }
}

#[test]
fn the_odd_one_out_needs_three_and_no_tie() {
    let odd = barcode::odd_one_out(3, &[([0, 1], 9.0), ([0, 2], 2.0), ([1, 2], 7.0)]).unwrap();
    assert_eq!((odd.place, odd.to_others, odd.among_others), (1, 8.0, 2.0));
    assert!(barcode::odd_one_out(2, &[([0, 1], 9.0)]).is_none());
    assert!(barcode::odd_one_out(3, &[([0, 1], 4.0), ([0, 2], 4.0), ([1, 2], 4.0)]).is_none());
}

#[test]
fn an_interval_from_earlier_errors_holds_the_next_about_four_times_in_five() {
    let mut rng = rng(0);
    // Skewed, and far from 1.
    let mut draw = || 0.5 + rng.random::<f64>().powi(3);
    for known in [9, 40] {
        let holds = |_: &u32| {
            let Errors([low, high]) = Errors::like((0..known).map(|_| draw())).unwrap();
            (low..=high).contains(&draw())
        };
        let held = (0..2000).filter(holds).count();
        assert!((1500..1680).contains(&held), "{held} of 2000 after {known}");
    }
    assert_eq!(Errors::like([1.0; 8]), None);
    assert_eq!(Errors([0.5, 2.0]).interval(Morphometric::Forks, 0.0), [0.0, 1.0]);
}

//! The tables of `arborage measure`.

use std::path::Path;

use arborage_swc::{NodeId, NodeType};
use rayon::prelude::*;

use super::Table;
use super::cells::{Cell, Field, Kind, Row, row};
use crate::analysis::{BarcodeDistances, MeasuredNeuron, Measurements};
use crate::base::cancel::Cancellation;
use crate::base::error::Error;
use crate::geometry::{Bounds, Point};
use crate::morphometry::branches::{self, Branch};
use crate::morphometry::form::{Form, Part};
use crate::morphometry::summary::Morphometrics;
use crate::morphometry::{barcode, sholl};

/// One of the tables of [`Measurements`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
#[non_exhaustive]
pub enum MeasureTable {
    /// A row for each neuron: its length, tips, forks and more
    #[default]
    Summary,
    /// The crossings of spheres around the soma
    Sholl,
    /// The merge tree's bars, as path lengths from the soma
    Barcode,
    /// A row for each stretch between the soma, forks and tips
    Branches,
    /// The distance between each two barcodes, and the odd one out
    Distances,
}

row! {
    /// One neuron's morphometrics. A mean is empty where there is nothing to take it of.
    SummaryRow<'a> {
        /// Its path or name.
        file: &'a Path,
        /// Its size and branching.
        morphometrics: Morphometrics,
        /// The stretches between the soma, forks and tips.
        branches: usize,
        /// Their mean length.
        mean_branch_length: Option<f64>,
        /// The mean of their lengths over the straight lines between their ends.
        mean_tortuosity: Option<f64>,
        /// The mean partition asymmetry of the forks with two branches.
        mean_asymmetry: Option<f64>,
        /// Their mean angle in degrees, between the straight lines to the two branches' ends.
        mean_fork_angle: Option<f64>,
        /// The straight distance from the soma to the farthest cable.
        max_distance: f64,
        /// Its extent along x.
        size_x: f64,
        /// Along y.
        size_y: f64,
        /// Along z.
        size_z: f64,
        /// Of the cable, without the soma; empty unless nine tenths of it have radii.
        surface_area: Option<f64>,
        /// The same.
        volume: Option<f64>,
        /// The cable that does not reach the soma.
        cable_left_out: f64,
        /// The unit of lengths, if the files or the options state one.
        unit: Option<String>,
        /// The cable of type 2.
        axon_length: f64,
        /// The cable of types 3 and 4.
        dendrite_length: f64,
        /// The tips of type 2.
        axon_tips: usize,
        /// The tips of types 3 and 4.
        dendrite_tips: usize,
    }
}

row! {
    /// One sphere around a soma. A report's `sholl.csv` has these rows too.
    ShollRow<'a> {
        /// The neuron's path or name; in a report also `consensus` or `gold`.
        file: &'a Path,
        /// A multiple of the step.
        radius: f64,
        /// How often the cable crosses it.
        crossings: usize,
    }
}

row! {
    /// One bar of a neuron's barcode, the longest first.
    BarRow<'a> {
        /// The neuron's path or name.
        file: &'a Path,
        /// The path length from the soma to the fork where it leaves a longer one.
        start: f64,
        /// That to its tip.
        end: f64,
    }
}

row! {
    /// One stretch between the soma, forks and tips, parents first.
    BranchRow<'a> {
        /// The neuron's path or name.
        file: &'a Path,
        /// From 1.
        branch: usize,
        /// The branch that it leaves from.
        parent: Option<usize>,
        /// The SWC type of its last node.
        swc_type: usize,
        /// The forks between it and the soma; empty on a fragment.
        order: Option<usize>,
        /// Its Strahler order.
        strahler: usize,
        /// The tips at or beyond its end.
        tips: usize,
        /// Its cable.
        length: f64,
        /// Its length over the straight line between its ends.
        tortuosity: Option<f64>,
        /// From the soma to its end; empty on a fragment.
        path_length: Option<f64>,
        /// Its last node.
        node_id: NodeId,
        /// Where that lies.
        position: Point,
    }
}

row! {
    /// Two neurons, and how far apart their barcodes are.
    BarcodeDistanceRow<'a> {
        /// One's path or name.
        file: &'a Path,
        /// The other's.
        other: &'a Path,
        /// The 1-Wasserstein distance.
        distance: f64,
        /// The one of the two that is the odd one out among all, if either is.
        odd_one_out: Option<&'a Path>,
    }
}

/// The rows of `file`, whose spheres are `step` apart.
pub(super) fn sholl_rows(file: &Path, crossings: Vec<usize>, step: f64) -> impl Iterator<Item = ShollRow<'_>> {
    (1..).zip(crossings).map(move |(sphere, crossings)| ShollRow { file, radius: f64::from(sphere) * step, crossings })
}

impl Measurements {
    /// Any of the tables as typed columns.
    pub fn table(&self, which: MeasureTable, cancellation: &Cancellation) -> Result<Table, Error> {
        Ok(match which {
            MeasureTable::Summary => Table::whole(self.summary_rows()),
            MeasureTable::Sholl => Table::whole(self.sholl_rows()),
            MeasureTable::Barcode => Table::whole(self.bar_rows()),
            MeasureTable::Branches => Table::whole(self.branch_rows()),
            MeasureTable::Distances => Table::whole(self.distance_rows(&self.barcode_distances(cancellation)?)),
        })
    }

    fn of_each<'a, R: Send, Rows: IntoIterator<Item = R>>(
        &'a self,
        rows: impl Fn(&'a MeasuredNeuron) -> Rows + Send + Sync,
    ) -> Vec<R> {
        self.neurons.par_iter().flat_map_iter(rows).collect()
    }

    /// One row for each neuron.
    pub fn summary_rows(&self) -> Vec<SummaryRow<'_>> {
        self.of_each(|own @ MeasuredNeuron { file, neuron }| {
            let branches = branches::of(neuron);
            let form = Form::of(neuron, &branches, self.options.radius_scale());
            let size = Bounds::around(neuron.cable_points()).map(|bounds| bounds.max - bounds.min).unwrap_or_default();
            let axon = Part::of(neuron, &[NodeType::AXON]);
            let dendrite = Part::of(neuron, &[NodeType::BASAL, NodeType::APICAL]);
            [SummaryRow {
                file,
                morphometrics: Morphometrics::of_branches(neuron, &branches),
                branches: branches.len(),
                mean_branch_length: form.mean_branch_length,
                mean_tortuosity: form.mean_tortuosity,
                mean_asymmetry: form.mean_asymmetry,
                mean_fork_angle: form.mean_fork_angle,
                max_distance: own.reach(),
                size_x: size.x,
                size_y: size.y,
                size_z: size.z,
                surface_area: form.surface_area,
                volume: form.volume,
                cable_left_out: neuron.cable_left_out(),
                unit: self.unit.map(|unit| unit.to_string()),
                axon_length: axon.cable_length,
                dendrite_length: dendrite.cable_length,
                axon_tips: axon.tips,
                dendrite_tips: dendrite.tips,
            }]
        })
    }

    /// One row for each neuron and each sphere that it reaches.
    pub fn sholl_rows(&self) -> Vec<ShollRow<'_>> {
        self.of_each(|MeasuredNeuron { file, neuron }| {
            sholl_rows(file, sholl::crossings(neuron, neuron.nodes[0].position, self.sholl_step), self.sholl_step)
        })
    }

    /// One row for each neuron and each tip of its soma's tree.
    pub fn bar_rows(&self) -> Vec<BarRow<'_>> {
        self.of_each(|MeasuredNeuron { file, neuron }| {
            barcode::of(neuron).into_iter().map(|bar| BarRow { file, start: bar.start, end: bar.end })
        })
    }

    /// One row for each neuron and branch.
    pub fn branch_rows(&self) -> Vec<BranchRow<'_>> {
        self.of_each(|MeasuredNeuron { file, neuron }| {
            let row = |(own, branch): (Branch, usize)| BranchRow {
                file,
                branch,
                parent: own.parent.map(|place| place + 1),
                swc_type: neuron.nodes[own.end].kind.0.into(),
                order: own.order,
                strahler: own.strahler,
                tips: own.tips,
                length: own.length,
                tortuosity: own.tortuosity(neuron),
                path_length: own.order.map(|_| neuron.depths[own.end]),
                node_id: neuron.nodes[own.end].id,
                position: self.options.unscaled(neuron.nodes[own.end].position),
            };
            branches::of(neuron).into_iter().zip(1..).map(row)
        })
    }

    /// One row for each pair of [`Self::barcode_distances`].
    pub fn distance_rows(&self, distances: &BarcodeDistances) -> Vec<BarcodeDistanceRow<'_>> {
        let (file, odd) =
            (|place: usize| self.neurons[place].file.as_path(), distances.odd_one_out.map(|odd| odd.place));
        let row = |&(pair, distance): &([usize; 2], f64)| BarcodeDistanceRow {
            file: file(pair[0]),
            other: file(pair[1]),
            distance,
            odd_one_out: odd.filter(|odd| pair.contains(odd)).map(file),
        };
        distances.pairs.iter().map(row).collect()
    }
}

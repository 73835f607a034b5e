//! Where on a neuron a tracing loses: by branch order, by distance from the soma, and in axon or dendrite.
//!
//! Each kind's loss is shared out among the regions by the cable that is wrong in that way there.

use std::fmt;

use arborage_swc::NodeType;

use super::faults::Faults;
use super::hotspots::ErrorKind;
use super::losses::Losses;
use crate::base::statistics::share;
use crate::cable::trace::Trace;
use crate::source::neuron::Neuron;

/// A way to divide a neuron into regions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Division {
    /// By the forks between the cable and the soma.
    Order,
    /// By path length from the soma, as a share of the longest.
    Distance,
    /// Into axon and dendrite.
    Part,
}

/// Cable that does not hang from the soma, and extra cable that does not leave from the neuron.
pub(crate) const APART: &str = "apart";
const MOST_REGIONS: usize = 6;

impl Division {
    /// Every division.
    pub const ALL: [Self; 3] = [Self::Order, Self::Distance, Self::Part];

    /// As the tables have it.
    pub fn name(self) -> &'static str {
        ["order", "distance", "part"][self as usize]
    }

    /// The names of its regions, in order. The last is for cable that lies apart.
    pub fn regions(self) -> &'static [&'static str] {
        // With a hyphen, a spreadsheet would take some for dates.
        match self {
            Self::Order => &["0 to 1", "2 to 3", "4 to 7", "8 to 15", "16 or more", APART],
            Self::Distance => &["0 to 20%", "20 to 40%", "40 to 60%", "60 to 80%", "80 to 100%", APART],
            Self::Part => &["axon", "dendrite", "other", APART],
        }
    }
}

impl fmt::Display for Division {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What a tracing loses in one region of the neuron that it is measured against.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RegionalLoss {
    /// How the neuron was divided.
    pub division: Division,
    /// One of [`Division::regions`].
    pub region: &'static str,
    /// The share of the neuron's cable that lies there.
    pub share_of_cable: f64,
    /// The share of that which the tracing has, if there is any.
    pub recall: Option<f64>,
    /// Over the regions of one division, these add up to the tracing's.
    pub losses: Losses,
}

/// A region of each division, by its place in [`Division::regions`].
type Address = [u8; Division::ALL.len()];

fn apart() -> Address {
    Division::ALL.map(|division| division.regions().len() as u8 - 1)
}

/// The length of some cable in each region of each division.
#[derive(Clone, Copy, Default)]
struct Lengths([[f64; MOST_REGIONS]; Division::ALL.len()]);

impl Lengths {
    fn add(&mut self, address: Address, length: f32) {
        for (lengths, region) in self.0.iter_mut().zip(address) {
            lengths[usize::from(region)] += f64::from(length);
        }
    }

    fn total(&self) -> f64 {
        self.0[0].iter().sum()
    }
}

/// The regions of one reference.
pub(crate) struct Regions {
    /// For each of its samples.
    addresses: Vec<Address>,
    cable: Lengths,
}

impl Regions {
    pub fn new(neuron: &Neuron, trace: &Trace) -> Self {
        let (forest, attached) = (&trace.forest, trace.forest.subtree(0));
        let orders = forest.depths(|_, up| f64::from(up != 0 && forest.is_landmark(up)));
        let longest = trace.depths[attached.clone()].iter().copied().fold(0.0, f32::max);
        let address = |sample: usize| {
            let order = (orders[sample] as u32).max(1).ilog2().min(4);
            let distance = (5.0 * share(trace.depths[sample].into(), longest.into())).min(4.0);
            let part = match neuron.nodes[trace.sites[sample].node as usize].kind {
                NodeType::AXON => 0,
                NodeType::BASAL | NodeType::APICAL => 1,
                _ => 2,
            };
            let [no_order, no_distance, _] = apart();
            if attached.contains(&sample) { [order as u8, distance as u8, part] } else { [no_order, no_distance, part] }
        };
        let mut addresses: Vec<Address> = (0..trace.len()).map(address).collect();
        // What leaves from the soma is counted with a stem, and not as a part of its own.
        if attached.len() > 1 {
            addresses[0] = addresses[1];
        }
        let mut cable = Lengths::default();
        for (&address, &length) in addresses.iter().zip(&trace.lengths) {
            cable.add(address, length);
        }
        Self { addresses, cable }
    }

    /// One for each region that has cable or a loss.
    pub fn share_out(&self, losses: &Losses, faults: &Faults) -> Vec<RegionalLoss> {
        let (wrong, found) = self.lengths(faults);
        // Ways that are a little too long or short everywhere have no place of their own.
        let places = wrong.map(|wrong| [wrong, found, self.cable].into_iter().find(|own| own.total() > 0.0));
        let mut all = Vec::new();
        for division in Division::ALL {
            for (place, &region) in division.regions().iter().enumerate() {
                let there = |lengths: &Lengths| lengths.0[division as usize][place];
                let share_there = |lengths: &Lengths| share(there(lengths), lengths.total());
                let loss = |kind: ErrorKind| {
                    losses.get(kind) * places[kind as usize].as_ref().map_or(f64::from(region == APART), share_there)
                };
                let (cable, losses) = (there(&self.cable), Losses::from_fn(loss));
                if cable > 0.0 || losses.total() > 0.0 {
                    let recall = (cable > 0.0).then(|| there(&found) / cable);
                    all.push(RegionalLoss {
                        division,
                        region,
                        share_of_cable: share_there(&self.cable),
                        recall,
                        losses,
                    });
                }
            }
        }
        all
    }

    /// The cable that is wrong in each way, and that which the tracing has. Cable that the reference lacks counts where it
    /// leaves the neuron.
    fn lengths(&self, Faults { tracing, reference }: &Faults) -> ([Lengths; ErrorKind::ALL.len()], Lengths) {
        let (mut wrong, mut found) = ([Lengths::default(); ErrorKind::ALL.len()], Lengths::default());
        for (sample, (&address, &length)) in self.addresses.iter().zip(&reference.trace.lengths).enumerate() {
            if let Some(kind) = reference.faults[sample] {
                wrong[kind as usize].add(address, length);
            }
            if reference.is_shared(sample) {
                found.add(address, length);
            }
        }
        let mut origins = vec![apart(); tracing.trace.len()];
        for (sample, &length) in tracing.trace.lengths.iter().enumerate() {
            if let Some(kind) = tracing.faults[sample] {
                origins[sample] = origins[tracing.trace.forest.parent(sample).unwrap_or(sample)];
                wrong[kind as usize].add(origins[sample], length);
            } else {
                origins[sample] = self.addresses[tracing.nearest[sample] as usize];
            }
        }
        (wrong, found)
    }
}

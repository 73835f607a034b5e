//! The microscope's picture: a TIFF stack, a folder of slices, or one projection. It is shown to people, and has no vote.
//!
//! Only headers are read on opening, and after that only the [`block`] around one place at a time.

mod block;
mod calibration;
mod pages;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use block::{Block, Slab};
use nalgebra::Vector3;
use pages::Pages;

use super::neuron::Neuron;
use crate::error::Problem;
use crate::geometry::{Bounds, Point};
use crate::options::Options;
use crate::statistics::{share, spread};

/// A block holds no more voxels than this; a larger region is shrunk, and keeps the brightest of each few.
const MOST_VOXELS: usize = 1 << 24;
/// The places on the cable at which brightness is looked at.
const PROBES: usize = 48;
/// Each is compared with the places this many tolerances to its sides.
const ASIDE: f64 = 5.0;
/// Cable that lies on its neurite outshines at least this share of them.
const LEAST_BRIGHTER: f64 = 0.7;

/// An image whose headers have been read.
#[derive(Debug)]
pub(crate) struct Stack {
    path: PathBuf,
    pages: Pages,
    /// As the options gave them.
    channel: Option<usize>,
    voxel_size: Option<[f64; 3]>,
    /// The voxel size that suits the tracings, and how well.
    fit: OnceLock<Result<([f64; 3], Match), Problem>>,
}

/// How tracings lie on an image, as shares of the probes.
#[derive(Debug, Clone, Copy)]
struct Match {
    inside: f64,
    brighter: f64,
}

/// The microscope's picture, laid onto the tracings. x is the column, y the row and z the slice, all from 0.
#[derive(Debug, Clone)]
pub struct Image {
    stack: Arc<Stack>,
    voxel_size: [f64; 3],
    scale: [f64; 3],
}

impl Stack {
    /// `None` if the options name no image.
    pub fn open(options: &Options) -> Result<Option<Arc<Self>>, Problem> {
        let Some(path) = &options.image else { return Ok(None) };
        let pages = Pages::open(path, options.channel)?;
        let (channel, voxel_size) = (options.channel, options.voxel_size);
        Ok(Some(Arc::new(Self { path: path.clone(), pages, channel, voxel_size, fit: OnceLock::new() })))
    }

    pub fn is_asked_for(&self, options: &Options) -> bool {
        (Some(&self.path), self.channel, self.voxel_size)
            == (options.image.as_ref(), options.channel, options.voxel_size)
    }

    /// Lays the image onto `neuron`. Tracings are as often in voxels as in the file's unit, so both are tried.
    pub fn place(
        self: &Arc<Self>,
        neuron: &Neuron,
        tolerance: f64,
        options: &Options,
        warnings: &mut Vec<Problem>,
    ) -> Result<Image, Problem> {
        let with = |voxel_size| Image { stack: self.clone(), voxel_size, scale: options.scale };
        let fit = || {
            let first = self.voxel_size.or(self.pages.voxel_size).unwrap_or([1.0; 3]);
            let mut best = (first, with(first).check(neuron, tolerance)?);
            if self.voxel_size.is_none() && first != [1.0; 3] {
                let in_voxels = with([1.0; 3]).check(neuron, tolerance)?;
                if in_voxels.inside * in_voxels.brighter > best.1.inside * best.1.brighter {
                    best = ([1.0; 3], in_voxels);
                }
            }
            Ok(best)
        };
        let (voxel_size, Match { inside, brighter }) = self.fit.get_or_init(fit).clone()?;
        let finding = if inside < 0.5 {
            Some(format!("{:.0}% of the cable lies outside it", 100.0 * (1.0 - inside)))
        } else {
            (brighter < LEAST_BRIGHTER).then(|| {
                format!("the cable is brighter than its surroundings in only {:.0}% of places", 100.0 * brighter)
            })
        };
        let [x, y, z] = voxel_size.map(crate::numbers::brief);
        let advice = format!("Check `channel`, and `voxel_size`, which was taken as {x}, {y}, {z}");
        warnings.extend(finding.map(|finding| {
            Problem::doubt(format!("the tracings do not lie on the bright parts of this image: {finding}. {advice}"))
                .in_file(&self.path)
        }));
        if self.pages.channels > 1 && self.channel.is_none() {
            let cause = format!(
                "has {} channels, and the brightest at each place is shown; `channel` picks one",
                self.pages.channels
            );
            warnings.push(Problem::doubt(cause).in_file(&self.path));
        }
        Ok(with(voxel_size))
    }
}

impl Image {
    /// The file or folder.
    pub fn path(&self) -> &Path {
        &self.stack.path
    }

    /// The size of a voxel, in the coordinates of the tracings' files.
    pub fn voxel_size(&self) -> [f64; 3] {
        self.voxel_size
    }

    /// Whether it is one picture, which stands for every depth.
    pub fn is_projection(&self) -> bool {
        self.stack.pages.size[2] == 1
    }

    /// The files that it is read from.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.stack.pages.files
    }

    /// The part within `bounds`, which are positions of an analysis. It is empty where they miss the image.
    pub fn around(&self, bounds: Bounds) -> Result<Block, Problem> {
        self.read(bounds, &mut self.stack.pages.reader())
    }

    fn read(&self, bounds: Bounds, reader: &mut pages::Reader) -> Result<Block, Problem> {
        let step = Vector3::from(self.voxel_size).component_mul(&Vector3::from(self.scale));
        let range = |axis: usize| {
            let side = self.stack.pages.size[axis];
            let voxel = |along: f64| ((along / step[axis]).max(0.0) as usize).min(side);
            let whole = voxel(bounds.min[axis] + 0.5 * step[axis])..voxel(bounds.max[axis] + 1.5 * step[axis]);
            if axis == 2 && self.is_projection() { 0..1 } else { whole }
        };
        let mut block = Block::blank([0, 1, 2].map(range), step, MOST_VOXELS, self.is_projection());
        reader.fill(&mut block)?;
        Ok(block)
    }

    fn check(&self, neuron: &Neuron, tolerance: f64) -> Result<Match, Problem> {
        let places = spread((0..neuron.nodes.len()).map(|node| neuron.traced(node)), PROBES);
        let mut probes: Vec<Point> = places.into_iter().map(|(node, _)| neuron.nodes[node].position).collect();
        // So that a slice which was unpacked for one probe still serves the next.
        probes.sort_by(|a, b| a.z.total_cmp(&b.z));
        let (mut reader, reach) = (self.stack.pages.reader(), Vector3::repeat(0.5 * tolerance));
        let mut brightest = |at: Point| {
            self.read(Bounds { min: at - reach, max: at + reach }, &mut reader).map(|block| block.brightest())
        };
        let (mut inside, mut compared, mut brighter) = (0.0, 0.0, 0.0);
        for &probe in &probes {
            let Some(own) = brightest(probe)? else { continue };
            inside += 1.0;
            for [x, y] in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]] {
                if let Some(other) = brightest(probe + Vector3::new(x, y, 0.0) * ASIDE * tolerance)? {
                    compared += 1.0;
                    brighter += f64::from(own > other).midpoint(f64::from(own >= other));
                }
            }
        }
        Ok(Match { inside: share(inside, probes.len() as f64), brighter: share(brighter, compared) })
    }
}

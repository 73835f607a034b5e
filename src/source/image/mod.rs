//! The microscope's picture: a TIFF stack, a folder of slices, or one projection.
//!
//! Opening reads only the [`header`]s, from which [`description`], [`ome`] and [`folder`] give the [`layout`]. After that
//! the [`reader`] takes the [`block`] around one place to show it, or the [`volume`] near all the cable to let it vote.
//! The viewer holds an [`overview`] of the whole, and shows its [`projection`].

mod block;
mod chunks;
mod description;
mod fit;
mod folder;
mod header;
mod layout;
mod ome;
mod overview;
mod projection;
mod reader;
#[cfg(test)]
mod tests;
mod volume;

use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use block::Grain;
pub use block::{Block, Slab};
pub(crate) use fit::{Fitter, Laid};
pub(crate) use folder::{is_named_tiff, tiffs_in};
use layout::Layout;
use nalgebra::Vector3;
pub use overview::{Levels, Overview};
pub use projection::Projection;
use reader::{Orientation, Reader};
pub(crate) use volume::Volume;

use crate::base::error::{Problem, ProblemKind};
use crate::base::unit::Unit;
use crate::geometry::{Bounds, Point};
use crate::options::Options;

/// A block holds no more voxels than this; a larger region is shrunk, and keeps the brightest of each few.
const MOST_VOXELS: usize = 1 << 24;

/// A file's length, and when it was last changed.
type Stamp = Option<(u64, SystemTime)>;

/// An image whose headers have been read.
#[derive(Debug)]
pub(crate) struct Stack {
    path: PathBuf,
    layout: Layout,
    /// As the options gave them.
    channel: Option<usize>,
    voxel_size: Option<[f64; 3]>,
    orientation: Orientation,
    /// Of the files that are to be bundled.
    stamps: HashMap<PathBuf, Stamp>,
}

/// How voxels lie in the coordinates of the tracings' files, and which channel shows the neuron.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Placement {
    voxel_size: [f64; 3],
    /// The voxel whose position is 0.
    origin: [f64; 3],
    orientation: Orientation,
    /// From 1; `None` for the brightest at each place.
    channel: Option<usize>,
}

/// The microscope's picture, laid onto the tracings. x is the column, y the row and z the slice, all from 0.
#[derive(Debug, Clone)]
pub struct Image {
    stack: Arc<Stack>,
    placement: Placement,
    scale: [f64; 3],
}

fn stamp(file: &Path) -> Stamp {
    let found = file.metadata().ok()?;
    Some((found.len(), found.modified().ok()?))
}

/// Those of each file of the image at `path`. They tell whether it has changed, where reading it would take too long.
pub(crate) fn stamps(path: &Path) -> Result<Vec<Stamp>, Problem> {
    Ok(Layout::open(path)?.files.iter().map(|file| stamp(file)).collect())
}

fn orientation(options: &Options) -> Orientation {
    Orientation { is_flipped: options.flip_image, is_inverted: options.invert_image }
}

impl Stack {
    /// `None` if the options name no image.
    pub fn open(options: &Options) -> Result<Option<Arc<Self>>, Problem> {
        let Some(path) = &options.image else { return Ok(None) };
        let layout = Layout::open(path)?;
        if let Some(number) = options.channel.filter(|number| !(1..=layout.channels()).contains(number)) {
            let cause = format!("`channel` is {number}, but it has channels 1 to {}", layout.channels());
            return Err(Problem::mismatch(cause).in_file(path));
        }
        let stack = Self {
            path: path.clone(),
            stamps: layout.files.iter().filter(|_| options.bundle).map(|file| (file.clone(), stamp(file))).collect(),
            layout,
            channel: options.channel,
            voxel_size: options.voxel_size,
            orientation: orientation(options),
        };
        // A file that was copied only in part should fail now, and not in the middle of a review.
        let corner = stack.layout.size().map(|side| side - 1..side);
        let mut last = Block::blank(corner, Vector3::repeat(1.0), Grain::finest(1), false);
        stack.reader(stack.channel).fill(&mut last, Orientation::default(), &mut |_| true)?;
        Ok(Some(Arc::new(stack)))
    }

    pub fn is_asked_for(&self, options: &Options) -> bool {
        (Some(&self.path), self.channel, self.voxel_size, self.orientation)
            == (options.image.as_ref(), options.channel, options.voxel_size, orientation(options))
    }

    fn reader(&self, channel: Option<usize>) -> Reader<'_> {
        Reader::new(&self.layout, channel.map_or(0..self.layout.channels(), |number| number - 1..number))
    }
}

impl Image {
    fn reader(&self) -> Reader<'_> {
        self.stack.reader(self.placement.channel)
    }

    /// What was noticed as it was opened, and what was chosen to make it fit the tracings.
    pub(crate) fn warnings(&self) -> Vec<Problem> {
        let mut warnings = self.stack.layout.warnings.clone();
        if self.channels() > 1 && self.stack.channel.is_none() {
            let taken =
                self.channel().map_or("the brightest at each place".to_owned(), |number| format!("number {number}"));
            let cause = format!(
                "has {} channels, and {taken} fits the tracings best; `channel` picks another",
                self.channels()
            );
            warnings.push(Problem::doubt(cause).in_file(self.path()));
        }
        let given = self.stack.orientation;
        let turns = [
            (self.is_flipped() && !given.is_flipped, "flipped in y, since the tracings count its rows from the bottom"),
            (self.is_inverted() && !given.is_inverted, "inverted, since the tracings lie on dark neurites"),
        ];
        for (_, words) in turns.into_iter().filter(|&(is_made, _)| is_made) {
            let cause = format!("was {words}. `no_align` leaves it");
            warnings.push(Problem::of(self.path(), cause).of_kind(ProblemKind::OtherFrame));
        }
        warnings
    }

    /// Whether the tracings count its rows from the bottom.
    pub fn is_flipped(&self) -> bool {
        self.placement.orientation.is_flipped
    }

    /// Whether its neurites are darker than the ground.
    pub fn is_inverted(&self) -> bool {
        self.placement.orientation.is_inverted
    }

    /// The channel that is used, from 1; `None` if it is the brightest at each place.
    pub fn channel(&self) -> Option<usize> {
        self.placement.channel
    }

    /// The file or folder.
    pub fn path(&self) -> &Path {
        &self.stack.path
    }

    /// The size of a voxel, in the coordinates of the tracings' files.
    pub fn voxel_size(&self) -> [f64; 3] {
        self.placement.voxel_size
    }

    /// Whether it is one picture, which stands for every depth.
    pub fn is_projection(&self) -> bool {
        self.stack.layout.size()[2] == 1
    }

    /// Its columns, rows and slices.
    pub fn size(&self) -> [usize; 3] {
        self.stack.layout.size()
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        self.stack.layout.channels()
    }

    /// The box from the middle of its first voxel to that of its last, in the positions of an analysis.
    pub fn bounds(&self) -> Bounds {
        let position = |voxel: [f64; 3]| {
            Point::from((Vector3::from(voxel) - Vector3::from(self.placement.origin)).component_mul(&self.step()))
        };
        Bounds { min: position([0.0; 3]), max: position(self.size().map(|side| side as f64 - 1.0)) }
    }

    /// The sides of a voxel, in the positions of an analysis.
    pub fn step(&self) -> Vector3<f64> {
        Vector3::from(self.placement.voxel_size).component_mul(&Vector3::from(self.scale))
    }

    /// What a length of 1 along each axis of an analysis measures, if the image's own file states a unit.
    #[doc(hidden)]
    pub fn real_lengths(&self) -> Option<(Vector3<f64>, Unit)> {
        let (voxel_size, unit) = self.stated_voxel_size()?;
        Some((Vector3::from(voxel_size).component_div(&self.step()), unit?))
    }

    /// Whether both have the same voxels in the same places.
    #[doc(hidden)]
    pub fn shows_the_same(&self, other: &Self) -> bool {
        (self.path(), self.placement, self.scale) == (other.path(), other.placement, other.scale)
    }

    /// The size of a voxel as the image's own file states it, and the unit of that.
    pub(crate) fn stated_voxel_size(&self) -> Option<([f64; 3], Option<Unit>)> {
        self.stack.layout.calibration.map(|own| (own.voxel_size, own.unit))
    }

    /// A position in the tracings' files, in voxels from the image's corner. Rows count as the tracings count them.
    pub(crate) fn in_voxels(&self, point: Point) -> Point {
        Point::from(
            point.coords.component_div(&Vector3::from(self.placement.voxel_size))
                + Vector3::from(self.placement.origin),
        )
    }

    /// The same with its row counted from the top, as the image is stored.
    pub(crate) fn as_stored(&self, mut voxel: Point) -> Point {
        if self.placement.orientation.is_flipped {
            voxel.y = (self.stack.layout.size()[1] - 1) as f64 - voxel.y;
        }
        voxel
    }

    /// The files that it is read from.
    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.stack.layout.files
    }

    /// Refuses to bundle one of those that is no longer what was analysed.
    pub(crate) fn check_unchanged(&self, file: &Path) -> io::Result<()> {
        match self.stack.stamps.get(file) {
            Some(&then) if then != stamp(file) => {
                Err(io::Error::other(format!("{} has changed since it was read; compare again", file.display())))
            }
            _ => Ok(()),
        }
    }

    /// The part within `bounds`, which are positions of an analysis. It is empty where they miss the image.
    pub fn around(&self, bounds: Bounds) -> Result<Block, Problem> {
        self.read(bounds, &mut self.reader())
    }

    fn read(&self, bounds: Bounds, reader: &mut Reader) -> Result<Block, Problem> {
        let mut block = self.blank(bounds, Grain::finest(MOST_VOXELS));
        reader.fill(&mut block, self.placement.orientation, &mut |_| true)?;
        Ok(block)
    }

    fn blank(&self, bounds: Bounds, grain: Grain) -> Block {
        let (origin, step) = (self.placement.origin, self.step());
        let range = |axis: usize| -> Range<usize> {
            let side = self.size()[axis];
            let voxel = |along: f64| ((along / step[axis] + origin[axis]).max(0.0) as usize).min(side);
            let whole = voxel(bounds.min[axis] + 0.5 * step[axis])..voxel(bounds.max[axis] + 1.5 * step[axis]);
            if axis == 2 && self.is_projection() { 0..1 } else { whole }
        };
        let mut block = Block::blank([0, 1, 2].map(range), step, grain, self.is_projection());
        block.origin = origin;
        block
    }
}

//! The image behind a close-up. It is read and projected on another thread, so that the window never waits for a disk.

use std::sync::Arc;
use std::thread::JoinHandle;

use arborage::figure::MARGIN;
use arborage::{Block, Bounds, Image, Point, Problem, Slab};
use nalgebra::{UnitQuaternion, Vector3};

/// What a projection depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Exposure {
    /// The camera's.
    pub turn: UnitQuaternion<f32>,
    /// The slab's, in tolerances.
    pub depth: f32,
    pub gain: f32,
}

pub struct Picture {
    pub slab: Slab,
    pub greys: Vec<u8>,
    pub exposure: Exposure,
}

type Developed = Result<(Arc<Block>, Picture), Problem>;

pub struct Backdrop {
    image: Image,
    bounds: Bounds,
    ways: Arc<[Vec<Point>; 2]>,
    tolerance: f64,
    block: Option<Arc<Block>>,
    job: Option<JoinHandle<Developed>>,
    /// The last that was finished. It may be of an earlier exposure.
    pub picture: Option<Arc<Picture>>,
    pub failure: Option<String>,
}

impl Backdrop {
    pub fn new(image: Image, bounds: Bounds, ways: [Vec<Point>; 2], tolerance: f64) -> Self {
        Self { image, bounds, ways: Arc::new(ways), tolerance, block: None, job: None, picture: None, failure: None }
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Takes a finished picture, and starts on another if that is not the one `wanted`.
    pub fn tend(&mut self, mut wanted: Exposure) {
        if self.image.is_projection() {
            wanted.turn = UnitQuaternion::identity();
        }
        match self.job.take_if(|job| job.is_finished()).map(JoinHandle::join) {
            Some(Ok(Ok((block, picture)))) => (self.block, self.picture) = (Some(block), Some(Arc::new(picture))),
            Some(Ok(Err(problem))) => self.failure = Some(problem.to_string()),
            Some(Err(_)) => self.failure = Some("the image could not be shown".into()),
            None => {}
        }
        if self.job.is_some()
            || self.failure.is_some()
            || self.picture.as_ref().is_some_and(|own| own.exposure == wanted)
        {
            return;
        }
        let (image, bounds, ways, tolerance, block) =
            (self.image.clone(), self.bounds, self.ways.clone(), self.tolerance, self.block.clone());
        self.job = Some(std::thread::spawn(move || {
            let block = block.map_or_else(|| image.around(bounds).map(Arc::new), Ok)?;
            let axes = [Vector3::x(), Vector3::y()].map(|axis| (wanted.turn.inverse() * axis).cast());
            let slab = block.slab(&[&ways[0], &ways[1]], axes, MARGIN * tolerance, f64::from(wanted.depth) * tolerance);
            Ok((block, Picture { greys: slab.greys(wanted.gain), slab, exposure: wanted }))
        }));
    }
}

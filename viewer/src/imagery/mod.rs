//! The microscope's image behind the scene. It is read and projected on other threads.
//!
//! A view has up to three pictures, each over the last: the whole stack, which is quick to turn; the part in view at the
//! screen's resolution; and at a question the slab around its ways.

mod picture;
mod request;

use std::sync::Arc;

use arborage::{Bounds, Image, Overview, Point, Problem};
use nalgebra::Vector3;
pub use picture::Picture;
pub use request::{Crop, Exposure, Sight};
use request::{Request, Subject, are_alike};

use crate::camera::Side;
use crate::model::Model;
use crate::task::Task;

#[derive(Default)]
pub struct Imagery {
    image: Option<Image>,
    reading: Option<Task<Result<Overview, Problem>, f32>>,
    overview: Option<Arc<Overview>>,
    /// For each side, from back to front.
    slots: [[Slot; 3]; Side::ALL.len()],
    /// The front's in the last frame.
    last_axes: Option<[Vector3<f64>; 2]>,
    pub failure: Option<String>,
}

#[derive(Default)]
struct Slot {
    /// The last that was finished. It may be outdated.
    shown: Option<(Request, Arc<Picture>)>,
    job: Option<(Request, Task<Result<Picture, Problem>>)>,
    /// What is to follow the job.
    next: Option<Request>,
}

impl Slot {
    fn want(&mut self, wanted: Option<Request>) {
        let Some(wanted) = wanted else { return *self = Self::default() };
        // The whole stack a moment ago is near enough while it turns, but a part of it would hide what is right.
        self.shown.take_if(|(known, _)| !known.may_stand_in_for(&wanted));
        let serves = |known: &Request| known.serves(&wanted);
        if self.shown.as_ref().is_some_and(|(known, _)| serves(known)) {
            self.job = None;
            self.next = None;
        } else if self.job.as_ref().is_some_and(|(known, _)| serves(known)) {
            self.next = None;
        } else {
            // It is waited for even so, since jobs that pile up would each hold their voxels.
            self.job.iter().for_each(|(_, task)| task.cancel());
            self.next = Some(wanted);
        }
    }

    fn tend(&mut self, overview: &Option<Arc<Overview>>) -> Result<(), String> {
        if let Some((request, task)) = self.job.take_if(|(_, task)| task.is_finished()) {
            let is_whole = !task.is_cancelled() || matches!(request.subject, Subject::Whole);
            let picture =
                task.finish().ok_or("the image could not be shown")?.map_err(|problem| problem.to_string())?;
            if is_whole {
                self.shown = Some((request, Arc::new(picture)));
            }
        }
        if let Some(request) = self.next.take_if(|_| self.job.is_none()) {
            let (own, overview) = (request.clone(), overview.clone());
            let task = Task::start(move |task| own.develop(overview.as_deref(), &task.cancellation));
            self.job = Some((request, task));
        }
        Ok(())
    }
}

impl Imagery {
    /// Starts on the image of `model`, unless that is the one it has.
    pub fn follow(&mut self, model: Option<&Model>) {
        let Some((model, image)) = model.and_then(|model| Some((model, model.analysis.image.clone()?))) else {
            return *self = Self::default();
        };
        if self.image.as_ref().is_some_and(|known| known.shows_the_same(&image)) {
            return;
        }
        let (cable, own) = (model.places_on_neuron(), image.clone());
        let reading = Task::start(move |task| {
            Overview::read(own, &cable, &mut |share| {
                task.report(share as f32);
                !task.cancellation.is_cancelled()
            })
        });
        *self = Self { image: Some(image), reading: Some(reading), ..Self::default() };
    }

    pub fn image(&self) -> Option<&Image> {
        self.image.as_ref()
    }

    pub fn overview(&self) -> Option<Arc<Overview>> {
        self.overview.clone()
    }

    /// `None` once the first reading has ended.
    pub fn share_read(&self) -> Option<f32> {
        self.reading.as_ref().map(Task::progress)
    }

    pub fn is_busy(&self) -> bool {
        self.reading.is_some() || self.slots.iter().flatten().any(|slot| slot.job.is_some() || slot.next.is_some())
    }

    /// The nearest to `point`; `None` unless the image is a stack.
    pub fn slice_at(&self, point: Point) -> Option<usize> {
        let image = self.image.as_ref().filter(|image| !image.is_projection())?;
        Some((((point.z - image.bounds().min.z) / image.step().z).round().max(0.0) as usize).min(image.size()[2] - 1))
    }

    /// The box around `count` slices, of which `middle` is the middle one. It ends just within the outer ones.
    pub fn slices(&self, middle: usize, count: usize) -> Option<Bounds> {
        let image = self.image.as_ref().filter(|image| !image.is_projection())?;
        let (mut bounds, step) = (image.bounds(), image.step().z);
        let first = bounds.min.z + step * (middle as f64 - ((count - 1) / 2) as f64);
        bounds.min.z = first - 0.49 * step;
        bounds.max.z = first + step * (count as f64 - 0.51);
        Some(bounds)
    }

    /// Asks for the pictures of one side, or for none, and gives those that are ready.
    pub fn pictures(&mut self, side: Side, wanted: Option<(Sight, &Exposure)>) -> Vec<Arc<Picture>> {
        let wanted = wanted.zip(self.image.as_ref()).filter(|_| self.failure.is_none());
        let mut requests = wanted.map_or_else(Default::default, |((sight, exposure), image)| {
            Request::for_view(sight, side, exposure, image, self.overview.is_some())
        });
        if let Some(((sight, exposure), _)) = wanted.filter(|_| side == Side::Front) {
            // While the view turns, a detail would be outdated before it is ready. Slices have no other picture.
            let is_turning = self.last_axes.replace(sight.axes()).is_some_and(|last| !are_alike(last, sight.axes()));
            requests[1].take_if(|_| is_turning && exposure.slices.is_none());
        }
        let slots = &mut self.slots[side as usize];
        for (slot, request) in slots.iter_mut().zip(requests.clone()) {
            slot.want(request);
        }
        // What a detail covers need not be drawn.
        let detail = slots[1].shown.as_ref().zip(requests[1].as_ref());
        let covered = usize::from(detail.is_some_and(|((known, _), wanted)| known.serves(wanted)));
        slots[covered..].iter().filter_map(|slot| Some(slot.shown.as_ref()?.1.clone())).collect()
    }

    pub fn tend(&mut self) {
        match self.reading.take_if(|task| task.is_finished()).map(Task::finish) {
            Some(Some(Ok(overview))) => self.overview = Some(Arc::new(overview)),
            Some(Some(Err(problem))) => self.failure = Some(problem.to_string()),
            Some(None) => self.failure = Some("the image could not be read".into()),
            None => {}
        }
        for slot in self.slots.iter_mut().flatten() {
            if let Err(cause) = slot.tend(&self.overview) {
                self.failure = Some(cause);
            }
        }
    }
}

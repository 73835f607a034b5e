//! An orbiting camera with no perspective, so that one scale bar is true everywhere.

use egui::{Pos2, Rect, Vec2};
use nalgebra::{Matrix2x4, Point3, UnitQuaternion, Vector3};

/// A position in the scene, where the reference tree lies within about 1 of the origin.
pub type Spot = Point3<f32>;

const RADIANS_PER_POINT: f32 = 0.008;
/// The share of the remaining way that a flight covers in a second is 1 - exp(-this).
const FLIGHT_RATE: f32 = 16.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Look {
    X,
    Y,
    Z,
    /// From above and to one side
    Oblique,
}

/// The three linked views, as Fiji arranges them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Side {
    #[default]
    Front,
    /// Beside the front, with the same height and depth running to the right.
    Right,
    /// Below it, with the same width and depth running down.
    Below,
}

impl Side {
    pub const ALL: [Self; 3] = [Self::Front, Self::Right, Self::Below];
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    /// From the scene to right, up and toward the eye.
    pub turn: UnitQuaternion<f32>,
    pub target: Spot,
    /// Half of the width and height that must be in view.
    pub reach: Vec2,
    /// Until the user moves it, the camera keeps whatever is shown in view.
    pub follows: bool,
    /// Whether y runs down the screen, as an image's rows do.
    pub is_y_down: bool,
    flight: Option<(Spot, Vec2)>,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            turn: UnitQuaternion::identity(),
            target: Spot::origin(),
            reach: Vec2::splat(1.0),
            follows: true,
            is_y_down: false,
            flight: None,
        }
    }
}

/// From the scene to points on the screen.
#[derive(Debug, Clone, Copy)]
pub struct Lens {
    pub rows: Matrix2x4<f32>,
    /// The direction toward the eye.
    pub toward: Vector3<f32>,
    /// Points on the screen for one unit of the scene.
    pub zoom: f32,
}

impl Lens {
    /// Stretches the square from -1 to 1 over `rect`.
    pub fn flat(rect: Rect) -> Self {
        let (half, middle) = (rect.size() / 2.0, rect.center());
        Self {
            rows: Matrix2x4::new(half.x, 0.0, 0.0, middle.x, 0.0, -half.y, 0.0, middle.y),
            toward: Vector3::z(),
            zoom: half.y,
        }
    }

    pub fn project(&self, spot: Spot) -> Pos2 {
        let place = self.rows * spot.to_homogeneous();
        Pos2::new(place.x, place.y)
    }

    /// The way in the scene that `shift` on the screen stands for.
    pub fn way(&self, shift: Vec2) -> Vector3<f32> {
        self.rows.fixed_columns::<3>(0).transpose() * nalgebra::Vector2::new(shift.x, shift.y) / self.zoom.powi(2)
    }

    /// The spot that shows at `place`, at the depth of `level`.
    pub fn unproject(&self, place: Pos2, level: Spot) -> Spot {
        level + self.way(place - self.project(level))
    }
}

impl Camera {
    pub fn looking(look: Look, is_y_down: bool) -> Self {
        let mut camera = Self { is_y_down, ..Self::default() };
        camera.look(look);
        camera
    }

    /// The axis that it looks along, if any.
    pub fn axis(&self) -> Option<Look> {
        let toward = (self.turn.inverse() * Vector3::z()).abs();
        (toward.max() > 0.999).then(|| [Look::X, Look::Y, Look::Z][toward.imax()])
    }

    pub fn look(&mut self, look: Look) {
        let (toward, up) = match look {
            Look::X if self.is_y_down => (Vector3::x(), -Vector3::y()),
            Look::Y if self.is_y_down => (Vector3::y(), -Vector3::z()),
            Look::Z if self.is_y_down => (-Vector3::z(), -Vector3::y()),
            Look::Oblique if self.is_y_down => (Vector3::new(0.25, 1.0, -0.95), -Vector3::z()),
            Look::X => (Vector3::x(), Vector3::z()),
            Look::Y => (-Vector3::y(), Vector3::z()),
            Look::Z => (Vector3::z(), Vector3::y()),
            Look::Oblique => (Vector3::new(0.25, -1.0, 0.95), Vector3::z()),
        };
        self.turn = UnitQuaternion::look_at_rh(&-toward, &up);
    }

    /// Frames `spots` as they lie from the present direction.
    pub fn fit(&mut self, spots: impl Iterator<Item = Spot>) {
        let turned = spots.map(|spot| self.turn * spot).map(|spot| (spot, spot));
        if let Some((min, max)) = turned.reduce(|a, b| (a.0.inf(&b.0), a.1.sup(&b.1))) {
            self.target = self.turn.inverse() * nalgebra::center(&min, &max);
            let reach = Vec2::new(max.x - min.x, max.y - min.y) / 2.0;
            self.reach = 1.06 * reach + Vec2::splat(0.02 * reach.max_elem() + 1e-4);
        }
        (self.follows, self.flight) = (true, None);
    }

    pub fn lens(&self, rect: Rect) -> Lens {
        self.lens_from(Side::Front, rect, (rect.size() / 2.0 / self.reach).min_elem())
    }

    pub fn lens_from(&self, side: Side, rect: Rect, zoom: f32) -> Lens {
        let about = match side {
            Side::Front => Vector3::zeros(),
            Side::Right => Vector3::y(),
            Side::Below => Vector3::x(),
        };
        let turn = UnitQuaternion::from_scaled_axis(about * -std::f32::consts::FRAC_PI_2) * self.turn;
        let axis = |direction: Vector3<f32>| turn.inverse() * direction;
        let row = |direction: Vector3<f32>, middle: f32| {
            (direction * zoom).push(middle - zoom * direction.dot(&self.target.coords)).transpose()
        };
        let rows = Matrix2x4::from_rows(&[
            row(axis(Vector3::x()), rect.center().x),
            row(axis(-Vector3::y()), rect.center().y),
        ]);
        Lens { rows, toward: axis(Vector3::z()), zoom }
    }

    /// Moves the target to the depth of `spot`, which does not change the picture.
    pub fn turn_about(&mut self, spot: Spot) {
        let toward = self.turn.inverse() * Vector3::z();
        self.target += toward * toward.dot(&(spot - self.target));
    }

    pub fn orbit(&mut self, drag: Vec2) {
        self.turn = UnitQuaternion::from_scaled_axis(Vector3::new(drag.y, drag.x, 0.0) * RADIANS_PER_POINT) * self.turn;
        self.follows = false;
    }

    pub fn pan(&mut self, drag: Vec2, lens: &Lens) {
        self.target -= lens.way(drag);
        (self.follows, self.flight) = (false, None);
    }

    /// What lies under `pointer` stays there.
    pub fn zoom(&mut self, factor: f32, pointer: Pos2, lens: &Lens) {
        let shrinking = (self.reach.max_elem() / factor).clamp(1e-5, 1e7) / self.reach.max_elem();
        self.reach *= shrinking;
        self.pan((lens.project(self.target) - pointer) * (1.0 - shrinking), lens);
    }

    /// Draws back to take in `spots`, unless they are in view.
    pub fn widen(&mut self, spots: impl Iterator<Item = Spot> + Clone, room: f32) {
        let is_in_view = |spot: Spot| {
            let offset = (self.turn * (spot - self.target)).abs();
            offset.x <= self.reach.x && offset.y <= self.reach.y
        };
        if !spots.clone().all(is_in_view) {
            self.frame(spots, room);
        }
    }

    /// Flies to `spots`, with `room` around them.
    pub fn frame(&mut self, spots: impl Iterator<Item = Spot>, room: f32) {
        let mut goal = *self;
        goal.fit(spots);
        (self.follows, self.flight) = (false, Some((goal.target, goal.reach + Vec2::splat(room))));
    }

    /// [`Self::frame`], at a depth that keeps `place` within the narrow views from the sides.
    pub fn frame_around(&mut self, place: Spot, spots: impl Iterator<Item = Spot>, room: f32) {
        self.frame(spots, room);
        let toward = self.turn.inverse() * Vector3::z();
        if let Some((target, reach)) = &mut self.flight {
            let (ahead, most) = (toward.dot(&(place - *target)), 0.25 * reach.min_elem());
            *target += toward * (ahead - ahead.clamp(-most, most));
        }
    }

    /// Stays on the same place when the whole scene is scaled, and then shifted.
    pub fn reframe(&mut self, (scale, shift): (f32, Vector3<f32>)) {
        self.target = self.target * scale + shift;
        self.reach *= scale;
    }

    pub fn is_flying(&self) -> bool {
        self.flight.is_some()
    }

    pub fn advance(&mut self, seconds: f32) {
        let Some((target, reach)) = self.flight else { return };
        let share = 1.0 - (-FLIGHT_RATE * seconds).exp();
        self.target = self.target.lerp(&target, share);
        self.reach += (reach - self.reach) * share;
        if (self.target - target).norm() + (self.reach - reach).length() < 0.01 * reach.x {
            (self.target, self.reach, self.flight) = (target, reach, None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECT: Rect = Rect { min: Pos2::new(100.0, 50.0), max: Pos2::new(700.0, 450.0) };

    #[test]
    fn a_fit_shows_everything_and_fills_the_view() {
        let spots = [Spot::new(5.0, 1.0, 2.0), Spot::new(9.0, -3.0, 0.0), Spot::new(6.0, 0.0, 7.0)];
        for look in [Look::X, Look::Y, Look::Z, Look::Oblique] {
            let mut camera = Camera::default();
            camera.look(look);
            camera.fit(spots.into_iter());
            let covered = Rect::from_points(&spots.map(|spot| camera.lens(RECT).project(spot)));
            assert!(RECT.contains_rect(covered) && (covered.size() / RECT.size()).max_elem() > 0.85, "{look:?}");
        }
    }

    #[test]
    fn an_image_lies_as_in_fiji_with_its_first_slice_nearest_and_at_the_inner_edge_of_the_side_views() {
        let camera = Camera::looking(Look::Z, true);
        let shifts = |side: Side| {
            let lens = camera.lens_from(side, RECT, 1.0);
            [0, 1, 2].map(|axis| (lens.project(Vector3::ith(axis, 1.0).into()) - RECT.center()).round())
        };
        assert_eq!(shifts(Side::Front), [Vec2::X, Vec2::Y, Vec2::ZERO]);
        assert_eq!(shifts(Side::Right), [Vec2::ZERO, Vec2::Y, Vec2::X]);
        assert_eq!(shifts(Side::Below), [Vec2::X, Vec2::ZERO, Vec2::Y]);
    }

    #[test]
    fn zooming_keeps_the_point_under_the_pointer_and_up_is_up() {
        let (mut camera, spot) = (Camera::default(), Spot::new(0.5, 0.25, 0.0));
        let pointer = camera.lens(RECT).project(spot);
        assert_eq!(pointer, Pos2::new(500.0, 200.0));
        camera.zoom(3.0, pointer, &camera.lens(RECT));
        assert!(camera.lens(RECT).project(spot).distance(pointer) < 0.01);
        assert!((camera.lens(RECT).zoom - 600.0).abs() < 0.01);
    }
}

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

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    /// From the scene to right, up and toward the eye.
    pub turn: UnitQuaternion<f32>,
    pub target: Spot,
    /// Half of the width and height that must be in view.
    pub reach: Vec2,
    /// Until the user moves it, the camera keeps whatever is shown in view.
    pub follows: bool,
    flight: Option<(Spot, Vec2)>,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            turn: UnitQuaternion::identity(),
            target: Spot::origin(),
            reach: Vec2::splat(1.0),
            follows: true,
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
}

impl Camera {
    pub fn look(&mut self, look: Look) {
        let (toward, up) = match look {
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
        let zoom = (rect.size() / 2.0 / self.reach).min_elem();
        let axis = |direction: Vector3<f32>| self.turn.inverse() * direction;
        let row = |direction: Vector3<f32>, middle: f32| {
            (direction * zoom).push(middle - zoom * direction.dot(&self.target.coords)).transpose()
        };
        let rows = Matrix2x4::from_rows(&[
            row(axis(Vector3::x()), rect.center().x),
            row(axis(-Vector3::y()), rect.center().y),
        ]);
        Lens { rows, toward: axis(Vector3::z()), zoom }
    }

    pub fn orbit(&mut self, drag: Vec2) {
        self.turn = UnitQuaternion::from_scaled_axis(Vector3::new(drag.y, drag.x, 0.0) * RADIANS_PER_POINT) * self.turn;
        self.follows = false;
    }

    pub fn pan(&mut self, drag: Vec2, rect: Rect) {
        self.target -= self.turn.inverse() * Vector3::new(drag.x, -drag.y, 0.0) / self.lens(rect).zoom;
        (self.follows, self.flight) = (false, None);
    }

    /// What lies under `pointer` stays there.
    pub fn zoom(&mut self, factor: f32, pointer: Pos2, rect: Rect) {
        self.pan(rect.center() - pointer, rect);
        self.reach *= (self.reach.max_elem() / factor).clamp(1e-5, 1e7) / self.reach.max_elem();
        self.pan(pointer - rect.center(), rect);
    }

    /// Flies to `spots`, with `room` around them.
    pub fn frame(&mut self, spots: impl Iterator<Item = Spot>, room: f32) {
        let mut goal = *self;
        goal.fit(spots);
        (self.follows, self.flight) = (false, Some((goal.target, goal.reach + Vec2::splat(room))));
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
    fn zooming_keeps_the_point_under_the_pointer_and_up_is_up() {
        let (mut camera, spot) = (Camera::default(), Spot::new(0.5, 0.25, 0.0));
        let pointer = camera.lens(RECT).project(spot);
        assert_eq!(pointer, Pos2::new(500.0, 200.0));
        camera.zoom(3.0, pointer, RECT);
        assert!(camera.lens(RECT).project(spot).distance(pointer) < 0.01);
        assert!((camera.lens(RECT).zoom - 600.0).abs() < 0.01);
    }
}

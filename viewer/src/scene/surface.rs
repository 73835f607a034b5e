//! A 2D field as a lit surface, with its values as heights.

use arborage::Field;
use nalgebra::Vector3;

use super::Corner;
use crate::camera::Spot;
use crate::model::Model;
use crate::palette::Palette;

/// A larger field is drawn from every few cells.
const MOST_CELLS: usize = 20_000;

pub(super) fn add(field: &Field, model: &Model, palette: &Palette, corners: &mut Vec<Corner>) {
    let [width, height, _] = field.size;
    let stride = (field.values.len() as f64 / MOST_CELLS as f64).sqrt().ceil() as usize;
    let spot = |x: usize, y: usize| model.ground(field, y.min(height - 1) * width + x.min(width - 1));
    let sun = Vector3::new(-0.4, -0.3, 0.85).normalize();
    let corner = |x: usize, y: usize| {
        let along_x = spot(x + stride, y) - spot(x.saturating_sub(stride), y);
        let along_y = spot(x, y + stride) - spot(x, y.saturating_sub(stride));
        let light = along_x.cross(&along_y).normalize().dot(&sun);
        let own: Spot = spot(x, y);
        let colour = palette.ground(
            (own.z / crate::model::RELIEF as f32 + 0.5).clamp(0.0, 1.0),
            if light.is_nan() { 1.0 } else { light.abs() },
        );
        Corner { spot: own.into(), colour: colour.to_array() }
    };
    for (x, y) in (0..height - 1).step_by(stride).flat_map(|y| (0..width - 1).step_by(stride).map(move |x| (x, y))) {
        let quad = [(x, y), (x + stride, y), (x, y + stride), (x + stride, y + stride)].map(|(x, y)| corner(x, y));
        if quad.iter().all(|corner| corner.spot[2].is_finite()) {
            corners.extend([0, 1, 2, 2, 1, 3].map(|index| quad[index]));
        }
    }
}

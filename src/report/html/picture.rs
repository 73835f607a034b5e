//! Flat pictures of a look, for print and where scripts are off. They are rasters, which do not grow with the neuron.

use base64::Engine;
use nalgebra::Vector3;

use super::palette::Ink;
use super::scene::{Look, Scene};
use crate::analysis::Analysis;
use crate::base::statistics::{larger, share};
use crate::geometry::{Bounds, Point};
use crate::report::figure::{axis_to_look_along, is_y_down};
use crate::tree::NONE;

const MARGIN: f64 = 0.04;

/// A view along one axis.
#[derive(Clone, Copy)]
pub(super) struct Projection {
    /// The axes that run across and upright.
    pub axes: [usize; 2],
    /// Whether the second runs down.
    is_down: bool,
}

impl Projection {
    pub fn new(axes: [usize; 2], analysis: &Analysis) -> Self {
        Self { axes, is_down: axes[1] == 1 && is_y_down(analysis) }
    }

    /// The broadest view of a box.
    pub fn of(bounds: Bounds, analysis: &Analysis) -> Self {
        let axes = match axis_to_look_along(bounds) {
            0 => [1, 2],
            1 => [0, 2],
            _ => [0, 1],
        };
        Self::new(axes, analysis)
    }

    /// The ways to the right, and up.
    pub fn ways(self) -> [Vector3<f64>; 2] {
        [Vector3::ith(self.axes[0], 1.0), Vector3::ith(self.axes[1], if self.is_down { -1.0 } else { 1.0 })]
    }

    /// How far `point` shows to the right of the top left corner of `bounds`, and below it.
    #[inline]
    pub fn offset(self, bounds: Bounds, point: Point) -> [f64; 2] {
        let [across, upright] = self.axes;
        let below =
            if self.is_down { point[upright] - bounds.min[upright] } else { bounds.max[upright] - point[upright] };
        [point[across] - bounds.min[across], below]
    }

    pub fn name(self) -> String {
        let [across, upright] = self.axes.map(|axis| ["x", "y", "z"][axis]);
        format!("{across} right, {upright} {}", if self.is_down { "down" } else { "up" })
    }
}

pub(super) struct Raster {
    pub size: [usize; 2],
    pub inks: Vec<Ink>,
}

impl Raster {
    /// Half as wide and high. Of each four pixels the lowest ink shows.
    fn halved(&self) -> Self {
        let size = self.size.map(|side| side.div_ceil(2));
        let mut inks = vec![Ink::BLANK; size[0] * size[1]];
        for (y, row) in self.inks.chunks(self.size[0]).enumerate() {
            for (x, &ink) in row.iter().enumerate() {
                inks[y / 2 * size[0] + x / 2] = ink.min(inks[y / 2 * size[0] + x / 2]);
            }
        }
        Self { size, inks }
    }

    /// A `data:` address that holds the picture as PNG.
    pub fn address(&self) -> String {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(Vec::from_iter(Ink::all().rev().flat_map(Ink::colour)));
        encoder.set_compression(png::Compression::Fastest);
        encoder.set_filter(png::Filter::NoFilter);
        // Reversed so that blank is 0, of which the fast compressor makes short work.
        let indices = Vec::from_iter(self.inks.iter().map(|ink| Ink::BLANK.number() - ink.number()));
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&indices))
            .expect("the size fits the inks");
        format!("data:image/png;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
    }

    /// The same, made smaller until it fits in `budget` bytes.
    pub fn address_within(&self, budget: usize) -> String {
        let address = self.address();
        if address.len() > budget && self.inks.len() > 1000 { self.halved().address_within(budget) } else { address }
    }
}

pub(super) struct Picture {
    view: Projection,
    frame: Bounds,
    /// Pixels for each unit of length.
    pub scale: f64,
    margin: f64,
    pub raster: Raster,
}

impl Picture {
    /// `side` is the pixels along the longest side of the scene's frame.
    pub fn of(scene: &Scene, look: &Look, view: Projection, side: usize) -> Self {
        let extent = scene.frame.max - scene.frame.min;
        let (scale, margin) = (share(side as f64, extent.max()), (MARGIN * side as f64).max(2.0));
        let size = view.axes.map(|axis| (extent[axis] * scale + 2.0 * margin) as usize + 2);
        let raster = Raster { size, inks: vec![Ink::BLANK; size[0] * size[1]] };
        let mut picture = Self { view, frame: scene.frame, scale, margin, raster };
        let is_sparse = look.strokes.iter().all(|stroke| stroke.inks.len() < 20_000);
        let is_bold = is_sparse && side >= 200;
        for stroke in &look.strokes {
            let cable = &scene.cables[stroke.cable.0];
            for ((&from, &up), &ink) in cable.points.iter().zip(&cable.parents).zip(&stroke.inks) {
                if up != NONE {
                    picture.line(picture.pixel(from), picture.pixel(cable.points[up as usize]), is_bold, ink);
                }
            }
        }
        picture
    }

    #[inline]
    pub fn pixel(&self, point: Point) -> [f64; 2] {
        let [x, y] = self.view.offset(self.frame, point);
        [x * self.scale + self.margin, y * self.scale + self.margin]
    }

    #[inline]
    fn line(&mut self, [x, y]: [f64; 2], [to_x, to_y]: [f64; 2], is_bold: bool, ink: Ink) {
        let length = larger((to_x - x).abs(), (to_y - y).abs()) + 1.0;
        if length < 2.0 {
            // Most lines of a large neuron are shorter than a pixel, and the next one draws this one's other end.
            return self.dab(x as i32 as usize, y as i32 as usize, is_bold, ink);
        }
        // A line from a stray point is not followed far.
        let steps = (length as usize).min(4 * self.raster.size[0].max(self.raster.size[1]));
        let (across, down) = ((to_x - x) / length, (to_y - y) / length);
        for step in (0..steps as u32).map(f64::from) {
            self.dab((x + across * step) as i32 as usize, (y + down * step) as i32 as usize, is_bold, ink);
        }
    }

    #[inline]
    fn dab(&mut self, x: usize, y: usize, is_bold: bool, ink: Ink) {
        let Raster { size: [width, height], inks } = &mut self.raster;
        if x >= *width - 1 || y >= *height - 1 {
            return;
        }
        let corner = y * *width + x;
        inks[corner] = inks[corner].min(ink);
        if is_bold {
            for at in [corner + 1, corner + *width, corner + *width + 1] {
                inks[at] = inks[at].min(ink);
            }
        }
    }
}

//! Small pictures of trees. They are rasters, so that a page's size does not grow with the neuron's.

use base64::Engine;
use colorous::Color;

use crate::figure::{Paper, axis_to_look_along, ramp};
use crate::geometry::{Bounds, Point};
use crate::statistics::share;

/// Palette entries after the shades. Where lines cross, the lowest entry shows, so doubt is never hidden.
pub(super) const SHADES: u8 = 32;
pub(super) const UNCOVERED: u8 = SHADES;
pub(super) const FAINT: u8 = SHADES + 1;
const BLANK: u8 = SHADES + 2;
const MARGIN: f64 = 0.04;

pub(super) fn colour(entry: u8) -> Color {
    let grey = |level| Color { r: level, g: level, b: level };
    match entry {
        UNCOVERED => grey(170),
        FAINT => grey(222),
        BLANK => grey(255),
        shade => {
            let [r, g, b] = ramp(f64::from(shade) / f64::from(SHADES - 1), Paper::Light);
            Color { r, g, b }
        }
    }
}

pub(super) fn shade(value: f64) -> u8 {
    (value.clamp(0.0, 1.0) * f64::from(SHADES - 1) + 0.5) as u8
}

pub(super) struct Raster {
    pub size: [usize; 2],
    pub entries: Vec<u8>,
}

impl Raster {
    /// This picture on top of another of the same size.
    pub fn over(mut self, behind: &Self) -> Self {
        self.entries.iter_mut().zip(&behind.entries).for_each(|(own, behind)| *own = (*own).min(*behind));
        self
    }

    /// Half as wide and high. Of each four pixels the lowest entry shows.
    pub fn halved(&self) -> Self {
        let size = self.size.map(|side| side.div_ceil(2));
        let mut entries = vec![BLANK; size[0] * size[1]];
        for (y, row) in self.entries.chunks(self.size[0]).enumerate() {
            row.iter()
                .enumerate()
                .for_each(|(x, &entry)| entries[y / 2 * size[0] + x / 2] = entry.min(entries[y / 2 * size[0] + x / 2]));
        }
        Self { size, entries }
    }

    /// A `data:` address that holds the picture as PNG.
    pub fn address(&self) -> String {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette((0..=BLANK).rev().flat_map(|entry| colour(entry).into_array()).collect::<Vec<_>>());
        encoder.set_compression(png::Compression::Fastest);
        encoder.set_filter(png::Filter::NoFilter);
        // Reversed so that blank is 0, of which the fast compressor makes short work.
        let indices: Vec<u8> = self.entries.iter().map(|entry| BLANK - entry).collect();
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&indices))
            .expect("the size fits the entries");
        format!("data:image/png;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes))
    }
}

/// A view of a box along one axis.
#[derive(Clone, Copy)]
pub(super) struct Projection {
    pub bounds: Bounds,
    /// The axes that run right and up.
    pub axes: [usize; 2],
}

impl Projection {
    /// The broadest view, and the next if the box has any depth.
    pub fn of(bounds: Bounds) -> Vec<Self> {
        let extent = bounds.max - bounds.min;
        let views = match axis_to_look_along(bounds) {
            0 => [[1, 2], [1, 0]],
            1 => [[0, 2], [0, 1]],
            _ => [[0, 1], [0, 2]],
        };
        views.into_iter().take(if extent.min() > 0.0 { 2 } else { 1 }).map(|axes| Self { bounds, axes }).collect()
    }

    pub fn name(&self) -> String {
        format!("{} right, {} up", ["x", "y", "z"][self.axes[0]], ["x", "y", "z"][self.axes[1]])
    }

    /// Lines with a palette entry at each end. `side` is the pixels along the box's longest side.
    pub fn draw(&self, lines: &[([Point; 2], [u8; 2])], side: usize) -> Raster {
        let extent = self.bounds.max - self.bounds.min;
        let scale = share(side as f64, extent.max());
        let margin = (MARGIN * side as f64).max(2.0);
        let size = self.axes.map(|axis| (extent[axis] * scale + 2.0 * margin) as usize + 2);
        let pixel = |point: &Point| {
            let [right, up] = self.axes;
            [
                (point[right] - self.bounds.min[right]) * scale + margin,
                (self.bounds.max[up] - point[up]) * scale + margin,
            ]
        };
        let mut entries = vec![BLANK; size[0] * size[1]];
        let pen = if lines.len() < 20_000 && side >= 200 { 2 } else { 1 };
        for (ends, shades) in lines {
            let [from, to] = ends.each_ref().map(pixel);
            let length = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()) + 1.0;
            let rise = [to[0] - from[0], to[1] - from[1], f64::from(shades[1]) - f64::from(shades[0])]
                .map(|rise| rise / length);
            for step in 0..length.min(4.0 * side as f64) as i32 + 1 {
                let [x, y, entry] = [0, 1, 2].map(|part| {
                    ([from[0], from[1], f64::from(shades[0]) + 0.5][part] + rise[part] * f64::from(step)) as i32
                        as usize
                });
                if x < size[0] - pen && y < size[1] - pen {
                    let corner = y * size[0] + x;
                    for at in
                        [corner, corner + pen - 1, corner + (pen - 1) * size[0], corner + (pen - 1) * (size[0] + 1)]
                    {
                        entries[at] = entries[at].min(entry as u8);
                    }
                }
            }
        }
        Raster { size, entries }
    }
}

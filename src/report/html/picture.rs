//! Small pictures of trees. They are rasters, so that a page's size does not grow with the neuron's.

use base64::Engine;
use colorous::Color;

use crate::base::statistics::{larger, share};
use crate::geometry::{Bounds, Point};
use crate::report::figure::{self, axis_to_look_along, ramp};
use crate::score::hotspots::ErrorKind;

/// Palette entries after the shades. Where lines cross, the lowest entry shows, so doubt is never hidden.
pub(super) const SHADES: u8 = 32;
pub(super) const UNCOVERED: u8 = SHADES;
pub(super) const LACKED: u8 = SHADES + 1;
pub(super) const FAINT: u8 = SHADES + 2;
const BLANK: u8 = SHADES + 3;
const MARGIN: f64 = 0.04;

/// The colour of each entry.
pub(super) type Palette = fn(u8) -> Color;

pub(super) fn colour(entry: u8) -> Color {
    let grey = |level| Color { r: level, g: level, b: level };
    match entry {
        UNCOVERED => grey(170),
        LACKED => {
            let [r, g, b] = figure::LACKED;
            Color { r, g, b }
        }
        FAINT => grey(222),
        BLANK => grey(255),
        shade => {
            let [r, g, b] = ramp(f64::from(shade) / f64::from(SHADES - 1));
            Color { r, g, b }
        }
    }
}

/// A picture of errors has a palette of its own, since each further entry lengthens the codes of all pictures.
pub(super) const RIGHT: u8 = FAINT;

/// The later kinds are the rarer, and show on top.
pub(super) fn error_entry(kind: ErrorKind) -> u8 {
    RIGHT - 1 - kind as u8
}

pub(super) fn error_colour(entry: u8) -> Color {
    let kind = ErrorKind::ALL.into_iter().find(|&kind| error_entry(kind) == entry);
    let [r, g, b] = kind.map_or([if entry == RIGHT { 195 } else { 255 }; 3], figure::error_colour);
    Color { r, g, b }
}

pub(super) fn shade(value: f64) -> u8 {
    (value.clamp(0.0, 1.0) * f64::from(SHADES - 1) + 0.5) as u8
}

pub(super) struct Raster {
    pub size: [usize; 2],
    pub entries: Vec<u8>,
}

/// Each view's picture on top of another of the same size.
pub(super) fn over(mut pictures: Vec<Raster>, behind: &[Raster]) -> Vec<Raster> {
    for (picture, behind) in pictures.iter_mut().zip(behind) {
        picture.entries.iter_mut().zip(&behind.entries).for_each(|(own, behind)| *own = (*own).min(*behind));
    }
    pictures
}

impl Raster {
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
    pub fn address(&self, colour: Palette) -> String {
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
}

/// One view of a picture, while it is drawn.
struct Sketch {
    view: Projection,
    /// Pixels for each unit of length.
    scale: f64,
    margin: f64,
    raster: Raster,
}

/// Draws lines into several views at once, and keeps none of them.
pub(super) struct Canvas {
    sketches: Vec<Sketch>,
    side: usize,
    /// The width of a line in pixels, 1 or 2.
    pen: usize,
}

impl Canvas {
    /// `side` is the pixels along the box's longest side. The more `lines` are to come, the finer each is.
    pub fn new(views: &[Projection], side: usize, lines: usize) -> Self {
        let sketch = |&view: &Projection| {
            let extent = view.bounds.max - view.bounds.min;
            let (scale, margin) = (share(side as f64, extent.max()), (MARGIN * side as f64).max(2.0));
            let size = view.axes.map(|axis| (extent[axis] * scale + 2.0 * margin) as usize + 2);
            Sketch { view, scale, margin, raster: Raster { size, entries: vec![BLANK; size[0] * size[1]] } }
        };
        Self {
            sketches: views.iter().map(sketch).collect(),
            side,
            pen: if lines < 20_000 && side >= 200 { 2 } else { 1 },
        }
    }

    /// A line with a palette entry at each end.
    #[inline]
    pub fn line(&mut self, [from, to]: [Point; 2], shades: [u8; 2]) {
        for sketch in &mut self.sketches {
            let ((x, y), (to_x, to_y)) = (sketch.pixel(from), sketch.pixel(to));
            let length = larger((to_x - x).abs(), (to_y - y).abs()) + 1.0;
            if length < 2.0 {
                // Most lines of a large neuron are shorter than a pixel, and the next one draws this one's other end.
                sketch.dab(x as i32 as usize, y as i32 as usize, self.pen, shades[0]);
                continue;
            }
            let (shade, rise) = (f64::from(shades[0]) + 0.5, f64::from(shades[1]) - f64::from(shades[0]));
            let per_step = length.recip();
            for step in 0..=(length as i32).min(4 * self.side as i32) {
                let along = f64::from(step) * per_step;
                let (x, y) = ((x + (to_x - x) * along) as i32, (y + (to_y - y) * along) as i32);
                sketch.dab(x as usize, y as usize, self.pen, (shade + rise * along) as u8);
            }
        }
    }

    pub fn finish(self) -> Vec<Raster> {
        self.sketches.into_iter().map(|sketch| sketch.raster).collect()
    }
}

impl Sketch {
    fn pixel(&self, point: Point) -> (f64, f64) {
        let (Projection { bounds, axes: [right, up] }, scale) = (self.view, self.scale);
        ((point[right] - bounds.min[right]) * scale + self.margin, (bounds.max[up] - point[up]) * scale + self.margin)
    }

    #[inline]
    fn dab(&mut self, x: usize, y: usize, pen: usize, entry: u8) {
        let Raster { size: [width, height], entries } = &mut self.raster;
        if x >= *width - pen || y >= *height - pen {
            return;
        }
        let corner = y * *width + x;
        entries[corner] = entries[corner].min(entry);
        if pen == 2 {
            for at in [corner + 1, corner + *width, corner + *width + 1] {
                entries[at] = entries[at].min(entry);
            }
        }
    }
}

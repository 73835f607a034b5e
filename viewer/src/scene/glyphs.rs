//! The paper's encodings of consistency, as strokes.

use arborage::Center;
use egui::Color32;

use super::{Key, Stroke};
use crate::model::{Line, Outline};
use crate::palette::{FIVE_NUMBERS, Palette};
use crate::settings::Encoding;

/// With more members than this, a variational glyph has a ring for every few of them.
const MOST_RINGS: usize = 8;
/// A glyph for a value of 0 would vanish, and with it what most needs to be seen.
const THINNEST: f32 = 0.12;

/// One layer of a graduated glyph: its colour, and its size at each vertex from 0 to 1.
pub(super) type Ring = (Color32, Vec<f32>);

/// Rings as large as each member's distance from the mean, the largest first.
pub(super) fn variational(center: &Center, palette: &Palette) -> (Vec<Ring>, Key) {
    let members = center.consistencies.len();
    let widest = center.spreads.iter().map(|spread| spread.max_deviation).fold(0.0, f64::max);
    let count = members.min(MOST_RINGS);
    let inward = |ring: usize| ring as f32 / (count - 1).max(1) as f32;
    let mut rings: Vec<Ring> = (0..count).map(|ring| (palette.ring(inward(ring)), Vec::new())).collect();
    for (vertex, spread) in center.spreads.iter().enumerate() {
        let mut deviations: Vec<f64> =
            center.consistencies.iter().map(|values| (values[vertex] - spread.mean).abs()).collect();
        deviations.sort_by(|a, b| b.total_cmp(a));
        for (ring, (_, sizes)) in rings.iter_mut().enumerate() {
            sizes.push((deviations[(inward(ring) * (members - 1) as f32).round() as usize] / widest.max(1e-9)) as f32);
        }
    }
    (rings, Key::Rings(widest as f32))
}

/// Rings as large as the five numbers, the maximum first.
pub(super) fn statistical(center: &Center) -> Vec<Ring> {
    let sizes = |ring: usize| center.spreads.iter().map(|spread| spread.five_numbers[4 - ring] as f32).collect();
    FIVE_NUMBERS.iter().enumerate().map(|(ring, &(_, colour))| (colour, sizes(ring))).collect()
}

pub(super) struct Brush<'a> {
    strokes: &'a mut Vec<Stroke>,
    palette: &'a Palette,
    outline: &'a Outline,
    /// The width of plain cable, and of a glyph for a value of 1. Both shrink as the tree gets denser.
    cable: f32,
    glyph: f32,
    /// How much wider plain cable is drawn where its value is 0.
    halo: f32,
}

/// The values at both ends of a line; `None` if no label covers it.
#[inline]
fn at_ends(line: &Line, values: &[f32], encoding: Encoding) -> Option<[f32; 2]> {
    let (low, high) = (*values.get(line.vertices[0] as usize)?, *values.get(line.vertices[1] as usize)?);
    let along = if encoding == Encoding::Lines { [f32::from(high < low); 2] } else { line.along };
    (!low.is_nan()).then(|| along.map(|along| low + (high - low) * along))
}

impl<'a> Brush<'a> {
    /// `vertices` is the same for all trees of an ensemble, so that equal glyphs mean equal values.
    pub fn new(strokes: &'a mut Vec<Stroke>, palette: &'a Palette, outline: &'a Outline, vertices: usize) -> Self {
        let cable = 14.0 / (outline.lines.len() as f32).powf(0.25);
        let cable = if palette.is_over_image { 2.0 } else { cable.clamp(1.0, 3.4) };
        Self { strokes, palette, outline, cable, glyph: (250.0 / (vertices as f32).sqrt()).clamp(4.0, 46.0), halo: 0.0 }
    }

    /// For one of `count` trees on top of each other: thinner, but wide enough to show from below where it disagrees.
    pub fn stacked(&mut self, count: usize) -> &mut Self {
        let weight = (count as f32).powf(-0.2).max(0.55);
        (self.cable, self.glyph) = (self.cable * weight, self.glyph * weight);
        self.halo = if count > 1 { (24.0 / count as f32).min(4.0) } else { 0.0 };
        self
    }

    /// `style` gives a line's colours and widths.
    #[inline]
    fn lines(&mut self, style: impl Fn(&Line) -> ([Color32; 2], [f32; 2])) {
        self.strokes.extend(self.outline.lines.iter().map(|line| {
            let (colours, widths) = style(line);
            Stroke { ends: line.ends.map(Into::into), colours: colours.map(|colour| colour.to_array()), widths }
        }));
    }

    /// The lines whose lower node has a share above 0. As a `halo` they show on both sides of the cable on top.
    pub fn lacked(&mut self, shares: &[f32], halo: bool) {
        let colours = [self.palette.lacked.to_array(); 2];
        for line in &self.outline.lines {
            let share = shares[line.vertices[0] as usize];
            if share > 0.0 {
                let width = if halo { 1.0 + 12.0 * share.sqrt() } else { 1.3 * self.cable };
                self.strokes.push(Stroke { ends: line.ends.map(Into::into), colours, widths: [width; 2] });
            }
        }
    }

    fn discs(&mut self, values: &[f32], style: impl Fn(f32) -> (Color32, f32)) {
        self.strokes.extend(self.outline.spots.iter().zip(values).filter(|(_, value)| !value.is_nan()).map(
            |(&spot, &value)| {
                let (colour, width) = style(value);
                Stroke { ends: [spot.into(); 2], colours: [colour.to_array(); 2], widths: [width; 2] }
            },
        ));
    }

    /// `weight` is relative to the usual width of cable.
    pub fn plain(&mut self, colour: Color32, weight: f32) {
        self.plain_lines(&self.outline.lines, colour, weight);
    }

    /// The same with other lines than the outline's.
    pub fn plain_lines(&mut self, lines: &[Line], colour: Color32, weight: f32) {
        let width = self.cable * weight;
        self.strokes.extend(lines.iter().map(|line| Stroke {
            ends: line.ends.map(Into::into),
            colours: [colour.to_array(); 2],
            widths: [width; 2],
        }));
    }

    /// One value for each vertex, as colour and perhaps as width.
    pub fn encode(&mut self, values: &[f32], encoding: Encoding) {
        let (palette, cable, glyph) = (self.palette, self.cable, self.glyph);
        let (base, gain) = match encoding {
            Encoding::Cable => (cable + self.halo, -self.halo),
            Encoding::Vertices => (0.5 * cable, 0.0),
            Encoding::Lines | Encoding::Ribbons => (0.5 * glyph * THINNEST, 0.5 * glyph * (1.0 - THINNEST)),
        };
        self.lines(|line| match at_ends(line, values, encoding) {
            Some(ends) => (ends.map(|value| palette.shade(value)), ends.map(|value| base + gain * value)),
            None => ([palette.uncovered; 2], [0.55 * cable; 2]),
        });
        if encoding == Encoding::Vertices || self.outline.lines.is_empty() {
            self.discs(values, |value| {
                (palette.shade(value), 0.8 * glyph * (2.0 * THINNEST + (1.0 - 2.0 * THINNEST) * value))
            });
        }
    }

    pub fn graduated(&mut self, rings: &[Ring], encoding: Encoding) {
        let glyph = self.glyph;
        self.plain(self.palette.uncovered, 0.55);
        for (colour, sizes) in rings {
            if encoding == Encoding::Vertices {
                self.discs(sizes, |size| (*colour, 1.25 * glyph * size));
            } else {
                self.lines(|line| {
                    ([*colour; 2], at_ends(line, sizes, encoding).unwrap_or_default().map(|size| 0.7 * glyph * size))
                });
            }
        }
    }
}

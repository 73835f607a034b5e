//! The paper's encodings of consistency, as strokes. Size goes by the shortfall from 1, so that what is wrong is large.

use arborage::figure::Ring;
use egui::Color32;

use super::Stroke;
use crate::model::{Line, Outline};
use crate::palette::{Palette, rgb};
use crate::settings::Encoding;

/// The size of a glyph for a consistency of 1, as a share of that for 0.
const SMALLEST: f32 = 0.15;

pub(super) struct Brush<'a> {
    strokes: &'a mut Vec<Stroke>,
    palette: &'a Palette,
    outline: &'a Outline,
    /// The width of plain cable, and of the largest glyph. Both shrink as the tree gets denser.
    cable: f32,
    glyph: f32,
    /// How much wider plain cable is drawn where its value is 0.
    halo: f32,
}

/// The values at both ends of a line. One that is on no edge of the tree has no counterpart, and so 0.
#[inline]
fn at_ends(line: &Line, values: &[f32]) -> [f32; 2] {
    let [low, high] = line.vertices.map(|vertex| values.get(vertex as usize).copied().unwrap_or(0.0));
    line.along.map(|along| low + (high - low) * along)
}

/// The same for an edge that has the `worse` of its vertices' values all along.
#[inline]
fn at_worse_end(line: &Line, values: &[f32], worse: fn(f32, f32) -> f32) -> [f32; 2] {
    let [low, high] = at_ends(&Line { along: [0.0, 1.0], ..*line }, values);
    [worse(low, high); 2]
}

impl<'a> Brush<'a> {
    /// `vertices` is the same for all trees of an ensemble, so that equal glyphs mean equal values.
    pub fn new(strokes: &'a mut Vec<Stroke>, palette: &'a Palette, outline: &'a Outline, vertices: usize) -> Self {
        let glyph = (250.0 / (vertices as f32).sqrt()).clamp(4.0, 46.0);
        let mut brush = Self { strokes, palette, outline, cable: 0.0, glyph, halo: 0.0 };
        brush.match_width_to(outline);
        brush
    }

    /// Takes the width of plain cable that suits `outline`.
    pub fn match_width_to(&mut self, outline: &Outline) {
        let cable = 14.0 / (outline.lines.len() as f32).powf(0.25);
        self.cable = if self.palette.is_over_image { 2.0 } else { cable.clamp(1.0, 3.4) };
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

    fn disc(&mut self, vertex: usize, colour: Color32, width: f32) {
        let spot = self.outline.spots[vertex].into();
        self.strokes.push(Stroke { ends: [spot; 2], colours: [colour.to_array(); 2], widths: [width; 2] });
    }

    /// Plain cable is drawn wider where its value is low, so that a short bad stretch shows in a small picture.
    pub fn stressing_low_values(&mut self) -> &mut Self {
        self.halo = self.halo.max(0.9 * self.cable);
        self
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
        let size = |value: f32| SMALLEST + (1.0 - SMALLEST) * (1.0 - value);
        let halo = self.halo;
        let width = |value: f32| match encoding {
            Encoding::Cable => cable + halo * (1.0 - value),
            Encoding::Vertices => 0.5 * cable,
            Encoding::Lines | Encoding::Ribbons => 0.5 * glyph * size(value),
        };
        self.lines(|line| {
            let ends =
                if encoding == Encoding::Lines { at_worse_end(line, values, f32::min) } else { at_ends(line, values) };
            (ends.map(|value| palette.shade(value)), ends.map(width))
        });
        if encoding == Encoding::Vertices || self.outline.lines.is_empty() {
            let mut worst_last = Vec::from_iter(0..values.len());
            worst_last.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
            for vertex in worst_last {
                self.disc(vertex, palette.shade(values[vertex]), 0.8 * glyph * size(values[vertex]).max(0.25));
            }
        }
    }

    pub fn graduated(&mut self, rings: &[Ring], encoding: Encoding) {
        // A neuron's forks and tips crowd together, where those of a drawn tree are spread out.
        let glyph = if self.outline.lines.len() > self.outline.spots.len() { 0.8 * self.glyph } else { self.glyph };
        for ring in rings {
            let colour = rgb(ring.colour);
            let sizes = Vec::from_iter(ring.sizes.iter().map(|&size| size as f32));
            if encoding == Encoding::Vertices {
                for (vertex, size) in sizes.iter().enumerate() {
                    self.disc(vertex, colour, 1.25 * glyph * size);
                }
                continue;
            }
            self.lines(|line| {
                let ends = if encoding == Encoding::Lines {
                    at_worse_end(line, &sizes, f32::max)
                } else {
                    at_ends(line, &sizes)
                };
                ([colour; 2], ends.map(|size| 0.7 * glyph * size))
            });
        }
    }
}

//! Axes, and the two ways in which a figure makes room for any number of algorithms: a row or a panel for each.

use super::svg::{Anchor, GREY, GRID, INK, LETTER, MARGIN, Pixel, STRIPE, Svg, width_of};
use crate::base::numbers::{round_below, rounded};
use crate::report::text::abridged;

const WIDEST_NAME: usize = 40;
/// The room for the numbers and the name of an axis.
pub(super) const AXIS: f64 = 38.0;

/// From values to pixels, along x or y.
pub(super) struct Axis {
    range: [f64; 2],
    pixels: [f64; 2],
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Between round numbers that take in `least` and `most`, which are 0 or more.
    pub fn spanning([least, most]: [f64; 2], pixels: [f64; 2]) -> Self {
        let [least, most] = if least < most { [least, most] } else { [0.0, most.max(1.0)] };
        let step = round_below((most - least) / ((pixels[1] - pixels[0]).abs() / 80.0).clamp(2.0, 5.0));
        let [first, last] = [(least / step + 1e-9).floor(), (most / step - 1e-9).ceil()];
        let ticks = (first as u64..=last as u64).map(|tick| rounded(tick as f64 * step));
        Self { range: [first * step, last * step], pixels, ticks: ticks.map(|own| (own, own.to_string())).collect() }
    }

    /// The same from 0.
    pub fn up_to(most: f64, pixels: [f64; 2]) -> Self {
        Self::spanning([0.0, most], pixels)
    }

    /// The same, but ending at `most`, which is above 0.
    pub fn ending_at(most: f64, pixels: [f64; 2]) -> Self {
        let mut ticks = Self::up_to(most, pixels).ticks;
        ticks.retain(|&(value, _)| value <= most);
        Self { range: [0.0, most], pixels, ticks }
    }

    pub fn new(range: [f64; 2], pixels: [f64; 2], ticks: Vec<(f64, String)>) -> Self {
        Self { range, pixels, ticks }
    }

    /// A value beyond it is put at its end.
    pub fn at(&self, value: f64) -> f64 {
        let ([low, high], [start, end]) = (self.range, self.pixels);
        start + (end - start) * ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    pub fn end(&self) -> f64 {
        self.range[1]
    }

    /// As the axis of x: its lines from `top` to `bottom`, and its numbers below.
    pub fn draw_across(&self, svg: &mut Svg, [top, bottom]: [f64; 2]) {
        for (value, label) in &self.ticks {
            svg.line(&[[self.at(*value), top], [self.at(*value), bottom + 3.0]], GRID, 1.0);
            svg.text([self.at(*value), bottom + 11.0], Anchor::Middle, GREY, label);
        }
    }

    /// As the axis of y.
    pub fn draw_upward(&self, svg: &mut Svg, [left, right]: [f64; 2]) {
        for (value, label) in &self.ticks {
            svg.line(&[[left - 3.0, self.at(*value)], [right, self.at(*value)]], GRID, 1.0);
            svg.text([left - 5.0, self.at(*value)], Anchor::End, GREY, label);
        }
    }
}

/// A row for each name, with the names on the left.
pub(super) struct Rows {
    /// Of the room beside the names.
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    pub height: f64,
}

impl Rows {
    /// `width` is that of the room beside the names.
    pub fn draw<'a>(svg: &mut Svg, names: impl IntoIterator<Item = &'a str>, top: f64, width: f64) -> Self {
        let names = Vec::from_iter(names.into_iter().map(|name| abridged(name, WIDEST_NAME)));
        let height = (200.0 / names.len() as f64).clamp(17.0, 40.0).round();
        let left = 2.0 * MARGIN + names.iter().map(|name| width_of(name)).fold(0.0, f64::max);
        let rows = Self { left, right: left + width, top, bottom: top + height * names.len() as f64, height };
        for (row, name) in names.iter().enumerate() {
            let y = rows.middle(row);
            if row % 2 == 0 {
                svg.rectangle([MARGIN, y - height / 2.0], [rows.right, y + height / 2.0], STRIPE);
            }
            svg.text([left - 8.0, y], Anchor::End, INK, name);
        }
        rows
    }

    pub fn middle(&self, row: usize) -> f64 {
        self.top + self.height * (row as f64 + 0.5)
    }

    /// Names the axis below, and gives how far down that reaches.
    pub fn name_axis(&self, svg: &mut Svg, name: &str) -> f64 {
        svg.text([self.left.midpoint(self.right), self.bottom + AXIS - 10.0], Anchor::Middle, INK, name);
        self.bottom + AXIS
    }
}

/// Square panels that share their axes.
pub(super) struct Panels {
    count: usize,
    columns: usize,
    pub side: f64,
    top: f64,
}

/// The pixels of one panel, as an [`Axis`] takes them.
pub(super) struct Panel {
    pub across: [f64; 2],
    /// From the bottom.
    pub upward: [f64; 2],
}

impl Panels {
    const LEFT: f64 = 30.0;
    /// Each panel's room for numbers on its left, and for its name above and numbers below.
    const GAPS: Pixel = [44.0, 48.0];

    pub fn new(svg: &Svg, count: usize) -> Self {
        let (columns, side) = match count {
            ..=1 => (1, 340.0),
            2 | 4 => (2, 260.0),
            3 | 5..=9 => (3, 200.0),
            _ => (6, 130.0),
        };
        Self { count, columns, side, top: svg.top() }
    }

    /// With its name above it.
    pub fn panel(&self, svg: &mut Svg, place: usize, name: &str) -> Panel {
        let left = Self::LEFT + Self::GAPS[0] + (place % self.columns) as f64 * (self.side + Self::GAPS[0]);
        let top = self.top + 22.0 + (place / self.columns) as f64 * (self.side + Self::GAPS[1]);
        let name = abridged(name, ((self.side + 30.0) / LETTER) as usize);
        svg.text([left + self.side / 2.0, top - 12.0], Anchor::Middle, INK, &name);
        Panel { across: [left, left + self.side], upward: [top + self.side, top] }
    }

    /// Names the axes of all.
    pub fn finish(&self, mut svg: Svg, across: &str, upward: &str) -> String {
        let right = Self::LEFT + self.columns as f64 * (self.side + Self::GAPS[0]);
        let bottom = self.top + self.count.div_ceil(self.columns) as f64 * (self.side + Self::GAPS[1]);
        svg.text([(Self::LEFT + Self::GAPS[0]).midpoint(right), bottom + 4.0], Anchor::Middle, INK, across);
        svg.upright_text([Self::LEFT - 6.0, self.top.midpoint(bottom)], upward);
        svg.finish([right + 8.0, bottom + 8.0])
    }
}

impl Panel {
    pub fn draw_axes(&self, svg: &mut Svg, x: &Axis, y: &Axis) {
        x.draw_across(svg, [self.upward[1], self.upward[0]]);
        y.draw_upward(svg, self.across);
    }
}

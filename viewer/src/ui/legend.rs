//! The strip below a figure: what its colours mean, and its scale.

use arborage::figure::{FIVE_NUMBERS, variational_colour};
use arborage::report::{brief, round_below};
use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, Vec2};

use crate::palette::{Palette, rgb};
use crate::scene::Key;

/// At a text scale of 1.
pub(super) const ROW: f32 = 24.0;
const RAMP: f32 = 120.0;
const LINE: f32 = 23.0;
const SOMA: f32 = 6.0;

/// Lettering in the figure's ink, at the figure's scale.
#[derive(Clone, Copy)]
pub(super) struct Pen<'a> {
    pub painter: &'a Painter,
    pub palette: &'a Palette,
    pub scale: f32,
}

enum Item {
    Words(String),
    /// Colours side by side, and their width together.
    Colours(Vec<Color32>, f32),
    /// Its width, and whether it is dashed.
    Line(f32, bool),
    Soma,
}

impl Pen<'_> {
    pub fn font(&self) -> FontId {
        FontId::proportional(13.0 * self.scale)
    }

    pub fn write(&self, at: Pos2, anchor: Align2, words: impl ToString) -> Rect {
        self.painter.text(at, anchor, words, self.font(), self.palette.ink)
    }

    /// A ring with a rim, which shows on a bright neurite as it does on the paper.
    pub fn ring(&self, middle: Pos2, radius: f32, colour: Color32) {
        for (width, colour) in [(4.0, self.palette.paper), (1.8, colour)] {
            self.painter.circle_stroke(middle, radius * self.scale, Stroke::new(width * self.scale, colour));
        }
    }

    pub fn line(&self, ends: [Pos2; 2], width: f32, colour: Color32, is_dashed: bool) {
        let stroke = Stroke::new(width * self.scale, colour);
        if is_dashed {
            self.painter.extend(egui::Shape::dashed_line(&ends, stroke, 5.0 * self.scale, 4.0 * self.scale));
        } else {
            self.painter.line_segment(ends, stroke);
        }
    }

    pub fn soma(&self, middle: Pos2) {
        self.painter.circle(
            middle,
            SOMA * self.scale,
            self.palette.ink,
            Stroke::new(1.5 * self.scale, self.palette.paper),
        );
    }

    fn items(&self, key: &Key) -> Vec<Item> {
        let words = |words: &str| Item::Words(words.into());
        let ramp = |steps: u8, colour: &dyn Fn(f32) -> Color32| {
            (0..=steps).map(|step| colour(f32::from(step) / f32::from(steps))).collect()
        };
        match key {
            Key::Shades(what) => vec![
                words(&format!("{what}:  0")),
                Item::Colours(ramp(39, &|at| self.palette.shade(at)), RAMP),
                words("1"),
            ],
            Key::Deviations => vec![
                words("Glyph width is a member's distance from the mean:  nearest"),
                Item::Colours(ramp(5, &|at| rgb(variational_colour(1.0 - f64::from(at)))), RAMP / 1.5),
                words("farthest"),
            ],
            Key::FiveNumbers => {
                let numbers = FIVE_NUMBERS
                    .iter()
                    .flat_map(|&(name, colour)| [Item::Colours(vec![rgb(colour)], 16.0), words(name)]);
                [words("Glyph width is 1 − consistency, over the members: ")].into_iter().chain(numbers).collect()
            }
            Key::Parameters(parameters) => vec![words(parameters)],
            Key::Line(width, is_dashed, what) => vec![Item::Line(*width, *is_dashed), words(what)],
            Key::Swatch(colour, what) => vec![Item::Colours(vec![*colour], 16.0), words(what)],
            Key::Soma => vec![Item::Soma, words("soma")],
        }
    }

    fn width(&self, item: &Item) -> f32 {
        match item {
            Item::Words(words) => {
                self.painter.layout_no_wrap(words.clone(), self.font(), self.palette.ink).size().x + 5.0 * self.scale
            }
            Item::Colours(_, width) => (width + 5.0) * self.scale,
            Item::Line(..) => (LINE + 5.0) * self.scale,
            Item::Soma => (2.0 * SOMA + 5.0) * self.scale,
        }
    }

    /// Lays `keys` out in rows upward from the bottom of `area`, and gives the height they take.
    pub fn legend(&self, keys: &[Key], area: Rect) -> f32 {
        let width = |item: &Item| self.width(item);
        let widest = keys.iter().map(|key| self.items(key).iter().map(width).sum()).fold(0.0, f32::max);
        if widest > area.width() && self.scale > 0.5 {
            return Self { scale: 0.9 * self.scale, ..*self }.legend(keys, area);
        }
        let start = area.left_bottom() + Vec2::new(8.0, -ROW / 2.0) * self.scale;
        let mut at = start;
        let is_swatch = |key: &&Key| matches!(key, Key::Swatch(..) | Key::Soma);
        for items in
            keys.iter().filter(|key| !is_swatch(key)).chain(keys.iter().filter(is_swatch)).map(|key| self.items(key))
        {
            if at.x > start.x && at.x + items.iter().map(width).sum::<f32>() > area.right() {
                at = Pos2::new(start.x, at.y - ROW * self.scale);
            }
            for item in &items {
                match item {
                    Item::Words(words) => _ = self.write(at, Align2::LEFT_CENTER, words),
                    Item::Colours(colours, whole) => self.band(at, colours, whole * self.scale),
                    Item::Line(width, is_dashed) => {
                        self.line([at, at + Vec2::X * LINE * self.scale], *width, self.palette.ink, *is_dashed)
                    }
                    Item::Soma => self.soma(at + Vec2::X * SOMA * self.scale),
                }
                at.x += width(item);
            }
            at.x += 16.0 * self.scale;
        }
        area.bottom() - at.y + ROW / 2.0 * self.scale
    }

    /// A mesh has no soft edges, so neighbouring colours meet cleanly.
    fn band(&self, at: Pos2, colours: &[Color32], width: f32) {
        let (mut mesh, size) = (egui::Mesh::default(), Vec2::new(width / colours.len() as f32, 10.0 * self.scale));
        for (index, &colour) in colours.iter().enumerate() {
            mesh.add_colored_rect(Rect::from_min_size(at + size * Vec2::new(index as f32, -0.5), size), colour);
        }
        self.painter.add(mesh);
    }

    /// A round length, ending at `end`. `zoom` is the points that one `unit` takes.
    pub fn scale_bar(&self, end: Pos2, zoom: f64, unit: &str, longest: f32) {
        let length = round_below(f64::from(longest) / zoom);
        let start = end - Vec2::X * (length * zoom) as f32;
        self.painter.line_segment([start, end], Stroke::new(2.5 * self.scale, self.palette.ink));
        self.write(
            start.lerp(end, 0.5) - Vec2::Y * 3.0 * self.scale,
            Align2::CENTER_BOTTOM,
            format!("{} {unit}", plain(length)),
        );
    }
}

/// A round number without trailing zeros.
pub(super) fn plain(number: f64) -> String {
    let words = brief(number);
    if words.contains('.') && !words.contains('e') {
        words.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scale_bars_are_round() {
        assert_eq!([0.034, 1.0, 19.9, 730.0].map(|limit| plain(round_below(limit))), ["0.02", "1", "10", "500"]);
    }
}

//! Colours. Every scale changes steadily in lightness, so none needs colour vision.

use arborage::figure::{LACKED, Paper, ramp};
use egui::Color32;

use crate::settings::Background;

const SHADES: usize = 256;
/// Vermilion, which reads on both backgrounds.
pub const ALARM: Color32 = Color32::from_rgb(213, 94, 0);

/// Maximum, third quartile, median, first quartile and minimum, from Okabe and Ito's colours for colour-blind readers.
pub const FIVE_NUMBERS: [(&str, Color32); 5] = [
    ("max", Color32::from_rgb(86, 180, 233)),
    ("Q3", Color32::from_rgb(0, 114, 178)),
    ("median", Color32::from_rgb(240, 228, 66)),
    ("Q1", Color32::from_rgb(213, 94, 0)),
    ("min", Color32::from_rgb(70, 35, 80)),
];

#[derive(Debug, Clone, PartialEq)]
pub struct Palette {
    pub paper: Color32,
    pub ink: Color32,
    /// Another tree, shown for comparison.
    pub faint: Color32,
    /// Cable that no label covers.
    pub uncovered: Color32,
    /// Cable that a member lacks.
    pub lacked: Color32,
    pub mark: Color32,
    shades: Vec<Color32>,
    is_dark: bool,
}

fn from(gradient: colorous::Gradient, at: f32) -> Color32 {
    let colour = gradient.eval_continuous(at.into());
    Color32::from_rgb(colour.r, colour.g, colour.b)
}

impl Palette {
    pub fn new(background: Background) -> Self {
        let is_dark = background == Background::Dark;
        let paper = if is_dark { Paper::Dark } else { Paper::Light };
        let shade = |shade: usize| ramp(shade as f64 / (SHADES - 1) as f64, paper);
        let shades = (0..SHADES).map(shade).map(|[r, g, b]| Color32::from_rgb(r, g, b)).collect();
        let [paper, ink, faint, uncovered] =
            if is_dark { [16, 232, 70, 140] } else { [255, 28, 214, 150] }.map(Color32::from_gray);
        let lacked = Color32::from_rgb(LACKED[0], LACKED[1], LACKED[2]);
        Self { paper, ink, faint, uncovered, lacked, mark: Color32::from_rgb(0, 158, 115), shades, is_dark }
    }

    /// Confidence, consistency or support, from 0 to 1.
    #[inline]
    pub fn shade(&self, value: f32) -> Color32 {
        self.shades[((value * (SHADES - 1) as f32 + 0.5) as usize).min(SHADES - 1)]
    }

    /// One hue, from the outermost ring at 0 to the core at 1.
    pub fn ring(&self, inward: f32) -> Color32 {
        from(colorous::BLUES, if self.is_dark { 0.85 - 0.8 * inward } else { 0.3 + 0.7 * inward })
    }

    /// A field's surface, from its lowest value at 0. It is grey so that the tree's colours keep their meaning.
    pub fn ground(&self, height: f32, light: f32) -> Color32 {
        let level = if self.is_dark { 35.0 + 85.0 * height } else { 175.0 + 80.0 * height };
        Color32::from_gray((level * (0.62 + 0.38 * light)) as u8)
    }
}

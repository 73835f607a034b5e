//! Colours. Each means the same on every background, and every scale changes steadily in lightness, so none needs colour
//! vision.

use arborage::MemberId;
use arborage::figure::{LACKED, ramp};
use egui::Color32;

use crate::settings::Background;

const SHADES: usize = 256;
/// Vermilion, which reads on both backgrounds.
pub const ALARM: Color32 = Color32::from_rgb(213, 94, 0);
/// The cable that an answer brought, and that it took away.
pub const CAME: Color32 = Color32::from_rgb(0, 205, 110);
pub const WENT: Color32 = Color32::from_rgb(245, 55, 40);

#[derive(Debug, Clone, PartialEq)]
pub struct Palette {
    pub paper: Color32,
    pub ink: Color32,
    /// Another tree, shown for comparison.
    pub faint: Color32,
    /// Between panes.
    pub edge: Color32,
    /// Cable whose colour says nothing.
    pub neutral: Color32,
    /// Cable that a member lacks.
    pub lacked: Color32,
    pub mark: Color32,
    pub is_over_image: bool,
    shades: Vec<Color32>,
    is_dark: bool,
}

pub fn rgb([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Magenta and green come first, as a microscopist's two channels do. From the ninth member on they repeat.
pub fn of_member(id: MemberId) -> Color32 {
    const COLOURS: [[u8; 3]; 8] = [
        [220, 60, 190],
        [0, 170, 90],
        [70, 120, 255],
        [230, 100, 20],
        [0, 175, 200],
        [185, 160, 0],
        [150, 100, 225],
        [165, 110, 80],
    ];
    rgb(COLOURS[id.index() % COLOURS.len()])
}

impl Palette {
    /// An image is black where it is dark, whatever the `background`.
    pub fn new(background: Background, has_image: bool) -> Self {
        let is_dark = background == Background::Dark || has_image;
        let shades = (0..SHADES).map(|shade| rgb(ramp(shade as f64 / (SHADES - 1) as f64))).collect();
        let [paper, ink, faint, neutral] =
            if is_dark { [16, 232, 70, 140] } else { [255, 28, 214, 150] }.map(Color32::from_gray);
        let plain = Self {
            paper,
            ink,
            faint,
            edge: faint,
            neutral,
            lacked: rgb(LACKED),
            mark: rgb([0, 158, 115]),
            is_over_image: has_image,
            shades,
            is_dark,
        };
        // Grey cable would pass for a part of the image.
        let over_image =
            Self { paper: Color32::BLACK, faint: rgb([150, 140, 70]), neutral: rgb([205, 195, 90]), ..plain.clone() };
        if has_image { over_image } else { plain }
    }

    /// Confidence, consistency or support, from 0 to 1.
    #[inline]
    pub fn shade(&self, value: f32) -> Color32 {
        self.shades[((value * (SHADES - 1) as f32 + 0.5) as usize).min(SHADES - 1)]
    }

    /// A field's surface, from its lowest value at 0. It is grey so that the tree's colours keep their meaning.
    pub fn ground(&self, height: f32, light: f32) -> Color32 {
        let level = if self.is_dark { 35.0 + 85.0 * height } else { 175.0 + 80.0 * height };
        Color32::from_gray((level * (0.62 + 0.38 * light)) as u8)
    }
}

//! A projection in grey, with about as many pixels as the screen gives it.

use arborage::{Point, Projection};
use image::imageops::{FilterType, resize};
use image::{GrayAlphaImage, LumaA};
use nalgebra::Vector3;

/// No side is enlarged past this many pixels, and none is ever longer than every GPU takes.
const MOST_ENLARGED: f64 = 900.0;
const LONGEST_SIDE: usize = 2048;

pub struct Picture {
    /// Clear where the rays miss the image.
    pub pixels: GrayAlphaImage,
    /// As in [`Projection`].
    pub corner: Point,
    pub sides: [Vector3<f64>; 2],
    /// Whether it shows only the depth around a close-up's ways.
    pub is_slab: bool,
}

impl Picture {
    /// `pixel` is the length of one on the screen.
    ///
    /// Shrinking keeps the brightest of each few, so that no thin neurite drops out. Enlarging is bicubic: what the GPU
    /// does by itself shows each voxel as a cross.
    pub(super) fn new(projection: &Projection, greys: &[Option<u8>], pixel: f64, may_enlarge: bool) -> Self {
        let Projection { size, corner, sides, .. } = *projection;
        let on_screen = [0, 1].map(|side| sides[side].norm() / pixel);
        let pooled =
            [0, 1].map(|side| ((size[side] as f64 / on_screen[side]) as usize).max(size[side].div_ceil(LONGEST_SIDE)));
        let pooled = [0, 1].map(|side| pooled[side].min(size[side]));
        let [width, height] = [0, 1].map(|side| size[side].div_ceil(pooled[side]));
        let mut pixels = GrayAlphaImage::new(width as u32, height as u32);
        for (row, line) in greys.chunks(size[0]).enumerate() {
            for (column, few) in line.chunks(pooled[0]).enumerate() {
                if let Some(grey) = few.iter().copied().max().flatten() {
                    let own = pixels.get_pixel_mut(column as u32, (row / pooled[1]) as u32);
                    *own = LumaA([own[0].max(grey), u8::MAX]);
                }
            }
        }
        let sides = [0, 1].map(|side| sides[side] * ([width, height][side] * pooled[side]) as f64 / size[side] as f64);
        let wanted =
            [0, 1].map(|side| ((on_screen[side] / 2.0).min(MOST_ENLARGED) as usize).max([width, height][side]));
        if may_enlarge && wanted != [width, height] {
            pixels = resize(&pixels, wanted[0] as u32, wanted[1] as u32, FilterType::CatmullRom);
        }
        Self { pixels, corner, sides, is_slab: false }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thin_line_outlasts_shrinking_and_stays_in_its_place() {
        let sides = [Vector3::x() * 101.0, Vector3::y()];
        let projection = Projection { size: [101, 1], values: Vec::new(), corner: Point::origin(), sides };
        let greys = Vec::from_iter((0..101).map(|column| Some(if column == 57 { 200 } else { 0 })));
        let picture = Picture::new(&projection, &greys, 10.0, true);
        assert_eq!(
            (picture.pixels.width(), picture.pixels.get_pixel(5, 0).0, picture.sides[0].x),
            (11, [200, 255], 110.0)
        );
    }
}

//! A microscope's picture of a made-up neuron: blurred lines of uneven brightness.

use std::io::{self, Write};

use nalgebra::Vector3;
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::geometry::Point;
use crate::report::file::Out;
use crate::source::neuron::Neuron;

/// Slices are twice as far apart as pixels, as is usual.
const VOXEL: Vector3<f64> = Vector3::new(1.0, 1.0, 2.0);
/// The standard deviation of the blur, in voxels, and how many of them it reaches.
const BLUR: f64 = 0.9;
const REACH: f64 = 3.0;
const MARGIN: f64 = 12.0;
const BACKGROUND: u8 = 10;
/// A neuron with more would need a stack of gigabytes.
pub(super) const MOST_TIPS: usize = 1000;

/// `neuron` moved to where the stack is: voxels count from 0.
pub(super) fn within_the_stack(neuron: &Neuron) -> Neuron {
    let shift = neuron.bounds().min.coords.map(|least| (MARGIN - least).round());
    neuron.moved(|point| point + shift, 1.0)
}

/// As ImageJ writes a stack, with 8 bits.
pub(super) fn write(neuron: &Neuron, note: &str, out: &mut Out) -> io::Result<()> {
    let in_voxels = |point: Point| Point::from(point.coords.component_div(&VOXEL));
    let size = in_voxels(neuron.bounds().max + Vector3::repeat(MARGIN)).map(|side| side as usize);
    let mut voxels = vec![BACKGROUND; size.x * size.y * size.z];
    for (node, up) in neuron.edges() {
        let segment = crate::geometry::Segment {
            from: in_voxels(neuron.nodes[node].position),
            to: in_voxels(neuron.nodes[up].position),
        };
        // Dye gathers in beads.
        let peak = 150.0 + 70.0 * (0.4 * neuron.depth(node)).sin();
        let range = |axis: usize| {
            let [low, high] = [segment.from[axis].min(segment.to[axis]), segment.from[axis].max(segment.to[axis])];
            (low - REACH).ceil() as usize..((high + REACH) as usize + 1).min(size[axis])
        };
        for (z, y) in range(2).flat_map(|z| range(1).map(move |y| (z, y))) {
            for x in range(0) {
                let squared = segment.distance_squared(&Point::new(x as f64, y as f64, z as f64));
                let voxel = &mut voxels[(z * size.y + y) * size.x + x];
                *voxel = (*voxel).max(BACKGROUND + (peak * (-squared / (2.0 * BLUR * BLUR)).exp()) as u8);
            }
        }
    }
    let description =
        format!("ImageJ=1.53\nimages={0}\nslices={0}\nunit=micron\nspacing={1}\nnote={note}\n", size.z, VOXEL.z);
    // The encoder goes back to fill in offsets.
    let mut bytes = io::Cursor::new(Vec::new());
    let mut encode = || {
        let mut encoder = TiffEncoder::new(&mut bytes)?.with_compression(Compression::Deflate(DeflateLevel::Balanced));
        for (z, slice) in voxels.chunks(size.x * size.y).enumerate() {
            let mut page = encoder.new_image::<colortype::Gray8>(size.x as u32, size.y as u32)?;
            if z == 0 {
                page.encoder().write_tag(Tag::ImageDescription, description.as_str())?;
            }
            page.write_data(slice)?;
        }
        tiff::TiffResult::Ok(())
    };
    encode().map_err(io::Error::other)?;
    out.write_all(bytes.get_ref())
}

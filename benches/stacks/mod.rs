//! Stacks of any size, written slice by slice.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use arborage_swc::{Morphology, Node};
use nalgebra::Vector3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tiff::encoder::{TiffEncoder, colortype};

use crate::Outcome;

const MARGIN: f64 = 10.0;
/// The light reaches this many voxels from the cable.
const REACH: i64 = 3;

/// Stretches the generated tracings in `cell` to fill a stack of `size`, and draws their true neuron there, in noise.
pub fn fill(cell: &Path, size: [usize; 3], stack: &Path) -> Outcome {
    let truth = arborage_swc::read(cell.join("truth/gold.swc"))?.morphology.into_nodes();
    let places = || truth.iter().map(|node| Vector3::from(node.position));
    let (low, high) = places().fold((Vector3::repeat(f64::MAX), Vector3::repeat(f64::MIN)), |(low, high), own| {
        (low.inf(&own), high.sup(&own))
    });
    let room = Vector3::from(size.map(|side| side as f64 - 2.0 * MARGIN));
    let stretched = |node: &Node| {
        (Vector3::from(node.position) - low).component_div(&(high - low)).component_mul(&room).add_scalar(MARGIN)
    };

    // Each member is the truth with its own noise of a voxel.
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for file in cell.read_dir()? {
        let path = file?.path();
        if path.is_file() && path.extension().is_some_and(|ending| ending == "swc") {
            let mut jittered = |node: &Node| Node {
                position: stretched(node).map(|along| along + rng.random_range(-1.0..1.0)).into(),
                ..*node
            };
            let member = Morphology::new(truth.iter().map(&mut jittered).collect()).ok_or("the truth is no tree")?;
            arborage_swc::write(&mut File::create(path)?, &member, "generated")?;
        }
    }

    let mut by_slice = vec![Vec::new(); size[2]];
    for (node, up) in truth.iter().filter_map(|node| Some((node, &truth[node.parent? as usize]))) {
        let steps = (2.0 * (stretched(node) - stretched(up)).norm()).ceil();
        for point in (0..steps as usize).map(|step| stretched(node).lerp(&stretched(up), step as f64 / steps)) {
            (-REACH..=REACH).for_each(|depth| by_slice[(point.z as i64 + depth) as usize].push(point));
        }
    }
    let noise = Vec::from_iter((0..size[0] * (size[1] + size[2])).map(|_| rng.random_range(20..40u8)));
    let mut encoder = TiffEncoder::new_big(BufWriter::new(File::create(stack)?))?;
    for (z, points) in by_slice.iter().enumerate() {
        let mut slice = noise[z * size[0]..][..size[0] * size[1]].to_vec();
        for point in points {
            for (x, y) in
                (-REACH..=REACH).flat_map(|x| (-REACH..=REACH).map(move |y| (point.x as i64 + x, point.y as i64 + y)))
            {
                let squared = (Vector3::new(x as f64, y as f64, z as f64) - point).norm_squared();
                let voxel = &mut slice[y as usize * size[0] + x as usize];
                *voxel = (*voxel).max((200.0 * (-squared / 3.0).exp()) as u8);
            }
        }
        encoder.write_image::<colortype::Gray8>(size[0] as u32, size[1] as u32, &slice)?;
    }
    Ok(())
}

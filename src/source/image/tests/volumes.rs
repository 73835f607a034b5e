//! The voxels near some places, against the means of the image's own.

use super::*;
use crate::base::error::Error;
use crate::geometry::bricks::Voxel;

#[test]
fn each_voxel_is_the_mean_of_those_that_it_pools_in_strips_and_tiles_and_flipped() {
    let disk = Disk::new();
    for (tile, is_flipped, pooled) in
        [(None, false, 1), (Some([16, 16]), true, 1), (None, true, 2), (Some([16, 16]), false, 3)]
    {
        let mut image = open(&disk.write("a.tif", &Style { tile, ..Style::default() }, &slices(0)), None).unwrap();
        image.placement.orientation.is_flipped = is_flipped;
        let Volume { voxels, lattice } =
            image.near([Point::origin()].into_iter(), 99.0, pooled as f64, &mut |_| Ok(())).unwrap();
        let all = || (0..SIZE[0]).flat_map(|x| (0..SIZE[1]).flat_map(move |y| (0..SIZE[2]).map(move |z| [x, y, z])));
        let mut levels = HashMap::<[usize; 3], Vec<f32>>::new();
        for voxel @ [x, y, z] in all() {
            let stored = [x, if is_flipped { SIZE[1] - 1 - y } else { y }, z];
            levels.entry(voxel.map(|along| along / pooled)).or_default().push(level(stored, 0).into());
        }
        for voxel in all() {
            let slot = voxels.slot_at(lattice.in_voxels(Point::from(voxel.map(|along| along as f64))).cast()).unwrap();
            let levels = &levels[&voxel.map(|along| along / pooled)];
            assert!((voxels.value(slot) - levels.iter().sum::<f32>() / levels.len() as f32).abs() < 1e-3, "{voxel:?}");
        }
    }
}

#[test]
fn only_what_is_near_is_held_and_the_reading_can_be_stopped() {
    let disk = Disk::new();
    let image = open(&disk.write("a.tif", &Style::default(), &slices(0)), None).unwrap();
    let places = [Point::new(1.0, 1.0, 1.0), Point::new(-500.0, 1e30, 1.0)].into_iter();
    let voxels = image.near(places.clone(), 2.0, 1.0, &mut |_| Ok(())).unwrap().voxels;
    assert!(voxels.homes().len() == 1 && voxels.slot(Voxel::new(20, 1, 1)).is_none());
    assert!(matches!(image.near(places, 2.0, 1.0, &mut |_| Err(Error::Cancelled)), Err(Error::Cancelled)));
}

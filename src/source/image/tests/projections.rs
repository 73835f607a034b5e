//! The whole image at a glance, and its parts in full.

use rand::RngExt;

use super::*;

#[test]
fn one_bright_voxel_shows_on_its_own_ray_from_any_direction() {
    let rng = &mut crate::testing::rng(1);
    for _ in 0..200 {
        let step = Vector3::new(1.0, 1.0, rng.random_range(1.0..4.0));
        let mut block = Block::blank([3..20, 0..11, 5..14], step, Grain::finest(usize::MAX), false);
        let voxel = block.ranges.clone().map(|range| rng.random_range(range));
        block.add_row(voxel, &[7.0]);
        let toward = Vector3::from([(); 3].map(|()| rng.random_range(-1.0..1.0))).normalize();

        let Projection { size, values, corner, sides } = block.project(toward);
        let lit = Vec::from_iter((0..values.len()).filter(|&pixel| values[pixel] == 7.0));
        assert_eq!(lit.len(), 1);
        let [across, down] = [(lit[0] % size[0], size[0]), (lit[0] / size[0], size[1])];
        let share = |(pixel, count): (usize, usize)| (pixel as f64 + 0.5) / count as f64;
        let seen = corner + sides[0] * share(across) + sides[1] * share(down);
        let truth = Point::from(Vector3::from(voxel.map(|along| along as f64)).component_mul(&step));
        assert!((seen - truth).cross(&toward).norm() <= 0.5 * step.norm(), "{toward}");
    }
}

#[test]
fn a_coarse_overview_still_gives_every_pixel_of_a_detail_and_of_a_slice() {
    let disk = Disk::new();
    let image = open(&disk.write("a.tif", &Style::default(), &slices(0)), None).unwrap();
    for most in [300, usize::MAX] {
        let overview = Overview::read_at_most(most, image.clone(), &[], &mut |_| true).unwrap();
        assert!(overview.whole.values.len() <= most);
        for slices in [0..SIZE[2], 2..3] {
            let (first, last) = (slices.start as f64, slices.end as f64 - 1.0);
            let bounds = Bounds { min: Point::new(4.0, 2.0, first), max: Point::new(9.0, 6.0, last) };
            let detail = overview.detail(bounds, Vector3::z(), 0.5, &mut |_| true).unwrap();
            let brightest = |x: usize, y: usize| slices.clone().map(|z| level([x, y, z], 0)).max().unwrap().into();
            let expected: Vec<f32> =
                (2..7).flat_map(|y| (4..10).map(move |x| (x, y))).map(|(x, y)| brightest(x, y)).collect();
            assert_eq!((detail.values, detail.corner.xy()), (expected, [3.5, 1.5].into()));
        }
    }
}

#[test]
fn greys_rise_all_the_way_to_the_brightest_and_show_a_faint_neuron() {
    let values: Vec<f32> = [100.0; 5000].into_iter().chain([200.0, 1000.0, 2000.0, 4000.0]).collect();
    let picture = Projection { size: [values.len(), 1], values, corner: Point::origin(), sides: [Vector3::x(); 2] };
    let greys = Levels::of(&picture, &[200.0]).greys(&picture, 1.0);
    let last: Vec<u8> = greys[4999..].iter().flatten().copied().collect();
    assert!(last.is_sorted_by(|a, b| a < b) && [last[0], last[4]] == [0, 255] && last[1] >= 127, "{last:?}");
}

//! Images whose every voxel is known, in each layout that is read.

use std::io::Cursor;

use tiff::encoder::{Compression, TiffEncoder, colortype};
use tiff::tags::Tag;

use super::*;

const SIZE: [usize; 3] = [23, 17, 11];

fn level([x, y, z]: [usize; 3], channel: usize) -> u16 {
    (1 + x + 29 * y + 997 * z + 20_000 * channel) as u16
}

/// Pages of 16 bits, each given as its slice and channel.
fn tiff(pages: &[(usize, usize)], description: &str, compression: Compression) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap().with_compression(compression);
    for &(z, channel) in pages {
        let mut page = encoder.new_image::<colortype::Gray16>(SIZE[0] as u32, SIZE[1] as u32).unwrap();
        page.encoder().write_tag(Tag::ImageDescription, description).unwrap();
        page.rows_per_strip(5).unwrap();
        page.write_data(&Vec::from_iter(
            (0..SIZE[0] * SIZE[1]).map(|at| level([at % SIZE[0], at / SIZE[0], z], channel)),
        ))
        .unwrap();
    }
    bytes.into_inner()
}

fn open(path: &Path, channel: Option<usize>) -> Result<Image, Problem> {
    let options = Options { image: Some(path.to_owned()), channel, ..Options::default() };
    Ok(Image { stack: Stack::open(&options)?.unwrap(), voxel_size: [1.0; 3], scale: [1.0; 3] })
}

fn assert_reads(path: &Path, channel: Option<usize>, expected: usize) {
    let bounds = Bounds { min: Point::new(3.0, 4.0, 8.0), max: Point::new(99.0, 11.0, 99.0) };
    let block = open(path, channel).unwrap().around(bounds).unwrap();
    for voxel in (3..SIZE[0]).flat_map(|x| (4..=11).flat_map(move |y| (8..SIZE[2]).map(move |z| [x, y, z]))) {
        assert_eq!(
            block.at(Point::from(voxel.map(|along| along as f64))),
            Some(level(voxel, expected)),
            "{path:?} {voxel:?}"
        );
    }
    assert_eq!(block.at(Point::new(2.0, 5.0, 9.0)), None);
}

#[test]
fn stacks_and_folders_give_the_voxels_that_were_written() {
    let folder = tempfile::tempdir().unwrap();
    let (file, slices) = (folder.path().join("stack"), || 0..SIZE[2]);
    for compression in [Compression::Uncompressed, Compression::Lzw, Compression::Packbits] {
        std::fs::write(&file, tiff(&Vec::from_iter(slices().map(|z| (z, 0))), "", compression)).unwrap();
        assert_reads(&file, None, 0);
    }
    for z in slices() {
        std::fs::write(folder.path().join(format!("z{}.tif", z + 1)), tiff(&[(z, 0)], "", Compression::Uncompressed))
            .unwrap();
    }
    assert_reads(folder.path(), None, 0);

    let ome = r#"<OME><Image><Pixels DimensionOrder="XYZCT" SizeC="2" SizeZ="11"/></Image></OME>"#;
    let by_slice = Vec::from_iter(slices().flat_map(|z| [(z, 0), (z, 1)]));
    let by_channel = Vec::from_iter((0..2).flat_map(|channel| slices().map(move |z| (z, channel))));
    for (pages, description) in [(by_slice, "ImageJ=1.5\nchannels=2\nslices=11"), (by_channel, ome)] {
        std::fs::write(&file, tiff(&pages, description, Compression::Uncompressed)).unwrap();
        for (channel, expected) in [(Some(1), 0), (Some(2), 1), (None, 1)] {
            assert_reads(&file, channel, expected);
        }
        assert!(open(&file, Some(3)).unwrap_err().cause.contains("channels 1 to 2"));
    }
}

#[test]
fn the_voxel_size_is_taken_only_where_a_unit_is_stated() {
    let size = |description: &str| calibration::Calibration::of(description, [Some(4.0); 2]).voxel_size;
    assert_eq!(size("ImageJ=1.5\nunit=µm\nspacing=2"), Some([0.25, 0.25, 2.0]));
    assert_eq!(size(r#"<OME><Pixels PhysicalSizeX="0.5" PhysicalSizeZ="3"/></OME>"#), Some([0.5, 0.5, 3.0]));
    assert_eq!([size("ImageJ=1.5"), size("72 dots an inch"), size("ImageJ=1.5\nunit=nm\nspacing=0")], [None; 3]);
}

#[test]
fn no_damage_to_a_file_causes_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("stack.tif");
    let whole = Bounds { min: Point::origin(), max: Point::new(99.0, 99.0, 99.0) };
    for compression in [Compression::Uncompressed, Compression::Lzw] {
        let sound = tiff(&[(0, 0)], "ImageJ=1\nimages=1", compression);
        let mut refused = 0;
        for (at, byte) in (0..sound.len()).flat_map(|at| [(at, 0), (at, 255)]) {
            let mut bytes = sound.clone();
            bytes[at] = byte;
            std::fs::write(&file, bytes).unwrap();
            refused += usize::from(open(&file, None).and_then(|image| image.around(whole)).is_err());
        }
        assert!(refused > 20, "{refused}");
    }
}

#[test]
fn a_large_region_keeps_its_brightest_voxels_and_a_slab_follows_its_path() {
    let mut block = Block::blank([0..40, 0..40, 0..40], Vector3::repeat(1.0), 8000, false);
    // A diagonal neurite, and a brighter one that passes far in front of its end.
    for along in 0..40 {
        block.add_row([along, 20, along], [100].into_iter());
        block.add_row([2, along, 38], [200].into_iter());
    }
    assert_eq!(block.at(Point::new(7.0, 21.0, 6.0)), Some(100));
    let path = [Point::new(0.0, 20.0, 0.0), Point::new(39.0, 20.0, 39.0)];
    let brightest = |depth| block.slab(&[&path], [Vector3::x(), Vector3::y()], 5.0, depth).values.into_iter().max();
    assert_eq!([brightest(6.0), brightest(90.0)], [Some(100), Some(200)]);
}

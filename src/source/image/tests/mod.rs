//! Images whose every voxel is known, in each layout that is read.

mod arrangements;
mod projections;
mod volumes;
mod writer;

use tempfile::TempDir;
use writer::{Page, SIZE, Sample, Style};

use super::reader::Rows;
use super::*;

/// No two neighbours, slices or channels are alike, and each level fits into 8 bits.
fn level([x, y, z]: [usize; 3], channel: usize) -> u16 {
    (1 + (x + 29 * y + 67 * z + 101 * channel) % 251) as u16
}

/// A slice whose samples are the channels from this one on.
fn page(z: usize, channel: usize) -> Page<'static> {
    let value = Box::new(move |x, y, sample| level([x, y, z], channel + sample).into());
    Page { sides: [SIZE[0], SIZE[1]], is_thumbnail: false, value }
}

fn slices(channel: usize) -> Vec<Page<'static>> {
    (0..SIZE[2]).map(|z| page(z, channel)).collect()
}

struct Disk(TempDir);

impl Disk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn write(&self, name: &str, style: &Style, pages: &[Page]) -> PathBuf {
        std::fs::write(self.0.path().join(name), style.file(pages, pages.len())).unwrap();
        self.0.path().join(name)
    }
}

fn open(path: &Path, channel: Option<usize>) -> Result<Image, Problem> {
    let options = Options { image: Some(path.to_owned()), channel, ..Options::default() };
    let placement = Placement {
        voxel_size: [1.0; 3],
        origin: [0.0; 3],
        orientation: Orientation::default(),
        channel: options.channel,
    };
    Ok(Image { stack: Stack::open(&options)?.unwrap(), placement, scale: [1.0; 3] })
}

/// A part that starts within a strip and a tile, and reaches past the image.
fn assert_shows(image: &Image, expected: impl Fn([usize; 3]) -> u16) {
    let block = image.around(Bounds { min: Point::new(3.0, 4.0, 2.0), max: Point::new(99.0, 99.0, 99.0) }).unwrap();
    for voxel in (3..SIZE[0]).flat_map(|x| (4..SIZE[1]).flat_map(move |y| (2..SIZE[2]).map(move |z| [x, y, z]))) {
        assert_eq!(block.at(Point::from(voxel.map(|along| along as f64))), Some(expected(voxel)), "{voxel:?}");
    }
    assert_eq!([2.0, 23.0].map(|x| block.at(Point::new(x, 5.0, 9.0))), [None; 2]);
}

/// Each channel by itself and the brightest of all. Gives the warnings.
fn assert_has_channels(path: &Path, channels: usize) -> String {
    for channel in 0..channels {
        assert_shows(&open(path, Some(channel + 1)).unwrap(), |voxel| level(voxel, channel));
    }
    let image = open(path, None).unwrap();
    assert_shows(&image, |voxel| (0..channels).map(|channel| level(voxel, channel)).max().unwrap());
    assert!(open(path, Some(channels + 1)).unwrap_err().cause.contains(&format!("channels 1 to {channels}")));
    image.stack.layout.warnings.iter().map(|warning| warning.cause.clone()).collect()
}

#[test]
fn every_compression_in_strips_and_tiles_of_either_byte_order_with_colours_together_or_apart() {
    let disk = Disk::new();
    for (compression, predictor) in [(1, 1), (5, 1), (5, 2), (8, 2), (32773, 1), (50000, 1)] {
        for (tile, is_planar) in [(None, false), (None, true), (Some([16, 16]), false), (Some([16, 16]), true)] {
            for (sample, is_big_endian) in [(Sample::U8, false), (Sample::U16, false), (Sample::U16, true)] {
                let rgb = Style { samples: 3, photometric: 2, ..Style::default() };
                let style = Style { compression, predictor, tile, is_planar, sample, is_big_endian, ..rgb };
                assert_eq!(assert_has_channels(&disk.write("a.tif", &style, &slices(0)), 3), "", "{style:?}");
            }
        }
    }
}

#[test]
fn colour_tables_keep_their_values_and_transparency_is_no_channel() {
    let (disk, grey) = (Disk::new(), Style { sample: Sample::U8, ..Style::default() });
    for (style, channels) in [
        (Style { photometric: 3, ..grey.clone() }, 1),
        (Style { photometric: 0, description: "ImageJ=1.54".into(), ..grey.clone() }, 1),
        (Style { samples: 2, extras: vec![2], ..grey.clone() }, 1),
        (Style { samples: 4, photometric: 2, extras: vec![0], ..grey.clone() }, 4),
        (Style { sample: Sample::U32, ..grey.clone() }, 1),
    ] {
        assert_has_channels(&disk.write("a.tif", &style, &slices(0)), channels);
    }
    // From another program, white at zero means what it says.
    let negative = open(&disk.write("a.tif", &Style { photometric: 0, ..grey }, &slices(0)), None).unwrap();
    assert_shows(&negative, |voxel| 251 - level(voxel, 0));
}

#[test]
fn signed_samples_are_shifted_and_floats_stretched() {
    let (disk, changed) = (Disk::new(), |change: fn(f64) -> f64| {
        let page = |z| Page { value: Box::new(move |x, y, _| change(level([x, y, z], 0).into())), ..page(z, 0) };
        Vec::from_iter((0..SIZE[2]).map(page))
    });
    let signed = disk.write("a.tif", &Style { sample: Sample::I16, ..Style::default() }, &changed(|own| own - 100.0));
    assert_shows(&open(&signed, None).unwrap(), |voxel| level(voxel, 0) - 1);
    // The brightest is 255 / 256, and so a level is exactly 257.
    let fraction = |own: f64| match own {
        251.0 => 255.0 / 256.0,
        7.0 => f64::NAN,
        _ => own / 256.0,
    };
    for (sample, compression, predictor, is_big_endian) in
        [(Sample::F32, 1, 1, false), (Sample::F32, 8, 3, false), (Sample::F64, 8, 3, true), (Sample::F64, 1, 1, true)]
    {
        let file = disk.write(
            "a.tif",
            &Style { sample, compression, predictor, is_big_endian, ..Style::default() },
            &changed(fraction),
        );
        assert_shows(&open(&file, None).unwrap(), |voxel| (65792.0 * fraction(level(voxel, 0).into())) as u16);
    }
}

#[test]
fn a_flip_an_inversion_and_an_origin_move_what_is_seen() {
    let disk = Disk::new();
    let mut image = open(&disk.write("a.tif", &Style::default(), &slices(0)), None).unwrap();
    image.placement.orientation = Orientation { is_flipped: true, is_inverted: true };
    assert_shows(&image, |[x, y, z]| 251 - level([x, SIZE[1] - 1 - y, z], 0));
    image.placement =
        Placement { voxel_size: [2.0; 3], origin: [5.0, 0.0, 1.0], orientation: Orientation::default(), channel: None };
    let point = Point::new(-4.0, 6.0, 8.0);
    assert_eq!(image.around(Bounds { min: point, max: point }).unwrap().at(point), Some(level([3, 3, 5], 0)));
    assert_eq!(image.in_voxels(point), Point::new(3.0, 3.0, 5.0));
}

#[test]
fn the_voxel_size_is_taken_only_where_a_unit_is_stated_and_goes_into_one_unit() {
    let stated = |text: &str| {
        let of_image_j = || description::image_j(text, [Some(4.0); 2], 1, &mut Vec::new());
        let found =
            ome::Ome::parse(text, 1, &mut Vec::new()).map_or_else(of_image_j, |own| own.description).calibration;
        found.map(|own| (own.voxel_size, own.unit, own.origin[0]))
    };
    let (micrometres, nanometres) = (Some(Unit::Micrometre), Some(Unit::Nanometre));
    assert_eq!(stated("ImageJ=1.5\nunit=\\u00B5m\nspacing=2"), Some(([0.25, 0.25, 2.0], micrometres, 0.0)));
    assert_eq!(
        stated("ImageJ=1.5\nunit=um\nzunit=nm\nspacing=2000\nxorigin=40"),
        Some(([0.25, 0.25, 2.0], micrometres, 40.0))
    );
    assert_eq!(
        stated("<OME><Pixels PhysicalSizeX='0.5' PhysicalSizeZ='3'/></OME>"),
        Some(([0.5, 0.5, 3.0], micrometres, 0.0))
    );
    assert_eq!(
        stated("<OME><Pixels PhysicalSizeX='500' PhysicalSizeXUnit='nm' PhysicalSizeZ='3'/></OME>"),
        Some(([500.0, 500.0, 3000.0], nanometres, 0.0))
    );
    assert_eq!([stated("ImageJ=1.5"), stated("ImageJ=1.5\nunit=nm\nspacing=0")], [None; 2]);
}

#[test]
fn what_is_not_read_is_named_with_a_remedy() {
    let disk = Disk::new();
    for (style, cause) in [
        (Style { compression: 34925, ..Style::default() }, "compressed with LZMA"),
        (Style { samples: 4, photometric: 5, ..Style::default() }, "neither grey nor RGB"),
    ] {
        let found = open(&disk.write("a.tif", &style, &slices(0)), None).unwrap_err().cause;
        assert!(found.contains(cause) && found.contains("Fiji"), "{found}");
    }
}

#[test]
fn no_damage_to_a_file_causes_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("stack.tif");
    let whole = Bounds { min: Point::origin(), max: Point::new(99.0, 99.0, 99.0) };
    let small = Style { sample: Sample::U8, description: "ImageJ=1\nimages=1".into(), ..Style::default() };
    let tiled = Style { compression: 50000, predictor: 2, tile: Some([16, 16]), ..small.clone() };
    for style in [Style { compression: 5, ..small.clone() }, small, tiled] {
        let (sound, mut refused) = (style.file(&[page(0, 0)], 1), 0);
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
    let mut block = Block::blank([0..40, 0..40, 0..40], Vector3::repeat(1.0), Grain::finest(8000), false);
    // A diagonal neurite, and a brighter one that passes far in front of its end.
    for along in 0..40 {
        block.add_row([along, 20, along], &[100.0]);
        block.add_row([2, along, 38], &[200.0]);
    }
    assert_eq!(block.at(Point::new(7.0, 21.0, 6.0)), Some(100));
    let path = [Point::new(0.0, 20.0, 0.0), Point::new(39.0, 20.0, 39.0)];
    let brightest = |depth| block.slab(&[&path], [Vector3::x(), Vector3::y()], 5.0, depth).values.into_iter().max();
    assert_eq!([brightest(6.0), brightest(90.0)], [Some(100), Some(200)]);
}

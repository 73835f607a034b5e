//! What ImageJ and OME-TIFF say in a page's description: channels, slices, and the size of a voxel.

use crate::source::formats::xml::Elements;

/// How the pages of one file make a stack.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Calibration {
    /// The channels that have pages of their own.
    pub channels: usize,
    /// Whether all slices of one channel come before the next channel's.
    pub is_channel_last: bool,
    /// Pages after those of these slices are later times.
    pub slices: Option<usize>,
    /// ImageJ lists only the first page of a file past 4 GB, and lays the others straight after it.
    pub images: Option<usize>,
    pub voxel_size: Option<[f64; 3]>,
}

impl Calibration {
    /// `resolution` is the pixels in a unit along x and y, by the page's tags.
    pub fn of(description: &str, resolution: [Option<f64>; 2]) -> Self {
        let plain = Self { channels: 1, is_channel_last: false, slices: None, images: None, voxel_size: None };
        let found =
            if description.starts_with("ImageJ=") { Some(image_j(description, resolution)) } else { ome(description) };
        let mut own = found.unwrap_or(plain);
        own.voxel_size = own.voxel_size.filter(|size| size.iter().all(|side| (1e-9..1e9).contains(side)));
        own
    }
}

fn count(text: Option<&str>) -> Option<usize> {
    text?.trim().parse().ok().filter(|&count| count > 0)
}

fn image_j(description: &str, resolution: [Option<f64>; 2]) -> Calibration {
    let value = |key: &str| description.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
    let [x, y] = resolution.map(|pixels| 1.0 / pixels.unwrap_or(1.0));
    let z = value("spacing").and_then(|text| text.trim().parse::<f64>().ok()).map_or(1.0, f64::abs);
    Calibration {
        channels: count(value("channels")).unwrap_or(1),
        is_channel_last: false,
        slices: count(value("slices")),
        images: count(value("images")),
        voxel_size: value("unit").map(|_| [x, y, z]),
    }
}

fn ome(description: &str) -> Option<Calibration> {
    let mut elements = Elements::new(description);
    let mut all = std::iter::from_fn(|| elements.next().ok()?);
    let pixels = all.find(|element| element.name() == "Pixels")?;
    let text = |attribute: &str| pixels.text(attribute).ok().flatten();
    let size = |axis: &str| pixels.number(&format!("PhysicalSize{axis}")).ok().flatten();
    let order = text("DimensionOrder").unwrap_or("XYCZT".into());
    // The colours of an RGB page are one `Channel`, though `SizeC` counts each.
    let listed =
        all.take_while(|element| element.depth > pixels.depth).filter(|element| element.name() == "Channel").count();
    Some(Calibration {
        channels: if listed > 0 { listed } else { count(text("SizeC").as_deref()).unwrap_or(1) },
        is_channel_last: order.find('Z') < order.find('C'),
        slices: count(text("SizeZ").as_deref()),
        images: None,
        voxel_size: size("X").map(|x| [x, size("Y").unwrap_or(x), size("Z").unwrap_or(1.0)]),
    })
}

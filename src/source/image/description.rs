//! What ImageJ, tifffile and ScanImage say in a page's description: the order of the pages, and the size of a voxel.

use serde::Deserialize;

use crate::base::error::Problem;
use crate::base::unit::Unit;

/// More pages than this in a row are no channels.
pub(super) const MOST_CHANNELS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Axis {
    Slice,
    Channel,
    /// Or anything else of which only the first is shown.
    Time,
}

/// How a row of pages makes a stack: each axis with its length, the one that changes fastest first.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Order(pub Vec<(Axis, usize)>);

/// Where the voxels lie.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Calibration {
    pub voxel_size: [f64; 3],
    pub unit: Option<Unit>,
    /// The voxel whose position is 0.
    pub origin: [f64; 3],
}

#[derive(Debug, Clone)]
pub(super) struct Description {
    pub order: Order,
    pub calibration: Option<Calibration>,
}

impl Order {
    pub fn length(&self, axis: Axis) -> usize {
        self.0.iter().filter(|(own, _)| *own == axis).fold(1, |all, (_, length)| all.saturating_mul(*length))
    }

    pub fn pages(&self) -> usize {
        self.0.iter().fold(1, |all, (_, length)| all.saturating_mul(*length))
    }

    /// The place in the row of the page with this index along each axis.
    pub fn place(&self, index: impl Fn(Axis) -> usize) -> usize {
        self.0.iter().rev().fold(0, |place, &(axis, length)| place.saturating_mul(length).saturating_add(index(axis)))
    }

    /// That of a slice and channel at the first time.
    pub fn first_place(&self, slice: usize, channel: usize) -> usize {
        self.place(|axis| match axis {
            Axis::Slice => slice,
            Axis::Channel => channel,
            Axis::Time => 0,
        })
    }
}

impl Calibration {
    /// From each side and its unit. All go into the unit of the first.
    pub fn new(sides: [(f64, Option<Unit>); 3], origin: [f64; 3]) -> Option<Self> {
        let unit = sides[0].1;
        let voxel_size = sides.map(|(side, own)| side * own.zip(unit).map_or(1.0, |(from, to)| from.factor_to(to)));
        let is_sound =
            voxel_size.iter().all(|side| (1e-9..1e9).contains(side)) && origin.iter().all(|at| at.abs() < 1e9);
        is_sound.then_some(Self { voxel_size, unit, origin })
    }
}

pub(super) fn count(text: Option<&str>) -> Option<usize> {
    text?.trim().parse().ok().filter(|&count| count > 0)
}

pub(super) fn is_of_image_j(text: &str) -> bool {
    text.starts_with("ImageJ=")
}

/// `resolution` is the pixels in a unit along x and y, by the page's tags. The file lists `pages`.
pub(super) fn image_j(
    text: &str,
    resolution: [Option<f64>; 2],
    pages: usize,
    warnings: &mut Vec<Problem>,
) -> Description {
    let value = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
    let number = |key: &str| value(key).and_then(|text| text.trim().parse::<f64>().ok());
    let [channels, frames] = ["channels", "frames"].map(|key| count(value(key)).unwrap_or(1));
    // Programs that append pages leave the first one's description as it was.
    let images = count(value("images")).unwrap_or(0).max(pages);
    let slices = count(value("slices")).unwrap_or((images / channels / frames).max(1));
    let mut order = vec![(Axis::Channel, channels), (Axis::Slice, slices), (Axis::Time, frames)];
    // tifffile signs with this version, and calls the last axis before the rows channels unless it is told otherwise.
    if value("ImageJ") == Some("1.11a") && channels > MOST_CHANNELS && slices <= MOST_CHANNELS {
        (order[0].0, order[1].0) = (Axis::Slice, Axis::Channel);
        let cause = format!("its {channels} channels are taken for slices; give `axes` in tifffile's metadata");
        warnings.push(Problem::doubt(cause));
    }
    let [x, y] = resolution.map(|pixels| 1.0 / pixels.unwrap_or(1.0));
    let unit = |key: &str| value(key).or(value("unit")).and_then(Unit::parse);
    let sides = [(x, unit("unit")), (y, unit("yunit")), (number("spacing").map_or(1.0, f64::abs), unit("zunit"))];
    let origin = ["xorigin", "yorigin", "zorigin"].map(|key| number(key).unwrap_or(0.0));
    Description { order: Order(order), calibration: value("unit").and_then(|_| Calibration::new(sides, origin)) }
}

/// tifffile's note of an array's shape. One page holds `per_page` of its numbers.
pub(super) fn shaped(text: &str, per_page: usize, warnings: &mut Vec<Problem>) -> Option<Order> {
    #[derive(Deserialize)]
    struct Note {
        shape: Vec<usize>,
        axes: Option<String>,
    }
    let Note { mut shape, axes } = serde_json::from_str(text).ok()?;
    let mut within_page = 1usize;
    while within_page < per_page {
        within_page = within_page.checked_mul(shape.pop()?)?;
    }
    let letters = axes.unwrap_or_default().to_uppercase().into_bytes();
    let long = (0..shape.len()).filter(|&axis| shape[axis] > 1);
    let mut axes = Vec::from_iter(long.map(|axis| (letters.get(axis).copied().unwrap_or(b'Q'), shape[axis])));
    // An axis with no name: the longest has the slices, and a short one the channels.
    let is_unnamed = |letter: u8| b"QI".contains(&letter);
    let is_guess = axes.len() > 1 && axes.iter().any(|&(letter, _)| is_unnamed(letter));
    for (letter, longest) in [(b'Z', usize::MAX), (b'C', MOST_CHANNELS)] {
        if axes.iter().all(|&(own, _)| own != letter) {
            let unnamed = axes.iter_mut().filter(|(own, length)| is_unnamed(*own) && *length <= longest);
            unnamed.max_by_key(|(_, length)| *length).into_iter().for_each(|axis| axis.0 = letter);
        }
    }
    if is_guess {
        let taken = String::from_iter(axes.iter().map(|&(letter, _)| char::from(letter)));
        let cause =
            format!("does not name its axes, and they are taken as {taken}YX; give `axes` in tifffile's metadata");
        warnings.push(Problem::doubt(cause));
    }
    let mut order = Vec::new();
    for &(letter, length) in axes.iter().rev() {
        let axis = match letter {
            b'Z' => Axis::Slice,
            b'C' | b'S' => Axis::Channel,
            _ => Axis::Time,
        };
        order.push((if order.iter().any(|&(own, _)| own == axis) { Axis::Time } else { axis }, length));
    }
    (within_page == per_page).then_some(Order(order))
}

/// ScanImage writes the channels of one slice in a row, and lists them as `[1;2]`.
pub(super) fn scan_image(text: &str, pages: usize) -> Option<Order> {
    let saved = text.lines().find_map(|line| line.split_once("hChannels.channelSave = "))?.1;
    let channels = saved.split(|own: char| !own.is_ascii_digit()).filter(|digits| !digits.is_empty()).count().max(1);
    Some(Order(vec![(Axis::Channel, channels), (Axis::Slice, (pages / channels).max(1))]))
}

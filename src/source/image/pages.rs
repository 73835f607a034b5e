//! The pages of TIFF files, read a few rows at a time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use tiff::decoder::{ChunkType, Decoder, DecodingResult};
use tiff::tags::{ByteOrder, Tag};
use tiff::{ColorType, TiffError};

use super::block::Block;
use super::calibration::Calibration;
use crate::error::{Problem, ProblemKind};
use crate::limits::{MAX_IMAGE_PAGES, MAX_IMAGE_SIDE, MAX_PACKED_BYTES};
use crate::source::discover::entries;

/// Unpacked strips and tiles are kept up to this many samples in all.
const KEPT_SAMPLES: usize = 1 << 25;

type Tiff = Decoder<BufReader<File>>;

#[derive(Debug)]
pub(super) struct Pages {
    /// One, or else one for each slice.
    pub files: Vec<PathBuf>,
    /// Columns, rows and slices.
    pub size: [usize; 3],
    pub channels: usize,
    pub voxel_size: Option<[f64; 3]>,
    /// The channels that are shown, from 0.
    shown: Range<usize>,
    format: Format,
    calibration: Calibration,
    /// Whether all pages follow the first one's data, and have no headers.
    is_contiguous: bool,
}

/// What all pages must have in common.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Format {
    sides: [usize; 2],
    /// Of one sample.
    bytes: usize,
    samples: usize,
    /// The samples that are no transparency.
    colours: usize,
}

fn fault(error: TiffError) -> Problem {
    match error {
        TiffError::LimitsExceeded => Problem::too_large("has a header or a compressed part that is too large to read"),
        TiffError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            Problem::general("is cut short")
        }
        TiffError::UnsupportedError(cause) => Problem::general(format!("is a kind of TIFF that is not read: {cause}")),
        other => Problem::general(format!("is not a sound TIFF image: {other}")),
    }
}

fn open_file(file: &Path) -> Result<Tiff, Problem> {
    let opened = File::open(file)
        .map_err(|cause| Problem::general(format!("cannot be read: {cause}")).of_kind(ProblemKind::Unreadable))?;
    Decoder::new(BufReader::new(opened)).map_err(fault)
}

/// The TIFF files of a folder, by the numbers in their names.
fn slices_in(folder: &Path) -> Result<Vec<PathBuf>, Problem> {
    let is_tiff = |file: &PathBuf| {
        file.extension().is_some_and(|own| own.eq_ignore_ascii_case("tif") || own.eq_ignore_ascii_case("tiff"))
    };
    let mut files: Vec<PathBuf> = entries(folder)?.into_iter().filter(is_tiff).collect();
    // Every run of digits is compared as a number, so that `9.tif` comes before `10.tif`.
    files.sort_by_cached_key(|file| {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Vec::from_iter(
            name.split(|letter: char| !letter.is_ascii_digit()).filter_map(|digits| digits.parse::<u128>().ok()),
        )
    });
    if files.is_empty() { Err(Problem::of(folder, "holds no .tif or .tiff file")) } else { Ok(files) }
}

impl Format {
    fn of(tiff: &mut Tiff) -> Result<Self, Problem> {
        let (width, height) = tiff.dimensions().map_err(fault)?;
        let (bits, samples, colours) = match tiff.colortype().map_err(fault)? {
            ColorType::Gray(bits) => (bits, 1, 1),
            ColorType::GrayA(bits) => (bits, 2, 1),
            ColorType::RGB(bits) => (bits, 3, 3),
            ColorType::RGBA(bits) => (bits, 4, 3),
            ColorType::Multiband { bit_depth, num_samples } => (bit_depth, num_samples.into(), num_samples.into()),
            other => return Err(Problem::general(format!("has pixels of the kind {other:?}; save it as grey or RGB"))),
        };
        let formats = tiff.find_tag_unsigned_vec::<u16>(Tag::SampleFormat).map_err(fault)?;
        if !matches!(bits, 8 | 16) || formats.is_some_and(|formats| formats.iter().any(|&format| format != 1)) {
            return Err(Problem::general(format!(
                "has samples of {bits} bits, or with a sign; save it with 8 or 16 unsigned bits"
            )));
        }
        let sides = [width as usize, height as usize];
        if sides.iter().any(|&side| side > MAX_IMAGE_SIDE) {
            return Err(Problem::too_large(format!(
                "is {width} by {height} pixels, past the limit of {MAX_IMAGE_SIDE} a side"
            )));
        }
        Ok(Self { sides, bytes: usize::from(bits / 8), samples, colours })
    }
}

fn calibration(tiff: &mut Tiff) -> Calibration {
    let resolution = [Tag::XResolution, Tag::YResolution].map(|tag| match tiff.find_tag(tag) {
        Ok(Some(tiff::decoder::ifd::Value::Rational(pixels, units))) => Some(f64::from(pixels) / f64::from(units)),
        _ => None,
    });
    // A description need not be ASCII, as the decoder demands: ImageJ and OME write µ.
    let mut bytes = Vec::new();
    if let Some(entry) = tiff.image_ifd().find_entry(Tag::ImageDescription).filter(|entry| entry.count() < 1 << 24) {
        bytes.resize(entry.count() as usize, 0);
        _ = tiff.image_ifd().find_tag_bytes(Tag::ImageDescription, &mut bytes, 0);
    }
    Calibration::of(String::from_utf8_lossy(&bytes).trim_end_matches('\0'), resolution)
}

impl Pages {
    /// `channel` counts from 1. With none, all are shown.
    pub fn open(path: &Path, channel: Option<usize>) -> Result<Self, Problem> {
        let files = if path.is_dir() { slices_in(path)? } else { vec![path.to_owned()] };
        let first = files[0].clone();
        let pages = Self::of_files(files, channel).map_err(|problem| problem.in_file(&first))?;
        // A file that was copied only in part should fail now, and not in the middle of a review.
        let last = pages.size.map(|side| side - 1..side);
        pages.reader().fill(&mut Block::blank(last, nalgebra::Vector3::repeat(1.0), 1, false))?;
        Ok(pages)
    }

    fn of_files(files: Vec<PathBuf>, channel: Option<usize>) -> Result<Self, Problem> {
        let mut tiff = open_file(&files[0])?;
        let (format, calibration) = (Format::of(&mut tiff)?, calibration(&mut tiff));
        let mut listed = 1;
        while tiff.more_images() && listed <= MAX_IMAGE_PAGES {
            tiff.next_image().map_err(fault)?;
            listed += 1;
        }
        let count = calibration.images.filter(|_| listed == 1 && files.len() == 1).unwrap_or(listed);
        if count.max(files.len()) > MAX_IMAGE_PAGES {
            return Err(Problem::too_large(format!("has more than the limit of {MAX_IMAGE_PAGES} pages")));
        }
        let calibration = Calibration { channels: calibration.channels.min(count), ..calibration };
        let in_file = (count / calibration.channels).min(calibration.slices.unwrap_or(usize::MAX));
        if files.len() > 1 && in_file > 1 {
            return Err(Problem::general("is a stack by itself; give one such file, or a folder of single slices"));
        }
        let channels = calibration.channels * format.colours;
        let shown = match channel {
            None => 0..channels,
            Some(number) if (1..=channels).contains(&number) => number - 1..number,
            Some(number) => {
                return Err(Problem::mismatch(format!("`channel` is {number}, but it has channels 1 to {channels}")));
            }
        };
        let size = [format.sides[0], format.sides[1], in_file * files.len()];
        let (voxel_size, is_contiguous) = (calibration.voxel_size, count > listed);
        Ok(Self { files, size, channels, voxel_size, shown, format, calibration, is_contiguous })
    }

    pub fn reader(&self) -> Reader<'_> {
        Reader { pages: self, open: None, kept: VecDeque::new() }
    }

    /// The file and page that hold a slice of a channel.
    fn locate(&self, slice: usize, channel: usize) -> (usize, usize) {
        let (file, slice, slices) = if self.files.len() > 1 { (slice, 0, 1) } else { (0, slice, self.size[2]) };
        let (Calibration { channels, is_channel_last, .. }, own) = (self.calibration, channel / self.format.colours);
        (file, if is_channel_last { own * slices + slice } else { slice * channels + own })
    }
}

/// Where the samples of the open page lie. A chunk is a strip or a tile.
struct Page {
    chunk: [usize; 2],
    /// Whether each colour has chunks of its own.
    is_planar: bool,
    /// The start of each chunk in the file, if they are not compressed.
    offsets: Option<Vec<u64>>,
}

pub(super) struct Reader<'a> {
    pages: &'a Pages,
    open: Option<(usize, Tiff)>,
    /// Unpacked chunks, the oldest first, each by its file, page and number.
    kept: VecDeque<([usize; 3], Vec<u16>)>,
}

impl Reader<'_> {
    pub fn fill(&mut self, block: &mut Block) -> Result<(), Problem> {
        if block.ranges.iter().any(Range::is_empty) {
            return Ok(());
        }
        for slice in block.ranges[2].clone() {
            for channel in self.pages.shown.clone() {
                let (file, page) = self.pages.locate(slice, channel);
                let colour = channel % self.pages.format.colours;
                self.fill_slice(block, slice, [file, page], colour)
                    .map_err(|problem| problem.in_file(&self.pages.files[file]))?;
            }
        }
        Ok(())
    }

    fn turn_to(&mut self, [file, page]: [usize; 2]) -> Result<(Tiff, Page), Problem> {
        let pages = self.pages;
        let mut tiff = match self.open.take() {
            Some((open, tiff)) if open == file => tiff,
            _ => open_file(&pages.files[file])?,
        };
        tiff.seek_to_image(if pages.is_contiguous { 0 } else { page }).map_err(fault)?;
        let format = Format::of(&mut tiff)?;
        if format != pages.format {
            return Err(Problem::general(format!("page {} differs in size or kind from the first slice", page + 1)));
        }
        let mut number = |tag| tiff.find_tag_unsigned::<u16>(tag).map_err(fault);
        let is_plain =
            number(Tag::Compression)?.unwrap_or(1) == 1 && number(Tag::PhotometricInterpretation)? != Some(0);
        let is_planar = number(Tag::PlanarConfiguration)? == Some(2);
        let (width, height) = tiff.chunk_dimensions();
        let is_tiled = tiff.get_chunk_type() == ChunkType::Tile;
        let chunk = [width as usize, if is_tiled { height as usize } else { format.sides[1].min(height as usize) }];
        let pixel = format.bytes * format.samples;
        if !is_plain && chunk[0].saturating_mul(chunk[1]).saturating_mul(pixel) > MAX_PACKED_BYTES {
            let most = MAX_PACKED_BYTES >> 20;
            return Err(Problem::too_large(format!(
                "is compressed in parts past the limit of {most} MB; save it in tiles, or uncompressed"
            )));
        }
        let skipped = if pages.is_contiguous { (page * format.sides[0] * format.sides[1] * pixel) as u64 } else { 0 };
        let offsets =
            tiff.get_tag_u64_vec(if is_tiled { Tag::TileOffsets } else { Tag::StripOffsets }).map_err(fault)?;
        let offsets = is_plain.then(|| offsets.into_iter().map(|offset| offset.saturating_add(skipped)).collect());
        Ok((tiff, Page { chunk, is_planar, offsets }))
    }

    fn fill_slice(&mut self, block: &mut Block, slice: usize, place: [usize; 2], colour: usize) -> Result<(), Problem> {
        let (mut tiff, page) = self.turn_to(place)?;
        let Format { sides, bytes, samples, .. } = self.pages.format;
        let counts = [0, 1].map(|axis| sides[axis].div_ceil(page.chunk[axis]));
        let (plane, colour, samples) = if page.is_planar { (colour, 0, 1) } else { (0, colour, samples) };
        let [columns, rows, _] = block.ranges.clone();
        let chunks =
            |range: &Range<usize>, axis: usize| range.start / page.chunk[axis]..range.end.div_ceil(page.chunk[axis]);
        for (down, across) in chunks(&rows, 1).flat_map(|down| chunks(&columns, 0).map(move |across| (down, across))) {
            let (index, left, top) =
                ((plane * counts[1] + down) * counts[0] + across, across * page.chunk[0], down * page.chunk[1]);
            let own = columns.start.max(left)..columns.end.min(left + page.chunk[0]);
            for row in rows.start.max(top)..rows.end.min(top + page.chunk[1]) {
                let span = |width: usize| {
                    let first = ((row - top) * width + own.start - left) * samples;
                    first..first + own.len() * samples
                };
                let values = match &page.offsets {
                    Some(offsets) => plain_samples(&mut tiff, offsets.get(index).copied(), span(page.chunk[0]), bytes)?,
                    // The decoder leaves out the padding of the last tiles.
                    None => {
                        let unpacked = self.unpacked(&mut tiff, [place[0], place[1], index])?;
                        let span = span(page.chunk[0].min(sides[0] - left));
                        unpacked.get(span).ok_or(Problem::general("has a part with too few pixels"))?.to_vec()
                    }
                };
                block.add_row([own.start, row, slice], values.into_iter().skip(colour).step_by(samples));
            }
        }
        self.open = Some((place[0], tiff));
        Ok(())
    }

    fn unpacked(&mut self, tiff: &mut Tiff, key: [usize; 3]) -> Result<&[u16], Problem> {
        if let Some(place) = self.kept.iter().rposition(|(known, _)| *known == key) {
            return Ok(&self.kept[place].1);
        }
        while self.kept.len() > 256 || self.kept.iter().map(|(_, values)| values.len()).sum::<usize>() > KEPT_SAMPLES {
            self.kept.pop_front();
        }
        let values = match tiff.read_chunk(key[2] as u32).map_err(fault)? {
            DecodingResult::U8(values) => values.into_iter().map(u16::from).collect(),
            DecodingResult::U16(values) => values,
            _ => return Err(Problem::general("has samples that are not of 8 or 16 unsigned bits")),
        };
        self.kept.push_back((key, values));
        Ok(&self.kept[self.kept.len() - 1].1)
    }
}

/// The decoder reads only whole strips, and a slice is often one. So rows that are not compressed are read directly.
fn plain_samples(
    tiff: &mut Tiff,
    offset: Option<u64>,
    samples: Range<usize>,
    bytes: usize,
) -> Result<Vec<u16>, Problem> {
    let start = offset.ok_or(Problem::general("lists too few strips"))?.saturating_add((samples.start * bytes) as u64);
    let (order, mut raw) = (tiff.byte_order(), vec![0; samples.len() * bytes]);
    let file = tiff.inner();
    file.seek(SeekFrom::Start(start))
        .and_then(|_| file.get_mut().read_exact(&mut raw))
        .map_err(|cause| fault(cause.into()))?;
    let value = |sample: &[u8]| match (sample, order) {
        (&[low, high], ByteOrder::LittleEndian) | (&[high, low], ByteOrder::BigEndian) => {
            u16::from_le_bytes([low, high])
        }
        _ => sample[0].into(),
    };
    Ok(raw.chunks(bytes).map(value).collect())
}

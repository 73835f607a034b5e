//! Reads parts of the pages of TIFF files, a few rows at a time.

use std::collections::VecDeque;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use tiff::decoder::ChunkType;
use tiff::tags::Tag;

use super::block::Block;
use super::chunks::{self, Compression, Predictor};
use super::header::{self, Format, RESAVE, Tiff, fault};
use super::layout::{Layout, Plane};
use crate::base::error::Problem;
use crate::base::limits::MAX_PACKED_BYTES;

/// Unpacked strips and tiles are kept up to this many, and this many bytes in all.
const KEPT_CHUNKS: usize = 256;
const KEPT_BYTES: usize = 1 << 26;

/// How the pages are to be looked at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct Orientation {
    /// Rows count from the bottom.
    pub is_flipped: bool,
    /// Dark counts as bright.
    pub is_inverted: bool,
}

/// Some rows of a slice, and the parts of them that are wanted.
pub(super) struct Region {
    pub rows: Range<usize>,
    /// Ascending, and at least one.
    pub columns: Vec<Range<usize>>,
}

/// Takes what is read.
pub(super) trait Rows {
    /// `start` is the image's column, row and slice of the first value.
    fn add_row(&mut self, start: [usize; 3], values: &[f32]);
}

/// Where the samples of the open page lie. A chunk is a strip or a tile.
struct Page {
    plane: Plane,
    chunk: [usize; 2],
    /// Whether each colour has chunks of its own.
    is_planar: bool,
    /// Of one pixel within a chunk.
    samples: usize,
    compression: Compression,
    predictor: Predictor,
    /// The start of each chunk in the file, and its bytes.
    extents: Vec<(u64, u64)>,
}

pub(super) struct Reader<'a> {
    layout: &'a Layout,
    /// The channels that are shown, from 0.
    shown: Range<usize>,
    open: Option<(Tiff, Page)>,
    /// Unpacked chunks, the oldest first, each by its plane and number.
    kept: VecDeque<((Plane, usize), Vec<u8>)>,
}

impl Page {
    fn read(tiff: &mut Tiff, plane: Plane, expected: Format) -> Result<Self, Problem> {
        tiff.seek_to_image(plane.page).map_err(fault)?;
        let format = Format::of(tiff)?;
        if format != expected {
            return Err(Problem::general(format!(
                "page {} differs in size or kind from the first slice",
                plane.page + 1
            )));
        }
        let compression = Compression::new(header::number(tiff, Tag::Compression)?.unwrap_or(1))?;
        let predictor = match header::number(tiff, Tag::Predictor)?.filter(|_| compression != Compression::None) {
            Some(2) => Predictor::Difference,
            Some(3) => Predictor::FloatingPoint,
            _ => Predictor::None,
        };
        let is_planar = header::number(tiff, Tag::PlanarConfiguration)? == Some(2);
        let (width, height) = tiff.chunk_dimensions();
        let is_tiled = tiff.get_chunk_type() == ChunkType::Tile;
        let chunk = [width as usize, if is_tiled { height as usize } else { format.sides[1].min(height as usize) }];
        let samples = if is_planar { 1 } else { format.samples };
        let bytes = chunk[0].saturating_mul(chunk[1]).saturating_mul(samples * format.sample.bytes);
        if (is_tiled || compression != Compression::None) && bytes > MAX_PACKED_BYTES {
            let most = MAX_PACKED_BYTES >> 20;
            return Err(Problem::too_large(format!("is stored in parts past the limit of {most} MB; {RESAVE}")));
        }
        if plane.skipped > 0 && compression != Compression::None {
            return Err(Problem::general(format!("has one page, though its description names more; {RESAVE}")));
        }
        let skipped = (plane.skipped as u64).saturating_mul((format.sides[0] * format.sides[1]) as u64);
        let skipped = skipped.saturating_mul((format.samples * format.sample.bytes) as u64);
        let tags =
            if is_tiled { [Tag::TileOffsets, Tag::TileByteCounts] } else { [Tag::StripOffsets, Tag::StripByteCounts] };
        let [starts, lengths] = tags.map(|tag| tiff.get_tag_u64_vec(tag).map_err(fault));
        let extents = starts?.into_iter().map(|start| start.saturating_add(skipped)).zip(lengths?).collect();
        Ok(Self { plane, chunk, is_planar, samples, compression, predictor, extents })
    }
}

/// Exactly `length` bytes. A length that a damaged header made up takes no more memory than the file has.
fn read_at(tiff: &mut Tiff, start: u64, length: usize) -> Result<Vec<u8>, Problem> {
    let (file, mut bytes) = (tiff.inner(), Vec::with_capacity(length.min(1 << 20)));
    let read =
        file.seek(SeekFrom::Start(start)).and_then(|_| file.get_mut().take(length as u64).read_to_end(&mut bytes));
    match read {
        Ok(count) if count == length => Ok(bytes),
        Ok(_) => Err(fault(std::io::Error::from(std::io::ErrorKind::UnexpectedEof).into())),
        Err(cause) => Err(fault(cause.into())),
    }
}

impl<'a> Reader<'a> {
    pub fn new(layout: &'a Layout, shown: Range<usize>) -> Self {
        Self { layout, shown, open: None, kept: VecDeque::new() }
    }

    pub fn channels(&self) -> Range<usize> {
        self.shown.clone()
    }

    /// `goes_on` is told the share that has been read. If it says no, the rest stays dark.
    pub fn fill(
        &mut self,
        block: &mut Block,
        orientation: Orientation,
        goes_on: &mut dyn FnMut(f64) -> bool,
    ) -> Result<(), Problem> {
        if block.ranges.iter().any(Range::is_empty) {
            return Ok(());
        }
        let [columns, rows, slices] = block.ranges.clone();
        let regions = [Region { rows, columns: vec![columns] }];
        let share_before = |slice: usize| (slice - slices.start) as f64 / slices.len() as f64;
        for slice in slices.clone().take_while(|&slice| goes_on(share_before(slice))) {
            for channel in self.channels() {
                self.read(slice, channel, &regions, orientation, block)?;
            }
        }
        block.choose_levels(self.layout.format.sample.kind != chunks::NumberKind::Float);
        Ok(())
    }

    /// Hands `taker` the `regions` of one slice of one channel; nothing if the image lacks that.
    pub fn read(
        &mut self,
        slice: usize,
        channel: usize,
        regions: &[Region],
        orientation: Orientation,
        taker: &mut impl Rows,
    ) -> Result<(), Problem> {
        let layout = self.layout;
        let Some(plane) = layout.planes[channel / layout.format.colours][slice] else { return Ok(()) };
        let orientation = Orientation { is_inverted: orientation.is_inverted != layout.is_negative, ..orientation };
        let mut read =
            |region| self.read_region(slice, plane, channel % layout.format.colours, region, orientation, taker);
        regions.iter().try_for_each(&mut read).map_err(|problem| problem.in_file(&layout.files[plane.file]))
    }

    fn turn_to(&mut self, plane: Plane) -> Result<(Tiff, Page), Problem> {
        let mut tiff = match self.open.take() {
            Some((tiff, page)) if page.plane == plane => return Ok((tiff, page)),
            Some((tiff, page)) if page.plane.file == plane.file => tiff,
            _ => header::open(&self.layout.files[plane.file])?,
        };
        Page::read(&mut tiff, plane, self.layout.format).map(|page| (tiff, page))
    }

    fn read_region(
        &mut self,
        slice: usize,
        plane: Plane,
        colour: usize,
        region: &Region,
        orientation: Orientation,
        taker: &mut impl Rows,
    ) -> Result<(), Problem> {
        let (mut tiff, page) = self.turn_to(plane)?;
        let (Format { sides, sample, .. }, order) = (self.layout.format, tiff.byte_order());
        let counts = [0, 1].map(|axis| sides[axis].div_ceil(page.chunk[axis]));
        let (layer, colour) = if page.is_planar { (colour, 0) } else { (0, colour) };
        let (pixel, sign) = (page.samples * sample.bytes, if orientation.is_inverted { -1.0 } else { 1.0 });
        let (rows, columns) =
            (region.rows.clone(), region.columns[0].start..region.columns[region.columns.len() - 1].end);
        let rows = if orientation.is_flipped { sides[1] - rows.end..sides[1] - rows.start } else { rows };
        let chunks =
            |range: &Range<usize>, axis: usize| range.start / page.chunk[axis]..range.end.div_ceil(page.chunk[axis]);
        let mut values = Vec::new();
        for (down, across) in chunks(&rows, 1).flat_map(|down| chunks(&columns, 0).map(move |across| (down, across))) {
            let (index, left, top) =
                ((layer * counts[1] + down) * counts[0] + across, across * page.chunk[0], down * page.chunk[1]);
            let &(start, length) = page.extents.get(index).ok_or_else(chunks::damaged)?;
            let within = |range: &Range<usize>| range.start.max(left)..range.end.min(left + page.chunk[0]);
            let wanted = || region.columns.iter().map(within).filter(|part| !part.is_empty());
            // A chunk that is all dark may be left out.
            if length == 0 || wanted().next().is_none() {
                continue;
            }
            let own = within(&columns);
            for row in rows.start.max(top)..rows.end.min(top + page.chunk[1]) {
                let first = ((row - top) * page.chunk[0] + own.start - left) * pixel;
                let in_place;
                let bytes = if page.compression == Compression::None {
                    // A slice is often one strip, and too large to read for a few rows.
                    in_place = read_at(&mut tiff, start.saturating_add(first as u64), own.len() * pixel)?;
                    &in_place[..]
                } else {
                    self.unpacked(&mut tiff, &page, index)?
                        .get(first..first + own.len() * pixel)
                        .ok_or_else(chunks::damaged)?
                };
                let row = if orientation.is_flipped { sides[1] - 1 - row } else { row };
                for part in wanted() {
                    let pixels = &bytes[(part.start - own.start) * pixel..][..part.len() * pixel];
                    sample.decode(&pixels[colour * sample.bytes..], pixel, order, &mut values);
                    values.iter_mut().for_each(|value| *value *= sign);
                    taker.add_row([part.start, row, slice], &values);
                }
            }
        }
        self.open = Some((tiff, page));
        Ok(())
    }

    fn unpacked(&mut self, tiff: &mut Tiff, page: &Page, index: usize) -> Result<&[u8], Problem> {
        let key = (page.plane, index);
        if let Some(place) = self.kept.iter().rposition(|(known, _)| *known == key) {
            return Ok(&self.kept[place].1);
        }
        while self.kept.len() > KEPT_CHUNKS
            || self.kept.iter().map(|(_, bytes)| bytes.len()).sum::<usize>() > KEPT_BYTES
        {
            self.kept.pop_front();
        }
        let ((start, length), size) = (page.extents[index], self.layout.format.sample.bytes);
        let row = page.chunk[0] * page.samples * size;
        let packed = read_at(tiff, start, length.min(2 * MAX_PACKED_BYTES as u64) as usize)?;
        let mut bytes = page.compression.unpack(&packed, row * page.chunk[1])?;
        for own in bytes.chunks_exact_mut(row) {
            page.predictor.undo(own, page.samples, size, tiff.byte_order());
        }
        self.kept.push_back((key, bytes));
        Ok(&self.kept[self.kept.len() - 1].1)
    }
}

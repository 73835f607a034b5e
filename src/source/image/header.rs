//! What the tags of a TIFF page say. The `tiff` crate reads them, and [`chunks`](super::chunks) the pixels.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use tiff::TiffError;
use tiff::decoder::{Decoder, ifd::Value};
use tiff::tags::Tag;

use super::chunks::SampleType;
use crate::base::error::{Problem, ProblemKind};
use crate::base::limits::{MAX_IMAGE_PAGES, MAX_IMAGE_SIDE};

pub(super) type Tiff = Decoder<BufReader<File>>;

/// The remedy for whatever is not read.
pub(super) const RESAVE: &str = "open it in Fiji, and save it as TIFF";

/// What all pages must have in common.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Format {
    pub sides: [usize; 2],
    pub sample: SampleType,
    pub samples: usize,
    /// The samples that are no transparency.
    pub colours: usize,
    /// Whether the page is marked as showing its lowest value in white.
    pub is_white_at_zero: bool,
}

pub(super) fn fault(error: TiffError) -> Problem {
    match error {
        TiffError::LimitsExceeded => Problem::too_large("has a header that is too large to read"),
        TiffError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            Problem::general("is cut short; copy it again")
        }
        TiffError::UnsupportedError(cause) => {
            Problem::general(format!("is a kind of TIFF that is not read ({cause}); {RESAVE}"))
        }
        other => Problem::general(format!("is not a sound TIFF image ({other}); {RESAVE}")),
    }
}

pub(super) fn open(file: &Path) -> Result<Tiff, Problem> {
    let opened = File::open(file)
        .map_err(|cause| Problem::general(format!("cannot be read: {cause}")).of_kind(ProblemKind::Unreadable))?;
    Decoder::new(BufReader::new(opened)).map_err(fault)
}

/// A tag's first number.
pub(super) fn number(tiff: &mut Tiff, tag: Tag) -> Result<Option<u32>, Problem> {
    Ok(tiff.find_tag_unsigned_vec(tag).map_err(fault)?.and_then(|numbers| numbers.first().copied()))
}

/// A tag's text, which need not be ASCII as the decoder demands: ImageJ and OME write µ.
pub(super) fn text(tiff: &mut Tiff, tag: Tag) -> String {
    const LONGEST: u64 = 1 << 26;
    let mut bytes = Vec::new();
    if let Some(entry) = tiff.image_ifd().find_entry(tag).filter(|entry| entry.count() < LONGEST) {
        bytes.resize(entry.count() as usize, 0);
        _ = tiff.image_ifd().find_tag_bytes(tag, &mut bytes, 0);
    }
    arborage_swc::text::in_any_code_page(&bytes).trim_end_matches('\0').to_owned()
}

/// The pixels in a unit along x and y.
pub(super) fn resolution(tiff: &mut Tiff) -> [Option<f64>; 2] {
    [Tag::XResolution, Tag::YResolution].map(|tag| match tiff.find_tag(tag) {
        Ok(Some(Value::Rational(pixels, units))) => Some(f64::from(pixels) / f64::from(units)),
        _ => None,
    })
}

/// The numbers of the pages that are no thumbnails, of which there is at least one. The first is then the open one.
pub(super) fn full_pages(tiff: &mut Tiff, warnings: &mut Vec<Problem>) -> Result<Vec<usize>, Problem> {
    // Each page's sides, and whether it is marked as a reduced copy.
    let mut pages = Vec::new();
    loop {
        let is_reduced = number(tiff, Tag::NewSubfileType)?.is_some_and(|flags| flags & 1 == 1);
        pages.push((tiff.dimensions().map_err(fault)?, is_reduced));
        if !tiff.more_images() {
            break;
        }
        if pages.len() == MAX_IMAGE_PAGES {
            return Err(too_many_pages());
        }
        tiff.next_image().map_err(fault)?;
    }
    let importance =
        |&&((width, height), is_reduced): &&((u32, u32), bool)| (!is_reduced, u64::from(width) * u64::from(height));
    let main = *pages.iter().rev().max_by_key(importance).expect("there is a first page");
    let others = pages.iter().filter(|&&page| page != main && !page.1).count();
    if others > 0 {
        let cause = format!("its pages of another size are passed over: {others} of {}", pages.len());
        warnings.push(Problem::doubt(cause));
    }
    let full = Vec::from_iter((0..pages.len()).filter(|&page| pages[page] == main));
    tiff.seek_to_image(full[0]).map_err(fault)?;
    Ok(full)
}

pub(super) fn too_many_pages() -> Problem {
    Problem::too_large(format!("has more than the limit of {MAX_IMAGE_PAGES} pages"))
}

impl Format {
    /// Of the open page. With a colour table, the index is the intensity.
    pub fn of(tiff: &mut Tiff) -> Result<Self, Problem> {
        let (width, height) = tiff.dimensions().map_err(fault)?;
        let sides = [width as usize, height as usize];
        if sides.iter().any(|&side| side > MAX_IMAGE_SIDE) {
            return Err(Problem::too_large(format!(
                "is {width} by {height} pixels, past the limit of {MAX_IMAGE_SIDE} a side"
            )));
        }
        // White at zero, black at zero, RGB and a colour table are 0 to 3.
        let interpretation = number(tiff, Tag::PhotometricInterpretation)?.unwrap_or(1);
        if interpretation > 3 {
            return Err(Problem::general(format!("has colours that are neither grey nor RGB; {RESAVE}")));
        }
        let bits = number(tiff, Tag::BitsPerSample)?.unwrap_or(1);
        let sample = SampleType::new(number(tiff, Tag::SampleFormat)?.unwrap_or(1), bits).ok_or_else(|| {
            Problem::general(format!("has samples of {bits} bits, of a kind that is not read; {RESAVE}"))
        })?;
        let samples = number(tiff, Tag::SamplesPerPixel)?.unwrap_or(1) as usize;
        let extras: Vec<u16> = tiff.find_tag_unsigned_vec(Tag::ExtraSamples).map_err(fault)?.unwrap_or_default();
        let transparencies = extras.iter().rev().take_while(|&&meaning| meaning != 0).count();
        let colours = samples.saturating_sub(transparencies).max(1);
        Ok(Self { sides, sample, samples, colours, is_white_at_zero: interpretation == 0 })
    }
}

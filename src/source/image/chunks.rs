//! From the bytes of one strip or tile to its samples.

use std::io::Read;

use tiff::tags::ByteOrder;

use super::header::RESAVE;
use crate::base::error::Problem;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct SampleType {
    pub kind: NumberKind,
    pub bytes: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstandard,
}

/// What was stored in place of each sample, to pack better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    /// Its difference from the pixel before.
    Difference,
    /// A row's most significant bytes come first, and each byte is a difference.
    FloatingPoint,
}

fn whole(bytes: &[u8], order: ByteOrder) -> u64 {
    let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    if order == ByteOrder::BigEndian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

fn store(number: u64, bytes: &mut [u8], order: ByteOrder) {
    bytes.copy_from_slice(&number.to_le_bytes()[..bytes.len()]);
    if order == ByteOrder::BigEndian {
        bytes.reverse();
    }
}

impl SampleType {
    /// From the tags `SampleFormat` and `BitsPerSample`.
    pub fn new(format: u32, bits: u32) -> Option<Self> {
        let kind = match (format, bits) {
            (1 | 4, 8 | 16 | 32 | 64) => NumberKind::Unsigned,
            (2, 8 | 16 | 32 | 64) => NumberKind::Signed,
            (3, 32 | 64) => NumberKind::Float,
            _ => return None,
        };
        Some(Self { kind, bytes: bits as usize / 8 })
    }

    /// Puts into `values` the samples that start every `stride` of `bytes`.
    pub fn decode(self, bytes: &[u8], stride: usize, order: ByteOrder, values: &mut Vec<f32>) {
        values.clear();
        // Nearly all stacks are of the first two kinds, and the compiler does many of those at once.
        match (self.kind, self.bytes, stride, order) {
            (NumberKind::Unsigned, 1, 1, _) => values.extend(bytes.iter().map(|&own| f32::from(own))),
            (NumberKind::Unsigned, 2, 2, ByteOrder::LittleEndian) => {
                values.extend(bytes.as_chunks().0.iter().map(|&own| f32::from(u16::from_le_bytes(own))));
            }
            _ => values.extend(bytes.chunks(stride).map(|own| self.value(own, order))),
        }
    }

    /// Of the sample at the start of `bytes`.
    #[inline]
    fn value(self, bytes: &[u8], order: ByteOrder) -> f32 {
        let (bits, unused) = (whole(&bytes[..self.bytes], order), 64 - 8 * self.bytes);
        match self.kind {
            NumberKind::Unsigned => bits as f32,
            NumberKind::Signed => ((bits << unused) as i64 >> unused) as f32,
            NumberKind::Float if self.bytes == 4 => f32::from_bits(bits as u32),
            NumberKind::Float => f64::from_bits(bits) as f32,
        }
    }
}

impl Compression {
    pub fn new(tag: u32) -> Result<Self, Problem> {
        let name = match tag {
            1 => return Ok(Self::None),
            5 => return Ok(Self::Lzw),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            34926 | 50000 => return Ok(Self::Zstandard),
            6 | 7 => "JPEG".to_owned(),
            33003..=33005 | 34712 => "JPEG 2000".to_owned(),
            34925 => "LZMA".to_owned(),
            other => format!("method {other}"),
        };
        Err(Problem::general(format!("is compressed with {name}, which is not read; {RESAVE}")))
    }

    /// At most `most` bytes.
    pub fn unpack(self, packed: &[u8], most: usize) -> Result<Vec<u8>, Problem> {
        let mut plain = Vec::new();
        let mut take_all = |reader: &mut dyn Read| reader.take(most as u64).read_to_end(&mut plain).ok();
        let outcome = match self {
            Self::None => take_all(&mut &*packed),
            Self::Deflate => take_all(&mut flate2::read::ZlibDecoder::new(packed)),
            Self::Zstandard => {
                ruzstd::decoding::StreamingDecoder::new(packed).ok().and_then(|mut own| take_all(&mut own))
            }
            Self::Lzw => return unpack_lzw(packed, most).ok_or_else(damaged),
            Self::PackBits => return Ok(unpack_bits(packed, most)),
        };
        outcome.map(|_| plain).ok_or_else(damaged)
    }
}

pub(super) fn damaged() -> Problem {
    Problem::general("has a damaged strip or tile; copy it again")
}

fn unpack_lzw(mut packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let (mut plain, mut filled) = (vec![0; most], 0);
    while filled < most {
        let step = decoder.decode_bytes(packed, &mut plain[filled..]);
        (packed, filled) = (&packed[step.consumed_in..], filled + step.consumed_out);
        match step.status {
            Ok(weezl::LzwStatus::Done) => break,
            Ok(_) if step.consumed_in + step.consumed_out == 0 => break,
            // Whatever follows the last pixel does no harm.
            Err(_) if filled < most => return None,
            _ => {}
        }
    }
    plain.truncate(filled);
    Some(plain)
}

fn unpack_bits(packed: &[u8], most: usize) -> Vec<u8> {
    let (mut packed, mut plain) = (packed.iter().copied(), Vec::new());
    while let Some(count) = packed.next().filter(|_| plain.len() < most) {
        match count {
            0..128 => plain.extend(packed.by_ref().take(usize::from(count) + 1)),
            128 => {}
            _ => plain.extend(packed.next().into_iter().cycle().take(257 - usize::from(count))),
        }
    }
    plain
}

impl Predictor {
    /// Gives one `row` its samples back. Each pixel has `samples` of `size` bytes.
    pub fn undo(self, row: &mut [u8], samples: usize, size: usize, order: ByteOrder) {
        match self {
            Self::None => {}
            Self::Difference => {
                for at in (samples * size..row.len()).step_by(size) {
                    let before = whole(&row[at - samples * size..][..size], order);
                    let own = &mut row[at..at + size];
                    store(whole(own, order).wrapping_add(before), own, order);
                }
            }
            Self::FloatingPoint => {
                for at in samples..row.len() {
                    row[at] = row[at].wrapping_add(row[at - samples]);
                }
                let (planes, count) = (row.to_vec(), row.len() / size);
                for (index, sample) in row.chunks_mut(size).enumerate() {
                    let bytes = planes[index..].iter().step_by(count);
                    store(bytes.fold(0, |number, &byte| number << 8 | u64::from(byte)), sample, order);
                }
            }
        }
    }
}

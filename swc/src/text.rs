//! From a file on disk to lines of text: size limit, gzip, byte-order marks and UTF-16.
//!
//! Nothing here is particular to SWC, so readers of companion formats can treat their files alike.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Fault, MAX_BYTES};

/// The bytes of a file of at most [`MAX_BYTES`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let file = File::open(path).map_err(Fault::Unreadable)?;
    let size = file.metadata().map_err(Fault::Unreadable)?.len();
    if size > MAX_BYTES {
        return Err(Fault::TooManyBytes.into());
    }
    Ok(read_capped(file, size as usize, Fault::Unreadable)?)
}

fn read_capped(source: impl Read, expected: usize, blame: fn(io::Error) -> Fault) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::with_capacity(expected);
    source.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(blame)?;
    if bytes.len() as u64 > MAX_BYTES { Err(Fault::TooManyBytes) } else { Ok(bytes) }
}

/// Text in which ASCII is one byte a character: decompressed, without a byte-order mark, UTF-16 turned to UTF-8.
///
/// Other bytes pass through, since comments come in every code page.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    match decompress(bytes)? {
        Cow::Borrowed(plain) => transcode(plain),
        Cow::Owned(plain) => Ok(Cow::Owned(transcode(&plain)?.into_owned())),
    }
}

/// What gzip has packed into `bytes`, up to [`MAX_BYTES`]; any other bytes as they are.
pub fn decompress(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(Cow::Borrowed(bytes));
    }
    Ok(Cow::Owned(read_capped(flate2::read::MultiGzDecoder::new(bytes), bytes.len(), Fault::BadGzip)?))
}

/// UTF-8, or else the Western code page, in which older tools write the µ of their units.
pub fn in_any_code_page(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

fn transcode(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let body = &bytes[mark..];
    let text = if encoding == UTF_8 {
        Cow::Borrowed(body)
    } else {
        Cow::Owned(encoding.decode_without_bom_handling(body).0.into_owned().into_bytes())
    };
    if memchr::memchr(0, &text).is_some() { Err(Fault::NotText.into()) } else { Ok(text) }
}

/// The lines of `text`, numbered from 1, whether they end in LF, CR or CRLF.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    (1..).map_while(move |number| {
        if text.is_empty() {
            return None;
        }
        let (line, rest) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
        text = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
        Some((number, line))
    })
}

/// The cells of a line as spreadsheets and people write them, unquoted and trimmed.
///
/// Semicolons separate if there are any; else blanks, if no comma stands beside one; else commas.
/// A comma left inside a cell is a decimal comma.
pub fn cells(line: &str) -> Vec<String> {
    let line = line.replace('\u{2212}', "-").replace(['\u{feff}', '\u{1a}', '\u{200b}'], "");
    // A spreadsheet that holds the whole row in its first cell puts empty ones after it.
    let filled = line.trim_end_matches(|c: char| c == ',' || c == ';' || c.is_whitespace());
    let words = || filled.split_whitespace();
    let is_whole = |word: &str| !word.starts_with(',') && !word.ends_with(',') && word.matches(',').count() < 2;
    let separator = if filled.contains(';') || words().count() < 2 && line.contains(';') {
        ';'
    } else if words().count() > 1 && words().all(is_whole) {
        return words().map(|word| word.trim_matches('"').to_owned()).collect();
    } else {
        ','
    };
    let mut quoted = false;
    let parts = line.split(|c| {
        quoted ^= c == '"';
        c == separator && !quoted
    });
    parts.map(|cell| cell.trim().trim_matches('"').trim().to_owned()).collect()
}

/// A cell as a number, with a decimal point or a decimal comma. It may be infinite or NaN.
pub fn number(cell: &str) -> Option<f64> {
    fast_float2::parse(cell).or_else(|_| fast_float2::parse(cell.replacen(',', ".", 1))).ok()
}

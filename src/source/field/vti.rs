//! VTK's XML image format, `.vti`: text, base64 or raw arrays, inline or appended, plain or zlib-compressed.
//!
//! Only the wanted array is decoded, and never to more bytes than its grid has room for.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use roxmltree::{Document, Node};

use super::numbers::{Kind, Layout};
use super::{Field, UPRIGHT, cell_count};

/// The array with which VTK's resampling filters mark cells outside the data.
const MASK: &str = "vtkValidPointMask";
/// The array whose bits mark points and cells that are blanked, and those bits.
const GHOSTS: &str = "vtkGhostType";
const HIDDEN_POINT: u8 = 2;
const HIDDEN_CELL: u8 = 32;
const CUT_SHORT: &str = "has an array that is damaged or cut short";

pub(super) fn parse(bytes: &[u8], wanted: Option<&str>) -> Result<Field, String> {
    let (xml, appended) = split_appended(bytes);
    // The XML parser recurses, and a real file has a few dozen elements.
    if xml.matches('<').count() > 1000 {
        return Err("has more XML elements than a VTK image needs".into());
    }
    let document = Document::parse(&xml).map_err(|error| format!("is not a VTK XML file: {error}"))?;
    let named = |name: &'static str| document.descendants().filter(move |node| node.has_tag_name(name));
    let image = named("ImageData").next().ok_or("holds no VTK ImageData")?;
    let (Some(piece), 1) = (named("Piece").next(), named("Piece").count()) else {
        return Err("needs exactly one piece".into());
    };
    let extent: [f64; 6] = numbers(piece, "Extent", None)?;
    let (origin, spacing) = (numbers(image, "Origin", Some([0.0; 3]))?, numbers(image, "Spacing", Some([1.0; 3]))?);

    let is_field = |array: &Node| {
        array.parent().is_some_and(|data| data.has_tag_name("PointData") || data.has_tag_name("CellData"))
    };
    let arrays: Vec<_> = named("DataArray").filter(is_field).collect();
    let array = choose(&arrays, wanted)?;
    let is_of_cells = |array: &Node| array.parent().is_some_and(|data| data.has_tag_name("CellData"));
    let on_cells = is_of_cells(&array);
    let points = [0, 1, 2].map(|axis| (extent[2 * axis + 1] - extent[2 * axis] + 1.0) as usize);
    // Cells lie between points, except along a flat axis.
    let is_between = points.map(|points| on_cells && points > 1);
    let size = [0, 1, 2].map(|axis| points[axis] - usize::from(is_between[axis]));

    let is_raw = named("AppendedData").any(|data| data.attribute("encoding") == Some("raw"));
    let file = File { root: document.root_element(), appended, is_raw, cells: cell_count(size)? };
    let mut field = Field { size, origin, spacing, directions: directions(image)?, values: file.values(array)? };
    let first = [0, 1, 2].map(|axis| extent[2 * axis] + if is_between[axis] { 0.5 } else { 0.0 });
    field.origin = field.position_after(first).into();

    for &marks in arrays.iter().filter(|marks| [MASK, GHOSTS].contains(&name(marks))) {
        let hidden_bit = if is_of_cells(&marks) { HIDDEN_CELL } else { HIDDEN_POINT };
        let is_hidden = |mark: f64| if name(&marks) == MASK { mark == 0.0 } else { mark as u8 & hidden_bit != 0 };
        if is_of_cells(&marks) == on_cells {
            for (value, mark) in field.values.iter_mut().zip(file.values(marks)?) {
                if is_hidden(mark) {
                    *value = f64::NAN;
                }
            }
        } else if on_cells && name(&marks) == GHOSTS {
            let marks = File { cells: cell_count(points)?, ..file }.values(marks)?;
            hide_cells_at(&mut field, points, |point| is_hidden(marks[point]));
        }
    }
    Ok(field)
}

/// VTK writes the matrix row by row, and its columns are the directions of the axes.
fn directions(image: Node) -> Result<[[f64; 3]; 3], String> {
    if !image.has_attribute("Direction") {
        return Ok(UPRIGHT);
    }
    let matrix: [f64; 9] = numbers(image, "Direction", None)?;
    Ok([0, 1, 2].map(|column| [0, 1, 2].map(|row| matrix[3 * row + column])))
}

/// A cell is blanked if any of its corners is.
fn hide_cells_at(field: &mut Field, points: [usize; 3], is_hidden: impl Fn(usize) -> bool) {
    let [width, height, _] = field.size;
    for (index, value) in field.values.iter_mut().enumerate() {
        let cell = [index % width, index / width % height, index / width / height];
        let corner = |bits: usize| {
            let [x, y, z] = [0, 1, 2].map(|axis| (cell[axis] + (bits >> axis & 1)).min(points[axis] - 1));
            x + points[0] * (y + points[1] * z)
        };
        if (0..8).map(corner).any(&is_hidden) {
            *value = f64::NAN;
        }
    }
}

/// Appended data may be raw bytes, which are not XML; it starts after an underscore.
fn split_appended(bytes: &[u8]) -> (Cow<'_, str>, &[u8]) {
    let tag = bytes.windows(13).position(|window| window == b"<AppendedData");
    match tag.and_then(|tag| Some(tag + bytes[tag..].iter().position(|&byte| byte == b'_')?)) {
        Some(mark) => (String::from_utf8_lossy(&bytes[..mark]) + "</AppendedData></VTKFile>", &bytes[mark + 1..]),
        None => (String::from_utf8_lossy(bytes), &[]),
    }
}

fn numbers<const N: usize>(node: Node, attribute: &str, default: Option<[f64; N]>) -> Result<[f64; N], String> {
    let parse = |text: &str| {
        text.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
    };
    node.attribute(attribute).map_or(default, parse).ok_or_else(|| format!("needs {N} numbers for {attribute}"))
}

fn name<'a>(array: &Node<'a, '_>) -> &'a str {
    array.attribute("Name").unwrap_or_default()
}

/// The array asked for, else the one marked as the scalars, else the only one.
fn choose<'a, 'b>(arrays: &[Node<'a, 'b>], wanted: Option<&str>) -> Result<Node<'a, 'b>, String> {
    let offered: Vec<_> = arrays.iter().copied().filter(|array| !name(array).starts_with("vtk")).collect();
    let names = offered.iter().map(name).collect::<Vec<_>>().join(", ");
    let is_marked = |array: &&Node| array.parent().and_then(|data| data.attribute("Scalars")) == Some(name(array));
    let chosen = match wanted {
        _ if offered.is_empty() => Err("has no array of values".into()),
        Some(wanted) => {
            offered.iter().find(|array| name(array) == wanted).ok_or(format!("has no array {wanted:?}; it has {names}"))
        }
        None if offered.len() == 1 => Ok(&offered[0]),
        None => offered.iter().find(is_marked).ok_or(format!("has several arrays; choose one with `field`: {names}")),
    };
    chosen.copied()
}

#[derive(Clone, Copy)]
struct File<'a> {
    root: Node<'a, 'a>,
    appended: &'a [u8],
    is_raw: bool,
    cells: usize,
}

impl File<'_> {
    fn values(&self, array: Node) -> Result<Vec<f64>, String> {
        if array.attribute("NumberOfComponents").is_some_and(|components| components.trim() != "1") {
            return Err(format!("has vectors in {:?}, and a merge tree needs scalars", name(&array)));
        }
        let inline: String = array.children().filter(Node::is_text).filter_map(|node| node.text()).collect();
        let values: Vec<f64> = match array.attribute("format") {
            Some("binary") => self.binary(array, Stream::base64(inline.as_bytes()))?,
            Some("appended") => {
                let offset = array.attribute("offset").and_then(|offset| offset.trim().parse().ok());
                let rest = offset.and_then(|offset: usize| self.appended.get(offset..)).ok_or(CUT_SHORT)?;
                self.binary(array, Stream { rest, is_raw: self.is_raw, spare: Vec::new() })?
            }
            _ => inline.split_whitespace().map_while(|word| word.parse().ok()).take(self.cells + 1).collect(),
        };
        if values.len() == self.cells {
            Ok(values)
        } else {
            Err(format!("has {} values for {} cells", values.len(), self.cells))
        }
    }

    fn layout(&self, name: &str) -> Result<Layout, String> {
        let kinds = [("Float", Kind::Float), ("Int", Kind::Signed), ("UInt", Kind::Unsigned)];
        let found = kinds
            .into_iter()
            .find_map(|(prefix, kind)| Some((kind, name.strip_prefix(prefix)?.parse::<usize>().ok()?)));
        let big_endian = self.root.attribute("byte_order") == Some("BigEndian");
        found
            .and_then(|(kind, bits)| Layout::new(kind, bits / 8, big_endian))
            .ok_or_else(|| format!("has numbers of type {name:?}"))
    }

    fn binary(&self, array: Node, mut stream: Stream) -> Result<Vec<f64>, String> {
        let layout = self.layout(array.attribute("type").unwrap_or_default())?;
        let header = self.layout(self.root.attribute("header_type").unwrap_or("UInt32"))?;
        let sizes = |stream: &mut Stream, count: usize| -> Result<Vec<usize>, String> {
            Ok(header.decode(&stream.take(count.saturating_mul(header.bytes))?).map(|size| size as usize).collect())
        };
        let room = self.cells * layout.bytes;
        let mut raw = Vec::new();
        match self.root.attribute("compressor") {
            None | Some("") => {
                let length = sizes(&mut stream, 1)?[0];
                raw = stream.take(length.min(room + layout.bytes))?;
            }
            Some("vtkZLibDataCompressor") => {
                let blocks = sizes(&mut stream, 3)?[0];
                for length in sizes(&mut stream, blocks)? {
                    let (block, left) = (stream.take(length)?, (room + layout.bytes - raw.len()) as u64);
                    flate2::read::ZlibDecoder::new(&block[..])
                        .take(left)
                        .read_to_end(&mut raw)
                        .map_err(|_| CUT_SHORT)?;
                }
            }
            Some(other) => return Err(format!("is compressed with {other}; save it with zlib or with no compression")),
        }
        Ok(layout.decode(&raw).collect())
    }
}

/// Bytes that are raw, or in base64 that VTK pads after the header as well as at the end.
struct Stream<'a> {
    rest: &'a [u8],
    is_raw: bool,
    spare: Vec<u8>,
}

impl<'a> Stream<'a> {
    fn base64(rest: &'a [u8]) -> Self {
        Self { rest, is_raw: false, spare: Vec::new() }
    }

    fn take(&mut self, count: usize) -> Result<Vec<u8>, String> {
        if self.is_raw {
            return Ok(self.rest.split_off(..count).ok_or(CUT_SHORT)?.to_vec());
        }
        let mut bytes = std::mem::take(&mut self.spare);
        while bytes.len() < count {
            self.rest = self.rest.trim_ascii_start();
            let wanted = &self.rest[..(count - bytes.len()).div_ceil(3).saturating_mul(4).min(self.rest.len())];
            let stop = wanted.iter().position(|&letter| letter == b'=' || letter.is_ascii_whitespace());
            let length = stop.map_or(wanted.len(), |stop| stop.next_multiple_of(4)).max(4);
            let letters = self.rest.split_off(..length).ok_or(CUT_SHORT)?;
            base64::prelude::BASE64_STANDARD.decode_vec(letters, &mut bytes).map_err(|_| CUT_SHORT)?;
        }
        self.spare = bytes.split_off(count);
        Ok(bytes)
    }
}

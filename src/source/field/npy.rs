//! NumPy's `.npy`. The last axis is x, as in an image.

use std::io::{self, Write};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, WriterBuilder};

use super::numbers::{Kind, Layout};
use super::{Field, cell_count};

/// NumPy's own headers for grids take 128 bytes.
const LONGEST_HEADER: usize = 1024;

pub(super) fn parse(bytes: &[u8]) -> Result<Field, String> {
    check_header(bytes)?;
    let mut data = bytes;
    let header = NpyHeader::from_reader(&mut data).map_err(|error| format!("is not a NumPy array: {error}"))?;
    let layout = layout(&header.dtype())
        .ok_or_else(|| format!("holds {}, not integers or 32- or 64-bit floats", header.dtype().descr()))?;
    let size = match *header.shape() {
        [rows, columns] => [columns, rows, 1],
        [layers, rows, columns] => [columns, rows, layers],
        ref shape => return Err(format!("has {} axes, not 2 or 3", shape.len())),
    };
    let size @ [width, height, depth] = size.map(|cells| cells as usize);
    let count = cell_count(size)?;
    let raw = data.get(..count * layout.bytes).ok_or("ends before its last cell")?;
    let mut values: Vec<f64> = layout.decode(raw).collect();
    if header.order() == Order::Fortran {
        let stored = |cell: usize| (cell % width * height + cell / width % height) * depth + cell / width / height;
        values = (0..count).map(|cell| values[stored(cell)]).collect();
    }
    Ok(Field::on_unit_grid(size, values))
}

/// The header's parser trusts its stated length, backtracks through nested brackets, and multiplies sizes unchecked.
fn check_header(bytes: &[u8]) -> Result<(), String> {
    let header = match bytes {
        [0x93, b'N', b'U', b'M', b'P', b'Y', 1, _, low, high, rest @ ..]
        | [0x93, b'N', b'U', b'M', b'P', b'Y', 2 | 3, _, low, high, 0, 0, rest @ ..] => {
            rest.get(..u16::from_le_bytes([*low, *high]).into())
        }
        _ => None,
    };
    let header = header.filter(|header| header.len() <= LONGEST_HEADER).ok_or("is not a NumPy array")?;
    let text = String::from_utf8_lossy(header);
    if text.matches(['(', '[', '{']).count() > 2 {
        return Err("holds records, not plain numbers".into());
    }
    let shape = text.split_once('(').map_or("", |(_, rest)| rest.split(')').next().unwrap_or(rest));
    let axes = shape.split(',').map(str::trim).filter(|axis| !axis.is_empty());
    let cells = axes
        .map(|axis| axis.parse().ok())
        .try_fold(1usize, |cells, axis| cells.checked_mul(axis.filter(|&axis| axis > 0)?));
    cell_count([cells.ok_or("has no usable shape")?, 1, 1]).map(drop)
}

fn layout(dtype: &DType) -> Option<Layout> {
    let DType::Plain(plain) = dtype else { return None };
    let kind = match plain.type_char() {
        TypeChar::Float => Kind::Float,
        TypeChar::Int => Kind::Signed,
        TypeChar::Uint | TypeChar::Bool => Kind::Unsigned,
        _ => return None,
    };
    Layout::new(kind, plain.size_field() as usize, plain.endianness() == Endianness::Big)
}

impl Field {
    pub(crate) fn write_npy(&self, out: &mut impl Write) -> io::Result<()> {
        let [width, height, depth] = self.size.map(|cells| cells as u64);
        let shape = if depth == 1 { vec![height, width] } else { vec![depth, height, width] };
        let mut writer = npyz::WriteOptions::new().default_dtype().shape(&shape).writer(out).begin_nd()?;
        writer.extend(self.values.iter().copied())?;
        writer.finish()
    }
}

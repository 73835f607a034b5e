//! Tables as Python takes them: buffers that NumPy reads as they are, and lists of text.

use arborage::tables::{Table, Values};
use pyo3::prelude::*;

use crate::failure::InputError;

#[derive(IntoPyObject)]
pub enum Cells {
    Text(Vec<Option<String>>),
    /// NumPy's name for the type, the values, and a byte for each that says whether its cell is empty.
    Buffer((&'static str, Vec<u8>, Vec<u8>)),
}

/// Each with its name.
pub type Columns = Vec<(String, Cells)>;

fn buffer<T: Copy + Default, const N: usize>(
    dtype: &'static str,
    values: &[Option<T>],
    bytes: fn(T) -> [u8; N],
) -> Cells {
    let is_empty = values.iter().map(|value| u8::from(value.is_none())).collect();
    Cells::Buffer((dtype, values.iter().flat_map(|value| bytes(value.unwrap_or_default())).collect(), is_empty))
}

pub fn of(table: Table) -> Columns {
    let cells = |values: Values| match values {
        Values::Text(texts) => Cells::Text(texts),
        Values::Count(counts) => buffer("uint64", &counts, u64::to_ne_bytes),
        Values::Number(numbers) => buffer("float64", &numbers, f64::to_ne_bytes),
        Values::Flag(flags) => buffer("bool", &flags, |flag| [u8::from(flag)]),
        _ => unreachable!("this package is built with its own release of the library"),
    };
    table.columns.into_iter().map(|column| (column.name, cells(column.values))).collect()
}

/// The columns of a stored report's CSV file.
#[pyfunction]
pub fn parse_table(name: &str, content: &[u8]) -> PyResult<Columns> {
    Table::parse(content).map(of).map_err(|problem| InputError::new_err(format!("{name}: {problem}")))
}

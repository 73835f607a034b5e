//! Which column holds which field, from a row of column names.

use crate::text::number;
use crate::{Fault, Repair};

pub const FIELDS: [&str; 7] = ["id", "type", "x", "y", "z", "radius", "parent"];
const TYPE: usize = 1;
const RADIUS: usize = 5;
/// For each field, the names that it goes by, the surest first.
const NAMES: [&[&str]; 7] = [
    &["nodeid", "treenodeid", "id", "n", "pointno", "sampleid", "samplenumber", "sample", "node", "rowid", "index"],
    &["type", "t", "label", "structure", "structureid", "structureidentifier", "nodetype", "swctype", "compartment"],
    &["x"],
    &["y"],
    &["z"],
    &["radius", "r"],
    &["parent", "parentid", "p", "pid", "parentsample", "parentnumber", "parentnode", "parentnodeid"],
];
/// Words that may stand before or after an axis, as in `pos_x` and `x_um`.
const AXIS_WORDS: [&str; 9] = ["pos", "position", "coord", "coordinate", "loc", "um", "m", "nm", "px"];

/// A row of column names.
pub struct Names(Vec<String>);

/// Where each field stands. Only type and radius may be absent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Columns(pub [Option<usize>; 7]);

impl Columns {
    pub const STANDARD: Self = Self([Some(0), Some(1), Some(2), Some(3), Some(4), Some(5), Some(6)]);
}

/// Lower-case letters only, without a unit in brackets; an axis stands bare.
fn plain(name: &str) -> String {
    let letters = name.chars().take_while(|c| !"([".contains(*c)).filter(char::is_ascii_alphabetic);
    let name = letters.collect::<String>().to_lowercase();
    let is_axis = |axis: &&str| {
        let rest = name.strip_prefix(axis).or(name.strip_suffix(axis));
        rest.is_some_and(|rest| AXIS_WORDS.contains(&rest))
    };
    ["x", "y", "z"].into_iter().find(is_axis).map_or(name.clone(), str::to_owned)
}

impl Names {
    /// `None` unless `cells` are words, of which enough are known.
    pub fn of(cells: &[String]) -> Option<Self> {
        let names = Self(cells.to_vec());
        let are_words = cells.iter().all(|cell| number(cell).is_none());
        (are_words && cells.len() >= 5 && names.known_fields() >= 3).then_some(names)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn known_fields(&self) -> usize {
        (0..FIELDS.len()).filter(|&field| !self.named(field).is_empty()).count()
    }

    /// Whether they name an id and a parent, which no grid of values has.
    pub fn has_links(&self) -> bool {
        !self.named(6).is_empty() || (!self.named(0).is_empty() && self.known_fields() >= 5)
    }

    /// The columns that bear one of a field's names, the surest first.
    fn named(&self, field: usize) -> Vec<usize> {
        let names: Vec<String> = self.0.iter().map(|name| plain(name)).collect();
        NAMES[field].iter().filter_map(|known| names.iter().position(|name| name == known)).collect()
    }

    /// The columns, and a note on each that had to be inferred. `first_row` tells a type from a word such as "slab".
    pub fn resolve(&self, first_row: &[String]) -> Result<(Columns, Vec<Repair>), Fault> {
        let holds_number = |column: &usize| first_row.get(*column).is_some_and(|cell| number(cell).is_some());
        let mut columns: [Option<usize>; 7] = std::array::from_fn(|field| self.named(field).first().copied());
        columns[TYPE] = self.named(TYPE).into_iter().find(holds_number);

        let known: Vec<usize> = (0..FIELDS.len()).flat_map(|field| self.named(field)).collect();
        let is_index = |column: usize| ["", "unnamed"].contains(&plain(&self.0[column]).as_str());
        let spare: Vec<usize> =
            (0..self.len()).filter(|column| !known.contains(column) && !is_index(*column)).collect();
        let unnamed: Vec<usize> = (0..FIELDS.len()).filter(|&field| columns[field].is_none()).collect();
        let keeps_standard_order = (0..FIELDS.len()).all(|field| columns[field].is_none_or(|column| column == field));

        let mut repairs = Vec::new();
        for &field in &unnamed {
            let is_optional = field == TYPE || field == RADIUS;
            if keeps_standard_order && field < self.len() && !known.contains(&field) {
                columns[field] = Some(field);
            } else if let ([_], &[only], false) = (&unnamed[..], &spare[..], is_optional) {
                columns[field] = Some(only);
            } else if !is_optional {
                let names = self.0.join(", ").chars().take(200).collect();
                return Err(Fault::UnknownColumns { field: FIELDS[field], names });
            }
            repairs.push(match columns[field] {
                Some(column) => Repair::InferredColumn { name: self.0[column].clone(), field: FIELDS[field] },
                None => Repair::AbsentColumn(FIELDS[field]),
            });
        }
        Ok((Columns(columns), repairs))
    }
}

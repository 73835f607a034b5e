//! Any table as typed columns, which is the form that a data frame takes.

use super::{
    Cell, CenterRow, DiademRow, EdgeRow, HotspotRow, Kind, MemberRow, NodeRow, QuestionRow, Row, ScoreRow,
    SuggestionRow, SupportRow, VertexRow,
};
use crate::base::error::Problem;
use crate::base::numbers::rounded;
use crate::source::table::unguarded;

/// The cells of one column, with `None` for an empty one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each has the cells of that `Kind`")]
pub enum Values {
    Text(Vec<Option<String>>),
    Count(Vec<Option<u64>>),
    Number(Vec<Option<f64>>),
    Flag(Vec<Option<bool>>),
}

/// One column of a [`Table`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Column {
    /// As in the CSV file.
    pub name: String,
    /// Numbers are rounded as they are there.
    pub values: Values,
}

/// A table column by column.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// In order.
    pub columns: Vec<Column>,
}

impl Column {
    fn new((name, kind): (String, Kind)) -> Self {
        let values = match kind {
            Kind::Text => Values::Text(Vec::new()),
            Kind::Count => Values::Count(Vec::new()),
            Kind::Number => Values::Number(Vec::new()),
            Kind::Flag => Values::Flag(Vec::new()),
        };
        Self { name, values }
    }

    fn push(&mut self, cell: Cell) {
        match (&mut self.values, cell) {
            (Values::Text(texts), Cell::Text(text)) => texts.push((!text.is_empty()).then(|| text.into_owned())),
            (Values::Text(texts), Cell::Path(path)) => texts.push((!path.is_empty()).then_some(path)),
            (Values::Count(counts), Cell::Count(count)) => counts.push(Some(count)),
            (Values::Number(numbers), Cell::Number(number)) => {
                numbers.push(number.is_finite().then(|| rounded(number)))
            }
            (Values::Flag(flags), Cell::Flag(flag)) => flags.push(Some(flag)),
            (Values::Text(texts), _) => texts.push(None),
            (Values::Count(counts), _) => counts.push(None),
            (Values::Number(numbers), _) => numbers.push(None),
            (Values::Flag(flags), _) => flags.push(None),
        }
    }

    /// `None` if `text` is not of this column's kind.
    fn push_text(&mut self, text: &str) -> Option<()> {
        match &mut self.values {
            _ if text.is_empty() => self.push(Cell::Empty),
            Values::Text(texts) => texts.push(Some(unguarded(text).to_owned())),
            Values::Count(counts) => counts.push(Some(text.parse().ok()?)),
            Values::Number(numbers) => numbers.push(Some(text.parse().ok()?)),
            Values::Flag(flags) => flags.push(Some(text.to_lowercase().parse().ok()?)),
        }
        Some(())
    }
}

impl Table {
    /// The columns of `rows` that `is_shown` allows.
    pub fn of<R: Row>(rows: impl Iterator<Item = R>, is_shown: impl Fn(&str) -> bool) -> Self {
        let mut columns: Vec<Column> = declared::<R>().map(Column::new).collect();
        for row in rows {
            let mut columns = columns.iter_mut();
            row.cells(&mut |cell| columns.next().expect("a row has a cell for each column").push(cell));
        }
        columns.retain(|column| is_shown(&column.name));
        Self { columns }
    }

    /// Reads a report's CSV file, of any release. A column has the kind that its name is declared with, or else is text.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        let known: Vec<(String, Kind)> = declared::<MemberRow>()
            .chain(declared::<ScoreRow>())
            .chain(declared::<DiademRow>())
            .chain(declared::<HotspotRow>())
            .chain(declared::<VertexRow>())
            .chain(declared::<EdgeRow>())
            .chain(declared::<CenterRow>())
            .chain(declared::<SupportRow>())
            .chain(declared::<QuestionRow>())
            .chain(declared::<NodeRow>())
            .chain(declared::<SuggestionRow>())
            .collect();
        let kind = |name: &str| known.iter().find(|(known, _)| known == name).map_or(Kind::Text, |&(_, kind)| kind);
        let mut reader = csv::Reader::from_reader(bytes);
        let names = reader.headers().map_err(Problem::general)?;
        let mut columns: Vec<Column> = names.iter().map(|name| Column::new((name.to_owned(), kind(name)))).collect();
        for (record, line) in reader.records().zip(2..) {
            for (column, text) in columns.iter_mut().zip(&record.map_err(|error| Problem::at_line(line, error))?) {
                column
                    .push_text(text)
                    .ok_or_else(|| Problem::at_line(line, format!("{} cannot be {text:?}", column.name)))?;
            }
        }
        Ok(Self { columns })
    }
}

fn declared<R: Row>() -> impl Iterator<Item = (String, Kind)> {
    R::columns().into_iter().zip(R::kinds())
}

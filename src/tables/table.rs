//! Any table as typed columns, which is the form that a data frame takes.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::{
    BiasRow, Cell, CenterRow, ChangeRow, ConsensusMorphometricRow, ContrastRow, DiademRow, EdgeRow, GoldErrorRow,
    HotspotRow, Kind, LossRow, MeanLossRow, MeanShollRow, MemberRow, MorphometricRow, NodeRow, QuestionRow,
    RankShareRow, RankingRow, Row, ScoreRow, ShollRow, SuggestionRow, SupportRow, VertexRow,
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

    /// The cell in one row.
    pub(crate) fn cell(&self, row: usize) -> Cell<'_> {
        let cell = match &self.values {
            Values::Text(texts) => texts[row].as_deref().map(|text| Cell::Text(text.into())),
            Values::Count(counts) => counts[row].map(Cell::Count),
            Values::Number(numbers) => numbers[row].map(Cell::Number),
            Values::Flag(flags) => flags[row].map(Cell::Flag),
        };
        cell.unwrap_or(Cell::Empty)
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

    /// Every column of `rows`.
    pub(crate) fn whole<R: Row>(rows: impl IntoIterator<Item = R>) -> Self {
        Self::of(rows.into_iter(), |_| true)
    }

    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub(crate) fn record(&self, row: usize) -> Record<'_> {
        Record { table: self, row }
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        (0..self.row_count()).map(|row| self.record(row))
    }

    pub(crate) fn row_count(&self) -> usize {
        self.columns.first().map_or(0, |column| match &column.values {
            Values::Text(texts) => texts.len(),
            Values::Count(counts) => counts.len(),
            Values::Number(numbers) => numbers.len(),
            Values::Flag(flags) => flags.len(),
        })
    }

    /// Reads a CSV file of a report or a study, of any release. A column has the kind that its name is declared with, or else is text.
    pub fn parse(bytes: &[u8]) -> Result<Self, Problem> {
        let kind = |name: &str| KINDS.get(name).copied().unwrap_or(Kind::Text);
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

/// One row of a [`Table`], whose cells are found by name. A column that the table lacks is empty.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    table: &'a Table,
    row: usize,
}

impl<'a> Record<'a> {
    pub fn place(&self) -> usize {
        self.row
    }

    pub fn cell(&self, column: &str) -> Cell<'a> {
        self.table.column(column).map_or(Cell::Empty, |column| column.cell(self.row))
    }

    pub fn text(&self, column: &str) -> Option<&'a str> {
        if let Values::Text(texts) = &self.table.column(column)?.values { texts[self.row].as_deref() } else { None }
    }

    pub fn number(&self, column: &str) -> Option<f64> {
        self.cell(column).number()
    }

    pub fn is_true(&self, column: &str) -> bool {
        self.cell(column) == Cell::Flag(true)
    }
}

/// Of each column of a stored table, by its name.
static KINDS: LazyLock<HashMap<String, Kind>> = LazyLock::new(|| stored_columns().into_iter().collect());

fn stored_columns() -> Vec<(String, Kind)> {
    macro_rules! columns_of {
        ($($row:ty),+ $(,)?) => { [$(Vec::from_iter(declared::<$row>())),+].concat() };
    }
    columns_of! {
        MemberRow, ScoreRow, DiademRow, HotspotRow, VertexRow, EdgeRow, CenterRow, SupportRow, QuestionRow, NodeRow,
        SuggestionRow, GoldErrorRow, LossRow, MorphometricRow, ShollRow, RankingRow, ContrastRow, RankShareRow,
        ChangeRow, MeanLossRow, BiasRow, MeanShollRow, ConsensusMorphometricRow,
    }
}

fn declared<R: Row>() -> impl Iterator<Item = (String, Kind)> {
    R::columns().into_iter().zip(R::kinds())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_has_one_kind_in_all_stored_tables() {
        for (name, kind) in stored_columns() {
            assert_eq!(KINDS[&name], kind, "{name}");
        }
    }
}

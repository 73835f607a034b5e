//! Tables, which `scripts/page.js` sorts: a column of text by its letters, and any other by the number that it starts with.

use std::fmt::Display;
use std::io::{self, Write};

use super::page::Escaped;
use crate::report::figure::css;

pub(crate) struct Cell {
    attributes: String,
    html: String,
}

impl Cell {
    /// Set left.
    pub fn text(text: impl Display) -> Self {
        Self { attributes: " class=\"text\"".to_owned(), ..Self::figure(text) }
    }

    /// Set right.
    pub fn figure(figure: impl Display) -> Self {
        Self { attributes: String::new(), html: Escaped(figure).to_string() }
    }

    /// `html` is no user's text.
    pub fn followed_by(mut self, html: &str) -> Self {
        self.html += html;
        self
    }

    /// With small print below.
    pub fn noted(self, note: Option<impl Display>) -> Self {
        self.followed_by(&note.map(|note| format!(" <small>{}</small>", Escaped(note))).unwrap_or_default())
    }

    /// With words that show under the pointer.
    pub fn titled(mut self, title: impl Display) -> Self {
        self.attributes += &format!(" title=\"{}\"", Escaped(title));
        self
    }

    pub fn shaded(mut self, colour: [u8; 3]) -> Self {
        self.attributes += &format!(" style=\"background:{}\"", css(colour));
        self
    }

    pub fn linked(self, address: &str) -> Self {
        Self { html: format!("<a href=\"{}\">{}</a>", Escaped(address), self.html), ..self }
    }
}

/// What the explorer shows when something is clicked. The numbers are places in the script's data.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Look(usize),
    Place(usize),
}

impl Target {
    /// With a blank in front; empty for `None`.
    pub(super) fn attribute(target: Option<Self>) -> String {
        match target {
            Some(Self::Look(number)) => format!(" data-look=\"{number}\""),
            Some(Self::Place(number)) => format!(" data-place=\"{number}\""),
            None => String::new(),
        }
    }
}

pub(crate) struct Table {
    class: &'static str,
    headings: String,
    rows: String,
}

fn joined(tag: &str, cells: impl IntoIterator<Item = Cell>) -> String {
    cells.into_iter().map(|Cell { attributes, html }| format!("<{tag}{attributes}>{html}</{tag}>")).collect()
}

/// The first is text, and the others are figures.
pub(crate) fn cells(row: &[impl Display]) -> Vec<Cell> {
    row.iter()
        .enumerate()
        .map(|(column, cell)| if column == 0 { Cell::text(cell) } else { Cell::figure(cell) })
        .collect()
}

impl Table {
    pub fn new(headings: impl IntoIterator<Item = Cell>) -> Self {
        Self { class: "plain", headings: joined("th", headings), rows: String::new() }
    }

    /// `rows` start with the headings, and each is as [`cells`] takes it.
    pub fn of_rows(rows: &[Vec<String>]) -> Self {
        let mut table = Self::new(cells(&rows[0]));
        rows[1..].iter().for_each(|row| table.add(None, cells(row)));
        table
    }

    /// With classes of `page.css`.
    pub fn styled(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    pub fn add(&mut self, target: Option<Target>, cells: impl IntoIterator<Item = Cell>) {
        self.rows += &format!("<tr{}>{}</tr>\n", Target::attribute(target), joined("td", cells));
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { class, headings, rows } = self;
        writeln!(out, "<div class=\"scroll\"><table class=\"{class}\"><thead><tr>{headings}</tr></thead>")?;
        writeln!(out, "<tbody>\n{rows}</tbody></table></div>")
    }
}

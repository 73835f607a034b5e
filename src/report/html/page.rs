//! The frame of a page, and the one door through which users' text enters it.

use std::fmt::{self, Display};
use std::io::{self, Write};

/// Text as HTML shows it, never as HTML would read it.
pub struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", c as u32),
            c if c.is_control() => f.write_str(" "),
            c => c.fmt(f),
        })
    }
}

/// The policy forbids scripts and any use of the network, whatever the page holds.
pub(crate) fn open(out: &mut impl Write, title: &str) -> io::Result<()> {
    // A checkout on Windows may have CRLF.
    let (title, style) = (Escaped(title), include_str!("page.css").replace('\r', ""));
    writeln!(out, "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(
        out,
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">"
    )?;
    writeln!(out, "<title>{title}</title>\n<style>\n{style}</style></head><body>\n<h1>{title}</h1>")
}

pub(crate) fn close(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "<p class=\"how\"><br>Made by Arborage {}.</p></body></html>", env!("CARGO_PKG_VERSION"))
}

pub(crate) fn section(out: &mut impl Write, heading: &str, how_to_read: &str) -> io::Result<()> {
    writeln!(out, "<h2>{heading}</h2>\n<p class=\"how\">{}</p>", Escaped(how_to_read))
}

/// A list of at most 300 items, or the word "None".
pub(crate) fn list(out: &mut impl Write, items: &[impl Display]) -> io::Result<()> {
    const MOST: usize = 300;
    writeln!(out, "{}<ul>", if items.is_empty() { "<p>None.</p>" } else { "" })?;
    items.iter().take(MOST).try_for_each(|item| writeln!(out, "<li>{}</li>", Escaped(item)))?;
    if items.len() > MOST {
        writeln!(out, "<li>and {} more</li>", items.len() - MOST)?;
    }
    writeln!(out, "</ul>")
}

/// `rows` start with the headings. The first column is text, and the others are figures.
pub(crate) fn table(out: &mut impl Write, rows: &[Vec<String>]) -> io::Result<()> {
    writeln!(out, "<table>")?;
    for (place, row) in rows.iter().enumerate() {
        let tag = if place == 0 { "th" } else { "td" };
        let cell = |(column, cell)| {
            format!("<{tag}{}>{}</{tag}>", if column == 0 { " class=\"text\"" } else { "" }, Escaped(cell))
        };
        writeln!(out, "<tr>{}</tr>", String::from_iter(row.iter().enumerate().map(cell)))?;
    }
    writeln!(out, "</table>")
}

/// A bar on a scale from 0 to 1.
pub(crate) fn bar(from: f64, to: f64) -> String {
    format!("<span class=\"bar\"><i style=\"left:{:.1}%;width:{:.1}%\"></i></span>", 100.0 * from, 100.0 * (to - from))
}

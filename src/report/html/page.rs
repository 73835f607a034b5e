//! The frame of a page, and the one door through which users' text enters it.

use std::fmt::{self, Display};
use std::io::{self, Write};

use super::script::Script;
use crate::report::figure::css;
use crate::report::text::abridged;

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

/// The policy forbids any use of the network, and any script but `script`, whatever the page holds.
pub(crate) fn open(out: &mut impl Write, title: &str, script: &Script) -> io::Result<()> {
    // A checkout on Windows may have CRLF.
    let (title, style) = (Escaped(title), include_str!("page.css").replace('\r', ""));
    let policy =
        format!("default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src '{}'", script.hash());
    writeln!(out, "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")?;
    writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
    writeln!(out, "<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">")?;
    writeln!(out, "<title>{title}</title>\n<style>\n{style}</style></head><body>\n<h1>{title}</h1>")
}

pub(crate) fn close(out: &mut impl Write, script: &Script) -> io::Result<()> {
    writeln!(out, "<footer>Made by Arborage {}.</footer>", env!("CARGO_PKG_VERSION"))?;
    writeln!(out, "<script type=\"module\">{}</script></body></html>", script.text())
}

/// `value` as JSON for the script. With no `<` in it, no text can end the element.
pub(super) fn data(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    let json = serde_json::to_string(value)?.replace('<', "\\u003c");
    writeln!(out, "<script type=\"application/json\" id=\"data\">{json}</script>")
}

/// A part of the page that is folded to one line.
pub(crate) struct Fold<'a> {
    pub heading: &'a str,
    /// What that line says of it.
    pub gist: &'a str,
    /// How to read it.
    pub how: &'a str,
}

impl Fold<'_> {
    pub fn write<Out: Write>(&self, out: &mut Out, body: impl FnOnce(&mut Out) -> io::Result<()>) -> io::Result<()> {
        self.write_as(false, out, body)
    }

    pub fn write_as<Out: Write>(
        &self,
        is_open: bool,
        out: &mut Out,
        body: impl FnOnce(&mut Out) -> io::Result<()>,
    ) -> io::Result<()> {
        let (heading, gist, state) = (Escaped(self.heading), Escaped(self.gist), if is_open { " open" } else { "" });
        writeln!(out, "<details class=\"fold\"{state}><summary><h2>{heading}</h2> <span>{gist}</span></summary>")?;
        how(out, self.how)?;
        body(out)?;
        writeln!(out, "</details>")
    }
}

/// A paragraph on how to read what follows, if there are `words`.
pub(crate) fn how(out: &mut impl Write, words: &str) -> io::Result<()> {
    if words.is_empty() { Ok(()) } else { writeln!(out, "<p class=\"how\">{}</p>", Escaped(words)) }
}

/// What a page comes to: a small topic, a large answer, and sentences.
pub(crate) fn headline(out: &mut impl Write, topic: &str, answer: &str, detail: &str) -> io::Result<()> {
    let class = if answer.chars().count() > 30 { "headline long" } else { "headline" };
    let (topic, answer, detail) = (Escaped(topic), Escaped(answer), Escaped(detail));
    writeln!(out, "<p class=\"{class}\"><small>{topic}</small> <b>{answer}</b> {detail}</p>")
}

pub(crate) const MOST_ALARMS: usize = 3;

/// The first of the warnings that change the answer.
pub(crate) fn alarm(out: &mut impl Write, sentences: &[String]) -> io::Result<()> {
    if sentences.is_empty() {
        return Ok(());
    }
    writeln!(out, "<ul class=\"alarm\">")?;
    sentences.iter().take(MOST_ALARMS).try_for_each(|own| writeln!(out, "<li>{}</li>", Escaped(abridged(own, 400))))?;
    if sentences.len() > MOST_ALARMS {
        writeln!(out, "<li>and {} more, under Warnings</li>", sentences.len() - MOST_ALARMS)?;
    }
    writeln!(out, "</ul>")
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

/// A bar on a scale from 0 to 1.
pub(crate) fn bar(share: f64, colour: [u8; 3]) -> String {
    let (width, colour) = (100.0 * share.clamp(0.0, 1.0), css(colour));
    format!("<span class=\"bar\"><i style=\"width:{width:.1}%;background:{colour}\"></i></span>")
}

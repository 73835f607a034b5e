//! Neurolucida's ASC: nested lists in round brackets, in which `|` parts the branches of a fork.

use std::iter::Peekable;
use std::path::Path;

use arborage_swc::NodeType;

use super::Tracing;
use super::lines::{Lines, number};
use super::neurolucida::{Drawing, names_a_soma, tree_type};
use super::xml::too_deep;
use crate::error::Problem;
use crate::limits::MAX_NESTING;

/// Brackets, bars, words and quoted strings, each with its line. Comments are left out.
fn tokens(text: &str) -> impl Iterator<Item = (&str, u32)> {
    let (mut rest, mut lines) = (text, Lines::new(text));
    let is_blank = |own: char| own.is_whitespace() || own == ',' || own == '\u{1a}';
    std::iter::from_fn(move || {
        loop {
            rest = rest.trim_start_matches(is_blank);
            let length = match rest.chars().next()? {
                ';' => rest.find(['\n', '\r']),
                '"' => rest[1..].find('"').map(|end| end + 2),
                '(' | ')' | '<' | '>' | '|' => Some(1),
                _ => rest.find(|own| is_blank(own) || "()<>|;\"".contains(own)),
            };
            let token;
            (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
            if !token.starts_with(';') {
                return Some((token, lines.of(token)));
            }
        }
    })
}

/// A list of points that has not been closed yet.
struct Open {
    line: u32,
    /// The point that its branches hang from, and the last one of the present branch.
    fork: Option<u32>,
    last: Option<u32>,
}

/// What the outermost list has said of itself. It may say so after its points.
#[derive(Default)]
struct Object {
    first_node: usize,
    tree: Option<NodeType>,
    is_soma: bool,
}

struct Parser<'a, Tokens: Iterator<Item = (&'a str, u32)>> {
    tokens: Peekable<Tokens>,
    drawing: Drawing,
    open: Vec<Open>,
    object: Object,
}

pub(super) fn read(file: &Path, text: &str) -> Result<Tracing, Problem> {
    let mut parser = Parser {
        tokens: tokens(text).peekable(),
        drawing: Drawing::default(),
        open: Vec::new(),
        object: Object::default(),
    };
    while let Some((token, line)) = parser.tokens.next() {
        match (token, parser.open.last_mut()) {
            ("(", _) => parser.start_list(line)?,
            (")", None) => return Err(Problem::at_line(line, "this bracket closes nothing")),
            (")", Some(_)) => parser.end_list(),
            ("|", Some(list)) => list.last = list.fork,
            ("<", _) => parser.skip(["<", ">"], line)?,
            (word, _) if is_numeric(word) => {
                return Err(Problem::at_line(line, "this number stands outside any point"));
            }
            _ => {}
        }
    }
    match parser.open.last() {
        Some(list) => Err(never_closed(list.line)),
        None => parser.drawing.finish(file),
    }
}

fn is_numeric(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first))
        || word.eq_ignore_ascii_case("nan")
        || word.eq_ignore_ascii_case("inf")
}

fn never_closed(line: u32) -> Problem {
    Problem::at_line(line, "this bracket is never closed; the file may be cut short")
}

impl<'a, Tokens: Iterator<Item = (&'a str, u32)>> Parser<'a, Tokens> {
    /// Passes over all up to the end of the brackets that were opened on `line`.
    fn skip(&mut self, [opening, closing]: [&str; 2], line: u32) -> Result<(), Problem> {
        let mut depth = 1usize;
        while depth > 0 {
            let (token, _) = self.tokens.next().ok_or_else(|| never_closed(line))?;
            depth = depth + usize::from(token == opening) - usize::from(token == closing);
        }
        Ok(())
    }

    fn start_list(&mut self, line: u32) -> Result<(), Problem> {
        let (first, _) = *self.tokens.peek().ok_or_else(|| never_closed(line))?;
        if is_numeric(first) {
            return self.point(line);
        }
        // A property, or a marker, whose points are no cable.
        if first.starts_with(char::is_alphabetic) {
            if self.open.len() == 1 {
                self.object.tree = self.object.tree.or(tree_type(first));
                self.object.is_soma |= first.eq_ignore_ascii_case("CellBody");
            }
            return self.skip(["(", ")"], line);
        }
        if self.open.is_empty() {
            self.object = Object {
                first_node: self.drawing.nodes.len(),
                tree: None,
                is_soma: names_a_soma(first.trim_matches('"')),
            };
        } else if self.open.len() == MAX_NESTING {
            return Err(too_deep(line));
        }
        let fork = self.open.last().and_then(|list| list.last);
        self.open.push(Open { line, fork, last: fork });
        Ok(())
    }

    fn point(&mut self, line: u32) -> Result<(), Problem> {
        let mut position = [0.0; 3];
        for (along, axis) in position.iter_mut().zip(["x", "y", "z"]) {
            let word = self.tokens.next_if(|&(word, _)| word != ")");
            *along =
                number(line, axis, word.ok_or_else(|| Problem::at_line(line, format!("this point has no {axis}")))?.0)?;
        }
        let diameter =
            self.tokens.next_if(|&(word, _)| is_numeric(word)).and_then(|(word, _)| number(line, "d", word).ok());
        // The name of its section may follow.
        self.tokens.next_if(|&(word, _)| word.starts_with(char::is_alphanumeric));
        self.tokens
            .next_if(|&(word, _)| word == ")")
            .ok_or_else(|| Problem::at_line(line, "this point is not closed after its numbers"))?;
        if let Some(list) = self.open.last_mut() {
            list.last = self.drawing.extend(list.last, position, diameter.unwrap_or(0.0), NodeType::UNDEFINED, line);
        }
        Ok(())
    }

    fn end_list(&mut self) {
        self.open.pop();
        if !self.open.is_empty() {
            return;
        }
        let nodes = &mut self.drawing.nodes;
        if let Some(kind) = self.object.tree {
            for (node, _) in &mut nodes[self.object.first_node..] {
                node.kind = kind;
            }
        } else {
            let outline = nodes.drain(self.object.first_node..).map(|(node, _)| node.position.into()).collect();
            self.drawing.outlines.extend(self.object.is_soma.then_some(outline));
        }
    }
}

//! Neurolucida's ASC: nested lists in round brackets, in which `|` parts the branches of a fork.

use std::iter::Peekable;
use std::path::Path;

use arborage_swc::NodeType;

use super::Tracing;
use super::lines::{Lines, number};
use super::neurolucida::{Drawing, Outline, soma_name, tree_type};
use super::xml::too_deep;
use crate::base::error::Problem;
use crate::base::limits::MAX_NESTING;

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
    soma: Option<String>,
    /// A contour has a name or is closed, and a tree neither.
    is_contour: bool,
}

struct Parser<'a, Tokens: Iterator<Item = (&'a str, u32)>> {
    tokens: Peekable<Tokens>,
    drawing: Drawing,
    open: Vec<Open>,
    object: Object,
    warnings: Vec<Problem>,
}

pub(super) fn read(file: &Path, text: &str) -> Result<Tracing, Problem> {
    let mut parser = Parser {
        tokens: tokens(text).peekable(),
        drawing: Drawing::default(),
        open: Vec::new(),
        object: Object::default(),
        warnings: Vec::new(),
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
    if let Some(list) = parser.open.last() {
        return Err(never_closed(list.line));
    }
    let mut tracing = parser.drawing.finish(file)?;
    tracing.warnings.extend(parser.warnings.into_iter().map(|warning| warning.in_file(file)));
    Ok(tracing)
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
                self.object.is_contour |= first.eq_ignore_ascii_case("Closed");
                if first.eq_ignore_ascii_case("CellBody") && self.object.soma.is_none() {
                    self.object.soma = soma_name(first);
                }
            }
            return self.skip(["(", ")"], line);
        }
        if self.open.is_empty() {
            self.object = Object {
                first_node: self.drawing.nodes.len(),
                tree: None,
                soma: soma_name(first),
                is_contour: first.starts_with('"'),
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
        let Some(Open { line, .. }) = self.open.pop().filter(|_| self.open.is_empty()) else { return };
        let (nodes, Object { first_node, tree, soma, is_contour }) =
            (&mut self.drawing.nodes, std::mem::take(&mut self.object));
        if let Some(kind) = tree {
            for (node, _) in &mut nodes[first_node..] {
                node.kind = kind;
            }
        } else if soma.is_none() && !is_contour && nodes.len() > first_node + 1 {
            let cause = "this tree says neither Axon nor Dendrite, and is taken as cable of no type";
            self.warnings.push(Problem { line: Some(line), ..Problem::doubt(cause) });
        } else {
            let points = nodes.drain(first_node..).map(|(node, _)| node.position.into()).collect();
            self.drawing.outlines.extend(soma.map(|name| Outline { name, is_named_uniquely: false, points, line }));
        }
    }
}

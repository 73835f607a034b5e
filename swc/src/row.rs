//! One data row, and the fast way to read a line of seven plain numbers.

use crate::{MAX_COORDINATE, Node, NodeId, NodeType};

/// A data row whose parent is still an id.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub node: Node,
    pub parent: Option<NodeId>,
    pub line: u32,
}

impl Row {
    pub fn new(line: u32, id: u64, kind: u16, position: [f64; 3], radius: f64, parent: Option<u64>) -> Self {
        let radius = if radius > 0.0 && radius <= MAX_COORDINATE { radius } else { 0.0 };
        let node = Node { id: NodeId(id), kind: NodeType(kind), position, radius, parent: None };
        Self { node, parent: parent.map(NodeId), line }
    }
}

pub fn plain_row(number: u32, line: &[u8]) -> Option<Row> {
    let mut fields = Fields(line);
    let id = fields.digits()?;
    let kind = u16::try_from(fields.digits()?).ok()?;
    let position = [fields.finite()?, fields.finite()?, fields.finite()?];
    let radius = fields.finite()?;
    let parent = match fields.digits() {
        Some(parent) => Some(parent),
        None if fields.finite()? == -1.0 => None,
        None => return None,
    };
    Some(Row::new(number, id, kind, position, radius, parent))
}

/// The unread end of a line of blank-separated numbers.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn digits(&mut self) -> Option<u64> {
        self.0 = self.0.trim_ascii_start();
        let (mut value, mut length) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = self.0.get(length).filter(|_| length < 19) {
            value = value * 10 + u64::from(digit - b'0');
            length += 1;
        }
        self.advance(length).map(|()| value)
    }

    fn finite(&mut self) -> Option<f64> {
        self.0 = self.0.trim_ascii_start();
        let (value, length) = fast_float2::parse_partial::<f64, _>(self.0).ok()?;
        self.advance(length).filter(|()| value.is_finite()).map(|()| value)
    }

    fn advance(&mut self, length: usize) -> Option<()> {
        let ends_field = length > 0 && self.0.get(length).is_none_or(u8::is_ascii_whitespace);
        ends_field.then(|| self.0 = &self.0[length..])
    }
}

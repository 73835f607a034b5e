//! Raw binary numbers, as NumPy and VTK store them.

#[derive(Debug, Clone, Copy)]
pub(super) enum Kind {
    Float,
    Signed,
    Unsigned,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    kind: Kind,
    pub bytes: usize,
    big_endian: bool,
}

impl Layout {
    pub fn new(kind: Kind, bytes: usize, big_endian: bool) -> Option<Self> {
        matches!((kind, bytes), (_, 4 | 8) | (Kind::Signed | Kind::Unsigned, 1 | 2)).then_some(Self {
            kind,
            bytes,
            big_endian,
        })
    }

    /// The whole numbers in `raw`; bytes left over are ignored.
    pub fn decode(self, raw: &[u8]) -> impl Iterator<Item = f64> {
        raw.chunks_exact(self.bytes).map(move |number| {
            let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
            let bits = if self.big_endian { number.iter().fold(0, push) } else { number.iter().rev().fold(0, push) };
            let unused = 64 - 8 * self.bytes;
            match self.kind {
                Kind::Float if self.bytes == 4 => f32::from_bits(bits as u32).into(),
                Kind::Float => f64::from_bits(bits),
                Kind::Signed => ((bits << unused) as i64 >> unused) as f64,
                Kind::Unsigned => bits as f64,
            }
        })
    }
}

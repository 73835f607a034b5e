//! Standard SWC out.

use std::io::{self, Write};

use crate::Morphology;

/// Writes ids 1 to N, parents first, seven columns, with each line of `comment` as a `#` line above them.
///
/// Numbers are written in full and with no exponent. A node with no radius gets one, since Horta refuses 0: see
/// [`Morphology::positive_radii`].
pub fn write(out: &mut impl Write, morphology: &Morphology, comment: &str) -> io::Result<()> {
    let mut text = Vec::new();
    for line in comment.split(['\n', '\r']).filter(|line| !line.is_empty()) {
        // A reader would act on OFFSET, and take a NUL for a binary file.
        writeln!(text, "# {}", line.replace("OFFSET", "offset").replace('\0', ""))?;
    }
    let (mut integer, mut float) = (itoa::Buffer::new(), zmij::Buffer::new());
    let radii = morphology.positive_radii();
    for (((node, kind), radius), id) in
        morphology.nodes().iter().zip(morphology.standard_types()).zip(radii).zip(1u64..)
    {
        text.extend(integer.format(id).as_bytes());
        text.push(b' ');
        text.extend(integer.format(kind.0).as_bytes());
        for value in node.position.into_iter().chain([radius]) {
            let digits = float.format(value + 0.0);
            text.push(b' ');
            if digits.contains('e') {
                write!(text, "{value}")?;
            } else {
                text.extend(digits.strip_suffix(".0").unwrap_or(digits).as_bytes());
            }
        }
        text.push(b' ');
        text.extend(integer.format(node.parent.map_or(-1, |up| i64::from(up) + 1)).as_bytes());
        text.push(b'\n');
        if text.len() > 1 << 16 {
            out.write_all(&text)?;
            text.clear();
        }
    }
    out.write_all(&text)
}

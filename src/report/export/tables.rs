//! The editors that take CSV: SNT's bookmarks and napari's points.

use std::io;

use super::List;
use crate::report::file::Out;
use crate::report::sheet::Sheet;

/// SNT takes calibrated units, and needs a decimal point in every coordinate.
pub(super) fn snt(list: &List, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "Tag,Label,X,Y,Z,C,T")?;
    let [red, green, blue] = list.colour;
    for mark in &list.marks {
        sheet.raw(&format!("#{red:02X}{green:02X}{blue:02X}")).text(&format!("{}: {}", mark.label, mark.note));
        for along in list.analysis.options.scaled(mark.position).iter() {
            sheet.raw(&format!("{along:.6}"));
        }
        sheet.count(list.analysis.options.channel.unwrap_or(1)).count(1).end()?;
    }
    sheet.finish()
}

pub(super) fn napari(list: &List, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "index,axis-0,axis-1,axis-2,label,note")?;
    for (index, mark) in list.marks.iter().enumerate() {
        let [x, y, z] = list.in_voxels(mark.position).into();
        sheet.count(index).numbers([z, y, x]).text(&mark.label).text(&mark.note).end()?;
    }
    sheet.finish()
}

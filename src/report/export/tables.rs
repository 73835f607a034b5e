//! The editors that take CSV: SNT's bookmarks and napari's points.

use std::io;

use super::List;
use crate::report::file::Out;
use crate::report::sheet::Sheet;
use crate::source::image::Image;

/// SNT takes calibrated units, and needs a decimal point in every coordinate.
pub(super) fn snt(list: &List, out: &mut Out) -> io::Result<()> {
    let mut sheet = Sheet::new(out, "Tag,Label,X,Y,Z,C,T")?;
    let ([red, green, blue], (voxel_size, _)) = (list.colour, list.calibration());
    for mark in &list.marks {
        sheet.raw(&format!("#{red:02X}{green:02X}{blue:02X}")).text(&format!("{}: {}", mark.label, mark.note));
        for (along, side) in list.in_voxels(mark.position).iter().zip(voxel_size) {
            sheet.raw(&format!("{:.6}", along * side));
        }
        sheet.count(list.analysis.image.as_ref().and_then(Image::channel).unwrap_or(1)).count(1).end()?;
    }
    sheet.finish()
}

pub(super) fn napari(list: &List, out: &mut Out) -> io::Result<()> {
    // Points with a third axis would give a projection a slider, and lie on slices that it lacks.
    let is_flat = list.analysis.image.as_ref().is_some_and(|image| image.is_projection());
    let mut sheet =
        Sheet::new(out, &format!("index,axis-0,axis-1,{}label,note", if is_flat { "" } else { "axis-2," }))?;
    for (index, mark) in list.marks.iter().enumerate() {
        let [x, y, z] = list.in_voxels(mark.position).into();
        sheet.count(index);
        if !is_flat {
            sheet.number(z);
        }
        sheet.numbers([y, x]).text(&mark.label).text(&mark.note).end()?;
    }
    sheet.finish()
}

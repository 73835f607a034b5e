//! Vaa3D's point clouds and markers, and the `.ano` that opens them with the tracings.

use std::io::{self, Write};

use super::List;
use crate::analysis::Analysis;
use crate::report::bundle;
use crate::report::file::Out;

/// Vaa3D splits at every comma and line end, and knows no quotes.
fn field(text: &str) -> String {
    text.replace(',', ";").replace(char::is_control, " ")
}

pub(super) fn apo(list: &List, out: &mut Out) -> io::Result<()> {
    writeln!(out, "##n,orderinfo,name,comment,z,x,y,pixmax,intensity,sdev,volsize,mass,,,,color_r,color_g,color_b")?;
    let [red, green, blue] = list.colour;
    for (mark, number) in list.marks.iter().zip(1..) {
        let [x, y, z] = list.in_voxels(mark.position).into();
        writeln!(
            out,
            "{number},,{},{},{z},{x},{y},0,0,0,314,0,,,,{red},{green},{blue}",
            mark.label,
            field(&mark.note)
        )?;
    }
    Ok(())
}

pub(super) fn marker(list: &List, out: &mut Out) -> io::Result<()> {
    writeln!(out, "##x,y,z,radius,shape,name,comment,color_r,color_g,color_b")?;
    let [red, green, blue] = list.colour;
    for mark in &list.marks {
        // Markers count voxels from 1.
        let [x, y, z] = list.in_voxels(mark.position).map(|along| crate::numbers::rounded(along + 1.0)).into();
        writeln!(out, "{x},{y},{z},0,1,{},{},{red},{green},{blue}", mark.label, field(&mark.note))?;
    }
    Ok(())
}

pub(super) fn ano(analysis: &Analysis, out: &mut Out) -> io::Result<()> {
    let bundled = bundle::places(analysis);
    let stack = analysis.image.iter().map(|image| ("RAWIMG", image.path())).filter(|(_, path)| path.is_file());
    let is_swc =
        |path: &&std::path::Path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("swc") || own == "eswc");
    let members = analysis.ranking().filter(|member| member.outlier.is_none()).map(|member| member.file.as_path());
    writeln!(out, "SWCFILE=../consensus.swc\nSWCFILE=paths.swc\nAPOFILE=questions.apo\nAPOFILE=hotspots.apo")?;
    for (key, file) in stack.chain(members.filter(is_swc).filter(|file| file.is_file()).map(|file| ("SWCFILE", file))) {
        let path = match bundled.iter().find(|(source, _)| source == file) {
            Some((_, name)) => format!("../{name}"),
            None => std::path::absolute(file)?.display().to_string(),
        };
        if path.contains('=') || path.contains(char::is_control) {
            writeln!(out, "# Left out, since Vaa3D cannot read its name: {}", field(&path).replace('=', "?"))?;
        } else {
            writeln!(out, "{key}={path}")?;
        }
    }
    Ok(())
}

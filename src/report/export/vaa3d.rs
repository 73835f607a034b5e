//! Vaa3D's point clouds and markers, and the `.ano` that opens them with the tracings.

use std::io::{self, Write};

use super::{FOLDER, List, horta, in_voxels, voxel_size};
use crate::analysis::{Analysis, Member};
use crate::geometry::Point;
use crate::report::file::Out;
use crate::report::folder::Folder;
use crate::report::{bundle, portable};
use crate::source::neuron::Neuron;

/// Vaa3D splits at every comma and line end, and knows no quotes.
fn field(text: &str) -> String {
    text.replace(',', ";").replace(char::is_control, " ")
}

pub(super) fn apo(list: &List, out: &mut Out) -> io::Result<()> {
    writeln!(out, "##n,orderinfo,name,comment,z,x,y,pixmax,intensity,sdev,volsize,mass,,,,color_r,color_g,color_b")?;
    let [red, green, blue] = list.colour;
    for (mark, number) in list.marks.iter().zip(1..) {
        let [x, y, z] = in_voxels(list.analysis, mark.position).into();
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
        let [x, y, z] =
            in_voxels(list.analysis, mark.position).map(|along| crate::base::numbers::rounded(along + 1.0)).into();
        writeln!(out, "{x},{y},{z},0,1,{},{},{red},{green},{blue}", mark.label, field(&mark.note))?;
    }
    Ok(())
}

/// The `.ano`, and what it loads beside the lists. Vaa3D knows only voxels, so tracings in another unit are written anew.
pub(super) fn add_scene<'a>(analysis: &'a Analysis, files: &mut Folder<'a>) {
    files.add(format!("{FOLDER}/paths.swc"), |out| {
        let mut list = List::questions(analysis);
        for point in list.marks.iter_mut().flat_map(|mark| &mut mark.path) {
            *point = in_voxels(analysis, *point);
        }
        horta::swc(&list, out)
    });
    let mut members = Vec::from_iter(analysis.ranking().filter(|member| member.outlier.is_none()));
    let mut own = Vec::new();
    let corner = Point::new(1.0, 1.0, 1.0);
    if in_voxels(analysis, corner) == corner && voxel_size(analysis) == corner.coords {
        own.push("../consensus.swc".to_owned());
    } else {
        let consensus = analysis.consensus.iter().map(|own| ("consensus".to_owned(), &own.neuron));
        let of_member =
            |member: &'a Member| Some((format!("{}-{}", member.rank, member.short_name), member.shape.neuron()?));
        for (name, neuron) in consensus.chain(members.drain(..).filter_map(of_member)) {
            let name = format!("voxels/{}.swc", portable::file_name(&name.replace('=', "_")));
            files.add(format!("{FOLDER}/{name}"), move |out| swc_in_voxels(analysis, neuron, out));
            own.push(name);
        }
    }
    files.add(format!("{FOLDER}/review.ano"), move |out| ano(analysis, &own, &members, out));
}

fn swc_in_voxels(analysis: &Analysis, neuron: &Neuron, out: &mut Out) -> io::Result<()> {
    let narrowed =
        neuron.moved(|point| point, 1.0 / crate::base::statistics::median(voxel_size(analysis).iter().copied()));
    let morphology = narrowed.to_morphology(|point| in_voxels(analysis, analysis.options.unscaled(point)));
    arborage_swc::write(out, &morphology, "In voxels, for Vaa3D")
}

/// `own` are tracings within the report, and `members` those whose own files are to be loaded.
fn ano(analysis: &Analysis, own: &[String], members: &[&Member], out: &mut Out) -> io::Result<()> {
    let bundled = bundle::places(analysis);
    let stack = analysis.image.iter().map(|image| ("RAWIMG", image.path())).filter(|(_, path)| path.is_file());
    let is_swc =
        |path: &&std::path::Path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("swc") || own == "eswc");
    let members = members.iter().map(|member| member.file.as_path());
    own.iter().try_for_each(|name| writeln!(out, "SWCFILE={name}"))?;
    writeln!(out, "SWCFILE=paths.swc\nAPOFILE=questions.apo\nAPOFILE=hotspots.apo")?;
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

//! The neuron on the first screen: a picture, and the controls and data with which a script turns it in 3D.

use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;

use super::cable::packed_inks;
use super::page::{self, Escaped};
use super::palette::Ink;
use super::picture::Picture;
use super::places::Place;
use super::scene::{CableId, Colouring, Look, Subject};
use super::{Report, keys};
use crate::analysis::Analysis;
use crate::base::numbers::{round_below, rounded};
use crate::base::yardstick::Yardstick;
use crate::report::figure::{self, css};
use crate::report::file::{self, Out};
use crate::report::{answers, text};

/// Of the picture's longest side, and its most bytes.
const SIDE: usize = 640;
const BUDGET: usize = 600_000;
/// Positions are rounded to a step that is at most these shares of the tolerance, and of the whole neuron.
const STEP_OF_TOLERANCE: f64 = 1.0 / 16.0;
const STEP_OF_WHOLE: f64 = 1.0 / 16_384.0;

/// As `scripts/data.js` describes it.
#[derive(Serialize)]
struct Data<'a> {
    origin: [f64; 3],
    step: f64,
    extent: [f64; 3],
    ways: [[f64; 3]; 2],
    soma: Option<[f64; 3]>,
    ruler: Option<Ruler>,
    scale: [f64; 3],
    inks: Vec<InkData>,
    path: String,
    rival: String,
    cables: Vec<String>,
    looks: Vec<LookData>,
    places: &'a [Place],
    applied: String,
    neuron: String,
}

#[derive(Serialize)]
struct Ruler {
    lengths: [f64; 3],
    unit: String,
}

#[derive(Serialize)]
struct InkData {
    colour: String,
    behind: bool,
}

#[derive(Serialize)]
struct LookData {
    subject: String,
    colouring: Colouring,
    key: usize,
    strokes: Vec<(CableId, String)>,
}

/// What the menu and a link know a subject by.
pub(crate) fn anchor_of_rank(rank: usize) -> String {
    format!("tracing-{rank}")
}

/// Its anchor, and its name.
fn names(analysis: &Analysis, subject: Subject) -> (String, String) {
    match subject {
        Subject::Consensus => ("consensus".into(), "the consensus".into()),
        Subject::Gold => ("gold".into(), "the gold standard".into()),
        Subject::Center => ("center".into(), "the 1-center".into()),
        Subject::Member(id) => {
            let member = analysis.member(id);
            (anchor_of_rank(member.rank), format!("{}. {}", member.rank, text::name(member)))
        }
    }
}

/// The keys without repeats, and for each look the place of its own.
fn keys(report: &Report) -> (Vec<String>, Vec<usize>) {
    let mut keys = Vec::new();
    let place = |look: &Look| {
        let key = keys::of(report, look);
        keys.iter().position(|own| *own == key).unwrap_or_else(|| {
            keys.push(key);
            keys.len() - 1
        })
    };
    let places = report.scene.looks.iter().map(place).collect();
    (keys, places)
}

pub(super) fn write(report: &Report, out: &mut Out) -> io::Result<()> {
    let (keys, key_of_look) = keys(report);
    writeln!(out, "<figure id=\"explorer\">")?;
    controls(report, out)?;
    let label = "The neuron in 3D. Arrow keys turn it, and plus and minus zoom.";
    writeln!(out, "<canvas id=\"stage\" class=\"scripted\" tabindex=\"0\" aria-label=\"{label}\"></canvas>")?;
    still(report, &keys[0], out)?;
    writeln!(out, "<figcaption class=\"scripted\">")?;
    keys.iter().try_for_each(|key| writeln!(out, "<p class=\"key\" data-key hidden>{key}</p>"))?;
    let soma = if report.analysis.is_of_neurons() { "The black dot is the soma. " } else { "" };
    writeln!(out, "<small>{soma}Drag to turn, with Shift to move; click and scroll to zoom.</small>")?;
    writeln!(out, "</figcaption></figure>")?;
    page::data(out, &data(report, &key_of_look)?)
}

fn controls(Report { analysis, scene, .. }: &Report, out: &mut Out) -> io::Result<()> {
    write!(out, "<div class=\"controls scripted\"><label>Show <select id=\"subject\">")?;
    let members = analysis.ranking().map(|member| Subject::Member(member.id));
    let others = [Subject::Consensus, Subject::Gold, Subject::Center];
    let others = others.into_iter().filter(|&subject| scene.looks.iter().any(|look| look.subject == subject));
    for (anchor, name) in others.chain(members).map(|subject| names(analysis, subject)) {
        write!(out, "<option value=\"{anchor}\">{}</option>", Escaped(name))?;
    }
    writeln!(out, "</select></label>{}</div>", include_str!("controls.html").trim_end())
}

/// The first look, with the soma and a scale bar.
fn still(Report { analysis, scene, view, .. }: &Report, key: &str, out: &mut Out) -> io::Result<()> {
    const FOOT: usize = 30;
    let view = *view;
    let look = &scene.looks[0];
    let picture = Picture::of(scene, look, view, SIDE);
    let ([width, height], name) = (picture.raster.size, Escaped(names(analysis, look.subject).1));
    let wide = width.max(SIDE / 2);
    write!(
        out,
        "<div class=\"still\"><svg role=\"img\" aria-label=\"{name}\" viewBox=\"0 0 {wide} {}\">",
        height + FOOT
    )?;
    write!(out, "<image width=\"{width}\" height=\"{height}\" href=\"{}\"/>", picture.raster.address_within(BUDGET))?;
    if let Some([x, y]) = analysis.choices.soma.map(|soma| picture.pixel(soma)) {
        write!(out, "<circle class=\"soma\" cx=\"{x:.0}\" cy=\"{y:.0}\" r=\"6\"/>")?;
    }
    if let Some(Ruler { lengths, unit }) = ruler(analysis).filter(|_| picture.scale > 0.0) {
        let per_pixel = lengths[view.axes[0]] / picture.scale;
        let length = round_below(per_pixel * SIDE as f64 / 5.0);
        let (pixels, y) = (length / per_pixel, height + FOOT / 2);
        write!(out, "<path class=\"ruler\" d=\"M10 {y}h{pixels:.1}\"/>")?;
        write!(out, "<text x=\"{:.0}\" y=\"{}\">{length} {unit}</text>", pixels + 18.0, y + 4)?;
    }
    writeln!(out, "</svg><p class=\"key\"><span>Shown: {name}, with {}.</span>{key}</p></div>", view.name())
}

fn ruler(analysis: &Analysis) -> Option<Ruler> {
    let (lengths, yardstick) = analysis.axis_lengths();
    (yardstick != Yardstick::Values).then(|| Ruler { lengths: lengths.into(), unit: yardstick.symbol() })
}

fn data<'a>(Report { analysis, scene, view, places, .. }: &'a Report, keys: &[usize]) -> io::Result<Data<'a>> {
    let (origin, size) = (scene.frame.middle(), Some(scene.frame.diagonal()).filter(|&own| own > 0.0).unwrap_or(1.0));
    let fine = analysis.choices.tolerance.map_or(size, |tolerance| STEP_OF_TOLERANCE * tolerance);
    let step = rounded(fine.min(STEP_OF_WHOLE * size));
    let look = |(look, &key): (&Look, &usize)| LookData {
        subject: names(analysis, look.subject).0,
        colouring: look.colouring,
        key,
        strokes: look.strokes.iter().map(|stroke| (stroke.cable, packed_inks(&stroke.inks))).collect(),
    };
    let ink = |ink: Ink| InkData { colour: css(ink.colour()), behind: ink >= Ink::LACKED };
    let applied = file::in_memory(|out| answers::write_rows(&analysis.options.answers, &[], out))?;
    Ok(Data {
        origin: origin.into(),
        step,
        extent: (scene.frame.max - scene.frame.min).into(),
        ways: view.ways().map(Into::into),
        soma: analysis.choices.soma.map(Into::into),
        ruler: ruler(analysis),
        scale: analysis.options.scale,
        inks: Ink::all().filter(|&own| own != Ink::BLANK).map(ink).collect(),
        path: css(figure::PATH),
        rival: css(figure::RIVAL),
        cables: scene.cables.par_iter().map(|cable| cable.packed(origin, step)).collect(),
        looks: scene.looks.par_iter().zip(keys).map(look).collect(),
        places: &places.0,
        applied: String::from_utf8_lossy(&applied).into_owned(),
        neuron: identity(analysis),
    })
}

/// Tells this neuron from others whose pages share a browser's storage. Answers do not change it.
fn identity(analysis: &Analysis) -> String {
    let mut members = Vec::from_iter(analysis.members.iter().map(|member| (&member.name, member.tips())));
    members.sort();
    let cable: f64 = analysis.members.iter().filter_map(|own| Some(own.shape.neuron()?.cable_length().round())).sum();
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(format!("{members:?} {cable}").as_bytes()))
}

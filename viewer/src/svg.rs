//! The figure as SVG. Cable is lines and text stays text; only the image is pixels.
//!
//! The lettering is laid out by the code that does it in the window, and its shapes are then translated.

use std::fmt::Write;

use arborage::report::Escaped;
use base64::Engine;
use egui::epaint::{ClippedShape, TextShape};
use egui::{Color32, Pos2, Rect, Shape, Stroke, Vec2};

use crate::camera::Spot;
use crate::scene::layout::{Port, RIM};
use crate::scene::{self, Corner, Pane};
use crate::session::Session;
use crate::ui::Interface;

/// A stroke whose colour or width changes is drawn in steps of this many pixels, but no more than `MOST_STEPS`.
const STEP: f32 = 3.0;
const MOST_STEPS: f32 = 48.0;
/// Text is a little smaller than in the window, since the reader's font may be wider.
const LETTERING: f32 = 0.92;

#[derive(Default)]
struct Svg {
    text: String,
    /// The style of the path that is being written, and where it has got to.
    path: Option<(String, Pos2)>,
    clips: usize,
}

pub fn figure(session: &mut Session, [width, height]: [u32; 2]) -> String {
    let (context, mut interface, mut shapes) = (egui::Context::default(), Interface::new(false), Vec::new());
    let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, Vec2::new(width as f32, height as f32)));
    // The first frames say which image is needed.
    for _ in 0..4 {
        session.settle();
        context.begin_pass(egui::RawInput { screen_rect, max_texture_side: Some(8192), ..Default::default() });
        interface.show(&context, session);
        let mut output = context.end_pass();
        shapes = std::mem::take(&mut output.shapes);
        output.drop_without_applying_deltas();
    }

    let mut svg = Svg::default();
    svg.add(format_args!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\">"
    ));
    svg.add(format_args!("<rect width=\"{width}\" height=\"{height}\" {}/>", paint("fill", session.palette().paper)));
    for (pane, port) in session.scene.panes.iter().zip(&interface.ports) {
        svg.within(port.rect, |svg| svg.pane(&session.scene, pane, port));
    }
    for run in shapes.chunk_by(|a, b| a.clip_rect == b.clip_rect) {
        svg.within(run[0].clip_rect, |svg| run.iter().for_each(|ClippedShape { shape, .. }| svg.shape(shape)));
    }
    svg.add(format_args!("</svg>"));
    svg.text
}

/// The attributes for a `fill` or a `stroke`.
fn paint(what: &str, colour: Color32) -> String {
    match colour.to_srgba_unmultiplied() {
        [.., 0] => format!("{what}=\"none\""),
        [red, green, blue, u8::MAX] => format!("{what}=\"#{red:02x}{green:02x}{blue:02x}\""),
        [red, green, blue, alpha] => {
            format!("{what}=\"#{red:02x}{green:02x}{blue:02x}\" {what}-opacity=\"{:.2}\"", f32::from(alpha) / 255.0)
        }
    }
}

fn style(fill: Color32, stroke: Stroke) -> String {
    format!("{} {} stroke-width=\"{:.2}\"", paint("fill", fill), paint("stroke", stroke.color), stroke.width)
}

fn placed(rect: Rect) -> String {
    format!(
        "x=\"{:.2}\" y=\"{:.2}\" width=\"{:.2}\" height=\"{:.2}\"",
        rect.min.x,
        rect.min.y,
        rect.width(),
        rect.height()
    )
}

impl Svg {
    fn add(&mut self, element: std::fmt::Arguments) {
        let end_of_path = if self.path.take().is_some() { "\"/>\n" } else { "" };
        _ = writeln!(self.text, "{end_of_path}{element}");
    }

    fn within(&mut self, rect: Rect, draw: impl FnOnce(&mut Self)) {
        self.clips += 1;
        let id = self.clips;
        self.add(format_args!(
            "<clipPath id=\"c{id}\"><rect {}/></clipPath><g clip-path=\"url(#c{id})\">",
            placed(rect)
        ));
        draw(self);
        self.add(format_args!("</g>"));
    }

    /// Lines of one style that follow each other make one path.
    fn line(&mut self, [from, to]: [Pos2; 2], stroke: Stroke) {
        let style = style(Color32::TRANSPARENT, stroke);
        let (is_open, goes_on) = self.path.as_ref().map_or((false, false), |(own, end)| (*own == style, *end == from));
        if !is_open {
            self.add(format_args!("<path {style} d=\""));
        }
        if !(is_open && goes_on) {
            _ = write!(self.text, "M{:.2} {:.2}", from.x, from.y);
        }
        _ = write!(self.text, "L{:.2} {:.2}", to.x, to.y);
        self.path = Some((style, to));
    }

    /// Its edge has its colour too, or the paper would show between two.
    fn triangle(&mut self, corners: [Pos2; 3], colour: Color32) {
        let points = corners.map(|corner| format!("{:.2},{:.2}", corner.x, corner.y)).join(" ");
        self.add(format_args!("<polygon points=\"{points}\" {}/>", style(colour, Stroke::new(0.5, colour))));
    }

    fn pane(&mut self, scene: &scene::Scene, pane: &Pane, port: &Port) {
        for (picture, [origin, right, down]) in port.backdrop.iter().flat_map(|backdrop| &backdrop.pictures) {
            let mut png = Vec::new();
            let encoded = picture.pixels.write_with_encoder(image::codecs::png::PngEncoder::new(&mut png));
            encoded.expect("memory takes any picture");
            let (width, height) = picture.pixels.dimensions();
            let [across, along] = [(*right - *origin) / width as f32, (*down - *origin) / height as f32];
            let matrix = [across, along, origin.to_vec2()].map(|column| format!("{} {}", column.x, column.y)).join(" ");
            self.add(format_args!(
                "<image width=\"{width}\" height=\"{height}\" transform=\"matrix({matrix})\" \
                 xlink:href=\"data:image/png;base64,{}\"/>",
                base64::engine::general_purpose::STANDARD.encode(png)
            ));
        }
        let mut triangles = scene.corners[pane.corners.clone()].as_chunks::<3>().0.to_vec();
        let depth = |corners: &[Corner; 3]| port.lens.toward.dot(&Spot::from(corners[0].spot).coords);
        triangles.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        for corners in triangles {
            self.triangle(corners.map(|corner| port.lens.project(corner.spot.into())), opaque(corners[0].colour));
        }
        let strokes =
            || pane.strokes.iter().filter(|_| port.has_strokes).flat_map(|layer| &scene.strokes[layer.clone()]);
        if port.backdrop.is_some() {
            strokes().for_each(|stroke| self.stroke(stroke, port, true));
        }
        strokes().for_each(|stroke| self.stroke(stroke, port, false));
    }

    /// As `strokes.wgsl` draws it, or its rim.
    fn stroke(&mut self, stroke: &scene::Stroke, port: &Port, is_rim: bool) {
        let [to, from] = stroke.ends.map(|end| port.lens.project(end.into()));
        let in_pixels =
            |own: f32| if own < 0.0 { (-own * port.lens.zoom).max(1.0) } else { (own * port.pen).max(own.min(1.0)) };
        let [last_width, first_width] = stroke.widths.map(in_pixels);
        let light = port.backdrop.as_ref().map_or(1.0, |image| image.light(stroke.ends.map(|end| end[2])));
        let is_in_view = port.rect.intersects(Rect::from_two_pos(from, to).expand(first_width.max(last_width)));
        if !is_in_view || is_rim && light < 1.0 {
            return;
        }
        let is_even = stroke.colours[0] == stroke.colours[1] && first_width == last_width;
        let steps = if is_even { 1.0 } else { (from.distance(to) / STEP).ceil().clamp(1.0, MOST_STEPS) };
        for step in 0..steps as u32 {
            let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| (step as f32 + part) / steps);
            let colour = opaque(stroke.colours[1]).lerp_to_gamma(opaque(stroke.colours[0]), middle);
            let width = egui::lerp(first_width..=last_width, middle);
            let own = match is_rim {
                true => Stroke::new(width + 2.0 * RIM, Color32::BLACK),
                false => Stroke::new(width, Color32::BLACK.lerp_to_gamma(colour, light)),
            };
            self.line([from.lerp(to, start), from.lerp(to, end)], own);
        }
    }

    fn shape(&mut self, shape: &Shape) {
        match shape {
            Shape::Vec(shapes) => shapes.iter().for_each(|shape| self.shape(shape)),
            Shape::LineSegment { points, stroke } => self.line(*points, *stroke),
            Shape::Circle(circle) => {
                let (Pos2 { x, y }, style) = (circle.center, style(circle.fill, circle.stroke));
                self.add(format_args!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{:.2}\" {style}/>", circle.radius));
            }
            Shape::Rect(own) => self.add(format_args!("<rect {} {}/>", placed(own.rect), style(own.fill, own.stroke))),
            Shape::Mesh(mesh) => {
                for corners in mesh.triangles().map(|corners| corners.map(|corner| mesh.vertices[corner as usize])) {
                    self.triangle(corners.map(|corner| corner.pos), corners[0].color);
                }
            }
            Shape::Text(text) => self.lettering(text),
            // A figure has no other kind.
            _ => {}
        }
    }

    fn lettering(&mut self, TextShape { pos, galley, fallback_color, angle, .. }: &TextShape) {
        let Some(format) = galley.job.sections.first().map(|section| &section.format) else { return };
        let colour = if format.color == Color32::PLACEHOLDER { *fallback_color } else { format.color };
        for row in galley.rows.iter().filter(|row| !row.glyphs.is_empty()) {
            let (start, words) =
                (row.pos + row.glyphs[0].pos.to_vec2(), String::from_iter(row.glyphs.iter().map(|own| own.chr)));
            // The reader's font may be wider than ours, and must not run into what stands beside it.
            let last = row.glyphs.iter().rfind(|glyph| glyph.chr != ' ').unwrap_or(&row.glyphs[0]);
            let width = last.max_x() - row.glyphs[0].pos.x;
            self.add(format_args!(
                "<text transform=\"translate({:.2} {:.2}) rotate({:.2})\" x=\"{:.2}\" y=\"{:.2}\" font-size=\"{:.1}\" \
                 textLength=\"{width:.1}\" lengthAdjust=\"spacingAndGlyphs\" {}>{}</text>",
                pos.x,
                pos.y,
                angle.to_degrees(),
                start.x,
                start.y,
                LETTERING * format.font_id.size,
                paint("fill", colour),
                Escaped(words)
            ));
        }
    }
}

fn opaque([red, green, blue, _]: [u8; 4]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

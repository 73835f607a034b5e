//! Marks and text on a white page. Positions are in pixels from its top left corner, and text stays text.

use crate::report::figure::css;
use crate::report::html::page::Escaped;

pub(super) type Colour = [u8; 3];
pub(super) type Pixel = [f64; 2];

pub(super) const INK: Colour = [29, 35, 48];
pub(super) const GREY: Colour = [110, 118, 132];
pub(super) const GRID: Colour = [221, 225, 232];
pub(super) const STRIPE: Colour = [244, 246, 249];
pub(super) const BLUE: Colour = [0, 114, 178];
pub(super) const VERMILION: Colour = [213, 94, 0];

/// The room that a letter is given; the font is the reader's.
pub(super) const LETTER: f64 = 6.3;
pub(super) const MARGIN: f64 = 12.0;
const LINE: f64 = 16.0;

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) fn width_of(text: &str) -> f64 {
    // Chinese and Japanese letters are about twice as wide.
    text.chars().map(|letter| if letter < '\u{2e80}' { LETTER } else { 2.0 * LETTER }).sum()
}

pub(super) struct Svg {
    title: String,
    body: String,
    /// How far the heading reaches to the right, and down.
    heading: Pixel,
}

impl Svg {
    /// With a heading, and lines that say how to read it.
    pub fn new(title: &str, legend: &[&str]) -> Self {
        let body =
            format!("<text x=\"{MARGIN}\" y=\"22\" font-size=\"13\" font-weight=\"bold\">{}</text>\n", Escaped(title));
        let mut svg = Self { title: title.to_owned(), body, heading: [MARGIN + 1.1 * width_of(title), 22.0] };
        for line in legend {
            svg.heading = [svg.heading[0].max(MARGIN + 0.85 * width_of(line)), svg.heading[1] + LINE];
            svg.text([MARGIN, svg.heading[1] - 3.0], Anchor::Start, GREY, line);
        }
        svg
    }

    /// Where the room below the heading starts.
    pub fn top(&self) -> f64 {
        self.heading[1] + MARGIN
    }

    /// Adds a line of named colours to the heading.
    pub fn key(&mut self, entries: impl IntoIterator<Item = (Colour, String)>) {
        let (mut x, y) = (MARGIN, self.heading[1] + LINE);
        for (colour, name) in entries {
            self.rectangle([x, y - 5.0], [x + 10.0, y + 5.0], colour);
            self.text([x + 14.0, y], Anchor::Start, INK, &name);
            x += 26.0 + width_of(&name);
        }
        self.heading = [self.heading[0].max(x), y + 4.0];
    }

    /// `y` is the middle of its letters.
    pub fn text(&mut self, [x, y]: Pixel, anchor: Anchor, colour: Colour, text: &str) {
        let (anchor, colour, y) = (["start", "middle", "end"][anchor as usize], css(colour), y + 3.8);
        self.body += &format!(
            "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{}</text>\n",
            Escaped(text)
        );
    }

    /// Text that runs upward, with its middle at `[x, y]`.
    pub fn upright_text(&mut self, [x, y]: Pixel, text: &str) {
        self.body += &format!("<g transform=\"translate({x:.1} {y:.1}) rotate(-90)\">");
        self.text([0.0; 2], Anchor::Middle, INK, text);
        self.body += "</g>\n";
    }

    pub fn line(&mut self, points: &[Pixel], colour: Colour, width: f64) {
        let (points, colour) = (listed(points), css(colour));
        self.body +=
            &format!("<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"/>\n");
    }

    pub fn area(&mut self, corners: &[Pixel], colour: Colour, opacity: f64) {
        let (corners, colour) = (listed(corners), css(colour));
        self.body += &format!("<polygon points=\"{corners}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>\n");
    }

    pub fn rectangle(&mut self, [left, top]: Pixel, [right, bottom]: Pixel, colour: Colour) {
        self.area(&[[left, top], [right, top], [right, bottom], [left, bottom]], colour, 1.0);
    }

    pub fn dot(&mut self, [x, y]: Pixel, radius: f64, colour: Colour, opacity: f64) {
        let colour = css(colour);
        self.body += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>\n"
        );
    }

    /// `corner` is how far the marks reach to the right, and down.
    pub fn finish(self, corner: Pixel) -> String {
        let [width, height] = [0, 1].map(|axis| (corner[axis].max(self.heading[axis]) + MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <g font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\" fill=\"{}\">\n{}</g></svg>\n",
            Escaped(&self.title),
            css(INK),
            self.body
        )
    }
}

fn listed(points: &[Pixel]) -> String {
    Vec::from_iter(points.iter().map(|[x, y]| format!("{x:.1},{y:.1}"))).join(" ")
}

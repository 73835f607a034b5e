//! OME-TIFF's description, which may put any slice and channel on any page of any file.

use super::description::{Axis, Calibration, Description, Order, count};
use crate::base::error::Problem;
use crate::base::unit::Unit;
use crate::source::formats::xml::{Element, Elements};

/// A `TiffData` element: pages in a row.
struct Run {
    /// The place of its first page in the image's [`Order`].
    place: usize,
    pages: usize,
    first_page: usize,
    /// `None` for the file that has the description.
    file: Option<String>,
}

pub(super) struct Ome {
    pub description: Description,
    /// By place.
    runs: Vec<Run>,
}

fn whole(element: &Element, attribute: &str) -> Option<usize> {
    element.whole(attribute).ok()??.try_into().ok()
}

fn text(element: &Element, attribute: &str) -> Option<String> {
    Some(element.text(attribute).ok()??.into_owned())
}

fn calibration(pixels: &Element) -> Option<Calibration> {
    let side = |axis: &str| {
        let unit =
            text(pixels, &format!("PhysicalSize{axis}Unit")).map_or(Some(Unit::Micrometre), |own| Unit::parse(&own));
        Some((pixels.number(&format!("PhysicalSize{axis}")).ok()??, unit))
    };
    let x = side("X")?;
    Calibration::new([x, side("Y").unwrap_or(x), side("Z").unwrap_or((1.0, Some(Unit::Micrometre)))], [0.0; 3])
}

impl Ome {
    /// Of the first image that it describes. Each page has `colours`, which `SizeC` counts too.
    pub fn parse(xml: &str, colours: usize, warnings: &mut Vec<Problem>) -> Option<Self> {
        let mut elements = Elements::new(xml);
        let all: Vec<Element> = std::iter::from_fn(|| elements.next().ok()?).collect();
        if all.iter().any(|element| element.name() == "BinaryOnly") {
            let cause = "has its description in another file, so its pages are taken for slices; give that file if it is a TIFF";
            warnings.push(Problem::doubt(cause));
        }
        let start = all.iter().position(|element| element.name() == "Pixels")?;
        let images = all.iter().filter(|element| element.name() == "Pixels").count();
        if images > 1 {
            warnings.push(Problem::doubt(format!("holds {images} images, of which the first is shown")));
        }
        let (pixels, rest) = (&all[start], &all[start + 1..]);
        let within = &rest[..rest.iter().take_while(|element| element.depth > pixels.depth).count()];
        let size = |name: &str| count(text(pixels, name).as_deref()).unwrap_or(1);
        let listed = within.iter().filter(|element| element.name() == "Channel").count();
        let channels = if listed > 0 && colours > 1 { listed } else { (size("SizeC") / colours).max(listed).max(1) };
        let mut axes =
            [('Z', Axis::Slice, size("SizeZ")), ('C', Axis::Channel, channels), ('T', Axis::Time, size("SizeT"))];
        let letters = text(pixels, "DimensionOrder").unwrap_or("XYCZT".into());
        axes.sort_by_key(|&(letter, ..)| letters.find(letter));
        let order = Order(axes.map(|(_, axis, length)| (axis, length)).to_vec());

        let mut runs = Vec::<Run>::new();
        for element in within {
            match (element.name(), runs.last_mut()) {
                ("TiffData", _) => runs.push(Run::new(element, &order)),
                ("UUID", Some(run)) => run.file = text(element, "FileName"),
                _ => {}
            }
        }
        // A file that has the whole image may have been renamed.
        if runs.iter().all(|run| run.file == runs[0].file) {
            runs.iter_mut().for_each(|run| run.file = None);
        }
        runs.sort_by_key(|run| run.place);
        Some(Self { description: Description { order, calibration: calibration(pixels) }, runs })
    }

    /// Whether it says which page has which slice. Otherwise they follow each other.
    pub fn maps_pages(&self) -> bool {
        !self.runs.is_empty()
    }

    /// The file and page for a place in its [`Order`].
    pub fn locate(&self, place: usize) -> Option<(Option<&str>, usize)> {
        let run = &self.runs[self.runs.partition_point(|run| run.place <= place).checked_sub(1)?];
        (place - run.place < run.pages).then(|| (run.file.as_deref(), run.first_page.saturating_add(place - run.place)))
    }
}

impl Run {
    fn new(element: &Element, order: &Order) -> Self {
        let first = |axis| match axis {
            Axis::Slice => "FirstZ",
            Axis::Channel => "FirstC",
            Axis::Time => "FirstT",
        };
        let first_page = whole(element, "IFD");
        Self {
            place: order.place(|axis| whole(element, first(axis)).unwrap_or(0)),
            pages: whole(element, "PlaneCount")
                .or(whole(element, "NumPlanes"))
                .or(first_page.map(|_| 1))
                .unwrap_or(usize::MAX),
            first_page: first_page.unwrap_or(0),
            file: None,
        }
    }
}

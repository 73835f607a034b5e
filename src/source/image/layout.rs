//! Which page of which file has each slice of each channel.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use tiff::tags::Tag;

use super::description::{self, Axis, Calibration, Description, Order};
use super::folder::{self, some_of};
use super::header::{self, Format};
use super::ome::Ome;
use crate::base::error::Problem;
use crate::base::limits::MAX_IMAGE_PAGES;

/// Where one slice of one channel is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Plane {
    pub file: usize,
    pub page: usize,
    /// How many others lie between that page's pixels and its own. ImageJ lists only the first page of a file past 4 GB.
    pub skipped: usize,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub files: Vec<PathBuf>,
    /// For each channel that has pages of its own, each slice. A missing one is dark.
    pub planes: Vec<Vec<Option<Plane>>>,
    pub format: Format,
    /// Whether low values are the bright ones. ImageJ marks an inverting colour table so too, but keeps the values.
    pub is_negative: bool,
    pub calibration: Option<Calibration>,
    pub warnings: Vec<Problem>,
}

impl Layout {
    /// Of a file or a folder. It has at least one channel and one slice.
    pub fn open(path: &Path) -> Result<Self, Problem> {
        let mut layout = if path.is_dir() { Self::of_folder(path) } else { Self::of_file(path) }?;
        if layout.planes.iter().map(Vec::len).sum::<usize>() > MAX_IMAGE_PAGES {
            return Err(header::too_many_pages().in_file(path));
        }
        layout.warnings = layout.warnings.into_iter().map(|warning| warning.in_file(path)).collect();
        Ok(layout)
    }

    /// Columns, rows and slices.
    pub fn size(&self) -> [usize; 3] {
        [self.format.sides[0], self.format.sides[1], self.planes[0].len()]
    }

    pub fn channels(&self) -> usize {
        self.planes.len() * self.format.colours
    }

    fn of_file(file: &Path) -> Result<Self, Problem> {
        Self::read_headers(file).map_err(|problem| problem.in_file(file))
    }

    fn read_headers(file: &Path) -> Result<Self, Problem> {
        let (mut tiff, mut warnings) = (header::open(file)?, Vec::new());
        let first_text = header::text(&mut tiff, Tag::ImageDescription);
        let pages = header::full_pages(&mut tiff, &mut warnings)?;
        let format = Format::of(&mut tiff)?;
        let text =
            Some(header::text(&mut tiff, Tag::ImageDescription)).filter(|own| !own.is_empty()).unwrap_or(first_text);
        let ome = Ome::parse(&text, format.colours, &mut warnings);
        let Description { order, calibration } = match &ome {
            Some(ome) => ome.description.clone(),
            None if description::is_of_image_j(&text) => {
                description::image_j(&text, header::resolution(&mut tiff), pages.len(), &mut warnings)
            }
            None => {
                // The note is of the first array alone, and a stack is often written slice by slice.
                let order =
                    description::shaped(&text, format.sides[0] * format.sides[1] * format.samples, &mut warnings)
                        .filter(|order| order.pages() >= pages.len())
                        .or_else(|| {
                            description::scan_image(
                                &(header::text(&mut tiff, Tag::Software) + "\n" + &text),
                                pages.len(),
                            )
                        });
                Description { order: order.unwrap_or(Order(vec![(Axis::Slice, pages.len())])), calibration: None }
            }
        };
        let [channels, slices, times] = [Axis::Channel, Axis::Slice, Axis::Time].map(|axis| order.length(axis));
        if channels.saturating_mul(slices) > MAX_IMAGE_PAGES {
            return Err(header::too_many_pages());
        }
        if times > 1 {
            let remedy =
                if slices == 1 { "; if they are slices, swap the two in Fiji's Image > Properties" } else { "" };
            warnings.push(Problem::doubt(format!("has {times} time points, of which the first is shown{remedy}")));
        }
        let is_negative = format.is_white_at_zero && !description::is_of_image_j(&text);
        let mut layout =
            Self { files: vec![file.to_owned()], planes: Vec::new(), format, is_negative, calibration, warnings };
        let mut companions = HashMap::new();
        let mut plane = |place: usize| match ome.as_ref().filter(|ome| ome.maps_pages()) {
            Some(ome) => {
                let (name, page) = ome.locate(place)?;
                let file =
                    name.map_or(Some(0), |name| *companions.entry(name).or_insert_with(|| layout.companion(name)))?;
                Some(Plane { file, page, skipped: 0 })
            }
            None if pages.len() == 1 && ome.is_none() => Some(Plane { file: 0, page: pages[0], skipped: place }),
            None => pages.get(place).map(|&page| Plane { file: 0, page, skipped: 0 }),
        };
        let planes = (0..channels)
            .map(|channel| Vec::from_iter((0..slices).map(|slice| plane(order.first_place(slice, channel)))));
        layout.planes = planes.collect();
        let mut absent =
            Vec::from_iter(companions.into_iter().filter(|(_, file)| file.is_none()).map(|(name, _)| name));
        absent.sort_unstable();
        layout.warn_of_missing_planes(&absent);
        Ok(layout)
    }

    /// The place among `files` of one that the first names. It is sought only beside that.
    fn companion(&mut self, name: &str) -> Option<usize> {
        let file = self.files[0].with_file_name(name.rsplit(['/', '\\']).next()?);
        if file == self.files[0] {
            return Some(0);
        }
        file.is_file().then(|| {
            self.files.push(file);
            self.files.len() - 1
        })
    }

    fn warn_of_missing_planes(&mut self, absent_files: &[&str]) {
        let lacks = |&slice: &usize| self.planes.iter().any(|planes| planes[slice].is_none());
        let slices = Vec::from_iter((0..self.size()[2]).filter(lacks));
        let cause = match (absent_files, &slices[..]) {
            ([], []) => return,
            ([], _) => format!("has no page for slice {}, counted from 0", some_of(slices.iter())),
            _ => format!("names {}, which must lie beside it", some_of(absent_files.iter())),
        };
        self.warnings.push(Problem::doubt(format!("{cause}; what is missing is left dark")));
    }

    fn of_folder(folder: &Path) -> Result<Self, Problem> {
        let (files, mut warnings) = (folder::tiffs_in(folder)?, Vec::new());
        let is_stack = |file: &Path| Self::of_file(file).is_ok_and(|own| own.size()[2] > 1);
        let grid = folder::arrange(&files, is_stack, &mut warnings);
        let first = Self::of_file(grid.iter().flatten().flatten().next().unwrap_or(&files[0]))?;
        // OME's description says where all the rest is.
        if first.files.len() > 1 {
            return Ok(first);
        }
        let slices = grid.iter().map(Vec::len).max().unwrap_or(1);
        if slices > 1 && first.size()[2] > 1 {
            let cause = "is a stack by itself; give one such file, or a folder of single slices";
            return Err(Problem::of(&first.files[0], cause));
        }
        if grid.iter().any(|files| files.len() != slices) {
            let cause = "has series of files with different numbers of slices; give each a folder of its own";
            return Err(Problem::of(folder, cause));
        }
        let (mut files, mut planes) = (Vec::new(), Vec::new());
        for channel in grid {
            // Single slices are many, and are taken to be laid out alike. A stack's pages are looked at.
            let stack = channel[0].as_deref().filter(|_| first.size()[2] > 1).map(Self::of_file).transpose()?;
            let within = stack.as_ref().unwrap_or(&first);
            if within.size() != first.size() {
                return Err(Problem::of(
                    &within.files[0],
                    format!("differs in size from {}", first.files[0].display()),
                ));
            }
            let mut add = |file: PathBuf| {
                files.push(file);
                files.len() - 1
            };
            let places: Vec<Option<usize>> = channel.into_iter().map(|file| file.map(&mut add)).collect();
            for own in &within.planes {
                let in_file =
                    |&file: &Option<usize>| own.iter().map(move |&plane| Some(Plane { file: file?, ..plane? }));
                planes.push(places.iter().flat_map(in_file).collect());
            }
        }
        warnings.extend(first.warnings);
        Ok(Self { files, planes, warnings, ..first })
    }
}

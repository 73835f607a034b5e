//! The sizes past which input is refused at once. `docs/inputs.md` lists them for users.

pub use arborage_swc::{MAX_BYTES, MAX_COORDINATE, MAX_NODES};

/// The most members in one ensemble.
pub const MAX_MEMBERS: usize = 2_000;
/// The most nodes in all members together.
pub const MAX_ENSEMBLE_NODES: usize = 12_000_000;
/// The most labels times members, which is the number of rows in `vertices.csv`.
pub const MAX_LABELLED_VERTICES: usize = 10_000_000;
/// The most leaves in a pivot that the paper's method matches against; its time grows with their cube.
pub const MAX_MATCHED_LEAVES: usize = 25_000;
/// The most pairs of labels, over all members, that lie near enough to each other to count for consistency.
pub const MAX_NEIGHBOURS: f64 = 1.5e10;
/// The most cells in one scalar field.
pub const MAX_CELLS: usize = 1 << 26;
/// The most pixels along a side of an image.
pub const MAX_IMAGE_SIDE: usize = 1 << 17;
/// The most pages or slices in an image.
pub const MAX_IMAGE_PAGES: usize = 100_000;
/// The most bytes in one compressed strip or tile of an image, once it is unpacked.
pub const MAX_PACKED_BYTES: usize = 128 << 20;
/// The deepest nesting of XML elements, or of Neurolucida's lists.
pub const MAX_NESTING: usize = 10_000;
/// The most entries in a zip archive. All of them together unpack to at most [`MAX_BYTES`].
pub const MAX_ARCHIVE_ENTRIES: usize = 100_000;
/// The most samples of one tracing for fiber F1 and SSD, whose steps are fixed.
pub const MAX_METRIC_SAMPLES: f64 = 12e6;
/// The most pairs of a gold fiber and a tracing's, for fiber F1.
pub const MAX_FIBER_PAIRS: usize = 1 << 25;
/// The most spheres of one Sholl analysis.
pub const MAX_SPHERES: usize = 10_000;
/// The most pairs of bars, over all pairs of neurons, for the distances between barcodes.
pub const MAX_BAR_PAIRS: f64 = 2e10;

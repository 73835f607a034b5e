//! Tells whether a neuron's stored report is still what a run would write.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::findings::SOURCES;
use crate::analysis::names;
use crate::options::Options;
use crate::report::ownership::are_as_written;
use crate::report::parameters::Parameters;
use crate::report::summary::StoredSummary;
use crate::source::discover::{is_same, own_files, source_file};
use crate::source::image;

pub(super) const FILE: &str = ".fingerprint";
/// Of an image.
const SAMPLES: u64 = 64;
const SAMPLE_BYTES: u64 = 4096;

#[derive(Serialize, Deserialize)]
pub(super) struct Fingerprint {
    /// Of everything that the report depends on. Contents count, and not times: restoring an old file must redo it.
    /// Only an image is too large for that, and is known by its name, its times and samples of its bytes.
    digest: String,
    /// Each member's path, as the report spells it.
    pub files: Vec<String>,
    /// Whether the report speaks of its own copies, so that it does not matter where the members lie.
    #[serde(skip)]
    is_bundle: bool,
}

impl Fingerprint {
    pub fn new(files: &[&Path], options: &Options) -> Self {
        let mut digest = Xxh3::new();
        digest.update(env!("CARGO_PKG_VERSION").as_bytes());
        let parameters = Parameters::of(&Options { gold: None, image: None, ..options.clone() }, options.scale);
        digest.update(&serde_json::to_vec(&(parameters, names::of(files))).unwrap_or_default());
        if let Some(image) = &options.image {
            digest.update(&serde_json::to_vec(&image::stamps(image).ok()).unwrap_or_default());
            for name in image.iter().rev().take(2) {
                digest.update(name.as_encoded_bytes());
            }
            let files = if image.is_dir() { image::tiffs_in(image).unwrap_or_default() } else { vec![image.clone()] };
            for file in &files {
                digest.update(&samples_of(file, SAMPLES.div_ceil(files.len() as u64)).unwrap_or_default());
            }
        }
        let mut read = HashSet::new();
        for file in files.iter().copied().chain(options.gold.as_deref()) {
            let source = Some(source_file(file)).filter(|&source| read.insert(source) || source == file);
            let bytes = source.and_then(|source| arborage_swc::text::read_bytes(source).ok()).unwrap_or_default();
            digest.update(&(bytes.len() as u64).to_le_bytes());
            digest.update(&bytes);
        }
        let files = files.iter().map(|file| file.to_string_lossy().into_owned()).collect();
        Self { digest: format!("{:032x}", digest.digest128()), files, is_bundle: options.bundle }
    }

    /// That of the report in `folder`, if the report is whole and stands for this one. It may spell the paths otherwise.
    pub fn matching_in(&self, folder: &Path) -> Option<Self> {
        let stored: Self = serde_json::from_slice(&std::fs::read(folder.join(FILE)).ok()?).ok()?;
        let has_same_files = || {
            let summary = StoredSummary::read(folder);
            let is_same_file = |(then, now): (&String, &String)| {
                is_same(source_file(&summary.locate(then)), source_file(now.as_ref()))
            };
            stored.files.iter().zip(&self.files).all(is_same_file)
        };
        let is_whole = own_files(folder).iter().all(|name| folder.join(name).is_file());
        let is_of_these =
            stored.digest == self.digest && (self.is_bundle || stored.files == self.files || has_same_files());
        (is_whole && is_of_these && are_as_written(folder, &SOURCES)).then_some(stored)
    }
}

/// `count` runs of bytes, spread evenly over `file`.
fn samples_of(file: &Path, count: u64) -> io::Result<Vec<u8>> {
    let mut file = File::open(file)?;
    let length = file.metadata()?.len();
    let mut bytes = Vec::new();
    for sample in 0..count {
        file.seek(SeekFrom::Start(length / (2 * count) * (2 * sample + 1)))?;
        (&mut file).take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

//! Which slice and channel each file of a folder is, by the numbers in its name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

use super::description::MOST_CHANNELS;
use crate::base::error::Problem;
use crate::source::discover::entries;
use crate::source::role::words;

/// What stands before a number, where that tells what it counts.
const SLICE: [&str; 5] = ["z", "zs", "slice", "plane", "section"];
const CHANNEL: [&str; 5] = ["c", "ch", "chan", "channel", "w"];
const OTHER_IMAGE: [&str; 11] = ["t", "tp", "time", "frame", "cycle", "s", "series", "p", "pos", "m", "tile"];
/// How Fiji and others name a projection.
const PROJECTION: [&str; 8] = ["max", "min", "avg", "sum", "std", "med", "mip", "projection"];
const MOST_NAMED: usize = 5;

/// For each channel, the file of each slice. A slice may be missing.
pub(super) type Grid = Vec<Vec<Option<PathBuf>>>;

struct Name {
    file: PathBuf,
    /// The text before each number, and after the last.
    pattern: Vec<String>,
    numbers: Vec<f64>,
}

impl Name {
    fn new(file: PathBuf) -> Self {
        static NUMBER: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"[0-9]+(\.[0-9]+)?").expect("the pattern is valid"));
        let stem = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let numbers = NUMBER.find_iter(&stem).map(|found| found.as_str().parse().unwrap_or(0.0)).collect();
        Self { pattern: NUMBER.split(&stem).map(str::to_owned).collect(), numbers, file }
    }

    fn is_labelled(&self, field: usize, labels: &[&str]) -> bool {
        words(&self.pattern[field]).last().is_some_and(|word| labels.contains(&word.as_str()))
    }

    fn is_projection(&self) -> bool {
        self.pattern.iter().flat_map(|text| words(text)).any(|word| PROJECTION.contains(&word.as_str()))
    }
}

pub(crate) fn is_named_tiff(file: &Path) -> bool {
    file.extension().is_some_and(|own| own.eq_ignore_ascii_case("tif") || own.eq_ignore_ascii_case("tiff"))
}

pub(crate) fn tiffs_in(folder: &Path) -> Result<Vec<PathBuf>, Problem> {
    let mut files = entries(folder)?;
    files.retain(|file| is_named_tiff(file));
    if files.is_empty() { Err(Problem::of(folder, "holds no .tif or .tiff file")) } else { Ok(files) }
}

/// The first few of `items`, and how many more there are.
pub(super) fn some_of(items: impl ExactSizeIterator<Item = impl ToString>) -> String {
    let rest = items.len().saturating_sub(MOST_NAMED);
    let named = items.take(MOST_NAMED).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if rest == 0 { named } else { format!("{named} and {rest} more") }
}

/// `is_stack` says whether a file has several slices by itself.
pub(super) fn arrange(files: &[PathBuf], is_stack: impl Fn(&Path) -> bool, warnings: &mut Vec<Problem>) -> Grid {
    let mut names: Vec<Name> = files.iter().cloned().map(Name::new).collect();
    if !names.iter().all(Name::is_projection) {
        names.retain(|name| !name.is_projection());
    }
    let mut series = BTreeMap::<Vec<String>, Vec<Name>>::new();
    for name in names {
        series.entry(name.pattern.clone()).or_default().push(name);
    }
    // Series that differ in a word, and are about as long, are channels.
    let longest = series.values().map(Vec::len).max().unwrap_or(0);
    series.retain(|_, names| 2 * names.len() > longest);
    let grid: Grid = if longest == 1 && series.len() > 1 && !series.values().all(|names| is_stack(&names[0].file)) {
        warnings
            .push(Problem::doubt("its files' names have no common form, so the slices are in the order of the names"));
        let mut names = Vec::from_iter(series.into_values().flatten());
        names.sort_by(|a, b| a.numbers.partial_cmp(&b.numbers).unwrap_or(a.file.cmp(&b.file)));
        vec![names.into_iter().map(|name| Some(name.file)).collect()]
    } else {
        series.into_values().flat_map(|names| of_series(names, warnings)).collect()
    };
    let used: BTreeSet<&PathBuf> = grid.iter().flatten().flatten().collect();
    let unused = Vec::from_iter(files.iter().filter(|file| !used.contains(file)));
    if !unused.is_empty() {
        let names = some_of(unused.iter().map(|file| file.file_name().unwrap_or_default().display()));
        warnings.push(Problem::doubt(format!("passed over, as no slices of this stack: {names}")));
    }
    grid
}

/// The values that `names` have as their number at `field`, ascending.
fn values(names: &[Name], field: usize) -> Vec<f64> {
    let mut values = crate::base::statistics::ascending(names.iter().map(|name| name.numbers[field]));
    values.dedup();
    values
}

/// `names` differ only in their numbers.
fn of_series(mut names: Vec<Name>, warnings: &mut Vec<Problem>) -> Grid {
    let counts = Vec::from_iter((0..names[0].numbers.len()).map(|field| values(&names, field).len()));
    let varying = Vec::from_iter((0..counts.len()).filter(|&field| counts[field] > 1));
    let is_few = |field: usize| counts[field] <= MOST_CHANNELS;
    let mut channel = varying.iter().copied().find(|&field| is_few(field) && names[0].is_labelled(field, &CHANNEL));
    let others = varying.iter().copied().filter(|&field| Some(field) != channel);
    let rank = |&field: &usize| {
        (names[0].is_labelled(field, &SLICE), !names[0].is_labelled(field, &OTHER_IMAGE), counts[field])
    };
    let slice = others.max_by_key(rank);
    let number = |name: &Name, field: Option<usize>| field.map_or(0.0, |field| name.numbers[field]);
    for field in varying {
        // A number that only goes along with the slice, as the time of day does, tells nothing more.
        let places = |fields: &[Option<usize>]| {
            let place = |name| Vec::from_iter(fields.iter().map(|&field| number(name, field).to_bits()));
            names.iter().map(place).collect::<BTreeSet<_>>().len()
        };
        if places(&[slice, channel, Some(field)]) == places(&[slice, channel]) {
            continue;
        }
        if channel.is_none() && is_few(field) && !names[0].is_labelled(field, &OTHER_IMAGE) {
            channel = Some(field);
        } else {
            let first = values(&names, field)[0];
            names.retain(|name| name.numbers[field] == first);
        }
    }
    let [channels, slices] = [channel, slice].map(|field| field.map_or(vec![0.0], |field| values(&names, field)));
    let slices = with_gaps_filled(slices, warnings);
    let mut grid = vec![vec![None; slices.len()]; channels.len()];
    for name in &names {
        let place = |values: &[f64], field| values.partition_point(|&value| value < number(name, field));
        grid[place(&channels, channel)][place(&slices, slice)].get_or_insert(name.file.clone());
    }
    let missing = Vec::from_iter((0..slices.len()).filter(|&at| grid.iter().any(|files| files[at].is_none())));
    if !missing.is_empty() {
        let numbers = some_of(missing.iter().map(|&at| crate::base::numbers::rounded(slices[at])));
        warnings
            .push(Problem::doubt(format!("a file is missing for the slice numbered {numbers}, which is left dark")));
    }
    grid
}

/// The numbers of the slices, with those that their usual step skips.
fn with_gaps_filled(numbers: Vec<f64>, warnings: &mut Vec<Problem>) -> Vec<f64> {
    let steps = || numbers.windows(2).map(|pair| pair[1] - pair[0]);
    let Some(step) = steps().min_by(f64::total_cmp) else { return numbers };
    let is_even = steps().all(|own| (own / step - (own / step).round()).abs() < 0.25);
    if !is_even || steps().sum::<f64>() / step > 2.0 * numbers.len() as f64 {
        warnings.push(Problem::doubt("its slices are not numbered evenly, so a missing one would go unnoticed"));
        return numbers;
    }
    if step == 1.0 && numbers[0] > 1.0 {
        warnings
            .push(Problem::doubt(format!("its first slice is numbered {}, and is taken to lie at z = 0", numbers[0])));
    }
    let up_to_next = |pair: &[f64]| {
        let (from, count) = (pair[0], ((pair[1] - pair[0]) / step).round() as usize);
        (0..count).map(move |skipped| from + skipped as f64 * step)
    };
    numbers.windows(2).flat_map(up_to_next).chain(numbers.last().copied()).collect()
}

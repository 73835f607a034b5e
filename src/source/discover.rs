//! Which files the user means by a list of files and folders.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::endings::{Format, split_name};
use super::{formats, role};
use crate::base::error::{Problem, ProblemKind};

/// A folder that Arborage writes lists its own files in this one, so that they are never taken for input.
pub(crate) const OWN_FILES: &str = ".arborage";
/// A proofreader's answers, which may lie beside the members.
pub(crate) const ANSWERS: &str = "answers.csv";
/// In a study and in a bundle, a folder of this name holds one neuron's members.
pub(crate) const MEMBERS: &str = "members";

/// What a file in a folder is: by its name, or by its beginning where the name cannot tell.
fn format_of(path: &Path) -> Option<Format> {
    let named = split_name(path).1?;
    if named == Format::Csv && begins_as_node_table(path) {
        return Some(Format::Tracing);
    } else if !matches!(named, Format::Shared | Format::Json) {
        return Some(named);
    }
    let read = first_bytes(path, formats::GLIMPSE);
    let start = formats::glimpse(read.as_deref().unwrap_or_default());
    let is_tracing = match path.extension().map(|ending| ending.to_ascii_lowercase()) {
        // Reading it will say what is wrong.
        _ if read.is_err() => named == Format::Shared,
        Some(ending) if ending == "nml" && formats::xml::root_name(&start).is_none() => true,
        Some(ending) if ending == "zip" => formats::lists_tracings(path),
        _ => formats::is_tracing(path, &start),
    };
    if is_tracing { Some(Format::Tracing) } else { Some(named).filter(|&own| own == Format::Json) }
}

fn begins_as_node_table(path: &Path) -> bool {
    let mut start = formats::glimpse(&first_bytes(path, formats::GLIMPSE).unwrap_or_default());
    if start.len() >= formats::GLIMPSE / 2 {
        start.truncate(start.iter().rposition(|byte| b"\r\n".contains(byte)).unwrap_or(0));
    }
    arborage_swc::is_node_table(&start)
}

/// At most `count` bytes from the start of a file, which tell its kind.
pub(crate) fn first_bytes(path: &Path, count: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file on disk that a member is read from. One within a file or an archive is named as if that were a folder.
pub fn source_file(member: &Path) -> &Path {
    member.ancestors().find(|path| path.exists()).filter(|path| path.is_file()).unwrap_or(member)
}

/// The names in a folder's list of Arborage's own files.
pub(crate) fn own_files(folder: &Path) -> Vec<String> {
    let list = std::fs::read_to_string(folder.join(OWN_FILES)).unwrap_or_default();
    list.lines().map(|line| listed_name(line).to_owned()).collect()
}

/// A line of such a list is a name, and perhaps a tab and a digest.
pub(crate) fn listed_name(line: &str) -> &str {
    line.split('\t').next().unwrap_or(line)
}

/// 1 for `answers.csv`, 2 for `answers-2.csv` and so on, which are the names that the viewer saves under.
pub(crate) fn answers_number(file: &Path) -> Option<u32> {
    let name = file.file_name()?.to_str()?.to_ascii_lowercase();
    match name.strip_prefix("answers")?.strip_suffix(".csv")? {
        "" => Some(1),
        number => number.strip_prefix('-')?.parse().ok(),
    }
}

/// What a folder holds, by name, without hidden entries.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>, Problem> {
    let paths =
        folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut paths = paths
        .map_err(|error| Problem::of(folder, format!("cannot be listed: {error}")).of_kind(ProblemKind::Unreadable))?;
    paths.retain(|path| path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
    paths.sort();
    Ok(paths)
}

/// The files that are meant, and a warning for each that could have been but is not taken.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub files: Vec<PathBuf>,
    pub passed_over: Vec<Problem>,
}

impl Listing {
    /// The files of the first format that `folder` has, which may be none.
    pub fn of_folder(folder: &Path) -> Result<Self, Problem> {
        let mut listing = Self::default();
        let (subfolders, files) = inputs_in(folder)?;
        let formats: Vec<Option<Format>> = files.iter().map(|file| format_of(file)).collect();
        let first = formats.iter().flatten().min().copied();
        for (file, format) in files.into_iter().zip(formats) {
            match format {
                Some(_) if format == first => listing.files.push(file),
                // Tables and settings lie beside any data.
                Some(Format::Csv | Format::Json) => {}
                Some(_) => listing.pass_over(&file, "its folder has files of another kind, and one kind is taken"),
                None if formats::is_named_as_image(&file) => {}
                None => listing.pass_over_if_tracing(&file),
            }
        }
        for subfolder in subfolders {
            let name = subfolder.file_name().unwrap_or_default().to_string_lossy();
            let is_expected = name == MEMBERS || role::is_gold_name(&name);
            let is_tracing = |file: &PathBuf| split_name(file).1 == Some(Format::Tracing);
            if !is_expected && inputs_in(&subfolder).is_ok_and(|(_, files)| files.iter().any(is_tracing)) {
                listing.pass_over(&subfolder, "subfolders are not searched");
            }
        }
        Ok(listing)
    }

    pub fn pass_over(&mut self, file: &Path, cause: &str) {
        self.passed_over.push(Problem::of(file, format!("passed over: {cause}")).of_kind(ProblemKind::Role));
    }

    /// `file` has no ending that is read.
    fn pass_over_if_tracing(&mut self, file: &Path) {
        let may_be_swc = file.extension().is_none_or(|ending| ending.eq_ignore_ascii_case("txt"));
        if let Some(advice) = formats::advice(file) {
            self.pass_over(file, &format!("it {advice}"));
        } else if may_be_swc && file.is_file() && begins_as_node_table(file) {
            self.pass_over(file, "it looks like SWC, but has not that ending; rename it, or name it as an input");
        }
    }
}

/// The subfolders and the files of `folder`, without answers and Arborage's own results.
fn inputs_in(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>), Problem> {
    let results = own_files(folder);
    let mut paths = entries(folder)?;
    paths.retain(|path| answers_number(path).is_none() && !results.iter().any(|name| path.ends_with(name)));
    Ok(paths.into_iter().partition(|path| path.is_dir()))
}

/// `inputs` with each folder replaced by its files, and no file twice.
pub(crate) fn files(inputs: &[impl AsRef<Path>]) -> Result<Listing, Problem> {
    files_by(inputs, Listing::of_folder)
}

/// The same, where `list` gives the files of a folder.
pub(super) fn files_by(
    inputs: &[impl AsRef<Path>],
    list: fn(&Path) -> Result<Listing, Problem>,
) -> Result<Listing, Problem> {
    let mut all = Listing::default();
    for input in inputs.iter().map(AsRef::as_ref) {
        if !input.is_dir() {
            all.files.push(input.to_owned());
            continue;
        }
        let Listing { files, passed_over } = list(input)?;
        if files.is_empty() {
            let foreign =
                entries(input)?.into_iter().find_map(|file| Some(Problem::of(&file, formats::advice(&file)?)));
            let note = foreign.map(|problem| format!("; {problem}")).unwrap_or_default();
            let cause = format!("holds no tracing, JSON tree or scalar field (subfolders are not searched){note}");
            return Err(Problem::of(input, cause));
        }
        all.files.extend(files);
        all.passed_over.extend(passed_over);
    }
    let mut seen = HashSet::new();
    all.files.retain(|file| seen.insert(location(file)));
    if !all.passed_over.is_empty() {
        seen.extend(inputs.iter().map(|input| location(input.as_ref())));
        all.passed_over.retain(|warning| warning.file.as_deref().is_none_or(|file| !seen.contains(&location(file))));
    }
    Ok(all)
}

/// One spelling for each entry of a folder. Unlike [`identity`], it tells a link from the file that it leads to: git-annex
/// and DVC keep equal files as links to one.
pub(crate) fn location(path: &Path) -> PathBuf {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.file_name().map_or_else(|| identity(path), |name| identity(folder).join(name))
}

/// One spelling for each file that exists.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn is_same(a: &Path, b: &Path) -> bool {
    a == b || identity(a) == identity(b)
}

/// Which of `files` the user means by `wanted`: the same file, or else the only one whose path ends that way.
pub(crate) fn find<'a>(files: impl Iterator<Item = &'a Path> + Clone, wanted: &Path) -> Option<usize> {
    let only = |is_match: &dyn Fn(&Path) -> bool| {
        let mut matches = files.clone().enumerate().filter(|(_, file)| is_match(file));
        matches.next().filter(|_| matches.next().is_none()).map(|(index, _)| index)
    };
    let same = identity(wanted);
    (only(&|file| file == wanted))
        .or_else(|| only(&|file| identity(file) == same))
        .or_else(|| only(&|file| file.ends_with(wanted)))
        .or_else(|| only(&|file| file.file_name() == wanted.file_name() && !wanted.exists()))
}

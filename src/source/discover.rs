//! Which files the user means by a list of files and folders.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::endings::{Format, split_name};
use super::formats;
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
    if !matches!(named, Format::Shared | Format::Json) {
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

/// The members in `folder`, which may be none.
pub(crate) fn members_in(folder: &Path) -> Result<Vec<PathBuf>, Problem> {
    let own = own_files(folder);
    let mut paths = entries(folder)?;
    paths.retain(|path| {
        !path.is_dir() && answers_number(path).is_none() && !own.iter().any(|name| path.ends_with(name))
    });
    let formats: Vec<Option<Format>> = paths.iter().map(|path| format_of(path)).collect();
    let first = formats.iter().flatten().min().copied();
    Ok(paths.into_iter().zip(formats).filter(|&(_, own)| own.is_some() && own == first).map(|(path, _)| path).collect())
}

/// `inputs` with each folder replaced by its members, and no file twice, by whatever path or link.
pub(crate) fn files(inputs: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>, Problem> {
    let mut files = Vec::new();
    for input in inputs.iter().map(AsRef::as_ref) {
        let found = if input.is_dir() { members_in(input)? } else { vec![input.to_owned()] };
        if found.is_empty() {
            let foreign =
                entries(input)?.into_iter().find_map(|file| Some(Problem::of(&file, formats::advice(&file)?)));
            let note = foreign.map(|problem| format!("; {problem}")).unwrap_or_default();
            return Err(Problem::of(
                input,
                format!("holds no tracing, JSON tree or scalar field (subfolders are not searched){note}"),
            ));
        }
        files.extend(found);
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(identity(file)));
    Ok(files)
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

//! Keeps the folders above the inputs out of what is handed on. They tell a user's name, and how a lab keeps its data.

use std::collections::BTreeSet;
use std::path::Path;

use aho_corasick::{AhoCorasick, MatchKind};

use super::bundle;
use crate::analysis::{Analysis, names};
use crate::source::endings::split_name;

/// Puts other words in place of some paths, wherever a text has them.
pub(crate) struct Renaming {
    paths: AhoCorasick,
    names: Vec<String>,
}

impl Renaming {
    fn new(pairs: Vec<(String, String)>) -> Self {
        let (paths, names): (Vec<String>, Vec<String>) = pairs.into_iter().filter(|(path, _)| !path.is_empty()).unzip();
        let paths = AhoCorasick::builder().match_kind(MatchKind::LeftmostLongest).build(paths);
        Self { paths: paths.expect("the paths of one run are far from the automaton's limits"), names }
    }

    /// Each of `files` goes by its name, with a folder only where two would be the same.
    pub fn to_names<'a>(files: impl IntoIterator<Item = &'a Path>) -> Self {
        Self::new(name_each(files))
    }

    /// For a neuron's page.
    pub fn for_page(analysis: &Analysis) -> Self {
        Self::to_names(mentioned(analysis))
    }

    /// For the tables and the summary of a bundle, which then speak of its copies. A path that has no folder but the
    /// file's own stays as the user typed it.
    pub fn for_bundle(analysis: &Analysis) -> Self {
        let places = bundle::places(analysis);
        let mut pairs = Vec::new();
        for (source, place) in &places {
            // A copy's name may end as its source's path does.
            pairs.push((place.clone(), place.clone()));
            pairs.push((source.to_string_lossy().into_owned(), place.clone()));
        }
        let is_copied = |file: &&Path| places.iter().any(|(source, _)| file.starts_with(source));
        pairs.extend(name_each(mentioned(analysis).into_iter().filter(|file| !is_copied(file))));
        pairs.retain(|(path, _)| Path::new(path).is_absolute() || Path::new(path).components().count() > 2);
        let in_json = |text: &str| serde_json::Value::from(text).to_string().trim_matches('"').to_owned();
        for (path, name) in pairs.clone() {
            pairs.push((in_json(&path), in_json(&name)));
            pairs.push((path.replace('"', "\"\""), name.replace('"', "\"\"")));
        }
        Self::new(pairs)
    }

    pub fn text(&self, text: &str) -> String {
        self.paths.replace_all(text, &self.names)
    }

    pub fn bytes(&self, bytes: &[u8]) -> Vec<u8> {
        self.paths.replace_all_bytes(bytes, &self.names)
    }
}

/// Each path, and what it is called.
fn name_each<'a>(files: impl IntoIterator<Item = &'a Path>) -> Vec<(String, String)> {
    let files: Vec<&Path> = BTreeSet::from_iter(files).into_iter().collect();
    let mut pairs = Vec::new();
    for (file, (name, _)) in files.iter().zip(names::of(&files)) {
        let folders = name.strip_suffix(&split_name(file).0).unwrap_or_default();
        let whole_name = file.file_name().unwrap_or(file.as_os_str()).display();
        pairs.push((file.to_string_lossy().into_owned(), format!("{folders}{whole_name}")));
    }
    pairs
}

/// Every path that the report of `analysis` may hold.
fn mentioned(analysis: &Analysis) -> Vec<&Path> {
    let options = &analysis.options;
    let mut files: Vec<&Path> = super::inputs(analysis).collect();
    files.extend(analysis.members.iter().map(|member| member.file.as_path()));
    files.extend([&options.gold, &options.image, &options.pivot].into_iter().filter_map(Option::as_deref));
    files.extend(options.corrections.iter().map(|correction| correction.file.as_path()));
    files.extend(options.answers.iter().filter_map(|answer| Some(answer.row.as_ref()?.0.as_path())));
    files.extend(analysis.skipped.iter().chain(&analysis.warnings).filter_map(|problem| problem.file.as_deref()));
    files
}

//! Files that are no tracing in their own right: what Arborage has saved, and gold standards.

use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use super::endings::split_name;

const CREDITS: [&str; 2] = [" member, by Arborage ", " members, by Arborage "];
/// Names of a gold standard, with nothing between their words.
const GOLD: [&str; 4] = ["gold", "goldstandard", "groundtruth", "truth"];

/// The first comment of an SWC file that Arborage has computed. [`marks_a_result`] knows it again.
pub(crate) fn result_comment(what: &str, members: usize) -> String {
    format!("{what} of {members}{}{}", CREDITS[usize::from(members != 1)], env!("CARGO_PKG_VERSION"))
}

pub(crate) fn marks_a_result(comment: &str) -> bool {
    CREDITS.iter().any(|credit| comment.contains(credit))
}

/// The words and numbers in `name`, in lower case and with one spelling of accents.
pub(crate) fn words(name: &str) -> Vec<String> {
    let name = name.nfc().collect::<String>().to_lowercase();
    name.split(|own: char| !own.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether `name` says "gold standard" and no more.
pub(crate) fn is_gold_name(name: &str) -> bool {
    GOLD.contains(&words(name).concat().as_str())
}

/// What the name of `file` suggests that it is, if that is no tracing.
pub(crate) fn suggested_by_name(file: &Path) -> Option<Role> {
    words(&split_name(file).0).iter().find_map(|word| match word.as_str() {
        "consensus" => Some(Role::Consensus),
        "gt" | "reference" => Some(Role::Gold),
        word => GOLD.contains(&word).then_some(Role::Gold),
    })
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Gold,
    Consensus,
}

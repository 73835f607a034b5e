//! Files that are no tracing in their own right: gold standards, and what Arborage has saved.

use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use super::discover::{MEMBERS, source_file};
use super::endings::{after_image_name, split_name};
use crate::base::error::{Problem, ProblemKind};

const CREDITS: [&str; 2] = [" member, by Arborage ", " members, by Arborage "];
/// Names of a gold standard, with nothing between their words.
const GOLD: [&str; 4] = ["gold", "goldstandard", "groundtruth", "truth"];
/// These mean one only at either end of a name. Within it, they may be someone's initials.
const GOLD_AT_AN_END: [&str; 2] = ["gt", "reference"];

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
    name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Whether `name` says "gold standard" and no more.
pub(crate) fn is_gold_name(name: &str) -> bool {
    let name = words(name).concat();
    GOLD.contains(&name.as_str()) || GOLD_AT_AN_END.contains(&name.as_str())
}

/// The words of a file's name, without those of the image that it was traced in.
fn words_of(file: &Path) -> Vec<String> {
    let name = split_name(file).0;
    words(after_image_name(&name).unwrap_or(&name))
}

pub(crate) fn is_named_consensus(file: &Path) -> bool {
    words_of(file).iter().any(|word| word == "consensus")
}

/// How plainly a name says that its file is a gold standard, the plainest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    /// `gold.swc`.
    Gold,
    /// `truth.swc`, or `n1/n1_gt.swc`.
    Exact,
    /// `final_gold_v2.swc`, or `gold/n1.swc`.
    Mention,
}

fn claim(file: &Path) -> Option<Claim> {
    let mut folders = file.ancestors().skip(1).filter_map(Path::file_name).map(|name| name.to_string_lossy());
    let folder = folders.find(|name| name != MEMBERS).unwrap_or_default();
    let name = words_of(file);
    let of_folder = words(&folder);
    let beyond_folder = name.strip_prefix(&of_folder[..]).or(name.strip_suffix(&of_folder[..])).unwrap_or(&name);
    let is_at_an_end = |word: Option<&String>| word.is_some_and(|word| GOLD_AT_AN_END.contains(&word.as_str()));
    let has_word = name.iter().any(|word| GOLD.contains(&word.as_str()));
    if name == ["gold"] {
        Some(Claim::Gold)
    } else if is_gold_name(&name.concat()) || is_gold_name(&beyond_folder.concat()) {
        Some(Claim::Exact)
    } else if has_word || is_at_an_end(name.first()) || is_at_an_end(name.last()) || is_gold_name(&folder) {
        Some(Claim::Mention)
    } else if source_file(file) != file && source_file(file).is_file() {
        // The parts of `gold.nml` are gold too.
        claim(source_file(file))
    } else {
        None
    }
}

pub(crate) fn is_named_gold(file: &Path) -> bool {
    claim(file).is_some()
}

/// The places of those of `files` that are named as gold standards, the most plainly named first. A word that all of them
/// have says nothing of one.
pub(crate) fn golds_among(files: &[impl AsRef<Path>]) -> Vec<usize> {
    let claims: Vec<Option<Claim>> = files.iter().map(|file| claim(file.as_ref())).collect();
    let faintest = if claims.contains(&None) { Claim::Mention } else { Claim::Exact };
    let mut golds: Vec<usize> =
        (0..files.len()).filter(|&at| claims[at].is_some_and(|claim| claim <= faintest)).collect();
    golds.sort_by_key(|&at| claims[at]);
    golds
}

/// Which of `golds`, as [`golds_among`] orders them, is the gold standard. It is an error if no name settles that.
pub(crate) fn the_gold<'a>(golds: &[&'a Path]) -> Result<Option<&'a Path>, Problem> {
    match golds {
        [first, second, ..] if claim(first) == Some(Claim::Mention) => {
            let cause =
                format!("is named as a gold standard, and so is {}; call the one that is meant gold", second.display());
            Err(Problem::of(first, cause).of_kind(ProblemKind::Role))
        }
        _ => Ok(golds.first().copied()),
    }
}

/// The warning for a `file` that is named as a gold standard where another is in use.
pub(crate) fn second_gold(file: &Path, gold: &Path) -> Problem {
    let cause = format!(
        "passed over: it is named as a gold standard, and that is {}. Rename it if it is a tracing",
        gold.display()
    );
    Problem::of(file, cause).of_kind(ProblemKind::Role)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn golds(names: &[&str]) -> Vec<usize> {
        golds_among(names)
    }

    #[test]
    fn the_plainest_name_comes_first() {
        assert_eq!(golds(&["n1/app2.swc", "n1/old_gold_2.swc", "n1/n1_GT.swc", "n1/gold.swc"]), [3, 2, 1]);
        assert_eq!(golds(&["v1/n1.swc", "ground_truth/n1.swc"]), [1]);
    }

    #[test]
    fn initials_an_images_name_and_a_word_that_all_have_make_no_gold() {
        assert!(golds(&["Man_GT_2017.swc", "Man_AZ_2017.swc", "goldberg.swc"]).is_empty());
        assert!(golds(&["gold_n1_app2.swc", "gold_n1_snake.swc"]).is_empty());
        assert_eq!(golds(&["n1_gold.tif_app2.swc", "n1_gold.swc"]), [1]);
    }
}

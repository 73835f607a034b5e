//! Names that tell members apart.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::source::endings::{after_image_name, split_name};

const SEPARATORS: [char; 5] = ['_', '.', '-', ' ', '/'];

fn are_distinct(names: &[String]) -> bool {
    names.iter().all(|name| !name.is_empty()) && names.iter().collect::<HashSet<_>>().len() == names.len()
}

/// Each file's name and short name, both unlike any other's.
pub(crate) fn of(files: &[&Path]) -> Vec<(String, String)> {
    let mut names: Vec<String> = files.iter().map(|file| split_name(file).0).collect();
    let mut by_folder = HashMap::<_, Vec<(&Path, String)>>::new();
    for (&file, name) in files.iter().zip(&names) {
        by_folder.entry(file.parent()).or_default().push((file, name.clone()));
    }
    for folders in 1..files.iter().map(|file| file.components().count()).max().unwrap_or(0) + 2 {
        let mut uses = HashMap::<&str, usize>::new();
        for name in &names {
            *uses.entry(name).or_default() += 1;
        }
        let clashing: Vec<usize> = (0..names.len()).filter(|&index| uses[names[index].as_str()] > 1).collect();
        for index in clashing {
            let mut beside = by_folder[&files[index].parent()].iter();
            let has_twin_beside = beside.any(|(other, name)| *other != files[index] && *name == names[index]);
            names[index] = match files[index].ancestors().nth(folders).and_then(Path::file_name) {
                _ if has_twin_beside => files[index].file_name().unwrap_or_default().to_string_lossy().into_owned(),
                Some(folder) => format!("{}/{}", folder.to_string_lossy(), names[index]),
                None => files[index].to_string_lossy().into_owned(),
            };
        }
        if are_distinct(&names) {
            break;
        }
    }
    let algorithms: Vec<String> = names.iter().map(|name| after_image_name(name).unwrap_or(name).to_owned()).collect();
    let short = without_shared_ends(if are_distinct(&algorithms) { &algorithms } else { &names });
    // A bare number or letter says less than the whole name.
    let is_telling = short
        .iter()
        .zip(&names)
        .all(|(short, name)| name.len() <= 16 && short == name || name.len() > 16 || short.len() > 3);
    let short =
        if are_distinct(&short) && is_telling { short } else { telling_folders(&names).unwrap_or(names.clone()) };
    names.into_iter().zip(short).collect()
}

/// The folders alone, where all the files in them have one name.
fn telling_folders(names: &[String]) -> Option<Vec<String>> {
    let parts: Vec<(&str, &str)> = names.iter().map(|name| name.rsplit_once('/')).collect::<Option<_>>()?;
    let is_telling = |&(folder, file): &(&str, &str)| file == parts[0].1 && folder.len() > 3;
    parts.iter().all(is_telling).then(|| parts.iter().map(|(folder, _)| folder.to_string()).collect())
}

/// Drops the words with which all names begin or end.
fn without_shared_ends(names: &[String]) -> Vec<String> {
    let mut rests: Vec<&str> = names.iter().map(String::as_str).collect();
    let first = |rest| str::split_once(rest, SEPARATORS);
    let last = |rest| str::rsplit_once(rest, SEPARATORS).map(|(rest, word)| (word, rest));
    for split in [&first as &dyn Fn(_) -> _, &last] {
        while let Some(parts) = rests.iter().map(|&rest| split(rest)).collect::<Option<Vec<_>>>()
            && parts.len() > 1
            && parts.iter().all(|(word, _)| *word == parts[0].0)
        {
            rests = parts.into_iter().map(|(_, rest)| rest).collect();
        }
    }
    rests.into_iter().map(str::to_owned).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short(files: &[&str]) -> Vec<String> {
        of(&files.iter().map(Path::new).collect::<Vec<_>>()).into_iter().map(|(_, short)| short).collect()
    }

    #[test]
    fn names_keep_what_tells_members_apart() {
        assert_eq!(short(&["03_7.v3dpbd_snake.swc", "24_7.v3dpbd_x26_y18_z15_app2.swc"]), ["snake", "app2"]);
        assert_eq!(short(&["Man_AZ_2017-09-25_G-1.swc", "Man_BD_2017-09-25_G-1.swc"]), ["AZ", "BD"]);
        assert_eq!(short(&["tracer-1.swc", "tracer-2.swc"]), ["tracer-1", "tracer-2"]);
        assert_eq!(short(&["a/x/cell.swc", "b/x/cell.swc", "other.swc"]), ["a/x/cell", "b/x/cell", "other"]);
        assert_eq!(short(&["tracer-1/cell-2.swc", "tracer-2/cell-2.swc"]), ["tracer-1", "tracer-2"]);
        assert!(are_distinct(&short(&["cell.swc", "cell.swc.gz"])));
    }
}

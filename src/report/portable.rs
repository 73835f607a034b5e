//! Names for the files that are made from users' text. A report is handed on, so they must do on Windows too.

/// Most disks take 255 bytes, and an ending or a number may yet be added.
const LONGEST: usize = 230;

/// `name`, with `_` for whatever some system forbids in the name of one file or folder.
pub(crate) fn file_name(name: &str) -> String {
    let mut name = name.replace(|own: char| own.is_control() || "<>:\"/\\|?*".contains(own), "_");
    if name.len() > LONGEST {
        // The end has the format.
        name.replace_range(
            name.floor_char_boundary(LONGEST / 2)..name.ceil_char_boundary(name.len() - LONGEST / 2),
            "",
        );
    }
    let stem = name.split('.').next().unwrap_or_default().trim_end();
    if is_device(stem) {
        name.insert(stem.len(), '_');
    }
    if name.is_empty() || name.ends_with(['.', ' ']) {
        name.push('_');
    }
    name
}

fn is_device(stem: &str) -> bool {
    let stem = stem.to_lowercase();
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    ["con", "prn", "aux", "nul", "conin$", "conout$"].contains(&stem.as_str())
        || port.is_some_and(|number| number.chars().count() == 1 && number.starts_with(char::is_numeric))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_windows_forbids_is_changed() {
        for (name, expected) in [
            ("Zelle ä (2).swc", "Zelle ä (2).swc"),
            ("<b>: \"left\"?.swc", "_b__ _left__.swc"),
            ("AUX.swc.gz", "AUX_.swc.gz"),
            ("com1", "com1_"),
            ("com10.swc", "com10.swc"),
            ("control.swc", "control.swc"),
            ("..", ".._"),
            ("cell ", "cell _"),
        ] {
            assert_eq!(file_name(name), expected);
        }
        let long = file_name(&format!("{}.swc", "ä".repeat(300)));
        assert!(long.len() <= LONGEST && long.ends_with("ä.swc"));
    }
}

//! The library's modules import only from those before them, as `docs/architecture.md` lists them.

use std::path::{Path, PathBuf};

const LAYERS: &str = "base geometry options tree source prepare cable signal engine review label center morphometry score metrics analysis mend tables report study simulate cli";

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.file_stem().unwrap() != "tests");
    paths.flat_map(|path| if path.is_dir() { source_files(&path) } else { vec![path] }).collect()
}

#[test]
fn no_module_imports_from_a_later_one() {
    let layers: Vec<&str> = LAYERS.split(' ').collect();
    for (place, layer) in layers.iter().enumerate() {
        for file in source_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)) {
            let text = std::fs::read_to_string(&file).unwrap_or_default();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
                let is_later = |later: &&str| line.contains(&format!("crate::{later}::"));
                assert!(!layers[place + 1..].iter().any(is_later), "{}: {line}", file.display());
            }
        }
    }
}

//! The scripts of a page. Their modules are joined by dropping the imports, so a build needs no Node.

use base64::Engine;
use sha2::{Digest, Sha256};

const PAGE: &str = include_str!("scripts/page.js");
/// Each stands after those that it imports.
const EXPLORER: [&str; 9] = [
    include_str!("scripts/data.js"),
    include_str!("scripts/camera.js"),
    include_str!("scripts/painter.js"),
    include_str!("scripts/stage.js"),
    include_str!("scripts/answers.js"),
    include_str!("scripts/chooser.js"),
    include_str!("scripts/paths.js"),
    include_str!("scripts/tour.js"),
    include_str!("scripts/explorer.js"),
];

pub(crate) struct Script(String);

impl Script {
    /// Sorts tables, and unfolds the page for print.
    pub fn for_tables() -> Self {
        Self::joined([PAGE])
    }

    /// Also shows the neuron in 3D.
    pub fn with_explorer() -> Self {
        Self::joined([PAGE].into_iter().chain(EXPLORER))
    }

    fn joined(modules: impl IntoIterator<Item = &'static str>) -> Self {
        let lines = modules.into_iter().flat_map(str::lines).filter(|line| !line.starts_with("import "));
        Self(lines.flat_map(|line| [line, "\n"]).collect())
    }

    pub fn text(&self) -> &str {
        &self.0
    }

    /// What a content security policy knows it by.
    pub fn hash(&self) -> String {
        format!("sha256-{}", base64::prelude::BASE64_STANDARD.encode(Sha256::digest(&self.0)))
    }
}

//! The library names an option as a field, in backticks. Whoever ran a command knows it as a flag.

use crate::base::error::{Error, Problem};

const OPTIONS: [&str; 35] = [
    "flip_image",
    "ignore_answers",
    "invert_image",
    "unit",
    "align",
    "answers",
    "bundle",
    "channel",
    "image",
    "voxel_size",
    "delta",
    "diadem_preset",
    "metrics",
    "parts",
    "extra",
    "field",
    "gold",
    "gold_tolerance",
    "join_gap",
    "lambda",
    "members",
    "method",
    "missing",
    "noise",
    "per_node",
    "pivot",
    "prune",
    "rewired",
    "scale",
    "soma",
    "strict",
    "sweep",
    "tips",
    "tolerance",
    "types",
];

/// A message for someone who gave flags.
pub trait WithFlags {
    /// The message, with each option's name as its flag.
    fn with_flags(&self) -> String;
}

impl WithFlags for str {
    fn with_flags(&self) -> String {
        let mut text = self.to_owned();
        for name in OPTIONS.into_iter().filter(|_| self.contains('`')) {
            let flag = if name == "sweep" { "superlevel".to_owned() } else { name.replace('_', "-") };
            text = text.replace(&format!("`{name}`"), &format!("--{flag}"));
        }
        text
    }
}

impl WithFlags for Problem {
    fn with_flags(&self) -> String {
        Problem { cause: self.cause.with_flags(), ..self.clone() }.to_string()
    }
}

impl WithFlags for Error {
    fn with_flags(&self) -> String {
        match self {
            Error::Input(problems) => problems.iter().map(Problem::with_flags).collect::<Vec<_>>().join("\n"),
            Error::Output { .. } => self.to_string(),
            _ => self.to_string().with_flags(),
        }
    }
}

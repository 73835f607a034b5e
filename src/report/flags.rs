//! The library names an option as a field, in backticks. Whoever ran a command knows it as a flag.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::base::error::{Error, Problem};
use crate::options::FLAGGED;

/// The fields that have a flag of their name besides [`FLAGGED`]: of options, a study, and a recipe for made-up neurons.
const OTHERS: [&[&str]; 3] = [
    &["answers", "diadem_preset", "metrics"],
    &["algorithms", "baseline", "pattern", "rank_by"],
    &["extra", "members", "missing", "neurons", "noise", "rewired", "tips"],
];

fn flag_of(field: &str) -> Option<String> {
    match field {
        "sweep" => Some("--superlevel".into()),
        _ => (FLAGGED.contains(&field) || OTHERS.iter().any(|own| own.contains(&field)))
            .then(|| format!("--{}", field.replace('_', "-"))),
    }
}

/// A message for someone who gave flags.
pub trait WithFlags {
    /// The message, with each option's name as its flag.
    fn with_flags(&self) -> String;
}

impl WithFlags for str {
    fn with_flags(&self) -> String {
        static QUOTED: LazyLock<Regex> = LazyLock::new(|| Regex::new("`([a-z_]+)`").expect("the pattern is valid"));
        let flag = |quoted: &Captures| flag_of(&quoted[1]).unwrap_or_else(|| quoted[0].to_owned());
        QUOTED.replace_all(self, flag).into_owned()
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

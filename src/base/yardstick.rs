//! Lengths as people are told them: never without a word on what they count.

use super::numbers::brief;
use super::unit::Unit;

/// What lengths are counted in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Yardstick {
    /// The files, the options or the image state it.
    Stated(Unit),
    /// The tracings are in the voxels of their image.
    Voxels,
    /// Nothing names the unit.
    Unnamed,
    /// The values of a merge tree or a field, which are no lengths.
    Values,
}

impl Yardstick {
    /// For neurons, whose unit may be stated.
    pub(crate) fn of(unit: Option<Unit>) -> Self {
        unit.map_or(Self::Unnamed, Self::Stated)
    }

    /// Such as "µm", "voxels" or "units"; empty for [`Self::Values`].
    pub fn symbol(self) -> String {
        match self {
            Self::Stated(Unit::Micrometre) => "µm".into(),
            Self::Stated(unit) => unit.to_string(),
            Self::Voxels => "voxels".into(),
            Self::Unnamed => "units".into(),
            Self::Values => String::new(),
        }
    }

    /// Such as "6.97 µm".
    pub fn show(self, length: f64) -> String {
        self.after(&brief(length))
    }

    /// The symbol after `figures`, such as a range.
    pub(crate) fn after(self, figures: &str) -> String {
        if self == Self::Values { figures.to_owned() } else { format!("{figures} {}", self.symbol()) }
    }

    /// Such as "cable (µm)".
    pub(crate) fn heading(self, words: &str) -> String {
        if self == Self::Values { words.to_owned() } else { format!("{words} ({})", self.symbol()) }
    }

    /// What "units" means, where a reader meets that word.
    pub(crate) fn hint(self) -> Option<&'static str> {
        (self == Self::Unnamed).then_some("The files state no unit of length; name it with --unit, as in --unit um.")
    }
}

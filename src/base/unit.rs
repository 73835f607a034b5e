//! Units of length, as files state them.

use std::fmt;

/// A unit of length.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Unit {
    /// Picometres
    #[value(name = "pm")]
    #[serde(rename = "pm")]
    Picometre,
    /// Tenths of a nanometre
    #[value(name = "angstrom")]
    #[serde(rename = "angstrom")]
    Angstrom,
    /// Nanometres
    #[value(name = "nm")]
    #[serde(rename = "nm")]
    Nanometre,
    /// Micrometres
    #[value(name = "um", alias = "µm")]
    #[serde(rename = "um")]
    Micrometre,
    /// Millimetres
    #[value(name = "mm")]
    #[serde(rename = "mm")]
    Millimetre,
    /// Centimetres
    #[value(name = "cm")]
    #[serde(rename = "cm")]
    Centimetre,
    /// Metres
    #[value(name = "m")]
    #[serde(rename = "m")]
    Metre,
}

impl Unit {
    /// From any usual spelling; `None` for pixels, and for inches, which only printers mean.
    pub(crate) fn parse(word: &str) -> Option<Self> {
        // ImageJ escapes µ.
        let word =
            word.trim().to_lowercase().replace("\\u00b5", "u").replace(['µ', 'μ'], "u").replace("metre", "meter");
        Some(match word.strip_suffix('s').unwrap_or(&word) {
            "pm" | "picometer" => Self::Picometre,
            "å" | "angstrom" | "ångström" | "\\u00c5" => Self::Angstrom,
            "nm" | "nanometer" => Self::Nanometre,
            "um" | "micron" | "micrometer" => Self::Micrometre,
            "mm" | "millimeter" => Self::Millimetre,
            "cm" | "centimeter" => Self::Centimetre,
            "m" | "meter" => Self::Metre,
            _ => return None,
        })
    }

    fn picometres(self) -> f64 {
        match self {
            Self::Picometre => 1.0,
            Self::Angstrom => 1e2,
            Self::Nanometre => 1e3,
            Self::Micrometre => 1e6,
            Self::Millimetre => 1e9,
            Self::Centimetre => 1e10,
            Self::Metre => 1e12,
        }
    }

    /// What a length in this unit is multiplied by, to be in `other`.
    pub fn factor_to(self, other: Self) -> f64 {
        self.picometres() / other.picometres()
    }
}

/// Its symbol, in ASCII.
impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(clap::ValueEnum::to_possible_value(self).unwrap_or_default().get_name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_and_factors() {
        for word in ["µm", "μm", "\\u00B5m", "Microns", "micrometre", " um"] {
            assert_eq!(Unit::parse(word), Some(Unit::Micrometre), "{word}");
        }
        assert_eq!(["pixel", "inch", ""].map(Unit::parse), [None; 3]);
        assert_eq!(Unit::parse("nanometer").unwrap().factor_to(Unit::Micrometre), 0.001);
    }
}

//! The colours of cable, which the pictures and the script both know by their numbers.

use crate::report::figure::{self, ramp};
use crate::score::hotspots::ErrorKind;

const KINDS: u8 = ErrorKind::ALL.len() as u8;
const SHADES: u8 = 32;

/// Where lines cross or are merged, the lowest shows, so that doubt is never hidden.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ink(u8);

impl Ink {
    pub const GOLD: Self = Self(KINDS + SHADES);
    /// This and the rest are of the neuron behind the one that is shown.
    pub const LACKED: Self = Self(KINDS + SHADES + 1);
    pub const RIGHT: Self = Self(KINDS + SHADES + 2);
    pub const FAINT: Self = Self(KINDS + SHADES + 3);
    pub const BLANK: Self = Self(KINDS + SHADES + 4);

    /// The later kinds are the rarer, and show on top.
    pub fn of_error(kind: ErrorKind) -> Self {
        Self(KINDS - 1 - kind as u8)
    }

    /// For a value from 0 to 1.
    pub fn shade(value: f64) -> Self {
        Self(KINDS + (value.clamp(0.0, 1.0) * f64::from(SHADES - 1) + 0.5) as u8)
    }

    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        (0..=Self::BLANK.0).map(Self)
    }

    pub fn number(self) -> u8 {
        self.0
    }

    pub fn colour(self) -> [u8; 3] {
        match self {
            Self::GOLD => [150, 110, 0],
            Self::LACKED => figure::LACKED,
            Self::RIGHT => [190; 3],
            Self::FAINT => [222; 3],
            Self::BLANK => [255; 3],
            Self(error @ ..KINDS) => figure::error_colour(ErrorKind::ALL[usize::from(KINDS - 1 - error)]),
            Self(shade) => ramp(f64::from(shade - KINDS) / f64::from(SHADES - 1)),
        }
    }
}

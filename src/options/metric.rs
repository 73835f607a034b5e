//! Which of the field's metrics are wanted, and DIADEM's parameters.

use serde::{Deserialize, Serialize};

/// A published way to measure a tracing against a gold standard. `docs/metrics.md` says what each answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Metric {
    /// Gillette, Brown and Ascoli's, as the official program 2.1 computes it
    Diadem,
    /// Fiber F1: whole ways from root to tip
    Fiber,
    /// The miss-extra score
    Mes,
    /// Expected run length, splits and merges
    Erl,
    /// PyNeval's length precision and recall
    Length,
    /// PyNeval's critical nodes
    Critical,
    /// PyNeval's substantial spatial distance
    Ssd,
}

impl Metric {
    /// Every metric.
    pub const ALL: [Self; 7] =
        [Self::Diadem, Self::Fiber, Self::Mes, Self::Erl, Self::Length, Self::Critical, Self::Ssd];
    /// Those that `arborage score` gives unless others are named.
    pub const USUAL: [Self; 4] = [Self::Diadem, Self::Fiber, Self::Mes, Self::Erl];

    /// The metric that fills a table's column, if any does.
    pub(crate) fn of_column(column: &str) -> Option<Self> {
        Some(match column.strip_prefix("gold_")?.split('_').next()? {
            "diadem" => Self::Diadem,
            "fiber" => Self::Fiber,
            "mes" => Self::Mes,
            "erl" | "splits" | "merges" => Self::Erl,
            "length" => Self::Length,
            "critical" => Self::Critical,
            "ssd" => Self::Ssd,
            _ => return None,
        })
    }
}

/// What a fork or tip counts for in DIADEM.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Weighting {
    /// The tips below it
    Degree,
    /// 1
    Uniform,
    /// The square root of its degree
    Sqrt,
    /// The harmonic mean of its two children's degrees
    Harmonic,
}

/// DIADEM's parameters. Start from [`Diadem::preset`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diadem {
    /// Nodes can match within this distance in the plane.
    pub xy: f64,
    /// And within this many slices.
    pub z: f64,
    /// What z is multiplied by.
    pub z_scale: f64,
    /// The share by which two ways may differ in the plane.
    pub xy_error: f64,
    /// And along z.
    pub z_error: f64,
    /// Whether a way's whole length is taken in 3D, and not in the plane.
    pub in_3d: bool,
    /// Shorter twigs do not count.
    pub spur: f64,
    /// What each node counts for.
    pub weights: Weighting,
    /// Whether forks and tips that the gold standard lacks lower the score.
    pub excess: bool,
}

impl Diadem {
    /// The parameters of the DIADEM challenge's data set 1 to 6, or for 0 the official program's defaults.
    pub fn preset(number: u8) -> Option<Self> {
        let (xy, z, z_scale, xy_error, z_error, in_3d, spur) = match number {
            0 => return Some(Self::default()),
            1 => (37.33, 4.0, 8.8, 0.075, 0.18, true, 0.0),
            2 => (11.0, 14.0, 1.52, 0.08, 100.0, false, 23.0),
            3 => (4.76, 5.0, 3.4, 0.07, 0.18, false, 17.0),
            4 => (32.0, 0.0, 0.0, 0.04, 100.0, false, 0.0),
            5 => (3.94, 5.0, 3.034, 0.08, 0.2, true, 6.0),
            6 => (9.0, 6.0, 2.93, 0.08, 0.2, true, 50.0),
            _ => return None,
        };
        Some(Self { xy, z, z_scale, xy_error, z_error, in_3d, spur, ..Self::default() })
    }

    pub(crate) fn numbers(&self) -> [f64; 6] {
        [self.xy, self.z, self.z_scale, self.xy_error, self.z_error, self.spur]
    }
}

impl Default for Diadem {
    fn default() -> Self {
        Self {
            xy: 1.2,
            z: 0.0,
            z_scale: 1.0,
            xy_error: 0.05,
            z_error: 0.05,
            in_3d: false,
            spur: 0.0,
            weights: Weighting::Degree,
            excess: true,
        }
    }
}

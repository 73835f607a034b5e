//! What algorithms can be ranked by.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use crate::base::error::Error;
use crate::base::numbers::brief;
use crate::options::Options;
use crate::options::metric::{Diadem, Metric};
use crate::tables::{GoldRow, Row, is_asked_for, is_share};

const LOWER_IS_BETTER: [&str; 6] = ["gold_esa", "gold_dsa", "gold_pds", "gold_splits", "gold_merges", "gold_ssd"];

/// `score` or `mean_consistency`, which need no gold standard, or any `gold_` column. It is made from that name with [`str::parse`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Measure(&'static str);

impl Measure {
    /// Agreement with the other tracings of each neuron.
    pub const SCORE: Self = Self("score");
    /// Consistency with the 1-center of each neuron's tracings.
    pub const CONSISTENCY: Self = Self("mean_consistency");
    /// The mean of cable F1 and path agreement with the gold standard.
    pub const GOLD_SCORE: Self = Self("gold_score");
    pub(crate) const DIADEM: Self = Self("gold_diadem");

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        static GOLD_COLUMNS: LazyLock<Vec<String>> = LazyLock::new(GoldRow::columns);
        GOLD_COLUMNS
            .iter()
            .filter(|column| column.starts_with("gold_"))
            .map(|column| Self(column))
            .chain([Self::SCORE, Self::CONSISTENCY])
    }

    /// Its column.
    pub fn name(self) -> &'static str {
        self.0
    }

    pub(crate) fn needs_gold(self) -> bool {
        self.0.starts_with("gold_")
    }

    /// Whether it runs from 0 to 1. Any other is 0 or more.
    pub(crate) fn is_share(self) -> bool {
        is_share(self.0)
    }

    /// 1 if more of it is better, and −1 if less is.
    pub(crate) fn sign(self) -> f64 {
        if LOWER_IS_BETTER.contains(&self.0) { -1.0 } else { 1.0 }
    }

    /// What no result counts as: an end of the scale from 0 to 1, or infinitely bad on any other.
    pub(crate) fn worst(self) -> f64 {
        match (self.is_share(), self.sign() > 0.0) {
            (true, true) => 0.0,
            (true, false) => 1.0,
            (false, true) => f64::NEG_INFINITY,
            (false, false) => f64::INFINITY,
        }
    }

    /// A value or a difference, as people are shown it.
    pub(crate) fn show(self, value: f64) -> String {
        if self.is_share() { format!("{value:.3}").replace("-0.000", "0.000") } else { brief(value) }
    }

    /// Such as "0.610 to 0.720".
    pub(crate) fn show_interval(self, [low, high]: [f64; 2]) -> String {
        format!("{} to {}", self.show(low), self.show(high))
    }

    /// Why no verdict can rest on it under these options, if none can.
    pub(crate) fn obstacle(self, options: &Options) -> Option<String> {
        let metric = Metric::of_column(self.0)?;
        if metric == Metric::Diadem && options.diadem == Diadem::default() {
            let cause =
                "DIADEM is not ranked, since its official defaults give most real tracings 0; choose a `diadem_preset`";
            return Some(cause.to_owned());
        }
        let name = format!("{metric:?}").to_lowercase();
        (!is_asked_for(self.0, &options.metrics)).then(|| format!("{self} is computed only with `metrics` {name}"))
    }
}

impl FromStr for Measure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = || Vec::from_iter(Self::all().map(Self::name)).join(", ");
        let unknown = || Error::Usage(format!("there is no measure {name:?}; there are {}", known()));
        Self::all().find(|measure| measure.0 == name).ok_or_else(unknown)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

//! The flags that choose metrics, which `score`, `compare` and `batch` share.

use clap::ValueEnum;

use crate::options::Options;
use crate::options::metric::{Diadem, Metric, Weighting};

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Metrics against a gold standard")]
pub(super) struct MetricFlags {
    /// Some of diadem, fiber, mes, erl, length, critical and ssd; or all, or none [default: for score, the first four]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = metrics)]
    metrics: Vec<Choice>,
    /// DIADEM's parameters for the challenge's data set 1 to 6 [default: 0, the official program's own]
    #[arg(long, value_name = "N", value_parser = preset)]
    diadem_preset: Option<Diadem>,
    /// Nodes can match within this distance in the plane
    #[arg(long, value_name = "D")]
    diadem_xy: Option<f64>,
    /// And within this many slices
    #[arg(long, value_name = "SLICES")]
    diadem_z: Option<f64>,
    /// What z is multiplied by; without --diadem-z, nodes then match within one slice
    #[arg(long, value_name = "R")]
    diadem_z_scale: Option<f64>,
    /// The share by which two ways may differ in the plane
    #[arg(long, value_name = "SHARE")]
    diadem_xy_error: Option<f64>,
    /// And along z
    #[arg(long, value_name = "SHARE")]
    diadem_z_error: Option<f64>,
    /// Whether a way's whole length is taken in 3D
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    diadem_3d: Option<bool>,
    /// Shorter twigs do not count
    #[arg(long, value_name = "LENGTH")]
    diadem_spur: Option<f64>,
    /// What each fork counts for [default: degree]
    #[arg(long, value_enum, value_name = "SCHEME")]
    diadem_weights: Option<Weighting>,
    /// Whether forks and tips that the gold standard lacks lower the score [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    diadem_excess: Option<bool>,
}

#[derive(Debug, Clone)]
struct Choice(Vec<Metric>);

fn metrics(word: &str) -> Result<Choice, &'static str> {
    const EXPECTED: &str = "expected diadem, fiber, mes, erl, length, critical, ssd, all or none";
    Ok(Choice(match word.trim() {
        "all" => Metric::ALL.to_vec(),
        "none" => Vec::new(),
        name => vec![Metric::from_str(name, true).map_err(|_| EXPECTED)?],
    }))
}

fn preset(word: &str) -> Result<Diadem, &'static str> {
    word.parse().ok().and_then(Diadem::preset).ok_or("expected a number from 0 to 6")
}

impl MetricFlags {
    /// A parameter of DIADEM asks for that metric.
    pub fn apply(&self, options: &mut Options) {
        if !self.metrics.is_empty() {
            options.metrics = self.metrics.iter().flat_map(|choice| choice.0.clone()).collect();
        }
        let base = self.diadem_preset.unwrap_or(options.diadem);
        let diadem = Diadem {
            xy: self.diadem_xy.unwrap_or(base.xy),
            z: self.diadem_z.or(self.diadem_z_scale.map(|_| 1.0)).unwrap_or(base.z),
            z_scale: self.diadem_z_scale.unwrap_or(base.z_scale),
            xy_error: self.diadem_xy_error.unwrap_or(base.xy_error),
            z_error: self.diadem_z_error.unwrap_or(base.z_error),
            in_3d: self.diadem_3d.unwrap_or(base.in_3d),
            spur: self.diadem_spur.unwrap_or(base.spur),
            weights: self.diadem_weights.unwrap_or(base.weights),
            excess: self.diadem_excess.unwrap_or(base.excess),
        };
        if diadem != options.diadem || self.diadem_preset.is_some() {
            options.metrics.push(Metric::Diadem);
        }
        options.diadem = diadem;
        options.metrics.sort_unstable();
        options.metrics.dedup();
    }
}

//! Standard error: messages, progress and timings.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::base::progress::{Stage, Tracker};
use crate::report::text::{Extent, printable};

pub(super) const WARNINGS_ON_A_SCREEN: usize = 6;
/// A run that is over sooner shows no progress at all.
const PATIENCE: Duration = Duration::from_millis(700);

/// Writes each line of `message` after `kind`. Nothing can be done if standard error is closed.
pub fn complain(kind: &str, message: impl Display) {
    printable(&message.to_string()).lines().for_each(|line| _ = writeln!(io::stderr(), "{kind}: {line}"));
}

#[derive(Debug, Clone, Copy, clap::Args)]
pub(super) struct Verbosity {
    /// Print errors only
    #[arg(short, long)]
    pub quiet: bool,
    /// Print every row and every warning, with whole paths
    #[arg(short, long, conflicts_with = "quiet")]
    pub verbose: bool,
    /// Print the time that each stage took
    #[arg(long)]
    pub timings: bool,
}

impl Verbosity {
    pub fn extent(self) -> Extent {
        if self.verbose { Extent::All } else { Extent::Screen }
    }
}

/// Shows progress on a terminal once a run has lasted a while, until it is dropped.
pub struct Meter {
    bar: ProgressBar,
    tracker: Tracker,
    starts: Mutex<Vec<(Stage, Instant)>>,
    shows_timings: bool,
}

impl Meter {
    /// For one analysis. With `quiet` nothing is ever shown.
    pub fn of_one_run(quiet: bool) -> Self {
        Self::new(Verbosity { quiet, verbose: false, timings: false }, 1)
    }

    /// Call as each stage of the one analysis starts.
    pub fn enter_stage(&self, stage: Stage) {
        self.enter(0, "", stage);
    }

    /// The same for the analysis at `place` among `runs`.
    pub fn enter_stage_of(&self, place: usize, runs: usize, stage: Stage) {
        self.bar.set_length(100 * runs as u64);
        self.enter(place, "", stage);
    }

    /// Progress over `runs` analyses, one after another.
    pub(super) fn new(verbosity: Verbosity, runs: usize) -> Self {
        let bar = ProgressBar::with_draw_target(Some(100 * runs as u64), ProgressDrawTarget::hidden());
        bar.set_style(
            ProgressStyle::with_template("{spinner} [{bar:24}] {elapsed} {wide_msg}")
                .expect("the template is valid")
                .progress_chars("=> "),
        );
        if !verbosity.quiet && io::stderr().is_terminal() {
            let waiting = bar.downgrade();
            std::thread::spawn(move || {
                std::thread::sleep(PATIENCE);
                if let Some(bar) = waiting.upgrade().filter(|bar| !bar.is_finished()) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(100));
                }
            });
        }
        Self { bar, tracker: Tracker::default(), starts: Mutex::default(), shows_timings: verbosity.timings }
    }

    pub(super) fn enter(&self, run: usize, name: &str, stage: Stage) {
        let advance = self.tracker.enter(stage);
        self.bar.set_position(100 * run as u64 + (100.0 * advance.share_done()) as u64);
        self.bar.set_message(printable(format!("{name} {advance}").trim_start()));
        self.starts.lock().into_iter().for_each(|mut starts| starts.push((stage, Instant::now())));
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
        let Some(starts) = self.starts.get_mut().ok().filter(|_| self.shows_timings) else { return };
        let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
        let mut totals = std::collections::BTreeMap::<Stage, Duration>::new();
        starts.iter().zip(ends).for_each(|(&(stage, start), end)| *totals.entry(stage).or_default() += end - start);
        let rows = totals
            .iter()
            .map(|(stage, &time)| (stage.to_string(), time))
            .chain([("total".to_owned(), totals.values().sum())]);
        rows.for_each(|(name, time)| complain("time", format_args!("{name:<12}{:>9.3} s", time.as_secs_f64())));
    }
}

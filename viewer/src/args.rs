//! The command line, and the session that it asks for.

use std::path::{Path, PathBuf};

use arborage::cli::{Flags, WithFlags, complain};
use arborage::{Error, Options, Route, report};
use clap::Parser;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::camera::Look;
use crate::model::Model;
use crate::session::Session;
use crate::settings::{Background, Colouring, Encoding, Reference, Settings, Summary, View};

/// Look at reconstructions of one neuron in 3D, and find where they disagree
#[derive(Parser)]
#[command(name = "arborage-view", version, max_term_width = 110)]
#[command(after_help = "\
Press H in the window for its keys.

Examples:
  arborage-view tracings/
  arborage-view ann.swc bo.swc --image stack.tif --review
  arborage-view report/                                  a folder that `arborage compare` wrote
  arborage-view tracings/ --view side-by-side --screenshot all.png --size 2400x1600
  arborage-view tracings/ --member app2 --frames movie/ --steps 24
  arborage-view --draw                                   draw merge trees by hand")]
pub struct Args {
    /// What `arborage compare` takes, or one folder that it wrote
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// What to show [default: overlay for neurons, side-by-side for trees and fields, member with --member]
    #[arg(long, value_enum)]
    view: Option<View>,
    /// The member to show: its file, name or rank [default: the best]
    #[arg(long)]
    member: Option<String>,
    /// What the colour of cable shows [default: confidence, or consistency with --against or --encoding]
    #[arg(long, alias = "color", value_enum)]
    colour: Option<Colouring>,
    /// What shows consistency
    #[arg(long, value_enum, default_value = "cable")]
    encoding: Encoding,
    /// What the 1-center's glyphs show
    #[arg(long, value_enum, default_value = "variational")]
    summary: Summary,
    /// What consistency is measured against [default: consensus]
    #[arg(long, value_enum)]
    against: Option<Reference>,
    /// The colour behind the scene
    #[arg(long, value_enum, default_value = "light")]
    background: Background,
    /// The axis to look along [default: the neuron's thinnest]
    #[arg(long, value_enum)]
    look: Option<Look>,
    /// Write the labels beside their vertices
    #[arg(long)]
    show_labels: bool,
    /// Show the flat merge tree below the 3D view
    #[arg(long)]
    diagram: bool,
    /// Go to the hot spot of this rank
    #[arg(long, value_name = "RANK")]
    hotspot: Option<usize>,
    /// Start the review: answer the questions about the consensus, one at a time
    #[arg(long, conflicts_with_all = ["hotspot", "draw"])]
    review: bool,
    /// Start the review at the question of this rank
    #[arg(long, value_name = "RANK", conflicts_with_all = ["hotspot", "draw"])]
    question: Option<usize>,
    /// Open the tree editor
    #[arg(long)]
    draw: bool,
    /// Save one picture and stop; needs no display
    #[arg(long, value_name = "FILE.png", value_parser = PathBufValueParser::new().try_map(picture), help_heading = "Figures")]
    pub screenshot: Option<PathBuf>,
    /// Save each step from the member to the 1-center and stop; needs no display
    #[arg(long, value_name = "DIR", help_heading = "Figures")]
    pub frames: Option<PathBuf>,
    /// Steps in the animation
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..=1000), help_heading = "Figures")]
    steps: u32,
    /// The way that the animation takes
    #[arg(long, value_enum, default_value = "geodesic", help_heading = "Figures")]
    route: Route,
    /// Pixels of the picture or window
    #[arg(long, value_name = "WxH", default_value = "1280x800", value_parser = size, help_heading = "Figures")]
    pub size: [u32; 2],
    /// Include the window's panels in the picture
    #[arg(long, help_heading = "Figures")]
    pub panels: bool,
    /// Keep a description of the window in this JSON file, for the tests that drive it
    #[arg(long, value_name = "FILE", hide = true)]
    pub describe_to: Option<PathBuf>,
    /// Print a script that completes the arguments in a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,
    /// Print errors only
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    flags: Flags,
}

/// Refuses a name that promises another format than the one that is written.
pub fn check_ending(picture: &Path) -> Result<(), String> {
    match picture.extension().filter(|ending| !ending.eq_ignore_ascii_case("png")) {
        Some(ending) => {
            Err(format!("pictures are saved as PNG, and not as {}; end the name in .png", ending.display()))
        }
        None => Ok(()),
    }
}

fn picture(path: PathBuf) -> Result<PathBuf, String> {
    check_ending(&path).map(|()| path)
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|pixels| (200..=8192).contains(pixels));
    let sides = text.split_once(['x', 'X', ',']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or("expected a width and a height from 200 to 8192, such as 1280x800".into())
}

impl Args {
    /// Reads and analyses before any window opens, so that bad input gets the same answer as from `compare`.
    pub fn open(&self) -> Result<Session, Error> {
        let stored = if let [folder] = &self.inputs[..] { report::reopen(folder)? } else { None };
        let report = stored.as_ref().map(|_| self.inputs[0].clone());
        let (inputs, options) =
            stored.map_or((self.inputs.clone(), Options::default()), |stored| (stored.inputs, stored.options));
        let flags = if self.starts_review() { self.flags.before_a_review() } else { self.flags.clone() };
        let options = flags.over(options)?;
        self.flags.start_threads()?;
        let asks_for_consistency = self.against.is_some() || self.encoding != Encoding::Cable;
        let settings = Settings {
            view: View::SideBySide,
            colouring: self.colour.unwrap_or(if asks_for_consistency {
                Colouring::Consistency
            } else {
                Colouring::Confidence
            }),
            encoding: self.encoding,
            summary: self.summary,
            reference: self.against.unwrap_or(Reference::Consensus),
            background: self.background,
            shows_labels: self.show_labels,
            shows_diagram: self.diagram,
            focus: None,
            shown: Default::default(),
            hotspot: None,
            shows_image: true,
            shows_cable: true,
            gain: 1.0,
            slab: arborage::figure::SLAB as f32,
        };
        let meter = arborage::cli::Meter::of_one_run(self.quiet);
        let mut session = Session::open(&inputs, report, options, settings, &|stage| meter.enter_stage(stage))?;
        drop(meter);
        (session.animation.steps, session.animation.route) = (self.steps, self.route);
        session.labels_file = self.flags.labels_file().map(Into::into);
        session.answers_file = self.flags.answers_file().map(Into::into);
        if let Some(Err(note)) = session.message.as_ref().filter(|_| !self.quiet) {
            complain("warning", note);
        }
        match session.model.clone() {
            Some(model) => self.choose(&model, &mut session)?,
            None if self.screenshot.is_some() || self.frames.is_some() => {
                return Err(Error::Usage("a picture needs some INPUT".into()));
            }
            None => {}
        }
        if self.draw {
            session.draw_new().map_err(Error::Usage)?;
            session.settings.view = self.view.unwrap_or(View::Center);
        }
        Ok(session)
    }

    fn starts_review(&self) -> bool {
        self.review || self.question.is_some()
    }

    fn choose(&self, model: &Model, session: &mut Session) -> Result<(), Error> {
        let analysis = &model.analysis;
        analysis
            .skipped
            .iter()
            .chain(&analysis.warnings)
            .filter(|_| !self.quiet)
            .for_each(|problem| complain("warning", problem.with_flags()));
        let usual = match analysis.is_of_neurons() {
            true if session.is_stored => View::Consensus,
            true => View::Overlay,
            false => View::SideBySide,
        };
        let view = self.view.unwrap_or(if self.member.is_some() { View::Member } else { usual });
        model.offers(view).map_err(|reason| Error::Usage(reason.into()))?;
        session.settings.view = view;
        session.settings.focus = self.member.as_deref().map(|wanted| find_member(model, wanted)).transpose()?;
        if let Some(rank) = self.hotspot {
            let count = analysis.hotspots.len();
            let index = rank.checked_sub(1).filter(|&index| index < count);
            session.go_to_hotspot(
                index.ok_or_else(|| Error::Usage(format!("--hotspot {rank}: there are {count} hot spots")))?,
            );
        }
        if self.starts_review() {
            session.start_review().map_err(Error::Usage)?;
            session.settle();
            let (rank, count) = (self.question.unwrap_or(1), session.open_questions().len());
            if self.question.is_some() && !(1..=count).contains(&rank) {
                return Err(Error::Usage(format!("--question {rank}: there are {count} open questions")));
            }
            for _ in 1..rank {
                session.skip_question();
            }
        }
        if let Some(look) = self.look {
            session.camera.look(look);
            session.fit();
        }
        Ok(())
    }
}

fn find_member(model: &Model, wanted: &str) -> Result<PathBuf, Error> {
    type Test<'a> = &'a dyn Fn(&arborage::Member) -> bool;
    let tests: [Test; 3] = [
        &|member| member.file.ends_with(wanted) || member.name == wanted || member.short_name == wanted,
        &|member| wanted.parse() == Ok(member.rank),
        &|member| member.name.contains(wanted),
    ];
    let only = |test: Test| {
        let mut found = model.analysis.members.iter().filter(|member| test(member));
        found.next().filter(|_| found.next().is_none())
    };
    tests.into_iter().find_map(only).map(|member| member.file.clone()).ok_or_else(|| {
        let names: Vec<_> = model.analysis.ranking().take(40).map(|member| member.short_name.as_str()).collect();
        Error::Usage(format!("--member {wanted:?} does not name exactly one of: {}", names.join(", ")))
    })
}

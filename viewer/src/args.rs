//! The command line, and the session that it asks for.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use arborage::cli::{Flags, WithFlags, complain};
use arborage::{Error, Route};
use clap::Parser;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::camera::Look;
use crate::document::Source;
use crate::model::Model;
use crate::session::Session;
use crate::settings::{Background, Colouring, Encoding, Settings, Summary, View};

/// Look at reconstructions of one neuron in 3D, and find where they disagree
#[derive(Parser)]
#[command(name = "arborage-view", version, max_term_width = 110)]
#[command(after_help = "\
Press H in the window for its keys.

Examples:
  arborage-view tracings/
  arborage-view ann.swc bo.swc --image stack.tif --review
  arborage-view report/                                  a folder that `arborage compare` wrote
  arborage-view results/                                 go through the neurons of `arborage batch`
  arborage-view tracings/ --screenshot figure.png --size 2400x1600
  arborage-view tracings/ --member app2 --frames movie/ --steps 24
  arborage-view --draw                                   draw merge trees by hand")]
pub struct Args {
    /// What `arborage compare` takes, or one neuron's folder, study, report or folder of results
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// What to show [default: consistency; overlay with an image or --colour; consensus for one tracing or a study;
    /// member with --member]
    #[arg(long, value_enum)]
    view: Option<View>,
    /// The member to show: its file, name or rank [default: the best]
    #[arg(long)]
    member: Option<String>,
    /// What the colour of cable shows [default: confidence; member in an overlay of two or three; consistency with
    /// --encoding]
    #[arg(long, alias = "color", value_enum)]
    colour: Option<Colouring>,
    /// What shows consistency
    #[arg(long, value_enum, default_value = "cable")]
    encoding: Encoding,
    /// What the 1-center's glyphs show [default: statistical beside the members, and else variational]
    #[arg(long, value_enum)]
    summary: Option<Summary>,
    /// The colour behind the scene
    #[arg(long, value_enum, default_value = "light")]
    background: Background,
    /// The axis to look along [default: z with an image, and else the neuron's thinnest]
    #[arg(long, value_enum)]
    look: Option<Look>,
    /// Write the labels beside their vertices
    #[arg(long)]
    show_labels: bool,
    /// Show the flat merge tree below the 3D view
    #[arg(long)]
    diagram: bool,
    /// Draw cable as thick as its radii
    #[arg(long)]
    radii: bool,
    /// Show only this slice of the image, counted from 1 as in Fiji
    #[arg(long, value_name = "NUMBER")]
    slice: Option<usize>,
    /// Show the cable without the image, which still votes
    #[arg(long, conflicts_with = "slice")]
    hide_image: bool,
    /// Go to the hot spot of this rank, among those of --member if that is given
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
    /// Save one picture, as PNG or SVG, and stop; needs no display
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(picture), help_heading = "Figures")]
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Png,
    Svg,
}

impl Format {
    /// Refuses a name that promises another.
    pub fn of(picture: &Path) -> Result<Self, String> {
        match picture.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("png") | None => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            Some(other) => Err(format!("pictures are not saved as {other}; end the name in .png or .svg")),
        }
    }
}

fn picture(path: PathBuf) -> Result<PathBuf, String> {
    Format::of(&path).map(|_| path)
}

/// The pixels along a side of a picture. Every GPU draws this many, and SVG can be enlarged at will.
pub const SIDES: RangeInclusive<u32> = 200..=8192;

fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|pixels| SIDES.contains(pixels));
    let sides = text.split_once(['x', 'X', ',']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or("expected a width and a height from 200 to 8192, such as 1280x800".into())
}

impl Args {
    /// Reads and analyses before any window opens, so that bad input gets the same answer as from `compare`.
    pub fn open(&self) -> Result<Session, Error> {
        let is_figure = self.screenshot.is_some() || self.frames.is_some();
        if self.panels && self.screenshot.as_deref().is_some_and(|path| Format::of(path) == Ok(Format::Svg)) {
            return Err(Error::Usage("--panels needs a picture in PNG".into()));
        }
        let flags = if self.starts_review() || !is_figure { self.flags.before_a_review() } else { self.flags.clone() };
        self.flags.start_threads()?;
        let meter = arborage::cli::Meter::of_one_run(self.quiet);
        let progress = |place, count, stage| meter.enter_stage_of(place, count, stage);
        let mut opened = Source::Paths(self.inputs.clone()).open(Some(&flags), &progress, &Default::default())?;
        drop(meter);
        if let Some(file) = self.flags.answers_file().filter(|file| !file.exists()) {
            if opened.study.is_some() {
                return Err(Error::Usage("in a study each neuron has its own answers; leave out --answers".into()));
            }
            opened.document.origin.answers_file = Some(file.to_owned());
        }
        opened.notes.iter().filter(|_| !self.quiet).for_each(|note| complain("warning", note));

        let mut session = Session::new(opened, flags, self.settings());
        (session.animation.steps, session.animation.route) = (self.steps, self.route);
        match session.model() {
            Some(model) => self.choose(&model, &mut session)?,
            None if is_figure => return Err(Error::Usage("a picture needs some INPUT".into())),
            None => {}
        }
        if self.draw {
            session.draw_new().map_err(Error::Usage)?;
            session.settings.view = self.view.unwrap_or(View::Center);
        }
        Ok(session)
    }

    fn settings(&self) -> Settings {
        let asks_for_consistency = self.encoding != Encoding::Cable;
        Settings {
            colouring: self.colour.or(asks_for_consistency.then_some(Colouring::Consistency)),
            encoding: self.encoding,
            summary: self.summary,
            background: self.background,
            shows_labels: self.show_labels,
            shows_diagram: self.diagram,
            shows_radii: self.radii,
            shows_image: !self.hide_image,
            ..Settings::default()
        }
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
        let view = self.view.unwrap_or(if self.member.is_some() { View::Member } else { session.settings.view });
        model.offers(view).map_err(|reason| Error::Usage(reason.into()))?;
        session.settings.view = view;
        session.settings.focus = self.member.as_deref().map(|wanted| find_member(model, wanted)).transpose()?;
        session.settings.hotspots_of = session.settings.focus.clone();
        if let Some(rank) = self.hotspot {
            let count = session.hotspots().len();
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
        if let Some(view) = self.view.filter(|_| self.starts_review()) {
            session.show(view);
        }
        if let Some(slice) = self.slice {
            let count =
                analysis.image.as_ref().filter(|image| !image.is_projection()).map_or(0, |image| image.size()[2]);
            let index = slice.checked_sub(1).filter(|&index| index < count);
            session.settings.slice =
                Some(index.ok_or_else(|| Error::Usage(format!("--slice {slice}: there are {count} slices")))?);
        }
        if let Some(look) = self.look {
            session.look(look);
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

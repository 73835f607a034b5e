//! What the user has chosen to see.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::ValueEnum;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum View {
    /// The 1-center with its glyphs, beside each member in the colours of its consistency
    Consistency,
    /// One member
    Member,
    /// All shown members on top of each other
    Overlay,
    /// All shown members in a grid, with one camera
    SideBySide,
    /// The 1-center
    Center,
    /// The voted skeleton
    Consensus,
    /// One member against the gold standard
    Gold,
    /// One member as a flat merge tree
    Diagram,
    /// Each member's interleaving distance to the 1-center
    Star,
}

impl View {
    pub fn is_of_one_member(self) -> bool {
        matches!(self, Self::Member | Self::Gold | Self::Diagram)
    }
}

/// What shows consistency. On the 1-center the last three are graduated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Encoding {
    /// Colour alone
    Cable,
    /// A disc at each vertex, larger where it is less consistent
    Vertices,
    /// Each edge as wide as its worse end falls short of 1
    Lines,
    /// The same, tapering between its ends
    Ribbons,
}

/// What graduated glyphs on the 1-center show.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Summary {
    /// How far each member's consistency lies from the mean
    Variational,
    /// How far the worst member, the quartiles and the best fall short of 1
    Statistical,
}

/// What the colour of plain cable shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Colouring {
    /// The chance that it lies on this neuron and is joined rightly; only the robust method has it
    Confidence,
    /// Consistency with the 1-center, or on the consensus the share of the vote
    Consistency,
    /// One colour for each member
    Member,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Background {
    Light,
    Dark,
}

/// Members are known by their files, which stay the same when others come and go.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub view: View,
    /// Where the user has chosen one. [`Model::colouring`](crate::model::Model::colouring) has the one that is shown.
    pub colouring: Option<Colouring>,
    pub encoding: Encoding,
    /// Where the user has chosen one; see [`Self::summary`].
    pub summary: Option<Summary>,
    pub background: Background,
    pub shows_labels: bool,
    pub shows_diagram: bool,
    /// The best member, if none is chosen.
    pub focus: Option<PathBuf>,
    /// Whether a member is shown, where the user has said. Otherwise all but outliers are.
    pub shown: BTreeMap<PathBuf, bool>,
    /// The member whose hot spots are listed, unless that is everyone's; and the place in that list of the one that is shown.
    pub hotspots_of: Option<PathBuf>,
    pub hotspot: Option<usize>,
    /// Whether a question or hot spot is shown from three sides, and not within `view`.
    pub prefers_close_up: bool,
    pub shows_radii: bool,
    /// Whether the image shows, and the cable on top of it.
    pub shows_image: bool,
    pub shows_cable: bool,
    /// The image's contrast, and the depth of a close-up's slab in tolerances.
    pub gain: f32,
    pub slab: f32,
    /// The slice that is shown, from 0, unless that is all of them; and how many are shown with it, itself included.
    pub slice: Option<usize>,
    pub slices: usize,
}

impl Settings {
    /// Beside the members it is statistical, which also shows a vertex that all of them get wrong.
    pub fn summary(&self) -> Summary {
        self.summary.unwrap_or(if self.view == View::Consistency { Summary::Statistical } else { Summary::Variational })
    }

    /// What shows consistency on the 1-center. Beside the members it always has glyphs.
    pub fn center_encoding(&self) -> Encoding {
        if self.view == View::Consistency && self.encoding == Encoding::Cable {
            Encoding::Vertices
        } else {
            self.encoding
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            view: View::SideBySide,
            colouring: None,
            encoding: Encoding::Cable,
            summary: None,
            background: Background::Light,
            shows_labels: false,
            shows_diagram: false,
            focus: None,
            shown: BTreeMap::new(),
            hotspots_of: None,
            hotspot: None,
            prefers_close_up: true,
            shows_radii: false,
            shows_image: true,
            shows_cable: true,
            gain: 1.0,
            slab: arborage::figure::SLAB as f32,
            slice: None,
            slices: 1,
        }
    }
}

/// The name of a choice, as its flag spells it.
pub fn name(choice: &impl ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The choice after `choice`, going round.
pub fn next<T: ValueEnum + PartialEq + Copy>(choice: T) -> T {
    let all = T::value_variants();
    all[all.iter().position(|&other| other == choice).map_or(0, |index| (index + 1) % all.len())]
}

//! What the user has chosen to see.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::ValueEnum;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum View {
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
    /// The gold standard
    Gold,
    /// One member as a flat merge tree
    Diagram,
    /// Each member's interleaving distance to the 1-center
    Star,
}

/// What shows consistency. On the 1-center the last three are graduated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Encoding {
    /// Colour alone
    Cable,
    /// A disc at each vertex
    Vertices,
    /// Each edge as wide as its less consistent end
    Lines,
    /// Each edge as wide as each of its ends
    Ribbons,
}

/// What graduated glyphs on the 1-center show.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Summary {
    /// How far each member's consistency lies from the mean
    Variational,
    /// Minimum, quartiles and maximum
    Statistical,
}

/// What the colour of plain cable shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Colouring {
    /// The chance that it lies on this neuron and is joined rightly; only the robust method has it
    Confidence,
    /// The paper's consistency, or on the consensus the share of the vote
    Consistency,
}

/// What a member's consistency is measured against.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Reference {
    /// The consensus, where there is one
    Consensus,
    /// The 1-center
    Center,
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
    pub colouring: Colouring,
    pub encoding: Encoding,
    pub summary: Summary,
    pub reference: Reference,
    pub background: Background,
    pub shows_labels: bool,
    pub shows_diagram: bool,
    /// The best member, if none is chosen.
    pub focus: Option<PathBuf>,
    /// Whether a member is shown, where the user has said. Otherwise all but outliers are.
    pub shown: BTreeMap<PathBuf, bool>,
    pub hotspot: Option<usize>,
    /// In a close-up: whether the image shows, and the cable on top of it.
    pub shows_image: bool,
    pub shows_cable: bool,
    /// The image's contrast, and the depth of its slab in tolerances.
    pub gain: f32,
    pub slab: f32,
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

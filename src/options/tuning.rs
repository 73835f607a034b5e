//! Every number of the robust method that was chosen by trial, in one place.
//!
//! Not here: the fitted coefficients of [`super::models`]; the definitions of the published figures, which must not move;
//! the rules by which a file is read; the levels from which a warning is given; and sizes that only bound time or memory.

use super::models::Models;

/// Declares the numbers once, for both the type and the access by name. After `off` stands the value that takes a
/// number's rule away, if one does.
macro_rules! tuning {
    ($($(#[doc = $doc:literal])+ $name:ident: $kind:ty = $default:literal $(off $off:literal)?,)+) => {
        /// The numbers of the robust method that were chosen by trial. Lengths are in tolerances.
        ///
        /// It is there for `cargo bench --bench accuracy`, which varies them. The names change as the method does, and
        /// a report does not record them.
        #[derive(Debug, Clone, PartialEq)]
        pub struct Tuning {
            $($(#[doc = $doc])+ pub(crate) $name: $kind,)+
            pub(crate) models: Models,
            pub(crate) keeps_evidence: bool,
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $default,)+ models: Models::default(), keeps_evidence: false }
            }
        }

        impl Tuning {
            /// Each number's name and value.
            pub fn values(&self) -> Vec<(&'static str, f64)> {
                vec![$((stringify!($name), f64::from(self.$name)),)+]
            }

            /// The value of the number `name` at which its rule has no effect, if there is one.
            pub fn off(name: &str) -> Option<f64> {
                match name {
                    $($(stringify!($name) => Some($off),)?)+
                    _ => None,
                }
            }

            /// The same with one number changed; `None` if there is none of that name, or `value` is negative or not finite.
            #[allow(clippy::unnecessary_cast, reason = "only some of the numbers are f64")]
            pub fn with(mut self, name: &str, value: f64) -> Option<Self> {
                match name {
                    _ if !(0.0..f64::INFINITY).contains(&value) => return None,
                    $(stringify!($name) => self.$name = value as $kind,)+
                    _ => return None,
                }
                Some(self)
            }
        }
    };
}

tuning! {
    // The tolerance.
    /// The tolerance that suits one tracing by itself is this share of √(size × cable per tip).
    shape_share: f64 = 0.03,
    /// Scatter is measured on this share of the cable, where it is least.
    scatter_quantile: f64 = 0.1,
    /// The tolerance that suits the members' scatter is this many times it.
    scatters: f64 = 4.5,
    /// An ensemble's tolerance is a geometric mean of those two, in which the first has this weight.
    shape_weight: f64 = 0.3 off 0.0,
    /// It is at least this share of the first. Tracers that pick the same voxels have no scatter.
    least_of_shape: f64 = 0.45 off 0.0,
    /// Cable farther away than this share of the neuron's size is simply elsewhere, and no tolerance is larger.
    far_share: f64 = 0.08,

    // Lengths that several rules go by.
    /// Cable this near is only drawn a little aside, and less cable than this is not worth a hot spot.
    nearby: f32 = 2.0,
    /// Places this near are looked at together: the ways around a junction, or guesses at the soma.
    surroundings: f32 = 5.0,
    /// Two ways between the same places are different ways if their lengths differ by this. It is also how far
    /// consistency looks, unless the options say otherwise.
    detour: f32 = 8.0,
    /// Fragments this close are joined, unless the options say otherwise.
    join_gap: f32 = 2.5 off 0.0,
    /// A line that stands for cable, such as a question's path, stays this near it.
    faithful: f32 = 0.15,

    // Related files.
    /// Cable within this share of a tracing's own tolerance is the very same cable, but for rounding.
    coincident: f64 = 0.01,
    /// A member is a version of another if this share of its cable is the very same.
    version_share: f64 = 0.5 off 2.0,
    /// The same on a pixel grid, where independent tracers often pick the same voxels.
    version_share_on_grid: f64 = 0.8 off 0.5,

    // Other frames and other cells.
    /// Two tracings lie in one frame if half of either is this near the other.
    in_place: f64 = 0.5,
    /// A transform must bring them this many times nearer.
    fit_gain: f64 = 3.0,
    /// A tracing lies in another frame if it must move by more than this share of the cell's size.
    other_frame: f64 = 0.2,
    /// Or if the logarithm of a scale is larger than this.
    other_scale: f64 = 0.1,
    /// A simpler transform is preferred unless it leaves this many times the distance.
    simpler_fit: f64 = 1.25,
    /// A tracing with less cable than this many times its size is little more than one line.
    slender: f64 = 2.0,
    /// After a transform, most of such a tracing lies within this share of its breadth.
    bends_unexplained: f64 = 0.1,
    /// This share of a tracing's size is small: a tracing that small is a speck, and a test moves one aside by it.
    small_share: f64 = 0.05,
    /// Tracings are of one cell if they lie at most this share as far apart as with one moved aside.
    likeness: f64 = 0.6,

    // The soma.
    /// The weight of a member's widest node as a guess at the soma, beside 1 for its root.
    widest_node: f64 = 0.6 off 0.0,
    /// That node counts only if it is this many times as wide as the usual one.
    widest_ratio: f64 = 2.0 off 0.0,

    // The graph. Following a strand costs the squared distance to it, and following none costs 1.
    /// The cost of taking up another strand. It is more than a mere crossing could save.
    switch_cost: f32 = 3.5 off 0.0,
    /// Two nodes at most this many edges apart lie on one strand.
    strand_edges: u32 = 10,

    // The votes.
    /// Cable with less support is noise.
    weak_support: f32 = 0.3,
    /// A smaller share of the vote, or a smaller chance, is as good as none.
    negligible: f32 = 0.04,
    /// This share of undisputed cable counts in the likeness of two members, so that one shared twig does not decide.
    undisputed_share: f64 = 0.1 off 1e9,
    /// Among three families or more, the threshold is at least `floor_base + floor_votes / families`.
    floor_base: f32 = 0.08 off 0.0,
    /// See `floor_base`.
    floor_votes: f32 = 0.5 off 0.0,
    /// And cable that one family has alone gets at most this share of the threshold.
    lone_support: f32 = 0.8 off 1e9,
    /// The threshold between two families that have as much cable. It rises to 0.5 as one has more.
    pair_threshold: f32 = 0.15 off 0.0,
    /// If one of the two covers this much more of all their cable than the other does, the rest is likely noise.
    flood_lead: f64 = 0.5 off 1.0,
    /// Cable is a ruled line if its span is this share of its length.
    ruler_straight: f32 = 0.998,
    /// The cosine of the least turn that is a hairpin.
    hairpin_cosine: f32 = 0.3,

    // The image.
    /// A neurite outshines its ground by at least this many standard deviations of the noise.
    noise_deviations: f32 = 4.0 off 0.0,
    /// And by this share of what the dimmest quarter of the agreed cable does. That much is a brightness of 1.
    faint_share: f32 = 0.35 off 0.001,
    /// What has less than this share of the light beside it is only the glow of another neurite.
    glow: f32 = 0.4 off 0.0,
    /// The log-odds of cable are this many times the logarithm of its brightness.
    light_slope: f32 = 4.0 off 0.0,
    /// Cable that is this many times brighter than 1, or darker, is as sure as an image makes it.
    plain_brightness: f32 = 4.5,
    /// Signal that the consensus lacks counts against its confidence from this brightness,
    untraced_brightness: f32 = 1.5,
    /// and from this distance.
    untraced_beyond: f32 = 3.0,
    /// The log-odds against cable in a bright body that is no tube, as a soma is.
    blob_doubt: f32 = 3.0 off 0.0,
    /// A side branch is longer than this many radii of the usual neurite. A shorter one is lit by its trunk.
    shortest_twig: f32 = 2.5 off 0.0,
    /// The log-odds that a link loses for each tolerance by which it misses the brightest way from the soma.
    directness: f32 = 8.0 off 0.0,
    /// Cable is drawn toward the light within this many radii of the usual neurite.
    centring: f32 = 1.0 off 0.0,
    /// The log-odds that the neuron goes on where the signal does, past a tip.
    tip_odds: f32 = 2.0 off 0.0,
    /// How often each node of the cable that an image has moved goes halfway to the mean of its neighbours.
    smoothings: u32 = 2 off 0.0,

    // The solver. Prices are in length × log-odds.
    /// Of a piece that does not reach the soma.
    piece_price: f32 = 20.0 off 0.0,
    /// Of a side branch.
    branch_price: f32 = 2.0 off 0.0,
    /// Cable with these log-odds, that two families have, outlasts the refusal of a path along it: only the link was false.
    sure: f32 = 1.0 off 0.0,
    /// One refusal takes away a piece of at most this share of the consensus.
    denied_share: f32 = 0.15 off 1.0,

    // Questions. Hazards are chances for each tolerance of cable.
    /// The hazard that weak cable turns false, and the rate at which doubt fades along sure cable.
    weak_hazard: f32 = 0.04 off 0.0,
    /// The hazard of a false junction in a right-angled turn, where another neurite is in sight.
    turn_hazard: f32 = 0.05 off 0.0,
    /// What a junction that is put right is worth, as a share of the cable behind it.
    junction_worth: f32 = 0.3 off 0.0,
    /// A question that is expected to put less cable right is not asked.
    least_gain: f32 = 0.1 off 0.001,
    /// No path is longer.
    longest_path: f32 = 80.0,

    // Scores.
    /// A junction is listed if it is at least this likely to be wrong.
    least_certainty: f64 = 0.7 off 0.0,
    /// The confidence in one tracing that no other can check is at most this.
    unchecked_score: f64 = 0.65,
    /// And that in a consensus of different cells.
    mixture_score: f64 = 0.2,
    /// Tracings of one neuron scatter so that their tolerance is up to this many times what their shape asks for. Past
    /// it, the confidence is at most the square of this over their ratio.
    usual_scatter: f64 = 1.4,
    /// A member with less than this share of the best one's agreement has no vote, and is an outlier. Groups whose
    /// cable overlaps by less are camps.
    failure: f64 = 0.35 off 0.0,

    // Labels.
    /// Vertices farther apart than this are never partners.
    gate: f32 = 4.0,
    /// The anchors, besides the soma, to which tree distances are compared.
    witnesses: u32 = 8,
}

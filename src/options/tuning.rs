//! Every number of the robust method that was chosen by trial, in one place.
//!
//! Not here: the fitted coefficients of [`crate::options::models`], and the definitions of their inputs; the definitions of the
//! published figures, which must not move; the rules by which a file is read; and sizes that only bound time or memory.

use crate::options::models::Models;

/// Declares the numbers once, for both the type and the access by name.
macro_rules! tuning {
    ($($(#[doc = $doc:literal])+ $name:ident: $kind:ty = $default:expr,)+) => {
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
    /// The tolerance that suits one tracing is this many of its usual edges.
    spacings: f64 = 1.3,
    /// No tolerance is below this share of the neuron's size. People who click on the same voxels have no scatter.
    smallest_share: f64 = 0.002,
    /// Sparse clicks do not make one tracing's own tolerance more than this share of its size.
    largest_own_share: f64 = 0.03,
    /// An ensemble's tolerance is at most this share of the neuron's size.
    largest_share: f64 = 0.08,
    /// And at least this share of its members' own, however well they agree.
    least_of_own: f64 = 1.0 / 3.0,
    /// Scatter is measured on this share of the cable, where it is least.
    scatter_quantile: f64 = 0.1,
    /// The tolerance that suits the scatter is this many times it.
    scatters: f64 = 4.5,
    /// The weight of node spacing, against scatter, in their geometric mean.
    spacing_weight: f64 = 0.4,
    /// In that mean, spacing differs from scatter by at most this factor.
    spacing_range: f64 = 4.0,

    // Related files.
    /// Cable within this share of a tracing's own tolerance is the very same cable, but for rounding.
    coincident: f64 = 0.01,
    /// A member is a version of another if this share of its cable is the very same.
    version_share: f64 = 0.5,
    /// The same on a pixel grid, where independent tracers often pick the same voxels.
    version_share_on_grid: f64 = 0.8,

    // Other frames.
    /// Two tracings lie in one frame if half of either is this near the other.
    in_place: f64 = 0.5,
    /// After a fit, a third of each must lie that near, or within this share of the neuron's size.
    fitted_share: f64 = 0.005,
    /// A fit must bring them this many times nearer.
    fit_gain: f64 = 3.0,
    /// A simpler transform is preferred unless it leaves this many times the distance.
    simpler_fit: f64 = 1.25,

    // The soma.
    /// Guesses within about this distance of each other name the same soma.
    soma_width: f64 = 3.0,
    /// The weight of a root that is not of soma type, beside 1 for one that is.
    untyped_root: f64 = 0.7,
    /// The weight of a member's widest node.
    widest_node: f64 = 0.6,
    /// That node counts only if it is this many times as wide as the usual one.
    widest_ratio: f64 = 2.0,
    /// Another place with this share of the soma's backing is worth a warning.
    rival_soma: f64 = 0.5,
    /// A soma with less radius is as good as a point.
    smallest_body: f64 = 2.0,
    /// A radius of more than this share of the cell's size is in another unit.
    largest_body: f64 = 0.125,
    /// A member's own root stays if it is this near the soma.
    root_slack: f64 = 2.0,
    /// A piece this far from the soma needs twice the cable to be taken for the soma's tree.
    soma_reach: f64 = 5.0,
    /// Fragments this close are joined, unless the options say otherwise.
    join_gap: f64 = 2.5,

    // Alignment, in which following a strand costs the squared distance to it, and following none costs 1.
    /// The cost of taking up another strand. It is more than a mere crossing could save.
    switch_cost: f32 = 2.5,
    /// Two nodes at most this many edges apart lie on one strand.
    strand_edges: u32 = 8,

    // The members' weights.
    /// The side of the cells in which the first, rough agreement is measured.
    rough_cell: f32 = 3.0,
    /// A member with less than this share of the best rough agreement has no vote.
    least_agreement: f64 = 0.3,
    /// A member's weight is its precision squared, times its recall to this power. Were this the higher power, the
    /// noisiest members would vote each other up.
    recall_power: f64 = 1.5,
    /// Cable with less support is noise, and recall is of the rest.
    weak_support: f32 = 0.3,
    /// This share of undisputed cable counts in the likeness of two members, so that one shared twig does not decide.
    undisputed_share: f64 = 0.1,

    // The threshold is the share of the average member's cable that is noise, but at least
    // floor_base + floor_votes / families.
    /// See the formula above.
    floor_base: f64 = 0.08,
    /// See the formula above.
    floor_votes: f64 = 0.5,
    /// The threshold between two tracings: the share of the vote with which one carries what it has alone.
    pair_threshold: f32 = 0.1,
    /// Among more, cable that one family has alone gets at most this share of the threshold.
    lone_support: f32 = 0.8,
    /// A member this far from a node's position pulls on it half as hard.
    pull_width: f32 = 0.3,

    // Wiring.
    /// Gaps up to this long are closed.
    longest_gap: f64 = 15.0,
    /// A member's direction is wrong wherever an error nearer the soma has turned it round, so it gets only this share.
    direction_trust: f32 = 0.85,
    /// Added to a share of the vote before its logarithm is taken.
    pseudo_vote: f32 = 0.01,

    // Pruning.
    /// The evidence that a side branch must bring.
    branch_price: f32 = 0.2,
    /// A twig must be longer than the tolerance, plus this many radii of the neurite that it grows from.
    clearance: f32 = 1.5,
    /// A strand within a thick neurite is a second drawing of it, if the other has this many times its support.
    duplicate_ratio: f32 = 1.5,
    /// What that takes from the evidence of each unit of its length.
    duplicate_penalty: f32 = 1.5,

    // Hot spots, and the confidence of nodes.
    /// Cable that stays this near the other tracing is only drawn a little aside.
    clearly_apart: f32 = 2.0,
    /// Less cable than this is not worth a row, nor less than twice this behind a junction.
    least_cable: f64 = 2.0,
    /// A path goes another way if it differs from the consensus's by this. A junction is looked at from half of it, plus
    /// half the length of the way to it.
    detour: f32 = 8.0,
    /// Wiring is compared among the cable that is this near, and false junctions this near are the same one.
    surroundings: f32 = 5.0,
    /// A junction is listed if it is at least this likely to be wrong.
    least_certainty: f64 = 0.75,
    /// It is listed at another place than the false junction itself only if that is this much more certain.
    clearly_plainer: f64 = 0.1,
    /// The score to expect of one tracing that no other can check.
    unchecked_score: f64 = 0.65,

    // Review.
    /// The odds that cable is true are its odds in the vote, over those of the threshold, to this power.
    odds_power: f32 = 1.4,
    /// Between two tracings, cable with this share of the vote is as likely true as false.
    pair_even: f32 = 0.35,
    /// The chance that false cable begins within one tolerance of cable that has no support.
    weak_hazard: f32 = 0.03,
    /// What a junction that is put right is worth, as a share of the cable behind it.
    junction_worth: f32 = 0.3,
    /// The share of its gain that a cut brings in fact. Much of what it takes away was only joined at the wrong place.
    cut_worth: f32 = 0.5,
    /// How much a gap that is closed wrongly changes the ways between places, from 0 to 1.
    guess_upheaval: f32 = 0.2,
    /// The chance of a false junction that no member disputes, in each tolerance of straight cable.
    shared_hazard: f32 = 0.0005,
    /// What a right angle adds to that.
    turn_hazard: f32 = 0.02,
    /// How much such a junction changes the ways between places, as far as an answer can mend it.
    shared_upheaval: f32 = 0.2,
    /// A piece that a cut has parted from the soma may be joined again across this gap.
    rejoining_gap: f32 = 3.0,
    /// Or across this one, between two tips that point straight at each other.
    facing_gap: f32 = 8.0,
    /// But not once this many of its links have been refused.
    most_refusals: u32 = 3,
    /// The cable that a member has alone is less likely true where it is more than this share of its own.
    usual_lone_share: f64 = 0.15,
    /// Its odds fall with that excess to this power.
    lone_power: f64 = 1.0,
    /// The share of the side branches that a confirmed path is expected to bring with it.
    side_worth: f32 = 0.3,
    /// Cable that the consensus lacks is new only this far from its own.
    new_cable: f32 = 1.5,
    /// A question that is expected to put less than this share of the cable right is not asked.
    least_gain: f32 = 0.00005,
    /// A path runs this far along believed cable before its first doubt.
    lead_in: f32 = 4.0,
    /// And this far past its last.
    lead_out: f32 = 8.0,
    /// No path is longer, unless that is less than `longest_share` of the consensus's cable.
    longest_path: f32 = 80.0,
    /// See `longest_path`.
    longest_share: f32 = 0.02,
    /// A path that holds up to some place is cut at its weakest link from this far before that place.
    break_before: f32 = 0.25,
    /// And up to this far after it.
    break_after: f32 = 2.5,
    /// Cable with this chance of being true is not dropped for a false link, but asked about.
    well_supported: f32 = 0.85,
    /// Nor is a piece with this share of the consensus's cable, however weak.
    large_piece: f64 = 0.02,
    /// A piece is dropped only once it has been refused in one place for each such share that it has.
    vital_piece: f64 = 0.15,
    /// Cable that grows from a confirmed path, with as little support as that had, gets these log-odds.
    lifted_odds: f32 = 0.5,
    /// But they rise by no more than this.
    most_lift: f32 = 1.5,
    /// After a cut, cable is not joined by a link with less than this share of the threshold.
    least_way: f32 = 0.7,
    /// That lift fades over this distance.
    lift_reach: f32 = 30.0,
    /// The logarithm of the factor on a member's vote, for each answer that proves it alone right.
    answer_credit: f64 = 0.05,
    /// The share of the consensus's errors that settling every doubt is expected to mend. The members share the rest.
    settled_worth: f64 = 0.5,
    /// How slowly answers change the odds of all doubtful cable.
    common_ridge: f64 = 3.0,
    /// And those of one member's.
    member_ridge: f64 = 2.0,
    /// They let in cable that was not asked about only once they have raised its log-odds by this.
    least_leaning: f32 = 0.3,

    // Outliers and camps.
    /// A member is an outlier when its precision or recall is below this share of the best member's F1. Groups whose
    /// cable overlaps by less than this are camps.
    failure: f64 = 0.35,
    /// Below this share in both, it hardly touches the neuron.
    disjoint: f64 = 0.1,

    // Labels.
    /// Vertices farther apart than this are never partners.
    gate: f32 = 4.0,
    /// The anchors, besides the soma, to which tree distances are compared.
    witnesses: u32 = 8,
}

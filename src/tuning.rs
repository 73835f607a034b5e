//! Every number of the robust method that was chosen by trial, in one place.
//!
//! Not here: the definitions of the published figures, which must not move; the rules by which a file is read; and
//! sizes that only bound time or memory.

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
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { $($name: $default,)+ }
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
    scatters: f64 = 5.5,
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
    /// A member's own root stays if it is this near the soma.
    root_slack: f64 = 2.0,
    /// A piece this far from the soma needs twice the cable to be taken for the soma's tree.
    soma_reach: f64 = 5.0,
    /// Fragments this close are joined, unless the options say otherwise.
    join_gap: f64 = 2.5,

    // Alignment, in which following a strand costs the squared distance to it, at most 1.
    /// The cost of a sample that follows no strand.
    unmatched_cost: f32 = 1.1,
    /// The cost of taking up another strand. It is more than a mere crossing could save.
    switch_cost: f32 = 3.5,
    /// Two nodes at most this many edges apart lie on one strand.
    strand_edges: u32 = 8,
    /// A step along a strand may pass this many edges at no cost.
    free_edges: u32 = 3,
    /// The cost of each further one.
    skip_cost: f32 = 0.2,

    // The members' weights.
    /// The side of the cells in which the first, rough agreement is measured.
    rough_cell: f32 = 3.0,
    /// A member with less than this share of the best rough agreement has no vote.
    least_agreement: f64 = 0.3,
    /// A member's weight is its precision to this power, times its recall to the next.
    precision_power: f64 = 2.2,
    /// Were this the higher power, the noisiest members would vote each other up.
    recall_power: f64 = 1.7,
    /// Cable that this share of the others have is fully confirmed.
    confirmed: f32 = 0.5,
    /// Recall is of the cable whose support is this, plus the next over the number of families, or else a majority.
    recalled_base: f32 = 0.15,
    /// See the last.
    recalled_votes: f32 = 0.8,
    /// This share of undisputed cable counts in the likeness of two members, so that one shared twig does not decide.
    undisputed_share: f64 = 0.025,
    /// Weighing stops once less than this share of the vote changes hands.
    settled: f64 = 0.03,

    // The threshold: noise_slope × noise − noise_offset, at least floor_base + floor_votes / families.
    /// The noise is the share of the average member's cable that has less support than this.
    weak_support: f32 = 0.3,
    /// See the formula above.
    noise_slope: f64 = 1.5,
    /// See the formula above.
    noise_offset: f64 = 0.08,
    /// See the formula above.
    floor_base: f64 = 0.08,
    /// See the formula above.
    floor_votes: f64 = 0.5,
    /// The threshold is never above this.
    highest_threshold: f64 = 0.55,
    /// Cable that one family has alone gets at most this share of the threshold.
    lone_support: f32 = 0.8,
    /// A member this far from a node's position pulls on it half as hard.
    pull_width: f32 = 0.3,

    // Wiring.
    /// An edge with less than this share of the threshold behind it is weak.
    weak_edge: f32 = 0.3,
    /// Gaps up to this long are closed before weak edges are tried.
    short_gap: f64 = 3.0,
    /// Gaps up to this long are closed after.
    long_gap: f64 = 15.0,
    /// A member's direction is wrong wherever an error nearer the soma has turned it round, so it gets only this share.
    direction_trust: f32 = 0.75,
    /// Nodes with less support matter only as the way to others.
    negligible_support: f32 = 0.04,
    /// Added to a share of the vote before its logarithm is taken.
    pseudo_vote: f32 = 0.01,

    // Pruning.
    /// The evidence that a side branch must bring.
    branch_price: f32 = 0.15,
    /// A shorter twig never leaves the tolerance around its trunk.
    shortest_branch: f64 = 1.0,
    /// A strand this near one of usual radius may be a second drawing of it. The reach grows with the radius, but
    /// only relative to the usual one: files often give radii in another unit than positions.
    duplicate_reach: f32 = 0.65,
    /// It is one if the other has this many times its support.
    duplicate_ratio: f32 = 1.5,
    /// What that takes from the evidence of each unit of its length.
    duplicate_penalty: f32 = 1.5,
    /// How far each node moves toward its neighbours. Averaging has smoothed the cable already.
    smoothing: f32 = 0.1,

    // Hot spots.
    /// Cable that stays this near the other tracing is only drawn a little aside.
    clearly_apart: f32 = 2.0,
    /// Less cable than this is not worth a row, nor less than twice this behind a junction.
    least_cable: f64 = 2.0,
    /// A path goes another way if it differs from the consensus's by this, plus half its length.
    detour: f32 = 5.0,
    /// False junctions this near each other, in different members, are the same one.
    same_junction: f32 = 4.0,

    // Outliers.
    /// A member is an outlier when its precision or recall is below this share of the best member's F1.
    failure: f64 = 0.35,
    /// Below this share in both, it hardly touches the neuron.
    disjoint: f64 = 0.1,

    // Labels.
    /// Vertices farther apart than this are never partners.
    gate: f32 = 4.0,
    /// The anchors, besides the soma, to which tree distances are compared.
    witnesses: u32 = 8,
}

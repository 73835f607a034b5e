//! What an analysis finds.

use std::collections::HashMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::{CableConsistency, Shape};
use crate::base::MemberId;
use crate::base::error::Problem;
use crate::base::unit::Unit;
use crate::geometry::Point;
use crate::label::MatchedBy;
use crate::metrics::Metrics;
use crate::morphometry::summary::Morphometrics;
use crate::options::{Method, Options};
use crate::prepare::transform::Transform;
use crate::review::Question;
use crate::score::agreement::Agreement;
use crate::score::camps::Camp;
use crate::score::diagnosis::Diagnosis;
use crate::score::faults::WrongCable;
use crate::score::gold::GoldScores;
use crate::score::hotspots::Hotspot;
use crate::score::outliers::Outlier;
use crate::score::suggestions::Suggestion;
use crate::score::summary::Spread;
use crate::score::training::Evidence;
use crate::source::Given;
use crate::source::field::Field;
use crate::source::image::Image;
use crate::source::neuron::Neuron;
use crate::tree::Label;

/// Everything found about one ensemble. Positions and lengths are after `scale`; see [`Options::unscaled`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Analysis {
    /// What was asked for.
    pub options: Options,
    /// What was decided from the data.
    pub choices: Choices,
    /// The members, in the order given; at least one.
    pub members: Vec<Member>,
    /// The structural average.
    pub center: Center,
    /// The voted skeleton; only the robust method has one.
    pub consensus: Option<Consensus>,
    /// The consensus with its labels.
    pub consensus_shape: Option<Shape>,
    /// The gold standard, with its fragments joined.
    pub gold: Option<Neuron>,
    /// The consensus against the gold standard.
    pub consensus_gold: Option<GoldScores>,
    /// The consensus in the metrics that were asked for.
    pub consensus_metrics: Option<Metrics>,
    /// Where members part from the gold standard, the largest first.
    pub gold_errors: Vec<Hotspot>,
    /// The files that lie in another frame, and what fits each.
    pub frames: Vec<FrameFit>,
    /// Where members part from the consensus, worst first.
    pub hotspots: Vec<Hotspot>,
    /// What to ask a proofreader about the consensus, the most valuable first.
    pub questions: Vec<Question>,
    /// The length that is expected to be false, missing or joined wrongly, where the members disagree.
    pub cable_in_doubt: f64,
    /// The microscope's picture, if [`Options::image`] names one.
    pub image: Option<Image>,
    /// Whether it had a say.
    pub image_vote: Option<ImageVote>,
    /// Relabellings that would lower the variation, best first; only the paper's method has any.
    pub suggestions: Vec<Suggestion>,
    /// The files that `skip_bad` passed over.
    pub skipped: Vec<Problem>,
    /// Repairs, outliers, and reasons to doubt the result.
    pub warnings: Vec<Problem>,
    /// With two independent tracings, the chance that the first in rank is the better one.
    pub chance_of_order: Option<f64>,
    /// The name of the members' image, where their files state it.
    pub(crate) dataset: Option<String>,
    /// The `scale` that was asked for. That in `options` may have come from the files.
    pub(crate) given_scale: [f64; 3],
    /// The files to be bundled, as they were when they were read.
    pub(crate) originals: HashMap<PathBuf, Arc<[u8]>>,
    pub(crate) label_names: Vec<String>,
    pub(crate) label_positions: Vec<Option<Point>>,
    /// How many labels, from the first, decide the 1-center and the distances.
    pub(crate) deciding_labels: usize,
    pub(crate) distances: Vec<Vec<f64>>,
    pub(crate) mean_distances: Vec<Vec<f64>>,
    pub(crate) evidence: Option<Box<Evidence>>,
    /// The independent tracings of this cell that voted for the consensus; 0 where it is one member, or of several cells.
    pub(crate) families: usize,
    /// The gold standard's in its own frame, and the consensus's as [`Member::at_gold`] has a member's.
    pub(crate) gold_morphometrics: Option<Morphometrics>,
    pub(crate) consensus_at_gold: Option<Morphometrics>,
    /// What to draw of the consensus's errors against the gold standard.
    pub(crate) wrong_in_consensus: Vec<WrongCable>,
}

/// Whether an [`Image`] had a say in the consensus, the scores and the questions, and if not, why.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageVote {
    /// It had.
    Counted,
    /// [`Options::no_image_vote`] is set, or the method has no vote.
    Off,
    /// It is one picture, in which all that lies in front of or behind cable lights it too.
    Projection,
    /// The tracings do not lie on its bright parts.
    Misfit,
}

impl fmt::Display for ImageVote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The voted skeleton.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Consensus {
    /// The tree from the soma, and then any well-supported piece that lies apart. Ids run from 1.
    pub neuron: Neuron,
    /// For each node, the weighted share of the members that trace it.
    pub support: Vec<f32>,
    /// From 0 to 1, the score that it is expected to get against a gold standard.
    pub confidence: f64,
    /// The score is below this about one time in ten.
    pub confidence_low: f64,
    /// And above this as often.
    pub confidence_high: f64,
    /// If a stack votes, the share of its bright signal that lies far from the consensus.
    pub untraced_signal: Option<f64>,
    /// For each node, the chance that it lies on this neuron and is joined rightly.
    pub node_confidence: Vec<f32>,
    /// For each node, whether an answer confirms it, or an edit drew it.
    pub is_confirmed: Vec<bool>,
}

/// The automatic choices of an analysis, or the user's where one was given. Lengths apply to neurons only.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Choices {
    /// The labelling method.
    pub method: Method,
    /// The member that was labelled against; `None` for the consensus.
    pub pivot: Option<MemberId>,
    /// The common soma.
    pub soma: Option<Point>,
    /// Cable this close to other cable counted as the same.
    pub tolerance: Option<f64>,
    /// The same, against the gold standard.
    pub gold_tolerance: Option<f64>,
    /// Fragments this close were joined.
    pub join_gap: Option<f64>,
    /// The unit of lengths, if the files or the options state one.
    pub unit: Option<Unit>,
}

/// A file that lies in another frame than the one that it is compared with.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrameFit {
    /// A member, or the gold standard.
    pub file: PathBuf,
    /// The file that it is laid onto: the most central member, or the gold standard for the `gold` scores.
    pub onto: PathBuf,
    /// From the coordinates of `file` to those of `onto`.
    pub transform: Transform,
    /// Whether the analysis used it. See [`Options::align`] and [`Options::no_align`].
    pub is_applied: bool,
    /// Whether it is more than an offset: a flip, a swap, another scale, or a shift by much of the neuron's size.
    pub is_other_frame: bool,
}

/// A member's tie to another that stems from the same tracing.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Kinship {
    /// The other, which has at least as much cable.
    pub with: MemberId,
    /// The share of this member's cable that lies exactly on the other's.
    pub shared: f64,
    /// Whether the two are alike in every node.
    pub is_copy: bool,
}

/// One reconstruction, tree or field.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Member {
    /// Its place in [`Analysis::members`].
    pub id: MemberId,
    /// Its path, as given or found.
    pub file: PathBuf,
    /// Its file name without the ending, with folders in front if another member has the same.
    pub name: String,
    /// Only the part of `name` that tells it from the others.
    pub short_name: String,
    /// Its tree, labels and cable.
    pub shape: Shape,
    /// The field that its tree came from, if that has two dimensions.
    pub field: Option<Arc<Field>>,
    /// From 1, by `score`.
    pub rank: usize,
    /// From 0 to 1: its [`Agreement::score`] with the consensus, adjusted for how plausible it is by itself, or where an
    /// image votes for its own weight in the vote. Under the paper's method, its mean consistency.
    pub score: f64,
    /// Why it does not belong with the others.
    pub outlier: Option<Outlier>,
    /// Whether the 1-center was built from it.
    pub in_center: bool,
    /// Against the consensus.
    pub agreement: Option<Agreement>,
    /// Its share of the vote for the consensus.
    pub vote: Option<f64>,
    /// The member of which it is a copy or a version, and with which it shares one vote.
    pub kinship: Option<Kinship>,
    /// Against the gold standard.
    pub gold: Option<GoldScores>,
    /// Against the gold standard, in the metrics that were asked for.
    pub metrics: Option<Metrics>,
    /// Why and where it loses. A member that is alone has one only against a gold standard.
    pub diagnosis: Option<Diagnosis>,
    /// Of its [`Shape::neuron`].
    pub morphometrics: Option<Morphometrics>,
    /// The same in the gold standard's frame, and rooted at its soma.
    pub(crate) at_gold: Option<Morphometrics>,
    /// Whether it is a consensus or a 1-center that Arborage saved.
    pub(crate) is_saved_result: bool,
    /// The neuron as it was given, where no file has it.
    pub(crate) given: Option<Given>,
    /// Where the members fall into groups that traced different things, its group.
    pub camp: Option<Camp>,
    /// The length that it draws again along a neurite that it already has.
    pub cable_drawn_twice: Option<f64>,
    /// Where an image votes, the share of its cable there that lies on the signal.
    pub on_signal: Option<f64>,
    /// For each node of its [`Shape::neuron`], the chance that it lies on this neuron and is joined rightly.
    pub node_confidence: Option<Vec<f32>>,
    /// For each node of the consensus, whether this member lacks the cable there.
    pub lacks: Option<Vec<bool>>,
    /// To the 1-center: the worst disagreement about where two labels meet.
    pub interleaving_distance: f64,
    /// The mean such disagreement.
    pub mean_distance: f64,
    /// For each label, how it was placed.
    pub matched_by: Vec<MatchedBy>,
    /// For each label, against the 1-center. One on cable that it lacks has 0.
    pub consistency: Vec<f64>,
    /// The same between its labels, and beyond them.
    pub cable_consistency: CableConsistency,
}

/// The 1-center, and how the members vary around it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Center {
    /// Its tree, labels and embedding.
    pub shape: Shape,
    /// With exactly the tree's path lengths. Where the members are neurons, this is the [`Shape::neuron`].
    pub neuron: Arc<Neuron>,
    /// Its largest interleaving distance to a member that it was built from. Only the paper's is as small as can be.
    pub radius: f64,
    /// The locality of consistency, as a distance along the trees.
    pub delta: f64,
    /// For each member that it was built from, that member's consistency at each vertex.
    pub consistencies: Vec<Vec<f64>>,
    /// For each vertex, the spread of those.
    pub spreads: Vec<Spread>,
    /// For each node of its [`Shape::neuron`], those members' mean consistency.
    pub node_consistency: Vec<f32>,
    /// Whether it lies in a plane with its values as y, as drawn trees do.
    pub is_drawing: bool,
}

impl Member {
    /// A neuron's [`Neuron::tips`], or else the leaves of its tree.
    pub fn tips(&self) -> usize {
        self.shape.neuron().map_or_else(|| self.shape.tree().leaves().count(), Neuron::tips)
    }

    /// Its camp, unless that is the best member's.
    pub(crate) fn other_camp(&self) -> Option<Camp> {
        self.camp.filter(|&camp| camp != Camp::FIRST)
    }

    /// By length, over its cable and the 1-center's that it lacks. Under the paper's method, over all labels.
    pub fn mean_consistency(&self) -> f64 {
        self.cable_consistency.mean
    }
}

impl Analysis {
    /// The member that `id` stands for.
    pub fn member(&self, id: MemberId) -> &Member {
        &self.members[id.index()]
    }

    /// The members, best first.
    pub fn ranking(&self) -> impl ExactSizeIterator<Item = &Member> + Clone {
        let mut members: Vec<_> = self.members.iter().collect();
        members.sort_by_key(|member| member.rank);
        members.into_iter()
    }

    /// The members of each [`Camp`] in order, best first; empty unless there are two or more.
    pub fn camps(&self) -> Vec<Vec<&Member>> {
        let mut members: Vec<&Member> = self.ranking().filter(|member| member.camp.is_some()).collect();
        members.sort_by_key(|member| member.camp);
        members.chunk_by(|a, b| a.camp == b.camp).map(<[_]>::to_vec).collect()
    }

    /// The interleaving distance between two members.
    pub fn distance(&self, a: MemberId, b: MemberId) -> f64 {
        between(&self.distances, a, b)
    }

    /// The mean disagreement of two members about where two labels meet.
    pub fn mean_distance(&self, a: MemberId, b: MemberId) -> f64 {
        between(&self.mean_distances, a, b)
    }

    /// The members in an order in which those with a small [`Self::mean_distance`] are neighbours.
    pub fn by_likeness(&self) -> Vec<&Member> {
        let ranked: Vec<&Member> = self.ranking().collect();
        let mut distances = Vec::new();
        for (place, a) in ranked.iter().enumerate() {
            distances.extend(ranked[place + 1..].iter().map(|b| self.mean_distance(a.id, b.id)));
        }
        let order = crate::base::clusters::groups(ranked.len(), distances, f64::INFINITY).concat();
        order.into_iter().map(|place| ranked[place]).collect()
    }

    /// What `label` is called in reports.
    pub fn label_name(&self, label: Label) -> &str {
        &self.label_names[label.index()]
    }

    /// Where `label` lies on the consensus or pivot, in the files' frame. That tells it more surely than its name does.
    pub fn label_position(&self, label: Label) -> Option<Point> {
        self.label_positions.get(label.index())?.map(|position| self.options.unscaled(position))
    }

    /// Whether `label` helps to decide the 1-center, and so can be corrected. The paper's inner labels do not.
    pub fn is_deciding(&self, label: Label) -> bool {
        label.index() < self.deciding_labels
    }

    pub(crate) fn is_image_counted(&self) -> bool {
        self.image_vote == Some(ImageVote::Counted)
    }

    /// Whether the members are neurons, and not merge trees or fields.
    pub fn is_of_neurons(&self) -> bool {
        self.choices.soma.is_some()
    }
}

/// Row `i` of `triangle` holds the distances from member `i` to those before it.
fn between(triangle: &[Vec<f64>], a: MemberId, b: MemberId) -> f64 {
    triangle[a.max(b).index()].get(a.min(b).index()).copied().unwrap_or(0.0)
}

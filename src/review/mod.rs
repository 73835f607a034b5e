//! Review adds constraints to the engine, and asks questions. It changes neither the graph nor the evidence.
//!
//! 1. [`matching`] finds each answer's path in the graph.
//! 2. [`binding`] turns the answers into constraints, and names those that cannot hold.
//! 3. [`doubts`] gives each link of the solved tree a chance of being false, and what knowing would gain. A
//!    junction is doubted only where [`rivals`] finds a visible alternative.
//! 4. [`planning`] picks the paths that gain most, and [`questions`] puts them in the user's terms.

mod binding;
mod doubts;
mod matching;
mod planning;
mod questions;
mod rivals;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use binding::Binding;
use doubts::Doubts;
pub(crate) use questions::Seen;
pub use questions::{Question, Topic};

use crate::base::error::Problem;
use crate::base::numbers::rounded_to;
use crate::cable::indexed::Indexed;
use crate::engine::Engine;
use crate::engine::constraints::Edit;
use crate::engine::graph::PerNode;
use crate::engine::skeleton::Skeleton;
use crate::engine::solve::{Tree, edits};
use crate::geometry::Point;
use crate::options::Options;
use crate::options::answer::Answer;
use crate::options::tuning::Tuning;

/// From this share of cable that answers have parted from the soma, there is a warning.
const MUCH_PARTED: f64 = 0.02;

/// The consensus under the answers so far.
pub(crate) struct Review {
    pub skeleton: Skeleton,
    /// The cable that the answers have brought in or taken away, as a share of the consensus. What only hung from a
    /// refused path was not looked at, and does not count.
    pub mended: f64,
    /// The share that they have parted from the soma.
    pub parted: f64,
    /// For each route, its cable that they confirm less its cable that they take away, as a share of the consensus.
    pub balances: Vec<f64>,
    /// Whether any answer or edit was applied.
    pub is_amended: bool,
    pub warnings: Vec<Problem>,
}

/// What the next questions come of. They can be found while the members are scored.
pub(crate) struct Inquiry {
    engine: Arc<Engine>,
    /// `None` if no answer binds the solver.
    solved: Option<Tree>,
    binding: Binding,
    edited: PerNode<Edited>,
    has_answers: bool,
}

/// What is left to ask.
#[derive(Default)]
pub(crate) struct Agenda {
    pub questions: Vec<Question>,
    /// The length that is expected to be false, missing or joined wrongly where the members disagree.
    pub cable_in_doubt: f64,
}

impl Inquiry {
    pub fn agenda(self, tuning: &Tuning) -> Agenda {
        let Self { engine, solved, binding, edited, has_answers } = &self;
        if engine.graph.routes.len() < 2 && engine.light.is_none() && !has_answers {
            // One tracing by itself leaves nothing to ask.
            return Agenda::default();
        }
        let doubts = Doubts::new(engine, solved.as_ref().unwrap_or(&engine.unconstrained), binding, edited, tuning);
        let questions = planning::plan(&doubts, binding).iter().map(|path| Question::new(path, &doubts)).collect();
        Agenda { questions, cable_in_doubt: doubts.total * engine.frame.tolerance }
    }
}

/// What the edits have made of a node of the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Edited {
    Untouched,
    Drawn,
    Deleted,
}

/// `answers` lie in the members' frame. `member` is the consensus of a vote that one member is to win.
/// `unedited_soma` is where the neuron was rooted before a soma row, at which the engine's tree is rooted already.
pub(crate) fn review(
    engine: &Arc<Engine>,
    answers: &[Answer],
    member: Option<Skeleton>,
    unedited_soma: Option<Point>,
    options: &Options,
) -> (Review, Inquiry) {
    let (frame, tuning) = (&engine.frame, &options.tuning);
    let mut binding = Binding::new(engine, answers, options);
    let is_bound = !binding.constraints.is_empty();
    let solved = is_bound.then(|| engine.solve(&binding.constraints, tuning));
    let tree = solved.as_ref().unwrap_or(&engine.unconstrained);
    let mut skeleton = member.filter(|_| !is_bound).unwrap_or_else(|| engine.skeleton(tree));

    // What hangs from a cut depends on the root, and an edit means the root that it was made under.
    let starts_with_soma = matches!(binding.edits.first(), Some((_, Edit::Soma(_))));
    if let Some(soma) = unedited_soma.filter(|_| !starts_with_soma) {
        skeleton = edits::hung_from(&skeleton, soma);
    }
    let mut applied = Vec::new();
    for (index, edit) in std::mem::take(&mut binding.edits) {
        match edits::apply(&edit, &skeleton, frame.tolerance, tuning) {
            Ok(edited) => {
                skeleton = edited;
                applied.push(edit);
            }
            Err(misfit) => binding.warn(answers, index, &misfit.to_string()),
        }
    }
    let edited = edited_nodes(engine, tree, &applied, &skeleton);

    let is_amended = is_bound || !applied.is_empty();
    let size = tree.kept().count() as f64;
    let before = &engine.unconstrained;
    let is_kept = |node| edited[node] == Edited::Drawn || tree.is_kept[node] && edited[node] != Edited::Deleted;
    let is_confirmed = |node| tree.is_confirmed(node) && is_kept(node) || edited[node] == Edited::Drawn;
    let balance = |&node| f64::from(is_confirmed(node)) - f64::from(before.is_kept[node] && !is_kept(node));
    let routes = engine.graph.routes.iter().map(|route| if is_amended { &route.cable[..] } else { &[] });
    let parted = if is_bound { (skeleton.share_apart() - before.share_apart()).max(0.0) } else { 0.0 };
    let added = tree.kept().filter(|&node| !before.is_kept[node] && is_kept(node) && is_confirmed(node)).count();
    let refused = binding.constraints.refused.iter().filter(|&&node| before.is_kept[node] && !is_kept(node)).count();
    let mut warnings = std::mem::take(&mut binding.warnings);
    warnings.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
    for &[end, _] in &tree.makeshifts {
        let [x, y, z] =
            <[f64; 3]>::from(options.unscaled(frame.leave(engine.graph.points[end]))).map(|along| rounded_to(along, 5));
        warnings.extend((edited[end] == Edited::Untouched).then(|| Problem::doubt(format!(
            "an answer refuses the link at {x},{y},{z}, but nothing else joins the confirmed cable behind it, so it stays as \
             a bridge; draw its true link"
        ))));
    }
    if parted >= MUCH_PARTED {
        warnings.push(Problem::doubt(format!(
            "the answers leave {:.0}% of the consensus apart from the soma; answer the next questions, or draw its true link",
            100.0 * parted
        )));
    }
    let review = Review {
        mended: ((added + refused) as f64 / size).min(1.0),
        balances: routes.map(|cable| cable.iter().map(balance).sum::<f64>() / size).collect(),
        skeleton,
        parted,
        is_amended,
        warnings,
    };
    (review, Inquiry { engine: engine.clone(), solved, binding, edited, has_answers: !answers.is_empty() })
}

/// Edits act on the neuron and not on the graph, so they are found there again by place.
fn edited_nodes(engine: &Engine, tree: &Tree, edits: &[Edit], skeleton: &Skeleton) -> PerNode<Edited> {
    let (graph, frame) = (&engine.graph, &engine.frame);
    let mut edited = graph.per_node(Edited::Untouched);
    if edits.is_empty() {
        return edited;
    }
    let indexed = Indexed::new(&skeleton.neuron);
    let is_gone = |node| indexed.nearest_site(&frame.leave(graph.points[node]), frame.tolerance).is_none();
    for edit in edits {
        if let Edit::Draw(path) = edit {
            graph.nodes_near(&matching::samples(path, frame).0, |_, near| {
                for &(node, _) in near.iter().filter(|&&(node, _)| !is_gone(node)) {
                    edited[node] = Edited::Drawn;
                }
            });
        }
    }
    for node in tree.kept().filter(|&node| is_gone(node)) {
        edited[node] = Edited::Deleted;
    }
    edited
}

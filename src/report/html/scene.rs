//! Everything that the page can show of the neuron, in each colouring. The script and the pictures draw the same.

use rayon::prelude::*;
use serde::Serialize;

use super::cable::Cable;
use super::palette::Ink;
use crate::analysis::{Analysis, Consensus, Member, Shape};
use crate::base::MemberId;
use crate::base::statistics::mean;
use crate::geometry::{Bounds, Point};
use crate::report::figure;
use crate::score::faults::WrongCable;
use crate::score::summary::vertex_values;
use crate::source::neuron::Neuron;
use crate::tree::{Forest, NONE};

/// The nodes of one neuron, which a browser must turn smoothly; and of all the members, at some 10 bytes each.
const MOST_NODES: usize = 80_000;
const MOST_NODES_OF_MEMBERS: usize = 300_000;
/// A straight edge of a small tree is cut into this many parts, along which its colour can change.
const PARTS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Consensus,
    Gold,
    Center,
    Member(MemberId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Colouring {
    Confidence,
    Consistency,
    Error,
    Plain,
}

/// A place in [`Scene::cables`].
#[derive(Clone, Copy, Serialize)]
pub(super) struct CableId(pub usize);

#[derive(Clone)]
pub(super) struct Stroke {
    pub cable: CableId,
    pub inks: Vec<Ink>,
}

pub(super) struct Look {
    pub subject: Subject,
    pub colouring: Colouring,
    pub strokes: Vec<Stroke>,
}

pub(super) struct Scene {
    /// What to keep in view.
    pub frame: Bounds,
    pub cables: Vec<Cable>,
    /// The page opens on the first.
    pub looks: Vec<Look>,
}

/// The cables that lie behind others.
#[derive(Clone, Default)]
struct Backdrop {
    consensus: Option<CableId>,
    /// What errors are taken against, all in [`Ink::RIGHT`].
    reference: Option<Stroke>,
}

/// What can be drawn of a member by itself.
struct Drawing {
    cable: Cable,
    confidence: Option<Vec<Ink>>,
    consistency: Vec<Ink>,
    wrong: Option<(Cable, Vec<Ink>)>,
}

impl Drawing {
    fn of(member: &Member, most: usize) -> Self {
        let cable = of_shape(&member.shape, most);
        let of_labels = member.consensus_consistency.as_ref().unwrap_or(&member.consistency);
        let inks = consistency(&member.shape, &vertex_values(member.shape.labelled(), of_labels));
        Self {
            confidence: member.node_confidence.as_ref().map(|own| cable.inks(|node| Ink::shade(own[node].into()))),
            consistency: cable.inks(|node| inks[node]),
            wrong: member.diagnosis.as_ref().map(|diagnosis| of_errors(&diagnosis.wrong_cable, most / 2)),
            cable,
        }
    }
}

impl Scene {
    pub fn of(analysis: &Analysis) -> Self {
        let frame = figure::frame(analysis);
        let frame = analysis.gold.as_ref().map_or(frame, |gold| with_gold(frame, gold));
        let mut scene = Self { frame, cables: Vec::new(), looks: Vec::new() };
        let most = (MOST_NODES_OF_MEMBERS / analysis.members.len()).min(MOST_NODES);
        let members = Vec::from_iter(analysis.ranking());
        let draw = || members.par_iter().map(|member| Drawing::of(member, most)).collect::<Vec<_>>();
        let (backdrop, drawings) = rayon::join(|| scene.add_references(analysis), draw);
        for (member, drawing) in members.into_iter().zip(drawings) {
            scene.add_member(analysis, member, drawing, &backdrop);
        }
        if analysis.members.len() == 1 && analysis.gold.is_some() {
            // The consensus and the 1-center of one tracing are that tracing.
            scene.looks.retain(|look| !matches!(look.subject, Subject::Consensus | Subject::Center));
        }
        let is_measured = |look: &Look| analysis.gold.is_some() && look.colouring == Colouring::Error;
        let first = scene.looks.iter().position(is_measured).unwrap_or(0);
        scene.looks[..=first].rotate_right(1);
        scene
    }

    /// The place of a look in [`Self::looks`].
    pub fn number(&self, subject: Subject, colouring: Colouring) -> Option<usize> {
        self.looks.iter().position(|look| look.subject == subject && look.colouring == colouring)
    }

    /// The look to show a member in first.
    pub fn usual(&self, member: MemberId) -> Option<usize> {
        self.looks.iter().position(|look| look.subject == Subject::Member(member))
    }

    pub fn is_thinned(&self, look: &Look) -> bool {
        look.strokes.iter().any(|stroke| self.cables[stroke.cable.0].is_thinned())
    }

    fn add(&mut self, cable: Cable) -> CableId {
        self.cables.push(cable);
        CableId(self.cables.len() - 1)
    }

    fn stroke(&self, cable: CableId, ink: impl Fn(usize) -> Ink) -> Stroke {
        Stroke { cable, inks: self.cables[cable.0].inks(ink) }
    }

    /// `behind` is drawn first, where there is one.
    fn show(&mut self, subject: Subject, colouring: Colouring, behind: Option<Stroke>, own: Stroke) {
        self.looks.push(Look { subject, colouring, strokes: behind.into_iter().chain([own]).collect() });
    }

    fn show_errors(&mut self, subject: Subject, (cable, inks): (Cable, Vec<Ink>), backdrop: &Backdrop) {
        let cable = self.add(cable);
        self.show(subject, Colouring::Error, backdrop.reference.clone(), Stroke { cable, inks });
    }

    /// The consensus, the gold standard and the 1-center.
    fn add_references(&mut self, analysis: &Analysis) -> Backdrop {
        let mut backdrop = Backdrop::default();
        if let Some((consensus, shape)) = analysis.consensus.as_ref().zip(analysis.consensus_shape.as_ref()) {
            let cable = self.add_consensus(analysis, consensus, shape);
            backdrop = Backdrop { consensus: Some(cable), reference: Some(self.stroke(cable, |_| Ink::RIGHT)) };
        }
        if let Some(gold) = &analysis.gold {
            let cable = self.add(of_neuron(gold, MOST_NODES));
            let [right, plain] = [Ink::RIGHT, Ink::GOLD]
                .map(|ink| self.stroke(cable, |node| if gold.nodes[node].bridged { Ink::BLANK } else { ink }));
            backdrop.reference = Some(right);
            if analysis.consensus_gold.is_some() {
                self.show_errors(Subject::Consensus, of_errors(&analysis.wrong_in_consensus, MOST_NODES), &backdrop);
            }
            self.show(Subject::Gold, Colouring::Plain, None, plain);
        }
        let center = &analysis.center;
        let cable = self.add(of_shape(&center.shape, MOST_NODES));
        let inks = consistency(&center.shape, &Vec::from_iter(center.spreads.iter().map(|spread| Some(spread.mean))));
        self.show(Subject::Center, Colouring::Consistency, None, self.stroke(cable, |node| inks[node]));
        backdrop
    }

    fn add_consensus(&mut self, analysis: &Analysis, consensus: &Consensus, shape: &Shape) -> CableId {
        let cable = self.add(of_neuron(&consensus.neuron, MOST_NODES));
        let stroke = self.stroke(cable, |node| Ink::shade(consensus.node_confidence[node].into()));
        self.show(Subject::Consensus, Colouring::Confidence, None, stroke);

        let voters = analysis.members.iter().filter(|member| member.in_center);
        let all = Vec::from_iter(voters.filter_map(|member| member.consensus_consistency.as_ref()));
        let labels = 0..all.first().map_or(0, |own| own.len());
        let means = Vec::from_iter(labels.map(|label| mean(all.iter().map(|own| own[label]))));
        let inks = consistency(shape, &vertex_values(shape.labelled(), &means));
        self.show(Subject::Consensus, Colouring::Consistency, None, self.stroke(cable, |node| inks[node]));
        cable
    }

    fn add_member(&mut self, analysis: &Analysis, member: &Member, drawing: Drawing, backdrop: &Backdrop) {
        let (subject, cable) = (Subject::Member(member.id), self.add(drawing.cable));
        let consensus = backdrop.consensus.filter(|_| analysis.members.len() > 1).zip(member.lacks.as_ref());
        let behind =
            consensus.map(|(own, lacks)| self.stroke(own, |node| if lacks[node] { Ink::LACKED } else { Ink::FAINT }));
        if let Some(inks) = drawing.confidence {
            self.show(subject, Colouring::Confidence, behind.clone(), Stroke { cable, inks });
        }
        self.show(subject, Colouring::Consistency, behind, Stroke { cable, inks: drawing.consistency });
        if let Some(wrong) = drawing.wrong {
            self.show_errors(subject, wrong, backdrop);
        }
    }
}

/// A gold standard in another frame must not shrink both to specks.
fn with_gold(frame: Bounds, gold: &Neuron) -> Bounds {
    let both = frame.union(gold.bounds());
    if both.diagonal() <= 4.0 * frame.diagonal().max(gold.bounds().diagonal()) { both } else { frame }
}

fn of_neuron(neuron: &Neuron, most: usize) -> Cable {
    Cable::new(&neuron.forest, |node| neuron.nodes[node].position, most)
}

/// How many nodes stand for each vertex of a shape with straight edges. The last of them is the vertex.
fn parts(shape: &Shape) -> usize {
    if shape.tree().vertex_count() * PARTS < MOST_NODES / 10 { PARTS } else { 1 }
}

/// The vertex that a node of a shape with straight edges leads to, the one above, and the share of the way that is left.
fn on_edge(shape: &Shape, node: usize) -> (usize, usize, f64) {
    let (parts, vertex) = (parts(shape), node / parts(shape));
    (vertex, shape.tree().forest.parent(vertex).unwrap_or(vertex), (parts - 1 - node % parts) as f64 / parts as f64)
}

fn of_shape(shape: &Shape, most: usize) -> Cable {
    if let Some(neuron) = shape.neuron() {
        return of_neuron(neuron, most);
    }
    let (parts, positions) = (parts(shape), shape.positions());
    let parent = |node: usize| match node % parts {
        0 => shape.tree().forest.parent(node / parts).map_or(NONE, |up| (up * parts + parts - 1) as u32),
        _ => node as u32 - 1,
    };
    let point = |node: usize| {
        let (vertex, up, along) = on_edge(shape, node);
        positions[vertex].lerp(&positions[up], along)
    };
    Cable::new(&Forest::from_preorder((0..positions.len() * parts).map(parent).collect()), point, most)
}

/// An ink for each node that [`of_shape`] starts from. `values` has one for each vertex, unless no label covers it.
fn consistency(shape: &Shape, values: &[Option<f64>]) -> Vec<Ink> {
    let between = |(vertex, up, along): (usize, usize, f64)| {
        values[vertex].zip(values[up]).map_or(Ink::UNCOVERED, |(low, high)| Ink::shade(low + (high - low) * along))
    };
    let Some(neuron) = shape.neuron() else {
        return (0..values.len() * parts(shape)).map(|node| between(on_edge(shape, node))).collect();
    };
    let mut inks = vec![Ink::UNCOVERED; neuron.nodes.len()];
    shape.each_piece(|piece| {
        let Some((node, vertex)) = piece.node.zip(piece.edge.map(|edge| edge.index())) else { return };
        let up = shape.tree().forest.parent(vertex).unwrap_or(vertex);
        inks[node] = inks[node].min(between((vertex, up, piece.along[0].midpoint(piece.along[1]).into())));
    });
    inks
}

fn of_errors(lines: &[WrongCable], most: usize) -> (Cable, Vec<Ink>) {
    let (mut points, mut parents, mut inks) = (Vec::<Point>::new(), Vec::new(), Vec::new());
    for &WrongCable { kind, ends: [far, near] } in lines {
        if points.last() != Some(&near) {
            parents.push(NONE);
            points.push(near);
            inks.push(Ink::BLANK);
        }
        parents.push(points.len() as u32 - 1);
        points.push(far);
        inks.push(Ink::of_error(kind));
    }
    let cable = Cable::new(&Forest::from_preorder(parents), |node| points[node], most);
    let inks = cable.inks(|node| inks[node]);
    (cable, inks)
}

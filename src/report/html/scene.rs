//! Everything that the page can show of the neuron, in each colouring. The script and the pictures draw the same.

use rayon::prelude::*;
use serde::Serialize;

use super::cable::Cable;
use super::palette::Ink;
use crate::analysis::{Analysis, Center, Consensus, Member, Shape};
use crate::base::MemberId;
use crate::geometry::{Bounds, Point};
use crate::report::figure;
use crate::score::faults::WrongCable;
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
    center: Option<CableId>,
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
        let wrong = member.diagnosis.as_ref().map(|diagnosis| of_errors(&diagnosis.wrong_cable, most / 2));
        let Some(neuron) = member.shape.neuron() else {
            let cable = of_straight_edges(&member.shape, most);
            let consistency =
                cable.inks(|node| between_vertices(&member.shape, &member.cable_consistency.of_vertices, node));
            return Self { cable, confidence: None, consistency, wrong };
        };
        let coloured = member.cable_consistency.coloured(neuron);
        let cable = of_neuron(&coloured.neuron, most);
        let confidence =
            |of_nodes: &Vec<f32>| cable.inks(|node| Ink::shade(of_nodes[coloured.source_nodes[node] as usize].into()));
        Self {
            confidence: member.node_confidence.as_ref().map(confidence),
            consistency: cable.inks(|node| Ink::shade(coloured.consistency[node].into())),
            wrong,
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
        if let Some(consensus) = &analysis.consensus {
            let cable = self.add_consensus(consensus);
            backdrop.consensus = Some(cable);
            backdrop.reference = Some(self.stroke(cable, |_| Ink::RIGHT));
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
        backdrop.center = Some(self.add_center(&analysis.center));
        backdrop
    }

    /// In the colours of the members' mean consistency.
    fn add_center(&mut self, center: &Center) -> CableId {
        let stroke = match center.shape.neuron() {
            Some(neuron) => {
                let cable = self.add(of_neuron(neuron, MOST_NODES));
                self.stroke(cable, |node| Ink::shade(center.node_consistency[node].into()))
            }
            None => {
                let cable = self.add(of_straight_edges(&center.shape, MOST_NODES));
                let means = Vec::from_iter(center.spreads.iter().map(|spread| spread.mean));
                self.stroke(cable, |node| between_vertices(&center.shape, &means, node))
            }
        };
        let cable = stroke.cable;
        self.show(Subject::Center, Colouring::Consistency, None, stroke);
        cable
    }

    fn add_consensus(&mut self, consensus: &Consensus) -> CableId {
        let cable = self.add(of_neuron(&consensus.neuron, MOST_NODES));
        let stroke = self.stroke(cable, |node| Ink::shade(consensus.node_confidence[node].into()));
        self.show(Subject::Consensus, Colouring::Confidence, None, stroke);
        cable
    }

    fn add_member(&mut self, analysis: &Analysis, member: &Member, drawing: Drawing, backdrop: &Backdrop) {
        let (subject, cable) = (Subject::Member(member.id), self.add(drawing.cable));
        // The reference goes behind it, with what it lacks of that in colour.
        let behind = |scene: &Self, reference: Option<CableId>, lacks: &[bool]| {
            let reference = reference.filter(|_| analysis.members.len() > 1 && !lacks.is_empty())?;
            Some(scene.stroke(reference, |node| if lacks[node] { Ink::LACKED } else { Ink::FAINT }))
        };
        let center = behind(self, backdrop.center, &member.cable_consistency.lacks);
        self.show(subject, Colouring::Consistency, center, Stroke { cable, inks: drawing.consistency });
        if let Some(inks) = drawing.confidence {
            let consensus = behind(self, backdrop.consensus, member.lacks.as_deref().unwrap_or_default());
            self.show(subject, Colouring::Confidence, consensus, Stroke { cable, inks });
        }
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

fn of_straight_edges(shape: &Shape, most: usize) -> Cable {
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

/// The ink of a node of a shape with straight edges, from a value for each vertex.
fn between_vertices(shape: &Shape, of_vertices: &[f64], node: usize) -> Ink {
    let (vertex, up, along) = on_edge(shape, node);
    Ink::shade(of_vertices[vertex] + (of_vertices[up] - of_vertices[vertex]) * along)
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

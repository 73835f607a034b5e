//! One question or hot spot, close up: two ways, the cable around them, and the words that go with them.

pub mod backdrop;

use arborage::figure::MARGIN;
use arborage::{Bounds, Hotspot, Neuron, Point, Question};
use backdrop::Backdrop;
use nalgebra::Vector3;

use crate::camera::{Look, Spot};
use crate::model::Model;

/// Other cable fades out over this many tolerances from the ways.
const FADING: f64 = 16.0;
/// A way is represented by no more points than this when distances to it are measured.
const MOST_GUIDES: usize = 200;
/// Of a way that only leaves the place, the view takes in this many tolerances.
const FRAMED: f64 = 25.0;

/// A line through points, and what the legend calls it.
pub struct Way {
    pub spots: Vec<Spot>,
    pub name: &'static str,
}

pub struct CloseUp {
    pub path: Way,
    pub rival: Way,
    /// The doubtful place.
    pub place: Spot,
    pub sentence: String,
    /// The consensus's edges nearby, each with how plainly it shows, from 0 to 1.
    pub surroundings: Vec<([Spot; 2], f32)>,
    /// What the camera keeps in view, and the room around that.
    pub framed: Vec<Spot>,
    /// In the scene's units.
    pub tolerance: f32,
    pub look: Look,
    pub backdrop: Option<Backdrop>,
}

impl CloseUp {
    pub fn of_question(model: &Model, question: &Question) -> Self {
        let rival = if question.rival_traced_by.is_empty() { "where the consensus goes on" } else { "the rival way" };
        let ways = [(&question.path[..], "the path, from its dot"), (&question.rival, rival)];
        Self::new(model, ways, question.position(), f64::INFINITY, model.analysis.describe(question))
    }

    pub fn of_hotspot(model: &Model, spot: &Hotspot) -> Option<Self> {
        let explanation = model.analysis.explain(spot)?;
        let ways = [(&explanation.member[..], "the member's way"), (&explanation.consensus, "the consensus's way")];
        Some(Self::new(model, ways, spot.position, FRAMED, explanation.sentence.clone()))
    }

    /// The first way is framed as far as `reach` tolerances from `place`.
    fn new(model: &Model, ways: [(&[Point], &'static str); 2], place: Point, reach: f64, sentence: String) -> Self {
        let tolerance = model.analysis.choices.tolerance.unwrap_or(1.0);
        let spot = |point: &Point| model.placement.spot(*point, 0.0);
        let within = |way: &[Point], reach: f64| {
            Vec::from_iter(way.iter().copied().filter(|point| (point - place).norm() < reach * tolerance))
        };
        let framed = [within(ways[0].0, reach), within(ways[1].0, FRAMED), vec![place]].concat();
        let own = Bounds::around(framed.iter().copied()).unwrap_or(Bounds { min: place, max: place });
        let room = Vector3::repeat(MARGIN * tolerance);
        let bounds = Bounds { min: own.min - room, max: own.max + room };
        let is_inside = |point: &&Point| point.sup(&bounds.min).inf(&bounds.max) == **point;
        let guides = ways.map(|(way, _)| Vec::from_iter(way.iter().filter(is_inside).copied()));
        let neuron = model.analysis.consensus.as_ref().map(|consensus| &consensus.neuron);
        let surroundings = neuron.map_or(Vec::new(), |neuron| surroundings(neuron, &guides, bounds, tolerance));
        let [path, rival] = ways.map(|(way, name)| Way { spots: way.iter().map(spot).collect(), name });
        let image = model.analysis.image.clone();
        // A microscope sees best along z, so another axis is taken only for a way that would look like a dot.
        let extent = own.max - own.min;
        let is_steep = extent.z > 2.0 * extent.xy().max() && !image.as_ref().is_some_and(|image| image.is_projection());
        Self {
            path,
            rival,
            place: spot(&place),
            sentence,
            surroundings: surroundings
                .into_iter()
                .map(|(ends, plainness)| (ends.map(|end| spot(&end)), plainness))
                .collect(),
            framed: framed.iter().map(spot).collect(),
            tolerance: (tolerance / model.placement.radius) as f32,
            look: if !is_steep {
                Look::Z
            } else if extent.x > extent.y {
                Look::Y
            } else {
                Look::X
            },
            backdrop: image.map(|image| Backdrop::new(image, bounds, guides, tolerance)),
        }
    }
}

fn surroundings(neuron: &Neuron, ways: &[Vec<Point>; 2], bounds: Bounds, tolerance: f64) -> Vec<([Point; 2], f32)> {
    let length: f64 = ways.iter().flat_map(|way| way.windows(2)).map(|ends| (ends[1] - ends[0]).norm()).sum();
    let spacing = (length / MOST_GUIDES as f64).max(2.0 * tolerance);
    let mut guides: Vec<Point> = Vec::new();
    for ends in ways.iter().flat_map(|way| way.windows(2)) {
        let count = ((ends[1] - ends[0]).norm() / spacing).ceil().max(1.0);
        for point in (0..=count as usize).map(|step| ends[0].lerp(&ends[1], step as f64 / count)) {
            if guides.last().is_none_or(|last| (last - point).norm() > spacing / 2.0) {
                guides.push(point);
            }
        }
    }
    let room = Vector3::repeat(FADING * tolerance);
    let (low, high) = (bounds.min - room, bounds.max + room);
    let edge = |(node, up): (usize, usize)| {
        let ends = [node, up].map(|end| neuron.nodes()[end].position);
        let squared = (ends[0].sup(&low).inf(&high) == ends[0])
            .then(|| guides.iter().map(|guide| (guide - ends[0]).norm_squared()).fold(f64::MAX, f64::min))?;
        let plainness = 1.0 - squared.sqrt() / (FADING * tolerance);
        (plainness > 0.0).then_some((ends, plainness as f32))
    };
    neuron.edges().filter_map(edge).collect()
}

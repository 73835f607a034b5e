//! One question or hot spot, close up: two ways, the cable around them, and the words that go with them.

use std::sync::Arc;

use arborage::figure::MARGIN;
use arborage::{Bounds, Hotspot, MemberId, Neuron, Point, Question};
use nalgebra::Vector3;

use crate::camera::{Look, Spot};
use crate::imagery::Crop;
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
    pub name: String,
}

pub struct CloseUp {
    pub path: Way,
    pub rival: Way,
    /// The doubtful place, in the analysis and in the scene.
    pub position: Point,
    pub place: Spot,
    pub sentence: String,
    /// The consensus's edges nearby, each with how plainly it shows, from 0 to 1.
    pub surroundings: Vec<([Spot; 2], f32)>,
    /// What the camera keeps in view.
    pub framed: Vec<Spot>,
    pub look: Look,
    pub crop: Option<Arc<Crop>>,
    /// The box around that with its margin, and the ways as far as they lie in it.
    bounds: Bounds,
    guides: [Vec<Point>; 2],
}

impl CloseUp {
    pub fn of_question(model: &Model, question: &Question) -> Self {
        let by = |members: &[MemberId]| match members {
            [] => String::new(),
            [only] => format!(" ({})", arborage::report::abridged(&model.analysis.member(*only).short_name, 20)),
            _ => format!(" ({} members)", members.len()),
        };
        let rival = match &question.rival_traced_by[..] {
            [] => "where the consensus goes on".to_owned(),
            members => format!("the rival way{}", by(members)),
        };
        let path = format!("the path, from its dot{}", by(&question.traced_by));
        let ways = [(&question.path[..], path), (&question.rival, rival)];
        Self::new(model, ways, question.position(), f64::INFINITY, model.analysis.describe(question))
    }

    pub fn of_hotspot(model: &Model, spot: &Hotspot) -> Option<Self> {
        let explanation = model.analysis.explain(spot)?;
        let ways = [
            (&explanation.member[..], "the member's way".into()),
            (&explanation.consensus, "the consensus's way".into()),
        ];
        Some(Self::new(model, ways, spot.position, FRAMED, explanation.sentence.clone()))
    }

    /// It has no ways, since the view of the gold standard colours the error itself.
    pub fn of_gold_error(model: &Model, spot: &Hotspot) -> Self {
        let (name, cable) = (&model.analysis.member(spot.member).short_name, model.length(spot.cable));
        let sentence = format!("{name} against the gold standard: {cable} of cable from here is {}.", spot.kind);
        let mut close_up = Self::new(model, [(); 2].map(|()| (&[][..], String::new())), spot.position, 0.0, sentence);
        let reach = Vector3::repeat(0.5 * FRAMED as f32 * model.tolerance());
        close_up.framed = vec![close_up.place - reach, close_up.place + reach];
        close_up
    }

    /// The first way is framed as far as `reach` tolerances from `position`.
    fn new(model: &Model, ways: [(&[Point], String); 2], position: Point, reach: f64, sentence: String) -> Self {
        let tolerance = model.analysis.choices.tolerance.unwrap_or(1.0);
        let spot = |point: &Point| model.placement.spot(*point, 0.0);
        let distance = |point: &Point| (point - position).norm() / tolerance;
        let within =
            |way: &[Point], reach: f64| Vec::from_iter(way.iter().copied().filter(|own| distance(own) < reach));
        // However far the rival lies, it is in view.
        let to_rival = ways[1].0.iter().map(distance).fold(f64::INFINITY, f64::min);
        let framed = [within(ways[0].0, reach), within(ways[1].0, to_rival + FRAMED), vec![position]].concat();
        let own = Bounds::around(framed.iter().copied()).unwrap_or(Bounds { min: position, max: position });
        let room = Vector3::repeat(MARGIN * tolerance);
        let bounds = Bounds { min: own.min - room, max: own.max + room };
        let is_inside = |point: &&Point| point.sup(&bounds.min).inf(&bounds.max) == **point;
        let guides = ways.each_ref().map(|(way, _)| Vec::from_iter(way.iter().filter(is_inside).copied()));
        let [path, rival] = ways.map(|(way, name)| Way { spots: way.iter().map(spot).collect(), name });
        let image = model.analysis.image.clone();
        // A microscope sees best along z. Without an image, a way that would look like a dot is seen from its side.
        let extent = own.max - own.min;
        let look = match extent.z > 2.0 * extent.xy().max() && image.is_none() {
            false => Look::Z,
            true if extent.x > extent.y => Look::Y,
            true => Look::X,
        };
        let crop = image.map(|image| Arc::new(Crop::new(image, bounds, guides.clone(), tolerance)));
        let (place, framed, surroundings) = (spot(&position), framed.iter().map(spot).collect(), Vec::new());
        let mut close_up =
            Self { path, rival, position, place, sentence, surroundings, framed, look, crop, bounds, guides };
        close_up.refresh(model);
        close_up
    }

    /// Takes the cable around the ways from `model`.
    pub fn refresh(&mut self, model: &Model) {
        let tolerance = model.analysis.choices.tolerance.unwrap_or(1.0);
        let neurons = model.analysis.consensus.iter().map(|consensus| &consensus.neuron);
        let edges = neurons.flat_map(|neuron| surroundings(neuron, &self.guides, self.bounds, tolerance));
        self.surroundings = edges.map(|(ends, own)| (ends.map(|end| model.placement.spot(end, 0.0)), own)).collect();
    }

    /// How far from the path's middle the cable around it reaches, in the scene's units.
    pub fn reach(&self, model: &Model) -> f32 {
        let path = Bounds::around(self.guides[0].iter().copied()).map_or(0.0, |own| (own.max - own.min).max());
        (path / 2.0 / model.placement.radius) as f32 + FADING as f32 * model.tolerance()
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

//! An analysis made ready to draw: moved to the origin, scaled, and in single precision.

mod neuron;

use std::sync::OnceLock;

use arborage::{
    Analysis, Bounds, Field, LabelledTree, Member, MemberId, Neuron, Piece, Point, Shape, Sweep, VertexId, figure,
};
use rayon::prelude::*;

use crate::camera::{Look, Spot};
use crate::settings::{Colouring, Encoding, Settings, View};

/// A field's values rise this far, beside a width of 2.
pub const RELIEF: f64 = 0.5;

/// A tree that can be shown and picked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Member(MemberId),
    Center,
    Consensus,
}

/// A straight stretch of an edge.
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub ends: [Spot; 2],
    /// The edge's lower and upper vertex; past the end of any list if it is on none.
    pub vertices: [u32; 2],
    pub along: [f32; 2],
}

#[derive(Debug, Clone, Default)]
pub struct Outline {
    pub lines: Vec<Line>,
    /// Where each vertex is.
    pub spots: Vec<Spot>,
    /// For a neuron node by node, each node's radius in the scene's units.
    pub radii: Vec<f32>,
}

/// From the analysis's frame to the scene's.
#[derive(Debug, Clone, Copy)]
pub struct Placement {
    pub middle: Point,
    /// The length in the user's units of 1 in the scene.
    pub radius: f64,
    /// For flat fields: the value at height 0, and the height for each unit of value.
    lift: Option<(f64, f64)>,
}

impl Placement {
    /// The scale, and then the shift, that take a spot of this scene to the same place in the `new` one.
    pub fn change_to(&self, new: &Self) -> (f32, nalgebra::Vector3<f32>) {
        ((self.radius / new.radius) as f32, ((self.middle - new.middle) / new.radius).cast())
    }

    pub fn spot(&self, point: Point, value: f64) -> Spot {
        let mut spot = ((point - self.middle) / self.radius).map(|coordinate| coordinate.clamp(-1e6, 1e6));
        spot.z = self.lift.map_or(spot.z, |(level, rise)| (value - level) * rise);
        spot.cast().into()
    }

    /// Undoes [`Self::spot`] for a neuron.
    pub fn point(&self, spot: Spot) -> Point {
        self.middle + spot.coords.cast() * self.radius
    }

    pub fn outline(&self, labelled: &LabelledTree, positions: &[Point], pieces: &[Piece]) -> Outline {
        let tree = labelled.tree();
        let line = |piece: &Piece| {
            let ends = piece.edge.and_then(|edge| Some([edge, tree.parent(edge)?]));
            let [low, high] = ends.map_or([0.0; 2], |ends| ends.map(|end| tree.value(end)));
            Line {
                ends: [0, 1].map(|end| self.spot(piece.ends[end], low + (high - low) * f64::from(piece.along[end]))),
                vertices: ends.map_or([u32::MAX; 2], |ends| ends.map(|end| end.index() as u32)),
                along: piece.along,
            }
        };
        let spots = tree.vertices().map(|vertex| self.spot(positions[vertex.index()], tree.value(vertex))).collect();
        Outline { lines: pieces.iter().map(line).collect(), spots, radii: Vec::new() }
    }

    /// Each node of the neuron counts as a vertex, and all of its edge goes by it.
    fn cable(&self, neuron: &Neuron, radius_scale: f64) -> Outline {
        let spots: Vec<_> = neuron.nodes().iter().map(|node| self.spot(node.position, 0.0)).collect();
        let line = |(node, up): (usize, usize)| Line {
            ends: [spots[node], spots[up]],
            vertices: [node as u32, up as u32],
            along: [0.0; 2],
        };
        let radii = neuron.nodes().iter().map(|node| node.radius * (radius_scale / self.radius) as f32).collect();
        Outline { lines: neuron.edges().map(line).collect(), spots, radii }
    }
}

pub struct Model {
    pub analysis: Analysis,
    pub placement: Placement,
    members: Vec<Outline>,
    /// Each member node by node, if it is a neuron.
    member_cables: Vec<Option<Outline>>,
    /// The same with a node wherever its consistency changes, and that at each node; made when first shown.
    coloured_cables: Vec<OnceLock<(Outline, Vec<f32>)>>,
    center: Outline,
    consensus: Outline,
    /// The 1-center, the consensus and the gold standard, node by node.
    pub center_cable: Option<Outline>,
    pub consensus_cable: Option<Outline>,
    pub gold_cable: Option<Outline>,
    pub first_look: Look,
    /// What a fit keeps in view.
    pub landmarks: Vec<Spot>,
    thumbnail: OnceLock<Vec<[Spot; 2]>>,
}

impl Model {
    /// It keeps `placement`, if one is given.
    pub fn new(analysis: Analysis, placement: Option<Placement>) -> Self {
        let (own_placement, first_look) = place(&analysis);
        let placement = placement.unwrap_or(own_placement);
        let outline = |shape: &Shape| placement.outline(shape.labelled(), &shape.positions(), &shape.pieces());
        let cable = |neuron: &Neuron| placement.cable(neuron, analysis.options.radius_scale());
        let mut model = Self {
            member_cables: analysis.members.par_iter().map(|member| member.shape.neuron().map(cable)).collect(),
            members: analysis.members.par_iter().map(|member| outline(&member.shape)).collect(),
            center_cable: analysis.center.shape.neuron().map(cable),
            coloured_cables: vec![OnceLock::new(); analysis.members.len()],
            center: outline(&analysis.center.shape),
            consensus: analysis.consensus_shape.as_ref().map(outline).unwrap_or_default(),
            consensus_cable: analysis.consensus.as_ref().map(|consensus| cable(&consensus.neuron)),
            gold_cable: analysis.gold.as_ref().map(cable),
            landmarks: Vec::new(),
            thumbnail: OnceLock::new(),
            analysis,
            placement,
            first_look,
        };
        model.landmarks = model.find_landmarks();
        model
    }

    /// The reference, and the members as far as they lie in the report's frame.
    fn find_landmarks(&self) -> Vec<Spot> {
        let reference = self.consensus_cable.as_ref().unwrap_or(&self.center);
        let own = || reference.lines.iter().map(|line| line.ends[0]).chain(reference.spots.iter().copied());
        let frame = figure::frame(&self.analysis);
        let [low, high] = [frame.min, frame.max].map(|corner| self.placement.spot(corner, 0.0));
        // Trees and fields have no stray branches, and are shown whole.
        let is_framed = |spot: &&Spot| !self.analysis.is_of_neurons() || spot.sup(&low).inf(&high) == **spot;
        let members = self.analysis.members.iter().filter(|member| member.outlier.is_none());
        let near = members.flat_map(|member| &self.members[member.id.index()].spots).filter(is_framed);
        let fields = self.analysis.members.iter().filter_map(|member| member.field.as_deref());
        let ground = fields.flat_map(|field| {
            let corners = [field.size[0] - 1, field.values.len() - field.size[0], field.values.len() - 1];
            let cells = (0..field.values.len()).step_by(field.values.len().div_ceil(2000)).chain(corners);
            cells.filter(|&cell| field.values[cell].is_finite()).map(|cell| self.ground(field, cell))
        });
        own().chain(near.copied()).chain(ground).collect()
    }

    /// Where a cell of a field's surface is.
    pub fn ground(&self, field: &Field, cell: usize) -> Spot {
        self.placement.spot(field.position(cell), sign(&self.analysis) * field.values[cell])
    }

    pub fn offers(&self, view: View) -> Result<(), &'static str> {
        match view {
            View::Consensus if self.consensus_cable.is_none() => Err("only the robust method has a consensus"),
            View::Gold if self.gold_cable.is_none() => Err("there is no gold standard; give one with --gold"),
            _ => Ok(()),
        }
    }

    pub fn shape(&self, subject: Subject) -> &Shape {
        match subject {
            Subject::Member(id) => &self.analysis.member(id).shape,
            Subject::Center => &self.analysis.center.shape,
            Subject::Consensus => self.analysis.consensus_shape.as_ref().unwrap_or(&self.analysis.center.shape),
        }
    }

    pub fn outline(&self, subject: Subject) -> &Outline {
        match subject {
            Subject::Member(id) => &self.members[id.index()],
            Subject::Center => &self.center,
            Subject::Consensus => &self.consensus,
        }
    }

    /// Glyphs always show consistency. The paper's method has no confidence, and trees have only consistency.
    pub fn colouring(&self, settings: &Settings) -> Colouring {
        let is_few = settings.view == View::Overlay && (2..=3).contains(&self.analysis.members.len());
        let usual = if is_few && self.consensus_cable.is_some() { Colouring::Member } else { Colouring::Confidence };
        match settings.colouring.unwrap_or(usual) {
            _ if settings.view == View::Consistency => Colouring::Consistency,
            _ if settings.encoding != Encoding::Cable || !self.analysis.is_of_neurons() => Colouring::Consistency,
            Colouring::Confidence if self.consensus_cable.is_none() => Colouring::Consistency,
            colouring => colouring,
        }
    }

    /// A member node by node, if it is a neuron.
    pub fn cable(&self, member: MemberId) -> Option<&Outline> {
        self.member_cables[member.index()].as_ref()
    }

    /// The same, to be coloured by its consistency, and that at each node.
    pub fn coloured_cable(&self, member: &Member) -> Option<&(Outline, Vec<f32>)> {
        let neuron = member.shape.neuron()?;
        Some(self.coloured_cables[member.id.index()].get_or_init(|| {
            let coloured = member.cable_consistency.coloured(neuron);
            (self.placement.cable(&coloured.neuron, self.analysis.options.radius_scale()), coloured.consistency)
        }))
    }

    pub fn focus(&self, settings: &Settings) -> &Member {
        let members = &self.analysis.members;
        let chosen = members.iter().find(|member| Some(&member.file) == settings.focus.as_ref());
        chosen.or(members.iter().find(|member| member.rank == 1)).unwrap_or(&members[0])
    }

    /// Best first.
    pub fn shown<'a>(&'a self, settings: &Settings) -> Vec<&'a Member> {
        self.analysis.ranking().filter(|member| is_shown(member, settings)).collect()
    }

    /// The vertex of `to` that has the first label of a vertex of `from`.
    pub fn counterpart(&self, from: Subject, vertex: VertexId, to: Subject) -> Option<VertexId> {
        let labelled = self.shape(from).labelled();
        let label = || labelled.labels().find(|&label| labelled.vertex(label) == vertex);
        if from == to { Some(vertex) } else { label().map(|label| self.shape(to).labelled().vertex(label)) }
    }
}

pub fn is_shown(member: &Member, settings: &Settings) -> bool {
    settings.shown.get(&member.file).copied().unwrap_or(member.outlier.is_none())
}

/// Such as "copy of 2", which is the other's rank.
pub fn kinship(analysis: &Analysis, member: &Member) -> Option<String> {
    let kinship = member.kinship?;
    Some(format!("{} of {}", if kinship.is_copy { "copy" } else { "version" }, analysis.member(kinship.with).rank))
}

/// What turns a field's values into its tree's.
fn sign(analysis: &Analysis) -> f64 {
    if analysis.options.sweep == Sweep::Superlevel { -1.0 } else { 1.0 }
}

fn place(analysis: &Analysis) -> (Placement, Look) {
    let reference = analysis.consensus_shape.as_ref().unwrap_or(&analysis.center.shape);
    let fields = || analysis.members.iter().filter_map(|member| member.field.as_deref());
    let corners = fields().flat_map(|field| [field.position(0), field.position(field.values.len() - 1)]);
    let points = reference.pieces().into_iter().map(|piece| piece.ends[0]).chain(reference.positions()).chain(corners);
    let bounds = Bounds::around(points).expect("a tree has a vertex");

    let sign = sign(analysis);
    let heights =
        fields().flat_map(|field| &field.values).filter(|value| value.is_finite()).map(|value| (*value, *value));
    let range = heights.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let lift =
        range.map(|(low, high)| (sign * low.midpoint(high), sign * RELIEF / if high > low { high - low } else { 1.0 }));
    let along_axis = [Look::X, Look::Y, Look::Z][figure::axis_to_look_along(figure::frame(analysis))];
    let look = match analysis.image {
        _ if lift.is_some() => Look::Oblique,
        Some(_) => Look::Z,
        None => along_axis,
    };
    let radius = Some(bounds.diagonal() / 2.0).filter(|&radius| radius > 0.0).unwrap_or(1.0);
    (Placement { middle: bounds.middle(), radius, lift }, look)
}

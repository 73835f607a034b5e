//! A 2D scalar field whose merge tree is exactly a given one.
//!
//! The plane is cut in two by a wall at the root's value, and each side again, down to one room for each leaf. A room
//! slopes from its walls to a pit at the leaf's value. Cuts and pits follow the leaves' positions as far as they can.

use std::ops::Range;

use super::embedding::diagram;
use crate::base::statistics::share;
use crate::geometry::{Bounds, Point};
use crate::source::field::Field;
use crate::tree::MergeTree;

const SMALLEST_SIDE: usize = 150;
const LARGEST_SIDE: usize = 1200;

/// Some sibling subtrees, and the cells they share.
struct Room {
    subtrees: Vec<usize>,
    cells: [Range<usize>; 2],
    /// The value of the wall before and after, along each axis.
    walls: [[f64; 2]; 2],
}

struct Plan<'a> {
    tree: &'a MergeTree,
    leaves: Vec<f64>,
    /// The sum of the leaves' coordinates below each vertex, each from 0 to 1.
    sums: [Vec<f64>; 2],
}

/// The field, and the cell of each leaf in depth-first order.
pub(crate) fn landscape(tree: &MergeTree) -> (Field, Vec<usize>) {
    let positions = tree.positions.clone().unwrap_or_else(|| diagram(tree));
    let origin = Bounds { min: Point::origin(), max: Point::origin() };
    let Bounds { min, max } = Bounds::around(tree.leaves().map(|leaf| positions[leaf.index()])).unwrap_or(origin);
    let of_leaves =
        |own: &dyn Fn(usize) -> f64| tree.forest.subtree_sums(|at| if tree.forest.is_leaf(at) { own(at) } else { 0.0 });
    let sums =
        [0, 1].map(|axis| of_leaves(&|at| 0.15 + 0.7 * share(positions[at][axis] - min[axis], max[axis] - min[axis])));
    let plan = Plan { tree, leaves: of_leaves(&|_| 1.0), sums };
    let mut sides =
        std::iter::successors(Some(SMALLEST_SIDE), |side| Some(2 * side)).take_while(|&side| side <= LARGEST_SIDE);
    let square = sides.find_map(|side| plan.build([side, side]));
    square.or_else(|| plan.build([2 * plan.leaves[0] as usize, 1])).expect("a row has room for every leaf and wall")
}

impl Plan<'_> {
    fn build(&self, size: [usize; 2]) -> Option<(Field, Vec<usize>)> {
        let rim = self.tree.values[0] + if self.tree.vertex_count() > 1 { self.tree.height() / 4.0 } else { 1.0 };
        let mut values = vec![rim; size[0] * size[1]];
        let mut pits = Vec::new();
        let mut rooms = vec![Room { subtrees: vec![0], cells: [0..size[0], 0..size[1]], walls: [[rim; 2]; 2] }];
        while let Some(mut room) = rooms.pop() {
            match room.subtrees[..] {
                [leaf] if self.tree.forest.is_leaf(leaf) => pits.push((leaf, self.dig(&room, leaf, size, &mut values))),
                [fork] => rooms.push(Room { subtrees: self.tree.forest.children(fork).collect(), ..room }),
                _ => {
                    let wall = self.tree.values[self.tree.forest.parent(room.subtrees[0])?];
                    let (axis, at, far) = self.cut(&mut room, size)?;
                    for across in room.cells[1 - axis].clone() {
                        values[if axis == 0 { across * size[0] + at } else { at * size[0] + across }] = wall;
                    }
                    let mut other = Room { subtrees: far, cells: room.cells.clone(), walls: room.walls };
                    (room.cells[axis].end, room.walls[axis][1]) = (at, wall);
                    (other.cells[axis].start, other.walls[axis][0]) = (at + 1, wall);
                    rooms.extend([room, other]);
                }
            }
        }
        pits.sort_unstable();
        Some((Field::on_unit_grid([size[0], size[1], 1], values), pits.into_iter().map(|(_, cell)| cell).collect()))
    }

    /// The axis and place of a wall, and the subtrees that leave `room` for its far side.
    fn cut(&self, room: &mut Room, size: [usize; 2]) -> Option<(usize, usize, Vec<usize>)> {
        let place = |subtree: usize, axis: usize| self.sums[axis][subtree] / self.leaves[subtree];
        let merit = |axis: usize| {
            let places = || room.subtrees.iter().map(|&subtree| place(subtree, axis));
            (0.1 + places().fold(0.0, f64::max) - places().fold(1.0, f64::min))
                * (room.cells[axis].len() - 1).pow(2) as f64
        };
        let axis = usize::from(merit(1) > merit(0));
        room.subtrees.sort_by(|&a, &b| place(a, axis).total_cmp(&place(b, axis)));
        let far = room.subtrees.split_off(room.subtrees.len() / 2);
        let [near_leaves, far_leaves] =
            [&room.subtrees, &far].map(|side| side.iter().map(|&subtree| self.leaves[subtree]).sum::<f64>());
        let Range { start, end } = room.cells[axis];
        let at = if size[1] == 1 {
            start + 2 * near_leaves as usize - 1
        } else {
            let at = start + ((end - start) as f64 * near_leaves / (near_leaves + far_leaves)) as usize;
            at.max(start + 1).min(end.checked_sub(2)?)
        };
        (at > start).then_some((axis, at, far))
    }

    /// Fills a leaf's room so that it falls from every side to one pit, and gives that cell.
    fn dig(&self, room: &Room, leaf: usize, size: [usize; 2], values: &mut [f64]) -> usize {
        let floor = self.tree.values[leaf];
        let pit = [0, 1].map(|axis| {
            let (Range { start, end }, margin) = (room.cells[axis].clone(), room.cells[axis].len() / 3);
            ((self.sums[axis][leaf] * size[axis] as f64) as usize).clamp(start + margin, end - 1 - margin)
        });
        let rise = |axis: usize, at: usize| {
            let is_after = at > pit[axis];
            let reach =
                if is_after { room.cells[axis].end - pit[axis] } else { pit[axis] + 1 - room.cells[axis].start };
            let along = at.abs_diff(pit[axis]) as f64 / reach as f64;
            (room.walls[axis][usize::from(is_after)] - floor) * along * along * (3.0 - 2.0 * along)
        };
        for (x, y) in room.cells[1].clone().flat_map(|y| room.cells[0].clone().map(move |x| (x, y))) {
            values[y * size[0] + x] = floor + rise(0, x).hypot(rise(1, y));
        }
        pit[1] * size[0] + pit[0]
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::options::Sweep;
    use crate::testing::rng;
    use crate::tree::{LabelledTree, VertexId, interleaving_distance};

    fn assert_round_trip(labelled: &LabelledTree) {
        let (field, pits) = landscape(&labelled.tree);
        let rebuilt = field.merge_tree(Sweep::Sublevel, 0.0, &mut Vec::new()).unwrap();
        assert_eq!(rebuilt.tree.leaves().count(), pits.len());
        let at = pits
            .iter()
            .map(|&pit| VertexId::at(rebuilt.ids.iter().position(|id| id.0 == pit as u64).unwrap()))
            .collect();
        let leaves = LabelledTree { tree: labelled.tree.clone(), at: labelled.tree.leaves().collect() };
        assert_eq!(interleaving_distance(&leaves, &LabelledTree { tree: rebuilt.tree, at }), 0.0);
    }

    #[test]
    fn the_fields_merge_tree_is_the_tree_it_was_made_from() {
        for seed in 0..25 {
            let (mut rng, size) = (rng(seed), 1 + 3 * seed as usize);
            let entries: Vec<f64> = (0..size * size).map(|_| rng.random_range(10..300).into()).collect();
            let entry = |i: usize, j: usize| if i == j { (i % 7) as f64 } else { entries[i.min(j) * size + i.max(j)] };
            assert_round_trip(&LabelledTree::from_matrix(size, entry).unwrap());
        }
    }

    #[test]
    fn a_comb_too_long_for_a_square_still_fits() {
        assert_round_trip(
            &LabelledTree::from_matrix(2500, |i, j| if i == j { 0.0 } else { 1.0 + i.max(j) as f64 }).unwrap(),
        );
    }
}

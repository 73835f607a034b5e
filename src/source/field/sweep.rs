//! The merge tree of a field: cells join in order of value, each with its 4 or 6 face neighbours.

use arborage_swc::NodeId;
use rayon::prelude::*;

use super::Field;
use crate::base::error::Problem;
use crate::base::limits::MAX_NODES;
use crate::options::Sweep;
use crate::source::NamedTree;
use crate::tree::{DisjointSets, Label, LabelledTree, Link, NONE};

/// The basin of one minimum ends at a saddle, in the basin of a deeper one. All three are places in the sweep.
struct Merge {
    minimum: usize,
    saddle: usize,
    deeper: usize,
}

impl Field {
    /// Leaves are minima of at least `prune` persistence; a flat minimum is one leaf. A vertex's id is its cell.
    pub(crate) fn merge_tree(
        &self,
        sweep: Sweep,
        prune: f64,
        warnings: &mut Vec<Problem>,
    ) -> Result<NamedTree, Problem> {
        let sign = if sweep == Sweep::Superlevel { -1.0 } else { 1.0 };
        let order = self.cells_in_order(sign);
        let value = |place: usize| sign * self.values[order[place] as usize] + 0.0;
        let persists =
            |minimum: usize, saddle: usize| value(saddle) > value(minimum) && value(saddle) - value(minimum) >= prune;
        let (mut merges, mut basins) = self.merges(&order, persists);

        // Regions that the mask divides never meet, so they are joined at the very top.
        let top = order.len() - 1;
        let islands: Vec<_> = (1..order.len()).filter(|&place| basins.find(place) == place).collect();
        if !islands.is_empty() {
            warnings.push(Problem::doubt(format!(
                "the mask leaves {} separate regions; they join at the root",
                islands.len() + 1
            )));
        }
        merges.extend(islands.into_iter().filter(|&minimum| persists(minimum, top)).map(|minimum| Merge {
            minimum,
            saddle: top,
            deeper: 0,
        }));
        if 2 * merges.len() >= MAX_NODES {
            return Err(Problem::too_large(format!(
                "has {} extrema, which is past the limit; drop noise with `prune`",
                merges.len() + 1
            )));
        }

        merges.sort_unstable_by_key(|merge| merge.minimum);
        let minima: Vec<usize> = std::iter::once(0).chain(merges.iter().map(|merge| merge.minimum)).collect();
        let label = |place: usize| minima.partition_point(|&minimum| minimum < place) as u32;
        let links: Vec<_> = merges
            .iter()
            .zip(1..)
            .map(|(merge, own)| Link { value: value(merge.saddle), ends: [own, label(merge.deeper)] })
            .collect();
        let mut labelled = LabelledTree::from_links(minima.iter().map(|&place| value(place)).collect(), links.clone());

        let mut cells = vec![0; labelled.tree.vertex_count()];
        for (link, merge) in links.iter().zip(&merges) {
            let [a, b] = link.ends.map(|end| labelled.vertex(Label(end)));
            cells[labelled.tree.ancestor(a, b).index()] = order[merge.saddle];
        }
        labelled.at.iter().zip(&minima).for_each(|(vertex, &place)| cells[vertex.index()] = order[place]);
        labelled.tree.positions = Some(cells.iter().map(|&cell| self.position(cell as usize)).collect());
        let ids = cells.into_iter().map(|cell| NodeId(cell.into())).collect();
        Ok(NamedTree { tree: labelled.tree, ids, labels: Vec::new(), is_drawing: false })
    }

    fn cells_in_order(&self, sign: f64) -> Vec<u32> {
        let key = |(&value, cell): (&f64, u32)| {
            // Flipped so that the bits sort as the numbers do, and split so that an entry takes 12 bytes and not 16.
            let bits = (sign * value + 0.0).to_bits();
            let bits = if bits >> 63 == 1 { !bits } else { bits | 1 << 63 };
            value.is_finite().then_some(((bits >> 32) as u32, bits as u32, cell))
        };
        let mut keys = Vec::with_capacity(self.values.len());
        keys.extend(self.values.iter().zip(0..).filter_map(key));
        keys.par_sort_unstable_by_key(|&(high, low, cell)| {
            u128::from(high) << 64 | u128::from(low) << 32 | u128::from(cell)
        });
        keys.iter().map(|&(.., cell)| cell).collect()
    }

    fn merges(&self, order: &[u32], persists: impl Fn(usize, usize) -> bool) -> (Vec<Merge>, DisjointSets) {
        let mut places = vec![NONE; self.values.len()];
        order.iter().zip(0..).for_each(|(&cell, place)| places[cell as usize] = place);
        let [width, height, depth] = self.size.map(|cells| cells as u32);
        let neighbours = |&cell: &u32| {
            let mut found = [NONE; 6];
            let axes = [
                (cell % width, width, 1),
                (cell / width % height, height, width),
                (cell / width / height, depth, width * height),
            ];
            for (found, (at, size, stride)) in found.chunks_mut(2).zip(axes) {
                found[0] = if at > 0 { places[(cell - stride) as usize] } else { NONE };
                found[1] = if at + 1 < size { places[(cell + stride) as usize] } else { NONE };
            }
            found
        };
        // Sets are named by their smallest element, which here is their deepest minimum.
        let mut basins = DisjointSets::new(order.len());
        let mut merges = Vec::new();
        // Looking up neighbours misses the cache but needs no order, so it runs ahead in parallel.
        let ahead = order.chunks(1 << 16).flat_map(|cells| cells.par_iter().map(neighbours).collect::<Vec<_>>());
        for (saddle, found) in ahead.enumerate() {
            let mut own = saddle;
            for earlier in found.into_iter().map(|place| place as usize).filter(|&place| place < saddle) {
                let other = basins.find(earlier);
                let (deeper, minimum) = (own.min(other), own.max(other));
                if basins.join(deeper, minimum) && minimum != saddle && persists(minimum, saddle) {
                    merges.push(Merge { minimum, saddle, deeper });
                }
                own = deeper;
            }
        }
        (merges, basins)
    }
}

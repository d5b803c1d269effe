//! The order in which a search should decide the vertices of a decomposition: from the top down.
//!
//! Each decision costs a search a look at all that is left, so going down a path of n bags takes n² steps. A long,
//! thin tree is therefore cut in its middle first, and so are its pieces, which makes that n log n. A cut multiplies
//! the cases of a piece by those of the cut's bag, so it is made only where the piece is much larger than that.

use super::Decomposition;

/// A piece is cut if it has more than this many nodes for each assignment of the bag in its middle.
const NODES_PER_CASE: f64 = 32.0;

/// How the nodes below the cuts are ranked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Descent {
    /// Vertices in independent pieces have the same ranks.
    ByLevel,
    DepthFirst,
}

impl Decomposition {
    /// For each vertex, its rank in that order.
    pub(crate) fn depths(&self, descent: Descent) -> Vec<u32> {
        let cuts = self.cut_ranks();
        let below_cuts = cuts.iter().flatten().max().map_or(0, |last| last + 1);
        let mut node_depths = vec![below_cuts; self.len()];
        let mut depths = vec![0; self.forgotten.items().len()];
        for node in (0..self.len()).rev() {
            for &vertex in &self.forgotten[node] {
                depths[vertex as usize] = match descent {
                    Descent::ByLevel => node_depths[node],
                    Descent::DepthFirst => below_cuts + (self.root() - node) as u32,
                };
            }
            if let Some(rank) = cuts[node] {
                for vertex in self.bag(node) {
                    depths[vertex as usize] = depths[vertex as usize].min(rank);
                }
            } else {
                for &child in &self.children[node] {
                    node_depths[child as usize] = node_depths[node] + 1;
                }
            }
        }
        depths
    }

    /// For each node at which the tree is cut, the number of cuts that come before it.
    fn cut_ranks(&self) -> Vec<Option<u32>> {
        let mut ranks = vec![None; self.len()];
        // The nodes in each node's subtree that are in its piece. The root's empty bag is no cut.
        let mut sizes = vec![0usize; self.len()];
        for rank in 0.. {
            let mut is_top = vec![true; self.len()];
            for (node, children) in self.children.iter().enumerate() {
                sizes[node] = 0;
                if ranks[node].is_none() && node != self.root() {
                    sizes[node] = 1 + children.iter().map(|&child| sizes[child as usize]).sum::<usize>();
                    for &child in children {
                        is_top[child as usize] = false;
                    }
                }
            }
            let mut has_cut = false;
            for top in (0..self.len()).filter(|&node| is_top[node] && sizes[node] > 0) {
                let mut middle = top;
                while let Some(&heavy) =
                    self.children[middle].iter().find(|&&child| 2 * sizes[child as usize] > sizes[top])
                {
                    middle = heavy as usize;
                }
                if sizes[top] as f64 > NODES_PER_CASE * (self.bag(middle).count() as f64).exp2() {
                    ranks[middle] = Some(rank);
                    has_cut = true;
                }
            }
            if !has_cut {
                break;
            }
        }
        ranks
    }
}

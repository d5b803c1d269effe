//! A circuit in which the sweeps or the growth have let one set of solutions stand for its renamings.
//!
//! Each *swap* is a symmetry of the theory, and has a literal of its own. That stands in a product after the factors that were
//! recorded before the renaming, and before those that have the new names. So a path still stands for one solution, but only once
//! its swaps are undone. Such a circuit serves for draws and for counted marginals, and for nothing else.

use num_bigint::BigUint;
use petgraph::unionfind::UnionFind;

use super::Circuit;
use crate::theory::Lit;

/// The pairs of literals that change places.
pub(crate) type Swap = Vec<[Lit; 2]>;

impl Circuit {
    /// An empty circuit, in which the variables after the first `var_count` stand for the `swaps`.
    pub(crate) fn with_swaps(var_count: usize, swaps: Vec<Swap>) -> Self {
        let empty = Circuit::new(var_count + swaps.len());
        Circuit { swaps, ..empty }
    }

    /// Takes in a literal of a path, whose later ones are those that `holds` has.
    pub(super) fn mark(&self, literal: usize, holds: &mut [bool]) {
        match (literal / 2 + self.swaps.len()).checked_sub(self.literal_count / 2) {
            Some(swap) => self.swaps[swap].iter().for_each(|[a, b]| holds.swap(a.index(), b.index())),
            None => holds[literal] = true,
        }
    }

    /// Turns the number of paths with each literal into the number of solutions with it. Renaming keeps a literal in its orbit
    /// under the swaps, so the sum over an orbit is right already. By symmetry, each of its literals has an equal part of that.
    pub fn undo_swaps(&self, counts: &mut [BigUint]) {
        let mut orbits = UnionFind::<usize>::new(self.literal_count);
        self.swaps.iter().flatten().for_each(|[a, b]| _ = orbits.union(a.index(), b.index()));
        let mut members: Vec<(usize, usize)> = orbits.into_labeling().into_iter().zip(0..).collect();
        members.sort_unstable();
        for orbit in members.chunk_by(|a, b| a.0 == b.0).filter(|orbit| orbit.len() > 1) {
            let part = orbit.iter().map(|&(_, literal)| &counts[literal]).sum::<BigUint>() / orbit.len();
            orbit.iter().for_each(|&(_, literal)| counts[literal].clone_from(&part));
        }
    }
}

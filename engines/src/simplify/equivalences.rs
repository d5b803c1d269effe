//! Literals that imply each other through binary clauses become one.
//!
//! The clause `a | b` gives the edges `!a -> b` and `!b -> a`. The literals of a strongly connected component have
//! the same value in each solution, so the least stands for all. A component with `a` and `!a` leaves no solution.

use super::{Outcome, Simplifier};
use crate::base::components::cyclic_components;
use crate::base::halt::Halt;
use crate::theory::Lit;

impl Simplifier<'_> {
    pub(super) fn merge_equivalences(&mut self) -> Outcome {
        let edge = |from: Lit, to: Lit| (from.index() as u32, to.index() as u32);
        let binaries = self.theory.clauses.iter().filter(|clause| clause.len() == 2);
        let edges: Vec<_> =
            binaries.flat_map(|pair| [edge(!pair[0], pair[1]), edge(!pair[1], pair[0])]).collect();
        let before = self.changes;
        for mut class in cyclic_components(2 * self.theory.var_count(), &edges) {
            class.sort_unstable();
            let class: Vec<Lit> = class.into_iter().map(|index| Lit::new(index as usize)).collect();
            if class.windows(2).any(|pair| pair[0] == !pair[1]) {
                return Err(Halt::Empty);
            }
            // Each class has a mirror image, which says the same.
            if class[0].is_positive() {
                let place = |literal: Lit| self.theory.places[literal.var().index()].0;
                for &literal in &class[1..] {
                    self.images[literal.var().index()] = class[0].signed(literal.is_positive());
                    self.places.union(place(class[0]), place(literal));
                    self.changes += 1;
                }
            }
        }
        if self.changes > before {
            self.substitute();
        }
        Ok(())
    }
}

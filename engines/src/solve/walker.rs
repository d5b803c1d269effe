//! Splits the tree of decisions into cubes of about equal work, for threads and for slices alike.
//!
//! Where solutions are listed, work is in proportion to the leaves of that tree. Random walks estimate those (Knuth,
//! "Estimating the efficiency of backtrack programs", 1975). Nothing here depends on the clock or the threads.

use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::Result;
use crate::base::budget::Budget;
use crate::decompose::Descent;
use crate::tables::Layout;
use crate::theory::{Conflict, Lit, Propagator, Theory, Var};

/// The random walks for the weight of a cube, and the variables among which its split is chosen.
const WALKS: usize = 6;
const CANDIDATES: usize = 32;

/// A walk ends at this many leaves.
const MOST_LEAVES: f64 = 1e36;

/// A walk may take this effort, and so much more for each variable. One that takes more, as through one of many, would
/// take quadratic time. Its tree counts as out of reach.
const WALK_EFFORT: u64 = 3_000_000;
const WALK_EFFORT_PER_VARIABLE: u64 = 100;

/// A cube with its share of the whole work.
pub struct Weighed {
    pub(super) share: f64,
    pub(super) literals: Vec<Lit>,
}

/// Explores the tree of decisions by propagation alone.
pub(super) struct Walker {
    propagator: Propagator,
    /// The variables that may be decided, from the top of the decomposition.
    order: Vec<Lit>,
    rng: Rng,
}

impl Walker {
    /// It decides only the variables that it `may_cut`. Fails if propagation refutes `theory`.
    pub(super) fn new(
        theory: &Theory,
        may_cut: impl Fn(Var) -> bool,
        layout: Option<&Layout>,
    ) -> Result<Self, Conflict> {
        let mut order: Vec<Lit> = theory.vars().filter(|&var| may_cut(var)).map(Var::positive).collect();
        if let Some(depths) = layout.map(|layout| layout.depths(Descent::ByLevel)) {
            order.sort_by_key(|literal| depths[literal.var().index()]);
        }
        Ok(Walker { propagator: Propagator::new(theory)?, order, rng: Rng::with_seed(0) })
    }

    /// Decides `literal`, or returns false if propagation refutes it.
    fn try_decide(&mut self, literal: Lit) -> bool {
        if self.propagator.assignment.is_false(literal) {
            return false;
        }
        let level = self.propagator.assignment.level();
        self.propagator.assignment.decide(literal);
        let holds = self.propagator.propagate().is_ok();
        if !holds {
            self.propagator.backtrack(level);
        }
        holds
    }

    fn enter(&mut self, cube: &[Lit]) -> bool {
        self.propagator.backtrack(0);
        cube.iter().all(|&literal| self.try_decide(literal))
    }

    /// The share of the tree that the true branch of `literal` is taken to have, by how much each branch assigns.
    /// Walks that follow it vary far less than even ones. `None` if neither branch survives.
    fn balance(&mut self, literal: Lit) -> Option<f64> {
        let (level, before) = (self.propagator.assignment.level(), self.propagator.assignment.trail().len());
        let [if_true, if_false] = [literal, !literal].map(|side| {
            let room = if self.try_decide(side) {
                1.0 / ((self.propagator.assignment.trail().len() - before) as f64).sqrt()
            } else {
                0.0
            };
            self.propagator.backtrack(level);
            room
        });
        (if_true + if_false > 0.0).then(|| if_true / (if_true + if_false))
    }

    /// About the number of leaves below `cube`.
    pub(super) fn weigh(&mut self, cube: &[Lit]) -> f64 {
        let mut total = 0.0;
        for _ in 0..WALKS {
            let (mut leaves, mut position) = (1.0, 0);
            let mut goes_on = self.enter(cube);
            let end =
                self.propagator.effort + WALK_EFFORT + WALK_EFFORT_PER_VARIABLE * self.order.len() as u64;
            while goes_on
                && leaves < MOST_LEAVES
                && let Some(&literal) = self.order.get(position)
            {
                if self.propagator.effort > end {
                    return MOST_LEAVES;
                }
                position += 1;
                if self.propagator.assignment.is_open(literal) {
                    let Some(chance) = self.balance(literal) else { break };
                    let is_true = self.rng.f64() < chance;
                    leaves /= if is_true { chance } else { 1.0 - chance };
                    goes_on = self.try_decide(literal.signed(is_true));
                }
            }
            total += leaves;
        }
        total / WALKS as f64
    }

    /// The variable at which `cube` splits most evenly.
    fn choose(&mut self, cube: &[Lit]) -> Option<Lit> {
        if !self.enter(cube) {
            return None;
        }
        let open = self.order.iter().copied().filter(|&literal| self.propagator.assignment.is_open(literal));
        let candidates: Vec<Lit> = open.take(CANDIDATES).collect();
        let skews = candidates
            .into_iter()
            .filter_map(|literal| Some(((self.balance(literal)? - 0.5).abs(), literal)));
        skews.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, literal)| literal)
    }

    /// Splits the heaviest cube until there are `count`. Returns them with the heaviest first.
    pub(super) async fn split(&mut self, count: usize, budget: &Budget) -> Result<Vec<Weighed>> {
        let leaves = self.weigh(&[]);
        let (mut open, mut closed) = (BinaryHeap::from([(leaves.to_bits(), Vec::new())]), Vec::new());
        while open.len() + closed.len() < count
            && let Some((weight, cube)) = open.pop()
        {
            let Some(literal) = self.choose(&cube) else {
                closed.push((weight, cube));
                continue;
            };
            for side in [literal, !literal] {
                budget.spend(std::mem::take(&mut self.propagator.effort) + 1)?;
                budget.pause_if_due().await;
                let half = [&cube[..], &[side]].concat();
                open.push((self.weigh(&half).to_bits(), half));
            }
        }
        closed.extend(open);
        closed.sort_by(|a, b| b.cmp(a));
        let total: f64 = closed.iter().map(|&(weight, _)| f64::from_bits(weight)).sum();
        Ok(closed
            .into_iter()
            .map(|(weight, literals)| Weighed { share: f64::from_bits(weight) / total, literals })
            .collect())
    }
}

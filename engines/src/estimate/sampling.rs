//! Draws from a relaxation, and checks each draw against the program.
//!
//! The solutions of a relaxation include those of the program, so their weight is a proven upper bound. The program's
//! is that times the probability that a draw is a hit.

use std::task::Poll;

use num_bigint::BigUint;
use num_traits::Zero;
use rayon::prelude::*;

use super::Bracket;
use super::confidence::hit_rate;
use crate::base::budget::{Budget, Turn};
use crate::base::float::Float;
use crate::base::halt::Halt;
use crate::base::pause::resume;
use crate::base::tuning::Tuning;
use crate::circuit::{Circuit, Sampler};
use crate::solver::Solver;
use crate::theory::{Lit, Theory};

/// The draws of a batch are dealt out to this many solvers on any machine, so that a seed repeats.
const CHECKERS: usize = 4;

/// The most draws in a batch, and the effort that a solver may spend before the engine can pause.
const LARGEST_BATCH: u64 = 1024;
const SLICE_EFFORT: u64 = 1_000_000;

/// Solvers of the program's theory, which threads run side by side.
pub(crate) struct Checkers<'a> {
    solvers: Vec<Solver<'a>>,
    accounts: &'a [Budget; CHECKERS],
    /// The literals that a draw gives a value.
    literals: &'a [Lit],
    budget: &'a Budget,
}

pub(crate) struct Relaxation {
    circuit: Circuit,
    /// What the literals of the [`Checkers`] are in the circuit.
    literals: Vec<Lit>,
    /// `None` if all its solutions weigh nothing.
    sampler: Option<Sampler>,
    pub(crate) total: Float,
    pub(crate) hits: u64,
    pub(crate) draws: u64,
    risk: f64,
}

impl Relaxation {
    /// `weights` has that of each literal of the circuit. All its bounds together are wrong with probability `risk`.
    pub(crate) fn new(
        circuit: Circuit,
        literals: Vec<Lit>,
        weights: &[BigUint],
        risk: f64,
        seed: u64,
        budget: &Budget,
    ) -> Result<Self, Halt> {
        let weight = |literal: Lit| Float::from(&weights[literal.index()]);
        let total = circuit.total(&weight, budget)? * weight(Lit::TRUE);
        let sampler = Sampler::new(&circuit, |literal| weights[literal.index()].clone(), seed, budget)?;
        Ok(Relaxation { circuit, literals, sampler, total, hits: 0, draws: 0, risk })
    }

    /// Draws and checks one batch. Only whole batches count: the draws whose checks end first are no fair sample.
    pub(crate) async fn draw_batch(
        &mut self,
        checkers: &mut Checkers<'_>,
        bracket: &Bracket,
    ) -> Result<(), Halt> {
        bracket.prove(Float::zero(), Some(self.total));
        let Some(sampler) = &mut self.sampler else { return Ok(()) };
        let mut draws = Vec::new();
        for _ in 0..(self.draws / 8).clamp(CHECKERS as u64, LARGEST_BATCH) {
            let holds = sampler.draw(&self.circuit, checkers.budget)?;
            checkers.budget.spend(8 * holds.len() as u64)?;
            let pairs = checkers.literals.iter().zip(&self.literals);
            draws.push(pairs.map(|(theirs, own)| theirs.signed(holds[own.index()])).collect());
        }
        self.hits += checkers.count_hits(&draws).await?;
        self.draws += draws.len() as u64;
        let (least, most) = hit_rate(self.hits, self.draws, self.risk);
        bracket.narrow(self.total * Float::of(least), Some(self.total * Float::of(most)));
        Ok(())
    }
}

impl<'a> Checkers<'a> {
    /// Each solver has an account of its own, so that where it pauses does not depend on the others.
    pub(crate) fn accounts(budget: &Budget) -> [Budget; CHECKERS] {
        std::array::from_fn(|_| budget.for_engine())
    }

    pub(crate) async fn new(
        theory: &Theory,
        literals: &'a [Lit],
        accounts: &'a [Budget; CHECKERS],
        tuning: &'a Tuning,
        budget: &'a Budget,
    ) -> Result<Self, Halt> {
        let mut solvers = Vec::new();
        for account in accounts {
            solvers.push(Solver::new(theory, tuning, account)?);
            budget.spend(account.effort())?;
            budget.pause_if_due().await;
        }
        Ok(Checkers { solvers, accounts, literals, budget })
    }

    /// How many of the `draws` some solution has.
    async fn count_hits(&mut self, draws: &[Vec<Lit>]) -> Result<u64, Halt> {
        let shares = draws.chunks(draws.len().div_ceil(CHECKERS));
        let mut lanes: Vec<_> = self
            .solvers
            .iter_mut()
            .zip(shares)
            .map(|(solver, own)| Box::pin(count_possible(solver, own)))
            .collect();
        let mut hits = 0;
        while !lanes.is_empty() {
            let effort = || self.accounts.iter().map(Budget::effort).sum::<u64>();
            let before = effort();
            for account in self.accounts {
                account.begin_turn(Turn::Effort(SLICE_EFFORT), usize::MAX);
            }
            let states: Vec<_> = match self.budget.pool(draws.len() > 16 * CHECKERS) {
                Some(pool) => {
                    pool.run(|| lanes.par_iter_mut().map(|lane| resume(lane.as_mut())).collect())?
                }
                None => lanes.iter_mut().map(|lane| resume(lane.as_mut())).collect(),
            };
            for (index, state) in states.into_iter().enumerate().rev() {
                if let Poll::Ready(found) = state {
                    hits += found?;
                    drop(lanes.remove(index));
                }
            }
            self.budget.spend(effort() - before + 1)?;
            self.budget.pause_if_due().await;
        }
        Ok(hits)
    }
}

async fn count_possible(solver: &mut Solver<'_>, draws: &[Vec<Lit>]) -> Result<u64, Halt> {
    let mut hits = 0;
    for draw in draws {
        hits += u64::from(solver.allows(draw).await?);
    }
    Ok(hits)
}

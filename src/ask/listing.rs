//! Lists answer sets as soon as the solver has them, and goes on from a compiled form if one is finished first.

use std::ops::ControlFlow;

use bitvec::vec::BitVec;
use engines::base::value::Cost;
use engines::circuit::{Enumerator, Possible};
use engines::solve::{Demand, Goal, Piece, solve_listing};
use rustc_hash::FxHashMap;

use super::Task;
use crate::Result;

/// An answer set as [`Subject::enumerate`](crate::Subject::enumerate) hands it out.
#[derive(Debug)]
#[non_exhaustive]
pub struct Listed<'a> {
    /// What it shows, in the order in which the program first shows those names.
    pub names: Vec<&'a [u8]>,
    /// Its cost at each minimize level, most significant first.
    pub cost: &'a [i128],
    /// Whether the next one may take a while, so that buffered output should be flushed.
    pub ends_batch: bool,
}

impl Task<'_> {
    /// Hands `visit` each optimal answer set, with the truth of each of the task's literals in it.
    pub(crate) fn list(&self, mut visit: impl FnMut(&BitVec, Listed<'_>) -> ControlFlow<()>) -> Result<()> {
        let (strategy, budget, levels) = (&self.options.strategy, &self.budget, self.levels());
        let unassumed = self.unassumed_optimum(Piece::default(), None)?;
        let is_optimal = |cost: &Cost| unassumed.as_ref().is_none_or(|best| best.cost == *cost);
        let mut show = |truths: &BitVec, cost: &[i128], ends_batch: bool| {
            let shown = self.names.iter().take(self.shown).filter(|&(_, &index)| truths[index]);
            visit(truths, Listed { names: shown.map(|(name, _)| &name[..]).collect(), cost, ends_batch })
        };

        let mut delivered = Delivered {
            times: FxHashMap::default(),
            room: strategy.tuning.delivered_bytes.min(budget.memory() / 8),
        };
        let mut listener = |cost: &Cost, batch: Vec<BitVec>| {
            let (mut demand, size, unpacked) = (Demand::Any, batch.len(), levels.unpack(cost));
            for (truths, number) in batch.into_iter().zip(1..) {
                if !is_optimal(cost) || show(&truths, &unpacked, number == size).is_break() {
                    return Demand::Nothing;
                }
                demand = delivered.note(truths);
            }
            demand
        };
        let answer =
            solve_listing(&self.constrained(), self.question(Goal::List), &mut listener, strategy, budget)?;
        let Some(circuit) = answer.circuit.filter(|_| is_optimal(&answer.value.cost)) else { return Ok(()) };

        let cost = levels.unpack(&answer.value.cost);
        let mut enumerator = Enumerator::new(&circuit, circuit.totals(&|_| Possible(true), budget)?);
        while let Some(holds) = enumerator.next(&circuit) {
            budget.spend(holds.len() as u64)?;
            let truths = answer.literals.iter().map(|literal| holds[literal.index()]).collect();
            if !delivered.strike_off(&truths) && show(&truths, &cost, false).is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// The answer sets that the solver has listed. Those that differ in hidden atoms only look the same, so it does not
/// matter which of them the circuit leaves out, as long as it leaves out as many.
struct Delivered {
    times: FxHashMap<BitVec, u64>,
    /// The bytes that they may still take.
    room: usize,
}

impl Delivered {
    fn note(&mut self, truths: BitVec) -> Demand {
        self.room = self.room.saturating_sub(truths.len() / 8 + 3 * size_of::<(BitVec, u64)>());
        if self.room == 0 {
            self.times = FxHashMap::default();
            return Demand::OneByOne;
        }
        *self.times.entry(truths).or_default() += 1;
        Demand::Any
    }

    /// Whether such an answer set has been listed, and not yet struck off.
    fn strike_off(&mut self, truths: &BitVec) -> bool {
        let Some(times @ 1..) = self.times.get_mut(truths) else { return false };
        *times -= 1;
        true
    }
}

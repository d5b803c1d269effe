//! Weighted sums with lower bounds: "if the guard holds, the true terms weigh at least this much".
//!
//! All bounds on one set of terms share a sum, so a false term is subtracted once however many there are. An upper
//! bound is a lower bound on the sum of the complements. Reasons are worked out only when a conflict asks for them.
//!
//! Invariant: the state of a sum accounts for exactly the literals that have been propagated.

use std::cmp::Reverse;

use super::Conflict;
use super::assignment::{Assignment, Reason};
use crate::theory::Lit;

#[derive(Clone, Copy)]
pub(crate) struct SumId(u32);

struct Sum {
    /// Heaviest first.
    terms: Vec<(Lit, u64)>,
    total: u128,
    /// The end of its bounds in [`Sums::bounds`], where they stand together, the highest first.
    bounds_end: u32,
    /// The terms that are false, in the order in which they became so.
    lost: Vec<(Lit, u64)>,
    state: State,
}

#[derive(Clone, Copy)]
struct State {
    /// The weight of the terms that are not false.
    reachable: u128,
    /// The bounds before this one are out of reach, and their guards are false.
    first_reachable: u32,
    /// The highest bound whose guard is true, or the end of the bounds.
    demanded: u32,
    /// The terms before this one are assigned.
    first_open: u32,
    lost: u32,
}

#[derive(Clone, Copy)]
struct Bound {
    sum: u32,
    guard: Lit,
    least: u128,
}

/// What a literal does to a sum when it becomes true.
#[derive(Clone, Copy)]
enum Effect {
    Loses { sum: u32, weight: u64 },
    Demands { bound: u32 },
}

/// The state of a sum before the literal at a position of the trail changed it.
struct Undo {
    position: u32,
    sum: u32,
    state: State,
}

#[derive(Default)]
pub(super) struct Sums {
    sums: Vec<Sum>,
    bounds: Vec<Bound>,
    /// For each literal, up to the last that has any.
    effects: Vec<Vec<Effect>>,
    undo: Vec<Undo>,
}

impl Sums {
    /// Adds a sum with its bounds, each a guard and the least weight. There must be no decision.
    pub(super) fn add(
        &mut self,
        terms: impl Iterator<Item = (Lit, u64)>,
        bounds: impl Iterator<Item = (Lit, u128)>,
        assignment: &mut Assignment,
    ) -> Result<Option<SumId>, Conflict> {
        // What is assigned holds for good. It is left out, so that it cannot be taken into account twice.
        let (mut open, mut certain) = (Vec::new(), 0);
        for (literal, weight) in terms {
            if assignment.is_true(literal) {
                certain += u128::from(weight);
            } else if assignment.is_open(literal) {
                open.push((literal, weight));
            }
        }
        let (sum, first) = (self.sums.len() as u32, self.bounds.len());
        for (guard, least) in bounds {
            if least >= certain && !assignment.is_false(guard) {
                self.bounds.push(Bound { sum, guard, least: least - certain });
            }
        }
        if self.bounds[first..].iter().all(|bound| bound.least == 0) {
            self.bounds.truncate(first);
            return Ok(None);
        }
        self.bounds[first..].sort_by_key(|bound| Reverse(bound.least));
        open.sort_by_key(|&(_, weight)| Reverse(weight));

        let bounds_end = self.bounds.len() as u32;
        let mut demanded = bounds_end;
        for bound in (first as u32..bounds_end).rev() {
            let guard = self.bounds[bound as usize].guard;
            if assignment.is_true(guard) {
                demanded = bound;
            } else {
                self.effects_of(guard).push(Effect::Demands { bound });
            }
        }
        for &(literal, weight) in &open {
            self.effects_of(!literal).push(Effect::Loses { sum, weight });
        }
        let total = open.iter().map(|&(_, weight)| u128::from(weight)).sum();
        let state =
            State { reachable: total, first_reachable: first as u32, demanded, first_open: 0, lost: 0 };
        self.sums.push(Sum { terms: open, total, bounds_end, lost: Vec::new(), state });
        self.sums[sum as usize].enforce(&self.bounds, assignment).map(|()| Some(SumId(sum)))
    }

    /// Raises all bounds of a sum. There must be no decision.
    pub(super) fn tighten(
        &mut self,
        sum: SumId,
        by: u128,
        assignment: &mut Assignment,
    ) -> Result<(), Conflict> {
        let (index, sum) = (sum.0, &mut self.sums[sum.0 as usize]);
        for bound in
            self.bounds[..sum.bounds_end as usize].iter_mut().rev().take_while(|bound| bound.sum == index)
        {
            bound.least += by;
        }
        sum.enforce(&self.bounds, assignment)
    }

    fn effects_of(&mut self, literal: Lit) -> &mut Vec<Effect> {
        if self.effects.len() <= literal.index() {
            self.effects.resize(literal.index() + 1, Vec::new());
        }
        &mut self.effects[literal.index()]
    }

    /// The number of sums that `literal` tightens.
    pub(super) fn reach(&self, literal: Lit) -> usize {
        self.effects.get(literal.index()).map_or(0, Vec::len)
    }

    /// Takes in the true literal at `position` of the trail.
    #[inline]
    pub(super) fn propagate(
        &mut self,
        position: usize,
        assignment: &mut Assignment,
        effort: &mut u64,
    ) -> Result<(), Conflict> {
        let literal = assignment.trail()[position];
        let Some(effects) = self.effects.get(literal.index()) else { return Ok(()) };
        *effort += 2 * effects.len() as u64;
        for &effect in effects {
            let index = match effect {
                Effect::Loses { sum, .. } => sum,
                Effect::Demands { bound } => self.bounds[bound as usize].sum,
            };
            let sum = &mut self.sums[index as usize];
            self.undo.push(Undo { position: position as u32, sum: index, state: sum.state });
            match effect {
                Effect::Loses { weight, .. } => {
                    sum.lost.truncate(sum.state.lost as usize);
                    sum.lost.push((!literal, weight));
                    sum.state.lost += 1;
                    sum.state.reachable -= u128::from(weight);
                }
                Effect::Demands { bound } => sum.state.demanded = sum.state.demanded.min(bound),
            }
            sum.enforce(&self.bounds, assignment)?;
        }
        Ok(())
    }

    /// Forgets the literals from `length` on.
    pub(super) fn backtrack(&mut self, length: usize) {
        while let Some(undo) = self.undo.pop_if(|undo| undo.position as usize >= length) {
            self.sums[undo.sum as usize].state = undo.state;
        }
    }

    /// Appends false literals that force `implied`, which is the negated guard of `bound` or, if `is_term`, a term.
    pub(super) fn explain(
        &self,
        bound: u32,
        implied: Lit,
        is_term: bool,
        assignment: &Assignment,
        into: &mut Vec<Lit>,
    ) {
        let Bound { sum, guard, mut least } = self.bounds[bound as usize];
        let sum = &self.sums[sum as usize];
        let mut lost = &sum.lost[..sum.state.lost as usize];
        if assignment.is_true(implied) {
            let position = assignment.position(implied.var());
            lost =
                &lost[..lost.partition_point(|(literal, _)| assignment.position(literal.var()) < position)];
        }
        let mut reachable = sum.total - lost.iter().map(|&(_, weight)| u128::from(weight)).sum::<u128>();
        if is_term {
            into.push(!guard);
            least += u128::from(sum.weight_of(implied));
        }
        // Terms are given back, the latest first, for as long as the bound stays out of reach.
        for &(literal, weight) in lost.iter().rev() {
            if reachable + u128::from(weight) < least && assignment.level_of(literal.var()) > 0 {
                reachable += u128::from(weight);
            } else {
                into.push(literal);
            }
        }
    }
}

impl Sum {
    #[inline]
    fn enforce(&mut self, bounds: &[Bound], assignment: &mut Assignment) -> Result<(), Conflict> {
        let state = &mut self.state;
        while state.first_reachable < self.bounds_end {
            let Bound { guard, least, .. } = bounds[state.first_reachable as usize];
            if least <= state.reachable {
                break;
            }
            let reason = Reason::Unreachable(state.first_reachable);
            if assignment.is_true(guard) {
                return Err(Conflict { literal: !guard, reason });
            } else if assignment.is_open(guard) {
                assignment.assign(!guard, reason);
            }
            state.first_reachable += 1;
        }
        if state.demanded < self.bounds_end {
            let slack = state.reachable - bounds[state.demanded as usize].least;
            while let Some(&(literal, weight)) = self.terms.get(state.first_open as usize)
                && u128::from(weight) > slack
            {
                if assignment.is_open(literal) {
                    assignment.assign(literal, Reason::Needed(state.demanded));
                }
                state.first_open += 1;
            }
        }
        Ok(())
    }

    /// The heaviest weight that `literal` has among the terms.
    fn weight_of(&self, literal: Lit) -> u64 {
        let lightest = self.terms[self.terms.len() - 1].1;
        let mut heavier = self.terms.iter().take_while(|&&(_, weight)| weight > lightest);
        heavier.find(|&&(own, _)| own == literal).map_or(lightest, |&(_, weight)| weight)
    }
}

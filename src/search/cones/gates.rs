//! A program as free choices, gates that compute all else from them, and demands on the gates.
//!
//! Invariant: no cycle of gates passes a negation. So each assignment of the choices gives every gate one value,
//! by least fixpoints from the bottom up. The assignments that meet the demands are the answer sets, one to one.

use std::collections::VecDeque;

use crate::base::components::cyclic_components;
use crate::base::lists::Lists;
use crate::theory::{Lit, Occurrence, Var};

/// Variable 0 is the constant. Any other is a choice if it has no inputs, and else a gate, which is true when its
/// true inputs weigh its bound or more.
#[derive(Default)]
pub(super) struct Wiring {
    pub(super) inputs: Vec<Vec<(Lit, u32)>>,
    pub(super) bounds: Vec<u64>,
    /// The literals that must be true.
    pub(super) demands: Vec<Lit>,
    /// The choices that must agree with a gate.
    pub(super) guesses: Vec<Var>,
}

pub(crate) struct Gates {
    pub(super) inputs: Lists<(Lit, u32)>,
    pub(super) bounds: Vec<u64>,
    pub(super) demands: Vec<Lit>,
    pub(super) guesses: Vec<Var>,
    /// For each literal, the gates that read it.
    pub(super) readers: Lists<Occurrence>,
    pub(super) traits: Vec<Traits>,
    /// For each variable, its position in a breadth-first walk from the demands.
    pub(super) ranks: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub(super) is_choice: bool,
    pub(super) is_on_cycle: bool,
    /// Whether it is a gate, and neither a conjunction nor a disjunction.
    pub(super) is_sum: bool,
}

impl Gates {
    pub(super) fn new(Wiring { inputs, bounds, demands, guesses }: Wiring) -> Self {
        let inputs: Lists<(Lit, u32)> = inputs.into_iter().collect();
        let mut traits = Vec::new();
        for (own, &bound) in inputs.iter().zip(&bounds) {
            let is_plain =
                own.iter().all(|&(_, weight)| weight == 1) && (bound == 1 || bound == own.len() as u64);
            traits.push(Traits {
                is_choice: own.is_empty(),
                is_on_cycle: false,
                is_sum: !own.is_empty() && !is_plain,
            });
        }
        let wires = || inputs.pairs().map(|(gate, &(literal, weight))| (literal, gate as u32, weight));
        let edges: Vec<(u32, u32)> =
            wires().map(|(literal, gate, _)| (literal.var().index() as u32, gate)).collect();
        for var in cyclic_components(inputs.len(), &edges).into_iter().flatten() {
            traits[var as usize].is_on_cycle = true;
        }
        let readers = wires().map(|(literal, rule, weight)| (literal.index(), Occurrence { rule, weight }));
        let readers = Lists::grouped(2 * inputs.len(), readers);
        Gates { ranks: ranks(&inputs, &demands), inputs, bounds, demands, guesses, readers, traits }
    }

    /// The number of variables, the constant included.
    pub(crate) fn var_count(&self) -> usize {
        self.bounds.len()
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        (1..self.var_count()).map(Var::new)
    }

    #[inline]
    pub(super) fn is_choice(&self, var: Var) -> bool {
        self.traits[var.index()].is_choice
    }

    #[inline]
    pub(super) fn is_on_cycle(&self, var: Var) -> bool {
        self.traits[var.index()].is_on_cycle
    }

    pub(crate) fn choice_count(&self) -> usize {
        self.vars().filter(|&var| self.is_choice(var)).count()
    }

    /// Whether there are two choices or more for each demand and each sum. With fewer, as in a puzzle, learning pays more
    /// than dropping what no demand depends on.
    pub(crate) fn is_loose(&self) -> bool {
        let sums = self.traits.iter().filter(|traits| traits.is_sum).count();
        2 * (self.demands.len() + sums) <= self.choice_count()
    }

    pub(crate) fn has_cycle(&self) -> bool {
        self.vars().any(|var| self.is_on_cycle(var))
    }

    /// The share of the conjunctions that read two gates or more. That such a one is false says nothing of either.
    pub(crate) fn branching(&self) -> f64 {
        let (mut conjunctions, mut branching) = (0, 0);
        for (inputs, _) in self.inputs.iter().zip(&self.bounds).filter(|&(_, &bound)| bound > 1) {
            conjunctions += 1;
            if inputs.iter().filter(|(literal, _)| !self.is_choice(literal.var())).count() > 1 {
                branching += 1;
            }
        }
        f64::from(branching) / f64::from(conjunctions.max(1))
    }
}

fn ranks(inputs: &Lists<(Lit, u32)>, demands: &[Lit]) -> Vec<u32> {
    let mut ranks = vec![u32::MAX; inputs.len()];
    let mut queue: VecDeque<Lit> = demands.iter().copied().collect();
    let mut next = 0;
    while let Some(literal) = queue.pop_front() {
        if ranks[literal.var().index()] == u32::MAX {
            ranks[literal.var().index()] = next;
            next += 1;
            queue.extend(inputs[literal.var().index()].iter().map(|&(input, _)| input));
        }
    }
    ranks
}

//! A program as free choices, gates that compute all else from them, and demands on the gates.
//!
//! Invariant: no cycle of gates passes a negation. So each assignment of the choices gives every gate one value,
//! by least fixpoints from the bottom up. The assignments that meet the demands are the answer sets, one to one.

use std::collections::VecDeque;

use crate::base::components::cyclic_components;
use crate::base::lists::Lists;
use crate::base::tuning::Tuning;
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

pub struct Gates {
    pub(super) inputs: Lists<(Lit, u32)>,
    pub(super) bounds: Vec<u64>,
    pub(super) demands: Vec<Lit>,
    pub(super) guesses: Vec<Var>,
    /// For each literal, the gates that read it.
    pub(super) readers: Lists<Occurrence>,
    pub(super) traits: Vec<Traits>,
    /// For each variable, its position in a breadth-first walk from the demands that are not local.
    pub(super) ranks: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub(super) is_choice: bool,
    pub(super) is_on_cycle: bool,
    /// Whether it is a gate, and neither a conjunction nor a disjunction.
    pub(super) is_sum: bool,
    /// Whether it is in the cone of a [local](local_cones) demand.
    pub(super) is_local: bool,
}

impl Gates {
    pub(super) fn new(Wiring { inputs, bounds, demands, guesses }: Wiring, tuning: &Tuning) -> Self {
        let inputs: Lists<(Lit, u32)> = inputs.into_iter().collect();
        let mut traits = Vec::new();
        for (own, &bound) in inputs.iter().zip(&bounds) {
            let is_plain =
                own.iter().all(|&(_, weight)| weight == 1) && (bound == 1 || bound == own.len() as u64);
            traits.push(Traits {
                is_choice: own.is_empty(),
                is_on_cycle: false,
                is_sum: !own.is_empty() && !is_plain,
                is_local: false,
            });
        }
        let wires = || inputs.pairs().map(|(gate, &(literal, weight))| (literal, gate as u32, weight));
        let edges: Vec<(u32, u32)> =
            wires().map(|(literal, gate, _)| (literal.var().index() as u32, gate)).collect();
        for var in cyclic_components(inputs.len(), &edges).into_iter().flatten() {
            traits[var as usize].is_on_cycle = true;
        }
        for var in local_cones(&inputs, &demands, &traits, tuning.local_cone).into_iter().flatten() {
            traits[var.index()].is_local = true;
        }
        let guiding = demands.iter().copied().filter(|demand| !traits[demand.var().index()].is_local);
        let ranks = ranks(&inputs, guiding.collect());
        let readers = wires().map(|(literal, rule, weight)| (literal.index(), Occurrence { rule, weight }));
        let readers = Lists::grouped(2 * inputs.len(), readers);
        Gates { ranks, inputs, bounds, demands, guesses, readers, traits }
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

    #[inline]
    pub(super) fn is_local(&self, var: Var) -> bool {
        self.traits[var.index()].is_local
    }

    pub fn choice_count(&self) -> usize {
        self.vars().filter(|&var| self.is_choice(var)).count()
    }

    /// Whether there are two choices or more for each demand and each sum that is not local. With fewer, as in a puzzle, learning pays more
    /// than dropping what no demand depends on.
    pub fn is_loose(&self) -> bool {
        let sums = self.traits.iter().filter(|traits| traits.is_sum && !traits.is_local).count();
        let demands = self.demands.iter().filter(|demand| !self.is_local(demand.var())).count();
        2 * (demands + sums) <= self.choice_count()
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

/// The cones of the *local* demands: they are small, have no cycle, and share nothing with another such cone. That is
/// how `1 { a; b; c } 1.` arrives. Such a demand only says which values a choice has, so it does not guide the search.
fn local_cones(
    inputs: &Lists<(Lit, u32)>,
    demands: &[Lit],
    traits: &[Traits],
    most_vars: usize,
) -> Vec<Vec<Var>> {
    let small_cone = |demand: &Lit| {
        let mut cone = vec![demand.var()];
        let mut next = 0;
        while let Some(&var) = cone.get(next) {
            next += 1;
            for input in inputs[var.index()].iter().map(|(literal, _)| literal.var()) {
                if input != Lit::TRUE.var() && !cone.contains(&input) {
                    cone.push(input);
                }
                if cone.len() > most_vars || traits[input.index()].is_on_cycle {
                    return None;
                }
            }
        }
        Some(cone)
    };
    let mut cones: Vec<Vec<Var>> = demands.iter().filter_map(small_cone).collect();
    let mut owners = vec![0u32; inputs.len()];
    for var in cones.iter().flatten() {
        owners[var.index()] += 1;
    }
    cones.retain(|cone| cone.iter().all(|var| owners[var.index()] == 1));
    cones
}

fn ranks(inputs: &Lists<(Lit, u32)>, mut queue: VecDeque<Lit>) -> Vec<u32> {
    let mut ranks = vec![u32::MAX; inputs.len()];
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

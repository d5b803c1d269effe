//! What is left of a [network](super::network) under some decisions.
//!
//! A loop atom is *pending* if it is not founded yet, but some chain of arcs that the bound can pay for could found it. Any other
//! atom that is not founded is false in every solution, so the variables that it anchors are idle there. Nothing assigns those.
//! The variables that have neither a value nor such an anchor are *free*.
//!
//! An inequality is *touched* if it fails with all variables idle, or has one that is not idle. The others hold unless a free
//! variable changes that.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::network::{Arc, Network};
use super::subset::Subset;
use crate::search::cache::push_number;
use crate::theory::{Lit, Propagator, Var};

const UNREACHED: u64 = u64::MAX;

/// What [`Rest::retract`] needs to go back to a rest.
#[derive(Clone)]
pub(super) struct Mark {
    trail: usize,
    free: usize,
    pending: usize,
    frontier: std::ops::Range<usize>,
    touched: std::ops::Range<usize>,
}

pub(super) struct Rest {
    network: Network,
    propagator: Propagator,
    free: Subset,
    pending: Subset,
    /// For each inequality, the weight of its true terms, with the open variables taken for idle.
    weights: Vec<u64>,
    /// The open arcs from founded to pending atoms, the oldest first, and the touched inequalities that have a free variable.
    /// Each rest on the branch has a stretch of these, and the present one has the last.
    frontier: Vec<usize>,
    touched: Vec<usize>,
    frontier_start: usize,
    touched_start: usize,
    /// For each pending atom, the least that a chain to it spends, and the arc of the frontier with which that chain begins.
    distances: Vec<(u64, usize)>,
    /// The marks of the atoms that have gone out of reach in the latest step.
    is_lost: Vec<bool>,
    queue: VecDeque<usize>,
    key_bits: BitVec,
    pub(super) effort: u64,
}

impl Rest {
    /// It is valid after a first call of [`assume`](Self::assume), with the constant.
    pub(super) fn new(network: Network, propagator: Propagator) -> Self {
        let idle_weight = |terms: &[(Lit, u64)]| -> u64 {
            terms.iter().filter(|&&(literal, _)| network.is_idle(literal)).map(|&(_, weight)| weight).sum()
        };
        let weights: Vec<u64> = network.terms.iter().map(idle_weight).collect();
        let (var_count, atom_count) = (network.idle.len(), network.truths.len());
        Rest {
            free: Subset::all(var_count),
            pending: Subset::all(atom_count),
            frontier: network.arcs.span(network.root()).collect(),
            touched: (0..weights.len()).filter(|&own| weights[own] < network.needs[own]).collect(),
            frontier_start: 0,
            touched_start: 0,
            weights,
            distances: vec![(UNREACHED, 0); atom_count],
            is_lost: vec![false; atom_count],
            queue: VecDeque::new(),
            key_bits: BitVec::repeat(false, var_count + atom_count + network.arcs.items().len()),
            effort: 0,
            network,
            propagator,
        }
    }

    pub(super) fn var_count(&self) -> usize {
        self.network.idle.len()
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            trail: self.propagator.assignment.trail().len(),
            free: self.free.len,
            pending: self.pending.len,
            frontier: self.frontier_start..self.frontier.len(),
            touched: self.touched_start..self.touched.len(),
        }
    }

    /// Decides `literal` in the rest with this `mark`, which must be the present one. Returns false if that leaves no solution.
    /// Either way it must be [retracted](Self::retract).
    pub(super) fn assume(&mut self, literal: Lit, mark: &Mark) -> bool {
        self.propagator.assignment.decide(literal);
        let is_consistent = self.propagator.propagate().is_ok();
        self.effort += 30 + std::mem::take(&mut self.propagator.effort);
        let moves_only_free = self.shift_weights(mark);
        if !is_consistent || !moves_only_free {
            return false;
        }
        let Some(slack) = self.slack() else { return false };
        self.advance_frontier(mark);
        self.measure_distances(slack);
        self.drop_unreached() && self.review_touched()
    }

    pub(super) fn retract(&mut self, mark: &Mark) {
        let (network, assignment) = (&self.network, &self.propagator.assignment);
        for literal in assignment.trail()[mark.trail..].iter().filter(|&&own| !network.is_idle(own)) {
            for occurrence in &network.occurrences[literal.var().index()] {
                let weight = &mut self.weights[occurrence.inequality];
                *weight = weight.wrapping_add_signed(-occurrence.gain);
            }
        }
        self.propagator.backtrack(assignment.level() - 1);
        (self.free.len, self.pending.len) = (mark.free, mark.pending);
        (self.frontier_start, self.touched_start) = (mark.frontier.start, mark.touched.start);
        self.frontier.truncate(mark.frontier.end);
        self.touched.truncate(mark.touched.end);
    }

    /// Takes in the new literals that are not idle, and returns whether all of them were free.
    fn shift_weights(&mut self, mark: &Mark) -> bool {
        let network = &self.network;
        self.touched_start = self.touched.len();
        self.touched.extend_from_within(mark.touched.clone());
        let mut were_free = true;
        for literal in
            self.propagator.assignment.trail()[mark.trail..].iter().filter(|&&own| !network.is_idle(own))
        {
            were_free &= self.free.contains(literal.var().index());
            for occurrence in &network.occurrences[literal.var().index()] {
                let weight = &mut self.weights[occurrence.inequality];
                *weight = weight.wrapping_add_signed(occurrence.gain);
                self.touched.push(occurrence.inequality);
            }
        }
        were_free
    }

    /// What the bound can still pay, unless it is exceeded.
    fn slack(&self) -> Option<u64> {
        self.network.bound.map_or(Some(0), |bound| self.weights[bound].checked_sub(self.network.needs[bound]))
    }

    /// What a chain would still spend on `arc`, unless that is blocked.
    #[inline]
    fn price(&self, arc: &Arc) -> Option<u64> {
        let assignment = &self.propagator.assignment;
        let [(condition, of_condition), (truth, of_truth)] = arc.literals;
        let unpaid = |literal: Lit, price: u64| if assignment.is_true(literal) { 0 } else { price };
        let is_possible =
            self.pending.contains(arc.head) && !assignment.is_false(condition) && !assignment.is_false(truth);
        is_possible.then(|| unpaid(condition, of_condition) + unpaid(truth, of_truth))
    }

    /// Founds the heads of the arcs that have come to hold.
    fn advance_frontier(&mut self, mark: &Mark) {
        self.frontier_start = self.frontier.len();
        self.queue.extend(&self.frontier[mark.frontier.clone()]);
        while let Some(index) = self.queue.pop_front() {
            let arc = &self.network.arcs.items()[index];
            if self.price(arc).is_none() {
                continue;
            } else if arc.literals.iter().all(|&(literal, _)| self.propagator.assignment.is_true(literal)) {
                self.pending.remove(arc.head);
                self.queue.extend(self.network.arcs.span(arc.head));
            } else {
                self.frontier.push(index);
            }
        }
    }

    fn measure_distances(&mut self, slack: u64) {
        for atom in self.pending.members() {
            self.distances[atom].0 = UNREACHED;
        }
        for at in self.frontier_start..self.frontier.len() {
            self.relax(self.frontier[at], (0, self.frontier[at]), slack);
        }
        while let Some(atom) = self.queue.pop_front() {
            let (arcs, distance) = (self.network.arcs.span(atom), self.distances[atom]);
            self.effort += arcs.len() as u64;
            arcs.for_each(|arc| self.relax(arc, distance, slack));
        }
    }

    #[inline]
    fn relax(&mut self, arc: usize, (spent, beginning): (u64, usize), slack: u64) {
        let arc = &self.network.arcs.items()[arc];
        if let Some(distance) = self.price(arc).map(|price| spent + price)
            && distance <= slack
            && distance < self.distances[arc.head].0
        {
            self.distances[arc.head] = (distance, beginning);
            self.queue.push_back(arc.head);
        }
    }

    /// Gives up the atoms that no chain reaches, with the variables that they anchor. Returns false if one of them is true.
    fn drop_unreached(&mut self) -> bool {
        let (network, assignment, before) = (&self.network, &self.propagator.assignment, self.pending.len);
        let is_unreached = |atom: usize| self.distances[atom].0 == UNREACHED;
        self.effort += before as u64;
        if self.pending.members().any(|atom| is_unreached(atom) && assignment.is_true(network.truths[atom])) {
            return false;
        }
        self.pending.retain(|atom| !is_unreached(atom));
        self.pending.removed_since(before).for_each(|atom| self.is_lost[atom] = true);
        let has_lost = self.pending.len < before;
        self.effort += self.free.len as u64;
        self.free.retain(|var| {
            let is_anchor_lost = || network.anchors[var].iter().any(|&atom| self.is_lost[atom as usize]);
            assignment.is_open(Var::new(var).positive()) && !(has_lost && is_anchor_lost())
        });
        self.pending.removed_since(before).for_each(|atom| self.is_lost[atom] = false);
        true
    }

    /// Drops the touched inequalities that have no free variable. Returns false if one of them fails.
    fn review_touched(&mut self) -> bool {
        let (network, start) = (&self.network, self.touched_start);
        let mut kept = start;
        for at in start..self.touched.len() {
            let inequality = self.touched[at];
            if network.terms[inequality].iter().any(|&(literal, _)| self.free.contains(literal.var().index()))
            {
                self.touched[kept] = inequality;
                kept += 1;
            } else if self.weights[inequality] < network.needs[inequality] {
                return false;
            }
        }
        self.effort += 4 * (self.touched.len() - start) as u64;
        self.touched.truncate(kept);
        self.touched[start..].sort_unstable();
        let mut previous = None;
        self.touched.extract_if(start.., |&mut own| previous.replace(own) == Some(own)).for_each(drop);
        true
    }

    /// A free literal, or `None` if the rest has just one solution.
    ///
    /// It takes the arcs of the oldest founded atom first, so that branches meet again. Among those it follows the shortest chain
    /// to a true atom, since the others often fail together once that is blocked.
    pub(super) fn decision(&self) -> Option<Lit> {
        let (network, arcs) = (&self.network, self.network.arcs.items());
        let free_literal = |arc: usize| {
            let mut literals = arcs[arc].literals.into_iter().map(|(literal, _)| literal);
            literals.find(|literal| self.free.contains(literal.var().index()))
        };
        let is_usable = |&arc: &usize| self.pending.contains(arcs[arc].head) && free_literal(arc).is_some();
        let Some(oldest) = self.frontier[self.frontier_start..].iter().copied().find(is_usable) else {
            return self.free.members().min().map(|var| !network.idle[var]);
        };
        let demanded =
            self.pending.members().filter(|&atom| self.propagator.assignment.is_true(network.truths[atom]));
        let beginnings = demanded.map(|atom| self.distances[atom].1);
        let guide = beginnings.filter(|arc| arcs[*arc].tail == arcs[oldest].tail && is_usable(arc)).min();
        free_literal(guide.unwrap_or(oldest))
    }

    /// The literals of the variables that have stopped being free since `mark`.
    pub(super) fn settled_since(&self, mark: &Mark) -> impl Iterator<Item = Lit> {
        self.free.removed_since(mark.free).map(|var| {
            let idle = self.network.idle[var];
            idle.signed(!self.propagator.assignment.is_false(idle))
        })
    }

    #[inline]
    fn may_hold(&self, literal: Lit) -> bool {
        let assignment = &self.propagator.assignment;
        self.free.contains(literal.var().index())
            || assignment.is_true(literal)
            || assignment.is_open(literal) && self.network.is_idle(literal)
    }

    /// Rests with the same key have the same solutions. It has the free variables, the atoms and arcs that may still hold, and the
    /// weight of each touched inequality. An arc whose tail is not among those atoms belongs to the frontier.
    pub(super) fn write_key(&mut self, key: &mut Vec<u8>) {
        let mut bits = std::mem::take(&mut self.key_bits);
        let (network, first_atom) = (&self.network, self.var_count());
        let first_arc = first_atom + network.truths.len();
        self.free.members().for_each(|var| bits.set(var, true));
        let mut add_arc = |index: usize| {
            let Arc { head, literals, .. } = network.arcs.items()[index];
            if self.pending.contains(head) && literals.iter().all(|&(literal, _)| self.may_hold(literal)) {
                bits.set(first_arc + index, true);
            }
        };
        self.frontier[self.frontier_start..].iter().copied().for_each(&mut add_arc);
        let possible = || self.pending.members().filter(|&atom| self.may_hold(network.truths[atom]));
        possible().flat_map(|atom| network.arcs.span(atom)).for_each(add_arc);
        possible().for_each(|atom| bits.set(first_atom + atom, true));
        for (index, word) in bits.as_raw_mut_slice().iter_mut().enumerate().filter(|(_, word)| **word != 0) {
            push_number(key, index as u64 + 1);
            key.extend(std::mem::take(word).to_le_bytes());
        }
        key.push(0);
        for &inequality in &self.touched[self.touched_start..] {
            push_number(key, inequality as u64);
            push_number(key, self.telling_weight(inequality));
        }
        self.effort += 50 + 3 * self.free.len as u64;
        self.key_bits = bits;
    }

    /// The weight of `inequality`, or the least at which it holds whatever the free variables do.
    fn telling_weight(&self, inequality: usize) -> u64 {
        let (weight, mut safe) = (self.weights[inequality], self.network.needs[inequality]);
        for &(literal, own) in &self.network.terms[inequality] {
            if safe >= weight {
                return weight;
            } else if self.network.is_idle(literal) && self.free.contains(literal.var().index()) {
                safe += own;
            }
        }
        safe.min(weight)
    }
}

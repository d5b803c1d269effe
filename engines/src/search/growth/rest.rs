//! What is left of a [network](super::network) under some decisions.
//!
//! A loop atom is *pending* if it is not founded yet, but some chain of arcs that the bound can pay for could found it. Any other
//! atom that is not founded is false in every solution, so the variables that it anchors are idle there. The propagator is not
//! told so. The variables that have neither a value nor such an anchor are *free*.
//!
//! An inequality is *touched* if it fails with all variables idle, or has one that is not idle. The others hold unless a free
//! variable changes that. So a rest without free variables is checked in full, though most of it is never looked at.

use std::collections::VecDeque;

use super::network::{Arc, Network};
use super::sets::{Atoms, Literals};
use super::twins::{Line, Twins};
use crate::search::cache::push_number;
use crate::theory::{Lit, Propagator, Var};

const UNREACHED: u64 = u64::MAX;

/// The rest after one decision.
#[derive(Default)]
struct Level {
    /// Those that can still hold. A free variable has both.
    possible: Literals,
    pending: Atoms,
    /// The open arcs out of founded atoms, the oldest first. Those that can found nothing are decided in their turn too, or else
    /// each key would say which of them its branch has skipped.
    frontier: Vec<usize>,
    /// Those with a free variable, in ascending order.
    touched: Vec<usize>,
    /// The true literals that are not idle, and decide an arc to a pending atom.
    switches: Vec<Lit>,
    /// The length of the propagator's trail, and the number of its decisions.
    trail: usize,
    decisions: usize,
}

pub(super) struct Rest {
    network: Network,
    propagator: Propagator,
    now: Level,
    earlier: Vec<Level>,
    /// Levels that have been left, for their memory.
    spare: Vec<Level>,
    /// For each inequality, the weight of its true terms, with the open variables taken for idle.
    weights: Vec<u64>,
    /// For each pending atom, the least that a chain to it spends, and the arc of the frontier with which that chain begins.
    distances: Vec<u64>,
    beginnings: Vec<usize>,
    queue: VecDeque<usize>,
    /// Whether other branches are likely to come to the same rest. They hardly ever do if the last decision has only taken an arc
    /// from a pending atom.
    pub(super) may_recur: bool,
    pub(super) effort: u64,
}

impl Rest {
    /// It is valid after a first call of [`assume`](Self::assume), without any literal.
    pub(super) fn new(network: Network, propagator: Propagator) -> Self {
        let idle_weight = |terms: &[(Lit, u64)]| -> u64 {
            terms.iter().filter(|&&(literal, _)| network.is_idle(literal)).map(|&(_, weight)| weight).sum()
        };
        let weights: Vec<u64> = network.terms.iter().map(idle_weight).collect();
        let atom_count = network.truths.len();
        let now = Level {
            possible: Literals::all(network.idle.len()),
            pending: Atoms::all(atom_count),
            frontier: network.arcs.span(network.root()).collect(),
            touched: (0..weights.len()).filter(|&own| weights[own] < network.needs[own]).collect(),
            ..Level::default()
        };
        Rest {
            now,
            earlier: Vec::new(),
            spare: Vec::new(),
            weights,
            distances: vec![0; atom_count],
            beginnings: vec![0; atom_count],
            queue: VecDeque::new(),
            may_recur: false,
            effort: 0,
            network,
            propagator,
        }
    }

    pub(super) fn var_count(&self) -> usize {
        self.network.idle.len()
    }

    pub(super) fn may_have_twins(&self) -> bool {
        self.network.twin_count > 0
    }

    /// Decides that just the first `chosen` of `literals` hold, and returns false if that leaves no solution. Either way it must
    /// be [retracted](Self::retract).
    pub(super) fn assume(&mut self, literals: &[Lit], chosen: usize) -> bool {
        let mut next = self.spare.pop().unwrap_or_default();
        next.possible.copy_from(&self.now.possible);
        next.pending.copy_from(&self.now.pending);
        next.frontier.clone_from(&self.now.frontier);
        next.touched.clone_from(&self.now.touched);
        next.switches.clone_from(&self.now.switches);
        next.trail = self.now.trail;
        self.earlier.push(std::mem::replace(&mut self.now, next));

        self.may_recur =
            !literals.iter().any(|&literal| self.network.leads_to_any(literal, &self.now.pending));
        let mut decided = literals.iter().enumerate().map(|(index, literal)| literal.signed(index < chosen));
        let is_consistent = decided.all(|literal| self.decide(literal));
        self.now.decisions = self.propagator.assignment.level();
        self.effort += 50 + self.var_count() as u64 / 64 + std::mem::take(&mut self.propagator.effort);
        let were_possible = self.take_in_trail();
        if !is_consistent || !were_possible || !self.survey() {
            return false;
        }
        // What has just become idle may have blocked an arc. That can wait, unless nothing is left to decide.
        (!self.is_decided() || self.survey()) && self.review_touched()
    }

    /// Makes `literal` true for the propagator, and returns false at a conflict.
    fn decide(&mut self, literal: Lit) -> bool {
        if !self.propagator.assignment.is_open(literal) {
            return self.propagator.assignment.is_true(literal);
        }
        self.propagator.assignment.decide(literal);
        self.propagator.propagate().is_ok()
    }

    /// How many of `literals`, from the first on, can hold together as far as propagation sees.
    pub(super) fn most_that_can_hold(&mut self, literals: &[Lit]) -> usize {
        let most = literals.iter().take_while(|&&literal| self.decide(literal)).count();
        self.propagator.backtrack(self.now.decisions);
        most
    }

    /// Whether no variable is free, so that it has just one solution.
    pub(super) fn is_decided(&self) -> bool {
        self.now.possible.free_vars().next().is_none()
    }

    pub(super) fn retract(&mut self) {
        let before = self.earlier.pop().expect("something has been assumed");
        let (network, assignment) = (&self.network, &self.propagator.assignment);
        for literal in assignment.trail()[before.trail..].iter().filter(|&&own| !network.is_idle(own)) {
            for occurrence in &network.occurrences[literal.var().index()] {
                let weight = &mut self.weights[occurrence.inequality];
                *weight = weight.wrapping_add_signed(-occurrence.gain);
            }
        }
        self.propagator.backtrack(before.decisions);
        self.spare.push(std::mem::replace(&mut self.now, before));
    }

    /// Takes in the propagator's new literals, and returns whether all of them were still possible.
    fn take_in_trail(&mut self) -> bool {
        let (network, now, trail) = (&self.network, &mut self.now, self.propagator.assignment.trail());
        let mut were_possible = true;
        for &literal in &trail[now.trail..] {
            were_possible &= now.possible.contains(literal);
            now.possible.remove(!literal);
            if !network.is_idle(literal) {
                now.switches.push(literal);
                for occurrence in &network.occurrences[literal.var().index()] {
                    let weight = &mut self.weights[occurrence.inequality];
                    *weight = weight.wrapping_add_signed(occurrence.gain);
                    now.touched.push(occurrence.inequality);
                }
            }
        }
        now.trail = trail.len();
        were_possible
    }

    /// Works out which atoms are still pending. Returns false if the bound is exceeded, or some true atom is out of reach.
    fn survey(&mut self) -> bool {
        let slack_of = |bound: usize| self.weights[bound].checked_sub(self.network.needs[bound]);
        let Some(slack) = self.network.bound.map_or(Some(0), slack_of) else { return false };
        self.advance_frontier();
        self.measure_distances(slack);
        self.drop_unreached()
    }

    /// Founds the heads of the arcs that have come to hold.
    fn advance_frontier(&mut self) {
        let (arcs, now) = (&self.network.arcs, &mut self.now);
        self.queue.extend(now.frontier.drain(..));
        while let Some(index) = self.queue.pop_front() {
            let arc = &arcs.items()[index];
            if now.price(arc).is_none() {
                continue;
            } else if arc.literals.iter().any(|&(literal, _)| now.possible.contains(!literal)) {
                now.frontier.push(index);
            } else if now.pending.contains(arc.head) {
                now.pending.remove(arc.head);
                self.may_recur = true;
                self.queue.extend(arcs.span(arc.head));
            }
        }
    }

    /// Any atom that is not pending has the distance 0 meanwhile, so no chain enters it.
    fn measure_distances(&mut self, slack: u64) {
        let Rest { network, now, distances, beginnings, queue, .. } = self;
        distances.fill(0);
        now.pending.members().for_each(|atom| distances[atom] = UNREACHED);
        let relax = |arc: &Arc, spent: u64, distances: &mut [u64], queue: &mut VecDeque<usize>| {
            let known = distances[arc.head];
            let distance = (spent < known).then(|| now.price(arc)).flatten().map(|price| spent + price);
            let shorter = distance.filter(|&distance| distance <= slack && distance < known);
            shorter.inspect(|&distance| {
                distances[arc.head] = distance;
                queue.push_back(arc.head);
            })
        };
        for &index in &now.frontier {
            let arc = &network.arcs.items()[index];
            if relax(arc, 0, distances, queue).is_some() {
                beginnings[arc.head] = index;
            }
        }
        while let Some(atom) = queue.pop_front() {
            let spent = distances[atom];
            self.effort += network.arcs[atom].len() as u64;
            for arc in &network.arcs[atom] {
                if relax(arc, spent, distances, queue).is_some() {
                    beginnings[arc.head] = beginnings[atom];
                }
            }
        }
    }

    /// Gives up the atoms that no chain reaches, and makes idle what they anchor. Returns false if one of them is true.
    fn drop_unreached(&mut self) -> bool {
        let (network, now) = (&self.network, &mut self.now);
        self.queue.extend(now.pending.members().filter(|&atom| self.distances[atom] == UNREACHED));
        self.effort += 4 * self.queue.len() as u64;
        if self.queue.iter().any(|&atom| !now.possible.contains(!network.truths[atom])) {
            self.queue.clear();
            return false;
        }
        for atom in self.queue.drain(..) {
            now.pending.remove(atom);
            now.possible.remove_all(&network.ruled_out[atom]);
        }
        true
    }

    /// Drops the touched inequalities that have no free variable. Returns false if one of them fails.
    fn review_touched(&mut self) -> bool {
        let (network, now) = (&self.network, &mut self.now);
        self.effort += 4 * now.touched.len() as u64;
        let mut all_hold = true;
        now.touched.retain(|&inequality| {
            let is_open = network.terms[inequality].iter().any(|&(literal, _)| now.possible.is_free(literal));
            all_hold &= is_open || self.weights[inequality] >= network.needs[inequality];
            is_open
        });
        now.touched.sort_unstable();
        now.touched.dedup();
        now.switches.retain(|&literal| network.leads_to_any(literal, &now.pending));
        all_hold
    }

    /// The free literals to decide next. If they are those of arcs, then all have one tail.
    pub(super) fn next_line(&mut self, twins: &Twins) -> Line {
        let (network, possible) = (&self.network, &self.now.possible);
        let Some((arc, literal)) = self.next_arc() else {
            let var = possible.free_vars().next().expect("the rest is not decided");
            return twins.line(!network.idle[var.index()], possible, |_| true, &mut self.effort);
        };
        let leaves_tail = |other: Lit| {
            network.arcs[arc.tail].iter().any(|arc| arc.literals.iter().any(|&(own, _)| own == other))
        };
        twins.line(literal, possible, leaves_tail, &mut self.effort)
    }

    /// An arc of the frontier with its free literal, if any has one.
    ///
    /// It takes the arcs of the oldest founded atom first, so that branches meet again. Among those it follows the shortest chain
    /// to a true atom, since the others often fail together once that is blocked.
    fn next_arc(&self) -> Option<(Arc, Lit)> {
        let (network, now, arcs) = (&self.network, &self.now, self.network.arcs.items());
        let free_literal = |arc: usize| {
            let mut literals = arcs[arc].literals.into_iter().map(|(literal, _)| literal);
            literals.find(|&literal| now.possible.is_free(literal)).map(|literal| (arcs[arc], literal))
        };
        let oldest = now.frontier.iter().copied().find(|&arc| free_literal(arc).is_some())?;
        let demanded = now.pending.members().filter(|&atom| !now.possible.contains(!network.truths[atom]));
        let guides =
            demanded.map(|atom| self.beginnings[atom]).filter(|&arc| arcs[arc].tail == arcs[oldest].tail);
        guides.chain([oldest]).find_map(free_literal)
    }

    /// The literals of the variables that the last decision has taken from the free ones.
    pub(super) fn settled(&self) -> impl Iterator<Item = Lit> {
        let were_free = self.earlier.last().into_iter().flat_map(|before| before.possible.free_vars());
        let settled = were_free.map(Var::positive).filter(|&literal| !self.now.possible.is_free(literal));
        settled.map(|literal| literal.signed(self.now.possible.contains(literal)))
    }

    /// Rests with the same key have the same solutions. The free variables, the pending atoms and the switches say which arcs there
    /// are among those atoms. The weights of the touched inequalities say what is left of all constraints.
    pub(super) fn write_key(&mut self, key: &mut Vec<u8>) {
        let (network, now) = (&self.network, &mut self.now);
        now.possible.write_free_vars(key);
        now.switches.sort_unstable();
        let mut write_list = |numbers: &mut dyn Iterator<Item = u64>| {
            numbers.for_each(|number| push_number(key, number + 1));
            key.push(0);
        };
        write_list(&mut now.switches.iter().map(|literal| literal.index() as u64));
        let mut frontier = now.frontier.clone();
        frontier.retain(|&arc| now.pending.contains(network.arcs.items()[arc].head));
        frontier.sort_unstable();
        write_list(&mut frontier.into_iter().map(|arc| arc as u64));
        let mut weighed = now
            .touched
            .iter()
            .flat_map(|&own| [own as u64, now.telling_weight(network, own, self.weights[own])]);
        write_list(&mut weighed);
        // The truth of a pending atom is among its switches, unless it is free or idle.
        now.pending.write(key);
        self.effort += 100;
    }
}

impl Level {
    /// What a chain would still spend on `arc`, unless that is blocked.
    #[inline]
    fn price(&self, arc: &Arc) -> Option<u64> {
        let [(condition, of_condition), (truth, of_truth)] = arc.literals;
        let unpaid = |literal: Lit, price: u64| u64::from(self.possible.contains(!literal)) * price;
        let is_possible = self.possible.contains(condition) && self.possible.contains(truth);
        is_possible.then(|| unpaid(condition, of_condition) + unpaid(truth, of_truth))
    }

    /// The `weight` of `inequality`, or the least at which it holds whatever the free variables do.
    fn telling_weight(&self, network: &Network, inequality: usize, weight: u64) -> u64 {
        let mut safe = network.needs[inequality];
        for &(literal, own) in &network.terms[inequality] {
            if safe >= weight {
                return weight;
            } else if self.possible.is_free(literal) && network.is_idle(literal) {
                safe += own;
            }
        }
        safe.min(weight)
    }
}

//! Compiles one join into masks and short lists, so that the loop over pairs of rows looks nothing up.
//!
//! Each kind of item joins in its own way. Variables and values must be equal, flags are ORed, an at-most-one is
//! ORed but may be set on one side only, sums add, and functions are ANDed. What is forgotten is checked first.
//!
//! Invariant: at most 2^`merge_bits` pairs give the same joined key. The width of the counts rests on this, and at
//! 0 no key is looked up at all. A forgotten variable adds its bits, and a flag on both sides adds 2, since the
//! pairs (0, 1), (1, 0) and (1, 1) all give 1.

use std::sync::Arc;

use smallvec::SmallVec;

use super::filter::{Bit, Filter};
use super::functions::{Functions, Operation};
use super::key::{Field, Key};
use super::limits::{Limit, Limits};
use super::loop_worker::{LoopStep, Reached, Watched};
use super::plan::{Location, Plan, Term};
use super::table::{Column, Price, Scope, Table, find};
use crate::graph::Item;
use crate::theory::{Interval, Lit, LoopKind};

/// The terms of a variable with more than this many are not looked through in each join.
const MAX_TERMS: usize = 256;

/// What a node asks of one join.
pub(super) struct Request<'a> {
    pub(super) node: usize,
    /// The clauses that must be checked.
    pub(super) clauses: &'a [u32],
    pub(super) forget: &'a [u32],
    /// Whether to look for everything else that can drop or merge rows early. It takes a moment.
    pub(super) thorough: bool,
    /// Whether this is the node's last join.
    pub(super) last: bool,
    /// Flags that are in the basis in which they join like variables.
    pub(super) transformed: &'a [u32],
}

pub(super) struct JoinPlan<'a, K> {
    pub(super) scope: Scope,
    pub(super) filter: Filter<K>,
    /// The bits that the joined row takes from either side.
    pub(super) copied: K,
    /// The bits that the joined row takes from the left, whatever the right has.
    pub(super) stable: K,
    /// For each side, the flags that its variables set.
    pub(super) implied: [Vec<Implication<K>>; 2],
    pub(super) sums: Vec<SumStep<'a>>,
    pub(super) loops: Vec<LoopStep>,
    /// The functions that one side passes on unchanged.
    pub(super) inherited: SmallVec<[(u32, Arc<Functions>); 1]>,
    /// At most two to this power pairs meet in one row.
    pub(super) merge_bits: u32,
}

/// A row in which `bit` has `value` gets `flags`.
pub(super) struct Implication<K> {
    bit: Field,
    value: u64,
    flags: K,
}

/// What a join does to one partial sum.
#[derive(Clone, Copy)]
pub(super) struct SumStep<'a> {
    field: Field,
    cap: u64,
    /// Where the guess stands, and the outcomes that it picks from. Without one, the sum must end within `hull`.
    guess: Option<(Field, &'a [Interval])>,
    hull: Interval,
    /// Whether the row knows in which one outcome the sum must end.
    one_outcome: bool,
    /// Where the value goes, and its outcomes, if the sum ends here and no row has guessed that.
    result: Option<(Field, &'a [Interval])>,
    /// The weight of the terms outside the joined table.
    unseen: u64,
    kept: bool,
}

impl SumStep<'_> {
    /// Puts the joined sum into `key`. Returns false if the guessed outcome can no longer come true.
    #[inline(always)]
    pub(super) fn apply<K: Key>(&self, left: &K, right: &K, key: &mut K) -> bool {
        let sum = (left.get(self.field) + right.get(self.field)).min(self.cap);
        let Interval { min, max } = match self.guess {
            Some((guess, outcomes)) => outcomes[(left.get(guess) | right.get(guess)) as usize],
            None => self.hull,
        };
        if let Some((value, outcomes)) = self.result {
            key.put(value, outcomes[1..].partition_point(|outcome| outcome.min <= sum) as u64);
        }
        // All sums for which the outcome is certain are as good as each other.
        let certain = self.one_outcome & (sum >= min) & (sum + self.unseen <= max);
        key.put(self.field, if certain { min } else { sum } * u64::from(self.kept));
        (sum <= max) & (sum + self.unseen >= min)
    }
}

/// The columns of both scopes.
pub(super) fn merge_scopes(left: &[Column], right: &[Column]) -> Scope {
    let mut scope = Scope::with_capacity(left.len() + right.len());
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (left.get(i), right.get(j)) {
        let from_left = a.item <= b.item;
        let from_right = b.item <= a.item;
        let seen = a.seen * u64::from(from_left) + b.seen * u64::from(from_right);
        scope.push(Column { item: a.item.min(b.item), seen });
        i += usize::from(from_left);
        j += usize::from(from_right);
    }
    scope.extend_from_slice(&left[i..]);
    scope.extend_from_slice(&right[j..]);
    scope
}

impl<'a, K: Key> JoinPlan<'a, K> {
    pub(super) fn new<C: Price>(
        plan: &'a Plan<'a>,
        sides: [&Table<'_, K, C>; 2],
        request: &Request<'_>,
        flipped: bool,
    ) -> Self {
        let union = merge_scopes(&sides[0].scope, &sides[1].scope);
        let zero = || K::zero(plan.words);
        let mut join_plan = JoinPlan {
            scope: union.iter().copied().filter(|column| !request.forget.contains(&column.item)).collect(),
            filter: Filter::new(plan.words, flipped),
            copied: zero(),
            stable: zero(),
            implied: Default::default(),
            sums: Vec::new(),
            loops: Vec::new(),
            inherited: SmallVec::new(),
            merge_bits: 0,
        };
        for &column in &union {
            join_plan.add_column(plan, sides, &union, column, request);
        }
        let is_new =
            |&clause: &u32| !sides.iter().any(|side| side.filtered && plan.covers(clause, |i| side.has(i)));
        for clause in request.clauses {
            if is_new(clause) {
                join_plan.forbid(plan, sides[0], *clause);
            }
        }
        if request.thorough {
            let (groups, others) =
                union.split_at(union.partition_point(|column| plan.is_equated(column.item)));
            let variables =
                &groups[groups.partition_point(|column| plan.network.variables.is_value(column.item))..];
            let later =
                variables.iter().filter(|column| plan.homes[column.item as usize] as usize != request.node);
            for &clause in later.clone().flat_map(|column| &plan.clauses[column.item as usize]) {
                if plan.covers(clause, |item| find(variables, item).is_some()) && is_new(&clause) {
                    join_plan.forbid(plan, sides[0], clause);
                }
            }
            join_plan.forbid_second_terms(plan, sides, variables);
            for &column in others.iter().filter(|column| !request.transformed.contains(&column.item)) {
                join_plan.anticipate(plan, sides, column, variables, request.node);
            }
        }
        join_plan
    }

    /// The number of possible keys, if that is at most `most`.
    pub(super) fn dense_size(&self, most: usize) -> Option<usize> {
        let mut mask = self.copied.clone();
        for sum in &self.sums {
            if sum.kept {
                mask.fill(sum.field);
            }
            if let Some((value, _)) = sum.result {
                mask.fill(value);
            }
        }
        for step in &self.loops {
            if step.kept {
                mask.fill(step.field);
            }
        }
        let (&first, rest) = mask.as_ref().split_first()?;
        if first < most as u64 && rest.iter().all(|&word| word == 0) {
            Some(first as usize + 1)
        } else {
            None
        }
    }

    fn add_column<C: Price>(
        &mut self,
        plan: &'a Plan<'a>,
        sides: [&Table<'_, K, C>; 2],
        union: &[Column],
        Column { item, seen }: Column,
        request: &Request<'_>,
    ) {
        let field = plan.field(item);
        let kept = !request.forget.contains(&item);
        let [in_left, in_right] = sides.map(|side| side.has(item));
        let equated = plan.is_equated(item) || request.transformed.contains(&item);
        match plan.item(item) {
            Item::Inner { .. } | Item::InnerFlag { .. } => return,
            Item::Function { check } => return self.add_loop(plan, sides, union, item, check, request),
            // A sum that has nothing new to meet is passed on as it is.
            Item::Sum { tally }
                if kept
                    && !in_right
                    && !plan.network.tallies[tally as usize]
                        .value
                        .is_some_and(|value| sides[1].has(value)) => {}
            Item::Sum { tally } => {
                let tally = &plan.network.tallies[tally as usize];
                let in_key = |value: u32| (plan.field(value), &tally.outcomes[..]);
                let guess = tally.value.filter(|&value| find(union, value).is_some()).map(in_key);
                let result =
                    tally.value.filter(|value| !kept && guess.is_none() && !request.forget.contains(value));
                if let Some(item) = result {
                    let position = self.scope.partition_point(|column| column.item < item);
                    self.scope.insert(position, Column { item, seen: 0 });
                }
                let one_outcome = guess.is_some() || tally.outcomes.len() == 1;
                let unseen = tally.total - seen;
                self.sums.push(SumStep {
                    field,
                    cap: tally.cap,
                    guess,
                    hull: tally.hull(),
                    one_outcome,
                    result: result.map(in_key),
                    unseen,
                    kept,
                });
                self.merge_bits += u32::from(field.width) * (u32::from(in_left) + u32::from(in_right));
                return;
            }
            _ if equated && in_left && in_right => self.filter.shared.fill(field),
            Item::Flag { .. } if !kept => self.filter.required.fill(field),
            Item::AtMostOne { required, .. } => {
                if in_left && in_right {
                    self.filter.exclusive.fill(field);
                }
                if required && !kept {
                    self.filter.required.fill(field);
                }
            }
            _ => {}
        }
        let accumulates = !equated && in_left && in_right;
        if kept {
            self.copied.fill(field);
        }
        if kept && in_left && !accumulates {
            self.stable.fill(field);
        }
        self.merge_bits += if accumulates { 2 } else { u32::from(field.width) * u32::from(!kept) };
    }

    fn add_loop<C: Price>(
        &mut self,
        plan: &Plan<'_>,
        sides: [&Table<'_, K, C>; 2],
        union: &[Column],
        item: u32,
        check: u32,
        request: &Request<'_>,
    ) {
        let unfounded = plan.network.theory.loops[check as usize].kind == LoopKind::Unfounded;
        let origin = if unfounded { Some(SmallVec::new()) } else { None };
        let mut operation = Operation { origin, ..Operation::default() };
        let mut watched = Vec::new();
        let reached = |limit: Limit| {
            let column = find(union, limit.item).filter(|column| !request.forget.contains(&column.item))?;
            Some(Reached { field: plan.field(limit.item), at: limit.reached_at(column.seen)? })
        };
        for column in union {
            let slot = plan.slot(column.item);
            let forgotten = request.forget.contains(&column.item);
            match plan.item(column.item) {
                Item::Inner { check: own } if own == check && forgotten => operation.forgotten.push(slot),
                // Before the last join, a term may have been counted whose rule waits in another piece.
                Item::Inner { check: own } if own == check && request.last && request.thorough => {
                    if let Some(&Limits { entry, exit }) = plan.limits.get(&column.item)
                        && let Some(entry) = reached(entry)
                    {
                        watched.push(Watched { slot, entry, exit: exit.and_then(reached) });
                    }
                }
                Item::InnerFlag { check: own, heads } if own == check => {
                    if sides.iter().all(|side| side.has(column.item)) {
                        operation.convolved.push(slot);
                    }
                    if forgotten {
                        operation.closed.push(slot);
                    } else if column.seen == u64::from(heads)
                        && let Some(origin) = &mut operation.origin
                    {
                        origin.push(slot);
                    }
                }
                _ => {}
            }
        }
        let field = plan.field(item);
        let kept = !request.forget.contains(&item);
        match sides.map(|side| side.functions_of(item).cloned()) {
            [Some(only), None] | [None, Some(only)]
                if kept && operation.forgotten.len() + operation.closed.len() + watched.len() == 0 =>
            {
                self.copied.fill(field);
                self.inherited.push((item, only));
            }
            sides => {
                let form = plan.forms[check as usize];
                let must_be_false = !kept && !unfounded;
                self.loops.push(LoopStep {
                    item,
                    field,
                    form,
                    sides,
                    operation,
                    kept,
                    must_be_false,
                    watched,
                });
                self.merge_bits += u64::BITS;
            }
        }
    }

    fn forbid<C: Price>(&mut self, plan: &Plan<'_>, left: &Table<'_, K, C>, clause: u32) {
        let mut bits: [SmallVec<[Bit; 4]>; 2] = Default::default();
        for Location { item, bit, value } in plan.clause(clause).iter().map(|&literal| plan.locate(literal)) {
            bits[usize::from(!left.has(item))].push((bit, !value));
        }
        self.filter.forbid(&bits[0], &bits[1]);
    }

    /// Two true terms of one at-most-one are too many, also if the at-most-one itself is not here.
    fn forbid_second_terms<C: Price>(
        &mut self,
        plan: &Plan<'_>,
        [left, right]: [&Table<'_, K, C>; 2],
        variables: &[Column],
    ) {
        let only_in = |side: &Table<'_, K, C>, other: &Table<'_, K, C>| -> Vec<Term> {
            let own = variables.iter().filter(|column| side.has(column.item) && !other.has(column.item));
            let terms =
                own.map(|column| &plan.terms[column.item as usize]).filter(|terms| terms.len() <= MAX_TERMS);
            terms
                .flatten()
                .copied()
                .filter(|term| matches!(plan.item(term.target), Item::AtMostOne { .. }))
                .collect()
        };
        let mut theirs = only_in(right, left);
        if theirs.is_empty() {
            return;
        }
        theirs.sort_unstable();
        let bit = |literal: Lit| {
            let Location { bit, value, .. } = plan.locate(literal);
            (bit, value)
        };
        for Term { target, literal } in only_in(left, right) {
            let start = theirs.partition_point(|term| term.target < target);
            for second in theirs[start..].iter().take_while(|term| term.target == target) {
                self.filter.forbid(&[bit(literal)], &[bit(second.literal)]);
            }
        }
    }

    /// Uses the terms of a flag or at-most-one whose variables are here before their turn has come. A true one may
    /// set a flag any number of times, and it rules out an at-most-one that is already set.
    fn anticipate<C: Price>(
        &mut self,
        plan: &Plan<'_>,
        sides: [&Table<'_, K, C>; 2],
        target: Column,
        variables: &[Column],
        node: usize,
    ) {
        let kind = plan.item(target.item);
        let field = plan.field(target.item);
        if !matches!(kind, Item::Flag { .. } | Item::AtMostOne { .. }) {
            return;
        }
        let is_later = |item: u32| plan.homes[item as usize] as usize != node;
        let mut seen = target.seen;
        for variable in variables {
            let terms = &plan.terms[variable.item as usize];
            let terms = &terms[terms.partition_point(|term| term.target < target.item)..];
            let pending = is_later(variable.item) && is_later(target.item);
            for &Term { literal, .. } in terms.iter().take_while(|term| term.target == target.item) {
                let Location { bit, value, .. } = plan.locate(literal);
                let own = usize::from(!sides[0].has(variable.item));
                seen += u64::from(pending);
                if let Item::Flag { .. } = kind {
                    self.imply(own, bit, value.into(), field, plan.words);
                } else if pending {
                    for side in (0..2).filter(|&side| sides[side].has(target.item)) {
                        let mut bits: [SmallVec<[Bit; 2]>; 2] = Default::default();
                        bits[own].push((bit, value));
                        bits[side].push((field, true));
                        self.filter.forbid(&bits[0], &bits[1]);
                    }
                }
            }
        }
        if matches!(kind, Item::Flag { terms } if u64::from(terms) == seen) {
            self.filter.required.fill(field);
        }
    }

    fn imply(&mut self, side: usize, bit: Field, value: u64, flag: Field, words: usize) {
        let implied = &mut self.implied[side];
        let is_same = |known: &Implication<K>| {
            known.bit.word == bit.word && known.bit.shift == bit.shift && known.value == value
        };
        let index = implied.iter().position(is_same).unwrap_or_else(|| {
            implied.push(Implication { bit, value, flags: K::zero(words) });
            implied.len() - 1
        });
        implied[index].flags.fill(flag);
        self.stable.clear(flag);
        self.merge_bits += 1;
    }

    /// `key` of the given side with the flags that its variables set.
    #[inline(always)]
    pub(super) fn with_implied(&self, side: usize, key: &K) -> K {
        self.implied[side].iter().fold(key.clone(), |all, Implication { bit, value, flags }| {
            let mask = u64::from(key.get(*bit) == *value).wrapping_neg();
            all.zip(flags, |all, flags| all | flags & mask)
        })
    }
}

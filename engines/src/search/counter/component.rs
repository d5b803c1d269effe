//! Components, as slices of one stack.
//!
//! Invariant: a component's *key* determines its solutions and their costs. It lists the open variables, the clauses
//! that have lost a literal and are not yet satisfied, the sums of the counters, and the loop atoms that are not yet
//! founded with the rules that may still found them.

use crate::search::cache::push_number;
use crate::solver::Loops;
use crate::theory::{Assignment, Counter, Range, Theory, Var};

/// Where a list stands on the stack.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Slice {
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Slice {
    pub(super) fn len(self) -> usize {
        self.end - self.start
    }
}

/// All lists are in ascending order.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Component {
    pub(super) vars: Slice,
    /// Those of three or more literals.
    pub(super) clauses: Slice,
    pub(super) counters: Slice,
    pub(super) atoms: Slice,
    pub(super) rules: Slice,
    pub(super) key: Slice,
}

impl Component {
    pub(super) fn size(self) -> usize {
        self.vars.len() + self.clauses.len() + self.counters.len() + self.atoms.len() + self.rules.len()
    }
}

#[derive(Default)]
pub(super) struct Stack {
    pub(super) items: Vec<u32>,
    pub(super) keys: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(super) struct Height {
    items: usize,
    keys: usize,
}

impl Stack {
    pub(super) fn push_whole(&mut self, theory: &Theory, loops: &Loops) -> Component {
        Component {
            vars: self.push(1..theory.var_count()),
            clauses: self.push((0..theory.clauses.len()).filter(|&clause| theory.clauses[clause].len() > 2)),
            counters: self.push(0..theory.counters.len()),
            atoms: self.push(0..loops.atoms.len()),
            rules: self.push(0..loops.rules.len()),
            key: Slice::default(),
        }
    }

    fn push(&mut self, list: impl Iterator<Item = usize>) -> Slice {
        let start = self.items.len();
        self.items.extend(list.map(|item| item as u32));
        Slice { start, end: self.items.len() }
    }

    #[inline]
    pub(super) fn list(&self, slice: Slice) -> &[u32] {
        &self.items[slice.start..slice.end]
    }

    #[inline]
    pub(super) fn vars(&self, component: Component) -> impl Iterator<Item = Var> + Clone {
        self.list(component.vars).iter().map(|&var| Var::new(var as usize))
    }

    pub(super) fn key(&self, component: Component) -> &[u8] {
        &self.keys[component.key.start..component.key.end]
    }

    pub(super) fn height(&self) -> Height {
        Height { items: self.items.len(), keys: self.keys.len() }
    }

    pub(super) fn truncate(&mut self, height: Height) {
        self.items.truncate(height.items);
        self.keys.truncate(height.keys);
    }

    pub(super) fn bytes(&self) -> usize {
        2 * (size_of_val(&self.items[..]) + self.keys.len())
    }

    /// Each loop that has atoms in `component`: its index, those atoms, and its rules there.
    pub(super) fn loops<'s>(
        &'s self,
        component: Component,
        loops: &'s Loops,
    ) -> impl Iterator<Item = LoopPart<'s>> {
        let rules = self.list(component.rules);
        let same_loop = |&a: &u32, &b: &u32| loops.span_of[a as usize] == loops.span_of[b as usize];
        self.list(component.atoms).chunk_by(same_loop).map(move |atoms| {
            let span = loops.span_of[atoms[0] as usize] as usize;
            let before = |end: usize| rules.partition_point(|&rule| (rule as usize) < end);
            LoopPart {
                span,
                atoms,
                rules: &rules[before(loops.spans[span].rules.start)..before(loops.spans[span].rules.end)],
            }
        })
    }
}

/// What a component has of one loop.
pub(super) struct LoopPart<'s> {
    pub(super) span: usize,
    pub(super) atoms: &'s [u32],
    pub(super) rules: &'s [u32],
}

/// The weight of the true terms, and the ranges that some way of going on would violate, with their positions.
pub(super) fn open_ranges<'c>(
    counter: &'c Counter,
    assignment: &'c Assignment,
) -> (u64, impl Iterator<Item = (u32, Range)> + use<'c>) {
    let (mut least, mut most) = (0, 0);
    for &(literal, weight) in &counter.terms {
        least += weight * u64::from(assignment.is_true(literal));
        most += weight * u64::from(!assignment.is_false(literal));
    }
    let is_open = move |(_, range): &(u32, Range)| {
        !assignment.is_false(range.guard) && (least < range.min || most > range.max)
    };
    (least, (0..).zip(counter.ranges.iter().copied()).filter(is_open))
}

/// The gaps of an ascending list, none of which is zero, and then a zero.
#[inline]
pub(super) fn push_list(key: &mut Vec<u8>, list: impl Iterator<Item = u32>) {
    let mut next = 0;
    for number in list {
        push_number(key, (number + 1 - next).into());
        next = number + 1;
    }
    key.push(0);
}

//! Gathers Boolean variables into *groups*, each of which is one column with many outcomes.
//!
//! The three colours of a vertex are then one column with three outcomes, and one vertex of the graph, where they
//! would be a triangle with eight assignments. Such a group is held as one bit a member. A [value](super::values) is held
//! as a number.
//!
//! Invariant: each variable is in exactly one group, and each solution gives each group one outcome. The values come first.

use rustc_hash::FxHashSet;

use super::values::{Value, values};
use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Outcomes, Place, Theory};

/// Which sets of variables that exclude each other become a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grouping {
    None,
    /// Those whose variables are in no second such counter, or in no second long clause.
    Disjoint,
    /// As many as possible.
    Greedy,
}

/// A partition of a theory's variables into groups. A variable by itself is a group of one.
#[derive(Default)]
pub struct Variables {
    /// The literals of each group. In one of bits, each has the outcome of its position, and a last outcome may be
    /// "none of them".
    pub members: Lists<Lit>,
    sizes: Vec<u32>,
    /// For each value, the outcomes at which each member holds.
    value_sets: Lists<Outcomes>,
    /// For each counter, the group that has its outcome, or that makes it redundant.
    pub(super) of_counters: Vec<Option<u32>>,
    /// For each variable, where it is.
    positions: Vec<Option<Seat>>,
    most_bits: usize,
}

#[derive(Clone, Copy)]
struct Seat {
    group: u32,
    index: u32,
    /// The variable's literal that is the member.
    member: Lit,
}

/// What a literal is in its group.
pub(crate) struct Membership {
    pub(crate) group: u32,
    pub(crate) index: u32,
    /// Whether it is the member at `index`, and not that member's complement.
    pub(crate) is_member: bool,
}

impl Variables {
    /// A group of bits has at most `most_bits` members, which must fit into a word.
    pub(super) fn of(theory: &Theory, grouping: Grouping, most_bits: usize) -> Self {
        let mut variables = Variables {
            positions: vec![None; theory.var_count()],
            of_counters: vec![None; theory.counters.len()],
            most_bits,
            ..Variables::default()
        };
        for Value { counter, size, members } in
            values(theory, if grouping == Grouping::None { usize::MAX } else { most_bits })
        {
            let (literals, sets): (Vec<Lit>, Vec<Outcomes>) = members.into_iter().unzip();
            variables.of_counters[counter] = Some(variables.add(&literals, size));
            variables.value_sets.push(sets);
        }
        if grouping != Grouping::None {
            let mut uses = vec![0u32; theory.var_count()];
            for counter in theory.counters.iter().filter(|counter| counter.at_most_one().is_some()) {
                for (literal, _) in &counter.terms {
                    uses[literal.var().index()] += 1;
                }
            }
            // At a loop atom, "it has a parent" is all that a row needs. A group would say which.
            let looped: FxHashSet<Place> =
                theory.loops.iter().flat_map(|check| &check.atoms).map(|atom| atom.place).collect();
            let is_wanted = |counter: &Counter| {
                grouping == Grouping::Greedy
                    || !looped.contains(&counter.place)
                        && counter.terms.iter().all(|term| uses[term.0.var().index()] == 1)
            };
            for exhaustive in [true, false] {
                for (index, counter) in theory.counters.iter().enumerate() {
                    if counter.at_most_one() == Some(exhaustive) && is_wanted(counter) {
                        let members: Vec<Lit> = counter.terms.iter().map(|&(literal, _)| literal).collect();
                        if let Some(group) = variables.try_add(&members, exhaustive) {
                            variables.of_counters[index] = Some(group);
                        }
                    }
                }
            }
            variables.add_pairwise_exclusive(theory, grouping);
        }
        for var in theory.vars() {
            variables.try_add(&[var.positive()], false);
        }
        variables
    }

    /// Groups the clauses of whose literals binary clauses allow only one.
    fn add_pairwise_exclusive(&mut self, theory: &Theory, grouping: Grouping) {
        let mut uses = vec![0u32; theory.var_count()];
        for l in theory.clauses.iter().filter(|clause| clause.len() > 2).flatten() {
            uses[l.var().index()] += 1;
        }
        let is_wanted = |literal: &Lit| grouping == Grouping::Greedy || uses[literal.var().index()] == 1;
        let mut exclusions = vec![0; 2 * theory.var_count()];
        let binaries = theory.clauses.iter().filter(|clause| clause.len() == 2);
        for &literal in binaries.clone().flatten() {
            exclusions[(!literal).index()] += 1;
        }
        let may_be = |clause: &&[Lit]| {
            clause.len() > 2
                && clause.iter().all(|l| exclusions[l.index()] + 1 >= clause.len() && is_wanted(l))
        };
        let mut known: Option<FxHashSet<&[Lit]>> = None;
        for clause in theory.clauses.iter().filter(may_be) {
            let known = known.get_or_insert_with(|| binaries.clone().collect());
            if clause
                .iter()
                .enumerate()
                .all(|(at, &b)| clause[..at].iter().all(|&a| known.contains(&[!a, !b][..])))
            {
                self.try_add(clause, true);
            }
        }
    }

    fn try_add(&mut self, members: &[Lit], exhaustive: bool) -> Option<u32> {
        let is_free = members.len() <= self.most_bits
            && members.iter().all(|l| self.positions[l.var().index()].is_none());
        is_free.then(|| self.add(members, members.len() as u32 + u32::from(!exhaustive)))
    }

    fn add(&mut self, members: &[Lit], size: u32) -> u32 {
        let group = self.len() as u32;
        for (index, &member) in (0..).zip(members) {
            self.positions[member.var().index()] = Some(Seat { group, index, member });
        }
        self.members.push(members.iter().copied());
        self.sizes.push(size);
        group
    }

    /// Whether some group is more than one variable by itself.
    pub(super) fn has_groups(&self) -> bool {
        self.value_sets.len() > 0 || self.len() + 1 < self.positions.len()
    }

    #[inline]
    pub(crate) fn is_value(&self, group: u32) -> bool {
        (group as usize) < self.value_sets.len()
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// The group that holds the variable of `literal`.
    #[inline]
    pub fn group(&self, literal: Lit) -> u32 {
        self.locate(literal).group
    }

    #[inline]
    pub(crate) fn locate(&self, literal: Lit) -> Membership {
        let Seat { group, index, member } =
            self.positions[literal.var().index()].expect("a constant has no group");
        Membership { group, index, is_member: member == literal }
    }

    /// The number of outcomes of a group.
    pub(crate) fn size(&self, group: u32) -> u32 {
        self.sizes[group as usize]
    }

    /// The outcomes of its group at which `literal` holds.
    pub(crate) fn outcomes(&self, literal: Lit) -> Outcomes {
        let Membership { group, index, is_member } = self.locate(literal);
        if self.is_value(group) {
            self.value_sets[group as usize][index as usize].signed(is_member, self.size(group))
        } else {
            Outcomes::single(index).signed(is_member, self.size(group))
        }
    }

    /// Whether `literal` holds if the field of its group has these `contents`.
    #[inline]
    pub(crate) fn holds(&self, literal: Lit, contents: u64) -> bool {
        let Membership { group, index, is_member } = self.locate(literal);
        if self.is_value(group) {
            self.value_sets[group as usize][index as usize].contains(contents as u32) == is_member
        } else {
            (contents >> index & 1 == 1) == is_member
        }
    }

    /// What the field of `group` has at this `outcome`.
    #[inline]
    pub(crate) fn encode(&self, group: u32, outcome: u32) -> u64 {
        match outcome {
            _ if self.is_value(group) => outcome.into(),
            _ if (outcome as usize) < self.members[group as usize].len() => 1 << outcome,
            _ => 0,
        }
    }

    /// The inverse of [`encode`](Self::encode).
    pub(crate) fn decode(&self, group: u32, contents: u64) -> u32 {
        match contents {
            _ if self.is_value(group) => contents as u32,
            0 => self.members[group as usize].len() as u32,
            _ => contents.trailing_zeros(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::Var;

    #[test]
    fn a_group_has_up_to_a_word_of_members() {
        let members: Vec<Lit> = (1..=65).map(|index| Var::new(index).positive()).collect();
        let mut variables = Variables { positions: vec![None; 66], most_bits: 64, ..Variables::default() };
        assert_eq!(variables.try_add(&members, false), None);
        assert_eq!(variables.try_add(&members[..64], false), Some(0));
        assert_eq!(variables.size(0), 65);
    }
}

//! Gathers Boolean variables of which at most one is true into one many-valued variable.
//!
//! The three colours of a vertex are then one column with three values, and one vertex of the graph, where they
//! would be a triangle with eight assignments.
//!
//! Invariant: each variable is in exactly one group, and no solution makes two members of a group true.

use rustc_hash::FxHashSet;

use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Theory};

/// A group is held one bit a member, within one word.
const MAX_MEMBERS: usize = 64;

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
pub(crate) struct Variables {
    /// The literals of each group, of which at most one is true.
    pub(crate) members: Lists<Lit>,
    /// For each group, whether one member must be true.
    pub(crate) exhaustive: Vec<bool>,
    /// For each variable, where it is.
    positions: Vec<Option<Seat>>,
}

#[derive(Clone, Copy)]
struct Seat {
    group: u32,
    index: u8,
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
    /// Also says which counters the groups make redundant.
    pub(super) fn of(theory: &Theory, grouping: Grouping) -> (Self, Vec<bool>) {
        let mut variables = Variables { positions: vec![None; theory.var_count()], ..Variables::default() };
        let mut absorbed = vec![false; theory.counters.len()];
        if grouping != Grouping::None {
            let mut uses = vec![0u32; theory.var_count()];
            for counter in theory.counters.iter().filter(|counter| counter.at_most_one().is_some()) {
                for (literal, _) in &counter.terms {
                    uses[literal.var().index()] += 1;
                }
            }
            let is_wanted = |counter: &Counter| {
                grouping == Grouping::Greedy
                    || counter.terms.iter().all(|term| uses[term.0.var().index()] == 1)
            };
            for exhaustive in [true, false] {
                for (counter, absorbed) in theory.counters.iter().zip(&mut absorbed) {
                    if counter.at_most_one() == Some(exhaustive) && is_wanted(counter) {
                        let members: Vec<Lit> = counter.terms.iter().map(|&(literal, _)| literal).collect();
                        *absorbed = variables.try_add(&members, exhaustive);
                    }
                }
            }
            variables.add_pairwise_exclusive(theory, grouping);
        }
        for var in theory.vars() {
            variables.try_add(&[var.positive()], false);
        }
        (variables, absorbed)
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

    fn try_add(&mut self, members: &[Lit], exhaustive: bool) -> bool {
        let free =
            members.len() <= MAX_MEMBERS && members.iter().all(|l| self.positions[l.var().index()].is_none());
        if free {
            for (index, literal) in (0..).zip(members) {
                self.positions[literal.var().index()] =
                    Some(Seat { group: self.members.len() as u32, index, member: *literal });
            }
            self.members.push(members.iter().copied());
            self.exhaustive.push(exhaustive);
        }
        free
    }

    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    /// The group that holds the variable of `literal`.
    #[inline]
    pub(crate) fn group(&self, literal: Lit) -> u32 {
        self.locate(literal).group
    }

    #[inline]
    pub(crate) fn locate(&self, literal: Lit) -> Membership {
        let Seat { group, index, member } =
            self.positions[literal.var().index()].expect("a constant has no group");
        Membership { group, index: index.into(), is_member: member == literal }
    }

    /// The number of values that a group can take.
    pub(crate) fn size(&self, group: usize) -> usize {
        self.members[group].len() + usize::from(!self.exhaustive[group])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::Var;

    #[test]
    fn a_group_has_up_to_a_word_of_members() {
        let members: Vec<Lit> = (1..=65).map(|index| Var::new(index).positive()).collect();
        let mut variables = Variables { positions: vec![None; 66], ..Variables::default() };
        assert!(!variables.try_add(&members, false));
        assert!(variables.try_add(&members[..64], false));
        assert_eq!(variables.size(0), 65);
    }
}

//! Turns definitions by cases into a table.
//!
//! Take `total(A+B) :- lamps(A), displays(B).` At most one `lamps` holds, and at most one `displays`. So each body is one
//! *tuple* of outcomes, the bodies exclude each other, and so do the heads. Such a *family* needs no variable for each body
//! and no long clause for each head. It is enough that
//!
//! - each tuple implies its head,
//! - all other tuples imply one more literal, "none", and
//! - exactly one of the heads and "none" holds.
//!
//! The tables then have one column for the family, and one [relation](crate::graph::Relation) to its inputs. A family can be
//! an input of the next, as in a sum that is added up step by step.
//!
//! A *wrapper* such as `defined(lamps) :- lamps(_).` holds when any member of a set does. If one always does, the wrapper is a
//! constant, and leaves the bodies that read it. Otherwise its complement is one more member of the set.
//!
//! Soundness rests on the exclusions among the inputs. Those come from counters, and from clauses over comparisons alone,
//! none of which is removed. A family that is used as an input gets a counter too.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Simplifier;
use super::definers::{Agenda, Definition, Readings, definitions};
use crate::theory::{Comparison, Counter, Lit, Lits, Place, Range, Theory, Var, comparisons};

/// A definition is tried in this many of the last families with its columns.
const MOST_TRIED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Column {
    Set(usize),
    /// A variable and its complement exclude each other too.
    Boolean(Var),
}

type Columns = SmallVec<[Column; 4]>;

/// Literals of which at most one holds.
struct ExclusiveSet {
    members: Vec<Lit>,
    is_exhaustive: bool,
    /// Whether the theory says so without the definitions of the members.
    is_stated: bool,
    /// The member that holds when no other does, if a wrapper has given it one.
    none: Option<Lit>,
    /// The at-most-one that it comes from, if it does.
    counter: Option<usize>,
}

#[derive(Default)]
struct Sets {
    all: Vec<ExclusiveSet>,
    /// The set of each literal, and the member that it equals.
    positions: FxHashMap<Lit, (usize, Lit)>,
    /// The literals that hold in every solution.
    certain: FxHashSet<Lit>,
}

/// Definitions over the same columns that have no tuple in common.
#[derive(Default)]
struct Family {
    definitions: Vec<Definition>,
    tuples: FxHashSet<Lits>,
}

impl Simplifier<'_> {
    pub(super) fn tabulate_definitions(&mut self) {
        self.fold_extremes();
        let compared = comparisons(&self.theory);
        let mut sets = Sets::of(&self.theory, &compared);
        let given = |var: Var| {
            compared.contains_key(&var)
                || [var.positive(), !var.positive()].iter().any(|l| sets.positions.contains_key(l))
        };
        let all = definitions(&self.theory, given, &self.read_beyond_clauses());
        let mut removed = vec![false; self.theory.clauses.len()];
        let mut agenda = Agenda::new(all, self.theory.var_count());
        loop {
            // Wrappers go first, or the definitions that read one would miss the layer of their family.
            let mut layer = Vec::new();
            while let Some(mut readings) = agenda.next_ready() {
                readings.iter_mut().for_each(|definition| sets.drop_constants(definition));
                if sets.take_wrapper(&readings[0]) {
                    agenda.finish(readings[0].head);
                } else {
                    layer.push(readings);
                }
            }
            if layer.is_empty() {
                break;
            }
            layer.sort_by_key(|readings| readings[0].head.var());
            layer.iter().for_each(|readings| agenda.finish(readings[0].head));
            for (columns, families) in sets.families(layer) {
                for family in families {
                    self.tabulate(family, &columns, &mut sets, &mut removed);
                }
            }
        }
        if removed.contains(&true) {
            self.remove_clauses(&removed);
            self.admit_new_variables();
            self.tidy_counters();
        }
        self.changes += sets.certain.len();
        for literal in sets.certain {
            self.theory.add_clause([literal], Place::NONE);
        }
    }

    /// Rewrites `family` if it is large, and makes its heads a set in any case.
    fn tabulate(&mut self, family: Family, columns: &[Column], sets: &mut Sets, removed: &mut [bool]) {
        let is_large =
            family.tuples.len() >= self.tuning.relation_clauses && matches!(columns[0], Column::Set(_));
        let heads: Vec<Lit> = family.definitions.iter().map(|definition| definition.head).collect();
        if heads.len() == 1 && !is_large {
            return;
        }
        let gaps = sets.gaps(columns, family.tuples.into_iter().collect());
        let is_exhaustive = gaps.is_empty();
        if is_large {
            let theory = &mut self.theory;
            for column in columns {
                if let Column::Set(set) = *column
                    && !std::mem::replace(&mut sets.all[set].is_stated, true)
                {
                    let stated = one_of(&sets.all[set].members, sets.all[set].is_exhaustive);
                    match sets.all[set].counter {
                        Some(weaker) => theory.counters[weaker] = stated,
                        None => theory.counters.push(stated),
                    }
                }
            }
            let none = match heads[..] {
                [only] => !only,
                _ if is_exhaustive => Lit::FALSE,
                _ => theory.add_var(Place::NONE),
            };
            theory.counters.push(one_of(&[&heads[..], &[none]].concat(), true));
            for gap in gaps {
                theory.add_clause(gap.into_iter().chain([none]), Place::NONE);
            }
            for Definition { head, bodies, clauses, private } in family.definitions {
                for body in bodies {
                    theory.add_clause(body.iter().map(|&literal| !literal).chain([head]), Place::NONE);
                }
                clauses.into_iter().for_each(|clause| removed[clause as usize] = true);
                private.into_iter().for_each(|var| self.defined[var.index()] = true);
                self.changes += 1;
            }
        }
        if heads.len() > 1 {
            sets.add(ExclusiveSet {
                members: heads,
                is_exhaustive,
                is_stated: is_large,
                none: None,
                counter: None,
            });
        }
    }
}

fn one_of(literals: &[Lit], is_required: bool) -> Counter {
    Counter {
        terms: literals.iter().map(|&literal| (literal, 1)).collect(),
        ranges: vec![Range { guard: Lit::TRUE, min: is_required.into(), max: 1 }],
        place: Place::NONE,
    }
}

impl Sets {
    /// The comparisons for one outcome each of a sum, and the terms of each at-most-one.
    fn of(theory: &Theory, compared: &FxHashMap<Var, Comparison>) -> Self {
        let mut sets = Sets::default();
        let sizes: Vec<u32> = theory.counters.iter().map(|counter| counter.outcomes().len() as u32).collect();
        let mut equations: Vec<(usize, u32, Lit)> = Vec::new();
        for (var, Comparison { counter, outcomes }) in compared {
            for is_positive in [true, false] {
                let own = outcomes.signed(is_positive, sizes[*counter]);
                if own.len() == sizes[*counter] as usize {
                    sets.certain.insert(var.positive().signed(is_positive));
                } else if own.len() == 1 {
                    equations.extend(
                        own.iter().map(|outcome| (*counter, outcome, var.positive().signed(is_positive))),
                    );
                }
            }
        }
        equations.sort_unstable();
        for of_counter in equations.chunk_by(|a, b| a.0 == b.0) {
            let mut members = Vec::new();
            for same in of_counter.chunk_by(|a, b| a.1 == b.1) {
                members.push(same[0].2);
                sets.positions.extend(same.iter().map(|equation| (equation.2, (sets.all.len(), same[0].2))));
            }
            let is_exhaustive = members.len() == sizes[of_counter[0].0] as usize;
            sets.add(ExclusiveSet { members, is_exhaustive, is_stated: true, none: None, counter: None });
        }
        for (index, counter) in theory.counters.iter().enumerate() {
            if let Some(is_exhaustive) = counter.at_most_one() {
                let members = counter.terms.iter().map(|term| term.0).collect();
                sets.add(ExclusiveSet {
                    members,
                    is_exhaustive,
                    is_stated: true,
                    none: None,
                    counter: Some(index),
                });
            }
        }
        sets
    }

    /// A literal stays in the first set that has it.
    fn add(&mut self, set: ExclusiveSet) {
        for &member in &set.members {
            self.positions.entry(member).or_insert((self.all.len(), member));
        }
        self.all.push(set);
    }

    fn drop_constants(&self, definition: &mut Definition) {
        definition.bodies.retain(|body| !body.iter().any(|&literal| self.certain.contains(&!literal)));
        for body in &mut definition.bodies {
            body.retain(|literal| !self.certain.contains(literal));
        }
    }

    /// Takes in `definition` if it is a constant or a wrapper, and says whether it is. Its clauses then stay as they are.
    fn take_wrapper(&mut self, Definition { head, bodies, .. }: &Definition) -> bool {
        if bodies.is_empty() || bodies.iter().any(|body| body.is_empty()) {
            self.certain.insert(head.signed(!bodies.is_empty()));
            return true;
        }
        let Some(index) = self.wrapped_by(bodies) else { return false };
        let set = &mut self.all[index];
        if set.is_exhaustive && set.none.is_none() {
            self.certain.insert(*head);
            return true;
        } else if set.none.is_none() {
            set.members.push(!*head);
            (set.none, set.is_exhaustive, set.is_stated) = (Some(!*head), true, false);
        }
        self.positions.extend(set.none.map(|none| (!*head, (index, none))));
        true
    }

    /// The set whose members are just these `bodies`, but for its "none".
    fn wrapped_by(&self, bodies: &[Lits]) -> Option<usize> {
        let position = |body: &Lits| self.positions.get(body.first().filter(|_| body.len() == 1)?).copied();
        let positions: FxHashSet<(usize, Lit)> = bodies.iter().map(position).collect::<Option<_>>()?;
        let index = position(&bodies[0])?.0;
        let ExclusiveSet { members, none, .. } = &self.all[index];
        let is_member = |&(set, member): &(usize, Lit)| set == index && Some(member) != *none;
        let has_all = positions.len() + usize::from(none.is_some()) == members.len();
        (has_all && positions.iter().all(is_member)).then_some(index)
    }

    /// The columns of `definition`, and its bodies in their order, if each has one literal of each.
    fn tuples(&self, definition: &Definition) -> Option<(Columns, Vec<Lits>)> {
        let entry = |&literal: &Lit| match self.positions.get(&literal) {
            Some(&(set, member)) => (Column::Set(set), member),
            None => (Column::Boolean(literal.var()), literal),
        };
        let (mut columns, mut tuples): (Option<Columns>, Vec<Lits>) = (None, Vec::new());
        for body in &definition.bodies {
            let mut entries: SmallVec<[(Column, Lit); 4]> = body.iter().map(entry).collect();
            entries.sort_unstable();
            let (own, tuple): (Columns, Lits) = entries.into_iter().unzip();
            if own.windows(2).any(|pair| pair[0] == pair[1])
                || *columns.get_or_insert_with(|| own.clone()) != own
            {
                return None;
            }
            tuples.push(tuple);
        }
        Some((columns?, tuples))
    }

    fn families(&self, layer: Vec<Readings>) -> IndexMap<Columns, Vec<Family>, FxBuildHasher> {
        let mut by_columns: IndexMap<Columns, Vec<Family>, FxBuildHasher> = IndexMap::default();
        for readings in layer {
            let read = |definition: Definition| Some((self.tuples(&definition)?, definition));
            let Some(((columns, tuples), definition)) = readings.into_iter().find_map(read) else { continue };
            let families = by_columns.entry(columns).or_default();
            // The constant is in no set.
            let admits = |family: &Family| {
                ![definition.head, family.definitions[0].head].contains(&Lit::TRUE)
                    && !tuples.iter().any(|tuple| family.tuples.contains(tuple))
            };
            let first = families.len().saturating_sub(MOST_TRIED);
            let index =
                (first..families.len()).find(|&index| admits(&families[index])).unwrap_or_else(|| {
                    families.push(Family::default());
                    families.len() - 1
                });
            families[index].tuples.extend(tuples);
            families[index].definitions.push(definition);
        }
        by_columns
    }

    /// Clauses that together hold just if one of the `tuples` does. For each beginning of a tuple, one says how it can go on.
    fn gaps(&self, columns: &[Column], mut tuples: Vec<Lits>) -> Vec<Lits> {
        tuples.sort_unstable();
        let mut gaps = Vec::new();
        for (depth, column) in columns.iter().enumerate() {
            let all = match *column {
                Column::Set(set) => self.all[set].is_exhaustive.then_some(self.all[set].members.len()),
                Column::Boolean(_) => Some(2),
            };
            for alike in tuples.chunk_by(|a, b| a[..depth] == b[..depth]) {
                let mut next: Lits = alike.iter().map(|tuple| tuple[depth]).collect();
                next.dedup();
                if all != Some(next.len()) {
                    gaps.push(alike[0][..depth].iter().map(|&literal| !literal).chain(next).collect());
                }
            }
        }
        gaps
    }
}

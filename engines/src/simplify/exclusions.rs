//! Reasons about sets of literals of which at most one is true.
//!
//! *Double counting*: if k disjoint sets each need a true literal, and k exclusive sets cover them, then each set of either kind
//! has exactly one. So where each vertex needs an arc in and may have one out, it has one in and one out. Tables cannot see this by
//! themselves, and would carry every dead end to the root.

use petgraph::unionfind::UnionFind;

use super::Simplifier;
use super::binaries::Binaries;
use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Lits, LoopKind, Place, Range, Theory};

/// Larger sets are not compared pair by pair.
const LARGEST_SET: usize = 64;

/// Which literals cannot both be true.
struct Exclusions {
    binaries: Binaries,
    /// For each literal, the counters that allow one true term and have it.
    counters: Lists<usize>,
}

impl Exclusions {
    fn of(theory: &Theory) -> Self {
        let at_most_ones =
            theory.counters.iter().enumerate().filter(|(_, counter)| counter.at_most_one().is_some());
        let terms = at_most_ones
            .flat_map(|(index, counter)| counter.terms.iter().map(move |term| (term.0.index(), index)));
        Exclusions { binaries: Binaries::of(theory), counters: Lists::grouped(2 * theory.var_count(), terms) }
    }

    fn excludes(&self, a: Lit, b: Lit) -> bool {
        let theirs = &self.counters[b.index()];
        let in_counter =
            || self.counters[a.index()].iter().take(LARGEST_SET).any(|own| theirs.binary_search(own).is_ok());
        a != b && (self.binaries.clause_against(a, b).is_some() || in_counter())
    }

    fn is_exclusive(&self, set: &[Lit]) -> bool {
        set.len() <= LARGEST_SET
            && set.iter().enumerate().all(|(at, &a)| set[..at].iter().all(|&b| self.excludes(a, b)))
    }
}

impl Simplifier<'_> {
    pub(super) fn use_exclusions(&mut self) {
        self.tidy_counters();
        if !self.theory.counters.iter().any(|counter| counter.at_most_one() == Some(false)) {
            return;
        }
        let exclusions = Exclusions::of(&self.theory);
        // More needed sets can also spoil a count, so those that are not exclusive themselves get a count of their own.
        let count = |is_strict: bool| {
            double_count(&needed_sets(&self.theory, &exclusions, is_strict), &self.theory, &exclusions)
        };
        let mut tight = count(true);
        if !self.theory.loops.is_empty() {
            tight.extend(count(false));
        }
        // The sets of loop atoms have their absence as a member, so the counters should too.
        self.absorb_demands(&exclusions.binaries);
        // As counters, they merge with those over the same terms, and become clauses otherwise.
        for set in tight.into_iter().flatten() {
            let terms = set.into_iter().map(|literal| (literal, 1)).collect();
            self.theory.counters.push(Counter {
                terms,
                ranges: vec![Range { guard: Lit::TRUE, min: 1, max: 1 }],
                place: Place::NONE,
            });
        }
        self.tidy_counters();
        self.changes += 1;
    }
}

/// Disjoint sets that need a true literal: counters, supports of loop atoms, and clauses. If it `is_strict`, each is exclusive
/// and has several literals.
fn needed_sets(theory: &Theory, exclusions: &Exclusions, is_strict: bool) -> Vec<Lits> {
    let exact = theory.counters.iter().filter(|counter| counter.at_most_one() == Some(true));
    let mut sets: Vec<Lits> =
        exact.map(|counter| counter.terms.iter().map(|term| term.0).collect()).collect();
    for check in theory.loops.iter().filter(|check| check.kind == LoopKind::Unfounded) {
        let mut supports: Vec<Option<Lits>> =
            check.atoms.iter().map(|atom| Some([!atom.truth][..].into())).collect();
        for (rule, &head) in
            check.rules.iter().flat_map(|rule| rule.heads.iter().map(move |head| (rule, head)))
        {
            // Any one literal of a rule's condition is needed for it.
            let needed = rule.condition.iter().find(|literal| **literal != Lit::TRUE);
            let support = &mut supports[head as usize];
            *support =
                support.take().zip(needed).map(|(set, &literal)| set.into_iter().chain([literal]).collect());
        }
        for mut set in supports.into_iter().flatten() {
            let has_several_rules = set.len() > 2;
            let is_open = crate::theory::normalize(&mut set, Lit::FALSE);
            if is_open && (!is_strict && has_several_rules || exclusions.is_exclusive(&set)) {
                sets.push(set);
            }
        }
    }
    sets.extend(theory.clauses.iter().filter(|clause| exclusions.is_exclusive(clause)).map(Lits::from_slice));
    let mut taken = vec![false; 2 * theory.var_count()];
    sets.retain(|set| {
        let is_free = set.len() > usize::from(is_strict) && set.iter().all(|literal| !taken[literal.index()]);
        if is_free {
            for literal in set {
                taken[literal.index()] = true;
            }
        }
        is_free
    });
    sets
}

/// Sets that each need a true literal, and exclusive sets that cover just their literals.
#[derive(Clone, Default)]
struct ConnectedSets {
    needed: Vec<Lits>,
    covering: Vec<Lits>,
}

/// Covers the `needed` sets greedily with exclusive sets that run across them. Returns the needed and the covering
/// sets of each connected part in which there are no more of the latter.
fn double_count(needed: &[Lits], theory: &Theory, exclusions: &Exclusions) -> Vec<Vec<Lits>> {
    // For each literal that is not yet covered, its needed set.
    let mut owners = vec![None; 2 * theory.var_count()];
    for (set, literals) in needed.iter().enumerate() {
        for l in literals {
            owners[l.index()] = Some(set);
        }
    }
    let mut counters: Vec<&Counter> =
        theory.counters.iter().filter(|c| c.at_most_one() == Some(false)).collect();
    counters.sort_by_key(|counter| std::cmp::Reverse(counter.terms.len()));
    let is_needed: Vec<bool> = owners.iter().map(Option::is_some).collect();
    let needed_terms = |counter: &&Counter| {
        Lits::from_iter(counter.terms.iter().map(|term| term.0).filter(|own| is_needed[own.index()]))
    };
    let seeds = counters.iter().map(needed_terms).filter(|seed| seed.len() > 1);

    let mut parts = UnionFind::<usize>::new(needed.len());
    let mut covers = Vec::new();
    for mut cover in seeds.chain(needed.iter().flatten().map(|&literal| Lits::from_slice(&[literal]))) {
        let sets: Option<Vec<usize>> = cover.iter().map(|literal: &Lit| owners[literal.index()]).collect();
        let Some(mut sets) = sets.filter(|sets| sets.len() == 1 || sets.iter().any(|&set| set != sets[0]))
        else {
            continue;
        };
        for other in exclusions.binaries.excluded_by(cover[0]).take(LARGEST_SET) {
            if let Some(set) = owners[other.index()]
                && !sets.contains(&set)
                && cover.iter().all(|&member| exclusions.excludes(member, other))
            {
                cover.push(other);
                sets.push(set);
            }
        }
        for literal in &cover {
            owners[literal.index()] = None;
        }
        for &set in &sets {
            parts.union(sets[0], set);
        }
        covers.push((sets[0], cover));
    }
    let mut by_part = vec![ConnectedSets::default(); needed.len()];
    for (set, literals) in needed.iter().enumerate() {
        by_part[parts.find_mut(set)].needed.push(literals.clone());
    }
    for (set, cover) in covers {
        by_part[parts.find_mut(set)].covering.push(cover);
    }
    by_part.retain(|part| part.covering.len() <= part.needed.len());
    by_part.into_iter().map(|part| [part.needed, part.covering].concat()).collect()
}

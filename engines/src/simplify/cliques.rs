//! Turns a constraint for each pair into one at-most-one.
//!
//! `:- take(U,V), take(U,W), V < W.` makes the arcs at `U` a clique of the graph, and all of them must share a bag. As a counter
//! they meet one item in turn. A constraint may also have a *guard* that the pair implies, such as `at(U)`, which says nothing.
//!
//! The theory implies each pair's exclusion, and so the counter. The counter implies each clause that is removed.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::Simplifier;
use super::binaries::Binaries;
use crate::base::lists::Lists;
use crate::theory::{Counter, Lit, Lits, Place, Range, Theory};

/// A clause with more literals is not searched for guards.
const LONGEST_GUARDED: usize = 5;

/// A clique of this size is worth a counter wherever it is.
const LARGE: usize = 8;

/// The search looks at so many pairs for each pair that there is, and so many more.
const LOOKS_PER_PAIR: usize = 30;
const FREE_LOOKS: usize = 100_000;

/// The graph of the literals that exclude each other. Both of a pair have one sign: with mixed signs, the clause is an
/// implication and most likely part of a definition, which other passes unfold.
struct Pairs {
    /// For each literal, in ascending order.
    neighbours: Lists<Lit>,
    /// The clauses of each pair that is in no clique yet. The smaller literal comes first.
    uncovered: FxHashMap<[Lit; 2], Vec<usize>>,
    looks_left: usize,
}

struct Clique {
    /// In ascending order.
    literals: Lits,
    /// Those of its pairs.
    clauses: Vec<usize>,
}

impl Simplifier<'_> {
    pub(super) fn gather_cliques(&mut self) {
        self.state_needs_of_loop_atoms();
        // A counter would keep hidden variables from being forgotten.
        if self.is_projection {
            return;
        }
        let mut removed = vec![false; self.theory.clauses.len()];
        let mut cliques: FxHashMap<Lits, usize> = FxHashMap::default();
        for Clique { literals, clauses } in Pairs::of(&self.theory).worthwhile_cliques() {
            clauses.into_iter().for_each(|clause| removed[clause] = true);
            let terms = literals.iter().map(|&literal| (literal, 1)).collect();
            cliques.insert(literals, self.theory.counters.len());
            let ranges = vec![Range::at_most(Lit::TRUE, 1)];
            self.theory.counters.push(Counter { terms, ranges, place: Place::NONE });
        }
        if cliques.is_empty() {
            return;
        }
        // With a clause over just its literals, a clique has exactly one.
        for (clause, is_removed) in self.theory.clauses.iter().zip(&mut removed) {
            if let Some(&counter) = cliques.get(clause) {
                self.theory.counters[counter].ranges[0].min = 1;
                *is_removed = true;
            }
        }
        self.changes += cliques.len();
        self.remove_clauses(&removed);
        self.tidy_counters();
    }
}

impl Pairs {
    fn of(theory: &Theory) -> Self {
        let binaries = Binaries::of(theory);
        let implies = |a: Lit, b: Lit| binaries.clause_against(a, !b).is_some();
        let mut uncovered: FxHashMap<[Lit; 2], Vec<usize>> = FxHashMap::default();
        for (index, clause) in theory.clauses.iter().enumerate() {
            if clause.len() > LONGEST_GUARDED {
                continue;
            }
            let mut forbidden: Lits = clause.iter().map(|&literal| !literal).collect();
            for at in (0..forbidden.len()).rev() {
                let guard = forbidden[at];
                if forbidden.len() > 2 && forbidden.iter().any(|&own| own != guard && implies(own, guard)) {
                    forbidden.remove(at);
                }
            }
            if let [a, b] = forbidden[..]
                && a.is_positive() == b.is_positive()
            {
                uncovered.entry([a, b]).or_default().push(index);
            }
        }
        let both_ways = uncovered.keys().flat_map(|&[a, b]| [(a.index(), b), (b.index(), a)]);
        let mut neighbours = Lists::grouped(2 * theory.var_count(), both_ways);
        for literal in 0..neighbours.len() {
            neighbours.list_mut(literal).sort_unstable();
        }
        Pairs { neighbours, looks_left: FREE_LOOKS + LOOKS_PER_PAIR * uncovered.len(), uncovered }
    }

    /// A network has triangles here and there, and counters for those made its vertex covers up to three times slower. So a small
    /// clique counts only where cliques have most pairs of its component. A pair with a leaf could be in none.
    fn worthwhile_cliques(mut self) -> Vec<Clique> {
        let (mut cliques, mut components) = (Vec::new(), UnionFind::<usize>::new(self.neighbours.len()));
        for first in (0..self.neighbours.len()).map(Lit::new) {
            for at in 0..self.neighbours[first.index()].len() {
                let second = self.neighbours[first.index()][at];
                components.union(first.index(), second.index());
                let literals = self.clique_with(first, second);
                if literals.len() > 2 {
                    cliques.push(self.cover(literals));
                }
            }
        }
        // For each component, its covered pairs less the others.
        let mut leads: FxHashMap<usize, i64> = FxHashMap::default();
        for Clique { literals, clauses } in &cliques {
            *leads.entry(components.find_mut(literals[0].index())).or_default() += clauses.len() as i64;
        }
        for pair in
            self.uncovered.keys().filter(|pair| pair.iter().all(|own| self.neighbours[own.index()].len() > 1))
        {
            *leads.entry(components.find_mut(pair[0].index())).or_default() -= 1;
        }
        cliques.retain(|own| {
            own.literals.len() >= LARGE || leads[&components.find(own.literals[0].index())] > 0
        });
        cliques
    }

    fn is_uncovered(&self, a: Lit, b: Lit) -> bool {
        self.uncovered.contains_key(&[a.min(b), a.max(b)])
    }

    /// A large clique of uncovered pairs with `a` and `b`, in ascending order. It is empty if those two are no such pair.
    fn clique_with(&mut self, a: Lit, b: Lit) -> Lits {
        if a > b || self.looks_left == 0 || !self.is_uncovered(a, b) {
            return Lits::new();
        }
        let [of_a, of_b] = [a, b].map(|literal| &self.neighbours[literal.index()]);
        let fewer = if of_a.len() < of_b.len() { of_a } else { of_b };
        let is_common = |&other: &Lit| self.is_uncovered(a, other) && self.is_uncovered(b, other);
        let common: Vec<Lit> = fewer.iter().copied().filter(is_common).collect();
        // On a chessboard, two squares of a row also form triangles with squares outside it. Those have fewer neighbours here.
        let mut ranked = common.clone();
        ranked.sort_by_cached_key(|&own| {
            std::cmp::Reverse(common.iter().filter(|&&other| self.is_uncovered(own, other)).count())
        });
        let looks = fewer.len() + common.len() * common.len();
        let mut clique = Lits::from_slice(&[a, b]);
        for candidate in ranked {
            if clique.iter().all(|&member| self.is_uncovered(member, candidate)) {
                clique.push(candidate);
            }
        }
        self.looks_left = self.looks_left.saturating_sub(looks);
        clique.sort_unstable();
        clique
    }

    fn cover(&mut self, literals: Lits) -> Clique {
        let pairs =
            literals.iter().enumerate().flat_map(|(at, &b)| literals[..at].iter().map(move |&a| [a, b]));
        Clique {
            clauses: pairs.filter_map(|pair| self.uncovered.remove(&pair)).flatten().collect(),
            literals,
        }
    }
}

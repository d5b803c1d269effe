//! Lets conjunctions that contain each other build on each other.
//!
//! For `V = #min { I : a(I) }`, a grounder writes "none of `a(1..k)`" anew for each k. That ties each atom to all others.
//! As a chain, `none(k) = none(k - 1) & !a(k)`, it is narrow. And the *steps* of the chain, `none(k - 1) & !none(k)`, exclude
//! each other. They are the values of `V`, and an at-most-one says so to the later stages.
//!
//! A clause is only ever rewritten by means of an earlier conjunction, so no two rest on each other.

use rustc_hash::FxHashMap;

use super::Simplifier;
use super::binaries::{Binaries, Conjunction};
use crate::theory::{Counter, Lit, Lits, Place, Range, Theory};

/// So many of the largest conjunctions that a clause might contain are tried.
const MOST_TRIED: usize = 16;

/// The conjunctions of a theory, the shortest first. Each one's *parent* is the largest earlier one that it contains.
struct Forest {
    nodes: Vec<Conjunction>,
    parents: Vec<Option<usize>>,
    /// For each, the length of the longest chain of descendants, and the child that it begins with.
    heights: Vec<usize>,
    heirs: Vec<Option<usize>>,
    /// Each is listed under the one of its inputs that the fewest have, as that stands in a clause.
    by_literal: FxHashMap<Lit, Vec<usize>>,
}

impl Simplifier<'_> {
    pub(super) fn nest_conjunctions(&mut self) {
        let (theory, shortest) = (&mut self.theory, self.tuning.nested_conjunctions);
        if theory.clauses.iter().filter(|clause| clause.len() > shortest).count() < 2 {
            return;
        }
        let forest = Forest::of(theory);
        let mut is_nested: Vec<bool> = Vec::new();
        for (parent, &height) in forest.parents.iter().zip(&forest.heights) {
            is_nested.push(parent.map_or(height >= shortest, |parent| is_nested[parent]));
        }
        if !is_nested.contains(&true) {
            return;
        }

        let mut removed = vec![false; theory.clauses.len()];
        let defining: FxHashMap<u32, usize> =
            forest.nodes.iter().map(|node| node.long_clause).zip(0..).collect();
        for index in 0..removed.len() {
            // A binary clause may be part of the very conjunction that it would come to rest on.
            if theory.clauses[index].len() <= 2 {
                continue;
            }
            let node = defining.get(&(index as u32)).copied();
            let part =
                node.map_or_else(|| forest.largest_in(&theory.clauses[index]), |node| forest.parents[node]);
            let Some(part) = part.filter(|&part| is_nested[part]).map(|part| &forest.nodes[part]) else {
                continue;
            };
            let is_replaced = |input: Lit| part.inputs.binary_search(&input).is_ok();
            let rest: Lits =
                theory.clauses[index].iter().copied().filter(|&literal| !is_replaced(!literal)).collect();
            let place = theory.clause_places[index];
            theory.add_clause(rest.into_iter().chain([!part.output]), place);
            removed[index] = true;
            if let Some(whole) = node.map(|node| &forest.nodes[node]) {
                theory.add_clause([!whole.output, part.output], place);
                for (&input, &clause) in whole.inputs.iter().zip(&whole.binary_clauses) {
                    removed[clause as usize] |= is_replaced(input);
                }
            }
            self.changes += 1;
        }
        let steps = forest.steps();
        for root in (0..is_nested.len()).filter(|&node| is_nested[node] && forest.parents[node].is_none()) {
            let terms = forest.cases(root, &steps).into_iter().map(|literal| (literal, 1)).collect();
            theory.counters.push(Counter {
                terms,
                ranges: vec![Range::at_most(Lit::TRUE, 1)],
                place: Place::NONE,
            });
        }
        self.remove_clauses(&removed);
        self.tidy_counters();
    }
}

impl Forest {
    fn of(theory: &Theory) -> Self {
        let mut nodes = Binaries::of(theory).conjunctions(theory);
        nodes.sort_by_key(|node| node.inputs.len());
        let mut uses = vec![0u32; 2 * theory.var_count()];
        for input in nodes.iter().flat_map(|node| &node.inputs) {
            uses[input.index()] += 1;
        }
        let count = nodes.len();
        let (heights, heirs) = (vec![0; count], vec![None; count]);
        let mut forest =
            Forest { nodes, parents: Vec::new(), heights, heirs, by_literal: FxHashMap::default() };
        for index in 0..count {
            let node = &forest.nodes[index];
            let premises: Lits = node.inputs.iter().map(|&input| !input).collect();
            forest.parents.push(forest.largest_in(&premises));
            let rarest = node.inputs.iter().min_by_key(|input| uses[input.index()]).expect("it has inputs");
            forest.by_literal.entry(!*rarest).or_default().push(index);
        }
        for index in (0..count).rev() {
            if let Some(parent) = forest.parents[index]
                && forest.heights[index] >= forest.heights[parent]
            {
                (forest.heights[parent], forest.heirs[parent]) = (forest.heights[index] + 1, Some(index));
            }
        }
        forest
    }

    /// The largest conjunction that has the complement of each input in `clause`.
    fn largest_in(&self, clause: &[Lit]) -> Option<usize> {
        let mut candidates: Vec<usize> = Vec::new();
        for listed in clause.iter().filter_map(|literal| self.by_literal.get(literal)) {
            let fitting = listed.partition_point(|&node| self.nodes[node].inputs.len() <= clause.len());
            candidates.extend(listed[..fitting].iter().rev().take(clause.len()));
        }
        let is_in = |node: &usize| {
            self.nodes[*node].inputs.iter().all(|&input| clause.binary_search(&!input).is_ok())
        };
        candidates.sort_unstable_by(|a, b| b.cmp(a));
        let mut largest = candidates.into_iter().take(MOST_TRIED).find(is_in)?;
        // Of equal ones, the first.
        while let Some(parent) = self.parents[largest]
            && self.nodes[parent].inputs.len() == self.nodes[largest].inputs.len()
        {
            largest = parent;
        }
        Some(largest)
    }

    /// The conjunctions that are left with two inputs, by those in ascending order.
    fn steps(&self) -> FxHashMap<[Lit; 2], Lit> {
        let mut steps = FxHashMap::default();
        for (node, parent) in self.nodes.iter().zip(&self.parents) {
            let parent = parent.map(|parent| &self.nodes[parent]);
            let is_own =
                |input: &Lit| parent.is_none_or(|parent| parent.inputs.binary_search(input).is_err());
            let inputs: Lits =
                node.inputs.iter().copied().filter(is_own).chain(parent.map(|p| p.output)).collect();
            if let [a, b] = inputs[..] {
                steps.insert([a.min(b), a.max(b)], node.output);
            }
        }
        steps
    }

    /// Literals that exclude each other. Each link of the longest chain from `root` implies the one before it, so the
    /// true links are the first few, and each case says how many.
    fn cases(&self, root: usize, steps: &FxHashMap<[Lit; 2], Lit>) -> Vec<Lit> {
        let step =
            |holding: Lit, failing: Lit| steps.get(&[holding.min(!failing), holding.max(!failing)]).copied();
        let first = &self.nodes[root];
        let mut chain: Vec<Lit> = first
            .inputs
            .iter()
            .copied()
            .find(|&input| step(input, first.output).is_some())
            .into_iter()
            .collect();
        chain.extend(
            std::iter::successors(Some(root), |&node| self.heirs[node]).map(|node| self.nodes[node].output),
        );
        let between = chain.windows(2).filter_map(|links| step(links[0], links[1]));
        between.chain([!chain[0], chain[chain.len() - 1]]).collect()
    }
}

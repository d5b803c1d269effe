//! What the binary clauses of a theory say, and the conjunctions that they help to define.

use smallvec::SmallVec;

use crate::base::lists::Lists;
use crate::theory::{Lit, Lits, Theory};

/// For each literal, in ascending order, those that a binary clause excludes, with that clause.
pub(super) struct Binaries(Lists<(Lit, u32)>);

/// The `output` holds exactly when all `inputs` do.
pub(super) struct Conjunction {
    pub(super) output: Lit,
    pub(super) inputs: Lits,
    /// The clause from all inputs to the output, and that from the output to each input.
    pub(super) long_clause: u32,
    pub(super) binary_clauses: SmallVec<[u32; 4]>,
}

impl Binaries {
    pub(super) fn of(theory: &Theory) -> Self {
        let binaries = theory.clauses.iter().zip(0..).filter(|(clause, _)| clause.len() == 2);
        let pairs = binaries
            .flat_map(|(pair, index)| [0, 1].map(|side| ((!pair[side]).index(), (!pair[1 - side], index))));
        let mut lists = Lists::grouped(2 * theory.var_count(), pairs);
        for literal in 0..lists.len() {
            lists.list_mut(literal).sort_unstable();
        }
        Binaries(lists)
    }

    /// The literals that cannot hold together with `literal`.
    pub(super) fn excluded_by(&self, literal: Lit) -> impl ExactSizeIterator<Item = Lit> {
        self.0[literal.index()].iter().map(|entry| entry.0)
    }

    /// The clause that forbids both to hold, if there is one.
    pub(super) fn clause_against(&self, a: Lit, b: Lit) -> Option<u32> {
        let list = &self.0[a.index()];
        list.binary_search_by_key(&b, |entry| entry.0).ok().map(|at| list[at].1)
    }

    /// At most one for each clause of three literals or more. In doubt the output is the last, as a grounder numbers it.
    ///
    /// No two share a clause, so a pass may rewrite one and rely on another.
    pub(super) fn conjunctions(&self, theory: &Theory) -> Vec<Conjunction> {
        let defined_by = |(clause, long_clause): (&[Lit], u32)| {
            let mut outputs =
                clause.iter().rev().filter(|&&output| self.excluded_by(output).len() + 1 >= clause.len());
            outputs.find_map(|&output| {
                let others = clause.iter().filter(|&&other| other != output);
                let binary_clauses =
                    others.clone().map(|&other| self.clause_against(output, other)).collect::<Option<_>>()?;
                Some(Conjunction {
                    output,
                    inputs: others.map(|&other| !other).collect(),
                    long_clause,
                    binary_clauses,
                })
            })
        };
        let mut is_taken = vec![false; theory.clauses.len()];
        let mut found: Vec<Conjunction> = Vec::new();
        for gate in
            theory.clauses.iter().zip(0..).filter(|(clause, _)| clause.len() > 2).filter_map(defined_by)
        {
            if !gate.clauses().any(|clause| is_taken[clause as usize]) {
                gate.clauses().for_each(|clause| is_taken[clause as usize] = true);
                found.push(gate);
            }
        }
        found
    }
}

impl Conjunction {
    pub(super) fn clauses(&self) -> impl Iterator<Item = u32> {
        self.binary_clauses.iter().copied().chain([self.long_clause])
    }
}

//! Removes repeated clauses, and lets binary clauses remove or shorten longer ones.
//!
//! With `a | b`, the clause `a | b | c` follows and goes, and `a | !b | c` becomes `a | c`.

use super::Simplifier;
use crate::base::lists::Lists;
use crate::theory::{Lit, Lits};

/// Longer clauses are not compared with binary ones, for that looks at each pair of their literals.
const LONGEST_COMPARED: usize = 12;

impl Simplifier<'_> {
    pub(super) fn remove_subsumed(&mut self) {
        let clauses = &self.theory.clauses;
        // Sorted lists keep a long, narrow theory in the cache, where one hash table would not.
        let firsts =
            clauses.iter().zip(0u32..).filter_map(|(clause, index)| Some((clause.first()?.index(), index)));
        let mut by_first = Lists::grouped(2 * self.theory.var_count(), firsts);
        let mut removed = vec![false; clauses.len()];
        for literal in 0..by_first.len() {
            let same_first = by_first.list_mut(literal);
            same_first.sort_by_key(|&index| &clauses[index as usize]);
            for pair in same_first.windows(2) {
                removed[pair[1] as usize] = clauses[pair[0] as usize] == clauses[pair[1] as usize];
            }
        }
        let binaries = by_first.pairs().filter_map(|(first, &index)| match clauses[index as usize] {
            [_, second] => Some((first, second)),
            _ => None,
        });
        let partners = Lists::grouped(by_first.len(), binaries);
        let mut in_binary = vec![false; 2 * self.theory.var_count()];
        for l in clauses.iter().filter(|clause| clause.len() == 2).flatten() {
            in_binary[l.index()] = true;
        }
        let has = |a: Lit, b: Lit| {
            in_binary[b.index()] && partners[a.min(b).index()].binary_search(&a.max(b)).is_ok()
        };

        let mut shortened = Vec::new();
        for (index, clause) in
            clauses.iter().enumerate().filter(|(_, clause)| clause.len() <= LONGEST_COMPARED)
        {
            let anchors = clause.iter().filter(|first| in_binary[first.index()]);
            let mut pairs =
                anchors.flat_map(|&a| clause.iter().filter(move |&&b| b != a).map(move |&b| (a, b)));
            if removed[index] || clause.len() > 2 && pairs.clone().any(|(a, b)| a < b && has(a, b)) {
                removed[index] = true;
            } else if let Some((_, needless)) = pairs.find(|&(a, b)| has(a, !b)) {
                let rest: Lits = clause.iter().copied().filter(|&literal| literal != needless).collect();
                shortened.push((rest, self.theory.clause_places[index]));
                removed[index] = true;
            }
        }

        // Only shorter clauses can give the other passes something to do.
        self.changes += shortened.len();
        if removed.contains(&true) {
            self.remove_clauses(&removed);
        }
        for (clause, place) in shortened {
            self.theory.add_clause(clause, place);
        }
    }
}

//! Says in a modeller's words which things of a program are interchangeable.

use std::collections::BTreeMap;

use engines::solve::{Goal, Interchangeable, Problem, Question};
use indexmap::IndexSet;

use super::words::{HIDDEN, arguments, predicate};
use crate::Result;
use crate::ask::Task;

const ORDINALS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];

impl Task<'_> {
    /// A line for each sort that a count by states finds before its first step. `names` has one for each atom.
    pub(super) fn interchangeable(&self, names: &[String]) -> Result<Vec<String>> {
        let program = self.constrained();
        let question = Question { minimality: None, ..self.question(Goal::Count) };
        let problem = Problem::new(&program, question, &self.options.strategy, &self.budget)?;
        let sorts = problem.interchangeable(&self.budget)?;
        let lines: IndexSet<String> = sorts.iter().map(|things| describe(things, names)).collect();
        Ok(lines.into_iter().collect())
    }
}

/// Such as "10 interchangeable values of the first argument of work/3". It names the predicate of which a swap moves most atoms.
fn describe(things: &Interchangeable, names: &[String]) -> String {
    // For each predicate, its pairs of swapped atoms, and the positions at which a pair differs.
    let mut moved: BTreeMap<String, (usize, Vec<usize>)> = BTreeMap::new();
    for pair in &things.swapped {
        let [first, second] = pair.map(|atom| &names[atom.index()]);
        if predicate(first) == predicate(second) && predicate(first) != HIDDEN {
            let (pairs, positions) = moved.entry(predicate(first)).or_default();
            let both = arguments(first).into_iter().zip(arguments(second)).enumerate();
            positions.extend(both.filter(|(_, (a, b))| a != b).map(|(position, _)| position));
            *pairs += 1;
        }
    }
    let count = things.count;
    let Some((predicate, (_, mut positions))) = moved.into_iter().max_by_key(|(_, (pairs, _))| *pairs) else {
        return format!("{count} interchangeable groups of choices");
    };
    positions.sort_unstable();
    positions.dedup();
    match positions.iter().map(|&position| ORDINALS.get(position).copied()).collect::<Option<Vec<_>>>() {
        Some(ordinals) if !ordinals.is_empty() => {
            format!(
                "{count} interchangeable values of the {} argument of {predicate}",
                ordinals.join(" and ")
            )
        }
        _ => format!("{count} interchangeable groups of {predicate}"),
    }
}

//! Says in a modeller's words which things of a program are interchangeable.

use std::collections::{BTreeMap, BTreeSet};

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
    let mut by_predicate: BTreeMap<String, Vec<[&str; 2]>> = BTreeMap::new();
    for pair in &things.swapped {
        let [first, second] = pair.map(|atom| names[atom.index()].as_str());
        if predicate(first) == predicate(second) && predicate(first) != HIDDEN {
            by_predicate.entry(predicate(first)).or_default().push([first, second]);
        }
    }
    let count = things.count;
    let Some((predicate, pairs)) = by_predicate.into_iter().max_by_key(|(_, pairs)| pairs.len()) else {
        return format!("{count} interchangeable groups of choices");
    };
    let (mut positions, mut values) = (BTreeSet::new(), BTreeSet::new());
    for [first, second] in pairs {
        for (position, (a, b)) in arguments(first).into_iter().zip(arguments(second)).enumerate() {
            if a != b {
                positions.insert(position);
                values.extend([a, b]);
            }
        }
    }
    match positions.iter().map(|&position| ORDINALS.get(position).copied()).collect::<Option<Vec<_>>>() {
        Some(ordinals) if values.len() == 2 => {
            format!(
                "{count} interchangeable values of the {} argument of {predicate}",
                ordinals.join(" and ")
            )
        }
        _ => format!("{count} interchangeable groups of {predicate}"),
    }
}

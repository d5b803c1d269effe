//! Which of the names that a question reports are worth asking about one by one.

use engines::base::budget::Budget;
use engines::base::components::cyclic_components;
use engines::simplify::{drop_irrelevant, reduce};
use engines::{Program, Rule};
use rustc_hash::FxHashMap;

use super::Selection;
use super::shown::positions;
use crate::{Body, Head, Options, Result};

/// The names that a question reports.
pub(crate) struct Queries {
    pub(crate) names: Vec<(Vec<u8>, Meaning)>,
    /// Those that are open, without any that holds in the same answer sets as an earlier one.
    pub(crate) distinct: Vec<Vec<u8>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Constant(bool),
    /// That of this one of the distinct names.
    Like(usize),
}

impl Queries {
    /// `None` unless there are several, and half of the rules are there for their sake alone. Else each by itself would be
    /// about as hard as all together.
    pub(crate) fn if_separable(
        program: &Program,
        selection: &Selection,
        options: &Options,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let task = selection.task(program, options, budget)?;
        let mut reported = indexmap::IndexSet::<usize>::from_iter(0..task.shown);
        for pattern in selection.reported().into_iter().flatten() {
            reported.extend(positions(&task.names, pattern)?);
        }
        if reported.len() < 2 || task.is_projected() {
            return Ok(None);
        }
        let constrained = task.constrained();
        let costs = || constrained.levels().flatten().map(|term| term.0);
        let mut reduced = reduce(&constrained);
        drop_irrelevant(&mut reduced, costs().chain(task.literals.iter().copied()));
        let with_queries = reduced.clone();
        drop_irrelevant(&mut reduced, costs());
        let rules_with_bodies =
            |program: &Program| program.rules().filter(|rule| rule.body.bound() > 0).count();
        if 2 * rules_with_bodies(&reduced.program) >= rules_with_bodies(&with_queries.program) {
            return Ok(None);
        }

        let classes = equivalents(&with_queries.program);
        let mut queries = Queries { names: Vec::new(), distinct: Vec::new() };
        let mut indices: FxHashMap<(u32, bool), usize> = FxHashMap::default();
        for position in reported {
            let (name, &index) = task.names.get_index(position).expect("it has been found there");
            let (atom, is_positive) =
                (task.literals[index].atom().index(), task.literals[index].is_positive());
            let meaning = match with_queries.decided[atom] {
                Some(value) => Meaning::Constant(value == is_positive),
                None => Meaning::Like(*indices.entry((classes[atom], is_positive)).or_insert_with(|| {
                    queries.distinct.push(name.clone());
                    queries.distinct.len() - 1
                })),
            };
            queries.names.push((name.clone(), meaning));
        }
        Ok(Some(queries).filter(|queries| queries.distinct.len() > 1))
    }
}

/// For each atom, one that stands for all which derive each other by rules such as `a :- b.`
fn equivalents(program: &Program) -> Vec<u32> {
    let edge = |rule: Rule<'_>| match (rule.head, rule.body) {
        (Head::Disjunction(&[head]), Body::All(&[only])) if only.is_positive() => {
            Some((only.atom().index() as u32, head.index() as u32))
        }
        _ => None,
    };
    let mut classes: Vec<u32> = (0..program.atom_count() as u32).collect();
    for members in
        cyclic_components(program.atom_count(), &program.rules().filter_map(edge).collect::<Vec<_>>())
    {
        members.iter().for_each(|&member| classes[member as usize] = members[0]);
    }
    classes
}

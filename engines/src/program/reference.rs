//! Answer sets by their definition: the models that are minimal among the models of their reduct.
//! A set of atoms is the bits of a number.
//!
//! This is the brute force that the tests compare with, and no engine may use it. It is in this crate because the tests' own
//! crate is built without optimization.

use super::{Body, Head, Literal, Program, Rule};

pub fn holds(literal: Literal, set: u32) -> bool {
    (set >> literal.atom().index() & 1 == 1) == literal.is_positive()
}

/// Whether `subset` satisfies the reduct of `rule` under `model`. With both the same: whether that is a model.
pub fn satisfies_reduct(rule: Rule<'_>, model: u32, subset: u32) -> bool {
    let counts = |literal: Literal| holds(literal, if literal.is_positive() { subset } else { model });
    let applies = match rule.body {
        Body::All(literals) => literals.iter().all(|&literal| counts(literal)),
        Body::AtLeast(bound, terms) => {
            terms.iter().filter(|term| counts(term.0)).map(|term| u64::from(term.1)).sum::<u64>() >= bound
        }
    };
    !applies
        || match rule.head {
            Head::Disjunction(atoms) => atoms.iter().any(|atom| holds(atom.positive(), subset)),
            Head::Choice(atoms) => {
                atoms.iter().all(|a| !holds(a.positive(), model) || holds(a.positive(), subset))
            }
        }
}

/// All subsets of `set`, from the whole down to the empty one.
pub fn subsets(set: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(set), move |&subset| subset.checked_sub(1).map(|below| below & set))
}

pub fn answer_sets(program: &Program) -> Vec<u32> {
    let rules: Vec<Rule<'_>> = program.rules().collect();
    let satisfies = |model: u32, subset: u32| rules.iter().all(|&rule| satisfies_reduct(rule, model, subset));
    let is_answer_set =
        |&set: &u32| satisfies(set, set) && !subsets(set).skip(1).any(|subset| satisfies(set, subset));
    (0..1 << program.atom_count()).filter(is_answer_set).collect()
}

pub fn cost(program: &Program, set: u32) -> Vec<i128> {
    let level =
        |terms: &[(Literal, i64)]| terms.iter().filter(|t| holds(t.0, set)).map(|t| i128::from(t.1)).sum();
    program.levels().map(level).collect()
}

/// The optimal answer sets, and their cost if there is one.
pub fn optimal_answer_sets(program: &Program) -> (Vec<u32>, Option<Vec<i128>>) {
    let mut sets = answer_sets(program);
    let optimum = sets.iter().map(|&set| cost(program, set)).min();
    sets.retain(|&set| Some(cost(program, set)) == optimum);
    (sets, optimum)
}

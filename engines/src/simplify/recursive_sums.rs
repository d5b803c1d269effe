//! Turns weight bodies that lie on a loop into normal rules, which is the only way for tables to take them.
//!
//! Atom (i, k) says "the terms from the i-th on weigh at least k", and follows from (i + 1, k), or from the
//! i-th literal with (i + 1, k - its weight). No literal changes its sign, so derivations are kept, and each
//! new atom is a function of the old ones. The chain adds little width only when it visits the literals in
//! the order of a decomposition, which the caller supplies.

use std::collections::BTreeMap;

use super::Reduced;
use crate::program::Dependencies;
use crate::{Atom, Body, Head, Literal, Program, Result};

/// `reduced` with its recursive weight bodies replaced, if it has any. One that would take more than `most` partial
/// sums stays as it is. `ranks` gives each atom's turn.
pub(crate) fn split_recursive_sums(
    reduced: &Reduced,
    most: usize,
    ranks: impl FnOnce(&Program) -> Result<Vec<u32>>,
) -> Result<Option<Reduced>> {
    let program = &reduced.program;
    let is_sum = |body: Body<'_>| matches!(body, Body::AtLeast(..));
    if !program.rules().any(|rule| is_sum(rule.body) && !rule.head.atoms().is_empty()) {
        return Ok(None);
    }
    let dependencies = Dependencies::of(program);
    if !program.rules().any(|rule| is_sum(rule.body) && dependencies.is_recursive(rule)) {
        return Ok(None);
    }
    let ranks = ranks(program)?;
    let mut split = program.blank();
    for rule in program.rules() {
        if let Body::AtLeast(bound, terms) = rule.body
            && dependencies.is_recursive(rule)
        {
            let mut terms = terms.to_vec();
            terms.sort_by_key(|(literal, _)| ranks[literal.atom().index()]);
            if has_few_partial_sums(bound, &terms, most) {
                let reached = chain(&mut split, bound, terms);
                split.add_rule(rule.head, Body::All(&[reached.positive()]));
                continue;
            }
        }
        split.add_rule(rule.head, rule.body);
    }
    let mut decided = reduced.decided.clone();
    decided.resize(split.atom_count(), None);
    Ok(Some(Reduced { program: split, decided, ..*reduced }))
}

/// Whether [`chain`] would make at most `most` atoms.
fn has_few_partial_sums(bound: u64, terms: &[(Literal, u32)], most: usize) -> bool {
    let weights = terms.iter().map(|&(_, weight)| u64::from(weight)).filter(|&weight| weight < bound);
    let mut left: u64 = weights.clone().sum();
    let (mut needs, mut count) = (vec![bound], 0);
    for weight in weights {
        left -= weight;
        needs.extend(needs.clone().into_iter().map(|need| need.saturating_sub(weight)));
        needs.retain(|need| (1..=left).contains(need));
        needs.sort();
        needs.dedup();
        count += needs.len();
        if count > most {
            return false;
        }
    }
    true
}

fn chain(program: &mut Program, bound: u64, terms: Vec<(Literal, u32)>) -> Atom {
    let reached = program.add_atom();
    let (alone, terms): (Vec<_>, Vec<_>) =
        terms.into_iter().partition(|&(_, weight)| u64::from(weight) >= bound);
    for (literal, _) in alone {
        program.add_rule(Head::Disjunction(&[reached]), Body::All(&[literal]));
    }

    let mut left: u64 = terms.iter().map(|&(_, weight)| u64::from(weight)).sum();
    let mut layer = BTreeMap::from([(bound, reached)]);
    for (literal, weight) in terms {
        left -= u64::from(weight);
        for (need, head) in std::mem::take(&mut layer) {
            for (need, taken) in [(need, None), (need.saturating_sub(weight.into()), Some(literal))] {
                if need <= left {
                    let rest = (need > 0)
                        .then(|| layer.entry(need).or_insert_with(|| program.add_atom()).positive());
                    let body: Vec<Literal> = taken.into_iter().chain(rest).collect();
                    program.add_rule(Head::Disjunction(&[head]), Body::All(&body));
                }
            }
        }
    }
    reached
}

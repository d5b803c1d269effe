//! Takes the literals that all rules for an atom share out of their bodies.
//!
//! `late(J) :- at(J), at(I), I < J.` has a body for each `I`, and each stays open until `at(J)` is decided. With
//! `late(J) :- at(J), earlier(J).`, all that is left of the past is whether `earlier(J)` holds.

use super::Reduced;
use crate::base::lists::Lists;
use crate::{Body, Head, Literal, Rule};

/// The head and the body of `rule`, if it is a normal one with several literals.
fn parts(rule: Rule<'_>) -> Option<(usize, &[Literal])> {
    let (Head::Disjunction(&[head]), Body::All(body @ [_, _, ..])) = (rule.head, rule.body) else {
        return None;
    };
    Some((head.index(), body))
}

/// A program with the same answer sets, but for new atoms that the others define.
pub(crate) fn factor_bodies(reduced: &Reduced) -> Reduced {
    let whole = &reduced.program;
    let bodies = Lists::grouped(whole.atom_count(), whole.rules().filter_map(parts));
    let common = |bodies: &[&[Literal]]| match bodies {
        [first, others @ ..] if others.len() > 1 => Vec::from_iter(
            first.iter().copied().filter(|literal| others.iter().all(|body| body.contains(literal))),
        ),
        _ => Vec::new(),
    };
    let shared: Vec<Vec<Literal>> = bodies.iter().map(common).collect();
    let mut program = whole.with_rules(|_, rule| parts(rule).is_none_or(|(head, _)| shared[head].is_empty()));
    for (head, shared) in whole.atoms().zip(shared).filter(|(_, shared)| !shared.is_empty()) {
        let any_rest = program.add_atom();
        for body in &bodies[head.index()] {
            let rest: Vec<Literal> =
                body.iter().copied().filter(|literal| !shared.contains(literal)).collect();
            program.add_rule(Head::Disjunction(&[any_rest]), Body::All(&rest));
        }
        program
            .add_rule(Head::Disjunction(&[head]), Body::All(&[shared, vec![any_rest.positive()]].concat()));
    }
    let mut decided = reduced.decided.clone();
    decided.resize(program.atom_count(), None);
    Reduced { program, decided, dropped_atoms: reduced.dropped_atoms }
}

//! Bounds on the cost as rules of the program.

use engines::Program;

use crate::{Body, Error, Head, Literal, Result};

/// A literal that holds in the answer sets that cost more than `bound`, which has the most significant levels or all.
/// A program without a minimize statement has one level, at which nothing costs anything.
pub(super) fn dearer_than(program: &mut Program, bound: &[i128]) -> Result<Literal> {
    let mut levels: Vec<Vec<(Literal, i64)>> = program.levels().map(<[_]>::to_vec).collect();
    if levels.is_empty() {
        levels.push(Vec::new());
    }
    if bound.len() > levels.len() {
        let (given, known) = (bound.len(), levels.len());
        return Err(Error::Options(format!(
            "the bound on the cost has {given} levels, and the program {known}"
        )));
    }
    let dearer = program.add_atom();
    // That each more significant level has reached its bound. One atom says it, so that the rules stay short.
    let mut reached_above = program.define(Body::All(&[])).positive();
    for (terms, &most) in levels.iter().zip(bound) {
        let exceeded = reaches(program, terms, most.saturating_add(1))?;
        program.add_rule(Head::Disjunction(&[dearer]), Body::All(&[reached_above, exceeded]));
        let reached = reaches(program, terms, most)?;
        reached_above = program.define(Body::All(&[reached_above, reached])).positive();
    }
    Ok(dearer.positive())
}

/// A literal that holds when `terms` cost `least` or more. A negative weight moves to the complement of its literal.
fn reaches(program: &mut Program, terms: &[(Literal, i64)], mut least: i128) -> Result<Literal> {
    let mut weighted = Vec::new();
    for &(literal, weight) in terms {
        let amount = u32::try_from(weight.unsigned_abs())
            .map_err(|_| Error::Unsupported("a bound on the cost takes no weight beyond 32 bits".into()))?;
        weighted.push((if weight < 0 { !literal } else { literal }, amount));
        least = least.saturating_sub(weight.min(0).into());
    }
    let bound = least.clamp(0, u64::MAX.into()) as u64;
    Ok(program.define(Body::AtLeast(bound, &weighted)).positive())
}

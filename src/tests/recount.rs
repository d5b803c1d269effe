//! The independent recount against brute force.

use aspcount_recount::{Limits, recount};
use engines::Program;
use engines::program::reference::optimal_answer_sets;
use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::programs;
use super::layered::layered_programs;
use crate::{Body, Head, Literal};

fn check(program: &Program) -> Result<(), TestCaseError> {
    let mut text = Vec::new();
    // Some random numbers are beyond the format.
    prop_assume!(program.write_aspif(&mut text).is_ok());
    let count = recount(&text, Limits { memory: 1 << 30, must_stop: &|| None })?;
    let (sets, cost) = optimal_answer_sets(program);
    prop_assert_eq!(
        (count.number, count.cost),
        (sets.len().into(), cost),
        "{}",
        String::from_utf8_lossy(&text)
    );
    Ok(())
}

/// Whether it is a choice, its head, its body with signs and weights, and the bound if it has one.
type LoopRule = (bool, Vec<usize>, Vec<(usize, bool, u32)>, Option<u64>);

const ATOMS: usize = 9;

/// Mostly positive bodies, many of them long, so that flags and partial sums meet in joins.
fn loop_rules() -> impl Strategy<Value = Vec<LoopRule>> {
    let term = || (0..ATOMS, prop::bool::weighted(0.9), 1..4u32);
    let head = prop_oneof![4 => vec(0..ATOMS, 1), 1 => vec(0..ATOMS, 0..5)];
    let body = prop_oneof![vec(term(), 0..2), vec(term(), 1..8)];
    vec((prop::bool::weighted(0.3), head, body, prop::option::weighted(0.15, 1..7u64)), 1..18)
}

proptest! {
    #![proptest_config(super::config(4000))]

    #[test]
    fn the_recount_is_right(sketch in prop_oneof![programs(10), layered_programs(10)]) {
        check(&sketch.build())?;
    }

    #[test]
    fn the_recount_is_right_on_dense_loops(rules in loop_rules()) {
        let mut program = Program::new();
        let atoms = [(); ATOMS].map(|()| program.add_atom());
        for (is_choice, head, body, bound) in rules {
            let head: Vec<_> = head.into_iter().map(|atom| atoms[atom]).collect();
            let signed = |atom: usize, sign: bool| if sign { atoms[atom].positive() } else { atoms[atom].negative() };
            let terms: Vec<(Literal, u32)> = body.into_iter().map(|(atom, sign, weight)| (signed(atom, sign), weight)).collect();
            let literals: Vec<Literal> = terms.iter().map(|&(literal, _)| literal).collect();
            let head = if is_choice { Head::Choice(&head) } else { Head::Disjunction(&head) };
            program.add_rule(head, bound.map_or(Body::All(&literals), |bound| Body::AtLeast(bound, &terms)));
        }
        check(&program)?;
    }
}

//! Minimal and maximal sets.

use crate::sandbox::{Sandbox, pipe};

/// `{a; b; c}. :- not a, not b, not c. :- a, c.` with these heuristics.
fn steered(heuristics: &str) -> String {
    format!(
        "asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 0 3 -1 -2 -3\n1 0 0 0 2 1 3\n{heuristics}4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n"
    )
}

#[test]
fn subsets_are_counted_listed_and_compiled() {
    let program = steered("7 4 1 1 0 0\n7 5 2 2 0 0\n");
    for (flags, count) in [
        ("--subset min", "3"),
        ("--subset max", "2"),
        ("--subset heuristic", "1"),
        ("--enum-mode=domRec", "1"),
        ("--subset min --project-on a --project-on b", "1"),
        ("--subset max --assume b", "2"),
        ("--subset min --assume b --assume a", "0"),
        ("--subset min --require b --require a", "1"),
    ] {
        let run = pipe(&program, flags);
        assert!(run.count() == count && run.err.is_empty(), "{flags}: {run:?}");
    }
    let plain = pipe(&program, "");
    assert!(plain.count() == "5" && plain.err.contains("--subset heuristic"), "{plain:?}");
    assert_eq!(pipe(&program, "enumerate --subset heuristic").answer(), "Answer: 1\na\n");
    assert_eq!(pipe(&program, "cautious --subset max").answer(), "b\n");
    let sandbox = Sandbox::with(&[("p", &program)]);
    sandbox.run("compile p --subset max --output c").answer();
    assert_eq!(sandbox.run("c").count(), "2");
    sandbox.run("c --subset min").fails(1, "needs the program");
    assert_eq!(pipe("p cnf 3 1\n1 2 0\n", "--subset min").count(), "2");
}

#[test]
fn heuristics_are_followed_or_refused() {
    assert_eq!(pipe(steered("7 4 1 1 0 0\n7 5 1 1 1 0\n"), "brave --subset heuristic").answer(), "");
    assert_eq!(
        pipe(steered("7 0 1 3 0 0\n7 1 1 1 0 0\n7 2 2 5 0 0\n"), "brave --subset heuristic").answer(),
        "a\n"
    );
    for (heuristics, message) in [
        ("7 4 1 1 0 1 2\n", "condition"),
        ("7 4 1 0 0 0\n", "no level"),
        ("7 0 1 1 0 0\n", "no sign"),
        ("7 4 1 1 0 0\n7 5 1 1 0 0\n", "contradicts"),
    ] {
        pipe(steered(heuristics), "--subset heuristic").fails(4, message);
    }
    pipe(steered(""), "--subset heuristic").fails(1, "no `#heuristic`");
    let smodels = "3 1 2 0 0\n1 3 0 0\n0\n2 a\n3 _heuristic(a,true,1,0)\n0\nB+\n0\nB-\n1\n0\n1\n";
    assert_eq!(pipe(smodels, "cautious --subset heuristic").answer(), "a\n");
}

#[test]
fn what_cannot_compare_answer_sets_says_so() {
    for question in ["estimate", "costs", "enumerate --best 2", "--slice 1/2", "consistent --method orders"] {
        pipe(steered(""), &format!("{question} --subset min")).fails(1, "minimal or maximal");
    }
}

#[test]
fn the_first_minimal_models_of_a_wide_formula_come_at_once() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut clause = || format!("{} {} -{} 0\n", rng.u32(1..=300), rng.u32(1..=300), rng.u32(1..=300));
    let clauses: String =
        (0..700).map(|_| clause()).chain((1..=40).map(|own| format!("{own} {} 0\n", own + 100))).collect();
    let sandbox = Sandbox::with(&[("f", &format!("p cnf 300 740\n{clauses}"))]);
    assert_eq!(sandbox.run("minimal f --list --limit 3 --timeout 60").answer().matches("Answer").count(), 3);
}

#[test]
fn a_name_with_an_underscore_is_one_of_the_shown_atoms() {
    let one_of_two = "asp 1 0 0\n1 0 2 1 2 0 0\n4 2 _x 1 1\n4 2 _y 1 2\n0\n";
    for which in ["min", "max"] {
        assert_eq!(pipe(one_of_two, &format!("--subset {which}")).count(), "2");
    }
}

#[test]
fn a_heuristic_whose_condition_is_false_is_none() {
    pipe(steered("5 4 2\n7 5 1 1 0 1 4\n"), "--subset heuristic").fails(1, "no `#heuristic`");
}

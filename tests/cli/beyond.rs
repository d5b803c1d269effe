//! The questions beyond the optimum, those under weights, and those about formulas and compiled files.

use serde_json::json;

use crate::sandbox::{CHOICES, COSTS, INCONSISTENT, Sandbox, pipe};

/// `1 { sun; fog; rain } 1.`
const SKY: &str = "asp 1 0 0\n1 0 3 1 2 3 0 0\n4 3 sun 1 1\n4 3 fog 1 2\n4 4 rain 1 3\n0\n";

/// It has 3 assignments of the variables 1 and 2.
const PROJECTED: &str = "c ind 1 2 0\np cnf 6 3\n1 2 0\n-1 3 4 5 0\n-2 6 0\n";

#[test]
fn costs_come_best_first() {
    assert_eq!(pipe(COSTS, "costs").answer(), "0 -2\t1\n0 0\t1\n1 -2\t1\n1 0\t1\n");
    assert_eq!(
        pipe(COSTS, "costs --limit 1 --assume b --json").json(),
        json!({"costs": [{"cost": [0, 0], "count": "1"}]})
    );
    assert_eq!(pipe(CHOICES, "costs").answer(), "0\t6\n");
    assert_eq!(pipe(INCONSISTENT, "costs").answer(), "");
    pipe(COSTS, "costs --opt-mode ignore").fails(1, "ignored");
}

#[test]
fn the_best_answer_sets_have_their_costs() {
    assert_eq!(
        pipe(COSTS, "enumerate --best 2").answer(),
        "Answer: 1\na\nOptimization: 0 -2\nAnswer: 2\nb\nOptimization: 0 0\n"
    );
    assert_eq!(
        pipe(COSTS, "enumerate --best 1 --json").json(),
        json!({"answers": [["a"]], "costs": [[0, -2]]})
    );
}

#[test]
fn a_bound_and_a_requirement_go_with_any_question() {
    assert_eq!(pipe(COSTS, "--max-cost 1,-1").count(), "3");
    assert_eq!(pipe(COSTS, "brave --max-cost 0").answer(), "a\nb\n");
    assert_eq!(pipe(COSTS, "--max-cost -1").count(), "0");
    assert_eq!(pipe(COSTS, "--require b").field("OPTIMAL WEIGHT"), "0 0");
    pipe(COSTS, "--max-cost 1,2,3").fails(1, "3 levels");
    pipe(COSTS, "--max-cost few").fails(1, "whole number");
    pipe(COSTS, "--max-cost 1 --opt-mode ignore").fails(1, "one of the two");
}

#[test]
fn alternatives_come_out_as_they_are_written() {
    let sandbox = Sandbox::with(&[
        ("sky", SKY),
        ("apart", "0.6::sun. 0.3::fog. 0.1::rain."),
        ("together", "0.6::sun; 0.3::fog; 0.1::rain."),
        ("much", "0.6::sun; 0.6::fog."),
    ]);
    sandbox.run("weigh sky --weights apart --query sun").fails(1, "no free choice");
    assert!(
        sandbox.run("weigh sky --weights apart --query sun --normalize").answer().contains("sun\t189/257")
    );
    let together = sandbox.run("weigh sky --weights together --query sun");
    assert!(together.answer().ends_with("e0\nsun\t3/5\t0.6\n") && together.err.is_empty(), "{together:?}");
    assert_eq!(
        sandbox.run("likeliest sky --weights together").answer(),
        "WEIGHT: 3/5\nSOLUTION COUNT: 1\nAnswer: 1\nsun\n"
    );
    let given = sandbox.run("likeliest sky --weights together --require fog --json");
    assert_eq!(given.json(), json!({"weight": "3/10", "count": "1", "answer": ["fog"]}));
    sandbox.run("weigh sky --weights much").fails(3, "at most 1");
}

#[test]
fn draws_follow_the_weights_and_refuse_negative_ones() {
    let sandbox = Sandbox::with(&[("sky", SKY), ("dry", "0 fog\n0 rain"), ("odd", "-1 fog")]);
    assert_eq!(
        sandbox.run("sample sky --weights dry --number 2").answer(),
        "Answer: 1\nsun\nAnswer: 2\nsun\n"
    );
    sandbox.run("sample sky --weights odd").fails(1, "negative");
    sandbox.run("likeliest sky").fails(1, "--weights");
}

#[test]
fn a_formula_takes_every_question() {
    assert_eq!(pipe(PROJECTED, "").count(), "3");
    assert_eq!(pipe(PROJECTED, "marginals").answer(), "1\t2\t0.666666666667\n2\t2\t0.666666666667\n");
    assert_eq!(pipe(PROJECTED, "cautious --assume -6").answer(), "1\n");
    let drawn = pipe(PROJECTED, "sample --number 50");
    assert_eq!(
        drawn.answer().lines().skip(1).step_by(2).collect::<std::collections::BTreeSet<_>>(),
        ["1", "1 2", "2"].into()
    );

    let weighted = "p cnf 2 1\nc p weight 1 0.25 0\n1 2 0\n";
    assert_eq!(pipe(weighted, "weigh --query 1").field("WEIGHTED COUNT"), "5/4");
    assert_eq!(pipe(weighted, "likeliest").field("WEIGHT"), "3/4");
    assert_eq!(pipe(weighted, "brave").answer(), "1\n2\n");
    assert_eq!(pipe("p cnf 1 0\nc MUST MULTIPLY BY 3 0\n", "count").count(), "6");
}

#[test]
fn a_compiled_file_answers_as_its_program_does() {
    let sandbox = Sandbox::with(&[("p", CHOICES), ("w", "0.3::a"), ("q", "a\nnot c"), ("s", "a c")]);
    assert_eq!(sandbox.run("compile p --output c").answer(), "");
    for question in [
        "marginals",
        "brave --assume a",
        "cautious --require a",
        "consistent",
        "check --set s",
        "query --queries q",
        "weigh --weights w --query b",
        "enumerate --assume a --assume c",
        "sample --assume b --assume c",
        "likeliest --weights w --assume a --assume c",
    ] {
        assert_eq!(
            sandbox.run(&format!("{question} c")).answer(),
            sandbox.run(&format!("{question} p")).answer(),
            "{question}"
        );
    }
    assert_eq!(sandbox.run("c").count(), "6");
    for refused in ["costs", "explain", "--max-cost 1", "--project", "-c 2", "enumerate --best 1"] {
        sandbox.run(&format!("{refused} c")).fails(1, "needs the program");
    }
    sandbox.run("compile p --output c").fails(2, "overwrites nothing");
    sandbox.run("compile c --nnf n").fails(1, "export it from the program");
    assert_eq!(sandbox.files(), ["c", "p", "q", "s", "w"]);
}

#[test]
fn a_compiled_file_that_is_not_whole_is_refused_with_the_reason() {
    let whole = include_bytes!("../data/version-1.compiled");
    assert_eq!(pipe(whole, "").count(), "3");
    pipe(&whole[..whole.len() - 1], "").fails(3, "cut off");
    pipe([&whole[..whole.len() - 1], b"?"].concat(), "").fails(3, "checksum");
    pipe([b"aspcount compiled 4", &whole[19..]].concat(), "").fails(4, "version 4");
    pipe([&whole[..19], b"\r", &whole[19..]].concat(), "").fails(3, "saved as text");
}

#[test]
fn an_export_has_its_names_beside_it() {
    let sandbox = Sandbox::with(&[("p", COSTS)]);
    assert_eq!(sandbox.run("compile p --nnf n --json").json(), json!({"files": ["n", "n.names"]}));
    assert!(sandbox.read("n").starts_with("nnf "));
    assert_eq!(
        sandbox.read("n.names").lines().map(|line| line.split_once('\t').unwrap().1).collect::<String>(),
        "abc"
    );
    sandbox.run("compile p --nnf m --output m").fails(1, "twice");
}

#[test]
fn alternatives_may_span_lines_and_exceed_one_by_rounding() {
    let sandbox = Sandbox::with(&[("sky", SKY)]);
    let weigh = |weights: &str| sandbox.pipe(weights, "weigh sky --weights - --query sun");
    for weights in
        ["0.1::sun; 0.2::fog; 0.7000000000000001::rain.", "0.1::sun;\r\n 0.2::fog; % most\n\n0.7::rain."]
    {
        assert!(weigh(weights).answer().ends_with("sun\t1/10\t0.1\n"), "{weights}");
    }
    weigh("0.1::sun; 0.2::fog; 0.701::rain.").fails(3, "at most 1");
}

#[test]
fn floating_point_does_not_make_much_of_weights_that_cancel() {
    let sandbox = Sandbox::with(&[("sky", SKY), ("w", "0.1 sun\n0.2 fog\n-0.3 rain")]);
    let run = sandbox.run("weigh sky --weights w --float");
    assert_eq!(run.field("APPROXIMATE WEIGHTED COUNT"), "0.00000000000e0");
}

#[test]
fn no_sample_is_not_no_solution() {
    let run = pipe(SKY, "sample --number 0");
    assert!(run.answer().is_empty() && run.err.is_empty(), "{run:?}");
}

#[test]
fn a_written_decomposition_fits_a_count_with_costs_and_assumptions() {
    // {a; b}. :- a, b. #minimize {1: b}.
    let program = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 1 2\n2 0 1 2 1\n4 1 a 1 1\n0\n";
    assert_eq!(Sandbox::with(&[("p", program)]).run("p --assume a --write-td tree").count(), "1");
}

#[test]
fn explain_promises_no_cones_where_the_costs_rule_them_out() {
    // Four choices, and for each pair of them an atom that they derive.
    let mut rules = String::from("asp 1 0 0\n1 1 4 1 2 3 4 0 0\n1 0 0 0 3 5 6 7\n");
    for (atom, pair) in (5..).zip(["1 2", "1 3", "1 4", "2 3", "2 4", "3 4"]) {
        rules += &format!("1 0 1 {atom} 0 2 {pair}\n");
    }
    assert!(pipe(format!("{rules}0\n"), "explain").answer().contains("Cones:"));
    let costs = "2 0 6 5 1 6 1 7 1 8 1 9 1 10 1\n0\n";
    assert!(!pipe(format!("{rules}{costs}"), "explain").answer().contains("Cones:"));
}

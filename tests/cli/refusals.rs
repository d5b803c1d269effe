//! What a question would have to drop is refused, and the message names the way on.

use serde_json::json;

use crate::sandbox::{COSTS, Sandbox, pipe};

/// What a grounder makes of `0.25::leak. query(leak).` and these further `rules` over the atoms from 2.
fn leak_and(rules: &str) -> String {
    let names = [
        ("_aspcount_file(0,\"pipes.pl\")", "0"),
        ("_aspcount_asks", "0"),
        ("_aspcount_query(t(0,2,2),leak,true)", "0"),
        ("_aspcount_choice(t(0,1,1),t,0,t(\"0.25\"),leak)", "1 9"),
        ("leak", "1 1"),
        ("alarm", "1 2"),
    ];
    let outputs: String =
        names.map(|(name, condition)| format!("4 {} {name} {condition}\n", name.len())).concat();
    format!("asp 1 0 0\n5 9 0\n1 0 1 1 0 1 9\n{rules}{outputs}0\n")
}

/// `{ alarm } :- leak.`
const MAY_RING: &str = "1 1 1 2 0 1 1\n";

#[test]
fn a_world_with_several_answer_sets_is_refused() {
    for question in
        ["weigh", "sample", "likeliest", "estimate", "estimate --query leak", "compile --output c"]
    {
        let run = pipe(leak_and(MAY_RING), question);
        run.fails(1, "--credal");
        run.fails(1, "--normalize");
        assert!(pipe(leak_and(MAY_RING), &format!("{question} --normalize")).err.is_empty());
    }
    assert!(pipe(leak_and(MAY_RING), "weigh --normalize").answer().ends_with("leak\t2/5\t0.4\n"));
    pipe(leak_and(MAY_RING), "weigh --assume alarm").fails(1, "several answer sets");
    pipe(leak_and(MAY_RING), "count --ignore-weights --normalize").fails(1, "normalizing");
}

#[test]
fn the_worlds_decide_and_not_the_form_of_the_rules() {
    let must_ring = format!("{MAY_RING}1 0 0 0 2 1 -2\n");
    for (rules, arguments, ending) in
        [(&*must_ring, "weigh", "1/4\t0.25\n"), ("1 0 0 0 1 -1\n", "weigh", "1\t1\n")]
    {
        let run = pipe(leak_and(rules), arguments);
        assert!(run.answer().ends_with(ending) && run.err.is_empty(), "{run:?}");
    }
}

#[test]
fn an_optimum_across_worlds_is_refused() {
    let dear_leak = leak_and("2 0 1 1 5\n");
    pipe(&dear_leak, "weigh").fails(1, "--normalize");
    assert!(pipe(&dear_leak, "weigh --normalize").answer().ends_with("leak\t0\t0\n"));
    assert!(pipe(&dear_leak, "weigh --opt-mode ignore").answer().ends_with("leak\t1/4\t0.25\n"));
}

#[test]
fn the_credal_meaning_needs_an_answer_set_in_each_world() {
    let no_leak = leak_and("1 0 0 0 1 1\n");
    pipe(&no_leak, "weigh --credal").fails(1, "--normalize");
    assert_eq!(pipe(&no_leak, "weigh --credal --normalize").answer(), "leak\t0\t0\n");
    assert_eq!(
        pipe(leak_and(MAY_RING), "weigh --credal --float --query alarm --json").json(),
        json!({"atoms": [{"name": "alarm", "lower": 0.0, "upper": 0.25, "exact_lower": null, "exact_upper": null}]})
    );
}

#[test]
fn a_question_without_weights_refuses_an_input_with_them() {
    let weighted_formula = "p cnf 1 0\nc p weight 1 0.25 0\n".to_owned();
    for input in [leak_and(""), weighted_formula] {
        for question in ["count", "marginals", "costs", "--slice 1/1"] {
            let run = pipe(&input, question);
            run.fails(1, "`aspcount weigh`");
            run.fails(1, "--ignore-weights");
        }
        assert_eq!(pipe(&input, "--ignore-weights").count(), "2");
        assert_eq!(pipe(&input, "consistent").field("CONSISTENT"), "yes");
        pipe(&input, "weigh --ignore-weights").fails(1, "needs --weights");
    }
    pipe("p cnf 1 0\nc p weight 1 1 0\n", "cautious").fails(1, "probability of 0");
}

#[test]
fn a_compiled_program_keeps_its_probabilities_beside_other_weights() {
    let sandbox = Sandbox::with(&[("p", &leak_and("1 0 1 2 0 1 1\n")), ("w", "3 alarm")]);
    sandbox.run("compile p --output c").answer();
    for input in ["p", "c"] {
        assert!(sandbox.run(&format!("weigh {input} --weights w")).answer().ends_with("leak\t1/2\t0.5\n"));
        sandbox.run(input).fails(1, "--ignore-weights");
    }
}

#[test]
fn a_probability_needs_a_free_choice_and_a_constraint_is_evidence() {
    let names = "4 1 x 1 2\n4 1 y 1 3\n0\n";
    let sandbox = Sandbox::with(&[
        ("conditional", &format!("asp 1 0 0\n1 1 1 2 0 0\n1 1 1 3 0 1 2\n{names}")),
        ("derived", &format!("asp 1 0 0\n1 1 1 2 0 0\n1 0 1 3 0 1 2\n{names}")),
        // `{ x; y } 1.` as gringo writes it, in both formats.
        (
            "bounded",
            &format!(
                "asp 1 0 0\n1 0 1 1 0 0\n1 1 2 2 3 0 1 1\n1 0 1 4 1 2 2 2 1 3 1\n1 0 1 5 0 1 -4\n1 0 0 0 2 1 -5\n{names}"
            ),
        ),
        (
            "smodels",
            "1 2 0 0\n3 2 3 4 1 0 2\n2 5 2 0 2 3 4\n1 6 1 1 5\n1 1 2 1 6 2\n0\n3 x\n4 y\n0\nB+\n0\nB-\n1\n0\n1\n",
        ),
        ("constrained", &format!("asp 1 0 0\n1 1 2 2 3 0 0\n1 0 0 0 2 2 3\n{names}")),
        ("even", &format!("asp 1 0 0\n1 0 1 2 0 1 -1\n1 0 1 1 0 1 -2\n1 0 2 3 4 0 0\n{names}")),
        ("each", "0.5::x. 0.25::y."),
        ("either", "0.5::x; 0.25::y."),
    ]);
    for program in ["conditional", "derived", "bounded", "smodels", "constrained", "even"] {
        sandbox.run(&format!("compile {program} --output {program}.compiled")).answer();
    }
    for ending in ["", ".compiled"] {
        let weigh =
            |program: &str, rest: &str| sandbox.run(&format!("weigh {program}{ending} --weights {rest}"));
        for program in ["conditional", "derived", "bounded", "smodels"] {
            weigh(program, "each").fails(1, "with `;`");
            weigh(program, "each").fails(1, "--normalize");
            weigh(program, "each --normalize").answer();
        }
        assert_eq!(weigh("bounded", "either").field("WEIGHTED COUNT"), "1");
        assert_eq!(weigh("even", "each").field("WEIGHTED COUNT"), "1");
        let evidence = weigh("constrained", "each");
        assert!(evidence.field("WEIGHTED COUNT") == "7/8" && evidence.err.is_empty());
    }
}

#[test]
fn no_optimum_is_printed_where_none_was_sought() {
    let sandbox = Sandbox::with(&[("p", COSTS), ("cheap", "a"), ("dear", "b c")]);
    for (number, flags) in ["--max-cost 0", "--opt-mode ignore"].into_iter().enumerate() {
        sandbox.run(&format!("compile p {flags} --output c{number}")).answer();
        sandbox.run(&format!("p {flags} --slice 1/1 --output s{number}")).answer();
        for arguments in [format!("p {flags}"), format!("c{number}"), format!("merge s{number}")] {
            assert!(!sandbox.run(&arguments).answer().contains("OPTIMAL"));
            assert!(sandbox.run(&format!("{arguments} --json")).json()["cost"].is_null());
        }
        for input in [format!("p {flags}"), format!("c{number}")] {
            assert!(!sandbox.run(&format!("check {input} --set cheap")).answer().contains("OPTIMAL"));
            assert!(sandbox.run(&format!("check {input} --set cheap --json")).json()["optimal"].is_null());
        }
        assert!(sandbox.run(&format!("estimate p {flags} --json")).json()["cost_upper_bound"].is_null());
    }
    assert_eq!(
        sandbox.run("check p --max-cost 0 --set dear").answer(),
        "ANSWER SET: yes\nWITHIN BOUND: no\n"
    );
    sandbox.run("check c0 --set dear").fails(4, "only the program knows");
}

#[test]
fn compiled_minimal_sets_take_no_requirement() {
    let sandbox = Sandbox::with(&[("f", "p cnf 2 1\n1 2 0\n")]);
    sandbox.run("compile f --subset min --output c").answer();
    sandbox.run("c --require 1").fails(1, "--assume");
    assert_eq!(sandbox.run("c --assume 1").count(), "1");
}

#[test]
fn a_factor_is_in_the_result_or_the_question_is_refused() {
    let formula = "p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 5 0\n";
    for question in ["compile --nnf d", "enumerate", "minimal", "csp --approx"] {
        pipe(formula, question).fails(1, "factor");
    }
    assert_eq!(pipe(formula, "csp").count(), "15");
}

#[test]
fn a_given_projection_drops_no_weight() {
    let formula = "p cnf 2 1\n1 2 0\nc p weight 1 0.5 0\nc p weight 2 0.1 0\n";
    pipe(formula, "weigh --project-on 1").fails(1, "do not determine `2`");
    assert_eq!(pipe(formula, "likeliest --project-on 1").field("WEIGHT"), "1/2");
}

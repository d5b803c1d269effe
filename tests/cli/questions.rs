//! What the other questions about a program print.

use serde_json::json;

use crate::sandbox::{CHOICES, COSTS, INCONSISTENT, Sandbox, pipe};

#[test]
fn answer_sets_are_listed_as_clingo_lists_them() {
    assert_eq!(pipe(COSTS, "enumerate").answer(), "Answer: 1\na\n");
    assert_eq!(pipe(COSTS, "sample --number 2").answer(), "Answer: 1\na\nAnswer: 2\na\n");
    assert_eq!(pipe(COSTS, "enumerate --json").json(), json!({"answers": [["a"]]}));
    assert_eq!(pipe(CHOICES, "enumerate").answer().lines().count(), 12);
    assert_eq!(pipe(CHOICES, "enumerate --limit 2").answer().lines().count(), 4);
}

#[test]
fn a_seed_repeats_its_samples() {
    let draw = |flags: &str| pipe(CHOICES, &format!("sample --number 40 {flags}")).answer().to_owned();
    assert_eq!(draw("-s 1"), draw("-s 1 --threads 1"));
    assert_ne!(draw("-s 1"), draw("-s 2"));
}

#[test]
fn marginals_are_exact_counts_and_shares() {
    assert_eq!(
        pipe(CHOICES, "marginals").answer(),
        "a\t2\t0.333333333333\nb\t2\t0.333333333333\nc\t3\t0.5\n"
    );
    let found = pipe(CHOICES, "marginals --json").json();
    assert_eq!(
        (&found["count"], &found["atoms"][2]),
        (&json!("6"), &json!({"name": "c", "count": "3", "share": 0.5}))
    );
}

#[test]
fn consequences_are_about_the_optimal_answer_sets() {
    for method in ["auto", "search", "orders"] {
        assert_eq!(pipe(CHOICES, &format!("brave --assume a --method {method}")).answer(), "a\nc\n");
        assert_eq!(pipe(CHOICES, &format!("cautious --assume a --method {method}")).answer(), "a\n");
        assert_eq!(pipe(INCONSISTENT, &format!("consistent --method {method}")).answer(), "CONSISTENT: no\n");
    }
    assert_eq!(pipe(COSTS, "brave").answer(), "a\n");
    assert_eq!(pipe(COSTS, "--assume b").count(), "0");
    assert_eq!(pipe(INCONSISTENT, "cautious --json").json(), json!({"consistent": false, "atoms": []}));
    pipe(COSTS, "brave --method orders").fails(4, "disjunctive");
}

#[test]
fn check_tells_answer_sets_and_optimal_ones() {
    let sandbox = Sandbox::with(&[("p", COSTS)]);
    assert_eq!(sandbox.pipe("a.", "check p --set -").answer(), "ANSWER SET: yes\nOPTIMAL: yes\n");
    assert_eq!(sandbox.pipe("b c", "check p --set -").answer(), "ANSWER SET: yes\nOPTIMAL: no\n");
    assert_eq!(
        sandbox.pipe("a b", "check p --set - --json").json(),
        json!({"answer_set": false, "optimal": false})
    );
}

#[test]
fn queries_and_weights_come_from_files() {
    let sandbox = Sandbox::with(&[("p", CHOICES), ("q", "a\nnot a, c\na b\n"), ("w", "0.5::a\n1/4::b\n")]);
    assert_eq!(sandbox.run("query p --queries q").answer(), "2\n2\n0\n");
    assert_eq!(sandbox.run("query p --queries q --json").json(), json!({"counts": ["2", "2", "0"]}));
    let exact = sandbox.run("weigh p --weights w");
    assert!(
        exact.field("WEIGHTED COUNT") == "7/4" && exact.out.contains("\na\t3/7\t0.428571428571\n"),
        "{exact:?}"
    );
    assert_eq!(sandbox.run("weigh p --weights w --assume b --json").json()["weighted_count"], "1/4");
    assert_eq!(
        sandbox.run("weigh p --weights w --float").field("APPROXIMATE WEIGHTED COUNT"),
        "1.75000000000e0"
    );
    sandbox.pipe("", "weigh p --weights -").fails(3, "expected a weight");
    sandbox.pipe("0,5 a", "weigh p --weights -").fails(3, "with a point for decimals");
}

#[test]
fn weights_sets_and_queries_may_be_written_like_a_program() {
    let sandbox = Sandbox::with(&[("p", CHOICES)]);
    for weights in [
        "% heading\naspcount weights 1\n0.5::a. % half\n1/4::b.% quarter",
        "0.5::a. 1/4 b. 0.75 not b.",
        "%* off:\n0.1::c.\n %* nested *% 5 a\n*% 0.5::a. %* on *% 1/4::b.",
        "%****\n0.5::a\n%*** more ***%\n1/4::b",
    ] {
        assert_eq!(sandbox.pipe(weights, "weigh p --weights -").field("WEIGHTED COUNT"), "7/4", "{weights}");
    }
    sandbox.pipe("%*\n0.5::a\n% *%", "weigh p --weights -").fails(3, "line 1");
    assert_eq!(sandbox.pipe("a. c. % b.\n%*\nb.\n*%", "check p --set -").field("ANSWER SET"), "yes");
    assert_eq!(sandbox.pipe("a % b\n%* c\nb *%\nc", "query p --queries -").answer(), "2\n3\n");
}

#[test]
fn a_name_may_hold_what_elsewhere_ends_an_entry() {
    for name in ["q(\"\\\" %. 2 b\")", "St. Ives", "a%", "v1.5"] {
        let program = CHOICES.replace("4 1 c", &format!("4 {} {name}", name.len()));
        let run = Sandbox::with(&[("p", &program)]).pipe(format!("3 {name}\n"), "weigh p --weights -");
        assert_eq!(run.field("WEIGHTED COUNT"), "12", "{name}");
    }
}

#[test]
fn a_literal_has_one_weight_however_it_is_spelled() {
    let sandbox = Sandbox::with(&[("p", &CHOICES.replace("4 1 c", "4 10 q(12,\"é\")"))]);
    for again in ["3 q( 12, \"é\" )".as_bytes(), b"0.5::q(12,\"\xe9\")"] {
        let weights = ["2 q(12,\"é\")\n".as_bytes(), again].concat();
        sandbox.pipe(weights, "weigh p --weights -").fails(3, "line 2: expected one weight for each literal");
    }
    sandbox.pipe("2 q(1 2,\"é\")", "weigh p --weights -").fails(1, "not a shown atom");
}

#[test]
fn projection_follows_the_statement_or_else_the_shown_atoms() {
    assert_eq!(pipe(CHOICES.replace("4 1 c 1 3\n", ""), "--project").count(), "3");
    assert_eq!(pipe(CHOICES.replace("4 1 c", "3 1 3\n4 1 c"), "--project").count(), "2");
    assert_eq!(pipe(CHOICES.replace("4 1 c", "3 1 3\n4 1 c"), "").count(), "6");
}

#[test]
fn an_unknown_name_gets_suggestions() {
    pipe(CHOICES.replace("4 1 c", "4 7 open(1)"), "--assume opne(1)").fails(1, "did you mean `open(1)`?");
}

#[test]
fn explain_names_what_is_interchangeable() {
    // Of three nurses, at most one works.
    let names =
        ["ann", "bob", "eve"].iter().zip(1..).map(|(name, atom)| format!("4 11 work(1,{name}) 1 {atom}\n"));
    let program =
        format!("asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 1 2 3 1 1 2 1 3 1\n{}0\n", names.collect::<String>());
    let words = "3 interchangeable values of the second argument of work/2";
    assert!(pipe(&program, "explain").answer().contains(&format!("States: {words}\n")));
    assert_eq!(pipe(&program, "explain --json").json()["interchangeable"][0], words);
}

#[test]
fn explain_names_predicates_and_loops() {
    let program = include_bytes!("../../instances/rail-steiner.aspif");
    let run = pipe(program, "explain");
    assert!(
        run.field("Loops") != "0" && run.out.contains(" built(") && !run.out.contains("COUNT"),
        "{run:?}"
    );
    assert_eq!(pipe(program, "explain --json").json()["width"].to_string(), run.field("TREEWIDTH"));
    assert!(run.out.contains("cannot be predicted") && !run.out.contains("a moment"), "{run:?}");
}

#[test]
fn explain_describes_the_question_that_is_asked() {
    // Each of 8 atoms is a choice, and `q` holds if any two of them do.
    let pairs = (1..=8).flat_map(|a| (1..a).map(move |b| format!("1 0 1 9 0 2 {a} {b}\n")));
    let names = "abcdefghq".chars().zip(1..).map(|(name, atom)| format!("4 1 {name} 1 {atom}\n"));
    let program =
        format!("asp 1 0 0\n1 1 8 1 2 3 4 5 6 7 8 0 0\n{}0\n", pairs.chain(names).collect::<String>());
    let width =
        |flags: &str| pipe(&program, &format!("explain --json {flags}")).json()["width"].as_u64().unwrap();
    assert_eq!([width(""), width("--query a"), width("--project-on a")], [0, 0, 0]);
    for flags in ["--query q", "--assume q", "--project"] {
        assert!(width(flags) > 1, "{flags}");
    }
    pipe(&program, "explain --query r").fails(1, "`r`");
}

/// Each of eight guests takes one of eight seats, and each seat takes one guest.
#[test]
fn explain_says_what_fills_a_bag_without_atoms() {
    let seat = |guest: i32, seat: i32| 8 * guest + seat + 1;
    let lines = (0..8).flat_map(|line| {
        [(0..8).map(|at| seat(line, at)).collect::<Vec<_>>(), (0..8).map(|at| seat(at, line)).collect()]
    });
    let exactly_one: String = lines
        .zip((65..).step_by(3))
        .map(|(atoms, one)| {
            let weighted: String = atoms.iter().map(|atom| format!(" {atom} 1")).collect();
            let (two, exactly) = (one + 1, one + 2);
            let bounds = format!("1 0 1 {one} 1 1 8{weighted}\n1 0 1 {two} 1 2 8{weighted}\n");
            format!("{bounds}1 0 1 {exactly} 0 2 {one} -{two}\n1 0 0 0 1 -{exactly}\n")
        })
        .collect();
    let choices: String = (1..=64).map(|atom| format!("1 1 1 {atom} 0 0\n")).collect();
    let run = pipe(format!("asp 1 0 0\n{choices}{exactly_one}0\n"), "explain");
    assert!(run.answer().contains("atoms: none of its own") && !run.out.contains("atoms: \n"), "{run:?}");
}

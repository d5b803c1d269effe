//! What a question can set in its input, and what a compiled file keeps of it.

use crate::sandbox::{CHOICES, Sandbox, pipe};

/// `{ p(1..2) }. q :- p(1), e(1). #external e(1..2).`
const EXTERNALS: &str = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 1 3 0 2 1 4\n5 4 2\n5 5 2\n\
    4 4 p(1) 1 1\n4 4 p(2) 1 2\n4 1 q 1 3\n4 4 e(1) 1 4\n4 4 e(2) 1 5\n0\n";

const FEATURES: &str = "c 1 Kettle\nc 2 Timer\nc 3 Display\np cnf 4 2\n1 0\n-2 3 0\n";

#[test]
fn externals_take_values() {
    for (flags, count) in [
        ("", "4"),
        ("--external e(1)=true --assume q", "2"),
        ("--external e/1=free", "16"),
        ("--external e/1=free --external e(2)=false", "8"),
        ("--external e(1)=FREE --project-on q", "2"),
    ] {
        assert_eq!(pipe(EXTERNALS, flags).count(), count, "{flags}");
    }
    pipe(EXTERNALS, "--external q=true").fails(1, "`q` is not external");
    pipe(EXTERNALS, "--external e(1)").fails(1, "ATOM=true");
    let run = pipe(EXTERNALS, "--require e(1)");
    assert!(run.count() == "0" && run.err.contains("an external atom that is false"), "{run:?}");
}

#[test]
fn a_projection_can_be_given_with_the_question() {
    assert_eq!(pipe(EXTERNALS, "--project-on p(2)").count(), "2");
    assert_eq!(pipe(EXTERNALS, "brave --project-on p/1").answer(), "p(1)\np(2)\n");
    pipe(EXTERNALS, "--project-on p/2").fails(1, "no atom has the signature `p/2`");
    let projected = format!("c p show 1 0\n{FEATURES}");
    assert_eq!(pipe(&projected, "--project-on 2-3,4").count(), "6");
    assert_eq!(pipe(&projected, "sat --project-on Timer --project-on 3 --json").json()["count"], "3");
    pipe(&projected, "--project-on 3-9").fails(1, "`5`");
    pipe(format!("{projected}c MUST MULTIPLY BY 2\n"), "sat --project-on 2").fails(1, "its own projection");
    pipe(format!("{FEATURES}c p weight 2 0.25 0\n"), "sat --project-on 4").fails(1, "do not determine `2`");
}

#[test]
fn a_query_can_be_a_signature() {
    let sandbox = Sandbox::with(&[("p", EXTERNALS), ("w", "0.25::p(1).")]);
    assert!(
        sandbox
            .run("weigh p --weights w --query p/1")
            .answer()
            .ends_with("e0\np(1)\t1/4\t0.25\np(2)\t1/2\t0.5\n")
    );
}

#[test]
fn the_variables_of_a_formula_have_the_names_of_its_comments() {
    assert_eq!(pipe(FEATURES, "--assume Timer").count(), "2");
    assert_eq!(pipe(FEATURES, "cautious --assume Timer").answer(), "1\n2\n3\n");
    assert_eq!(pipe(FEATURES, "brave --names --assume -Display --assume 4").answer(), "Kettle\n4\n");
    pipe(CHOICES, "brave --names").fails(1, "c 2 Timer");
    pipe(format!("c 4 Timer\n{FEATURES}"), "--assume Timer").fails(1, "not a shown atom");
}

#[test]
fn a_compiled_file_keeps_the_factor_and_the_weights() {
    let factor = format!("{FEATURES}c MUST MULTIPLY BY 2**3\n");
    let sandbox = Sandbox::with(&[("f", &factor), ("p", CHOICES), ("w", "0.25::a. 0.5::c.")]);
    assert_eq!(sandbox.run("compile f --output fc").answer(), "");
    assert_eq!(sandbox.run("fc --assume Timer").count(), "16");
    for question in ["enumerate fc", "compile fc --nnf n", "compile f --nnf n"] {
        sandbox.run(question).fails(1, "factor");
    }
    assert_eq!(sandbox.run("compile p --weights w --output pc").answer(), "");
    assert_eq!(sandbox.run("weigh pc").answer(), sandbox.run("weigh p --weights w").answer());
}

#[test]
fn a_probability_of_what_is_no_free_choice_is_refused() {
    let sandbox = Sandbox::with(&[("p", EXTERNALS)]);
    for (weights, is_refused) in
        [("0.3::p(1).", false), ("0.3 q", false), ("0.3::q.", true), ("0.3::e(1).", true)]
    {
        let run = sandbox.pipe(weights, "weigh p --weights -");
        assert_eq!(
            (run.code, run.err.contains("no free choice")),
            (Some(is_refused.into()), is_refused),
            "{run:?}"
        );
    }
}

#[test]
fn no_file_is_left_if_one_of_several_cannot_be_written() {
    let sandbox = Sandbox::with(&[("p", "asp 1 0 0\n1 1 1 1 0 0\n4 5 a\n1\tb 1 1\n0\n")]);
    sandbox.run("compile p --output c --nnf n").fails(4, "line break");
    assert_eq!(sandbox.files(), ["p"]);
}

#[test]
fn version_2_of_compiled_files_keeps_opening() {
    // `1 2 0` over three variables, with the factor 3 and the weights `0.25::1. 0.5::2; 0.25::3.`
    let file = include_bytes!("../data/version-2.compiled");
    assert_eq!(pipe(file, "--ignore-weights").count(), "12");
    assert_eq!(pipe(file, "weigh").field("WEIGHTED COUNT"), "15/8");
}

#[test]
fn a_probabilistic_program_of_version_2_keeps_its_probabilities() {
    // `0.2::red; 0.3::blue. 0.5::fast. query(red).`, and the same with `{ loud } :- fast.`
    let sandbox = Sandbox::with(&[("w", "3 red")]);
    sandbox.write("one", include_bytes!("../data/version-2-worlds.compiled"));
    sandbox.write("several", include_bytes!("../data/version-2-ambiguous.compiled"));
    assert!(sandbox.run("weigh one").answer().ends_with("red\t1/5\t0.2\n"));
    assert!(sandbox.run("weigh one --weights w").answer().contains("red\t3/7\t"));
    sandbox.run("weigh several").fails(1, "--normalize");
    assert_eq!(sandbox.run("weigh several --normalize").field("WEIGHTED COUNT"), "3/2");
}

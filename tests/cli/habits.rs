//! Command lines as people type them.

use crate::sandbox::{CHOICES, COSTS, Sandbox, pipe};

#[test]
fn count_is_a_command_and_options_may_stand_before_a_command() {
    let sandbox = Sandbox::with(&[("p", CHOICES)]);
    for (typed, usual) in [
        ("count p -c 2", "p -c 2"),
        ("--assume a count p", "p --assume a"),
        ("--json marginals p", "marginals p --json"),
        ("-s 3 --number=4 --timeout 9 sample p", "sample p --number 4 -s 3"),
    ] {
        assert_eq!(sandbox.run(typed).answer(), sandbox.run(usual).answer());
    }
    sandbox.run("p marginals").fails(2, "before the files");
    pipe(CHOICES, "--assume sample").fails(1, "`sample` is not a shown atom");
}

#[test]
fn a_file_with_the_name_of_a_command_is_still_read() {
    let sandbox = Sandbox::with(&[("count", CHOICES), ("brave", COSTS)]);
    assert_eq!(sandbox.run("count").count(), "6");
    assert_eq!(sandbox.run("--threads 1 brave").count(), "1");
}

#[test]
fn the_spellings_of_clingo_are_answered_with_ours() {
    let sandbox = Sandbox::with(&[("p", CHOICES)]);
    for (typed, code, advice) in [
        ("-c n=3 p", 1, "--const n=3"),
        ("brave -cn=3 p", 1, "--const n=3"),
        ("p 0", 2, "enumerate --limit N"),
        ("-n 0 p", 2, "enumerate --limit N"),
        ("p --models=0", 1, "enumerate --limit N"),
        ("p -t 4", 1, "--threads N"),
        ("p -q", 1, "leave it out"),
        ("p --outf=2", 1, "--json"),
        ("p --time-limit=5", 1, "--timeout"),
        ("p --enum-mode=brave", 1, "aspcount brave"),
        ("p --enum-mode=domRec --dom-mod=5,16", 1, "--subset min for"),
        ("p --heuristic=Domain --enum-mode=domRec --dom-mod=3,16", 1, "--subset max for"),
        ("p --heuristic Domain --dom-mod false,show", 1, "--subset min for"),
        ("p --dom-mod=5,8", 1, "--project-on"),
        ("p --opt-mode=enum", 1, "--opt-mode ignore"),
    ] {
        sandbox.run(typed).fails(code, advice);
    }
}

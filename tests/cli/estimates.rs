//! Intervals, and what a limit leaves of them.

use crate::sandbox::{CHOICES, COSTS, INCONSISTENT, Run, Sandbox, constrained, hopeless, pipe};

fn figure(run: &Run, label: &str) -> f64 {
    run.out.lines().find_map(|line| line.strip_prefix(label)?.strip_prefix(": ")).unwrap().parse().unwrap()
}

#[test]
fn an_exact_count_is_all_three_figures() {
    assert_eq!(
        pipe(CHOICES, "estimate").answer(),
        "ESTIMATE: 6\nLOWER BOUND: 6\nUPPER BOUND: 6\nCONFIDENCE: 1\n"
    );
    assert_eq!(pipe(COSTS, "estimate").field("OPTIMAL WEIGHT"), "0 -2");
    assert_eq!(pipe(INCONSISTENT, "estimate --json").json()["exact"], "0");
    assert_eq!(pipe("p cnf 2 1\nc p weight 1 0.25 0\n1 2 0\n", "estimate").field("ESTIMATE"), "1.25");
    assert_eq!(pipe("p cnf 1 0\nc MUST MULTIPLY BY 3 0\n", "estimate").field("UPPER BOUND"), "6");
}

#[test]
fn an_estimate_has_its_guarantee_and_repeats_on_any_number_of_threads() {
    let program = constrained(60, (1..4).map(|atom| vec![atom, atom + 1]));
    let run = pipe(&program, "estimate --no-exact --epsilon 0.2 --delta 0.01 --threads 1");
    let [estimate, lower, upper] =
        ["ESTIMATE", "LOWER BOUND", "UPPER BOUND"].map(|label| figure(&run, label));
    assert!(
        (lower..upper).contains(&2f64.powi(59)) && upper <= 1.2 * estimate && estimate <= 1.2 * lower,
        "{run:?}"
    );
    assert_eq!(run.field("CONFIDENCE"), "0.99");
    assert_eq!(pipe(&program, "estimate --no-exact --epsilon 0.2 --delta 0.01 --threads 3").out, run.out);
}

#[test]
fn a_time_limit_leaves_the_interval_so_far() {
    let run = pipe(hopeless(), "estimate --timeout 0.5");
    assert!(run.code == Some(5) && run.out.starts_with("ESTIMATE: N/A\nLOWER BOUND: "), "{run:?}");
    assert!(run.err.contains("time limit") && figure(&run, "CONFIDENCE") >= 0.95, "{run:?}");
    pipe(hopeless(), "--timeout 0.5").fails(5, "`aspcount estimate`");
}

#[test]
fn what_has_no_guarantee_is_refused() {
    let sandbox = Sandbox::with(&[("p", CHOICES), ("w", "-1 a")]);
    sandbox.run("estimate p --weights w").fails(1, "negative");
    sandbox.run("estimate p --delta 1").fails(1, "delta");
    sandbox.run("estimate p --epsilon nan").fails(1, "epsilon");
    sandbox.run("estimate p --method tables").fails(1, "needs the solver");
}

#[test]
fn bounds_are_rounded_outwards() {
    for (weight, lower, upper) in [
        ("1/3", "0.333333333333", "0.333333333334"),
        ("2/3", "0.666666666666", "0.666666666667"),
        ("0.1", "0.1", "0.1"),
    ] {
        let run = pipe(format!("p cnf 1 1\nc p weight 1 {weight} 0\n1 0\n"), "estimate");
        assert_eq!((run.field("LOWER BOUND"), run.field("UPPER BOUND")), (lower, upper));
    }
}

//! The independent recount, and what makes a count citable.

use crate::sandbox::{COSTS, INCONSISTENT, Sandbox, constrained, pipe};

#[test]
fn a_recount_adds_one_line() {
    let smodels = "% by hand\n3 2 2 3 0 0\n0\n0\nB+\n0\nB-\n1\n0\n1\n";
    let utf16: Vec<u8> = format!("\u{feff}{COSTS}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [COSTS.as_bytes(), INCONSISTENT.as_bytes(), smodels.as_bytes(), &utf16] {
        let run = pipe(input, "--recount");
        assert_eq!(
            (run.count(), run.answer().lines().nth(3)),
            (pipe(input, "").count(), Some("RECOUNT: confirmed"))
        );
    }
    assert_eq!(pipe(COSTS, "count -c 2 --recount --json").json()["recount"], "confirmed");
    pipe(COSTS, "--recount --slice 1/2").fails(1, "--recount");
}

#[test]
fn what_the_recount_does_not_cover_is_counted_and_not_checked() {
    let free = constrained(3, std::iter::empty());
    let clique = constrained(140, (1..=140).flat_map(|high| (1..high).map(move |low| vec![low, high])));
    let sandbox = Sandbox::with(&[
        ("free", &free),
        ("clique", &clique),
        ("external", "asp 1 0 0\n5 1 2\n4 1 e 1 1\n0\n"),
        ("cnf", "p cnf 2 1\n1 2 0\n"),
    ]);
    sandbox.run("compile free --output compiled").answer();
    for (arguments, count, reason) in [
        ("free --assume p(1)", "4", "assumptions"),
        ("free --require p(1)", "4", "requirements"),
        ("free --project", "8", "projection"),
        ("free --project-on p(1)", "2", "projection"),
        ("free --subset max", "1", "maximal"),
        ("free --opt-mode=ignore", "8", "costs"),
        ("external --external e=free", "2", "externals"),
        ("cnf", "3", "formulas"),
        ("compiled", "8", "compiled"),
        ("clique", "141", "too wide"),
    ] {
        let run = sandbox.run(&format!("{arguments} --recount"));
        let line = run.field("RECOUNT");
        assert!(
            run.count() == count && line.starts_with("not checked (") && line.contains(reason),
            "{run:?}"
        );
    }
    let object = sandbox.run("cnf --recount --json").json();
    assert!(object["recount"] == "not checked" && object["recount_reason"].is_string());
}

#[test]
fn a_limit_that_the_recount_reaches_leaves_the_count() {
    // The first atom is false, so all the wide constraints hold. Propagation alone does not see that.
    let mut rng = fastrand::Rng::with_seed(1);
    let wide = (0..200).map(|_| vec![rng.i32(3..=72), -rng.i32(3..=72), 1]);
    let program = constrained(72, wide.chain([vec![1, 2], vec![1, -2]]));
    for (limits, reason) in [("--memory 100M", "memory"), ("--timeout 2", "limit")] {
        let run = pipe(&program, &format!("--recount {limits}"));
        assert!(run.count() == (1u128 << 71).to_string() && run.field("RECOUNT").contains(reason), "{run:?}");
    }
}

#[test]
fn json_has_the_version_the_seed_and_the_hash_of_the_input() {
    let object = pipe("asp 1 0 0\n0\n", "--json --seed 7").json();
    assert!(
        object["version"] == env!("CARGO_PKG_VERSION")
            && object["seed"] == 7
            && object.get("recount").is_none()
    );
    assert_eq!(object["input_sha256"], "bbf4770a78eb3407190e83a84976b86c3e158f0566572ceabe4cd4e2dd54b6f0");
}

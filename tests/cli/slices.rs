//! Slices and their files.

use crate::sandbox::{CHOICES, COSTS, Sandbox, constrained};

#[test]
fn slices_merge_into_the_count_and_a_rerun_skips_them() {
    let sandbox = Sandbox::with(&[("p", COSTS)]);
    for index in 1..=3 {
        assert_eq!(sandbox.run(&format!("p --slice {index}/3 --threads {index}")).answer(), "");
    }
    assert!(sandbox.run("p --slice 2/3").err.contains("already"));
    let merged = sandbox.run("merge slice-3-of-3.json slice-1-of-3.json slice-2-of-3.json");
    assert_eq!((merged.field("OPTIMAL WEIGHT"), merged.count()), ("0 -2", "1"));
}

#[test]
fn merge_refuses_what_is_not_a_whole() {
    let sandbox = Sandbox::with(&[("p", COSTS), ("q", CHOICES)]);
    for (file, arguments) in [
        ("1", "p --slice 1/2"),
        ("2", "p --slice 2/2"),
        ("third", "p --slice 2/3"),
        ("foreign", "q --slice 2/2"),
        ("ignoring", "p --slice 2/2 --opt-mode ignore"),
        ("assuming", "p --slice 2/2 --assume a"),
    ] {
        sandbox.run(&format!("{arguments} --output {file}")).answer();
    }
    sandbox.run("merge 1").fails(1, "1 of 2 missing (2)");
    sandbox.run("merge 1 2 2").fails(1, "twice");
    sandbox.run("merge 1 third").fails(1, "split it differently");
    for other in ["foreign", "ignoring", "assuming"] {
        sandbox.run(&format!("merge 1 {other}")).fails(1, "different programs or options");
    }
    sandbox.run("q --slice 1/2 --output 1").fails(2, "is not this slice");
    sandbox.run("merge 1 p").fails(3, "the result of a slice");
    sandbox.write("later", sandbox.read("2").replace("\"version\":1", "\"version\":2"));
    sandbox.run("merge 1 later").fails(4, "newer aspcount");
}

/// These files are never to be written anew: every release must read them.
#[test]
fn files_of_version_1_keep_opening() {
    let sandbox = Sandbox::with(&[
        ("1", include_str!("../data/slice-v1-1-of-2.json")),
        ("2", include_str!("../data/slice-v1-2-of-2.json")),
    ]);
    let merged = sandbox.run("merge 1 2");
    assert_eq!((merged.field("OPTIMAL WEIGHT"), merged.count()), ("0 -2", "1"));
}

#[test]
fn a_long_narrow_program_is_not_worth_a_cluster_and_both_commands_say_so() {
    let sandbox = Sandbox::with(&[("p", &constrained(2000, (1..2000).map(|atom| vec![atom, atom + 1])))]);
    assert!(sandbox.run("explain p").answer().contains("a cluster will hardly help"));
    assert!(sandbox.run("p --slice 2/8").err.contains("slicing will hardly help"));
}

//! The main command: its lines, its JSON, and DynASP's flags.

use serde_json::json;

use crate::sandbox::{CHOICES, CHOICES_SMODELS, COSTS, INCONSISTENT, Sandbox, constrained, pipe};

const STEINER: &[u8] = include_bytes!("../../instances/rail-steiner.aspif");

#[test]
fn the_result_is_three_lines_in_dynasps_words() {
    for program in [CHOICES, CHOICES_SMODELS] {
        let run = pipe(program, "");
        assert_eq!((run.answer(), &*run.err), ("TREEWIDTH: 1\nOPTIMAL WEIGHT: 0\nSOLUTION COUNT: 6\n", ""));
    }
}

#[test]
fn the_weight_has_a_signed_number_a_level_and_none_without_an_answer_set() {
    assert!(pipe(COSTS, "").answer().ends_with("OPTIMAL WEIGHT: 0 -2\nSOLUTION COUNT: 1\n"));
    let ignoring = pipe(COSTS, "--opt-mode ignore");
    assert!(ignoring.count() == "4" && !ignoring.answer().contains("WEIGHT"), "{ignoring:?}");
    assert!(pipe(INCONSISTENT, "").answer().ends_with("OPTIMAL WEIGHT: N/A\nSOLUTION COUNT: 0\n"));
}

#[test]
fn json_has_the_count_as_a_string() {
    let result = pipe(COSTS, "--json").json();
    assert_eq!((&result["count"], &result["cost"]), (&json!("1"), &json!([0, -2])));
    assert!(result["width"].is_u64());
    for method in ["tables", "search"] {
        assert_eq!(
            pipe(CHOICES, &format!("--json --method {method}")).json()["statistics"]["method"],
            method
        );
    }
}

#[test]
fn a_long_chain_has_its_fibonacci_number_of_answer_sets() {
    let mut without = aspcount::BigUint::from(1u8);
    let mut all = aspcount::BigUint::from(2u8);
    for _ in 1..30_000 {
        let longer = &all + without;
        without = all;
        all = longer;
    }
    let program = constrained(30_000, (1..30_000).map(|atom| vec![atom, atom + 1]));
    for threads in [1, 3] {
        assert_eq!(pipe(&program, &format!("--threads {threads}")).count(), all.to_string());
    }
}

#[test]
fn every_configuration_agrees_on_a_sample() {
    let expected = pipe(STEINER, "--method search");
    for flags in ["", "-c 2", "-c 6 -p 3", "-c 6 -t mcs -s 7 -n -l 2", "--graph incidence", "-t mf"] {
        let run = pipe(STEINER, flags);
        assert_eq!(
            (run.count(), run.field("OPTIMAL WEIGHT")),
            (expected.count(), expected.field("OPTIMAL WEIGHT"))
        );
    }
    for (configuration, passes) in (1..=6).flat_map(|number| [(number, 1), (number, 3)]) {
        assert_eq!(pipe(CHOICES_SMODELS, &format!("-c {configuration} -p {passes}")).count(), "6");
    }
}

#[test]
fn timings_follow_the_result_after_a_blank_line() {
    let phases = "program start,parsing time,tree decomposition time,PASS 1,PASS 2,PASS 3,solving time,\
                  solution extraction time";
    let run = pipe(CHOICES, "-c 4 -p 3 -b");
    let rows = run.answer().split_once("\n\n").unwrap().1.lines();
    let shapeless = |row: &str| row.split_once(" - ").unwrap().0.replace(|c: char| c.is_ascii_digit(), "0");
    assert!(rows.clone().all(|row| shapeless(row) == "0.00s (usr),\t0.00s (sys),\t0.00s (wall)"));
    assert_eq!(rows.map(|row| row.split_once(" - ").unwrap().1).collect::<Vec<_>>().join(","), phases);

    let run = pipe(CHOICES, "-c 4 -p 3 -bb");
    let rows = run.answer().split_once("\n\nusr,sys,cpu,wall,description\n").unwrap().1.lines();
    assert_eq!(rows.map(|row| row.split(',').nth(4).unwrap()).collect::<Vec<_>>().join(","), phases);
}

#[test]
fn statistics_say_what_the_purges_removed() {
    let statistics = &pipe(STEINER, "-c 6 -p 3 --json").json()["statistics"];
    assert!(statistics["purged_witnesses"].as_u64() > Some(0), "{statistics}");
    assert!(statistics["purged_counterwitnesses"].as_u64() > Some(0), "{statistics}");
    assert!(pipe(CHOICES, "--stats").err.contains("largest_table: "));
}

#[test]
fn a_flag_that_cannot_apply_says_so() {
    for (flags, idle) in [("-r", "-r"), ("-c 2 -r", "-r"), ("-n", "-n"), ("-d -l 2", "-l")] {
        let run = pipe(CHOICES, flags);
        assert!(run.code == Some(0) && run.err.contains(&format!("{idle} has no effect")), "{run:?}");
    }
    assert_eq!(pipe(CHOICES, "-c 1 -p 3 -r -n -l 2").err, "");
}

#[test]
fn wrong_options_get_exit_1() {
    for (flags, message) in [
        ("-c 7", "7"),
        ("-p 2", "2"),
        ("--frobnicate", "--frobnicate"),
        ("--memory lots", "500M"),
        ("--timeout 0", "positive"),
        ("--threads 0", "--threads"),
        ("--slice 3/2", "I/N"),
        ("-c 1 --method search", "tables only"),
        ("--graph incidence --counterwitnesses inverse", "primal"),
        ("--method orders", "cannot count"),
        ("--const k=1", "grounder"),
    ] {
        pipe(CHOICES, flags).fails(1, message);
    }
}

#[test]
fn a_decomposition_goes_out_and_comes_back() {
    let sandbox = Sandbox::with(&[("p", CHOICES)]);
    assert_eq!(sandbox.run("p -c 1 -d --write-graph p.gr --write-td p.td").answer(), "TREEWIDTH: 2\n");
    assert!(sandbox.read("p.gr").starts_with("p tw 3 3\n"));
    assert_eq!(sandbox.run("p -c 1 --td p.td").count(), "6");

    sandbox.write("apart.td", "s td 2 2 3\nb 1 1 2\nb 2 2 3\n1 2\n");
    sandbox.run("p -c 1 --td apart.td").fails(1, "no bag holds the edge 1 3");
    sandbox.run("p -c 4 --td p.td").fails(1, "it has 3 vertices");
}

#[test]
fn a_trace_shows_tables_by_name_and_refuses_a_large_program() {
    let run = pipe(COSTS, "-c 1 --trace");
    assert!(run.answer().contains("{a}") && run.count() == "1", "{run:?}");
    pipe(constrained(2000, (1..2000).map(|atom| vec![atom, atom + 1])), "--trace").fails(5, "rules");
}

#[test]
fn help_fits_a_screen_and_the_long_help_has_examples() {
    let short = pipe("", "-h");
    assert!(
        short.answer().lines().count() <= 24 && short.out.lines().all(|line| line.len() <= 100),
        "{short:?}"
    );
    assert!(pipe("", "--help").answer().contains("gringo encoding.lp instance.lp | aspcount"));
    assert_eq!(pipe("", "-v").answer(), format!("aspcount {}\n", env!("CARGO_PKG_VERSION")));
    assert!(pipe("", "man").answer().contains(".TH aspcount 1"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(pipe("", &format!("completions {shell}")).answer().contains("marginals"));
    }
}

#[test]
fn every_command_that_solves_has_statistics_that_name_the_winner() {
    for (input, command) in
        [(CHOICES, "count"), (CHOICES, "marginals"), (CHOICES, "enumerate"), ("p cnf 2 1\n1 2 0\n", "sat")]
    {
        let run = pipe(input, &format!("{command} --stats --without tables,search,forward,backward,partner"));
        assert!(run.code == Some(0) && run.err.contains("winner: solver\n"), "{run:?}");
    }
    assert_eq!(pipe(CHOICES, "--json --method tables").json()["statistics"]["winner"], "tables");
    pipe(CHOICES, "--without tablets").fails(1, "these can: simplifier");
    pipe(CHOICES, "--method tables --without tables").fails(1, "switched on");
}

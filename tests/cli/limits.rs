//! Limits end a run with a reason and without a count.

use std::io::{BufRead, BufReader};

use crate::sandbox::{Run, Sandbox, constrained, hopeless, pipe};

#[test]
fn the_time_limit_ends_every_engine() {
    for flags in ["", "--method tables", "--method search", "-c 4 -p 3", "marginals", "brave --method orders"]
    {
        pipe(hopeless(), &format!("{flags} --timeout 0.3")).fails(5, "");
    }
    pipe(hopeless(), "--timeout 0.3").fails(5, "time limit of 0.3 s");
}

#[test]
fn a_limit_ends_with_the_timings_so_far() {
    for flags in ["--timeout 0.3", "--method tables -t mf --memory 60M"] {
        let run = pipe(hopeless(), &format!("-b {flags}"));
        assert!(
            run.code == Some(5) && run.out.contains("parsing time") && !run.out.contains("COUNT"),
            "{run:?}"
        );
    }
}

#[test]
fn the_times_of_the_engines_are_told_with_a_result_and_at_a_limit() {
    let json = pipe(crate::sandbox::CHOICES, "--json").json();
    assert!(json["statistics"]["engine_seconds"]["simplifier"].as_f64() > Some(0.0), "{json}");
    for flag in ["--stats", "-b"] {
        let run = pipe(hopeless(), &format!("{flag} --timeout 0.5"));
        assert!(run.code == Some(5) && run.err.contains("engine simplifier: "), "{run:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_of_the_system_gives_exit_5_with_any_number_of_threads() {
    let sandbox = Sandbox::with(&[("p", &hopeless())]);
    for limit in ["-v 150000", "-v 400000", "-d 60000", "-d 200000"] {
        for threads in ["", "--threads 2", "--threads 64"] {
            sandbox
                .run_after(&format!("ulimit {limit}"), &format!("p --timeout 0.5 {threads}"))
                .fails(5, "error");
        }
    }
    sandbox.run_after("ulimit -v 150000", "/dev/zero").fails(5, "memory");
}

#[test]
fn tables_that_do_not_fit_are_named() {
    pipe(hopeless(), "--method tables -t mf --memory 60M").fails(5, "a table of");
}

/// Each atom of one half excludes each of the other, so one bag has all the subsets of a half.
#[test]
fn without_a_configuration_a_tight_memory_limit_costs_time_only() {
    let program = constrained(42, (1..=21).flat_map(|left| (22..=42).map(move |right| vec![left, right])));
    pipe(&program, "-c 2 --memory 64M").fails(5, "memory limit");
    assert_eq!(pipe(&program, "--memory 64M").count(), ((1 << 22) - 1).to_string());
}

/// The tables on a grid grow slowly, so they take all memory while the search is already running.
#[test]
fn tables_that_fill_the_memory_do_not_starve_the_search() {
    let edges = (1..=576).flat_map(|cell| [vec![cell, cell + 24], vec![cell, cell + 1]]);
    let program = constrained(600, edges.filter(|edge| edge[1] != edge[0] + 1 || edge[0] % 24 != 0));
    let run = pipe(program, "--memory 64M --timeout 3");
    assert!(run.code == Some(0) || run.err.contains("time limit"), "{run:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn memory_never_follows_a_number_that_a_file_merely_claims() {
    let run = |command: &str, text: &str| {
        Sandbox::with(&[("f", text), ("p", crate::sandbox::CHOICES)])
            .run_after("ulimit -d 1500000; ulimit -t 20", &format!("{command} f --memory 100M"))
    };
    assert_eq!(run("", "asp 1 0 0\n1 1 1 2147483647 0 0\n0\n").count(), "2");
    assert_eq!(run("", "3 1 2147483647 0 0\n0\n0\nB+\n0\nB-\n0\n1\n").count(), "2");
    for (command, text, code, message) in [
        ("", "asp 1 0 0\n1 1 2147483647 1 2\n", 3, "cut off"),
        ("", "asp 1 0 0\n4 2147483647 a 0\n0\n", 3, "cut off"),
        ("", "asp 1 0 0\n1 1 1 2147483648 0 0\n0\n", 3, "an atom"),
        ("", "asp 1 0 0\n1 0 1 1 1 1 1 2 2147483648\n0\n", 3, "a weight"),
        ("sat", "p cnf 2000000000 0\n", 5, "2000000000 variables"),
        ("sat", "p cnf 1 2000000000\n1 0\n", 3, "clause 2"),
        ("sat", "p cnf 1 0\nc p weight 1 1e-2000000000 0\n", 3, "a weight"),
        ("csp --colours 3", "p edge 2000000000 0\n", 5, "vertices"),
        ("csp --colours 2000000000", "p edge 1 0\n", 5, "colours"),
        ("csp", "big 1 2000000000 0 1\n2000000000\n", 5, "values"),
        ("p -c 1 --td", "s td 2000000000 1 2000000000\nb 1 1\n", 3, "bags"),
    ] {
        run(command, text).fails(code, message);
    }
}

#[test]
fn costs_and_weights_go_beyond_32_and_64_bits() {
    let levels: String = (0..5).map(|level| format!("2 {level} 3 1 {0} 1 {0} 2 {0}\n", i32::MIN)).collect();
    let run = pipe(format!("asp 1 0 0\n1 1 2 1 2 0 0\n{levels}0\n"), "");
    assert_eq!(run.field("OPTIMAL WEIGHT"), ["-6442450944"; 5].join(" "));
    let sum = "asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 1 2147483647 3 1 2000000000 2 2000000000 3 2000000000\n0\n";
    assert_eq!(pipe(sum, "").count(), "4");
}

#[test]
fn a_list_stops_quietly_when_the_pipe_closes() {
    let sandbox = Sandbox::with(&[("p", &constrained(200, std::iter::empty()))]);
    for command in ["enumerate p", "sample p --number 1000000000000"] {
        let mut child = sandbox.command(command).spawn().unwrap();
        assert_eq!(
            BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(),
            "Answer: 1"
        );
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!((run.code, &*run.err), (Some(0), ""));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_more_threads_start_than_the_address_space_has_room_for() {
    let program = constrained(24, (1..=12).flat_map(|left| (13..=24).map(move |right| vec![left, right])));
    let run = Sandbox::with(&[("p", &program)]).run_after("ulimit -v 900000", "p -c 2 --threads 200");
    assert!(run.count() == "8191" && run.err.contains("--threads is lowered"), "{run:?}");
}

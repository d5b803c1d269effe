//! What the commands for formulas and constraint problems print.

use serde_json::json;

use crate::sandbox::{Sandbox, pipe};

/// One of the first two, and the first implies the third.
const FORMULA: &str = "p cnf 3 2\n1 2 0\n-1 3 0\n";

#[test]
fn sat_prints_the_lines_of_the_competition() {
    let lines = "s SATISFIABLE\nc s type mc\nc s log10-estimate 0.6020599913279624\nc s exact arb int 4\n";
    assert_eq!(pipe(FORMULA, "sat").answer(), lines);
    for (comments, kind, count) in [
        ("c p show 1 0\n", "pmc", "int 2"),
        ("c p weight 1 0.25 0\n", "wmc", "float 2.0"),
        ("c p weight 2 1/3 0\nc p weight -2 1 0\nc p show 2 0\n", "pwmc", "frac 4/3"),
    ] {
        let run = pipe(format!("{comments}{FORMULA}"), "sat");
        assert!(
            run.out.contains(&format!("type {kind}\n")) && run.out.ends_with(&format!("arb {count}\n")),
            "{run:?}"
        );
    }
    assert_eq!(
        pipe("p cnf 1 1\n0\n", "sat --json").json(),
        json!({"type": "mc", "satisfiable": false, "count": "0"})
    );
}

/// Asserts how the answer ends, and that there is a note with these words, or with none that there is no note.
#[track_caller]
fn assert_answer(input: &str, arguments: &str, ending: &str, note: &str) {
    let run = pipe(input, arguments);
    assert!(run.answer().ends_with(&format!(" {ending}\n")), "{input}: {run:?}");
    assert!(run.err.contains(note) && run.err.is_empty() == note.is_empty(), "{input}: {run:?}");
}

#[test]
fn sat_counts_what_the_lines_of_other_counters_ask_for() {
    for (lines, count, note) in [
        ("c p show 1\nc p show 3", "int 3", ""),
        ("c p show 1 0 c the input", "int 2", "taken for a comment"),
        ("c ind 1 0", "int 2", ""),
        ("c t pmc\nc ind 1 0", "int 2", ""),
        ("c t mc\nc ind 1 0", "int 4", "`c ind` is ignored"),
        ("c ind 1 3 0\nc p show 2 0", "int 2", "`c ind` is ignored"),
        ("c t mc\nc p show 1 2 3 0", "int 4", ""),
        ("c t = 5", "int 4", "names no type"),
        ("c p show 1 0\nc p weight 2 0.1 0", "float 2.0", "outside the projection"),
        ("c p is the input", "int 4", "taken for a comment"),
        ("c max 3 literals a clause", "int 4", ""),
        ("% what matters\nc p show 1 0", "int 2", ""),
        ("%\n0\nc p weight 1 0.25 0", "float 2.0", ""),
        // miniC2D.
        ("c weights 0.25 0.5 1 1 1 3", "float 2.5", ""),
        // Cachet.
        ("w 1 0.25\nw 2 -1\nw 3 -1", "float 2.0", ""),
        ("w 1 0.25\nw 2 -1\nw 3 -1\nc ind 1 0", "float 2.0", "only a hint"),
        ("w 1 0.25\nw 2 -1", "float 1.0", "probability 1/2"),
        // Arjun.
        ("c MUST MULTIPLY BY 5 0", "int 20", ""),
        ("c MUST MULTIPLY BY 0 0", "int 0", ""),
        ("c ind 1 0\nc MUST MULTIPLY BY 2**70", "int 2361183241434822606848", ""),
        ("c MUST MULTIPLY BY 1/3", "frac 4/3", ""),
        ("c t mc\nc p show 1 0\nc p optshow 1 0\nc MUST MULTIPLY BY 3 0", "int 6", "Arjun"),
        ("c p weight 1 0.25 0\nc MUST MULTIPLY BY 1.5 0", "float 3.0", ""),
    ] {
        assert_answer(&format!("{FORMULA}{lines}\n"), "sat", count, note);
    }
    let equal = "p cnf 2 2\n1 -2 0\n-1 2 0\nc p show 1 0\nc p optshow 1 2 0\nc p weight 2 3\nc p weight -2 4";
    assert_answer(equal, "sat", "float 7.0", "");
}

#[test]
fn sat_reads_the_formats_of_2020_and_weights_before_the_header() {
    let clauses = "1 2 0\n-1 3 0\n";
    assert_answer(&format!("p wcnf 3 2\nw 1 0.25 0\nw -1 2 0\n{clauses}"), "sat", "float 4.5", "");
    assert_answer(&format!("p wcnf 3 2\n{clauses}w 1 0.25 0\n"), "sat", "float 2.5", "has weight 1");
    assert_answer(&format!("p pcnf 3 2 1\nvp 1 0\n{clauses}"), "sat", "int 2", "");
    assert_answer(&format!("w 1 0.25\nw 2 -1\nw 3 -1\n{FORMULA}"), "sat", "float 2.0", "");
    for maxsat in ["p wcnf 3 1\n2 1 -3 0\n", "p wcnf 3 1 9\n9 1 -3 0\n"] {
        pipe(maxsat, "sat").fails(3, "MaxSAT");
    }
}

#[test]
fn csp_names_the_format_of_a_graphical_model() {
    pipe("MARKOV\n1\n2\n1\n1 0\n2\n1 3\n", "csp").fails(3, "UAI format");
}

#[test]
fn sat_refuses_a_line_that_it_cannot_follow_to_its_end() {
    for (lines, code, message) in [
        ("c p weight 2 1 / 4 0", 3, "line 4: expected the end of the line, found `/`"),
        ("c p weight 2 0.5 0.5 0", 3, "the end of the line"),
        ("c p weight 2\n0.5 0", 3, "before the end of the line"),
        ("c p show 1 0 2 0", 3, "the end of the line"),
        ("c p\u{a0}show 1 0", 3, "no-break space"),
        ("c t maxmc", 4, "`maxmc` is not supported"),
        ("c t mc\nc t pmc", 3, "the same type"),
        ("c t wmc\nc p show 1 0", 3, "pmc or pwmc"),
        ("c t mc\nc p weight 1 0.5 0", 3, "wmc or pwmc"),
        ("c t mc\nc MUST MULTIPLY BY 1/2", 3, "wmc or pwmc"),
        ("c MUST MULTIPLY BY 2 * 3", 3, "the end of the line"),
        ("c MUST MULTIPLY BY 2**99999999999", 3, "2**N"),
        ("c MUST MULTIPLY BY 2\nc MUST MULTIPLY BY 2", 3, "only once"),
        ("c t pmc", 3, "`c p show VARIABLES 0`"),
        ("c p shown 1 0", 3, "`c p show VARIABLES 0`"),
        ("c p weights 1 0.5 0", 3, "`c p weight LITERAL WEIGHT 0`"),
        ("c show 1 0", 3, "`c p show VARIABLES 0`"),
        ("cp show 1 0", 3, "a blank after the `c`"),
        ("c weights 0.5 0.5", 3, "two numbers for each"),
        ("c t mc\nc weights 0.25 0.5 1 1 1 3", 3, "wmc or pwmc"),
        ("c weights 0.25 0.5 1 1 1 3\nc p weight 1 0.5 0", 3, "has both"),
        ("c must multiply by 2", 3, "in capitals"),
        ("% more\n-1 0", 3, "ends the file in line 4"),
        ("w 1 2", 3, "a probability"),
        ("w 4 0.5", 3, "the header's 3 variables"),
        ("w -1 0.5", 3, "c p weight"),
        ("w 1 0.5\nw 1 0.5", 3, "no weight yet"),
        ("w 1 0.5\nc p weight 2 0.5 0", 3, "has both"),
    ] {
        pipe(format!("{FORMULA}{lines}\n"), "sat").fails(code, message);
    }
}

#[test]
fn no_clause_is_lost_in_silence() {
    for (formula, count, note) in [
        ("p cnf 2 1\n1 2 0\n-1 0\n", "1", "says 1 clauses, but there are 2"),
        ("p cnf 2 1\n1 2 0\n%\n0\n", "3", ""),
        ("c---\np cnf 2 1\nc\x0c\n1 2 0 c why\n", "3", ""),
        ("p cnf 2 1\n1 2 0\ncnf -1 0\n", "3", "line 3"),
        ("p cnf 2 1\n1 c 2 0\n-2 0\n", "3", "within a clause"),
        ("# made by hand\np cnf 2 1\n1 2 0\n", "3", "taken for a comment"),
    ] {
        assert_answer(formula, "sat", count, note);
    }
    let short = "p cnf 2 3\n1 2 0\n";
    for command in ["sat", "csp", "count"] {
        pipe(short, command).fails(3, "--trust-file");
        assert_answer(short, &format!("{command} --trust-file"), "3", "but there are 1");
    }
    pipe("p cnf 2 2\n1 2 0\n% next\n-1 0\n", "sat --trust-file").fails(3, "`%` that ends the file");
    pipe("p cnf 2 1 1\n1 2 0\n", "sat").fails(3, "1 are projected");
    pipe("p cnf 2\n1 2 0\n", "sat").fails(3, "the number of clauses");
}

#[test]
fn the_other_commands_use_what_a_formula_says_or_refuse_it() {
    for (line, cause) in [
        ("c p show 1 0", "a projection"),
        ("c p weight 1 0.5 0", "--ignore-weights"),
        ("c MUST MULTIPLY BY 3", "factor"),
    ] {
        for command in
            ["minimal", "minimal --list", "abduce --hypotheses 1 --manifestations 3", "csp --approx"]
        {
            pipe(format!("{FORMULA}{line}"), command).fails(1, cause);
        }
    }
    assert_answer(&format!("{FORMULA}c p show 1 0"), "csp", "2", "");
    let weighted = format!("{FORMULA}c p weight 1 0.5 0");
    pipe(&weighted, "csp").fails(1, "--ignore-weights");
    for (command, count) in [("csp", "4"), ("minimal", "2"), ("sat", "int 4")] {
        assert_answer(&weighted, &format!("{command} --ignore-weights"), count, "");
    }
}

#[test]
fn no_edge_is_lost_in_silence() {
    for (graph, count, note) in [
        ("p edge 3 1\nd 1 L1\nv 4\nv 5\nv 9\nx MAXLENGTH 2\nn 1 7\ne 1 2", "4", ""),
        ("p edge 3 1\ne 1 2\ne 2 1", "4", ""),
        ("p edge 3 1\ne 1 2\ne 2 3", "2", "but there are 2"),
        ("p edge 3 1\ne 3 3", "0", "line 2, and any like it: an edge from a vertex to itself"),
        ("p edge 3 1\ne 1 2 10", "4", "the weight of an edge"),
        ("% drawn by hand\np col 3 1\ne 1 2", "4", "taken for a comment"),
    ] {
        assert_answer(graph, "csp --colours 2", count, note);
    }
    pipe("p edge 3 2\ne 1 2 e 2 3", "csp --colours 2").fails(3, "the end of the line");
    pipe("c a path\ne 1 3\ne 3 2", "csp --colours 2").fails(3, "line 2: expected a graph's header `p edge");
    for short in ["p edge 3 3\ne 1 2", "p edge 3 2\ne 1 2"] {
        pipe(short, "csp --colours 2").fails(3, "--trust-file");
        assert_answer(short, "csp --colours 2 --trust-file", "4", "but there are 1");
    }
}

#[test]
fn a_wcsp_problem_may_have_any_name_and_comments_before_it() {
    for name in ["p", "c", "cars", "e", "#1", "7"] {
        let problem = format!("{name} 2 3 1 1\n2 3\n2 0 1 0 1\n0 0 1\n");
        assert_answer(&problem, "csp", "5", "");
        if name.len() > 1 {
            assert_answer(&format!("c 2 cars\n# by hand\n{problem}"), "csp", "5", "before line 3");
        }
    }
    pipe("cars 2 3 1 1\n2 3\n# the function\n2 0 1 0 0\n", "csp").fails(3, "line 3");
    pipe("p wcnf 1 1\n1 1 0\n", "csp").fails(3, "`edge` or `cnf`");
}

#[test]
fn each_problem_has_its_answer() {
    let sandbox = Sandbox::with(&[
        ("f", FORMULA),
        ("not-both", "p cnf 3 1\n-1 -2 0\n"),
        ("news", "p cnf 3 2\n1 0\n-3 0\n"),
    ]);
    for (arguments, ending) in [
        ("minimal f", "SOLUTION COUNT: 2\n"),
        ("minimal f --fixed 3", "SOLUTION COUNT: 3\n"),
        ("minimal f --varying 2 --list", "Answer: 1\n2\n"),
        ("abduce f --hypotheses 1,2 --manifestations 3", "SOLUTION COUNT: 2\n"),
        ("abduce f --hypotheses 1,2 --manifestations 3 --least", "WEIGHT: 1\nSOLUTION COUNT: 1\n"),
        ("abduce f --hypotheses 1,2 --manifestations 3 --weights 5,0", "WEIGHT: 5\nSOLUTION COUNT: 2\n"),
        ("abduce f --hypotheses 1,2 --manifestations 3 --relevant", "1\n2\n"),
        ("abduce f --hypotheses 1,2 --manifestations 3 --necessary", "1\n"),
        ("abduce f --hypotheses 2 --manifestations 3 --solvable", "SOLVABLE: no\n"),
        ("cwa f --semantics gcwa --query not-both", "ENTAILED: no\n"),
        ("cwa f --semantics egcwa --query not-both", "ENTAILED: yes\n"),
        ("revise f news --operator dalal", "WEIGHT: 1\nSOLUTION COUNT: 2\n"),
        ("revise f news --operator satoh --brave not-both", "POSSIBLE: yes\n"),
        ("revise f news --operator satoh --cautious not-both", "ENTAILED: no\n"),
        ("csp f", "SOLUTION COUNT: 4\n"),
    ] {
        let run = sandbox.run(arguments);
        assert!(run.answer().ends_with(ending), "{arguments}: {run:?}");
    }
}

#[test]
fn an_estimate_is_never_called_a_count() {
    let square = "p edge 4 4\ne 1 2\ne 2 3\ne 3 4\ne 1 4\n";
    assert_eq!(pipe(square, "csp --colours 3").count(), "18");
    assert_eq!(
        pipe(square, "csp --colours 3 --approx").answer(),
        "ESTIMATE (NO GUARANTEE): 16\nUPPER BOUND: 24\nPARTS: 2\n"
    );
}

#[test]
fn a_bad_file_gets_exit_3_and_a_bad_variable_exit_1() {
    pipe("p cnf 2 1\n1 3 0\n", "sat").fails(3, "line 2");
    pipe("p edge 2 1\ne 1 3\n", "csp --colours 2").fails(3, "line 2");
    pipe(FORMULA, "minimal --fixed 4").fails(1, "4 is not among the variables");
    pipe(FORMULA, "abduce --hypotheses 0 --manifestations 1").fails(1, "0 is not among the variables");
    pipe(FORMULA, "csp --colours 2").fails(1, "only a graph");
    pipe("p edge 1 0\n", "csp").fails(1, "number of colours");
}

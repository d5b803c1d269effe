//! Programs that once showed a fault, and the examples of the DynASP report.

use engines::Program;
use engines::base::tuning::{Script, Tuning};

use super::asking::Ask;
use super::counting::agrees;
use super::settings::dynasp_flags;
use crate::{Assumption, Engine, Error, Method, Options, SliceCount, TreeDecomposition};

/// Checks the rules, given as lines of aspif, against brute force in every configuration.
fn check(rules: &str) -> Program {
    let program =
        Program::read(format!("asp 1 0 0\n{}\n0\n", rules.replace(" / ", "\n")).as_bytes()).unwrap();
    let methods = [Method::Tables, Method::Search].map(|method| Options::default().with_method(method));
    for mut options in dynasp_flags().chain(methods) {
        agrees(&program, &options).unwrap();
        options.strategy.tuning.passes.clear();
        agrees(&program, &options).unwrap();
    }
    program
}

fn answer_sets(program: &Program) -> Vec<String> {
    let compiled = program.compile(&Options::default()).unwrap();
    let mut sets: Vec<String> =
        compiled.iter().unwrap().map(|names| String::from_utf8(names.concat()).unwrap()).collect();
    sets.sort();
    sets
}

#[test]
fn example_2_1_has_two_answer_sets() {
    let program =
        check("1 0 1 1 1 2 2 2 2 3 1 / 1 0 2 2 4 0 0 / 4 1 a 1 1 / 4 1 b 1 2 / 4 1 c 1 3 / 4 1 d 1 4");
    assert_eq!(answer_sets(&program), ["ab", "d"]);
}

#[test]
fn example_3_7_has_the_minimal_vertex_covers() {
    let edges = "1 0 2 1 2 0 0 / 1 0 2 1 3 0 0 / 1 0 2 2 3 0 0 / 1 0 2 2 4 0 0 / 1 0 2 4 5 0 0";
    let program = check(&format!("{edges} / 4 1 a 1 1 / 4 1 b 1 2 / 4 1 c 1 3 / 4 1 d 1 4 / 4 1 e 1 5"));
    assert_eq!(answer_sets(&program), ["abd", "abe", "acd", "bcd", "bce"]);
}

#[test]
fn example_3_12_has_the_empty_answer_set_only() {
    assert_eq!(answer_sets(&check("1 1 2 1 2 0 1 3 / 4 1 a 1 1 / 4 1 b 1 2 / 4 1 c 1 3")), [""]);
    // With a rule for c that never applies, the choice rule reaches the tables.
    assert_eq!(
        answer_sets(&check("1 1 2 1 2 0 1 3 / 1 0 1 3 0 2 1 2 / 4 1 a 1 1 / 4 1 b 1 2 / 4 1 c 1 3")),
        [""]
    );
}

#[test]
fn an_unfounded_set_is_found_when_its_long_rules_end_after_its_atoms() {
    check("1 1 2 1 2 0 0 / 1 0 1 2 0 2 3 7 / 1 0 1 3 0 2 2 7 / 1 0 1 4 0 2 7 2 / 1 0 1 7 0 2 4 2");
}

#[test]
fn a_choice_head_may_depend_on_itself_through_a_weight_body() {
    assert_eq!(answer_sets(&check("1 1 1 1 0 0 / 1 1 2 2 3 1 1 2 1 1 2 1")).len(), 5);
}

#[test]
fn a_literal_and_its_complement_do_not_cancel_on_a_loop() {
    assert_eq!(answer_sets(&check("1 0 1 1 1 1 2 1 1 -1 1")).len(), 0);
}

/// Each atom of one half excludes each of the other, so one bag has all the subsets of a half.
#[test]
fn tables_that_do_not_fit_run_in_parts() {
    let constraints: String =
        (0..14 * 14).map(|pair| format!("1 0 0 0 2 {} {}\n", 1 + pair / 14, 15 + pair % 14)).collect();
    let choices: String = (1..=28).map(|atom| format!("1 1 1 {atom} 0 0\n")).collect();
    let program = Program::read(format!("asp 1 0 0\n{choices}{constraints}0\n").as_bytes()).unwrap();
    let count =
        |memory| program.count(&Options::default().with_method(Method::Tables).with_memory(memory)).unwrap();
    let (whole, parts) = (count(None), count(Some(400_000)));
    assert_eq!([whole.number, parts.number], [32_767u16.into(), 32_767u16.into()]);
    assert!(parts.statistics.largest_table < whole.statistics.largest_table);
}

/// A lowered bound leaves less room than the heavy term weighs, and that term is then lost.
#[test]
fn a_bound_on_costs_can_be_lowered_past_a_heavy_term() {
    let mut program =
        check("1 1 2 1 2 0 0 / 1 1 2 5 4 0 0 / 1 0 1 6 0 1 -4 / 2 0 4 5 2 2 -1 5 1 -4 2147483647");
    program.add_output("a", &[program.atoms().next().unwrap().positive()]);
    let mut options =
        Options::default().with_method(Method::Search).with_assumptions(vec![Assumption::parse("a")]);
    options.strategy.tuning.passes.clear();
    let slices: Vec<_> =
        (1..=5).map(|index| program.subject().slicing(5, &options).unwrap().count(index).unwrap()).collect();
    assert_eq!(SliceCount::merge(&slices).unwrap().number, 1u8.into());
}

/// The partner waits for a second thread, and the search for a solution, when the first solver has run out of memory.
#[test]
fn engines_do_not_wait_for_one_that_has_gone() {
    let program = check("1 1 4 1 2 3 4 0 0 / 1 0 2 5 1 1 2 3 -5 1 -1 1 -1 1 / 1 0 1 2 0 1 1");
    let mut options = Options::default().with_memory(Some(0)).with_threads(1).with_method(Method::Search);
    options.strategy.tuning = Tuning {
        passes: Vec::new(),
        first_turn: 10,
        small_part: 1,
        learned_clauses: 1,
        ..options.strategy.tuning
    };
    options.strategy.tuning.engines =
        super::settings::beside_the_counters(&[Engine::Solver, Engine::Partner]);
    let outcome = program.count(&options);
    assert!(matches!(outcome, Ok(_) | Err(Error::Limit { .. })), "{outcome:?}");
}

/// Each of three atoms is the complement of the other two together, and all three definitions have the same clauses.
#[test]
fn conjunctions_that_share_clauses_do_not_rest_on_each_other() {
    let program = check("1 0 2 1 2 0 0 / 1 0 2 2 3 0 0 / 1 0 2 1 3 0 0");
    let mut options = Options::default().with_method(Method::Tables);
    options.strategy.tuning.nested_conjunctions = 1;
    agrees(&program, &options).unwrap();
}

#[test]
fn no_search_wins_before_a_given_decomposition_is_checked() {
    let program = check("1 1 3 1 2 3 0 0 / 1 0 0 0 2 1 2 / 1 0 0 0 2 2 -3");
    let misfit = TreeDecomposition::read(&b"s td 1 1 1\nb 1 1\n"[..]).unwrap();
    for seed in 0..100 {
        let mut options = Options::default();
        options.strategy.decomposition = Some(misfit.clone());
        options.strategy.tuning.passes.clear();
        options.strategy.tuning.script = Some(Script::new(seed, 4, 0));
        let outcome = program.count(&options);
        assert!(outcome.is_err_and(|error| error.to_string().contains("fit")), "{seed}");
    }
}

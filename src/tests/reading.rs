//! What each statement means, by the count that it gives. ` / ` stands for a line break.

use engines::Program;
use proptest::prelude::*;

use super::asking::Ask;
use super::generate::programs;
use crate::{Error, Limit, Options};

const SMODELS_END: &str = "0 / 0 / B+ / 0 / B- / 0 / 1";

fn lines(text: &str) -> Vec<u8> {
    text.replace(" / ", "\n").into_bytes()
}

fn count(text: &str) -> (String, Vec<i128>) {
    let count = Program::read(&lines(text)[..]).unwrap().count(&Options::default()).unwrap();
    (count.number.to_string(), count.cost.unwrap_or_default())
}

#[test]
fn aspif_statements_mean_what_they_do_in_clingo() {
    for (statements, number) in [
        ("10 only a comment", 1),
        ("1 0 0 0 0", 0),
        ("1 1 0 0 0 / 1 0 2 7 7 0 0", 1),
        ("1 1 1 1 0 0 / 1 0 0 1 3 2 1 2 1 1", 1),
        ("1 0 0 1 -4 0", 0),
        ("1 1 2 1 2 0 0 / 7 0 1 -3 2 1 2 / 3 1 1", 4),
        // Externals: free, true, false, released for good, the last one wins, and one with a rule is ordinary.
        ("5 4 0", 2),
        ("5 4 1 / 6 1 4", 1),
        ("5 4 2 / 6 1 4", 0),
        ("5 4 3 / 5 4 0", 1),
        ("5 4 2 / 5 4 0", 2),
        ("5 4 0 / 1 0 1 4 0 1 9", 1),
        ("5 4 0 / 1 0 1 4 0 1 4", 2),
        // Assumptions filter, and support nothing.
        ("1 1 3 1 2 3 0 0 / 6 1 1 / 6 1 -2", 2),
        ("6 1 5", 0),
        // Edges must form no cycle.
        ("1 1 3 1 2 3 0 0 / 8 0 1 1 1 / 8 1 2 1 2 / 8 2 0 1 3", 7),
        ("1 1 1 1 0 0 / 8 5 5 1 -1", 1),
    ] {
        assert_eq!(count(&format!("asp 1 0 0 / {statements} / 0")).0, number.to_string(), "{statements}");
    }
    assert_eq!(count("asp 1 0 7 incremental / 1 1 1 1 0 0 / 0").0, "2");
}

#[test]
fn a_larger_priority_or_a_later_statement_is_more_significant() {
    let aspif = "asp 1 0 0 / 1 0 2 1 2 0 0 / 2 9 1 1 1 / 2 -1 1 2 3 / 2 -1 1 -8 4 / 2 4 0 / 0";
    assert_eq!(count(aspif), ("1".into(), vec![0, 0, 7]));
    assert_eq!(
        count(&format!("8 2 1 2 0 0 / 6 0 1 0 2 3 / 6 0 1 0 1 5 / {SMODELS_END}")),
        ("1".into(), vec![0, 3])
    );
}

#[test]
fn smodels_statements_mean_what_they_do_in_clingo() {
    for (statements, number) in [
        ("1 1 1 1 2 / 1 2 1 1 1", 2),
        ("3 3 1 2 3 0 0 / 2 4 3 1 2 1 2 3 / 1 5 2 2 4 5", 4),
        ("3 2 1 2 0 0 / 5 4 3 2 1 1 2 1 3 / 1 5 2 2 4 5", 2),
        ("90 0 / 91 1 2 / 91 2 1 / 91 3 0 / 91 4 2 / 92 4", 2),
    ] {
        assert_eq!(count(&format!("{statements} / {SMODELS_END}")).0, number.to_string(), "{statements}");
    }
    assert_eq!(count("3 3 1 2 3 0 0 / 0 / 0 / B+ / 1 / 0 / B- / 2 / 0 / E / 9 / 0 / 1").0, "4");
}

#[test]
fn smodels_names_that_stand_for_edges_and_heuristics_are_not_shown() {
    let program = |symbols: &str| format!("3 3 2 3 4 0 0 / 0 / 2 a / {symbols} / 0 / B+ / 0 / B- / 0 / 1");
    for (symbols, number, shown) in [
        ("2 _edge(0,1) / 3 _edge(1,2) / 4 _edge(2,0)", "7", "a"),
        ("2 _edge(f(1,2),\"x,)\") / 3 _edge(\"x,)\",f(1,2))", "6", "a"),
        ("2 _acyc_1_5_6 / 3 _edge(6,5) / 4 _acyc_2_7_7", "3", "a"),
        ("3 _heuristic(_atom(4),sign,1,0) / 4 _atom(4) / 4 _heuristic(a,true,2)", "8", "a"),
        ("3 _edge(1,1,1) / 3 _acyc_x_1_1 / 4 _atom(4)", "8", "a _edge(1,1,1) _acyc_x_1_1 _atom(4)"),
    ] {
        let text = program(symbols);
        assert_eq!(count(&text).0, number, "{symbols}");
        let found = Program::read(&lines(&text)[..])
            .unwrap()
            .subject()
            .brave_consequences(&Options::default())
            .unwrap();
        assert_eq!(found.unwrap().join(&b' '), shown.as_bytes(), "{symbols}");
    }
}

#[test]
fn a_fault_has_the_same_line_under_all_line_ends() {
    for line_end in ["\n", "\r\n", "\r"] {
        let outcome = Program::read(["asp 1 0 0", "", "10 comment", "11"].join(line_end).as_bytes());
        assert!(matches!(outcome, Err(Error::Malformed { line: 4, .. })), "{outcome:?}");
    }
}

#[test]
fn aspif_2_has_three_kinds_of_output() {
    let text = "asp 2 0 0 / 1 0 1 1 0 0 / 4 0 1 1 a / 4 1 7 3 b c / 4 2 7 1 -2 / 0";
    let shown = Program::read(&lines(text)[..])
        .unwrap()
        .subject()
        .cautious_consequences(&Options::default())
        .unwrap()
        .unwrap();
    assert_eq!(shown, [&b"a"[..], b"b c"]);
}

#[test]
fn a_fault_has_its_line() {
    for (text, expected) in [
        ("asp 3 0 0 / 0", 1),
        ("asp 1 0 0 tag / 0", 1),
        ("asp 1 0 0 / 1 0 1 0 0 0 / 0", 2),
        ("asp 1 0 0 / 1 0 1 1 0 0 / 1 0 1 1 1 1 1 2 -1 / 0", 3),
        ("asp 1 0 0 / 4 3 a 1 1 / 0", 2),
        ("asp 1 0 0 / 0 / 0", 3),
        ("1 1 0 0 / 4 1 0 0", 2),
        ("1 1 1 2 1 / 0 / 0 / B+ / 0 / B- / 0 / 1", 1),
    ] {
        let outcome = Program::read(&lines(text)[..]);
        assert!(
            matches!(outcome, Err(Error::Malformed { line, .. }) if line == expected),
            "{text}: {outcome:?}"
        );
    }
}

#[test]
fn no_beginning_of_a_smodels_program_passes_for_a_program() {
    let text = lines(&format!("3 2 10 20 0 0 / 5 30 10 2 1 10 20 10 30 / 6 0 1 0 10 20 / {SMODELS_END}"));
    assert!(Program::read(&text[..]).is_ok());
    assert!((0..text.len()).all(|length| Program::read(&text[..length]).is_err()));
}

#[test]
fn the_limit_on_size_holds_after_decompression() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut packed, &[b' '; 5000]).unwrap();
    let packed = packed.finish().unwrap();
    assert_eq!(engines::read::text::read_at_most(&packed[..], 5000, |_| false).unwrap().len(), 5000);
    assert!(matches!(
        engines::read::text::read_at_most(&packed[..], 4999, |_| false),
        Err(Error::Limit { limit: Limit::Size, .. })
    ));
}

proptest! {
    #![proptest_config(super::config(200))]

    #[test]
    fn no_beginning_of_an_aspif_program_passes_for_a_program(sketch in programs(8)) {
        let text = format!("{sketch:?}");
        let text = text.trim_end().as_bytes();
        // Some random costs are beyond the format.
        if Program::read(text).is_ok() {
            prop_assert!((0..text.len()).all(|length| Program::read(&text[..length]).is_err()));
        }
    }
}

//! What the files mean, by the count that they give. ` / ` stands for a line break.

use crate::tests::asking::Ask;
use crate::{Csp, Error, Formula, Options};

fn lines(text: &str) -> Vec<u8> {
    text.replace(" / ", "\n").into_bytes()
}

#[test]
fn cnf_is_read_as_it_is_found() {
    for (text, number) in [
        ("c first / p cnf 3 1 / 1 / c between / 2 0", 6u8),
        ("p cnf 2 2 / 1 0 -2 0 / % / 0", 1),
        ("p cnf 2 1 / 1 -1 1 0", 4),
        ("c ind 1 0 / p cnf 3 1 / 1 2 0", 2),
    ] {
        let formula = Formula::read(&lines(text)[..]).unwrap();
        assert_eq!(formula.subject().count(&Options::default()).unwrap().number, number.into(), "{text}");
    }
    for text in
        ["p cnf 2 2 / 1 0", "p cnf 2 1 / 1 2", "p cnf 2 1 / 1 0 / 0", "c p show 3 0 / p cnf 2 0", "1 2 0"]
    {
        assert!(matches!(Formula::read(&lines(text)[..]), Err(Error::Malformed { .. })), "{text}");
    }
}

#[test]
fn a_factor_is_in_the_count_and_in_the_weighted_count() {
    let options = Options::default();
    let formula = Formula::read(&lines("p cnf 3 1 / -1 3 0 / c MUST MULTIPLY BY 2**4")[..]).unwrap();
    assert_eq!(formula.subject().count(&options).unwrap().number, 96u8.into());
    assert_eq!(formula.subject().weigh(&crate::Selection::none(), &options).unwrap().total.to_string(), "96");
}

#[test]
fn a_shared_cost_function_brings_its_default_cost_up_to_arity_3() {
    let count = |text: &str| {
        Csp::read(&lines(text)[..], None).unwrap().subject().count(&Options::default()).unwrap().number
    };
    assert_eq!(count("s 3 2 2 1 / 2 2 2 / -2 0 1 1 1 / 0 1 0 / 2 0 2 0 -1"), 1u8.into());
    assert_eq!(count("s 5 2 2 1 / 2 2 2 2 2 / -4 0 1 2 3 1 1 / 0 0 0 0 0 / 4 1 2 3 4 0 -1"), 2u8.into());
}

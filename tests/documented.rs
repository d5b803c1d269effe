//! A program that follows the docs of the earlier releases: the names on the crate's first page, and the command's lines.

use std::io::Write;
use std::process::{Command, Stdio};

use aspcount::{Body, Csp, Error, Formula, Head, Options, Program, Subject, Weights};

/// `{a; b; c}. :- a, b. #minimize {1: c}.`
const GROUND: &str =
    "asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 0 2 1 2\n2 0 1 3 1\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n";

#[test]
fn the_library_answers_as_it_did() -> aspcount::Result<()> {
    let mut built = Program::new();
    let [a, b] = [(); 2].map(|()| built.add_atom());
    built.add_rule(Head::Disjunction(&[a, b]), Body::All(&[]));
    built.add_minimize(0, &[(a.positive(), -2)]);
    let count = built.count(&Options::default())?;
    assert_eq!((count.number, count.cost), (1u8.into(), Some(vec![-2])));

    let (program, options) = (Program::read(GROUND.as_bytes())?, Options::default());
    let all = program.compile(&options)?.with_limits(&options);
    assert_eq!((all.iter()?.count(), all.samples(1)?.take(4).count()), (3, 4));
    assert_eq!(all.weighted_count(&Weights::read("0.25::a".as_bytes())?)?.to_string(), "7/4");

    let formula = Subject::from(Formula::read("p cnf 3 1\n1 2 0\n".as_bytes())?);
    let colouring = Subject::from(Csp::read("p edge 2 1\ne 1 2\n".as_bytes(), Some(3))?);
    assert_eq!(
        [formula.count(&options)?.number, colouring.count(&options)?.number],
        [6u8.into(), 6u8.into()]
    );
    assert!(matches!(Program::read("asp 1 0 0\n".as_bytes()), Err(Error::Malformed { .. })));
    Ok(())
}

#[test]
fn the_command_prints_what_it_did() {
    for (arguments, code, ending) in [
        ("", 0, "\nOPTIMAL WEIGHT: 0\nSOLUTION COUNT: 3\n"),
        ("-c 4 -p 3 -n -t mcs -s 7", 0, "\nSOLUTION COUNT: 3\n"),
        ("--opt-mode ignore --assume c --method search", 0, "\nSOLUTION COUNT: 3\n"),
        ("marginals", 0, "a\t1\t0.333333333333\nb\t1\t0.333333333333\nc\t0\t0\n"),
        ("brave --json", 0, "{\"atoms\":[\"a\",\"b\"],\"consistent\":true}\n"),
        ("enumerate --assume a", 0, "Answer: 1\na\n"),
        ("--assume d", 1, ""),
        ("nowhere.aspif", 2, ""),
        ("sat -", 3, ""),
    ] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aspcount"));
        let mut child = command
            .args(arguments.split_whitespace())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        _ = child.stdin.take().unwrap().write_all(GROUND.as_bytes());
        let run = child.wait_with_output().unwrap();
        assert!(
            run.status.code() == Some(code) && run.stdout.ends_with(ending.as_bytes()),
            "{arguments}: {run:?}"
        );
    }
}

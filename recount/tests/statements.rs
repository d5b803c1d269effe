//! What each statement means, and what is refused. aspcount's own tests compare the counts with brute force.

use aspcount_recount::{Count, Limits, NotChecked, recount};

const AMPLE: Limits<'_> = Limits { memory: 1 << 30, must_stop: &|| None };

/// A `;` stands for a line break.
fn count(text: &str) -> Result<Count, NotChecked> {
    recount(text.replace("; ", "\n").as_bytes(), AMPLE)
}

fn aspif(statements: &str) -> String {
    format!("asp 1 0 0; {statements}; 0")
}

fn smodels(statements: &str) -> String {
    format!("{statements}; 0; 7 a name; 0; B+; 0; B-; 0; 1")
}

/// A choice of `size` atoms in which no two at most `reach` apart are both false.
fn band(size: usize, reach: usize) -> String {
    let pairs = (1..=size).flat_map(|low| (low + 1..=size.min(low + reach)).map(move |high| (low, high)));
    let rules: String = pairs.map(|(low, high)| format!("1 0 0 0 2 -{low} -{high}\n")).collect();
    let choices: String = (1..=size).map(|atom| format!("5 {atom} 0\n")).collect();
    format!("asp 1 0 0\n{choices}{rules}0\n")
}

#[test]
fn statements_mean_what_they_do_in_clingo() {
    for (text, number) in [
        (aspif("10 nothing"), 1u32),
        (aspif("1 1 2 8 9 0 0; 3 1 8; 4 3 1 0 1 8; 7 4 8 1 0 1 -9"), 4),
        (aspif("1 0 3 1 2 1 0 0"), 2),
        (aspif("1 0 1 1 1 1 2 1 1 -1 1"), 0),
        (aspif("5 1 0; 5 2 1; 5 3 2; 6 2 2 -3"), 2),
        (aspif("5 1 1; 5 1 0; 5 2 3; 5 2 0"), 2),
        (aspif("5 1 2; 1 1 1 1 0 0"), 2),
        (aspif("6 1 1"), 0),
        (aspif("1 1 4 1 2 3 4 0 0; 8 0 1 1 1; 8 1 2 2 2 -4; 8 2 0 1 3"), 15),
        (aspif("8 3 3 0"), 0),
        ("asp 2 0 0 incremental; 1 1 1 1 0 0; 4 0 1 1 a; 4 1 5 3 0 0; 4 2 5 1 -1; 0".into(), 2),
        (smodels("8 3 1 2 3 0 0; 1 1 2 1 3 2"), 2),
        (smodels("3 3 1 2 3 0 0; 2 4 3 1 3 1 2 3; 1 5 2 1 5 4"), 7),
        (smodels("3 2 1 2 0 0; 5 4 3 2 1 1 2 1 3; 1 5 2 1 5 4"), 2),
        (smodels("90 0; 91 1 2; 91 2 1; 91 3 0; 91 4 2; 92 4; 3 1 5 2 1 3 2"), 4),
        ("3 3 1 2 3 0 0; 0; 0; B+; 1; 0; B-; 2; 0; E; 8; 9; 0; 0".into(), 8),
    ] {
        assert_eq!(count(&text).map(|count| count.number), Ok(number.into()), "{text}");
    }
}

#[test]
fn costs_come_with_the_most_significant_first() {
    let cost = |text: String| count(&text).unwrap().cost;
    assert_eq!(
        cost(aspif("1 0 2 1 2 0 0; 2 -3 1 2 -5; 2 6 1 2 1; 2 -3 2 1 -2 1 -2; 2 0 0")),
        Some(vec![0, 0, -4])
    );
    assert_eq!(cost(smodels("8 2 1 2 0 0; 6 0 1 0 1 9; 6 0 1 1 1 2")), Some(vec![0, 9]));
    assert_eq!(cost(aspif("1 0 0 0 0; 2 0 0")), None);
}

#[test]
fn what_it_does_not_know_is_not_counted() {
    for text in [
        aspif("9 0 1 1"),
        aspif("5 1 0; 1 0 1 1 0 1 2"),
        "asp 1 0 0 incremental; 0; 0".into(),
        "3 1 1 0 0; 0; 1 _edge(1,1); 0; B+; 0; B-; 0; 1".into(),
    ] {
        assert!(matches!(count(&text), Err(NotChecked::Uncovered(_))), "{text}");
    }
}

#[test]
fn no_beginning_of_a_program_passes_for_one() {
    for text in
        [aspif("1 1 2 10 20 1 10 1 -30 10; 4 2 ab 1 10; 2 0 1 10 10"), smodels("5 30 10 2 1 10 20 10 30")]
    {
        assert!(count(&text).is_ok());
        for length in 0..text.len() {
            assert!(matches!(count(&text[..length]), Err(NotChecked::Malformed(_))), "{}", &text[..length]);
        }
    }
}

#[test]
fn each_limit_ends_it() {
    let reason = |text: String, limits| recount(text.as_bytes(), limits).unwrap_err().to_string();
    assert!(reason(band(140, 140), AMPLE).contains("too wide"));
    assert!(reason(band(500, 2), Limits { memory: 10_000, ..AMPLE }).contains("memory"));
    assert_eq!(reason(band(9000, 2), Limits { must_stop: &|| Some("enough".into()), ..AMPLE }), "enough");
}

#[test]
#[cfg(feature = "cli")]
fn the_command_has_the_lines_and_the_exit_codes_of_aspcount() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let run = |arguments: &[&str], input: String| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aspcount-recount"));
        let mut child = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        // It need not read its input before it fails.
        _ = child.stdin.take().unwrap().write_all(input.replace("; ", "\n").as_bytes());
        let output = child.wait_with_output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };
    assert_eq!(run(&[], band(4, 1)), (0, "OPTIMAL WEIGHT: 0\nSOLUTION COUNT: 8\n".into()));
    assert_eq!(run(&["-"], aspif("6 1 1")), (0, "OPTIMAL WEIGHT: N/A\nSOLUTION COUNT: 0\n".into()));
    for (arguments, input, code) in [
        (&["--memory", "much"][..], band(4, 1), 1),
        (&["no such file"], band(4, 1), 2),
        (&[], "a :- b.".into(), 3),
        (&[], aspif("9 0 1 1"), 4),
        (&["--memory", "0"], band(4, 1), 5),
        (&["--timeout", "0"], band(9000, 2), 5),
    ] {
        assert_eq!(run(arguments, input), (code, String::new()));
    }
}

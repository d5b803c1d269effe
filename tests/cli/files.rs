//! Files as people save them, the common slips, and the files that aspcount writes.

use std::io::Write;

use crate::sandbox::{CHOICES, CHOICES_SMODELS, Run, Sandbox, pipe};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.replace('\n', "\r\n").encode_utf16().flat_map(unit).collect()
}

fn compressed(text: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    for out in [&mut gzip as &mut dyn Write, &mut bzip2, &mut xz] {
        out.write_all(text).unwrap();
    }
    [gzip.finish().unwrap(), bzip2.finish().unwrap(), xz.finish().unwrap()]
}

pub fn as_people_save(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let retyped = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\t"),
        text.replace('\n', "  \n"),
        format!("\n{}", text.replace('\n', "\n\n")),
        text.trim_end().into(),
        marked.clone(),
    ];
    let wide = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)];
    let packed = [compressed(text.as_bytes()), compressed(&wide[0])].concat();
    retyped.into_iter().map(String::into_bytes).chain(wide).chain(packed).collect()
}

#[test]
fn utf_16_without_a_mark_is_refused_by_name() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        pipe(utf16(CHOICES, unit), "").fails(3, "UTF-16 without a byte-order mark");
    }
}

/// The lines of the answer but for the width, which on a busy machine may be that of another engine.
fn without_width(run: &Run) -> Vec<String> {
    run.answer().lines().filter(|line| !line.starts_with("TREEWIDTH")).map(String::from).collect()
}

#[test]
fn every_format_reads_the_same_however_it_was_saved() {
    let sandbox = Sandbox::with(&[("p", CHOICES)]);
    sandbox.run("p --slice 1/1 --output slice").answer();
    for (command, text) in [
        ("marginals", CHOICES),
        ("marginals", CHOICES_SMODELS),
        ("sat", "c t wmc\np cnf 3 2\nc p weight 1 0.25 0\n1 2 0\n-1 3 0\n"),
        ("csp --colours 3", "c a path\np edge 3 2\ne 1 2\ne 2 3\n"),
        ("csp", "two 2 2 1 9\n2 2\n2 0 1 1 1\n0 1 0\n"),
        ("p -c 1 --td", "c one bag\ns td 1 3 3\nb 1 1 2 3\n"),
        ("weigh p --weights", "aspcount weights 1\n% two forms\n0.25::a.\n1/3 not b\n"),
        ("check p --set", "a c\n"),
        ("query p --queries", "a, not c\nb\n"),
        ("merge", &sandbox.read("slice")),
    ] {
        let expected = without_width(&sandbox.pipe(text, &format!("{command} -")));
        for saved in as_people_save(text) {
            sandbox.write("SAVED.TXT", &saved);
            let context = format!("{command}: {}", saved.escape_ascii());
            assert_eq!(without_width(&sandbox.run(&format!("{command} SAVED.TXT"))), expected, "{context}");
            assert_eq!(without_width(&sandbox.pipe(&saved, &format!("{command} -"))), expected, "{context}");
        }
    }
}

#[test]
fn a_latin_1_name_is_kept_and_one_that_has_changed_its_length_is_named() {
    let program = b"asp 1 0 0\n1 1 1 1 0 0\n4 9 p(\"K\xf6ln\") 1 1\n0\n";
    assert_eq!(pipe(program, "brave --json").json()["atoms"][0], "p(\"Köln\")");
    assert_eq!(pipe(program, "--assume p(\"Köln\")").count(), "1");
    pipe("asp 1 0 0\n1 1 1 1 0 0\n4 9 p(\"Köln\") 1 1\n0\n", "").fails(3, "character encoding");
}

#[test]
fn the_common_slips_are_named() {
    for (input, message) in [
        ("", "the grounder has failed"),
        (
            "clingo version 5.8.0\nReading from a.lp\nSolving...\nAnswer: 1\na\nSATISFIABLE\n",
            "solver's answers",
        ),
        ("p edge 2 1\ne 1 2\n", "aspcount csp"),
    ] {
        pipe(input, "").fails(3, message);
    }
    pipe("", ".").fails(2, "is a folder");
    pipe("", "missing.lp").fails(2, "missing.lp");
}

#[test]
fn comments_above_a_ground_program_are_passed_over() {
    for text in [CHOICES, CHOICES_SMODELS] {
        assert_eq!(pipe(format!("% Ground on Monday.\n%* by\ngringo *%\n{text}"), "").count(), "6");
    }
    pipe("% one\nasp 1 0 0\nx\n", "").fails(3, "line 3");
}

#[test]
fn an_empty_program_is_counted_with_a_note() {
    for text in ["asp 1 0 0\n0\n", "0\n0\nB+\n0\nB-\n1\n0\n1\n"] {
        let run = pipe(text, "");
        assert!(run.count() == "1" && run.err.contains("the program is empty"), "{run:?}");
    }
    assert_eq!(pipe(CHOICES, "").err, "");
}

#[test]
fn broken_input_gets_its_line_and_no_count() {
    pipe(CHOICES.replace("2 1 2", "2 1 x"), "").fails(3, "line 3: expected a literal");
    pipe(CHOICES.strip_suffix("0\n").unwrap(), "").fails(3, "cut off");
    for packed in compressed(CHOICES.as_bytes()) {
        pipe(&packed[..packed.len() - 3], "").fails(3, "expected more");
    }
    pipe("asp 1 0 0\n9 0 1 7\n0\n", "").fails(4, "theory atoms");
    pipe("asp 1 0 0 incremental\n0\n1 1 1 1 0 0\n0\n", "").fails(4, "second solving step");
}

#[test]
fn names_stay_text_in_json_and_dot() {
    let name = r#"p("<b>\"&\\</b>")"#;
    let sandbox =
        Sandbox::with(&[("p", &format!("asp 1 0 0\n1 0 2 1 2 0 0\n4 {} {name} 1 1\n0\n", name.len()))]);
    assert_eq!(sandbox.run("brave p --json").json()["atoms"][0], name);
    assert_eq!(sandbox.run("marginals p --json").json()["atoms"][0]["name"], name);
    sandbox.run("p -c 1 --dot p.dot").answer();
    assert!(sandbox.read("p.dot").contains(r"p(&#34;&#60;b&#62;\\&#34;&#38;\\\\&#60;/b&#62;&#34;)"));
}

#[test]
fn no_file_is_overwritten() {
    let sandbox = Sandbox::with(&[("p", CHOICES), ("mine", "precious")]);
    for flag in ["--write-graph", "--write-td", "--dot", "--slice 1/2 --output"] {
        sandbox.run(&format!("p {flag} mine")).fails(2, "overwrites nothing");
    }
    sandbox.run("p --dot nowhere/p.dot").fails(2, "no folder");
    assert_eq!((sandbox.read("mine"), sandbox.files()), ("precious".into(), vec!["mine".into(), "p".into()]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_leaves_no_half_written_file() {
    let sandbox = Sandbox::with(&[("p", CHOICES)]);
    for arguments in ["p", "enumerate p", "--help", "man", "completions bash"] {
        sandbox.run_after("exec >/dev/full", arguments).fails(2, "cannot write");
    }
    sandbox.run_after("trap '' XFSZ; ulimit -f 0", "p --write-td p.td").fails(2, "cannot write p.td");
    assert_eq!(sandbox.files(), ["p"]);
}

#[test]
fn a_name_in_latin_1_and_the_same_in_utf_8_stay_two_names() {
    let program = |more: &str| {
        [b"asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 1 2\n4 6 p(\"\xfc\") 1 1\n", more.as_bytes(), b"0\n"].concat()
    };
    let brave = |text: Vec<u8>| pipe(text, "brave --json").answer().to_owned();
    assert!(brave(program("")).contains(r#"p(\"ü\")"#));
    assert_eq!(pipe(program(""), "--assume p(\"ü\")").count(), "1");

    let both = program("4 7 p(\"ü\") 1 2\n");
    assert!(brave(both.clone()).contains(r#"["p(\"<FC>\")"]"#));
    assert_eq!(pipe(&both, "--assume p(\"<FC>\")").count(), "1");
    assert_eq!(pipe(&both, "--assume p(\"ü\")").count(), "0");
    pipe(program("4 7 p(\"ü\") 1 2\n4 9 p(\"<FC>\") 0\n"), "").fails(4, "one encoding");
}

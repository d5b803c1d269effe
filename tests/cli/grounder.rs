//! Running a grounder, and stopping it.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::time::Duration;

use crate::files::as_people_save;
use crate::sandbox::{CHOICES, Sandbox, pipe};

/// A sandbox with a grounder of the given name, and `a.lp` for it to ground.
fn with_grounder(name: &str, behaviour: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[("a.lp", "{a; b; c}. :- a, b.\n"), ("behaviour", behaviour)]);
    std::os::unix::fs::symlink(
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/grounder"),
        sandbox.path(name),
    )
    .unwrap();
    sandbox
}

#[test]
fn a_grounder_without_python_is_told_from_one_that_can_take_steps() {
    let sandbox =
        with_grounder("gringo", "echo 'steps:1:1-9:6: error: python support not available' >&2; exit 1");
    sandbox.write("a.lp", "#program step(t). { a(t) }.");
    sandbox.run("a.lp --steps 2").fails(2, "`pip install clingo` does");
}

/// Returns whether there is such a process.
fn signal(name: &str, process: &str) -> bool {
    Command::new("/bin/sh")
        .args(["-c", &format!("kill -{name} {process}")])
        .output()
        .unwrap()
        .status
        .success()
}

#[test]
fn the_grounder_gets_files_and_constants_as_they_are() {
    for (name, mode) in [("gringo", ""), ("clingo", "--mode=gringo\n")] {
        let sandbox = with_grounder(name, &format!("printf '{CHOICES}'"));
        sandbox.write("-$(b).lp", "d.");
        assert_eq!(sandbox.run("--const k=$HOME;x -- a.lp -$(b).lp").count(), "6");
        assert_eq!(sandbox.read("arguments"), format!("{mode}--const=k=$HOME;x\na.lp\n./-$(b).lp\n"));
    }
}

/// Appends the files on its command line to `seen`, and all that they include, as gringo would find them.
const READS_ITS_FILES: &str = r#"
show() {
    while IFS= read -r line; do
        case $line in
        '#include "'*) name=${line#*\"}; (show "${name%\"*}") ;;
        *) printf '%s\n' "$line" >>seen ;;
        esac
    done <"$1"
}
: >seen
for file; do case $file in -*) ;; *,*) exit 0 ;; *) show "$file" ;; esac; done
"#;

fn with_reading_grounder() -> Sandbox {
    with_grounder("gringo", &format!("{READS_ITS_FILES} printf '{CHOICES}'"))
}

#[test]
fn the_grounder_sees_the_program_however_it_was_saved_or_named() {
    let sandbox = with_reading_grounder();
    let text = "% Answer: 1\n2\n{ x; y; z }.\n";
    for name in ["plain.lp", "k=1,n=2.lp"] {
        for saved in as_people_save(text) {
            sandbox.write(name, &saved);
            for piped in [false, true] {
                let run = if piped { sandbox.pipe(&saved, "--const k=1") } else { sandbox.run(name) };
                assert_eq!(run.count(), "6");
                let seen = sandbox.read("seen");
                assert!(seen.lines().any(|line| line.trim() == "2"), "{}: {seen}", saved.escape_ascii());
            }
        }
    }
    assert!(sandbox.files().iter().all(|name| !name.starts_with('.')));
}

#[test]
fn explain_asks_the_grounder_for_the_names_that_show_hides() {
    let sandbox = with_reading_grounder();
    sandbox.write("a.lp", "{ p(1; f(2,3), 4) }. q :- p(1). % r(1).\n#show q/0.\n");
    sandbox.run("explain a.lp").answer();
    let seen = sandbox.read("seen");
    assert!(
        ["#defined p/1.", "#defined p/2.", "#defined -q/0."].iter().all(|own| seen.contains(own)),
        "{seen}"
    );
    assert!(!seen.contains("r/1") && !seen.contains("f/2"), "{seen}");
}

#[test]
fn includes_are_found_beside_the_original_and_cleaned_too() {
    let sandbox = with_reading_grounder();
    std::fs::create_dir_all(sandbox.path("model/parts")).unwrap();
    sandbox.write("model/top.lp", "#include \"parts/middle.lp\".\ntop.\n");
    sandbox.write("model/parts/middle.lp", "\u{feff}#include \"low.lp\".\nmiddle.\n");
    sandbox.write("model/parts/low.lp", "% old line ends\rlow.\r");
    sandbox.run("model/top.lp").answer();
    assert_eq!(sandbox.read("seen"), "% old line ends\nlow.\nmiddle.\ntop.\n");

    // gringo would take the folder for an empty file.
    sandbox.write("folder.lp", "#include \"model\".\n");
    sandbox.run("folder.lp").fails(2, "model: this is a folder");
}

#[test]
fn a_link_to_standard_input_is_not_passed_on() {
    let sandbox = with_reading_grounder();
    std::os::unix::fs::symlink("/dev/stdin", sandbox.path("link.lp")).unwrap();
    let input = std::fs::File::open(sandbox.path("a.lp")).unwrap();
    assert!(sandbox.command("link.lp").stdin(input).output().unwrap().status.success());
    assert_eq!(sandbox.read("seen"), sandbox.read("a.lp"));
}

#[test]
fn the_messages_of_the_grounder_name_the_file_of_the_user() {
    let sandbox = with_grounder("gringo", "echo \"$1:1:3-4: error: syntax error\" >&2; exit 1");
    sandbox.write("x,y.lp", "a b.");
    sandbox.run("x,y.lp").fails(2, "x,y.lp:1:3-4: error");
    sandbox.pipe("a b.", "").fails(2, "standard input:1:3-4: error");
}

#[test]
fn an_error_message_outweighs_exit_0_and_a_whole_program() {
    for message in ["<cmd>: error: file could not be opened:", "*** ERROR: (pyclingo): parsing failed"] {
        let sandbox = with_grounder("gringo", &format!("echo '{message}' >&2; printf 'asp 1 0 0\n0\n'"));
        sandbox.run("a.lp").fails(2, message);
    }
    let harmless = "a.lp:1:1-2: info: atom does not occur in any rule head:\n  p(\"1: error: x\")";
    let run = with_grounder("gringo", &format!("echo '{harmless}' >&2; printf '{CHOICES}'")).run("a.lp");
    assert_eq!((run.count(), run.err.trim_end()), ("6", harmless));
}

#[test]
fn clingo_6_and_the_python_module_ground_too() {
    let refusal = "echo \"*** ERROR: (clingo): 'gringo' invalid value for: 'mode'\" >&2";
    let clingo_6 =
        format!("case $1 in --convert=aspif) printf '{CHOICES}'; exit 30;; esac; {refusal}; exit 128");
    let module_5 = format!("[ \"$1 $3\" = '-c --mode=gringo' ] && printf '{CHOICES}'");
    let module_6 = format!("case $3 in --convert=aspif) printf '{CHOICES}';; *) {refusal};; esac");
    for (name, behaviour) in [("clingo", clingo_6), ("python3", module_5), ("python", module_6)] {
        let run = with_grounder(name, &behaviour).run("a.lp");
        assert_eq!((run.count(), &*run.err), ("6", ""), "{name}");
    }
    let typo = "echo 'a.lp:1:1-2: error: syntax error' >&2";
    with_grounder("python3", typo).run("a.lp").fails(2, "syntax error");
    with_grounder("python3", "echo 'No module named clingo' >&2; exit 1").run("a.lp").fails(2, "install");
    with_grounder("clingo", "echo 'no libclingo.so' >&2; exit 127").run("a.lp").fails(2, "no libclingo.so");
}

#[test]
fn steps_without_end_are_refused_as_multi_shot_solving() {
    let endless = "echo 'asp 1 0 0 incremental'; while :; do printf '1 1 1 1 0 0\n0\n'; done";
    let sandbox = with_grounder("gringo", endless);
    sandbox.run("a.lp").fails(4, "multi-shot");
    sandbox.write("steps.lp", "0.5::a.\n#include < incmode >.\n:- a.");
    sandbox.run("steps.lp").fails(4, "a probabilistic program cannot be incremental");
}

#[test]
fn a_grounder_without_memory_gives_exit_5() {
    for behaviour in ["echo '*** ERROR: (gringo): std::bad_alloc' >&2; exit 33", "kill -KILL $$"] {
        with_grounder("gringo", behaviour).run("a.lp").fails(5, "memory");
    }
}

#[test]
fn a_source_is_not_taken_for_another_format() {
    let sandbox = with_reading_grounder();
    for text in ["3\n{ x; y; z }.\n", "asp\n:- x.\n", "%*\np cnf 1 1\nSolving...\n*% x.\n", "% nothing yet\n"]
    {
        assert_eq!(sandbox.pipe(text, "").count(), "6");
        assert_eq!(sandbox.read("seen"), text);
    }
}

#[test]
fn a_missing_or_failed_grounder_gives_exit_2_and_no_count() {
    Sandbox::with(&[("a.lp", "a.")]).run("a.lp").fails(2, "install");
    with_grounder("gringo", &format!("printf '{CHOICES}'; exit 1")).run("a.lp").fails(2, "gringo has failed");
    with_grounder("gringo", "printf 'asp 1 0 0\n1 1 1 1 0 0\n'").run("a.lp").fails(2, "whole program");
    with_grounder("gringo", "echo 'syntax error' >&2; exit 1").run("a.lp").fails(2, "syntax error");
}

#[test]
fn a_ground_program_takes_no_other_file() {
    Sandbox::with(&[("a.lp", "a."), ("p", CHOICES)]).run("a.lp p").fails(1, "p is ground already");
}

/// Starts a run whose grounder never ends, and returns it with the grounder's process number.
fn stuck(sandbox: &Sandbox, arguments: &str) -> (Child, String) {
    sandbox.write("behaviour", "echo $$ >process; exec /bin/sleep 600");
    sandbox.write("process", "");
    let child = sandbox.command(arguments).spawn().unwrap();
    while !sandbox.read("process").ends_with('\n') {
        std::thread::sleep(Duration::from_millis(5));
    }
    (child, sandbox.read("process"))
}

#[test]
fn an_interrupt_prints_the_timings_and_takes_the_grounder_with_it() {
    let sandbox = with_grounder("gringo", "");
    let (child, grounder) = stuck(&sandbox, "a.lp -b");
    assert!(signal("INT", &child.id().to_string()));
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(2));
    assert!(String::from_utf8(output.stdout).unwrap().ends_with("(wall) - parsing time\n"));
    assert!(!signal("0", &grounder));
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_terminal_takes_the_grounder_with_it_unless_that_is_ignored() {
    let sandbox = with_grounder("gringo", "kill -HUP $PPID; /bin/sleep 1; printf 'asp 1 0 0\\n0\\n'");
    assert_eq!(sandbox.run_after("trap '' HUP", "a.lp").count(), "1");

    // Tests that run under `nohup` hand that on to the command.
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    if u64::from_str_radix(mask.trim(), 16).unwrap() & 1 == 0 {
        let (mut child, grounder) = stuck(&sandbox, "a.lp");
        assert!(signal("HUP", &child.id().to_string()));
        assert_eq!(child.wait().unwrap().signal(), Some(1));
        assert!(!signal("0", &grounder));
    }
}

#[test]
fn the_time_limit_takes_the_grounder_with_it() {
    let sandbox = with_grounder("gringo", "");
    let (mut child, grounder) = stuck(&sandbox, "a.lp --timeout 2");
    assert_eq!(child.wait().unwrap().code(), Some(5));
    assert!(!signal("0", &grounder));
}

#[test]
fn the_grounder_is_asked_for_hidden_atoms_by_their_predicates_alone() {
    let ground = r#"asp 1 0 0\n1 1 2 1 2 0 0\n4 1 a 1 1\n4 30 _aspcount_hidden("p",f(1,2),3) 1 2\n0\n"#;
    let sandbox = with_grounder("gringo", &format!("{READS_ITS_FILES} printf '{ground}'"));
    assert_eq!(sandbox.run("brave a.lp --assume p(f(1,2),3)").answer(), "a\n");
    assert!(
        sandbox.read("seen").ends_with("#defined p/2. #show _aspcount_hidden(\"p\",X0,X1) : p(X0,X1).\n")
    );
    sandbox.run("a.lp --assume a.#script").fails(1, "not a shown atom");
    assert!(!sandbox.read("seen").contains("script"));
}

#[test]
fn the_grounder_can_be_chosen() {
    let sandbox = with_grounder("mine", "printf 'asp 1 0 0\\n1 1 1 1 0 0\\n0\\n'");
    assert_eq!(sandbox.run("a.lp --grounder mine").count(), "2");
    assert_eq!(sandbox.read("arguments").trim(), "a.lp");
    let output = sandbox.command("a.lp").args(["--grounder", "./mine --warn 'a b'"]).output().unwrap();
    assert!(output.status.success() && sandbox.read("arguments").contains("a b"), "{output:?}");
    sandbox.run("a.lp --grounder gringo").fails(2, "cannot run gringo");
    sandbox.pipe(CHOICES, "--grounder mine").fails(1, "--grounder is for programs that aspcount grounds");
}

#[test]
#[cfg(target_os = "linux")]
fn only_the_user_can_read_the_copy_of_a_source_but_a_result_has_the_usual_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox =
        with_grounder("gringo", &format!("/bin/ls -ld \"${{1%/*}}\" \"$1\" >modes; printf '{CHOICES}'"));
    sandbox.run_after("umask 022", "compile - --output result <a.lp").answer();
    let modes: Vec<String> = sandbox.read("modes").lines().map(|line| line[..10].into()).collect();
    assert_eq!(modes, ["drwx------", "-rw-------"]);
    assert_eq!(sandbox.path("result").metadata().unwrap().permissions().mode() & 0o777, 0o644);
}

#[test]
#[cfg(target_os = "linux")]
fn a_grounder_at_the_limit_of_processor_time_is_not_said_to_lack_memory() {
    let sandbox = with_grounder("gringo", "trap 'exit 1' XCPU; while :; do :; done");
    for limit in ["ulimit -t 1", "ulimit -S -t 1"] {
        sandbox.run_after(limit, "a.lp").fails(5, "limit of 1 s of processor time");
    }
}

#[test]
fn a_flag_for_the_grounder_leaves_the_fault_of_a_source_as_it_is() {
    let source = "0.5::a. ?::b.";
    let plain = pipe(source, "weigh");
    assert_eq!(plain.code, Some(4));
    assert_eq!(pipe(source, "weigh --const n=1"), plain);
}

#[test]
fn a_probabilistic_program_is_refused_if_a_fatal_remark_may_be_hidden() {
    let with_remarks = |number: usize| {
        let remarks =
            "echo 'a.lp:1:1-2: info: no atoms over signature occur in program:' >&2\n".repeat(number);
        with_grounder("gringo", &format!("{remarks} printf '{CHOICES}'"))
    };
    assert_eq!(with_remarks(20).run("a.lp").count(), "6");
    with_remarks(20).pipe("0.5::a.", "").fails(2, "falls silent after 20 messages");
    let sandbox = with_remarks(19);
    assert_eq!(sandbox.pipe("0.5::a.", "").count(), "6");

    sandbox.write("a.lp", "0.5::a.");
    assert!(sandbox.command("a.lp").args(["--grounder", "gringo -Wnone"]).status().unwrap().success());
    assert!(sandbox.read("arguments").starts_with("-Wnone\n--warn=operation-undefined\n"));
}

#[test]
fn a_term_that_is_too_deep_never_reaches_the_grounder() {
    let sandbox = with_grounder("gringo", &format!("printf '{CHOICES}'"));
    for (opening, closing) in [("1+", ""), ("-", ""), ("1..", ""), ("f(", ")"), ("(1,", ")"), ("|", "|")] {
        let term = |levels: usize| format!("{}1{}", opening.repeat(levels), closing.repeat(levels));
        assert_eq!(sandbox.pipe(format!("p({}).", term(999)), "").count(), "6");
        sandbox
            .pipe(format!("a.\np({}).", term(1000)), "")
            .fails(5, "line 2: a term has more than 1000 levels");
        sandbox.run(&format!("a.lp --const n={}", term(1001))).fails(5, "the value of a constant");
    }
    let chain: String = (0..600).map(|link| format!("#const c{link} = c{} + 1.", link + 1)).collect();
    sandbox.pipe(chain, "").fails(5, "a chain of constants");
    let lists = ["p(-1).", "#const c = f(1).", "-a | ", "b. c :- ", "1 < 2, "].map(|item| item.repeat(3000));
    assert_eq!(sandbox.pipe(format!("{} p({}1).", lists.concat(), "1+1;".repeat(3000)), "").count(), "6");
}

#[test]
fn an_extension_of_clingo_is_refused_by_its_name() {
    for (source, message) in [
        ("a.\n&diff { x - y } <= 3 :- a.", "line 2: `&diff` belongs to clingo-dl"),
        (":~ a. [1] &sum { x } = 2.", "`&sum` belongs to clingcon"),
        (":- not &mine(1) { a }.", "`&mine` belongs to an extension"),
        ("{ a }. #preference(p, subset) { a }.", "`#preference` belongs to asprin"),
    ] {
        pipe(source, "").fails(4, message);
        pipe(source, "--const n=1").fails(4, message);
    }
}

#[test]
fn a_signature_is_not_named_where_a_script_may_ground_only_some_of_its_atoms_in_time() {
    let sandbox = with_reading_grounder();
    sandbox.write("a.lp", "#script (lua)\nfunction main(control) end\n#end.\n#show a/0.\n");
    sandbox.run("a.lp --project-on p/1").fails(1, "no atom has the signature");
    assert!(!sandbox.read("seen").contains("p/1"));
}

#[test]
fn the_hash_of_a_source_follows_its_texts_and_constants_and_not_the_question() {
    let writes_a_comment_for_each_file = r"printf 'asp 1 0 0\n1 1 1 1 0 0\n4 1 a 1 1\n10 %s\n0\n' $#";
    let sandbox = with_grounder("gringo", writes_a_comment_for_each_file);
    let hash = |flags: &str| sandbox.run(&format!("top.lp --json {flags}")).json()["input_sha256"].clone();
    sandbox.write("top.lp", "#include \"a.lp\".");
    let plain = hash("");
    assert_eq!(hash("--assume a"), plain);
    assert_ne!(hash("--const n=1"), plain);
    sandbox.write("a.lp", "{ a }.");
    assert_ne!(hash(""), plain);
    sandbox.write("top.lp", "a.");
    assert_eq!(hash(""), "5ab640fad553cbf927dc96b8e7878a9844b2fa79b7a4f5c515e186970ec53027");
}

#[test]
fn without_problog_the_message_says_what_to_install() {
    Sandbox::with(&[("a.pl", "0.5::p([1]). query(p(_)).")]).run("weigh a.pl").fails(2, "pip install problog");
}

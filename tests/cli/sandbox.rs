//! An empty folder to run aspcount in, and the programs that several tests use.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

/// `{a; b; c}. :- a, b.`, which has 6 answer sets.
pub const CHOICES: &str = "asp 1 0 0\n1 1 3 1 2 3 0 0\n1 0 0 0 2 1 2\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n";

/// The same as smodels.
pub const CHOICES_SMODELS: &str = "3 3 2 3 4 0 0\n1 1 2 0 2 3\n0\n2 a\n3 b\n4 c\n0\nB+\n0\nB-\n1\n0\n1\n";

/// `a ; b. {c}. #minimize {-2: a; 1@1: c}.`, whose one optimal answer set is `a`.
pub const COSTS: &str =
    "asp 1 0 0\n1 0 2 1 2 0 0\n1 1 1 3 0 0\n2 0 1 1 -2\n2 1 1 3 1\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n";

/// `a :- not a.`
pub const INCONSISTENT: &str = "asp 1 0 0\n1 0 1 1 0 1 -1\n4 1 a 1 1\n0\n";

/// A choice of `atoms` atoms, shown as `p(1)` and so on, under the given constraints.
pub fn constrained(atoms: i32, constraints: impl Iterator<Item = Vec<i32>>) -> String {
    let list =
        |items: Vec<i32>| items.iter().fold(items.len().to_string(), |all, item| format!("{all} {item}"));
    let rules: String = constraints.map(|body| format!("1 0 0 0 {}\n", list(body))).collect();
    let names: String =
        (1..=atoms).map(|a| format!("4 {} p({a}) 1 {a}\n", 3 + a.to_string().len())).collect();
    format!("asp 1 0 0\n1 1 {} 0 0\n{rules}{names}0\n", list((1..=atoms).collect()))
}

/// A random formula with far too many models to list and far too wide for tables.
pub fn hopeless() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut literal = move || rng.i32(1..=500) * if rng.bool() { 1 } else { -1 };
    constrained(500, (0..1200).map(|_| vec![literal(), literal(), literal()]))
}

pub struct Sandbox(TempDir);

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Sandbox(TempDir::new().unwrap());
        for (name, content) in files {
            sandbox.write(name, content);
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        names.sort();
        names
    }

    /// The arguments are split at blanks. The sandbox is all of PATH, and the folder for temporary files.
    pub fn command(&self, arguments: &str) -> Command {
        self.launch(env!("CARGO_BIN_EXE_aspcount"), arguments.split_whitespace())
    }

    /// Like [`run`](Self::run), after a line of shell such as a `ulimit`.
    #[cfg(target_os = "linux")]
    pub fn run_after(&self, preparation: &str, arguments: &str) -> Run {
        let script = format!("{preparation}; exec \"$0\" {arguments}");
        self.launch("/bin/sh", ["-c", &script, env!("CARGO_BIN_EXE_aspcount")]).output().unwrap().into()
    }

    fn launch<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.0).env("PATH", self.0.path()).env("TMPDIR", self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    pub fn pipe(&self, input: impl AsRef<[u8]>, arguments: &str) -> Run {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        // A run that refuses its options does not read its input.
        _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }
}

/// Runs aspcount on `input` in an empty folder.
pub fn pipe(input: impl AsRef<[u8]>, arguments: &str) -> Run {
    Sandbox::with(&[]).pipe(input, arguments)
}

impl From<Output> for Run {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { code: status.code(), out, err }
    }
}

impl Run {
    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn answer(&self) -> &str {
        assert_eq!(self.code, Some(0), "{self:?}");
        &self.out
    }

    #[track_caller]
    pub fn field(&self, label: &str) -> &str {
        let value = self.answer().lines().find_map(|line| line.strip_prefix(label)?.strip_prefix(": "));
        value.unwrap_or_else(|| panic!("no {label} in {self:?}"))
    }

    #[track_caller]
    pub fn count(&self) -> &str {
        self.field("SOLUTION COUNT")
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.answer()).unwrap()
    }

    /// Asserts the exit code, that nothing went to standard output, and a part of the message.
    #[track_caller]
    pub fn fails(&self, code: i32, message: &str) {
        assert!(self.code == Some(code) && self.out.is_empty() && self.err.contains(message), "{self:?}");
    }
}

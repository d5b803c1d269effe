//! The command `aspcount-recount`.

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use aspcount_recount::{Count, Limits, NotChecked, recount};
use clap::Parser;

/// Counts the optimal answer sets of a ground program, independently of aspcount and far more slowly.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// A program in aspif or smodels format, as plain text
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Give up after this many seconds
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<u64>,
    /// Give up rather than hold more than about this many MiB
    #[arg(long, value_name = "MIB", default_value_t = 4096)]
    memory: usize,
}

/// The exit codes are those of aspcount.
fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return ExitCode::from(u8::from(error.print().is_err() || error.use_stderr())),
    };
    let Err((code, message)) = run(&arguments) else { return ExitCode::SUCCESS };
    _ = writeln!(io::stderr(), "aspcount-recount: not checked: {message}");
    ExitCode::from(code)
}

fn run(Arguments { file, timeout, memory }: &Arguments) -> Result<(), (u8, String)> {
    let started = Instant::now();
    let mut text = Vec::new();
    let outcome = match file.to_str() {
        Some("-") => io::stdin().read_to_end(&mut text),
        _ => std::fs::File::open(file).and_then(|mut input| input.read_to_end(&mut text)),
    };
    outcome.map_err(|error| (2, format!("cannot read {}: {error}", file.display())))?;

    let must_stop = || {
        let is_late = timeout.is_some_and(|seconds| started.elapsed().as_secs() >= seconds);
        is_late.then(|| "the time limit was reached".into())
    };
    let count = recount(&text, Limits { memory: memory.saturating_mul(1 << 20), must_stop: &must_stop });
    let count = count.map_err(|reason| match reason {
        NotChecked::Malformed(message) => (3, message),
        NotChecked::Uncovered(message) => (4, message),
        limit => (5, limit.to_string()),
    })?;
    print(&count).map_err(|error| (2, format!("cannot write the result: {error}")))
}

fn print(count: &Count) -> io::Result<()> {
    let cost = match count.cost.as_deref() {
        None => "N/A".into(),
        Some([]) => "0".into(),
        Some(levels) => levels.iter().map(i128::to_string).collect::<Vec<_>>().join(" "),
    };
    match writeln!(io::stdout(), "OPTIMAL WEIGHT: {cost}\nSOLUTION COUNT: {}", count.number) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

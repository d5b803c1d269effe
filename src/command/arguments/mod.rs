//! The command line. Help, the man page and the completions all come from this definition.

mod problems;
mod questions;
mod values;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand, ValueEnum};

pub use self::problems::{AbduceArguments, Listing, OperatorName, ProblemCommand, Roles, Semantics};
pub use self::questions::QuestionCommand;
pub use self::values::Slice;
use self::values::{Cost, ExternalValue, parse_cost, parse_external, parse_seconds, parse_size, parse_slice};

const TEMPLATE: &str = "{about}\n\n{usage-heading} {usage}\n\n{positionals}\n{options}{after-help}";

const EXAMPLES: &str = "\
Examples:
  gringo encoding.lp instance.lp | aspcount
  aspcount encoding.lp instance.lp --const k=3
  aspcount --json --timeout 60 --memory 4G ground.aspif.xz
  gringo --output=smodels encoding.lp instance.lp | aspcount -c 4 -bb
  aspcount sample --number 10 --assume 'not broken(3)' encoding.lp instance.lp
  aspcount sat formula.cnf

Exit codes:
  0  answered, also with count 0    3  malformed input
  1  wrong options                  4  well-formed, but not supported
  2  a file or the grounder failed  5  a limit was reached";

/// Counts the optimal answer sets of a logic program exactly
#[derive(Parser)]
#[command(name = "aspcount", version, disable_version_flag = true, args_conflicts_with_subcommands = true)]
#[command(help_template = TEMPLATE, disable_help_subcommand = true, max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub count: CountArguments,
    /// Print the version
    #[arg(short = 'v', long, action = ArgAction::Version)]
    version: (),
}

#[derive(Subcommand)]
pub enum Command {
    /// Count the optimal answer sets, as without a command
    Count(Box<CountArguments>),
    #[command(flatten)]
    Question(Box<QuestionCommand>),
    /// Combine the result files of all slices into the count
    Merge {
        /// The files that --slice has written
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    #[command(flatten)]
    Problem(ProblemCommand),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

/// What every command that solves something takes.
#[derive(Args)]
pub struct Common {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Give up after this time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Keep to this memory, such as 500M or 4G
    ///
    /// By default, three quarters of what the machine, its control group and `ulimit` leave. Tables that would not fit give way to search.
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<usize>,
    /// The number of threads [default: all processors]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Use one engine only [default: auto]
    #[arg(long, value_enum, hide_short_help = true)]
    pub method: Option<MethodName>,
    /// Switch off these engines, paths or passes, to measure what they are worth; the names may change
    #[arg(long, value_name = "NAMES", value_delimiter = ',', hide_short_help = true)]
    pub without: Vec<String>,
    /// Print statistics on standard error
    #[arg(long, hide_short_help = true)]
    pub stats: bool,
    /// The seed of all random choices; a run without it repeats too
    #[arg(short, long, value_name = "NUM", default_value_t = 0, hide_short_help = true)]
    pub seed: u64,
}

/// A program, and which of its answer sets are meant.
#[derive(Args)]
pub struct ProgramArguments {
    /// A ground program, or files to ground [default: stdin]
    ///
    /// Ground programs are aspif or smodels, plain or compressed with gzip, bzip2 or xz. Other files are ground
    /// with gringo, clingo or Python's module clingo, whichever is there. `-` is standard input. ProbLog's programs are ground
    /// by ProbLog. A CNF formula, a network in UAI's format, or a file
    /// that `aspcount compile` has written, can take the place of a program.
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Set a constant for the grounder
    #[arg(long = "const", value_name = "NAME=VALUE")]
    pub constants: Vec<OsString>,
    /// Ground the parts `step(t)` and `check(t)` of an incremental program up to step N
    ///
    /// Without it, a program with `#include <incmode>` ends at the step at which clingo would stop.
    #[arg(long, value_name = "N", hide_short_help = true)]
    pub steps: Option<u32>,
    /// Ground with this program, such as `clingo` or `'python -m clingo'`
    #[arg(long, value_name = "COMMAND", hide_short_help = true)]
    pub grounder: Option<OsString>,
    /// Read the sources in this language, whatever they look like
    #[arg(long, value_enum, hide_short_help = true)]
    pub language: Option<LanguageName>,
    /// The evidence for a network in UAI's format
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub evidence: Option<PathBuf>,
    /// Give an external atom, or all of a signature, the value true, false or free
    #[arg(long, value_name = "ATOM=VALUE", value_parser = parse_external, allow_hyphen_values = true, hide_short_help = true)]
    pub external: Vec<ExternalValue>,
    /// Print the variables of a CNF by the names of its lines such as `c 2 Timer`
    #[arg(long, hide_short_help = true)]
    pub names: bool,
    /// Take only the optimal answer sets with `a` or `not a`
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true)]
    pub assume: Vec<OsString>,
    /// Add the constraint `a` or `not a`, which can change the optimum
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true, hide_short_help = true)]
    pub require: Vec<OsString>,
    /// Take all answer sets up to this cost, such as 4 or with two levels 4,-2
    #[arg(long, value_name = "COST", value_parser = parse_cost, allow_hyphen_values = true, hide_short_help = true)]
    pub max_cost: Option<Cost>,
    /// Tell answer sets apart by #project or #show only
    #[arg(long)]
    pub project: bool,
    #[command(flatten)]
    pub projection: Projection,
    /// Take only minimal or maximal sets: min, max or heuristic
    ///
    /// `min` and `max` are about the #project atoms, or else the shown ones. `heuristic` follows the #heuristic statements.
    #[arg(long, value_enum, value_name = "WHICH", hide_possible_values = true)]
    pub subset: Option<SubsetName>,
    /// As in clingo: `domRec` is --subset heuristic
    #[arg(long, value_parser = ["domRec"], value_name = "MODE", conflicts_with = "subset", hide_short_help = true)]
    pub enum_mode: Option<String>,
    /// What to do with minimize statements [default: optN]
    #[arg(long, value_enum, value_name = "MODE", hide_short_help = true)]
    pub opt_mode: Option<OptMode>,
    /// Let each answer set weigh the probability of its world, and give shares of all that weight
    ///
    /// Without it, a question is refused where probabilities would not come out as they are written: if a world has several
    /// answer sets, if costs choose among worlds, or if `::` is on no free choice. With --credal, worlds without an answer
    /// set are left out.
    #[arg(long, hide_short_help = true)]
    pub normalize: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LanguageName {
    Problog,
    Gringo,
}

/// How to take what a file says.
#[derive(Args)]
pub struct Reading {
    /// Take the weighted and the probabilistic atoms of the input as free choices
    #[arg(long, hide_short_help = true)]
    pub ignore_weights: bool,
    /// Take a file with fewer clauses or edges than its header says for whole, not for cut off
    #[arg(long, hide_short_help = true)]
    pub trust_file: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum SubsetName {
    Min,
    Max,
    Heuristic,
}

/// A projection that is given with the question.
#[derive(Args)]
pub struct Projection {
    /// Tell answer sets apart by these only, whatever the file says: `p/1`, `q(1)`, or for a CNF `1-40,52`; may be repeated
    #[arg(long, value_name = "ATOMS", allow_hyphen_values = true, hide_short_help = true)]
    project_on: Vec<OsString>,
}

impl Projection {
    pub fn patterns(&self) -> Vec<&[u8]> {
        self.project_on.iter().map(|text| text.as_encoded_bytes()).collect()
    }
}

/// The graph and its decomposition.
#[derive(Args)]
pub struct Decomposing {
    /// DynASP's algorithm of this number, 1 to 6
    ///
    /// 1, 2, 3: the primal graph with full, optimized, inverse counterwitnesses. 4: the incidence graph, full.
    /// 5, 6: the semi-incidence graph with full, optimized. Without it, the fastest way that the program allows.
    #[arg(short, long, value_name = "NUM", value_parser = clap::value_parser!(u8).range(1..=6))]
    #[arg(conflicts_with_all = ["graph", "counterwitnesses"])]
    pub configuration: Option<u8>,
    /// The graph to decompose [default: chosen rule by rule]
    #[arg(long, value_enum, hide_short_help = true)]
    pub graph: Option<GraphName>,
    /// How tables check minimality [default: optimized]
    #[arg(long, value_enum, value_name = "KIND", hide_short_help = true)]
    pub counterwitnesses: Option<CounterwitnessName>,
    /// Decompose with this heuristic alone
    #[arg(short = 't', long, value_enum, value_name = "ALG", hide_short_help = true)]
    pub heuristic: Option<HeuristicName>,
    /// Use this decomposition, in PACE's .td format, of the graph that --write-graph writes
    #[arg(long, value_name = "FILE", conflicts_with = "heuristic", hide_short_help = true)]
    pub td: Option<PathBuf>,
}

#[derive(Args)]
pub struct CountArguments {
    #[command(flatten)]
    pub source: ProgramArguments,
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub decomposing: Decomposing,
    /// Count once more, with an independent counter
    ///
    /// That is small and slow, and takes narrow programs only. It adds the line `RECOUNT: confirmed`, or `RECOUNT: not checked`
    /// with the reason. If it disagrees, no count is printed, and the exit code is 70.
    #[arg(long, conflicts_with_all = ["slice", "decompose_only"])]
    pub recount: bool,
    /// One pass (DynASP 2), or three with purging (DynASP 2.5)
    #[arg(short, long, value_enum, value_name = "NUM", hide_short_help = true)]
    pub passes: Option<PassesName>,
    /// A join's children need not share its bag
    #[arg(short, long, hide_short_help = true)]
    pub no_weak_normalization: bool,
    /// At most this many children a join; below 2, no limit [default with -c: 3]
    #[arg(short = 'l', long, value_name = "NCH", hide_short_help = true)]
    pub max_children: Option<usize>,
    /// Do not single out the atoms on which the reduct depends
    #[arg(short = 'r', long, hide_short_help = true)]
    pub no_reduct_speedup: bool,
    /// Decompose, print TREEWIDTH, and stop
    #[arg(short, long, conflicts_with_all = ["slice", "trace", "dot", "stats"], hide_short_help = true)]
    pub decompose_only: bool,
    /// After the result, print the time of each phase; twice for CSV
    #[arg(short, long, action = ArgAction::Count, conflicts_with = "json", hide_short_help = true)]
    pub benchmark: u8,
    /// Write the graph in PACE's .gr format to a new file
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub write_graph: Option<PathBuf>,
    /// Write a decomposition in PACE's .td format to a new file, and use it
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub write_td: Option<PathBuf>,
    /// Before the result, print each node's table (small programs only)
    #[arg(long, conflicts_with = "json", hide_short_help = true)]
    pub trace: bool,
    /// Write the decomposition with its tables as Graphviz DOT to a new file (small programs only)
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub dot: Option<PathBuf>,
    /// Count part I of N, from 1, into a file for `aspcount merge`; a part that is there already is skipped
    #[arg(long, value_name = "I/N", value_parser = parse_slice, hide_short_help = true)]
    #[arg(conflicts_with_all = ["json", "td", "write_td", "write_graph", "trace", "dot"])]
    pub slice: Option<Slice>,
    /// The result file of the slice [default: slice-I-of-N.json]
    #[arg(long, value_name = "FILE", requires = "slice", hide_short_help = true)]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MethodName {
    /// Tables and search take turns, and work together
    Auto,
    /// Dynamic programming on a tree decomposition
    Tables,
    /// Search with component caching
    Search,
    /// Tables of derivation orders: for consistent, brave and cautious, without disjunction
    Orders,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OptMode {
    /// Take the optimal answer sets
    #[value(name = "optN", alias = "opt")]
    OptN,
    /// Take all answer sets
    Ignore,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphName {
    Primal,
    SemiIncidence,
    Incidence,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CounterwitnessName {
    Full,
    Inverse,
    Optimized,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum HeuristicName {
    /// Min-fill
    Mf,
    /// Maximum cardinality search
    Mcs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PassesName {
    #[value(name = "1")]
    One,
    #[value(name = "3")]
    Three,
}

/// The commands in groups. A test sees that none is missing.
const GROUPS: [(&str, &[&str]); 5] = [
    ("Count", &["count", "estimate", "costs", "marginals", "query", "merge"]),
    ("Look", &["enumerate", "sample", "brave", "cautious", "consistent", "why", "check"]),
    ("Weigh", &["weigh", "likeliest"]),
    ("Formulas", &["sat", "minimal", "abduce", "cwa", "revise", "csp"]),
    ("Tools", &["compile", "explain", "completions", "man"]),
];

/// `-h` only names the commands, so that it fits one screen; `--help` describes them.
pub fn definition() -> clap::Command {
    let command = Arguments::command();
    let (mut short, mut long) = (Vec::new(), String::new());
    for (group, names) in GROUPS {
        short.push(format!("{:10}{}", format!("{group}:"), names.join(", ")));
        long += &format!("{group}:\n");
        for name in names {
            let about = command.find_subcommand(name).and_then(clap::Command::get_about);
            long += &format!("  {name:12} {}\n", about.unwrap_or_default());
        }
    }
    command.after_help(short.join("\n")).after_long_help(format!("{long}\n{EXAMPLES}"))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    #[test]
    fn each_command_is_in_a_group() {
        let definition = super::definition();
        let grouped: BTreeSet<&str> = super::GROUPS.iter().flat_map(|(_, names)| *names).copied().collect();
        assert_eq!(grouped, definition.get_subcommands().map(clap::Command::get_name).collect());
    }
}

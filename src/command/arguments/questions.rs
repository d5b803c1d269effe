//! The command line of the questions about a program, other than the count.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::{Common, Decomposing, ProgramArguments};

#[derive(Args)]
pub struct QuestionArguments {
    #[command(flatten)]
    pub source: ProgramArguments,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Weighing {
    /// Lines such as `0.3::a`, `0.6::a; 0.3::b`, `2 a` or `1/3 not a` [default: those of a probabilistic program, a weighted formula or a compiled file]
    #[arg(long, value_name = "FILE")]
    pub weights: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum QuestionCommand {
    /// Bound the count, or the weighted count, with a guarantee, where the exact one is out of reach
    Estimate {
        /// Stop once both bounds are within a factor 1 + EPSILON of the estimate
        #[arg(long, default_value_t = 0.1)]
        epsilon: f64,
        /// The probability with which the count may lie outside the bounds
        #[arg(long, default_value_t = 0.05)]
        delta: f64,
        /// Leave out the engines that count exactly, to try the estimates on a known count
        #[arg(long, hide_short_help = true)]
        no_exact: bool,
        /// Bound the probability of this atom, in place of the count
        #[arg(long, value_name = "ATOM", allow_hyphen_values = true)]
        query: Option<OsString>,
        #[command(flatten)]
        weighing: Weighing,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// For each cost, the number of answer sets that have it, the best first
    Costs {
        /// Stop after this many costs; 0 gives all
        #[arg(long, value_name = "N", default_value_t = 0)]
        limit: usize,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// List the optimal answer sets
    Enumerate {
        /// Stop after this many; 0 lists all
        #[arg(long, value_name = "N", default_value_t = 0)]
        limit: usize,
        /// List the K best in order, optimal or not, each with its cost
        #[arg(long, value_name = "K", conflicts_with = "limit")]
        best: Option<NonZeroUsize>,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// Draw optimal answer sets at random, uniformly or by their weights
    Sample {
        /// How many to draw, each independently of the others
        #[arg(long, value_name = "N", default_value_t = 1)]
        number: usize,
        #[command(flatten)]
        weighing: Weighing,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// For each shown atom, the number and the share of optimal answer sets that have it
    Marginals(QuestionArguments),
    /// The shown atoms that some optimal answer set has
    Brave(QuestionArguments),
    /// The shown atoms that every optimal answer set has
    Cautious(QuestionArguments),
    /// Whether there is an answer set
    Consistent(QuestionArguments),
    /// Say which constraints leave no answer set; with --require, why an option is dead
    Why(QuestionArguments),
    /// Whether the listed atoms are an answer set, and an optimal one
    Check {
        /// The shown atoms of the set, as clingo prints them or as facts
        #[arg(long, value_name = "FILE")]
        set: PathBuf,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// Solve once, then count under many lists of assumptions
    Query {
        /// A list of literals on each line, such as `a, not b`
        #[arg(long, value_name = "FILE")]
        queries: PathBuf,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// The weighted count, and the probability of each shown atom, or of the queries of a probabilistic program
    Weigh {
        #[command(flatten)]
        weighing: Weighing,
        /// Give the probability of just this atom, or of all of a signature such as `p/1`, which can be much faster; may be repeated
        #[arg(long, value_name = "ATOM", allow_hyphen_values = true)]
        query: Vec<OsString>,
        /// Use floating point, which is faster and does not underflow, in place of exact fractions
        #[arg(long)]
        float: bool,
        /// Give a lower and an upper probability, for programs in which a world can have several answer sets
        #[arg(long)]
        credal: bool,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// The heaviest answer sets: their weight, their number, and one of them; with a projection, the likeliest values of its atoms
    Likeliest {
        #[command(flatten)]
        weighing: Weighing,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// Solve once, into a file that every question takes in place of the program
    Compile {
        /// The new file
        #[arg(long, value_name = "FILE", required_unless_present = "nnf")]
        output: Option<PathBuf>,
        /// A new file for other tools: a smooth d-DNNF in c2d's format, with its names in FILE.names
        #[arg(long, value_name = "FILE")]
        nnf: Option<PathBuf>,
        #[command(flatten)]
        weighing: Weighing,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// Say what makes the program expensive, without solving it
    Explain {
        /// Explain the question about this atom, or all of a signature such as `p/1`, in place of the count; may be repeated
        #[arg(long, value_name = "ATOM", allow_hyphen_values = true)]
        query: Vec<OsString>,
        #[command(flatten)]
        weighing: Weighing,
        #[command(flatten)]
        arguments: QuestionArguments,
        #[command(flatten)]
        decomposing: Decomposing,
    },
}

impl QuestionCommand {
    pub fn arguments(&self) -> &QuestionArguments {
        use QuestionCommand::*;
        let (Estimate { arguments, .. }
        | Costs { arguments, .. }
        | Enumerate { arguments, .. }
        | Sample { arguments, .. }
        | Marginals(arguments)
        | Brave(arguments)
        | Cautious(arguments)
        | Consistent(arguments)
        | Why(arguments)
        | Check { arguments, .. }
        | Query { arguments, .. }
        | Weigh { arguments, .. }
        | Likeliest { arguments, .. }
        | Compile { arguments, .. }
        | Explain { arguments, .. }) = self;
        arguments
    }

    /// `None` for a question that takes no weights.
    pub fn weighing(&self) -> Option<&Weighing> {
        use QuestionCommand::*;
        match self {
            Estimate { weighing, .. }
            | Sample { weighing, .. }
            | Weigh { weighing, .. }
            | Likeliest { weighing, .. }
            | Explain { weighing, .. }
            | Compile { weighing, .. } => Some(weighing),
            _ => None,
        }
    }
}

//! The command line of the questions about a program, other than the count.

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

#[derive(Subcommand)]
pub enum QuestionCommand {
    /// List the optimal answer sets
    Enumerate {
        /// Stop after this many; 0 lists all
        #[arg(long, value_name = "N", default_value_t = 0)]
        limit: usize,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// Draw optimal answer sets uniformly at random
    Sample {
        /// How many to draw, each independently of the others
        #[arg(long, value_name = "N", default_value_t = 1)]
        number: usize,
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
    /// The weighted count, and the probability of each shown atom
    Weigh {
        /// Lines of the forms `0.3::a` for a probability, and `2 a` or `1/3 not a` for a weight
        #[arg(long, value_name = "FILE")]
        weights: PathBuf,
        /// Use floating point, which is faster and does not underflow, in place of exact fractions
        #[arg(long)]
        float: bool,
        #[command(flatten)]
        arguments: QuestionArguments,
    },
    /// Say what makes the program expensive, without solving it
    Explain {
        #[command(flatten)]
        arguments: QuestionArguments,
        #[command(flatten)]
        decomposing: Decomposing,
    },
}

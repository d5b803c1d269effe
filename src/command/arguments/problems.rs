//! The command line of the commands for formulas and constraint problems.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};

use super::{Common, Projection, Reading};

#[derive(Args)]
pub struct Problem {
    /// The input, plain or compressed; `-` is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Listing {
    /// List the solutions, each as its true variables, in place of counting them
    #[arg(long, group = "question")]
    pub list: bool,
    /// Stop the list after this many; 0 lists all
    #[arg(long, value_name = "N", default_value_t = 0, requires = "list")]
    pub limit: usize,
}

#[derive(Args)]
pub struct Roles {
    /// Variables on which models must agree to be compared
    #[arg(long, value_name = "VARS", value_delimiter = ',')]
    pub fixed: Vec<u32>,
    /// Variables that the comparison ignores
    #[arg(long, value_name = "VARS", value_delimiter = ',')]
    pub varying: Vec<u32>,
}

#[derive(Subcommand)]
pub enum ProblemCommand {
    /// Count the models of a CNF, in the formats of the Model Counting Competition
    Sat {
        #[command(flatten)]
        problem: Problem,
        #[command(flatten)]
        projection: Projection,
        /// Use floating point, which is faster and does not underflow, in place of exact numbers
        #[arg(long)]
        float: bool,
    },
    /// Count the minimal models of a CNF
    Minimal {
        #[command(flatten)]
        problem: Problem,
        #[command(flatten)]
        roles: Roles,
        #[command(flatten)]
        listing: Listing,
    },
    /// Count the sets of hypotheses that explain the manifestations
    Abduce {
        #[command(flatten)]
        problem: Problem,
        #[command(flatten)]
        task: AbduceArguments,
    },
    /// Decide whether a theory entails a query under a closed world assumption
    Cwa {
        #[command(flatten)]
        problem: Problem,
        /// The assumption; ccwa and ecwa take --fixed and --varying
        #[arg(long, value_enum)]
        semantics: Semantics,
        /// The query, in CNF
        #[arg(long, value_name = "FILE")]
        query: PathBuf,
        #[command(flatten)]
        roles: Roles,
    },
    /// Count the models of the revision of one CNF by another
    Revise {
        /// The beliefs
        #[arg(value_name = "OLD")]
        old: PathBuf,
        /// The new information
        #[arg(value_name = "NEW")]
        new: PathBuf,
        /// Whether differences are compared by inclusion or by size
        #[arg(long, value_enum)]
        operator: OperatorName,
        /// Decide whether some model of the revision satisfies this CNF
        #[arg(long, value_name = "FILE", group = "question")]
        brave: Option<PathBuf>,
        /// Decide whether every model of the revision satisfies this CNF
        #[arg(long, value_name = "FILE", group = "question")]
        cautious: Option<PathBuf>,
        #[command(flatten)]
        listing: Listing,
        #[command(flatten)]
        reading: Reading,
        #[command(flatten)]
        common: Common,
    },
    /// Count the optimal solutions of a DIMACS graph, a .wcsp file or a CNF
    Csp {
        #[command(flatten)]
        problem: Problem,
        /// The number of colours, for a graph
        #[arg(long, alias = "colors", value_name = "N")]
        colours: Option<u32>,
        /// Print an estimate without a guarantee, and a proven upper bound
        #[arg(long)]
        approx: bool,
    },
}

#[derive(Args)]
pub struct AbduceArguments {
    /// The variables that may be assumed true
    #[arg(long, value_name = "VARS", value_delimiter = ',', required = true)]
    pub hypotheses: Vec<u32>,
    /// The variables that must follow
    #[arg(long, value_name = "VARS", value_delimiter = ',', required = true)]
    pub manifestations: Vec<u32>,
    /// Take only the solutions of least size
    #[arg(long)]
    pub least: bool,
    /// Take only the solutions of least weight, with these weights of the hypotheses in their order
    #[arg(long, value_name = "WEIGHTS", value_delimiter = ',', conflicts_with = "least")]
    pub weights: Option<Vec<u32>>,
    /// Decide whether there is a solution
    #[arg(long, group = "question")]
    pub solvable: bool,
    /// Print the hypotheses that are in some solution
    #[arg(long, group = "question")]
    pub relevant: bool,
    /// Print the hypotheses that are in every solution
    #[arg(long, group = "question")]
    pub necessary: bool,
    #[command(flatten)]
    pub listing: Listing,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Semantics {
    Cwa,
    Gcwa,
    Egcwa,
    Ccwa,
    Ecwa,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum OperatorName {
    Satoh,
    Dalal,
}

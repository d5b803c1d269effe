//! Everything that can go wrong, one variant a fault.

use std::io;

use super::refusal::{Remark, Remedy};

/// The result of a fallible operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer. An error never comes with a partial one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read, or the output not written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The input breaks its format.
    #[error("line {line}: {message}")]
    Malformed {
        /// The line of the fault, counted from 1.
        line: u64,
        /// What was expected there.
        message: String,
    },
    /// The input is well-formed, but the request cannot be answered for it.
    #[error("{0}")]
    Unsupported(String),
    /// The options contradict each other or the program.
    #[error("{0}")]
    Options(String),
    /// The question would leave out something that the input or the options say, and so give a result that they do not mean.
    #[error("{}", .0.worded(Remedy::in_rust))]
    Refused(Remark),
    /// A limit was reached.
    #[error("{message}")]
    Limit {
        /// Which one.
        limit: Limit,
        /// What was too large.
        message: String,
    },
    /// The caller asked the run to stop.
    #[error("cancelled")]
    Cancelled,
    /// A self-check failed. This is a bug in aspcount.
    #[error("internal fault, please report it: {0}")]
    Internal(String),
    /// A fault in one of the files, or in a file that one of those includes.
    #[error("{name}: {error}")]
    InFile {
        /// What the user calls the file.
        name: String,
        /// The fault.
        error: Box<Error>,
    },
}

/// The kinds of limit that end a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The time allowed.
    Time,
    /// The memory allowed.
    Memory,
    /// A fixed limit on the size of the input or of something built from it.
    Size,
}

impl Error {
    #[doc(hidden)]
    pub fn refused(cause: impl Into<String>, remedies: &[Remedy]) -> Self {
        Error::Refused(Remark { cause: cause.into(), remedies: remedies.to_vec() })
    }

    #[doc(hidden)]
    pub fn limit(limit: Limit, message: impl Into<String>) -> Self {
        Error::Limit { limit, message: message.into() }
    }
}

//! Why an engine stops before its end.

use super::error::{Error, Limit};

#[derive(Debug)]
pub enum Halt {
    /// There is no solution.
    Empty,
    /// Boxed, so that results stay small in the loops that pass them on.
    Failed(Box<Error>),
}

impl From<Error> for Halt {
    #[cold]
    fn from(error: Error) -> Self {
        Halt::Failed(Box::new(error))
    }
}

impl Halt {
    /// The error behind the halt of an engine that reports an empty result otherwise.
    pub fn into_error(self) -> Error {
        match self {
            Halt::Failed(error) => *error,
            Halt::Empty => Error::Internal("an engine has stopped without a cause".into()),
        }
    }

    /// Whether the attempt was merely too large, so that another way may still succeed.
    pub(crate) fn is_too_large(&self) -> bool {
        matches!(self, Halt::Failed(error) if matches!(**error, Error::Limit { limit: Limit::Memory | Limit::Size, .. }))
    }
}

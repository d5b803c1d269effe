//! A second opinion on a count, from the crate `aspcount-recount`.
//!
//! Invariant: it gets the text that was read, and nothing that this crate has made of that.

use aspcount_recount::Limits;
use engines::base::budget::Budget;

use super::Subject;
use crate::ask::{Feature, QuestionKind};
use crate::{Count, Error, Options, Result};

/// What an independent recount says, if it does not disagree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(clippy::exhaustive_enums, reason = "a recount that disagrees is an error")]
pub enum Recount {
    /// It has found the same number and the same cost.
    Confirmed,
    /// It has no result, for this reason.
    NotChecked(String),
}

impl Subject {
    /// The text that it was read from, after decompression. `None` once it has been given a projection or externals.
    pub fn text(&self) -> Option<&[u8]> {
        self.text.as_ref().map(|text| &text[..])
    }

    /// This subject without the memory that its [text](Self::text) takes, and so without a [recount](Self::recount).
    #[must_use]
    pub fn without_text(self) -> Subject {
        Subject { text: None, ..self }
    }

    /// Checks the `count` that these `options` have given, by a small counter that shares no code with this crate. That
    /// keeps to their limits, and takes only a narrow program, as it was read.
    ///
    /// ```
    /// use aspcount::{Options, Recount, Subject};
    ///
    /// let (subject, options) = (Subject::read("asp 1 0 0\n1 1 2 1 2 0 0\n0\n".as_bytes())?, Options::default());
    /// let mut count = subject.count(&options)?;
    /// assert_eq!(subject.recount(&count, &options)?, Recount::Confirmed);
    /// count.number += 1u8;
    /// assert!(subject.recount(&count, &options).is_err());
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Internal`] if it finds another number or cost, and [`Error::Cancelled`].
    pub fn recount(&self, count: &Count, options: &Options) -> Result<Recount> {
        let uncovered =
            QuestionKind::Recount.first_amiss(&self.features(options), options).map(Feature::noun);
        // The text of a probabilistic program lacks the constraints that its helper atoms stand for.
        if let Some(what) = self.worlds.as_ref().map(|_| "probabilistic programs").or(uncovered) {
            return Ok(Recount::NotChecked(format!("the recount does not cover {what}")));
        }
        let Some(text) = self.text() else {
            return Ok(Recount::NotChecked(
                "the recount takes a program only as it was read, without given externals".into(),
            ));
        };
        let budget = Budget::new(&options.limits);
        let must_stop = || budget.check().err().map(|_| "the time limit was reached".into());
        match aspcount_recount::recount(text, Limits { memory: budget.memory(), must_stop: &must_stop }) {
            Ok(second) if second.number == count.number && second.cost == count.cost => {
                Ok(Recount::Confirmed)
            }
            // The message has neither number, for one of them is wrong.
            Ok(second) => Err(Error::Internal(format!(
                "the independent recount finds another {}",
                if second.number == count.number { "cost" } else { "number of answer sets" }
            ))),
            Err(_) if matches!(budget.check(), Err(Error::Cancelled)) => Err(Error::Cancelled),
            Err(reason) => Ok(Recount::NotChecked(reason.to_string())),
        }
    }
}

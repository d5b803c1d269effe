//! What a compilation keeps track of. All else is simplified away, or dropped.

use engines::Program;
use engines::base::budget::Budget;
use engines::solve::{HeadStart, Steering};

use super::{AnswerSets, Task, Weights};
use crate::{Options, Result};

/// The names that a question reports, and what else compiled answer sets keep so that it can be assumed later.
/// The less that is, the faster the answer.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// `None` for all shown names.
    reported: Option<Vec<Vec<u8>>>,
    names: Vec<Vec<u8>>,
    weights: Weights,
    is_determining: bool,
    steering: Steering,
    /// Whether the answer sets are only for unweighted draws or marginals, and are dropped after those.
    pub(crate) may_rename: bool,
    pub(crate) head_start: Option<HeadStart>,
}

impl Selection {
    /// Reports all shown names.
    pub fn shown() -> Self {
        Selection::default()
    }

    /// Reports no name, for a question that is only about a total.
    pub fn none() -> Self {
        Selection::only([""; 0])
    }

    /// Reports just these, in this order. They may be atoms of sources that `#show` hides. A signature such as `p/1` stands
    /// for all its atoms, and `1-3,7` for those variables of a formula.
    pub fn only(names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        Selection {
            reported: Some(names.into_iter().map(|name| name.as_ref().to_vec()).collect()),
            ..Selection::default()
        }
    }

    /// Keeps these names too, without reporting them.
    #[must_use]
    pub fn with_names(mut self, names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        self.names.extend(names.into_iter().map(|name| name.as_ref().to_vec()));
        self
    }

    /// Keeps all that has a weight, and leaves out the answer sets that its alternatives rule out.
    pub(crate) fn with_weights(self, weights: &Weights) -> Self {
        Selection { weights: weights.clone(), ..self }
    }

    /// Keeps enough atoms to tell all answer sets apart, as [`AnswerSets::write_nnf`] needs it.
    #[must_use]
    pub fn determining(self) -> Self {
        Selection { is_determining: true, ..self }
    }

    /// Makes the compilation the same on every run, so that a seed gives the same samples. That can take longer.
    #[must_use]
    pub fn repeatable(self) -> Self {
        Selection { steering: Steering::Effort, ..self }
    }

    /// `None` for all shown names.
    pub(crate) fn reported(&self) -> Option<&[Vec<u8>]> {
        self.reported.as_deref()
    }

    pub(crate) fn reporting_only(&self, names: &[Vec<u8>]) -> Self {
        Selection { reported: Some(names.to_vec()), ..self.clone() }
    }

    pub(crate) fn task<'a>(
        &self,
        program: &'a Program,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Task<'a>> {
        let mut task = Task::new(program, options, budget)?;
        if self.reported.is_none() {
            task = task.about_shown();
        }
        task.keep_names(self.reported.iter().flatten().chain(&self.names).map(Vec::as_slice))?;
        task.keep_weighted(&self.weights)?;
        if self.is_determining && !task.is_projected() {
            task.keep(&program.guessed_atoms())?;
            task.is_determining = true;
        }
        (task.steering, task.head_start) = (self.steering, self.head_start);
        task.may_rename = self.may_rename && options.subset.is_none();
        Ok(task)
    }
}

impl AnswerSets {
    /// These answer sets, reporting the names that `selection` does.
    pub(crate) fn selecting(&self, selection: &Selection) -> Result<AnswerSets> {
        let Some(names) = &selection.reported else { return Ok(self.clone()) };
        let mut indices = indexmap::IndexSet::new();
        for pattern in names {
            indices.extend(super::shown::positions(&self.compiled.names, pattern)?);
        }
        Ok(AnswerSets { reported: indices.into_iter().collect(), ..self.clone() })
    }
}

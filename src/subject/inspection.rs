//! The questions about the work of a count: its graph, its decomposition, its tables, and what makes those large.

use super::Subject;
use crate::ask::{QuestionKind, Task};
use crate::{Explanation, Options, ProgramGraph, Result, Selection, TableTrace, TreeDecomposition};

impl Subject {
    /// Simplifies and decomposes the program, and says what makes it expensive. The report is about a question that reports what
    /// `selection` does, under the weights if there are any.
    pub fn explain(&self, selection: &Selection, options: &Options) -> Result<Explanation> {
        let (subject, budget) = &self.enter(QuestionKind::Explain, options)?;
        let has_queries = subject.worlds.as_ref().is_some_and(|worlds| worlds.queries.is_some());
        let (subject, selection) = match selection.reported() {
            Some([]) if has_queries => subject.asking(&Selection::shown()),
            _ => subject.asking(selection),
        };
        let subject = subject.with_tables(&selection, options, budget)?;
        let weights = subject.weights().filter(|_| self.origin.is_none() || self.given_weights.is_some());
        let selection = selection.with_weights(&weights.unwrap_or_default());
        selection.task(subject.program_for("`explain`")?, options, budget)?.explain(&self.origins)
    }

    /// The graph that a count with these options decomposes.
    pub fn graph(&self, options: &Options) -> Result<ProgramGraph> {
        let (_, budget) = &self.enter(QuestionKind::Explain, options)?;
        Task::new(self.program_for("a graph")?, options, budget)?.graph()
    }

    /// A decomposition of the [graph](Self::graph).
    pub fn decompose(&self, options: &Options) -> Result<TreeDecomposition> {
        let (_, budget) = &self.enter(QuestionKind::Explain, options)?;
        Task::new(self.program_for("a decomposition")?, options, budget)?.decompose()
    }

    /// Runs the tables and keeps the one that each node hands to its parent. No atom is simplified away but
    /// those that are constant or equal to another, and assumptions act as constraints.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`](crate::Error::Limit) for a program of more than 1000 rules or a width above 12.
    pub fn trace(&self, options: &Options) -> Result<TableTrace> {
        let (_, budget) = &self.enter(QuestionKind::Trace, options)?;
        TableTrace::of(self.program_for("a trace")?, options, budget)
    }
}

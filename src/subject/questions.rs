//! The questions that take no weights. Each goes to the program, or takes a pass over the compiled answer sets.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigUint;

use super::apart::Sharing;
use super::{Contents, Subject};
use crate::ask::{Choices, QuestionKind};
use crate::base::budget::Budget;
use crate::{
    AnswerSets, Assumption, CostCount, Count, Explanation, Listed, Marginals, Options, Program, Result,
    Selection, Slicing, Verdict,
};

/// What answers a question.
enum Source<'s> {
    Program(&'s Program),
    /// With the assumptions and the limits of the question.
    Compiled(AnswerSets),
}

impl Subject {
    /// As [`Program::count`].
    ///
    /// # Errors
    ///
    /// Every question gives [`Error::Refused`](crate::Error::Refused) if the subject or the options say something that it
    /// would have to leave out, as the count would weights.
    pub fn count(&self, options: &Options) -> Result<Count> {
        let (_, options) = &self.enter(QuestionKind::Count, options)?;
        match self.source(options)? {
            Source::Program(program) => program.count(options),
            Source::Compiled(all) => all.to_count(),
        }
    }

    /// As [`Program::costs`].
    pub fn costs(&self, limit: Option<usize>, options: &Options) -> Result<Vec<CostCount>> {
        let (_, options) = &self.enter(QuestionKind::Costs, options)?;
        self.program_for("`costs`")?.costs(limit, options)
    }

    /// As [`Program::is_consistent`].
    pub fn is_consistent(&self, options: &Options) -> Result<bool> {
        let (_, options) = &self.enter(QuestionKind::Consequences, options)?;
        match self.source(options)? {
            Source::Program(program) => program.is_consistent(options),
            Source::Compiled(all) => all.is_consistent(),
        }
    }

    /// As [`Program::check`].
    pub fn check(&self, names: &[impl AsRef<[u8]>], options: &Options) -> Result<Verdict> {
        let (_, options) = &self.enter(QuestionKind::Check, options)?;
        match self.source(options)? {
            Source::Program(program) => program.check(names, options),
            Source::Compiled(all) => all.check(names),
        }
    }

    /// As [`Program::brave_consequences`].
    pub fn brave_consequences(&self, options: &Options) -> Result<Option<Vec<Vec<u8>>>> {
        let (_, options) = &self.enter(QuestionKind::Consequences, options)?;
        match self.source(options)? {
            Source::Program(program) => program.brave_consequences(options),
            Source::Compiled(all) => Ok(all.consequences()?.map(|found| found.brave)),
        }
    }

    /// As [`Program::cautious_consequences`].
    pub fn cautious_consequences(&self, options: &Options) -> Result<Option<Vec<Vec<u8>>>> {
        let (_, options) = &self.enter(QuestionKind::Consequences, options)?;
        match self.source(options)? {
            Source::Program(program) => program.cautious_consequences(options),
            Source::Compiled(all) => Ok(all.consequences()?.map(|found| found.cautious)),
        }
    }

    /// As [`Program::enumerate`].
    pub fn enumerate(
        &self,
        options: &Options,
        mut visit: impl FnMut(Listed<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        let (_, options) = &self.enter(QuestionKind::Enumerate, options)?;
        let budget = Budget::new(options);
        let all = match self.source(options)? {
            Source::Program(program) => return program.enumerate(options, visit),
            Source::Compiled(all) => all,
        };
        for names in all.iter()? {
            budget.check()?;
            if visit(Listed { names, cost: all.cost().unwrap_or_default(), ends_batch: false }).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// As [`Program::enumerate_by_cost`].
    pub fn enumerate_by_cost(
        &self,
        options: &Options,
        visit: impl FnMut(Listed<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        let (_, options) = &self.enter(QuestionKind::Best, options)?;
        self.program_for("a ranking by cost")?.enumerate_by_cost(options, visit)
    }

    /// As [`AnswerSets::marginals`].
    pub fn marginals(&self, options: &Options) -> Result<Marginals<BigUint>> {
        let (_, options) = &self.enter(QuestionKind::Marginals, options)?;
        let sharing = Sharing {
            ask: &|selection, options| {
                let all = self.compile_within_limits(&selection, options)?;
                let Marginals { total, atoms } = all.marginals()?;
                Ok(((total, atoms), all.statistics().engines))
            },
            of_constant: |holds, total| if holds { total.clone() } else { BigUint::ZERO },
        };
        let (total, atoms) = sharing.answer(self, Selection::shown(), options)?;
        Ok(Marginals { total, atoms })
    }

    /// The count under each list of assumptions, from one compilation.
    pub fn count_under_each(&self, lists: &[Vec<Assumption>], options: &Options) -> Result<Vec<BigUint>> {
        let (_, options) = &self.enter(QuestionKind::Marginals, options)?;
        let selection = Selection::only(lists.iter().flatten().map(Assumption::name));
        let all = self.compile_within_limits(&selection, options)?;
        lists.iter().map(|assumptions| all.assuming(assumptions)?.count()).collect()
    }

    /// As [`Program::compile_selection`]. All that has a weight is kept too. The result has the factor and the weights,
    /// and so has its [file](AnswerSets::write).
    pub fn compile(&self, selection: &Selection, options: &Options) -> Result<AnswerSets> {
        let (subject, timed) = &self.enter(QuestionKind::Compile, options)?;
        let (subject, mut asked) = subject.asking(selection);
        // A program's queries take the place of its shown atoms, which can still be assumed and weighed.
        if let Some(program) =
            self.program().filter(|_| selection.reported().is_none() && asked.reported().is_some())
        {
            asked = asked.with_names(program.names_for(None)?);
        }
        let mut all = subject.compile_weighted(asked, timed)?;
        if let Some(program) = subject.program() {
            all.choices = self.origin.is_none().then(|| Arc::new(Choices::of(program)));
            if !subject.evidence().is_empty() && !all.is_consistent()? {
                subject.check_evidence(timed)?;
            }
        }
        Ok(all.with_limits(options))
    }

    /// As [`Program::explain`], for a question that reports what `selection` does, under the weights if there are any.
    pub fn explain(&self, selection: &Selection, options: &Options) -> Result<Explanation> {
        let (minded, options) = &self.enter(QuestionKind::Explain, options)?;
        let (subject, selection) = match selection.reported() {
            Some([]) if minded.worlds.as_ref().is_some_and(|worlds| worlds.queries.is_some()) => {
                minded.asking(&Selection::shown())
            }
            _ => minded.asking(selection),
        };
        let subject = subject.with_tables(&selection, options)?;
        let minded = &subject;
        let weights = minded.weights().filter(|_| self.origin.is_none() || self.given_weights.is_some());
        let selection = selection.with_weights(&weights.unwrap_or_default());
        subject.program_for("`explain`")?.explain_selection(&selection, options)
    }

    /// As [`Program::slicing`].
    pub fn slicing<'a>(&'a self, of: u32, options: &'a Options) -> Result<Slicing<'a>> {
        self.enter(QuestionKind::Slice, options)?;
        self.program_for("a slice")?.slicing(of, options)
    }

    /// Answer sets whose questions have what the compilation leaves of the time limit.
    pub(super) fn compile_within_limits(
        &self,
        selection: &Selection,
        options: &Options,
    ) -> Result<AnswerSets> {
        match self.source(options)? {
            Source::Program(program) => {
                let mut all = program.compile_selection(selection, options)?;
                all.is_of_formula = self.origin.is_some();
                Ok(all)
            }
            Source::Compiled(all) => all.selecting(selection),
        }
    }

    fn source(&self, options: &Options) -> Result<Source<'_>> {
        let all = match &self.contents {
            Contents::Program(program) => return Ok(Source::Program(program)),
            Contents::Compiled(all) => all,
        };
        let assumptions: Vec<Assumption> = [&options.assumptions[..], &options.requirements].concat();
        let narrowed = all.with_limits(options).assuming(&assumptions)?;
        Ok(Source::Compiled(narrowed.assuming_literals(&options.assumed_literals)?))
    }
}

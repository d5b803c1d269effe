//! The questions that take no weights: counts, consequences and lists, and the compilation for later questions.

use std::ops::ControlFlow;
use std::sync::Arc;

use engines::Program;
use engines::base::budget::Budget;
use num_bigint::BigUint;

use super::apart::Sharing;
use super::{Contents, Subject};
use crate::ask::{self, Choices, Names, QuestionKind, Task};
use crate::{
    AnswerSets, Assumption, CostCount, Count, Listed, Marginals, Options, Result, Selection, Slicing, Verdict,
};

/// What answers a question.
enum Source<'s> {
    Program(&'s Program),
    /// With the assumptions of the question.
    Compiled(AnswerSets),
}

impl Subject {
    /// Counts the optimal answer sets, the models of a formula, or the cheapest solutions of a constraint problem.
    pub fn count(&self, options: &Options) -> Result<Count> {
        if let Contents::Csp(problem) = &self.contents {
            return problem.count(options, &self.enter(QuestionKind::Csp, options)?.1);
        }
        let (_, budget) = &self.enter(QuestionKind::Count, options)?;
        match self.source(options)? {
            Source::Program(program) => Task::new(program, options, budget)?.count(),
            Source::Compiled(all) => all.to_count(budget),
        }
    }

    /// Each cost that some answer set has, the best first, or only the first `limit` of them. Assumptions are
    /// [requirements](Options::requirements) here, as no answer set is left out for its cost.
    pub fn costs(&self, limit: Option<usize>, options: &Options) -> Result<Vec<CostCount>> {
        let (_, budget) = &self.enter(QuestionKind::Costs, options)?;
        Task::beyond_optimum(self.program_for("`costs`")?, options, budget)?.costs(limit)
    }

    /// Whether there is an optimal answer set in which the assumptions hold. This is often much easier than counting them.
    pub fn is_consistent(&self, options: &Options) -> Result<bool> {
        let (_, budget) = &self.enter(QuestionKind::Consequences, options)?;
        match self.source(options)? {
            Source::Program(program) => ask::is_consistent(program, options, budget),
            Source::Compiled(all) => all.is_consistent(budget),
        }
    }

    /// Whether an answer set shows exactly `names`; under projection, exactly these among the projected ones.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) for a name that is never shown. Compiled answer sets with costs give
    /// [`Error::Unsupported`](crate::Error::Unsupported) for a set that is not among them, since it might be a dearer one.
    pub fn check(&self, names: &[impl AsRef<[u8]>], options: &Options) -> Result<Verdict> {
        let (_, budget) = &self.enter(QuestionKind::Check, options)?;
        let names: Vec<&[u8]> = names.iter().map(AsRef::as_ref).collect();
        match self.source(options)? {
            Source::Program(program) => ask::check(program, &names, options, budget),
            Source::Compiled(all) => all.check(&names, budget),
        }
    }

    /// The names that some optimal answer set shows, or `None` if there is no answer set.
    pub fn brave_consequences(&self, options: &Options) -> Result<Option<Vec<Vec<u8>>>> {
        let (_, budget) = &self.enter(QuestionKind::Consequences, options)?;
        match self.source(options)? {
            Source::Program(program) => Task::new(program, options, budget)?.brave_consequences(),
            Source::Compiled(all) => Ok(all.consequences(budget)?.map(|found| found.brave)),
        }
    }

    /// The names that every optimal answer set shows, or `None` if there is no answer set.
    pub fn cautious_consequences(&self, options: &Options) -> Result<Option<Vec<Vec<u8>>>> {
        let (_, budget) = &self.enter(QuestionKind::Consequences, options)?;
        match self.source(options)? {
            Source::Program(program) => Task::new(program, options, budget)?.cautious_consequences(),
            Source::Compiled(all) => Ok(all.consequences(budget)?.map(|found| found.cautious)),
        }
    }

    /// Hands each optimal answer set to `visit`, once, until that breaks. The first ones come as soon as they are found, so
    /// their order can differ from one run to the next, and a limit can end the list after some.
    pub fn enumerate(
        &self,
        options: &Options,
        mut visit: impl FnMut(Listed<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        let (_, budget) = &self.enter(QuestionKind::Enumerate, options)?;
        let all = match self.source(options)? {
            Source::Program(program) => {
                return Task::new(program, options, budget)?.about_shown().list(|_, answer| visit(answer));
            }
            Source::Compiled(all) => all,
        };
        for names in all.listed(budget)? {
            budget.check()?;
            if visit(Listed { names, cost: all.cost().unwrap_or_default(), ends_batch: false }).is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Hands all answer sets to `visit` in the order of their costs, until that breaks.
    pub fn enumerate_by_cost(
        &self,
        options: &Options,
        visit: impl FnMut(Listed<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        let (_, budget) = &self.enter(QuestionKind::Best, options)?;
        let program = self.program_for("a ranking by cost")?;
        Task::beyond_optimum(program, options, budget)?.about_shown().list_by_cost(visit)
    }

    /// For each shown name, the number of optimal answer sets that show it.
    pub fn marginals(&self, options: &Options) -> Result<Marginals<BigUint>> {
        let (_, budget) = &self.enter(QuestionKind::Marginals, options)?;
        let sharing = Sharing {
            ask: &|selection, budget| {
                let mut selection = selection.clone();
                selection.may_rename = true;
                let all = self.compile_selection(&selection, options, budget)?;
                all.counted_marginals(budget).map(|found| (found.total, found.atoms))
            },
            of_constant: |holds, total| if holds { total.clone() } else { BigUint::ZERO },
        };
        let (total, atoms) = sharing.answer(self, &Selection::shown(), options, budget)?;
        Ok(Marginals { total, atoms })
    }

    /// The count under each list of assumptions, from one compilation.
    pub fn count_under_each(&self, lists: &[Vec<Assumption>], options: &Options) -> Result<Vec<BigUint>> {
        let (_, budget) = &self.enter(QuestionKind::Marginals, options)?;
        let selection = Selection::only(lists.iter().flatten().map(Assumption::name));
        let all = self.compile_selection(&selection, options, budget)?;
        lists.iter().map(|assumptions| Ok(all.assuming(assumptions)?.to_count(budget)?.number)).collect()
    }

    /// Solves it once, for many questions about what `selection` has. All that has a weight is kept too. The result has the
    /// factor and the weights, and so has its [file](AnswerSets::write).
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) for an unknown name, for one that the projected atoms do not determine, and
    /// for explicit counterwitnesses, which only count.
    pub fn compile(&self, selection: &Selection, options: &Options) -> Result<AnswerSets> {
        let (subject, budget) = &self.enter(QuestionKind::Compile, options)?;
        let (subject, mut asked) = subject.asking(selection);
        // A program's queries take the place of its shown atoms, which can still be assumed and weighed.
        if let Some(program) =
            self.program().filter(|_| selection.reported().is_none() && asked.reported().is_some())
        {
            asked = asked.with_names(program.names_for(None)?);
        }
        let mut all = subject.compile_weighted(asked, options, budget)?;
        if let Some(program) = subject.program() {
            all.choices = self.origin.is_none().then(|| Arc::new(Choices::of(program)));
            if !subject.evidence().is_empty() && !all.is_consistent(budget)? {
                subject.check_evidence(options, budget)?;
            }
        }
        Ok(all.with_limits(options))
    }

    /// Cuts the count into `of` disjoint slices, for separate machines. There can be up to 2^20.
    pub fn slicing<'a>(&'a self, of: u32, options: &'a Options) -> Result<Slicing<'a>> {
        let (_, budget) = &self.enter(QuestionKind::Slice, options)?;
        Slicing::new(self.program_for("a slice")?, of, options, budget)
    }

    /// The answer sets that the `options` mean, which keep what `selection` has.
    pub(super) fn compile_selection(
        &self,
        selection: &Selection,
        options: &Options,
        budget: &Budget,
    ) -> Result<AnswerSets> {
        match self.source(options)? {
            Source::Program(program) => {
                let mut all = selection.task(program, options, budget)?.compile()?;
                all.is_of_formula = self.origin.is_some();
                all.selecting(selection)
            }
            Source::Compiled(all) => all.selecting(selection),
        }
    }

    fn source(&self, options: &Options) -> Result<Source<'_>> {
        let Some(all) = self.answer_sets() else {
            return self.program_for("this question").map(Source::Program);
        };
        all.assuming(&[&options.assumptions[..], &options.requirements].concat()).map(Source::Compiled)
    }
}

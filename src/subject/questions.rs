//! The questions that take no weights. Each goes to the program, or takes a pass over the compiled answer sets.

use std::ops::ControlFlow;
use std::time::Instant;

use num_bigint::BigUint;

use super::apart::Sharing;
use super::{Contents, Subject, needs_program};
use crate::base::budget::Budget;
use crate::{
    AnswerSets, Assumption, CostCount, Count, Explanation, Listed, Marginals, Method, Options, Program,
    Result, Selection, Verdict,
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
    /// Those of its namesake, here and in the other questions. Compiled answer sets give
    /// [`Error::Options`](crate::Error::Options) for a question or an option that needs the program.
    pub fn count(&self, options: &Options) -> Result<Count> {
        match self.unweighted(options)? {
            Source::Program(program) => program.count(options),
            Source::Compiled(all) => all.to_count(),
        }
    }

    /// As [`Program::costs`].
    pub fn costs(&self, limit: Option<usize>, options: &Options) -> Result<Vec<CostCount>> {
        self.note_unused_weights(options);
        self.program_for("`costs`")?.costs(limit, options)
    }

    /// As [`Program::is_consistent`].
    pub fn is_consistent(&self, options: &Options) -> Result<bool> {
        match self.unweighted(options)? {
            Source::Program(program) => program.is_consistent(options),
            Source::Compiled(all) => all.is_consistent(),
        }
    }

    /// As [`Program::check`].
    pub fn check(&self, names: &[impl AsRef<[u8]>], options: &Options) -> Result<Verdict> {
        match self.unweighted(options)? {
            Source::Program(program) => program.check(names, options),
            Source::Compiled(all) => all.check(names),
        }
    }

    /// As [`Program::brave_consequences`].
    pub fn brave_consequences(&self, options: &Options) -> Result<Option<Vec<Vec<u8>>>> {
        match self.unweighted(options)? {
            Source::Program(program) => program.brave_consequences(options),
            Source::Compiled(all) => Ok(all.consequences()?.map(|found| found.brave)),
        }
    }

    /// As [`Program::cautious_consequences`].
    pub fn cautious_consequences(&self, options: &Options) -> Result<Option<Vec<Vec<u8>>>> {
        match self.unweighted(options)? {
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
        self.note_unlisted(options);
        let budget = Budget::new(options);
        let all = match self.unweighted(options)? {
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
        self.note_unlisted(options);
        self.note_unused_weights(options);
        self.program_for("a ranking by cost")?.enumerate_by_cost(options, visit)
    }

    /// As [`AnswerSets::marginals`].
    pub fn marginals(&self, options: &Options) -> Result<Marginals<BigUint>> {
        self.note_unused_weights(options);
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
        self.note_unused_weights(options);
        let selection = Selection::only(lists.iter().flatten().map(Assumption::name));
        let all = self.compile_within_limits(&selection, options)?;
        lists.iter().map(|assumptions| all.assuming(assumptions)?.count()).collect()
    }

    /// As [`Program::compile_selection`]. All that has a weight is kept too. The result has the factor and the weights,
    /// and so has its [file](AnswerSets::write).
    pub fn compile(&self, selection: &Selection, options: &Options) -> Result<AnswerSets> {
        let (subject, mut asked) = self.asking(selection);
        // A program's queries take the place of its shown atoms, which can still be assumed and weighed.
        if let Some(program) =
            self.program().filter(|_| selection.reported().is_none() && asked.reported().is_some())
        {
            asked = asked.with_names(program.names_for(None)?);
        }
        let all = subject.compile_weighted(asked, options)?;
        if all.cost().is_none() {
            self.check_evidence(options)?;
        }
        Ok(all.with_limits(options))
    }

    /// As [`Program::explain`], for a question that reports what `selection` does, under the weights if there are any.
    pub fn explain(&self, selection: &Selection, options: &Options) -> Result<Explanation> {
        let (subject, selection) = match selection.reported() {
            Some([]) if self.worlds.as_ref().is_some_and(|worlds| worlds.queries.is_some()) => {
                self.asking(&Selection::shown())
            }
            _ => self.asking(selection),
        };
        let selection = self.given_weights.iter().fold(selection, |own, weights| own.with_weights(weights));
        subject.program_for("`explain`")?.explain_selection(&selection, options)
    }

    /// Answer sets whose questions have what the compilation leaves of the time limit.
    pub(super) fn compile_within_limits(
        &self,
        selection: &Selection,
        options: &Options,
    ) -> Result<AnswerSets> {
        let options = Options { started: options.started.or(Some(Instant::now())), ..options.clone() };
        match self.source(&options)? {
            Source::Program(program) => {
                let mut all = program.compile_selection(selection, &options)?;
                all.is_of_formula = self.origin.is_some();
                Ok(all)
            }
            Source::Compiled(all) => all.selecting(selection),
        }
    }

    fn unweighted(&self, options: &Options) -> Result<Source<'_>> {
        self.note_unused_weights(options);
        self.source(options)
    }

    fn source(&self, options: &Options) -> Result<Source<'_>> {
        let all = match &self.contents {
            Contents::Program(program) => return Ok(Source::Program(program)),
            Contents::Compiled(all) => all,
        };
        let has_costs = all.cost().is_some_and(|levels| !levels.is_empty());
        let settings = [
            ("a projection", options.project),
            ("a choice of minimal or maximal sets", options.subset.is_some()),
            ("ignoring the costs", options.ignore_costs),
            ("a bound on the cost", options.max_cost.is_some()),
            ("a requirement beside costs", has_costs && !options.requirements.is_empty()),
            ("a choice of method", options.method != Method::default()),
        ];
        if let Some((what, _)) = settings.into_iter().find(|&(_, is_given)| is_given) {
            return Err(needs_program(what));
        }
        let assumptions: Vec<Assumption> = [&options.assumptions[..], &options.requirements].concat();
        let narrowed = all.with_limits(options).assuming(&assumptions)?;
        Ok(Source::Compiled(narrowed.assuming_literals(&options.assumed_literals)?))
    }

    pub(super) fn note_unused_weights(&self, options: &Options) {
        if self.worlds.as_ref().is_some_and(|worlds| worlds.weights.names().next().is_some()) {
            options.monitor.note(
                "the probabilities are not used here, so each is a free choice; `weigh`, `estimate`, `sample` and `likeliest` use them",
            );
        }
        if self.formula_weights().is_some() {
            options.monitor.note(
                "the formula's weights are not used here; `sat`, `weigh`, `estimate`, `sample` and `likeliest` use them",
            );
        }
    }

    fn note_unlisted(&self, options: &Options) {
        let has_factor = match &self.contents {
            Contents::Program(program) => program.factor().is_some(),
            Contents::Compiled(all) => all.factor != 1u8.into(),
        };
        if has_factor {
            options.monitor.note(
                "the formula's factor is not used here, as the models that it stands for are not in the file",
            );
        }
    }
}

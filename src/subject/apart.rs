//! Many queries, together or one by one.
//!
//! One solve answers all queries, and is mostly the faster way. But each query may depend on a small part of the
//! program, and all together on the whole. So where that solve does not end at once, one query is timed by itself. The
//! joint solve gets another try, for a part of the time that all would take at that rate, and then they are asked side by side.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use engines::base::budget::Budget;
use engines::solve::HeadStart;
use rayon::prelude::*;

use super::Subject;
use crate::ask::{Meaning, Queries};
use crate::{Engines, Error, Limit, Limits, Options, Path, Result, Selection};

/// The share of the expected time of all queries that the joint solve gets for its second try.
const SECOND_TRY: f64 = 1.0 / 3.0;

/// The first try gets this much for each rule, beside the time that the tuning gives it.
const SECONDS_PER_RULE: f64 = 2e-5;

/// A total, and a figure for each name. A total of zero may come without any.
pub(super) type Figures<N> = (N, Vec<(Vec<u8>, N)>);

/// The figures, and what the engines have spent on them.
type Answered<N> = Result<(Figures<N>, Engines)>;

/// A question with a figure for each reported name.
pub(super) struct Sharing<'s, N> {
    /// The figures of the names that a selection reports.
    pub(super) ask: &'s (dyn Fn(&Selection, &Budget) -> Result<Figures<N>> + Sync),
    /// The figure of a name that always holds, or never, given the total.
    pub(super) of_constant: fn(bool, &N) -> N,
}

impl<N: Clone + Send> Sharing<'_, N> {
    pub(super) fn answer(
        &self,
        subject: &Subject,
        selection: &Selection,
        options: &Options,
        budget: &Budget,
    ) -> Result<Figures<N>> {
        let program = subject.program().filter(|_| {
            subject.origin.is_none() && options.strategy.tuning.paths.contains(&Path::QueriesApart)
        });
        let queries =
            program.map(|program| Queries::if_separable(program, selection, options, budget)).transpose()?;
        let (Some(program), Some(Some(queries))) = (program, queries) else {
            return (self.ask)(selection, budget);
        };
        let first_try =
            options.strategy.tuning.together_seconds * (1.0 + SECONDS_PER_RULE * program.rule_count() as f64);
        if let Some(figures) = self.together(selection, first_try, budget)? {
            return Ok(figures);
        }

        let started = Instant::now();
        let ((total, first), engines) =
            self.alone(&queries.distinct[0], selection, &budget.for_step(budget.limits()))?;
        let (seconds, others) = (started.elapsed().as_secs_f64(), &queries.distinct[1..]);
        let Some((_, first)) = first.into_iter().next() else { return Ok((total, Vec::new())) };
        let pool = budget.pool(true).filter(|pool| others.len() >= pool.threads());
        let lanes = pool.map_or(1, |pool| pool.threads());
        let second_try = SECOND_TRY * seconds * (others.len() / lanes) as f64;
        if first_try > 0.0
            && second_try > 2.0 * first_try.max(seconds / 2.0)
            && let Some(figures) = self.together(selection, second_try, budget)?
        {
            return Ok(figures);
        }

        let mut selection = selection.clone();
        selection.head_start = HeadStart::after(engines, seconds);
        let alone = |name: &Vec<u8>, limits: &Limits| self.alone(name, &selection, &budget.for_step(limits));
        let whole = budget.limits();
        let shared = Limits {
            threads: Some(NonZeroUsize::MIN),
            memory: whole.memory.map(|all| all / lanes),
            ..whole.clone()
        };
        let side_by_side: Vec<_> = match pool {
            Some(pool) => pool
                .run(|| others.par_iter().with_max_len(1).map(|name| alone(name, &shared).ok()).collect())?,
            None => others.iter().map(|_| None).collect(),
        };
        budget.reporter().note_path(Path::QueriesApart);
        budget.reporter().include(engines);
        let mut distinct = vec![first];
        for (name, outcome) in others.iter().zip(side_by_side) {
            // One that has failed with a share of the memory gets all of it. Any other error comes again at once.
            let ((_, figures), engines) = outcome.map_or_else(|| alone(name, whole), Ok)?;
            distinct.extend(figures.into_iter().map(|(_, figure)| figure));
            budget.reporter().include(engines);
        }
        let figure = |(name, meaning)| match meaning {
            Meaning::Constant(holds) => (name, (self.of_constant)(holds, &total)),
            Meaning::Like(index) => (name, distinct[index].clone()),
        };
        let figures = queries.names.into_iter().map(figure).collect();
        Ok((total, figures))
    }

    fn alone(&self, name: &[u8], selection: &Selection, budget: &Budget) -> Answered<N> {
        let figures = (self.ask)(&selection.reporting_only(&[name.to_vec()]), budget)?;
        Ok((figures, budget.reporter().progress().engines))
    }

    /// The figures from one solve, unless that takes more than so many `seconds`, or too much memory.
    fn together(&self, selection: &Selection, seconds: f64, budget: &Budget) -> Result<Option<Figures<N>>> {
        let (whole, end) = (budget.limits(), budget.elapsed() + Duration::from_secs_f64(seconds));
        let brief =
            Limits { timeout: Some(whole.timeout.map_or(end, |limit| limit.min(end))), ..whole.clone() };
        match (self.ask)(selection, &budget.for_step(&brief)) {
            Ok(figures) => Ok(Some(figures)),
            Err(Error::Limit { limit: Limit::Time | Limit::Memory, .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

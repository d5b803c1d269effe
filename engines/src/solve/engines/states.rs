//! The count by states as an engine. It works on the whole program as it is written, since simplification can hide a symmetry.

use std::sync::Arc;

use super::{Finding, Link, Outlook};
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::pause::finish;
use crate::circuit::Swap;
use crate::search::Growth;
use crate::simplify::Simplified;
use crate::solve::prepare::{Problem, View};
use crate::solve::{Answer, Method};
use crate::states::{self, Model, Trend};
use crate::theory::{Job, Lit, wanted_by};
use crate::{Atom, Path, Result};

/// While its effort doubles, a sweep decides some share more of the choices. Where the states multiply with each step, it gains
/// ever less. It is promising from the first of these gains on, and doubtful below the second.
const GOOD_GAIN: f64 = 0.15;
const POOR_GAIN: f64 = 0.1;

/// A forecast that is still rising is taken to do so twice more, each time by at most this factor.
const STEEPEST_RISE: f64 = 2.0;

fn outlook_of(Trend { now, at_half }: Trend) -> Outlook {
    if now.done >= (1.0 + GOOD_GAIN) * at_half.done {
        Outlook::Promising
    } else if now.done >= (1.0 + POOR_GAIN) * at_half.done {
        Outlook::Unknown
    } else {
        Outlook::Doubtful
    }
}

fn effort_left_of(Trend { now, at_half }: Trend) -> f64 {
    let rise = now.effort_left / at_half.effort_left.max(1.0);
    now.effort_left * rise.clamp(1.0, STEEPEST_RISE).powi(2)
}

pub(in crate::solve) async fn run(problem: &Problem<'_>, link: Arc<Link>) -> Result<Finding, Halt> {
    let Simplified { theory, mut kept, .. } = problem.theory(View::AsWritten, &link.budget).await?;
    let (guessed, var_count) = (kept.split_off(problem.question.literals.len()), theory.var_count());
    let wanted = wanted_by(kept.iter().copied(), var_count);
    let weighing = problem.question.weighing(kept.iter().copied().enumerate(), var_count);
    let job = Job { weighing: weighing.as_ref(), ..problem.job(&wanted, &link.budget) };
    link.budget.spend(10 * theory.size() as u64)?;
    let Some(model) = Model::new(theory, &guessed, job, problem.question.may_rename) else {
        return Ok(Finding::Nothing);
    };
    link.budget.pause_if_due().await;

    let listener = |farthest: Trend, current: Trend| {
        link.update(|report| {
            report.done = farthest.now.done;
            report.outlook = outlook_of(farthest);
            report.effort_left = effort_left_of(current);
        });
    };
    let (value, ledger, whole) = states::count(&model, listener).await?;
    link.budget.reporter().note_path(Path::Sweep);
    Ok(Finding::Answer(Box::new(Answer { literals: kept, ..Answer::of_ledger(value, ledger, whole, job)? })))
}

/// Things of which any two can be swapped in all of a program.
pub struct Interchangeable {
    pub count: usize,
    /// The choices that change places when two of the things do. A pair can come twice, once for each sign.
    pub swapped: Vec<[Atom; 2]>,
}

impl Problem<'_> {
    /// What the sweeps or the growth find interchangeable before their first step. They do not run if only tables may.
    pub fn interchangeable(&self, budget: &Budget) -> Result<Vec<Interchangeable>> {
        if self.method == Method::Tables {
            return Ok(Vec::new());
        }
        let Simplified { theory, mut kept, .. } = finish(self.theory(View::AsWritten, budget))?;
        let guessed = kept.split_off(self.question.literals.len());
        let mut atom_of = vec![None; theory.var_count()];
        for (atom, literal) in self.reduced.program.guessed_atoms().into_iter().zip(&guessed) {
            atom_of[literal.var().index()].get_or_insert(atom);
        }
        let wanted = wanted_by(kept.into_iter(), theory.var_count());
        let job = self.job(&wanted, budget);
        let model = if Growth::may_take(&theory) {
            Model::with_loops(theory, &guessed, job, false)
        } else {
            Model::new(theory, &guessed, job, false)
        };
        let Some(model) = model else { return Ok(Vec::new()) };
        // The model has more variables than the theory where it has unrolled a loop.
        let atom = |literal: Lit| atom_of.get(literal.var().index()).copied().flatten();
        let atoms_of = |[a, b]: [Lit; 2]| Some([atom(a)?, atom(b)?]);
        let describe = |(count, swap): (usize, Swap)| Interchangeable {
            count,
            swapped: swap.into_iter().filter_map(atoms_of).collect(),
        };
        Ok(finish(model.interchangeable())?.into_iter().map(describe).collect())
    }
}

//! Counts by states, for programs that have few of them in a wide graph: plans, permutations, rosters.
//!
//! A [sweep](sweep) decides the choices in some [order](order), and propagates. A *state* is the rest of the theory after
//! those decisions, and branches with the same rest are merged. So a sweep that starts where the program is known, such as at
//! the first step of a plan, meets only the states that can be reached. States that differ only by [interchangeable](sorts)
//! things are merged too.
//!
//! The order decides everything, and nothing predicts it. So several sweeps start, and the one with the least work ahead goes on.

mod graph;
mod inequalities;
mod layer;
mod order;
mod rest;
mod sorts;
mod swaps;
mod sweep;
mod unrolling;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::inequalities::Inequalities;
use self::order::Order;
use self::sorts::{Sort, Swap};
use self::sweep::Sweep;
use crate::Result;
use crate::base::halt::Halt;
use crate::base::value::Value;
use crate::circuit::{self, Circuit, Entry, Ledger};
use crate::search::Prices;
use crate::theory::{Job, Lit, Theory};

/// A sweep gives way to one that has so many times less work ahead. One that is behind always looks cheaper.
const OVERTAKING: f64 = 4.0;

/// A theory as the sweeps see it.
pub(crate) struct Model<'a> {
    theory: Theory,
    inequalities: Inequalities,
    /// For each variable, whether it is a choice. The choices determine all others.
    is_guessed: Vec<bool>,
    prices: Prices,
    job: Job<'a>,
    /// Whether a circuit may have swaps.
    may_rename: bool,
}

impl<'a> Model<'a> {
    /// `None` if the sweeps cannot take `theory`, or `job`.
    pub(crate) fn new(mut theory: Theory, guessed: &[Lit], job: Job<'a>, may_rename: bool) -> Option<Self> {
        unrolling::unroll_loops(&mut theory)?;
        Model::with_loops(theory, guessed, job, may_rename)
    }

    /// A model in which the loops of `theory` stay, so they must be linear. With a loop it serves to find sorts, and for no sweep.
    pub(crate) fn with_loops(
        theory: Theory,
        guessed: &[Lit],
        job: Job<'a>,
        may_rename: bool,
    ) -> Option<Self> {
        // Solutions that differ do so in a choice. So if all choices are projected on, each solution counts.
        if !guessed.iter().all(|literal| literal.is_constant() || job.counts(literal.var())) {
            return None;
        }
        let mut is_guessed = crate::theory::wanted_by(guessed.iter().copied(), theory.var_count());
        is_guessed[0] = false;
        Some(Model {
            inequalities: Inequalities::of(&theory)?,
            prices: Prices::new(theory.var_count(), &theory.costs),
            theory,
            is_guessed,
            job,
            may_rename,
        })
    }

    fn records_circuit(&self) -> bool {
        self.job.is_recording() && self.job.weighing_in_lanes().is_none()
    }

    /// For each literal, a number that it shares with those that the question does not tell from it. `None` if the question tells
    /// all apart, as a circuit for later questions does.
    fn colours(&self) -> Option<Vec<u32>> {
        let weighing = self.job.weighing_in_lanes();
        if self.records_circuit() && !self.may_rename
            || !self.job.tuning.paths.contains(&crate::Path::Symmetry)
        {
            return None;
        }
        let mut numbers = FxHashMap::default();
        let colour = |literal: Lit| {
            let cost = self.prices.cost_of([literal]);
            let weight = weighing.and_then(|weighing| weighing.integers.get(literal.index()));
            let is_query = weighing
                .is_some_and(|weighing| weighing.queries.iter().any(|query| query.var() == literal.var()));
            let next = numbers.len() as u32;
            let role = (self.is_guessed[literal.var().index()], self.job.records(literal.var()));
            // A loop can refer to a constant, which no swap may move.
            let all = (cost, weight, (is_query || literal.is_constant()).then_some(literal), role);
            *numbers.entry(all).or_insert(next)
        };
        Some((0..2 * self.theory.var_count()).map(Lit::new).map(colour).collect())
    }

    /// The sorts of the theory that is left without the variables that are `past`.
    async fn sorts(&self, is_past: &[bool]) -> Result<Vec<Arc<Sort>>> {
        let Some(colours) = self.colours() else { return Ok(Vec::new()) };
        let found =
            swaps::find(&self.inequalities, &self.theory.loops, &colours, is_past, self.job.budget).await?;
        let mut next_var = self.theory.var_count();
        let sort = |swaps: Vec<Swap>| {
            let first_var = next_var;
            next_var += swaps.len();
            Arc::new(Sort::new(swaps, first_var))
        };
        Ok(found.into_iter().map(sort).collect())
    }

    /// For each sort of the whole theory, how many things it has, and the swap of the first two.
    pub(crate) async fn interchangeable(&self) -> Result<Vec<(usize, circuit::Swap)>> {
        let sorts = self.sorts(&self.only_constant()).await?;
        Ok(sorts.iter().map(|sort| (sort.size(), sort.swaps[0].literals.clone())).collect())
    }

    fn only_constant(&self) -> Vec<bool> {
        (0..self.theory.var_count()).map(|index| index == 0).collect()
    }
}

/// For each sort of `theory`, the swap of each thing with the next. The loops of `theory` must be linear.
pub(crate) async fn swaps_of_neighbours(
    theory: Theory,
    job: Job<'_>,
    may_rename: bool,
) -> Result<Vec<circuit::Swap>> {
    let Some(model) = Model::with_loops(theory, &[], job, may_rename) else { return Ok(Vec::new()) };
    let sorts = model.sorts(&model.only_constant()).await?;
    Ok(sorts.iter().flat_map(|sort| sort.swaps_of_neighbours()).collect())
}

/// How a sweep stands.
#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    /// The share of the choices that it has decided.
    pub(crate) done: f64,
    /// The effort that it would still take if its states stayed as many.
    pub(crate) effort_left: f64,
}

/// How a sweep has fared while its own effort has doubled.
#[derive(Clone, Copy)]
pub(crate) struct Trend {
    pub(crate) now: Standing,
    pub(crate) at_half: Standing,
}

/// The value of the model's theory, a ledger, and its entry there. Before each step, `listener` hears of the sweep that has got
/// farthest, and of the one that takes the step.
pub(crate) async fn count<'a>(
    model: &Model<'a>,
    mut listener: impl FnMut(Trend, Trend),
) -> Result<(Value, Ledger<'a>, Entry), Halt> {
    let (sorts, var_count) = (model.sorts(&model.only_constant()).await?, model.theory.var_count());
    let mut ledger = Ledger::new(model.job, var_count);
    if let Ledger::Circuit(circuit) = &mut ledger {
        let swaps = sorts.iter().flat_map(|sort| &sort.swaps).map(|swap| swap.literals.clone());
        *circuit = Circuit::with_swaps(var_count, swaps.collect());
    }
    let mut sweeps = Vec::new();
    for order in Order::candidates(model) {
        sweeps.push(Sweep::new(model, order, &sorts, &mut ledger)?);
        model.job.budget.pause_if_due().await;
    }
    let mut current = 0;
    loop {
        let effort_left = |index: &usize| sweeps[*index].standing().effort_left;
        let cheapest =
            (0..sweeps.len()).min_by(|a, b| effort_left(a).total_cmp(&effort_left(b))).unwrap_or(0);
        let farthest = sweeps.iter().max_by(|a, b| a.standing().done.total_cmp(&b.standing().done));
        listener(farthest.expect("one sweep always stays").trend(), sweeps[current].trend());
        if OVERTAKING * effort_left(&cheapest) < effort_left(&current) {
            current = cheapest;
        }
        match sweeps[current].advance(&mut ledger).await {
            Ok(Some((value, entry))) => {
                return Ok((Value { cost: value.cost + &model.theory.base_cost, ..value }, ledger, entry));
            }
            Ok(None) => {}
            Err(halt) if halt.is_too_large() && sweeps.len() > 1 => {
                sweeps.remove(current);
                current = 0;
            }
            Err(halt) => return Err(halt),
        }
    }
}

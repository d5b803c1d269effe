//! One pass through the choices, with the states after each step.
//!
//! A variable is *past* once it has a value in every state, and keys then leave it out. So only the present layer takes
//! memory, and the time of a step does not grow with the length of a plan.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::layer::{Layer, Transitions};
use super::order::Order;
use super::rest::{Cell, Rest, Sorter};
use super::sorts::{Classes, Sort};
use super::{Model, Standing, Trend};
use crate::Path;
use crate::base::budget::Reservation;
use crate::base::halt::Halt;
use crate::base::value::{Cost, Value};
use crate::circuit::{Entry, Ledger};
use crate::theory::{Lit, Var};

/// The states of a layer go in batches of so many chunks, each of about this effort. A thread takes one chunk at a time.
const CHUNKS: usize = 16;
const CHUNK_EFFORT: u64 = 30_000;

/// A sweep looks for new sorts in its rest whenever its effort has grown by this factor.
const LOOKING_FACTOR: u64 = 4;

/// New sorts are kept if they leave at most this share of the states.
const USEFUL_SHARE: f64 = 0.9;

/// About the effort of a decision, for each cell of each state.
const CELL_EFFORT: f64 = 2.0;

/// What one thread needs for itself.
struct Workspace<'a> {
    rest: Rest<'a>,
    sorter: Sorter,
    cells: Vec<Cell>,
    swaps: Vec<Lit>,
}

/// What a step does to each state.
#[derive(Clone, Copy)]
enum Step<'s> {
    /// Propagates what holds without any decision.
    Begin,
    /// Makes one of these literals true, or none. At most one can hold.
    Decide(&'s [Lit]),
}

pub(super) struct Sweep<'a> {
    model: &'a Model<'a>,
    order: Order,
    layer: Layer,
    /// The variables that are past, in the order in which they became so.
    past: Vec<Var>,
    is_past: Vec<bool>,
    choices: usize,
    choices_left: usize,
    classes: Vec<Classes>,
    /// Its effort so far, and that at which it looks for sorts again.
    effort: u64,
    next_look: u64,
    /// Its effort before each step, and how it stood then.
    history: Vec<(u64, Standing)>,
    idle_workspaces: Mutex<Vec<Workspace<'a>>>,
    memory: Reservation<'a>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(
        model: &'a Model<'a>,
        order: Order,
        sorts: &[Arc<Sort>],
        ledger: &mut Ledger<'_>,
    ) -> Result<Self, Halt> {
        let choices = model.is_guessed.iter().filter(|&&is_guessed| is_guessed).count();
        let mut sweep = Sweep {
            model,
            order,
            layer: Layer::default(),
            past: vec![Lit::TRUE.var()],
            is_past: model.only_constant(),
            choices,
            choices_left: choices,
            classes: sorts.iter().map(Classes::new).collect(),
            effort: 0,
            next_look: model.job.tuning.look_effort * model.theory.size() as u64,
            history: vec![(0, Standing::default())],
            idle_workspaces: Mutex::default(),
            memory: model.job.budget.reservation(),
        };
        let first = Layer::first();
        let transitions = sweep.expand(&first, 0..1, Step::Begin, 1);
        model.job.budget.spend(transitions.effort + 2 * model.theory.size() as u64)?;
        sweep.layer.add(transitions, &first, ledger);
        Ok(sweep)
    }

    pub(super) fn standing(&self) -> Standing {
        let cells = self.layer.keys.items().len() + 20 * self.layer.len();
        Standing {
            done: 1.0 - self.choices_left as f64 / self.choices.max(1) as f64,
            effort_left: CELL_EFFORT * cells as f64 * self.choices_left as f64,
        }
    }

    /// How it stands now, and how it stood at half of its effort.
    pub(super) fn trend(&self) -> Trend {
        let up_to_half = self.history.partition_point(|&(effort, _)| effort <= self.effort / 2);
        Trend { now: self.standing(), at_half: self.history[up_to_half - 1].1 }
    }

    /// Takes one step. After the last, returns the value of all solutions and their entry in `ledger`.
    pub(super) async fn advance(&mut self, ledger: &mut Ledger<'_>) -> Result<Option<(Value, Entry)>, Halt> {
        // A circuit can undo only the symmetries of the whole theory.
        if self.effort >= self.next_look && self.layer.len() > 1 && !self.model.records_circuit() {
            self.look_for_sorts(ledger).await?;
            self.next_look = LOOKING_FACTOR * self.effort;
        }
        let Some(literals) = self.order.next_step(&self.is_past).filter(|_| self.layer.len() > 0) else {
            // With all variables past, every key is empty.
            return Ok(Some(
                self.layer
                    .values
                    .pop()
                    .zip(self.layer.entries.pop())
                    .unwrap_or((Value::default(), Entry::ONE)),
            ));
        };
        self.history.push((self.effort, self.standing()));
        self.step(&literals, ledger).await?;
        Ok(None)
    }

    /// Things can become interchangeable on the way, once all that told them apart is past.
    async fn look_for_sorts(&mut self, ledger: &mut Ledger<'_>) -> Result<(), Halt> {
        let (known, states) = (self.classes.len(), self.layer.len());
        self.classes.extend(self.model.sorts(&self.is_past).await?.iter().map(Classes::new));
        if self.classes.len() > known {
            self.step(&[], ledger).await?;
        }
        if self.layer.len() as f64 > USEFUL_SHARE * states as f64 {
            self.classes.truncate(known);
        } else {
            self.model.job.budget.reporter().note_path(Path::LateSymmetry);
        }
        Ok(())
    }

    async fn step(&mut self, literals: &[Lit], ledger: &mut Ledger<'_>) -> Result<(), Halt> {
        let (budget, settled) = (self.model.job.budget, self.past.len());
        literals.iter().for_each(|literal| self.retire(literal.var()));
        self.classes.iter_mut().for_each(Classes::regroup);
        let (mut next, mut start, mut chunk) = (Layer::default(), 0, 1);
        while start < self.layer.len() {
            let (end, batch) = (self.layer.len().min(start + CHUNKS * chunk), start);
            let expand = |first: usize| {
                self.expand(&self.layer, first..end.min(first + chunk), Step::Decide(literals), settled)
            };
            let firsts: Vec<usize> = (batch..end).step_by(chunk).collect();
            let found: Vec<Transitions> =
                match budget.pool(batch > 0 && self.effort >= self.model.job.tuning.threaded_pairs as u64) {
                    Some(pool) => pool.run(|| firsts.into_par_iter().map(expand).collect())?,
                    None => firsts.into_iter().map(expand).collect(),
                };
            let effort: u64 = found.iter().map(|transitions| transitions.effort).sum();
            if found.iter().any(|transitions| transitions.has_renamed) {
                budget.reporter().note_path(Path::Symmetry);
            }
            found.into_iter().for_each(|transitions| next.add(transitions, &self.layer, ledger));
            (start, chunk) = (end, (CHUNK_EFFORT * (end - batch) as u64 / effort.max(1)).max(1) as usize);
            self.effort += effort;
            self.memory.resize(self.layer.bytes() + next.bytes() + 2 * ledger.bytes(), || {
                "the layer of states".into()
            })?;
            budget.spend(effort)?;
            budget.pause_if_due().await;
        }
        self.layer = next;
        self.retire_derived();
        Ok(())
    }

    /// The transitions from these `states` of `layer`, in whose keys so many of the past variables are `settled` unsaid.
    fn expand(
        &self,
        layer: &Layer,
        states: std::ops::Range<usize>,
        step: Step<'_>,
        settled: usize,
    ) -> Transitions {
        let Model { inequalities, prices, job, theory, .. } = self.model;
        let idle = || self.idle_workspaces.lock().expect("no panic under the lock");
        let known = idle().pop();
        let mut workspace = known.unwrap_or_else(|| Workspace {
            rest: Rest::new(inequalities),
            sorter: Sorter::new(inequalities.slot_count()),
            cells: Vec::new(),
            swaps: Vec::new(),
        });
        let (Workspace { rest, sorter, cells, swaps }, mut transitions) =
            (&mut workspace, Transitions::default());
        for state in states {
            let mut conclude = |rest: &mut Rest<'_>| {
                if rest.propagate() {
                    rest.describe(&self.is_past, cells);
                    swaps.clear();
                    self.classes.iter().for_each(|classes| classes.rename(cells, swaps, &mut rest.effort));
                    transitions.has_renamed |= !swaps.is_empty();
                    sorter.sort(cells);
                    let made_true = rest.trail.iter().copied();
                    let cost =
                        if theory.costs.is_empty() { Cost::ZERO } else { prices.cost_of(made_true.clone()) };
                    let recorded = made_true.filter(|literal| job.records(literal.var()));
                    let swaps = if self.model.records_circuit() { &swaps[..] } else { &[] };
                    transitions.push(state, cells, cost, recorded.chain(swaps.iter().copied()));
                }
                rest.retract();
            };
            rest.load(&layer.keys[state], &self.past[..settled]);
            match step {
                Step::Begin if rest.begin() => conclude(rest),
                Step::Begin => {}
                Step::Decide(literals) => {
                    for &literal in literals {
                        if rest.is_open(literal) {
                            rest.assume(literal);
                            conclude(rest);
                        }
                    }
                    literals.iter().for_each(|&literal| rest.assume(!literal));
                    conclude(rest);
                }
            }
        }
        transitions.effort += std::mem::take(&mut rest.effort);
        idle().push(workspace);
        transitions
    }

    fn retire(&mut self, var: Var) {
        self.classes.iter_mut().for_each(|classes| classes.note_past(var, &self.is_past));
        self.order.note_past(var, &self.model.inequalities);
        self.is_past[var.index()] = true;
        self.past.push(var);
        self.choices_left -= usize::from(self.model.is_guessed[var.index()]);
    }

    /// Retires the derived variables that have a value in every state. A choice waits for its step, so that things do not stop
    /// being interchangeable only because their states are sorted.
    fn retire_derived(&mut self) {
        let mut keys = self.layer.keys.iter();
        let is_derived = |&slot: &u32| self.model.is_guessed.get(slot as usize) == Some(&false);
        let mut common: Vec<u32> =
            keys.next().unwrap_or_default().iter().map(|cell| cell.slot()).filter(is_derived).collect();
        for key in keys {
            let mut slots = key.iter().map(|cell| cell.slot()).peekable();
            common.retain(|&wanted| {
                while slots.next_if(|&slot| slot < wanted).is_some() {}
                slots.peek() == Some(&wanted)
            });
        }
        common.into_iter().for_each(|slot| self.retire(Var::new(slot as usize)));
    }
}

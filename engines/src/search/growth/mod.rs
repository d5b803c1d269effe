//! Counts by growing the founded atoms outward from the root, for short paths and small trees in a wide graph.
//!
//! A true loop atom needs a chain of supports. Where a sum or a cost bounds what such a chain can spend, most of the graph is out of
//! reach. A solver would make all that false, again for each solution. The growth does not look at it, and caches its counts by
//! the [rest](rest) within reach. It takes linear loops only, and any clauses and counters beside them. The arcs to
//! [interchangeable](twins) atoms are decided together.

mod network;
mod rest;
mod sets;
mod twins;

use num_bigint::BigUint;
use num_integer::binomial;
use num_traits::Zero;

use self::network::Network;
use self::rest::Rest;
use self::twins::{Line, Twins};
use super::cache::{Cache, Cached, digit_bytes};
use crate::base::budget::Reservation;
use crate::base::halt::Halt;
use crate::circuit::{Circuit, Entry, Ledger, Swap};
use crate::theory::{Job, Lit, Theory};
use crate::{Path, Result};

/// The budget is consulted after this much effort.
const BOOKING_EFFORT: u64 = 1 << 13;

/// The solutions of a rest, as assignments of its free variables.
#[derive(Clone)]
pub(crate) struct Solutions {
    pub(crate) count: BigUint,
    pub(crate) entry: Entry,
}

impl Solutions {
    fn new(count: u8) -> Self {
        Solutions { count: count.into(), entry: Entry::ONE }
    }
}

impl Cached for Solutions {
    fn heap_bytes(&self) -> usize {
        digit_bytes(&self.count) + self.entry.heap_bytes()
    }
}

/// A rest on the present branch, with the line of literals by which it is split. In each branch the first `chosen` of those
/// hold, and the others do not. A line of one literal is a plain decision.
struct Fork {
    line: Line,
    /// `chosen` is `most` in the first branch, and counts down to 0.
    most: usize,
    chosen: usize,
    /// The solutions of the finished branches.
    counted: Solutions,
    /// Where its key starts. That is empty if the rest is not to be cached.
    key_start: usize,
}

pub(crate) struct Growth<'a> {
    rest: Rest,
    twins: Twins,
    forks: Vec<Fork>,
    /// Those of the forks, one after the other.
    keys: Vec<u8>,
    cache: Cache<Solutions>,
    pub(crate) ledger: Ledger<'a>,
    pub(crate) decisions: u64,
    job: Job<'a>,
    memory: Reservation<'a>,
}

impl<'a> Growth<'a> {
    /// Whether its loops are of the kind that the growth takes.
    pub(crate) fn may_take(theory: &Theory) -> bool {
        !theory.loops.is_empty() && theory.loops.iter().all(|check| check.is_linear() && !check.has_sum())
    }

    /// `theory` must be one that it [may take](Self::may_take), and its costs are ignored. Returns `None` if the growth does not
    /// suit it. This adds variables to `theory`, each with its definition.
    pub(crate) fn new(theory: &mut Theory, job: Job<'a>, cache_bytes: usize) -> Result<Option<Self>, Halt> {
        job.budget.spend(10 * theory.size() as u64)?;
        let Some((network, propagator)) = Network::of(theory)? else { return Ok(None) };
        let rest = Rest::new(network, propagator);
        Ok(Some(Growth {
            twins: Twins::default(),
            forks: Vec::new(),
            keys: Vec::new(),
            cache: Cache::new(cache_bytes.min(job.tuning.cache_bytes)),
            ledger: Ledger::new(job, job.wanted.map_or(rest.var_count(), <[bool]>::len)),
            decisions: 0,
            memory: job.budget.reservation(),
            rest,
            job,
        }))
    }

    /// Whether some loop atoms have the same neighbours, so that it is worth looking for swaps.
    pub(crate) fn may_have_twins(&self) -> bool {
        self.rest.may_have_twins()
    }

    /// Takes `swaps` of neighbouring things, before it begins. They must be symmetries of the theory as [`new`](Self::new) has
    /// left it, and of the job.
    pub(crate) fn use_swaps(&mut self, swaps: Vec<Swap>) {
        // A circuit gets a variable for each swap, after those of the question.
        let mut first_var = None;
        if let (Ledger::Circuit(circuit), Some(wanted)) = (&mut self.ledger, self.job.wanted) {
            let recorded =
                |swap: &Swap| swap.iter().copied().filter(|pair| self.job.records(pair[0].var())).collect();
            *circuit = Circuit::with_swaps(wanted.len(), swaps.iter().map(recorded).collect());
            first_var = Some(wanted.len());
        }
        self.twins = Twins::new(swaps, self.rest.var_count(), first_var);
    }

    /// Goes on until its turn is over, or it has all solutions.
    pub(crate) fn advance(&mut self) -> Result<Option<Solutions>> {
        loop {
            let mut counted = self.descend();
            while let Some(solutions) = counted {
                let solutions = self.ascend(solutions);
                if self.forks.is_empty() {
                    return Ok(Some(solutions));
                }
                counted = self.add_to_fork(solutions);
            }
            if self.rest.effort >= BOOKING_EFFORT.min(self.job.tuning.first_turn) {
                self.job.budget.spend(std::mem::take(&mut self.rest.effort))?;
                self.memory.resize(self.cache.bytes() + 2 * self.ledger.bytes(), || {
                    "the cache of the growth".into()
                })?;
                if self.job.budget.is_turn_over() {
                    return Ok(None);
                }
            }
        }
    }

    /// Takes the next branch of the last fork. Returns its solutions if they are known at once, and else adds a fork.
    fn descend(&mut self) -> Option<Solutions> {
        let (literals, chosen): (&[Lit], _) =
            self.forks.last().map_or((&[], 0), |fork| (&fork.line.literals, fork.chosen));
        self.decisions += 1;
        if !self.rest.assume(literals, chosen) {
            return Some(Solutions::new(0));
        } else if self.rest.is_decided() {
            return Some(Solutions::new(1));
        }
        let key_start = self.keys.len();
        if self.rest.may_recur {
            self.rest.write_key(&mut self.keys);
            if let Some(known) = self.cache.get(&self.keys[key_start..]) {
                self.keys.truncate(key_start);
                return Some(known.clone());
            }
        }
        let (line, mut most) = (self.rest.next_line(&self.twins), 1);
        if line.literals.len() > 1 {
            self.job.budget.reporter().note_path(Path::Symmetry);
            most = self.rest.most_that_can_hold(&line.literals);
        }
        self.forks.push(Fork { line, most, chosen: most, counted: Solutions::new(0), key_start });
        None
    }

    /// Leaves a branch with these `solutions`, and returns them with the literals that the branch has settled.
    fn ascend(&mut self, mut solutions: Solutions) -> Solutions {
        if self.job.is_recording() && !solutions.count.is_zero() {
            let settled = self.rest.settled().filter(|literal| self.job.records(literal.var()));
            let recorded = settled.filter(|literal| !literal.is_constant()).map(Entry::of);
            solutions.entry = self.ledger.product(recorded.chain([solutions.entry]));
        }
        self.rest.retract();
        solutions
    }

    /// Adds the `solutions` of one branch to the last fork. After the last branch, it ends the fork and returns all its solutions.
    fn add_to_fork(&mut self, mut solutions: Solutions) -> Option<Solutions> {
        let Fork { line, chosen, counted, .. } = self.forks.last_mut()?;
        if !solutions.count.is_zero() {
            // The branch stands for each choice of so many of the line's literals.
            if (1..line.literals.len()).contains(chosen) {
                solutions.count *= binomial(BigUint::from(line.literals.len()), BigUint::from(*chosen));
                let choices = self.twins.choices(line, *chosen, &mut self.ledger);
                solutions.entry = self.ledger.product([choices, solutions.entry]);
            }
            if !counted.count.is_zero() {
                solutions.count += &counted.count;
                solutions.entry = self.ledger.sum([counted.entry.clone(), solutions.entry]);
            }
            *counted = solutions;
        }
        if *chosen > 0 {
            *chosen -= 1;
            return None;
        }
        let Fork { counted, key_start, .. } = self.forks.pop()?;
        if self.keys.len() > key_start {
            self.cache.insert(&self.keys[key_start..], counted.clone());
            self.keys.truncate(key_start);
        }
        Some(counted)
    }

    /// The share of the tree that lies behind it, if the branches of each fork were alike.
    pub(crate) fn done(&self) -> f64 {
        let forks = self.forks.iter().rev();
        forks.fold(0.0, |done, fork| (done + (fork.most - fork.chosen) as f64) / (fork.most + 1) as f64)
    }
}

//! Counts by growing the founded atoms outward from the root, for short paths and small trees in a wide graph.
//!
//! A true loop atom needs a chain of supports. Where a sum or a cost bounds what such a chain can spend, most of the graph is out of
//! reach. A solver would make all that false, again for each solution. The growth does not look at it, and caches its counts by
//! the [rest](rest) within reach. It takes linear loops only, and any clauses and counters beside them.

mod network;
mod rest;
mod sets;

use num_bigint::BigUint;
use num_traits::Zero;

use self::network::Network;
use self::rest::Rest;
use super::cache::{Cache, Cached, digit_bytes};
use crate::Result;
use crate::base::budget::Reservation;
use crate::base::halt::Halt;
use crate::circuit::{Entry, Ledger};
use crate::theory::{Job, Lit, Theory};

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

/// A rest on the present branch, with the literal by which it is split.
struct Fork {
    decision: Lit,
    /// Those with the decision, once they are counted.
    first: Option<Solutions>,
    /// Where its key starts. That is empty if the rest is not to be cached.
    key_start: usize,
}

pub(crate) struct Growth<'a> {
    rest: Rest,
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

    /// `theory` must be one that it [may take](Self::may_take), and its costs are ignored. `None` if the growth does not suit it.
    pub(crate) fn new(theory: Theory, job: Job<'a>, cache_bytes: usize) -> Result<Option<Self>, Halt> {
        job.budget.spend(10 * theory.size() as u64)?;
        let Some((network, propagator)) = Network::of(theory)? else { return Ok(None) };
        let rest = Rest::new(network, propagator);
        Ok(Some(Growth {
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
        let literal = self.forks.last().map_or(Lit::TRUE, |fork| fork.decision.signed(fork.first.is_none()));
        self.decisions += 1;
        if !self.rest.assume(literal) {
            return Some(Solutions::new(0));
        }
        let Some(decision) = self.rest.decision() else { return Some(Solutions::new(1)) };
        // A rest that has only lost an arc is hardly ever met again.
        let key_start = self.keys.len();
        if self.rest.has_grown {
            self.rest.write_key(&mut self.keys);
            if let Some(known) = self.cache.get(&self.keys[key_start..]) {
                self.keys.truncate(key_start);
                return Some(known.clone());
            }
        }
        self.forks.push(Fork { decision, first: None, key_start });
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

    /// Takes in those of one branch of the last fork. After its second, it ends the fork and returns those of both.
    fn add_to_fork(&mut self, solutions: Solutions) -> Option<Solutions> {
        let Some(fork) = self.forks.pop_if(|fork| fork.first.is_some()) else {
            self.forks.last_mut()?.first = Some(solutions);
            return None;
        };
        let both = match fork.first? {
            first if first.count.is_zero() => solutions,
            first if solutions.count.is_zero() => first,
            first => Solutions {
                count: first.count + solutions.count,
                entry: self.ledger.sum([first.entry, solutions.entry]),
            },
        };
        if self.keys.len() > fork.key_start {
            self.cache.insert(&self.keys[fork.key_start..], both.clone());
            self.keys.truncate(fork.key_start);
        }
        Some(both)
    }

    /// The share of the tree that lies behind it, if the two branches of each fork were alike.
    pub(crate) fn done(&self) -> f64 {
        self.forks.iter().rev().fold(0.0, |done, fork| (done + f64::from(fork.first.is_some())) / 2.0)
    }
}

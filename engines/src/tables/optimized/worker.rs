//! The inner loop of a join: one row of one side against a block of 64 of the other, in a few vector instructions.
//!
//! Pairs go through in batches: first their keys, then sums and functions, then the rows and their counts. Each
//! stage is a tight loop in which the memory accesses of different pairs overlap.

use hashbrown::HashTable;

use super::counts::Counts;
use super::filter::Demand;
use super::index::Index;
use super::join_plan::JoinPlan;
use super::key::Key;
use super::key_layout::FUNCTION_BITS;
use super::loop_worker::LoopWorker;
use super::merger::{Batch, Merger};
use super::run::Run;
use super::table::{Price, Rows};
use crate::base::bits;
use crate::base::budget::Reservation;
use crate::base::error::{Error, Limit};
use crate::base::halt::Halt;

/// The effort of a pair that matches; one that does not takes a quarter step.
const MATCH_EFFORT: u64 = 4;

/// The budget is consulted after this much effort.
const REPORT_EFFORT: u64 = 1 << 16;

const BATCH: usize = 256;
const BLOCK: usize = 64;

pub(super) struct Worker<'a, 'j, K: Key, C: Price> {
    run: &'j Run<'a>,
    join_plan: &'j JoinPlan<'a, K>,
    left: &'j Rows<K, C>,
    right: &'j Index<'j, K, C>,
    pub(super) rows: Rows<K, C>,
    /// The most that a pair may cost, if some pair could cost more.
    ceiling: Option<C>,
    merger: Merger,
    pub(super) loops: Vec<LoopWorker<'j>>,
    /// The left, right and joined row of each pair, in a run that records them.
    pub(super) links: Vec<[u32; 3]>,
    batch: Batch<K>,
    /// In a flipped join: what each right row demands of the left, and the keys of the left rows in hand.
    demands: Vec<(u32, Demand<'j, K>)>,
    block: Vec<K>,
    effort: u64,
    memory: Reservation<'a>,
}

impl<'a, 'j, K: Key, C: Price> Worker<'a, 'j, K, C> {
    /// `dense` is the number of possible keys, if rows are to be found by those.
    pub(super) fn new(
        run: &'j Run<'a>,
        join_plan: &'j JoinPlan<'a, K>,
        left: &'j Rows<K, C>,
        right: &'j Index<'j, K, C>,
        counts: Counts,
        dense: Option<usize>,
    ) -> Self {
        // Room that is not used is not touched, and costs nothing.
        let expected = right.pairs.min(2 * left.len() + 16);
        let has_costs = left.costs.is_some() || right.rows.costs.is_some();
        let costs = if has_costs { Some(Vec::with_capacity(expected)) } else { None };
        let counts = Counts { words: Vec::with_capacity(expected * counts.limbs), ..counts };
        let merger = match dense {
            _ if join_plan.merge_bits == 0 => Merger::Distinct,
            Some(size) => Merger::Dense(vec![0; size]),
            None => Merger::Sparse(HashTable::with_capacity(expected.min(2 * run.tuning.partition_rows))),
        };
        let mut demands = Vec::new();
        if join_plan.filter.flipped {
            for (key, row) in right.keys.iter().zip(0..) {
                if let Some(demand) = join_plan.filter.demand(key) {
                    demands.push((row, demand));
                }
            }
        }
        let ceiling = run.ceiling.and_then(|ceiling| C::try_from(ceiling.clone()).ok());
        let batch = right.pairs.min(BATCH + BLOCK);
        Worker {
            run,
            join_plan,
            left,
            right,
            rows: Rows { keys: Vec::with_capacity(expected), costs, counts },
            ceiling: ceiling
                .filter(|ceiling| left.greatest_cost().plus(&right.rows.greatest_cost()) > *ceiling),
            merger,
            loops: join_plan
                .loops
                .iter()
                .map(|step| LoopWorker::new(step, right.pairs, run.tuning))
                .collect(),
            links: Vec::new(),
            batch: Batch { keys: Vec::with_capacity(batch), pairs: Vec::with_capacity(batch) },
            demands,
            block: Vec::new(),
            effort: 0,
            memory: run.budget.reservation(),
        }
    }

    /// Declares that no row to come has the key of a row so far.
    pub(super) fn start_partition(&mut self) {
        self.merger.start_partition();
    }

    pub(super) fn join_rows(&mut self, rows: &[u32]) -> Result<(), Halt> {
        self.run.tuning.instructions.run(
            #[inline(always)]
            || {
                for block in rows.chunks(BLOCK) {
                    if self.join_plan.filter.flipped {
                        self.join_block(block)?
                    } else {
                        for &row in block {
                            self.join_row(row)?;
                        }
                    }
                }
                self.finish_batch()
            },
        )
    }

    /// One left row against the right rows that agree with it.
    #[inline(always)]
    fn join_row(&mut self, row: u32) -> Result<(), Halt> {
        let join_plan = self.join_plan;
        let right = self.right;
        let span = right.span(row as usize);
        self.effort += join_plan.filter.effort + span.len() as u64 / 4;
        let left = join_plan.with_implied(0, &self.left.keys[row as usize]);
        let Some(demand) = join_plan.filter.demand(&left) else { return Ok(()) };
        self.effort += (span.len() * demand.patterns()) as u64 / 16;
        for (block, start) in right.keys[span.clone()].chunks(BLOCK).zip((span.start as u32..).step_by(BLOCK))
        {
            for partner in bits::ones(demand.matching(block)) {
                self.batch.push(
                    left.or(&block[partner as usize]).and(&join_plan.copied),
                    row,
                    start + partner,
                );
            }
            if self.batch.keys.len() >= BATCH {
                self.finish_batch()?;
            }
        }
        if self.effort > REPORT_EFFORT { self.report() } else { Ok(()) }
    }

    /// Each of the few right rows against a block of left ones.
    #[inline(always)]
    fn join_block(&mut self, rows: &[u32]) -> Result<(), Halt> {
        let join_plan = self.join_plan;
        self.block.clear();
        self.block.extend(rows.iter().map(|&row| self.left.keys[row as usize].clone()));
        if !join_plan.implied[0].is_empty() {
            for key in &mut self.block {
                *key = join_plan.with_implied(0, key);
            }
        }
        self.effort += rows.len() as u64;
        for index in 0..self.demands.len() {
            let (partner, demand) = &self.demands[index];
            let theirs = &self.right.keys[*partner as usize];
            self.effort += 2 * demand.patterns() as u64;
            for position in bits::ones(demand.matching(&self.block)).map(|position| position as usize) {
                self.batch.push(
                    self.block[position].or(theirs).and(&join_plan.copied),
                    rows[position],
                    *partner,
                );
            }
            if self.batch.keys.len() >= BATCH {
                self.finish_batch()?;
            }
        }
        if self.effort > REPORT_EFFORT { self.report() } else { Ok(()) }
    }

    #[inline(never)]
    fn finish_batch(&mut self) -> Result<(), Halt> {
        let left = self.left;
        let right = self.right;
        let batch = &mut self.batch;
        self.effort += MATCH_EFFORT * batch.keys.len() as u64;
        let pairs = batch.keys.len();
        // No cost is negative, so a row above the ceiling is part of no solution below it.
        if let Some(ceiling) = &self.ceiling {
            batch.retain(|_, [mine, theirs, _]| {
                left.cost(mine as usize).plus(&right.rows.cost(theirs as usize)) <= *ceiling
            });
        }
        if let (Some(_), Some(gauge)) = (self.run.ceiling, self.run.gauge) {
            gauge.note_pairs(pairs, pairs - batch.keys.len());
        }
        let sides = [&left.keys[..], &right.keys[..]];
        for &sum in &self.join_plan.sums {
            batch.retain(|key, [mine, theirs, _]| {
                sum.apply(&sides[0][mine as usize], &sides[1][theirs as usize], key)
            });
        }
        for worker in &mut self.loops {
            self.run.tuning.instructions.run(
                #[inline(always)]
                || worker.apply(batch, sides),
            )?;
        }
        self.merger.add(&mut self.rows, batch, [left, &right.rows]);
        if self.run.is_recording() {
            let original =
                |&[row, partner, joined]: &[u32; 3]| [row, right.original(partner as usize), joined];
            self.links.extend(batch.pairs.iter().map(original));
        }
        batch.pairs.clear();
        if self.loops.iter().any(|worker| worker.effort() > REPORT_EFFORT) { self.report() } else { Ok(()) }
    }

    /// Takes over the rows of another worker of the same join.
    pub(super) fn absorb(&mut self, mut other: Self, may_merge: bool) -> Result<(), Halt> {
        for (mine, theirs) in self.loops.iter_mut().zip(&other.loops) {
            mine.adopt(theirs, &mut other.rows.keys);
        }
        if may_merge {
            // The row that each of the other's has become, unless that is cheaper.
            let mut homes = vec![None; if other.links.is_empty() { 0 } else { other.rows.len() }];
            let unit = Rows { keys: Vec::new(), costs: None, counts: Counts::ones(1) };
            for (keys, start) in other.rows.keys.chunks(BATCH).zip((0..).step_by(BATCH)) {
                for (key, row) in keys.iter().zip(start..) {
                    self.batch.push(key.clone(), row, 0);
                }
                self.merger.add(&mut self.rows, &mut self.batch, [&other.rows, &unit]);
                for [old, _, new] in self.batch.pairs.drain(..).filter(|_| !other.links.is_empty()) {
                    homes[old as usize] = Some(new);
                }
            }
            let moved = |[left, right, row]: [u32; 3]| Some([left, right, homes[row as usize]?]);
            self.links.extend(other.links.drain(..).filter_map(moved));
        } else {
            let before = self.rows.len() as u32;
            self.links.extend(other.links.drain(..).map(|[left, right, row]| [left, right, before + row]));
            self.rows.keys.append(&mut other.rows.keys);
            if let (Some(mine), Some(theirs)) = (&mut self.rows.costs, &mut other.rows.costs) {
                mine.append(theirs);
            }
            self.rows.counts.words.append(&mut other.rows.counts.words);
        }
        self.report()
    }

    /// Charges the effort and memory so far to the run.
    pub(super) fn report(&mut self) -> Result<(), Halt> {
        let mut bytes = self.rows.bytes() + self.merger.bytes() + size_of_val(&self.links[..]);
        let products = self.rows.counts.limbs * self.right.rows.counts.limbs;
        let mut effort = std::mem::take(&mut self.effort) * (16 + products as u64) / 16;
        let mut too_many = self.rows.len() > 1 << 31;
        for worker in &mut self.loops {
            bytes += worker.functions.bytes();
            effort += worker.take_effort();
            too_many |= worker.functions.len() >> FUNCTION_BITS > 0;
        }
        if too_many {
            return Err(Error::limit(Limit::Size, "a table has more than 2^31 rows or 2^28 functions").into());
        }
        // A vector that grows is there twice for a moment.
        self.run.hold(&mut self.memory, 2 * bytes, self.rows.len())?;
        Ok(self.run.budget.spend(effort)?)
    }
}

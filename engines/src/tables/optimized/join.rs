//! Joins two tables and forgets items, in one pass.
//!
//! A large join is cut into partitions by bits that the joined row takes from the left row. Rows of different
//! partitions cannot merge, so each needs only a small hash table that stays in the cache, and threads can take
//! partitions without speaking to each other.

use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use smallvec::SmallVec;

use super::chain::Chain;
use super::counts::Counts;
use super::dominance::drop_dominated;
use super::index::Index;
use super::join_plan::{JoinPlan, Request};
use super::key::Key;
use super::local::LocalTables;
use super::run::Run;
use super::table::{Price, Table};
use super::transform::{transform_back, transform_sides};
use super::worker::Worker;
use crate::base::bits;
use crate::base::halt::Halt;
use crate::base::lists::Lists;
use crate::base::monitor::Path;
use crate::circuit::Step;
use crate::graph::Item;

/// A join can pause after the pairs of this many partitions, which take a few hundred microseconds.
const STRIDE_PARTITIONS: usize = 8;

/// The left rows of a large join, in tasks that workers take one at a time.
struct Queue {
    tasks: Lists<u32>,
    /// Whether the tasks are partitions.
    disjoint: bool,
    taken: AtomicUsize,
    /// The left rows between two chances to pause.
    stride: usize,
}

/// Joins the tables of a run.
pub(super) struct Joiner<'r, 'a, K, C> {
    run: &'r Run<'a>,
    rows: PhantomData<(K, C)>,
}

impl<'r, 'a, K: Key, C: Price> Joiner<'r, 'a, K, C> {
    pub(super) fn new(run: &'r Run<'a>) -> Self {
        Joiner { run, rows: PhantomData }
    }
    /// Joins in the best way for these tables.
    pub(super) async fn join(
        &self,
        mut sides: [Table<'a, K, C>; 2],
        request: &Request<'_>,
    ) -> Result<Table<'a, K, C>, Halt> {
        if sides[0].len().min(sides[1].len()) >= self.run.tuning.shortcut_rows {
            let pairs = self.count_pairs(&sides);
            if sides.iter().any(|side| side.rows.costs.is_some()) {
                for side in &mut sides {
                    drop_dominated(self.run, side, pairs).await?;
                }
            } else if let Some(flags) = transform_sides(self.run, &mut sides, pairs)? {
                return self.join_transformed(sides, &flags, request).await;
            }
        }
        self.join_pairwise(sides, request).await
    }

    /// The number of pairs of rows that agree on their shared variables.
    fn count_pairs(&self, [left, right]: &[Table<'a, K, C>; 2]) -> usize {
        let request =
            Request { node: 0, clauses: &[], forget: &[], thorough: false, last: false, transformed: &[] };
        Index::new(
            &JoinPlan::new(self.run.plan, [left, right], &request, false),
            &left.rows.keys,
            &right.rows,
            0,
        )
        .pairs
    }

    /// Joins tables in which `flags` are transformed. Those can be forgotten only once they are transformed back.
    async fn join_transformed(
        &self,
        sides: [Table<'a, K, C>; 2],
        flags: &[u32],
        request: &Request<'_>,
    ) -> Result<Table<'a, K, C>, Halt> {
        let (later, now): (Vec<u32>, Vec<u32>) = request.forget.iter().partition(|item| flags.contains(item));
        let first = Request { forget: &now, transformed: flags, last: false, ..*request };
        let mut table = self.join_pairwise(sides, &first).await?;
        transform_back(self.run, &mut table, flags)?;
        let unit = LocalTables::new(self.run).unit()?;
        self.join_pairwise([table, unit], &Request { clauses: &[], forget: &later, ..*request }).await
    }

    async fn join_pairwise(
        &self,
        [mut left, mut right]: [Table<'a, K, C>; 2],
        request: &Request<'_>,
    ) -> Result<Table<'a, K, C>, Halt> {
        // The left side is the one with a chain, or else the larger one. Only its chain can go on.
        if (left.chain.is_some(), left.len()) < (right.chain.is_some(), right.len()) {
            std::mem::swap(&mut left, &mut right);
        }
        Chain::resolve(&mut right.chain, &mut right.rows.counts);
        let flipped = left.len() >= self.run.tuning.flipped_left_rows
            && right.len() <= self.run.tuning.flipped_right_rows;
        let join_plan = JoinPlan::new(self.run.plan, [&left, &right], request, flipped);
        if join_plan.loops.iter().any(|step| !step.watched.is_empty()) {
            self.run.budget.reporter().note_path(Path::Sealing);
        }
        let index = Index::new(&join_plan, &left.rows.keys, &right.rows, self.run.tuning.scanned_rows);
        self.run.afford(0, right.rows.bytes() + 4 * left.len(), right.len())?;

        // A joined count is a sum of products of a left and a right count. With 5 and 3 bits on the sides, and at most
        // 4 pairs in a row, it is below 4 * 2^5 * 2^3 and has 10 bits. Right counts of one bit are all 1, and add none.
        let growth =
            right.rows.counts.bits + join_plan.merge_bits.min(bits::width(index.pairs as u64)) as usize;
        if left.chain.as_ref().is_some_and(|chain| !chain.fits(left.rows.counts.bits + growth)) {
            Chain::resolve(&mut left.chain, &mut left.rows.counts);
        }
        let counts = match left.chain {
            _ if self.run.is_recording() => Counts::default(),
            Some(_) => left.rows.counts.like(),
            None => Counts::new(left.rows.counts.bits + growth - usize::from(right.rows.counts.bits == 1)),
        };
        let new_worker = |dense| Worker::new(self.run, &join_plan, &left.rows, &index, counts.like(), dense);
        let Worker { rows, loops, mut links, .. } =
            self.run_workers(&left, &join_plan, &index, new_worker).await?;

        let step = self.run.record(|| {
            let cost = |[a, b, _]: [u32; 3]| left.rows.cost(a as usize).plus(&right.rows.cost(b as usize));
            if rows.costs.is_some() {
                links.retain(|&link| cost(link) == rows.cost(link[2] as usize));
            }
            Step::Join { sides: [left.step, right.step], rows: rows.len(), links }
        })?;
        let computed = join_plan.loops.iter().zip(loops).filter(|(step, _)| step.kept);
        let computed = computed.map(|(step, worker)| (step.item, Arc::new(worker.functions.seal())));
        let functions = computed.chain(join_plan.inherited.iter().cloned()).collect();
        let filtered = request.thorough;
        let memory = self.run.budget.reservation();
        let mut table =
            Table { scope: join_plan.scope, rows, functions, chain: left.chain, filtered, step, memory };
        if request.transformed.is_empty() {
            self.run.finish_table(&mut table)?;
        }
        Ok(table)
    }

    async fn run_workers<'j>(
        &self,
        left: &Table<'a, K, C>,
        join_plan: &JoinPlan<'a, K>,
        index: &Index<'j, K, C>,
        new_worker: impl Fn(Option<usize>) -> Worker<'a, 'j, K, C>,
    ) -> Result<Worker<'a, 'j, K, C>, Halt>
    where
        'a: 'j,
    {
        let effort = index.pairs * if join_plan.loops.is_empty() { 1 } else { 4 };
        let pool = self.run.budget.pool(effort >= self.run.tuning.threaded_pairs && self.run.may_use_threads);
        let threads = pool.map_or(1, |pool| pool.threads().min(2 * effort / self.run.tuning.threaded_pairs));
        let dense = join_plan.dense_size(self.run.dense_keys(index.pairs / threads));
        // Turns must end on time, so this reckons with pairs that take operations on large functions.
        let worst_effort = index.pairs * if join_plan.loops.is_empty() { 1 } else { 32 };
        if pool.is_none() && worst_effort <= 8 * self.run.tuning.partition_rows {
            let mut worker = new_worker(dense);
            worker.join_rows(&(0..left.len() as u32).collect::<SmallVec<[u32; 64]>>())?;
            worker.report()?;
            return Ok(worker);
        }

        let is_hashed = join_plan.merge_bits > 0 && dense.is_none();
        let partitions =
            if threads > 1 || is_hashed { self.partitions(left, join_plan, index, threads) } else { None };
        let disjoint = partitions.is_some();
        let tasks = partitions.unwrap_or_else(|| runs_of_rows(left.len(), threads));
        let queue = Queue {
            tasks,
            disjoint,
            taken: AtomicUsize::new(0),
            stride: (STRIDE_PARTITIONS * self.run.tuning.partition_rows * left.len())
                .div_ceil(worst_effort.max(1))
                .max(1),
        };
        // This thread makes and drops all workers, for the allocator is slow to reuse what another thread has freed.
        let mut workers: Vec<_> = (0..threads).map(|_| new_worker(dense)).collect();
        match pool {
            Some(pool) => {
                let mut lanes = Vec::new();
                for worker in &mut workers {
                    lanes.push(self.work_off(&queue, worker));
                }
                pool.run_all(lanes).await?;
                pool.stay_awake();
            }
            None => self.work_off(&queue, &mut workers[0]).await?,
        }
        workers.sort_by_key(|worker| worker.rows.len());
        let mut largest = workers.pop().expect("there is a thread");
        let may_merge = !disjoint && join_plan.merge_bits > 0;
        for other in workers {
            largest.absorb(other, may_merge)?;
        }
        Ok(largest)
    }

    /// Takes tasks until none is left, and pauses between two strides when the turn is over.
    async fn work_off(&self, queue: &Queue, worker: &mut Worker<'a, '_, K, C>) -> Result<(), Halt> {
        loop {
            let task = queue.taken.fetch_add(1, Ordering::Relaxed);
            if task >= queue.tasks.len() {
                return worker.report();
            } else if queue.disjoint {
                worker.start_partition();
            }
            for rows in queue.tasks[task].chunks(queue.stride) {
                if let Err(halt) = worker.join_rows(rows) {
                    queue.taken.store(queue.tasks.len(), Ordering::Relaxed);
                    return Err(halt);
                }
                self.run.budget.pause_if_due().await;
            }
        }
    }

    /// The left rows in partitions, unless there is nothing to merge or the stable bits do not spread the work over
    /// the threads.
    fn partitions(
        &self,
        left: &Table<'a, K, C>,
        join_plan: &JoinPlan<'a, K>,
        index: &Index<'_, K, C>,
        threads: usize,
    ) -> Option<Lists<u32>> {
        let plan = self.run.plan;
        let wanted = (index.pairs / self.run.tuning.partition_rows)
            .clamp(2, 1 << 12)
            .min(2 * left.len())
            .next_power_of_two();
        // The items forgotten last made the partitions of the join before too, so the rows are nearly in order.
        let is_bits = |item: &u32| !matches!(plan.item(*item), Item::Inner { .. } | Item::InnerFlag { .. });
        let mut items: Vec<u32> = left.scope.iter().map(|column| column.item).filter(is_bits).collect();
        let all_states: f32 = items.iter().map(|&item| plan.network.weights[item as usize].states).sum();
        let mut needed = (wanted as f32).log2() * (all_states / (left.len() as f32 + 1.0).log2()).max(1.0);
        items.retain(|&item| join_plan.stable.get(plan.field(item)) != 0);
        items.sort_unstable_by_key(|&item| std::cmp::Reverse(plan.homes[item as usize]));
        let mut mask = K::zero(plan.words);
        for item in items {
            if needed > 0.0 {
                mask.fill(plan.field(item));
            }
            needed -= plan.network.weights[item as usize].states;
        }

        if join_plan.merge_bits > 0 && mask.count_ones() > 0 {
            let task = |key: &K| (key.and(&mask).digest() >> 32) as usize & (2 * wanted - 1);
            let tasks = Lists::grouped(2 * wanted, left.rows.keys.iter().map(task).zip(0..));
            let pairs = |rows: &[u32]| rows.iter().map(|&row| index.span(row as usize).len()).sum::<usize>();
            if threads == 1 || tasks.iter().all(|rows| pairs(rows) <= index.pairs / threads) {
                return Some(tasks);
            }
        }
        None
    }
}

/// Tasks of consecutive rows, 32 for each thread.
fn runs_of_rows(rows: usize, threads: usize) -> Lists<u32> {
    let length = rows.div_ceil(32 * threads).max(1);
    (0..rows).step_by(length).map(|start| start as u32..rows.min(start + length) as u32).collect()
}

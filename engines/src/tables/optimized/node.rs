//! The table of one node: joins its *pieces*, the children's tables and the local ones, two at a time, and
//! forgets each item in the first join after which no other piece needs it.

use std::marker::PhantomData;

use smallvec::SmallVec;

use super::chain::Chain;
use super::join::Joiner;
use super::join_plan::Request;
use super::key::Key;
use super::local::LocalTables;
use super::run::{Mode, RootRow, Run};
use super::table::{Price, Table};
use super::view::describe;
use super::witnesses::Witnesses;
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::graph::Item;
use crate::tables::Tabled;
use crate::tables::traversal::{Algorithm, Traversal};

/// The best pair is sought among this many of the smallest pieces.
const CANDIDATES: usize = 8;

/// Makes the table of each node.
pub struct NodeTables<'a, K, C> {
    run: Run<'a>,
    witnesses: Witnesses<K>,
    prices: PhantomData<C>,
}

impl<'a, K: Key, C: Price> Algorithm for NodeTables<'a, K, C> {
    type Table = Table<'a, K, C>;

    fn note_progress(&self, done: f64, budget: &Budget) {
        match self.run.gauge {
            Some(gauge) => gauge.note_progress(done),
            None => budget.reporter().advance(done),
        }
    }

    async fn table(&self, node: usize, mut pieces: Vec<Self::Table>) -> Result<Self::Table, Halt> {
        let plan = self.run.plan;
        let local = LocalTables::new(&self.run);
        local.add_to(node, &mut pieces).await?;
        let leaving = &plan.tree.forgotten[node];
        let variables = leaving.iter().filter(|&&item| matches!(plan.item(item), Item::Variable));
        let mut pending: SmallVec<[u32; 16]> =
            variables.flat_map(|&item| &plan.clauses[item as usize]).copied().collect();
        if pieces.len() == 1 && !leaving.is_empty() {
            pieces.push(local.unit()?);
        }

        while pieces.len() > 1 {
            let sides = self.take_cheapest_pair(&mut pieces);
            let joined = |item: u32| sides.iter().any(|side| side.has(item));
            let mut clauses: SmallVec<[u32; 16]> = SmallVec::new();
            pending.retain(|&mut clause| {
                let covered = plan.covers(clause, joined);
                if covered {
                    clauses.push(clause);
                }
                !covered
            });
            let is_needed = |item: u32| {
                pieces.iter().any(|piece| piece.has(item))
                    || pending.iter().any(|&clause| !plan.covers(clause, |other| other != item))
            };
            // A value waits for its sum, which may be the first to tell it. A loop atom waits for the flags whose clauses may
            // have it as a head.
            let is_done = |&item: &u32| match plan.item(item) {
                Item::Value { sum: Some(sum) } => {
                    (joined(item) || joined(sum)) && !is_needed(item) && !is_needed(sum)
                }
                Item::Inner { .. }
                    if leaving.iter().any(|&flag| plan.network.holds_heads(flag) && is_needed(flag)) =>
                {
                    false
                }
                _ => joined(item) && !is_needed(item),
            };
            let forget: SmallVec<[u32; 8]> = leaving.iter().copied().filter(is_done).collect();
            let thorough = sides[0].len() * sides[1].len() >= self.run.tuning.thorough_pairs;
            let request = Request {
                node,
                clauses: &clauses,
                forget: &forget,
                thorough,
                last: pieces.is_empty(),
                transformed: &[],
            };
            pieces.push(Joiner::new(&self.run).join(sides, &request).await?);
        }

        let mut table = pieces.pop().expect("a node has a child or a local table");
        self.witnesses.visit(&self.run, node, &mut table)?;
        let rows = table.len();
        match self.run.mode {
            Mode::Describe(names) => self.run.add_view(describe(plan, node, &table, names)),
            _ => Chain::maintain(&mut table.chain, &mut table.rows.counts, rows, self.run.tuning),
        }
        Ok(table)
    }
}

impl<'a, K: Key, C: Price> NodeTables<'a, K, C> {
    pub fn new(run: Run<'a>, witnesses: Witnesses<K>) -> Self {
        NodeTables { run, witnesses, prices: PhantomData }
    }

    pub fn into_witnesses(self) -> Witnesses<K> {
        self.witnesses
    }

    /// Makes all tables, from the leaves to the root.
    pub async fn traverse(&self) -> Result<Tabled, Halt> {
        let Run { plan, may_use_threads, budget, tuning, .. } = self.run;
        let effort = plan.work.iter().sum::<f64>() + 100.0 * plan.tree.len() as f64;
        let threaded = may_use_threads && effort >= tuning.threaded_work;
        let root = match Traversal::new(&plan.tree, &plan.work, budget).run(self, budget.pool(threaded)).await
        {
            Ok(mut root) if root.len() > 0 => {
                Chain::resolve(&mut root.chain, &mut root.rows.counts);
                Some(RootRow { cost: root.rows.cost(0).into(), limbs: root.rows.counts.row(0).to_vec() })
            }
            Ok(_) | Err(Halt::Empty) => None,
            Err(_) if plan.network.theory.is_contradictory() => None,
            Err(halt) => return Err(halt),
        };
        Ok(self.run.result(root))
    }
    /// Takes out the two pieces whose join looks smallest, so that small tables meet a large one only once.
    fn take_cheapest_pair(&self, pieces: &mut Vec<Table<'a, K, C>>) -> [Table<'a, K, C>; 2] {
        let mut cheapest = [0, 1];
        if pieces.len() > 2 {
            pieces.sort_by_key(|piece| piece.len() * piece.rows.counts.limbs.max(1));
            let mut least = f64::INFINITY;
            for second in 1..pieces.len().min(CANDIDATES) {
                for first in 0..second {
                    let estimate = self.estimate(&pieces[first], &pieces[second]);
                    if estimate < least {
                        least = estimate;
                        cheapest = [first, second];
                    }
                }
            }
        }
        let [first, second] = cheapest;
        [pieces.swap_remove(second), pieces.swap_remove(first)]
    }

    /// About how long a join takes, if the rows are spread evenly over the values of the shared variables.
    fn estimate(&self, left: &Table<'a, K, C>, right: &Table<'a, K, C>) -> f64 {
        let shared = left
            .scope
            .iter()
            .map(|column| column.item)
            .filter(|&item| self.run.plan.is_equated(item) && right.has(item));
        let values: f64 = shared.map(|item| self.run.plan.domain(item) as f64).product();
        let rows = left.len() as f64;
        let others = right.len() as f64;
        let limbs = left.rows.counts.limbs + right.rows.counts.limbs;
        rows * others / values.min(rows).min(others) * (1.0 + limbs as f64 / 32.0)
    }
}

//! The table of one node: joins its *pieces*, the children's tables and the local ones, two at a time, and
//! forgets each item in the first join after which no other piece needs it.

use smallvec::SmallVec;

use super::Run;
use super::chain::Chain;
use super::key::Key;
use super::local::Chunk;
use super::recipe::Request;
use super::table::{Price, Table};
use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::graph::Item;
use crate::tables::traversal::Algorithm;

/// The best pair is sought among this many of the smallest pieces.
const CANDIDATES: usize = 8;

impl<'a, K: Key, C: Price> Algorithm for Run<'a, K, C> {
    type Table = Table<'a, K, C>;

    fn note_progress(&self, done: f64, budget: &Budget) {
        match self.gauge {
            Some(gauge) => gauge.note_progress(done),
            None => budget.reporter().advance(done),
        }
    }

    async fn table(&self, node: usize, mut pieces: Vec<Self::Table>) -> Result<Self::Table, Halt> {
        let plan = self.plan;
        self.add_local_tables(node, &mut pieces)?;
        let leaving = &plan.tree.forgotten[node];
        let variables = leaving.iter().filter(|&&item| matches!(plan.item(item), Item::Variable));
        let mut pending: SmallVec<[u32; 16]> =
            variables.flat_map(|&item| &plan.clauses[item as usize]).copied().collect();
        if pieces.len() == 1 && !leaving.is_empty() {
            pieces.push(self.local_table(Chunk::default())?);
        }

        while pieces.len() > 1 {
            let sides = self.take_cheapest_pair(&mut pieces);
            let joined = |item: u32| sides.iter().any(|side| side.has(item));
            let mut clauses: SmallVec<[u32; 16]> = SmallVec::new();
            pending.retain(|&mut clause| {
                let covered = plan.covers(clause, joined);
                clauses.extend(covered.then_some(clause));
                !covered
            });
            let is_needed = |item: u32| {
                pieces.iter().any(|piece| piece.has(item))
                    || pending.iter().any(|&clause| !plan.covers(clause, |other| other != item))
            };
            let is_done = |&item: &u32| match plan.item(item) {
                Item::Sum { tally } | Item::Guess { tally } => {
                    let tally = &plan.network.tallies[tally as usize];
                    !is_needed(tally.sum) && !tally.guess.is_some_and(is_needed)
                }
                Item::Inner { .. }
                    if leaving.iter().any(|&flag| plan.network.holds_heads(flag) && is_needed(flag)) =>
                {
                    false
                }
                _ => !is_needed(item),
            };
            let forget: SmallVec<[u32; 8]> =
                leaving.iter().copied().filter(|&item| joined(item)).filter(is_done).collect();
            let thorough = sides[0].len() * sides[1].len() >= self.tuning.thorough_pairs;
            let request = Request {
                node,
                clauses: &clauses,
                forget: &forget,
                thorough,
                last: pieces.is_empty(),
                transformed: &[],
            };
            pieces.push(self.join(sides, &request).await?);
        }

        let mut table = pieces.pop().expect("a node has a child or a local table");
        self.filter_witnesses(node, &mut table)?;
        let rows = table.len();
        match &self.views {
            Some((names, views)) => {
                views.lock().expect("no panic under the lock").push(self.describe(node, &table, names))
            }
            None => Chain::maintain(&mut table.chain, &mut table.rows.counts, rows, self.tuning),
        }
        Ok(table)
    }
}

impl<'a, K: Key, C: Price> Run<'a, K, C> {
    /// Takes out the two pieces whose join looks smallest, so that small tables meet a large one only once.
    fn take_cheapest_pair(&self, pieces: &mut Vec<Table<'a, K, C>>) -> [Table<'a, K, C>; 2] {
        let (mut first, mut second) = (0, 1);
        if pieces.len() > 2 {
            pieces.sort_by_key(|piece| piece.len() * piece.rows.counts.limbs.max(1));
            let pairs = (1..pieces.len().min(CANDIDATES))
                .flat_map(|second| (0..second).map(move |first| (first, second)));
            let costs =
                pairs.map(|(first, second)| (self.estimate(&pieces[first], &pieces[second]), first, second));
            (_, first, second) = costs.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are two pieces");
        }
        [pieces.swap_remove(second), pieces.swap_remove(first)]
    }

    /// About how long a join takes, if the rows are spread evenly over the values of the shared variables.
    fn estimate(&self, left: &Table<'a, K, C>, right: &Table<'a, K, C>) -> f64 {
        let shared = left
            .scope
            .iter()
            .map(|column| column.item)
            .filter(|&item| self.plan.is_equated(item) && right.has(item));
        let values: f64 = shared.map(|item| self.plan.domain(item) as f64).product();
        let (rows, others) = (left.len() as f64, right.len() as f64);
        let limbs = left.rows.counts.limbs + right.rows.counts.limbs;
        rows * others / values.min(rows).min(others) * (1.0 + limbs as f64 / 32.0)
    }
}

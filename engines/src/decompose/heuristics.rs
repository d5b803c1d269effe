//! The portfolio of heuristics. It follows the [`schedule`], and keeps the order that predicts the least work.

use std::time::Duration;

use fastrand::Rng;

use super::Bags;
use super::core::Core;
use super::schedule::{self, Attempt};
use super::{Candidate, Decomposition, anneal, greedy, sweeps, turns_of};
use crate::Result;
use crate::base::budget::Budget;
use crate::base::tuning::{FlowCutter, Tuning};
use crate::graph::Graph;

/// The first run of min-fill gives up after this effort, and so much more for each vertex of each clique.
const FIRST_EFFORT: u64 = 2_000_000;
const FIRST_EFFORT_PER_ENTRY: u64 = 200;

/// A sweep is far behind if it predicts this many times the work of the best order.
const HOPELESS_SWEEP: f64 = 30.0;

/// The share of the predicted work that may go into a better order, and that share once the search is stuck.
const SHARE: f64 = 0.25;
const SHARE_WHEN_STUCK: f64 = 0.05;

/// FlowCutter cannot be interrupted, so no call may take longer than a user would wait after Ctrl-C.
const LONGEST_FLOW_CUTTER: Duration = Duration::from_millis(400);

/// On a larger graph, FlowCutter uses up its time before its first good candidate.
const FLOW_CUTTER_EDGES: usize = 100_000;

/// A search for a good order that can be taken up again: cheap heuristics first, then ever longer ones.
pub(crate) struct Heuristics {
    core: Core,
    sizes: Vec<i64>,
    rng: Rng,
    flow_cutter: Option<FlowCutter>,
    best: Vec<u32>,
    /// An order that is wider than this cannot beat the best.
    widest: usize,
    /// The work that the best order predicts for the core.
    pub(crate) work: f64,
    effort: u64,
    /// The number of the next attempt in the schedule.
    attempts: usize,
    /// When the work last fell by a tenth.
    last_gain: Gain,
}

struct Gain {
    effort: u64,
    work: f64,
}

impl Heuristics {
    pub(crate) async fn new(graph: &Graph, seed: u64, tuning: &Tuning, budget: &Budget) -> Result<Self> {
        let core = Core::of(graph);
        let sizes =
            core.graph.weights.iter().map(|weight| (weight.states * 4.0).round().max(1.0) as i64).collect();
        let rng = Rng::with_seed(seed);
        let mut heuristics = Heuristics {
            core,
            sizes,
            rng,
            flow_cutter: tuning.flow_cutter,
            best: Vec::new(),
            widest: usize::MAX,
            work: f64::INFINITY,
            effort: 0,
            attempts: 0,
            last_gain: Gain { effort: 0, work: f64::INFINITY },
        };
        heuristics.attempt(budget).await?;
        Ok(heuristics)
    }

    /// Goes on until the effort reaches `limit`, or more of it would not pay. Returns true for the latter.
    /// `row_effort` is what a predicted row is expected to cost.
    pub(crate) async fn improve(&mut self, limit: u64, row_effort: f64, budget: &Budget) -> Result<bool> {
        while self.is_worth_more(row_effort) {
            if self.effort >= limit {
                return Ok(false);
            }
            budget.pause_if_due().await;
            budget.check()?;
            self.attempt(budget).await?;
        }
        Ok(true)
    }

    /// The effort may be a share of the predicted work: a smaller one once it has tripled without a real gain.
    fn is_worth_more(&self, row_effort: f64) -> bool {
        let is_stuck = self.attempts > schedule::QUICK_ATTEMPTS && self.effort > 3 * self.last_gain.effort;
        let share = if is_stuck { SHARE_WHEN_STUCK } else { SHARE };
        (self.effort as f64) < self.work * row_effort * share && self.core.graph.cliques.len() > 1
    }

    /// The best order of the whole graph so far.
    pub(crate) fn order(&self) -> Vec<u32> {
        let core = self.best.iter().map(|&vertex| self.core.vertices[vertex as usize]);
        self.core.peeled.iter().copied().chain(core).collect()
    }

    /// Runs the next heuristic. `pass` is the effort of one pass over the graph.
    async fn candidate(&mut self, pass: u64, budget: &Budget) -> Result<Candidate> {
        let Core { graph, adjacency, .. } = &self.core;
        // Each long attempt adds a third to the effort so far.
        let long = (self.effort / 3).max(4 * pass);
        let rng = &mut self.rng;
        Ok(match schedule::attempt(self.attempts, long, self.flow_cutter.is_some()) {
            Attempt::MinFill => {
                let limit = FIRST_EFFORT + FIRST_EFFORT_PER_ENTRY * graph.cliques.items().len() as u64;
                greedy::min_fill(adjacency, &self.sizes, 0.0, rng, limit, budget).await?
            }
            Attempt::NoisyMinFill { noise } => {
                greedy::min_fill(adjacency, &self.sizes, noise, rng, 2 * self.effort, budget).await?
            }
            Attempt::Sweep { thrift } => {
                let mut starts = sweeps::far_ends(adjacency, rng);
                if self.attempts > schedule::FIRST_SWEEP && graph.has_discounts() {
                    starts = sweeps::with_side(adjacency, starts);
                }
                Candidate { order: sweeps::sweep(adjacency, &starts, thrift), effort: 3 * pass }
            }
            Attempt::MaximumCardinality => {
                let starts = sweeps::far_ends(adjacency, rng);
                Candidate { order: sweeps::maximum_cardinality(adjacency, &starts, rng), effort: pass }
            }
            Attempt::Anneal => {
                Candidate { order: anneal::anneal(graph, &self.best, long, rng, budget).await?, effort: long }
            }
            Attempt::FlowCutter => {
                let time = Duration::from_nanos(4 * long).min(LONGEST_FLOW_CUTTER);
                let flow_cutter = self.flow_cutter.filter(|_| graph.edge_bound() <= FLOW_CUTTER_EDGES);
                let seed = rng.u64(..);
                let found = flow_cutter.and_then(|cut| cut(graph.vertex_count(), graph.edges(), seed, time));
                let order = found.and_then(|(bags, edges)| Bags { bags, edges }.order(graph).ok());
                let start = order.unwrap_or_else(|| self.best.clone());
                let order = anneal::anneal(graph, &start, long / 2, rng, budget).await?;
                Candidate { order, effort: long / 2 + time.as_nanos() as u64 / 4 }
            }
        })
    }

    async fn attempt(&mut self, budget: &Budget) -> Result<()> {
        let pass = 16 * (self.core.graph.cliques.items().len() + self.core.graph.vertex_count()) as u64;
        let before = budget.effort();
        let Candidate { order, effort } = self.candidate(pass, budget).await?;
        let graph = &self.core.graph;
        let tree = Decomposition::eliminate_within(graph.cliques.iter(), &turns_of(&order), self.widest);
        let work = tree.as_ref().map_or(f64::INFINITY, |tree| tree.work_on(graph).iter().sum());
        let effort = effort + pass + tree.as_ref().map_or(0, |tree| 2 * tree.separators.items().len() as u64);
        self.effort += effort;
        // The long heuristics have booked their effort on the way.
        budget.spend(effort.saturating_sub(budget.effort() - before))?;
        // Where the first sweep is far behind, the graph is not long and even, and the next two would be too.
        if self.attempts == schedule::FIRST_SWEEP && work > HOPELESS_SWEEP * self.work {
            self.attempts = schedule::AFTER_FIRST_SWEEPS;
        } else {
            self.attempts += 1;
        }
        if work < 0.9 * self.last_gain.work {
            self.last_gain = Gain { effort: self.effort, work };
        }
        if let Some(tree) = tree
            && work < self.work
        {
            self.widest = 2 * tree.width() + 16;
            // The same order subtree by subtree, which keeps what walks it in the cache.
            self.best = tree.forgotten.items().to_vec();
            self.work = work;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::pause::finish;
    use crate::decompose::tests::{grid, width_of};

    #[test]
    fn each_attempt_of_the_schedule_keeps_a_valid_order_that_is_no_worse() {
        let graph = grid(7, 12);
        let budget = Budget::new(&Default::default());
        let tuning = Tuning { flow_cutter: Some(|_, _, _, _| None), ..Tuning::default() };
        let mut heuristics = finish(Heuristics::new(&graph, 1, &tuning, &budget)).unwrap();
        while heuristics.attempts <= 16 {
            if heuristics.attempts == 16 {
                // So much effort makes the next attempt long enough for FlowCutter.
                heuristics.effort = 61_000_000;
                assert_eq!(schedule::attempt(16, heuristics.effort / 3, true), Attempt::FlowCutter);
            }
            let before = heuristics.work;
            finish(heuristics.attempt(&budget)).unwrap();
            assert!(heuristics.work <= before);
            assert!((7..=12).contains(&width_of(&graph, &heuristics.order())));
        }
    }
}

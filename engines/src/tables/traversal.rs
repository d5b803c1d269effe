//! The one bottom-up walk that every table algorithm shares. It never recurses, frees a child's table as soon
//! as the parent has it, and gives independent subtrees to different threads.

use std::ops::RangeInclusive;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use crate::base::budget::Budget;
use crate::base::halt::Halt;
use crate::base::pool::Pool;
use crate::decompose::Decomposition;

/// How to get a node's table from those of its children.
pub(super) trait Algorithm: Sync {
    type Table: Send;

    fn table(
        &self,
        node: usize,
        children: Vec<Self::Table>,
    ) -> impl Future<Output = Result<Self::Table, Halt>> + Send;

    /// Hears the share of the predicted work that lies in finished nodes.
    fn note_progress(&self, done: f64, budget: &Budget) {
        budget.reporter().advance(done);
    }
}

/// The subtrees that threads take have at most one in this many of the nodes.
const TASKS: usize = 64;

/// The predicted work of all nodes together, in the units of [`Traversal::shares`].
const WHOLE: u64 = 1 << 50;

pub(super) struct Traversal<'a> {
    tree: &'a Decomposition,
    /// The predicted work of each node.
    shares: Vec<u64>,
    done: AtomicU64,
    budget: &'a Budget,
}

/// What the threads of one traversal share. Each takes a small subtree, and then climbs from its root for as long
/// as it is the last child to finish.
struct Climb<T> {
    /// The lowest node in the subtree of each node.
    firsts: Vec<usize>,
    parents: Vec<Option<usize>>,
    /// The roots of the small subtrees, and how many of them are taken.
    tasks: Vec<usize>,
    taken: AtomicUsize,
    /// For each node, its children that are not finished.
    waiting: Vec<AtomicUsize>,
    /// The tables that wait for their siblings.
    finished: Mutex<FxHashMap<usize, T>>,
    has_halted: AtomicBool,
}

impl<'a> Traversal<'a> {
    pub(super) fn new(tree: &'a Decomposition, work: &[f64], budget: &'a Budget) -> Self {
        let scale = WHOLE as f64 / work.iter().sum::<f64>();
        let shares = work.iter().map(|work| (work * scale) as u64).collect();
        Traversal { tree, shares, done: AtomicU64::new(0), budget }
    }

    /// The table of the root.
    pub(super) async fn run<A: Algorithm>(
        &self,
        algorithm: &A,
        pool: Option<&Pool>,
    ) -> Result<A::Table, Halt> {
        let Some(pool) = pool else { return self.subtree(algorithm, 0..=self.tree.root()).await };
        let climb = Climb::new(self.tree);
        let mut lanes = Vec::new();
        for _ in 0..pool.threads().min(climb.tasks.len()) {
            lanes.push(async {
                let outcome = self.climb(algorithm, &climb).await;
                climb.has_halted.fetch_or(outcome.is_err(), Ordering::Relaxed);
                outcome
            });
        }
        pool.run_all(lanes).await?;
        Ok(climb.take(self.tree.root()))
    }

    async fn subtree<A: Algorithm>(
        &self,
        algorithm: &A,
        nodes: RangeInclusive<usize>,
    ) -> Result<A::Table, Halt> {
        let (mut stack, mut unreported) = (Vec::new(), 0);
        for node in nodes {
            let children = stack.split_off(stack.len() - self.tree.children[node].len());
            stack.push(algorithm.table(node, children).await?);
            unreported += self.shares[node];
            if node % 256 == 0 || unreported > WHOLE >> 16 {
                self.advance(algorithm, std::mem::take(&mut unreported)).await?;
            }
        }
        self.advance(algorithm, unreported).await?;
        Ok(stack.pop().expect("a subtree has a root"))
    }

    async fn advance(&self, algorithm: &impl Algorithm, share: u64) -> Result<(), Halt> {
        let done = self.done.fetch_add(share, Ordering::Relaxed) + share;
        algorithm.note_progress(done as f64 / WHOLE as f64, self.budget);
        self.budget.pause_if_due().await;
        Ok(self.budget.check()?)
    }

    /// The work of one thread. It ends early if another has halted, whose halt is then the result of all.
    async fn climb<A: Algorithm>(&self, algorithm: &A, climb: &Climb<A::Table>) -> Result<(), Halt> {
        let goes_on = || !climb.has_halted.load(Ordering::Relaxed);
        while goes_on()
            && let Some(&root) = climb.tasks.get(climb.taken.fetch_add(1, Ordering::Relaxed))
        {
            let mut next = climb.finish(root, self.subtree(algorithm, climb.firsts[root]..=root).await?);
            while goes_on()
                && let Some(node) = next
            {
                let children =
                    self.tree.children[node].iter().map(|&child| climb.take(child as usize)).collect();
                next = climb.finish(node, algorithm.table(node, children).await?);
                self.advance(algorithm, self.shares[node]).await?;
            }
        }
        Ok(())
    }
}

impl<T> Climb<T> {
    fn new(tree: &Decomposition) -> Self {
        let (mut firsts, mut parents) = (Vec::<usize>::new(), vec![None; tree.len()]);
        for (node, children) in tree.children.iter().enumerate() {
            firsts.push(children.iter().map(|&child| firsts[child as usize]).min().unwrap_or(node));
            for &child in children {
                parents[child as usize] = Some(node);
            }
        }
        let is_small = |node: usize| node - firsts[node] <= tree.len() / TASKS;
        Climb {
            tasks: (0..tree.len())
                .filter(|&node| is_small(node) && !parents[node].is_some_and(is_small))
                .collect(),
            taken: 0.into(),
            waiting: tree.children.iter().map(|children| children.len().into()).collect(),
            finished: Mutex::default(),
            has_halted: false.into(),
            firsts,
            parents,
        }
    }

    /// Leaves the table of `node` for its parent. Returns that parent if it has all its children now.
    fn finish(&self, node: usize, table: T) -> Option<usize> {
        self.finished.lock().expect("no panic under the lock").insert(node, table);
        self.parents[node].filter(|&parent| self.waiting[parent].fetch_sub(1, Ordering::AcqRel) == 1)
    }

    fn take(&self, node: usize) -> T {
        self.finished.lock().expect("no panic under the lock").remove(&node).expect("the node is finished")
    }
}

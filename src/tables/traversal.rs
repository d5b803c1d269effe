//! The one bottom-up walk that every table algorithm shares. It never recurses, frees a child's table as soon
//! as the parent has it, and gives independent subtrees to different threads.

use std::ops::RangeInclusive;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::base::budget::{Budget, Halt, Pool};
use crate::decompose::Decomposition;

/// How to get a node's table from those of its children.
pub(super) trait Algorithm: Sync {
    type Table: Send;

    fn table(&self, node: usize, children: Vec<Self::Table>) -> Result<Self::Table, Halt>;

    /// Hears the share of the predicted work that lies in finished nodes.
    fn note_progress(&self, _done: f64) {}
}

/// The subtrees that threads take have at most this share of the nodes.
const TASKS: usize = 64;

pub(super) struct Traversal<'a> {
    tree: &'a Decomposition,
    /// The predicted work of each node, as its share of `PARTS`.
    shares: Vec<u64>,
    done: AtomicU64,
    failed: AtomicBool,
    budget: &'a Budget,
}

const PARTS: u64 = 1 << 50;

impl<'a> Traversal<'a> {
    pub(super) fn new(tree: &'a Decomposition, work: &[f64], budget: &'a Budget) -> Self {
        let scale = PARTS as f64 / work.iter().sum::<f64>();
        let shares = work.iter().map(|work| (work * scale) as u64).collect();
        Traversal { tree, shares, done: AtomicU64::new(0), failed: AtomicBool::new(false), budget }
    }

    /// The table of the root.
    pub(super) fn run<A: Algorithm>(&self, algorithm: &A, pool: Option<&Pool>) -> Result<A::Table, Halt> {
        match pool {
            Some(pool) => pool.run(|| self.in_parallel(algorithm))?,
            None => self.subtree(algorithm, 0..=self.tree.root()),
        }
    }

    fn subtree<A: Algorithm>(&self, algorithm: &A, nodes: RangeInclusive<usize>) -> Result<A::Table, Halt> {
        let (mut stack, mut unreported) = (Vec::new(), 0);
        for node in nodes {
            let children = stack.split_off(stack.len() - self.tree.children[node].len());
            stack.push(algorithm.table(node, children)?);
            unreported += self.shares[node];
            if node % 256 == 0 || unreported > PARTS >> 16 {
                self.advance(algorithm, std::mem::take(&mut unreported))?;
            }
        }
        self.advance(algorithm, unreported)?;
        Ok(stack.pop().expect("a subtree has a root"))
    }

    fn advance(&self, algorithm: &impl Algorithm, share: u64) -> Result<(), Halt> {
        let done = (self.done.fetch_add(share, Ordering::Relaxed) + share) as f64 / PARTS as f64;
        algorithm.note_progress(done);
        self.budget.advance(done);
        self.budget.check()?;
        if self.failed.load(Ordering::Relaxed) { Err(Halt::Abandoned) } else { Ok(()) }
    }

    /// Each task walks a small subtree, then climbs for as long as it is the last child to finish.
    fn in_parallel<A: Algorithm>(&self, algorithm: &A) -> Result<A::Table, Halt> {
        let tree = self.tree;
        let (mut firsts, mut parents) = (Vec::<usize>::new(), vec![None; tree.len()]);
        for (node, children) in tree.children.iter().enumerate() {
            firsts.push(children.iter().map(|&child| firsts[child as usize]).min().unwrap_or(node));
            children.iter().for_each(|&child| parents[child as usize] = Some(node));
        }
        let is_small = |node: usize| node - firsts[node] <= tree.len() / TASKS;
        let tasks: Vec<usize> =
            (0..tree.len()).filter(|&n| is_small(n) && !parents[n].is_some_and(is_small)).collect();
        let finished: Mutex<rustc_hash::FxHashMap<usize, A::Table>> = Mutex::default();
        let waiting: Vec<AtomicUsize> = tree.children.iter().map(|children| children.len().into()).collect();
        let lock = || finished.lock().expect("no panic while the lock is held");

        let climb = |mut node: usize| -> Result<(), Halt> {
            let mut table = self.subtree(algorithm, firsts[node]..=node)?;
            loop {
                lock().insert(node, table);
                match parents[node] {
                    Some(parent) if waiting[parent].fetch_sub(1, Ordering::AcqRel) == 1 => node = parent,
                    _ => return Ok(()),
                }
                let children =
                    tree.children[node].iter().filter_map(|&child| lock().remove(&(child as usize)));
                table = algorithm.table(node, children.collect())?;
                self.advance(algorithm, self.shares[node])?;
            }
        };
        let halts = tasks.into_par_iter().with_max_len(1).filter_map(|node| {
            let outcome = self.advance(algorithm, 0).and_then(|()| climb(node));
            outcome.err().inspect(|_| self.failed.store(true, Ordering::Relaxed))
        });
        match halts.reduce_with(Halt::graver) {
            Some(halt) => Err(halt),
            None => Ok(lock().remove(&tree.root()).expect("the last task reaches the root")),
        }
    }
}

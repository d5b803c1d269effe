//! Which arrays are multiplied, two at a time.
//!
//! Invariant: each leaf is below the root once, and an axis is summed out by the first step that has all its leaves below it.
//! So the total is right whatever the order, and the decomposition only keeps the arrays small.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

use smallvec::SmallVec;

use super::array::{Axes, Axis, union, volume};
use super::leaves::Leaves;
use crate::base::lists::Lists;
use crate::decompose::Decomposition;
use crate::graph::Network;
use crate::theory::{Job, Lit};

/// The effort of a product in the kernel, of a cell of a leaf, and of a step however small.
pub(super) const PRODUCT_EFFORT: f64 = 0.125;
pub(super) const LEAF_CELL_EFFORT: f64 = 4.0;
pub(super) const STEP_EFFORT: f64 = 80.0;

/// The shares of many queries take this many times the effort of the total.
const WAY_BACK: f64 = 3.5;

/// A partner for the smallest array is sought among this many of the next.
const CANDIDATES: usize = 8;

/// A binary tree of arrays. The first are the leaves, each step comes after its sides, and the last is the root.
pub(crate) struct Contraction {
    pub(super) network: Arc<Network>,
    pub(super) leaves: Leaves,
    pub(super) steps: Vec<Step>,
    effort: f64,
}

pub(super) struct Step {
    /// The one whose making takes more memory is first. A step with one side only sums.
    pub(super) sides: SmallVec<[usize; 2]>,
    pub(super) axes: Axes,
    /// The most cells that are held at once to make it.
    peak: f64,
}

/// An array that no step has taken yet. They are ordered by size, and equal scopes are neighbours.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    volume_bits: u64,
    axes: Axes,
    /// The newest is first, so that many of one scope are multiplied in a chain, which holds the fewest at once.
    array: Reverse<usize>,
    /// For each axis, how many of its leaves are below.
    met: SmallVec<[u32; 4]>,
}

impl Contraction {
    /// `homes` has the node of `tree` that forgets each item. Only the solutions with the `fixed` literals count.
    pub(in crate::tables) fn new(
        network: Arc<Network>,
        tree: &Decomposition,
        homes: &[u32],
        fixed: &[Lit],
    ) -> Self {
        let leaves = Leaves::new(&network, homes, fixed);
        let mut occurrences = vec![0; leaves.axis_count];
        for axis in leaves.list.iter().flat_map(|leaf| &leaf.axes) {
            occurrences[axis.id as usize] += 1;
        }
        let nodes = leaves.list.iter().enumerate().map(|(array, leaf)| (leaf.node as usize, array));
        let at_node = Lists::grouped(tree.len(), nodes);
        let effort = leaves.list.iter().map(|leaf| STEP_EFFORT + LEAF_CELL_EFFORT * volume(&leaf.axes)).sum();
        let mut plan = Contraction { network, leaves, steps: Vec::new(), effort };

        let mut stack: Vec<Option<Piece>> = Vec::new();
        for node in 0..tree.len() {
            let children = stack.drain(stack.len() - tree.children[node].len()..).flatten();
            let own = at_node[node].iter().map(|&array| {
                let axes = plan.leaves.list[array].axes.clone();
                Piece {
                    volume_bits: volume(&axes).to_bits(),
                    met: smallvec::smallvec![1; axes.len()],
                    axes,
                    array: Reverse(array),
                }
            });
            let mut pieces: BTreeSet<Piece> = children.chain(own).collect();
            while pieces.len() > 1
                && let Some(smallest) = pieces.pop_first()
            {
                let joint = |other: &Piece| {
                    let new = smallest.axes.iter().filter(|axis| !other.axes.contains(axis));
                    new.fold(f64::from_bits(other.volume_bits), |all, axis| all * f64::from(axis.size))
                        .to_bits()
                };
                let best =
                    pieces.iter().take(CANDIDATES).min_by_key(|other| joint(other)).map(|other| other.array);
                let partner = pieces.extract_if(.., |other| Some(other.array) == best).next();
                pieces.insert(plan.add_step([Some(smallest), partner], &occurrences));
            }
            stack.push(pieces.pop_first());
        }
        // A leaf that has met no other still has its axes.
        plan.add_step([stack.pop().flatten(), None], &occurrences);
        plan
    }

    fn add_step(&mut self, sides: [Option<Piece>; 2], occurrences: &[u32]) -> Piece {
        let all = union(&sides.each_ref().map(|side| side.as_ref().map_or(&[][..], |side| &side.axes)));
        let met = |axis: &Axis| -> u32 {
            sides
                .iter()
                .flatten()
                .filter_map(|side| Some(side.met[side.axes.binary_search(axis).ok()?]))
                .sum()
        };
        let open = all
            .iter()
            .map(|axis| (*axis, met(axis)))
            .filter(|&(axis, met)| met < occurrences[axis.id as usize]);
        let (axes, met): (Axes, _) = open.unzip();
        self.effort += STEP_EFFORT + PRODUCT_EFFORT * volume(&all);

        let mut sides: SmallVec<[usize; 2]> = sides.iter().flatten().map(|side| side.array.0).collect();
        let surplus = |array: usize| self.peak(array) - volume(self.axes(array));
        sides.sort_by(|&a, &b| surplus(b).total_cmp(&surplus(a)));
        let (mut held, mut peak) = (0.0, 0f64);
        for &side in &sides {
            peak = peak.max(held + self.peak(side));
            held += volume(self.axes(side));
        }
        self.steps.push(Step { sides, axes: axes.clone(), peak: peak.max(held + volume(&axes)) });
        Piece { volume_bits: volume(&axes).to_bits(), axes, met, array: Reverse(self.root()) }
    }

    pub(super) fn root(&self) -> usize {
        self.leaves.list.len() + self.steps.len() - 1
    }

    /// `None` for a leaf.
    pub(super) fn step(&self, array: usize) -> Option<&Step> {
        array.checked_sub(self.leaves.list.len()).map(|step| &self.steps[step])
    }

    pub(super) fn axes(&self, array: usize) -> &[Axis] {
        self.step(array).map_or_else(|| &self.leaves.list[array].axes, |step| &step.axes)
    }

    fn peak(&self, array: usize) -> f64 {
        self.step(array).map_or_else(|| volume(self.axes(array)), |step| step.peak)
    }

    /// About the memory that a run takes.
    pub(crate) fn bytes(&self, job: Job<'_>) -> f64 {
        let all = || 8.0 * self.steps.iter().map(|step| volume(&step.axes)).sum::<f64>();
        match job.weighing.map_or(0, |weighing| weighing.queries.len()) {
            0 => self.peak_bytes(),
            1 => 1.5 * self.peak_bytes(),
            _ => all().min((2.0 + job.tuning.kept_peaks) * self.peak_bytes()),
        }
    }

    /// The memory that the total takes.
    pub(super) fn peak_bytes(&self) -> f64 {
        8.0 * self.peak(self.root())
    }

    pub(super) fn largest_array(&self) -> usize {
        self.steps.iter().map(|step| volume(&step.axes) as usize).max().unwrap_or(1)
    }

    /// What a run will take.
    pub(crate) fn effort(&self, job: Job<'_>) -> f64 {
        let queries = job.weighing.map_or(0, |weighing| weighing.queries.len());
        self.effort * (queries as f64).clamp(1.0, WAY_BACK)
    }
}

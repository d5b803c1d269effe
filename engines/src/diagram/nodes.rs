//! Binary decision diagrams, and the zero-suppressed ones of their minimal models (Rauzy, "New algorithms for fault trees
//! analysis", 1993).
//!
//! They are our own because an engine must be able to pause. An operation stops when its steps run out, and what it has worked out
//! stays in the memo, so that the same call goes on from there.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A function, or a family of sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Node(u32);

/// As families, these are the empty one and that of just the empty set.
pub(super) const FALSE: Node = Node(0);
pub(super) const TRUE: Node = Node(1);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Branch {
    /// The variable. The root has the lowest, and the constants have the number of variables.
    pub(super) level: u32,
    pub(super) low: Node,
    pub(super) high: Node,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Choose(Node, Node, Node),
    Minimal(Node),
    Without(Node, Node),
}

pub(super) struct Nodes {
    branches: IndexSet<Branch, FxBuildHasher>,
    memo: FxHashMap<Operation, Node>,
    pub(super) steps_left: u64,
}

impl Node {
    /// A node comes after those below it.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Nodes {
    pub(super) fn new(level_count: u32) -> Self {
        let constants = [FALSE, TRUE].map(|own| Branch { level: level_count, low: own, high: own });
        Nodes { branches: constants.into_iter().collect(), memo: FxHashMap::default(), steps_left: 0 }
    }

    /// A table that grows is there one and a half times for a moment.
    pub(super) fn bytes(&self) -> usize {
        50 * self.branches.capacity() + 35 * self.memo.capacity()
    }

    pub(super) fn branch(&self, node: Node) -> Branch {
        self.branches[node.index()]
    }

    pub(super) fn variable(&mut self, level: u32, is_positive: bool) -> Node {
        let [low, high] = if is_positive { [FALSE, TRUE] } else { [TRUE, FALSE] };
        self.intern(Branch { level, low, high })
    }

    /// Only between operations. A small memo stays in the processor's cache.
    pub(super) fn forget(&mut self) {
        self.memo = FxHashMap::default();
    }

    fn intern(&mut self, branch: Branch) -> Node {
        Node(self.branches.insert_full(branch).0 as u32)
    }

    fn family(&mut self, branch: Branch) -> Node {
        if branch.high == FALSE { branch.low } else { self.intern(branch) }
    }

    /// `None` if the steps have run out. One is taken for each result, so a call that starts with any makes progress.
    fn remembered(
        &mut self,
        operation: Operation,
        work: impl FnOnce(&mut Self) -> Option<Node>,
    ) -> Option<Node> {
        if let Some(&known) = self.memo.get(&operation) {
            return Some(known);
        } else if self.steps_left == 0 {
            return None;
        }
        let result = work(self)?;
        self.steps_left = self.steps_left.saturating_sub(1);
        self.memo.insert(operation, result);
        Some(result)
    }

    /// The function that is `then` where `condition` holds, and `otherwise` elsewhere.
    pub(super) fn choose(&mut self, condition: Node, then: Node, otherwise: Node) -> Option<Node> {
        if condition == TRUE || then == otherwise {
            return Some(then);
        } else if condition == FALSE {
            return Some(otherwise);
        } else if (then == TRUE || then == condition) && (otherwise == FALSE || otherwise == condition) {
            return Some(condition);
        }
        self.remembered(Operation::Choose(condition, then, otherwise), |nodes| {
            let inputs = [condition, then, otherwise].map(|node| (node, nodes.branch(node)));
            let level = inputs[0].1.level.min(inputs[1].1.level).min(inputs[2].1.level);
            let [a, b, c] =
                inputs.map(|(node, own)| if own.level == level { [own.low, own.high] } else { [node; 2] });
            let (low, high) = (nodes.choose(a[0], b[0], c[0])?, nodes.choose(a[1], b[1], c[1])?);
            Some(if low == high { low } else { nodes.intern(Branch { level, low, high }) })
        })
    }

    /// The family of the minimal models of `function`. One with the top variable is minimal if the rest of it is, and no model
    /// without that variable lies within it.
    pub(super) fn minimal(&mut self, function: Node) -> Option<Node> {
        if function == FALSE || function == TRUE {
            return Some(function);
        }
        self.remembered(Operation::Minimal(function), |nodes| {
            let Branch { level, low, high } = nodes.branch(function);
            let (low, high) = (nodes.minimal(low)?, nodes.minimal(high)?);
            let high = nodes.without(high, low)?;
            Some(nodes.family(Branch { level, low, high }))
        })
    }

    /// The `sets` that have none of the `smaller` ones as a subset. In each of these families, no set lies within another.
    fn without(&mut self, sets: Node, smaller: Node) -> Option<Node> {
        if sets == FALSE || smaller == TRUE || sets == smaller {
            return Some(FALSE);
        } else if smaller == FALSE || sets == TRUE {
            return Some(sets);
        }
        self.remembered(Operation::Without(sets, smaller), |nodes| {
            let (own, other) = (nodes.branch(sets), nodes.branch(smaller));
            if other.level < own.level {
                return nodes.without(sets, other.low);
            }
            let (lacking, having) =
                if other.level == own.level { (other.low, other.high) } else { (smaller, FALSE) };
            let (low, high) = (nodes.without(own.low, lacking)?, nodes.without(own.high, having)?);
            let high = nodes.without(high, lacking)?;
            Some(nodes.family(Branch { level: own.level, low, high }))
        })
    }
}

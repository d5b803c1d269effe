//! Rooted tree decompositions, built from elimination orders.
//!
//! Invariants: nodes are numbered in postorder, so a subtree is a range that ends with its root. The last
//! node is the root of all, and its bag is empty. A node's bag is what it *forgets* plus its *separator*, the
//! part that it shares with its parent.

use crate::base::lists::Lists;
use crate::graph::{Graph, Weight};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct Decomposition {
    pub children: Lists<u32>,
    /// Sorted, like the separators.
    pub forgotten: Lists<u32>,
    pub separators: Lists<u32>,
}

/// How the joins of a decomposition look.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// At least 2.
    pub max_children: usize,
    /// Whether the children of a join have the join's bag.
    pub weakly_normalized: bool,
}

impl Shape {
    /// Leaves a node free to order its joins, and only keeps a hub from having a million children at once.
    pub(crate) const FREE: Shape = Shape { max_children: 16, weakly_normalized: false };
}

/// The turn of each vertex in `order`.
pub(crate) fn turns_of(order: &[u32]) -> Vec<u32> {
    let mut turns = vec![0; order.len()];
    for (&vertex, turn) in order.iter().zip(0..) {
        turns[vertex as usize] = turn;
    }
    turns
}

impl Decomposition {
    /// Bucket elimination. `turns` says when each vertex goes; those with the same turn go in one node.
    pub(crate) fn eliminate<'a>(cliques: impl Iterator<Item = &'a [u32]> + Clone, turns: &[u32]) -> Self {
        Self::eliminate_within(cliques, turns, usize::MAX).expect("no separator is wider than that")
    }

    /// The same, but gives up at a separator of more than `widest` vertices. A very wide tree takes quadratic time.
    pub(super) fn eliminate_within<'a>(
        cliques: impl Iterator<Item = &'a [u32]> + Clone,
        turns: &[u32],
        widest: usize,
    ) -> Option<Self> {
        let turn_count = turns.iter().max().map_or(0, |&last| last as usize + 1);
        let first_turn =
            |vertices: &[u32]| vertices.iter().map(|&vertex| turns[vertex as usize] as usize).min();
        let leaving =
            Lists::grouped(turn_count, turns.iter().zip(0..).map(|(&turn, vertex)| (turn as usize, vertex)));
        let cliques = cliques.filter(|clique| clique.len() > 1);
        let buckets =
            Lists::grouped(turn_count, cliques.filter_map(|clique| Some((first_turn(clique)?, clique))));

        // The nodes that wait for each turn, as linked lists. The root has the turn after the last.
        let mut waiting = vec![None; turn_count + 1];
        let mut next_waiting = Vec::<Option<u32>>::new();
        let mut tree = Self::empty();
        let mut seen = vec![usize::MAX; turns.len()];
        let mut separator = Vec::new();
        for turn in (0..turn_count).filter(|&turn| !leaving[turn].is_empty()) {
            let children = std::iter::successors(waiting[turn], |&child: &u32| next_waiting[child as usize]);
            let inherited = children.clone().map(|child| &tree.separators[child as usize]);
            separator.clear();
            for &vertex in inherited.chain(buckets[turn].iter().copied()).flatten() {
                if std::mem::replace(&mut seen[vertex as usize], turn) != turn
                    && turns[vertex as usize] as usize != turn
                {
                    separator.push(vertex);
                }
            }
            if separator.len() > widest {
                return None;
            }
            separator.sort_unstable();
            let node = tree.add_node(children, &leaving[turn], &separator);
            next_waiting.push(waiting[first_turn(&separator).unwrap_or(turn_count)].replace(node));
        }
        tree.add_node(
            std::iter::successors(waiting[turn_count], |&child| next_waiting[child as usize]),
            &[],
            &[],
        );
        Some(tree.in_postorder())
    }

    fn empty() -> Self {
        Decomposition {
            children: Lists::default(),
            forgotten: Lists::default(),
            separators: Lists::default(),
        }
    }

    fn add_node(
        &mut self,
        children: impl IntoIterator<Item = u32>,
        forgotten: &[u32],
        separator: &[u32],
    ) -> u32 {
        self.children.push(children);
        self.forgotten.push(forgotten.iter().copied());
        self.separators.push(separator.iter().copied());
        self.len() as u32 - 1
    }

    /// Renumbers a tree in which each node comes after its children.
    fn in_postorder(&self) -> Self {
        let mut order = Vec::with_capacity(self.len());
        let mut stack = vec![self.root() as u32];
        while let Some(node) = stack.pop() {
            order.push(node);
            stack.extend(&self.children[node as usize]);
        }
        order.reverse();
        let numbers = turns_of(&order);
        let mut tree = Self::empty();
        for node in order.into_iter().map(|node| node as usize) {
            let children = self.children[node].iter().map(|&child| numbers[child as usize]);
            tree.add_node(children, &self.forgotten[node], &self.separators[node]);
        }
        tree
    }

    /// The same bags with joins of the given shape.
    pub fn shaped(self, shape: Shape) -> Self {
        if !shape.weakly_normalized
            && self.children.iter().all(|children| children.len() <= shape.max_children)
        {
            return self;
        }
        let mut tree = Self::empty();
        let mut numbers = Vec::<u32>::new();
        for node in 0..self.len() {
            let mut children: Vec<u32> =
                self.children[node].iter().map(|&child| numbers[child as usize]).collect();
            children.sort_by_key(|&child| {
                (tree.separators[child as usize].len(), &tree.separators[child as usize])
            });
            if shape.weakly_normalized && children.len() > 1 {
                let mut bag: Vec<u32> = self.bag(node).collect();
                bag.sort_unstable();
                for child in &mut children {
                    if tree.separators[*child as usize] != bag[..] {
                        *child = tree.add_node([*child], &[], &bag);
                    }
                }
            }
            while children.len() > shape.max_children {
                children = children.chunks(shape.max_children).map(|group| tree.add_join(group)).collect();
            }
            numbers.push(tree.add_node(children, &self.forgotten[node], &self.separators[node]));
        }
        tree.in_postorder()
    }

    fn add_join(&mut self, children: &[u32]) -> u32 {
        if let [only] = *children {
            return only;
        }
        let mut bag: Vec<u32> =
            children.iter().flat_map(|&child| &self.separators[child as usize]).copied().collect();
        bag.sort_unstable();
        bag.dedup();
        self.add_node(children.iter().copied(), &[], &bag)
    }

    pub fn len(&self) -> usize {
        self.children.len()
    }

    pub(crate) fn root(&self) -> usize {
        self.len() - 1
    }

    pub fn bag(&self, node: usize) -> impl Iterator<Item = u32> + Clone {
        self.forgotten[node].iter().chain(&self.separators[node]).copied()
    }

    /// The size of the largest bag less one.
    pub fn width(&self) -> usize {
        let sizes = (0..self.len()).map(|node| self.forgotten[node].len() + self.separators[node].len());
        sizes.max().unwrap_or(0).saturating_sub(1)
    }

    /// For each vertex, the node that forgets it.
    pub(crate) fn homes(&self) -> Vec<u32> {
        let mut homes = vec![u32::MAX; self.forgotten.items().len()];
        for (node, &vertex) in self.forgotten.pairs() {
            homes[vertex as usize] = node as u32;
        }
        homes
    }

    /// For each node, its parent. The root is its own.
    pub(crate) fn parents(&self) -> Vec<u32> {
        let mut parents = vec![self.root() as u32; self.len()];
        for (node, &child) in self.children.pairs() {
            parents[child as usize] = node as u32;
        }
        parents
    }

    /// For each node, about how many rows and pairs of rows its table takes.
    pub fn work(&self, weights: &[Weight]) -> Vec<f64> {
        self.discounted_work(weights, &[])
    }

    /// The same for a decomposition of `graph`, with the discounts of its vertices.
    pub fn work_on(&self, graph: &Graph) -> Vec<f64> {
        if !graph.has_discounts() {
            return self.work(&graph.weights);
        }
        // A vertex has its discount from the first node that has a clique of it, up to where a second such node is below.
        let homes = self.homes();
        let met = graph.cliques.iter().filter(|clique| clique.len() > 1).flat_map(|clique| {
            let node = clique.iter().map(|&vertex| homes[vertex as usize]).min().unwrap_or(0);
            clique.iter().map(move |&vertex| (vertex as usize, node))
        });
        let met: Lists<u32> = Lists::grouped(homes.len(), met);
        let mut firsts: Vec<u32> = Vec::new();
        let mut discounts = vec![0.0; self.len()];
        for (node, children) in self.children.iter().enumerate() {
            firsts.push(children.iter().map(|&child| firsts[child as usize]).min().unwrap_or(node as u32));
            for &vertex in
                self.separators[node].iter().filter(|&&vertex| graph.weights[vertex as usize].discount > 0.0)
            {
                let mut below =
                    met[vertex as usize].iter().filter(|own| (firsts[node]..=node as u32).contains(own));
                if below.next().is_none_or(|first| below.all(|own| own == first)) {
                    discounts[node] += graph.weights[vertex as usize].discount;
                }
            }
        }
        self.discounted_work(&graph.weights, &discounts)
    }

    /// `discounts` has the bits by which each separator is smaller than its weights say, if any is.
    fn discounted_work(&self, weights: &[Weight], discounts: &[f32]) -> Vec<f64> {
        let discount = |node: usize| discounts.get(node).copied().unwrap_or(0.0);
        let states =
            |vertices: &[u32]| vertices.iter().map(|&vertex| weights[vertex as usize].states).sum::<f32>();
        let sizes: Vec<f32> =
            (0..self.len()).map(|node| states(&self.separators[node]) - discount(node)).collect();
        let mut seen = vec![usize::MAX; weights.len()];
        let mut children = Vec::new();
        let node_work = |node: usize| {
            children.clear();
            children.extend(self.children[node].iter().map(|&child| child as usize));
            children.sort_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
            let mut work = power(sizes[node] + states(&self.forgotten[node]));
            let mut joined = 0.0;
            if children.len() < 2 {
                return work;
            }
            for &child in &children {
                let first = joined == 0.0;
                let mut shared = 0.0;
                for &vertex in &self.separators[child] {
                    let Weight { states, pairs, .. } = weights[vertex as usize];
                    if std::mem::replace(&mut seen[vertex as usize], node) == node {
                        shared += pairs;
                    } else {
                        joined += states;
                    }
                }
                if !first {
                    work += power(joined + shared - discount(node));
                }
            }
            work
        };
        (0..self.len()).map(node_work).collect()
    }

    /// Checks the definition of a tree decomposition, without trusting how this one was made.
    pub(crate) fn validate<'a>(
        &self,
        vertex_count: usize,
        cliques: impl Iterator<Item = &'a [u32]>,
    ) -> Result<()> {
        let fault = |what: &str| Err(Error::Internal(format!("the tree decomposition {what}")));
        let holds = |node: usize, vertex: &u32| {
            self.separators[node].binary_search(vertex).is_ok()
                || self.forgotten[node].binary_search(vertex).is_ok()
        };
        // A vertex whose bags have one topmost node has connected bags.
        let homes = self.homes();
        if homes.len() != vertex_count
            || homes.contains(&u32::MAX)
            || !self.separators[self.root()].is_empty()
        {
            return fault("does not forget each vertex once");
        }
        let passed_up =
            |(node, &child): (usize, &u32)| self.separators[child as usize].iter().all(|v| holds(node, v));
        if !self.children.pairs().all(passed_up) {
            return fault("has a separator outside its parent's bag");
        }
        for clique in cliques {
            let lowest = clique.iter().map(|&vertex| homes[vertex as usize] as usize).min();
            if lowest.is_some_and(|node| !clique.iter().all(|vertex| holds(node, vertex))) {
                return fault("misses an edge");
            }
        }
        Ok(())
    }
}

/// Two to the given power, within half a percent. Beyond what any machine can do it grows slowly, so that sums
/// stay finite and a narrower decomposition still compares as better.
#[inline]
pub(super) fn power(exponent: f32) -> f64 {
    const STEEP: f64 = 600.0;
    let excess = f64::from(exponent) - STEEP;
    let exponent = f64::from(exponent).min(STEEP);
    let whole = exponent as u32;
    let rest = exponent - f64::from(whole);
    let power = f64::from_bits(u64::from(whole + 1023) << 52) * (1.0 + rest * (0.66 + 0.34 * rest));
    if excess > 0.0 { power * (excess + 1.0).powi(16) } else { power }
}

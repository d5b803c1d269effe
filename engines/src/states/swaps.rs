//! Finds the symmetries of a rest that swap two things, such as two nurses with all that is said about them.
//!
//! The [graph](super::graph) of the rest says which nodes might be swapped. A swap of two is then extended from neighbour to
//! neighbour, by guesses where several fit. Neither step proves anything, so each result is [verified](Search::is_symmetry) edge
//! by edge.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::graph::{Colour, Edge, Graph};
use super::inequalities::Inequalities;
use super::sorts::{MOST_THINGS, Swap};
use crate::Result;
use crate::base::budget::Budget;
use crate::theory::{Lit, Loop};

/// Swaps that fail may take this effort for each edge, and so much more.
const FAILING_EFFORT: u64 = 20;
const FREE_EFFORT: u64 = 300_000;

/// A node is given up after so many partners in a row that fail.
const MOST_FAILURES: usize = 40;

/// The most sorts, and the most images of slots that all their swaps have together.
const MOST_SORTS: usize = 24;
const MOST_IMAGES: usize = 16 << 20;

/// For each sort, the swap of its first thing with each other one. `colours` has one for each literal, and each constant has its
/// own. The `loops` must be linear, and there must be none once some variable is past.
pub(super) async fn find(
    inequalities: &Inequalities,
    loops: &[Loop],
    colours: &[u32],
    is_past: &[bool],
    budget: &Budget,
) -> Result<Vec<Vec<Swap>>> {
    let graph = Graph::new(inequalities, loops, colours, is_past);
    let node_count = graph.colours.len();
    let slot_count = node_count - inequalities.var_count;
    budget.spend(10 * (graph.edges.items().len() + node_count) as u64)?;
    let hashes = graph.refined(budget).await?;
    let mut nodes: Vec<u32> =
        (0..node_count as u32).filter(|&node| !graph.edges[node as usize].is_empty()).collect();
    nodes.sort_by_key(|&node| hashes[node as usize]);
    // A small class is most likely one node for each thing of a sort.
    let mut classes: Vec<&[u32]> = nodes
        .chunk_by(|&a, &b| hashes[a as usize] == hashes[b as usize])
        .filter(|class| class.len() > 1)
        .collect();
    classes.sort_by_key(|class| (class.len(), class[0]));

    let mut search = Search {
        graph: &graph,
        hashes: &hashes,
        images: (0..node_count as u32).collect(),
        moved: Vec::new(),
        effort: 0,
    };
    let (mut orbits, mut sorts) = (UnionFind::<u32>::new(node_count), Vec::<Vec<Swap>>::new());
    let mut allowance = FREE_EFFORT + FAILING_EFFORT * graph.edges.items().len() as u64;
    for class in classes {
        let mut anchors: Vec<u32> = Vec::new();
        for (position, &anchor) in class.iter().enumerate() {
            if anchors.iter().any(|&earlier| orbits.equiv(earlier, anchor)) {
                continue;
            }
            anchors.push(anchor);
            let (first_own, mut failures) = (sorts.len(), 0);
            for &partner in &class[position + 1..] {
                let is_full = sorts.len() >= MOST_SORTS
                    || sorts.iter().map(Vec::len).sum::<usize>() * slot_count >= MOST_IMAGES;
                if allowance == 0 || is_full {
                    return Ok(sorts);
                } else if failures == MOST_FAILURES {
                    break;
                } else if orbits.equiv(anchor, partner) {
                    continue;
                }
                if search.extend(anchor, partner, allowance) && search.is_symmetry() {
                    search
                        .moved
                        .iter()
                        .for_each(|&node| _ = orbits.union(node, search.images[node as usize]));
                    search.add_to(&mut sorts, first_own, slot_count);
                    failures = 0;
                } else {
                    allowance = allowance.saturating_sub(search.effort);
                    failures += 1;
                }
                budget.spend(std::mem::take(&mut search.effort))?;
                budget.pause_if_due().await;
            }
        }
    }
    Ok(sorts)
}

struct Search<'g> {
    graph: &'g Graph,
    hashes: &'g [u64],
    /// The swap so far. It is its own inverse.
    images: Vec<u32>,
    /// The nodes that it moves, each pair side by side.
    moved: Vec<u32>,
    effort: u64,
}

impl Search<'_> {
    fn pair(&mut self, a: u32, b: u32) {
        if a != b && !self.is_moved(a) && !self.is_moved(b) {
            self.images.swap(a as usize, b as usize);
            self.moved.extend([a, b]);
        }
    }

    fn is_moved(&self, node: u32) -> bool {
        self.images[node as usize] != node
    }

    /// Tries to extend the swap of `a` and `b` to all that must move with them, within about so much `effort`.
    fn extend(&mut self, a: u32, b: u32, effort: u64) -> bool {
        self.moved.drain(..).for_each(|node| self.images[node as usize] = node);
        self.pair(a, b);
        // Guesses wait until nothing else is left, since each pair that is certain helps them. Those at a loop's atom
        // come first, as its rules lead to the other atoms. At a literal, the links to the other vertices of a clique look alike.
        let (mut next, mut doubtful_atoms, mut doubtful) = (0, Vec::new(), Vec::new());
        while self.effort <= effort {
            let is_new = next < self.moved.len();
            let Some(node) =
                self.moved.get(next).copied().or_else(|| doubtful_atoms.pop().or_else(|| doubtful.pop()))
            else {
                return true;
            };
            next += 2 * usize::from(is_new);
            let mut has_doubt = false;
            for [left, right] in self.unpaired_neighbours(node).into_values() {
                match (&left[..], &right[..]) {
                    (&[only], &[other]) => self.pair(only, other),
                    _ if left.len() != right.len() => return false,
                    _ if is_new => has_doubt = true,
                    _ => has_doubt |= self.guess(&left, &right, node),
                }
            }
            let is_atom = self.graph.colours[node as usize] == Colour::LoopAtom;
            let waiting = if is_atom { &mut doubtful_atoms } else { &mut doubtful };
            waiting.extend(has_doubt.then_some(node));
        }
        false
    }

    /// The neighbours that only `node` has, and those that only its image has, by their label and hash. They must all move.
    fn unpaired_neighbours(&mut self, node: u32) -> BTreeMap<(u32, u64), [Vec<u32>; 2]> {
        let sides = [node, self.images[node as usize]].map(|node| &self.graph.edges[node as usize]);
        self.effort += 20 * (1 + sides[0].len() as u64);
        let mut neighbours: BTreeMap<_, [Vec<u32>; 2]> = BTreeMap::new();
        for side in 0..2 {
            for edge in sides[side]
                .iter()
                .filter(|edge| !self.is_moved(edge.to) && sides[1 - side].binary_search(edge).is_err())
            {
                neighbours.entry((edge.label, self.hashes[edge.to as usize])).or_default()[side]
                    .push(edge.to);
            }
        }
        neighbours
    }

    /// Pairs each of `left` with the one of `right` that shares most neighbours with it beside their `hub`. If none stands out, it
    /// pairs the first two. Returns whether that has changed anything.
    fn guess(&mut self, left: &[u32], right: &[u32], hub: u32) -> bool {
        let (graph, before) = (self.graph, self.moved.len());
        for &node in left {
            let mut shared: FxHashMap<u32, usize> = FxHashMap::default();
            // A literal has the neighbours of its complement too.
            for flip in 0..=u32::from((node as usize) < graph.literal_count) {
                for neighbour in graph.edges[(node ^ flip) as usize].iter().filter(|edge| edge.to != hub) {
                    let edges = &graph.edges[self.images[neighbour.to as usize] as usize];
                    self.effort += 3 * edges.len() as u64;
                    let candidates = edges
                        .iter()
                        .map(|edge| edge.to ^ flip)
                        .filter(|other| right.binary_search(other).is_ok());
                    candidates
                        .filter(|&other| !self.is_moved(other))
                        .for_each(|other| *shared.entry(other).or_default() += 1);
                }
            }
            let most = shared.values().max();
            if let [(&best, _)] =
                shared.iter().filter(|&(_, count)| Some(count) == most).collect::<Vec<_>>()[..]
            {
                self.pair(node, best);
            }
        }
        if self.moved.len() == before {
            self.pair(left[0], right[0]);
        }
        self.moved.len() > before
    }

    /// Whether the swap keeps each colour and each edge. An edge that it moves has a moved node at one end.
    fn is_symmetry(&mut self) -> bool {
        let Graph { colours, edges, .. } = self.graph;
        self.moved.iter().all(|&node| {
            let (node, image) = (node as usize, self.images[node as usize] as usize);
            let mut mapped: Vec<Edge> =
                edges[node].iter().map(|edge| Edge { to: self.images[edge.to as usize], ..*edge }).collect();
            mapped.sort_unstable();
            self.effort += 10 * mapped.len() as u64;
            colours[node] == colours[image] && mapped == edges[image]
        })
    }

    /// Adds the swap of an anchor and its partner to the `sorts`. Those from `first_own` on were found from the same anchor.
    fn add_to(&mut self, sorts: &mut Vec<Vec<Swap>>, first_own: usize, slot_count: usize) {
        let mut swap: Vec<u32> = (0..slot_count as u32).collect();
        self.moved.iter().for_each(|&node| {
            swap[self.graph.slot(node) as usize] = self.graph.slot(self.images[node as usize])
        });
        self.effort += slot_count as u64;
        let moves_variable = (0..self.graph.literal_count / 2).any(|slot| swap[slot] != slot as u32);
        let pairs = self.moved.chunks(2).filter(|pair| (pair[0] as usize) < self.graph.literal_count);
        let literals = pairs.map(|pair| [pair[0], pair[1]].map(|node| Lit::new(node as usize))).collect();
        let swap = Swap { slots: swap, literals };
        if !moves_variable {
            return;
        }
        let [anchor, partner] = [self.moved[0], self.moved[1]].map(|node| self.graph.slot(node));
        let mut home = None;
        for number in first_own..sorts.len() {
            // A swap of two other nurses leaves this one alone, and a swap of two days does not.
            let with_second = &sorts[number][0].slots;
            let second = with_second[anchor as usize];
            if second == anchor || with_second[partner as usize] != partner {
                continue;
            } else if swap.slots[second as usize] != second {
                // This takes the whole sort to another, as from the rows of a square to its columns.
                sorts.push(sorts[number].iter().map(|other| self.carried_over(other, &swap)).collect());
                self.effort += (sorts[number].len() * slot_count) as u64;
            } else if sorts[number].len() + 1 < MOST_THINGS {
                home = home.or(Some(number));
            }
        }
        match home {
            Some(number) => sorts[number].push(swap),
            None => sorts.push(vec![swap]),
        }
    }

    /// What `other` becomes under the swap `found`. That is `found`, `other` and `found` again, and so a symmetry too.
    fn carried_over(&self, other: &Swap, found: &Swap) -> Swap {
        let image = |literal: Lit| Lit::new(self.images[literal.index()] as usize);
        Swap {
            slots: found.slots.iter().map(|&slot| found.slots[other.slots[slot as usize] as usize]).collect(),
            literals: other.literals.iter().map(|pair| pair.map(image)).collect(),
        }
    }
}

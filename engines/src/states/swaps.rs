//! Finds the symmetries of a rest that swap two things, such as two nurses with all that is said about them.
//!
//! The rest is a graph with a node for each literal and each inequality, and for each atom and rule of a loop. Colour refinement says which nodes might be swapped.
//! A swap of two is then extended from neighbour to neighbour, by guesses where several fit. Neither step proves anything, so
//! each result is [verified](Search::is_symmetry) edge by edge.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::inequalities::Inequalities;
use super::sorts::{MOST_THINGS, Swap, mix};
use crate::Result;
use crate::base::budget::Budget;
use crate::base::lists::Lists;
use crate::theory::{Lit, Loop};

/// Refinement ends after so many rounds. Telling all times of a plan apart would take as many rounds as it has steps.
const MOST_ROUNDS: usize = 10;

/// Swaps that fail may take this effort for each edge, and so much more.
const FAILING_EFFORT: u64 = 20;
const FREE_EFFORT: u64 = 300_000;

/// A node is given up after so many partners in a row that fail.
const MOST_FAILURES: usize = 40;

/// The most sorts, and the most images of slots that all their swaps have together.
const MOST_SORTS: usize = 24;
const MOST_IMAGES: usize = 16 << 20;

/// The label of the edge between a literal and its complement, and that of a binary clause. A term's is its weight.
const COMPLEMENT: u32 = u32::MAX;
const BINARY: u32 = 0;

/// The labels of the edges from a loop's atom to its truth, and from a rule to its parts.
const TRUTH: u32 = u32::MAX - 1;
const HEAD: u32 = u32::MAX - 2;
const BODY: u32 = u32::MAX - 3;
const CONDITION: u32 = u32::MAX - 4;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Edge {
    to: u32,
    label: u32,
}

/// What a node is beside its edges. Only equal ones can be swapped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Colour {
    Literal(u32),
    /// An inequality with this need, and without a past variable.
    Whole(u32),
    /// An inequality with a past variable. Each key says what is left of it, so its own need does not matter.
    Begun,
    LoopAtom,
    LoopRule,
}

/// The literals are the first nodes. The inequalities follow, and then the loops. What is past has no edge.
struct Graph {
    literal_count: usize,
    colours: Vec<Colour>,
    /// Those of each node, in ascending order.
    edges: Lists<Edge>,
}

impl Graph {
    fn new(inequalities: &Inequalities, loops: &[Loop], colours: &[u32], is_past: &[bool]) -> Graph {
        let is_left = |literal: Lit| !is_past[literal.var().index()];
        let edge = |to: usize, label: u32| Edge { to: to as u32, label };
        let literal_count = colours.len();
        let first_of_loops = literal_count + inequalities.wholes.len();
        let (of_loops, in_loops) = nodes_of_loops(loops, first_of_loops);
        let mut graph = Graph {
            literal_count,
            colours: colours.iter().copied().map(Colour::Literal).collect(),
            edges: Lists::default(),
        };
        for literal in (0..literal_count).map(Lit::new) {
            let in_binaries =
                inequalities.implied[(!literal).index()].iter().filter(|&&other| is_left(other));
            let as_term =
                inequalities.occurrences[literal.var().index()].iter().filter(|term| term.literal == literal);
            let edges = (in_binaries.map(|other| edge(other.index(), BINARY)))
                .chain(as_term.map(|term| edge(literal_count + term.inequality as usize, term.weight)))
                .chain(in_loops[literal.index()].iter().copied())
                .chain([edge((!literal).index(), COMPLEMENT)]);
            graph.edges.push(edges.filter(|_| is_left(literal)));
        }
        for (terms, whole) in inequalities.terms.iter().zip(&inequalities.wholes) {
            let is_whole = terms.iter().all(|&(literal, _)| is_left(literal));
            graph.colours.push(if is_whole { Colour::Whole(whole.need) } else { Colour::Begun });
            graph.edges.push(
                terms
                    .iter()
                    .filter(|&&(literal, _)| is_left(literal))
                    .map(|&(literal, weight)| edge(literal.index(), weight)),
            );
        }
        graph.colours.extend(of_loops);
        in_loops.iter().skip(first_of_loops).for_each(|edges| graph.edges.push(edges.iter().copied()));
        (0..graph.colours.len()).for_each(|node| graph.edges.list_mut(node).sort_unstable());
        graph
    }

    /// For each node, a hash of its colour and of all near it. Nodes that a symmetry swaps get the same.
    async fn refined(&self, budget: &Budget) -> Result<Vec<u64>> {
        let number = |colour: &Colour| match *colour {
            Colour::Literal(number) => 2 * u64::from(number) + 1,
            Colour::Whole(need) => 2 * u64::from(need),
            Colour::Begun | Colour::LoopAtom | Colour::LoopRule => 0,
        };
        let mut hashes: Vec<u64> = self.colours.iter().map(number).map(mix).collect();
        for _ in 0..MOST_ROUNDS {
            let with_edge = |sum: u64, edge: &Edge| {
                sum.wrapping_add(mix(hashes[edge.to as usize] ^ u64::from(edge.label)) >> 8)
            };
            hashes = self
                .edges
                .iter()
                .zip(&hashes)
                .map(|(edges, &hash)| mix(edges.iter().fold(hash, with_edge)))
                .collect();
            budget.spend((self.edges.items().len() + hashes.len()) as u64)?;
            budget.pause_if_due().await;
        }
        Ok(hashes)
    }

    fn slot(&self, node: u32) -> u32 {
        let literal_count = self.literal_count as u32;
        if node < literal_count { node / 2 } else { node - literal_count / 2 }
    }
}

/// The colours of the nodes of linear `loops`, which are numbered from `first_node` on, and for every node its edges in them.
fn nodes_of_loops(loops: &[Loop], first_node: usize) -> (Vec<Colour>, Lists<Edge>) {
    let (mut colours, mut links) = (Vec::new(), Vec::new());
    for check in loops {
        let first_atom = first_node + colours.len();
        for atom in &check.atoms {
            links.push((first_node + colours.len(), atom.truth.index(), TRUTH));
            colours.push(Colour::LoopAtom);
        }
        for rule in &check.rules {
            let node = first_node + colours.len();
            links.extend(rule.heads.iter().map(|&atom| (node, first_atom + atom as usize, HEAD)));
            links.extend(rule.body.iter().map(|&atom| (node, first_atom + atom as usize, BODY)));
            links.extend(rule.condition.iter().map(|literal| (node, literal.index(), CONDITION)));
            colours.push(Colour::LoopRule);
        }
    }
    let both_ways = links
        .iter()
        .flat_map(|&(a, b, label)| [(a, Edge { to: b as u32, label }), (b, Edge { to: a as u32, label })]);
    let edges = Lists::grouped(first_node + colours.len(), both_ways);
    (colours, edges)
}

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

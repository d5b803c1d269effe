//! A graph from which vertices can be eliminated, in time that does not depend on the degree of a hub.

use bitvec::prelude::{BitVec, bitvec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::graph::Graph;

/// Up to this many neighbours are kept in a list and found by scanning it.
const SCANNED: usize = 48;

/// The vertices of a larger clique are set aside, since its edges alone would take too long.
const LARGEST_CLIQUE: usize = 400;

/// Up to this many vertices, edges are looked up in a matrix, which then takes at most a megabyte.
const LARGEST_MATRIX: usize = 2896;

#[derive(Clone)]
enum Neighbours {
    Few(SmallVec<[u32; 6]>),
    Many(Box<FxHashSet<u32>>),
}

#[derive(Clone)]
pub(super) struct Adjacency {
    neighbours: Vec<Neighbours>,
    /// A bit for each pair of vertices, set if they ever had an edge. Empty for a large graph.
    matrix: BitVec,
    /// The vertices that have lost their edges here, and that every order takes last.
    pub(super) aside: Vec<bool>,
}

impl Adjacency {
    pub(super) fn new(graph: &Graph, mut aside: Vec<bool>) -> Self {
        let huge = graph.cliques.iter().filter(|clique| clique.len() > LARGEST_CLIQUE);
        for &vertex in huge.flatten() {
            aside[vertex as usize] = true;
        }
        let matrix = bitvec![0; if aside.len() <= LARGEST_MATRIX { aside.len().pow(2) } else { 0 }];
        let mut adjacency =
            Adjacency { neighbours: vec![Neighbours::Few(SmallVec::new()); aside.len()], matrix, aside };
        for clique in graph.cliques.iter().filter(|clique| clique.len() <= LARGEST_CLIQUE) {
            for (at, &a) in clique.iter().enumerate() {
                for &b in &clique[..at] {
                    if !adjacency.aside[a as usize]
                        && !adjacency.aside[b as usize]
                        && !adjacency.has_edge(a, b)
                    {
                        adjacency.add_edge(a, b);
                    }
                }
            }
        }
        adjacency
    }

    pub(super) fn len(&self) -> usize {
        self.neighbours.len()
    }

    /// The vertices that are not set aside.
    pub(super) fn vertices(&self) -> impl Iterator<Item = u32> + Clone {
        (0..self.len() as u32).filter(|&vertex| !self.aside[vertex as usize])
    }

    /// Appends the vertices that `order` lacks, those of low degree first and those set aside last.
    pub(super) fn complete(&self, mut order: Vec<u32>) -> Vec<u32> {
        let mut listed = vec![false; self.len()];
        for &vertex in &order {
            listed[vertex as usize] = true;
        }
        let start = order.len();
        order.extend((0..self.len() as u32).filter(|&vertex| !listed[vertex as usize]));
        order[start..].sort_by_key(|&vertex| (self.aside[vertex as usize], self.degree(vertex)));
        order
    }

    pub(super) fn degree(&self, vertex: u32) -> usize {
        match &self.neighbours[vertex as usize] {
            Neighbours::Few(list) => list.len(),
            Neighbours::Many(set) => set.len(),
        }
    }

    pub(super) fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> + Clone {
        let (list, set) = match &self.neighbours[vertex as usize] {
            Neighbours::Few(list) => (&list[..], None),
            Neighbours::Many(set) => (&[][..], Some(set.iter())),
        };
        list.iter().chain(set.into_iter().flatten()).copied()
    }

    pub(super) fn common_neighbours(&self, a: u32, b: u32) -> impl Iterator<Item = u32> {
        let (small, large) = if self.degree(a) <= self.degree(b) { (a, b) } else { (b, a) };
        self.neighbours(small).filter(move |&other| self.has_edge(large, other))
    }

    /// Neither vertex may have been isolated.
    #[inline]
    pub(super) fn has_edge(&self, a: u32, b: u32) -> bool {
        match &self.neighbours[a as usize] {
            _ if !self.matrix.is_empty() => self.matrix[a as usize * self.len() + b as usize],
            Neighbours::Few(list) => list.contains(&b),
            Neighbours::Many(set) => set.contains(&b),
        }
    }

    /// The edge must be new.
    pub(super) fn add_edge(&mut self, a: u32, b: u32) {
        for (from, to) in [(a, b), (b, a)] {
            if !self.matrix.is_empty() {
                self.matrix.set(from as usize * self.neighbours.len() + to as usize, true);
            }
            let neighbours = &mut self.neighbours[from as usize];
            match neighbours {
                Neighbours::Few(list) if list.len() < SCANNED => list.push(to),
                Neighbours::Few(list) => {
                    *neighbours = Neighbours::Many(Box::new(list.drain(..).chain([to]).collect()))
                }
                Neighbours::Many(set) => _ = set.insert(to),
            }
        }
    }

    /// Removes the edges of `vertex`.
    pub(super) fn isolate(&mut self, vertex: u32) {
        let neighbours: SmallVec<[u32; 16]> = self.neighbours(vertex).collect();
        self.neighbours[vertex as usize] = Neighbours::Few(SmallVec::new());
        for other in neighbours {
            let neighbours = &mut self.neighbours[other as usize];
            match neighbours {
                Neighbours::Few(list) => list.retain(|known| *known != vertex),
                Neighbours::Many(set) => {
                    set.remove(&vertex);
                    // Walking a set takes time in proportion to the most that it ever held.
                    if set.len() * 8 < set.capacity() {
                        set.shrink_to_fit();
                    }
                }
            }
        }
    }
}

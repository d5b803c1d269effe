//! Orders that pass over the graph from one end to the other. They suit long, even graphs such as grids, on
//! which min-fill starts everywhere at once, and they need few joins.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::adjacency::Adjacency;
use crate::base::lists::Lists;

/// The rounds of averaging. Each straightens the front over a few more vertices.
const SMOOTHING: usize = 30;

/// Maximum cardinality search (Tarjan and Yannakakis, 1984), from each of `starts` not yet reached.
pub(super) fn maximum_cardinality(adjacency: &Adjacency, starts: &[u32], rng: &mut Rng) -> Vec<u32> {
    let ties: Vec<u32> = (0..adjacency.len()).map(|_| rng.u32(..)).collect();
    let mut counts = vec![0u32; adjacency.len()];
    let mut visited = vec![false; adjacency.len()];
    let mut order = Vec::new();
    for &start in starts {
        let mut heap = BinaryHeap::from([(0, 0, start)]);
        while let Some((.., vertex)) = heap.pop() {
            if !std::mem::replace(&mut visited[vertex as usize], true) {
                order.push(vertex);
                for other in adjacency.neighbours(vertex).filter(|&other| !visited[other as usize]) {
                    counts[other as usize] += 1;
                    heap.push((counts[other as usize], ties[other as usize], other));
                }
            }
        }
    }
    order.reverse();
    adjacency.complete(order)
}

/// Keeps a front of the vertices next to those eliminated, and takes the one nearest to the start, with a handicap
/// of `thrift` edges for each new vertex that it would bring in.
pub(super) fn sweep(adjacency: &Adjacency, starts: &[u32], thrift: f32) -> Vec<u32> {
    let distances = smoothed_distances(adjacency, starts);
    // For each vertex, its neighbours that have not yet arrived in the front.
    let mut strangers: Vec<usize> =
        (0..adjacency.len() as u32).map(|vertex| adjacency.degree(vertex)).collect();
    let mut order = Vec::new();
    let mut gone = vec![false; adjacency.len()];
    let mut arrived = vec![false; adjacency.len()];
    for &start in starts {
        let mut heap = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((_, vertex))) = heap.pop() {
            if std::mem::replace(&mut gone[vertex as usize], true) {
                continue;
            }
            order.push(vertex);
            for new in [vertex].into_iter().chain(adjacency.neighbours(vertex)) {
                if std::mem::replace(&mut arrived[new as usize], true) {
                    continue;
                }
                for other in adjacency.neighbours(new) {
                    strangers[other as usize] -= 1;
                }
                for other in adjacency.neighbours(new).chain([new]).map(|other| other as usize) {
                    let priority = if strangers[other] == 0 {
                        0.0
                    } else {
                        distances[other] + thrift * strangers[other] as f32
                    };
                    if arrived[other] && !gone[other] {
                        heap.push(Reverse((priority.to_bits(), other as u32)));
                    }
                }
            }
        }
    }
    adjacency.complete(order)
}

/// The distance from the start, averaged over the neighbours many times so that the front is not ragged.
fn smoothed_distances(adjacency: &Adjacency, starts: &[u32]) -> Vec<f32> {
    let mut distances = vec![-1.0; adjacency.len()];
    for &start in starts {
        distances[start as usize] = 0.0;
    }
    let mut queue = starts.to_vec();
    let mut neighbours = Lists::default();
    while let Some(&vertex) = queue.get(neighbours.len()) {
        neighbours.push(adjacency.neighbours(vertex));
        for other in adjacency.neighbours(vertex) {
            if distances[other as usize] < 0.0 {
                distances[other as usize] = distances[vertex as usize] + 1.0;
                queue.push(other);
            }
        }
    }
    for (&vertex, neighbours) in queue.iter().zip(neighbours.iter()).cycle().take(SMOOTHING * queue.len()) {
        let sum: f32 = neighbours.iter().map(|&other| distances[other as usize]).sum();
        distances[vertex as usize] = (sum + distances[vertex as usize]) / (neighbours.len() + 1) as f32;
    }
    distances
}

/// For each connected component, the vertex furthest from a random one.
pub(super) fn far_ends(adjacency: &Adjacency, rng: &mut Rng) -> Vec<u32> {
    let mut starts: Vec<u32> = adjacency.vertices().collect();
    rng.shuffle(&mut starts);
    let mut visited = vec![false; adjacency.len()];
    let mut queue = std::collections::VecDeque::new();
    let mut ends = Vec::new();
    for start in starts {
        if std::mem::replace(&mut visited[start as usize], true) {
            continue;
        }
        let mut last = start;
        queue.push_back(start);
        while let Some(vertex) = queue.pop_front() {
            last = vertex;
            for other in adjacency.neighbours(vertex) {
                if !std::mem::replace(&mut visited[other as usize], true) {
                    queue.push_back(other);
                }
            }
        }
        ends.push(last);
    }
    ends
}

/// Adds to the far `ends` a shortest path along the rim of the first one's component. A sweep from there crosses a grid row
/// by row, and meets each vertex of its front by one edge, where one from a corner goes by diagonals.
pub(super) fn with_side(adjacency: &Adjacency, mut ends: Vec<u32>) -> Vec<u32> {
    let Some(&first) = ends.first() else { return ends };
    let (reached, from_first) = breadth_first(adjacency, first);
    let (_, from_opposite) = breadth_first(adjacency, reached[reached.len() - 1]);
    let is_midway =
        |vertex: &u32| from_first[*vertex as usize].abs_diff(from_opposite[*vertex as usize]) <= 1;
    let Some(midway) = reached.iter().copied().find(is_midway) else { return ends };
    let mut vertex = breadth_first(adjacency, midway).0.into_iter().rfind(is_midway).unwrap_or(midway);
    while vertex != first {
        ends.push(vertex);
        let nearer = adjacency
            .neighbours(vertex)
            .filter(|&other| from_first[other as usize] < from_first[vertex as usize]);
        vertex = nearer.min_by_key(|&other| adjacency.degree(other)).unwrap_or(first);
    }
    ends
}

/// The vertices that `start` reaches, the nearest first, and the distance of each.
fn breadth_first(adjacency: &Adjacency, start: u32) -> (Vec<u32>, Vec<u32>) {
    let (mut reached, mut distances, mut done) = (vec![start], vec![u32::MAX; adjacency.len()], 0);
    distances[start as usize] = 0;
    while let Some(&vertex) = reached.get(done) {
        done += 1;
        for other in adjacency.neighbours(vertex) {
            if distances[other as usize] == u32::MAX {
                distances[other as usize] = distances[vertex as usize] + 1;
                reached.push(other);
            }
        }
    }
    (reached, distances)
}

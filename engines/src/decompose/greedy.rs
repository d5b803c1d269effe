//! The min-fill heuristic: always eliminate the vertex whose neighbours lack the fewest edges.
//!
//! Invariant: `fill[v]` is the sum of `size[a] * size[b]` over the pairs of neighbours of `v` that have no
//! edge, and `around[v]` the sum of its neighbours' sizes. Both are updated edge by edge, never recounted.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::Candidate;
use super::adjacency::Adjacency;
use crate::Result;
use crate::base::budget::Budget;

struct Filling<'a> {
    adjacency: Adjacency,
    sizes: &'a [i64],
    fill: Vec<i64>,
    around: Vec<i64>,
    /// The vertices whose fill has changed.
    touched: Vec<u32>,
    effort: u64,
    /// The effort at which the limits were last looked at.
    checked_at: u64,
    budget: &'a Budget,
}

/// Each vertex's fill is scaled by a random factor of up
/// to `1 + noise`. Once the effort passes `limit`, the remaining vertices go by their degree.
pub(super) async fn min_fill(
    adjacency: &Adjacency,
    sizes: &[i64],
    noise: f32,
    rng: &mut Rng,
    limit: u64,
    budget: &Budget,
) -> Result<Candidate> {
    let count = adjacency.len();
    let zeros = || vec![0; count];
    let mut state = Filling {
        adjacency: adjacency.clone(),
        sizes,
        fill: zeros(),
        around: zeros(),
        touched: Vec::new(),
        effort: 0,
        checked_at: 0,
        budget,
    };
    for vertex in adjacency.vertices() {
        state.count_fill(vertex);
        state.check_limits().await?;
        if state.effort > limit {
            return Ok(Candidate { order: adjacency.complete(Vec::new()), effort: state.effort });
        }
    }

    let luck: Vec<(f32, u32)> = (0..count).map(|_| (1.0 + noise * rng.f32(), rng.u32(..))).collect();
    let priority = |state: &Filling<'_>, vertex: u32| {
        let (scale, tie) = luck[vertex as usize];
        let fill = (state.fill[vertex as usize] as f32 * scale) as u32;
        let around = state.around[vertex as usize].min(u32::MAX.into()) as u32;
        [fill, around, tie, vertex].into_iter().fold(0u128, |key, part| key << 32 | u128::from(part))
    };
    // The least key that each vertex has in the heap. One that has risen since goes back in when it comes out.
    let mut queued: Vec<Option<u128>> = vec![None; count];
    for vertex in adjacency.vertices() {
        queued[vertex as usize] = Some(priority(&state, vertex));
    }
    let mut heap: BinaryHeap<_> = queued.iter().flatten().copied().map(Reverse).collect();
    let mut order = Vec::with_capacity(count);
    let mut touched_by = vec![u32::MAX; count];
    while state.effort <= limit
        && let Some(Reverse(key)) = heap.pop()
    {
        let vertex = key as u32;
        let current = priority(&state, key as u32);
        if queued[vertex as usize].take_if(|least| *least == key).is_none() {
            continue;
        } else if current != key {
            heap.push(Reverse(*queued[vertex as usize].insert(current)));
            continue;
        }
        order.push(vertex);
        state.eliminate(vertex).await?;
        while let Some(other) = state.touched.pop() {
            if std::mem::replace(&mut touched_by[other as usize], vertex) != vertex {
                state.effort += 8;
                let key = priority(&state, other);
                if let Some(least) = queued[other as usize].as_mut().filter(|least| key < **least) {
                    *least = key;
                    heap.push(Reverse(key));
                }
            }
        }
    }
    Ok(Candidate { order: state.adjacency.complete(order), effort: state.effort })
}

impl Filling<'_> {
    async fn check_limits(&mut self) -> Result<()> {
        if self.effort > self.checked_at + (1 << 17) {
            self.budget.spend(self.effort - self.checked_at)?;
            self.checked_at = self.effort;
            self.budget.pause_if_due().await;
        }
        Ok(())
    }

    fn count_fill(&mut self, vertex: u32) {
        let size = |other: u32| self.sizes[other as usize];
        let around: i64 = self.adjacency.neighbours(vertex).map(size).sum();
        let mut twice = 0;
        for other in self.adjacency.neighbours(vertex) {
            let common: i64 = self.adjacency.common_neighbours(vertex, other).map(size).sum();
            twice += size(other) * (around - size(other) - common);
            self.effort += self.adjacency.degree(vertex).min(self.adjacency.degree(other)) as u64;
        }
        self.fill[vertex as usize] = twice / 2;
        self.around[vertex as usize] = around;
    }

    async fn eliminate(&mut self, vertex: u32) -> Result<()> {
        let neighbours: Vec<u32> = self.adjacency.neighbours(vertex).collect();
        for (at, &a) in neighbours.iter().enumerate() {
            if self.fill[vertex as usize] == 0 {
                break;
            }
            self.effort += at as u64;
            self.check_limits().await?;
            for &b in &neighbours[..at] {
                if !self.adjacency.has_edge(a, b) {
                    self.add_edge(a, b);
                }
            }
        }
        // The neighbours form a clique now, so what else each of them touches is no neighbour of `vertex`.
        let size = self.sizes[vertex as usize];
        let around = self.around[vertex as usize];
        for &other in &neighbours {
            let other = other as usize;
            self.around[other] -= size;
            self.fill[other] -= size * (self.around[other] - (around - self.sizes[other]));
        }
        self.adjacency.isolate(vertex);
        self.touched.extend(neighbours);
        self.check_limits().await
    }

    fn add_edge(&mut self, a: u32, b: u32) {
        let size_a = self.sizes[a as usize];
        let size_b = self.sizes[b as usize];
        let mut common = 0;
        for other in self.adjacency.common_neighbours(a, b) {
            common += self.sizes[other as usize];
            self.fill[other as usize] -= size_a * size_b;
            self.touched.push(other);
        }
        for (end, gained) in [(a as usize, size_b), (b as usize, size_a)] {
            self.fill[end] += gained * (self.around[end] - common);
            self.around[end] += gained;
        }
        self.effort += 2 * self.adjacency.degree(a).min(self.adjacency.degree(b)) as u64;
        self.adjacency.add_edge(a, b);
    }
}

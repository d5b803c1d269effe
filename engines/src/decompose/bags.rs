//! Tree decompositions from elsewhere: bags and the edges between them, checked and turned into an order.

use crate::base::lists::Lists;
use crate::graph::Graph;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bags {
    /// Each is sorted and has no vertex twice.
    pub(crate) bags: Lists<u32>,
    pub(crate) edges: Vec<(u32, u32)>,
}

/// Why bags are no tree decomposition of a graph. Vertices and bags are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Misfit {
    Cycle { bag: u32 },
    Missing { vertex: u32 },
    Disconnected { vertex: u32 },
    Uncovered { edge: (u32, u32) },
}

impl Bags {
    /// An elimination order that is no wider than these bags, whose vertices must be those of `graph`.
    pub(crate) fn order(&self, graph: &Graph) -> Result<Vec<u32>, Misfit> {
        let both_ways = self.edges.iter().flat_map(|&(a, b)| [(a as usize, b), (b as usize, a)]);
        let neighbours = Lists::grouped(self.bags.len(), both_ways);
        let holds = |bag: u32, vertex: &u32| self.bags[bag as usize].binary_search(vertex).is_ok();
        let mut visited = vec![false; self.bags.len()];
        // For each vertex: its topmost bag, and how many vertices had theirs before it.
        let mut tops: Vec<Option<(usize, u32)>> = vec![None; graph.vertex_count()];
        let mut order = Vec::new();
        for root in 0..self.bags.len() as u32 {
            if visited[root as usize] {
                continue;
            }
            let mut stack: Vec<(u32, Option<u32>)> = vec![(root, None)];
            while let Some((bag, parent)) = stack.pop() {
                if std::mem::replace(&mut visited[bag as usize], true) {
                    return Err(Misfit::Cycle { bag });
                }
                for &vertex in
                    self.bags[bag as usize].iter().filter(|v| !parent.is_some_and(|up| holds(up, v)))
                {
                    if tops[vertex as usize].replace((order.len(), bag)).is_some() {
                        return Err(Misfit::Disconnected { vertex });
                    }
                    order.push(vertex);
                }
                let below = neighbours[bag as usize].iter().filter(|&&next| Some(next) != parent);
                stack.extend(below.map(|&next| (next, Some(bag))));
            }
        }
        if let Some(vertex) = tops.iter().position(Option::is_none) {
            return Err(Misfit::Missing { vertex: vertex as u32 });
        }
        for clique in graph.cliques.iter() {
            let lowest = clique.iter().filter_map(|&vertex| Some((tops[vertex as usize]?, vertex))).max();
            if let Some(((_, bag), vertex)) = lowest
                && let Some(&other) = clique.iter().find(|other| !holds(bag, other))
            {
                return Err(Misfit::Uncovered { edge: (vertex.min(other), vertex.max(other)) });
            }
        }
        order.reverse();
        Ok(order)
    }
}

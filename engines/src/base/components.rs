//! Strongly connected components of a graph given as lists of successors.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::lists::Lists;

/// The components of more than one node among nodes `0..node_count`.
///
/// Nodes that no cycle can pass are peeled off first, which usually leaves little for petgraph. Its
/// Kosaraju variant is the one that does not recurse.
pub fn cyclic_components(node_count: usize, edges: &[(u32, u32)]) -> Vec<Vec<u32>> {
    let successors = Lists::grouped(node_count, edges.iter().map(|&(from, to)| (from as usize, to)));
    let mut incoming = vec![0u32; node_count];
    for &(_, to) in edges {
        incoming[to as usize] += 1;
    }
    let mut sources: Vec<usize> = (0..node_count).filter(|&node| incoming[node] == 0).collect();
    while let Some(source) = sources.pop() {
        for &next in &successors[source] {
            incoming[next as usize] -= 1;
            if incoming[next as usize] == 0 {
                sources.push(next as usize);
            }
        }
    }

    let mut graph = DiGraph::<u32, ()>::new();
    let mut kept = vec![None; node_count];
    for node in 0..node_count {
        if incoming[node] > 0 && !successors[node].is_empty() {
            kept[node] = Some(graph.add_node(node as u32));
        }
    }
    for &(from, to) in edges {
        if let (Some(from), Some(to)) = (kept[from as usize], kept[to as usize]) {
            graph.add_edge(from, to, ());
        }
    }
    let cyclic = kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1);
    cyclic.map(|component| component.into_iter().map(|node| graph[node]).collect()).collect()
}

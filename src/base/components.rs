//! Strongly connected components of a graph given as lists of successors.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

/// The components of more than one node among nodes `0..node_count`.
///
/// Nodes that no cycle can pass are peeled off first, which usually leaves little for petgraph. Its
/// Kosaraju variant is the one that does not recurse.
pub(crate) fn cyclic_components(node_count: usize, edges: &[(u32, u32)]) -> Vec<Vec<u32>> {
    let successors =
        crate::base::lists::Lists::grouped(node_count, edges.iter().map(|&(from, to)| (from as usize, to)));
    let mut incoming = vec![0u32; node_count];
    edges.iter().for_each(|&(_, to)| incoming[to as usize] += 1);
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
    let may_cycle = |node: usize| incoming[node] > 0 && !successors[node].is_empty();
    let kept: Vec<_> =
        (0..node_count).map(|node| may_cycle(node).then(|| graph.add_node(node as u32))).collect();
    for &(from, to) in edges {
        if let (Some(from), Some(to)) = (kept[from as usize], kept[to as usize]) {
            graph.add_edge(from, to, ());
        }
    }
    let cyclic = kosaraju_scc(&graph).into_iter().filter(|component| component.len() > 1);
    cyclic.map(|component| component.into_iter().map(|node| graph[node]).collect()).collect()
}

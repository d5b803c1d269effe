//! The graph that a run decomposes, and a decomposition of it, for users who bring their own decomposer.

use std::fmt;

use super::decomposed::Decomposed;
use super::words::names_of;
use crate::ask::Task;
use crate::{Error, Limit, Result, TreeDecomposition};

/// The most edges that are written. A rule of n atoms has n^2 / 2 in the primal graph.
const MAX_EDGES: usize = 200_000_000;

/// The graph of a program. It displays itself in PACE's `.gr` format, with a comment for each vertex's atoms.
#[derive(Clone, Debug)]
pub struct ProgramGraph {
    labels: Vec<String>,
    edges: Vec<(u32, u32)>,
}

impl Task<'_> {
    /// The graph that its count decomposes.
    pub(crate) fn graph(&self) -> Result<ProgramGraph> {
        let Decomposed { reduced, graph, atoms, .. } = Decomposed::new(self)?;
        if graph.edge_bound() > MAX_EDGES {
            return Err(Error::limit(Limit::Size, format!("the graph has more than {MAX_EDGES} edges")));
        }
        let names = names_of(self.original, reduced.program.atom_count());
        let label = |atoms: &[crate::Atom]| {
            atoms.iter().map(|atom| &*names[atom.index()]).collect::<Vec<_>>().join(" ")
        };
        Ok(ProgramGraph {
            labels: atoms.iter().map(|atoms| label(atoms).replace(char::is_control, " ")).collect(),
            edges: graph.edges(),
        })
    }

    /// A decomposition of its [graph](Self::graph).
    pub(crate) fn decompose(&self) -> Result<TreeDecomposition> {
        Ok(TreeDecomposition::of(&Decomposed::new(self)?.decompose(self)?))
    }
}

impl fmt::Display for ProgramGraph {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "p tw {} {}", self.labels.len(), self.edges.len())?;
        for (label, vertex) in self.labels.iter().zip(1..) {
            if !label.is_empty() {
                writeln!(out, "c {vertex} {label}")?;
            }
        }
        for (a, b) in &self.edges {
            writeln!(out, "{} {}", a + 1, b + 1)?;
        }
        Ok(())
    }
}

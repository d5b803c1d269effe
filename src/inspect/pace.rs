//! Graphs and decompositions in the formats of the PACE challenge, so that users can bring their own decomposer.

use std::fmt;
use std::io::Read;

use super::subject::Subject;
use super::words::names_of;
use crate::decompose::{Bags, Decomposition, Misfit};
use crate::graph::Graph;
use crate::{Error, Limit, Options, Program, Result};

/// The most edges that are written. A rule of n atoms has n^2 / 2 in the primal graph.
const MAX_EDGES: usize = 200_000_000;

/// The graph of a program. It displays itself in PACE's `.gr` format, with a comment for each vertex's atoms.
#[derive(Clone, Debug)]
pub struct ProgramGraph {
    labels: Vec<String>,
    edges: Vec<(u32, u32)>,
}

impl Program {
    /// The graph that a run with these options decomposes.
    pub fn graph(&self, options: &Options) -> Result<ProgramGraph> {
        let Subject { reduced, graph, atoms, .. } = Subject::new(self, options)?;
        if graph.edge_bound() > MAX_EDGES {
            return Err(Error::limit(Limit::Size, format!("the graph has more than {MAX_EDGES} edges")));
        }
        let names = names_of(self, reduced.program.atom_count());
        let label = |atoms: &[crate::Atom]| {
            atoms.iter().map(|atom| &*names[atom.index()]).collect::<Vec<_>>().join(" ")
        };
        Ok(ProgramGraph {
            labels: atoms.iter().map(|atoms| label(atoms).replace(char::is_control, " ")).collect(),
            edges: graph.edges(),
        })
    }

    /// A decomposition of that graph.
    ///
    /// ```
    /// use aspcount::{GraphKind, Options, Program};
    ///
    /// // a ; b ; c.
    /// let program = Program::read("asp 1 0 0\n1 0 3 1 2 3 0 0\n0\n".as_bytes())?;
    /// let mut options = Options::default();
    /// options.graph = Some(GraphKind::Primal);
    /// assert_eq!(program.decompose(&options)?.width(), 2);
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    pub fn decompose(&self, options: &Options) -> Result<TreeDecomposition> {
        Ok(TreeDecomposition::of(&Subject::new(self, options)?.decompose(options)?))
    }
}

impl fmt::Display for ProgramGraph {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "p tw {} {}", self.labels.len(), self.edges.len())?;
        let mut labels = self.labels.iter().zip(1..).filter(|(label, _)| !label.is_empty());
        labels.try_for_each(|(label, vertex)| writeln!(out, "c {vertex} {label}"))?;
        self.edges.iter().try_for_each(|(a, b)| writeln!(out, "{} {}", a + 1, b + 1))
    }
}

/// A tree decomposition. It displays itself in PACE's `.td` format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TreeDecomposition {
    vertex_count: usize,
    bags: Bags,
}

impl TreeDecomposition {
    /// Reads PACE's `.td` format. Whether it fits a program is checked when it is used.
    pub fn read(input: impl Read) -> Result<Self> {
        let file = crate::read::read_td(input)?;
        Ok(TreeDecomposition { vertex_count: file.vertex_count, bags: file.bags })
    }

    /// The size of the largest bag less one.
    pub fn width(&self) -> usize {
        self.largest_bag().saturating_sub(1)
    }

    fn largest_bag(&self) -> usize {
        self.bags.bags.iter().map(<[u32]>::len).max().unwrap_or(0)
    }

    fn of(tree: &Decomposition) -> Self {
        let mut bags = Bags::default();
        (0..tree.len()).for_each(|node| bags.bags.push_set(tree.bag(node)));
        bags.edges = tree.children.pairs().map(|(parent, &child)| (child, parent as u32)).collect();
        TreeDecomposition { vertex_count: tree.forgotten.items().len(), bags }
    }

    /// An elimination order of `graph` that is no wider.
    pub(crate) fn order(&self, graph: &Graph) -> Result<Vec<u32>> {
        let refuse = |why: String| {
            Error::Options(format!("the decomposition does not fit the program's graph: {why}"))
        };
        if self.vertex_count != graph.vertex_count() {
            return Err(refuse(format!(
                "it has {} vertices, and the graph has {}",
                self.vertex_count,
                graph.vertex_count()
            )));
        }
        self.bags.order(graph).map_err(|misfit| {
            refuse(match misfit {
                Misfit::Cycle { bag } => format!("it is no tree, for bag {} lies on a cycle", bag + 1),
                Misfit::Missing { vertex } => format!("no bag holds vertex {}", vertex + 1),
                Misfit::Disconnected { vertex } => {
                    format!("the bags that hold vertex {} are not connected", vertex + 1)
                }
                Misfit::Uncovered { edge: (a, b) } => format!("no bag holds the edge {} {}", a + 1, b + 1),
            })
        })
    }
}

impl fmt::Display for TreeDecomposition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "s td {} {} {}", self.bags.bags.len(), self.largest_bag(), self.vertex_count)?;
        for (bag, number) in self.bags.bags.iter().zip(1..) {
            write!(out, "b {number}")?;
            bag.iter().try_for_each(|vertex| write!(out, " {}", vertex + 1))?;
            writeln!(out)?;
        }
        self.bags.edges.iter().try_for_each(|(a, b)| writeln!(out, "{} {}", a + 1, b + 1))
    }
}

//! Tree decompositions in the `.td` format of the PACE challenge, so that users can bring their own decomposer.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Read;

use super::{Bags, Decomposition, Misfit};
use crate::graph::Graph;
use crate::read::{Scanner, read_text};
use crate::{Error, Result};

/// A tree decomposition. It displays itself in PACE's `.td` format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TreeDecomposition {
    vertex_count: usize,
    bags: Bags,
}

impl TreeDecomposition {
    /// Reads PACE's `.td` format. Whether it fits a program is checked when it is used.
    pub fn read(input: impl Read) -> Result<Self> {
        read_td(&read_text(input)?)
    }

    /// The size of the largest bag less one.
    pub fn width(&self) -> usize {
        self.largest_bag().saturating_sub(1)
    }

    fn largest_bag(&self) -> usize {
        self.bags.bags.iter().map(<[u32]>::len).max().unwrap_or(0)
    }

    #[doc(hidden)]
    pub fn of(tree: &Decomposition) -> Self {
        let mut bags = Bags::default();
        for node in 0..tree.len() {
            bags.bags.push_set(tree.bag(node));
        }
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
            for vertex in bag {
                write!(out, " {}", vertex + 1)?;
            }
            writeln!(out)?;
        }
        for (a, b) in &self.bags.edges {
            writeln!(out, "{} {}", a + 1, b + 1)?;
        }
        Ok(())
    }
}

fn read_td(text: &[u8]) -> Result<TreeDecomposition> {
    let mut scanner = Scanner::new(text);
    scanner.skip_comments();
    scanner.keyword("s")?;
    scanner.keyword("td")?;
    let bag_count = scanner.size("the number of bags")? as i64;
    let largest = scanner.size("the size of the largest bag")?;
    let vertex_count = scanner.size("the number of vertices")?;

    let mut listed = BTreeMap::new();
    let mut bags = Bags::default();
    let bag =
        |scanner: &mut Scanner<'_>| scanner.number(1..=bag_count, "a bag").map(|number| number as u32 - 1);
    loop {
        scanner.skip_comments();
        if scanner.at_end() {
            break;
        } else if !scanner.accept("b") {
            bags.edges.push((bag(&mut scanner)?, bag(&mut scanner)?));
            continue;
        }
        let number = bag(&mut scanner)?;
        let mut vertices = Vec::new();
        while !scanner.at_line_end() {
            vertices.push(scanner.number(1..=vertex_count as i64, "a vertex")? as u32 - 1);
        }
        if vertices.len() > largest {
            return Err(
                scanner.fault(format!("expected at most {largest} vertices in a bag, as the header says"))
            );
        } else if listed.insert(number, vertices).is_some() {
            return Err(scanner.fault(format!("expected bag {} only once", number + 1)));
        }
    }
    if listed.len() as i64 != bag_count {
        return Err(scanner.expected(format_args!("{bag_count} bags, not {}", listed.len())));
    }
    for vertices in listed.into_values() {
        bags.bags.push_set(vertices);
    }
    Ok(TreeDecomposition { vertex_count, bags })
}

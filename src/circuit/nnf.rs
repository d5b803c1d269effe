//! A circuit in the format of c2d: `nnf NODES EDGES VARIABLES`, and then a line for each node, children first.

use std::io::{self, Write};

use super::{Circuit, Node};
use crate::theory::Lit;

enum Line {
    Literal(Lit),
    And(Vec<usize>),
    Or(Vec<usize>),
}

impl Circuit {
    /// It must be [compact](Self::compact), and its variables must tell all its solutions apart.
    pub(crate) fn write_nnf(&self, out: &mut impl Write) -> io::Result<()> {
        let lines = self.nnf_lines();
        let children = |line: &Line| if let Line::And(own) | Line::Or(own) = line { own.len() } else { 0 };
        writeln!(
            out,
            "nnf {} {} {}",
            lines.len(),
            lines.iter().map(children).sum::<usize>(),
            self.var_count() - 1
        )?;
        for line in &lines {
            let (label, children) = match line {
                Line::Literal(literal) => {
                    writeln!(
                        out,
                        "L {}{}",
                        if literal.is_positive() { "" } else { "-" },
                        literal.var().index()
                    )?;
                    continue;
                }
                Line::And(children) => ("A", children),
                Line::Or(children) => ("O 0", children),
            };
            write!(out, "{label} {}", children.len())?;
            children.iter().try_for_each(|child| write!(out, " {child}"))?;
            writeln!(out)?;
        }
        Ok(())
    }

    /// The root is the last.
    fn nnf_lines(&self) -> Vec<Line> {
        match self.root {
            Node::ZERO => return vec![Line::Or(Vec::new())],
            Node::ONE => return vec![Line::And(Vec::new())],
            _ => {}
        }
        let mut lines = Vec::new();
        let mut add = |line: Line| {
            lines.push(line);
            lines.len() - 1
        };
        // The line of each node. A literal gets one when it is first needed.
        let mut line_of: Vec<Option<usize>> = vec![None; self.literal_count];
        for terms in self.sums.iter() {
            let mut alternatives = Vec::new();
            for term in terms {
                let mut factors = Vec::new();
                for input in term.iter().filter(|&&input| input != Node::ONE) {
                    factors.push(
                        *line_of[input.index()]
                            .get_or_insert_with(|| add(Line::Literal(Lit::new(input.index())))),
                    );
                }
                alternatives.push(if let [only] = factors[..] { only } else { add(Line::And(factors)) });
            }
            line_of.push(Some(if let [only] = alternatives[..] {
                only
            } else {
                add(Line::Or(alternatives))
            }));
        }
        let root =
            line_of[self.root.index()].unwrap_or_else(|| add(Line::Literal(Lit::new(self.root.index()))));
        if root + 1 < lines.len() {
            lines.push(Line::And(vec![root]));
        }
        lines
    }
}

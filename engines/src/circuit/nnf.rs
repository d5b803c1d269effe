//! A circuit in the format of c2d: `nnf NODES EDGES VARIABLES`, and then a line for each node, children first.

use std::io::{self, Write};

use super::{Circuit, Node};
use crate::theory::{Lit, Var};

enum Line {
    Literal(i64),
    And(Vec<usize>),
    Or(Vec<usize>),
}

/// For each literal of a circuit, the literals of the file that it stands for. Those of the constant true always hold.
pub struct Numbering(Vec<Vec<i64>>);

impl Numbering {
    /// Each variable is its own number.
    pub fn own(var_count: usize) -> Self {
        Numbering::given(var_count, (1..var_count).map(|index| (index as i64, Var::new(index).positive())))
    }

    /// Each number holds when its literal does.
    pub fn given(var_count: usize, numbers: impl Iterator<Item = (i64, Lit)>) -> Self {
        let mut of_literal = vec![Vec::new(); 2 * var_count];
        for (number, literal) in numbers {
            of_literal[literal.index()].push(number);
            of_literal[(!literal).index()].push(-number);
        }
        Numbering(of_literal)
    }

    pub fn of(&self, literal: Lit) -> &[i64] {
        &self.0[literal.index()]
    }
}

#[derive(Default)]
struct Lines(Vec<Line>);

impl Lines {
    fn add(&mut self, line: Line) -> usize {
        match line {
            Line::And(children) | Line::Or(children) if children.len() == 1 => children[0],
            _ => {
                self.0.push(line);
                self.0.len() - 1
            }
        }
    }

    fn add_literals(&mut self, numbers: &[i64]) -> Vec<usize> {
        numbers.iter().map(|&number| self.add(Line::Literal(number))).collect()
    }
}

impl Circuit {
    /// It must be [compact](Self::compact), and its variables must tell all its solutions apart.
    pub fn write_nnf(&self, numbering: &Numbering, out: &mut impl Write) -> io::Result<()> {
        let lines = self.nnf_lines(numbering);
        let children = |line: &Line| if let Line::And(own) | Line::Or(own) = line { own.len() } else { 0 };
        let variables = numbering.0.iter().flatten().max().unwrap_or(&0);
        writeln!(out, "nnf {} {} {variables}", lines.len(), lines.iter().map(children).sum::<usize>())?;
        for line in &lines {
            let (label, children) = match line {
                Line::Literal(number) => {
                    writeln!(out, "L {number}")?;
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
    fn nnf_lines(&self, numbering: &Numbering) -> Vec<Line> {
        if self.root == Node::ZERO {
            return vec![Line::Or(Vec::new())];
        }
        let mut lines = Lines::default();
        // The line of each node. A literal gets one when it is first needed.
        let mut line_of: Vec<Option<usize>> = vec![None; self.literal_count];
        let line_for = |node: Node, line_of: &mut [Option<usize>], lines: &mut Lines| {
            *line_of[node.index()].get_or_insert_with(|| {
                let literals = lines.add_literals(numbering.of(Lit::new(node.index())));
                lines.add(Line::And(literals))
            })
        };
        for terms in self.sums.iter() {
            let mut alternatives = Vec::new();
            for term in terms {
                let inputs = term.iter().filter(|&&input| input != Node::ONE);
                let factors = inputs.map(|&input| line_for(input, &mut line_of, &mut lines)).collect();
                alternatives.push(lines.add(Line::And(factors)));
            }
            line_of.push(Some(lines.add(Line::Or(alternatives))));
        }
        let mut factors = lines.add_literals(numbering.of(Lit::TRUE));
        if self.root != Node::ONE {
            factors.push(line_for(self.root, &mut line_of, &mut lines));
        }
        let root = lines.add(Line::And(factors));
        if root + 1 < lines.0.len() {
            lines.0.push(Line::And(vec![root]));
        }
        lines.0
    }
}

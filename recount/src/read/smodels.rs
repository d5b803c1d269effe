//! The smodels format, with clasp's statements for externals.

use super::words::MAX;
use super::{External, Reader};
use crate::program::{Atom, Literal, Sum, Term};
use crate::{NotChecked, Result};

/// How many literals a body has, and how many of them are negative. Those come first.
#[derive(Clone, Copy)]
struct Shape {
    length: i64,
    negative: i64,
}

impl Reader<'_> {
    /// Returns false at the 0 that ends the rules, after it has read what follows them.
    pub(super) fn smodels_statement(&mut self) -> Result<bool> {
        match self.words.number(0..=92, "`asp`, or a statement of smodels, in plain text")? {
            0 => return self.smodels_tail().map(|()| false),
            // A basic, a choice or a disjunctive rule.
            kind @ (1 | 3 | 8) => {
                let head = if kind == 1 { vec![self.atom()?] } else { self.list(Self::atom)? };
                let shape = self.shape()?;
                let body = Sum::all(self.literals(shape)?);
                self.program.add_rule(kind == 3, head, body);
            }
            // A cardinality rule.
            2 => {
                let head = self.atom()?;
                let shape = self.shape()?;
                let bound = self.words.natural("a bound")?;
                let body = Sum::at_least(bound, self.literals(shape)?);
                self.program.add_normal(head, body);
            }
            // A weight rule.
            5 => {
                let head = self.atom()?;
                let bound = self.words.natural("a bound")?;
                let body = Sum { terms: self.terms()?, bound };
                self.program.add_normal(head, body);
            }
            // Each minimize statement is more significant than those before it.
            6 => {
                self.words.natural("a 0")?;
                let terms = self.terms()?.into_iter().map(|term| (term.literal, term.weight as i64));
                let priority = self.program.minimize.len() as i64;
                self.program.minimize.insert(priority, terms.collect());
            }
            // The start of a step.
            90 => _ = self.words.number(0..=0, "a 0")?,
            91 => {
                let atom = self.atom()?;
                let values = [External::False, External::True, External::Free];
                let value = values[self.words.number(0..=2, "the value of an external")? as usize];
                self.set_external(atom, value);
            }
            92 => {
                let atom = self.atom()?;
                self.set_external(atom, External::Released);
            }
            _ => return Err(self.words.expected("a known type of statement")),
        }
        Ok(true)
    }

    /// The names, the atoms that must be true, false or free, and how many answer sets a solver is to print.
    fn smodels_tail(&mut self) -> Result<()> {
        while self.atom_or_end()?.is_some() {
            let name = self.words.rest_of_line();
            if name.starts_with(b"_edge(") || name.starts_with(b"_acyc_") {
                return Err(NotChecked::Uncovered(
                    "the program has edges in the form of names; give it as aspif".into(),
                ));
            }
        }
        for (heading, is_positive) in [("B+", true), ("B-", false)] {
            if !self.words.accept(heading) {
                return Err(self.words.expected(heading));
            }
            while let Some(atom) = self.atom_or_end()? {
                self.program.require(Literal { atom, is_positive });
            }
        }
        if self.words.accept("E") {
            while let Some(atom) = self.atom_or_end()? {
                self.set_external(atom, External::Free);
            }
        }
        self.words.natural("the number of models").map(drop)
    }

    fn atom_or_end(&mut self) -> Result<Option<Atom>> {
        let number = self.words.number(0..=MAX, "an atom or 0")?;
        Ok((number > 0).then(|| self.atom_numbered(number)))
    }

    fn shape(&mut self) -> Result<Shape> {
        let length = self.words.number(0..=MAX, "the number of literals")?;
        let negative = self.words.number(0..=length, "the number of negative literals")?;
        Ok(Shape { length, negative })
    }

    fn literals(&mut self, shape: Shape) -> Result<Vec<Literal>> {
        (0..shape.length)
            .map(|index| Ok(Literal { atom: self.atom()?, is_positive: index >= shape.negative }))
            .collect()
    }

    /// A shape, the literals, and then their weights.
    fn terms(&mut self) -> Result<Vec<Term>> {
        let shape = self.shape()?;
        let literals = self.literals(shape)?;
        literals
            .into_iter()
            .map(|literal| Ok(Term { literal, weight: self.words.natural("a weight")? }))
            .collect()
    }
}

//! The aspif format, versions 1 and 2.

use super::words::{MAX, MIN};
use super::{Edge, External, Reader};
use crate::program::{Literal, Sum, Term};
use crate::{NotChecked, Result};

impl Reader<'_> {
    /// Returns the version.
    pub(super) fn aspif_header(&mut self) -> Result<i64> {
        let version = self.words.number(1..=2, "version 1 or 2")?;
        self.words.number(0..=0, "minor version 0")?;
        self.words.natural("a revision")?;
        self.words.accept("incremental");
        Ok(version)
    }

    /// Returns false at the 0 that ends the program.
    pub(super) fn aspif_statement(&mut self, version: i64) -> Result<bool> {
        match self.words.number(0..=10, "a statement or the final 0")? {
            0 => return Ok(false),
            1 => self.aspif_rule()?,
            2 => {
                let priority = self.signed("a priority")?;
                let terms = self.list(|reader| Ok((reader.literal()?, reader.signed("a cost")?)))?;
                self.program.minimize.entry(priority).or_default().extend(terms);
            }
            // A projection.
            3 => _ = self.list(Self::atom)?,
            4 => self.skip_output(version)?,
            5 => {
                let atom = self.atom()?;
                let values = [External::Free, External::True, External::False, External::Released];
                let value = values[self.words.number(0..=3, "the value of an external")? as usize];
                self.set_external(atom, value);
            }
            6 => {
                for assumption in self.list(Self::literal)? {
                    self.program.require(assumption);
                }
            }
            7 => {
                for field in ["a modifier", "an atom", "a bias", "a priority"] {
                    self.signed(field)?;
                }
                self.list(Self::literal)?;
            }
            8 => {
                let from = self.signed("a node")?;
                let to = self.signed("a node")?;
                let condition = self.list(Self::literal)?;
                self.edges.push(Edge { from, to, condition });
            }
            9 => return Err(NotChecked::Uncovered("the program has theory atoms".into())),
            // A comment.
            _ => _ = self.words.rest_of_line(),
        }
        Ok(true)
    }

    fn aspif_rule(&mut self) -> Result<()> {
        let is_choice = self.words.number(0..=1, "the type of a head")? == 1;
        let head = self.list(Self::atom)?;
        let body = if self.words.number(0..=1, "the type of a body")? == 0 {
            Sum::all(self.list(Self::literal)?)
        } else {
            let bound = self.signed("a bound")?.max(0).unsigned_abs();
            let term = |reader: &mut Self| {
                Ok(Term { literal: reader.literal()?, weight: reader.words.natural("a weight")? })
            };
            Sum { terms: self.list(term)?, bound }
        };
        self.program.add_rule(is_choice, head, body);
        Ok(())
    }

    /// Version 1 has a name and its condition. Version 2 names an atom (0) or a term (1), or gives a term a condition (2).
    fn skip_output(&mut self, version: i64) -> Result<()> {
        if version == 1 {
            self.words.skip_name()?;
        } else {
            let has_name = self.words.number(0..=2, "the type of an output")? < 2;
            self.words.natural("an atom or a term")?;
            if has_name {
                return self.words.skip_name();
            }
        }
        self.list(Self::literal).map(drop)
    }

    fn signed(&mut self, what: &str) -> Result<i64> {
        self.words.number(MIN..=MAX, what)
    }

    fn literal(&mut self) -> Result<Literal> {
        match self.words.number(-MAX..=MAX, "a literal")? {
            0 => Err(self.words.expected("a literal other than 0")),
            number => Ok(Literal { atom: self.atom_numbered(number.abs()), is_positive: number > 0 }),
        }
    }
}

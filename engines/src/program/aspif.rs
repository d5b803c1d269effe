//! Writes a program in version 1 of the aspif format.
//!
//! The format's numbers have 32 bits with a sign, and a program's can be larger. A weight body is written with
//! smaller numbers if that keeps its meaning. Costs are part of the answer, so they are never changed.

use std::fmt;
use std::io::{BufWriter, Write};

use num_integer::Integer;

use super::{Atom, Body, Literal, Minimize, Output, Program};
use crate::{Error, Result};

const MAX: u64 = i32::MAX as u64;

impl Program {
    /// Writes the program as aspif, in which the atom of [index](Atom::index) `i` has the number `i + 1`.
    ///
    /// # Errors
    ///
    /// [`Error::Io`]. [`Error::Unsupported`], before anything is written, for a cost beyond the format's 32 bits,
    /// and for a bound that stays beyond them after dividing by the common divisor of its weights.
    pub fn write_aspif(&self, output: impl Write) -> Result<()> {
        let refuse = |what: String| Err(Error::Unsupported(format!("{what} is beyond the 32 bits of aspif")));
        for rule in self.rules() {
            if WeightBody::fitted(rule.body).bound > MAX {
                return refuse(format!("the bound {}", rule.body.bound()));
            }
        }
        for &(_, cost) in self.levels().flatten() {
            if i32::try_from(cost).is_err() {
                return refuse(format!("the cost {cost}"));
            }
        }
        self.write_aspif_unchecked(output)
    }

    /// Writes numbers that are beyond the format as they are.
    pub fn write_aspif_unchecked(&self, output: impl Write) -> Result<()> {
        let mut out = BufWriter::new(output);
        writeln!(out, "asp 1 0 0")?;
        for rule in self.rules() {
            write!(out, "1 {} {} ", u8::from(rule.head.is_choice()), List(rule.head.atoms()))?;
            if let Body::All(literals) = rule.body {
                writeln!(out, "0 {}", List(literals))?;
            } else {
                let WeightBody { bound, terms } = WeightBody::fitted(rule.body);
                writeln!(out, "1 {bound} {}", List(&terms))?;
            }
        }
        for Minimize { priority, terms } in self.minimize_statements() {
            writeln!(out, "2 {priority} {}", List(terms))?;
        }
        if let Some(atoms) = self.projection() {
            writeln!(out, "3 {}", List(atoms))?;
        }
        for Output { name, condition } in self.outputs() {
            write!(out, "4 {} ", name.len())?;
            out.write_all(name)?;
            writeln!(out, " {}", List(condition))?;
        }
        writeln!(out, "0")?;
        Ok(out.flush()?)
    }
}

struct WeightBody {
    bound: u64,
    terms: Vec<(Literal, u64)>,
}

impl WeightBody {
    /// `body` as it is if its numbers fit. Else one that the same sets of literals satisfy, and that has no weight
    /// above its bound.
    fn fitted(body: Body<'_>) -> Self {
        let bound = body.bound();
        let mut terms: Vec<(Literal, u64)> =
            body.terms().map(|(literal, weight)| (literal, weight.into())).collect();
        if bound <= MAX && terms.iter().all(|&(_, weight)| weight <= MAX) {
            return WeightBody { bound, terms };
        }
        if terms.iter().map(|&(_, weight)| weight).sum::<u64>() < bound {
            return WeightBody { bound: 1, terms: Vec::new() };
        }
        // A weight that reaches the bound alone can become the new bound. The others make multiples of their
        // divisor d, so `sum >= bound` is `sum / d >= ceil(bound / d)`.
        let light = terms.iter().map(|&(_, weight)| weight).filter(|&weight| weight < bound);
        let divisor = match light.fold(0, |divisor: u64, weight| divisor.gcd(&weight)) {
            0 => bound.max(1),
            divisor => divisor,
        };
        let new_bound = u64::div_ceil(bound, divisor);
        for (_, weight) in &mut terms {
            *weight = if *weight >= bound { new_bound } else { *weight / divisor };
        }
        WeightBody { bound: new_bound, terms }
    }
}

/// Displays the length of a list, and then its items.
struct List<'a, T>(&'a [T]);

impl<T: ListItem> fmt::Display for List<'_, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.0.len())?;
        for item in self.0 {
            item.write(out)?;
        }
        Ok(())
    }
}

trait ListItem {
    /// Writes each field after a blank.
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result;
}

impl ListItem for Atom {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.positive().write(out)
    }
}

impl ListItem for Literal {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, " {}{}", if self.is_positive() { "" } else { "-" }, self.atom().index() + 1)
    }
}

impl<W: fmt::Display> ListItem for (Literal, W) {
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (literal, weight) = self;
        literal.write(out)?;
        write!(out, " {weight}")
    }
}

//! Markov and Bayesian networks in the format of the UAI competitions, and their evidence.
//!
//! Both kinds are products of tables. Each assignment of the variables is one answer set, which weighs that product.

use std::io::Read;
use std::sync::Arc;

use engines::Program;
use engines::read::{Scanner, fraction, read_text};
use num_traits::Signed;

use super::Subject;
use crate::ask::Names;
use crate::{Assumption, Body, Error, Fraction, Head, Limit, Literal, Result, Weights};

/// The variables may have this many more values than their file has bytes.
const MOST_UNUSED_VALUES: usize = 1_000_000;

fn name(variable: usize, value: usize) -> String {
    format!("value({variable},{value})")
}

/// A number of things that each take some bytes of the file, so that no memory is spent on a mere claim.
fn count(scanner: &mut Scanner<'_>, what: &str) -> Result<usize> {
    let before = *scanner;
    let number = scanner.size(what)?;
    if number > scanner.remaining().len() {
        return Err(before.expected(format_args!("{what}, which the rest of the file is too short for")));
    }
    Ok(number)
}

impl Subject {
    pub(super) fn of_network(text: &[u8]) -> Result<Subject> {
        let mut scanner = Scanner::new(text);
        if !scanner.accept("BAYES") {
            scanner.keyword("MARKOV")?;
        }
        let mut program = Program::new();
        let mut domains: Vec<Vec<Literal>> = Vec::new();
        for variable in 0..count(&mut scanner, "the number of variables")? {
            let size = scanner.number(1..=i32::MAX.into(), "the number of a variable's values")? as usize;
            if program.atom_count() + size > text.len() + MOST_UNUSED_VALUES {
                let message =
                    format!("the variables have over {MOST_UNUSED_VALUES} values that no table can have");
                return Err(Error::limit(Limit::Size, message));
            }
            domains.push(program.add_one_of(size));
            for (value, &literal) in domains[variable].iter().enumerate() {
                program.add_output(name(variable, value), &[literal]);
            }
        }
        let mut scopes: Vec<Vec<&[Literal]>> = Vec::new();
        for _ in 0..count(&mut scanner, "the number of tables")? {
            let size = count(&mut scanner, "the number of a table's variables")?;
            let variable =
                |_| Ok(&domains[scanner.number(0..=domains.len() as i64 - 1, "a variable")? as usize][..]);
            scopes.push((0..size).map(variable).collect::<Result<_>>()?);
        }
        let mut weights = Weights::default();
        for scope in scopes {
            weights.add_table(&mut program, &read_table(&mut scanner, &scope)?);
        }
        if !scanner.at_end() {
            return Err(scanner.expected("the end of the file after the last table"));
        }
        Ok(Subject { probabilities: Some(Arc::new(weights)), is_network: true, ..program.into() })
    }

    /// This network, in which the variables have the values that an evidence file of UAI's gives them.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`], and [`Error::Options`] if this is no network, or lacks such a value.
    pub fn with_evidence(&self, input: impl Read) -> Result<Subject> {
        let Some(mut program) = self.program().filter(|_| self.is_network).cloned() else {
            return Err(Error::Options("an evidence file is for a network in UAI's format".into()));
        };
        let text = read_text(input)?;
        let mut scanner = Scanner::new(&text);
        // Until 2010 a file began with its number of samples, and so had an even number of fields.
        let fields = text.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty()).count();
        if fields > 0 && fields.is_multiple_of(2) {
            scanner.number(
                1..=1,
                "one sample of evidence, or else a number and that many pairs of a variable and a value",
            )?;
        }
        let mut observed = Vec::new();
        for _ in 0..count(&mut scanner, "the number of observed variables")? {
            observed.push(name(scanner.size("a variable")?, scanner.size("its value")?).into_bytes());
        }
        if !scanner.at_end() {
            return Err(scanner.expected("the end of the file after the last observed variable"));
        }
        program.names_for(Some(&observed))?;
        let observed: Vec<Assumption> = observed.iter().map(|name| Assumption::new(name, true)).collect();
        for literal in program.literals_or_false(observed.iter()) {
            program.add_rule(Head::Disjunction(&[]), Body::All(&[!literal]));
        }
        Ok(self.with_program(program))
    }
}

/// The entries of a table over the values in `scope`, whose last variable changes fastest.
fn read_table(scanner: &mut Scanner<'_>, scope: &[&[Literal]]) -> Result<Vec<(Vec<Literal>, Fraction)>> {
    let before = *scanner;
    let size = count(scanner, "the number of a table's entries")?;
    let expected = scope.iter().fold(1usize, |product, values| product.saturating_mul(values.len()));
    if size != expected {
        return Err(before.expected(format_args!("{expected} as the number of this table's entries")));
    }
    let entry = |mut index: usize| {
        let before = *scanner;
        let weight = fraction(scanner.word()).filter(|weight| !weight.is_negative());
        let mut condition = Vec::new();
        for values in scope.iter().rev().filter(|values| values.len() > 1) {
            condition.push(values[index % values.len()]);
            index /= values.len();
        }
        Ok((
            condition,
            weight.ok_or_else(|| before.expected("an entry such as 0.25, which is not negative"))?,
        ))
    };
    (0..size).map(entry).collect()
}

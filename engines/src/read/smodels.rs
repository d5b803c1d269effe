//! The smodels format (Syrjänen, "Lparse 1.0 user's manual", appendix B) with clasp's extensions.

use super::Scanner;
use super::loader::Loader;
use super::symbols::{Symbol, load_symbols};
use crate::{Atom, Body, External, Head, Literal, Program, Result};

const MAX: i64 = i32::MAX as i64;

struct Reader<'a> {
    scanner: Scanner<'a>,
    loader: Loader,
    heads: Vec<Atom>,
    literals: Vec<Literal>,
    /// Each minimize statement is a level of its own, more significant than those before it.
    next_priority: i32,
}

/// How many literals a body has, and how many of them are negative. The negative ones come first.
#[derive(Clone, Copy)]
struct Sizes {
    all: i64,
    negative: i64,
}

pub(super) fn read(scanner: Scanner<'_>) -> Result<Program> {
    let incremental = scanner.peek() == Some(b'9');
    let mut reader = Reader {
        scanner,
        loader: Loader::default(),
        heads: Vec::new(),
        literals: Vec::new(),
        next_priority: 0,
    };
    while reader.statement()? {}
    reader.symbols()?;
    reader.compute_statement()?;

    let Reader { mut scanner, loader, .. } = reader;
    if scanner.at_end() {
        Ok(loader.finish())
    } else if incremental && scanner.accept("90") {
        Err(super::second_step(&scanner))
    } else {
        Err(scanner.expected("the end of the input after the number of models"))
    }
}

impl Reader<'_> {
    /// Reads one statement, or returns false at the 0 that ends them.
    fn statement(&mut self) -> Result<bool> {
        let before = self.scanner;
        match self.scanner.number(0..=92, "a rule type or 0") {
            Ok(0) => return Ok(false),
            Ok(kind @ (1 | 3 | 8)) => self.plain_rule(kind)?,
            Ok(2) => {
                let head = self.atom()?;
                let sizes = self.sizes()?;
                let bound = self.scanner.size("a bound")? as u64;
                self.literals(sizes)?;
                let terms: Vec<_> = self.literals.iter().map(|&literal| (literal, 1)).collect();
                self.loader.program.add_rule(Head::Disjunction(&[head]), Body::AtLeast(bound, &terms));
            }
            Ok(5) => {
                let head = self.atom()?;
                let bound = self.scanner.size("a bound")? as u64;
                let terms = self.weighted_literals()?;
                self.loader.program.add_rule(Head::Disjunction(&[head]), Body::AtLeast(bound, &terms));
            }
            Ok(6) => {
                self.scanner.size("the 0 that opens a minimize statement")?;
                let terms = self.weighted_literals()?;
                let terms: Vec<_> =
                    terms.into_iter().map(|(literal, weight)| (literal, weight.into())).collect();
                self.loader.program.add_minimize(self.next_priority, &terms);
                self.next_priority += 1;
            }
            Ok(90) => _ = self.scanner.number(0..=0, "the 0 that opens a step")?,
            Ok(91) => {
                let atom = self.atom()?;
                let values = [External::False, External::True, External::Free].map(Some);
                let code = self.scanner.number(0..=2, "an external's value")?;
                self.loader.external(atom, values[code as usize]);
            }
            Ok(92) => {
                let atom = self.atom()?;
                self.loader.external(atom, None);
            }
            _ => return Err(before.expected("a rule type (1, 2, 3, 5, 6, 8, 90, 91 or 92) or 0")),
        }
        Ok(true)
    }

    /// A basic (1), choice (3) or disjunctive (8) rule.
    fn plain_rule(&mut self, kind: i64) -> Result<()> {
        let head_size =
            if kind == 1 { 1 } else { self.scanner.number(1..=MAX, "the number of head atoms")? };
        self.heads.clear();
        for _ in 0..head_size {
            let atom = self.atom()?;
            self.heads.push(atom);
        }
        let sizes = self.sizes()?;
        self.literals(sizes)?;
        let head = if kind == 3 { Head::Choice(&self.heads) } else { Head::Disjunction(&self.heads) };
        self.loader.program.add_rule(head, Body::All(&self.literals));
        Ok(())
    }

    fn symbols(&mut self) -> Result<()> {
        let mut symbols = Vec::new();
        while let Some(atom) = self.listed_atom("an atom of the symbol table or 0")? {
            symbols.push(Symbol { atom, name: self.scanner.rest_of_line() });
        }
        load_symbols(&symbols, &mut self.loader);
        Ok(())
    }

    fn compute_statement(&mut self) -> Result<()> {
        for (section, value) in [("B+", true), ("B-", false)] {
            self.scanner.keyword(section)?;
            while let Some(atom) = self.listed_atom("an atom of the compute statement or 0")? {
                self.loader.assume(if value { atom.positive() } else { atom.negative() });
            }
        }
        if self.scanner.accept("E") {
            while let Some(atom) = self.listed_atom("an external atom or 0")? {
                self.loader.external(atom, Some(External::Free));
            }
        }
        // How many models a solver should print has no bearing on their number.
        self.scanner.size("the number of models")?;
        Ok(())
    }

    /// The next atom of a list that ends with 0.
    fn listed_atom(&mut self, what: &str) -> Result<Option<Atom>> {
        let number = self.scanner.size(what)?;
        Ok(if number == 0 { None } else { Some(self.loader.atom(number)) })
    }

    fn atom(&mut self) -> Result<Atom> {
        Ok(self.loader.atom(self.scanner.number(1..=MAX, "an atom")? as usize))
    }

    fn sizes(&mut self) -> Result<Sizes> {
        let all = self.scanner.number(0..=MAX, "the number of literals")?;
        let negative = self.scanner.number(0..=all, "the number of negative literals")?;
        Ok(Sizes { all, negative })
    }

    fn literals(&mut self, Sizes { all, negative }: Sizes) -> Result<()> {
        self.literals.clear();
        for position in 0..all {
            let atom = self.atom()?;
            self.literals.push(if position < negative { atom.negative() } else { atom.positive() });
        }
        Ok(())
    }

    fn weighted_literals(&mut self) -> Result<Vec<(Literal, u32)>> {
        let sizes = self.sizes()?;
        self.literals(sizes)?;
        self.literals.iter().map(|&literal| Ok((literal, self.scanner.size("a weight")? as u32))).collect()
    }
}

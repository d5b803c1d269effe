//! The aspif format, versions 1 and 2 (Kaminski, Romero, Schaub and Wanko, "How to build your own
//! ASP-based system?!", appendix B). Version 2 changes the output statement only.

use rustc_hash::FxHashMap;

use super::Scanner;
use super::loader::Loader;
use crate::program::{Modifier, Steer};
use crate::{Atom, Body, Error, External, Head, Literal, Program, Result};

const MIN: i64 = i32::MIN as i64;
const MAX: i64 = i32::MAX as i64;

/// A step that shows a term with this beginning is followed by another, and together they are one program. Any other program with
/// a second step is refused, since only its author knows what was to happen between the two.
pub const MORE_STEPS: &str = "_aspcount_more_steps(";

#[derive(Default)]
struct Buffers {
    atoms: Vec<Atom>,
    literals: Vec<Literal>,
    terms: Vec<(Literal, u32)>,
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    loader: Loader,
    buffers: Buffers,
    /// The terms that version 2 declares before it shows them.
    shown_terms: FxHashMap<usize, &'a [u8]>,
    /// Whether this step has said that there are [more](MORE_STEPS).
    has_more_steps: bool,
}

pub(super) fn read(mut scanner: Scanner<'_>) -> Result<Program> {
    scanner.keyword("asp")?;
    let version = scanner.number(1..=2, "the major version")?;
    scanner.number(0..=0, "the minor version")?;
    scanner.size("the revision")?;
    let incremental = !scanner.at_line_end() && scanner.accept("incremental");
    if !scanner.at_line_end() {
        return Err(scanner.expected("`incremental` or the end of the header line"));
    }

    let mut reader = Reader {
        scanner,
        loader: Loader::default(),
        buffers: Buffers::default(),
        shown_terms: FxHashMap::default(),
        has_more_steps: false,
    };
    while reader.statement(version)? {}
    if reader.has_more_steps {
        reader.loader.end_step()?;
    }
    while std::mem::take(&mut reader.has_more_steps) {
        while reader.statement(version)? {}
        reader.loader.end_step()?;
    }
    let Reader { mut scanner, loader, .. } = reader;
    if scanner.at_end() {
        Ok(loader.finish())
    } else if incremental && scanner.peek().is_some_and(|byte| byte.is_ascii_digit()) {
        scanner.skip_space();
        Err(super::second_step(&scanner))
    } else {
        Err(scanner.expected("the end of the input after the final 0"))
    }
}

impl<'a> Reader<'a> {
    /// Reads one statement, or returns false at the end of the step.
    fn statement(&mut self, version: i64) -> Result<bool> {
        match self.scanner.number(0..=10, "a statement type or the final 0")? {
            0 => return Ok(false),
            1 => self.rule()?,
            2 => self.minimize()?,
            3 => {
                self.atoms()?;
                self.loader.program.add_projection(&self.buffers.atoms);
            }
            4 if version == 1 => {
                let name = self.name()?;
                self.output(name)?;
            }
            4 => self.typed_output()?,
            5 => {
                let atom = self.atom()?;
                let values = [Some(External::Free), Some(External::True), Some(External::False), None];
                let code = self.scanner.number(0..=3, "an external's value")?;
                self.loader.external(atom, values[code as usize]);
            }
            6 => {
                self.literals()?;
                for &literal in &self.buffers.literals {
                    self.loader.assume(literal);
                }
            }
            7 => self.heuristic()?,
            8 => {
                let from = self.scanner.size("a node")?;
                let to = self.scanner.size("a node")?;
                self.literals()?;
                self.loader.edge(from, to, &self.buffers.literals);
            }
            9 => {
                let line = self.scanner.line();
                return Err(Error::Unsupported(format!(
                    "line {line}: theory atoms (statement 9) are not supported"
                )));
            }
            // Statement 10 is a comment.
            _ => _ = self.scanner.rest_of_line(),
        }
        Ok(true)
    }

    fn rule(&mut self) -> Result<()> {
        let choice = self.scanner.number(0..=1, "a head type")? == 1;
        self.atoms()?;
        let body = if self.scanner.number(0..=1, "a body type")? == 0 {
            self.literals()?;
            Body::All(&self.buffers.literals)
        } else {
            let bound = self.scanner.number(MIN..=MAX, "a bound")?;
            self.buffers.terms.clear();
            for _ in 0..self.scanner.size("the number of literals")? {
                let term = (self.literal()?, self.scanner.size("a weight")? as u32);
                self.buffers.terms.push(term);
            }
            Body::AtLeast(bound.max(0) as u64, &self.buffers.terms)
        };
        let atoms = &self.buffers.atoms;
        let head = if choice { Head::Choice(atoms) } else { Head::Disjunction(atoms) };
        self.loader.program.add_rule(head, body);
        Ok(())
    }

    fn minimize(&mut self) -> Result<()> {
        let priority = self.scanner.number(MIN..=MAX, "a priority")? as i32;
        let mut terms = Vec::new();
        for _ in 0..self.scanner.size("the number of literals")? {
            terms.push((self.literal()?, self.scanner.number(MIN..=MAX, "a weight")?));
        }
        self.loader.program.add_minimize(priority, &terms);
        Ok(())
    }

    fn heuristic(&mut self) -> Result<()> {
        let modifier = Modifier::ALL[self.scanner.number(0..=5, "a heuristic modifier")? as usize];
        let atom = self.atom()?;
        let bias = self.scanner.number(MIN..=MAX, "a bias")? as i32;
        let priority = self.scanner.size("a priority")? as u32;
        self.literals()?;
        let condition = self.buffers.literals.clone();
        self.loader.program.add_heuristic(Steer { atom, modifier, bias, priority, condition });
        Ok(())
    }

    /// The condition must fill the rest of the name's line. That catches a name whose stated length no
    /// longer fits it, which would otherwise shift every later field.
    fn output(&mut self, name: &[u8]) -> Result<()> {
        let start = self.scanner;
        let mut line_end = start;
        let fields =
            line_end.rest_of_line().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).count();
        let outcome = self.literals();
        if outcome.is_ok() && fields == self.buffers.literals.len() + 1 {
            if name.starts_with(MORE_STEPS.as_bytes()) {
                self.has_more_steps = true;
            } else {
                self.loader.program.add_output(name, &self.buffers.literals);
            }
            return Ok(());
        }
        match outcome {
            Err(error @ Error::Malformed { line, .. }) if name.is_ascii() && line == start.line() => {
                Err(error)
            }
            _ => Err(misfit(&start, name)),
        }
    }

    /// The output statement of version 2 names an atom (0), declares a term (1) or shows a term (2).
    fn typed_output(&mut self) -> Result<()> {
        match self.scanner.number(0..=2, "an output type")? {
            0 => {
                let atom = self.atom()?;
                let name = self.name()?;
                self.loader.program.add_output(name, &[atom.positive()]);
            }
            1 => {
                let term = self.scanner.size("a term")?;
                let name = self.name()?;
                self.shown_terms.insert(term, name);
            }
            _ => {
                let before = self.scanner;
                let term = self.scanner.size("a term")?;
                let name = *self.shown_terms.get(&term).ok_or_else(|| before.expected("a declared term"))?;
                return self.output(name);
            }
        }
        Ok(())
    }

    /// A length, one separator, and that many bytes.
    fn name(&mut self) -> Result<&'a [u8]> {
        let length = self.scanner.size("the length of a name")?;
        let start = self.scanner;
        let cut_off =
            || start.fault(format!("expected a name of {length} bytes, but the input ends; is it cut off?"));
        let name = &self.scanner.bytes(length + 1).ok_or_else(cut_off)?[1..];
        let mut ahead = self.scanner;
        if ahead.bytes(1).is_some_and(|next| !next[0].is_ascii_whitespace()) {
            return Err(misfit(&start, name));
        }
        Ok(name)
    }

    fn atom(&mut self) -> Result<Atom> {
        Ok(self.loader.atom(self.scanner.number(1..=MAX, "an atom")? as usize))
    }

    fn literal(&mut self) -> Result<Literal> {
        let before = self.scanner;
        match self.scanner.number(-MAX..=MAX, "a literal")? {
            0 => Err(before.expected("a literal other than 0")),
            number @ 1.. => Ok(self.loader.atom(number as usize).positive()),
            number => Ok(self.loader.atom(-number as usize).negative()),
        }
    }

    fn atoms(&mut self) -> Result<()> {
        self.buffers.atoms.clear();
        for _ in 0..self.scanner.size("the number of atoms")? {
            let atom = self.atom()?;
            self.buffers.atoms.push(atom);
        }
        Ok(())
    }

    fn literals(&mut self) -> Result<()> {
        self.buffers.literals.clear();
        for _ in 0..self.scanner.size("the number of literals")? {
            let literal = self.literal()?;
            self.buffers.literals.push(literal);
        }
        Ok(())
    }
}

fn misfit(at: &Scanner<'_>, name: &[u8]) -> Error {
    let hint = if name.is_ascii() { "" } else { "; was the file saved again in another character encoding?" };
    at.fault(format!(
        "expected a name of exactly {} bytes, then its condition up to the line's end{hint}",
        name.len()
    ))
}

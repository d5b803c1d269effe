//! DIMACS CNF as it is found in the wild.
//!
//! This file reads the clauses. Other lines say what is to be counted: [`directives`] collects them, and [`meaning`]
//! decides what they mean together.

mod directives;
mod meaning;

use std::collections::BTreeSet;

use engines::read::{CNF_FORMATS, Scanner, lines_at};

use self::directives::Directives;
use super::dimacs::{HeaderCount, Shortfall, at_comment, check_claim};
use super::notes::Notes;
use crate::{Formula, Result};

struct Header {
    variables: usize,
    clauses: usize,
    /// Some generators add the number of projected variables.
    projected: Option<usize>,
    /// Whether a `w` line weighs one literal, as in the competition of 2020, or is Cachet's.
    weighs_literals: bool,
}

const MAXSAT: &str = "expected `w LITERAL WEIGHT 0` lines after `p wcnf`; clauses with weights are MaxSAT's";

pub(crate) fn read_cnf(text: &[u8], shortfall: Shortfall) -> Result<Formula> {
    read_noting_clauses(text, shortfall, |_| {})
}

/// The line in which each clause of a formula's `text` starts.
pub(crate) fn clause_lines(text: &[u8]) -> Vec<u64> {
    let mut starts = Vec::new();
    _ = read_noting_clauses(text, Shortfall::Accept, |mut scanner| {
        scanner.skip_space();
        starts.push(scanner.position());
    });
    lines_at(text, starts.into_iter())
}

/// `note_start` gets the scanner as it stands before each clause.
fn read_noting_clauses(
    text: &[u8],
    shortfall: Shortfall,
    mut note_start: impl FnMut(Scanner<'_>),
) -> Result<Formula> {
    let mut scanner = Scanner::new(text);
    let mut directives = Directives::default();
    let mut notes = Notes::default();
    // What a `w` line means depends on the header, which may come after it.
    let mut weight_lines = Vec::new();
    while at_comment(&scanner) || scanner.peek_word() == b"w" {
        if at_comment(&scanner) {
            directives.comment(&mut scanner, &mut notes)?;
        } else {
            weight_lines.push(scanner.take_line());
        }
    }
    let header_line = scanner;
    let header = header(&mut scanner)?;
    check_claim(header.variables, text, "variables")?;

    if header.weighs_literals && weight_lines.is_empty() && !has_weight_line(scanner) {
        return Err(header_line.fault(MAXSAT));
    }

    let mut formula = Formula { variables: header.variables, ..Formula::default() };
    let literals = -(header.variables as i64)..=header.variables as i64;
    let mut clause = Vec::new();
    // SATLIB's files end their clauses with `%` and a lone 0. Directives may still follow.
    let mut closing_line = None;
    loop {
        match scanner.peek() {
            None => break,
            Some(b'%') if clause.is_empty() => {
                scanner.skip_space();
                closing_line.get_or_insert_with(|| scanner.line());
                scanner.take_line();
                scanner.accept("0");
            }
            Some(b'c') => {
                if !clause.is_empty() && !scanner.at_line_end() {
                    notes.at(&scanner, "a comment starts within a clause, which goes on in the next line");
                }
                directives.comment(&mut scanner, &mut notes)?;
            }
            Some(b'w') if clause.is_empty() => weight_lines.push(scanner.take_line()),
            Some(b'v') if clause.is_empty() && scanner.accept("vp") => {
                directives.show(scanner.take_line(), &mut notes)?;
            }
            Some(_) if closing_line.is_some() => {
                let line = closing_line.unwrap_or_default();
                return Err(scanner.fault(format!(
                    "expected no clause after the `%` that ends the file in line {line}; a comment starts with `c`"
                )));
            }
            Some(_) => {
                if clause.is_empty() {
                    note_start(scanner);
                }
                match scanner.number(literals.clone(), "a literal or 0")? {
                    // As a clause, a stray 0 would leave no model.
                    0 if clause.is_empty() && formula.clauses.len() >= header.clauses => {
                        return Err(scanner.fault(format!(
                            "expected the end of the file after the header's {} clauses, found a lone 0",
                            header.clauses
                        )));
                    }
                    0 => formula.clauses.push(clause.drain(..)),
                    literal => clause.push(literal as i32),
                }
            }
        }
    }
    if !clause.is_empty() {
        return Err(scanner.expected("the 0 that ends the last clause"));
    }
    let count = HeaderCount { what: "clause", stated: header.clauses, found: formula.clauses.len() };
    count.check(shortfall, &scanner, &mut notes)?;

    for line in weight_lines {
        directives.weight_line(line, header.weighs_literals, &mut notes)?;
    }
    directives.apply(&mut formula, &mut notes)?;
    if let Some(stated) = header.projected
        && stated != formula.projection.as_ref().map_or(formula.variables, BTreeSet::len)
    {
        if formula.projection.is_none() {
            return Err(header_line.fault(format!(
                "expected a line `c p show VARIABLES 0`, since the header says that {stated} are projected"
            )));
        }
        notes.add(format!(
            "the header says that {stated} variables are projected; those that are listed count"
        ));
    }
    Ok(Formula { notes: notes.finish(), ..formula })
}

/// The header has a line to itself, or else a missing number would be taken from the first clause.
fn header(scanner: &mut Scanner<'_>) -> Result<Header> {
    let mut line = if scanner.at_end() { *scanner } else { scanner.take_line() };
    if !(line.accept("p") && CNF_FORMATS.contains(&line.peek_word())) {
        return Err(line.expected("the header `p cnf VARIABLES CLAUSES`"));
    }
    let weighs_literals = line.word().contains(&b'w');
    let variables = line.size("the number of variables")?;
    let clauses = line.size("the number of clauses")?;
    let projected = if line.at_end() { None } else { Some(line.size("the end of the header")?) };
    if !line.at_end() {
        return Err(line.expected("the end of the header"));
    }
    Ok(Header { variables, clauses, projected, weighs_literals })
}

fn has_weight_line(mut scanner: Scanner<'_>) -> bool {
    while !scanner.at_end() {
        if scanner.take_line().accept("w") {
            return true;
        }
    }
    false
}

//! DIMACS CNF as it is found in the wild.
//!
//! This file reads the clauses. Other lines say what is to be counted: [`directives`] collects them, and [`meaning`]
//! decides what they mean together.

mod directives;
mod meaning;

use std::collections::BTreeSet;

use self::directives::Directives;
use super::dimacs::{HeaderCount, Shortfall, at_comment, check_claim};
use super::notes::Notes;
use crate::read::Scanner;
use crate::{Formula, Result};

struct Header {
    variables: usize,
    clauses: usize,
    /// Some generators add the number of projected variables.
    projected: Option<usize>,
}

pub(crate) fn read_cnf(text: &[u8], shortfall: Shortfall) -> Result<Formula> {
    let mut scanner = Scanner::new(text);
    let mut directives = Directives::default();
    let mut notes = Notes::default();
    while at_comment(&scanner) {
        directives.comment(&mut scanner, &mut notes)?;
    }
    let header = header(&mut scanner)?;
    check_claim(header.variables, text, "variables")?;

    let mut formula = Formula { variables: header.variables, ..Formula::default() };
    let literals = -(header.variables as i64)..=header.variables as i64;
    let mut clause = Vec::new();
    loop {
        match scanner.peek() {
            None | Some(b'%') => break,
            Some(b'c') => {
                if !clause.is_empty() && !scanner.at_line_end() {
                    notes.at(&scanner, "a comment starts within a clause, which goes on in the next line");
                }
                directives.comment(&mut scanner, &mut notes)?;
            }
            Some(b'w') if clause.is_empty() => directives.cachet_weight(scanner.take_line(), &mut notes)?,
            Some(_) => match scanner.number(literals.clone(), "a literal or 0")? {
                // As a clause, a stray 0 would leave no model.
                0 if clause.is_empty() && formula.clauses.len() >= header.clauses => {
                    return Err(scanner.fault(format!(
                        "expected the end of the file after the header's {} clauses, found a lone 0",
                        header.clauses
                    )));
                }
                0 => formula.clauses.push(clause.drain(..)),
                literal => clause.push(literal as i32),
            },
        }
    }
    if !clause.is_empty() {
        return Err(scanner.expected("the 0 that ends the last clause"));
    }
    let count = HeaderCount { what: "clause", stated: header.clauses, found: formula.clauses.len() };
    trailer(scanner, &count, &mut notes)?;
    count.check(shortfall, &scanner, &mut notes)?;

    directives.apply(&mut formula, &mut notes)?;
    if let Some(stated) = header.projected
        && stated != formula.projection.as_ref().map_or(formula.variables, BTreeSet::len)
    {
        notes.add(format!(
            "the header's third number, {stated}, is not the number of projected variables, and is ignored"
        ));
    }
    Ok(Formula { notes: notes.finish(), ..formula })
}

/// The header has a line to itself, or else a missing number would be taken from the first clause.
fn header(scanner: &mut Scanner<'_>) -> Result<Header> {
    let mut line = if scanner.at_end() { *scanner } else { scanner.take_line() };
    if !(line.accept("p") && line.accept("cnf")) {
        return Err(line.expected("the header `p cnf VARIABLES CLAUSES`"));
    }
    let variables = line.size("the number of variables")?;
    let clauses = line.size("the number of clauses")?;
    let projected = if line.at_end() { None } else { Some(line.size("the end of the header")?) };
    if !line.at_end() {
        return Err(line.expected("the end of the header"));
    }
    Ok(Header { variables, clauses, projected })
}

/// SATLIB's files end with `%` and a lone 0.
fn trailer(mut scanner: Scanner<'_>, count: &HeaderCount, notes: &mut Notes) -> Result<()> {
    scanner.skip_space();
    let start = scanner;
    if scanner.accept("%") {
        scanner.accept("0");
    }
    if scanner.at_end() {
        return Ok(());
    } else if count.found < count.stated {
        return Err(start.fault("expected more clauses, but `%` ends the file; a comment starts with `c`"));
    }
    notes.add(format!("line {}: `%` ends the file, and the text after it is ignored", start.line()));
    Ok(())
}

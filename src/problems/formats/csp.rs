//! Tells the formats of constraint problems apart: DIMACS graphs, CNF, and toulbar2's `.wcsp`.
//!
//! The first two have a `p` header after their comments. A `.wcsp` file starts with a name, which can be any word:
//! also `p`, or one that looks like the start of a comment.

use engines::read::Scanner;

use super::col::{GRAPH_FORMATS, read_col};
use super::dimacs::{Shortfall, at_comment};
use super::read_cnf;
use super::wcsp::read_wcsp;
use crate::{Csp, Error, Limit, Result};

/// The most tuples that all functions together may list, counting each use of a shared table.
const MAX_TUPLES: usize = 100_000_000;

pub(crate) fn read_csp(text: &[u8], colours: Option<u32>, shortfall: Shortfall) -> Result<Csp> {
    let mut first = Scanner::new(text);
    let mut last_comment = first;
    while at_comment(&first) {
        last_comment = first;
        first.take_line();
    }
    let mut header = first;
    let format = if header.accept("p") { header.peek_word() } else { b"" };
    let problem = if GRAPH_FORMATS.contains(&format) {
        let colours = colours.ok_or_else(|| Error::Options("a graph needs a number of colours".into()))?;
        read_col(text, colours, shortfall)?
    } else if format == b"cnf" {
        Csp::of_formula(read_cnf(text, shortfall)?)
    } else if format.first().is_some_and(u8::is_ascii_alphabetic) {
        return Err(header.expected("`edge` or `cnf` after the `p` of the header"));
    } else if is_uai(first) {
        return Err(
            first.fault("this is a graphical model in the UAI format, which `weigh` reads; `csp` reads .wcsp, .col and CNF")
        );
    } else if is_edge_line(first) {
        first.skip_space();
        let missing = "expected a graph's header `p edge VERTICES EDGES` before its edges; it is missing";
        read_wcsp(Scanner::new(text), text).map_err(|_| first.fault(missing))?
    } else {
        // If a number follows what looks like comments, the last of them has the problem's name.
        let has_name = !first.at_end() && !first.peek_word().iter().all(u8::is_ascii_digit);
        wcsp_from_start_or(if has_name { first } else { last_comment }, text)?
    };
    let tuples: usize = problem.functions.iter().map(|function| function.table.costs.len()).sum();
    if colours.is_some() && !problem.colouring {
        Err(Error::Options("only a graph takes a number of colours".into()))
    } else if tuples > MAX_TUPLES {
        Err(Error::limit(Limit::Size, format!("the problem has more than {MAX_TUPLES} tuples")))
    } else {
        Ok(problem)
    }
}

/// A `.wcsp` file could have such a name too, but it has its numbers in the same line.
fn is_uai(mut scanner: Scanner<'_>) -> bool {
    let mut line = scanner.take_line();
    (line.accept("MARKOV") || line.accept("BAYES")) && line.at_end()
}

fn is_edge_line(mut scanner: Scanner<'_>) -> bool {
    let mut line = scanner.take_line();
    line.accept("e") && line.size("a vertex").is_ok() && line.size("a vertex").is_ok()
}

/// The format has no comments, so the first try is from the start of the file. The second is from `name` on.
fn wcsp_from_start_or(mut name: Scanner<'_>, text: &[u8]) -> Result<Csp> {
    let outcome = read_wcsp(Scanner::new(text), text);
    name.skip_space();
    let has_comments = name.remaining().len() < text.trim_ascii_start().len();
    if !has_comments || outcome.is_ok() {
        return outcome;
    }
    let mut problem = read_wcsp(name, text)?;
    problem.notes.push(format!("the text before line {} is taken for comments", name.line()));
    Ok(problem)
}

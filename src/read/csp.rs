//! Constraint problems: DIMACS graphs, toulbar2's `.wcsp`, and CNF, told apart by content.

use std::sync::Arc;

use indexmap::IndexMap;

use super::cnf::check_claim;
use super::{Scanner, read_cnf};
use crate::problems::{CostTable, Function};
use crate::{Csp, Error, Limit, Result};

/// The most tuples that all functions together may list, counting each use of a shared table.
const MAX_TUPLES: usize = 100_000_000;

pub(crate) fn read_csp(text: &[u8], colours: Option<u32>) -> Result<Csp> {
    let mut scanner = Scanner::new(text);
    scanner.skip_comments();
    let kind = if scanner.accept("p") { scanner.word() } else { b"" };
    let problem = match (kind, colours) {
        (b"edge" | b"edges" | b"col", Some(colours)) => graph(scanner, text, colours)?,
        (b"edge" | b"edges" | b"col", None) => {
            return Err(Error::Options("a graph needs a number of colours".into()));
        }
        (b"cnf", _) => Csp::of_formula(&read_cnf(text)?),
        _ => weighted(text)?,
    };
    if colours.is_some() && !problem.colouring {
        Err(Error::Options("only a graph takes a number of colours".into()))
    } else if problem.functions.iter().map(|function| function.table.costs.len()).sum::<usize>() > MAX_TUPLES
    {
        Err(Error::limit(Limit::Size, format!("the problem has more than {MAX_TUPLES} tuples")))
    } else {
        Ok(problem)
    }
}

fn graph(mut scanner: Scanner<'_>, text: &[u8], colours: u32) -> Result<Csp> {
    let (vertices, edge_count) =
        (scanner.size("the number of vertices")?, scanner.size("the number of edges")?);
    check_claim(
        vertices.max(1).saturating_mul(colours as usize).div_ceil(16).max(vertices),
        text,
        "vertices or colours",
    )?;
    let tuples = (0..colours).map(|colour| [colour; 2]).collect();
    let table = Arc::new(CostTable { tuples, costs: vec![1; colours as usize] });
    let mut edges = Vec::new();
    loop {
        scanner.skip_comments();
        if scanner.at_end() {
            break;
        } else if scanner.accept("n") {
            // A vertex's weight, which a colouring ignores.
            scanner.rest_of_line();
            continue;
        }
        scanner.keyword("e")?;
        let [a, b] = [
            scanner.number(1..=vertices as i64, "a vertex")?,
            scanner.number(1..=vertices as i64, "a vertex")?,
        ];
        edges.push(vec![a.min(b) as u32 - 1, a.max(b) as u32 - 1]);
        scanner.rest_of_line();
    }
    // Published files count an edge once or twice in the header, and list it once or twice. One cut off fits neither.
    let lines = edges.len();
    edges.sort_unstable();
    edges.dedup();
    if ![lines, 2 * lines, edges.len()].contains(&edge_count) {
        return Err(
            scanner.fault(format!("expected {edge_count} edges as the header says, but there are {lines}"))
        );
    }
    let functions =
        edges.into_iter().map(|scope| Function { scope, table: Arc::clone(&table), default: 0 }).collect();
    Ok(Csp { domains: vec![colours; vertices], functions, bound: 1, colouring: true })
}

fn weighted(text: &[u8]) -> Result<Csp> {
    let mut scanner = Scanner::new(text);
    scanner.word();
    let variables = scanner.size("a `p` header, or a .wcsp problem's name and number of variables")?;
    scanner.size("the largest domain size")?;
    let function_count = scanner.size("the number of cost functions")?;
    let bound = scanner.number(0..=i64::MAX, "the upper bound")?;
    let mut domains = Vec::new();
    for _ in 0..variables {
        let size = scanner.number(i32::MIN.into()..=i32::MAX.into(), "a domain size")?;
        domains.push(u32::try_from(size).map_err(|_| unsupported(&scanner, "interval domains"))?);
    }
    check_claim(domains.iter().map(|&size| size as usize).sum(), text, "values")?;

    let (mut functions, mut shared) = (Vec::new(), Vec::new());
    for _ in 0..function_count {
        let arity = scanner.number((-i32::MAX).into()..=i32::MAX.into(), "the arity of a cost function")?;
        let scope = (0..arity.abs())
            .map(|_| scanner.number(0..=variables as i64 - 1, "a variable").map(|x| x as u32));
        let scope: Vec<u32> = scope.collect::<Result<_>>()?;
        let function = function(&mut scanner, scope, &domains, &shared)?;
        if arity < 0 {
            shared.push(function.clone());
        }
        functions.push(function);
    }
    if !scanner.at_end() {
        return Err(
            scanner.expected(format_args!("the end of the file after {function_count} cost functions"))
        );
    }
    Ok(Csp { domains, functions, bound, colouring: false })
}

/// A negative number of tuples refers to a shared function: one of those that were given a negative arity.
fn function(
    scanner: &mut Scanner<'_>,
    scope: Vec<u32>,
    domains: &[u32],
    shared: &[Function],
) -> Result<Function> {
    let default = scanner.number(-1..=i64::MAX, "the default cost")?;
    if default < 0 {
        return Err(unsupported(scanner, "cost functions that are given by a keyword"));
    }
    let sizes = |scope: &[u32]| scope.iter().map(|&x| domains[x as usize]).collect::<Vec<u32>>();
    let tuple_count = scanner.number(-(shared.len() as i64)..=i32::MAX.into(), "the number of tuples")?;
    if tuple_count < 0 {
        let original = &shared[(-tuple_count - 1) as usize];
        if sizes(&original.scope) != sizes(&scope) {
            return Err(scanner.fault("expected the domain sizes of the shared function"));
        }
        // toulbar2 shares the whole table up to arity 3, and beyond that just the listed tuples.
        let default = if scope.len() <= 3 { original.default } else { default };
        return Ok(Function { scope, default, ..original.clone() });
    }
    let (sizes, mut tuples) = (sizes(&scope), IndexMap::<Vec<u32>, i64>::new());
    for _ in 0..tuple_count {
        let tuple = sizes
            .iter()
            .map(|&size| scanner.number(0..=i64::from(size) - 1, "a value").map(|value| value as u32));
        // As in toulbar2, the last cost of a tuple counts.
        tuples.insert(tuple.collect::<Result<_>>()?, scanner.number(0..=i64::MAX, "a cost")?);
    }
    let costs = tuples.values().copied().collect();
    let table = CostTable { tuples: tuples.into_keys().collect(), costs };
    Ok(Function { scope, table: Arc::new(table), default })
}

fn unsupported(scanner: &Scanner<'_>, what: &str) -> Error {
    Error::Unsupported(format!("line {}: {what} are not supported", scanner.line()))
}

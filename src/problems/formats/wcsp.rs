//! toulbar2's `.wcsp` format, with cost functions in extension.

use engines::read::Scanner;
use indexmap::IndexMap;

use super::dimacs::check_claim;
use crate::problems::csp::{CostTable, Function};
use crate::{Csp, Error, Result};

/// Reads the problem whose name is the next field of `scanner`, a scanner over `text`.
pub(super) fn read_wcsp(mut scanner: Scanner<'_>, text: &[u8]) -> Result<Csp> {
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

    let mut functions = Vec::new();
    let mut shared = Vec::new();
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
    Ok(Csp { domains, functions, bound, colouring: false, formula: None, notes: Vec::new() })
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
    let sizes = sizes(&scope);
    let mut tuples = IndexMap::<Vec<u32>, i64>::new();
    for _ in 0..tuple_count {
        let tuple = sizes
            .iter()
            .map(|&size| scanner.number(0..=i64::from(size) - 1, "a value").map(|value| value as u32));
        // As in toulbar2, the last cost of a tuple counts.
        tuples.insert(tuple.collect::<Result<_>>()?, scanner.number(0..=i64::MAX, "a cost")?);
    }
    Ok(Function { scope, table: CostTable::of(tuples), default })
}

fn unsupported(scanner: &Scanner<'_>, what: &str) -> Error {
    Error::Unsupported(format!("line {}: {what} are not supported", scanner.line()))
}

//! DIMACS graphs, as problems of colouring.

use std::sync::Arc;

use engines::read::{Scanner, fraction};

use super::dimacs::{HeaderCount, Shortfall, at_comment, check_claim, comment, end_of_line};
use super::notes::Notes;
use crate::problems::csp::{CostTable, Function};
use crate::{Csp, Result};

/// The words after the `p` of a graph's header.
pub(super) const GRAPH_FORMATS: [&[u8]; 3] = [b"edge", b"edges", b"col"];

pub(super) fn read_col(text: &[u8], colours: u32, shortfall: Shortfall) -> Result<Csp> {
    let mut scanner = Scanner::new(text);
    let mut notes = Notes::default();
    while at_comment(&scanner) {
        comment(&mut scanner, &mut notes);
    }
    if !(scanner.accept("p") && GRAPH_FORMATS.contains(&scanner.word())) {
        return Err(scanner.fault("expected the header `p edge VERTICES EDGES`"));
    }
    let vertices = scanner.size("the number of vertices")?;
    let stated = scanner.size("the number of edges")?;
    let values = vertices.max(1).saturating_mul(colours as usize);
    check_claim(values.div_ceil(16).max(vertices), text, "vertices or colours")?;

    let mut edges = Vec::new();
    while !scanner.at_end() {
        if at_comment(&scanner) {
            comment(&mut scanner, &mut notes);
            continue;
        }
        let mut line = scanner.take_line();
        let start = line;
        match line.word() {
            b"e" => edges.push(edge(line, vertices, &mut notes)?),
            // A vertex's weight, the dimension and coordinates of a geometric graph, and a parameter of the
            // generator. The format has all edges listed in spite of them.
            b"n" | b"d" | b"v" | b"x" => {}
            _ => return Err(start.expected("a line that starts with `e`, `n`, `d`, `v`, `x` or `c`")),
        }
    }
    let lines = edges.len();
    edges.sort_unstable();
    edges.dedup();
    // Published files list an edge once or twice. One that counts each twice but lists it once looks cut off in the middle.
    if stated != edges.len() {
        HeaderCount { what: "edge", stated, found: lines }.check(shortfall, &scanner, &mut notes)?;
    }

    let tuples = (0..colours).map(|colour| [colour; 2]).collect();
    let table = Arc::new(CostTable { tuples, costs: vec![1; colours as usize] });
    let differ = |ends: [u32; 2]| Function { scope: ends.to_vec(), table: Arc::clone(&table), default: 0 };
    let functions = edges.into_iter().map(differ).collect();
    Ok(Csp {
        domains: vec![colours; vertices],
        functions,
        bound: 1,
        colouring: true,
        formula: None,
        notes: notes.finish(),
    })
}

/// Reads what follows an `e`, and returns the ends in ascending order, counted from 0.
fn edge(mut line: Scanner<'_>, vertices: usize, notes: &mut Notes) -> Result<[u32; 2]> {
    let first = line.number(1..=vertices as i64, "a vertex")? as u32 - 1;
    let second = line.number(1..=vertices as i64, "a vertex")? as u32 - 1;
    if first == second {
        notes.at(&line, "an edge from a vertex to itself leaves no colouring");
    }
    if fraction(line.peek_word()).is_some() {
        line.word();
        notes.at(&line, "the weight of an edge is ignored");
    }
    end_of_line(&line, notes)?;
    Ok([first.min(second), first.max(second)])
}

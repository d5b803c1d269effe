//! The files that hold formulas and constraint problems: DIMACS CNF, DIMACS graphs, and toulbar2's `.wcsp`.

mod cnf;
mod col;
mod csp;
mod dimacs;
mod notes;
#[cfg(test)]
mod tests;
mod wcsp;

pub(crate) use cnf::{clause_lines, read_cnf};
pub(super) use csp::read_csp;
pub(super) use dimacs::Shortfall;

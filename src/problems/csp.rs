//! Constraint problems over finite domains, with costs.

use std::io::Read;
use std::sync::Arc;

use num_bigint::BigUint;

use super::formats::{Shortfall, read_csp};
use super::{Formula, Translation};
use crate::base::lists::Lists;
use crate::read::read_text;
use crate::{Body, Count, Head, Literal, Options, Result};

/// A weighted constraint problem. Its solutions are the assignments of least cost, if that is below its bound.
///
/// ```
/// use aspcount::{Csp, Options};
///
/// let triangle = Csp::read("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n".as_bytes(), Some(4))?;
/// assert_eq!(triangle.count(&Options::default())?.number, 24u8.into());
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Csp {
    /// The number of values of each variable.
    pub(super) domains: Vec<u32>,
    pub(super) functions: Vec<Function>,
    /// This cost and any above it are forbidden.
    pub(super) bound: i64,
    /// Whether this is a graph to be coloured, so that any permutation of the values keeps solutions.
    pub(super) colouring: bool,
    pub(super) notes: Vec<String>,
}

/// A cost for each assignment of some variables.
#[derive(Clone, Debug)]
pub(super) struct Function {
    pub(super) scope: Vec<u32>,
    /// Functions can share their tables.
    pub(super) table: Arc<CostTable>,
    /// The cost of the tuples that are not listed.
    pub(super) default: i64,
}

/// Tuples of values, none of them twice, and the cost of each.
#[derive(Debug)]
pub(super) struct CostTable {
    pub(super) tuples: Lists<u32>,
    pub(super) costs: Vec<i64>,
}

impl Csp {
    /// Reads a DIMACS graph, which needs a number of `colours`; toulbar2's `.wcsp`; or DIMACS CNF.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`](crate::Error::Malformed); [`Error::Unsupported`](crate::Error::Unsupported) for a
    /// global cost function; [`Error::Options`](crate::Error::Options) if colours are missing or do not apply.
    pub fn read(input: impl Read, colours: Option<u32>) -> Result<Self> {
        read_csp(&read_text(input)?, colours, Shortfall::Refuse)
    }

    /// Like [`read`](Self::read), but trusts that a file with fewer edges or clauses than its header says is whole.
    pub fn read_trusting(input: impl Read, colours: Option<u32>) -> Result<Self> {
        read_csp(&read_text(input)?, colours, Shortfall::Accept)
    }

    /// What the reader passed over or had to assume, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(super) fn of_formula(formula: &Formula) -> Self {
        let function = |clause: &[i32]| Function {
            scope: clause.iter().map(|literal| literal.unsigned_abs() - 1).collect(),
            table: Arc::new(CostTable {
                tuples: [clause.iter().map(|&literal| u32::from(literal < 0))].into_iter().collect(),
                costs: vec![1],
            }),
            default: 0,
        };
        let functions = formula.clauses.iter().map(function).collect();
        let mut notes = formula.notes.clone();
        if formula.is_weighted() || formula.is_projected() || formula.factor.is_some() {
            notes.push("only the clauses are used; weights, a projection and a factor are for `sat`".into());
        }
        Csp { domains: vec![2; formula.variables], functions, bound: 1, colouring: false, notes }
    }

    /// Counts the solutions, and gives their cost as the one level.
    pub fn count(&self, options: &Options) -> Result<Count> {
        let (mut target, values) = self.translate(self.functions.iter());
        // The vertices of a clique get different colours, and it does not matter which.
        let mut permutations = BigUint::from(1u8);
        for (vertex, colour) in self.clique().into_iter().zip(0..) {
            let colours = &values[vertex as usize];
            permutations *= colours.len().saturating_sub(colour);
            target.rule(&[], colours.get(colour).map(|&literal| !literal).as_slice());
        }
        let mut count = target.count(options)?;
        count.cost = count.cost.filter(|cost| cost.iter().sum::<i128>() < self.bound.into());
        count.number *= if count.cost.is_some() { permutations } else { BigUint::ZERO };
        Ok(count)
    }

    /// For a graph, a large clique that is found greedily.
    fn clique(&self) -> Vec<u32> {
        let edges =
            self.functions.iter().filter(|function| self.colouring && function.scope[0] != function.scope[1]);
        let ends = edges.flat_map(|edge| {
            [(edge.scope[0] as usize, edge.scope[1]), (edge.scope[1] as usize, edge.scope[0])]
        });
        let mut neighbours = Lists::default();
        for list in Lists::grouped(self.domains.len(), ends).iter() {
            neighbours.push_set(list.iter().copied());
        }
        let mut starts: Vec<u32> =
            (0..neighbours.len() as u32).filter(|&v| !neighbours[v as usize].is_empty()).collect();
        starts.sort_by_key(|&vertex| std::cmp::Reverse(neighbours[vertex as usize].len()));
        let grow = |&start: &u32| {
            let (mut clique, mut candidates) = (vec![start], neighbours[start as usize].to_vec());
            while let Some(&next) = candidates.iter().max_by_key(|&&vertex| neighbours[vertex as usize].len())
            {
                candidates.retain(|other| neighbours[next as usize].binary_search(other).is_ok());
                clique.push(next);
            }
            clique
        };
        starts.iter().take(100).rev().map(grow).max_by_key(Vec::len).unwrap_or_default()
    }

    /// The program for some of the functions, and the literal of each value of each variable.
    pub(super) fn translate<'a>(
        &self,
        functions: impl Iterator<Item = &'a Function>,
    ) -> (Translation, Lists<Literal>) {
        let mut target = Translation::default();
        let values: Lists<Literal> =
            self.domains.iter().map(|&size| one_of(size as usize, &mut target)).collect();
        let always = target.program.define(Body::All(&[])).positive();
        let mut costs = Vec::new();
        for Function { scope, table, default } in functions {
            let is_hard = |cost: i64| cost >= self.bound;
            let base = if is_hard(*default) { 0 } else { *default };
            // If the default is forbidden, one of the listed tuples must derive this atom.
            let allowed = if is_hard(*default) { Some(target.program.add_atom()) } else { None };
            costs.push((always, base));
            for (tuple, &cost) in table.tuples.iter().zip(&table.costs) {
                let body: Vec<Literal> =
                    scope.iter().zip(tuple).map(|(&x, &value)| values[x as usize][value as usize]).collect();
                if is_hard(cost) {
                    if allowed.is_none() {
                        target.rule(&[], &body);
                    }
                    continue;
                }
                if let Some(allowed) = allowed {
                    target.rule(&[allowed], &body);
                }
                if cost != base {
                    costs.push((target.program.define(Body::All(&body)).positive(), cost - base));
                }
            }
            if let Some(allowed) = allowed {
                target.rule(&[], &[allowed.negative()]);
            }
        }
        target.program.add_minimize(0, &costs);
        (target, values)
    }
}

/// Literals of which exactly one is true.
fn one_of(size: usize, target: &mut Translation) -> Vec<Literal> {
    if size == 2 {
        let atom = target.guess(1)[0];
        return vec![atom.negative(), atom.positive()];
    }
    let literals: Vec<Literal> = target.guess(size).into_iter().map(|atom| atom.positive()).collect();
    for (bound, positive) in [(2, true), (size as u64, false)] {
        let terms: Vec<_> =
            literals.iter().map(|&literal| (if positive { literal } else { !literal }, 1)).collect();
        target.program.add_rule(Head::Disjunction(&[]), Body::AtLeast(bound, &terms));
    }
    literals
}

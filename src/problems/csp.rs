//! Constraint problems over finite domains, with costs.

use std::io::Read;
use std::sync::Arc;

use engines::base::budget::Budget;
use engines::base::lists::Lists;
use engines::read::read_text;
use indexmap::IndexMap;
use num_bigint::BigUint;

use super::Formula;
use super::encoder::Encoder;
use super::formats::{Shortfall, read_csp};
use crate::ask::Task;
use crate::{Body, Count, Error, Literal, Options, Result};

/// The number of vertices from which a clique is grown.
const CLIQUE_STARTS: usize = 100;

/// A weighted constraint problem. Its solutions are the assignments of least cost, if that is below its bound.
///
/// ```
/// use aspcount::{Csp, Options, Subject};
///
/// let triangle = Csp::read("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n".as_bytes(), Some(4))?;
/// assert_eq!(Subject::from(triangle).count(&Options::default())?.number, 24u8.into());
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
    /// The formula that it was read from, which may have weights, a projection and a factor.
    pub(crate) formula: Option<Arc<Formula>>,
    /// What the reader has passed over or had to assume.
    pub(crate) notes: Vec<String>,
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

impl CostTable {
    pub(super) fn of(listed: IndexMap<Vec<u32>, i64>) -> Arc<Self> {
        let costs = listed.values().copied().collect();
        Arc::new(CostTable { tuples: listed.into_keys().collect(), costs })
    }
}

impl Csp {
    /// A problem without constraints. Variables and values count from 0, and variable `x` has `domains[x]` values.
    ///
    /// ```
    /// use aspcount::{Csp, Options, Subject};
    ///
    /// let mut problem = Csp::new(&[3, 3]);
    /// problem.forbid(&[0, 1], [[0, 0], [1, 1], [2, 2]])?;
    /// assert_eq!(Subject::from(problem.clone()).count(&Options::default())?.number, 6u8.into());
    ///
    /// // Each value of variable 0 costs 5, except that 2 costs 1.
    /// problem.add_costs(&[0], 5, [([2], 1)])?;
    /// let count = Subject::from(problem).count(&Options::default())?;
    /// assert_eq!((count.number, count.cost), (2u8.into(), Some(vec![1])));
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    pub fn new(domains: &[u32]) -> Self {
        Csp {
            domains: domains.to_vec(),
            functions: Vec::new(),
            bound: i64::MAX,
            colouring: false,
            formula: None,
            notes: Vec::new(),
        }
    }

    /// Requires the variables of `scope` to have one of these tuples of values.
    ///
    /// # Errors
    ///
    /// Those of [`add_costs`](Self::add_costs).
    pub fn allow(
        &mut self,
        scope: &[u32],
        tuples: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Result<()> {
        self.add_costs(scope, i64::MAX, tuples.into_iter().map(|tuple| (tuple, 0)))
    }

    /// Requires the variables of `scope` to have none of these tuples of values.
    ///
    /// # Errors
    ///
    /// Those of [`add_costs`](Self::add_costs).
    pub fn forbid(
        &mut self,
        scope: &[u32],
        tuples: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Result<()> {
        self.add_costs(scope, 0, tuples.into_iter().map(|tuple| (tuple, i64::MAX)))
    }

    /// Adds a cost for each tuple of values of `scope`: the last that `costs` lists for it, or else `default`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a variable or a value that the problem does not have, a tuple that is not as long as
    /// the scope, and a negative cost. The problem then stays as it was.
    pub fn add_costs(
        &mut self,
        scope: &[u32],
        default: i64,
        costs: impl IntoIterator<Item = (impl AsRef<[u32]>, i64)>,
    ) -> Result<()> {
        let mut sizes = Vec::new();
        for &variable in scope {
            let Some(&size) = self.domains.get(variable as usize) else {
                let count = self.domains.len();
                return Err(Error::Options(format!(
                    "there is no variable {variable} among {count}, counted from 0"
                )));
            };
            sizes.push(size);
        }
        let mut listed = IndexMap::new();
        for (tuple, cost) in costs {
            let tuple = tuple.as_ref();
            if tuple.len() != sizes.len() || tuple.iter().zip(&sizes).any(|(value, size)| value >= size) {
                return Err(Error::Options(format!(
                    "the tuple {tuple:?} does not fit domains of sizes {sizes:?}"
                )));
            }
            listed.insert(tuple.to_vec(), cost);
        }
        if default < 0 || listed.values().any(|&cost| cost < 0) {
            return Err(Error::Options("a cost cannot be negative".into()));
        }
        self.functions.push(Function { scope: scope.to_vec(), table: CostTable::of(listed), default });
        // The new function may tell the colours of a graph apart.
        self.colouring = false;
        Ok(())
    }

    /// Forbids the assignments that cost `bound` or more. A new problem has `i64::MAX`. A graph or a formula that was
    /// read has 1, which is what each of its edges or clauses costs when it is violated.
    pub fn set_bound(&mut self, bound: i64) {
        self.bound = bound;
        // The ends of an edge may now have the same colour.
        self.colouring = false;
    }

    /// Reads a DIMACS graph, which needs a number of `colours`; toulbar2's `.wcsp`; or DIMACS CNF.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`]; [`Error::Unsupported`] for a
    /// global cost function; [`Error::Options`] if colours are missing or do not apply.
    pub fn read(input: impl Read, colours: Option<u32>) -> Result<Self> {
        read_csp(&read_text(input)?, colours, Shortfall::Refuse)
    }

    /// Like [`read`](Self::read), but trusts that a file with fewer edges or clauses than its header says is whole.
    pub fn read_trusting(input: impl Read, colours: Option<u32>) -> Result<Self> {
        read_csp(&read_text(input)?, colours, Shortfall::Accept)
    }

    pub(super) fn of_formula(formula: Formula) -> Self {
        let function = |clause: &[i32]| Function {
            scope: clause.iter().map(|literal| literal.unsigned_abs() - 1).collect(),
            table: Arc::new(CostTable {
                tuples: [clause.iter().map(|&literal| u32::from(literal < 0))].into_iter().collect(),
                costs: vec![1],
            }),
            default: 0,
        };
        let functions = formula.clauses.iter().map(function).collect();
        let (domains, notes) = (vec![2; formula.variables], formula.notes.clone());
        Csp { domains, functions, bound: 1, colouring: false, formula: Some(Arc::new(formula)), notes }
    }

    /// Counts the solutions, and gives their cost as the one level.
    pub(crate) fn count(&self, options: &Options, budget: &Budget) -> Result<Count> {
        let (mut target, values) = self.translate(self.functions.iter(), budget)?;
        if let Some(formula) = &self.formula {
            target.program.set_factor(formula.whole_factor());
            if let Some(shown) = &formula.projection {
                target.program.project_on(
                    shown.iter().map(|&variable| values[variable as usize - 1][0].atom()).collect(),
                );
            }
        }
        // The vertices of a clique get different colours, and it does not matter which. So the first gets colour 0,
        // the next colour 1, and each solution stands for all the ways to pick that many colours in order.
        let mut permutations = BigUint::from(1u8);
        let clique = if self.colouring { self.clique(budget)? } else { Vec::new() };
        for (colour, vertex) in clique.into_iter().enumerate() {
            let colours = &values[vertex as usize];
            permutations *= colours.len().saturating_sub(colour);
            match colours.get(colour) {
                Some(&literal) => target.rule(&[], &[!literal]),
                None => target.rule(&[], &[]),
            }
        }
        let mut count = Task::new(&target.program, options, budget)?.count()?;
        if count.cost.as_ref().is_some_and(|cost| cost.iter().sum::<i128>() < self.bound.into()) {
            count.number *= permutations;
        } else {
            count.number = BigUint::ZERO;
            count.cost = None;
        }
        Ok(count)
    }

    /// A large clique of a graph, grown greedily from each of the vertices with the most neighbours.
    fn clique(&self, budget: &Budget) -> Result<Vec<u32>> {
        let edges = self.functions.iter().map(|edge| &edge.scope).filter(|ends| ends[0] != ends[1]);
        let arcs = edges.flat_map(|ends| [(ends[0] as usize, ends[1]), (ends[1] as usize, ends[0])]);
        let mut neighbours = Lists::default();
        for list in Lists::grouped(self.domains.len(), arcs).iter() {
            neighbours.push_set(list.iter().copied());
        }
        let degree = |vertex: u32| neighbours[vertex as usize].len();
        let mut starts: Vec<u32> =
            (0..neighbours.len() as u32).filter(|&vertex| degree(vertex) > 0).collect();
        starts.sort_by_key(|&vertex| std::cmp::Reverse(degree(vertex)));
        let mut largest = Vec::new();
        for &start in starts.iter().take(CLIQUE_STARTS) {
            let mut clique = vec![start];
            let mut candidates = neighbours[start as usize].to_vec();
            while let Some(&next) = candidates.iter().max_by_key(|&&vertex| degree(vertex)) {
                budget.check()?;
                candidates.retain(|other| neighbours[next as usize].binary_search(other).is_ok());
                clique.push(next);
            }
            if clique.len() > largest.len() {
                largest = clique;
            }
        }
        Ok(largest)
    }

    /// The program for some of the functions, and the literal of each value of each variable.
    pub(super) fn translate<'a>(
        &self,
        functions: impl Iterator<Item = &'a Function>,
        budget: &Budget,
    ) -> Result<(Encoder, Lists<Literal>)> {
        let mut target = Encoder::default();
        let values: Lists<Literal> =
            self.domains.iter().map(|&size| target.program.add_one_of(size as usize)).collect();
        let always = target.program.define(Body::All(&[])).positive();
        let mut costs = Vec::new();
        for Function { scope, table, default } in functions {
            budget.check()?;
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
        Ok((target, values))
    }
}

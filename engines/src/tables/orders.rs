//! The order-based algorithm of Pichler, Rümmele, Szeider and Woltran ("Tractable answer-set programming with
//! weight constraints: bounded treewidth is not enough"), on the incidence graph of a normal program.
//!
//! A model is stable iff its atoms have an order in which each is derived from those before it (their
//! Proposition 5). So a row has no counterwitnesses, but an order of the bag's true atoms and *firing* rules.
//! Only what lies on a loop is ordered, since the rest can always follow the dependency graph. One answer set has
//! many orders, so the trace of these tables says what is possible, and counts nothing.

use std::sync::Mutex;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Tabled;
use super::traversal::{Algorithm, Traversal};
use crate::base::budget::{Budget, Reservation};
use crate::base::halt::Halt;
use crate::base::pause::finish;
use crate::base::value::{Charge, Cost, Value};
use crate::circuit::{Step, Trace};
use crate::decompose::Decomposition;
use crate::program::{Dependencies, Rule};
use crate::simplify::Reduced;
use crate::theory::{Lit, Var};
use crate::{Atom, Literal};

/// What a row knows of one vertex.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Cell {
    /// An atom is true, or a rule fires.
    on: bool,
    /// An atom is derived, or a rule's head is true.
    met: bool,
    /// The weight of a rule's true literals, and of those among them that come before it. Cut off at the bound.
    sum: u64,
    early: u64,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Row {
    cells: Vec<Cell>,
    order: Vec<u32>,
}

struct Table {
    /// Sorted.
    bag: Vec<u32>,
    rows: IndexMap<Row, Cost, FxBuildHasher>,
    step: u32,
}

struct Orders<'a> {
    reduced: &'a Reduced,
    tree: &'a Decomposition,
    dependencies: Dependencies,
    costs: FxHashMap<Literal, Cost>,
    budget: &'a Budget,
    trace: Mutex<(Trace, Reservation<'a>)>,
}

/// The variable that stands for `literal` in the trace.
pub(crate) fn literal_in_trace(reduced: &Reduced, literal: Literal) -> Lit {
    let index = literal.atom().index();
    let atom = reduced.decided[index].map_or(Var::new(index + 1).positive(), |value| Lit::TRUE.signed(value));
    atom.signed(literal.is_positive())
}

/// `tree` decomposes the incidence graph, and `work` is its predicted work.
pub(crate) fn run(
    reduced: &Reduced,
    tree: &Decomposition,
    work: &[f64],
    literal_costs: Vec<(Literal, Charge)>,
    budget: &Budget,
) -> Result<Tabled, Halt> {
    let (mut costs, mut base_cost) = (FxHashMap::<Literal, Cost>::default(), Cost::ZERO);
    for (literal, charge) in literal_costs {
        if literal_in_trace(reduced, literal) == Lit::TRUE {
            base_cost += charge.cost();
        } else {
            *costs.entry(literal).or_default() += charge.cost();
        }
    }
    let trace = Mutex::new((Trace::default(), budget.reservation()));
    let orders =
        Orders { reduced, tree, dependencies: Dependencies::of(&reduced.program), costs, budget, trace };
    let root = finish(Traversal::new(tree, work, budget).run(&orders, None))?;
    let Some(cost) = root.rows.into_values().next() else { return Ok(Tabled::default()) };
    let (mut trace, _) = orders.trace.into_inner().expect("no panic under the lock");
    trace.purge();
    Ok(Tabled {
        value: Value { cost: cost + base_cost, ..Value::one() },
        trace: Some(trace),
        ..Tabled::default()
    })
}

impl Algorithm for Orders<'_> {
    type Table = Table;

    /// Orders can be compared only on the same bag, so each child gets the whole bag first.
    async fn table(&self, node: usize, mut children: Vec<Table>) -> Result<Table, Halt> {
        let is_open = |vertex: &u32| self.reduced.decided.get(*vertex as usize).is_none_or(Option::is_none);
        if children.is_empty() {
            let rows = [(Row::default(), Cost::ZERO)].into_iter().collect();
            children.push(Table { bag: Vec::new(), rows, step: self.leaf(&[None]) });
        }
        let mut joined: Option<Table> = None;
        for child in children {
            let child =
                self.tree.bag(node).filter(is_open).try_fold(child, |table, v| self.introduce(table, v))?;
            joined = Some(if let Some(left) = joined { self.join(&left, &child)? } else { child });
        }
        let table = joined.expect("there is a child");
        self.tree.forgotten[node]
            .iter()
            .copied()
            .filter(is_open)
            .try_fold(table, |table, v| self.forget(&table, v))
    }
}

impl Orders<'_> {
    fn rule(&self, vertex: u32) -> Option<Rule<'_>> {
        let program = &self.reduced.program;
        (vertex as usize).checked_sub(program.atom_count()).map(|index| program.rule(index))
    }

    fn introduce(&self, table: Table, vertex: u32) -> Result<Table, Halt> {
        let Err(at) = table.bag.binary_search(&vertex) else { return Ok(table) };
        let (can_be_on, ordered) = match self.rule(vertex) {
            Some(rule) => (!rule.head.atoms().is_empty(), self.dependencies.is_recursive(rule)),
            None => (true, self.dependencies.loop_of(Atom::new(vertex as usize)).is_some()),
        };
        let made = table.rows.iter().enumerate().flat_map(|(index, (row, cost))| {
            // A vertex is off, or it is on at some position of the order.
            let last_position = if ordered { row.order.len() } else { 0 };
            let positions = if can_be_on { 0..last_position + 1 } else { 0..0 };
            [None].into_iter().chain(positions.map(Some)).map(move |position| {
                let mut row = row.clone();
                row.cells.insert(at, Cell { on: position.is_some(), ..Cell::default() });
                if ordered && let Some(position) = position {
                    row.order.insert(position, vertex);
                }
                ([index, 0], row, cost.clone())
            })
        });
        let bag = [&table.bag[..at], &[vertex], &table.bag[at..]].concat();
        self.collect(bag, [table.step, self.leaf(&[None])], made)
    }

    fn join(&self, left: &Table, right: &Table) -> Result<Table, Halt> {
        let guess =
            |row: &Row| (row.cells.iter().map(|cell| cell.on).collect::<Vec<bool>>(), row.order.clone());
        let mut partners: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (index, row) in right.rows.keys().enumerate() {
            partners.entry(guess(row)).or_default().push(index);
        }
        let made = left.rows.iter().enumerate().flat_map(|(index, (mine, cost))| {
            partners.get(&guess(mine)).into_iter().flatten().map(move |&partner| {
                let (theirs, their_cost) = right.rows.get_index(partner).expect("it was listed");
                let mut row = mine.clone();
                for ((cell, other), &vertex) in row.cells.iter_mut().zip(&theirs.cells).zip(&left.bag) {
                    let bound = self.rule(vertex).map_or(0, |rule| rule.body.bound());
                    cell.met |= other.met;
                    cell.sum = bound.min(cell.sum + other.sum);
                    cell.early = bound.min(cell.early + other.early);
                }
                ([index, partner], row, cost + their_cost)
            })
        });
        self.collect(left.bag.clone(), [left.step, right.step], made)
    }

    /// Applies the edges between `vertex` and the rest of the bag, and keeps the rows in which it is justified.
    fn forget(&self, table: &Table, vertex: u32) -> Result<Table, Halt> {
        let at = table.bag.partition_point(|&other| other < vertex);
        let own_rule = self.rule(vertex);
        let atom = if own_rule.is_none() { Some(Atom::new(vertex as usize)) } else { None };
        let literals = [Atom::negative, Atom::positive].map(|literal| atom.map(literal));
        let made = table.rows.iter().enumerate().filter_map(|(index, (row, cost))| {
            let mut row = row.clone();
            for other in 0..table.bag.len() {
                self.meet(&mut row, &table.bag, at.min(other), at.max(other));
            }
            let Cell { on, met, sum, early } = row.cells.remove(at);
            row.order.retain(|&other| other != vertex);
            let justified = own_rule.map_or(!on || met, |rule| {
                (rule.head.is_choice() || met || sum < rule.body.bound())
                    && (!on || early >= rule.body.bound())
            });
            if !justified {
                return None;
            }
            let paid = literals[usize::from(on)].and_then(|literal| self.costs.get(&literal));
            Some(([index, usize::from(on)], row, cost + paid.unwrap_or(&Cost::ZERO)))
        });
        let leaf = self
            .leaf(&literals.map(|literal| literal.map(|literal| literal_in_trace(self.reduced, literal))));
        self.collect([&table.bag[..at], &table.bag[at + 1..]].concat(), [table.step, leaf], made)
    }

    /// If the vertices at these two positions are an atom and a rule, lets each take the other into account.
    fn meet(&self, row: &mut Row, bag: &[u32], atom_at: usize, rule_at: usize) {
        let (None, Some(rule)) = (self.rule(bag[atom_at]), self.rule(bag[rule_at])) else { return };
        let atom = Atom::new(bag[atom_at] as usize);
        let is_true = row.cells[atom_at].on;
        let turn = |at: usize| row.order.iter().position(|&vertex| vertex == bag[at]);
        let atom_first = turn(atom_at).zip(turn(rule_at)).map(|(atom, rule)| atom < rule);
        let cell = &mut row.cells[rule_at];
        for (literal, weight) in
            rule.body.terms().filter(|(l, _)| l.atom() == atom && l.is_positive() == is_true)
        {
            cell.sum = rule.body.bound().min(cell.sum + u64::from(weight));
            if cell.on && (!literal.is_positive() || atom_first != Some(false)) {
                cell.early = rule.body.bound().min(cell.early + u64::from(weight));
            }
        }
        if is_true && rule.head.atoms().contains(&atom) {
            cell.met = true;
            row.cells[atom_at].met |= row.cells[rule_at].on && atom_first != Some(true);
        }
    }

    fn leaf(&self, literals: &[Option<Lit>]) -> u32 {
        let step = Step::Leaf {
            rows: literals.iter().copied().collect(),
            owned: usize::from(literals[0].is_some()),
        };
        self.trace.lock().expect("no panic under the lock").0.push(step)
    }

    /// A table of the rows that `made` gives, each with its cost and the rows of the two steps that it comes from.
    fn collect(
        &self,
        bag: Vec<u32>,
        sides: [u32; 2],
        made: impl Iterator<Item = ([usize; 2], Row, Cost)>,
    ) -> Result<Table, Halt> {
        let (trace, memory) = &mut *self.trace.lock().expect("no panic under the lock");
        let (mut rows, mut links) = (IndexMap::<Row, Cost, FxBuildHasher>::default(), Vec::new());
        for ([left, right], row, cost) in made {
            let entry = rows.entry(row);
            links.push(([left as u32, right as u32, entry.index() as u32], cost.clone()));
            let least = entry.or_insert_with(|| cost.clone());
            *least = cost.min(least.clone());
            if links.len() % 1024 == 1 {
                self.budget.check()?;
                let bytes = trace.bytes() + 80 * links.len() + rows.len() * (200 + 80 * bag.len());
                memory.resize(bytes, || format!("a table of {} orders", rows.len()))?;
            }
        }
        let links = links
            .into_iter()
            .filter(|(link, cost)| rows[link[2] as usize] == *cost)
            .map(|link| link.0)
            .collect();
        Ok(Table { step: trace.push(Step::Join { sides, rows: rows.len(), links }), bag, rows })
    }
}

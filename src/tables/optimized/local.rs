//! The small tables that a node adds to those of its children: one row for each assignment of a few variables,
//! with all that the node's factors and costs make of it.

use std::marker::PhantomData;
use std::sync::Arc;

use smallvec::SmallVec;

use super::counts::Counts;
use super::functions::{Calculator, Clause, Functions};
use super::key::{Key, Pattern};
use super::plan::Location;
use super::run::{Mode, Run};
use super::table::{Column, Price, Rows, Scope, Table};
use crate::base::halt::Halt;
use crate::base::lists::Lists;
use crate::circuit::Step;
use crate::graph::{Factor, InnerClause, Item};
use crate::theory::Lit;

/// What goes into one local table.
#[derive(Default)]
struct Chunk<'a> {
    /// The equated items.
    variables: SmallVec<[u32; 8]>,
    /// Those of them whose cost is charged, and whose value recorded, here.
    owned: SmallVec<[u32; 4]>,
    factors: SmallVec<[&'a Factor; 8]>,
    /// The other items of the factors.
    accumulators: SmallVec<[u32; 8]>,
}

/// Makes the local tables of a run.
pub(super) struct LocalTables<'r, 'a, K, C> {
    run: &'r Run<'a>,
    rows: PhantomData<Rows<K, C>>,
}

impl<'r, 'a, K: Key, C: Price> LocalTables<'r, 'a, K, C> {
    pub(super) fn new(run: &'r Run<'a>) -> Self {
        LocalTables { run, rows: PhantomData }
    }

    /// The table with one row and no column. A join with it only forgets.
    pub(super) fn unit(&self) -> Result<Table<'a, K, C>, Halt> {
        self.local_table(Chunk::default())
    }

    fn has_loops_and_costs(&self) -> bool {
        !matches!(self.run.mode, Mode::RecordWitnesses { .. })
    }
    /// Adds to `pieces` the tables that introduce the missing variables of the bag and apply the node's factors.
    pub(super) fn add_to(&self, node: usize, pieces: &mut Vec<Table<'a, K, C>>) -> Result<(), Halt> {
        let plan = self.run.plan;
        let children = pieces.len();
        let mut chunk = Chunk::default();
        for &item in
            plan.tree.forgotten[node].iter().filter(|&&item| matches!(plan.item(item), Item::Variable))
        {
            if self.run.is_recording() || !plan.costs[item as usize].is_empty() {
                self.extend(&mut chunk, &[item], pieces)?;
                chunk.owned.push(item);
            }
        }
        for &index in &plan.factors[node] {
            let factor = &plan.network.factors[index as usize];
            if self.has_loops_and_costs() || !matches!(factor, Factor::Inner(_)) {
                self.extend(&mut chunk, &plan.network.scopes[index as usize], pieces)?;
                chunk.factors.push(factor);
            }
        }
        for item in plan.tree.bag(node).filter(|&item| plan.is_equated(item)) {
            if !pieces.iter().any(|piece| piece.has(item)) {
                self.extend(&mut chunk, &[item], pieces)?;
            }
        }
        if !chunk.variables.is_empty() || !chunk.factors.is_empty() || children == 0 {
            pieces.push(self.local_table(chunk)?);
        }
        Ok(())
    }

    /// Adds `items` to `chunk`, after turning it into a piece if it would get too many rows.
    fn extend(
        &self,
        chunk: &mut Chunk<'a>,
        items: &[u32],
        pieces: &mut Vec<Table<'a, K, C>>,
    ) -> Result<(), Halt> {
        let plan = self.run.plan;
        let mut new = items
            .iter()
            .filter(|&&item| plan.is_equated(item) && !chunk.variables.contains(&item))
            .peekable();
        if new.peek().is_some() && !chunk.variables.is_empty() {
            let rows = new
                .chain(&chunk.variables)
                .fold(1usize, |rows, &item| rows.saturating_mul(plan.domain(item)));
            if rows > self.run.tuning.local_rows {
                pieces.push(self.local_table(std::mem::take(chunk))?);
            }
        }
        for &item in items {
            let list = if plan.is_equated(item) { &mut chunk.variables } else { &mut chunk.accumulators };
            if !list.contains(&item) {
                list.push(item);
            }
        }
        Ok(())
    }

    fn local_table(&self, chunk: Chunk<'a>) -> Result<Table<'a, K, C>, Halt> {
        let plan = self.run.plan;
        let mut keys = self.assignments(&chunk.variables)?;
        let items = chunk.variables.iter().chain(&chunk.accumulators);
        let mut scope: Scope = items.map(|&item| Column { item, seen: 0 }).collect();
        scope.sort_unstable_by_key(|column| column.item);
        let mut see = |item: u32, weight: u64| {
            if let Some(column) = scope.iter_mut().find(|column| column.item == item) {
                column.seen += weight;
            }
        };
        for factor in &chunk.factors {
            match factor {
                &&Factor::Term { literal, target, weight } => {
                    see(target, weight);
                    keys.retain_mut(|key| !self.holds(literal, key) || self.contribute(key, target, weight));
                }
                Factor::Guard { guess, range } => {
                    let Item::Guess { tally } = plan.item(*guess) else {
                        unreachable!("a guard confines a guess")
                    };
                    let outcomes = &plan.network.tallies[tally as usize].outcomes;
                    let allowed =
                        |key: &K| range.contains(outcomes[key.get(plan.field(*guess)) as usize].min);
                    keys.retain(|key| !self.holds(range.guard, key) || allowed(key));
                }
                Factor::Inner(clause) => {
                    if let Some(flag) = clause.flag {
                        see(flag, u64::from(!clause.heads.is_empty()));
                    }
                }
                Factor::Clause(_) => unreachable!("the joins check clauses"),
            }
        }
        let mut functions = SmallVec::new();
        for &item in &chunk.accumulators {
            if let Item::Function { check } = plan.item(item) {
                functions.push((item, Arc::new(self.add_functions(&chunk, item, check, &mut keys)?)));
            }
        }

        let charged = if self.has_loops_and_costs() { &chunk.owned[..] } else { &[] };
        let costs = charged.iter().flat_map(|&item| &plan.costs[item as usize]);
        let costs = costs.map(|&index| &plan.network.theory.costs[index as usize]);
        let cost = |key: &K| {
            let paid = costs.clone().filter(|(literal, _)| self.holds(*literal, key));
            paid.fold(C::default(), |sum, &(_, charge)| sum.plus(&C::of(charge)))
        };
        let is_free = costs.clone().next().is_none();
        let costs = if is_free { None } else { Some(keys.iter().map(cost).collect()) };
        let step = self.run.record(|wanted| self.leaf(&chunk, &keys, wanted))?;
        let counts = if self.run.is_recording() { Counts::default() } else { Counts::ones(keys.len()) };
        let rows = Rows { keys, costs, counts };
        let memory = self.run.budget.reservation();
        Ok(Table { scope, rows, functions, chain: None, filtered: true, step, memory })
    }

    /// All assignments of `variables` that the clauses among them allow.
    fn assignments(&self, variables: &[u32]) -> Result<Vec<K>, Halt> {
        let plan = self.run.plan;
        let mut keys = vec![K::zero(plan.words)];
        let groups = || variables.iter().filter(|&&item| matches!(plan.item(item), Item::Variable));
        let mut clauses: SmallVec<[u32; 16]> =
            groups().flat_map(|&item| &plan.clauses[item as usize]).copied().collect();
        clauses.retain(|clause| plan.covers(*clause, |item| variables.contains(&item)));
        for (done, &item) in variables.iter().enumerate() {
            let field = plan.field(item);
            let size = plan.domain(item);
            let value = |index: usize| match plan.item(item) {
                // Each member of a group has a bit. The value after the last member is "none of them".
                Item::Variable if index < field.width.into() => 1 << index,
                Item::Variable => 0,
                _ => index as u64,
            };
            let rows = keys.len() * size;
            self.run.afford(rows, rows * 8 * (plan.words + 2), rows)?;
            let mut extended = Vec::with_capacity(rows);
            for index in 0..size {
                extended.extend(keys.iter().cloned().map(|mut key| {
                    key.put(field, value(index));
                    key
                }));
            }
            keys = extended;
            for &literal in
                self.run.fixed.iter().filter(|&&literal| plan.network.variables.group(literal) == item)
            {
                keys.retain(|key| self.holds(literal, key));
            }
            clauses.retain(|&mut clause| {
                let complete = plan.covers(clause, |item| variables[..=done].contains(&item));
                if complete {
                    let mut violated = Pattern::any(plan.words);
                    let literals = plan.clause(clause).iter().map(|&literal| plan.locate(literal));
                    for Location { bit, value, .. } in literals {
                        violated.demand(bit, !value);
                    }
                    keys.retain(|key| !violated.matches(key));
                }
                !complete
            });
        }
        Ok(keys)
    }

    fn holds(&self, literal: Lit, key: &K) -> bool {
        if literal.is_constant() {
            return literal == Lit::TRUE;
        }
        let Location { bit, value, .. } = self.run.plan.locate(literal);
        key.get(bit) == u64::from(value)
    }

    /// Adds a true term to its accumulator. Returns false if that is one too many.
    fn contribute(&self, key: &mut K, target: u32, weight: u64) -> bool {
        let field = self.run.plan.field(target);
        let before = key.get(field);
        let (cap, allowed) = match self.run.plan.item(target) {
            Item::Sum { tally } => (self.run.plan.network.tallies[tally as usize].cap, true),
            Item::AtMostOne { .. } => (1, before == 0),
            _ => (1, true),
        };
        key.clear(field);
        key.put(field, cap.min(before + weight));
        allowed
    }

    /// Gives each key the function of the chunk's inner clauses that apply to it.
    fn add_functions(
        &self,
        chunk: &Chunk<'_>,
        item: u32,
        check: u32,
        keys: &mut [K],
    ) -> Result<Functions, Halt> {
        let plan = self.run.plan;
        let own = chunk.factors.iter().filter_map(|factor| match factor {
            Factor::Inner(clause) if clause.function == item => Some(&**clause),
            _ => None,
        });
        let mut parts: SmallVec<[&InnerClause; 8]> = own.collect();
        parts.sort_by_key(|part| part.flag);
        let mut functions = Functions::default();
        let mut calculator = Calculator::new(plan.forms[check as usize], self.run.tuning);
        let mut clauses = Vec::new();
        for key in keys {
            // The parts of one flag make a single clause: the flag is off, or one of them holds.
            let clause = |parts: &[&InnerClause]| {
                let mut clause = Clause::default();
                for part in parts {
                    let heads = part.heads.iter().filter(|(_, truth)| self.holds(*truth, key));
                    let before = clause.negative.len();
                    clause.negative.extend(heads.map(|&(head, _)| plan.slot(head)));
                    let headless = clause.negative.len() == before && !part.heads.is_empty();
                    if headless || !part.condition.iter().all(|&literal| self.holds(literal, key)) {
                        return None;
                    }
                    clause.positive.extend(part.body.iter().map(|&atom| plan.slot(atom)));
                }
                clause.negative.extend(parts[0].flag.map(|flag| plan.slot(flag)));
                Some(clause)
            };
            clauses.clear();
            clauses.extend(parts.chunk_by(|a, b| a.flag.is_some() && a.flag == b.flag).filter_map(clause));
            key.put(plan.field(item), functions.intern(calculator.conjunction(&clauses)?));
        }
        Ok(functions.seal())
    }

    fn leaf(&self, chunk: &Chunk<'_>, keys: &[K], wanted: &[bool]) -> Step {
        let variables = &self.run.plan.network.variables;
        let members =
            |item: &u32| variables.members[*item as usize].iter().filter(|l| wanted[l.var().index()]);
        let is_guest = |item: &&u32| (**item as usize) < variables.len() && !chunk.owned.contains(item);
        let owned = chunk.owned.iter().flat_map(members);
        let all = owned.clone().chain(chunk.variables.iter().filter(is_guest).flat_map(members));
        let rows: Lists<Lit> =
            keys.iter().map(|key| all.clone().map(|&l| l.signed(self.holds(l, key)))).collect();
        Step::Leaf { rows, owned: owned.count() }
    }
}

//! The small tables that a node adds to those of its children: one row for each assignment of a few variables,
//! with all that the node's factors and costs make of it.

use std::marker::PhantomData;
use std::sync::Arc;

use smallvec::SmallVec;

use super::counts::Counts;
use super::functions::{Calculator, Clause, Functions};
use super::key::{Key, Pattern};
use super::plan::{Location, Plan};
use super::run::{Mode, Run};
use super::table::{Column, Price, Rows, Scope, Table};
use crate::base::halt::Halt;
use crate::graph::{Factor, InnerClause, Item, Relation, Tuples};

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
    pub(super) async fn add_to(&self, node: usize, pieces: &mut Vec<Table<'a, K, C>>) -> Result<(), Halt> {
        let plan = self.run.plan;
        let children = pieces.len();
        let mut chunk = Chunk::default();
        for &item in plan.tree.forgotten[node].iter().filter(|&&item| plan.is_equated(item)) {
            // A value that comes from its sum has been in no local table, so it has not met the fixed literals.
            let is_fixed =
                self.run.fixed.iter().any(|&literal| plan.network.variables.group(literal) == item);
            if self.run.is_recording() || !plan.costs[item as usize].is_empty() || is_fixed {
                self.extend(&mut chunk, &[item], pieces)?;
                chunk.owned.push(item);
            }
        }
        for &index in &plan.factors[node] {
            match &plan.network.factors[index as usize] {
                Factor::Relation(relation) => pieces.push(self.relation_table(relation).await?),
                Factor::Inner(_) if !self.has_loops_and_costs() => {}
                factor => {
                    self.extend(&mut chunk, &plan.network.scopes[index as usize], pieces)?;
                    chunk.factors.push(factor);
                }
            }
        }
        let comes_from_sum = |item: u32| matches!(plan.item(item), Item::Value { sum: Some(sum) } if plan.homes[sum as usize] as usize == node);
        for item in plan.tree.bag(node).filter(|&item| plan.is_equated(item) && !comes_from_sum(item)) {
            if !pieces.iter().any(|piece| piece.has(item)) {
                self.extend(&mut chunk, &[item], pieces)?;
            }
        }
        if !chunk.variables.is_empty() || !chunk.factors.is_empty() || children == 0 {
            pieces.push(self.local_table(chunk)?);
        }
        Ok(())
    }

    async fn relation_table(&self, relation: &Relation) -> Result<Table<'a, K, C>, Halt> {
        let plan = self.run.plan;
        let put = |key: &mut K, item: u32, outcome: u32| {
            key.put(plan.field(item), plan.network.variables.encode(item, outcome));
        };
        let (mut keys, mut memory) = (Vec::new(), self.run.budget.reservation());
        for Tuples { first, last, effort } in relation.listing() {
            let mut shared = K::zero(plan.words);
            for (&item, &outcome) in relation.columns.iter().zip(&first) {
                put(&mut shared, item, outcome);
            }
            for outcome in last.iter() {
                let mut key = shared.clone();
                put(&mut key, relation.columns[first.len()], outcome);
                keys.push(key);
            }
            self.run.hold(&mut memory, 16 * (plan.words + 2) * keys.len(), keys.len())?;
            self.run.budget.spend((effort + 4 * last.len() + 20) as u64)?;
            self.run.budget.pause_if_due().await;
        }
        for &item in &relation.columns {
            self.keep_fixed(item, &mut keys);
        }
        let chunk = Chunk { variables: relation.columns.iter().copied().collect(), ..Chunk::default() };
        Ok(Table { filtered: false, ..self.table_of(chunk, keys)? })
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
        let keys = self.assignments(&chunk.variables)?;
        self.table_of(chunk, keys)
    }

    /// What the factors and costs of `chunk` make of these assignments of its variables.
    fn table_of(&self, chunk: Chunk<'a>, mut keys: Vec<K>) -> Result<Table<'a, K, C>, Halt> {
        let plan = self.run.plan;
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
                    keys.retain_mut(|key| !plan.holds(literal, key) || self.contribute(key, target, weight));
                }
                Factor::Inner(clause) => {
                    if let Some(flag) = clause.flag {
                        see(flag, u64::from(!clause.heads.is_empty()));
                    }
                }
                Factor::Clause(_) | Factor::Relation(_) => unreachable!("these are in no chunk"),
            }
        }
        let mut functions = SmallVec::new();
        for &item in &chunk.accumulators {
            if let Item::Function { check } = plan.item(item) {
                functions.push((item, Arc::new(self.add_functions(&chunk, item, check, &mut keys)?)));
            }
        }

        let costs = if self.has_loops_and_costs() { self.costs(&chunk.owned, &keys) } else { None };
        let step = self.run.record_leaf(&chunk.variables, &chunk.owned, &keys)?;
        let counts = if self.run.is_recording() { Counts::default() } else { Counts::ones(keys.len()) };
        let rows = Rows { keys, costs, counts };
        let memory = self.run.budget.reservation();
        Ok(Table { scope, rows, functions, chain: None, filtered: true, step, memory })
    }

    /// What the literals of the `owned` items cost in each row, unless they have no cost.
    fn costs(&self, owned: &[u32], keys: &[K]) -> Option<Vec<C>> {
        let plan = self.run.plan;
        let mut costs: Option<Vec<C>> = None;
        for &item in owned.iter().filter(|&&item| !plan.costs[item as usize].is_empty()) {
            let prices: Vec<C> = prices(plan, item);
            for (cost, key) in
                costs.get_or_insert_with(|| vec![C::default(); keys.len()]).iter_mut().zip(keys)
            {
                *cost = cost.plus(&prices[plan.outcome(item, key)]);
            }
        }
        costs
    }

    fn keep_fixed(&self, item: u32, keys: &mut Vec<K>) {
        let plan = self.run.plan;
        for &literal in
            self.run.fixed.iter().filter(|&&literal| plan.network.variables.group(literal) == item)
        {
            keys.retain(|key| plan.holds(literal, key));
        }
    }

    /// All assignments of `variables` that the clauses among them allow.
    fn assignments(&self, variables: &[u32]) -> Result<Vec<K>, Halt> {
        let plan = self.run.plan;
        let mut keys = vec![K::zero(plan.words)];
        let mut clauses: SmallVec<[u32; 16]> =
            variables.iter().flat_map(|&item| &plan.clauses[item as usize]).copied().collect();
        clauses.retain(|clause| plan.covers(*clause, |item| variables.contains(&item)));
        for (done, &item) in variables.iter().enumerate() {
            let field = plan.field(item);
            let size = plan.domain(item);
            let rows = keys.len() * size;
            self.run.afford(rows, rows * 8 * (plan.words + 2), rows)?;
            let mut extended = Vec::with_capacity(rows);
            for outcome in 0..size as u32 {
                extended.extend(keys.iter().cloned().map(|mut key| {
                    key.put(field, plan.network.variables.encode(item, outcome));
                    key
                }));
            }
            keys = extended;
            self.keep_fixed(item, &mut keys);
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
                    let heads = part.heads.iter().filter(|(_, truth)| plan.holds(*truth, key));
                    let before = clause.negative.len();
                    clause.negative.extend(heads.map(|&(head, _)| plan.slot(head)));
                    let headless = clause.negative.len() == before && !part.heads.is_empty();
                    if headless || !part.condition.iter().all(|&literal| plan.holds(literal, key)) {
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
}

/// The cost of each outcome of `item`. It is summed up along the outcomes, since a value can have as many costs as outcomes.
fn prices<C: Price>(plan: &Plan<'_>, item: u32) -> Vec<C> {
    let size = plan.domain(item);
    // What begins to count at each outcome, and what ends before it.
    let (mut beginning, mut ending) = (vec![C::default(); size], vec![C::default(); size + 1]);
    for &index in &plan.costs[item as usize] {
        let (literal, charge) = plan.network.theory.costs[index as usize];
        for run in plan.network.variables.outcomes(literal).runs() {
            for total in [&mut beginning[run.start as usize], &mut ending[run.end as usize]] {
                *total = total.plus(&C::of(charge));
            }
        }
    }
    let mut price = C::default();
    for (own, ending) in beginning.iter_mut().zip(ending) {
        price = (price - ending).plus(own);
        *own = price.clone();
    }
    beginning
}

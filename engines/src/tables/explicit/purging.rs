//! The first two passes of DynASP 2.5. Both build single interpretations without any sets, remember which came
//! from which, and purge from the root down those that lead nowhere. Pass 1 does so for the witnesses. Pass 2
//! does so for the counterwitnesses of the witnesses that are left, each once however many witnesses it has.

use std::sync::Mutex;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::bag::{Bag, Forget, Interpretation, Join, Set};
use super::{Environment, NodeSteps, Operations};
use crate::Phase;
use crate::base::budget::Reservation;
use crate::base::halt::Halt;
use crate::base::lists::Lists;
use crate::base::pause::finish;
use crate::circuit::{Step, Trace};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Row {
    /// The true reduct atoms of the witness that the interpretation belongs to.
    reduct: Set,
    interpretation: Interpretation,
}

/// What the purges have left of a node's table.
#[derive(Default)]
pub(super) struct Survivors {
    pub(super) witnesses: FxHashSet<Interpretation>,
    counterwitnesses: FxHashSet<Row>,
}

impl Survivors {
    pub(super) fn has_counterwitness(&self, reduct: Set, interpretation: &Interpretation) -> bool {
        self.counterwitnesses.contains(&Row { reduct, interpretation: interpretation.clone() })
    }
}

/// Pass 1 or 2, whose rows are one interpretation each.
struct PurgingPass<'a> {
    environment: &'a Environment<'a>,
    /// In pass 2, the result of pass 1.
    witnesses: Option<&'a [Survivors]>,
    record: Mutex<Record<'a>>,
}

struct Record<'a> {
    trace: Trace,
    /// The step and the rows of each node.
    nodes: Vec<(u32, Vec<Row>)>,
    rows: usize,
    memory: Reservation<'a>,
}

struct Table {
    bag: Bag,
    rows: IndexSet<Row, FxBuildHasher>,
    step: u32,
}

pub(super) struct Purges {
    /// What is left of each node.
    pub(super) survivors: Vec<Survivors>,
    /// The numbers of rows that the two purges have removed.
    pub(super) purged: [u64; 2],
}

pub(super) fn purge_twice(environment: &Environment<'_>) -> Result<Purges, Halt> {
    let (witnesses, first) = purge(environment, None)?;
    let witnesses =
        witnesses.into_iter().map(|rows| rows.into_iter().map(|row| row.interpretation).collect());
    let mut nodes: Vec<Survivors> =
        witnesses.map(|witnesses| Survivors { witnesses, ..Survivors::default() }).collect();
    environment.budget.enter(Phase::Pass(2));
    let (counterwitnesses, second) = purge(environment, Some(&nodes))?;
    for (node, rows) in nodes.iter_mut().zip(counterwitnesses) {
        node.counterwitnesses = rows;
    }
    Ok(Purges { survivors: nodes, purged: [first, second] })
}

fn purge(
    environment: &Environment<'_>,
    witnesses: Option<&[Survivors]>,
) -> Result<(Vec<FxHashSet<Row>>, u64), Halt> {
    let record = Record {
        trace: Trace::default(),
        nodes: Vec::new(),
        rows: 0,
        memory: environment.budget.reservation(),
    };
    let purging = PurgingPass { environment, witnesses, record: Mutex::new(record) };
    finish(
        environment.traversal().run(&NodeSteps { context: environment.context, operations: &purging }, None),
    )?;
    let Record { trace, nodes, .. } = purging.record.into_inner().expect("no panic under the lock");
    let alive = trace.reachable();
    let mut purged = 0;
    let survivors = |(step, rows): (u32, Vec<Row>)| {
        purged += alive[step as usize].count_zeros() as u64;
        rows.into_iter().zip(&alive[step as usize]).filter(|(_, alive)| **alive).map(|(row, _)| row).collect()
    };
    Ok((nodes.into_iter().map(survivors).collect(), purged))
}

impl PurgingPass<'_> {
    /// A table of the rows that `made` gives, each with the rows of the two steps that it comes from.
    fn table(
        &self,
        bag: Bag,
        sides: [u32; 2],
        made: impl Iterator<Item = (usize, usize, Row)>,
    ) -> Result<Table, Halt> {
        let mut rows = IndexSet::default();
        let mut links = Vec::new();
        let Record { trace, rows: kept, memory, .. } =
            &mut *self.record.lock().expect("no panic under the lock");
        for (left, right, row) in made {
            links.push([left as u32, right as u32, rows.insert_full(row).0 as u32]);
            if links.len() % 1024 == 1 {
                self.environment.budget.check()?;
                let bytes = trace.bytes() + 24 * links.len() + 3 * size_of::<Row>() * (rows.len() + *kept);
                memory.resize(bytes, || "the record of all tables".into())?;
            }
        }
        Ok(Table { step: trace.push(Step::Join { sides, rows: rows.len(), links }), bag, rows })
    }

    fn leaf(&self, rows: usize) -> u32 {
        let rows: Lists<_> = (0..rows).map(|_| []).collect();
        self.record.lock().expect("no panic under the lock").trace.push(Step::Leaf { rows, owned: 0 })
    }

    fn map(&self, table: Table, bag: Bag, step: impl Fn(&Row) -> Option<Row>) -> Result<Table, Halt> {
        let made = table.rows.iter().enumerate().filter_map(|(index, row)| Some((index, 0, step(row)?)));
        self.table(bag, [table.step, self.leaf(1)], made)
    }
}

impl Operations for PurgingPass<'_> {
    type Table = Table;

    fn bag(table: &Table) -> &Bag {
        &table.bag
    }

    fn elementary(&self, bag: Bag) -> Result<Table, Halt> {
        let row = |witness: Set, bits: Set| Row {
            reduct: witness & bag.reduct_atoms,
            interpretation: Interpretation { bits, ..Default::default() },
        };
        let mut rows: IndexSet<Row, FxBuildHasher> = IndexSet::default();
        rows.insert(row(0, 0));
        rows.insert(row(bag.atoms, bag.atoms));
        if self.witnesses.is_some() {
            rows.insert(row(bag.atoms, 0));
        }
        Ok(Table { step: self.leaf(rows.len()), bag, rows })
    }

    fn join(&self, join: Join, left: Table, right: Table) -> Result<Table, Halt> {
        let shared = |Row { reduct, interpretation }: &Row| {
            (reduct & join.shared_atoms, interpretation.bits & join.shared_atoms)
        };
        let mut partners: FxHashMap<(Set, Set), Vec<usize>> = FxHashMap::default();
        for (index, row) in right.rows.iter().enumerate() {
            partners.entry(shared(row)).or_default().push(index);
        }
        let pairs = left.rows.iter().enumerate().flat_map(|(index, row)| {
            partners.get(&shared(row)).into_iter().flatten().map(move |&partner| (index, partner))
        });
        let made = pairs.filter_map(|(a, b)| {
            let reduct = left.rows[a].reduct | right.rows[b].reduct;
            let interpretation =
                join.apply(reduct, &left.rows[a].interpretation, &right.rows[b].interpretation)?;
            Some((a, b, Row { reduct, interpretation }))
        });
        self.table(join.bag.clone(), [left.step, right.step], made)
    }

    fn forget(&self, forget: Forget, _: u32, table: Table) -> Result<Table, Halt> {
        self.map(table, forget.bag.clone(), |row| {
            let interpretation = forget.apply(row.reduct, &row.interpretation)?;
            Some(Row { reduct: row.reduct & !forget.bit, interpretation })
        })
    }

    fn finish(&self, node: usize, mut table: Table) -> Result<Table, Halt> {
        if let Some(nodes) = self.witnesses {
            // A counterwitness is a subset of a witness with its reduct.
            let (bag, mut unions) = (table.bag.clone(), FxHashMap::<Set, Set>::default());
            for w in &nodes[node].witnesses {
                *unions.entry(w.bits & bag.reduct_atoms).or_default() |= w.bits;
            }
            let atoms = bag.atoms;
            let fits = |row: &&Row| {
                unions.get(&row.reduct).is_some_and(|union| row.interpretation.bits & atoms & !union == 0)
            };
            table = self.map(table, bag, |row| if fits(&row) { Some(row.clone()) } else { None })?;
        }
        let mut record = self.record.lock().expect("no panic under the lock");
        record.rows += table.rows.len();
        record.nodes.push((table.step, table.rows.iter().cloned().collect()));
        Ok(table)
    }
}

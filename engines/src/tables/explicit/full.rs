//! PRIM, SINC and INC (Algorithms 1 to 3 of the DynASP report), with costs and counts (Algorithms 4 and 5).
//!
//! Invariant: a row ⟨M, σ, 𝒞⟩ stands for the assignments of the atoms at and below its node that agree with M,
//! satisfy the forgotten rules, leave the bag's rules in state σ, and whose proper subsets that satisfy the reduct
//! of the forgotten rules show in the bag as exactly the pairs ⟨C, ρ⟩ in 𝒞.
//!
//! Witnesses with the same reduct share one list of interpretations, and 𝒞 is a bit vector over that list. So
//! what a step makes of a counterwitness is worked out once, however many rows have it.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::bag::{Bag, Forget, Interpretation, Join, Set};
use super::rows::{Bits, RowMap, Weighty};
use super::{Environment, Operations, RowView};
use crate::base::halt::Halt;
use crate::base::value::Value;

pub(super) struct Full<'a> {
    pub(super) environment: &'a Environment<'a>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Row {
    /// An index into the table's reducts, and one into that reduct's interpretations.
    reduct: usize,
    witness: usize,
    counterwitnesses: Bits,
}

/// The interpretation of the right side that one of the left joins, and the result.
#[derive(Clone, Copy)]
struct Link {
    right: u32,
    joined: u32,
}

/// Those of one interpretation. Where a vertex is introduced, it has at most two.
type Links = SmallVec<[Link; 2]>;

type Interpretations = IndexSet<Interpretation, FxBuildHasher>;

impl Weighty for Row {
    fn bits(&self) -> usize {
        self.counterwitnesses.size()
    }
}

pub(super) struct Table<'a> {
    bag: Bag,
    /// For the true reduct atoms of each witness, the interpretations in use.
    reducts: IndexMap<Set, Interpretations, FxBuildHasher>,
    rows: RowMap<'a, Row>,
}

impl Table<'_> {
    /// The index of `interpretation` under the reduct with the given index.
    fn intern(&mut self, reduct: usize, interpretation: Interpretation) -> usize {
        self.reducts[reduct].insert_full(interpretation).0
    }

    fn reduct_for(&mut self, atoms: Set) -> usize {
        let entry = self.reducts.entry(atoms & self.bag.reduct_atoms);
        let index = entry.index();
        entry.or_default();
        index
    }

    fn witness(&self, row: &Row) -> &Interpretation {
        &self.reducts[row.reduct][row.witness]
    }
}

impl<'a> Full<'a> {
    fn empty(&self, bag: Bag) -> Table<'a> {
        Table { bag, reducts: IndexMap::default(), rows: RowMap::new(self.environment) }
    }

    /// Sends each interpretation of `table` through `step`, which gets the reduct's atoms too.
    fn map(
        &self,
        table: Table<'a>,
        bag: Bag,
        step: impl Fn(Set, &Interpretation) -> Option<Interpretation>,
        value: impl Fn(&Interpretation, Value) -> Option<Value>,
    ) -> Result<Table<'a>, Halt> {
        let mut result = self.empty(bag);
        let mut images = Vec::new();
        for (&atoms, interpretations) in &table.reducts {
            let reduct = result.reduct_for(atoms);
            let image = |old: &Interpretation| step(atoms, old).map(|new| result.intern(reduct, new));
            images.push((reduct, interpretations.iter().map(image).collect::<Vec<_>>()));
        }
        for (row, old_value) in table.rows {
            let (reduct, images) = &images[row.reduct];
            if let Some((witness, value)) =
                images[row.witness].zip(value(&table.reducts[row.reduct][row.witness], old_value))
            {
                let counterwitnesses =
                    row.counterwitnesses.members().filter_map(|index| images[index]).collect();
                result.rows.add(Row { reduct: *reduct, witness, counterwitnesses }, value)?;
            }
        }
        Ok(result)
    }
}

impl<'a> Operations for Full<'a> {
    type Table = Table<'a>;

    fn bag(table: &Self::Table) -> &Bag {
        &table.bag
    }

    /// A true atom has the counterwitness without it. Joining this is the report's introduce step.
    fn elementary(&self, bag: Bag) -> Result<Self::Table, Halt> {
        let atom = bag.atoms;
        let mut table = self.empty(bag);
        let witnesses = if atom == 0 { &[0][..] } else { &[0, atom] };
        for &bits in witnesses {
            let reduct = table.reduct_for(bits);
            let witness = table.intern(reduct, Interpretation { bits, ..Interpretation::default() });
            let mut counterwitnesses = Bits::default();
            if bits != 0 {
                counterwitnesses.insert(table.intern(reduct, Interpretation::default()));
            }
            table.rows.add(Row { reduct, witness, counterwitnesses }, Value::one())?;
        }
        Ok(table)
    }

    /// A counterwitness of the joined row is one on both sides, or one on a side and the witness on the other.
    fn join(&self, join: Join, left: Self::Table, right: Self::Table) -> Result<Self::Table, Halt> {
        let mut table = self.empty(join.bag.clone());
        let mut partners: FxHashMap<Set, Vec<(&Row, &Value)>> = FxHashMap::default();
        for (row, value) in right.rows.iter() {
            partners.entry(right.witness(row).bits & join.shared_atoms).or_default().push((row, value));
        }
        // For two reducts and an interpretation on the left: those on the right that it joins, and the results.
        let mut links: FxHashMap<(usize, usize), Vec<Option<Links>>> = FxHashMap::default();
        for (mine, my_value) in left.rows.iter() {
            let witness = left.witness(mine).bits;
            for &(theirs, their_value) in partners.get(&(witness & join.shared_atoms)).into_iter().flatten() {
                let atoms = (witness | right.witness(theirs).bits) & join.bag.reduct_atoms;
                let reduct = table.reduct_for(atoms);
                let lefts = &left.reducts[mine.reduct];
                let rights = &right.reducts[theirs.reduct];
                let links =
                    links.entry((mine.reduct, theirs.reduct)).or_insert_with(|| vec![None; lefts.len()]);
                let mut find_links = |index: usize| {
                    let own = &lefts[index];
                    let mut found = Links::new();
                    for (right, other) in rights.iter().enumerate() {
                        if (own.bits ^ other.bits) & join.shared_atoms == 0
                            && let Some(joined) = join.apply(atoms, own, other)
                        {
                            found.push(Link {
                                right: right as u32,
                                joined: table.intern(reduct, joined) as u32,
                            });
                        }
                    }
                    found
                };
                let own_links = links[mine.witness].get_or_insert_with(|| find_links(mine.witness));
                let is_witness = |link: &Link| link.right as usize == theirs.witness;
                let is_theirs = |link: &Link| theirs.counterwitnesses.contains(link.right as usize);
                let Some(witness) =
                    own_links.iter().find(|link| is_witness(link)).map(|link| link.joined as usize)
                else {
                    continue;
                };
                let mut counterwitnesses: Bits = own_links
                    .iter()
                    .filter(|link| is_theirs(link))
                    .map(|link| link.joined as usize)
                    .collect();
                mine.counterwitnesses.members().for_each(|index| {
                    for link in links[index].get_or_insert_with(|| find_links(index)).iter() {
                        if is_witness(link) || is_theirs(link) {
                            counterwitnesses.insert(link.joined as usize);
                        }
                    }
                });
                table.rows.add(Row { reduct, witness, counterwitnesses }, my_value.times(their_value))?;
            }
        }
        Ok(table)
    }

    fn forget(&self, forget: Forget, vertex: u32, table: Self::Table) -> Result<Self::Table, Halt> {
        let charge = |witness: &Interpretation, value: Value| {
            Some(Value { cost: value.cost + self.environment.context.charge(vertex, witness.bits), ..value })
        };
        self.map(table, forget.bag.clone(), |atoms, old| forget.apply(atoms, old), charge)
    }

    fn finish(&self, node: usize, mut table: Self::Table) -> Result<Self::Table, Halt> {
        if let Some(survivors) = self.environment.survivors {
            let bag = table.bag.clone();
            let survivors = &survivors[node];
            let keep = |atoms: Set, old: &Interpretation| {
                if survivors.has_counterwitness(atoms, old) { Some(old.clone()) } else { None }
            };
            table = self.map(table, bag, keep, |witness, value| {
                if survivors.witnesses.contains(witness) { Some(value) } else { None }
            })?;
        }
        self.environment.observe(node, table.rows.len(), || {
            let view = |(row, value): (&Row, &Value)| {
                let ones = row.counterwitnesses.members();
                let counterwitnesses = ones.map(|index| table.reducts[row.reduct][index].clone()).collect();
                RowView { witness: table.witness(row).clone(), counterwitnesses, value: value.clone() }
            };
            table.rows.iter().map(view).collect()
        });
        Ok(table)
    }
}

/// The value of the root's row without a counterwitness.
pub(super) fn answer(root: Table<'_>) -> Value {
    root.rows
        .into_iter()
        .find(|(row, _)| row.counterwitnesses.is_empty())
        .map_or_else(Value::default, |row| row.1)
}

//! Gathers the constraints over the same few many-valued columns into one *relation*, whose table is listed directly.
//!
//! `:- lamps(A), displays(B), A + B > 2000.` is thousands of clauses, and one relation between two values. Each clause
//! rules out a *box*: in each column, the outcomes at which its literals are false.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::variables::Variables;
use crate::base::lists::Lists;
use crate::theory::{Lit, Outcomes, Theory};

/// A clause over more columns than this is in no relation.
const MOST_COLUMNS: usize = 8;

/// A larger relation that could take a smaller one in is sought among this many.
const MOST_TRIED: usize = 16;

type Columns = SmallVec<[u32; 4]>;

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub(crate) columns: Columns,
    sizes: Columns,
    /// The boxes that are ruled out, one after the other, each with an entry for each column.
    boxes: Vec<Outcomes>,
}

/// A range with a guard, as a constraint on the value of its counter.
pub(super) struct Demand {
    pub(super) guard: Lit,
    pub(super) value: u32,
    pub(super) allowed: Outcomes,
}

/// The constraints over the same columns.
#[derive(Default)]
struct Bundle {
    clauses: Vec<usize>,
    demands: Vec<Demand>,
}

/// The relations, and for each clause whether one has it. Joins check clauses on bits faster than they would meet one more
/// table, so without a value it takes `many` clauses to make a relation. With one, a clause does that ties at most `clique`
/// columns.
pub(super) fn relations(
    theory: &Theory,
    variables: &Variables,
    demands: Vec<Demand>,
    clique: usize,
    many: usize,
) -> (Vec<Relation>, Vec<bool>) {
    let mut bundles: IndexMap<Columns, Bundle, FxBuildHasher> = IndexMap::default();
    let is_many_valued = |group: &&u32| variables.size(**group) > 2;
    let has_value = |columns: &[u32]| columns.iter().any(|&group| variables.is_value(group));
    if variables.has_groups() {
        for (index, clause) in theory.clauses.iter().enumerate() {
            let columns = as_set(clause.iter().map(|&literal| variables.group(literal)));
            if columns.len() <= MOST_COLUMNS
                && (has_value(&columns) || columns.iter().filter(is_many_valued).count() > 1)
            {
                bundles.entry(columns).or_default().clauses.push(index);
            }
        }
    }
    for demand in demands {
        bundles
            .entry(as_set([variables.group(demand.guard), demand.value]))
            .or_default()
            .demands
            .push(demand);
    }

    // A relation takes in those over fewer of its columns, or it would first list all that they rule out.
    bundles.sort_by(|a, _, b, _| b.len().cmp(&a.len()));
    let mut relations: Vec<Relation> = Vec::new();
    let mut by_column: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    let mut is_taken = vec![false; theory.clauses.len()];
    for (columns, Bundle { clauses, demands }) in bundles {
        let candidates = by_column.get(&columns[0]).into_iter().flatten().take(MOST_TRIED);
        let larger =
            candidates.copied().find(|&own| columns.iter().all(|c| relations[own].columns.contains(c)));
        let is_worth_one = !demands.is_empty()
            || has_value(&columns) && columns.len() <= clique
            || clauses.len() >= many && (has_value(&columns) || columns.len() > 2);
        if larger.is_none() && !is_worth_one {
            continue;
        }
        let index = larger.unwrap_or_else(|| {
            for &column in &columns {
                by_column.entry(column).or_default().push(relations.len());
            }
            let sizes = columns.iter().map(|&group| variables.size(group)).collect();
            relations.push(Relation { columns, sizes, boxes: Vec::new() });
            relations.len() - 1
        });
        let holding = |literal: Lit| (variables.group(literal), variables.outcomes(literal));
        for clause in clauses {
            is_taken[clause] = true;
            relations[index]
                .require_one(&theory.clauses[clause].iter().copied().map(holding).collect::<Vec<_>>());
        }
        for Demand { guard, value, allowed } in demands {
            relations[index].require_one(&[holding(!guard), (value, allowed)]);
        }
    }
    // The clauses that define comparisons hold by themselves.
    relations.retain(|relation| !relation.boxes.is_empty());
    (relations.into_iter().map(Relation::ordered).collect(), is_taken)
}

fn as_set(groups: impl IntoIterator<Item = u32>) -> Columns {
    let mut columns: Columns = groups.into_iter().collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

impl Relation {
    /// Demands that one of these columns has one of its given outcomes.
    fn require_one(&mut self, options: &[(u32, Outcomes)]) {
        let failing = |(&column, &size): (&u32, &u32)| {
            let own = options.iter().filter(|option| option.0 == column);
            Outcomes::of(own.flat_map(|option| option.1.runs())).complement(size)
        };
        let sides: SmallVec<[Outcomes; 4]> = self.columns.iter().zip(&self.sizes).map(failing).collect();
        if !sides.iter().any(Outcomes::is_empty) {
            self.boxes.extend(sides);
        }
    }

    /// Puts the column last in which the boxes are longest, since listing takes those outcomes in runs.
    fn ordered(mut self) -> Self {
        let width = self.columns.len();
        let extent =
            |&column: &usize| self.boxes[column..].iter().step_by(width).map(Outcomes::len).sum::<usize>();
        let longest = (0..width).max_by_key(extent).expect("a relation has a column");
        self.columns.swap(longest, width - 1);
        self.sizes.swap(longest, width - 1);
        for sides in self.boxes.chunks_mut(width) {
            sides.swap(longest, width - 1);
        }
        self
    }

    pub(crate) fn listing(&self) -> Listing<'_> {
        let count = (self.boxes.len() / self.columns.len()) as u32;
        Listing { relation: self, open: vec![(Columns::new(), (0..count).collect())] }
    }
}

/// Goes through the tuples of a relation, column by column.
pub(crate) struct Listing<'r> {
    relation: &'r Relation,
    /// Outcomes of the first columns, each with the boxes that have them. The next one is last.
    open: Vec<(Columns, SmallVec<[u32; 4]>)>,
}

/// The tuples that differ in the last column only.
pub(crate) struct Tuples {
    pub(crate) first: Columns,
    pub(crate) last: Outcomes,
    /// That of finding them.
    pub(crate) effort: usize,
}

impl Iterator for Listing<'_> {
    type Item = Tuples;

    fn next(&mut self) -> Option<Tuples> {
        let Relation { sizes, boxes, .. } = self.relation;
        let mut effort = 0;
        loop {
            let (first, active) = self.open.pop()?;
            let column = first.len();
            let side = |index: &u32| &boxes[*index as usize * sizes.len() + column];
            if column + 1 == sizes.len() {
                let last = Outcomes::of(active.iter().flat_map(|index| side(index).runs()))
                    .complement(sizes[column]);
                return Some(Tuples { first, last, effort: effort + 8 * active.len() });
            }
            let pairs =
                active.iter().flat_map(|index| side(index).iter().map(|outcome| (outcome as usize, *index)));
            let by_outcome = Lists::grouped(sizes[column] as usize, pairs);
            effort += by_outcome.items().len();
            for outcome in (0..sizes[column]).rev() {
                let longer = first.iter().copied().chain([outcome]).collect();
                self.open.push((longer, by_outcome[outcome as usize].into()));
            }
        }
    }
}

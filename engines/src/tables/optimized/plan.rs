//! Everything about a run that is fixed before the first row: the tree, what each node applies, and where
//! each item stands in a key.

use rustc_hash::FxHashMap;

use super::functions::Form;
use super::key::{Field, Key};
use super::key_layout::KeyLayout;
use super::limits::{Limits, limits};
use crate::base::lists::Lists;
use crate::base::tuning::Tuning;
use crate::decompose::{Decomposition, Shape};
use crate::graph::{Factor, Item, Membership, Network};
use crate::theory::Lit;
use crate::{Error, Limit, Path, Result};

pub struct Plan<'a> {
    pub(super) network: &'a Network,
    /// A decomposition of the items.
    pub tree: Decomposition,
    /// The predicted work of each node.
    pub(super) work: Vec<f64>,

    /// For each item, the node that forgets it.
    pub(super) homes: Vec<u32>,
    /// For each node, the factors other than clauses that it applies.
    pub(super) factors: Lists<u32>,
    /// For each variable item, the clauses of which it is forgotten first.
    pub(super) clauses: Lists<u32>,
    /// For each variable item, the flags and at-most-ones to which it contributes, in ascending order.
    pub(super) terms: Lists<Term>,
    /// For each variable item, its entries in the costs of the theory.
    pub(super) costs: Lists<u32>,
    /// Those of the inner items that have any.
    pub(super) limits: FxHashMap<u32, Limits>,
    /// The field of each item in a key. An inner item has none, and its `word` is its variable in the functions.
    pub(super) fields: Vec<Field>,
    pub(super) words: usize,
    /// How the functions of each loop are held.
    pub(super) forms: Vec<Form>,
}

/// A literal that sets the flag or at-most-one `target`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term {
    pub(super) target: u32,
    pub(super) literal: Lit,
}

/// Where a literal stands: it is true when the `bit` of `item` has `value`.
#[derive(Clone, Copy)]
pub(super) struct Location {
    pub(super) item: u32,
    pub(super) bit: Field,
    pub(super) value: bool,
}

impl<'a> Plan<'a> {
    /// `turns` says when each item is forgotten; those of the functions are worked out here.
    pub fn new(network: &'a Network, mut turns: Vec<u32>, shape: Shape, tuning: &Tuning) -> Result<Self> {
        let theory = &*network.theory;
        let variables = &network.variables;
        let groups =
            |clause: u32| theory.clauses[clause as usize].iter().map(|&literal| variables.group(literal));
        place_functions(network, &mut turns);

        // A flag that goes before all its variables would put them in one bag anyway: check its clause there.
        let mut dissolved = vec![false; turns.len()];
        let mut clauses = Vec::new();
        let mut more_scopes = Lists::default();
        for &(flag, clause) in &network.flagged {
            let first = groups(clause).map(|group| turns[group as usize]).min().unwrap_or(0);
            if turns[flag as usize] <= first {
                dissolved[flag as usize] = true;
                turns[flag as usize] = first;
                more_scopes.push_set(groups(clause));
                clauses.push(clause);
            }
        }
        for tally in &network.tallies {
            tally.value.into_iter().for_each(|value| more_scopes.push([value, tally.sum]));
        }
        let mut factors = Vec::new();
        for (index, factor) in network.factors.iter().enumerate() {
            match *factor {
                Factor::Clause(clause) => clauses.push(clause),
                Factor::Term { target, .. } if dissolved[target as usize] => {}
                _ => factors.push(index),
            }
        }
        let scopes =
            network.scopes.iter().filter(|scope| !scope.iter().any(|&item| dissolved[item as usize]));
        let scopes = scopes.chain(more_scopes.iter());
        let tree = Decomposition::eliminate(scopes.clone(), &turns).shaped(shape);
        tree.validate(turns.len(), scopes)?;

        let homes = tree.homes();
        let home = |item: &u32| homes[*item as usize];
        let at_node = |&index: &usize| {
            (network.scopes[index].iter().map(home).min().unwrap_or(0) as usize, index as u32)
        };
        let at_item = |&clause: &u32| Some((groups(clause).min_by_key(home)? as usize, clause));
        let is_bit = |target: u32| !matches!(network.items[target as usize], Item::Sum { .. });
        let terms = factors.iter().filter_map(|&index| match network.factors[index] {
            Factor::Term { literal, target, .. } if is_bit(target) => {
                Some((variables.group(literal) as usize, Term { target, literal }))
            }
            _ => None,
        });
        let terms = Lists::grouped(variables.len(), terms);
        let costs =
            theory.costs.iter().zip(0..).map(|(cost, index)| (variables.group(cost.0) as usize, index));
        let KeyLayout { fields, words, slot_counts } = KeyLayout::new(network, &tree, tuning);
        if slot_counts.iter().any(|&slots| slots > Form::MAX_SLOTS) {
            let message = format!("a bag holds more than {} atoms of one loop", Form::MAX_SLOTS);
            return Err(Error::limit(Limit::Size, message));
        }
        let forms: Vec<Form> = theory
            .loops
            .iter()
            .zip(slot_counts)
            .map(|(check, slots)| Form::choose(check.is_linear(), slots, tuning))
            .collect();

        Ok(Plan {
            network,
            work: tree.work(&network.weights),
            factors: Lists::grouped(tree.len(), factors.iter().map(at_node)),
            clauses: Lists::grouped(variables.len(), clauses.iter().filter_map(at_item)),
            limits: if tuning.paths.contains(&Path::Sealing) {
                limits(network, &forms)
            } else {
                FxHashMap::default()
            },
            terms,
            costs: Lists::grouped(variables.len(), costs),
            forms,
            words,
            fields,
            homes,
            tree,
        })
    }

    pub(super) fn item(&self, item: u32) -> Item {
        self.network.items[item as usize]
    }

    pub(super) fn field(&self, item: u32) -> Field {
        self.fields[item as usize]
    }

    pub(super) fn slot(&self, inner: u32) -> u32 {
        self.fields[inner as usize].word
    }

    /// Whether rows that join must agree on `item`.
    pub(super) fn is_equated(&self, item: u32) -> bool {
        matches!(self.item(item), Item::Variable | Item::Value { .. })
    }

    /// How many outcomes an [equated](Self::is_equated) item has.
    pub(super) fn domain(&self, item: u32) -> usize {
        self.network.variables.size(item) as usize
    }

    /// The outcome that such an item has in a row.
    pub(super) fn outcome(&self, item: u32, key: &impl Key) -> usize {
        self.network.variables.decode(item, key.get(self.field(item))) as usize
    }

    /// Whether `literal` holds in a row that has its group.
    #[inline]
    pub fn holds(&self, literal: Lit, key: &impl Key) -> bool {
        if literal.is_constant() {
            return literal == Lit::TRUE;
        }
        let variables = &self.network.variables;
        variables.holds(literal, key.get(self.field(variables.group(literal))))
    }

    /// Where a literal stands whose group has bits.
    #[inline]
    pub(super) fn locate(&self, literal: Lit) -> Location {
        let Membership { group, index, is_member } = self.network.variables.locate(literal);
        Location { item: group, bit: self.field(group).bit(index), value: is_member }
    }

    pub(super) fn clause(&self, clause: u32) -> &[Lit] {
        &self.network.theory.clauses[clause as usize]
    }

    /// Whether all variables of `clause` are among the items that `has` accepts.
    pub(super) fn covers(&self, clause: u32, has: impl Fn(u32) -> bool) -> bool {
        self.clause(clause).iter().all(|&literal| has(self.network.variables.group(literal)))
    }
}

/// A function goes with the last of its inner items and factors. An inner flag goes no later than its heads:
/// an unfounded set is noticed when its last atom is forgotten, so none of its clauses may be open then.
fn place_functions(network: &Network, turns: &mut [u32]) {
    for factor in &network.factors {
        if let Factor::Inner(clause) = factor
            && let Some(flag) = clause.flag.filter(|&flag| network.holds_heads(flag))
        {
            let heads = clause.heads.iter().map(|&(head, _)| turns[head as usize]);
            turns[flag as usize] = heads.fold(turns[flag as usize], u32::min);
        }
    }
    let mut function = 0;
    for (index, item) in network.items.iter().enumerate() {
        match item {
            Item::Function { .. } => {
                function = index;
                turns[index] = 0;
            }
            Item::Inner { .. } | Item::InnerFlag { .. } => {
                turns[function] = turns[function].max(turns[index])
            }
            _ => {}
        }
    }
    for (factor, scope) in network.factors.iter().zip(network.scopes.iter()) {
        if let Factor::Inner(clause) = factor {
            let others = scope.iter().filter(|&&item| item != clause.function);
            let first = others.map(|&item| turns[item as usize]).min().unwrap_or(0);
            turns[clause.function as usize] = turns[clause.function as usize].max(first);
        }
    }
}

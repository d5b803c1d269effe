//! The tree of what is being solved. The whole is a product of independent parts, and either can be a sum of cubes.
//!
//! Invariant: the answer of a product or a sum is that of the open scope above it, whose own engines race against it.
//! A scope that is done is not in the tree, and neither is any below it. No id is used twice.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::entries::Role;
use crate::base::value::Cost;
use crate::solve::engines::Outlook;
use crate::solve::part::{Finished, Part, Summed};
use crate::tables::Layout;
use crate::theory::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ScopeId(usize);

pub(super) const WHOLE: ScopeId = ScopeId(0);

pub(super) enum Scope {
    Open(Open),
    Product(Product),
    Sum(Sum),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Level {
    #[default]
    Whole,
    Part,
    Cube,
}

/// A scope on which engines run, with what they have found out about it.
#[derive(Default)]
pub(super) struct Open {
    pub(super) level: Level,
    /// For the whole, the plain theory once a solver has built it. For a cube, what it is a cube of.
    pub(super) part: Option<Arc<Part>>,
    pub(super) cube: Vec<Lit>,
    pub(super) opened_at: f64,
    /// The share of a search's memory that a search here may have.
    pub(super) room: f64,
    /// Whether it has had no thorough simplification.
    pub(super) may_shrink: bool,
    /// Whether another part has been open beside it.
    pub(super) had_company: bool,
    pub(super) has_solution: bool,
    pub(super) optimum: Option<Cost>,
    pub(super) layout: Option<Arc<Layout>>,
    /// The roles that are not to start here again.
    pub(super) started: Vec<Role>,
    /// The predicted work of the layout on which the tables last started.
    pub(super) tables_tried: Option<f64>,
    /// The seconds that the searches on it and on the whole have had since it was opened.
    pub(super) searched: f64,
}

impl Open {
    pub(super) fn can_be_decomposed(&self) -> bool {
        self.part.as_ref().is_some_and(|part| !part.theory.has_recursive_sum())
    }
}

/// Independent parts. Those below it in the tree are open.
#[derive(Default)]
pub(super) struct Product {
    /// The next one is last.
    pub(super) waiting: Vec<Waiting>,
    pub(super) finished: Finished,
    /// The sizes of the finished parts, and of all.
    pub(super) finished_size: usize,
    pub(super) total_size: usize,
    pub(super) opened_at: f64,
    /// Whether memory has run out beside another part, so that they now come one at a time.
    pub(super) is_crowded: bool,
}

pub(super) struct Waiting {
    pub(super) part: Arc<Part>,
    pub(super) may_shrink: bool,
}

/// Disjoint cubes that together have every optimal solution. Those below it in the tree are open.
pub(super) struct Sum {
    /// The runner that has given way to it, and its outlook.
    pub(super) replaced: Role,
    pub(super) outlook: Outlook,
    /// What runs on each cube.
    pub(super) role: Role,
    pub(super) part: Arc<Part>,
    /// The next one is last.
    pub(super) waiting: Vec<Vec<Lit>>,
    pub(super) finished: Summed,
    pub(super) cube_count: usize,
    pub(super) finished_count: usize,
}

struct Node {
    parent: Option<ScopeId>,
    scope: Scope,
}

pub(super) struct Scopes {
    nodes: BTreeMap<ScopeId, Node>,
    next: usize,
}

impl Scopes {
    pub(super) fn new() -> Self {
        let whole = Node { parent: None, scope: Scope::Open(Open { room: 1.0, ..Open::default() }) };
        Scopes { nodes: [(WHOLE, whole)].into(), next: 1 }
    }

    pub(super) fn add(&mut self, parent: ScopeId, scope: Scope) -> ScopeId {
        let id = ScopeId(self.next);
        self.next += 1;
        self.nodes.insert(id, Node { parent: Some(parent), scope });
        id
    }

    /// Takes `id` out of the tree, with all below it.
    pub(super) fn remove(&mut self, id: ScopeId) -> Scope {
        for child in self.children(id).collect::<Vec<_>>() {
            self.remove(child);
        }
        self.nodes.remove(&id).expect("a scope is removed once").scope
    }

    pub(super) fn contains(&self, id: ScopeId) -> bool {
        self.nodes.contains_key(&id)
    }

    pub(super) fn ids(&self) -> Vec<ScopeId> {
        self.nodes.keys().copied().collect()
    }

    pub(super) fn parent(&self, id: ScopeId) -> Option<ScopeId> {
        self.nodes[&id].parent
    }

    pub(super) fn children(&self, id: ScopeId) -> impl Iterator<Item = ScopeId> {
        self.nodes.iter().filter(move |(_, node)| node.parent == Some(id)).map(|(&child, _)| child)
    }

    pub(super) fn get(&self, id: ScopeId) -> &Scope {
        &self.nodes[&id].scope
    }

    pub(super) fn get_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.nodes.get_mut(&id).expect("a scope that is done is not looked at").scope
    }

    /// The scope of a runner.
    pub(super) fn open(&self, id: ScopeId) -> &Open {
        let Scope::Open(open) = self.get(id) else { unreachable!("engines run on open scopes") };
        open
    }

    pub(super) fn open_mut(&mut self, id: ScopeId) -> &mut Open {
        let Scope::Open(open) = self.get_mut(id) else { unreachable!("engines run on open scopes") };
        open
    }

    /// The parts of the whole, once the simplifier has found them.
    pub(super) fn product(&self) -> Option<(ScopeId, &Product)> {
        self.children(WHOLE).find_map(|id| {
            if let Scope::Product(product) = self.get(id) { Some((id, product)) } else { None }
        })
    }

    pub(super) fn product_mut(&mut self, id: ScopeId) -> &mut Product {
        let Scope::Product(product) = self.get_mut(id) else { unreachable!("a part is below a product") };
        product
    }

    pub(super) fn open_parts(&self) -> Vec<ScopeId> {
        self.product().map_or_else(Vec::new, |(id, _)| self.children(id).collect())
    }

    /// The cubes of an open scope, if it has been split.
    pub(super) fn sum_below(&self, id: ScopeId) -> Option<(ScopeId, &Sum)> {
        self.children(id)
            .find_map(|id| if let Scope::Sum(sum) = self.get(id) { Some((id, sum)) } else { None })
    }

    /// The whole or the part that `id` is, or is a cube of.
    pub(super) fn owner(&self, id: ScopeId) -> ScopeId {
        match self.open(id).level {
            Level::Cube => self.parent(id).and_then(|sum| self.parent(sum)).expect("a cube is below a sum"),
            _ => id,
        }
    }
}

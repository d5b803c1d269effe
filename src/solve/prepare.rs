//! The steps before any engine: reduce the program, translate it, simplify the theory, and order a graph.

use crate::base::budget::Budget;
use crate::decompose::{Decomposition, Portfolio, order_by, plain_order, turns_of};
use crate::graph::{Graph, Network, program_graph};
use crate::program::Levels;
use crate::simplify::{
    Pass, Placement, Reduced, Simplified, reduce, simplify, split_recursive_sums, translate,
};
use crate::tables::STYLES;
use crate::theory::{Cost, Lit, Place, Theory};
use crate::{GraphKind, Literal, Method, Options, Phase, Program, Result};

/// The most effort for a decomposition that no engine is waiting to try.
const EFFORT: u64 = 100_000_000;

/// The program whose graph is decomposed.
pub(crate) fn reduced(program: &Program, options: &Options, budget: &Budget) -> Result<Reduced> {
    budget.check()?;
    let mut reduced = reduce(program);
    if !options.is_explicit() && options.method != Method::Orders {
        split_recursive_sums(&mut reduced, |program| {
            let graph = program_graph(program, GraphKind::Incidence);
            let order = Portfolio::new(&graph, 0, budget)?.order();
            Ok(Decomposition::eliminate(graph.cliques.iter(), &turns_of(&order)).homes())
        })?;
    }
    budget.check().map(|()| reduced)
}

pub(super) fn costs(program: &Program, options: &Options) -> Vec<(Literal, Cost)> {
    if options.ignore_costs { Vec::new() } else { Levels::pack(program).1 }
}

pub(crate) struct Prepared {
    pub(crate) theory: Theory,
    /// What each literal to keep has become.
    pub(crate) kept: Vec<Lit>,
    /// What the place of each atom and rule has become.
    pub(crate) places: Vec<Place>,
}

impl Prepared {
    pub(crate) fn new(
        program: &Program,
        reduced: &Reduced,
        keep: &[Literal],
        options: &Options,
        budget: &Budget,
    ) -> Result<Self> {
        let named = options.named_graph().is_some();
        let (mut theory, atoms) = translate(reduced, if named { Placement::ByRule } else { Placement::Free });
        let image = |literal: Literal| atoms[literal.atom().index()].signed(literal.is_positive());
        theory.costs =
            costs(program, options).into_iter().map(|(literal, cost)| (image(literal), cost)).collect();
        let keep: Vec<Lit> = keep.iter().copied().map(image).collect();
        let mut passes = options.tuning.passes.clone();
        passes.retain(|pass| !named || Pass::GRAPH_PRESERVING.contains(pass));
        let Simplified { theory, kept, places } = simplify(theory, &keep, &passes, budget)?;
        Ok(Prepared { theory, kept, places })
    }
}

/// The order that the options prescribe for `graph`, if they do.
pub(super) fn order_of(graph: &Graph, options: &Options, budget: &Budget) -> Result<Option<Vec<u32>>> {
    match (&options.decomposition, options.heuristic) {
        (Some(given), _) => given.order(graph).map(Some),
        (None, Some(heuristic)) => order_by(heuristic, graph, options.seed, budget).map(Some),
        (None, None) => Ok(None),
    }
}

/// A validated decomposition of `graph`, as the options ask for it.
pub(crate) fn decompose(graph: &Graph, options: &Options, budget: &Budget) -> Result<Decomposition> {
    budget.enter(Phase::Decomposing);
    let order = match order_of(graph, options, budget)? {
        Some(order) => order,
        None => {
            let mut portfolio = Portfolio::new(graph, options.seed, budget)?;
            portfolio.improve(EFFORT, 1.0, budget)?;
            portfolio.order()
        }
    };
    let tree = Decomposition::eliminate(graph.cliques.iter(), &turns_of(&order));
    tree.validate(graph.vertex_count(), graph.cliques.iter()).map(|()| tree)
}

/// Up to `count` independent ones of `candidates`, from the top of a decomposition that depends on nothing but
/// the program.
pub(crate) fn top_literals(
    program: &Program,
    candidates: &[Literal],
    count: usize,
    budget: &Budget,
) -> Result<Vec<Literal>> {
    let options = Options::default();
    let Prepared { theory, kept, .. } =
        Prepared::new(program, &reduced(program, &options, budget)?, candidates, &options, budget)?;
    let network = Network::new(&theory, STYLES[0]);
    let (graph, vertices) = network.graph();
    let turns = turns_of(&plain_order(&graph, budget)?);
    let turn = |literal: Lit| {
        vertices[network.variables.group(literal) as usize].map(|vertex| turns[vertex as usize])
    };
    let mut open: Vec<(Lit, Literal)> =
        kept.into_iter().zip(candidates.iter().copied()).filter(|(l, _)| !l.is_constant()).collect();
    open.sort_by_key(|&(literal, _)| std::cmp::Reverse(turn(literal)));
    open.dedup_by_key(|(literal, _)| turn(*literal));
    Ok(open.into_iter().take(count).map(|(_, literal)| literal).collect())
}

//! The steps before any engine: reduce the program, translate it, simplify the theory, and order a graph.

use std::sync::OnceLock;

use super::{Method, Minimality, Question, Strategy};
use crate::base::budget::Budget;
use crate::base::pass::Pass;
use crate::base::pause::finish;
use crate::base::tuning::Tuning;
use crate::base::value::Charge;
use crate::decompose::{Decomposition, Heuristics, order_by, turns_of};
use crate::graph::{Graph, GraphKind, program_graph};
use crate::program::Levels;
use crate::search::Gates;
use crate::simplify::{
    Keep, Placement, Reduced, Simplified, as_minimal_models, drop_irrelevant, factor_bodies, reduce,
    replace_closures, simplify, split_recursive_sums, translate,
};
use crate::tables::Planner;
use crate::theory::{Job, Lit, Place};
use crate::{Body, Error, Head, Limit, Literal, Path, Phase, Program, Result};

/// The most effort for a decomposition that no engine is waiting to try.
pub(super) const PLANNING_EFFORT: u64 = 100_000_000;

/// The most predicted work of a narrow program. Sparse tables get through that in seconds.
const NARROW_WORK: f64 = 1e11;

/// The most partial sums into which the tables split a weight rule on a loop, when no other engine could take it.
const MAX_PARTIAL_SUMS: usize = 5_000_000;

thread_local! {
    /// Set when a problem is begun on this thread, so that a test's listener can tell one solve from the next.
    pub static HAS_BEGUN: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// A question about a program without its facts.
pub struct Problem<'a> {
    pub reduced: Reduced,
    pub(super) costs: Vec<(Literal, Charge)>,
    pub(super) question: Question<'a>,
    pub(super) strategy: &'a Strategy,
    pub(super) method: Method,
    /// The program as gates, which both counts of cones work on. The first of them to run builds it.
    pub(super) gates: OnceLock<Option<(Gates, Vec<Lit>)>>,
    /// For a question about minimal sets: the plain question about a program that has just those, if there is one.
    rewritten: Option<Box<Problem<'a>>>,
}

/// Which theory of a program is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// The completion with a variable for each body, and weight rules as they are. It suits clause learning.
    Plain,
    /// With few changes, which treat interchangeable things alike. It keeps the guessed atoms after the question's literals.
    AsWritten,
    /// As small as it gets quickly, which suits counting.
    Simplified,
}

impl<'a> Problem<'a> {
    pub fn new(
        program: &Program,
        question: Question<'a>,
        strategy: &'a Strategy,
        budget: &Budget,
    ) -> Result<Self> {
        let method = strategy.implied_method()?;
        HAS_BEGUN.set(true);
        budget.enter(Phase::Simplifying);
        budget.check()?;
        let costs = if question.ignore_costs { Vec::new() } else { Levels::pack(program).1 };
        let mut problem = Problem {
            reduced: reduce(program),
            costs,
            question,
            strategy,
            method,
            gates: OnceLock::new(),
            rewritten: None,
        };
        // The graphs and the algorithms of the papers are those of the whole program.
        let is_as_in_papers = strategy.named_graph().is_some() || method == Method::Orders;
        if strategy.tuning.drops_irrelevant && !is_as_in_papers {
            problem.keep_relevant(program, budget);
        }
        if let Some(Minimality { minimized, picked }) = question.minimality
            && problem.costs.is_empty()
            && strategy.decomposition.is_none()
            && strategy.tuning.paths.contains(&Path::MinimalModels)
            && let Some(mut program) = as_minimal_models(&problem.reduced, &question.literals[..minimized])
        {
            for &position in picked {
                program.add_rule(Head::Disjunction(&[]), Body::All(&[!question.literals[position]]));
            }
            let plain = Question { minimality: None, project: false, ..question };
            problem.rewritten = Some(Box::new(Problem::new(&program, plain, strategy, budget)?));
        }
        if method == Method::Tables && !strategy.is_explicit() {
            problem.reduced =
                split_sums(&problem.reduced, MAX_PARTIAL_SUMS, budget)?.unwrap_or(problem.reduced);
        }
        budget.check().map(|()| problem)
    }

    /// Drops the atoms on which nothing depends, and a closure too if one check can take its place.
    fn keep_relevant(&mut self, program: &Program, budget: &Budget) {
        let needed = [&self.observed(), self.question.piece.cube].concat();
        let may_replace = self.strategy.tuning.paths.contains(&Path::Closures);
        let replaced = may_replace.then(|| replace_closures(program, &self.reduced.decided)).flatten();
        drop_irrelevant(&mut self.reduced, needed.iter().copied());
        if let Some(mut replaced) = replaced.as_ref().map(reduce) {
            drop_irrelevant(&mut replaced, needed.into_iter());
            if replaced.program.rule_count() < self.reduced.program.rule_count() {
                budget.reporter().note_path(Path::Closures);
                self.reduced = replaced;
            }
        }
    }

    /// The one that the simplifier takes, and so all engines on its parts.
    pub(super) fn for_parts(&self) -> &Problem<'a> {
        self.rewritten.as_deref().unwrap_or(self)
    }

    /// The literals of the question, and then those that have a cost.
    pub fn observed(&self) -> Vec<Literal> {
        self.question.literals.iter().copied().chain(self.costs.iter().map(|&(literal, _)| literal)).collect()
    }

    /// The same costs and strategy for another program over the same atoms, and a question about other `literals`.
    pub(super) fn variant<'v>(&'v self, reduced: Reduced, literals: &'v [Literal]) -> Problem<'v> {
        let question = Question { literals, ..self.question };
        Problem {
            reduced,
            costs: self.costs.clone(),
            question,
            strategy: self.strategy,
            method: self.method,
            gates: OnceLock::new(),
            rewritten: None,
        }
    }

    pub async fn theory(&self, view: View, budget: &Budget) -> Result<Simplified> {
        let strategy = self.strategy;
        let mut passes = strategy.tuning.passes.clone();
        let placement = if view == View::Plain {
            passes.retain(|pass| Pass::LIGHT.contains(pass));
            Placement::None
        } else if view == View::AsWritten {
            passes.retain(|pass| Pass::LIGHT.contains(pass) || *pass == Pass::Loops);
            Placement::Free
        } else if strategy.named_graph().is_some() {
            passes.retain(|pass| Pass::GRAPH_PRESERVING.contains(pass));
            Placement::ByRule
        } else {
            Placement::Free
        };
        let split = match view {
            View::Simplified if self.method != Method::Tables => {
                split_sums(&self.reduced, strategy.tuning.partial_sums, budget)?
            }
            View::AsWritten => Some(factor_bodies(&self.reduced)),
            _ => None,
        };
        let (mut theory, atoms) = translate(split.as_ref().unwrap_or(&self.reduced), placement);
        drop(split);
        if self.method == Method::Tables && theory.has_recursive_sum() {
            let message = format!(
                "a recursive weight rule has more than {MAX_PARTIAL_SUMS} partial sums, and only the search takes those"
            );
            return Err(Error::limit(Limit::Size, message));
        }
        let image = |literal: Literal| atoms[literal.atom().index()].signed(literal.is_positive());
        theory.costs = self.costs.iter().map(|&(literal, charge)| (image(literal), charge)).collect();
        let cube = self.question.piece.cube;
        let guessed = if view == View::AsWritten { self.reduced.program.guessed_atoms() } else { Vec::new() };
        let lasting =
            self.question.literals.iter().copied().chain(guessed.iter().map(|atom| atom.positive()));
        let keep: Vec<Lit> = lasting.chain(cube.iter().copied()).map(image).collect();
        let is_projection = self.question.project;
        let mut simplified =
            simplify(theory, Keep { literals: &keep, is_projection }, &passes, &self.strategy.tuning, budget)
                .await?;
        if cube.is_empty() {
            return Ok(simplified);
        }
        // The cube comes after a first simplification, since it can hide the patterns that some passes look for.
        for literal in simplified.kept.split_off(keep.len() - cube.len()) {
            simplified.theory.add_clause([literal], Place::NONE);
        }
        simplify(
            simplified.theory,
            Keep { literals: &simplified.kept, is_projection },
            &passes,
            &self.strategy.tuning,
            budget,
        )
        .await
    }

    /// The job of an engine, given which variables of its theory the question is about.
    pub(super) fn job<'j>(&'j self, wanted: &'j [bool], budget: &'j Budget) -> Job<'j> {
        // With nothing hidden, projection would only be dear.
        let project =
            self.question.project && (wanted[1..].contains(&false) || self.question.minimality.is_some());
        let circuit = self.question.goal.circuit();
        let wanted = (project || circuit.is_some()).then_some(wanted);
        Job {
            budget,
            tuning: &self.strategy.tuning,
            wanted,
            project,
            circuit,
            weighing: None,
            preference: None,
        }
    }

    pub(super) fn open_atoms(&self) -> usize {
        self.reduced.decided.iter().filter(|value| value.is_none()).count()
    }
}

/// Whether tables are likely to get through `program`. The answer depends neither on the clock nor on the threads.
pub fn is_narrow(program: &Program, strategy: &Strategy, budget: &Budget) -> Result<bool> {
    let problem = Problem::new(program, Question::default(), strategy, budget)?;
    if problem.method != Method::Automatic {
        return Ok(problem.method == Method::Tables);
    }
    let theory = finish(problem.theory(View::Simplified, budget))?.theory;
    if theory.has_recursive_sum() {
        return Ok(false);
    }
    let mut planner = finish(Planner::new(theory.into(), 0, |_| Ok(None), &strategy.tuning, budget))?;
    if planner.best().work > NARROW_WORK {
        finish(planner.improve(PLANNING_EFFORT / 10, 1.0, budget))?;
    }
    Ok(planner.best().work <= NARROW_WORK)
}

fn split_sums(reduced: &Reduced, most: usize, budget: &Budget) -> Result<Option<Reduced>> {
    split_recursive_sums(reduced, most, |program| {
        let graph = program_graph(program, GraphKind::Incidence);
        let order = finish(Heuristics::new(&graph, 0, &Tuning::default(), budget))?.order();
        Ok(Decomposition::eliminate(graph.cliques.iter(), &turns_of(&order)).homes())
    })
}

/// The order that the strategy prescribes for `graph`, if they do.
pub(super) fn order_of(graph: &Graph, strategy: &Strategy, budget: &Budget) -> Result<Option<Vec<u32>>> {
    match (&strategy.decomposition, strategy.heuristic) {
        (Some(given), _) => given.order(graph).map(Some),
        (None, Some(heuristic)) => order_by(heuristic, graph, strategy.seed, budget).map(Some),
        (None, None) => Ok(None),
    }
}

/// A validated decomposition of `graph`, as the strategy asks for it.
pub fn decompose(graph: &Graph, strategy: &Strategy, budget: &Budget) -> Result<Decomposition> {
    budget.enter(Phase::Decomposing);
    let order = match order_of(graph, strategy, budget)? {
        Some(order) => order,
        None => {
            let mut heuristics = finish(Heuristics::new(graph, strategy.seed, &strategy.tuning, budget))?;
            finish(heuristics.improve(PLANNING_EFFORT, 1.0, budget))?;
            heuristics.order()
        }
    };
    let tree = Decomposition::eliminate(graph.cliques.iter(), &turns_of(&order));
    tree.validate(graph.vertex_count(), graph.cliques.iter()).map(|()| tree)
}

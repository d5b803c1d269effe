//! Takes a program through the stages: simplify, decompose, then tables or search.

mod conflict;
mod cubes;
mod cut;
mod engines;
mod free_bounds;
mod named;
mod part;
mod prepare;
mod race;
mod statistics;
mod strategy;
mod walker;

pub use conflict::minimal_conflict;
pub use cut::Cut;
pub use engines::states::Interchangeable;
pub use prepare::{HAS_BEGUN, Problem, View, decompose, is_narrow};
pub use statistics::Statistics;
pub use strategy::{Configuration, Method, Strategy};

use std::borrow::Cow;
use std::collections::BTreeSet;

use bitvec::vec::BitVec;

use crate::base::budget::Budget;
use crate::base::value::{Cost, Value};
use crate::circuit::{Circuit, Entry, Ledger};
use crate::decompose::Shape;
use crate::estimate::Bracket;
use crate::simplify::Simplified;
use crate::tables::{Names, NodeView, Tabled};
use crate::theory::Form;
use crate::theory::{Job, Lit, Preference, Scale, Weighed, Weighing};
use crate::{Accuracy, Body, Engine, Engines, Error, Head, Literal, Path, Program, Result};

/// Finds names for a program, or for its theory if it has one.
pub(crate) type Namer<'a> = &'a (dyn Fn(Option<&Simplified>) -> Names + Sync);

/// What is wanted beside the optimum.
#[derive(Clone, Copy, Default)]
pub struct Question<'a> {
    /// The literals that the circuit or the projection is about.
    pub literals: &'a [Literal],
    /// Whether all answer sets count, whatever the minimize statements say.
    pub ignore_costs: bool,
    /// Whether answer sets that agree on the literals count once.
    pub project: bool,
    /// If given, only the minimal ones of the projections count.
    pub minimality: Option<Minimality<'a>>,
    /// The search by components decides so many of the literals, from the first on, before any other variable.
    pub first: usize,
    pub goal: Goal,
    /// Whether its circuit is only for unweighted draws or marginals, so that it may have swaps.
    pub may_rename: bool,
    /// If given, the circuit of the goal is wanted only for what it weighs, so the answer has those weights in its place.
    pub scale: Option<&'a Scale>,
    pub steering: Steering,
    pub piece: Piece<'a>,
    /// If given, it hears of bounds on the count and the cost. If it has an accuracy, the run ends once it is tight.
    pub bracket: Option<&'a Bracket>,
    /// If given, the tables are wanted in words.
    pub describe: Option<Namer<'a>>,
}

/// What is minimized, by the positions of a question's literals.
#[derive(Clone, Copy)]
pub struct Minimality<'a> {
    /// So many from the first on. The projection is on these.
    pub minimized: usize,
    /// Of the minimal sets, only those count that come with all of these.
    pub picked: &'a [usize],
}

impl<'a> Question<'a> {
    /// Its minimality for a theory in which the literals at these positions are these.
    fn preference(&self, literals: impl Iterator<Item = (usize, Lit)> + Clone) -> Option<Preference> {
        let Minimality { minimized, picked } = self.minimality?;
        let at_positions = |is_wanted: &dyn Fn(usize) -> bool| {
            let wanted = literals.clone().filter(|&(position, _)| is_wanted(position));
            Vec::from_iter(BTreeSet::from_iter(wanted.map(|(_, literal)| literal)))
        };
        Some(Preference {
            minimized: at_positions(&|position| position < minimized),
            picked: at_positions(&|position| picked.binary_search(&position).is_ok()),
        })
    }

    /// The bracket, if it is about the count. A run for the optimum alone only bounds the cost.
    fn count_bracket(&self) -> Option<&'a Bracket> {
        self.bracket.filter(|_| self.goal != Goal::Optimum)
    }

    /// Its scale for a theory of `var_count` variables, in which the literals at these positions are these.
    fn weighing(&self, literals: impl Iterator<Item = (usize, Lit)>, var_count: usize) -> Option<Weighing> {
        self.scale.map(|scale| Weighing::new(scale, literals, var_count))
    }

    /// How good an estimate must be, if one will do.
    fn accuracy(&self) -> Option<Accuracy> {
        self.count_bracket()?.accuracy
    }
}

/// The answer sets that a solve is confined to, by default all.
#[derive(Clone, Copy, Default)]
pub struct Piece<'a> {
    /// They have these literals.
    pub cube: &'a [Literal],
    pub head_start: Option<HeadStart>,
}

/// An engine that runs alone for so many seconds, since it has won a solve like this one.
#[derive(Clone, Copy, Debug)]
pub struct HeadStart {
    pub engine: Engine,
    pub seconds: f64,
}

impl HeadStart {
    /// It is this many times as long as the solve that was won. A full race for each cube of a slice gives the solver only 0.4
    /// of the time on 13 queens.
    const FACTOR: f64 = 2.0;

    /// That of the winner of a solve of so many `seconds`. An engine that needs the simplifier's work gets none.
    pub fn after(engines: Engines, seconds: f64) -> Option<Self> {
        let engine = engines.winner().filter(|own| {
            matches!(own, Engine::Solver | Engine::Forward | Engine::Backward | Engine::States)
        })?;
        Some(HeadStart { engine, seconds: Self::FACTOR * seconds })
    }
}

/// What an engine must find out. One that can do no less than count, or than record a circuit, does that.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Goal {
    /// Whether there is an answer set, and its cost. The count only says zero or not.
    Optimum,
    #[default]
    Count,
    Circuit(Form),
    /// A circuit, or all answer sets one by one to the [`Listener`].
    List,
}

impl Goal {
    /// The circuit that an engine records, if it does.
    fn circuit(self) -> Option<Form> {
        match self {
            Goal::Optimum | Goal::Count => None,
            Goal::Circuit(form) => Some(form),
            Goal::List => Some(Form::Disjoint),
        }
    }
}

/// What the engines pay for their turns with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Steering {
    #[default]
    Clock,
    /// The same engine then wins on every machine, so that samples and estimates repeat.
    Effort,
}

/// Hears of optimal answer sets, given their cost, as the truth of each literal of the question.
pub(crate) type Listener<'a> = &'a mut dyn FnMut(&Cost, Vec<BitVec>) -> Demand;

/// What a [`Listener`] wants next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    /// More answer sets, or a circuit of all.
    Any,
    /// More answer sets, but no circuit: it could not tell which of that it has heard already.
    OneByOne,
    Nothing,
}

#[derive(Default)]
pub struct Answer {
    /// Its cost is packed by [`Levels`](crate::program::Levels). With a circuit, its count only says zero or not.
    pub value: Value,
    /// Present if it was asked for and there is an answer set.
    pub circuit: Option<Circuit>,
    /// What each literal of the question is in the circuit.
    pub literals: Vec<Lit>,
    /// The literal that stands for -1 in the circuit, if that has differences.
    pub minus: Option<Lit>,
    /// Under a scale, the weights of independent parts. That of all answer sets is their product.
    pub weights: Vec<PartWeight>,
    pub nodes: Vec<NodeView>,
    /// Whether there is nothing but what the question's bracket has.
    pub is_estimate: bool,
    pub statistics: Statistics,
}

/// The weight of some independent part, with the shares of the queries that lie in it.
pub struct PartWeight {
    /// The positions of those in the question, in the order of the lanes.
    pub queries: Vec<usize>,
    pub weighed: Weighed,
}

pub fn solve(
    program: &Program,
    question: Question<'_>,
    strategy: &Strategy,
    budget: &Budget,
) -> Result<Answer> {
    solve_listing(program, question, &mut |_, _| Demand::Any, strategy, budget)
}

/// Under [`Goal::List`], the answer has no circuit if `listener` has heard all answer sets, or enough.
pub fn solve_listing(
    program: &Program,
    mut question: Question<'_>,
    listener: Listener<'_>,
    strategy: &Strategy,
    budget: &Budget,
) -> Result<Answer> {
    if strategy.is_explicit() && (question.project || question.goal.circuit().is_some()) {
        return Err(Error::Options(
            "explicit counterwitnesses only count; projection and other questions need optimized ones".into(),
        ));
    }
    let mut program = Cow::Borrowed(program);
    if strategy.named_graph().is_some() {
        // The graph is that of the rules, so it must have the cube too.
        for &literal in std::mem::take(&mut question.piece.cube) {
            program.to_mut().add_rule(Head::Disjunction(&[]), Body::All(&[!literal]));
        }
    }
    let problem = Problem::new(&program, question, strategy, budget)?;
    let mut answer = if problem.method == Method::Orders
        || strategy.named_graph().is_some()
        || question.describe.is_some()
    {
        named::run(&problem, budget)?
    } else {
        race::run(&problem, budget, listener)?
    };
    budget.reporter().update(|_| {});
    answer.statistics.engines = budget.reporter().progress().engines;
    Ok(answer)
}

fn shape(strategy: &Strategy) -> Shape {
    let Configuration { max_children, weak_normalization, .. } = strategy.configuration();
    let max_children = match max_children {
        0 | 1 if strategy.named_graph().is_some() => usize::MAX,
        0 | 1 => Shape::FREE.max_children,
        limit => limit,
    };
    Shape { max_children, weakly_normalized: weak_normalization }
}

impl Answer {
    /// Turns a trace into the circuit if the job records one, and into the count if it took the count's place.
    fn of_tables(tabled: Tabled, width: usize, job: Job<'_>) -> Result<Self> {
        let Tabled { value, trace, weighed, largest_table, purged, nodes } = tabled;
        let statistics =
            Statistics { method: Method::Tables, width, largest_table, purged, ..Statistics::default() };
        let mut answer = Answer { value, nodes, statistics, ..Answer::default() };
        match (trace, job.wanted) {
            (Some(trace), Some(wanted)) if job.is_recording() => {
                let circuit = answer.circuit.insert(Circuit::new(wanted.len()));
                circuit.root = trace.add_to(circuit, |literal| literal);
            }
            (Some(trace), Some(_)) => answer.value.count = trace.count(job.budget)?,
            _ => {}
        }
        answer.with_weight(weighed, job)
    }

    /// If the job weighs, the answer gets what the engine has `weighed`, or else what its circuit weighs.
    fn with_weight(mut self, weighed: Option<Weighed>, job: Job<'_>) -> Result<Self> {
        let Some(weighing) = job.weighing.filter(|_| !self.value.is_zero()) else { return Ok(self) };
        let weighed = match self.circuit.take() {
            Some(circuit) => circuit.trimmed().weigh(weighing, self.minus, job.budget)?,
            None => weighed.expect("an engine has recorded or weighed"),
        };
        let constant = weighing.rows(std::iter::once(&[Lit::TRUE][..]));
        self.weights =
            vec![PartWeight { queries: weighing.positions.clone(), weighed: weighed.times(&constant) }];
        Ok(self)
    }

    /// That of a search which has kept a `ledger`, where `whole` is the entry of all optimal solutions.
    fn of_ledger(value: Value, ledger: Ledger<'_>, whole: Entry, job: Job<'_>) -> Result<Self> {
        let (circuit, weighed) = ledger.close(whole);
        if weighed.is_some() {
            job.budget.reporter().note_path(Path::Lanes);
        }
        Answer::of_search(value, circuit).with_weight(weighed, job)
    }

    fn of_search(value: Value, circuit: Option<Circuit>) -> Self {
        Answer { circuit: if value.is_zero() { None } else { circuit }, value, ..Answer::default() }
    }
}

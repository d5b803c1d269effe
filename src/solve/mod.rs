//! Takes a program through the stages: simplify, decompose, then tables or search.

mod named;
mod options;
mod parts;
mod portfolio;
mod prepare;
mod rivals;
mod searches;

pub use options::{Counterwitnesses, GraphKind, Heuristic, Method, Options, Passes};
pub(crate) use prepare::{Prepared, decompose, reduced, top_literals};

use self::searches::Ending;
use crate::base::budget::Budget;
use crate::base::value::Value;
use crate::circuit::Circuit;
use crate::decompose::Shape;
use crate::tables::{Job, Names, NodeView, Tabled};
use crate::theory::Lit;
use crate::{Error, Literal, Phase, Program, Result, Statistics};

/// Finds names for a program, or for its theory if it has one.
pub(crate) type Namer<'a> = &'a dyn Fn(Option<&Prepared>) -> Names;

/// What is wanted beside the optimum.
#[derive(Clone, Copy, Default)]
pub(crate) struct Question<'a> {
    /// The literals that the circuit or the projection is about.
    pub(crate) literals: &'a [Literal],
    /// Whether answer sets that agree on the literals count once.
    pub(crate) project: bool,
    /// Whether a circuit is wanted in place of the count.
    pub(crate) record: bool,
    /// If given, the tables are wanted in words.
    pub(crate) describe: Option<Namer<'a>>,
}

#[derive(Default)]
pub(crate) struct Answer {
    /// Its cost is packed by [`Levels`](crate::program::Levels). With a circuit, its count only says zero or not.
    pub(crate) value: Value,
    /// Present if it was asked for and there is an answer set.
    pub(crate) circuit: Option<Circuit>,
    /// What each literal of the question is in the circuit.
    pub(crate) literals: Vec<Lit>,
    pub(crate) nodes: Vec<NodeView>,
    pub(crate) statistics: Statistics,
}

pub(crate) fn solve(
    program: &Program,
    question: Question<'_>,
    options: &Options,
    budget: &Budget,
) -> Result<Answer> {
    let method = options.engine()?;
    if options.is_explicit() && (question.project || question.record) {
        return Err(Error::Options(
            "explicit counterwitnesses only count; projection and other questions need optimized ones".into(),
        ));
    }
    budget.enter(Phase::Simplifying);
    let reduced = reduced(program, options, budget)?;
    if method == Method::Orders {
        return named::by_orders(program, &reduced, question, options, budget);
    } else if options.is_explicit() {
        return named::explicitly(program, &reduced, question, options, budget);
    }

    let mut prepared = Prepared::new(program, &reduced, question.literals, options, budget)?;
    let named = options.named_graph().map(move |kind| (reduced.program, kind));
    let names = question.describe.map(|namer| namer(Some(&prepared)));
    // A given decomposition fits only the theory as it is.
    let mut may_shrink = options.decomposition.is_none();
    loop {
        let mut wanted = vec![false; prepared.theory.var_count()];
        prepared.kept.iter().for_each(|literal| wanted[literal.var().index()] = true);
        let job = Job {
            wanted: (question.project || question.record).then_some(&wanted),
            project: question.project,
            describe: names.as_ref(),
            ..Job::new(options, budget)
        };
        let ending = if let Some((program, kind)) = &named {
            let (tabled, width) = named::optimized(program, &prepared, *kind, options, &job)?;
            Ending::Answer(Answer::of_tables(tabled, width, question.record, &job)?)
        } else {
            let keep = std::mem::take(&mut may_shrink).then_some(&prepared.kept[..]);
            portfolio::run(&prepared.theory, (method, question.record), keep, options, job)?
        };
        match ending {
            Ending::Smaller(smaller) => (prepared.theory, prepared.kept) = (smaller.theory, smaller.kept),
            Ending::Answer(mut answer) => {
                answer.statistics.variables = prepared.theory.var_count() - 1;
                return Ok(Answer { literals: prepared.kept, ..answer });
            }
        }
    }
}

fn shape(options: &Options) -> Shape {
    let max_children = match options.max_children {
        0 | 1 if options.named_graph().is_some() => usize::MAX,
        0 | 1 => Shape::FREE.max_children,
        limit => limit,
    };
    Shape { max_children, weakly_normalized: options.weak_normalization }
}

impl Answer {
    /// Turns a trace into the circuit if `record`, and into the count if it took the count's place.
    fn of_tables(tabled: Tabled, width: usize, record: bool, job: &Job<'_>) -> Result<Self> {
        let Tabled { value, trace, largest_table, purged, nodes, .. } = tabled;
        let statistics =
            Statistics { method: Method::Tables, width, largest_table, purged, ..Statistics::default() };
        let mut answer = Answer { value, nodes, statistics, ..Answer::default() };
        match (trace, job.wanted) {
            (Some(trace), Some(wanted)) if record => {
                let circuit = answer.circuit.insert(Circuit::new(wanted.len()));
                circuit.root = trace.add_to(circuit, |literal| literal);
            }
            (Some(trace), Some(_)) => answer.value.count = trace.count(job.budget)?,
            _ => {}
        }
        Ok(answer)
    }
}

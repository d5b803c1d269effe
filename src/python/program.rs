//! A ground program, and the questions that solve it.

use std::sync::Arc;

use aspcount::{Accuracy, AnswerSets, Formula, Input, Listed, Options, Selection, Verdict};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::calls::{Settings, call};
use super::compiled::Compiled;
use super::stream::Stream;
use super::values::{Hex, Name, Weights, bounds, decimal, hex, hex_fraction};

#[pyclass(frozen, module = "aspcount._native")]
pub(super) struct Program {
    program: Arc<aspcount::Program>,
    /// What a formula has beside its clauses. The weights include the factor.
    #[pyo3(get)]
    is_projected: bool,
    #[pyo3(get)]
    weights: Option<Weights>,
    #[pyo3(get)]
    factor: Option<Hex>,
    #[pyo3(get)]
    notes: Vec<String>,
}

enum Contents {
    Program(Program),
    Compiled(AnswerSets),
    Source(Vec<u8>),
}

/// A program, compiled answer sets, or the clean text of a source. Outputs that start with `hidden` lose that, and
/// are hidden.
#[pyfunction]
pub(super) fn read(
    python: Python<'_>,
    bytes: &[u8],
    hidden: Name,
    settings: Settings,
) -> PyResult<Py<PyAny>> {
    let bytes = bytes.to_vec();
    let contents = call(python, settings, move |_| {
        Ok(match Input::read(&bytes[..])? {
            Input::Ground(mut program) => {
                program.hide_outputs(|name| name.strip_prefix(&hidden[..]).map(<[u8]>::to_vec));
                Contents::Program(Program::new(*program))
            }
            Input::Cnf(text) => Contents::Program(Program::of_formula(&Formula::read(&text[..])?)),
            Input::Compiled(file) => Contents::Compiled(AnswerSets::read(&file[..])?),
            Input::Source(text) => Contents::Source(text),
        })
    })?;
    match contents {
        Contents::Program(program) => program.into_py_any(python),
        Contents::Compiled(all) => Compiled(all).into_py_any(python),
        Contents::Source(text) => PyBytes::new(python, &text).into_py_any(python),
    }
}

/// The bounds, the estimate, the exact count, the least and the best cost, and what has stopped the run.
type Interval = (
    (String, Option<String>, f64),
    Option<String>,
    Option<(Hex, Hex)>,
    Vec<i128>,
    Option<Vec<i128>>,
    Option<String>,
);

impl Program {
    fn new(program: aspcount::Program) -> Self {
        Program {
            program: Arc::new(program),
            is_projected: false,
            weights: None,
            factor: None,
            notes: Vec::new(),
        }
    }

    fn of_formula(formula: &Formula) -> Self {
        let is_scaled = formula.is_weighted() || formula.factor().is_some();
        Program {
            is_projected: formula.is_projected(),
            weights: is_scaled.then(|| Weights(formula.weights())),
            factor: formula
                .factor()
                .filter(|_| !formula.is_weighted())
                .map(|factor| hex(factor.numer().magnitude())),
            notes: formula.notes().to_vec(),
            ..Program::new(formula.to_program())
        }
    }

    fn ask<T: Send + 'static>(
        &self,
        python: Python<'_>,
        settings: Settings,
        question: impl FnOnce(&aspcount::Program, &Options) -> aspcount::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let program = Arc::clone(&self.program);
        call(python, settings, move |options| question(&program, options))
    }
}

#[pymethods]
impl Program {
    fn count(&self, python: Python<'_>, settings: Settings) -> PyResult<(Hex, Option<Vec<i128>>)> {
        self.ask(python, settings, |program, options| {
            program.count(options).map(|count| (hex(&count.number), count.cost))
        })
    }

    fn costs(
        &self,
        python: Python<'_>,
        limit: Option<usize>,
        settings: Settings,
    ) -> PyResult<Vec<(Vec<i128>, Hex)>> {
        self.ask(python, settings, move |program, options| {
            Ok(program
                .costs(limit, options)?
                .into_iter()
                .map(|line| (line.cost, hex(&line.number)))
                .collect())
        })
    }

    fn is_consistent(&self, python: Python<'_>, settings: Settings) -> PyResult<bool> {
        self.ask(python, settings, aspcount::Program::is_consistent)
    }

    fn brave(&self, python: Python<'_>, settings: Settings) -> PyResult<Option<Vec<Name>>> {
        self.ask(python, settings, aspcount::Program::brave_consequences)
    }

    fn cautious(&self, python: Python<'_>, settings: Settings) -> PyResult<Option<Vec<Name>>> {
        self.ask(python, settings, aspcount::Program::cautious_consequences)
    }

    fn check(&self, python: Python<'_>, names: Vec<Name>, settings: Settings) -> PyResult<(bool, bool)> {
        self.ask(python, settings, move |program, options| program.check(&names, options).map(verdict))
    }

    fn enumerate(&self, by_cost: bool, settings: Settings) -> PyResult<Stream> {
        let program = Arc::clone(&self.program);
        Stream::start(settings, move |options, sink| {
            let visit = |answer: Listed<'_>| {
                sink((answer.names.into_iter().map(<[u8]>::to_vec).collect(), answer.cost.to_vec()))
            };
            if by_cost {
                program.enumerate_by_cost(options, visit)
            } else {
                program.enumerate(options, visit)
            }
        })
    }

    #[allow(clippy::too_many_arguments)]
    fn compile(
        &self,
        python: Python<'_>,
        only: Option<Vec<Name>>,
        keep: Vec<Name>,
        weights: Weights,
        determining: bool,
        repeatable: bool,
        for_weighing: bool,
        settings: Settings,
    ) -> PyResult<Compiled> {
        let mut selection =
            only.map_or_else(Selection::shown, Selection::only).with_names(keep).with_weights(&weights.0);
        if determining {
            selection = selection.determining();
        }
        if repeatable {
            selection = selection.repeatable();
        }
        if for_weighing {
            selection = selection.for_weighing();
        }
        self.ask(python, settings, move |program, options| {
            program.compile_selection(&selection, options).map(Compiled)
        })
    }

    fn estimate(
        &self,
        python: Python<'_>,
        epsilon: f64,
        delta: f64,
        weights: Option<Weights>,
        settings: Settings,
    ) -> PyResult<Interval> {
        self.ask(python, settings, move |program, options| {
            let found = program.estimate(
                Accuracy::new(epsilon, delta),
                weights.as_ref().map(|weights| &weights.0),
                options,
            )?;
            let (exact, stopped_by) =
                (found.exact.as_ref().map(hex_fraction), found.stopped_by.map(|error| error.to_string()));
            Ok((
                bounds(found.bounds),
                found.estimate.map(decimal),
                exact,
                found.least_cost,
                found.best_cost,
                stopped_by,
            ))
        })
    }

    /// The report, the width and the predicted work.
    fn explain(&self, python: Python<'_>, settings: Settings) -> PyResult<(String, usize, f64)> {
        self.ask(python, settings, |program, options| {
            program.explain(options).map(|found| (found.to_string(), found.width, found.work))
        })
    }

    /// The graph and a decomposition of it, in PACE's formats.
    fn decompose(&self, python: Python<'_>, settings: Settings) -> PyResult<(String, String)> {
        self.ask(python, settings, |program, options| {
            Ok((program.graph(options)?.to_string(), program.decompose(options)?.to_string()))
        })
    }
}

/// Whether it is an answer set, and whether an optimal one.
pub(super) fn verdict(verdict: Verdict) -> (bool, bool) {
    (verdict != Verdict::NoAnswerSet, verdict == Verdict::Optimal)
}

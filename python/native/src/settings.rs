//! What the keywords of a question say.

use std::num::NonZeroUsize;
use std::time::Duration;

use aspcount::{Assumption, External, Method, Options, Subject, Subset};
use pyo3::prelude::*;

use crate::values::{LimitError, Name, OptionsError, Weights};
use aspcount::command::default_budget;

/// The attributes of `aspcount._settings.Settings`, which has checked them.
#[derive(Default, FromPyObject)]
pub(crate) struct Settings {
    assume: Vec<(Name, bool)>,
    require: Vec<(Name, bool)>,
    project: bool,
    subset: Option<String>,
    project_on: Option<Vec<Name>>,
    /// `None` is free, as in clingo.
    externals: Vec<(Name, Option<bool>)>,
    weights: Option<Weights>,
    ignore_costs: bool,
    ignore_weights: bool,
    normalize: bool,
    max_cost: Option<Vec<i128>>,
    method: String,
    seed: u64,
    threads: Option<NonZeroUsize>,
    timeout: Option<f64>,
    memory: Option<usize>,
    pub(crate) progress: Option<Py<PyAny>>,
    /// What hears of each note.
    pub(crate) warn: Option<Py<PyAny>>,
}

pub(crate) fn assumptions(literals: Vec<(Name, bool)>) -> Vec<Assumption> {
    literals.into_iter().map(|(name, holds)| Assumption::new(name, holds)).collect()
}

impl Settings {
    /// What makes of `subject` the one that the question is about. That can take a while.
    pub(crate) fn variation(
        &mut self,
        subject: &Subject,
    ) -> impl FnOnce() -> aspcount::Result<Subject> + use<> {
        let value = |holds: Option<bool>| match holds {
            Some(true) => External::True,
            Some(false) => External::False,
            None => External::Free,
        };
        let externals: Vec<_> = self.externals.drain(..).map(|(name, holds)| (name, value(holds))).collect();
        let (mut subject, projected, weights) =
            (subject.clone(), self.project_on.take(), self.weights.take());
        move || {
            if !externals.is_empty() {
                subject = subject.with_externals(&externals)?;
            }
            if let Some(atoms) = projected {
                subject = subject.projected_on(&atoms)?;
            }
            if let Some(Weights(weights)) = weights {
                subject = subject.with_weights(weights);
            }
            Ok(subject)
        }
    }

    pub(crate) fn into_options(self) -> PyResult<Options> {
        let mut options = Options::default();
        options.strategy.method = match &*self.method {
            "auto" | "" => Method::Automatic,
            "tables" => Method::Tables,
            "search" => Method::Search,
            "orders" => Method::Orders,
            other => {
                return Err(OptionsError::new_err(format!(
                    "the method must be auto, tables, search or orders, and is {other}"
                )));
            }
        };
        options.subset = match self.subset.as_deref() {
            None => None,
            Some("min") => Some(Subset::Min),
            Some("max") => Some(Subset::Max),
            Some("heuristic") => Some(Subset::Heuristic),
            Some(other) => {
                return Err(OptionsError::new_err(format!(
                    "subset must be min, max or heuristic, and is {other:?}"
                )));
            }
        };
        let timeout = self.timeout.map(Duration::try_from_secs_f64).transpose();
        options.limits.timeout =
            timeout.map_err(|_| OptionsError::new_err("the timeout must be a number of seconds"))?;
        let (memory, threads) = default_budget(self.memory, self.threads)
            .ok_or_else(|| LimitError::new_err("ulimit leaves no address space for the threads of a call"))?;
        (options.limits.memory, options.limits.threads) = (Some(memory), threads);
        options.assumptions = assumptions(self.assume);
        options.requirements = assumptions(self.require);
        (options.project, options.ignore_costs) = (self.project, self.ignore_costs);
        (options.ignore_weights, options.normalize) = (self.ignore_weights, self.normalize);
        (options.max_cost, options.strategy.seed) = (self.max_cost, self.seed);
        Ok(options)
    }
}

//! Short ways to put a question, and to vary its options.

use std::num::NonZeroUsize;
use std::time::Duration;

use engines::Program;
use engines::base::budget::Budget;

use crate::{
    AnswerSets, Assumption, Configuration, Count, Csp, Formula, Limits, Method, Monitor, Options, Result,
    Selection, Subject,
};

pub(crate) trait Ask: Clone + Into<Subject> {
    fn subject(&self) -> Subject {
        self.clone().into()
    }

    fn count(&self, options: &Options) -> Result<Count> {
        self.subject().count(options)
    }

    fn compile(&self, options: &Options) -> Result<AnswerSets> {
        self.subject().compile(&Selection::shown().repeatable(), options)
    }
}

impl Ask for Program {}
impl Ask for Formula {}
impl Ask for Csp {}

pub(crate) fn unlimited() -> Budget {
    Budget::new(&Limits::default())
}

impl Options {
    pub(crate) fn with_assumptions(self, assumptions: impl IntoIterator<Item = Assumption>) -> Self {
        Options { assumptions: assumptions.into_iter().collect(), ..self }
    }

    pub(crate) fn with_project(self, project: bool) -> Self {
        Options { project, ..self }
    }

    pub(crate) fn with_method(mut self, method: Method) -> Self {
        self.strategy.method = method;
        self
    }

    pub(crate) fn with_dynasp(mut self, configuration: Configuration) -> Self {
        self.strategy.dynasp = Some(configuration);
        self
    }

    pub(crate) fn without(mut self, name: &str) -> Self {
        self.strategy.switch_off(name).unwrap();
        self
    }

    pub(crate) fn with_threads(mut self, threads: usize) -> Self {
        self.limits.threads = NonZeroUsize::new(threads);
        self
    }

    pub(crate) fn with_timeout(mut self, timeout: Duration) -> Self {
        self.limits.timeout = Some(timeout);
        self
    }

    pub(crate) fn with_memory(mut self, bytes: impl Into<Option<usize>>) -> Self {
        self.limits.memory = bytes.into();
        self
    }

    pub(crate) fn with_monitor(mut self, monitor: Monitor) -> Self {
        self.limits.monitor = monitor;
        self
    }
}

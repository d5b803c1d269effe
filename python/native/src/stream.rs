//! Answer sets that come one at a time.

use std::ops::ControlFlow;

use aspcount::Options;
use pyo3::prelude::*;

use crate::calls::Call;
use crate::settings::Settings;
use crate::values::Name;

/// The most answer sets that are found before they are asked for.
const AHEAD: usize = 64;

/// What an answer set shows, and its cost.
pub(crate) type Answer = (Vec<Name>, Vec<i128>);

/// Takes an answer set, and says whether anybody wants another.
pub(crate) type Sink<'s> = &'s dyn Fn(Answer) -> ControlFlow<()>;

#[pyclass(frozen, module = "aspcount._native")]
pub(crate) struct Stream(Call<Answer>);

impl Stream {
    pub(crate) fn start(
        settings: Settings,
        find: impl FnOnce(&Options, Sink<'_>) -> aspcount::Result<()> + Send + 'static,
    ) -> PyResult<Self> {
        let call = Call::start(settings, AHEAD, |options, sender| {
            find(options, &|answer| {
                if sender.send(Ok(answer)).is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })
        });
        call.map(Stream)
    }
}

#[pymethods]
impl Stream {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&self, python: Python<'_>) -> PyResult<Option<Answer>> {
        self.0.next(python)
    }
}

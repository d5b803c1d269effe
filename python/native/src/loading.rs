//! From files and texts to a subject, or to sources that the Python half grounds.

use std::path::PathBuf;

use aspcount::{Files, Language, Loaded};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::calls::call;
use crate::settings::Settings;
use crate::subject::Subject;
use crate::values::{Name, OptionsError, exception, spelling};
use aspcount::command::default_budget;

/// What `load` and `ground` are told about their input.
#[pyclass(frozen, from_py_object, module = "aspcount._native")]
#[derive(Clone)]
pub(crate) struct Reading(aspcount::Reading);

#[pymethods]
impl Reading {
    #[new]
    fn new(
        trust_file: bool,
        language: Option<&str>,
        constants: Vec<Vec<u8>>,
        steps: Option<u32>,
    ) -> PyResult<Self> {
        let mut reading = aspcount::Reading::default();
        (reading.trust_file, reading.constants, reading.steps) = (trust_file, constants, steps);
        reading.language = match language {
            None => None,
            Some("problog") => Some(Language::Problog),
            Some("gringo") => Some(Language::Gringo),
            Some(other) => {
                return Err(OptionsError::new_err(format!(
                    "language must be problog or gringo, and is {other:?}"
                )));
            }
        };
        Ok(Reading(reading))
    }
}

/// A program for ProbLog's grounder.
#[pyclass(frozen, module = "aspcount._native")]
pub(crate) struct Problog(aspcount::Problog);

#[pymethods]
impl Problog {
    #[classattr]
    const SCRIPT: &str = aspcount::Problog::SCRIPT;

    #[new]
    fn new(text: &str) -> PyResult<Self> {
        aspcount::Problog::parse(text)
            .map(Problog)
            .ok_or_else(|| OptionsError::new_err("this is no program of ProbLog's"))
    }

    fn request(&self, names: Vec<Name>, memory: Option<usize>) -> String {
        let memory = memory.or(default_budget(None, None).map(|(memory, _)| memory)).unwrap_or_default();
        self.0.request(&names.iter().map(Vec::as_slice).collect::<Vec<_>>(), memory)
    }

    #[staticmethod]
    fn read_reply(python: Python<'_>, reply: Vec<u8>) -> PyResult<Option<Subject>> {
        call(python, Settings::default(), move |_| Ok(aspcount::Problog::read_reply(&reply)?.map(Subject)))
    }
}

/// A subject or sources, from the paths and the contents of `files`. If they `must_be_sources`, it is those.
#[pyfunction]
pub(crate) fn load(
    python: Python<'_>,
    files: Vec<(PathBuf, Vec<u8>)>,
    must_be_sources: bool,
    reading: Reading,
) -> PyResult<Py<PyAny>> {
    let loaded = call(python, Settings::default(), move |_| {
        let mut all = Files::new(reading.0);
        for (path, bytes) in files {
            all.add(&path, &bytes[..])?;
        }
        if must_be_sources { all.into_sources().map(Loaded::Sources) } else { all.load() }
    })?;
    match loaded {
        Loaded::Subject(subject) => Subject(subject).into_py_any(python),
        Loaded::Sources(sources) => Sources(sources).into_py_any(python),
    }
}

/// A ground program, a formula or a compiled file.
#[pyfunction]
pub(crate) fn read(python: Python<'_>, bytes: Vec<u8>) -> PyResult<Subject> {
    call(python, Settings::default(), move |_| aspcount::Subject::read(&bytes[..]).map(Subject))
}

#[pyfunction]
pub(crate) fn name_as_text(name: &[u8]) -> String {
    aspcount::name_as_text(name)
}

#[pyclass(frozen, module = "aspcount._native")]
pub(crate) struct Sources(aspcount::Sources);

#[pymethods]
impl Sources {
    #[staticmethod]
    fn of_text(python: Python<'_>, text: Vec<u8>, reading: Reading) -> PyResult<Sources> {
        call(python, Settings::default(), move |_| {
            let mut files = Files::new(reading.0);
            files.add_text("<block>", &text)?;
            files.into_sources().map(Sources)
        })
    }

    #[staticmethod]
    fn naming(names: Vec<String>) -> String {
        aspcount::Sources::naming(names)
    }

    #[staticmethod]
    fn disguise(atom: &[u8]) -> Name {
        aspcount::Sources::disguise(atom)
    }

    fn for_problog(&self) -> Option<String> {
        self.0.for_problog().map(|program| program.to_string())
    }

    fn note(&self) -> Option<String> {
        self.0.note().map(|remark| remark.worded(spelling))
    }

    fn with_lines(&self) -> PyResult<Sources> {
        self.0.with_lines().map(Sources).map_err(exception)
    }

    fn locate(&self, ground: &Subject) -> Subject {
        Subject(self.0.locate(ground.0.clone()))
    }

    fn open_step(&self) -> Option<u32> {
        self.0.open_step()
    }

    fn next_step(
        &self,
        python: Python<'_>,
        ground: &Subject,
        settings: Settings,
    ) -> PyResult<Option<Sources>> {
        let (sources, ground) = (self.0.clone(), ground.0.clone());
        call(python, settings, move |options| Ok(sources.next_step(&ground, &options.limits)?.map(Sources)))
    }

    fn scripts(&self) -> Vec<(String, bool)> {
        self.0.scripts()
    }

    fn show_statements(&self) -> Vec<String> {
        self.0.show_statements()
    }

    fn hand_over(&self, folder: PathBuf) -> PyResult<Handover> {
        self.0.hand_over(|| Ok(folder)).map(Handover).map_err(|error| exception(error.into()))
    }
}

#[pyclass(frozen, module = "aspcount._native")]
pub(crate) struct Handover(aspcount::Handover);

#[pymethods]
impl Handover {
    fn paths(&self) -> Vec<PathBuf> {
        self.0.paths().to_vec()
    }

    fn driver(&self) -> Option<PathBuf> {
        self.0.driver().map(PathBuf::from)
    }

    fn distrust_after(&self, remarks: usize) -> Option<String> {
        self.0.distrust_after(remarks)
    }

    fn with_original_names(&self, message: &str) -> String {
        self.0.with_original_names(message)
    }
}

//! The native half of the Python package, `aspcount._native`. It uses the library's public API only.
//!
//! It speaks in bytes, tuples and hexadecimal numbers. The half in `python/aspcount/` makes symbols, `int`s and tables
//! of those. `_native.pyi` there has the types of all that is here.

mod calls;
mod loading;
mod settings;
mod stream;
mod subject;
mod values;
mod weigher;

use std::ffi::OsString;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: aspcount::command::Checked = aspcount::command::Checked;

/// Runs the command line, and returns its exit code. It grounds with the clingo of `interpreter`.
#[pyfunction]
fn command(python: Python<'_>, words: Vec<OsString>, interpreter: OsString) -> u8 {
    python.detach(|| aspcount::command::main(words, Some(interpreter)))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<subject::Subject>()?;
    module.add_class::<loading::Sources>()?;
    module.add_class::<loading::Handover>()?;
    module.add_class::<loading::Problog>()?;
    module.add_class::<loading::Reading>()?;
    module.add_class::<stream::Stream>()?;
    module.add_class::<values::Weights>()?;
    module.add_class::<weigher::Weigher>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(loading::load, module)?)?;
    module.add_function(wrap_pyfunction!(loading::name_as_text, module)?)?;
    module.add_function(wrap_pyfunction!(loading::read, module)?)?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))
}

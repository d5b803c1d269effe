//! Batches of weights. They cross as the bytes of `float64`s, so that nothing here depends on numpy.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::calls::call;
use crate::settings::Settings;

#[pyclass(frozen, module = "aspcount._native")]
pub(crate) struct Weigher(pub(crate) aspcount::Weigher);

#[pymethods]
impl Weigher {
    /// The values, and the gradients if they are wanted.
    fn weigh<'p>(
        &self,
        python: Python<'p>,
        rows: &[u8],
        has_gradients: bool,
        settings: Settings,
    ) -> PyResult<(Bound<'p, PyByteArray>, Bound<'p, PyByteArray>)> {
        let rows: Vec<f64> = rows.as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect();
        let weigher = self.0.clone();
        let (values, gradients) =
            call(python, settings, move |options| match weigher.with_limits(options) {
                weigher if has_gradients => weigher.with_gradients(&rows),
                weigher => Ok((weigher.values(&rows)?, Vec::new())),
            })?;
        let bytes = |numbers: Vec<f64>| {
            let numbers: Vec<[u8; 8]> = numbers.into_iter().map(f64::to_ne_bytes).collect();
            PyByteArray::new(python, numbers.as_flattened())
        };
        Ok((bytes(values), bytes(gradients)))
    }
}

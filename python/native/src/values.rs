//! What crosses to Python and back: names, numbers, weights and errors.

use aspcount::{Assumption, BigUint, Bounds, Error, Float, Fraction, Remedy};
use num_bigint::BigInt;
use pyo3::prelude::*;

pyo3::import_exception!(aspcount._errors, InputError);
pyo3::import_exception!(aspcount._errors, InternalError);
pyo3::import_exception!(aspcount._errors, LimitError);
pyo3::import_exception!(aspcount._errors, OptionsError);
pyo3::import_exception!(aspcount._errors, UnsupportedError);

pub(crate) type Name = Vec<u8>;

/// A number in base 16, which takes linear time both ways, and of which Python takes any length.
pub(crate) type Hex = String;

pub(crate) fn hex(number: &BigUint) -> Hex {
    format!("{number:x}")
}

pub(crate) fn hex_fraction(fraction: &Fraction) -> (Hex, Hex) {
    (format!("{:x}", fraction.numer()), format!("{:x}", fraction.denom()))
}

fn fraction((above, below): (Hex, Hex)) -> PyResult<Fraction> {
    let parsed = BigInt::parse_bytes(above.as_bytes(), 16).zip(BigInt::parse_bytes(below.as_bytes(), 16));
    let (above, below) = parsed
        .filter(|(_, below)| *below != BigInt::ZERO)
        .ok_or_else(|| OptionsError::new_err("expected a fraction"))?;
    Ok(Fraction::new(above, below))
}

pub(crate) fn decimal(number: Float) -> String {
    format!("{number:.*}", DIGITS as usize - 1)
}

/// Those of a decimal number. They are enough for each whole number below 10^15.
pub(crate) const DIGITS: u32 = 15;

pub(crate) fn bounds(bounds: Bounds) -> (String, Option<String>, f64) {
    let (lower, upper) = bounds.decimals(DIGITS);
    (lower, upper, bounds.confidence)
}

pub(crate) fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    let cause = if let Error::InFile { error, .. } = error { *error } else { error };
    match cause {
        Error::Io(error) if error.to_string() == message => error.into(),
        Error::Io(error) => std::io::Error::new(error.kind(), message).into(),
        Error::Malformed { .. } => InputError::new_err(message),
        Error::Unsupported(_) => UnsupportedError::new_err(message),
        Error::Options(_) => OptionsError::new_err(message),
        Error::Refused(refusal) => OptionsError::new_err(refusal.worded(spelling)),
        Error::Limit { .. } | Error::Cancelled => LimitError::new_err(message),
        _ => InternalError::new_err(message),
    }
}

/// What to write for a `remedy`.
pub(crate) fn spelling(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Weigh => "`weigh`",
        Remedy::Credal => "`credal`",
        Remedy::Normalize => "`normalize=True`",
        Remedy::IgnoreWeights => "`ignore_weights=True`",
        Remedy::IgnoreCosts => "`ignore_costs=True`",
        Remedy::Assume => "`assume`",
        Remedy::Language => "`language=\"problog\"` or `language=\"gringo\"`",
        Remedy::SubsetByHeuristic => "`subset=\"heuristic\"`",
        Remedy::Steps => "`steps=N`",
        Remedy::Advice(text) => text,
    }
}

#[pyclass(from_py_object, module = "aspcount._native")]
#[derive(Clone, Default)]
pub(crate) struct Weights(pub(crate) aspcount::Weights);

#[pymethods]
impl Weights {
    #[new]
    fn new() -> Self {
        Weights::default()
    }

    fn add_text(&mut self, text: &[u8]) -> PyResult<()> {
        aspcount::Weights::read(text).and_then(|entries| self.0.merge(entries)).map_err(exception)
    }

    fn add(&mut self, name: Name, holds: bool, weight: (Hex, Hex)) -> PyResult<()> {
        self.0.add(Assumption::new(name, holds), fraction(weight)?);
        Ok(())
    }

    fn add_probability(&mut self, name: Name, probability: (Hex, Hex)) -> PyResult<()> {
        let mut entry = aspcount::Weights::default();
        entry
            .add_probability(name, fraction(probability)?)
            .and_then(|()| self.0.merge(entry))
            .map_err(exception)
    }

    fn add_alternatives(&mut self, options: Vec<(Name, (Hex, Hex))>) -> PyResult<()> {
        let options = options.into_iter().map(|(name, probability)| Ok((name, fraction(probability)?)));
        let (options, mut entry) = (options.collect::<PyResult<_>>()?, aspcount::Weights::default());
        entry.add_alternatives(options).and_then(|()| self.0.merge(entry)).map_err(exception)
    }

    fn names(&self) -> Vec<Name> {
        self.0.names().map(<[u8]>::to_vec).collect()
    }
}

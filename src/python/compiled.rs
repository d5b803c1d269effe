//! Compiled answer sets, and the questions that take a pass over them.

use aspcount::{AnswerSets, Marginals, Selection};
use pyo3::prelude::*;

use super::calls::{Settings, assumptions, call};
use super::program::verdict;
use super::stream::Stream;
use super::values::{Hex, Name, Weights, decimal, exception, hex, hex_fraction};

#[pyclass(frozen, module = "aspcount._native")]
pub(super) struct Compiled(pub(super) AnswerSets);

/// The total, and what falls to each name.
type Shares<N> = (N, Vec<(Name, N)>);

/// The weight, the number and an example.
type Likeliest = ((Hex, Hex), Hex, Vec<Name>);

fn shares<N, M>(marginals: Marginals<N>, convert: impl Fn(&N) -> M) -> Shares<M> {
    (
        convert(&marginals.total),
        marginals.atoms.into_iter().map(|(name, share)| (name, convert(&share))).collect(),
    )
}

impl Compiled {
    fn ask<T: Send + 'static>(
        &self,
        python: Python<'_>,
        settings: Settings,
        question: impl FnOnce(&AnswerSets) -> aspcount::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let all = self.0.clone();
        call(python, settings, move |options| question(&all.with_limits(options)))
    }
}

#[pymethods]
impl Compiled {
    #[getter]
    fn cost(&self) -> Option<Vec<i128>> {
        self.0.cost().map(<[i128]>::to_vec)
    }

    fn assuming(&self, literals: Vec<(Name, bool)>) -> PyResult<Compiled> {
        self.0.assuming(&assumptions(literals)).map(Compiled).map_err(exception)
    }

    fn reporting(&self, names: Vec<Name>) -> PyResult<Compiled> {
        self.0.selecting(&Selection::only(names)).map(Compiled).map_err(exception)
    }

    fn count(&self, python: Python<'_>, settings: Settings) -> PyResult<Hex> {
        self.ask(python, settings, |all| Ok(hex(&all.count()?)))
    }

    fn is_consistent(&self, python: Python<'_>, settings: Settings) -> PyResult<bool> {
        self.ask(python, settings, AnswerSets::is_consistent)
    }

    fn check(&self, python: Python<'_>, names: Vec<Name>, settings: Settings) -> PyResult<(bool, bool)> {
        self.ask(python, settings, move |all| all.check(&names).map(verdict))
    }

    fn marginals(&self, python: Python<'_>, settings: Settings) -> PyResult<Shares<Hex>> {
        self.ask(python, settings, |all| Ok(shares(all.marginals()?, hex)))
    }

    /// The brave and the cautious ones.
    fn consequences(
        &self,
        python: Python<'_>,
        settings: Settings,
    ) -> PyResult<Option<(Vec<Name>, Vec<Name>)>> {
        self.ask(python, settings, |all| Ok(all.consequences()?.map(|found| (found.brave, found.cautious))))
    }

    fn weigh(
        &self,
        python: Python<'_>,
        weights: Weights,
        settings: Settings,
    ) -> PyResult<Shares<(Hex, Hex)>> {
        self.ask(python, settings, move |all| Ok(shares(all.weighted_marginals(&weights.0)?, hex_fraction)))
    }

    fn weigh_approximately(
        &self,
        python: Python<'_>,
        weights: Weights,
        settings: Settings,
    ) -> PyResult<Shares<String>> {
        self.ask(python, settings, move |all| {
            Ok(shares(all.approximate_marginals(&weights.0)?, |&share| decimal(share)))
        })
    }

    fn exclusive_pair(
        &self,
        python: Python<'_>,
        weights: Weights,
        settings: Settings,
    ) -> PyResult<Option<[Name; 2]>> {
        self.ask(python, settings, move |all| all.exclusive_pair(&weights.0))
    }

    fn likeliest(
        &self,
        python: Python<'_>,
        weights: Weights,
        settings: Settings,
    ) -> PyResult<Option<Likeliest>> {
        self.ask(python, settings, move |all| {
            Ok(all
                .likeliest(&weights.0)?
                .map(|found| (hex_fraction(&found.weight), hex(&found.number), found.example)))
        })
    }

    fn enumerate(&self, settings: Settings) -> PyResult<Stream> {
        let all = self.0.clone();
        Stream::start(settings, move |options, sink| {
            let cost = all.cost().unwrap_or_default().to_vec();
            _ = all.with_limits(options).into_list()?.try_for_each(|names| sink((names, cost.clone())));
            Ok(())
        })
    }

    fn sample(
        &self,
        python: Python<'_>,
        number: usize,
        weights: Weights,
        settings: Settings,
    ) -> PyResult<Vec<Vec<Name>>> {
        let all = self.0.clone();
        call(python, settings, move |options| {
            all.with_limits(options).into_weighted_samples(&weights.0, options.seed)?.take(number).collect()
        })
    }

    fn to_file(&self, python: Python<'_>, settings: Settings) -> PyResult<Vec<u8>> {
        self.ask(python, settings, |all| {
            let mut file = Vec::new();
            all.write(&mut file).map(|()| file)
        })
    }

    /// The circuit and its names.
    fn to_nnf(&self, python: Python<'_>, settings: Settings) -> PyResult<(Vec<u8>, Vec<u8>)> {
        self.ask(python, settings, |all| {
            let (mut circuit, mut names) = (Vec::new(), Vec::new());
            all.write_nnf(&mut circuit, &mut names).map(|()| (circuit, names))
        })
    }
}

//! A program, a formula or compiled answer sets, and the questions about it.

use std::path::PathBuf;
use std::time::Instant;

use aspcount::{Accuracy, AnswerSets, Listed, Options, Probabilities, Recount, Selection};
use pyo3::prelude::*;

use crate::calls::call;
use crate::settings::{Settings, assumptions};
use crate::stream::{Sink, Stream};
use crate::values::{DIGITS, Hex, Name, decimal, exception, hex, hex_fraction};
use crate::weigher::Weigher;
use aspcount::command::{Scratch, write_all_new};

#[pyclass(frozen, module = "aspcount._native")]
pub(crate) struct Subject(pub(crate) aspcount::Subject);

/// The number, the cost, and why a recount has not checked them.
type Counted = (Hex, Option<Vec<i128>>, Option<String>);

/// Whether a set is an answer set, an optimal one, and one within the bound on the cost.
type Verdict = (bool, Option<bool>, Option<bool>);

/// The total, and what falls to each name.
type Shares<N> = (N, Vec<(Name, N)>);

/// A name with its lower and its upper probability.
type Credal = (Name, [(Hex, Hex); 2]);

/// The file, the line, the text and the kind.
type Reason = (Option<String>, Option<u64>, String, String);

/// The weight, the number and an example.
type Likeliest = ((Hex, Hex), Hex, Vec<Name>);

/// The bounds, the estimate, the exact count, the least and the best cost, and what has stopped the run.
type Interval = (
    (String, Option<String>, f64),
    Option<String>,
    Option<(Hex, Hex)>,
    Vec<i128>,
    Option<Vec<i128>>,
    Option<String>,
);

fn shares<N, M>(total: N, atoms: Vec<(Name, N)>, convert: impl Fn(&N) -> M) -> Shares<M> {
    (convert(&total), atoms.into_iter().map(|(name, share)| (name, convert(&share))).collect())
}

fn reporting(names: Option<Vec<Name>>) -> Selection {
    names.map_or_else(Selection::shown, Selection::only)
}

/// Those of a subject that is compiled already, which takes no time to speak of.
fn answer_sets(subject: &aspcount::Subject, options: &Options) -> aspcount::Result<AnswerSets> {
    let all = subject.answer_sets().ok_or_else(|| aspcount::Error::Options("this is not compiled".into()))?;
    Ok(all.with_limits(options))
}

impl Subject {
    fn ask<T: Send + 'static>(
        &self,
        python: Python<'_>,
        mut settings: Settings,
        question: impl FnOnce(&aspcount::Subject, &Options) -> aspcount::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let subject = settings.variation(&self.0);
        call(python, settings, move |options| question(&subject()?, options))
    }

    fn stream(
        &self,
        mut settings: Settings,
        find: impl FnOnce(&aspcount::Subject, &Options, Sink<'_>) -> aspcount::Result<()> + Send + 'static,
    ) -> PyResult<Stream> {
        let subject = settings.variation(&self.0);
        Stream::start(settings, move |options, sink| find(&subject()?, options, sink))
    }
}

#[pymethods]
impl Subject {
    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    #[getter]
    fn is_compiled(&self) -> bool {
        self.0.answer_sets().is_some()
    }

    fn showing_names(&self, python: Python<'_>) -> PyResult<Subject> {
        self.ask(python, Settings::default(), |subject, _| subject.showing_names().map(Subject))
    }

    fn with_evidence(&self, python: Python<'_>, text: Vec<u8>) -> PyResult<Subject> {
        self.ask(python, Settings::default(), move |subject, _| subject.with_evidence(&text[..]).map(Subject))
    }

    fn count(&self, python: Python<'_>, recounts: bool, settings: Settings) -> PyResult<Counted> {
        self.ask(python, settings, move |subject, options| {
            let started = Instant::now();
            let count = subject.count(options)?;
            let mut rest = options.clone();
            rest.limits.timeout = options.limits.timeout.map(|limit| limit.saturating_sub(started.elapsed()));
            let reason = match recounts.then(|| subject.recount(&count, &rest)).transpose()? {
                Some(Recount::NotChecked(reason)) => Some(reason),
                Some(Recount::Confirmed) | None => None,
            };
            Ok((hex(&count.number), count.cost, reason))
        })
    }

    fn costs(
        &self,
        python: Python<'_>,
        limit: Option<usize>,
        settings: Settings,
    ) -> PyResult<Vec<(Vec<i128>, Hex)>> {
        self.ask(python, settings, move |subject, options| {
            Ok(subject
                .costs(limit, options)?
                .into_iter()
                .map(|line| (line.cost, hex(&line.number)))
                .collect())
        })
    }

    fn steps(&self) -> Option<u32> {
        self.0.steps()
    }

    fn is_consistent(&self, python: Python<'_>, settings: Settings) -> PyResult<bool> {
        self.ask(python, settings, aspcount::Subject::is_consistent)
    }

    fn why(&self, python: Python<'_>, settings: Settings) -> PyResult<Option<Vec<Reason>>> {
        let reasons = self.ask(python, settings, aspcount::Subject::why)?;
        let fields = |own: aspcount::Reason| (own.file, own.line, own.text, own.kind.to_string());
        Ok(reasons.map(|reasons| reasons.into_iter().map(fields).collect()))
    }

    fn brave(&self, python: Python<'_>, settings: Settings) -> PyResult<Option<Vec<Name>>> {
        self.ask(python, settings, aspcount::Subject::brave_consequences)
    }

    fn cautious(&self, python: Python<'_>, settings: Settings) -> PyResult<Option<Vec<Name>>> {
        self.ask(python, settings, aspcount::Subject::cautious_consequences)
    }

    fn check(&self, python: Python<'_>, names: Vec<Name>, settings: Settings) -> PyResult<Verdict> {
        let verdict = self.ask(python, settings, move |subject, options| subject.check(&names, options))?;
        Ok((verdict.is_answer_set(), verdict.is_optimal(), verdict.is_within_bound()))
    }

    fn marginals(&self, python: Python<'_>, settings: Settings) -> PyResult<Shares<Hex>> {
        self.ask(python, settings, |subject, options| {
            subject.marginals(options).map(|found| shares(found.total, found.atoms, hex))
        })
    }

    fn weigh(
        &self,
        python: Python<'_>,
        query: Option<Vec<Name>>,
        settings: Settings,
    ) -> PyResult<Shares<(Hex, Hex)>> {
        self.ask(python, settings, |subject, options| {
            subject
                .weigh(&reporting(query), options)
                .map(Probabilities::reduced)
                .map(|found| shares(found.total, found.atoms, hex_fraction))
        })
    }

    fn weigh_approximately(
        &self,
        python: Python<'_>,
        query: Option<Vec<Name>>,
        settings: Settings,
    ) -> PyResult<Shares<String>> {
        self.ask(python, settings, |subject, options| {
            let found = subject.weigh_approximately(&reporting(query), options)?;
            Ok(shares(found.total, found.atoms, |&share| decimal(share)))
        })
    }

    fn credal(
        &self,
        python: Python<'_>,
        query: Option<Vec<Name>>,
        settings: Settings,
    ) -> PyResult<Vec<Credal>> {
        self.ask(python, settings, |subject, options| {
            let all = subject.credal(&reporting(query), options)?.into_iter();
            Ok(all.map(|own| (own.name, [&own.lower, &own.upper].map(hex_fraction))).collect())
        })
    }

    fn likeliest(&self, python: Python<'_>, settings: Settings) -> PyResult<Option<Likeliest>> {
        self.ask(python, settings, |subject, options| {
            Ok(subject
                .likeliest(options)?
                .map(|found| (hex_fraction(&found.weight), hex(&found.number), found.example)))
        })
    }

    fn estimate(
        &self,
        python: Python<'_>,
        epsilon: f64,
        delta: f64,
        query: Option<Name>,
        settings: Settings,
    ) -> PyResult<Interval> {
        self.ask(python, settings, move |subject, options| {
            let accuracy = Accuracy::new(epsilon, delta);
            let found = match query {
                Some(atom) => subject.estimate_probability(&atom, accuracy, options)?,
                None => subject.estimate(accuracy, options)?,
            };
            let (lower, upper) = found.decimals(DIGITS);
            Ok((
                (lower, upper, found.bounds.confidence),
                found.estimate.map(decimal),
                found.exact.as_ref().map(hex_fraction),
                found.least_cost,
                found.best_cost,
                found.stopped_by.map(|error| error.to_string()),
            ))
        })
    }

    fn enumerate(&self, by_cost: bool, settings: Settings) -> PyResult<Stream> {
        self.stream(settings, move |subject, options, sink| {
            let visit = |answer: Listed<'_>| {
                sink((answer.names.into_iter().map(<[u8]>::to_vec).collect(), answer.cost.to_vec()))
            };
            if by_cost {
                subject.enumerate_by_cost(options, visit)
            } else {
                subject.enumerate(options, visit)
            }
        })
    }

    fn sample(&self, number: usize, settings: Settings) -> PyResult<Stream> {
        self.stream(settings, move |subject, options, sink| {
            for names in subject.samples(options)?.take(number) {
                if sink((names?, Vec::new())).is_break() {
                    break;
                }
            }
            Ok(())
        })
    }

    fn compile(
        &self,
        python: Python<'_>,
        keep: Vec<Name>,
        for_export: bool,
        settings: Settings,
    ) -> PyResult<Subject> {
        let selection = Selection::shown().with_names(keep).repeatable();
        let selection = if for_export { selection.determining() } else { selection };
        self.ask(python, settings, move |subject, options| {
            Ok(Subject(subject.compile(&selection, options)?.into()))
        })
    }

    /// The report, the width and the predicted work.
    fn explain(
        &self,
        python: Python<'_>,
        query: Vec<Vec<u8>>,
        settings: Settings,
    ) -> PyResult<(String, usize, f64)> {
        self.ask(python, settings, move |subject, options| {
            let found = subject.explain(&Selection::only(query), options)?;
            Ok((found.to_string(), found.width, found.work))
        })
    }

    /// The graph and a decomposition of it, in PACE's formats.
    fn decompose(&self, python: Python<'_>, settings: Settings) -> PyResult<(String, String)> {
        self.ask(python, settings, |subject, options| {
            Ok((subject.graph(options)?.to_string(), subject.decompose(options)?.to_string()))
        })
    }

    // The rest is for compiled answer sets.

    fn cost(&self) -> PyResult<Option<Vec<i128>>> {
        let all = answer_sets(&self.0, &Options::default()).map_err(exception)?;
        Ok(all.cost().map(<[i128]>::to_vec))
    }

    fn assuming(&self, literals: Vec<(Name, bool)>) -> PyResult<Subject> {
        let narrowed =
            answer_sets(&self.0, &Options::default()).and_then(|all| all.assuming(&assumptions(literals)));
        Ok(Subject(narrowed.map_err(exception)?.into()))
    }

    fn weigher(
        &self,
        python: Python<'_>,
        literals: Vec<(Name, bool)>,
        is_logarithmic: bool,
    ) -> PyResult<Weigher> {
        self.ask(python, Settings::default(), move |subject, options| {
            let weigher = answer_sets(subject, options)?.weigher(&assumptions(literals))?;
            Ok(Weigher(if is_logarithmic { weigher.in_logarithms() } else { weigher }))
        })
    }

    fn to_bytes(&self, python: Python<'_>) -> PyResult<Vec<u8>> {
        self.ask(python, Settings::default(), |subject, options| {
            let mut file = Vec::new();
            answer_sets(subject, options)?.write(&mut file).map(|()| file)
        })
    }

    /// Writes a compiled file to one path, or a d-DNNF and its names to two.
    fn save(&self, python: Python<'_>, paths: Vec<PathBuf>, settings: Settings) -> PyResult<()> {
        self.ask(python, settings, move |subject, options| {
            let all = answer_sets(subject, options)?;
            let paths: Vec<_> = paths.iter().map(PathBuf::as_path).collect();
            let write = |files: &mut [_]| match files {
                [circuit, names] => all.write_nnf(circuit, names),
                _ => all.write(&mut files[0]),
            };
            write_all_new(&paths, write, &Scratch::default())
        })
    }
}

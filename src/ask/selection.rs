//! What a compilation keeps track of. All else is simplified away, or dropped.

use super::{AnswerSets, QuestionKind, Task, Weights};
use crate::base::budget::Budget;
use crate::solve::Steering;
use crate::theory::Form;
use crate::{Atom, Options, Program, Result};

/// The names that [compiled](Program::compile_selection) answer sets report, and what else can be assumed and weighed.
/// The less that is, the faster the compilation.
///
/// ```
/// use aspcount::{Options, Program, Selection, Weights};
///
/// // {a; b}. c :- a. c :- b.
/// let text = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 1 3 0 1 1\n1 0 1 3 0 1 2\n4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n";
/// let weights = Weights::read("0.5::a. 0.5::b.".as_bytes())?;
/// let selection = Selection::only(["c"]).with_weights(&weights);
/// let compiled = Program::read(text.as_bytes())?.compile_selection(&selection, &Options::default())?;
/// assert_eq!(compiled.weighted_marginals(&weights)?.atoms[0].1.reduced().to_string(), "3/4");
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// `None` for all shown names.
    reported: Option<Vec<Vec<u8>>>,
    names: Vec<Vec<u8>>,
    atoms: Vec<Atom>,
    weights: Weights,
    is_determining: bool,
    steering: Steering,
    form: Form,
}

impl Selection {
    /// Reports all shown names.
    pub fn shown() -> Self {
        Selection::default()
    }

    /// Reports just these, in this order. They may be [hidden](Program::hide_outputs). A signature such as `p/1` stands
    /// for all its atoms, and `1-3,7` for those variables of a formula.
    pub fn only(names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        Selection {
            reported: Some(names.into_iter().map(|name| name.as_ref().to_vec()).collect()),
            ..Selection::default()
        }
    }

    /// Keeps these names too, without reporting them.
    #[must_use]
    pub fn with_names(mut self, names: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        self.names.extend(names.into_iter().map(|name| name.as_ref().to_vec()));
        self
    }

    /// Keeps these atoms too.
    #[must_use]
    pub fn with_atoms(mut self, atoms: &[Atom]) -> Self {
        self.atoms.extend(atoms);
        self
    }

    /// Keeps all that has a weight, and leaves out the answer sets that its [alternatives](Weights::add_alternatives)
    /// rule out.
    #[must_use]
    pub fn with_weights(self, weights: &Weights) -> Self {
        Selection { weights: weights.clone(), ..self }
    }

    /// Keeps enough atoms to tell all answer sets apart, as [`AnswerSets::write_nnf`] needs it.
    #[must_use]
    pub fn determining(self) -> Self {
        Selection { is_determining: true, ..self }
    }

    /// Makes the compilation the same on every run, so that a seed gives the same samples. That can take longer.
    #[must_use]
    pub fn repeatable(self) -> Self {
        Selection { steering: Steering::Effort, ..self }
    }

    /// Compiles for [`weighted_count`](AnswerSets::weighted_count) and the weighted and approximate marginals;
    /// other questions are refused. The search may then subtract,
    /// which is exponentially faster for a query under evidence.
    #[must_use]
    pub fn for_weighing(self) -> Self {
        Selection { form: Form::Differences, ..self }
    }

    /// `None` for all shown names.
    pub(crate) fn reported(&self) -> Option<&[Vec<u8>]> {
        self.reported.as_deref()
    }

    pub(crate) fn reporting_only(&self, names: &[Vec<u8>]) -> Self {
        Selection { reported: Some(names.to_vec()), ..self.clone() }
    }

    pub(crate) fn task<'a>(&self, program: &'a Program, options: &'a Options) -> Result<Task<'a>> {
        let mut task = Task::new(program, options)?;
        if self.reported.is_none() {
            task = task.about_shown();
        }
        task.keep_names(self.reported.iter().flatten().chain(&self.names).map(Vec::as_slice))?;
        task.keep(&self.atoms)?;
        task.keep_weighted(&self.weights)?;
        if self.is_determining && !task.is_projected() {
            task.keep(&program.guessed_atoms())?;
            task.is_determining = true;
        }
        task.steering = self.steering;
        Ok(task)
    }
}

impl Program {
    /// Like [`compile`](Self::compile), for just what `selection` has.
    ///
    /// # Errors
    ///
    /// Those of [`compile`](Self::compile), and [`Error::Options`](crate::Error::Options) for an unknown name, and
    /// under projection for a name or an atom that the projected atoms do not determine.
    pub fn compile_selection(&self, selection: &Selection, options: &Options) -> Result<AnswerSets> {
        self.admit(QuestionKind::Compile, options)?;
        AnswerSets::compile(selection.task(self, options)?, selection.form, &Budget::new(options))?
            .selecting(selection)
    }
}

impl AnswerSets {
    /// The same answer sets, which report the names that `selection` does. Takes no time to speak of.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) for a name that was not kept.
    pub fn selecting(&self, selection: &Selection) -> Result<AnswerSets> {
        let Some(names) = &selection.reported else { return Ok(self.clone()) };
        let mut indices = indexmap::IndexSet::new();
        for pattern in names {
            indices.extend(super::shown::positions(&self.compiled.names, pattern)?);
        }
        Ok(AnswerSets { reported: indices.into_iter().collect(), ..self.clone() })
    }
}

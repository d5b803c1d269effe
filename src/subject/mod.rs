//! The one way in: from a user's files to all that they say, and every question about that.
//!
//! Invariant: a front end decides nothing about what an input means. It hands over files, runs a grounder if it is
//! asked to, and prints.

mod apart;
mod compiled;
mod credal;
mod entry;
mod evidence;
mod files;
mod hidden;
mod inspection;
mod network;
mod problems;
mod problog;
mod questions;
mod recount;
mod sources;
mod steps;
mod tables;
mod tags;
mod weighing;
mod why;
mod worlds;

use std::sync::Arc;

use engines::Program;

pub use self::credal::Credal;
pub use self::files::{Files, Loaded, Reading};
pub use self::problog::Problog;
pub use self::recount::Recount;
pub use self::sources::{Handover, Sources};
pub use self::why::{Reason, ReasonKind};
use crate::ask::{Names, needs_program};
use crate::inspect::Origins;
use crate::{AnswerSets, Csp, Error, External, Formula, Options, Result, Weights};

/// What questions are about: a ground program, a formula, a constraint problem or compiled answer sets, with all that the
/// input says beside them. That is its names, its weights, its factor and its projection.
///
/// It is plain data, and a clone takes no time to speak of. What a question has to remark goes to the
/// [monitor](crate::Monitor::take_notes) of its options, and their limits hold for the whole of it.
///
/// Every question gives [`Error::Refused`] if the subject or the options say something that it would have to leave out, as
/// the count would weights. It gives [`Error::Options`] if the options contradict each other or the subject, and
/// [`Error::Limit`] or [`Error::Cancelled`] if it is stopped.
///
/// ```
/// use aspcount::{Options, Subject};
///
/// let subject = Subject::read("c 1 Timer\np cnf 3 1\n1 2 0\n".as_bytes())?;
/// assert_eq!(subject.count(&Options::default())?.number, 6u8.into());
/// assert_eq!(subject.projected_on(&["Timer"])?.count(&Options::default())?.number, 2u8.into());
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subject {
    contents: Contents,
    /// What the program was made from, if that was a formula.
    origin: Option<Origin>,
    /// What a probabilistic program says beside its rules.
    worlds: Option<Arc<worlds::Worlds>>,
    /// The queries and the evidence of a program without probabilities, which are mere facts until it is weighed.
    dormant: Option<Arc<worlds::Reader>>,
    /// Whether it is a network in UAI's format. Its tables take the place of probabilities.
    is_network: bool,
    /// Those of a probabilistic program, compiled or not.
    probabilities: Option<Arc<Weights>>,
    /// The weights that a formula or a compiled file has.
    stated_weights: Option<Arc<Weights>>,
    /// These take the place of the stated ones, and multiply with the probabilities.
    given_weights: Option<Arc<Weights>>,
    /// The lines of its rules, as far as they are known.
    origins: Arc<Origins>,
    /// The name of its file, unless it was ground from sources.
    file: Option<Arc<str>>,
    /// Where the search for the last step of an incremental program has stood.
    search: Option<steps::Search>,
    /// What it was read from, unless the contents have been changed since.
    text: Option<Arc<Vec<u8>>>,
}

#[derive(Clone, Debug)]
enum Contents {
    Program(Arc<Program>),
    Compiled(AnswerSets),
    Csp(Arc<Csp>),
}

#[derive(Clone, Debug)]
struct Origin {
    formula: Arc<Formula>,
    shows_names: bool,
}

#[doc(hidden)]
impl From<Program> for Subject {
    fn from(mut program: Program) -> Self {
        hidden::undisguise(&mut program);
        Subject::of_contents(Contents::Program(Arc::new(program)))
    }
}

impl From<Formula> for Subject {
    fn from(formula: Formula) -> Self {
        Subject::of_formula(Arc::new(formula), false, None)
    }
}

impl From<Csp> for Subject {
    fn from(problem: Csp) -> Self {
        Subject::of_contents(Contents::Csp(Arc::new(problem)))
    }
}

impl From<AnswerSets> for Subject {
    fn from(all: AnswerSets) -> Self {
        let (probabilities, stated_weights) = (all.probabilities.clone(), all.weights.clone());
        Subject { probabilities, stated_weights, ..Subject::of_contents(Contents::Compiled(all)) }
    }
}

impl Subject {
    /// Unlike `from`, this reads the probabilities, queries and evidence that [`Sources`] have left in the program.
    fn of_ground(mut program: Program) -> Result<Subject> {
        hidden::undisguise(&mut program);
        engines::read::keep_names_apart(&mut program)?;
        let reader = worlds::Reader::take_from(&mut program)?;
        let search = steps::Search::take_from(&mut program);
        let subject = Subject { search, ..Subject::from(program) };
        match reader {
            Some(reader) if reader.is_dormant() => Ok(Subject { dormant: Some(Arc::new(reader)), ..subject }),
            Some(reader) => subject.with_worlds(&reader),
            None => Ok(subject),
        }
    }

    fn with_worlds(mut self, reader: &worlds::Reader) -> Result<Subject> {
        if let Contents::Program(program) = &mut self.contents {
            let worlds = worlds::read(reader, Arc::make_mut(program))?;
            self.probabilities = (!worlds.clauses.is_empty()).then(|| Arc::clone(&worlds.weights));
            self.worlds = Some(Arc::new(worlds));
        }
        Ok(self)
    }

    fn of_contents(contents: Contents) -> Self {
        Subject {
            contents,
            origin: None,
            worlds: None,
            dormant: None,
            is_network: false,
            probabilities: None,
            stated_weights: None,
            given_weights: None,
            origins: Arc::default(),
            file: None,
            search: None,
            text: None,
        }
    }

    fn of_formula(formula: Arc<Formula>, shows_names: bool, given_weights: Option<Arc<Weights>>) -> Self {
        let contents = Contents::Program(Arc::new(formula.to_program(shows_names)));
        let stated_weights = formula.is_weighted().then(|| Arc::new(formula.weights()));
        Subject {
            origin: Some(Origin { formula, shows_names }),
            stated_weights,
            given_weights,
            ..Subject::of_contents(contents)
        }
    }

    fn with_program(&self, program: Program) -> Self {
        Subject { contents: Contents::Program(Arc::new(program)), text: None, ..self.clone() }
    }

    /// What the reader passed over or had to assume, for the user to see.
    pub fn notes(&self) -> &[String] {
        match (&self.contents, &self.origin) {
            (Contents::Csp(problem), _) => &problem.notes,
            (_, Some(origin)) => &origin.formula.notes,
            _ => &[],
        }
    }

    /// The ground program, unless these are compiled answer sets or a constraint problem.
    pub(crate) fn program(&self) -> Option<&Program> {
        let Contents::Program(program) = &self.contents else { return None };
        Some(program)
    }

    /// The compiled answer sets, if that is what it is.
    pub fn answer_sets(&self) -> Option<&AnswerSets> {
        let Contents::Compiled(all) = &self.contents else { return None };
        Some(all)
    }

    /// The ground program, or an error that says `what` cannot do without it.
    pub(crate) fn program_for(&self, what: &str) -> Result<&Program> {
        self.program().ok_or_else(|| needs_program(what))
    }

    /// Whether it is a ground program without any statement, which is what gringo 5.4 writes for a file that it cannot open.
    pub fn is_empty(&self) -> bool {
        // In smodels format that has one constraint, on the atom that stands for false.
        let in_smodels = Program::read(&b"0\n0\nB+\n0\nB-\n1\n0\n1\n"[..]).unwrap_or_default();
        self.program().is_some_and(|program| *program == Program::new() || *program == in_smodels)
    }

    /// Whether its answer sets count once if they agree on some atoms, whatever the options say.
    pub fn is_projected(&self) -> bool {
        self.program().is_some_and(|program| program.is_always_projected)
    }

    /// Whether a question with these `options` has anything to weigh by: it is a probabilistic program, or has weights.
    pub fn is_weighted(&self, options: &Options) -> bool {
        let has_own = self.worlds.is_some()
            || self.dormant.is_some()
            || self.probabilities.is_some()
            || self.stated_weights.is_some();
        self.given_weights.is_some() || has_own && !options.ignore_weights
    }

    /// This subject with these weights in place of its own. A probabilistic program keeps its probabilities beside them.
    #[must_use]
    pub fn with_weights(&self, weights: Weights) -> Subject {
        Subject { given_weights: Some(Arc::new(weights)), ..self.clone() }
    }

    /// This subject, in which answer sets count once if they agree on these atoms, whatever the input says. Each text is
    /// an atom, a signature such as `p/1`, or for a formula a list such as `1-40,52`. The atoms are shown.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a text that stands for no atom, for compiled answer sets, and for a formula with a factor.
    pub fn projected_on(&self, atoms: &[impl AsRef<[u8]>]) -> Result<Subject> {
        if let Some(Origin { formula, shows_names, .. }) = &self.origin {
            let projected = Arc::new(formula.projected_on(atoms)?);
            let subject = Subject::of_formula(projected, *shows_names, self.given_weights.clone());
            // As in a program, a weight that the projection leaves out is summed out or refused, and never dropped.
            let stated_weights = formula.is_weighted().then(|| Arc::new(formula.weights_of(|_| true)));
            return Ok(Subject { stated_weights, ..subject });
        }
        let patterns: Vec<&[u8]> = atoms.iter().map(AsRef::as_ref).collect();
        Ok(self.with_program(self.program_for("a projection")?.projected_on(&patterns)?))
    }

    /// This subject, in which these external atoms, or all of a signature, have these values.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a text that stands for no external atom.
    pub fn with_externals(&self, values: &[(impl AsRef<[u8]>, External)]) -> Result<Subject> {
        let values: Vec<_> = values.iter().map(|(name, value)| (name.as_ref(), *value)).collect();
        Ok(self.with_program(self.program_for("a value for an external")?.with_external_values(&values)?))
    }

    /// This formula, showing its variables by the names that comments such as `c 2 Timer` give them.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] unless this is a formula with such comments.
    pub fn showing_names(&self) -> Result<Subject> {
        let Some(origin) = self.origin.as_ref().filter(|origin| origin.formula.has_names()) else {
            return Err(Error::Options("showing names takes a CNF with lines such as `c 2 Timer`".into()));
        };
        let showing = Subject::of_formula(Arc::clone(&origin.formula), true, self.given_weights.clone());
        Ok(Subject { contents: showing.contents, origin: showing.origin, ..self.clone() })
    }
}

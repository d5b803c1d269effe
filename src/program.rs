//! The ground program that a caller reads or builds. All else in this crate works on the engines' type, which it wraps.

use std::io::Read;

use crate::{AnswerSets, Atom, Body, Count, Head, Literal, Options, Result, Selection, Subject};

/// A ground logic program with its minimize, output and projection statements.
///
/// The methods that add a statement panic when it holds an atom that this program does not have.
///
/// ```
/// use aspcount::{Body, Head, Options, Program};
///
/// // a ; b.  {c}.  #minimize {1: a}.
/// let mut program = Program::new();
/// let [a, b, c] = [(); 3].map(|()| program.add_atom());
/// program.add_rule(Head::Disjunction(&[a, b]), Body::All(&[]));
/// program.add_rule(Head::Choice(&[c]), Body::All(&[]));
/// program.add_minimize(0, &[(a.positive(), 1)]);
///
/// let count = program.count(&Options::default())?;
/// assert_eq!((count.number, count.cost), (2u8.into(), Some(vec![0])));
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program(engines::Program);

impl Program {
    /// The empty program, which has one answer set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a ground program in smodels or aspif format, plain or compressed with gzip, bzip2 or xz.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`](crate::Error::Malformed) for input that breaks the format or ends early, and
    /// [`Error::Unsupported`](crate::Error::Unsupported) for theory atoms and a second solving step.
    pub fn read(input: impl Read) -> Result<Self> {
        engines::Program::read(input).map(Program)
    }

    /// A new atom. It is false until a rule has it in its head.
    pub fn add_atom(&mut self) -> Atom {
        self.0.add_atom()
    }

    /// Adds the rule `head :- body`.
    pub fn add_rule(&mut self, head: Head<'_>, body: Body<'_>) {
        self.0.add_rule(head, body);
    }

    /// Adds a minimize statement. A larger priority is more significant, and equal ones add up.
    pub fn add_minimize(&mut self, priority: i32, terms: &[(Literal, i64)]) {
        self.0.add_minimize(priority, terms);
    }

    /// Shows `name` in each answer set in which all of `condition` holds. Questions refer to atoms by such names.
    pub fn add_output(&mut self, name: impl AsRef<[u8]>, condition: &[Literal]) {
        self.0.add_output(name, condition);
    }

    /// Adds a projection statement, which takes effect under [`Options::project`].
    pub fn add_projection(&mut self, atoms: &[Atom]) {
        self.0.add_projection(atoms);
    }

    /// Counts the optimal answer sets. For any other question, make a [`Subject`] of the program.
    pub fn count(&self, options: &Options) -> Result<Count> {
        Subject::from(self.clone()).count(options)
    }

    /// Solves the program once, for many questions about its shown names.
    pub fn compile(&self, options: &Options) -> Result<AnswerSets> {
        Subject::from(self.clone()).compile(&Selection::shown().repeatable(), options)
    }
}

impl From<Program> for Subject {
    fn from(program: Program) -> Self {
        program.0.into()
    }
}

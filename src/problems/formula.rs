//! Formulas in conjunctive normal form, and counting their models.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use num_bigint::BigUint;
use num_traits::One;

use super::Translation;
use super::encoder::minded;
use super::formats::{Shortfall, read_cnf};
use crate::ask::{Balance, Feature, QuestionKind, present};
use crate::base::lists::Lists;
use crate::read::read_text;
use crate::{Assumption, Atom, Error, Float, Fraction, Options, Program, Result, Selection, Weights};

pub(super) const LOST_WEIGHTS: &str = "the weights of variables outside the projection are ignored";

/// A CNF formula over the variables from 1, perhaps with weights, a projection and a factor. A question that cannot use
/// one of those three refuses it.
///
/// ```
/// use aspcount::{Formula, Options};
///
/// let formula = Formula::read("p cnf 3 1\n1 2 0\n".as_bytes())?;
/// assert_eq!(formula.models().count(&Options::default())?.number, 6u8.into());
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub(super) variables: usize,
    pub(super) clauses: Lists<i32>,
    /// For both literals of each variable that has any.
    pub(super) weights: Option<BTreeMap<i32, Fraction>>,
    pub(super) projection: Option<BTreeSet<u32>>,
    /// Never 1. In a formula without weights, a natural number.
    pub(super) factor: Option<Fraction>,
    /// The names that comments give to variables.
    pub(super) names: BTreeMap<u32, Vec<u8>>,
    pub(super) notes: Vec<String>,
}

impl Formula {
    /// A formula without clauses over the variables from 1 to `variables`.
    ///
    /// ```
    /// use aspcount::{Formula, Fraction, Options};
    ///
    /// let mut formula = Formula::new(2);
    /// formula.add_clause(&[1, -2])?;
    /// assert_eq!(formula.models().count(&Options::default())?.number, 3u8.into());
    ///
    /// let tenths = |count: i32| Fraction::new(count.into(), 10.into());
    /// formula.set_weights(1, tenths(3), tenths(7))?;
    /// assert_eq!(formula.weighted_count(&Options::default())?, Some(tenths(13)));
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If there are 2^31 variables or more.
    pub fn new(variables: usize) -> Self {
        assert!(i32::try_from(variables).is_ok(), "a formula has fewer than 2^31 variables");
        Formula { variables, ..Formula::default() }
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.variables
    }

    /// Adds a clause. As in DIMACS, `v` is a variable and `-v` its negation.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a variable that the formula does not have, here and in the other methods that change
    /// it. The formula then stays as it was.
    pub fn add_clause(&mut self, literals: &[i32]) -> Result<()> {
        for literal in literals {
            index_of(literal.unsigned_abs(), self.variables, "variable")?;
        }
        self.clauses.push(literals.iter().copied());
        Ok(())
    }

    /// Sets the weights of a variable's two literals, which are 1 until then.
    pub fn set_weights(&mut self, variable: u32, if_true: Fraction, if_false: Fraction) -> Result<()> {
        index_of(variable, self.variables, "variable")?;
        let weights = self.weights.get_or_insert_default();
        weights.insert(variable as i32, if_true);
        weights.insert(-(variable as i32), if_false);
        Ok(())
    }

    /// Makes models count once if they agree on the variables of all calls of this.
    pub fn add_projection(&mut self, variables: &[u32]) -> Result<()> {
        for &variable in variables {
            index_of(variable, self.variables, "variable")?;
        }
        self.projection.get_or_insert_default().extend(variables);
        Ok(())
    }

    /// Reads DIMACS CNF, with the `c t`, `c p show` and `c p weight` lines of the Model Counting Competition,
    /// `c ind`, Cachet's `w` lines and Arjun's `c MUST MULTIPLY BY`.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`], also if there are fewer clauses than the header says, and [`Error::Unsupported`]
    /// for an unknown `c t`.
    pub fn read(input: impl Read) -> Result<Self> {
        read_cnf(&read_text(input)?, Shortfall::Refuse)
    }

    /// Like [`read`](Self::read), but trusts that a file with fewer clauses than its header says is whole.
    pub fn read_trusting(input: impl Read) -> Result<Self> {
        read_cnf(&read_text(input)?, Shortfall::Accept)
    }

    /// What the reader passed over or had to assume, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What a preprocessor has divided the count by, unless that is 1. Counts have it multiplied in again.
    pub fn factor(&self) -> Option<&Fraction> {
        self.factor.as_ref()
    }

    /// Whether the formula asks for a weighted count.
    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// Whether the formula asks for a projected count.
    pub fn is_projected(&self) -> bool {
        self.projection.is_some()
    }

    /// The models, projected if the formula says so.
    ///
    /// Their [count](Translation::count) includes the [factor](Self::factor), and a weighted formula needs
    /// [`Options::ignore_weights`] for it. [Compiled](Translation::compile), they are just the models of the
    /// clauses: those that the factor stands for are not in the file.
    pub fn models(&self) -> Translation {
        let mut target = self.translate(|variable| variable.to_string().into_bytes());
        target.program.set_factor(self.whole_factor());
        Translation { question: QuestionKind::Count, features: self.features(), ..target }
    }

    /// The models of the clauses, which show each projected variable by its `name`.
    fn translate(&self, name: impl Fn(u32) -> Vec<u8>) -> Translation {
        let mut target = Translation { projected: self.is_projected(), ..Translation::default() };
        for (variable, atom) in (1..).zip(target.guess_model(self, self.variables)) {
            if self.is_in_projection(variable) {
                target.program.add_output(name(variable), &[atom.positive()]);
            }
        }
        target
    }

    fn is_in_projection(&self, variable: u32) -> bool {
        self.projection.as_ref().is_none_or(|shown| shown.contains(&variable))
    }

    /// The factor, unless it is one of the weights.
    pub(super) fn whole_factor(&self) -> BigUint {
        let factor = self.factor.as_ref().filter(|_| !self.is_weighted());
        factor.map_or(1u8.into(), |factor| factor.numer().magnitude().clone())
    }

    /// The same formula, projected on these variables in place of what it has said. Each text is a number, a name that a
    /// comment such as `c 2 Timer` gives, or a list such as `1-40,52`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for an unknown variable, and for a formula with a factor, which holds for its own projection.
    pub fn projected_on(&self, variables: &[impl AsRef<[u8]>]) -> Result<Formula> {
        let mut names = Program::new();
        (0..self.variables).for_each(|_| _ = names.add_atom());
        self.name_literals(&mut names);
        let atoms = names.atoms_named(&variables.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        let projection: BTreeSet<u32> = atoms.iter().map(|atom| atom.index() as u32 + 1).collect();
        let mut projected = Formula { projection: Some(projection), ..self.clone() };
        let is_same = (1..=self.variables as u32)
            .all(|own| projected.is_in_projection(own) == self.is_in_projection(own));
        if self.factor.is_some() && !is_same {
            return Err(Error::Options(
                "the formula's factor holds for its own projection only; project the original formula".into(),
            ));
        }
        let is_lost = |(literal, weight): (&i32, &Fraction)| {
            !weight.is_one() && !projected.is_in_projection(literal.unsigned_abs())
        };
        let loses_weights = self.weights.iter().flatten().any(is_lost);
        projected.notes.retain(|note| note != LOST_WEIGHTS);
        projected.notes.extend(loses_weights.then(|| LOST_WEIGHTS.into()));
        Ok(projected)
    }

    /// The exact sum over the models of the product of their literals' weights, or `None` if there is no model.
    /// Under projection, only the projected variables have weights. The sum includes the factor.
    pub fn weighted_count(&self, options: &Options) -> Result<Option<Fraction>> {
        self.weigh(options, |balance| Ok(balance.exactly()?.map(|found| found.reduced().total)))
    }

    /// The same in floating point, which is faster when the exact numbers get long.
    pub fn approximate_weighted_count(&self, options: &Options) -> Result<Option<Float>> {
        self.weigh(options, |balance| Ok(balance.approximately()?.map(|found| found.total)))
    }

    fn weigh<N>(&self, options: &Options, solve: fn(&Balance<'_>) -> Result<N>) -> Result<N> {
        let features = minded(&self.features(), options);
        QuestionKind::Weigh.admit(&features, options)?;
        // The factor is among the weights.
        let models = self.translate(|variable| variable.to_string().into_bytes());
        solve(&Balance::new(
            &models.program,
            &Selection::only([""; 0]),
            &self.weights_of(|variable| self.is_in_projection(variable) && !options.ignore_weights),
            &models.adapt(options),
        )?)
    }

    /// The weights of the variables by their numbers, under projection of the projected ones only, and the factor.
    pub fn weights(&self) -> Weights {
        self.weights_of(|variable| self.is_in_projection(variable))
    }

    /// The factor, and the weights other than 1 of the variables that `is_wanted` accepts.
    pub(crate) fn weights_of(&self, is_wanted: impl Fn(u32) -> bool) -> Weights {
        let mut weights = Weights::default();
        for (literal, weight) in self.weights.iter().flatten() {
            let variable = literal.unsigned_abs();
            if is_wanted(variable) && !weight.is_one() {
                weights.add(Assumption::new(variable.to_string(), *literal > 0), weight.clone());
            }
        }
        if let Some(factor) = &self.factor {
            weights.add_factor(factor.clone());
        }
        weights
    }

    /// A program whose answer sets are the models of the clauses, so that it can be asked anything. It shows the
    /// numbers of the true variables. If the formula [is projected](Self::is_projected), it shows those variables
    /// only, and its questions need [`Options::project`]. Each variable `v` can be assumed as `v` and as `-v`.
    /// It has no factor and no weights; a [`Subject`](crate::Subject) has all that the formula says.
    pub fn to_program(&self) -> Program {
        let mut program = self.translate(|variable| variable.to_string().into_bytes()).program;
        self.name_literals(&mut program);
        program
    }

    /// The same with the projection and a whole factor. If it `shows_names`, a variable that has one is shown by that.
    pub(crate) fn to_whole_program(&self, shows_names: bool) -> Program {
        let name = |variable: u32| self.names.get(&variable).filter(|_| shows_names).cloned();
        let shown = |variable: u32| name(variable).unwrap_or_else(|| variable.to_string().into_bytes());
        let mut program = self.translate(shown).program;
        self.name_literals(&mut program);
        if let Some(projection) = &self.projection {
            program.project_on(projection.iter().map(|&variable| Atom::new(variable as usize - 1)).collect());
        }
        program.set_factor(self.whole_factor());
        program
    }

    /// What it says beside its clauses.
    pub(super) fn features(&self) -> Vec<Feature> {
        let mut features = present([
            (Feature::Formula, true),
            (Feature::Weights, self.is_weighted()),
            (Feature::Projection, self.projection.as_ref().is_some_and(|shown| shown.len() < self.variables)),
            (Feature::Factor, self.factor.is_some()),
        ]);
        features.extend(self.weights().features().into_iter().filter(|_| self.is_weighted()));
        features
    }

    pub(crate) fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    /// Gives hidden names to the literals of the first atoms of `program`, which are the variables.
    fn name_literals(&self, program: &mut Program) {
        for (variable, atom) in (1..=self.variables as u32).zip(program.atoms()) {
            for name in [variable.to_string().as_bytes()]
                .into_iter()
                .chain(self.names.get(&variable).map(Vec::as_slice))
            {
                program.add_hidden_output(name, &[atom.positive()]);
                program.add_hidden_output([b"-", name].concat(), &[atom.negative()]);
            }
        }
    }

    /// Whether no clause has two positive literals.
    pub(super) fn is_horn(&self) -> bool {
        self.clauses.iter().all(|clause| {
            let mut positive = clause.iter().filter(|&&literal| literal > 0);
            positive.next().is_none_or(|first| positive.all(|other| other == first))
        })
    }
}

/// For each of `count` variables, whether it is `listed`.
pub(super) fn marks(listed: &[u32], count: usize, what: &str) -> Result<Vec<bool>> {
    let mut marks = vec![false; count];
    for &variable in listed {
        marks[index_of(variable, count, what)?] = true;
    }
    Ok(marks)
}

/// The position of `variable` among `count` variables. An error calls it `what`.
fn index_of(variable: u32, count: usize, what: &str) -> Result<usize> {
    if !(1..=count).contains(&(variable as usize)) {
        return Err(Error::Options(format!("{what} {variable} is not among the variables, 1 to {count}")));
    }
    Ok(variable as usize - 1)
}

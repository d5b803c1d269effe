//! Formulas in conjunctive normal form, and counting their models.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use engines::Program;
use engines::base::lists::Lists;
use engines::read::read_text;
use num_bigint::BigUint;
use num_traits::One;

use super::encoder::Encoder;
use super::formats::{Shortfall, read_cnf};
use crate::ask::{Feature, Names, present};
use crate::{Assumption, Atom, Error, Fraction, Result, Weights};

pub(super) const LOST_WEIGHTS: &str = "the weights of variables outside the projection are ignored";

/// A CNF formula over the variables from 1, perhaps with weights, a projection and a factor. A question that cannot use
/// one of those three refuses it.
///
/// ```
/// use aspcount::{Formula, Options, Subject};
///
/// let mut formula = Formula::new(3);
/// formula.add_clause(&[1, -2])?;
/// assert_eq!(Subject::from(formula).count(&Options::default())?.number, 6u8.into());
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
    /// What the reader has passed over or had to assume.
    pub(crate) notes: Vec<String>,
}

impl Formula {
    /// A formula without clauses over the variables from 1 to `variables`.
    ///
    /// # Panics
    ///
    /// If there are 2^31 variables or more.
    pub fn new(variables: usize) -> Self {
        assert!(i32::try_from(variables).is_ok(), "a formula has fewer than 2^31 variables");
        Formula { variables, ..Formula::default() }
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

    pub(crate) fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    fn is_in_projection(&self, variable: u32) -> bool {
        self.projection.as_ref().is_none_or(|shown| shown.contains(&variable))
    }

    /// The factor, unless it is one of the weights.
    pub(super) fn whole_factor(&self) -> BigUint {
        let factor = self.factor.as_ref().filter(|_| !self.is_weighted());
        factor.map_or(1u8.into(), |factor| factor.numer().magnitude().clone())
    }

    /// This formula, projected on these variables in place of what it has said. Each text is a number, a name that a
    /// comment such as `c 2 Timer` gives, or a list such as `1-40,52`. A factor holds for the formula's own projection only.
    pub(crate) fn projected_on(&self, variables: &[impl AsRef<[u8]>]) -> Result<Formula> {
        let mut names = Program::new();
        (0..self.variables).for_each(|_| _ = names.add_atom());
        self.name_literals(&mut names);
        let atoms = names.atoms_named(&variables.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        let projection: BTreeSet<u32> = atoms.iter().map(|atom| atom.index() as u32 + 1).collect();
        let mut projected = Formula { projection: Some(projection), ..self.clone() };
        let is_same = (1..=self.variables as u32)
            .all(|variable| projected.is_in_projection(variable) == self.is_in_projection(variable));
        if self.factor.is_some() && !is_same {
            return Err(Error::Options(
                "the formula's factor holds for its own projection only; project the original formula".into(),
            ));
        }
        projected.notes.retain(|note| note != LOST_WEIGHTS);
        Ok(projected)
    }

    /// The weights of the variables by their numbers, under projection of the projected ones only, and the factor.
    pub(crate) fn weights(&self) -> Weights {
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

    /// The program whose answer sets are the models, with the projection and a whole factor. It shows each projected variable by
    /// its number, or if it `shows_names` by the name that a comment gives it. Each variable `v` can be assumed as `v` and as `-v`.
    pub(crate) fn to_program(&self, shows_names: bool) -> Program {
        let mut target = Encoder::default();
        for (variable, atom) in (1..).zip(target.guess_model(self, self.variables)) {
            if self.is_in_projection(variable) {
                let name = self.names.get(&variable).filter(|_| shows_names).cloned();
                target
                    .program
                    .add_output(name.unwrap_or_else(|| variable.to_string().into()), &[atom.positive()]);
            }
        }
        let mut program = target.program;
        self.name_literals(&mut program);
        if let Some(projection) = &self.projection {
            program.project_on(projection.iter().map(|&variable| Atom::new(variable as usize - 1)).collect());
        }
        program.set_factor(self.whole_factor());
        program
    }

    /// What it says beside its clauses, but for its weights if those are `ignored`.
    pub(crate) fn features(&self, ignored: bool) -> Vec<Feature> {
        let minds_weights = self.is_weighted() && !ignored;
        let mut features = present([
            (Feature::Formula, true),
            (Feature::Weights, minds_weights),
            (Feature::Projection, self.projection.as_ref().is_some_and(|shown| shown.len() < self.variables)),
            (Feature::Factor, self.factor.is_some()),
            (Feature::StaleFactor, self.factor.is_some() && self.is_weighted() && ignored),
        ]);
        features.extend(self.weights().features().into_iter().filter(|_| minds_weights));
        features
    }

    /// The clause at `index`, with the names of its variables where they have some. Beyond the clauses, it is a factor of 0.
    pub(crate) fn clause_text(&self, index: usize) -> String {
        let literal = |literal: &i32| {
            let variable = literal.unsigned_abs();
            let name =
                self.names.get(&variable).map_or(variable.to_string(), |name| crate::name_as_text(name));
            if *literal > 0 { name } else { format!("not {name}") }
        };
        match self.clauses.iter().nth(index) {
            None => "the factor 0".into(),
            Some([]) => "the empty clause".into(),
            Some(clause) => Vec::from_iter(clause.iter().map(literal)).join(" or "),
        }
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

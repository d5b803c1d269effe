//! The optimal answer sets in compiled form, and the questions that take a pass or two over it.

use std::sync::Arc;

use engines::base::budget::Budget;
use engines::circuit::{Circuit, Number, Possible};
use engines::solve::Goal;
use engines::theory::{Form, Lit};
use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use super::shown::{ByName, find};
use super::{Choices, Feature, Ranking, Task, Weights, present};
use crate::{Assumption, Error, Limits, Literal, Options, Result, Statistics};

/// All optimal answer sets of a program, in a form that answers questions without solving it again.
///
/// The commonest questions are methods here. For any other, make a [`Subject`](crate::Subject) of it.
///
/// Answer sets are given by their shown names, in the order in which the program first shows those. Under
/// [projection](Options::project), only the names that the projected atoms determine are known. The limits under which
/// they were compiled hold for each question anew, unless [`with_limits`](Self::with_limits) gives others.
///
/// ```
/// use aspcount::{Assumption, Options, Program};
///
/// // {a; b}.
/// let text = "asp 1 0 0\n1 1 2 1 2 0 0\n4 1 a 1 1\n4 1 b 1 2\n0\n";
/// let all = Program::read(text.as_bytes())?.compile(&Options::default())?;
/// assert_eq!(all.count()?, 4u8.into());
///
/// let with_a = all.assuming(&[Assumption::parse("a")])?;
/// assert_eq!(with_a.iter()?.count(), 2);
/// assert_eq!(with_a.marginals()?.atoms[1], (b"b".to_vec(), 1u8.into()));
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnswerSets {
    pub(super) compiled: Arc<Compiled>,
    /// The indices of the names that it reports.
    pub(super) reported: Arc<[usize]>,
    /// The literals that assumptions make false, in ascending order.
    pub(super) excluded: Vec<Lit>,
    /// The limits and the monitor of each question.
    pub(crate) limits: Limits,
    /// How many solutions each stands for.
    pub(crate) factor: BigUint,
    /// Those of the probabilistic program that was compiled.
    pub(crate) probabilities: Option<Arc<Weights>>,
    /// Whether that program is known to have had at most one answer set in each world, or to have been normalized. A file of
    /// version 2 does not say.
    pub(crate) are_worlds_checked: bool,
    /// Those of the formula that was compiled, or those that were given with the question.
    pub(crate) weights: Option<Arc<Weights>>,
    /// What tells whether probabilities that are given later fall on free choices. A formula's variables all are, and a file
    /// before version 3 does not say.
    pub(crate) choices: Option<Arc<Choices>>,
    /// Whether these are the models of a formula, so that a name which is a number is that variable.
    pub(crate) is_of_formula: bool,
}

#[derive(Debug)]
pub(super) struct Compiled {
    pub(super) circuit: Circuit,
    pub(super) names: ByName<Lit>,
    /// For each atom of the program, its literal in the circuit if it was kept.
    pub(super) atoms: Vec<Option<Lit>>,
    /// Whether the variables of the circuit tell all its solutions apart.
    pub(super) is_determining: bool,
    /// Literals of which at most one is known to hold, and whether one is known to.
    pub(super) alternatives: FxHashMap<Vec<Lit>, bool>,
    pub(super) cost: Option<Vec<i128>>,
    pub(super) ranking: Ranking,
    /// Whether these are only the minimal or the maximal sets.
    pub(super) is_subset: bool,
    pub(super) statistics: Statistics,
}

/// How much of a total falls to the answer sets with each name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Marginals<N> {
    /// The number, or the weight, of all the answer sets.
    pub total: N,
    /// Each name with the number, or the weight, of those that show it.
    pub atoms: Vec<(Vec<u8>, N)>,
}

/// The names that are possible and those that are certain.
pub(crate) struct Consequences {
    /// Those in some optimal answer set.
    pub(crate) brave: Vec<Vec<u8>>,
    /// Those in every one.
    pub(crate) cautious: Vec<Vec<u8>>,
}

impl Task<'_> {
    /// The brave consequences, or `None` if there is no answer set. This is often much less work than a compilation.
    pub(crate) fn brave_consequences(self) -> Result<Option<Vec<Vec<u8>>>> {
        let form = Form::Possibilities { literals: true, complements: false };
        Ok(self.possibilities(form)?.map(|found| found.brave))
    }

    /// The cautious consequences, or `None` if there is no answer set.
    pub(crate) fn cautious_consequences(self) -> Result<Option<Vec<Vec<u8>>>> {
        let form = Form::Possibilities { literals: false, complements: true };
        Ok(self.possibilities(form)?.map(|found| found.cautious))
    }

    /// Only the side of the result that `form` asks for is right.
    fn possibilities(self, form: Form) -> Result<Option<Consequences>> {
        let budget = self.budget.clone();
        AnswerSets::compile_with_literals(self.about_shown(), form)?.0.consequences(&budget)
    }

    /// Its answer sets, which keep track of its literals.
    pub(crate) fn compile(self) -> Result<AnswerSets> {
        Ok(AnswerSets::compile_with_literals(self, Form::Disjoint)?.0)
    }
}

impl AnswerSets {
    /// The answer sets of `task`, and what each of its literals is in their circuit.
    pub(super) fn compile_with_literals(task: Task<'_>, form: Form) -> Result<(Self, Vec<Lit>)> {
        let (answer, cost) = task.run(Goal::Circuit(form))?;
        let (circuit, literals) = match answer.circuit {
            Some(circuit) => (circuit.trimmed(), answer.literals),
            None => (Circuit::new(1), vec![Lit::FALSE; task.literals.len()]),
        };
        let mut atoms = vec![None; task.original.atom_count()];
        for (literal, lit) in task.literals.iter().zip(&literals) {
            if literal.atom().index() < atoms.len() {
                atoms[literal.atom().index()] = Some(lit.signed(literal.is_positive()));
            }
        }
        let ranking = task.ranking();
        let names = task.names.into_iter().map(|(name, index)| (name, literals[index])).collect();
        let mut alternatives = FxHashMap::default();
        for (indices, is_exhaustive) in task.alternatives {
            alternatives.insert(indices.iter().map(|&index| literals[index]).collect(), is_exhaustive);
        }
        let compiled = Compiled {
            circuit,
            names,
            atoms,
            is_determining: task.is_determining,
            alternatives,
            cost,
            ranking,
            is_subset: task.options.subset.is_some(),
            statistics: answer.statistics,
        };
        let factor = task.original.factor().cloned().unwrap_or_else(BigUint::one);
        Ok((AnswerSets { factor, ..AnswerSets::new(compiled, (0..task.shown).collect()) }, literals))
    }

    pub(super) fn new(compiled: Compiled, reported: Vec<usize>) -> Self {
        AnswerSets {
            compiled: Arc::new(compiled),
            reported: reported.into(),
            excluded: Vec::new(),
            limits: Limits::default(),
            factor: BigUint::one(),
            probabilities: None,
            are_worlds_checked: true,
            weights: None,
            choices: None,
            is_of_formula: false,
        }
    }

    /// The names that it reports.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.reported_names().map(|(name, _)| name)
    }

    pub(super) fn reported_names(&self) -> impl ExactSizeIterator<Item = (&[u8], Lit)> {
        self.reported.iter().map(|&index| {
            let (name, &literal) =
                self.compiled.names.get_index(index).expect("a reported name is one of the names");
            (&name[..], literal)
        })
    }

    /// The optimum at each minimize level, most significant first, unless it is known that there is no answer set, or
    /// the costs were ignored or bounded.
    pub fn cost(&self) -> Option<&[i128]> {
        self.compiled.cost.as_deref().filter(|_| self.compiled.ranking == Ranking::Optimal)
    }

    /// What they say beside their circuit and their weights.
    pub(crate) fn features(&self) -> Vec<Feature> {
        let has_costs = self.cost().is_some_and(|levels| !levels.is_empty());
        present([
            (Feature::Compiled, true),
            (Feature::Preselected, has_costs || self.compiled.is_subset),
            (Feature::Factor, !self.factor.is_one()),
        ])
    }

    /// These answer sets with the [limits](Options::limits) of `options` for their questions. The other options have no
    /// effect. This takes no time to speak of.
    ///
    /// A monitor stays cancelled, so this is how to cancel one question alone, and how to go on afterwards.
    ///
    /// ```
    /// use aspcount::{Error, Options, Program};
    ///
    /// let all = Program::read("asp 1 0 0\n1 1 2 1 2 0 0\n0\n".as_bytes())?.compile(&Options::default())?;
    /// let options = Options::default();
    /// options.limits.monitor.cancel(); // usually from another thread
    /// assert!(matches!(all.with_limits(&options).count(), Err(Error::Cancelled)));
    /// assert_eq!(all.count()?, 4u8.into());
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    #[must_use]
    pub fn with_limits(&self, options: &Options) -> AnswerSets {
        AnswerSets { limits: options.limits.clone(), ..self.clone() }
    }

    /// Those of these answer sets in which the assumptions hold. Takes no time to speak of.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for an unknown name.
    pub fn assuming(&self, assumptions: &[Assumption]) -> Result<AnswerSets> {
        self.requiring(assumptions.iter().map(|assumption| self.lit_of_name(assumption)))
    }

    pub(super) fn requiring(&self, literals: impl Iterator<Item = Result<Lit>>) -> Result<AnswerSets> {
        let mut narrowed = self.clone();
        for literal in literals {
            narrowed.excluded.push(!literal?);
        }
        narrowed.excluded.sort_unstable();
        Ok(narrowed)
    }

    pub(crate) fn is_consistent(&self, budget: &Budget) -> Result<bool> {
        Ok(self.total(&|_| Possible(true), budget)?.0)
    }

    /// For each name, the number of answer sets that show it.
    pub(crate) fn counted_marginals(&self, budget: &Budget) -> Result<Marginals<BigUint>> {
        let weight = |literal: Lit| if literal == Lit::TRUE { self.factor.clone() } else { BigUint::one() };
        let mut shares = self.shares(&weight, budget)?;
        self.circuit().undo_swaps(&mut shares);
        Ok(self.marginals_of(&shares))
    }

    /// The brave and cautious consequences, or `None` if there is no answer set.
    pub(crate) fn consequences(&self, budget: &Budget) -> Result<Option<Consequences>> {
        let shares = self.shares(&|_| Possible(true), budget)?;
        let is_possible = |literal: Lit| shares[literal.index()].0;
        if !is_possible(Lit::TRUE) {
            return Ok(None);
        }
        let mut found = Consequences { brave: Vec::new(), cautious: Vec::new() };
        for (name, literal) in self.reported_names() {
            if is_possible(literal) {
                found.brave.push(name.to_vec());
            }
            if !is_possible(!literal) {
                found.cautious.push(name.to_vec());
            }
        }
        Ok(Some(found))
    }

    pub(super) fn circuit(&self) -> &Circuit {
        &self.compiled.circuit
    }

    /// The names of the solution that has the marked literals.
    pub(super) fn shown(&self, holds: &[bool]) -> Vec<&[u8]> {
        self.reported_names().filter(|(_, literal)| holds[literal.index()]).map(|(name, _)| name).collect()
    }

    /// The literal of the circuit that holds when `assumption` does.
    pub(super) fn lit_of_name(&self, assumption: &Assumption) -> Result<Lit> {
        Ok(find(&self.compiled.names, assumption.name())?.signed(assumption.holds()))
    }

    /// The literal of the circuit that holds when `literal` of the program does.
    pub(super) fn lit_of(&self, literal: Literal) -> Result<Lit> {
        let kept = self.compiled.atoms.get(literal.atom().index()).copied().flatten();
        let kept = kept
            .ok_or_else(|| Error::Options("an atom with a weight was not kept in the compilation".into()))?;
        Ok(kept.signed(literal.is_positive()))
    }

    /// Whether the assumptions let an answer set have `literal`.
    pub(super) fn allows(&self, literal: Lit) -> bool {
        self.excluded.binary_search(&literal).is_err()
    }

    /// `weight`, but nothing for what the assumptions exclude.
    pub(super) fn assumed<N: Number>(&self, weight: &dyn Fn(Lit) -> N) -> impl Fn(Lit) -> N {
        move |literal| if self.allows(literal) { weight(literal) } else { N::zero() }
    }

    /// The weight of all answer sets. That of the constant true is a factor of each, which the circuit leaves out.
    pub(super) fn total<N: Number>(&self, weight: &dyn Fn(Lit) -> N, budget: &Budget) -> Result<N> {
        let weight = self.assumed(weight);
        Ok(self.circuit().total(&weight, budget)? * weight(Lit::TRUE))
    }

    /// The total of each node of the circuit.
    pub(super) fn totals<N: Number>(&self, weight: &dyn Fn(Lit) -> N, budget: &Budget) -> Result<Vec<N>> {
        let mut totals = self.circuit().totals(&self.assumed(weight), budget)?;
        if !self.allows(Lit::TRUE) {
            totals.fill(Zero::zero());
        }
        Ok(totals)
    }

    /// For each literal, the weight of the answer sets that have it.
    pub(super) fn shares<N: Number>(&self, weight: &dyn Fn(Lit) -> N, budget: &Budget) -> Result<Vec<N>> {
        self.circuit().shares(self.totals(weight, budget)?, weight(Lit::TRUE), budget)
    }

    pub(super) fn weigh<N: Number>(
        &self,
        weight: &dyn Fn(Lit) -> N,
        budget: &Budget,
    ) -> Result<Marginals<N>> {
        Ok(self.marginals_of(&self.shares(weight, budget)?))
    }

    pub(super) fn marginals_of<N: Number>(&self, shares: &[N]) -> Marginals<N> {
        let atoms =
            self.reported_names().map(|(name, literal)| (name.to_vec(), shares[literal.index()].clone()));
        Marginals { total: shares[Lit::TRUE.index()].clone(), atoms: atoms.collect() }
    }
}

//! The optimal answer sets in compiled form, and the questions that take a pass or two over it.

use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::Task;
use super::shown::{ByName, find};
use crate::base::budget::Budget;
use crate::circuit::{Circuit, Enumerator, Number, Possible, Sampler};
use crate::theory::Lit;
use crate::{Assumption, Options, Program, Result, Statistics};

/// All optimal answer sets of a program, in a form that answers questions without solving it again.
///
/// Answer sets are given by their shown names, in the order in which the program first shows those. Under
/// [projection](Options::project), only the names that the projected atoms determine are known. The limits of the
/// options hold for each question anew.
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
    compiled: Arc<Compiled>,
    /// The literals that assumptions make false, in ascending order.
    excluded: Vec<Lit>,
}

#[derive(Debug)]
struct Compiled {
    circuit: Circuit,
    names: ByName<Lit>,
    cost: Option<Vec<i128>>,
    statistics: Statistics,
    options: Options,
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
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Consequences {
    /// Those in some optimal answer set.
    pub brave: Vec<Vec<u8>>,
    /// Those in every one.
    pub cautious: Vec<Vec<u8>>,
}

impl Program {
    /// Solves the program once, for many questions.
    ///
    /// # Errors
    ///
    /// Those of [`count`](Self::count). Explicit counterwitnesses and [`Method::Orders`](crate::Method::Orders) do not compile.
    pub fn compile(&self, options: &Options) -> Result<AnswerSets> {
        options.refuse_orders()?;
        AnswerSets::compile(self, options, |_| true)
    }

    /// The brave and cautious consequences, or `None` if there is no answer set. Unlike
    /// [`compile`](Self::compile), this works with [`Method::Orders`](crate::Method::Orders) too.
    pub fn consequences(&self, options: &Options) -> Result<Option<Consequences>> {
        AnswerSets::compile(self, options, |_| true)?.consequences()
    }
}

impl AnswerSets {
    /// Keeps track of the names that `wanted` accepts.
    pub(crate) fn compile(
        program: &Program,
        options: &Options,
        wanted: impl Fn(&[u8]) -> bool,
    ) -> Result<Self> {
        let task = Task::about(program, options, wanted)?;
        let (answer, cost) = task.run(true, &Budget::new(options))?;
        let literal = |index: usize| answer.circuit.as_ref().map_or(Lit::FALSE, |_| answer.literals[index]);
        let names = task.names.into_iter().map(|(name, index)| (name, literal(index))).collect();
        let circuit = answer.circuit.map_or_else(|| Circuit::new(1), Circuit::trimmed);
        let compiled =
            Compiled { circuit, names, cost, statistics: answer.statistics, options: options.clone() };
        Ok(AnswerSets { compiled: Arc::new(compiled), excluded: Vec::new() })
    }

    /// The optimum at each minimize level, most significant first, unless it is known that there is no answer set.
    pub fn cost(&self) -> Option<&[i128]> {
        self.compiled.cost.as_deref()
    }

    /// What the compilation did.
    pub fn statistics(&self) -> Statistics {
        self.compiled.statistics
    }

    /// Those of these answer sets in which the assumptions hold. Takes no time to speak of.
    ///
    /// # Errors
    ///
    /// [`Error::Options`](crate::Error::Options) for an unknown name.
    pub fn assuming(&self, assumptions: &[Assumption]) -> Result<AnswerSets> {
        let mut excluded = self.excluded.clone();
        for Assumption { name, holds } in assumptions {
            excluded.push(self.literal(name)?.signed(!holds));
        }
        excluded.sort_unstable();
        Ok(AnswerSets { compiled: Arc::clone(&self.compiled), excluded })
    }

    /// The number of answer sets.
    pub fn count(&self) -> Result<BigUint> {
        self.total(&|_| BigUint::one())
    }

    /// For each name, the number of answer sets that show it.
    pub fn marginals(&self) -> Result<Marginals<BigUint>> {
        self.weigh(&|_| BigUint::one())
    }

    /// The brave and cautious consequences, or `None` if there is no answer set.
    pub fn consequences(&self) -> Result<Option<Consequences>> {
        let possible = self.shares(&|_| Possible(true))?;
        let select = |holds: &dyn Fn(Lit) -> bool| {
            self.compiled
                .names
                .iter()
                .filter(|(_, literal)| holds(**literal))
                .map(|(name, _)| name.clone())
                .collect()
        };
        Ok(possible[Lit::TRUE.index()].0.then(|| Consequences {
            brave: select(&|literal| possible[literal.index()].0),
            cautious: select(&|literal| !possible[(!literal).index()].0),
        }))
    }

    /// Each answer set once, with a delay that is linear in the compiled form.
    pub fn iter(&self) -> Result<impl Iterator<Item = Vec<&[u8]>>> {
        let circuit = &self.compiled.circuit;
        let mut enumerator = Enumerator::new(circuit, self.totals(&|_| Possible(true))?);
        Ok(std::iter::from_fn(move || Some(self.shown(&enumerator.next(circuit)?))))
    }

    /// Independent and exactly uniform draws without end, or none if there is no answer set. The same seed,
    /// program and options give the same draws.
    pub fn samples(&self, seed: u64) -> Result<impl Iterator<Item = Vec<&[u8]>>> {
        let circuit = &self.compiled.circuit;
        let allowed = |literal: Lit| self.excluded.binary_search(&literal).is_err();
        let mut sampler = Sampler::new(circuit, allowed, seed, &Budget::new(&self.compiled.options))?;
        let unlimited = Budget::new(&Options::default());
        Ok(std::iter::from_fn(move || {
            let holds = sampler.as_mut()?.draw(circuit, &unlimited).expect("there is no limit to reach");
            Some(self.shown(&holds))
        }))
    }

    fn shown(&self, holds: &[bool]) -> Vec<&[u8]> {
        self.compiled
            .names
            .iter()
            .filter(|(_, literal)| holds[literal.index()])
            .map(|(name, _)| &name[..])
            .collect()
    }

    pub(super) fn literal(&self, name: &[u8]) -> Result<Lit> {
        find(&self.compiled.names, name).copied()
    }

    /// `weight`, but nothing for what the assumptions exclude.
    fn assumed<N: Number>(&self, weight: &dyn Fn(Lit) -> N) -> impl Fn(Lit) -> N {
        move |literal| if self.excluded.binary_search(&literal).is_ok() { N::zero() } else { weight(literal) }
    }

    pub(super) fn total<N: Number>(&self, weight: &dyn Fn(Lit) -> N) -> Result<N> {
        let total =
            self.compiled.circuit.total(&self.assumed(weight), &Budget::new(&self.compiled.options))?;
        Ok(total * self.assumed(weight)(Lit::TRUE))
    }

    fn totals<N: Number>(&self, weight: &dyn Fn(Lit) -> N) -> Result<Vec<N>> {
        let mut totals =
            self.compiled.circuit.totals(&self.assumed(weight), &Budget::new(&self.compiled.options))?;
        if self.excluded.first() == Some(&Lit::TRUE) {
            totals.fill(Zero::zero());
        }
        Ok(totals)
    }

    /// For each literal, the weight of the answer sets that have it. That of the constant true is a factor of all.
    fn shares<N: Number>(&self, weight: &dyn Fn(Lit) -> N) -> Result<Vec<N>> {
        let budget = Budget::new(&self.compiled.options);
        self.compiled.circuit.shares(self.totals(weight)?, weight(Lit::TRUE), &budget)
    }

    pub(super) fn weigh<N: Number>(&self, weight: &dyn Fn(Lit) -> N) -> Result<Marginals<N>> {
        let shares = self.shares(weight)?;
        let atoms =
            self.compiled.names.iter().map(|(name, literal)| (name.clone(), shares[literal.index()].clone()));
        Ok(Marginals { total: shares[Lit::TRUE.index()].clone(), atoms: atoms.collect() })
    }
}

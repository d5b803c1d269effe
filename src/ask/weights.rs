//! Weighted counting: an answer set weighs the product of the weights of its literals.

use std::io::Read;

use engines::Program;
use engines::base::budget::Budget;
use engines::base::lowest_terms::reduced;
use engines::base::value::Product;
use engines::estimate::LiteralWeights;
use engines::read::is_probability;
use engines::theory::{Lit, Var};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shown::{find, normal_name};
use super::weights_file::read_weights;
use super::{AnswerSets, Marginals, Task};
use crate::{Assumption, Atom, Body, Error, Float, Fraction, Head, Literal, Result};

/// Weights of shown names and of their absence. What has none weighs 1.
///
/// ```
/// use aspcount::{Options, Program, Weights};
///
/// // {a; b}. :- not a, not b.
/// let text = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 -1 -2\n4 1 a 1 1\n4 1 b 1 2\n0\n";
/// let answer_sets = Program::read(text.as_bytes())?.compile(&Options::default())?;
/// let weights = Weights::read("0.5::a\n1/3::b\n".as_bytes())?;
/// assert_eq!(answer_sets.weighted_count(&weights)?.to_string(), "2/3");
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Weights {
    pub(super) names: Vec<(Assumption, Fraction)>,
    pub(super) literals: Vec<(Literal, Fraction)>,
    /// The names whose two weights were given as one probability.
    pub(super) events: Vec<Vec<u8>>,
    alternatives: Vec<Alternatives>,
    /// Weights of every answer set.
    pub(super) factors: Vec<Fraction>,
    /// All that has a weight by name, in normal spelling.
    weighted: FxHashSet<Assumption>,
}

fn normal(literal: &Assumption) -> Assumption {
    Assumption::new(normal_name(literal.name()), literal.holds())
}

/// The unit for a table's `weights`. One that half of them share spares those their atoms. Otherwise all become whole numbers, so
/// that an exact sum grows by one denominator for each table, and not for each entry.
fn unit_of(mut weights: Vec<&Fraction>) -> Fraction {
    weights.sort_unstable_by_key(|weight| (weight.denom(), weight.numer()));
    let commonest = weights.chunk_by(|a, b| a == b).max_by_key(|equal| equal.len());
    if let Some(equal) = commonest.filter(|equal| equal.len() > 1 && 2 * equal.len() >= weights.len()) {
        return equal[0].clone();
    }
    weights.dedup_by_key(|weight| weight.denom());
    Fraction::new_raw(
        BigInt::one(),
        weights.iter().fold(BigInt::one(), |common, weight| common.lcm(weight.denom())),
    )
}

/// An annotated disjunction: names with their probabilities, and what those leave for none of them.
#[derive(Clone, Debug)]
pub(crate) struct Alternatives {
    pub(crate) options: Vec<(Vec<u8>, Fraction)>,
    pub(crate) rest: Fraction,
}

impl Alternatives {
    /// An excess of up to a millionth is put down to rounding, and is taken off the largest.
    pub(crate) fn new(mut options: Vec<(Vec<u8>, Fraction)>) -> Result<Self> {
        let mut rest = options.iter().fold(Fraction::one(), |rest, (_, probability)| rest - probability);
        if rest.is_negative()
            && -&rest <= Fraction::new(1.into(), 1_000_000.into())
            && let Some(largest) = options.iter_mut().map(|(_, probability)| probability).max()
        {
            *largest += std::mem::take(&mut rest);
        }
        if rest.is_negative() || options.iter().any(|(_, probability)| probability.is_negative()) {
            return Err(Error::Options(
                "the probabilities of alternatives are from 0, and add up to at most 1".into(),
            ));
        }
        Ok(Alternatives { options, rest })
    }

    pub(super) fn is_exhaustive(&self) -> bool {
        self.rest.is_zero()
    }

    /// Every answer set gets the weight of none, and the one name that holds trades that for its own.
    fn as_products(&self) -> (Fraction, Vec<(Assumption, Fraction)>) {
        let rest = if self.is_exhaustive() { Fraction::one() } else { self.rest.clone() };
        let own =
            self.options.iter().map(|(name, probability)| (Assumption::new(name, true), probability / &rest));
        (rest.clone(), own.collect())
    }
}

impl Weights {
    /// Reads entries of the forms `WEIGHT name`, `WEIGHT not name`, `PROBABILITY::name` and `P::a; Q::b`. Each ends with its line
    /// or a full stop. Comments are `% ...` and `%* ... *%`.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] for any other text, and for a literal with two weights.
    pub fn read(input: impl Read) -> Result<Self> {
        read_weights(input)
    }

    /// Multiplies the weight of each answer set in which `literal` holds by `weight`.
    pub fn add(&mut self, literal: Assumption, weight: Fraction) {
        self.weighted.insert(normal(&literal));
        self.names.push((literal, weight));
    }

    /// Multiplies the weight of each answer set in which `literal` of the program holds by `weight`.
    pub(crate) fn add_literal(&mut self, literal: Literal, weight: Fraction) {
        self.literals.push((literal, weight));
    }

    /// Weighs the answer sets with `name` by `probability`, and the others by 1 less that.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] unless it is from 0 to 1.
    pub fn add_probability(&mut self, name: impl AsRef<[u8]>, probability: Fraction) -> Result<()> {
        if !is_probability(&probability) {
            return Err(Error::Options(format!("a probability is from 0 to 1, and {probability} is not")));
        }
        self.add(Assumption::new(&name, false), Fraction::one() - &probability);
        self.add(Assumption::new(&name, true), probability);
        self.events.push(name.as_ref().to_vec());
        Ok(())
    }

    /// ProbLog's annotated disjunction. An answer set with one of the names is weighed by that one's probability, one
    /// with none by what is left of 1, and one with several by 0.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a negative probability, and if they add up to more than 1. An excess of up to a millionth
    /// is put down to rounding, and is taken off the largest.
    pub fn add_alternatives(&mut self, options: Vec<(Vec<u8>, Fraction)>) -> Result<()> {
        let alternatives = Alternatives::new(options)?;
        for (name, _) in &alternatives.options {
            self.weighted.extend([false, true].map(|holds| normal(&Assumption::new(name, holds))));
        }
        self.alternatives.push(alternatives);
        Ok(())
    }

    /// Adds a table whose `entries` are conditions with their weights. Exactly one must hold in each answer set of `program`.
    ///
    /// The entries are multiples of one unit, which is a factor of every answer set, and each that is not 1 gets an atom.
    pub(crate) fn add_table(&mut self, program: &mut Program, entries: &[(Vec<Literal>, Fraction)]) {
        let unit =
            unit_of(entries.iter().map(|(_, weight)| weight).filter(|weight| !weight.is_zero()).collect());
        for (condition, weight) in entries {
            match condition[..] {
                _ if weight.is_zero() => program.add_rule(Head::Disjunction(&[]), Body::All(condition)),
                _ if *weight == unit => {}
                [only] => self.add_literal(only, weight / &unit),
                _ => self.add_literal(program.define(Body::All(condition)).positive(), weight / &unit),
            }
        }
        self.factors.push(unit);
    }

    /// Takes over the weights of `other`.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] if that would give a name, or its absence, a second weight. Nothing is changed then.
    pub fn merge(&mut self, other: Weights) -> Result<()> {
        let options = other.alternatives.iter().flat_map(|alternatives| &alternatives.options);
        let of_options =
            options.flat_map(|(name, _)| [false, true].map(|holds| Assumption::new(name, holds)));
        let mut new = FxHashSet::default();
        for literal in other.names.iter().map(|(literal, _)| literal.clone()).chain(of_options) {
            if self.weighted.contains(&normal(&literal)) || !new.insert(normal(&literal)) {
                let name = String::from_utf8_lossy(literal.name());
                return Err(Error::Options(format!(
                    "expected one weight for each literal, but this one has had one: `{name}`"
                )));
            }
        }
        self.append(other);
        Ok(())
    }

    /// Each answer set weighs the product of what these and the `others` give it.
    pub(crate) fn times(&self, others: Weights) -> Weights {
        let mut all = self.clone();
        all.append(others);
        all
    }

    fn append(&mut self, other: Weights) {
        self.weighted.extend(other.weighted);
        self.names.extend(other.names);
        self.literals.extend(other.literals);
        self.events.extend(other.events);
        self.alternatives.extend(other.alternatives);
        self.factors.extend(other.factors);
    }

    /// The names that have a weight. They may repeat.
    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        let options = self.alternatives.iter().flat_map(|alternatives| &alternatives.options);
        self.names.iter().map(|(literal, _)| literal.name()).chain(options.map(|(name, _)| &name[..]))
    }

    /// Multiplies the weight of every answer set by `factor`.
    pub(crate) fn add_factor(&mut self, factor: Fraction) {
        self.factors.push(factor);
    }

    pub(crate) fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.literals.iter().map(|(literal, _)| literal.atom())
    }

    pub(crate) fn has_factor(&self) -> bool {
        !self.factors.is_empty()
    }

    /// Whether any of them was given as a probability.
    pub(crate) fn has_probabilities(&self) -> bool {
        !self.events.is_empty() || !self.alternatives.is_empty()
    }

    /// Those that were given as probabilities.
    pub(super) fn probabilities(&self) -> Result<Weights> {
        let mut probabilities = Weights { alternatives: self.alternatives.clone(), ..Weights::default() };
        let mut events: FxHashSet<&[u8]> = self.events.iter().map(Vec::as_slice).collect();
        // A probability is the weight of a name's absence, and right after it the weight of the name.
        for pair in self.names.windows(2) {
            let [(absent, rest), (present, probability)] = pair else { continue };
            let is_pair = absent.name() == present.name() && !absent.holds() && present.holds();
            if is_pair && (rest + probability).is_one() && events.remove(present.name()) {
                probabilities.add_probability(present.name(), probability.clone())?;
            }
        }
        Ok(probabilities)
    }

    /// Only the weights of the literals that `keep` accepts, beside those of alternatives and atoms, and the factors.
    pub(crate) fn retaining(&self, keep: impl Fn(&Assumption) -> bool) -> Weights {
        let mut kept = self.clone();
        kept.names.retain(|(literal, _)| keep(literal));
        kept
    }

    pub(super) fn alternatives(&self) -> &[Alternatives] {
        &self.alternatives
    }

    /// All weights but those of alternatives.
    fn numbers(&self) -> impl Iterator<Item = &Fraction> {
        let named = self.names.iter().map(|(_, weight)| weight);
        named.chain(self.literals.iter().map(|(_, weight)| weight)).chain(&self.factors)
    }

    pub(super) fn has_negative(&self) -> bool {
        self.numbers().any(Signed::is_negative)
    }

    /// Whether an answer set could weigh nothing, as one that breaks alternatives does.
    pub(super) fn has_zero(&self) -> bool {
        !self.alternatives.is_empty() || self.numbers().any(Zero::is_zero)
    }

    fn refuse_negative(&self) -> Result<()> {
        if self.has_negative() {
            return Err(Error::Options("this question takes no negative weight".into()));
        }
        Ok(())
    }
}

impl AnswerSets {
    /// The exact weight of all answer sets.
    pub(crate) fn total_weight(&self, weights: &Weights, budget: &Budget) -> Result<Fraction> {
        let integers = IntegerWeights::new(&self.for_sums(weights, budget)?, budget)?;
        let total = self.total(&|literal| integers.of(literal), budget)?;
        Ok(reduced(&Fraction::new_raw(total, integers.denominator)))
    }

    /// The exact weight of all answer sets, and of those with each name. The fractions are not reduced.
    pub(crate) fn weighted_marginals(
        &self,
        weights: &Weights,
        budget: &Budget,
    ) -> Result<Marginals<Fraction>> {
        let integers = IntegerWeights::new(&self.for_sums(weights, budget)?, budget)?;
        let Marginals { total, atoms } = self.weigh(&|literal| integers.of(literal), budget)?;
        let over = |numerator: BigInt| Fraction::new_raw(numerator, integers.denominator.clone());
        Ok(Marginals {
            total: over(total),
            atoms: atoms.into_iter().map(|(name, share)| (name, over(share))).collect(),
        })
    }

    /// The weight of all answer sets, and of those with each name, in floating point. Where terms cancel, they are taken exactly.
    pub(crate) fn approximate_marginals(
        &self,
        weights: &Weights,
        budget: &Budget,
    ) -> Result<Marginals<Float>> {
        let by_literal = self.for_sums(weights, budget)?;
        let weigh = |convert: fn(&Fraction) -> Float| {
            self.weigh(&|literal| by_literal.get(&literal).map_or(Float::one(), convert), budget)
        };
        let found = weigh(|weight| weight.into())?;
        if !by_literal.values().any(Signed::is_negative) {
            return Ok(found);
        }
        let gross = weigh(|weight| (&weight.abs()).into())?;
        let mut pairs = found.atoms.iter().zip(&gross.atoms);
        if found.total.is_precise_beside(gross.total)
            && pairs.all(|((_, net), (_, gross))| net.is_precise_beside(*gross))
        {
            return Ok(found);
        }
        let Marginals { total, atoms } = self.weighted_marginals(weights, budget)?;
        let atoms = atoms.into_iter().map(|(name, share)| (name, Float::from(&share)));
        Ok(Marginals { total: Float::from(&total), atoms: atoms.collect() })
    }

    pub(super) fn natural_weights(&self, weights: &Weights, budget: &Budget) -> Result<IntegerWeights> {
        weights.refuse_negative()?;
        IntegerWeights::new(&self.by_literal(weights, budget)?, budget)
    }

    /// The weights of the literals, with which an answer set weighs as much as all that it stands for.
    fn for_sums(&self, weights: &Weights, budget: &Budget) -> Result<FxHashMap<Lit, Fraction>> {
        let mut by_literal = self.by_literal(weights, budget)?;
        let constant = by_literal.entry(Lit::TRUE).or_insert_with(Fraction::one);
        *constant =
            Fraction::new_raw(constant.numer() * BigInt::from(self.factor.clone()), constant.denom().clone());
        Ok(by_literal)
    }

    pub(super) fn by_literal(&self, weights: &Weights, budget: &Budget) -> Result<FxHashMap<Lit, Fraction>> {
        for alternatives in &weights.alternatives {
            let literals =
                alternatives.options.iter().map(|(name, _)| self.lit_of_name(&Assumption::new(name, true)));
            self.check_alternatives(alternatives, &literals.collect::<Result<Vec<_>>>()?, budget)?;
        }
        let of_name = |assumption: &Assumption| self.lit_of_name(assumption);
        weights.by_literal(&of_name, &|literal| self.lit_of(literal), budget)
    }
}

impl Task<'_> {
    /// Makes the task about all that has a weight. Returns whole-number weights of its literals, and their exact scale.
    pub(super) fn keep_weights(&mut self, weights: &Weights) -> Result<(LiteralWeights, Fraction)> {
        weights.refuse_negative()?;
        self.keep_weighted(weights)?;
        let (pairs, scale) = self.integer_weights(weights)?;
        let naturals = pairs.into_iter().map(|pair| pair.map(|weight| weight.into_parts().1));
        Ok((LiteralWeights::new(naturals.collect(), &scale), scale))
    }

    /// Whole-number weights of its literals and their complements, and the factor that makes up for that. All that has
    /// a weight must have been kept.
    pub(super) fn integer_weights(&self, weights: &Weights) -> Result<(Vec<[BigInt; 2]>, Fraction)> {
        let budget = &self.budget;
        // Here each of the task's literals stands for a variable of its own.
        let stand_in = |position: usize| Var::new(position + 1).positive();
        let by_atom: FxHashMap<Atom, Lit> = (self.literals.iter().enumerate())
            .map(|(position, literal)| (literal.atom(), stand_in(position).signed(literal.is_positive())))
            .collect();
        let of_name = |assumption: &Assumption| {
            Ok(stand_in(*find(&self.names, assumption.name())?).signed(assumption.holds()))
        };
        let of_literal = |literal: Literal| Ok(by_atom[&literal.atom()].signed(literal.is_positive()));
        let integers = IntegerWeights::new(&weights.by_literal(&of_name, &of_literal, budget)?, budget)?;
        let pairs = (0..self.literals.len())
            .map(|position| [stand_in(position), !stand_in(position)].map(|literal| integers.of(literal)));
        let factor = self.original.factor().map_or_else(BigInt::one, |factor| factor.clone().into());
        let scale = Fraction::new_raw(integers.of(Lit::TRUE) * factor, integers.denominator.clone());
        Ok((pairs.collect(), scale))
    }
}

impl Weights {
    /// The weight of each literal, given what the names and the program's literals are. Names can share a literal, and
    /// what weighs every answer set falls on the constant true. No answer set may break the alternatives.
    fn by_literal(
        &self,
        of_name: &dyn Fn(&Assumption) -> Result<Lit>,
        of_literal: &dyn Fn(Literal) -> Result<Lit>,
        budget: &Budget,
    ) -> Result<FxHashMap<Lit, Fraction>> {
        let mut by_literal: FxHashMap<Lit, Fraction> = FxHashMap::default();
        // The constant can have as many factors as there are weights, so those are neither reduced nor taken one by one.
        let mut constant = [Vec::new(), Vec::new()];
        let mut multiply = |literal: Lit, weight: &Fraction| {
            if literal == Lit::TRUE {
                constant[0].push(weight.numer().clone());
                constant[1].push(weight.denom().clone());
            } else if literal != Lit::FALSE {
                by_literal.entry(literal).and_modify(|own| *own *= weight).or_insert_with(|| weight.clone());
            }
            budget.check()
        };
        for (assumption, weight) in &self.names {
            multiply(of_name(assumption)?, weight)?;
        }
        for (literal, weight) in &self.literals {
            multiply(of_literal(*literal)?, weight)?;
        }
        for factor in &self.factors {
            multiply(Lit::TRUE, factor)?;
        }
        for alternatives in &self.alternatives {
            let (rest, own) = alternatives.as_products();
            multiply(Lit::TRUE, &rest)?;
            for (literal, weight) in &own {
                multiply(of_name(literal)?, weight)?;
            }
        }
        let [above, below] = constant.map(Product::of_integers);
        by_literal.insert(Lit::TRUE, Fraction::new_raw(above, below));
        Ok(by_literal)
    }
}

/// Weights without fractions. Every answer set has one literal of each variable, so the common denominator of a
/// variable's two weights can be taken out of all.
pub(super) struct IntegerWeights {
    numerators: FxHashMap<Lit, BigInt>,
    /// The product of all that was taken out.
    pub(super) denominator: BigInt,
}

impl IntegerWeights {
    fn new(weights: &FxHashMap<Lit, Fraction>, budget: &Budget) -> Result<Self> {
        let one = Fraction::one();
        let mut numerators = FxHashMap::default();
        let mut denominator = Product::default();
        for (&literal, weight) in weights {
            if numerators.contains_key(&literal) {
                continue;
            }
            budget.check()?;
            let opposite = weights.get(&!literal).unwrap_or(&one);
            let common = match opposite.denom().is_one() || opposite.denom() == weight.denom() {
                true => weight.denom().clone(),
                false => weight.denom().lcm(opposite.denom()),
            };
            numerators.insert(literal, weight.numer() * (&common / weight.denom()));
            numerators.insert(!literal, opposite.numer() * (&common / opposite.denom()));
            denominator.push(common.magnitude().clone());
        }
        Ok(IntegerWeights { numerators, denominator: denominator.finish().into() })
    }

    /// For weights that are not negative.
    pub(super) fn natural(&self, literal: Lit) -> BigUint {
        self.of(literal).into_parts().1
    }

    fn of(&self, literal: Lit) -> BigInt {
        self.numerators.get(&literal).cloned().unwrap_or_else(BigInt::one)
    }
}

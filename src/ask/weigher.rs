//! The weighted count as a function of some weights, for batches of those and with gradients.
//!
//! Sixteen rows go through the circuit at once, as plain floats. A row whose numbers leave the safe range there, or that has a
//! negative weight, is done again by itself: with wide exponents, and exactly if its terms cancel.

use std::f64::consts::LN_2;
use std::sync::Arc;

use engines::base::budget::Budget;
use engines::base::lists::Lists;
use engines::circuit::{Circuit, Node, Number, semiring};
use engines::theory::{Lit, Var};
use num_traits::{One, Signed, Zero};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::AnswerSets;
use super::shown::normal_name;
use crate::{Assumption, Error, Float, Fraction, Limits, Options, Remedy, Result, Weights};

/// The rows that go through the circuit together.
const ROWS: usize = 16;

/// The product of two numbers between these is a normal float.
const SAFE: std::ops::RangeInclusive<f64> = 1e-150..=1e150;

/// A logarithm beyond this would leave a product no correct digit.
const GREATEST_LOGARITHM: f64 = 1e12;

/// From so many bytes of circuit times rows on, threads pay.
const THREADED_WORK: usize = 1 << 26;

/// The weight of some answer sets as a function of the weights of some literals, which are the *columns*. All other
/// literals keep the weights or the probabilities that they were compiled with, and else weigh 1. A batch is a slice of *rows*, one after the other, each with a weight for each column.
///
/// ```
/// use aspcount::{Assumption, Options, Program};
///
/// // {a; b}. :- a, b.
/// let text = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 1 2\n4 1 a 1 1\n4 1 b 1 2\n0\n";
/// let all = Program::read(text.as_bytes())?.compile(&Options::default())?;
/// let weigher = all.weigher(&[Assumption::parse("a"), Assumption::parse("not b")])?;
///
/// // The weight is a * not_b + not_b + 1.
/// let (values, gradients) = weigher.with_gradients(&[0.5, 2.0, 3.0, 0.0])?;
/// assert_eq!(values, [4.0, 1.0]);
/// assert_eq!(gradients, [2.0, 1.5, 0.0, 4.0]);
/// # Ok::<(), aspcount::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Weigher {
    /// Its inputs are the columns, and then the fixed weights.
    circuit: Arc<Circuit>,
    columns: usize,
    fixed: Vec<Fraction>,
    is_logarithmic: bool,
    limits: Limits,
}

/// A value, and its derivative by each column if those are wanted.
struct Evaluation<N> {
    value: N,
    gradient: Vec<N>,
}

fn input(column: usize) -> Lit {
    Var::new(column + 1).positive()
}

impl AnswerSets {
    /// Their weight as a function of the weights of these `literals`. The weight of a literal takes the place of the one that
    /// it was compiled with, and for a probabilistic fact that of its probability.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for an unknown name, and if there is no literal.
    pub fn weigher(&self, literals: &[Assumption]) -> Result<Weigher> {
        let budget = Budget::new(&self.limits);
        budget.check()?;
        if literals.is_empty() {
            return Err(Error::Options("a weigher needs at least one literal".into()));
        }
        let mut own: Vec<Lit> =
            literals.iter().map(|literal| self.lit_of_name(literal)).collect::<Result<_>>()?;
        let mut others = self.by_literal(&self.weights_beside(literals)?, &budget)?;
        *others.entry(Lit::TRUE).or_insert_with(Fraction::one) *=
            Fraction::from_integer(self.factor.clone().into());
        let (fixed_literals, fixed): (Vec<Lit>, Vec<Fraction>) = others.into_iter().unzip();
        own.extend(fixed_literals);
        // Names can share a literal, which then weighs the product of their columns.
        let pairs =
            own.iter().enumerate().map(|(column, literal)| (literal.index(), Node::of(input(column))));
        let inputs = Lists::grouped(2 * self.circuit().var_count(), pairs);
        let image = |literal: Lit, circuit: &mut Circuit| match self.allows(literal) {
            true => circuit.product(inputs[literal.index()].iter().copied()),
            false => Node::ZERO,
        };
        Ok(Weigher {
            circuit: Arc::new(self.circuit().substituted(Circuit::new(own.len() + 1), image)),
            columns: literals.len(),
            fixed,
            is_logarithmic: false,
            limits: self.limits.clone(),
        })
    }

    /// The weights that they were compiled with, but for those that the `columns` replace.
    fn weights_beside(&self, columns: &[Assumption]) -> Result<Weights> {
        let listed: FxHashSet<Assumption> = columns
            .iter()
            .map(|column| Assumption::new(normal_name(column.name()), column.holds()))
            .collect();
        let is_listed =
            |name: &[u8], holds: bool| listed.contains(&Assumption::new(normal_name(name), holds));
        let is_replaced = |choice: &Assumption| {
            // A choice is called `0.3::a` if it is all that derives `a`. A file of version 2 calls others so too.
            let head = choice
                .name()
                .split(|&byte| byte == b':')
                .next()
                .and_then(|probability| choice.name().get(probability.len() + "::".len()..));
            head.is_some_and(|head| {
                let literals =
                    [choice, &Assumption::new(head, choice.holds())].map(|own| self.lit_of_name(own).ok());
                is_listed(head, choice.holds()) && (self.are_worlds_checked || literals[0] == literals[1])
            })
        };
        let none = Weights::default();
        let (given, probabilities) =
            (self.weights.as_deref().unwrap_or(&none), self.probabilities.as_deref().unwrap_or(&none));
        let kept = probabilities.retaining(|choice| !is_replaced(choice));
        let mut options = given.alternatives().iter().flat_map(|alternatives| &alternatives.options);
        let replaces_scaled =
            kept.names.len() < probabilities.names.len() && !kept.factors.iter().all(One::is_one);
        if replaces_scaled || options.any(|(name, _)| is_listed(name, true) || is_listed(name, false)) {
            let remedy = Remedy::Advice("compile without them, and give the weigher all their literals");
            return Err(Error::refused(
                "a weigher cannot replace the probabilities of these alternatives",
                &[remedy],
            ));
        }
        Ok(kept.times(given.retaining(|literal| !is_listed(literal.name(), literal.holds()))))
    }
}

impl Weigher {
    /// The same function between natural logarithms: it takes those of the weights, and gives those of the values. A
    /// gradient is then the probability of each column, or NaN where the value is zero.
    #[must_use]
    pub fn in_logarithms(self) -> Self {
        Weigher { is_logarithmic: true, ..self }
    }

    /// This weigher with the [limits](Options::limits) of `options` for its batches.
    #[must_use]
    pub fn with_limits(&self, options: &Options) -> Self {
        Weigher { limits: options.limits.clone(), ..self.clone() }
    }

    /// The value of each row.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] for a part of a row, for a weight that is no finite number, and for a result that no `f64` can
    /// hold, which takes [logarithms](Self::in_logarithms).
    pub fn values(&self, rows: &[f64]) -> Result<Vec<f64>> {
        Ok(self.batch(rows, false)?.0)
    }

    /// The value of each row, and its derivative by each weight, in the order of those.
    ///
    /// # Errors
    ///
    /// Those of [`values`](Self::values).
    pub fn with_gradients(&self, rows: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
        self.batch(rows, true)
    }

    fn batch(&self, rows: &[f64], has_gradients: bool) -> Result<(Vec<f64>, Vec<f64>)> {
        self.check(rows)?;
        if self.is_logarithmic && self.fixed.iter().any(Signed::is_negative) {
            return Err(Error::refused(
                "a negative weight has no logarithm, and these answer sets were compiled with one",
                &[],
            ));
        }
        let budget = Budget::new(&self.limits);
        let chunk = |rows: &[f64]| self.chunk(rows, has_gradients, &budget);
        let chunks: Vec<Vec<Evaluation<f64>>> = match budget
            .pool(self.circuit.bytes().saturating_mul(rows.len() / self.columns) >= THREADED_WORK)
        {
            Some(pool) => {
                pool.run(|| rows.par_chunks(ROWS * self.columns).map(chunk).collect::<Result<_>>())??
            }
            None => rows.chunks(ROWS * self.columns).map(chunk).collect::<Result<_>>()?,
        };
        let all = chunks.iter().flatten();
        Ok((all.clone().map(|row| row.value).collect(), all.flat_map(|row| &row.gradient).copied().collect()))
    }

    fn check(&self, rows: &[f64]) -> Result<()> {
        let (columns, count) = (self.columns, rows.len());
        if !count.is_multiple_of(columns) {
            return Err(Error::Options(format!(
                "expected rows of {columns} weights, and there are {count} in all"
            )));
        }
        let is_valid = |&number: &f64| match self.is_logarithmic {
            true => number.abs() <= GREATEST_LOGARITHM || number == f64::NEG_INFINITY,
            false => number.is_finite(),
        };
        let Some(at) = rows.iter().position(|number| !is_valid(number)) else { return Ok(()) };
        let expected =
            if self.is_logarithmic { "a logarithm from -1e12 to 1e12, or -inf," } else { "a finite weight" };
        let (row, column) = (at / columns, at % columns);
        Err(Error::Options(format!(
            "expected {expected} in row {row}, column {column}, and found {:?}",
            rows[at]
        )))
    }

    /// Up to [`ROWS`] rows.
    fn chunk(&self, rows: &[f64], has_gradients: bool, budget: &Budget) -> Result<Vec<Evaluation<f64>>> {
        let mut inputs = vec![Lanes::zero(); self.columns];
        for (lane, row) in rows.chunks(self.columns).enumerate() {
            for (input, &number) in inputs.iter_mut().zip(row) {
                let (weight, zero) =
                    if self.is_logarithmic { (number.exp(), f64::NEG_INFINITY) } else { (number, 0.0) };
                input.0[lane] = if number == zero || SAFE.contains(&weight) { weight } else { f64::NAN };
            }
        }
        inputs.extend(self.fixed.iter().map(|weight| {
            let plain = Float::from(weight).to_f64();
            Lanes([if weight.is_zero() || SAFE.contains(&plain) { plain } else { f64::NAN }; ROWS])
        }));
        let all = self.evaluate(&inputs, has_gradients, budget)?;

        let finish = |(lane, row): (usize, &[f64])| {
            let (value, derivatives) = (all.value.0[lane], all.gradient.iter().map(|own| own.0[lane]));
            if !value.is_finite() || derivatives.clone().any(|own| !own.is_finite()) {
                return self.carefully(row, has_gradients, budget);
            }
            if !self.is_logarithmic {
                return Ok(Evaluation { value, gradient: derivatives.collect() });
            }
            let gradient =
                derivatives.zip(&inputs).map(|(own, weight)| own / value * weight.0[lane]).collect();
            Ok(Evaluation { value: value.ln(), gradient })
        };
        rows.chunks(self.columns).enumerate().map(finish).collect()
    }

    /// One row of any weights.
    fn carefully(&self, row: &[f64], has_gradients: bool, budget: &Budget) -> Result<Evaluation<f64>> {
        let wide =
            |&number: &f64| if self.is_logarithmic { Float::exp2(number / LN_2) } else { Float::of(number) };
        let weights: Vec<Float> = row.iter().map(wide).chain(self.fixed.iter().map(Float::from)).collect();
        let mut found = self.evaluate(&weights, has_gradients, budget)?;
        if self.is_logarithmic {
            let Evaluation { value, gradient } = found;
            let share = |(&own, &weight): (&Float, &Float)| {
                if value.is_zero() { f64::NAN } else { (own * weight / value).to_f64() }
            };
            return Ok(Evaluation {
                value: value.log2() * LN_2,
                gradient: gradient.iter().zip(&weights).map(share).collect(),
            });
        }
        if weights.iter().any(|&weight| weight < Float::zero()) {
            let magnitudes: Vec<Float> = weights.iter().map(|weight| weight.abs()).collect();
            let gross = self.evaluate(&magnitudes, has_gradients, budget)?;
            if !found.numbers().zip(gross.numbers()).all(|(net, &gross)| net.is_precise_beside(gross)) {
                let fractions: Vec<Fraction> = weights[..self.columns]
                    .iter()
                    .map(|weight| weight.to_fraction())
                    .chain(self.fixed.iter().cloned())
                    .collect();
                let exact = self.evaluate(&fractions, has_gradients, budget)?;
                found = Evaluation {
                    value: (&exact.value).into(),
                    gradient: exact.gradient.iter().map(Float::from).collect(),
                };
            }
        }
        let is_lost = !found.value.is_zero() && found.value.to_f64() == 0.0;
        if is_lost || found.numbers().any(|number| number.to_f64().is_infinite()) {
            let value = found.value;
            return Err(Error::Options(format!(
                "a row weighs {value:.3}, for which f64 has no room; weigh in logarithms"
            )));
        }
        Ok(Evaluation {
            value: found.value.to_f64(),
            gradient: found.gradient.iter().map(|own| own.to_f64()).collect(),
        })
    }

    fn evaluate<N: Number>(
        &self,
        weights: &[N],
        has_gradients: bool,
        budget: &Budget,
    ) -> Result<Evaluation<N>> {
        let weight = |literal: Lit| weights[literal.var().index() - 1].clone();
        let totals = self.circuit.totals(&weight, budget)?;
        let value = self.circuit.of_root(&totals).clone();
        if !has_gradients {
            return Ok(Evaluation { value, gradient: Vec::new() });
        }
        let derivatives = self.circuit.derivatives(totals, N::one(), budget)?;
        let gradient = (0..self.columns).map(|column| derivatives[input(column).index()].clone()).collect();
        Ok(Evaluation { value, gradient })
    }
}

impl<N> Evaluation<N> {
    fn numbers(&self) -> impl Iterator<Item = &N> {
        [&self.value].into_iter().chain(&self.gradient)
    }
}

/// A number for each row. None is negative, and one that has left the safe range is NaN, as is all that depends on it.
#[derive(Clone, Copy)]
struct Lanes([f64; ROWS]);

semiring!(Lanes, zero: Lanes([0.0; ROWS]), one: Lanes([1.0; ROWS]), is_zero: |own| own.0 == [0.0; ROWS]);

impl Number for Lanes {
    #[inline]
    fn add_product(&mut self, x: &Self, y: &Self) {
        self.0 = std::array::from_fn(|lane| self.0[lane] + x.0[lane] * y.0[lane]);
    }

    #[inline]
    fn complete(&mut self) {
        let is_safe = |own: f64| (own == 0.0) | (own >= *SAFE.start()) & (own <= *SAFE.end());
        self.0 = self.0.map(|own| if is_safe(own) { own } else { f64::NAN });
    }
}
